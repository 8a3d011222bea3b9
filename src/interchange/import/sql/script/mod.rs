//! A script as a database's own client sees it: words, strings and comments, cut into statements.
//!
//! This layer works on bytes and builds no trees, because nearly all of a dump is rows, which need
//! not even be text.

mod detect;
mod lexer;
mod passed;
mod rows;
mod split;
mod starts;

pub(super) use self::detect::detect;
pub(super) use self::lexer::{Lexer, Token, TokenKind, is_among};
pub(super) use self::passed::{Passed, Tally};
pub(crate) use self::rows::without_rows;
pub(super) use self::split::{Shape, Splitter, Statement};
pub(super) use self::starts::{Object, object};
