//! Small tools that every layer uses, and that know nothing of queries.

mod budget;
mod id;
mod memo;
mod shared;
mod words;

pub use budget::{Budget, Stopped};
pub(crate) use id::id;
pub(crate) use memo::Memo;
pub(crate) use shared::Shared;
pub(crate) use words::{counted, list, ordinal, printable, thousands};
