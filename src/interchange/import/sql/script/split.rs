//! Cuts a script into statements, as its database's client would.

use smol_str::SmolStr;

use super::starts::Boundary;
use super::{Lexer, Object, Token, TokenKind, object};
use crate::interchange::Dialect;
use crate::syntax::Span;

/// What can be told of a statement without reading it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Plain,
    /// It only adds, changes or deletes rows.
    Rows,
    /// Some of the lines that follow `COPY … FROM stdin`.
    CopiedLines,
    /// A line for the client, such as `\connect shop`.
    Command,
    /// Code that is run at once: `BEGIN … END`.
    Block,
    /// `GO`, or a lone `/`.
    Separator,
    /// A string, a quoted name, a comment or a block that never ends.
    Unclosed,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Statement {
    pub shape: Shape,
    /// Without its terminator.
    pub span: Span,
    /// The `~>` that ends it, if one does.
    pub arrow: Option<Span>,
}

/// What earlier statements have changed about how later ones are cut.
#[derive(Clone)]
pub(crate) struct Splitter {
    dialect: Option<Dialect>,
    terminator: SmolStr,
    has_backslash_escapes: bool,
    is_in_copy: bool,
    /// No `GO` is left to end a routine, so there is no use in looking for one again.
    is_past_separators: bool,
}

const LINE_COMMANDS: &str = "\
    DELIMITER PROMPT PRO REM REMARK SPOOL WHENEVER CONNECT CONN DISCONNECT EXIT QUIT DEFINE \
    UNDEFINE SOURCE TERMINATE ACCEPT PAUSE HOST";
const AFTER_BEGIN_TRANSACTION: &str =
    "TRANSACTION TRAN WORK DEFERRED IMMEDIATE EXCLUSIVE ISOLATION READ DISTRIBUTED";

impl Splitter {
    pub(crate) fn new(dialect: Option<Dialect>) -> Self {
        Self {
            dialect,
            terminator: SmolStr::new_inline(";"),
            has_backslash_escapes: Lexer::new(&[], dialect).has_backslash_escapes,
            is_in_copy: false,
            is_past_separators: false,
        }
    }

    /// A lexer for the text after the last statement.
    pub(crate) fn lexer<'a>(&'a self, bytes: &'a [u8], position: usize) -> Lexer<'a> {
        let (terminator, has_backslash_escapes) =
            (self.terminator.as_bytes(), self.has_backslash_escapes);
        Lexer { bytes, position, dialect: self.dialect, terminator, has_backslash_escapes }
    }

    /// The statement after `position`, which moves past it.
    pub(crate) fn next(&mut self, bytes: &[u8], position: &mut usize) -> Option<Statement> {
        if self.is_in_copy && *position < bytes.len() {
            return Some(self.copied_lines(bytes, position));
        }
        let before = self.clone();
        let mut lexer = before.lexer(bytes, *position);
        let head = lexer.find(|token| token.kind != TokenKind::Terminator)?;
        let statement = self.statement(head, &mut lexer);
        self.obey(lexer.within(statement.span), statement.shape);
        *position = lexer.position;
        let is_rows = statement.shape == Shape::Plain && holds_rows(lexer.within(statement.span));
        let is_rows = (is_rows && statement.arrow.is_none()) || self.is_in_copy;
        Some(Statement { shape: if is_rows { Shape::Rows } else { statement.shape }, ..statement })
    }

    /// A few at a time, so that a reader need not hold them all.
    fn copied_lines(&mut self, bytes: &[u8], position: &mut usize) -> Statement {
        const ENOUGH: usize = 16 << 10;
        let start = *position;
        while self.is_in_copy && *position < bytes.len().min(start + ENOUGH) {
            let end = self.lexer(bytes, *position).line_end();
            self.is_in_copy = bytes[*position..end].trim_ascii_end() != b"\\.";
            let line_end = if bytes[end..].starts_with(b"\r\n") { 2 } else { 1 };
            *position = bytes.len().min(end + line_end);
        }
        Statement { shape: Shape::CopiedLines, span: Span::new(start, *position), arrow: None }
    }

    pub(crate) fn is_in_copy(&self) -> bool {
        self.is_in_copy
    }

