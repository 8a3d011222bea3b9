//! Draws the Classes tab. Rows are made as they scroll in.

use itertools::Itertools;
use ratatui::layout::{Constraint, Rect};
use ratatui::text::Line;

use super::ClassesTab;
use crate::automata::State;
use crate::congruence::{Class, Port, Walks};
use crate::support::{counted, thousands};
use crate::tui::canvas::Canvas;
use crate::tui::diagram::Diagram;
use crate::tui::jobs::{Basis, Classes, Marked, Membership};
use crate::tui::layout::{Spot, Target, below, cells, columns, rows};
use crate::tui::mark::Mark;
use crate::tui::paint::Paint;
use crate::tui::tabs::views;
use crate::tui::text::{self, first_shown, fit, join, wrap};
use crate::tui::theme::Ink;

/// The most symbols that have a column at one time.
const MOST_SYMBOLS: usize = 4;

pub(in crate::tui::tabs) fn draw(canvas: &mut Canvas<'_>, area: Rect) {
    let (tab, paint) = (&canvas.app.tabs.classes, canvas.paint);
    let Some(classes) = &tab.classes else {
        return canvas.placeholder(area, "Listing the classes…");
    };
    canvas.line(area, title(paint, classes));
    let area = below(area, 1);
    let count = classes.table.classes.count();
    canvas.footnote(
        area,
        &format!("{} of {}", thousands(tab.selected.index() + 1), thousands(count)),
    );
    if tab.shows_products {
        return draw_products(canvas, tab, classes, area);
    }
    let verdict = trial(paint, classes, area.width.into());
    let [area, trial] = rows(
        area,
        [Constraint::Fill(1), Constraint::Length(cells(verdict.len()).min(area.height / 2))],
    );
    canvas.lines(trial, verdict);
    let most = if area.height < 12 {
        area.height.saturating_sub(2).max(area.height.min(4))
    } else {
        (area.height / 2).max(area.height.saturating_sub(14))
    };
    let [list, detail] =
        rows(area, [Constraint::Length(cells(count + 1).min(most)), Constraint::Fill(1)]);
    draw_list(canvas, tab, classes, list);
    draw_selected(canvas, tab, classes, below(detail, u16::from(detail.height > 6)));
}

