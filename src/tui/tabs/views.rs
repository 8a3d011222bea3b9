//! The Views tab: one solution at length, the grade of the pins, and the other solutions.

use itertools::Itertools;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::items::{self, Painted};
use super::summary;
use crate::engine::EntryId;
use crate::explain::sheets;
use crate::support::counted;
use crate::syntax::{Keyword, Path, Symbol};
use crate::synthesis::Fit;
use crate::tui::action::TabAction;
use crate::tui::app::App;
use crate::tui::canvas::Canvas;
use crate::tui::jobs::{Marked, Subject, ViewDetails};
use crate::tui::layout::below;
use crate::tui::text::{Paint, fit, join, wrap};
use crate::tui::theme::Ink;

/// An item that is not selected is cut off after this many lines.
const MOST_LINES: usize = 5;
/// Longer views are not written into the source.
const LONGEST_UNFOLDED: u64 = 400;

#[derive(Default)]
pub(super) struct ViewsTab {
    /// By what it is, since pinning a view changes the group and so every index.
    selected: Option<Item>,
    pub details: Option<ViewDetails>,
}

#[derive(Clone, PartialEq)]
enum Item {
    View(Symbol),
    Grade,
    Unfolded(EntryId),
    Solution(usize),
}

fn items(app: &App, subject: &Subject) -> Vec<Item> {
    let plan = &subject.group().plan;
    let pinned = plan.content.pins.keys();
    let views = plan.content.symbols.iter().chain(pinned).sorted().cloned().map(Item::View);
    let grade = (!plan.content.pins.is_empty()).then_some(Item::Grade);
    let is_solved = subject.solution.is_some();
    let unfolded = plan.in_order().into_iter().filter(|_| is_solved).map(Item::Unfolded);
    let count = app.results.solutions.len();
    views
        .chain(grade)
        .chain(unfolded)
        .chain((0..count).filter(|_| is_solved && count > 1).map(Item::Solution))
        .collect()
}

fn selected(app: &App, items: &[Item]) -> usize {
    items.iter().position(|item| Some(item) == app.tabs.views.selected.as_ref()).unwrap_or(0)
}

/// `choose` gets the selected item's index and the number of items.
pub(super) fn select(app: &mut App, choose: impl FnOnce(usize, usize) -> usize) {
    let items = app.results.subject.as_ref().map_or(Vec::new(), |subject| items(app, subject));
    app.tabs.views.selected = items.get(choose(selected(app, &items), items.len())).cloned();
}

pub(super) fn act(app: &mut App, subject: &Subject, action: TabAction) {
    let items = items(app, subject);
    let Some(item) = items.get(selected(app, &items)) else { return };
    app.tabs.views.selected = Some(item.clone());
    match (action, item) {
        (TabAction::Choose, Item::Solution(index)) => app.results.solution = *index,
        (TabAction::Choose, Item::Unfolded(entry)) => {
            app.open_statement(subject.problem().entry(*entry).statement)
        }
        (TabAction::Choose | TabAction::Pin, Item::View(symbol)) => {
            match (app.pin_line(symbol), subject.view(symbol), action) {
                (Some(line), _, TabAction::Choose) => app.open_statement(line),
                (Some(line), ..) => app.edit(|document| document.remove(line)),
                (None, Some(view), TabAction::Pin) => {
                    app.pin([(symbol, &view)]);
                    // The pin may split the group, so turn to a part that has the symbol.
                    let mut users = [subject.entry]
                        .into_iter()
                        .chain(subject.group().plan.in_order())
                        .map(|id| subject.problem().entry(id));
                    users
                        .find(|entry| entry.source_symbols().contains(symbol))
                        .into_iter()
                        .for_each(|entry| app.select(entry.statement));
                    app.say(format!(
                        "Pinned {symbol}. The other views are solved around it, in as many groups \
                         as that leaves."
                    ));
                }
                (None, view, _) => {
                    let text = view.map_or_else(
                        || subject.problem().start_of_pin(symbol) + " ",
                        |view| view.as_pin(symbol),
                    );
                    app.start_directive(Keyword::View, &format!("view {text}"));
                }
            }
        }
        _ => app.warn("Select a view first."),
    }
}

pub(super) fn draw(canvas: &mut Canvas<'_>, subject: &Subject, area: Rect) {
    let (app, paint) = (canvas.app, canvas.paint);
    let position =
        summary::position(app).map_or(String::new(), |position| format!("Solution {position}   "));
    let rest = canvas.paragraph(
        area,
        join([paint.ink(Ink::Heading, position).into(), summary::status(app, paint, subject)]),
    );
    let items = items(app, subject);
    let selected = selected(app, &items);
    items::draw(canvas, below(rest, 1), items.len(), selected, |index, width| {
        let item = &items[index];
        let starts_section =
            index > 0 && std::mem::discriminant(item) != std::mem::discriminant(&items[index - 1]);
        let (title, mut body) = match item {
            Item::View(symbol) if subject.view(symbol).is_none() => {
                let hint =
                    if index == selected { "   enter writes a view of your own" } else { "" };
                let line = summary::view(paint, subject, symbol) + paint.ink(Ink::Faint, hint);
                (String::new(), wrap(line, width, 4))
            }
            Item::View(symbol) => (String::new(), view(app, paint, subject, symbol, width)),
            Item::Grade => (
                "Grade of the pinned views".to_owned(),
                grade(
                    paint,
                    app.tabs.views.details.as_ref().and_then(|details| details.grade.as_ref()),
                    width,
                ),
            ),
            Item::Unfolded(entry) => {
                ("Unfolded sources".to_owned(), unfolded(paint, subject, *entry, width))
            }
            Item::Solution(solution) => {
                (solutions_title(app), vec![alternative(app, paint, subject, *solution, width)])
            }
        };
        if index != selected && body.len() > MOST_LINES && !matches!(item, Item::Grade) {
            body.splice(MOST_LINES - 1.., [paint.ink(Ink::Faint, "  …").into()]);
        }
        let heading = if starts_section {
            vec![Line::default(), paint.ink(Ink::Heading, title).into()]
        } else {
            Vec::new()
        };
        Painted { heading, body }
    });
}

