//! Other people's languages: SQL, SPARQL and tgds in; SQL, SPARQL, DOT, TikZ and Markdown out.
//!
//! Nothing is dropped in silence, and a user's name is never more than a name in what is written.

mod dialect;
pub(crate) mod export;
mod import;

pub use dialect::{Dialect, UnknownDialect};
pub(crate) use import::{Background, Direction, Product, Source, import_into, without_rows};
pub use import::{Import, ImportError, ImportLanguage, ImportOptions, import, import_with};
