//! The Views tab: one solution at length, the grade of the pins, and the other solutions.

use itertools::Itertools;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::items::{self, Painted};
use super::summary;
use crate::engine::EntryId;
use crate::explain::{notes, sheets};
use crate::files::Tab;
use crate::support::counted;
use crate::syntax::{Keyword, Path, Query, Symbol};
use crate::synthesis::Fit;
use crate::synthesis::rules::Note;
use crate::tui::action::{Action, Scope, TabAction, key_for};
use crate::tui::app::{App, Notation};
use crate::tui::canvas::Canvas;
use crate::tui::jobs::{Marked, Subject, ViewDetails};
use crate::tui::layout::below;
use crate::tui::mark::Mark;
use crate::tui::paint::Paint;
use crate::tui::text::{fit, join, wrap};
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
    /// An index into the sentences on the solution.
    Note(usize),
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
        .chain((0..sentences(subject).len()).map(Item::Note))
        .chain(grade)
        .chain(unfolded)
        .chain((0..count).filter(|_| is_solved && count > 1).map(Item::Solution))
        .collect()
}

/// The solution's notes in words.
fn sentences(subject: &Subject) -> Vec<String> {
    subject.solution.as_ref().map_or(Vec::new(), |own| notes(&own.notes, &subject.problem().schema))
}

/// What can be done about a note, and the words that offer it. The notes that have an offer come
/// first, with a sentence each.
fn offer(subject: &Subject, note: usize) -> Option<(Action, &'static str)> {
    let is_mistyped_only = subject.group().is_mistyped_only() == Some(true);
    match subject.solution.as_ref()?.notes.get(note)? {
        Note::Mistyped(_) if is_mistyped_only => {
            Some((Action::Show(Tab::Why), "shows why, and repairs"))
        }
        Note::Mistyped(_) => Some((Action::ToggleTyped, "asks for typed views")),
        Note::Cases(..) => Some((Action::ToggleCases, "switches to views cases")),
        _ => None,
    }
}

