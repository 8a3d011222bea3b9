//! Exported SQL in PostgreSQL and DuckDB, which `cargo test` does not need.
//!
//! `.ci/databases` sets both up, and runs these. By hand, `VIEWSMITH_POSTGRES` is an address for
//! `psql`, and `VIEWSMITH_DUCKDB` is DuckDB's command-line program.

mod chinook;
#[path = "../exported_sql/mod.rs"]
mod exported_sql;
#[path = "../support/mod.rs"]
mod support;

use std::env::var_os;

use support::databases::Database;

fn databases() -> Vec<Database> {
    let postgres = var_os("VIEWSMITH_POSTGRES").expect("VIEWSMITH_POSTGRES names a database");
    let duckdb = var_os("VIEWSMITH_DUCKDB").map(Database::Duckdb);
    [Database::Postgres(postgres)].into_iter().chain(duckdb).collect()
}
