//! The panes under the mapping list: the selected group's views, and the notes.

use ratatui::layout::{Margin, Rect};
use ratatui::text::Line;

use crate::files::Pane;
use crate::tui::app::App;
use crate::tui::canvas::Canvas;
use crate::tui::layout::cells;
use crate::tui::tabs::summary;
use crate::tui::text::{join, wrap};
use crate::tui::theme::Ink;

pub(super) fn views_height(app: &App) -> u16 {
    let content = app.results.subject.as_ref().map(|subject| &subject.group().plan.content);
    cells(content.map_or(0, |content| content.symbols.len() + content.pins.len()) + 4)
}

pub(super) fn draw_views(canvas: &mut Canvas<'_>, area: Rect) {
    let (app, paint) = (canvas.app, canvas.paint);
    let title =
        summary::position(app).map_or("Views".to_owned(), |position| format!("Views · {position}"));
    let inner = canvas.pane(Pane::Views, area, &title);
    let width = usize::from(inner.width).saturating_sub(2);
    let Some(subject) = &app.results.subject else {
        canvas.scrolled(
            inner.inner(Margin::new(1, 0)),
            wrap(paint.ink(Ink::Faint, summary::without_subject(app)).into(), width, 0),
            0,
        );
        return;
    };
    let content = &subject.group().plan.content;
    let symbols = content.symbols.iter().chain(content.pins.keys());
    let views =
        symbols.filter(|symbol| subject.solution.is_some() || !subject.problem().is_free(symbol));
    // A group may have thousands, and only those that can come into view are worth painting.
    let views = views
        .take(app.views_scroll + 2 * usize::from(inner.height))
        .map(|symbol| summary::view(paint, subject, symbol));
    let lines: Vec<_> = [summary::status(app, paint, subject)].into_iter().chain(views).collect();
    let wrapped: Vec<_> = lines.iter().flat_map(|line| wrap(line.clone(), width, 2)).collect();
    // A view that the frame cuts off would read as another, so in too little room each gets one
    // line.
    let lines = if wrapped.len() <= inner.height.into() || app.focus == Pane::Views {
        wrapped
    } else {
        lines
    };
    canvas.layout.views_scrolls =
        canvas.scrolled(inner.inner(Margin::new(1, 0)), lines, app.views_scroll);
    if app.is_stale() {
        canvas.dim(inner);
    }
}

pub(super) fn draw_notes(canvas: &mut Canvas<'_>, area: Rect) {
    let (app, paint) = (canvas.app, canvas.paint);
    let session = &app.file.session;
    let inner = canvas.pane(
        Pane::Notes,
        area,
        if session.title.is_empty() { "Notes" } else { &session.title },
    );
    let paragraphs =
        |text: &str| text.trim().lines().map(|line| paint.prose(line)).collect::<Vec<_>>();
    let mut lines = paragraphs(&session.notes);
    if app.is_answer_hidden() {
        lines.extend([
            Line::default(),
            join([
                paint.ink(Ink::Key, "v").into(),
                paint.ink(Ink::Faint, " outside the editors reveals the answer.").into(),
            ]),
        ]);
    } else if !session.answer.is_empty() {
        let answer = [
            vec![paint.ink(Ink::Heading, "Answer").into()],
            paragraphs(&session.answer),
            vec![Line::default(), paint.ink(Ink::Heading, "Exercise").into()],
        ];
        lines.splice(..0, answer.concat());
    }
    let width = usize::from(inner.width).saturating_sub(2);
    let indent = |line: &Line<'_>| {
        if line.spans.first().is_some_and(|span| span.content.starts_with("- ")) { 2 } else { 0 }
    };
    let lines = lines.into_iter().flat_map(|line| {
        let indent = indent(&line);
        wrap(line, width, indent)
    });
    canvas.layout.notes_scrolls =
        canvas.scrolled(inner.inner(Margin::new(1, 0)), lines.collect(), app.notes_scroll);
    if canvas.layout.notes_scrolls > 1 && app.focus != Pane::Notes {
        canvas.footnote(
            inner,
            if app.editor().is_some() { "esc i shows all" } else { "i shows all" },
        );
    }
}
