PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
.headers on
CREATE TABLE a(id integer primary key autoincrement, key, [x y] text unique on conflict ignore, r references b, n int default -1);
CREATE VIEW v AS SELECT z FROM b
/* v(z) */;
CREATE TABLE IF NOT EXISTS 'b'(z text, `w` any, primary key (z) unique (w)) strict, without rowid;
INSERT INTO b VALUES('c:\',X'00');
INSERT INTO b VALUES(replace('a\nb','\n',char(10)),1);
SELECT * FROM b;
CREATE VIRTUAL TABLE notes USING fts5(title, body);
CREATE TABLE sqlite_sequence(name,seq);
DELETE FROM sqlite_sequence;
CREATE TRIGGER tr after insert on a begin select case when new.begin then raise(abort,'x;') end; update a set key=1; end;
CREATE UNIQUE INDEX i on a(key collate nocase);
COMMIT;

-- => table a(id: integer, key?, <x y>: text?, r?, n: int?)
-- => key a(id)
-- => key a(<x y>)
-- => key a(key)
-- => foreign a(r) -> b(z)
-- => table b(z: text, w: any?)
-- => key b(z)
-- => key b(w)
-- => view v(z) :- b(z, _)
