//! Why rule mappings have no sound views.
//!
//! The argument is the solver's own search over heads ([`cases`]). Each case ends at a source that
//! its target cannot be mapped into, and an [`obstacle`] says which of the target's atoms are to
//! blame.

mod cases;
mod obstacle;
#[cfg(test)]
mod tests;
mod trials;
mod wording;

pub(super) use cases::argue;
pub(crate) use cases::{Reason, why_empty};
pub(crate) use obstacle::{Obstacle, Shortfall};
pub(super) use trials::Trials;
pub(crate) use wording::{equalities, sentences};
