//! From a group of mappings to its views.
//!
//! What stands here holds for any language of views. The searches are in [`paths`] and [`rules`].

mod finding;
mod grade;
mod group;
mod outcome;
pub(crate) mod paths;
pub(crate) mod rules;
mod solvers;
mod unfolding;

pub(crate) use finding::{Breach, Check, Finding, Flaw};
pub(crate) use grade::{Grade, grade};
pub(crate) use group::{
    Degeneracy, Goal, Group, Mapping, MappingId, Mistyping, Setting, Side, SymbolId, Tables, Views,
};
pub use group::{Method, Style};
use outcome::Extent;
pub(crate) use outcome::{Example, Fit, Outcome, Solution, Solutions};
pub(crate) use solvers::Solvers;
pub(crate) use unfolding::Unfolding;
