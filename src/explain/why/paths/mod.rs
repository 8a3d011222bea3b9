//! Why path mappings have no sound views.
//!
//! The argument is searched for as a proof ([`prover`]), cut down to the moves that it needs,
//! turned into [`Reason`]s that carry their witnesses ([`narrator`]), and only then worded
//! ([`wording`]).

mod argument;
mod counting;
mod inference;
mod narrator;
mod prover;
mod questions;
#[cfg(test)]
mod tests;
mod wording;

pub(crate) use argument::Reason;
pub(super) use narrator::argue;
pub(crate) use questions::{why_empty, why_not};
pub(super) use wording::sentences;
