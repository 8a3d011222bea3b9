//! Finite automata over symbols. Nothing here knows of mappings, files or screens.

mod builder;
mod columns;
mod dfa;
mod expression;
mod folding;
mod graph;
mod inclusion;
mod nfa;
mod refine;
mod simulation;
#[cfg(test)]
mod tests;
mod walk;

pub(crate) use builder::NfaBuilder;
pub(crate) use builder::leading_to;
pub(crate) use columns::Columns;
pub(crate) use dfa::Dfa;
pub(crate) use expression::{express, express_as, express_at_length, simplify};
pub(crate) use folding::{Folding, Sense};
pub(crate) use graph::{Edge, Graph, Trace};
pub(crate) use inclusion::{word_lacking, word_outside};
pub(crate) use nfa::{Nfa, Passable};
pub(crate) use walk::{Stop, crossing};

use crate::support::id;

id! {
    /// A state of one automaton.
    State
}

id! {
    /// What one automaton reads: a symbol of an [`Nfa`], or a column of a [`Dfa`].
    Letter
}

impl State {
    pub(crate) const START: Self = Self::new(0);
}
