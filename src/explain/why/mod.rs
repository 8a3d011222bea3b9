//! Why there are no views: the mappings that clash, and an argument that they do.
//!
//! The argument is searched for as a proof ([`prover`]), cut down to the moves that it needs, turned
//! into [`Reason`]s that carry their witnesses ([`narrator`]), and only then worded ([`wording`]).

mod argument;
mod conflict;
mod counting;
mod narrator;
mod prover;
mod questions;
mod rules;
mod sentence;
#[cfg(test)]
mod tests;
mod wording;

pub(crate) use argument::Reason;
pub(crate) use conflict::{Cause, Conflict, find_conflict};
pub(crate) use questions::{why_empty, why_not};
pub(crate) use sentence::Sentence;
pub(crate) use wording::{cause, sentences};
