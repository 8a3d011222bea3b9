//! Styled text: colouring symbols by their role, and measuring, wrapping and cutting by cells.

use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::theme::{Ink, Theme};
use crate::engine::Problem;
use crate::syntax::{Symbol, Token, TokenKind, tokens};

/// More of one query than this is never on screen.
const LONGEST: usize = 6000;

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

    /// A query, a word or a symbol.
    pub(super) fn code(self, text: &str) -> Line<'static> {
        let text = &text[..text.floor_char_boundary(LONGEST)];
        let (mut line, mut done) = (Line::default(), 0);
        for (token, style) in self.token_styles(text) {
            line.push_span(text[done..token.span.start].to_owned());
            line.push_span(Span::styled(token.span.of(text).to_owned(), style));
            done = token.span.end;
        }
        line + Span::raw(text[done..].to_owned())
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

pub(super) fn join(lines: impl IntoIterator<Item = Line<'static>>) -> Line<'static> {
    let styled = |line: Line<'static>| {
        line.spans.into_iter().map(move |span| Span { style: line.style.patch(span.style), ..span })
    };
    lines.into_iter().flat_map(styled).collect()
}

/// Exactly `width` cells of the line: padded, or cut with an ellipsis.
pub(super) fn fit(line: Line<'static>, width: usize) -> Line<'static> {
    let line = if line.width() > width { cut(line, width) } else { line };
    let padding = " ".repeat(width.saturating_sub(line.width()));
    line + Span::raw(padding)
}

fn cut(line: Line<'static>, width: usize) -> Line<'static> {
    let mut room = width.saturating_sub(1);
    let mut spans = Vec::new();
    for span in line.spans {
        let kept = prefix(&span.content, room).to_owned();
        let is_whole = kept.len() == span.content.len();
        room -= kept.width().min(room);
        spans.push(Span::styled(kept, span.style));
        if !is_whole {
            break;
        }
    }
    spans.extend((width > 0).then(|| Span::raw("…")));
    Line { spans, ..line }
}

/// The longest start of `text` that fits in `width` cells.
fn prefix(text: &str, width: usize) -> &str {
    let mut used = 0;
    let end = text.char_indices().find(|(_, character)| {
        used += character.width().unwrap_or(1);
        used > width
    });
    &text[..end.map_or(text.len(), |(offset, _)| offset)]
}

/// Breaks a line at spaces, or inside a word that is too long. Later lines start `indent` cells in.
pub(super) fn wrap(line: Line<'static>, width: usize, indent: usize) -> Vec<Line<'static>> {
    if line.width() <= width || width == 0 {
        return vec![line];
    }
    let (line, indent) = (
        if line.width() > 4 * LONGEST { cut(line, 4 * LONGEST) } else { line },
        indent.min(width / 2),
    );
    let mut words: Vec<Vec<Span<'static>>> = vec![Vec::new()];
    for span in &line.spans {
        for piece in span.content.split_inclusive(' ') {
            words
                .last_mut()
                .into_iter()
                .for_each(|word| word.push(Span::styled(piece.to_owned(), span.style)));
            words.extend(piece.ends_with(' ').then(Vec::new));
        }
    }
    let fresh = || Line::from(" ".repeat(indent)).style(line.style);
    let (mut lines, mut current, mut used) = (Vec::new(), Line::default().style(line.style), 0);
    for word in words {
        let length: usize = word.iter().map(|span| span.content.trim_end().width()).sum();
        if used + length > width && used > indent && indent + length <= width {
            lines.push(std::mem::replace(&mut current, fresh()));
            used = indent;
        }
        for span in word {
            let mut rest = &*span.content;
            while used + rest.trim_end().width() > width && !rest.trim_end().is_empty() {
                let head = prefix(rest, width.saturating_sub(used));
                // A character wider than the whole line still has to go somewhere.
                let taken = if head.is_empty() && used <= indent {
                    rest.ceil_char_boundary(1)
                } else {
                    head.len()
                };
                current.push_span(Span::styled(rest[..taken].to_owned(), span.style));
                lines.push(std::mem::replace(&mut current, fresh()));
                (rest, used) = (&rest[taken..], indent);
            }
            used += rest.width();
            current.push_span(Span::styled(rest.to_owned(), span.style));
        }
    }
    lines.push(current);
    lines.into_iter().map(trimmed).collect()
}

/// Spaces that stick out past the width would be cut with an ellipsis.
fn trimmed(mut line: Line<'static>) -> Line<'static> {
    while line.spans.pop_if(|span| span.content.trim().is_empty()).is_some() {}
    if let Some(last) = line.spans.last_mut() {
        last.content = last.content.trim_end().to_owned().into();
    }
    line
}

/// Rows of cells in aligned columns. The widest columns give way until all fit in `width`.
pub(super) fn columns(rows: Vec<Vec<Line<'static>>>, width: usize) -> Vec<Vec<Line<'static>>> {
    const GAP: usize = 2;
    let count = rows.iter().map(Vec::len).max().unwrap_or(0);
    let widest = |column| {
        rows.iter().filter_map(|row| row.get(column)).map(Line::width).max().unwrap_or(0).min(width)
    };
    let mut widths: Vec<_> = (0..count).map(widest).collect();
    while widths.iter().sum::<usize>() + GAP * count.saturating_sub(1) > width
        && let Some(widest) = widths.iter_mut().max().filter(|widest| **widest > 4)
    {
        *widest -= 1;
    }
    let aligned = |row: Vec<Line<'static>>| {
        let cells = row.into_iter().zip(&widths).map(|(cell, &width)| fit(cell, width));
        itertools::intersperse(cells, Line::from(" ".repeat(GAP))).collect()
    };
    rows.into_iter().map(aligned).collect()
}

/// The first of `count` rows to show in `height`, so that `selected` is near the middle.
pub(super) fn first_shown(selected: usize, count: usize, height: usize) -> usize {
    selected.saturating_sub(height / 2).min(count.saturating_sub(height))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_wrapped_and_cut_by_cells() {
        let line =
            || Line::from(vec![Span::raw("ε ⇝ 知識"), Span::raw("の e\u{301}e\u{301} abcdefghij")]);
        let wrapped: Vec<_> =
            wrap(line(), 7, 1).iter().map(|line| line.to_string().trim_end().to_owned()).collect();
        assert_eq!(wrapped, ["ε ⇝", " 知識の", " e\u{301}e\u{301} abc", " defghi", " j"]);
        assert_eq!(fit(line(), 8).to_string(), "ε ⇝ 知… ");
        for width in 0..30 {
            assert_eq!(fit(line(), width).width(), width);
            assert_eq!(
                join(wrap(line(), width, 2)).to_string().replace(' ', ""),
                line().to_string().replace(' ', "")
            );
        }
    }
}
