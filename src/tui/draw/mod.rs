//! From the state to a screen. One file draws each pane.

mod editors;
mod footer;
mod header;
mod list;
mod overlay;
mod schema;
mod side;

use ratatui::Frame;
use ratatui::layout::{Constraint, Rect};

use super::app::App;
use super::canvas::Canvas;
use super::layout::{Layout, columns, rows};
use super::tabs;
use super::theme::Ink;
use crate::files::Pane;

/// On a smaller screen only the focused pane is shown.
const SMALLEST_WHOLE: (u16, u16) = (70, 18);

pub(super) fn draw(app: &App, frame: &mut Frame<'_>) -> Layout {
    let screen = frame.area();
    let mut canvas = Canvas::new(app, frame.buffer_mut());
    canvas.buffer.set_style(screen, canvas.style(Ink::Text));
    let [top, body, bottom] = rows(
        screen,
        [
            Constraint::Length(1),
            Constraint::Fill(1),
            Constraint::Length(footer::height(app, screen.width)),
        ],
    );
    header::draw(&mut canvas, top);
    if app.is_zoomed || screen.width < SMALLEST_WHOLE.0 || screen.height < SMALLEST_WHOLE.1 {
        draw_focused(&mut canvas, body);
    } else {
        draw_all(&mut canvas, body);
    }
    footer::draw(&mut canvas, bottom);
    overlay::draw(&mut canvas, screen);
    canvas.finish()
}

fn draw_focused(canvas: &mut Canvas<'_>, area: Rect) {
    match canvas.app.focus {
        Pane::Mappings => list::draw(canvas, area),
        Pane::Source | Pane::Target => editors::draw(canvas, area),
        Pane::Tab => tabs::draw(canvas, area),
        Pane::Views => side::draw_views(canvas, area),
        Pane::Schema if area.width < SMALLEST_WHOLE.0 => {
            let [list, table] = rows(area, [Constraint::Fill(1), Constraint::Fill(2)]);
            schema::draw_list(canvas, list);
            schema::draw_table(canvas, table);
        }
        Pane::Schema => {
            let [list, table] = columns(area, [Constraint::Fill(1), Constraint::Fill(1)]);
            schema::draw_list(canvas, list);
            schema::draw_table(canvas, table);
        }
        Pane::Notes => side::draw_notes(canvas, area),
    }
}

fn draw_all(canvas: &mut Canvas<'_>, area: Rect) {
    let app = canvas.app;
    let side_width = (area.width * 4 / 15).clamp(24, 44);
    let [left, right] = columns(area, [Constraint::Length(side_width), Constraint::Fill(1)]);
    // A table shows its own lines, so they need an editor only to have their errors explained.
    let has_editors = app.focus != Pane::Schema || !app.remarks(app.statement()).is_empty();
    let height = if has_editors { editors::height(canvas, right) } else { 0 };
    let [editors, tab] = rows(right, [Constraint::Length(height), Constraint::Fill(1)]);
    if has_editors {
        editors::draw(canvas, editors);
    }
    if app.focus == Pane::Schema {
        schema::draw_table(canvas, tab);
    } else {
        tabs::draw(canvas, tab);
    }

    let [list, views, tables, notes] =
        rows(left, side_heights(app, left.height).map(Constraint::Length));
    list::draw(canvas, list);
    side::draw_views(canvas, views);
    if !tables.is_empty() {
        schema::draw_list(canvas, tables);
    }
    if !notes.is_empty() {
        side::draw_notes(canvas, notes);
    }
}

/// The heights of the mapping list, the views, the schema and the notes. They follow the number of
/// rows, and not their text, so that the panes hold still while typing.
fn side_heights(app: &App, whole: u16) -> [u16; 4] {
    const LEAST: u16 = 4;
    let has_notes = app.panes().contains(&Pane::Notes);
    let most_tables = match (app.focus == Pane::Schema, has_notes) {
        (true, _) => whole.saturating_sub(LEAST * (2 + u16::from(has_notes))),
        (false, true) => whole / 5,
        (false, false) => whole / 3,
    };
    let tables = schema::height(app).min(most_tables);
    let rest = whole - tables;
    let share = if has_notes { rest / 4 } else { rest * 2 / 5 };
    let least = if tables == 0 { LEAST + 1 } else { LEAST };
    let views = side::views_height(app).clamp(least, share.max(least));
    if !has_notes {
        let views = views.max(rest / 3);
        return [rest.saturating_sub(views), views, tables, 0];
    }
    let list = list::height(app).clamp(least, (rest * 2 / 5).max(least));
    [list, views, tables, rest.saturating_sub(list + views)]
}
