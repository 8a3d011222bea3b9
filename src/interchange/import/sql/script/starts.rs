//! What a statement's first words say, and where a statement starts that follows no `;`.
//!
//! SQL Server needs no terminators, and other clients have commands that end with their line. So a
//! keyword that can only start a statement also ends the one before it, and a definition is never
//! lost inside something that is passed over.

use super::{Lexer, Token, TokenKind};
use crate::interchange::Dialect;

/// What a `CREATE`, an `ALTER` or a `DROP` is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Object {
    Table,
    View,
    Index,
    /// A schema or a database.
    Namespace,
    /// A type or a domain.
    Type,
    Trigger,
    Routine,
    Other,
}

const OBJECTS: [(&str, Object); 7] = [
    ("TABLE TABLES", Object::Table),
    ("VIEW", Object::View),
    ("INDEX", Object::Index),
    ("SCHEMA DATABASE", Object::Namespace),
    ("TYPE DOMAIN", Object::Type),
    ("TRIGGER RULE EVENT", Object::Trigger),
    ("PROCEDURE PROC FUNCTION PACKAGE BODY AGGREGATE MACRO", Object::Routine),
];

const MODIFIERS: &str = "OR REPLACE ALTER GLOBAL LOCAL PRIVATE TEMP TEMPORARY UNLOGGED FOREIGN \
    VIRTUAL EXTERNAL TRANSIENT DYNAMIC SECURE MATERIALIZED RECURSIVE NO FORCE NOFORCE EDITIONABLE \
    NONEDITIONABLE EDITIONING UNIQUE CLUSTERED NONCLUSTERED COLUMNSTORE BITMAP FULLTEXT SPATIAL \
    CONSTRAINT ALGORITHM DEFINER SQL SECURITY INVOKER IGNORE ONLINE";

/// Reads the words between the verb and the name.
pub(crate) fn object(lexer: &mut Lexer<'_>) -> Object {
    while let Some(token) = lexer.next() {
        match token.kind {
            // As in ``DEFINER=`app`@`localhost` ``.
            TokenKind::Mark(b'=' | b'@' | b'.') => _ = lexer.next(),
            TokenKind::Mark(b'(' | b')') => {}
            _ if lexer.is(token, MODIFIERS) => {}
            _ if lexer.is(token, "TYPE") && lexer.is_before("BODY") => {}
            _ => {
                let known = OBJECTS.iter().find(|(words, _)| lexer.is(token, words));
                return known.map_or(Object::Other, |(_, object)| *object);
            }
        }
    }
    Object::Other
}

/// Follows a statement outside its brackets, to see where another starts.
pub(super) struct Boundary {
    head: Token,
    previous: Token,
    /// The statement is not whole until a `SELECT` or `VALUES` has come.
    awaits_query: bool,
    open_cases: usize,
}

/// After these a keyword goes on with the statement, as in `GRANT SELECT` or `UNION ALL SELECT`.
const LEADING_WORDS: &str = "\
    GRANT REVOKE DENY AUDIT NOAUDIT SHOW AS FOR BEFORE AFTER OF OR DO THEN INSTEAD ALSO UNION ALL \
    EXCEPT INTERSECT MINUS DISTINCT WITH BULK";
const DROPPED_OBJECTS: &str =
    "TABLE VIEW MATERIALIZED SCHEMA DATABASE SEQUENCE PROCEDURE PROC FUNCTION TRIGGER";
const TRANSACT_SQL_VERBS: &str =
    "BEGIN PRINT EXEC EXECUTE USE DECLARE UPDATE DELETE GRANT COMMIT RAISERROR TRUNCATE";

impl Boundary {
    pub(super) fn new(head: Token, lexer: Lexer<'_>) -> Self {
        let awaits_query = lexer.is(head, "INSERT REPLACE WITH EXPLAIN MERGE FROM");
        Self { head, previous: head, awaits_query, open_cases: 0 }
    }

    /// Whether another statement starts at the token, which `after` has just read.
    pub(super) fn is_at(&mut self, token: Token, after: Lexer<'_>) -> bool {
        let is_start = self.starts_another(token, after);
        if token.kind == TokenKind::Word {
            if after.is(token, "SELECT VALUES") {
                self.awaits_query = false;
            } else if after.is(token, "WITH") && after.is(self.previous, "AS") {
                self.awaits_query = true;
            } else if after.is(token, "CASE") {
                self.open_cases += 1;
            } else if after.is(token, "END") {
                self.open_cases = self.open_cases.saturating_sub(1);
            }
        }
        self.previous = token;
        is_start
    }

    fn starts_another(&self, token: Token, after: Lexer<'_>) -> bool {
        let is_transact_sql = after.dialect == Some(Dialect::Mssql);
        if token.kind != TokenKind::Word || !(token.starts_line || is_transact_sql) {
            return false;
        }
        let (is, is_head) = (|words| after.is(token, words), |words| after.is(self.head, words));
        let is_led = matches!(self.previous.kind, TokenKind::Mark(b',' | b'.' | b'='))
            || (self.previous.kind == TokenKind::Mark(b'@') && !token.starts_line)
            || (after.is(self.previous, LEADING_WORDS) && !is_head("ALTER SET"))
            || (after.is(self.previous, "ON")
                && is("UPDATE DELETE INSERT SELECT")
                && !is_head("SET"));
        if is_led || (is("SELECT") && after.is(self.previous, "AS UNION ALL EXCEPT INTERSECT")) {
            false
        } else if is("CREATE") {
            true
        } else if is("ALTER DROP") {
            after.is_before(DROPPED_OBJECTS) || (after.is_before("INDEX") && !is_head("ALTER"))
        } else if is("INSERT") {
            !self.awaits_query
        } else if is("SELECT") {
            // MySQL needs no `AS` in `CREATE TABLE … SELECT`.
            let may_go_on = is_head("CREATE") && after.dialect == Some(Dialect::Mysql);
            !self.awaits_query && !may_go_on
        } else if !is_transact_sql || self.awaits_query {
            false
        } else if is("SET") {
            !is_head("UPDATE ALTER MERGE WITH") && !after.is(self.previous, "UPDATE DELETE")
        } else if is("IF") {
            let mut ahead = after.map(|next| next.kind).skip(1);
            let is_clause = after.is(self.previous, "TABLE VIEW INDEX SCHEMA COLUMN");
            !is_clause
                && (!after.is_before("EXISTS") || ahead.next() == Some(TokenKind::Mark(b'(')))
        } else {
            is(TRANSACT_SQL_VERBS) || (is("END ELSE") && self.open_cases == 0)
        }
    }
}
