//! Dumps and migration scripts, as each database's own tools write them.

mod support;

use std::fs;

use assert_cmd::cargo::cargo_bin_cmd;
use fastrand::Rng;
use itertools::Itertools;
use rusqlite::Connection;
use support::sqlite::{declared_lines, schema_lines};
use support::{cases, program, text};
use viewsmith::{Dialect, Import, ImportLanguage, ImportOptions, Options, import, import_with};

/// The exit status, standard output and standard error, in a folder with these files.
fn run(arguments: &[&str], files: &[(&str, &[u8])]) -> (i32, String, String) {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    let output = cargo_bin_cmd!("viewsmith").current_dir(&folder).args(arguments).output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, err)
}

#[track_caller]
fn imported(script: &str) -> Import {
    import(script, ImportLanguage::Sql, None).unwrap_or_else(|error| panic!("{script}\n{error}"))
}

/// The script becomes the `expected` lines, which can be solved, with just these `warnings`.
#[track_caller]
fn check(script: &str, expected: &str, warnings: &[&str]) {
    let found = imported(script);
    assert_eq!(found.text, expected.lines().map(str::trim).join("\n"), "{script}");
    let messages =
        found.warnings.iter().flat_map(|all| all.messages()).map(|one| one.text).collect_vec();
    let is_expected = messages.iter().zip(warnings).all(|(message, part)| message.contains(part));
    assert!(is_expected && messages.len() == warnings.len(), "{script}\n{messages:#?}");
    if expected.starts_with("table") {
        support::solve(&found.text, &Options::default());
    }
}

#[test]
fn inputs_that_failed_in_other_tools() {
    for case in cases("dumps.jsonl") {
        let strings = |field: &str| {
            case[field].as_array().into_iter().flatten().filter_map(|item| item.as_str())
        };
        let files = case["files"].as_object().unwrap().iter();
        let files = files.map(|(name, content)| (&name[..], content.as_str().unwrap().as_bytes()));
        let (status, out, err) = run(&strings("args").collect_vec(), &files.collect_vec());
        let name = text(&case, "name");
        assert!(case["exit"].as_array().unwrap().contains(&status.into()), "{name}: {out}{err}");
        assert!(strings("stdout_has").all(|part| out.contains(part)), "{name}: {out}");
    }
}

/// Each script in `tests/scripts` ends in comments that hold what it should become.
#[test]
fn each_databases_own_script() {
    for (script, warnings) in [
        (
            include_str!("scripts/postgres.sql"),
            &["has not checked every row", "`public.totals` is left out"][..],
        ),
        (include_str!("scripts/mysql.sql"), &[]),
        (include_str!("scripts/sqlite.sql"), &["`notes` is left out: a virtual table"]),
        (include_str!("scripts/mssql.sql"), &["has not checked every row"]),
        (include_str!("scripts/oracle.sql"), &["may change a table", "has not checked every row"]),
    ] {
        let expected = script.lines().filter_map(|line| line.strip_prefix("-- => ")).join("\n");
        check(script, &expected, warnings);
        check(&script.replace('\n', "\r\n"), &expected, warnings);
        let (status, out, err) = program::run(&["import", "-"], script);
        assert_eq!((status, out.trim_end()), (0, &expected[..]));
        assert_eq!(err.matches("note: passed over").count(), 1, "{err}");
    }
}

#[test]
fn a_schema_means_what_its_text_means_in_the_file() {
    let schema = include_str!("scripts/mysql.sql");
    for rest in [
        "SELECT ident FROM cats",
        "CREATE TABLE old (id int); SELECT id FROM old ~> SELECT pet FROM owns",
        "ALTER TABLE owns ADD since date; SELECT ident FROM cats ~> SELECT pet FROM owns",
    ] {
        let (apart, together) = (
            import(rest, ImportLanguage::Sql, Some(schema)).unwrap(),
            imported(&format!("{schema}{rest}")),
        );
        assert_eq!((apart.text, apart.passed_over), (together.text, together.passed_over));
    }
}

