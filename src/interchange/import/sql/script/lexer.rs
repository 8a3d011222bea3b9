//! Tells words from strings and comments, by the rules of a dialect.

use crate::interchange::Dialect;
use crate::syntax::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    Word,
    QuotedName,
    String,
    Number,
    Mark(u8),
    /// `~>`.
    Arrow,
    /// `;`, or what `DELIMITER` has put in its place.
    Terminator,
    /// The rest of the text, after a quote or a comment that never ends.
    Unclosed,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub kind: TokenKind,
    pub span: Span,
    pub starts_line: bool,
}

/// Copying one is the way to look ahead.
#[derive(Clone, Copy)]
pub(crate) struct Lexer<'a> {
    pub bytes: &'a [u8],
    pub position: usize,
    /// `None` reads what all dialects agree on.
    pub dialect: Option<Dialect>,
    pub terminator: &'a [u8],
    pub has_backslash_escapes: bool,
}

/// Whether `word`, in any case, is one of the space-separated `words`.
pub(crate) fn is_among(word: &[u8], words: &str) -> bool {
    words.as_bytes().split(|byte| *byte == b' ').any(|known| known.eq_ignore_ascii_case(word))
}

impl<'a> Lexer<'a> {
    pub(crate) fn new(bytes: &'a [u8], dialect: Option<Dialect>) -> Self {
        let has_backslash_escapes = dialect == Some(Dialect::Mysql);
        Self { bytes, position: 0, dialect, terminator: b";", has_backslash_escapes }
    }

    /// The same rules, for the tokens of `span` only.
    pub(crate) fn within(self, span: Span) -> Self {
        Self { bytes: &self.bytes[..span.end], position: span.start, ..self }
    }

