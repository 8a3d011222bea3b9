//! The Automata tab: each automaton of the mapping as a diagram or a table, and a word run on it.

use std::sync::Arc;

use itertools::Itertools;
use ratatui::layout::{Constraint, Rect};
use ratatui::text::Line;

use super::run::Run;
use crate::automata::{Graph, State, Trace};
use crate::support::{counted, list};
use crate::syntax::{Symbol, Word};
use crate::tui::action::{Motion, TabAction};
use crate::tui::app::{App, Purpose};
use crate::tui::canvas::Canvas;
use crate::tui::diagram::{Diagram, Pan};
use crate::tui::jobs::{Subject, Which};
use crate::tui::layout::{Spot, Target, below, cells, rows};
use crate::tui::paint::Paint;
use crate::tui::text::{self, first_shown, join, wrap};
use crate::tui::theme::Ink;

#[derive(Default)]
pub(super) struct AutomataTab {
    which: Option<Which>,
    graph: Option<Arc<Graph>>,
    is_table: bool,
    selected: Option<State>,
    pan: Pan,
    /// A word, and the most moves to make on it.
    run: Option<(Word, usize)>,
}

impl AutomataTab {
    /// The chosen automaton, if this mapping has it.
    pub(super) fn which(&self, subject: &Subject) -> Which {
        self.which
            .clone()
            .filter(|which| Which::all(subject).contains(which))
            .unwrap_or_else(|| Which::first(subject))
    }

    pub(super) fn receive(&mut self, graph: Arc<Graph>) {
        self.selected = self.selected.filter(|state| state.index() < graph.nodes.len());
        self.graph = Some(graph);
    }

    pub(super) fn run(&mut self, word: Word) {
        (self.run, self.selected, self.pan) = (Some((word, usize::MAX)), None, (0, 0));
        // A query's graph has no runs; its atoms' automata do.
        if self.graph.as_ref().is_some_and(|graph| !graph.is_automaton()) {
            self.which = Some(Which::TargetNfa);
        }
    }

    fn choose(&mut self, which: Which) {
        (self.which, self.selected, self.pan) = (Some(which), None, (0, 0));
    }

    pub(super) fn move_by(&mut self, motion: Motion) {
        let count = self.graph.as_ref().map_or(0, |graph| graph.nodes.len());
        // Place 0 is "no state", so that moving up from the first state ends the selection.
        let place = motion.from(self.selected.map_or(0, |state| state.index() + 1), count + 1);
        (self.selected, self.pan) = (place.checked_sub(1).map(State::new), (0, 0));
    }

    pub(super) fn click(&mut self, spot: Spot, subject: &Subject) {
        match spot {
            Spot::Row(state) => (self.selected, self.pan) = (Some(State::new(state)), (0, 0)),
            Spot::Column(index) => Which::all(subject)
                .into_iter()
                .skip(index)
                .take(1)
                .for_each(|which| self.choose(which)),
            Spot::Cell(..) => {}
        }
    }
}

pub(super) fn act(app: &mut App, subject: &Subject, action: TabAction) {
    let tab = &mut app.tabs.automata;
    match (action, &mut tab.run) {
        (TabAction::Turn(way), _) => {
            let all = Which::all(subject);
            let index = all.iter().position(|which| *which == tab.which(subject)).unwrap_or(0);
            tab.choose(all[way.cycle(index, all.len())].clone());
        }
        (TabAction::Table, _) => tab.is_table ^= true,
        (TabAction::Pan(right, down), _) => {
            tab.pan = (app.layout.pan.0 + right, app.layout.pan.1 + down)
        }
        (TabAction::Letter(way), Some((word, moves))) if let Some(graph) = &tab.graph => {
            let run = Run::new(graph, word, *moves);
            (*moves, tab.selected, tab.pan) =
                (way.cycle(run.moves, run.length() + 1), None, (0, 0));
        }
        (TabAction::Word | TabAction::Letter(_), run) => {
            let text = run
                .as_ref()
                .filter(|(word, _)| !word.is_empty())
                .map_or(String::new(), |(word, _)| word.to_string());
            app.prompt(Purpose::Word, &text);
        }
        _ => {}
    }
}

