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
