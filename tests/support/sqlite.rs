//! Rows of whole numbers, in a SQLite database in memory.

use std::collections::BTreeSet;

use itertools::Itertools;
use rusqlite::Connection;

use super::rules::Row;

pub type Facts = [(String, Row)];

pub const SCHEMA: &str =
    "CREATE TABLE r (a INT, b INT); CREATE TABLE s (b INT, c INT); CREATE TABLE t (a INT);";

pub fn inserts(facts: &Facts) -> String {
    facts
        .iter()
        .map(|(name, row)| format!("INSERT INTO {name} VALUES ({});", row.join(", ")))
        .join("\n")
}

pub fn sqlite(schema: &str, facts: &Facts) -> Connection {
    let connection = Connection::open_in_memory().unwrap();
    connection
        .execute_batch(&format!("{schema}\n{}", inserts(facts)))
        .unwrap_or_else(|error| panic!("{schema}: {error}"));
    connection
}

pub fn select(connection: &Connection, query: &str) -> BTreeSet<Row> {
    let mut statement =
        connection.prepare(query).unwrap_or_else(|error| panic!("{query}: {error}"));
    let width = statement.column_count();
    let rows = statement.query_map([], |row| {
        (0..width).map(|column| row.get(column).map(|own: i64| own.to_string())).collect()
    });
    rows.unwrap().map(Result::unwrap).collect()
}

/// The `table`, `key` and `foreign` lines of a mapping file, without types or brackets.
pub fn schema_lines(file: &str) -> BTreeSet<String> {
    let is_declaration =
        |line: &&str| ["table ", "key ", "foreign "].iter().any(|word| line.starts_with(word));
    let untyped = |line: &str| {
        let mut parts = line.split(": ");
        let first = parts.next().unwrap();
        let rest = parts.map(|part| &part[part.find(['?', ',', ')']).unwrap()..]);
        format!("{first}{}", rest.format(""))
            .replace(" -> ", " to ")
            .replace(['<', '>'], "")
            .to_lowercase()
    };
    file.lines().filter(is_declaration).map(untyped).collect()
}

/// The same lines, as SQLite's own catalogue has them.
pub fn declared_lines(database: &Connection) -> BTreeSet<String> {
    const LINES: &str = "
        WITH t AS (SELECT name AS t FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%')
        SELECT 'table ' || t || '(' || group_concat(name || iif(\"notnull\" OR pk, '', '?'), ', ' ORDER BY cid) || ')'
            FROM t, pragma_table_info(t) GROUP BY t
        UNION SELECT 'key ' || t || '(' || group_concat(name, ', ' ORDER BY pk) || ')'
            FROM t, pragma_table_info(t) WHERE pk GROUP BY t
        UNION SELECT 'key ' || t || '(' || group_concat(c.name, ', ' ORDER BY seqno) || ')'
            FROM t, pragma_index_list(t) i, pragma_index_info(i.name) c
            WHERE \"unique\" AND NOT partial GROUP BY i.name
        UNION SELECT 'foreign ' || t || '(' || \"from\" || ') to ' || \"table\" || '(' || p.name || ')'
            FROM t, pragma_foreign_key_list(t), pragma_table_info(\"table\") p
            WHERE coalesce(p.name = \"to\", p.pk)";
    let mut statement = database.prepare(LINES).unwrap();
    let lines = statement.query_map([], |row| row.get::<_, String>(0)).unwrap();
    lines.map(|line| line.unwrap().to_lowercase()).collect()
}
