//! The mapping list.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::engine::{Entry, Standing, Trouble};
use crate::files::Pane;
use crate::support::thousands;
use crate::syntax::{Keyword, Part, Statement};
use crate::tui::app::{App, Bracket, Progress, Row};
use crate::tui::canvas::Canvas;
use crate::tui::layout::{Target, cells};
use crate::tui::mark::Mark;
use crate::tui::text::{first_shown, fit, join};
use crate::tui::theme::Ink;

pub(super) fn height(app: &App) -> u16 {
    cells(app.rows.len() + 2)
}

pub(super) fn draw(canvas: &mut Canvas<'_>, area: Rect) {
    let app = canvas.app;
    let inner = canvas.pane(Pane::Mappings, area, "Mappings");
    let selected = app.rows.iter().position(|row| row.statement == app.selected).unwrap_or(0);
    let first = first_shown(selected, app.rows.len(), inner.height.into());
    for (place, row) in inner.rows().zip(&app.rows[first..]) {
        let Some(statement) = app.document().get(row.statement) else { continue };
        canvas.line(place, line(canvas, row, statement, place.width.into()));
        canvas.clickable(place, Target::Statement(row.statement));
        if row.statement == app.selected && app.focus == Pane::Mappings {
            canvas.highlight(place);
        }
    }
    if app.rows.len() > inner.height.into() {
        canvas.footnote(
            inner,
            &format!("{} of {}", thousands(selected + 1), thousands(app.rows.len())),
        );
    }
}

fn line(canvas: &Canvas<'_>, row: &Row, statement: &Statement, width: usize) -> Line<'static> {
    let (app, paint) = (canvas.app, canvas.paint);
    let is_selected = row.statement == app.selected;
    let pointer = paint.ink(Ink::Focus, if is_selected { "▸" } else { " " });
    let remark = app.remarks(statement).first().map(|remark| {
        paint.ink(if remark.diagnostic.is_error() { Ink::Bad } else { Ink::Warning }, "!")
    });
    let on_one_line = |text: &str| itertools::join(text.split_whitespace().take(width), " ");
    let Some(entry) = row.entry.map(|id| app.problem.entry(id)) else {
        let text = on_one_line(statement.body());
        let (keyword, rest) = text.split_at(text.find(' ').unwrap_or(text.len()));
        let is_option =
            !matches!(statement.keyword(), Some(Keyword::Source | Keyword::Target | Keyword::View));
        let rest = if is_option { rest.to_owned().into() } else { paint.code(rest) };
        return join([
            vec![pointer, remark.unwrap_or(" ".into()), paint.ink(Ink::Faint, keyword)].into(),
            rest,
        ]);
    };
    let progress =
        app.results.progress.get(&row.statement).filter(|_| entry.standing == Standing::Active);
    let bracket = match row.bracket {
        Bracket::Alone => " ",
        Bracket::First => "┌",
        Bracket::Middle => "│",
        Bracket::Last => "└",
    };
    let trouble = app.marked_trouble().filter(|_| app.is_clashing(row.statement));
    let ink = if entry.standing == Standing::Off {
        Ink::Faint
    } else if let Some(trouble) = trouble {
        if trouble == Trouble::NoViews { Ink::Bad } else { Ink::Warning }
    } else if is_selected {
        Ink::Heading
    } else {
        Ink::Text
    };
    let start = vec![
        pointer,
        paint.ink(Ink::Faint, bracket),
        state(canvas, entry, progress),
        " ".into(),
        paint.ink(ink, &entry.name),
        remark.filter(|_| entry.standing == Standing::Active).unwrap_or_default(),
    ];
    let preview = match trouble {
        Some(Trouble::NoViews) => "clashes".to_owned(),
        Some(Trouble::MistypedOnly | Trouble::NoTypedViews) => "mistyped".to_owned(),
        Some(Trouble::DegenerateOnly) if app.is_relational() => "not proper".to_owned(),
        Some(Trouble::DegenerateOnly) => "needs eps".to_owned(),
        None => on_one_line(statement.part(Part::Source)),
    };
    let preview = paint.ink(Ink::Faint, format!("  {preview}"));
    let recomputed = match progress {
        Some(progress) if progress.was_compiled => paint.ink(Ink::Focus, " ↻"),
        Some(progress) if progress.was_solved => paint.ink(Ink::Faint, " ·"),
        _ => "  ".into(),
    };
    fit(Line::from(start) + preview, width.saturating_sub(2)) + recomputed
}

fn state(canvas: &Canvas<'_>, entry: &Entry, progress: Option<&Progress>) -> Span<'static> {
    let (ink, mark) = match (entry.standing, progress) {
        (Standing::Off, _) => (Ink::Faint, "○"),
        (Standing::Blank, _) => (Ink::Faint, " "),
        (Standing::Broken, _) => (Ink::Bad, "!"),
        (Standing::Active, _)
            if canvas.app.is_clashing(entry.statement)
                && canvas.app.marked_trouble() == Some(Trouble::NoViews) =>
        {
            return Span::styled("✗", canvas.style(Ink::Bad).reversed());
        }
        (Standing::Active, _) => {
            let mark = progress.map_or(Mark::Pending, |progress| progress.mark);
            (mark.ink(), mark.sign())
        }
    };
    canvas.paint.ink(ink, mark)
}
