//! The class method: a maximal view is a union of congruence classes, so search among those.
//!
//! Soundness only gets harder as views grow, and everything else that is asked of them (a source
//! that is not empty, a target word that is covered, a solution that is new) only gets easier. So
//! the search adds one class at a time for as long as a demand wants one, and backs up when no
//! sound class can meet it. It is exponential in the number of symbols.
//!
//! The search knows classes only from their [tables](super::tables), and soundness only from a
//! [`constraint`].

mod board;
mod constraint;
mod demand;
mod graphs;
mod grow;
mod moves;
mod readings;
mod search;
mod space;
mod symmetry;
mod words;

pub(crate) use board::{Board, Pick, Status};
pub(crate) use constraint::supply;
pub(crate) use demand::Demand;
pub(super) use demand::Demands;
pub(super) use grow::{add_empty_words, grow, grow_one};
pub(crate) use moves::Move;
pub(super) use search::Search;
pub(crate) use space::Space;
