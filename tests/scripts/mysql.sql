/*M!999999\- enable the sandbox mode */
-- MariaDB dump 10.19
/*!40101 SET @OLD_SQL_MODE=@@SQL_MODE, SQL_MODE='NO_AUTO_VALUE_ON_ZERO' */;
CREATE DATABASE /*!32312 IF NOT EXISTS*/ `shop` /*!40100 DEFAULT CHARACTER SET utf8mb4 */;
USE `shop`;

DROP TABLE IF EXISTS `cats`;
/*!50001 DROP VIEW IF EXISTS `cats`*/;
/*!50001 CREATE VIEW `cats` AS SELECT
 1 AS `Ident` */;

DROP TABLE IF EXISTS `owns`;
CREATE TABLE `owns` (
  `pet` int(10) unsigned NOT NULL,
  `who` int(11) NOT NULL, # who's it
  PRIMARY KEY (`who`,`pet`) USING BTREE,
  KEY `pet` (`pet`),
  CONSTRAINT `owns_ibfk_1` FOREIGN KEY (`pet`) REFERENCES `Pet` (`ID`) ON DELETE CASCADE
) ENGINE=InnoDB COMMENT='CREATE TABLE inside'
/*!50100 PARTITION BY RANGE (`who`) (PARTITION p0 VALUES LESS THAN (5)) */;

CREATE TABLE `Pet` (
  `ID` int(10) unsigned NOT NULL AUTO_INCREMENT,
  `key` varchar(20) CHARACTER SET latin1 NOT NULL COMMENT 'it\'s; NULL',
  `kind` enum('cat','do;g') DEFAULT 'cat',
  `name` text DEFAULT NULL,
  PRIMARY KEY (`ID`),
  UNIQUE KEY `key` (`key`),
  UNIQUE KEY `by_name` (`name`(10),`kind`),
  UNIQUE KEY `by_lower` ((lower(`name`))),
  FULLTEXT KEY `words` (`name`)
) ENGINE=InnoDB AUTO_INCREMENT=2;

LOCK TABLES `Pet` WRITE;
/*!40000 ALTER TABLE `Pet` DISABLE KEYS */;
INSERT INTO `Pet` VALUES (1,'\\','cat','\"; -- \''),(2,'','cat',"\";");
UNLOCK TABLES;

DELIMITER ;;
/*!50003 CREATE*/ /*!50017 DEFINER=`root`@`localhost`*/ /*!50003 TRIGGER t BEFORE INSERT ON owns
FOR EACH ROW BEGIN IF new.who > 1 THEN SET new.who = 2; END IF; END */;;
DELIMITER $$
CREATE DEFINER=root@localhost PROCEDURE `p`() BEGIN # don't
CREATE TABLE inside (a int); END$$
DELIMITER ;

/*!50001 CREATE VIEW `tame` AS SELECT 1 AS `ID`, 1 AS `kind` */;
/*!50001 DROP VIEW IF EXISTS `cats`*/;
/*!50001 CREATE ALGORITHM=UNDEFINED */
/*!50013 DEFINER=`root`@`localhost` SQL SECURITY DEFINER */
/*!50001 VIEW `cats` AS select `tame`.`id` AS `Ident` from `tame` where `tame`.`kind` = 'cat' */
/*!50002 WITH CASCADED CHECK OPTION */;
/*!50001 DROP VIEW IF EXISTS `tame`*/;
/*!50001 CREATE VIEW `tame` AS select `shop`.`Pet`.`ID` AS `ID`,`kind` AS `kind` from `shop`.`Pet` */;

ALTER TABLE owns CHANGE who person bigint, ADD COLUMN (since date), ALGORITHM=COPY;
ALTER TABLE Pet DROP INDEX `key`, MODIFY name text NOT NULL AFTER id;
ALTER TABLE owns DROP since;

-- => table owns(pet: int, person: bigint)
-- => key owns(person, pet)
-- => foreign owns(pet) -> Pet(ID)
-- => table Pet(ID: int, name: text, key: varchar, kind: enum?)
-- => key Pet(ID)
-- => key Pet(name, kind)
-- => view cats(Ident) :- Pet(Ident, _, _, "cat")
-- => view tame(ID, kind) :- Pet(ID, _, _, kind)
