//! Path queries: `a (b | c)*`.

use std::ops::Range;

use super::{Parsed, Parser};
use crate::support::thousands;
use crate::syntax::TokenKind::{self, *};
use crate::syntax::{Bounds, Diagnostic, Path, Span, Symbol, Token};

/// Brackets and stacked repeats nest at most this deep, so that no recursion overflows the stack.
const DEEPEST: usize = 200;
/// A query holds at most this many symbols once its counted repeats are written out.
const LARGEST: u32 = 1_000_000;

impl Parser<'_> {
    pub(super) fn whole_path(&mut self) -> Parsed<Path> {
        let path = self.union()?;
        if let Some(token) = self.cursor.peek() {
            return Err(self.unexpected(token));
        }
        Self::within_limits(path, self.found.span)
    }

    /// The path of an atom, after its `[`.
    pub(super) fn atom_path(&mut self, open: Token) -> Parsed<Path> {
        let path = self.union()?;
        self.close(open, CloseBracket)?;
        Self::within_limits(path, open.span.to(self.cursor.previous().span))
    }

    fn within_limits(path: Path, whole: Span) -> Parsed<Path> {
        if path.depth() > 3 * DEEPEST {
            return Err(too_deep(whole));
        }
        if path.expanded_size() > LARGEST.into() {
            return Err(too_large(whole));
        }
        Ok(path)
    }

    fn union(&mut self) -> Parsed<Path> {
        let mut alternatives = vec![self.sequence()?];
        // Any `+` that `repeats` has left is the textbook's union.
        while self.cursor.eat(Bar).or_else(|| self.cursor.eat(Plus)).is_some() {
            alternatives.push(self.sequence()?);
        }
        Ok(Path::union(alternatives))
    }

    fn sequence(&mut self) -> Parsed<Path> {
        let mut parts = Vec::new();
        loop {
            // In `01*` the star belongs to the `1` alone, as in the textbooks.
            let (first, mentions) = (parts.len(), self.found.mentions.len());
            let is_turned = self.turns(Caret);
            let last = self.operand(&mut parts)?;
            let own_mentions = mentions + parts.len() - first;
            let repeated = self.repeats(last, own_mentions)?;
            parts.push(repeated);
            if is_turned {
                let end =
                    if parts.len() - first > 1 { mentions + 1 } else { self.found.mentions.len() };
                parts[first] = parts[first].inverse();
                self.turn(mentions..end)?;
            }
            if self.cursor.eat(Dot).is_none() && !self.cursor.peek().is_some_and(starts_operand) {
                return Ok(Path::sequence(parts));
            }
        }
    }

    /// Reverses the mentions of a path that is inverted. Each inverse around another copies it
    /// anew.
    fn turn(&mut self, mentions: Range<usize>) -> Parsed<()> {
        self.turned += mentions.len();
        self.found.mentions[mentions].reverse();
        if self.turned > 2 * LARGEST as usize {
            let message = "inverses are nested too deep around so long a path";
            return Err(Diagnostic::error(
                self.cursor.previous().span,
                message,
                "drop those that cancel",
            ));
        }
        Ok(())
    }

    /// Reads a run of these signs for the inverse, and returns whether they leave one.
    pub(super) fn turns(&mut self, sign: TokenKind) -> bool {
        std::iter::from_fn(|| self.cursor.eat(sign)).count() % 2 == 1
    }

    /// A name that splits into several symbols puts all but the last into `parts`.
    fn operand(&mut self, parts: &mut Vec<Path>) -> Parsed<Path> {
        let Some(token) = self.cursor.peek().filter(|token| starts_operand(*token)) else {
            return Err(self.missing_operand());
        };
        self.cursor.position += 1;
        match (token.kind, token.span.of(self.text)) {
            (Name, "eps" | "ε" | "λ") => Ok(Path::Eps),
            (Name, "empty") | (EmptySet, _) => Ok(Path::Empty),
            (Name, "automaton") => self.listing(token),
            (OpenParen, _) => self.bracketed(token),
            _ => {
                let mentions = self.read_name(token)?;
                parts.extend(mentions.into_iter().map(Path::Symbol));
                Ok(parts.pop().expect("a name holds at least one symbol"))
            }
        }
    }

    pub(super) fn read_name(&mut self, token: Token) -> Parsed<Vec<Symbol>> {
        let mentions =
            self.vocabulary.read(token, self.text, self.side(), &mut self.found.diagnostics)?;
        let symbols = mentions.iter().map(|mention| mention.symbol.clone()).collect();
        self.found.mentions.extend(mentions);
        Ok(symbols)
    }

    fn bracketed(&mut self, open: Token) -> Parsed<Path> {
        if self.cursor.eat(CloseParen).is_some() {
            return Ok(Path::Eps);
        }
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(too_deep(open.span));
        }
        let inner = self.union()?;
        self.depth -= 1;
        self.close(open, CloseParen)?;
        Ok(inner)
    }

    pub(super) fn close(&mut self, open: Token, close: TokenKind) -> Parsed<()> {
        match (self.cursor.eat(close), self.cursor.peek()) {
            (Some(_), _) => Ok(()),
            (None, Some(token)) => Err(self.unexpected(token)),
            (None, None) => {
                let message = format!("this `{}` is never closed", open.span.of(self.text));
                let help = match close {
                    CloseParen => "add a `)`",
                    CloseBracket => "add a `]`",
                    _ => "add a `}`",
                };
                Err(Diagnostic::error(open.span, message, help))
            }
        }
    }

    /// The mentions from `first_mention` on are those of `path`.
    fn repeats(&mut self, mut path: Path, first_mention: usize) -> Parsed<Path> {
        let (mut stacked, mut is_turned) = (0, false);
        while let Some(token) = self.cursor.peek() {
            let bounds = match token.kind {
                InverseSuffix => {
                    is_turned ^= self.turns(InverseSuffix);
                    continue;
                }
                Star => Bounds::STAR,
                Question => Bounds::OPTIONAL,
                Plus if self.is_one_or_more(token)? => Bounds::PLUS,
                OpenBrace => self.bounds(token)?,
                _ => break,
            };
            self.cursor.position += usize::from(token.kind != OpenBrace);
            stacked += 1;
            if stacked > DEEPEST || (stacked > 1 && path.depth() > 3 * DEEPEST) {
                return Err(too_deep(token.span));
            }
            path = path.repeat(bounds);
        }
        if is_turned {
            self.turn(first_mention..self.found.mentions.len())?;
            return Ok(path.inverse());
        }
        Ok(path)
    }

    /// Tells `a+ b` from the textbook's `a + b`, by spacing.
    fn is_one_or_more(&self, plus: Token) -> Parsed<bool> {
        let next =
            self.cursor.tokens.get(self.cursor.position + 1).filter(|next| starts_operand(**next));
        let (previous, Some(next)) = (self.cursor.previous(), next) else { return Ok(true) };
        let space_before = previous.span.end < plus.span.start;
        let space_after = plus.span.end < next.span.start;
        if self.uses_bar && !space_before && !space_after {
            let spell =
                |token: Token| if token.is_name() { token.span.of(self.text) } else { "…" };
            let (left, right) = (spell(previous), spell(*next));
            let help = format!(
                "write `{left} | {right}` for a union, or `{left}+ {right}` for one or more"
            );
            return Err(Diagnostic::error(plus.span, "this `+` can be read in two ways", help));
        }
        Ok(space_after && !space_before)
    }

    fn bounds(&mut self, open: Token) -> Parsed<Bounds> {
        self.cursor.position += 1;
        let min = self.count()?;
        let has_comma = self.cursor.eat(Comma).is_some();
        let max = if has_comma { self.count()? } else { min };
        let has_count = min.or(max).is_some();
        if !has_count || self.cursor.eat(CloseBrace).is_none() {
            let span = open.span.to(self.cursor.peek().unwrap_or(self.cursor.previous()).span);
            let help = "write a count as `{2}`, `{2,}` or `{2,5}`";
            return Err(Diagnostic::error(span, "this is not a count", help));
        }
        match (min.unwrap_or(0), max) {
            (min, Some(max)) if min > max => Err(Diagnostic::error(
                open.span.to(self.cursor.previous().span),
                "the counts are in the wrong order",
                format!("did you mean `{{{max},{min}}}`?"),
            )),
            (min, max) => Ok(Bounds { min, max }),
        }
    }

    fn count(&mut self) -> Parsed<Option<u32>> {
        let is_number =
            |token: &Token| token.span.of(self.text).bytes().all(|b| b.is_ascii_digit());
        let Some(token) = self.cursor.peek().filter(is_number) else { return Ok(None) };
        self.cursor.position += 1;
        let count = token.span.of(self.text).parse().ok().filter(|count| *count <= LARGEST);
        count.map(Some).ok_or_else(|| too_large(token.span))
    }

    fn missing_operand(&self) -> Diagnostic {
        let help = "write a symbol, or `eps` for the empty word";
        let needs = |token: Token, place: &str| {
            let message = format!("`{}` needs a path {place} it", token.span.of(self.text));
            Diagnostic::error(token.span, message, help)
        };
        match self.cursor.peek() {
            None | Some(Token { kind: CloseParen | CloseBracket, .. })
                if self.cursor.position > 0 =>
            {
                needs(self.cursor.previous(), "after")
            }
            None => Diagnostic::error(Span::at(self.text.len()), "a query is missing here", help),
            Some(
                token @ Token {
                    kind: Bar | Plus | Star | Question | Dot | OpenBrace | InverseSuffix,
                    ..
                },
            ) => needs(token, "before"),
            Some(token) => self.unexpected(token),
        }
    }

    pub(super) fn unexpected(&self, token: Token) -> Diagnostic {
        let spelling = token.span.of(self.text);
        let out_of_place = || format!("`{}` cannot stand in a path", spelling.escape_debug());
        let (message, help) = match token.kind {
            Caret | InverseSuffix => (out_of_place(), "write an inverse as `^a`"),
            CloseParen | CloseBrace | CloseBracket => (
                format!("this `{spelling}` closes nothing"),
                "remove it, or add its opening bracket",
            ),
            Arrow => ("a mapping has one arrow".to_owned(), "give each mapping a line of its own"),
            Label => (out_of_place(), "a mapping's name goes at the start of its line"),
            Comma | Semicolon => {
                (out_of_place(), "write `a b` for a sequence, `a | b` for a union")
            }
            OpenBracket => (out_of_place(), "group with `(` and `)`"),
            String => (out_of_place(), "a name with spaces goes in angle brackets: `<a b>`"),
            _ if spelling == "!" => (
                "negated symbols are not supported".to_owned(),
                "list the symbols that are allowed",
            ),
            _ if matches!(spelling, "-" | "~" | "=" | ">") => (out_of_place(), "the arrow is `~>`"),
            _ => (out_of_place(), "remove it, or put the whole name in angle brackets: `<a$b>`"),
        };
        self.misread(token).unwrap_or_else(|| Diagnostic::error(token.span, message, help))
    }
}

fn starts_operand(token: Token) -> bool {
    matches!(token.kind, Name | Quoted | OpenParen | Caret | EmptySet)
}

fn too_deep(span: Span) -> Diagnostic {
    let message = format!("the query is nested more than {DEEPEST} deep");
    Diagnostic::error(span, message, "drop the brackets and repeats that it does not need")
}

fn too_large(span: Span) -> Diagnostic {
    let limit = thousands(LARGEST as usize);
    let message = format!("written out, the query would hold more than {limit} symbols");
    Diagnostic::error(span, message, "use smaller counts")
}
