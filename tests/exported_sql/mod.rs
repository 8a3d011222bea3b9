//! Exported SQL, run in each of the `databases()` of the test program that includes this module.

mod names;
mod random;
mod types;

use crate::support::program::export;

/// Checks queries on the `tables` and the views of `problem`. Rows are written as `1, Ann; 2, Bob`.
#[track_caller]
fn check(tables: &str, problem: &str, expected: &[(&str, &str)]) {
    let setup = format!("{tables}\n{}", export(problem, "sql"));
    let expected = expected.iter().map(|(query, rows)| {
        let rows = rows.split_terminator("; ");
        (
            (*query).to_owned(),
            rows.map(|row| row.split(", ").map(str::to_owned).collect()).collect(),
        )
    });
    let expected = Vec::from_iter(expected);
    crate::databases().iter().for_each(|database| database.check(&setup, &expected));
}