pub(super) fn draw(canvas: &mut Canvas<'_>, subject: &Subject, area: Rect) {
    let (app, paint) = (canvas.app, canvas.paint);
    let tab = &app.tabs.automata;
    let which = tab.which(subject);
    draw_choices(canvas, subject, &which, area);
    let area = below(area, 1);
    if let Some(stopped) = app.results.failure {
        return canvas
            .placeholder(area, &format!("This automaton is too large to show: {stopped}."));
    }
    let Some(graph) = &tab.graph else { return };
    let dead = if matches!(which, Which::TargetDfa | Which::TargetMinimal) && area.width >= 70 {
        "; no dead state is drawn"
    } else {
        ""
    };
    let size = match graph.is_automaton() {
        true => format!(
            "{}, {}{dead}",
            counted(graph.nodes.len(), "state"),
            counted(graph.edges.len(), "arrow")
        ),
        false => format!("{}; the answer has double frames", counted(graph.nodes.len(), "node")),
    };
    canvas.line(
        area,
        join([
            paint.prose(&title(&which, subject)),
            paint.ink(Ink::Faint, format!(" · {size}")).into(),
        ]),
    );

    let run = tab
        .run
        .as_ref()
        .filter(|_| graph.is_automaton())
        .map(|(word, moves)| Run::new(graph, word, *moves));
    let trace = run.as_ref().map(Run::trace).unwrap_or_default();
    let captions = caption(paint, tab, graph)
        .into_iter()
        .chain(run.iter().flat_map(|run| run.lines(paint)))
        .flat_map(|line| wrap(line, area.width.into(), 2))
        .collect_vec();
    let [picture, caption] = rows(
        below(area, 2),
        [Constraint::Fill(1), Constraint::Length(cells(captions.len()).min(area.height / 2))],
    );
    canvas.lines(caption, captions);
    if tab.is_table {
        return draw_table(canvas, graph, &trace, tab.selected, picture);
    }
    let diagram = Diagram { graph, lit: &trace, selected: tab.selected, pan: tab.pan, paint };
    let drawn = diagram.draw(
        below(picture, picture.height.saturating_sub(diagram.height(picture.width)) / 3),
        canvas.buffer,
    );
    canvas.layout.pan = drawn.pan;
    drawn.states.iter().for_each(|(place, state)| {
        canvas.clickable(*place, Target::InTab(Spot::Row(state.index())))
    });
    if drawn.is_partial {
        canvas.footnote(area, "only the states near one · ↑↓ select · t table");
    } else if drawn.is_clipped {
        canvas.footnote(area, "more beyond the edge · HJKL pan · z zoom · t table");
    }
}

fn title(which: &Which, subject: &Subject) -> String {
    let mapping = subject.mapping();
    match which {
        Which::Source if !mapping.is_between_paths() => "The source's graph".to_owned(),
        Which::TargetNfa if !mapping.is_between_paths() => {
            "An NFA for each atom of the target".to_owned()
        }
        Which::TargetMinimal if mapping.target.has_inverses() => {
            "The minimal DFA of the words that the target folds onto".to_owned()
        }
        Which::Target => "The target's graph".to_owned(),
        Which::Missed => "The target gives this answer, and the views do not".to_owned(),
        Which::Source => "The source's automaton".to_owned(),
        Which::TargetNfa => "The target's NFA".to_owned(),
        Which::TargetDfa => "The target's DFA, by subsets".to_owned(),
        Which::TargetMinimal => "The target's minimal DFA".to_owned(),
        Which::View(symbol) => format!("The view of `{symbol}`"),
        Which::Unfolded => "The source with the views in place".to_owned(),
    }
}

fn draw_choices(canvas: &mut Canvas<'_>, subject: &Subject, chosen: &Which, area: Rect) {
    let all = Which::all(subject);
    let name = |which: &Which| match which {
        Which::Source => "source".into(),
        Which::Target => "target".into(),
        Which::Missed => "missed".into(),
        Which::TargetNfa => "NFA".into(),
        Which::TargetDfa => "DFA".into(),
        Which::TargetMinimal => "minimal".into(),
        Which::View(symbol) => canvas.paint.code(symbol.as_str()),
        Which::Unfolded => Line::from("unfolded"),
    };
    let index = all.iter().position(|which| which == chosen).unwrap_or(0);
    canvas.choices(area, all.iter().map(name).collect(), index);
}