    fn statement(&mut self, head: Token, lexer: &mut Lexer<'_>) -> Statement {
        let speaks = |dialect| self.dialect == Some(dialect);
        let whole =
            |shape, end| Statement { shape, span: Span::new(head.span.start, end), arrow: None };
        if is_separator(head, *lexer) || (head.kind == TokenKind::Mark(b'/') && ends_line(*lexer)) {
            lexer.position = lexer.line_end();
            return whole(Shape::Separator, head.span.end);
        }
        if matches!(head.kind, TokenKind::Mark(b'\\' | b'.' | b'@' | b':'))
            || lexer.is(head, LINE_COMMANDS)
            || (speaks(Dialect::Oracle) && lexer.is(head, "SET SHOW COLUMN EXEC"))
            || (speaks(Dialect::Mysql) && lexer.is(head, "USE") && ends_line_after_name(*lexer))
        {
            lexer.position = lexer.line_end();
            return whole(Shape::Command, lexer.position);
        }
        if speaks(Dialect::Mssql) && lexer.is(head, "BEGIN END ELSE") {
            return plain(head, lexer);
        }
        let is_transaction = lexer.is_before(AFTER_BEGIN_TRANSACTION)
            || lexer.peek().is_none_or(|next| next.kind == TokenKind::Terminator);
        let is_block = (lexer.is(head, "BEGIN") && !is_transaction)
            || (lexer.is(head, "DECLARE") && speaks(Dialect::Oracle));
        let is_routine = (lexer.is(head, "CREATE")
            || (lexer.is(head, "ALTER") && speaks(Dialect::Mssql)))
            && matches!(object(&mut lexer.clone()), Object::Trigger | Object::Routine);
        if !is_block && !is_routine {
            return plain(head, lexer);
        }
        lexer.position = head.span.start;
        match self.end_by_separator(lexer).or_else(|| end_of_body(lexer)) {
            Some(end) => whole(if is_block { Shape::Block } else { Shape::Plain }, end),
            None => whole(Shape::Unclosed, head.span.end),
        }
    }

    /// Where a routine ends in a script that has a separator for that.
    fn end_by_separator(&mut self, lexer: &mut Lexer<'_>) -> Option<usize> {
        let has_own_terminator = self.terminator != ";";
        let has_separators = matches!(self.dialect, Some(Dialect::Mssql | Dialect::Oracle));
        if !has_own_terminator && (!has_separators || self.is_past_separators) {
            return None;
        }
        let mut ahead = *lexer;
        let mut end = ahead.next()?.span.end;
        while let Some(token) = ahead.next() {
            if is_separator(token, ahead) {
                lexer.position = end;
                return Some(end);
            } else if has_own_terminator && token.kind == TokenKind::Terminator {
                lexer.position = token.span.end;
                return Some(end);
            } else if self.dialect == Some(Dialect::Oracle) && ahead.is(token, "CREATE") {
                // PL/SQL has no such statement, so the routine has ended without a `/`.
                return None;
            }
            end = token.span.end;
        }
        self.is_past_separators = true;
        None
    }

    /// Takes note of a statement that changes how the next ones are cut.
    fn obey(&mut self, mut lexer: Lexer<'_>, shape: Shape) {
        let Some(mut head) = lexer.next() else { return };
        if shape == Shape::Command && head.kind == TokenKind::Mark(b'\\') {
            head = lexer.next().unwrap_or(head);
        }
        if lexer.is(head, "DELIMITER") {
            let rest = String::from_utf8_lossy(&lexer.bytes[lexer.position..]);
            self.terminator = rest.split_whitespace().next().unwrap_or(";").into();
        } else if lexer.is(head, "COPY") {
            while let Some(token) = lexer.next() {
                self.is_in_copy |= lexer.is(token, "FROM") && lexer.is_before("stdin");
            }
        } else if lexer.is(head, "SET") && lexer.is_before("standard_conforming_strings") {
            let value = lexer.last().map(|value| lexer.spelling(value));
            self.has_backslash_escapes = matches!(value, Some(b"off" | b"'off'" | b"OFF"));
        }
    }
}

fn ends_line(lexer: Lexer<'_>) -> bool {
    lexer.peek().is_none_or(|next| next.starts_line)
}

fn ends_line_after_name(mut lexer: Lexer<'_>) -> bool {
    lexer.next().is_some() && ends_line(lexer)
}

