//! Hands a query or an `INSERT` to `sqlparser`, and keeps track of places in the text.

use sqlparser::ast::{self, Statement};
use sqlparser::dialect::{
    self, DuckDbDialect, GenericDialect, MsSqlDialect, MySqlDialect, OracleDialect,
    PostgreSqlDialect, SQLiteDialect,
};
use sqlparser::keywords::Keyword;
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::{self, Location, Token, TokenWithSpan, Tokenizer};

use super::Reader;
use super::cursor::Cursor;
use crate::interchange::Dialect;
use crate::interchange::import::{Read, offset};
use crate::syntax::{Diagnostic, Span};

/// A chain of `AND`s is as deep as it is long, and whatever walks it recurses.
const MOST_TOKENS: usize = 50_000;

/// Tokens are given places on line 1, with the offset in the whole text as their column. Then a
/// node knows its place without a search through the lines, whichever statement it is in.
fn location(offset: usize) -> Location {
    Location::new(1, offset as u64 + 1)
}

/// `None` for a node whose place the parser does not keep.
pub(super) fn span(span: tokenizer::Span) -> Option<Span> {
    let [start, end] = [span.start, span.end].map(|at| (at.column as usize).checked_sub(1));
    Some(Span::new(start?, end?.max(start?)))
}

fn grammar(dialect: Option<Dialect>) -> &'static dyn dialect::Dialect {
    match dialect {
        None => &GenericDialect,
        Some(Dialect::Sqlite) => &SQLiteDialect {},
        Some(Dialect::Duckdb) => &DuckDbDialect {},
        Some(Dialect::Postgres) => &PostgreSqlDialect {},
        Some(Dialect::Mysql) => &MySqlDialect {},
        Some(Dialect::Mssql) => &MsSqlDialect {},
        Some(Dialect::Oracle) => &OracleDialect {},
    }
}

impl Reader<'_> {
    pub(super) fn parse_query(&self, query: Cursor<'_>) -> Read<Box<ast::Query>> {
        self.parse(query, Parser::parse_query)
    }

    pub(super) fn parse_statement(&self, statement: Cursor<'_>) -> Read<Statement> {
        self.parse(statement, Parser::parse_statement)
    }

    fn parse<T>(
        &self,
        cursor: Cursor<'_>,
        parse: fn(&mut Parser<'static>) -> Result<T, ParserError>,
    ) -> Read<T> {
        if let Some(excess) = cursor.tokens().get(MOST_TOKENS) {
            let message = format!("a statement may have {MOST_TOKENS} words and marks");
            return Err(Diagnostic::error(excess.span, message, "make it smaller"));
        }
        let tokens = without_inner_order(self.tokens(cursor)?);
        let mut parser = Parser::new(grammar(self.dialect)).with_tokens_with_locations(tokens);
        let parsed =
            parse(&mut parser).and_then(|tree| parser.expect_token(&Token::EOF).map(|_| tree));
        parsed.map_err(|error| {
            let last = cursor.tokens().last().map_or(cursor.place(), |token| token.span);
            let (ParserError::ParserError(message) | ParserError::TokenizerError(message)) = &error
            else {
                return Diagnostic::error(
                    last,
                    "this statement is nested too deeply",
                    "make it flatter",
                );
            };
            let (message, column) =
                message.rsplit_once(" at Line: 1, Column: ").unwrap_or((message, ""));
            let offset = column.parse::<usize>().ok().and_then(|column| column.checked_sub(1));
            let span =
                offset.filter(|offset| self.text.is_char_boundary(*offset)).map_or(last, Span::at);
            Diagnostic::error(
                span,
                "this is not valid SQL",
                message.replace("EOF", "the end of the statement"),
            )
        })
    }

    fn tokens(&self, cursor: Cursor<'_>) -> Read<Vec<TokenWithSpan>> {
        // Spaces replace the comments, and the marks around MySQL's `/*!50001 … */`.
        let (start, mut code) = (cursor.span().start, String::new());
        for token in cursor.tokens() {
            code.extend(std::iter::repeat_n(' ', token.span.start - start - code.len()));
            code.push_str(token.span.of(self.text));
        }
        let tokens = Tokenizer::new(grammar(self.dialect), &code).tokenize_with_location();
        let mut tokens = tokens.map_err(|error| {
            let at = offset(&code, error.location.line as usize, error.location.column as usize);
            let at = self.text.floor_char_boundary(start + at);
            Diagnostic::error(
                Span::at(at),
                format!("this is not valid SQL: {}", error.message),
                "correct it",
            )
        })?;
        tokens.retain(|token| !matches!(token.token, Token::Whitespace(_)));
        let (mut rest, mut reached) = (code.chars(), Location::new(1, 1));
        let mut advance = |wanted: Location| {
            while reached < wanted
                && let Some(letter) = rest.next()
            {
                reached = match letter {
                    '\n' => Location::new(reached.line + 1, 1),
                    _ => Location::new(reached.line, reached.column + 1),
                };
            }
            location(start + code.len() - rest.as_str().len())
        };
        for token in &mut tokens {
            if let Token::DoubleQuotedString(name) = &token.token
                && self.has_ansi_quotes
            {
                token.token = Token::make_word(name, Some('"'));
            }
            token.span = tokenizer::Span::new(advance(token.span.start), advance(token.span.end));
        }
        Ok(tokens)
    }
}

/// Some programs write a plain `ORDER BY` before a `UNION`. The parser refuses that, and it changes
/// no set.
fn without_inner_order(tokens: Vec<TokenWithSpan>) -> Vec<TokenWithSpan> {
    let is_order = |last: &TokenWithSpan| match &last.token {
        Token::Word(word) => word.keyword == Keyword::ORDER,
        _ => false,
    };
    let (mut kept, mut order) = (Vec::new(), None);
    for token in tokens {
        match &token.token {
            Token::Word(word)
                if word.keyword == Keyword::BY && kept.last().is_some_and(is_order) =>
            {
                order = Some(kept.len() - 1)
            }
            Token::Word(word) if matches!(word.keyword, Keyword::UNION | Keyword::INTERSECT) => {
                kept.truncate(order.take().unwrap_or(usize::MAX))
            }
            Token::Word(word)
                if !matches!(
                    word.keyword,
                    Keyword::LIMIT | Keyword::OFFSET | Keyword::FETCH | Keyword::SELECT
                ) => {}
            Token::Period | Token::Comma | Token::Number(..) => {}
            _ => order = None,
        }
        kept.push(token);
    }
    kept
}
