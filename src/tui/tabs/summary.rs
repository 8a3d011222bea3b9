//! The lines about a solution that the Views pane and the Views tab share.

use ratatui::text::Line;

use crate::engine::{Answer, Standing, Verdict};
use crate::syntax::Symbol;
use crate::synthesis::Example;
use crate::tui::app::App;
use crate::tui::jobs::Subject;
use crate::tui::text::{Paint, join};
use crate::tui::theme::Ink;

/// Why there is nothing to show.
pub(in crate::tui) fn without_subject(app: &App) -> &'static str {
    match app.problem.entry_of(app.selected).map(|id| app.problem.entry(id).standing) {
        Some(Standing::Off) => "This mapping is off. Space, in the mapping list, switches it on.",
        Some(Standing::Active) => "Solving…",
        Some(Standing::Broken) => "This mapping's views appear here once it has no error.",
        _ => "Type a source query and a target query, and their views appear here.",
    }
}

/// Why the Cover tab has no page.
pub(super) fn without_cover(app: &App, subject: &Subject) -> &'static str {
    match subject.group().verdict() {
        _ if app.is_answer_hidden() => {
            "Pin a view for each symbol, and see here how they cover the target."
        }
        Verdict::None => {
            "No views cover this target. The Why tab, on 5, says what stands in the way."
        }
        _ => "Once there are views, this shows which of them covers which atom of the target.",
    }
}

/// `2 of 3`, or `2 of 3+` while there may be more.
pub(in crate::tui) fn position(app: &App) -> Option<String> {
    let results = &app.results;
    let more = if results.has_all_solutions { "" } else { "+" };
    let has_choice = results.subject.as_ref().is_some_and(|subject| {
        subject.solution.is_some() && !subject.group().plan.content.symbols.is_empty()
    });
    has_choice.then(|| format!("{} of {}{more}", results.solution + 1, results.solutions.len()))
}

/// How the group stands, and how well the solution on show fits.
pub(in crate::tui) fn status(app: &App, paint: Paint<'_>, subject: &Subject) -> Line<'static> {
    let group = subject.group();
    let Some(solution) = &subject.solution else {
        return match (&group.answer, group.verdict()) {
            (Answer::Unknown(stopped), _) => {
                paint.marked(Ink::Warning, "?", &format!("unknown, because {stopped}"))
            }
            (_, Verdict::None) => paint.marked(Ink::Bad, "✗", "no views"),
            (_, Verdict::Exists) if app.is_answer_hidden() => {
                let hidden = if group.plan.content.symbols.is_empty() { "" } else { " (hidden)" };
                paint.marked(Ink::Good, "✓", &format!("this group has views{hidden}"))
            }
            _ => paint.marked(Ink::Warning, "…", "solving"),
        };
    };
    let fit = match (group.first_miss(solution), solution.is_exact()) {
        (Some((_, Example::Word(word))), _) => format!("sound, misses `{word}`"),
        (Some(_), _) => "sound, not exact".to_owned(),
        (None, Some(_)) => "exact".to_owned(),
        (None, None) => "sound, perhaps exact".to_owned(),
    };
    let degenerate = solution.is_degenerate.then_some(if group.is_degenerate_only() {
        " · degenerate only"
    } else {
        " · degenerate"
    });
    let cautions = degenerate
        .into_iter()
        .chain(solution.is_maximal.is_none().then_some(" · perhaps not maximal"));
    join([
        paint.marked(Ink::Good, "✓", &fit),
        cautions.map(|caution| paint.ink(Ink::Warning, caution)).collect(),
    ])
}

/// `a = b c*`, or `a(x) :- r(x, _)`.
pub(in crate::tui) fn view(paint: Paint<'_>, subject: &Subject, symbol: &Symbol) -> Line<'static> {
    let view = subject.view(symbol).map_or(format!("{symbol} = ?"), |view| view.as_pin(symbol));
    let pinned = if subject.problem().is_free(symbol) { "" } else { "  pinned" };
    paint.code(&view) + paint.ink(Ink::Faint, pinned)
}
