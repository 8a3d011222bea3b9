//! The schema pane: the tables in a list, and while it has the focus the selected one at length.

use itertools::Itertools;
use ratatui::layout::{Margin, Rect};
use ratatui::text::{Line, Span};

use crate::files::Pane;
use crate::support::{list, thousands};
use crate::syntax::{Schema, StatementId, Table};
use crate::tui::app::{App, TableRow};
use crate::tui::canvas::Canvas;
use crate::tui::layout::{Target, below, cells};
use crate::tui::paint::Paint;
use crate::tui::text::{columns, first_shown, join, wrap};
use crate::tui::theme::Ink;

pub(super) fn height(app: &App) -> u16 {
    if app.tables.is_empty() { 0 } else { cells(app.tables.len() + 2) }
}

pub(super) fn draw_list(canvas: &mut Canvas<'_>, area: Rect) {
    let app = canvas.app;
    let inner = canvas.pane(Pane::Schema, area, "Schema");
    let (height, count, selected) =
        (usize::from(inner.height), app.tables.len(), app.selected_table());
    let mut shown = app.tables.iter().collect_vec();
    match selected {
        Some(selected) => _ = shown.drain(..first_shown(selected, count, height)),
        // In too little room, errors and the selected mapping's tables come first.
        None if count > height => shown.sort_by_cached_key(|row| {
            (gravest(app, &row.lines) != Some(Ink::Bad), !app.is_table_in_use(row))
        }),
        None => {}
    }
    for (place, row) in inner.rows().zip(shown) {
        let is_selected = row.lines.contains(&app.selected);
        canvas.line(place, row_line(canvas, row, is_selected));
        canvas.clickable(place, Target::Statement(row.lines[0]));
        if is_selected && app.focus == Pane::Schema {
            canvas.highlight(place);
        }
    }
    if count > height {
        let keys = if app.editor().is_some() { "esc T" } else { "T" };
        let note = match selected {
            Some(selected) => format!("{} of {}", thousands(selected + 1), thousands(count)),
            None => format!("{keys} shows all {}", thousands(count)),
        };
        canvas.footnote(inner, &note);
    }
}

/// The ink for the gravest remark on these lines, if they have any.
fn gravest(app: &App, lines: &[StatementId]) -> Option<Ink> {
    let remarks = app.problem.remarks.iter().filter(|remark| lines.contains(&remark.statement));
    let has_error = remarks.map(|remark| remark.diagnostic.is_error()).max()?;
    Some(if has_error { Ink::Bad } else { Ink::Warning })
}

