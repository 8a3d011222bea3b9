//! Why there are no views: the mappings that clash, and an argument that they do.

mod conflict;
mod inexact;
mod near;
pub(crate) mod paths;
pub(crate) mod rules;
mod sentence;
mod shrink;

pub(crate) use conflict::{Argument, Cause, Conflict, find_conflict};
pub(crate) use sentence::Sentence;
