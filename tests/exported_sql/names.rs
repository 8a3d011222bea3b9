//! The user's names and strings, which must arrive as they are and never as SQL.

use itertools::Itertools;

use super::check;
use crate::support::databases::Database;
use crate::support::program::export;

#[test]
fn awkward_names_stay_names() {
    let name = r#"x"; DROP TABLE r; -- \> } % $ \\input `*_&lt;"#;
    let quoted = name.replace(r"\>", ">").replace(r"\\", r"\").replace('"', "\"\"");
    let tables = format!(
        r#"CREATE TABLE "{quoted}" ("{quoted}" INT, "Mixed.Case" TEXT);
        INSERT INTO "{quoted}" VALUES (7, 'it''s "so" \'), (8, '0');"#
    );
    let view = format!(r#"view <a view>(x) :- <{name}>(x, "it's \"so\" \\")"#);
    check(&tables, &view, &[(r#"SELECT c1 FROM "a view""#, "7")]);
    let declared = format!("table <{name}>(<{name}>, <Mixed.Case>)\ntable <a view>(Größe)\n{view}");
    check(&tables, &declared, &[(r#"SELECT v."Größe" FROM "a view" v"#, "7")]);
}

#[test]
fn a_named_query_hides_no_table() {
    let tables = "CREATE TABLE walks (a INT, b INT); CREATE TABLE walks_rows (a INT, b INT);
        INSERT INTO walks VALUES (1, 2), (2, 3); INSERT INTO walks_rows VALUES (3, 4);";
    check(tables, "steps ~> walks+ walks_rows", &[("SELECT * FROM steps", "1, 4; 2, 4")]);
}

#[test]
fn every_keyword_can_be_a_name() {
    let databases = crate::databases();
    let words = databases.iter().chain([&Database::Sqlite]).flat_map(Database::keywords);
    let words = words.unique().collect_vec();
    let (mut tables, mut problem, mut queries) = (String::new(), String::new(), Vec::new());
    for word in &words {
        tables +=
            &format!(r#"CREATE TABLE "{word}" ("{word}" INT); INSERT INTO "{word}" VALUES (7);"#);
        problem += &format!(
            "table <{word}>(<{word}>)\ntable {word}_view(<{word}>, b)\ntable {word}_too(a, <{word}>)
            view {word}_view(x, x) :- <{word}>(x) ; {word}_view(x, y) :- <{word}>(x), <{word}>(y)
            view {word}_too(x, 7) :- <{word}>(x)\n"
        );
        queries.push(format!(r#"SELECT v."{word}", t."{word}" FROM {word}_view v, {word}_too t"#));
    }
    check(&tables, &problem, &queries.iter().map(|query| (&query[..], "7, 7")).collect_vec());
}

#[test]
fn a_qualified_name_keeps_its_schema() {
    let problem = r#"
        table <Sales.orders>(id)
        table <Sales."v1.2">(id)
        table <Sales.old>(id)
        view <Sales.old>(x) :- <Sales.orders>(x), <Sales."v1.2">(x)"#;
    let tables = r#"
        CREATE TABLE "Sales".orders (id INT); INSERT INTO "Sales".orders VALUES (1), (2);
        CREATE TABLE "Sales"."v1.2" (id INT); INSERT INTO "Sales"."v1.2" VALUES (2), (3);"#;
    for database in crate::databases() {
        let schema = match database {
            Database::Sqlite => r#"ATTACH ':memory:' AS "Sales";"#,
            _ => r#"CREATE SCHEMA "Sales";"#,
        };
        let setup = format!("{schema}{tables}{}", export(problem, "sql"));
        let query = r#"SELECT id FROM "Sales".old"#.to_owned();
        database.check(&setup, &[(query, [vec!["2".to_owned()]].into())]);
    }
}
