//! Colours text: symbols by their role, and the words of directives and SQL.

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::text::{LONGEST, join, wrap};
use super::theme::{Ink, Theme};
use crate::engine::Problem;
use crate::interchange::export::sql;
use crate::syntax::{self, Symbol, Token, TokenKind, Union, tokens};

#[derive(Clone, Copy)]
pub(super) struct Paint<'a> {
    pub theme: &'a Theme,
    pub problem: &'a Problem,
}

impl Paint<'_> {
    pub(super) fn ink(self, ink: Ink, text: impl Into<String>) -> Span<'static> {
        Span::styled(text.into(), self.theme.style(ink))
    }

    pub(super) fn symbol_style(self, symbol: &Symbol) -> Style {
        self.theme.style(if self.problem.is_source(symbol) { Ink::Source } else { Ink::Target })
    }

    /// The style of each token of a query or a directive that has one.
    pub(super) fn token_styles(self, text: &str) -> impl Iterator<Item = (Token, Style)> {
        let mut is_counting = false;
        let (mut previous, mut depth) = ("", 0_usize);
        tokens(text).filter_map(move |token| {
            let spelling = token.span.of(text);
            match token.kind {
                TokenKind::OpenBrace => is_counting = previous != "automaton",
                TokenKind::CloseBrace => is_counting = false,
                TokenKind::OpenParen => depth += 1,
                TokenKind::CloseParen => depth = depth.saturating_sub(1),
                _ => {}
            }
            previous = spelling;
            let style = match (token.kind, spelling) {
                (TokenKind::Comment, _) | (_, "eps" | "ε" | "λ" | "empty" | "∅") => {
                    self.theme.style(Ink::Faint)
                }
                (_, "true" | "false") if self.problem.is_relational() => {
                    self.theme.style(Ink::Faint)
                }
                // Terms and the heads of queries stay plain, so that the relations stand out.
                _ if self.problem.is_relational() => {
                    let symbol = self
                        .problem
                        .vocabulary
                        .symbol(Some(token).filter(Token::is_name)?, text)
                        .ok()?;
                    let is_known = self.problem.arities.contains_key(&symbol)
                        || self.problem.vocabulary.role(&symbol).is_some();
                    (is_known && depth == 0).then(|| self.symbol_style(&symbol))?
                }
                (_, "automaton") => self.theme.style(Ink::Keyword),
                _ if token.is_name() && !is_counting => {
                    self.symbol_style(&self.problem.vocabulary.symbol(token, text).ok()?)
                }
                _ => return None,
            };
            Some((token, style))
        })
    }

    /// The styles of a `table`, `key` or `foreign` line: its keyword, its tables and its types.
    pub(super) fn schema_styles(self, text: &str) -> impl Iterator<Item = (syntax::Span, Style)> {
        let (mut depth, mut is_in_type) = (0_usize, false);
        tokens(text).enumerate().filter_map(move |(index, token)| {
            match token.kind {
                TokenKind::OpenParen => depth += 1,
                TokenKind::CloseParen => depth = depth.saturating_sub(1),
                _ => {}
            }
            is_in_type &= depth > 1 || (depth == 1 && token.kind != TokenKind::Comma);
            let style = match token.kind {
                _ if index == 0 => self.theme.style(Ink::Keyword),
                TokenKind::Label => {
                    is_in_type = true;
                    return None;
                }
                kind if is_in_type || kind == TokenKind::Comment => self.theme.style(Ink::Faint),
                _ if depth == 0 && token.is_name() => {
                    self.symbol_style(&self.problem.vocabulary.symbol(token, text).ok()?)
                }
                _ => return None,
            };
            Some((token.span, style))
        })
    }

    /// The styles of SQL: the words that shape a query, and the file's tables.
    pub(super) fn sql_styles(self, text: &str) -> impl Iterator<Item = (syntax::Span, Style)> {
        const KEYWORDS: &str = "all and as by create cross distinct exists foreign from in inner insert \
                                into is join key not null on or primary references select table \
                                union unique using view where with";
        let mut is_after_dot = false;
        tokens(text).filter_map(move |token| {
            let is_column = std::mem::replace(&mut is_after_dot, token.kind == TokenKind::Dot);
            let word = Some(token.span.of(text)).filter(|_| token.is_name() && !is_column)?;
            if KEYWORDS.split(' ').any(|keyword| keyword.eq_ignore_ascii_case(word)) {
                return Some((token.span, self.theme.style(Ink::Keyword)));
            }
            let symbol = self.problem.vocabulary.symbol(token, text).ok()?;
            self.problem
                .arities
                .contains_key(&symbol)
                .then(|| (token.span, self.symbol_style(&symbol)))
        })
    }

    /// A query, a word or a symbol.
    pub(super) fn code(self, text: &str) -> Line<'static> {
        styled(text, |text| self.token_styles(text).map(|(token, style)| (token.span, style)))
    }

    /// A `table`, `key` or `foreign` line.
    pub(super) fn directive(self, text: &str) -> Line<'static> {
        styled(text, |text| self.schema_styles(text))
    }

    /// The rules as one `SELECT`, wrapped to `width`. `view` names its columns.
    pub(super) fn select(
        self,
        rules: &Union,
        view: Option<&Symbol>,
        width: usize,
    ) -> Vec<Line<'static>> {
        let sql = sql::select(rules, view, &self.problem.schema);
        let lines = sql.lines().map(|line| styled(line, |line| self.sql_styles(line)));
        lines.flat_map(|line| wrap(line, width, 2)).collect()
    }

    /// A sentence, in which backticks mark what [`Self::code`] is for.
    pub(super) fn prose(self, text: &str) -> Line<'static> {
        let pieces = text.split('`').enumerate();
        pieces
            .flat_map(|(index, piece)| {
                if index % 2 == 1 {
                    self.code(piece).spans
                } else {
                    vec![Span::raw(piece.to_owned())]
                }
            })
            .collect()
    }

    /// A sentence after a mark such as `✓`.
    pub(super) fn marked(self, ink: Ink, mark: &str, text: &str) -> Line<'static> {
        join([self.ink(ink, format!("{mark} ")).into(), self.prose(text)])
    }
}

/// The text, in the styles that `styles` gives to spans of it, in order.
fn styled<'t, I>(text: &'t str, styles: impl FnOnce(&'t str) -> I) -> Line<'static>
where
    I: Iterator<Item = (syntax::Span, Style)>,
{
    let text = &text[..text.floor_char_boundary(LONGEST)];
    let (mut line, mut done) = (Line::default(), 0);
    for (span, style) in styles(text) {
        line.push_span(text[done..span.start].to_owned());
        line.push_span(Span::styled(span.of(text).to_owned(), style));
        done = span.end;
    }
    line + Span::raw(text[done..].to_owned())
}
