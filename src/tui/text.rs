//! Measures, wraps and cuts styled text by cells.

use ratatui::text::{Line, Span};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// More of one query than this is never on screen.
pub(super) const LONGEST: usize = 6000;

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

const COLUMN_GAP: usize = 2;

/// The widest columns give way until all fit in `width`.
fn column_widths(rows: &[Vec<Line<'static>>], width: usize) -> Vec<usize> {
    let count = rows.iter().map(Vec::len).max().unwrap_or(0);
    let widest = |column| {
        rows.iter().filter_map(|row| row.get(column)).map(Line::width).max().unwrap_or(0).min(width)
    };
    let mut widths: Vec<_> = (0..count).map(widest).collect();
    while widths.iter().sum::<usize>() + COLUMN_GAP * count.saturating_sub(1) > width
        && let Some(widest) = widths.iter_mut().max().filter(|widest| **widest > 4)
    {
        *widest -= 1;
    }
    widths
}

fn aligned(row: impl IntoIterator<Item = Line<'static>>, widths: &[usize]) -> Vec<Line<'static>> {
    let cells = row.into_iter().zip(widths).map(|(cell, &width)| fit(cell, width));
    itertools::intersperse(cells, Line::from(" ".repeat(COLUMN_GAP))).collect()
}

/// Rows of cells in aligned columns, with the gaps between them. A cell that is too wide is cut.
pub(super) fn columns(rows: Vec<Vec<Line<'static>>>, width: usize) -> Vec<Vec<Line<'static>>> {
    let widths = column_widths(&rows, width);
    rows.into_iter().map(|row| aligned(row, &widths)).collect()
}

/// The same as lines, where a cell that is too wide goes on below.
pub(super) fn wrapped_columns(rows: Vec<Vec<Line<'static>>>, width: usize) -> Vec<Line<'static>> {
    let (widths, mut lines) = (column_widths(&rows, width), Vec::new());
    for row in rows {
        let cells: Vec<_> =
            row.into_iter().zip(&widths).map(|(cell, &width)| wrap(cell, width, 1)).collect();
        for level in 0..cells.iter().map(Vec::len).max().unwrap_or(0) {
            let parts = cells.iter().map(|cell| cell.get(level).cloned().unwrap_or_default());
            lines.push(join(aligned(parts, &widths)));
        }
    }
    lines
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
