//! What the solver tells an observer as it runs. Events only borrow, so unobserved they cost
//! little.

use super::{DeadEnd, DisjunctId, Drafts, Frame, Placement, Space, Target};
use crate::syntax::Rule;
use crate::synthesis::{Degeneracy, MappingId, Solution, SymbolId};

/// What a search is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    /// One head, or the empty view, for each symbol.
    Heads,
    /// Any number of heads for each symbol.
    UnionsOfHeads,
    /// Exact views of one rule each.
    Exact,
    ExactUnions,
    /// Further solutions.
    Others,
}

#[derive(Clone, Copy)]
pub(crate) enum Event<'a> {
    Searching(Stage, Degeneracy),
    /// The search has no (more) views to offer.
    Exhausted,
    /// Some rule of this mapping's source must have answers. A [`Self::Tried`] follows for each
    /// way.
    Needed(MappingId),
    /// These tops give the disjunct answers.
    Tried(DisjunctId, &'a Drafts),
    /// Even under these tops, the disjunct is not contained in its target.
    Unsound(DisjunctId, &'a Drafts),
    /// The last [`Self::Tried`] is taken back.
    Retracted,
    /// The symbol has just got the head that it has here, or the empty view.
    Headed(SymbolId, &'a Drafts),
    /// This mapping would have no answers, or too few to be exact, under the last head.
    Starved(MappingId),
    /// The target has more rules than the source, so views of one rule cannot be exact.
    Outnumbered(MappingId),
    /// The atoms of this rule of the target are to be placed.
    Placing(&'a Frame, &'a Target),
    /// The last atom here has just been placed.
    Placed(&'a Placement<'a>),
    DeadEnd(&'a Placement<'a>, DeadEnd),
    /// The views so far lie within an earlier solution.
    Subsumed,
    /// This rule of the mapping's target has to be returned.
    Covering(MappingId, &'a Target),
    Added(Addition<'a>),
    Grown(SymbolId, &'a Drafts),
    Solved(&'a Solution),
}

/// A view takes one more rule, so that a mapping's source gives the answers of a rule of its
/// target.
#[derive(Clone, Copy)]
pub(crate) struct Addition<'a> {
    pub symbol: SymbolId,
    pub rule: &'a Rule,
    pub mapping: MappingId,
    pub target: &'a Target,
    /// How many earlier additions still stand.
    pub depth: usize,
    /// What the rule makes unsound.
    pub unsound: Option<&'a Frame>,
}

pub(crate) trait Observer {
    fn see(&mut self, space: &Space<'_>, event: Event<'_>);
}

/// Nobody is watching.
impl Observer for () {
    fn see(&mut self, _: &Space<'_>, _: Event<'_>) {}
}
