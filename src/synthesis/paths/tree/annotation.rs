//! Guesses of where each view leads the states of each target.

use crate::automata::State;
use crate::synthesis::paths::Direction;
use crate::synthesis::{MappingId, SymbolId};

/// The view of `symbol` leads an automaton from one state to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Triple {
    pub symbol: SymbolId,
    pub track: Track,
    pub from: State,
    pub to: State,
}

/// The automaton that a triple is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Track {
    /// A mapping's target, which reads the view's word, or backwards its inverse.
    Target(MappingId, Direction),
    /// The one whose states are the symbol's classes. It serves all mappings between rules.
    Classes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Guess {
    Leads(Triple),
    IsEmpty(SymbolId),
}

/// The guesses so far, in order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Annotation(pub Vec<Guess>);

impl Annotation {
    pub(crate) fn triples_of(&self, symbol: SymbolId) -> impl Iterator<Item = Triple> {
        self.0.iter().filter_map(move |guess| match guess {
            Guess::Leads(triple) if triple.symbol == symbol => Some(*triple),
            _ => None,
        })
    }

    pub(super) fn is_empty(&self, symbol: SymbolId) -> bool {
        self.0.contains(&Guess::IsEmpty(symbol))
    }
}
