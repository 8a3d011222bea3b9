//! The top line: the file, the options and the verdict.

use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;
use ratatui::layout::{Constraint, Rect};
use ratatui::text::{Line, Span};

use crate::engine::{Report, Verdict};
use crate::support::counted;
use crate::synthesis::{Degeneracy, Method, Mistyping, Style};
use crate::tui::app::App;
use crate::tui::canvas::Canvas;
use crate::tui::layout::{cells, columns};
use crate::tui::mark::Mark;
use crate::tui::text::join;
use crate::tui::theme::Ink;

pub(super) fn draw(canvas: &mut Canvas<'_>, area: Rect) {
    let (app, paint) = (canvas.app, canvas.paint);
    let (setting, unsaved) =
        (app.problem.setting, if app.file.has_unsaved_work() { " •" } else { "" });
    let proper = (setting.degeneracy == Degeneracy::Forbidden).then(|| "proper".to_owned());
    let method =
        (app.method == Method::Tree && !app.problem.is_relational()).then(|| "tree".to_owned());
    let typed = (setting.mistyping == Mistyping::Forbidden).then(|| "typed".to_owned());
    let style = (app.style == Style::Maximal && app.is_relational()).then(|| "maximal".to_owned());
    let options = [setting.mode.to_string(), setting.language.to_string()]
        .into_iter()
        .chain(proper)
        .chain(typed)
        .chain(style)
        .chain(method)
        .join(" · ");
    let (program, file) = (
        paint.ink(Ink::Focus, " viewsmith "),
        paint.ink(Ink::Heading, format!(" {}{unsaved}  ", app.file.name())),
    );

    // Of the verdict's parts, the last ones give way first; then the program's name; then the
    // file's.
    let mut parts = verdict(canvas);
    let width = |parts: &[Line<'_>]| parts.iter().map(Line::width).sum::<usize>() + 1;
    let room = usize::from(area.width).saturating_sub(options.chars().count() + 4);
    while parts.len() > 1 && width(&parts) + program.width() + file.width() > room {
        parts.pop();
    }
    let has_room = width(&parts) + program.width() + file.width() <= room;
    let name: Line<'_> = has_room.then_some(program).into_iter().chain([file]).collect();
    let [left, right] =
        columns(area, [Constraint::Fill(1), Constraint::Length(cells(width(&parts)))]);
    let name_width = cells(name.width())
        .min(left.width.saturating_sub(cells(options.chars().count() + 2)).max(left.width / 2));
    let [name_area, options_area] =
        columns(left, [Constraint::Length(name_width), Constraint::Fill(1)]);
    canvas.line(name_area, name);
    canvas.line(options_area, format!(" {options}").into());
    canvas.line(right, join(parts));
}

fn verdict(canvas: &Canvas<'_>) -> Vec<Line<'static>> {
    let (app, paint) = (canvas.app, canvas.paint);
    let errors = error_count(app);
    let is_frozen = app.is_stale() && !app.is_solving();
    let report = if is_frozen {
        app.results.subject.as_ref().map(|subject| &subject.report)
    } else {
        app.results.report.as_ref()
    };
    let is_current = report.is_some_and(|report| Arc::ptr_eq(&report.problem, &app.problem));
    let mut first = Line::default();
    if errors > 0 {
        first.push_span(paint.ink(Ink::Bad, format!("! {}  ", counted(errors, "error"))));
    }
    let Some(report) = report.filter(|report| !report.groups.is_empty()) else {
        return vec![first];
    };
    if app.is_solving() && is_current && report.verdict() == Verdict::Unknown {
        return vec![
            first + paint.ink(Ink::Warning, "… solving"),
            paint.ink(Ink::Faint, " · ctrl-c stops").into(),
        ];
    }
    let shown = app.results.subject.as_ref().filter(|own| Arc::ptr_eq(&own.report, report));
    let shown = shown.and_then(|subject| subject.solution.as_ref()).map(Mark::of_solution);
    let mark = Mark::of_report(report).min(shown.unwrap_or(Mark::Good));
    let style = if is_current && errors == 0 {
        canvas.style(mark.ink()).bold()
    } else {
        canvas.style(Ink::Faint)
    };
    first.push_span(Span::styled(format!("{} {}", mark.sign(), report.verdict()), style));
    if mark == Mark::Mistyped {
        let only = if report.is_mistyped_only() { " only" } else { "" };
        first.push_span(Span::styled(format!(" · mistyped{only}"), style));
    }
    if report.is_degenerate_only() {
        first.push_span(
            paint.ink(if is_current { Ink::Warning } else { Ink::Faint }, " · degenerate only"),
        );
    }
    let last =
        if app.is_solving() { "solving…".to_owned() } else { duration(report.work().time) };
    let details = groups(report)
        .into_iter()
        .chain([last])
        .map(|detail| paint.ink(Ink::Faint, format!(" · {detail}")).into());
    [first].into_iter().chain(details).collect()
}

fn error_count(app: &App) -> usize {
    let errors = app.problem.remarks.iter().filter(|remark| remark.diagnostic.is_error());
    errors
        .map(|remark| remark.statement)
        .unique()
        .filter(|&id| app.document().get(id).is_some_and(|statement| !statement.is_blank()))
        .count()
}

fn groups(report: &Report) -> Option<String> {
    let all = counted(report.groups.len(), "group");
    let alike = report.groups.iter().filter(|group| group.verdict() == report.verdict()).count();
    (report.groups.len() > 1).then(|| match report.verdict() {
        Verdict::Exists => all,
        Verdict::None => format!("{alike} of {all} {}", if alike == 1 { "fails" } else { "fail" }),
        Verdict::Unknown => format!("{alike} of {all}"),
    })
}

fn duration(time: Duration) -> String {
    match time.as_secs_f64() * 1000.0 {
        ..0.1 => "<0.1 ms".to_owned(),
        millis @ ..10.0 => format!("{millis:.1} ms"),
        millis @ ..1000.0 => format!("{millis:.0} ms"),
        millis => format!("{:.1} s", millis / 1000.0),
    }
}
