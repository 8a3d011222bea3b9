//! Draws the tables that steps and sheets are made of.

use std::ops::Range;

use ratatui::layout::Rect;
use ratatui::text::Line;

use crate::explain::steps::Table;
use crate::tui::canvas::Canvas;
use crate::tui::layout::cells;
use crate::tui::paint::Paint;
use crate::tui::text::{self, first_shown, fit, join};
use crate::tui::theme::Ink;

/// The whole table, with nothing cut off.
pub(super) fn lines(paint: Paint<'_>, table: &Table, width: usize) -> Vec<Line<'static>> {
    text::wrapped_columns(painted(paint, table, 0..table.rows.len()), width)
}

/// The cells of the header and of the `shown` rows.
fn painted(paint: Paint<'_>, table: &Table, shown: Range<usize>) -> Vec<Vec<Line<'static>>> {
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
    header.into_iter().chain(body).collect()
}

/// Small tables, as many beside each other as fit.
pub(super) fn side_by_side(paint: Paint<'_>, tables: &[Table], width: usize) -> Vec<Line<'static>> {
    const GAP: usize = 4;
    let (mut lines, mut top, mut used) = (Vec::<Line<'static>>::new(), 0, 0);
    for table in tables {
        let own = self::lines(paint, table, width);
        let own_width = own.iter().map(Line::width).max().unwrap_or(0);
        if used + own_width > width {
            (top, used) = (lines.len(), 0);
        }
        lines.resize(lines.len().max(top + own.len()), Line::default());
        for (line, row) in lines[top..].iter_mut().zip(own) {
            *line = join([fit(std::mem::take(line), used), row]);
        }
        used += own_width + GAP;
    }
    lines
}

/// Returns the rows that it took. In too little room, the changed row stays in view.
pub(super) fn draw(canvas: &mut Canvas<'_>, table: &Table, area: Rect) -> u16 {
    let paint = canvas.paint;
    let has_header = !table.header.is_empty();
    let height = usize::from(area.height).saturating_sub(has_header.into());
    let first = first_shown(table.change.map_or(0, |change| change.row), table.rows.len(), height);
    let lines = text::columns(
        painted(paint, table, first..first + height),
        usize::from(area.width).saturating_sub(2),
    );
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