    pub(crate) fn spelling(&self, token: Token) -> &'a [u8] {
        &self.bytes[token.span.range()]
    }

    /// Whether the token is one of the space-separated `words`, without quotes.
    pub(crate) fn is(&self, token: Token, words: &str) -> bool {
        token.kind == TokenKind::Word && is_among(self.spelling(token), words)
    }

    pub(crate) fn peek(mut self) -> Option<Token> {
        self.next()
    }

    pub(crate) fn is_before(self, words: &str) -> bool {
        self.peek().is_some_and(|next| self.is(next, words))
    }

    /// Where the line ends that the lexer is in.
    pub(crate) fn line_end(&self) -> usize {
        let length = self.rest().iter().position(|byte| matches!(byte, b'\n' | b'\r'));
        length.map_or(self.bytes.len(), |length| self.position + length)
    }

    fn rest(&self) -> &'a [u8] {
        &self.bytes[self.position..]
    }

    fn speaks(&self, dialect: Dialect) -> bool {
        self.dialect == Some(dialect)
    }

    /// The length of the space or the comment that comes next, unless the comment never ends.
    fn trivia(&self) -> Option<usize> {
        let rest = self.rest();
        let is_mysql = self.speaks(Dialect::Mysql);
        Some(match rest {
            [b' ' | b'\t'..=b'\r' | 0x1a, ..] => 1,
            // A no-break space, and the byte-order mark of a file that was appended to another.
            [0xc2, 0xa0, ..] => 2,
            [0xef, 0xbb, 0xbf, ..] => 3,
            [b'-', b'-', ..] => self.line_end() - self.position,
            [b'#', ..] if is_mysql => self.line_end() - self.position,
            // MySQL runs what stands in `/*!50001 … */`.
            [b'/', b'*', b'!', version @ ..] if is_mysql => {
                3 + version.iter().take_while(|byte| byte.is_ascii_digit()).count()
            }
            [b'*', b'/', after @ ..] if is_mysql && !after.starts_with(b"*") => 2,
            [b'/', b'*', ..] => return self.block_comment(),
            _ => 0,
        })
    }

    fn block_comment(&self) -> Option<usize> {
        let nests =
            !matches!(self.dialect, Some(Dialect::Mysql | Dialect::Sqlite | Dialect::Oracle));
        let (rest, mut depth, mut length) = (self.rest(), 1, 2);
        while depth > 0 {
            match rest.get(length..length + 2)? {
                b"*/" => (depth, length) = (depth - 1, length + 2),
                b"/*" if nests => (depth, length) = (depth + 1, length + 2),
                _ => length += 1,
            }
        }
        Some(length)
    }

    /// Up to the `close` that is not doubled. The text starts after `opening` bytes.
    fn quoted(&self, opening: usize, close: u8, has_escapes: bool) -> Option<usize> {
        let (rest, mut length) = (self.rest(), opening);
        let is_special = |byte: &u8| *byte == close || (has_escapes && *byte == b'\\');
        loop {
            length += rest.get(length..)?.iter().position(is_special)?;
            if rest[length] == close && rest.get(length + 1) != Some(&close) {
                return Some(length + 1);
            }
            length += 2;
        }
    }

    /// Up to the first `close` after `opening` bytes.
    fn fenced(&self, opening: usize, close: &[u8]) -> Option<usize> {
        let mut windows = self.rest()[opening..].windows(close.len());
        Some(opening + windows.position(|window| window == close)? + close.len())
    }

    /// `$$` or `$body$`, which starts a string in PostgreSQL.
    fn dollar_tag(&self) -> Option<&'a [u8]> {
        let rest = self.rest();
        let is_in_tag = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'_';
        let length = 2 + rest[1..].iter().take_while(is_in_tag).count();
        let has_tags = matches!(self.dialect, None | Some(Dialect::Postgres | Dialect::Duckdb));
        rest.get(..length).filter(|tag| has_tags && tag.ends_with(b"$") && !tag[1].is_ascii_digit())
    }

    fn word(&self) -> usize {
        let rest = self.rest();
        let goes_on = |length: &usize| match rest[*length..] {
            [0xc2, 0xa0, ..] | [] => false,
            [b'$', ..] => !rest[*length..].starts_with(self.terminator),
            [b'#', ..] => matches!(self.dialect, Some(Dialect::Mssql | Dialect::Oracle)),
            [byte, ..] => byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii(),
        };
        1 + (1..).take_while(goes_on).count()
    }

    /// The next token's kind, and its length unless it never ends.
    fn measure(&self) -> Option<(TokenKind, Option<usize>)> {
        use TokenKind::*;
        let (rest, escapes) = (self.rest(), self.has_backslash_escapes);
        let has_brackets = matches!(self.dialect, Some(Dialect::Mssql | Dialect::Sqlite));
        let has_e_strings =
            matches!(self.dialect, None | Some(Dialect::Postgres | Dialect::Duckdb));
        Some(match *rest {
            [] => return None,
            [first, ..] if first == self.terminator[0] && rest.starts_with(self.terminator) => {
                (Terminator, Some(self.terminator.len()))
            }
            [b'\'', ..] => (String, self.quoted(1, b'\'', escapes)),
            [b'n' | b'N', b'\'', ..] => (String, self.quoted(2, b'\'', escapes)),
            [b'e' | b'E', b'\'', ..] if has_e_strings => (String, self.quoted(2, b'\'', true)),
            [b'q' | b'Q', b'\'', open, ..] if self.speaks(Dialect::Oracle) => {
                let pairs = [*b"[]", *b"()", *b"{}", *b"<>"];
                let close = pairs.iter().find(|pair| pair[0] == open).map_or(open, |pair| pair[1]);
                (String, self.fenced(3, &[close, b'\'']))
            }
            [b'"', ..] => (QuotedName, self.quoted(1, b'"', self.speaks(Dialect::Mysql))),
            [b'`', ..] => (QuotedName, self.quoted(1, b'`', false)),
            [b'[', ..] if has_brackets => (QuotedName, self.quoted(1, b']', false)),
            [b'$', ..] if let Some(tag) = self.dollar_tag() => {
                (String, self.fenced(tag.len(), tag))
            }
            [b'/', b'*', ..] => (Unclosed, None),
            [b'~', b'>', ..] => (Arrow, Some(2)),
            [b'0'..=b'9', ..] => {
                let length = self.word();
                let is_number = rest[..length].iter().all(u8::is_ascii_digit);
                (if is_number { Number } else { Word }, Some(length))
            }
            [b'#', ..] if self.speaks(Dialect::Mssql) => (Word, Some(self.word())),
            [b'a'..=b'z' | b'A'..=b'Z' | b'_' | 0x80.., ..] => (Word, Some(self.word())),
            [mark, ..] => (Mark(mark), Some(1)),
        })
    }
}

impl Iterator for Lexer<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        let mut starts_line = self.position == 0;
        while let Some(length @ 1..) = self.trivia() {
            starts_line |= matches!(self.bytes[self.position], b'\n' | b'\r');
            self.position += length;
        }
        let (start, (kind, length)) = (self.position, self.measure()?);
        self.position = length.map_or(self.bytes.len(), |length| start + length);
        let kind = if length.is_some() { kind } else { TokenKind::Unclosed };
        Some(Token { kind, span: Span::new(start, self.position), starts_line })
    }
}
