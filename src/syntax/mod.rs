//! Text to trees, trees to text, and what to say when the text is wrong.
//!
//! A [`Document`] only cuts a file into statements, and loses nothing. Each statement is parsed on
//! its own, so a half-typed one spoils no other.

mod constant;
mod diagnostic;
mod directive;
mod document;
mod layout;
mod lexer;
mod parser;
mod path;
mod print;
mod query;
mod render;
mod rule;
mod schema;
mod split;
mod statement;
mod symbol;
pub(crate) mod typography;
mod vocabulary;

pub(crate) use constant::Constant;
pub(crate) use diagnostic::{Diagnostic, Severity, Span};
pub(crate) use directive::{Directive, Keyword};
pub use directive::{Mode, ViewLanguage};
pub(crate) use document::Document;
pub(crate) use lexer::{Token, TokenKind, tokens};
pub(crate) use parser::{Arity, ColumnList, Mention, ParsedQuery, Usage, no_table, parse_query};
pub(crate) use path::{Bounds, Listing, ListingMove, Path};
pub(crate) use query::Query;
pub use render::{Diagnostics, Message};
pub(crate) use rule::{Atom, BLANK, Relation, Rule, Term, Union, Variable, variable_name};
pub(crate) use schema::{Column, ColumnName, DataType, ForeignKey, Key, Schema, Table, TypeFamily};
pub(crate) use statement::{Head, Part, Statement, StatementId, StatementKind};
pub(crate) use symbol::{Symbol, Word};
pub(crate) use vocabulary::{Role, Vocabulary, closest};
