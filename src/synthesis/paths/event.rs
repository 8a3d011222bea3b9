//! What a solver tells an observer as it runs. Events only borrow, so unobserved they cost nothing.

use std::time::Instant;

use super::classes::{Board, Move, Space};
use super::tree::TreeEvent;
use crate::synthesis::{Degeneracy, Fit, MappingId, Solution};

#[derive(Clone, Copy)]
pub(crate) enum Event<'a> {
    /// The classes of each symbol have been listed.
    Listed(&'a Space),
    /// A search begins.
    Searching(Degeneracy),
    /// The board has just changed in this way.
    Moved(Move<'a>, &'a Space, &'a Board),
    Tree(TreeEvent<'a>),
    /// The search has no (more) views to offer.
    Exhausted,
    /// Sound views exist, though they have yet to grow.
    Decided,
    /// Sound views were tested for exactness.
    Compared(MappingId, &'a Fit),
    Solved(&'a Solution),
}

pub(crate) trait Observer {
    fn see(&mut self, event: Event<'_>);
}

/// Nobody is watching.
impl Observer for () {
    fn see(&mut self, _: Event<'_>) {}
}

/// Notes when the verdict was first known.
impl Observer for Option<Instant> {
    fn see(&mut self, event: Event<'_>) {
        if let Event::Decided = event {
            self.get_or_insert_with(Instant::now);
        }
    }
}
