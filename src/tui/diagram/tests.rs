//! Reads diagrams back from their cells, as an eye would.

use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::Itertools;

use super::*;
use crate::automata::Dfa;
use crate::support::Budget;
use crate::testing::{first_group, nfa};
use crate::tui::theme::Themes;

fn drawn(graph: &Graph, width: u16, height: u16) -> (Buffer, Drawn) {
    let (themes, (problem, ..)) = (Themes::built_in(), first_group("a ~> b"));
    let paint = Paint { theme: themes.current(), problem: &problem };
    let mut buffer = Buffer::empty(Rect::new(0, 0, width, height));
    let drawn = Diagram { graph, lit: &Trace::default(), selected: None, pan: (0, 0), paint }
        .draw(buffer.area, &mut buffer);
    (buffer, drawn)
}

struct Eye(Buffer);

impl Eye {
    fn at(&self, (x, y): (i32, i32)) -> &str {
        self.0.cell((x as u16, y as u16)).map_or(" ", |cell| cell.symbol())
    }

    fn find(&self, marks: &str) -> Vec<(i32, i32)> {
        let cells = self.0.area.positions().map(|cell| (cell.x.into(), cell.y.into()));
        cells.filter(|cell| marks.contains(self.at(*cell))).collect()
    }

    /// The number in the box that has a cell in column `x`, and whether its frame is double.
    fn state(&self, x: i32, axis: i32) -> (usize, bool) {
        let left = (0..=x).rev().find(|&x| "╭╔".contains(self.at((x, axis - 1)))).unwrap();
        let inside =
            (left + 1..).map(|x| self.at((x, axis))).take_while(|cell| !"│║├╟".contains(cell));
        (inside.collect::<String>().trim().parse().unwrap(), self.at((left, axis)) == "║")
    }

    /// Follows a line from where it leaves a box to its point, and gathers the label on the way.
    fn follow(&self, start: (i32, i32), axis: i32) -> (usize, String, usize) {
        let mut way = (i32::from(start.1 == axis), start.1 - axis);
        let (mut at, mut label) = (start, Vec::new());
        loop {
            at = (at.0 + way.0, at.1 + way.1);
            way = match (self.at(at), way) {
                ("▶", (1, 0)) | ("▼", (0, 1)) | ("▲", (0, -1)) => break,
                ("╭", (0, -1)) | ("╰", (0, 1)) => (1, 0),
                ("╮", (0, -1)) | ("╯", (0, 1)) => (-1, 0),
                ("╮", (1, 0)) | ("╭", (-1, 0)) => (0, 1),
                ("╯", (1, 0)) | ("╰", (-1, 0)) => (0, -1),
                ("│", _) | ("─", (_, 0)) => way,
                (letter, (_, 0))
                    if letter.chars().all(|letter| letter.is_alphanumeric() || letter == ',') =>
                {
                    label.push((at.0, letter));
                    way
                }
                (other, _) => panic!("the line from {start:?} runs into {other:?} at {at:?}"),
            };
        }
        label.sort();
        assert!(
            label.windows(2).all(|pair| pair[0].0 + 1 == pair[1].0),
            "a label is in two pieces"
        );
        (
            self.state(start.0, axis).0,
            label.iter().map(|(_, letter)| letter).join(""),
            self.state(at.0 + way.0, axis).0,
        )
    }
}

fn random_automaton(rng: &mut Rng, states: usize, moves: usize, symbols: &[&str]) -> String {
    let accepting = (0..states).filter(|state| state % 3 == 0 || rng.bool()).join(" ");
    let mut moves = (0..moves).map(|index| {
        let (from, to) = if index + 1 < states {
            (rng.usize(index.saturating_sub(2)..=index), index + 1)
        } else {
            (rng.usize(..states), rng.usize(..states))
        };
        format!("{from} {} {to}", rng.choice(symbols).unwrap())
    });
    format!("automaton {{ start 0; accept {accepting}; {} }}", moves.join("; "))
}

#[test]
fn the_cells_show_just_the_automatons_own_edges() {
    let mut rng = Rng::with_seed(1);
    for round in 0..300 {
        let states = 1 + round % 16;
        let graph = Graph::of_nfa(&nfa(&random_automaton(
            &mut rng,
            states,
            states * (1 + round % 3),
            &["a", "b", "leg", "transfer"],
        )));
        let width = Layout::of(
            &graph,
            State::START,
            if round % 2 == 0 { Spacing::Roomy } else { Spacing::Tight },
        )
        .width;
        let eye = Eye(drawn(&graph, width, 60).0);
        let axis = eye.find("▶").into_iter().find(|(x, _)| *x == 1).unwrap().1;
        assert_eq!(eye.state(2, axis).0, 0, "the start arrow points at the start");

        let seen: Vec<_> =
            eye.find("┴╧┬╤├╟").into_iter().map(|start| eye.follow(start, axis)).sorted().collect();
        let edges = graph
            .edges
            .iter()
            .map(|edge| (edge.from.index(), edge.symbols.iter().join(","), edge.to.index()));
        assert_eq!(seen, edges.sorted().collect_vec());
        assert_eq!(eye.find("▶▼▲").len(), 1 + seen.len());
        let boxes: BTreeSet<_> = eye
            .find("╭╔")
            .into_iter()
            .filter(|(_, y)| *y == axis - 1)
            .map(|(x, _)| eye.state(x, axis))
            .collect();
        assert_eq!(boxes, graph.nodes.iter().map(|node| node.is_accepting).enumerate().collect());
    }
}

#[test]
fn twelve_states_over_two_letters_fit_the_tab_at_120_by_36() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..200 {
        let mut moves = (0..12)
            .cartesian_product(["a", "b"])
            .map(|(from, symbol)| format!("{from} {symbol} {}", rng.usize(..12)));
        let text = format!("automaton {{ start 0; accept 1 2 3 4 5; {} }}", moves.join("; "));
        let dfa = Dfa::minimal(&nfa(&text), &[], &Budget::default()).unwrap();
        assert!(!drawn(&Graph::of_dfa(&dfa, |_| String::new()), 86, 24).1.is_clipped, "{text}");
    }
}

#[test]
fn a_large_automaton_is_drawn_around_one_state() {
    let (_, drawn) = drawn(&Graph::of_nfa(&nfa("a{5000}")), 80, 20);
    assert!(drawn.is_partial && !drawn.is_clipped);
    assert_eq!(drawn.states.len(), 12);
}