fn view(
    app: &App,
    paint: Paint<'_>,
    subject: &Subject,
    symbol: &Symbol,
    width: usize,
) -> Vec<Line<'static>> {
    let mut lines = wrap(summary::view(paint, subject, symbol), width, 4);
    let sample = app.tabs.views.details.as_ref().and_then(|details| details.words.get(symbol));
    let remark = match sample {
        Some((words, _)) if words.is_empty() => paint.ink(Ink::Faint, "no words").into(),
        Some((words, has_more)) => {
            let words = words
                .iter()
                .map(|word| format!("`{word}`"))
                .chain(has_more.then(|| "…".to_owned()))
                .join(",  ");
            join([paint.ink(Ink::Faint, "words  ").into(), paint.prose(&words)])
        }
        None if subject.problem().is_relational() => return lines,
        None => Line::default(),
    };
    lines.push(fit(join(["    ".into(), remark]), width));
    lines
}

pub(super) fn grade(paint: Paint<'_>, grade: Option<&Marked>, width: usize) -> Vec<Line<'static>> {
    let Some(grade) = grade else { return vec![paint.ink(Ink::Faint, "grading…").into()] };
    let (ink, mark) = match grade.captures {
        Some(true) => (Ink::Good, "✓"),
        Some(false) => (Ink::Bad, "✗"),
        None => (Ink::Warning, "?"),
    };
    let remarks = grade.remarks.iter().map(|remark| join(["  ".into(), paint.prose(remark)]));
    [paint.marked(ink, mark, &grade.headline)]
        .into_iter()
        .chain(remarks)
        .flat_map(|line| wrap(line, width, 2))
        .collect()
}

fn unfolded(paint: Paint<'_>, subject: &Subject, id: EntryId, width: usize) -> Vec<Line<'static>> {
    let entry = subject.problem().entry(id);
    let Some((source, target)) = entry.queries() else { return Vec::new() };
    let views = subject.known_views(&entry.source_symbols().cloned().collect_vec());
    let unfolded = if subject.problem().is_relational() {
        sheets::unfolded(source, &views)
    } else {
        let view = |symbol: &Symbol| Some(Path::clone(views.get(symbol)?.path()?));
        let unfolded = source.unfolded(&view, LONGEST_UNFOLDED);
        unfolded
            .map_or("its automaton (see the Automata tab)".to_owned(), |query| format!("`{query}`"))
    };
    let fit = match subject.fit(id) {
        Some(Fit::Exact) => paint.marked(Ink::Good, "    =", &format!("equals `{target}`")),
        Some(Fit::Misses(missed)) => paint.marked(
            Ink::Warning,
            "    ⊂",
            &format!("lies within `{target}`, and misses {}", missed.quoted()),
        ),
        _ => paint.marked(Ink::Warning, "    ⊆", &format!("lies within `{target}`")),
    };
    let first = paint.prose(&format!("{}: `{source}` unfolds to {unfolded}", entry.name));
    [wrap(first, width, 4), wrap(fit, width, 6)].concat()
}

fn solutions_title(app: &App) -> String {
    let are_maximal =
        app.results.solutions.iter().all(|solution| solution.is_maximal == Some(true));
    let solutions = counted(
        app.results.solutions.len(),
        if are_maximal { "maximal solution" } else { "solution" },
    );
    if app.results.has_all_solutions {
        format!("All {solutions}")
    } else {
        format!("The first {solutions}")
    }
}

fn alternative(
    app: &App,
    paint: Paint<'_>,
    subject: &Subject,
    index: usize,
    width: usize,
) -> Line<'static> {
    let solution = &app.results.solutions[index];
    let views = solution
        .written(|| subject.problem().letters())
        .take(width / 6)
        .map(|(symbol, view)| format!("`{}`", view.as_pin(symbol)))
        .join(";  ");
    let number = paint.ink(
        if index == app.results.solution { Ink::Focus } else { Ink::Faint },
        format!("{}{} ", index + 1, if index == app.results.solution { "●" } else { " " }),
    );
    let qualities = [
        (solution.is_exact() == Some(true)).then_some("  exact"),
        solution.is_degenerate.then_some("  degenerate"),
    ];
    let qualities = paint.ink(Ink::Faint, qualities.into_iter().flatten().join(""));
    fit(join([number.into(), paint.prose(&views)]), width.saturating_sub(qualities.width()))
        + qualities
}
