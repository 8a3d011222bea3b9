//! SQL run in SQLite, DuckDB or PostgreSQL, with the rows as text that is the same for all three.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::sync::Mutex;

use assert_cmd::Command;
use itertools::Itertools;
use rusqlite::Connection;
use rusqlite::types::Value;

use super::rules::Row;

#[derive(Debug)]
pub enum Database {
    Sqlite,
    /// Its command-line program.
    Duckdb(OsString),
    /// What `psql` connects to. Nothing is committed there.
    Postgres(OsString),
}

/// Printed after each query's rows.
const END: &str = "end of rows";

impl Database {
    /// The rows of each query, sorted, after `setup` has run in an empty database.
    #[track_caller]
    pub fn rows(&self, setup: &str, queries: &[String]) -> Vec<Vec<Row>> {
        // Transactions that make tables of one name would wait for each other.
        static SERVER: Mutex<()> = Mutex::new(());
        let queries_text =
            queries.iter().map(|query| format!("{query};\nSELECT '{END}';")).join("\n");
        let mut results = match self {
            Self::Sqlite => in_sqlite(setup, queries),
            Self::Duckdb(program) => {
                let flags = ["-bail", "-list", "-noheader", "-nullvalue", "NULL"];
                printed(Command::new(program).args(flags), format!("{setup}\n{queries_text}"))
            }
            Self::Postgres(address) => {
                let _turn = SERVER.lock();
                let flags = ["-XqAt", "-v", "ON_ERROR_STOP=1", "-P", "null=NULL", "-d"];
                let script = format!("BEGIN;\n{setup}\n{queries_text}\nROLLBACK;");
                printed(Command::new("psql").args(flags).arg(address), script)
            }
        };
        assert_eq!(results.len(), queries.len(), "{self:?}");
        results.iter_mut().for_each(|rows| rows.sort());
        results
    }

    /// Checks that each query gives just these rows, each once.
    #[track_caller]
    pub fn check(&self, setup: &str, expected: &[(String, BTreeSet<Row>)]) {
        let queries = expected.iter().map(|(query, _)| query.clone()).collect_vec();
        for (rows, (query, expected)) in self.rows(setup, &queries).iter().zip(expected) {
            assert_eq!(*rows, Vec::from_iter(expected.clone()), "{self:?}: {query}\n{setup}");
        }
    }

    /// The words that it knows as keywords, reserved or not.
    pub fn keywords(&self) -> Vec<String> {
        let query = match self {
            // SQL cannot ask SQLite for its own, so these are the ones that the others lack.
            Self::Sqlite => {
                "SELECT value FROM json_each('[\"add\", \"autoincrement\", \"index\", \
                 \"indexed\", \"raise\", \"regexp\", \"transaction\", \"virtual\", \"nothing\"]')"
            }
            Self::Duckdb(_) => "SELECT keyword_name FROM duckdb_keywords()",
            Self::Postgres(_) => "SELECT word FROM pg_get_keywords()",
        };
        self.rows("", &[query.to_owned()]).concat().concat()
    }
}

fn in_sqlite(setup: &str, queries: &[String]) -> Vec<Vec<Row>> {
    let connection = Connection::open_in_memory().unwrap();
    connection.execute_batch(setup).unwrap_or_else(|error| panic!("{error}\n{setup}"));
    let text = |value| match value {
        Value::Null => "NULL".to_owned(),
        Value::Integer(number) => number.to_string(),
        Value::Real(number) => number.to_string(),
        Value::Text(text) => plain(&text),
        Value::Blob(bytes) => panic!("{bytes:?}"),
    };
    let rows = |query: &String| {
        let mut statement =
            connection.prepare(query).unwrap_or_else(|error| panic!("{query}: {error}\n{setup}"));
        let width = statement.column_count();
        let rows = statement
            .query_map([], |row| (0..width).map(|column| row.get(column).map(text)).collect());
        rows.unwrap().map(Result::unwrap).collect()
    };
    queries.iter().map(rows).collect()
}

/// What a client prints as a line for each row, with `|` between the values.
#[track_caller]
fn printed(client: &mut Command, script: String) -> Vec<Vec<Row>> {
    let output = client.write_stdin(script.clone()).output().unwrap();
    assert!(output.status.success(), "{}\n{script}", String::from_utf8_lossy(&output.stderr));
    let rows = |text: &str| text.lines().map(|line| line.split('|').map(plain).collect()).collect();
    String::from_utf8(output.stdout)
        .unwrap()
        .split_terminator(&format!("{END}\n"))
        .map(rows)
        .collect()
}

/// `2.50` as `2.5`, and `7.0` as `7`.
fn plain(value: &str) -> String {
    value
        .parse::<f64>()
        .ok()
        .filter(|_| value.contains('.'))
        .map_or(value.to_owned(), |number| number.to_string())
}
