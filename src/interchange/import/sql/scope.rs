//! What the names of columns mean at one place in a query.

use itertools::Itertools;
use sqlparser::ast::Ident;

use super::name::{Case, folded, suggestion};
use crate::syntax::Term;

#[derive(Clone)]
pub(super) struct Column {
    /// The name or alias of its table.
    pub table: Option<String>,
    pub name: String,
    pub term: Term,
    /// `USING` has merged it with another, so it is found only with its table's name.
    pub is_merged: bool,
}

/// The columns of one `FROM`, and those of the queries around it.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub columns: &'a [Column],
    pub outer: Option<&'a Scope<'a>>,
    pub case: Case,
}

impl Column {
    /// Its table's schema may be left out.
    pub(super) fn is_in(&self, table: &str, case: Case) -> bool {
        self.table.as_ref().is_some_and(|whole| {
            let mut parts = whole.rsplit('.');
            table
                .rsplit('.')
                .all(|wanted| parts.next().is_some_and(|part| case.is_same(part, wanted)))
        })
    }
}

impl<'a> Scope<'a> {
    pub(super) fn outermost(columns: &'a [Column], case: Case) -> Self {
        Self { columns, outer: None, case }
    }

    pub(super) fn inner(&'a self, columns: &'a [Column]) -> Self {
        Self { columns, outer: Some(self), case: self.case }
    }

    /// The column `name` or `table.name`; or what is wrong, and the way out.
    pub(super) fn find(&self, parts: &[Ident]) -> Result<&'a Column, (String, String)> {
        let mut names = parts.iter().map(folded);
        let name = names.next_back().unwrap_or_default();
        let table = Some(names.join(".")).filter(|_| parts.len() > 1);
        let is_in_table = |column: &&Column| {
            table.as_ref().map_or(!column.is_merged, |table| column.is_in(table, self.case))
        };
        let scopes = || std::iter::successors(Some(self), |scope| scope.outer);
        let written = parts.iter().join(".");
        for scope in scopes() {
            let named = scope.columns.iter().filter(is_in_table);
            let named = named.filter(|column| self.case.is_same(&column.name, &name));
            // Of a subquery's columns with one name the first counts, as in SQLite.
            let first_of_table = |one: &'a Column, other: &'a Column| {
                let is_closer = one.name != name && other.name == name;
                match one.table.is_some() && one.table == other.table {
                    true => Ok(if is_closer { other } else { one }),
                    false => Err((one, other)),
                }
            };
            match named.coalesce(first_of_table).at_most_one() {
                Ok(Some(column)) => return Ok(column),
                // An inner table hides an outer one of its name.
                Ok(None)
                    if table.is_some()
                        && scope.columns.iter().any(|column| is_in_table(&column)) =>
                {
                    break;
                }
                Ok(None) => {}
                Err(_) => {
                    return Err((
                        format!("several columns are named `{written}`"),
                        "put its table's name before it".to_owned(),
                    ));
                }
            }
        }
        let near = suggestion(
            &name,
            scopes()
                .flat_map(|scope| scope.columns)
                .filter(is_in_table)
                .map(|column| &column.name[..]),
        );
        let help = near.unwrap_or(
            "name a column of a table in the FROM; a string has single quotes".to_owned(),
        );
        Err((format!("no column is named `{written}`"), help))
    }
}