fn pointer(canvas: &Canvas<'_>, lines: &[StatementId], is_selected: bool) -> Span<'static> {
    match gravest(canvas.app, lines) {
        Some(ink) => canvas.paint.ink(ink, "!"),
        None => canvas.paint.ink(Ink::Focus, if is_selected { "▸" } else { " " }),
    }
}

/// `T orders(id*, customer→)`.
fn row_line(canvas: &Canvas<'_>, row: &TableRow, is_selected: bool) -> Line<'static> {
    let (problem, paint) = (&canvas.app.problem, canvas.paint);
    let start = Line::from(pointer(canvas, &row.lines, is_selected));
    let Some(name) = &row.name else { return start + paint.ink(Ink::Faint, "  no name yet") };
    let side = if problem.is_source(name) { "S " } else { "T " };
    let start = start
        + paint.ink(Ink::Faint, side)
        + Span::styled(name.to_string(), paint.symbol_style(name));
    let Some(table) = problem.schema.table(name) else { return start };
    let column = |position: usize| {
        let is_in_key = table.keys.iter().any(|key| key.0.contains(&position));
        let refers = table.foreign_keys.iter().any(|own| own.columns.contains(&position));
        let marks = [(is_in_key, "*"), (refers, "→")].into_iter().filter(|(is_so, _)| *is_so);
        let marks = paint.ink(Ink::Keyword, marks.map(|(_, mark)| mark).join(""));
        Line::from(table.columns[position].name.to_string()) + marks
    };
    let columns = itertools::intersperse((0..table.columns.len()).map(column), ", ".into());
    join([start, "(".into(), join(columns), ")".into()])
}

/// In the place of the tab: the table's keys and foreign keys as lines to select, and its columns.
pub(super) fn draw_table(canvas: &mut Canvas<'_>, area: Rect) {
    let (app, paint) = (canvas.app, canvas.paint);
    let Some(row) = app.selected_table().map(|index| &app.tables[index]) else { return };
    let title = row.name.as_ref().map_or(String::new(), |name| {
        format!("{name} · {} table", if app.problem.is_source(name) { "source" } else { "target" })
    });
    canvas.layout.panes.push((area, Pane::Schema));
    let inner = canvas.frame(area, &title, false).inner(Margin::new(1, 0));
    let schema = &app.problem.schema;
    let table = row.name.as_ref().and_then(|name| schema.table(name));
    let width = usize::from(inner.width);
    let described = table.map_or(Vec::new(), |table| describe(paint, schema, table, inner));

    // The lines give way to the columns, down to the selected one alone.
    let room =
        usize::from(inner.height).saturating_sub(described.len() + 1).clamp(1, row.lines.len());
    let selected = row.lines.iter().position(|line| *line == app.selected).unwrap_or(0);
    let lines = row.lines.iter().skip(first_shown(selected, row.lines.len(), room)).take(room);
    for (place, &id) in inner.rows().zip(lines) {
        let Some(statement) = app.document().get(id) else { continue };
        let text = statement.body().split_whitespace().take(width).join(" ");
        let start = vec![pointer(canvas, &[id], id == app.selected), " ".into()];
        canvas.line(place, join([start.into(), paint.directive(&text)]));
        canvas.clickable(place, Target::Statement(id));
    }
    let rest = below(inner, cells(room + 1));
    let is_cut = described.len() > rest.height.into();
    canvas.lines(rest, described);
    if is_cut {
        canvas
            .footnote(inner, if app.is_zoomed { "more in its table line" } else { "z shows more" });
    } else if room < row.lines.len() {
        canvas.footnote(inner, &format!("←→ line {} of {}", selected + 1, row.lines.len()));
    }
}

/// A row for each column, and the tables that refer to this one. Columns that would not fit as rows
/// run on as text.
fn describe(paint: Paint<'_>, schema: &Schema, table: &Table, room: Rect) -> Vec<Line<'static>> {
    let width = usize::from(room.width);
    let rows = table.columns.iter().enumerate().map(|(position, column)| {
        let data_type = column.data_type.as_ref().map_or(String::new(), ToString::to_string);
        let nullable = if column.is_nullable { "?" } else { "" };
        vec![
            column.name.to_string().into(),
            paint.ink(Ink::Faint, format!("{data_type}{nullable}")).into(),
            constraints(paint, schema, table, position),
        ]
    });
    let rows = rows.collect_vec();
    if rows.len() + 2 > room.height.into() {
        let (bound, free): (Vec<_>, _) = rows.into_iter().partition(|row| row[2].width() > 0);
        let names = free.iter().map(|row| row[0].to_string()).join(", ");
        let bound = columns(bound, width).into_iter().map(join);
        return bound.chain(wrap(names.into(), width, 0)).collect();
    }
    let children =
        schema.tables().filter(|own| own.foreign_keys.iter().any(|own| own.parent == table.name));
    let children = list(children.map(|child| format!("`{}`", child.name)), "and");
    let mut lines = columns(rows, width).into_iter().map(join).collect_vec();
    let referrers = wrap(paint.prose(&format!("Referred to by {children}.")), width, 0);
    if !children.is_empty() && lines.len() + referrers.len() + 3 <= room.height.into() {
        lines.extend([Line::default()].into_iter().chain(referrers));
    }
    lines
}

/// `* key  → customers.id`. A key of several columns names the others.
fn constraints(paint: Paint<'_>, schema: &Schema, table: &Table, position: usize) -> Line<'static> {
    let keys = table.keys.iter().filter(|key| key.0.contains(&position)).map(|key| {
        let others = key.0.iter().filter(|own| **own != position);
        let others = list(others.map(|own| &table.columns[*own].name), "and");
        let with = if others.is_empty() { "" } else { " with " };
        Line::from(paint.ink(Ink::Keyword, "* key")) + Span::raw(format!("{with}{others}"))
    });
    let references = table.foreign_keys.iter().filter_map(|own| {
        let place = own.columns.iter().position(|column| *column == position)?;
        let column = &schema.table(&own.parent)?.columns[own.parent_columns[place]].name;
        let parent = Span::styled(own.parent.to_string(), paint.symbol_style(&own.parent));
        Some(Line::from(vec![paint.ink(Ink::Keyword, "→ "), parent, format!(".{column}").into()]))
    });
    join(itertools::intersperse(keys.chain(references), "  ".into()))
}
