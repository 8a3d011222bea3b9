//! Tells a script's dialect by the first thing in it that only one database writes.
//!
//! The first sign wins because it is the most reliable: later, a string whose escapes were misread
//! may have turned rows into words.

use super::{Lexer, Token, TokenKind};
use crate::interchange::Dialect::{self, *};

/// How much of a text is searched.
const MOST_BYTES: usize = 1 << 20;

/// Comments that dump programs start with.
const BANNERS: [(&str, Dialect); 4] = [
    ("-- PostgreSQL database", Postgres),
    ("-- MySQL dump", Mysql),
    ("-- MariaDB dump", Mysql),
    ("-- phpMyAdmin", Mysql),
];

/// Words that start a statement.
const COMMANDS: [(&str, Dialect); 3] =
    [("PRAGMA", Sqlite), ("DELIMITER", Mysql), ("PROMPT REM SPOOL WHENEVER", Oracle)];

/// A word, and the word after it.
const PAIRS: [(&str, &str, Dialect); 11] = [
    ("SET", "search_path client_encoding standard_conforming_strings statement_timeout", Postgres),
    ("OWNER", "TO", Postgres),
    ("FROM", "stdin", Postgres),
    ("SET", "FOREIGN_KEY_CHECKS SQL_MODE", Mysql),
    ("LOCK UNLOCK", "TABLES", Mysql),
    ("SET", "ANSI_NULLS QUOTED_IDENTIFIER NOCOUNT IDENTITY_INSERT XACT_ABORT", Mssql),
    ("KEY UNIQUE", "CLUSTERED NONCLUSTERED", Mssql),
    ("SET", "DEFINE ECHO FEEDBACK SERVEROUTPUT", Oracle),
    ("SEGMENT", "CREATION", Oracle),
    ("WITHOUT", "ROWID", Sqlite),
    ("KEY", "AUTOINCREMENT", Sqlite),
];

/// Words that nobody gives to a table or a column.
const WORDS: [(&str, Dialect); 5] = [
    ("pg_catalog regclass", Postgres),
    ("AUTO_INCREMENT InnoDB MyISAM utf8mb4", Mysql),
    ("sp_rename NOLOCK NOCHECK", Mssql),
    ("VARCHAR2 NVARCHAR2 EDITIONABLE PCTFREE", Oracle),
    ("sqlite_sequence", Sqlite),
];

/// `None` if nothing tells. The texts are read in order, as one script.
pub(crate) fn detect(texts: &[&[u8]]) -> Option<Dialect> {
    let mut quotes = Quotes::default();
    let mut heads = texts.iter().map(|text| &text[..text.len().min(MOST_BYTES)]);
    heads.find_map(|head| first_sign(head, &mut quotes)).or(match quotes {
        // Only SQLite has all three, and MySQL takes what is in double quotes for a string.
        Quotes { brackets: true, .. } | Quotes { backticks: true, double: true, .. } => {
            Some(Sqlite)
        }
        Quotes { backticks: true, .. } => Some(Mysql),
        _ => None,
    })
}

/// The ways in which a text quotes names.
#[derive(Default)]
struct Quotes {
    backticks: bool,
    brackets: bool,
    double: bool,
}

fn first_sign(bytes: &[u8], quotes: &mut Quotes) -> Option<Dialect> {
    let (mut lexer, mut previous) = (Lexer::new(bytes, None), None::<Token>);
    while let Some(token) = lexer.next() {
        let comments = &bytes[previous.map_or(0, |before| before.span.end)..token.span.start];
        if let Some(dialect) = in_comments(comments).or_else(|| sign(token, previous, lexer)) {
            return Some(dialect);
        }
        match lexer.spelling(token)[0] {
            b'`' => quotes.backticks = true,
            b'"' => quotes.double = true,
            b'[' => quotes.brackets |= opens_name(previous, lexer),
            _ => {}
        }
        previous = Some(token);
    }
    in_comments(&bytes[previous.map_or(0, |last| last.span.end)..])
}

fn in_comments(comments: &[u8]) -> Option<Dialect> {
    let has = |text: &str| comments.windows(text.len()).any(|window| window == text.as_bytes());
    let is_versioned = |window: &[u8]| matches!(window, [b'/', b'*', b'!', b'0'..=b'9']);
    let banner = BANNERS.iter().find(|(text, _)| has(text)).map(|(_, dialect)| *dialect);
    banner.or_else(|| comments.windows(4).any(is_versioned).then_some(Mysql))
}

/// A `[` after one of these words, or after no word, starts a name and not an array's index.
fn opens_name(previous: Option<Token>, after: Lexer<'_>) -> bool {
    const BEFORE_NAMES: &str = "TABLE VIEW EXISTS FROM JOIN INTO SELECT USE COLUMN WHERE ON AS";
    let is_index = previous.is_some_and(|before| match before.kind {
        TokenKind::Mark(b'(' | b',' | b'.') => false,
        _ => !after.is(before, BEFORE_NAMES),
    });
    !is_index && after.peek().is_some_and(|next| next.kind == TokenKind::Word)
}

/// `after` stands just past the token.
fn sign(token: Token, previous: Option<Token>, after: Lexer<'_>) -> Option<Dialect> {
    let next = after.peek();
    let is_first = previous.is_none_or(|before| before.kind == TokenKind::Terminator);
    let ends_line = next.is_none_or(|next| next.starts_line);
    let next_kind = next.map(|next| next.kind);
    match token.kind {
        TokenKind::Mark(b'\\') if is_first => Some(Postgres),
        TokenKind::Mark(b'#') if is_first => Some(Mysql),
        TokenKind::Mark(b'/') if is_first && ends_line => Some(Oracle),
        TokenKind::Word if after.is(token, "GO") => {
            let is_before_statement = next.is_none()
                || after.is_before("CREATE ALTER DROP INSERT SELECT SET USE IF EXEC PRINT");
            (token.starts_line && ends_line && (is_first || is_before_statement)).then_some(Mssql)
        }
        TokenKind::Word if after.is(token, "dbo") => {
            matches!(next_kind, Some(TokenKind::Mark(b'.' | b']'))).then_some(Mssql)
        }
        TokenKind::Word => {
            let is_token = |words: &str| after.is(token, words);
            let command = COMMANDS.iter().find(|(words, _)| is_first && is_token(words));
            let word = command.or_else(|| WORDS.iter().find(|(words, _)| is_token(words)));
            word.map(|(_, dialect)| *dialect).or_else(|| {
                let mut pairs = PAIRS.iter();
                Some(pairs.find(|(first, second, _)| is_token(first) && after.is_before(second))?.2)
            })
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_sign_tells_and_else_the_quotes() {
        for (text, expected) in [
            ("CREATE TABLE t (a int[], go int, pragma text); SELECT a[b] FROM t", None),
            ("SELECT 'ENGINE=InnoDB' -- [dbo]\nFROM t", None),
            ("--\n-- PostgreSQL database dump\nCREATE TABLE `t` (a int)", Some(Postgres)),
            ("/*!40101 SET NAMES utf8 */;", Some(Mysql)),
            ("CREATE TABLE `t` (a int)", Some(Mysql)),
            ("CREATE TABLE `t` (a integer PRIMARY KEY AUTOINCREMENT)", Some(Sqlite)),
            ("CREATE TABLE [t] ([a] int)", Some(Sqlite)),
            ("CREATE TABLE [t] ([a] int)\ngo\n", Some(Mssql)),
            ("CREATE SEQUENCE s;\n/\n", Some(Oracle)),
        ] {
            assert_eq!(detect(&[text.as_bytes()]), expected, "{text}");
        }
    }
}
