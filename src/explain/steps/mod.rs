//! A solver's run as steps that a person can follow. They are made from the real solver's events.

mod keys;
mod log;
mod paths;
mod rewriting;
mod rules;
#[cfg(test)]
mod tests;

use std::fmt;
use std::sync::Arc;

pub(crate) use self::rewriting::{fit_of_rewriting, of_rewriting};
use crate::automata::{Graph, Trace};
use crate::explain::Names;
use crate::support::{Budget, Stopped};
use crate::syntax::Symbol;
use crate::synthesis::{Goal, Group, Solvers};

/// Solves the group by the goal's method, and tells how. `alphabet` is the file's target symbols.
pub(crate) fn record(
    group: &Group,
    names: &Names,
    alphabet: &[Symbol],
    goal: Goal,
    solvers: &mut Solvers,
    budget: &Budget,
) -> Result<Vec<Step>, Stopped> {
    if group.setting.language.is_relational() {
        return match group.is_unconstrained() {
            true => Ok(rules::record(group, names, goal.style, budget)),
            false => keys::record(group, names, goal.style, budget),
        };
    }
    let group = solvers.paths.group(group, budget)?.within(alphabet);
    Ok(paths::record(&group, names, alphabet, goal.method, budget))
}

#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub phase: Phase,
    /// A sentence or two.
    pub text: String,
    pub pictures: Vec<Picture>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    Automata,
    Join,
    Classes,
    Search,
    Annotation,
    ViewTree,
    Transducer,
    Queries,
    Heads,
    Placement,
    Unions,
    Growth,
    Constraints,
    Check,
    Exactness,
    Views,
    Subsets,
    Descriptions,
    Combinations,
    Result,
}

#[derive(Clone, Debug)]
pub(crate) enum Picture {
    Automaton(Arc<Graph>, Trace),
    Table(Table),
}

/// Cells are set like sentences: backticks mark queries.
#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    /// Empty if the table has none.
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
    pub change: Option<Change>,
}

/// What a step changed in its table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Change {
    pub row: usize,
    /// `None` for the whole row.
    pub column: Option<usize>,
}

impl Table {
    /// No picture holds more rows than this, so a step has a bounded size.
    const MOST_ROWS: usize = 14;

    /// Of `count` rows, those around the `changed` one. `row` makes each that is needed.
    fn around(
        changed: Option<usize>,
        count: usize,
        header: Vec<String>,
        row: impl Fn(usize) -> Vec<String>,
    ) -> Self {
        let first = changed
            .unwrap_or(0)
            .saturating_sub(Self::MOST_ROWS / 2)
            .min(count.saturating_sub(Self::MOST_ROWS));
        let end = count.min(first + Self::MOST_ROWS);
        let gap = |is_needed: bool| is_needed.then(|| vec!["…".to_owned()]);
        let rows = gap(first > 0)
            .into_iter()
            .chain((first..end).map(row))
            .chain(gap(end < count))
            .collect();
        let change =
            changed.map(|row| Change { row: row - first + usize::from(first > 0), column: None });
        Self { header, rows, change }
    }
}

impl fmt::Display for Phase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Automata => "Automata",
            Self::Join => "Join",
            Self::Classes => "Classes",
            Self::Search => "Search",
            Self::Annotation => "Annotation",
            Self::ViewTree => "View tree",
            Self::Transducer => "Transducer",
            Self::Queries => "Queries",
            Self::Heads => "Heads",
            Self::Placement => "Placement",
            Self::Unions => "Unions",
            Self::Growth => "Growth",
            Self::Constraints => "Constraints",
            Self::Check => "Check",
            Self::Exactness => "Exactness",
            Self::Views => "Views",
            Self::Subsets => "Subsets",
            Self::Descriptions => "Descriptions",
            Self::Combinations => "Combinations",
            Self::Result => "Result",
        })
    }
}

fn table_of_mappings(group: &Group, names: &Names) -> Picture {
    let ids: Vec<_> = names.in_order().collect();
    let header = cells(["mapping", "source", "target"]);
    Picture::Table(Table::around(None, ids.len(), header, |row| {
        let mapping = group.mapping(ids[row]);
        vec![
            names.of(ids[row]).to_owned(),
            format!("`{}`", group.tables.source.spell_query(&mapping.source)),
            format!("`{}`", group.constraints().schema().spell_query(&mapping.target)),
        ]
    }))
}

fn cells<const N: usize>(texts: [&str; N]) -> Vec<String> {
    texts.map(str::to_owned).into()
}