#[test]
fn random_migrations_leave_the_tables_that_sqlite_has() {
    let rng = &mut Rng::with_seed(5);
    let mut foreign_keys = 0;
    for _ in 0..150 {
        let (database, mut script) = (Connection::open_in_memory().unwrap(), String::new());
        for index in 0..30 {
            let [table, other] = [(); 2].map(|()| *rng.choice(&["t", "u", "v", "w"]).unwrap());
            let [column, second] =
                [(); 2].map(|()| *rng.choice(&["a", "b", "key", "comment", "period"]).unwrap());
            let statement = match rng.usize(..10) {
                0 | 1 => format!(
                    "CREATE TABLE {table} (id integer PRIMARY KEY NOT NULL, {column} varchar(9) UNIQUE, {second} int NOT NULL)"
                ),
                2 => format!("ALTER TABLE {table} ADD {column} int REFERENCES {other}"),
                3 => format!("ALTER TABLE {table} DROP COLUMN {column}"),
                4 => format!("ALTER TABLE {table} RENAME {column} TO {second}"),
                5 => format!("ALTER TABLE {table} RENAME TO {other}"),
                6 => format!("CREATE UNIQUE INDEX i{index} ON {table} ({column}, id DESC)"),
                7 => format!("DROP INDEX i{}", rng.usize(..=index)),
                8 => format!("CREATE UNIQUE INDEX i{index} ON {table} ({column}) WHERE id > 0"),
                _ => format!("DROP TABLE {table}"),
            };
            if database.execute_batch(&statement).is_ok() {
                script.extend([&statement, ";\n"]);
            }
        }
        let expected = declared_lines(&database);
        foreign_keys += expected.iter().filter(|line| line.starts_with("foreign")).count();
        if !expected.is_empty() {
            assert_eq!(schema_lines(&imported(&script).text), expected, "{script}");
        }
    }
    assert!(foreign_keys > 20, "{foreign_keys}");
}

#[test]
fn queries_and_views_follow_later_changes() {
    check(
        "CREATE TABLE t (a int, b int); CREATE VIEW v AS SELECT * FROM t;
         ALTER TABLE t ADD c int FIRST, RENAME COLUMN a TO z; ALTER TABLE t RENAME TO u;",
        "table u(c: int?, z: int?, b: int?)
         view v(a, b) :- u(_, a, b)",
        &[],
    );
    check(
        "CREATE TABLE p (id int PRIMARY KEY, junk int); CREATE TABLE c (p int REFERENCES p);
         CREATE TABLE fresh (id int PRIMARY KEY); INSERT INTO fresh SELECT id FROM p;
         DROP TABLE p; ALTER TABLE fresh RENAME TO p;",
        "table p_dropped(id: int, junk: int?)
         key p_dropped(id)
         table c(p: int?)
         foreign c(p) -> p(id)
         table p(id: int)
         key p(id)
         q(id) :- p_dropped(id, _) ~> q(id) :- p(id)",
        &["is written `p_dropped`"],
    );
    check(
        "CREATE TABLE t (a int, b int); CREATE VIEW v AS SELECT a FROM t; CREATE VIEW w AS SELECT a FROM v;
         CREATE VIEW x AS SELECT a FROM t; CREATE OR REPLACE VIEW v AS SELECT b AS a FROM t; ALTER TABLE t DROP a;",
        "table t(b: int?)
         view w(a) :- t(a)
         view v(a) :- t(a)",
        &["`x` is left out: no column is named `a`"],
    );
    check(
        "CREATE TABLE t (a int PRIMARY KEY); CREATE TABLE u (LIKE t INCLUDING ALL, b int REFERENCES t);
         CREATE VIEW v AS SELECT a FROM t; CREATE TABLE copy AS SELECT b FROM u WHERE 1 = 0; DROP TABLE t CASCADE;",
        "table u(a: int, b: int?)
         key u(a)
         table copy(b?)",
        &[],
    );
}

