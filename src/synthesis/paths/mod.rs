//! Views that are paths.
//!
//! A method only has to find small views that capture. Growing them to maximal ones, writing them
//! as paths and checking them by unfolding are the same whatever the method.

mod cache;
mod check;
mod choice;
pub(crate) mod classes;
mod event;
mod factors;
mod grade;
mod group;
mod solve;
mod tables;
mod trace;
pub(crate) mod tree;

pub(crate) use cache::Cache;
pub(crate) use check::{check, rejected};
pub(crate) use choice::{early_verdict, prefers_factors};
pub(crate) use event::{Event, Observer};
pub(crate) use factors::unmet_words;
pub(super) use grade::room_to_grow;
use group::Words;
pub(crate) use group::{Direction, Group, Mapping, View, Views, queries, unfold_pattern};
pub(crate) use solve::{has_views, solve};
use tables::JointClasses;
