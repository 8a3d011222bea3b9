//! `automaton { start p; accept q; p a q }`.

use std::sync::Arc;

use indexmap::IndexSet;

use super::{Parsed, Parser};
use crate::syntax::TokenKind::{
    Caret, CloseBrace, Comma, InverseSuffix, Name, OpenBrace, Semicolon,
};
use crate::syntax::{Diagnostic, Listing, ListingMove, Path, Token};

const EXAMPLE: &str = "write it as `automaton { start p; accept q; p a q }`";

impl Parser<'_> {
    pub(super) fn listing(&mut self, keyword: Token) -> Parsed<Path> {
        let Some(open) = self.cursor.eat(OpenBrace) else {
            let help = format!("{EXAMPLE}; a symbol of this name is `<automaton>`");
            return Err(Diagnostic::error(keyword.span, "`automaton` needs a body", help));
        };
        let mut listing = Listing::default();
        let mut states = IndexSet::new();
        loop {
            while self.cursor.eat(Semicolon).is_some() {}
            let (clause, is_turned) = self.clause();
            if clause.is_empty() {
                break;
            }
            self.add_clause(&clause, is_turned, &mut listing, &mut states)?;
        }
        self.close(open, CloseBrace)?;
        if listing.start.is_empty() {
            return Err(Diagnostic::error(
                keyword.span,
                "this automaton has no start state",
                EXAMPLE,
            ));
        }
        listing.names = states.into_iter().collect();
        Ok(Path::Automaton(Arc::new(listing)))
    }

    /// The names up to the next `;` or line end, and whether the second is an inverse.
    fn clause(&mut self) -> (Vec<Token>, bool) {
        let (mut names, mut is_turned) = (Vec::<Token>::new(), false);
        while let Some(token) = self.cursor.peek().filter(Token::is_name) {
            let gap = &self.text[self.cursor.previous().span.end..token.span.start];
            if !names.is_empty()
                && gap.contains(['\r', '\n'])
                && self.cursor.previous().kind != Comma
            {
                break;
            }
            names.push(token);
            self.cursor.position += 1;
            if !matches!(names[0].span.of(self.text), "start" | "accept") && names.len() <= 2 {
                is_turned ^= self.turns([Caret, InverseSuffix][names.len() - 1]);
            }
            self.cursor.eat(Comma);
        }
        (names, is_turned)
    }

    fn add_clause(
        &mut self,
        clause: &[Token],
        is_turned: bool,
        listing: &mut Listing,
        states: &mut IndexSet<String>,
    ) -> Parsed<()> {
        let (text, vocabulary) = (self.text, self.vocabulary);
        let mut state = |token: &Token| {
            let spelling = token.span.of(text);
            if matches!(spelling, "start" | "accept") {
                let help = format!("a state of this name is `<{spelling}>`");
                return Err(Diagnostic::error(
                    token.span,
                    format!("`{spelling}` starts a list of states"),
                    help,
                ));
            }
            let name = vocabulary.symbol(*token, text)?.to_string();
            Ok(states
                .insert_full(if matches!(&*name, "start" | "accept") {
                    format!("<{name}>")
                } else {
                    name
                })
                .0)
        };
        let first = clause[0].span.of(text);
        let keyword = ["start", "accept"]
            .into_iter()
            .find(|own| *own != first && own.eq_ignore_ascii_case(first));
        self.found.diagnostics.extend(keyword.map(|keyword| {
            let help =
                format!("write `{keyword}` for a list of states, or `<{first}>` for a state");
            Diagnostic::warning(clause[0].span, format!("`{first}` is a state here"), help)
        }));
        match (first, clause) {
            ("start", [_, names @ ..]) => {
                listing.start.extend(names.iter().map(state).collect::<Parsed<Vec<_>>>()?)
            }
            ("accept", [_, names @ ..]) => {
                listing.accept.extend(names.iter().map(state).collect::<Parsed<Vec<_>>>()?)
            }
            (_, [from, label, to]) => {
                let symbol = match (label.kind, label.span.of(text)) {
                    (Name, "eps" | "ε" | "λ") => None,
                    (Name, "empty" | "automaton") => return Err(not_one_symbol(*label)),
                    _ => match &self.read_name(*label)?[..] {
                        [symbol] => Some(if is_turned { symbol.inverse() } else { symbol.clone() }),
                        _ => return Err(not_one_symbol(*label)),
                    },
                };
                listing.moves.push(ListingMove { from: state(from)?, symbol, to: state(to)? });
            }
            _ => {
                let is_cut_short =
                    |next: &Token| !next.is_name() && !matches!(next.kind, Semicolon | CloseBrace);
                if let Some(next) = self.cursor.peek().filter(is_cut_short) {
                    return Err(self.unexpected(next));
                }
                let span = clause[0].span.to(self.cursor.previous().span);
                return Err(Diagnostic::error(
                    span,
                    "a move is a state, a symbol and a state",
                    EXAMPLE,
                ));
            }
        }
        Ok(())
    }
}

fn not_one_symbol(label: Token) -> Diagnostic {
    Diagnostic::error(
        label.span,
        "a move reads one symbol, or `eps`",
        "give each symbol its own move",
    )
}
