//! The lines about a solution that the Views pane and the Views tab share.

use ratatui::text::Line;

use crate::engine::{Answer, Standing, Verdict};
use crate::syntax::Symbol;
use crate::synthesis::Example;
use crate::tui::app::App;
use crate::tui::jobs::Subject;
use crate::tui::mark::Mark;
use crate::tui::paint::Paint;
use crate::tui::text::{join, wrap};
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

/// What the tab says in a file that has no mapping yet.
pub(super) fn ways_to_start(app: &App, paint: Paint<'_>, width: usize) -> Vec<Line<'static>> {
    const INDENT: usize = 7;
    let ways = [
        ("Paths", "flight+ ~> leg (stop leg)*"),
        ("Rules", "q(n) :- client(n) ~> q(n) :- customers(_, n)"),
        ("SQL", "SELECT name FROM client ~> SELECT name FROM customers"),
    ];
    let tables = if app.tables.is_empty() {
        "SQL needs tables: paste CREATE TABLE statements here, or open a dump with ctrl-o."
    } else {
        "SQL is read against the tables in the Schema pane when you press Enter."
    };
    let way = |(name, example): (&str, &str)| {
        let name = paint.ink(Ink::Heading, format!("{name:INDENT$}"));
        wrap(join([name.into(), example.to_owned().into()]), width, INDENT)
    };
    let note = |text: &str| wrap(paint.ink(Ink::Faint, text).into(), width, 0);
    let gap = || vec![Line::default()];
    let examples = ways.into_iter().flat_map(way).collect();
    [
        note(without_subject(app)),
        gap(),
        examples,
        gap(),
        note(tables),
        note("ctrl-l lists the lessons."),
    ]
    .concat()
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

/// `2 of 3`, or `2 of 3+` while there may be more; or `plain`, of which there is one.
pub(in crate::tui) fn position(app: &App) -> Option<String> {
    let results = &app.results;
    let more = if results.has_all_solutions { "" } else { "+" };
    let has_choice = results.subject.as_ref().is_some_and(|subject| {
        subject.solution.is_some() && !subject.group().plan.content.symbols.is_empty()
    });
    has_choice.then(|| match app.shows_plain_views() {
        true => "plain".to_owned(),
        false => format!("{} of {}{more}", results.solution + 1, results.solutions.len()),
    })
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
                let mark = Mark::of_group(group);
                paint.marked(mark.ink(), mark.sign(), &format!("this group has views{hidden}"))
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
    let size = match solution.is_maximal {
        _ if subject.is_plain() => None,
        Some(true) => None,
        Some(false) => Some(" · not maximal"),
        None => Some(" · perhaps not maximal"),
    };
    let mark = Mark::of_solution(solution);
    let typing = match (mark, group.is_mistyped_only()) {
        (Mark::Mistyped, Some(true)) => "mistyped only · ",
        (Mark::Mistyped, _) => "mistyped · ",
        _ => "",
    };
    let cautions = degenerate.into_iter().chain(size);
    join([
        paint.ink(mark.ink(), format!("{} {typing}", mark.sign())).into(),
        paint.prose(&fit),
        cautions.map(|caution| paint.ink(Ink::Warning, caution)).collect(),
    ])
}

/// `a = b c*`, or `a(x) :- r(x, _)`.
pub(in crate::tui) fn view(paint: Paint<'_>, subject: &Subject, symbol: &Symbol) -> Line<'static> {
    let spelled = |view| subject.problem().schema.spell_pin(symbol, &view);
    let view = subject.view(symbol).map_or(format!("{symbol} = ?"), spelled);
    let pinned = if subject.problem().is_free(symbol) { "" } else { "  pinned" };
    paint.code(&view) + paint.ink(Ink::Faint, pinned)
}
