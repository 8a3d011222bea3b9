//! Conjunctive queries and their unions. Nothing here knows of mappings, files or screens.

mod chase;
mod constraints;
mod containment;
mod database;
mod evaluation;
mod minimal;
mod network;
#[cfg(test)]
mod tests;
mod unfold;

pub(crate) use chase::{Closing, Depth};
pub(crate) use constraints::{Constraints, Inclusion, Relevant};
pub(crate) use containment::{
    Comparison, Cover, compare, counterexample, cover, is_within, maps_into, needed_rows,
};
pub(crate) use database::{Database, Value};
pub(crate) use evaluation::evaluate;
pub(crate) use minimal::{blocks, core, irredundant};
pub(crate) use network::Network;
pub(crate) use unfold::{Bindings, Unfolded, answers, choices, unfold};
