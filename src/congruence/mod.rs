//! Congruence classes: the sets of words that an automaton cannot tell apart in any context.

mod moves;
mod table;
mod walks;

pub(crate) use moves::MovesTable;
pub(crate) use table::{Cell, Class, ClassTable, Congruence};
pub(crate) use walks::{Extension, Port, Walks};