fn caption(paint: Paint<'_>, tab: &AutomataTab, graph: &Graph) -> Option<Line<'static>> {
    let Some(state) = tab.selected else {
        let subsets = graph
            .nodes
            .iter()
            .enumerate()
            .take(16)
            .map(|(state, node)| format!("{state}={}", node.note));
        let has_subsets = graph.nodes.iter().any(|node| !node.note.is_empty()) && !tab.is_table;
        return has_subsets.then(|| {
            paint.ink(Ink::Faint, format!("NFA states  {}", subsets.format("  "))).into()
        });
    };
    let node = &graph.nodes[state.index()];
    let moves = graph
        .edges_from(state)
        .iter()
        .map(|edge| format!("`{}` to {}", edge.symbols.iter().join(" | "), graph.label(edge.to)));
    let moves = Some(list(moves, "and")).filter(|moves| !moves.is_empty());
    let moves =
        moves.map_or("No arrow leaves it.".to_owned(), |moves| format!("It goes on {moves}."));
    let subset = if node.note.is_empty() {
        String::new()
    } else {
        format!(" is the NFA's {}, and", node.note)
    };
    let what = match (&node.term, node.is_accepting) {
        (Some(term), true) => format!("`{term}` is in the answer"),
        (Some(term), false) => format!("`{term}` is not in the answer"),
        (None, true) => format!("State {}{subset} accepts", state.index()),
        (None, false) => format!("State {}{subset} does not accept", state.index()),
    };
    Some(paint.prose(&format!("{what}. {moves}")))
}

fn draw_table(
    canvas: &mut Canvas<'_>,
    graph: &Graph,
    trace: &Trace,
    selected: Option<State>,
    area: Rect,
) {
    let paint = canvas.paint;
    let height = usize::from(area.height.saturating_sub(1));
    let centre = selected.or(trace.nodes.first().copied()).map_or(0, State::index);
    let first = first_shown(centre, graph.nodes.len(), height);
    let states = (first..graph.nodes.len()).take(height).map(State::new).collect_vec();
    let ends = |state, symbol: &Symbol| {
        graph
            .edges_from(state)
            .iter()
            .filter(|edge| edge.symbols.contains(symbol))
            .map(|edge| graph.label(edge.to))
            .join(",")
    };
    // Symbols that move the rows in view alike share a column.
    let symbols = states
        .iter()
        .flat_map(|&state| graph.edges_from(state))
        .flat_map(|edge| &edge.symbols)
        .unique()
        .sorted();
    let columns = symbols
        .into_group_map_by(|symbol| states.iter().map(|&state| ends(state, symbol)).collect_vec());
    let columns = columns.into_iter().sorted_by(|one, other| one.1.cmp(&other.1)).collect_vec();
    let has_subsets = graph.nodes.iter().any(|node| !node.note.is_empty());

    let fixed = if graph.is_automaton() { ["   state", "accepts"] } else { ["   node", "answer"] }
        .into_iter()
        .chain(has_subsets.then_some("NFA states"))
        .map(|title| paint.ink(Ink::Faint, title).into());
    let header = fixed
        .chain(columns.iter().map(|(_, symbols)| paint.code(&symbols.iter().join(","))))
        .collect();
    let body = states.iter().enumerate().map(|(row, &state)| {
        let node = &graph.nodes[state.index()];
        let live = paint.ink(Ink::Lit, if trace.nodes.contains(&state) { "●" } else { " " });
        let name = Line::from(vec![
            live,
            format!("{} {}", if node.is_start { "▶" } else { " " }, graph.label(state)).into(),
        ]);
        let accepts = paint.ink(Ink::Good, if node.is_accepting { "✓" } else { "" }).into();
        let moves = columns.iter().map(|(ends, _)| {
            if ends[row].is_empty() {
                paint.ink(Ink::Faint, "·").into()
            } else {
                ends[row].clone().into()
            }
        });
        [name, accepts]
            .into_iter()
            .chain(has_subsets.then(|| node.note.clone().into()))
            .chain(moves)
            .collect()
    });
    canvas.lines(
        area,
        text::columns([header].into_iter().chain(body).collect(), area.width.into())
            .into_iter()
            .map(join),
    );
    for (place, state) in below(area, 1).rows().zip(states) {
        canvas.clickable(place, Target::InTab(Spot::Row(state.index())));
        if selected == Some(state) {
            canvas.highlight(place);
        }
    }
}
