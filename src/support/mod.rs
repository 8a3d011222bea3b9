//! Small tools that every layer uses, and that know nothing of queries.

mod budget;
mod connected;
mod gauge;
mod id;
mod memo;
mod rows;
mod search;
mod shared;
mod words;

pub(crate) use budget::Pace;
pub use budget::{Budget, Stopped};
pub(crate) use connected::connected;
pub(crate) use id::id;
pub(crate) use memo::Memo;
pub(crate) use rows::RowIndex;
pub(crate) use search::{deeper, try_all, try_any};
pub(crate) use shared::Shared;
pub(crate) use words::{counted, list, ordinal, printable, thousands};
