//! The bottom line: what the last edit cost, and the keys that matter now.

use itertools::Itertools;
use ratatui::layout::{Constraint, Margin, Rect};
use ratatui::text::Line;

use crate::engine::{GroupReport, Verdict};
use crate::files::Pane;
use crate::support::{counted, thousands};
use crate::tui::action::{Action, Scope, TabAction, bindings_in, key_for};
use crate::tui::app::{App, Overlay, Prompt};
use crate::tui::canvas::Canvas;
use crate::tui::layout::{Target, below, cells, columns};
use crate::tui::paint::Paint;
use crate::tui::text::{join, wrap};
use crate::tui::theme::Ink;

/// A long notice takes more rows, so that all of it can be read.
pub(super) fn height(app: &App, width: u16) -> u16 {
    let rows = |text: &str| {
        cells(wrap(text.to_owned().into(), usize::from(width).saturating_sub(2), 0).len()).min(3)
    };
    match (&app.overlay, &app.notice) {
        (Some(Overlay::Prompt(prompt)), _) => {
            1 + prompt.error.as_ref().map_or(0, |error| rows(&format!("! {error}")))
        }
        (_, notice) => notice.as_ref().map_or(1, |(_, text)| rows(text)),
    }
}

pub(super) fn draw(canvas: &mut Canvas<'_>, area: Rect) {
    let (app, paint) = (canvas.app, canvas.paint);
    let area = area.inner(Margin::new(1, 0));
    if let Some(Overlay::Prompt(prompt)) = &app.overlay {
        return draw_prompt(canvas, prompt, area);
    }
    if let Some((ink, text)) = &app.notice {
        canvas.paragraph(area, paint.ink(*ink, text).into());
        return;
    }
    let scopes = Scope::around(app.focus, app.tab);
    let always = [(Action::Palette, "commands"), (Action::Help, "help"), (Action::Quit, "quit")];
    let always = always
        .into_iter()
        .filter_map(|(action, word)| Some(hint(paint, key_for(action, &scopes)?, word)));
    let (always, mut own): (Vec<_>, _) = (always.collect(), own_hints(app, paint, scopes[0]));
    let width = |hints: &[Line<'_>]| hints.iter().map(Line::width).sum::<usize>();
    let room = usize::from(area.width).saturating_sub(width(&always));
    let [long, short] = work(app);
    // While typing, the cost of the edit matters more than the keys.
    let kept_hints = if app.editor().is_some() { 0 } else { width(&own) };
    let work = if kept_hints + long.chars().count() <= room { long } else { short };
    while width(&own) + work.chars().count() > room && own.pop().is_some() {}
    let hints = join(own.into_iter().chain(always));
    let [left, right] =
        columns(area, [Constraint::Fill(1), Constraint::Length(cells(hints.width()))]);
    canvas.line(left, paint.ink(Ink::Faint, work).into());
    canvas.line(right, hints);
}

pub(super) fn hint(paint: Paint<'_>, key: &str, meaning: &str) -> Line<'static> {
    Line::from(vec![
        "  ".into(),
        paint.ink(Ink::Key, key),
        paint.ink(Ink::Faint, format!(" {meaning}")),
    ])
}

fn own_hints(app: &App, paint: Paint<'_>, scope: Scope) -> Vec<Line<'static>> {
    if matches!(app.focus, Pane::Source | Pane::Target) {
        let keys = [
            (Action::NextPane, "next pane"),
            (Action::Escape, "list"),
            (Action::AddMapping, "add"),
        ];
        return keys
            .into_iter()
            .filter_map(|(action, word)| Some(hint(paint, key_for(action, &[scope])?, word)))
            .collect();
    }
    let arrow = |keys: &'static str| match keys.split(' ').next().unwrap_or("") {
        "left" => "←",
        "right" => "→",
        "up" => "↑",
        "down" => "↓",
        key => key,
    };
    let is_of_use = |action| match action {
        Action::Solution(_) => !app.shows_plain_views(),
        Action::SwitchMethod | Action::InTab(TabAction::Word) => !app.is_relational(),
        Action::InTab(TabAction::Repairs) => app.tabs.why.has_repairs(),
        _ => true,
    };
    let by_hint = bindings_in(scope)
        .filter(|binding| !binding.hint.is_empty() && is_of_use(binding.action))
        .chunk_by(|binding| binding.hint);
    by_hint
        .into_iter()
        .map(|(word, bindings)| {
            hint(paint, &bindings.map(|binding| arrow(binding.keys)).join(""), word)
        })
        .collect()
}

/// What the last solve computed, at length and in short.
fn work(app: &App) -> [String; 2] {
    let Some(report) = app.results.report.as_ref().filter(|report| !report.groups.is_empty())
    else {
        return Default::default();
    };
    let (work, all) = (report.work(), report.problem.active().count());
    let compiled = thousands(work.mappings_compiled);
    let is_done = |group: &GroupReport| !group.is_fresh || group.verdict() != Verdict::Unknown;
    let verb = if report.groups.iter().all(is_done) { "solved" } else { "tried" };
    [
        format!(
            "↻ {compiled} of {} recompiled, {} {verb}",
            counted(all, "mapping"),
            counted(work.groups_solved, "group")
        ),
        format!("↻ {compiled} recompiled"),
    ]
}

fn draw_prompt(canvas: &mut Canvas<'_>, prompt: &Prompt, area: Rect) {
    let paint = canvas.paint;
    let title = Line::from(paint.ink(Ink::Focus, format!("{}: ", prompt.purpose.title())));
    let area = match &prompt.error {
        Some(error) => {
            let above = Rect { height: area.height.saturating_sub(1), ..area };
            canvas.paragraph(above, paint.marked(Ink::Bad, "!", error));
            below(area, above.height)
        }
        None => area,
    };
    let aside = join([hint(paint, "enter", "done"), hint(paint, "esc", "close")]);
    let aside_width =
        cells(aside.width()).min(area.width.saturating_sub(cells(title.width()) + 20));
    let [left, middle, right] = columns(
        area,
        [
            Constraint::Length(cells(title.width())),
            Constraint::Fill(1),
            Constraint::Length(aside_width),
        ],
    );
    canvas.line(left, title);
    canvas.line(right, aside);
    prompt.editor.draw(middle, true, |_| Default::default(), canvas.buffer);
    canvas.clickable(area, Target::Overlay);
}
