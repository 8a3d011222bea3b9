//! Writes views as SQL and SPARQL, automata as DOT and TikZ, and documents as Markdown.

pub(crate) mod markdown;
pub(crate) mod pictures;
pub(crate) mod sparql;
pub(crate) mod sql;

use std::fmt;

use super::Dialect;
use crate::support::Stopped;
use crate::syntax::Symbol;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    /// Without a dialect, for SQLite, DuckDB and PostgreSQL alike.
    Sql(Option<Dialect>),
    Sparql,
    Dot,
    Tikz,
    Markdown,
}

/// Why nothing was written.
#[derive(Debug)]
pub(crate) enum Refusal {
    Stopped(Stopped),
    NoViews,
    /// SPARQL has only nodes and edges.
    WideRelation(Symbol),
    LongPath(Symbol),
    NoAutomata,
    Dialect(Dialect, sql::Obstacle),
}

impl Format {
    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::Sql(_) => "sql",
            Self::Sparql => "rq",
            Self::Dot => "dot",
            Self::Tikz => "tex",
            Self::Markdown => "md",
        }
    }
}

impl From<Stopped> for Refusal {
    fn from(stopped: Stopped) -> Self {
        Self::Stopped(stopped)
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stopped(stopped) => write!(f, "nothing was exported, because {stopped}"),
            Self::NoViews => f.write_str("there are no views to export"),
            Self::WideRelation(symbol) => write!(
                f,
                "`{symbol}` has more than two columns, which no triple can hold; export to SQL"
            ),
            Self::LongPath(symbol) => {
                write!(f, "the view of `{symbol}` is too long as a SPARQL path; export to SQL")
            }
            Self::Dialect(dialect, obstacle) => write!(f, "{dialect} {obstacle}"),
            Self::NoAutomata => f.write_str(
                "rules have no automata, and only those with two columns in each atom can be drawn",
            ),
        }
    }
}
