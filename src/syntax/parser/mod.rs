//! Recursive descent over one query: a [`path`], or [`rules`].

mod cursor;
mod listing;
mod path;
mod rules;
mod schema;
#[cfg(test)]
mod tests;

use indexmap::IndexMap;
use itertools::Itertools;

use self::cursor::Cursor;
pub(super) use self::schema::SchemaParser;
pub(crate) use self::schema::{ColumnList, no_table};
use super::TokenKind::{Caret, Comma, If, InverseSuffix, OpenParen, Unknown};
use super::typography::{misprint, plain};
use super::{Diagnostic, Query, Role, Span, Symbol, Token, Vocabulary, tokens};
use crate::support::counted;

/// What the text of a query turned out to hold.
#[derive(Debug)]
pub(crate) struct ParsedQuery {
    /// `None` if any diagnostic is an error.
    pub query: Option<Query>,
    /// From its first token to its last.
    pub span: Span,
    /// In the order of the query, which an inverse reverses.
    pub mentions: Vec<Mention>,
    /// For rules, that of their heads.
    pub arity: Option<Arity>,
    /// For rules, each relation where it first stands.
    pub relations: IndexMap<Symbol, Arity>,
    /// It has a sign for the inverse, even one that another cancels.
    pub has_inverse: bool,
    pub diagnostics: Vec<Diagnostic>,
}

/// One occurrence of a symbol in the text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Mention {
    pub symbol: Symbol,
    pub span: Span,
}

/// How many columns a head or an atom has, and where it stands.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arity {
    pub columns: usize,
    pub span: Span,
}

/// What a query is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Usage {
    Side(Role),
    /// A pinned view, whose heads name its symbol and may leave columns unconstrained.
    View,
}

pub(crate) fn parse_query(text: &str, vocabulary: &Vocabulary, usage: Usage) -> ParsedQuery {
    let cursor = Cursor::new(tokens(text).filter(|token| !token.is_layout()).collect());
    let ends = cursor.tokens.first().zip(cursor.tokens.last());
    let span = ends.map_or(Span::at(0), |(first, last)| first.span.to(last.span));
    let has_inverse = cursor.tokens.iter().any(|token| matches!(token.kind, Caret | InverseSuffix));
    let mut parser = Parser {
        text,
        uses_bar: cursor
            .tokens
            .iter()
            .any(|token| token.span.of(text).chars().map(plain).eq(['|'])),
        cursor,
        vocabulary,
        usage,
        depth: 0,
        turned: 0,
        found: ParsedQuery {
            query: None,
            span,
            mentions: Vec::new(),
            arity: None,
            relations: IndexMap::new(),
            has_inverse,
            diagnostics: Vec::new(),
        },
    };
    let query =
        if parser.has_rules() { parser.rules() } else { parser.whole_path().map(Query::from) };
    let mut found = parser.found;
    found.query = query.map_err(|error| found.diagnostics.push(error)).ok();
    found.query.take_if(|_| found.diagnostics.iter().any(Diagnostic::is_error));
    found
}

type Parsed<T> = Result<T, Diagnostic>;

struct Parser<'a> {
    text: &'a str,
    cursor: Cursor,
    vocabulary: &'a Vocabulary,
    usage: Usage,
    /// How many brackets of a path are open.
    depth: usize,
    /// How many symbols have been inverted, each as often as it was.
    turned: usize,
    uses_bar: bool,
    found: ParsedQuery,
}

impl Parser<'_> {
    /// A head such as `q(x, y)` gives a rule away before its `:-` has been typed.
    fn has_rules(&self) -> bool {
        let tokens = &self.cursor.tokens;
        let is_head = tokens.iter().next_tuple().is_some_and(|(name, open, _, comma)| {
            name.is_name()
                && open.kind == OpenParen
                && name.span.end == open.span.start
                && comma.kind == Comma
        });
        is_head || tokens.iter().any(|token| token.kind == If)
    }

    /// An error for a token that is wrong wherever it stands.
    fn misread(&self, token: Token) -> Option<Diagnostic> {
        let spelling = token.span.of(self.text);
        let control =
            |own: char| own.is_control().then(|| "remove this control character".to_owned());
        let first = spelling.chars().next().filter(|_| token.kind == Unknown);
        let help = first.and_then(|own| misprint(own).or_else(|| control(own)));
        let misprinted = help.map(|help| {
            Diagnostic::error(
                token.span,
                format!("`{}` cannot stand here", spelling.escape_debug()),
                help,
            )
        });
        token.unclosed().or(misprinted)
    }

    fn side(&self) -> Role {
        if let Usage::Side(side) = self.usage { side } else { Role::Target }
    }
}

impl ParsedQuery {
    /// The columns of its answers. A path has two.
    pub(crate) fn head(&self) -> Option<Arity> {
        self.arity.or(self.query.as_ref().map(|_| Arity { columns: 2, span: self.span }))
    }

    /// An error unless each relation has two columns, as an edge does.
    pub(crate) fn has_only_edges(&self) -> Result<(), Diagnostic> {
        let Some((symbol, arity)) = self.relations.iter().find(|(_, arity)| arity.columns != 2)
        else {
            return Ok(());
        };
        let message = format!(
            "`{symbol}` has {}, and among paths each relation has two",
            counted(arity.columns, "column")
        );
        Err(Diagnostic::error(
            arity.span,
            message,
            "make it an edge, or write every path as a rule without brackets",
        ))
    }
}

impl Arity {
    /// An error unless it has as many columns as `first`, which is `elsewhere`.
    pub(crate) fn agree(self, first: Self, what: &str, elsewhere: &str) -> Result<(), Diagnostic> {
        if self.columns == first.columns {
            return Ok(());
        }
        let columns = counted(self.columns, "column");
        let message = format!("{what} has {columns} here, and {} {elsewhere}", first.columns);
        Err(Diagnostic::error(self.span, message, "give both the same number")
            .beside(first.span, "the other is here"))
    }
}