/// SQL Server's `GO` or Oracle's `/`, on a line of its own.
fn is_separator(token: Token, mut after: Lexer<'_>) -> bool {
    match after.dialect {
        Some(Dialect::Mssql) if token.starts_line && after.is(token, "GO") => {
            let is_extra =
                |next: Token| matches!(next.kind, TokenKind::Number | TokenKind::Terminator);
            ends_line(after) || after.next().is_some_and(is_extra)
        }
        Some(Dialect::Oracle) => {
            token.starts_line && token.kind == TokenKind::Mark(b'/') && ends_line(after)
        }
        _ => false,
    }
}

/// A statement that has none inside it.
fn plain(head: Token, lexer: &mut Lexer<'_>) -> Statement {
    let mut statement =
        Statement { shape: Shape::Plain, span: Span::at(head.span.start), arrow: None };
    let (mut boundary, mut depth) = (Boundary::new(head, *lexer), 0_usize);
    // In PostgreSQL `~>` is also an operator, which a dump may define.
    let takes_arrow = !lexer.is_before("OPERATOR");
    let mut next = Some(head);
    while let Some(token) = next {
        let is_head = token.span == head.span;
        match token.kind {
            TokenKind::Terminator | TokenKind::Mark(b';') if !is_head => break,
            TokenKind::Arrow if takes_arrow => {
                return Statement { arrow: Some(token.span), ..statement };
            }
            TokenKind::Unclosed => {
                let span = Span::new(token.span.start, token.span.start + 1);
                return Statement { shape: Shape::Unclosed, span, arrow: None };
            }
            _ if !is_head
                && (is_separator(token, *lexer)
                    || (token.starts_line && token.kind == TokenKind::Mark(b'\\'))
                    || (depth == 0 && boundary.is_at(token, *lexer))) =>
            {
                lexer.position = statement.span.end;
                break;
            }
            TokenKind::Mark(b'(') => depth += 1,
            TokenKind::Mark(b')') => depth = depth.saturating_sub(1),
            _ => {}
        }
        statement.span.end = token.span.end;
        next = lexer.next();
    }
    statement
}

/// Where a routine ends: at the first terminator outside all its blocks. `None` if it never does.
fn end_of_body(lexer: &mut Lexer<'_>) -> Option<usize> {
    let (mut depth, mut end, mut follows_dot) = (0_usize, lexer.position, false);
    while let Some(token) = lexer.next() {
        match token.kind {
            TokenKind::Terminator if depth == 0 => return Some(end),
            TokenKind::Unclosed => return None,
            TokenKind::Mark(b'(') => depth += 1,
            TokenKind::Mark(b')') => depth = depth.saturating_sub(1),
            _ if follows_dot => {}
            _ if lexer.is(token, "BEGIN CASE") && !lexer.is_before(AFTER_BEGIN_TRANSACTION) => {
                depth += 1
            }
            _ if lexer.is(token, "END") && !lexer.is_before("IF LOOP WHILE REPEAT FOR") => {
                depth = depth.saturating_sub(1);
                if lexer.is_before("CASE") {
                    lexer.next();
                }
            }
            _ => {}
        }
        (end, follows_dot) = (lexer.position, token.kind == TokenKind::Mark(b'.'));
    }
    (depth == 0).then_some(end)
}

/// Whether a statement is about rows only. An `INSERT` that reads a table is a mapping.
fn holds_rows(mut lexer: Lexer<'_>) -> bool {
    let Some(head) = lexer.next() else { return false };
    if !lexer.is(head, "INSERT REPLACE UPSERT") {
        return lexer.is(head, "UPDATE DELETE TRUNCATE COPY BULK")
            || (lexer.is(head, "SELECT")
                && lexer.nth(2).is_some_and(|call| lexer.is(call, "lowrite")));
    }
    let (mut previous, mut has_query) = (head, false);
    while let Some(token) = lexer.next() {
        let is_name = previous.kind == TokenKind::Mark(b'.') || lexer.is(previous, "INTO");
        if !has_query && !is_name && lexer.is(token, "VALUES SET") {
            return true;
        }
        let is_from_table = lexer.is(token, "FROM") && !lexer.is_before("dual");
        let is_whole_table =
            lexer.is(token, "TABLE") && !is_name && !lexer.is(previous, "OVERWRITE");
        if is_from_table || is_whole_table {
            return false;
        }
        // SQL Server's `WITH (TABLOCK)` starts no query.
        let is_hint = || lexer.peek().is_some_and(|next| next.kind == TokenKind::Mark(b'('));
        has_query |= lexer.is(token, "SELECT") || (lexer.is(token, "WITH") && !is_hint());
        previous = token;
    }
    true
}
