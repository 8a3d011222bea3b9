//! Draws the tables that steps and sheets are made of.

use std::ops::Range;

use ratatui::layout::Rect;
use ratatui::text::Line;

use crate::explain::steps::Table;
use crate::tui::canvas::Canvas;
use crate::tui::layout::cells;
use crate::tui::text::{self, Paint, first_shown, join};
use crate::tui::theme::Ink;

/// The header and the `shown` rows, as aligned cells and the gaps between them.
pub(super) fn rows(
    paint: Paint<'_>,
    table: &Table,
    shown: Range<usize>,
    width: usize,
) -> Vec<Vec<Line<'static>>> {
    let cell = |text: &String| match text.chars().next() {
        Some(mark @ ('●' | '✓')) => {
            paint.marked(Ink::Good, &mark.to_string(), text[mark.len_utf8()..].trim_start())
        }
        Some('✗') => paint.marked(Ink::Bad, "✗", text['✗'.len_utf8()..].trim_start()),
        _ => paint.prose(text),
    };
    let header = (!table.header.is_empty()).then(|| {
        table
            .header
            .iter()
            .map(|title| {
                if title.contains('`') {
                    paint.prose(title)
                } else {
                    paint.ink(Ink::Faint, title).into()
                }
            })
            .collect()
    });
    let body = table
        .rows
        .iter()
        .skip(shown.start)
        .take(shown.len())
        .map(|row| row.iter().map(cell).collect());
    text::columns(header.into_iter().chain(body).collect(), width)
}

/// Returns the rows that it took. In too little room, the changed row stays in view.
pub(super) fn draw(canvas: &mut Canvas<'_>, table: &Table, area: Rect) -> u16 {
    let paint = canvas.paint;
    let has_header = !table.header.is_empty();
    let height = usize::from(area.height).saturating_sub(has_header.into());
    let first = first_shown(table.change.map_or(0, |change| change.row), table.rows.len(), height);
    let lines =
        rows(paint, table, first..first + height, usize::from(area.width).saturating_sub(2));
    let count = cells(lines.len());
    for (index, (place, row)) in area.rows().zip(lines).enumerate() {
        let change =
            table.change.filter(|change| change.row + usize::from(has_header) == first + index);
        let before = |column: usize| cells(row.iter().take(2 * column).map(Line::width).sum());
        let marked = change.and_then(|change| change.column).and_then(|column| {
            Some(Rect {
                x: place.x + 2 + before(column),
                width: cells(row.get(2 * column)?.width()),
                ..place
            })
        });
        canvas.line(
            place,
            join(
                [paint.ink(Ink::Lit, if change.is_some() { "▸ " } else { "  " }).into()]
                    .into_iter()
                    .chain(row),
            ),
        );
        marked.into_iter().for_each(|marked| canvas.highlight(marked.intersection(place)));
    }
    count
}
