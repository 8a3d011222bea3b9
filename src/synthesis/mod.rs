//! From a group of mappings to its views.
//!
//! A method only has to find small views that capture. Growing them to maximal ones, writing them
//! as paths and checking them by unfolding are the same whatever the method.

mod cache;
pub(crate) mod classes;
mod event;
mod grade;
mod group;
mod outcome;
mod solve;
pub(crate) mod tree;
mod unfolding;

pub(crate) use cache::Cache;
pub(crate) use event::{Event, Observer};
pub(crate) use grade::{Finding, Grade, grade};
pub use group::Method;
pub(crate) use group::{
    EmptyWord, Goal, Group, Mapping, MappingId, Setting, SymbolId, View, Views,
};
pub(crate) use outcome::{Fit, Outcome, Solution, Solutions};
pub(crate) use solve::{has_views, solve};
pub(crate) use unfolding::{Check, Unfolding};