#[test]
fn constraints_are_found_by_the_names_that_databases_give_them() {
    check(
        "CREATE TABLE t (a int PRIMARY KEY CHECK (a > 0), b int UNIQUE, c int UNIQUE REFERENCES t);
         CREATE INDEX plain ON t (b); ALTER TABLE t RENAME TO u; ALTER TABLE u RENAME b TO z;
         ALTER TABLE u DROP CONSTRAINT t_a_check, DROP INDEX plain, DROP CONSTRAINT t_b_key;
         ALTER TABLE u DROP FOREIGN KEY t_ibfk_1; DROP INDEX c ON u;",
        "table u(a: int, z: int?, c: int?)
         key u(a)",
        &[],
    );
}

#[test]
fn columns_are_told_from_indexes_and_from_the_members_of_types() {
    check(
        "CREATE TABLE t (key varchar(9), index numeric(5, 2), family text, m MAP<string, int>,
             s STRUCT(x int, y int), KEY by_key (key), INDEX (family), FAMILY f (m), PERIOD FOR p (m, s));
         ALTER TABLE t ADD period int, ADD PARTITION (PARTITION p VALUES LESS THAN (5))",
        "table t(key: varchar?, index: numeric?, family: text?, m: map?, s: struct?, period: int?)",
        &[],
    );
}

#[test]
fn what_may_change_a_table_is_never_passed_over_in_silence() {
    for (statement, warning) in [
        ("ALTER TABLE t SWAP WITH u", "`SWAP` is not understood"),
        ("ALTER TABLE t DROP COLUMN c", "no column `c`"),
        ("ALTER TABLE t DROP CONSTRAINT sys_c007", "no constraint named"),
        ("ALTER TABLE u ADD c int", "`u` is not declared"),
        ("ALTER TABLE t ADD FOREIGN KEY (a) REFERENCES t (b)", "is no key of `t`"),
        ("ALTER TABLE t ADD FOREIGN KEY (a) REFERENCES u", "`u` is not declared"),
        ("DO $$ BEGIN ALTER TABLE t ADD c int; END $$", "may change a table"),
        ("EXEC('DROP TABLE t')", "may change a table"),
        ("SELECT AddGeometryColumn('t', 'c', 4326, 'POINT', 2)", "may change a table"),
        ("\\i more.sql", "is not read"),
        ("ROLLBACK", "does not undo"),
        (
            "CREATE VIEW v AS SELECT a FROM w; CREATE VIEW w AS SELECT a FROM w; DROP VIEW v",
            "by itself",
        ),
    ] {
        let script = format!("CREATE TABLE t (a int PRIMARY KEY, b text);\n{statement};");
        check(&script, "table t(a: int, b: text?)\nkey t(a)", &[warning]);
    }
    check("CREATE TABLE t (a int NOT NULL b int)", "table t(a: int)", &["part of the column `a`"]);
    for (script, error) in [
        ("CREATE TABEL t (a int)", "did you mean TABLE?"),
        ("CREATE TABLE t (a int); SELCT a FROM t", "did you mean SELECT?"),
        ("CREATE TABLE t (a int, a int)", "has a column `a` already"),
        ("CREATE TABLE t (a int; CREATE TABLE u (b int)", "`(` is never closed"),
        (
            "CREATE TABLE t (a int); INSERT INTO t VALUES ('a); ALTER TABLE t ADD b int",
            "never closed",
        ),
        ("CREATE TABLE t (a int); COPY t FROM stdin;\n1\n2", "ends among the rows"),
        ("CREATE TRIGGER x AFTER INSERT ON t BEGIN SELECT 1; CREATE TABLE t (a int)", "never ends"),
        (
            "CREATE TABLE t (a int); CREATE VIEW v AS SELECT max(a) FROM t; SELECT * FROM v",
            "since the aggregate",
        ),
    ] {
        let found = import(script, ImportLanguage::Sql, None).unwrap_err().to_string();
        assert!(found.contains(error), "{script}\n{found}");
    }
}

