//! Views and queries as SQL.
//!
//! A path is first turned into rules over tables and named queries (`paths`). From there on, both
//! kinds of view take one way: a rule's body gives `FROM` and `WHERE` (`clauses`), and the heads
//! give the columns (`query`). A user's text is written only through `spelling`.

mod aliases;
mod clauses;
mod domains;
mod keywords;
mod paths;
mod query;
mod relation;
mod scope;
mod spelling;
#[cfg(test)]
mod tests;
mod views;

use std::fmt;
use std::rc::Rc;

use itertools::Itertools;

use self::query::{Naming, Output, Selects};
use self::relation::{Field, Relation};
use self::spelling::Spelling;
pub(crate) use self::views::{Database, create_views};
use crate::interchange::Dialect;
use crate::syntax::{BLANK, Schema, Symbol, Union};

/// The rules as one query to be read by a person. A table that is not declared is given the columns
/// `c1`, `c2` and so on, and a column that a rule leaves free is NULL.
///
/// The result's columns are named as those of `view`, if that is a declared table, and otherwise
/// after the variables of the first head.
pub(crate) fn select(union: &Union, view: Option<&Symbol>, schema: &Schema) -> String {
    let spelling = Spelling::default();
    let table = |symbol, arity| Relation::table(symbol, arity, schema, spelling);
    let joins = union.rules.iter().map(|rule| {
        let tables = rule.body.iter().map(|atom| table(&atom.relation, atom.terms.len()));
        rule.with_relations(tables.map(Rc::new))
    });
    let joins = joins.collect_vec();
    let named_by_variable = |column| {
        let name = union.rules.first().and_then(|rule| {
            let (earlier, term) = (&rule.head[..column], &rule.head[column]);
            term.variable().filter(|_| !earlier.contains(term)).map(|_| rule.spell(term))
        });
        let numbered = Field::numbered(column, None);
        match name.filter(|name| *name != BLANK) {
            Some(name) => Field { name: spelling.name(name.trim_start_matches('?')), ..numbered },
            None => numbered,
        }
    };
    let fields = match view.filter(|view| schema.table(view).is_some()) {
        Some(view) => table(view, union.arity).fields,
        None => (0..union.arity).map(named_by_variable).collect(),
    };
    let outputs = fields.into_iter().map(Output::untyped).collect_vec();
    Selects::of(&joins, spelling).query(&outputs, Naming::Named)
}

/// Why one database cannot run the views. It is displayed after the database's name.
#[derive(Debug)]
pub(crate) enum Obstacle {
    SameName(Symbol, Symbol),
    Recursion(Symbol),
    WideJoin { view: Symbol, tables: usize, most: usize },
}

impl Obstacle {
    /// For a view whose largest join has so many `tables`.
    fn of(view: &Symbol, tables: usize, is_recursive: bool, dialect: Dialect) -> Option<Self> {
        let most = match dialect {
            Dialect::Mssql | Dialect::Oracle if is_recursive => {
                return Some(Self::Recursion(view.clone()));
            }
            Dialect::Sqlite => 64,
            Dialect::Mysql => 61,
            _ => return None,
        };
        (tables > most).then(|| Self::WideJoin { view: view.clone(), tables, most })
    }
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::SameName(one, other) => {
                write!(f, "takes `{one}` and `{other}` for one name; rename one of them")
            }
            Self::Recursion(view) => write!(
                f,
                "cannot run the view of `{view}`, which needs a recursive query that drops \
                 repeated rows; use the dialect sqlite, duckdb, postgres or mysql"
            ),
            Self::WideJoin { view, tables, most } => write!(
                f,
                "joins at most {most} tables, and the view of `{view}` joins {tables}; use the \
                 dialect duckdb or postgres"
            ),
        }
    }
}
