//! What a check of given views can find.

use super::{Example, Fit, MappingId, Unfolding};
use crate::syntax::{Rule, Symbol};

/// What views make of one mapping.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Check {
    /// The unfolded source has no answer on any database.
    Empty,
    Unsound(Breach),
    Sound(Fit),
}

/// An answer of an unfolded source that its target lacks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Breach {
    Unfolding(Unfolding),
    /// The head, on the body's facts.
    Database(Rule),
}

impl Breach {
    pub(crate) fn example(&self) -> Example {
        match self {
            Self::Unfolding(unfolding) => unfolding.example(),
            Self::Database(rule) => Example::Database(rule.clone()),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Finding {
    Unsound(MappingId, Breach),
    /// The unfolded source has no answer; these of its symbols have empty views.
    Empty(MappingId, Vec<Symbol>),
    /// The views would still be sound with this word or this rule in this view.
    CanGrow(Symbol, Example),
    /// The same, but the rule is none that a person would want, and no better one was found.
    GrowsOnlyBadly(Symbol, Rule, Flaw),
    Misses(MappingId, Example),
    /// Two rows of the view can break this `key` line of its source table.
    BreaksKey(Symbol, String),
}

/// What keeps a rule from being a plain view.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    Mistyped,
    /// It leaves a used column in no atom.
    Unsafe,
    CrossProduct,
    /// It takes from several rows of a table what the view takes from one.
    SplitRow,
}