fn note(
    paint: Paint<'_>,
    subject: &Subject,
    index: usize,
    text: &str,
    width: usize,
) -> Vec<Line<'static>> {
    let offer = offer(subject, index).and_then(|(action, words)| {
        let key = key_for(action, &[Scope::OutsideEditors, Scope::Everywhere])?;
        Some(Line::from(vec![
            " ".into(),
            paint.ink(Ink::Key, key),
            paint.ink(Ink::Faint, format!(" {words}")),
        ]))
    });
    wrap(join([paint.prose(text)].into_iter().chain(offer)), width, 2)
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
        (TabAction::Choose, Item::Note(index))
            if let Some((action, _)) = offer(subject, *index) =>
        {
            app.perform(action)
        }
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
                        |view| subject.problem().schema.spell_pin(symbol, &view),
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
        summary::position(app).map_or(String::new(), |position| match subject.is_plain() {
            true => "Plain views   ".to_owned(),
            false => format!("Solution {position}   "),
        });
    let rest = canvas.paragraph(
        area,
        join([paint.ink(Ink::Heading, position).into(), summary::status(app, paint, subject)]),
    );
    let items = items(app, subject);
    let (selected, sentences) = (selected(app, &items), sentences(subject));
    if subject.problem().is_relational() && subject.solution.is_some() {
        let style = if subject.is_plain() { "maximal" } else { "plain" };
        let notation = if app.notation == Notation::Sql { "rules" } else { "SQL" };
        // At the left, since the right end says when there is more to scroll to.
        let edge = Rect { y: area.bottom(), height: area.height.min(1), ..area };
        canvas.label(
            edge,
            paint.ink(Ink::Faint, format!("M shows {style} · s shows {notation}")).into(),
        );
    }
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
            Item::Note(index) => {
                ("Notes".to_owned(), note(paint, subject, *index, &sentences[*index], width))
            }
            Item::Grade => (
                "Grade of the pinned views".to_owned(),
                grade(
                    paint,
                    mark(subject),
                    app.tabs.views.details.as_ref().and_then(|details| details.grade.as_ref()),
                    width,
                ),
            ),
            Item::Unfolded(entry) => match as_sql(app, paint, subject, *entry, width) {
                Some(lines) => ("Mappings".to_owned(), lines),
                None => ("Unfolded sources".to_owned(), unfolded(paint, subject, *entry, width)),
            },
            Item::Solution(solution) => {
                (solutions_title(app), vec![alternative(app, paint, subject, *solution, width)])
            }
        };
        let is_whole = matches!(item, Item::Grade | Item::Note(_)) || app.notation == Notation::Sql;
        if index != selected && body.len() > MOST_LINES && !is_whole {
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
    let view = subject.view(symbol).filter(|_| app.notation == Notation::Sql);
    if let Some(rules) = view.as_ref().and_then(Query::rules) {
        let pinned = if subject.problem().is_free(symbol) { "" } else { "  pinned" };
        let name = paint.code(symbol.as_str()) + paint.ink(Ink::Faint, pinned);
        return [vec![name], indented(paint.select(rules, Some(symbol), width.saturating_sub(2)))]
            .concat();
    }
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

fn indented(lines: Vec<Line<'static>>) -> Vec<Line<'static>> {
    lines.into_iter().map(|line| join(["  ".into(), line])).collect()
}

/// What stands beside good news about the solution on show.
fn mark(subject: &Subject) -> Mark {
    subject.solution.as_ref().map_or(Mark::Good, Mark::of_solution)
}

/// Views that capture get the mark `capturing`.
pub(super) fn grade(
    paint: Paint<'_>,
    capturing: Mark,
    grade: Option<&Marked>,
    width: usize,
) -> Vec<Line<'static>> {
    let Some(grade) = grade else { return vec![paint.ink(Ink::Faint, "grading…").into()] };
    let mark = match grade.captures {
        Some(true) => capturing,
        Some(false) => Mark::NoViews,
        None => Mark::Unknown,
    };
    let remarks = grade.remarks.iter().map(|remark| join(["  ".into(), paint.prose(remark)]));
    [paint.marked(mark.ink(), mark.sign(), &grade.headline)]
        .into_iter()
        .chain(remarks)
        .flat_map(|line| wrap(line, width, 2))
        .collect()
}

/// The mapping's two sides, while queries are shown as SQL.
fn as_sql(
    app: &App,
    paint: Paint<'_>,
    subject: &Subject,
    id: EntryId,
    width: usize,
) -> Option<Vec<Line<'static>>> {
    let entry = subject.problem().entry(id);
    let (source, target) =
        entry.queries().filter(|_| app.notation == Notation::Sql && app.is_relational())?;
    let side =
        |query: &Query| Some(indented(paint.select(query.rules()?, None, width.saturating_sub(2))));
    let fit = match subject.fit(id) {
        Some(Fit::Exact) => paint.marked(mark(subject).ink(), "=", "over the views, it equals"),
        Some(Fit::Misses(_)) => {
            paint.marked(Ink::Warning, "⊂", "over the views, it gives only some rows of")
        }
        _ => paint.marked(Ink::Warning, "⊆", "over the views, it lies within"),
    };
    Some(
        [vec![format!("{}:", entry.name).into()], side(source)?, vec![fit], side(target)?].concat(),
    )
}

fn unfolded(paint: Paint<'_>, subject: &Subject, id: EntryId, width: usize) -> Vec<Line<'static>> {
    let entry = subject.problem().entry(id);
    let Some((source, target)) = entry.queries() else { return Vec::new() };
    let views = subject.known_views(&entry.source_symbols().cloned().collect_vec());
    let schema = &subject.problem().schema;
    let unfolded = if subject.problem().is_relational() {
        sheets::unfolded(source, &views, schema)
    } else {
        let view = |symbol: &Symbol| Some(Path::clone(views.get(symbol)?.path()?));
        let unfolded = source.unfolded(&view, LONGEST_UNFOLDED);
        unfolded
            .map_or("its automaton (see the Automata tab)".to_owned(), |query| format!("`{query}`"))
    };
    let [source, target] = [source, target].map(|side| schema.spell_query(side));
    let fit = match subject.fit(id) {
        Some(Fit::Exact) => {
            paint.marked(mark(subject).ink(), "    =", &format!("equals `{target}`"))
        }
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
        (!solution.is_typed()).then_some("  mistyped"),
        solution.is_degenerate.then_some("  degenerate"),
    ];
    let qualities = paint.ink(Ink::Faint, qualities.into_iter().flatten().join(""));
    fit(join([number.into(), paint.prose(&views)]), width.saturating_sub(qualities.width()))
        + qualities
}
