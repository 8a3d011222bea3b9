//! Steps through the tokens of one statement, or of a part of one.

use super::name::Name;
use super::script::{Token, TokenKind, is_among};
use crate::interchange::import::Read;
use crate::syntax::{Diagnostic, Span};

/// Copying one is the way to look ahead. Keywords are given in one string, with spaces between.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    text: &'a str,
    tokens: &'a [Token],
    /// Where something is missing, once the tokens have run out.
    end: usize,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a str, tokens: &'a [Token]) -> Self {
        Self { text, tokens, end: tokens.last().map_or(0, |last| last.span.end) }
    }

    pub(super) fn tokens(self) -> &'a [Token] {
        self.tokens
    }

    pub(super) fn is_done(self) -> bool {
        self.tokens.is_empty()
    }

    /// Of all that is left.
    pub(super) fn span(self) -> Span {
        self.tokens
            .first()
            .map_or(Span::at(self.end), |first| Span::new(first.span.start, self.end))
    }

    /// Of the next token.
    pub(super) fn place(self) -> Span {
        self.tokens.first().map_or(Span::at(self.end), |next| next.span)
    }

    /// All that is left, as it is written.
    pub(super) fn written(self) -> &'a str {
        self.span().of(self.text)
    }

    /// The next token as it is written.
    pub(super) fn spelling(self) -> &'a str {
        self.place().of(self.text)
    }

    pub(super) fn kind(self) -> Option<TokenKind> {
        self.tokens.first().map(|next| next.kind)
    }

    /// Whether one of the `words` is next.
    pub(super) fn is(self, words: &str) -> bool {
        self.kind() == Some(TokenKind::Word) && is_among(self.spelling().as_bytes(), words)
    }

    pub(super) fn is_mark(self, mark: u8) -> bool {
        self.kind() == Some(TokenKind::Mark(mark))
    }

    /// Whether all the words of the `phrase` are next.
    pub(super) fn starts_with(mut self, phrase: &str) -> bool {
        self.eat(phrase)
    }

    /// Whether the phrase stands anywhere outside brackets.
    pub(super) fn contains(self, phrase: &str) -> bool {
        self.places().any(|place| place.starts_with(phrase))
    }

    /// The cursor at each token that is outside brackets.
    pub(super) fn places(self) -> impl Iterator<Item = Self> {
        let all = std::iter::successors(Some(self), |place| Some(place.after()));
        all.take_while(|place| !place.is_done())
    }

    /// Past the next token, or past the whole of the brackets that it opens.
    pub(super) fn after(mut self) -> Self {
        self.skip();
        self
    }

    pub(super) fn skip(&mut self) {
        // The members of `STRUCT<a int, b int>` go with it.
        let has_members = self.is("STRUCT MAP ARRAY")
            && self.tokens.get(1).is_some_and(|next| next.kind == TokenKind::Mark(b'<'));
        self.tokens = &self.tokens[usize::from(has_members)..];
        let mut depth = 0_usize;
        let closes = |token: &Token| {
            match token.kind {
                TokenKind::Mark(b'<') if has_members => depth += 1,
                TokenKind::Mark(b'>') if has_members => depth = depth.saturating_sub(1),
                TokenKind::Mark(b'(' | b'[') => depth += 1,
                TokenKind::Mark(b')' | b']') => depth = depth.saturating_sub(1),
                _ => {}
            }
            depth == 0
        };
        let last = self.tokens.iter().position(closes);
        self.tokens = last.map_or(&[], |last| &self.tokens[last + 1..]);
    }

    /// The tokens from here to a cursor that is further on.
    pub(super) fn until(self, later: Self) -> Self {
        let tokens = &self.tokens[..self.tokens.len() - later.tokens.len()];
        let end = tokens.last().map_or(later.place().start, |last| last.span.end);
        Self { tokens, end, ..self }
    }

    /// Takes all the words of the `phrase`, or none.
    pub(super) fn eat(&mut self, phrase: &str) -> bool {
        let mut ahead = *self;
        let is_there = phrase.split(' ').all(|word| ahead.eat_any(word));
        if is_there {
            *self = ahead;
        }
        is_there
    }

    /// Takes one of the `words`.
    pub(super) fn eat_any(&mut self, words: &str) -> bool {
        let is_there = self.is(words);
        self.tokens = &self.tokens[usize::from(is_there)..];
        is_there
    }

    pub(super) fn eat_mark(&mut self, mark: u8) -> bool {
        let is_there = self.is_mark(mark);
        self.tokens = &self.tokens[usize::from(is_there)..];
        is_there
    }

    pub(super) fn expected(self, wanted: &str) -> Diagnostic {
        Diagnostic::error(self.place(), "this is not valid SQL", format!("write {wanted} here"))
    }

    /// Takes a pair of round brackets, and gives what is between them.
    pub(super) fn brackets(&mut self) -> Read<Self> {
        let start = *self;
        if !self.is_mark(b'(') {
            return Err(self.expected("a `(`"));
        }
        self.skip();
        let tokens = start.until(*self).tokens;
        let count =
            |mark| tokens.iter().filter(|token| token.kind == TokenKind::Mark(mark)).count();
        match tokens {
            [_, inner @ .., close] if count(b'(') == count(b')') && count(b'[') == count(b']') => {
                Ok(Self { tokens: inner, end: close.span.start, ..start })
            }
            _ => Err(Diagnostic::error(start.place(), "this `(` is never closed", "add a `)`")),
        }
    }

    /// The parts between its commas, less empty ones.
    pub(super) fn items(self) -> Vec<Self> {
        let (mut items, mut start) = (Vec::new(), self);
        for comma in self.places().filter(|place| place.is_mark(b',')) {
            items.push(start.until(comma));
            start = comma.after();
        }
        items.push(start);
        items.retain(|item| !item.is_done());
        items
    }

    /// Takes a name: in lower case, unless it has quotes. SQLite takes a string for one too.
    pub(super) fn word(&mut self) -> Read<String> {
        let written = self.spelling();
        let is_in_name = |letter| unicode_ident::is_xid_continue(letter) || "$#".contains(letter);
        let word = match self.kind() {
            Some(TokenKind::Word) if written.chars().all(is_in_name) => written.to_lowercase(),
            Some(TokenKind::QuotedName) => unquoted(written),
            Some(TokenKind::String) if written.ends_with('\'') => {
                unquoted(written.trim_start_matches(char::is_alphabetic))
            }
            _ => return Err(self.expected("a name")),
        };
        if word.is_empty() || word.contains(char::is_control) {
            return Err(self.expected("a name that is not empty and has no control character"));
        }
        self.skip();
        Ok(word)
    }

    /// Takes a name with those of its schema and database.
    pub(super) fn name(&mut self) -> Read<Name> {
        let (start, mut parts) = (*self, vec![self.word()?]);
        while self.eat_mark(b'.') {
            // SQL Server's `shop..orders` leaves out the default schema.
            parts.push(if self.is_mark(b'.') { "dbo".to_owned() } else { self.word()? });
        }
        Ok(Name::new(&parts.join("."), start.until(*self).span()))
    }

    /// Takes `(a, b)`. What follows each name is ignored.
    pub(super) fn words_in_brackets(&mut self) -> Read<Vec<String>> {
        self.brackets()?.items().iter_mut().map(Self::word).collect()
    }
}

fn unquoted(written: &str) -> String {
    let (inner, close) = written[1..].split_at(written.len() - 2);
    inner.replace(&close.repeat(2), close)
}
