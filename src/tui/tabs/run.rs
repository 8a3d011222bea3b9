//! A word run on an automaton: the states that are lit, and the lines under the picture.

use itertools::Itertools;
use ratatui::text::Line;

use crate::automata::{Graph, Stop, Trace, crossing};
use crate::support::{list, ordinal};
use crate::syntax::{Symbol, Word};
use crate::tui::paint::Paint;
use crate::tui::text::join;
use crate::tui::theme::Ink;

/// How many of a walk's legs are drawn at one time.
const MOST_LEGS: usize = 3;

pub(super) struct Run<'a> {
    graph: &'a Graph,
    word: &'a Word,
    /// If the word is accepted only by turning back.
    walk: Option<Vec<Stop>>,
    /// How many moves have been made.
    pub moves: usize,
}

impl<'a> Run<'a> {
    /// After this many moves, or all that there are.
    pub(super) fn new(graph: &'a Graph, word: &'a Word, moves: usize) -> Self {
        let walk = graph.walk(word).filter(|stops| stops.len() > word.len() + 1);
        let run = Self { graph, word, walk, moves };
        Self { moves: moves.min(run.length()), ..run }
    }

    pub(super) fn length(&self) -> usize {
        self.walk.as_ref().map_or(self.word.len(), |stops| stops.len() - 1)
    }

    pub(super) fn trace(&self) -> Trace {
        let Some(stops) = &self.walk else { return self.graph.run(&self.word[..self.moves]) };
        let now = stops[self.moves].state;
        let edges = self.moves.checked_sub(1).map(|before| (stops[before].state, now));
        Trace { nodes: [now].into(), edges: edges.into_iter().collect() }
    }

    pub(super) fn lines(&self, paint: Paint<'_>) -> Vec<Line<'static>> {
        if let Some(stops) = &self.walk {
            return self.legs(paint, stops);
        }
        let spell = |symbols: &[Symbol]| match symbols {
            [] => Line::default(),
            _ => paint.code(&Word(symbols.to_vec()).to_string()),
        };
        let (read, rest) = self.word.split_at(self.moves);
        let (title, head) = (paint.ink(Ink::Faint, "word  "), paint.ink(Ink::Lit, " ▲ "));
        vec![join([
            title.into(),
            spell(read),
            head.into(),
            spell(rest),
            "   ".into(),
            self.outcome(paint),
        ])]
    }

    fn outcome(&self, paint: Paint<'_>) -> Line<'static> {
        let (graph, word, nodes) = (self.graph, self.word, self.trace().nodes);
        let states = list(nodes.iter().map(|state| state.index()), "and");
        let is_accepted = nodes.iter().any(|state| graph.nodes[state.index()].is_accepting);
        match (nodes.is_empty(), self.moves == word.len()) {
            (true, _) => {
                let mut live = graph.starts();
                let stuck = word.iter().position(|symbol| {
                    live = graph.step(&live, symbol).nodes;
                    live.is_empty()
                });
                let stuck = stuck.unwrap_or(0);
                paint.marked(
                    Ink::Bad,
                    "✗",
                    &format!(
                        "rejected: no move reads the {} letter, `{}`",
                        ordinal(stuck),
                        word[stuck]
                    ),
                )
            }
            (_, true) if is_accepted => {
                paint.marked(Ink::Good, "✓", &format!("accepted, in {states}"))
            }
            (_, true) => paint.marked(
                Ink::Bad,
                "✗",
                &format!("rejected: it ends in {states}, with no accepting state"),
            ),
            (_, false) => format!("now in {states}").into(),
        }
    }

    /// The word as a line of edges, and under it a row for each stretch that the walk goes one way.
    fn legs(&self, paint: Paint<'_>, stops: &[Stop]) -> Vec<Line<'static>> {
        let letters =
            self.word.iter().map(|symbol| paint.code(&format!(" {symbol} "))).collect_vec();
        let width =
            stops.iter().map(|stop| stop.state.index().to_string().len()).max().unwrap_or(1);
        let faint = |text: String| Line::from(paint.ink(Ink::Faint, text));
        let node = || faint(format!("{:─^width$}", "•"));
        let edges = letters
            .iter()
            .flat_map(|letter| [faint("─".into()), letter.clone(), faint("─".into()), node()]);
        let tape = join([faint("word  ".into()), node()].into_iter().chain(edges));

        let is_forth = |index: &usize| stops[index + 1].position > stops[*index].position;
        let legs = (0..self.moves).chunk_by(is_forth);
        let legs =
            legs.into_iter().map(|(is_forth, moves)| (is_forth, moves.collect_vec())).collect_vec();
        let row = |is_forth: bool, first: usize, last: usize| {
            let at =
                |position: usize| (first..=last).find(|index| stops[*index].position == position);
            let cells = (0..=self.word.len()).flat_map(|position| {
                let state = at(position)
                    .map_or(String::new(), |index| stops[index].state.index().to_string());
                let ink = if at(position) == Some(self.moves) { Ink::Lit } else { Ink::Heading };
                let room = letters.get(position).map_or(0, Line::width);
                let arrow = match (at(position).and(at(position + 1)), is_forth) {
                    (None, _) => " ".repeat(room + 2),
                    (_, true) => format!(" {:─>room$} ", "▶"),
                    (_, false) => format!(" {:─<room$} ", "◀"),
                };
                [paint.ink(ink, format!("{state:^width$}")).into(), faint(arrow)]
            });
            join(
                [faint(if first == 0 { "walk  " } else { "      " }.into())]
                    .into_iter()
                    .chain(cells),
            )
        };
        let shown = legs.iter().skip(legs.len().saturating_sub(MOST_LEGS));
        let mut rows = shown
            .map(|(is_forth, moves)| row(*is_forth, moves[0], moves[0] + moves.len()))
            .collect_vec();
        let last = rows.pop().unwrap_or_else(|| row(true, 0, 0));
        let read: Word = stops[..=self.moves]
            .iter()
            .tuple_windows()
            .map(|(from, to)| crossing(self.word, from.position, to.position))
            .collect();
        let outcome = match self.moves == self.length() {
            true => paint.marked(Ink::Good, "✓", &format!("accepted: `{read}` folds onto it")),
            false => paint.prose(&format!("it has read `{read}`")),
        };
        [tape].into_iter().chain(rows).chain([join([last, outcome])]).collect()
    }
}
