//! Conjunctions of paths, and their unions. Nothing here knows of mappings, files or screens.
//!
//! An *expansion* of a rule picks a word for each atom, and lays it out as a line of edges. One
//! query is contained in another just when the other gives the head on each of its expansions.
//! There are infinitely many, but the other query tells only finitely many [`types`] of words
//! apart.

mod containment;
mod evaluation;
mod matching;
mod pattern;
mod types;

pub(crate) use containment::{Matches, Trail, expansion_outside, unmatched};
pub(crate) use pattern::{Pattern, Supply, lay_out};
pub(crate) use types::Types;