fn title(paint: Paint<'_>, classes: &Classes) -> Line<'static> {
    let basis = match classes.basis {
        Basis::MinimalDfa => "of the target's minimal DFA",
        Basis::Nfa if classes.graph.starts().len() > 1 => {
            "as the target's atoms and variables see words"
        }
        Basis::Nfa if classes.table.walks(Class::EMPTY_WORD).is_some() => {
            "as four relations on the target's NFA"
        }
        Basis::Nfa => "as relations on the target's NFA",
    };
    let table = &classes.table.classes;
    let count = paint.ink(Ink::Heading, counted(table.count(), "class"));
    match table.stopped() {
        None => vec![count, format!(" {basis}").into()].into(),
        Some(stopped) => vec![
            count,
            format!(" {basis}").into(),
            paint.ink(Ink::Warning, format!(" so far: {stopped}")),
        ]
        .into(),
    }
}

fn name(paint: Paint<'_>, classes: &Classes, class: Class) -> Line<'static> {
    paint.prose(&format!("[`{}`]", classes.table.classes.word(class)))
}

fn moves(classes: &Classes, class: Class) -> Vec<(State, State)> {
    classes.graph.shown(classes.table.moves(class))
}

/// The class that leads nowhere is all that the others leave, which a long path would only obscure.
fn language(tab: &ClassesTab, classes: &Classes, class: Class) -> Option<String> {
    match tab.paths.get(&class) {
        path if path.is_none_or(|path| path.occurrences() > 6)
            && moves(classes, class).is_empty()
            && classes.table.walks(class).is_none() =>
        {
            Some("all other words".to_owned())
        }
        path => path.map(|path| format!("`{path}`")),
    }
}

fn draw_list(canvas: &mut Canvas<'_>, tab: &ClassesTab, classes: &Classes, area: Rect) {
    let paint = canvas.paint;
    let (count, height) =
        (classes.table.classes.count(), usize::from(area.height.saturating_sub(1)));
    let shown = (first_shown(tab.selected.index(), count, height)..count)
        .take(height)
        .map(Class::new)
        .collect_vec();
    let symbols = (first_shown(tab.column, classes.symbols.len(), MOST_SYMBOLS)
        ..classes.symbols.len())
        .take(MOST_SYMBOLS)
        .collect_vec();
    let starts = classes.graph.starts();
    let titles =
        ["class", "words", "moves", if starts.len() > 1 { "in an atom" } else { "in target" }]
            .map(|title| Line::from(paint.ink(Ink::Faint, title)));
    let header = titles
        .into_iter()
        .chain(symbols.iter().map(|&column| paint.code(&format!(" {} ", classes.symbols[column]))))
        .collect();
    let row = |&class: &Class| {
        let words = language(tab, classes, class)
            .map_or(paint.ink(Ink::Faint, "…").into(), |words| paint.prose(&words));
        let accepted = paint.ink(
            Ink::Good,
            if starts.iter().any(|start| classes.table.leads_to_acceptance(class, *start)) {
                "✓"
            } else {
                ""
            },
        );
        let marks = symbols.iter().map(|&column| {
            let is_toggled = tab
                .toggles
                .iter()
                .any(|toggle| toggle.class == class && toggle.symbol == classes.symbols[column]);
            let (ink, mark) = match classes.membership(column, class) {
                Membership::All => (Ink::Source, "●"),
                Membership::Some => (Ink::Source, "◐"),
                Membership::None if classes.unknown.contains(&column) && !is_toggled => {
                    (Ink::Faint, "?")
                }
                Membership::None => (Ink::Faint, "·"),
            };
            Line::from(if is_toggled {
                paint.ink(Ink::Lit, format!("({mark})"))
            } else {
                paint.ink(ink, format!(" {mark} "))
            })
        });
        [
            name(paint, classes, class),
            words,
            classes.graph.describe(&moves(classes, class)).into(),
            accepted.into(),
        ]
        .into_iter()
        .chain(marks)
        .collect()
    };
    let table = text::columns(
        [header].into_iter().chain(shown.iter().map(row)).collect(),
        usize::from(area.width).saturating_sub(2),
    );
    for (index, (place, row)) in area.rows().zip(table).enumerate() {
        let class = index.checked_sub(1).map(|index| shown[index]);
        let pointer = paint.ink(Ink::Focus, if class == Some(tab.selected) { "▸ " } else { "  " });
        let places = cell_places(Rect { x: place.x + 2, ..place }.intersection(place), &row);
        canvas.line(place, join([pointer.into()].into_iter().chain(row)));
        let Some(class) = class else { continue };
        canvas.clickable(place, Target::InTab(Spot::Row(class.index())));
        for (&column, &cell) in symbols.iter().zip(places.iter().skip(4)) {
            canvas.clickable(cell, Target::InTab(Spot::Cell(class.index(), column)));
            if (class, column) == (tab.selected, tab.column) {
                canvas.highlight(Rect { width: cell.width.min(3), ..cell });
            }
        }
    }
}

/// Where each cell of a row from [`text::columns`] lands.
fn cell_places(area: Rect, row: &[Line<'_>]) -> Vec<Rect> {
    let places = row.iter().scan(area.x, |x, cell| {
        let place = Rect { x: *x, width: cells(cell.width()), ..area };
        *x = place.right();
        Some(place.intersection(area))
    });
    places.step_by(2).collect()
}

/// The selected class as a language, as a matrix, and lit on the automaton.
fn draw_selected(canvas: &mut Canvas<'_>, tab: &ClassesTab, classes: &Classes, area: Rect) {
    let (paint, class) = (canvas.paint, tab.selected);
    let word = classes.table.classes.word(class);
    let found = tab
        .found
        .as_ref()
        .filter(|(_, found)| *found == class)
        .map_or(String::new(), |(word, _)| format!("`{word}` is in "));
    let language = match language(tab, classes, class) {
        Some(words) => format!(" = {words}"),
        None if tab.is_spelling => String::new(),
        None => ", which is too large to write as a path here".to_owned(),
    };
    let heading = wrap(paint.prose(&format!("{found}[`{word}`]{language}")), area.width.into(), 2);
    let area = canvas.lines(area, heading.into_iter().take(2));
    let lit = classes.graph.runs_anywhere(&word);
    let diagram = Diagram { graph: &classes.graph, lit: &lit, selected: None, pan: (0, 0), paint };
    // Half of a matrix or of an automaton would pass for another.
    if usize::from(area.height) <= classes.graph.nodes.len().min(6) {
        return canvas.placeholder(area, "z zooms, to show it as a matrix and on the automaton.");
    }
    let states = classes.graph.nodes.len();
    if let Some(walks) = classes.table.walks(class) {
        return draw_relations(canvas, walks, area);
    }
    let matrix =
        matrix(paint, &moves(classes, class), states, Rect { width: area.width / 2, ..area });
    let width = cells(matrix.iter().map(Line::width).max().unwrap_or(0));
    let area = below(area, u16::from(usize::from(area.height) > matrix.len()));
    let [left, _, right] =
        columns(area, [Constraint::Length(width), Constraint::Length(4), Constraint::Fill(1)]);
    canvas.lines(left, matrix);
    if diagram.height(right.width) > right.height {
        canvas.placeholder(right, "z zooms, to show it on the automaton.");
    } else if diagram.draw(right, canvas.buffer).is_clipped {
        canvas.placeholder(
            below(right, diagram.height(right.width)),
            "The automaton goes on beyond the edge; z zooms.",
        );
    }
}

/// Where walks inside a word of the class lead, from each of its ends to each.
fn draw_relations(canvas: &mut Canvas<'_>, walks: &Walks, area: Rect) {
    let places: [Rect; 4] = columns(area, [Constraint::Fill(1); 4]);
    let relations = [
        ("left → right", Port::Left, Port::Right),
        ("right → left", Port::Right, Port::Left),
        ("left → left", Port::Left, Port::Left),
        ("right → right", Port::Right, Port::Right),
    ];
    for (place, (title, from, to)) in places.into_iter().zip(relations) {
        let place = canvas.lines(place, [canvas.paint.ink(Ink::Heading, title).into()]);
        let room = Rect { width: place.width.saturating_sub(4), ..place };
        canvas.lines(
            place,
            matrix(canvas.paint, &walks.between(from, to), walks.state_count(), room),
        );
    }
}

/// A row for each state that the moves lead from, and a column for each that they lead to.
fn matrix(
    paint: Paint<'_>,
    moves: &[(State, State)],
    states: usize,
    room: Rect,
) -> Vec<Line<'static>> {
    let cell = if states > 10 { 3 } else { 2 };
    let size =
        states.min(usize::from(room.width) / cell).min(usize::from(room.height).saturating_sub(1));
    let ellipsis = if size < states { " …" } else { "" };
    let header =
        format!("{:>cell$}{}{ellipsis}", "→", (0..size).map(|to| format!("{to:>cell$}")).join(""));
    let row = |from: usize| {
        let mark = |to| match moves.contains(&(State::new(from), State::new(to))) {
            true => paint.ink(Ink::Lit, format!("{:>cell$}", "■")),
            false => paint.ink(Ink::Faint, format!("{:>cell$}", "·")),
        };
        [paint.ink(Ink::Faint, format!("{from:>cell$}"))]
            .into_iter()
            .chain((0..size).map(mark))
            .collect()
    };
    [paint.ink(Ink::Faint, header).into()].into_iter().chain((0..size).map(row)).collect()
}

fn trial(paint: Paint<'_>, classes: &Classes, width: usize) -> Vec<Line<'static>> {
    let Some((tried, grade)) = &classes.trial else { return Vec::new() };
    let tried = tried.iter().map(|(symbol, view)| format!("`{symbol} = {}`", view)).join(";  ");
    let grade =
        Marked { remarks: grade.remarks.iter().take(1).cloned().collect(), ..grade.clone() };
    let mut lines =
        vec![fit(join([paint.ink(Ink::Heading, "Trying  ").into(), paint.prose(&tried)]), width)];
    lines.extend(views::grade(paint, Mark::Good, Some(&grade), width));
    lines
}

fn draw_products(canvas: &mut Canvas<'_>, tab: &ClassesTab, classes: &Classes, area: Rect) {
    let (paint, table) = (canvas.paint, &classes.table.classes);
    let product = |left, right| table.after(left, &table.word(right));
    let name = |class: Option<Class>| class.map_or("?".into(), |class| name(paint, classes, class));
    let (left, right) = (tab.selected, Class::new(tab.column));
    canvas.line(
        area,
        join([
            name(Some(left)),
            " followed by ".into(),
            name(Some(right)),
            " is ".into(),
            name(product(left, right)),
        ]),
    );
    let area = below(area, 2);
    let height = usize::from(area.height.saturating_sub(1));
    let window = |selected: Class, size| {
        (first_shown(selected.index(), table.count(), size)..table.count())
            .take(size)
            .map(Class::new)
            .collect_vec()
    };
    // Later classes have longer words, so the last one tells how wide any name can be.
    let widest = name(Some(Class::new(table.count() - 1))).width().max(5);
    let (lefts, rights) = (
        window(left, height),
        window(right, (usize::from(area.width) / (widest + 2)).saturating_sub(1).max(1)),
    );
    let bold = |class| name(Some(class)).style(canvas.style(Ink::Heading));
    let header =
        [Line::default()].into_iter().chain(rights.iter().map(|&right| bold(right))).collect();
    let row = |&left: &Class| {
        [bold(left)]
            .into_iter()
            .chain(rights.iter().map(|&right| name(product(left, right))))
            .collect()
    };
    let lines = text::columns(
        [header].into_iter().chain(lefts.iter().map(row)).collect(),
        area.width.into(),
    );
    for (index, (place, row)) in area.rows().zip(lines).enumerate() {
        let places = cell_places(place, &row);
        canvas.line(place, join(row));
        for (&cell, &column) in places.iter().skip(1).zip(&rights).filter(|_| index > 0) {
            canvas.clickable(
                cell,
                Target::InTab(Spot::Cell(lefts[index - 1].index(), column.index())),
            );
            if (lefts[index - 1], column) == (left, right) {
                canvas.highlight(cell);
            }
        }
    }
}
