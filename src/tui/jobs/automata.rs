//! The automata of one mapping.

use itertools::Itertools;

use super::Subject;
use crate::automata::{Dfa, Graph, State};
use crate::support::{Budget, Stopped};
use crate::syntax::Symbol;

/// Nobody reads an automaton that needs more.
const LARGEST_BYTES: usize = 32 << 20;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(in crate::tui) enum Which {
    Source,
    TargetNfa,
    TargetDfa,
    #[default]
    TargetMinimal,
    View(Symbol),
    Unfolded,
}

impl Which {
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
        [Self::Source, Self::TargetNfa, Self::TargetDfa, Self::TargetMinimal]
            .into_iter()
            .chain(views)
            .chain(unfolded)
            .collect()
    }
}

pub(super) fn graph(which: &Which, subject: &Subject, budget: &Budget) -> Result<Graph, Stopped> {
    let budget = &budget.with_table_bytes(LARGEST_BYTES);
    let mapping = subject.path_mapping(budget)?;
    Ok(match which {
        Which::Source => Graph::of_nfa(&mapping.source.nfa),
        Which::TargetNfa => Graph::of_nfa(&mapping.target.nfa),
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
            Graph::of_dfa(&Dfa::minimal(&mapping.target.nfa, &[], budget)?, |_| String::new())
        }
        Which::View(symbol) => {
            Graph::of_nfa(&subject.path_views(std::slice::from_ref(symbol), budget)?[symbol].nfa)
        }
        Which::Unfolded => Graph::of_nfa(
            &*mapping.unfolded(&subject.path_views(&subject.symbols(), budget)?, budget)?,
        ),
    })
}
