//! Text to tokens. It never fails: what it cannot read becomes a token for the parser to report.

use super::typography::{composed, is_invisible, plain};
use super::{Diagnostic, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    /// `knows`, `wdt:P31`, `0`, `eps`.
    Name,
    /// `<http://x.org/p>`.
    Quoted,
    /// `<` without its `>`, up to the end of the line.
    UnclosedQuote,
    /// `"text"`.
    String,
    /// `"` without its partner, up to the end of the line.
    UnclosedString,
    /// A name and its colon, as in `pairs: `.
    Label,
    OpenParen,
    CloseParen,
    OpenBrace,
    CloseBrace,
    OpenBracket,
    CloseBracket,
    /// `|` or `∪`.
    Bar,
    Plus,
    Star,
    Question,
    Caret,
    /// `^-` or `⁻`.
    InverseSuffix,
    /// `.`, `/` or `·`.
    Dot,
    Comma,
    /// `∧` or `&`.
    And,
    Semicolon,
    Equals,
    /// `~>`, `⇝` or `↝`.
    Arrow,
    /// `:-`, `←`, or `<-` after a rule's head.
    If,
    /// `∅`.
    EmptySet,
    Comment,
    LineEnd,
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Token {
    pub kind: TokenKind,
    pub span: Span,
}

impl Token {
    pub(crate) fn is_layout(&self) -> bool {
        matches!(self.kind, TokenKind::Comment | TokenKind::LineEnd)
    }

    /// An error if it is a name or a string that runs to the end of its line.
    pub(super) fn unclosed(&self) -> Option<Diagnostic> {
        let (message, help) = match self.kind {
            TokenKind::UnclosedQuote => ("this `<` is never closed", "end the name with `>`"),
            TokenKind::UnclosedString => ("this string is never closed", "end it with `\"`"),
            _ => return None,
        };
        Some(Diagnostic::error(self.span, message, help))
    }

    pub(crate) fn is_name(&self) -> bool {
        matches!(self.kind, TokenKind::Name | TokenKind::Quoted)
    }
}

/// Every token of `text`, with comments and line ends but without spaces.
pub(crate) fn tokens(text: &str) -> impl Iterator<Item = Token> + '_ {
    let mut offset = 0;
    let mut previous = TokenKind::LineEnd;
    std::iter::from_fn(move || {
        let rest = text[offset..].trim_start_matches(is_invisible);
        let splits_a_name = previous == TokenKind::Name && rest.starts_with(is_name_character);
        let rest = if splits_a_name { &text[offset..] } else { rest.trim_start_matches(is_space) };
        let start = text.len() - rest.len();
        let (kind, length) = first_token(rest, previous)?;
        (offset, previous) = (start + length, kind);
        Some(Token { kind, span: Span::new(start, offset) })
    })
}

/// Whether the lexer reads all of `text` as one name.
pub(super) fn is_bare_name(text: &str) -> bool {
    first_token(text, TokenKind::LineEnd) == Some((TokenKind::Name, text.len()))
}

/// What stands between the brackets of a [`TokenKind::Quoted`], or the quotes of a string.
pub(super) fn unquote(quoted: &str) -> String {
    let mut characters = quoted.chars();
    characters.next();
    characters.next_back();
    let unescaped = || match characters.next()? {
        '\\' => characters.next(),
        plain => Some(plain),
    };
    composed(&std::iter::from_fn(unescaped).collect::<String>()).into_owned()
}

fn first_token(text: &str, previous: TokenKind) -> Option<(TokenKind, usize)> {
    use TokenKind::*;
    let mut characters = text.chars();
    let first = characters.next()?;
    let second = characters.next();
    let both = first.len_utf8() + second.map_or(0, char::len_utf8);
    let kind = match (plain(first), second.map(plain)) {
        ('\r', Some('\n')) => return Some((LineEnd, both)),
        ('~', Some('>')) => return Some((Arrow, both)),
        (':', Some('-')) => return Some((If, both)),
        ('<', Some('-')) if previous == CloseParen && is_rule_arrow(text) => {
            return Some((If, both));
        }
        ('^', Some('-')) => return Some((InverseSuffix, both)),
        ('#', _) => return Some((Comment, line_length(text))),
        ('<', _) => return Some(delimited(text, |own| own == '>', Quoted, UnclosedQuote)),
        ('"', _) => {
            // Between plain quotes, curly ones are text.
            let closes = |own| own == '"' || (first != '"' && plain(own) == '"');
            return Some(delimited(text, closes, String, UnclosedString));
        }
        ('\r' | '\n', _) => LineEnd,
        ('(', _) => OpenParen,
        (')', _) => CloseParen,
        ('{', _) => OpenBrace,
        ('}', _) => CloseBrace,
        ('[', _) => OpenBracket,
        (']', _) => CloseBracket,
        ('|' | '∪', _) => Bar,
        ('+', _) => Plus,
        ('*', _) => Star,
        ('?', _) => Question,
        ('^', _) => Caret,
        ('⁻', _) => InverseSuffix,
        ('.' | '/' | '·', _) => Dot,
        (',', _) => Comma,
        ('∧' | '&', _) => And,
        (';', _) => Semicolon,
        ('=', _) => Equals,
        ('⇝' | '↝', _) => Arrow,
        ('←', _) => If,
        ('∅', _) => EmptySet,
        _ if first == ':' || is_name_character(first) => return Some(name(text)),
        _ => Unknown,
    };
    Some((kind, first.len_utf8()))
}

/// `<-` opens a name instead when a `>` closes it before any space or bracket, as in `(a) <-x>`.
fn is_rule_arrow(text: &str) -> bool {
    text.chars().find(|own| own.is_whitespace() || "([>".contains(*own)) != Some('>')
}

fn name(text: &str) -> (TokenKind, usize) {
    let mut characters = text.char_indices().peekable();
    while let Some((offset, character)) = characters.next() {
        let next = characters.peek().map(|&(_, next)| next);
        match character {
            _ if is_name_character(character) => {}
            '-' | ':' if next.is_some_and(is_name_character) => {}
            ':' if next.is_none_or(|next| next.is_whitespace() || next == '<') => {
                return (TokenKind::Label, offset + 1);
            }
            _ if offset == 0 => return (TokenKind::Unknown, 1),
            _ => return (TokenKind::Name, offset),
        }
    }
    (TokenKind::Name, text.len())
}

fn delimited(
    text: &str,
    closes: impl Fn(char) -> bool,
    closed: TokenKind,
    open: TokenKind,
) -> (TokenKind, usize) {
    let mut is_escaped = false;
    for (offset, character) in text.char_indices().skip(1) {
        match character {
            '\r' | '\n' => return (open, offset),
            _ if closes(character) && !is_escaped => {
                return (closed, offset + character.len_utf8());
            }
            _ => is_escaped = character == '\\' && !is_escaped,
        }
    }
    (open, text.len())
}

fn line_length(text: &str) -> usize {
    text.find(['\r', '\n']).unwrap_or(text.len())
}

fn is_name_character(character: char) -> bool {
    unicode_ident::is_xid_continue(character) && !matches!(plain(character), '·' | '^' | ' ')
}

fn is_space(character: char) -> bool {
    plain(character).is_whitespace() && !matches!(character, '\r' | '\n')
}
