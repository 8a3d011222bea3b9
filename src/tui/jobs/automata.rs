//! The automata of one mapping.

use itertools::Itertools;

use super::Subject;
use crate::automata::{Dfa, Graph, State};
use crate::support::{Budget, Stopped};
use crate::syntax::{Path, Rule, Symbol};
use crate::synthesis::paths::View;
use crate::synthesis::{Example, Fit};

/// Nobody reads an automaton that needs more.
const LARGEST_BYTES: usize = 32 << 20;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::tui) enum Which {
    Source,
    /// Its rules as graphs.
    Target,
    TargetNfa,
    TargetDfa,
    TargetMinimal,
    View(Symbol),
    Unfolded,
    /// A graph with an answer of the target that the views miss.
    Missed,
}

impl Which {
    /// What the tab opens with.
    pub(in crate::tui) fn first(subject: &Subject) -> Self {
        match subject.mapping() {
            mapping if !mapping.is_between_paths() => Self::Target,
            mapping if mapping.target.has_inverses() => Self::TargetNfa,
            _ => Self::TargetMinimal,
        }
    }

    /// The automata that there are to show.
    pub(in crate::tui) fn all(subject: &Subject) -> Vec<Self> {
        let symbols = subject.symbols();
        let views: Vec<_> = symbols
            .iter()
            .filter(|symbol| subject.view(symbol).is_some())
            .cloned()
            .map(Self::View)
            .collect();
        let unfolded =
            (!views.is_empty() && views.len() == symbols.len()).then_some(Self::Unfolded);
        let sides = match subject.mapping().is_between_paths() {
            true => vec![Self::Source, Self::TargetNfa, Self::TargetDfa, Self::TargetMinimal],
            false => vec![Self::Source, Self::Target, Self::TargetNfa],
        };
        sides
            .into_iter()
            .chain(views)
            .chain(unfolded)
            .chain(missed(subject).map(|_| Self::Missed))
            .collect()
    }
}

fn missed(subject: &Subject) -> Option<&Rule> {
    if let Fit::Misses(Example::Database(graph)) = subject.fit(subject.entry)? {
        Some(graph)
    } else {
        None
    }
}

/// The target's automaton, or those of its atoms.
pub(super) fn target_nfa(target: &View) -> Graph {
    match &target.pattern {
        Some(pattern) => Graph::side_by_side(pattern.automata().map(Graph::of_nfa)),
        None => Graph::of_nfa(&target.nfa),
    }
}

pub(super) fn graph(which: &Which, subject: &Subject, budget: &Budget) -> Result<Graph, Stopped> {
    let budget = &budget.with_table_bytes(LARGEST_BYTES);
    let mapping = subject.path_mapping(budget)?;
    Ok(match which {
        Which::Source if mapping.patterns().is_some() => Graph::of_query(&mapping.source.query),
        Which::Source => Graph::of_nfa(&mapping.source.nfa),
        Which::Target => Graph::of_query(&mapping.target.query),
        Which::TargetNfa => target_nfa(&mapping.target),
        Which::Missed => missed(subject).map(Graph::of_rule).unwrap_or_default(),
        Which::Unfolded if mapping.patterns().is_some() => {
            let view = |symbol: &Symbol| Some(Path::clone(subject.view(symbol)?.path()?));
            let source = &mapping.source.query;
            Graph::of_query(source.unfolded(&view, u64::MAX).as_ref().unwrap_or(source))
        }
        Which::TargetDfa => {
            let (dfa, subsets) = Dfa::of_subsets(&mapping.target.nfa, &[], budget)?;
            Graph::of_dfa(&dfa, |state: State| {
                format!(
                    "{{{}}}",
                    subsets[state.index()].iter().map(|member| member.index()).join(",")
                )
            })
        }
        Which::TargetMinimal => {
            Graph::of_dfa(&Dfa::of_query(&mapping.target.nfa, &[], budget)?, |_| String::new())
        }
        Which::View(symbol) => {
            Graph::of_nfa(&subject.path_views(std::slice::from_ref(symbol), budget)?[symbol].nfa)
        }
        Which::Unfolded => Graph::of_nfa(
            &*mapping.unfolded(&subject.path_views(&subject.symbols(), budget)?, budget)?,
        ),
    })
}