#[test]
fn unused_tables_are_on_the_side_that_their_foreign_keys_lead_to() {
    check(
        "CREATE TABLE old (id int PRIMARY KEY); CREATE TABLE old_note (id int REFERENCES old);
         CREATE VIEW report AS SELECT id FROM old; CREATE TABLE new (id int);
         INSERT INTO new SELECT id FROM old",
        "table old(id: int)
         key old(id)
         table old_note(id: int?)
         foreign old_note(id) -> old(id)
         table new(id: int?)
         source old old_note
         q(id) :- old(id) ~> q(id) :- new(id)",
        &["views over source tables are left out: `report`"],
    );
}

#[test]
fn a_load_says_its_direction_and_can_be_reversed() {
    let script = "CREATE TABLE old (a int); CREATE TABLE new AS SELECT a AS b FROM old";
    let (_, out, err) = program::run(&["import", "-"], script);
    assert!(out.ends_with("q(a) :- old(a) ~> q(b) :- new(b)\n"), "{out}");
    assert!(err.contains("the old tables over the new") && err.contains("--reverse"), "{err}");
    let (_, out, err) = program::run(&["import", "-", "--reverse"], script);
    assert!(
        out.ends_with("q(b) :- new(b) ~> q(a) :- old(a)\n") && !err.contains("--reverse"),
        "{out}"
    );
}

#[test]
fn the_dialect_can_be_named() {
    let script =
        r#"CREATE TABLE t (a text); INSERT INTO t VALUES ('it\'s'); SELECT a FROM t WHERE a = "x""#;
    assert!(
        import(script, ImportLanguage::Sql, None)
            .unwrap_err()
            .to_string()
            .contains("name the dialect")
    );
    let mut options = ImportOptions::default();
    options.dialect = Some(Dialect::Mysql);
    assert_eq!(
        import_with(script, ImportLanguage::Sql, None, &options).unwrap().text,
        r#"q("x") :- t("x")"#
    );
    assert_eq!(program::run(&["import", "-", "--dialect", "MariaDB"], script).0, 0);
}

#[test]
fn rows_are_passed_over_whatever_they_hold_and_lines_keep_their_numbers() {
    const ROWS: usize = 60_000;
    let table = "CREATE TABLE t (é int, b text);\n";
    let ending = "ALTER TABLE t ADD UNIQUE (é); CREATE VIEW v AS SELECT max(b) FROM t;\n";
    let copy = format!(
        "{table}COPY t FROM stdin;\n{}\\.\n{ending}",
        "1\tit's; CREATE TABLE u (\n".repeat(4 * ROWS)
    );
    let inserts =
        format!("{table}{}{ending}", "INSERT INTO t VALUES (1, 'ü;''')\nGO\n".repeat(ROWS));
    let blob = b"(1,'\xff\0\\';'),\n".repeat(3 * ROWS);
    let binary =
        [table.as_bytes(), b"INSERT INTO `t` VALUES ", &blob, b"(2,'');\n", ending.as_bytes()]
            .concat();
    for (bytes, line) in [
        (copy.into_bytes(), 4 * ROWS + 4),
        (inserts.encode_utf16().flat_map(u16::to_le_bytes).collect(), 2 * ROWS + 2),
        (binary, 3 * ROWS + 3),
    ] {
        let (status, out, err) = run(&["import", "d.sql"], &[("d.sql", &bytes)]);
        assert_eq!((status, &out[..]), (0, "table t(é: int?, b: text?)\nkey t(é)\n"), "{err}");
        assert!(err.contains(&format!("d.sql:{line}:55")), "{err}");
    }
}

#[test]
fn egds_that_amount_to_keys_become_keys() {
    let text = "t { k : INTEGER, a : STRING, b : STRING }
        t(?k, ?a, ?b), t(?k, ?c, ?d) -> ?a = ?c .
        t(?k, ?a, ?b), t(?l, ?a, ?d) -> ?d = ?b .
        u(?k, ?a), u(?k, ?b) -> ?a = ?b .
        u(?k, ?a), t(?k, ?b, ?c) -> ?a = ?b .";
    let found = import(text, ImportLanguage::Tgd, None).unwrap();
    assert_eq!(
        found.text,
        "table t(k: integer, a: string, b: string)\nkey t(k)\ntable u(c1, c2)\nkey u(c1)"
    );
    assert_eq!(
        found.warnings.unwrap().messages().map(|warning| warning.line).collect_vec(),
        [3, 5]
    );
}

