//! Results put into words. Each explanation is a value first, and only then a sentence.
//!
//! Sentences set queries, words and symbols in backticks, which a screen may turn into colours.

mod feedback;
mod names;
mod notes;
mod phrases;
pub(crate) mod repair;
mod rows;
pub(crate) mod sheets;
pub(crate) mod steps;
pub(crate) mod why;

pub(crate) use feedback::{feedback, headline};
pub(crate) use names::Names;
pub(crate) use notes::notes;
