//! From the state to a screen. One file draws each pane.

mod editors;
mod footer;
mod header;
mod list;
mod overlay;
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
        Pane::Notes => side::draw_notes(canvas, area),
    }
}

fn draw_all(canvas: &mut Canvas<'_>, area: Rect) {
    let app = canvas.app;
    let side_width = (area.width * 4 / 15).clamp(24, 44);
    let [left, right] = columns(area, [Constraint::Length(side_width), Constraint::Fill(1)]);
    let [editors, tab] =
        rows(right, [Constraint::Length(editors::height(canvas, right)), Constraint::Fill(1)]);
    editors::draw(canvas, editors);
    tabs::draw(canvas, tab);

    // Heights follow the number of rows, not their text, so that the panes hold still while typing.
    let has_notes = app.panes().contains(&Pane::Notes);
    let share = if has_notes { left.height / 4 } else { left.height * 2 / 5 };
    let views = side::views_height(app).clamp(5, share.max(5));
    let list = if has_notes {
        list::height(app).clamp(5, (left.height * 2 / 5).max(5))
    } else {
        left.height - views.max(left.height / 3)
    };
    let views = if has_notes { Constraint::Length(views) } else { Constraint::Fill(1) };
    let [list, views, notes] = rows(
        left,
        [
            Constraint::Length(list),
            views,
            if has_notes { Constraint::Fill(1) } else { Constraint::Length(0) },
        ],
    );
    list::draw(canvas, list);
    side::draw_views(canvas, views);
    if has_notes {
        side::draw_notes(canvas, notes);
    }
}