#[test]
fn commands_read_schemas_and_queries_from_files() {
    let files: [(&str, &[u8]); 8] = [
        ("s.sql", b"CREATE TABLE `T` (id int PRIMARY KEY, a int, b int); INSERT INTO `T` VALUES (1, 2, 3);"),
        ("s.map", b"table T(id, a, b)\nkey T(id)\nview v(a, b) :- T(_, a, b)\n"),
        ("split.sql", b"SELECT x.a, y.b FROM t x JOIN t y USING (id);"),
        ("own.sql", b"CREATE TABLE \"T\" (id int UNIQUE, a int, b int); SELECT x.a, y.b FROM \"T\" x JOIN \"T\" y USING (id)"),
        ("whole", b"# a rule\nq(a, b) :- T(_, a, b)\n"),
        ("two.sql", b"SELECT a FROM t; SELECT b FROM t"),
        ("bad.sql", b"\nSELECT c FROM t"),
        ("path.rq", b"SELECT * { ?x (<a:p>/<a:p>)* ?y }"),
    ];
    for (line, expected_status, part) in [
        ("contains @split.sql @whole --schema s.sql", 0, "contained"),
        ("contains @split.sql @whole --schema s.map", 0, "contained"),
        ("contains @own.sql @whole", 0, "contained"),
        ("contains q(a,b):-T(i,a,_),T(i,_,b) @whole", 1, "not contained"),
        ("contains @two.sql @whole --schema s.sql", 2, "two.sql is not one query"),
        ("contains @bad.sql @whole --schema s.map", 2, "bad.sql:2:8"),
        ("contains @whole @whole --schema missing.sql", 2, "cannot read missing.sql"),
        ("import split.sql --schema s.map", 0, "q(a, b) :- T(id, a, _), T(id, _, b)"),
        ("rewrite s.map @split.sql", 0, "v(a, b)"),
        ("classes @path.rq --count", 0, "2"),
    ] {
        let (status, out, err) = run(&line.split(' ').collect_vec(), &files);
        assert!(
            status == expected_status && format!("{out}{err}").contains(part),
            "{line}: {out}{err}"
        );
    }
}

#[test]
fn damaged_scripts_are_refused_or_read_back() {
    let rng = &mut Rng::with_seed(6);
    let folder = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/scripts")).unwrap();
    for path in folder.map(|entry| entry.unwrap().path()).sorted() {
        let script = fs::read_to_string(path).unwrap().chars().collect_vec();
        let rounds =
            std::env::var("VIEWSMITH_FUZZ_ROUNDS").map_or(100, |rounds| rounds.parse().unwrap());
        for _ in 0..rounds {
            let mut damaged = script.clone();
            for _ in 0..rng.usize(1..4) {
                let [at, from] = [(); 2].map(|()| rng.usize(..damaged.len() - 12));
                let piece =
                    [&damaged[from..from + rng.usize(..12)], &['é'][..rng.usize(..2)]].concat();
                damaged.splice(at..at + rng.usize(..12), piece);
            }
            let damaged = String::from_iter(damaged);
            match import(&damaged, ImportLanguage::Sql, None) {
                Ok(found) if found.text.starts_with("table") => {
                    found
                        .warnings
                        .inspect(|warnings| assert!(warnings.to_string().contains("help:")));
                    support::solve(&found.text, &Options::default());
                }
                Ok(found) => assert!(
                    found.text.starts_with("q(") || found.text.starts_with("view"),
                    "{damaged}"
                ),
                Err(error) => assert!(error.to_string().contains("help:"), "{damaged}"),
            }
        }
    }
}
