//! From a group of mappings to its views.
//!
//! What stands here holds for any language of views. The searches are in [`paths`] and [`rules`].

mod grade;
mod group;
mod outcome;
pub(crate) mod paths;
pub(crate) mod rules;
mod solvers;

pub(crate) use grade::{Breach, Check, Finding, Grade, grade};
pub use group::Method;
pub(crate) use group::{
    Degeneracy, Goal, Group, Mapping, MappingId, Setting, Side, SymbolId, Views,
};
use outcome::Extent;
pub(crate) use outcome::{Example, Fit, Outcome, Solution, Solutions};
pub(crate) use solvers::Solvers;
