//! Plain views: the ones that a person would write. This is also the solver for keys, foreign keys,
//! `typed` and `views cases`, which the search over placements knows nothing of.
//!
//! [`exact`] views come from [`alignment`]s of each source with its chased target, and [`pieces`]
//! are added for the mappings that cannot be exact. Both give views with all of a target in them,
//! which [`simplify`] cuts down. [`refute`] shows that there are no sound views.

mod advice;
mod alignment;
mod anchors;
mod canonical;
mod choice;
mod exact;
mod growth;
mod names;
mod near;
mod notes;
mod order;
mod pieces;
mod ranking;
mod refute;
mod search;
mod shape;
mod simplify;
mod solve;
mod task;

pub(super) use advice::Adviser;
pub(crate) use near::{Missing, overreach};
pub(crate) use notes::Note;
pub(in crate::synthesis) use solve::annotate;
pub(super) use solve::{has_views, solve};
