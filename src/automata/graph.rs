//! An automaton as it is shown: parallel moves as one edge, and no dead states.

use std::collections::{BTreeMap, BTreeSet};

use super::{Dfa, Nfa, State};
use crate::syntax::Symbol;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Graph {
    /// The first is the start.
    pub nodes: Vec<Node>,
    /// Sorted by their ends.
    pub edges: Vec<Edge>,
    /// Each state of the automaton as a node, or `None` if it is dead.
    nodes_by_state: Vec<Option<State>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Node {
    pub is_accepting: bool,
    /// What the state stands for, such as a subset or an output.
    pub note: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Edge {
    pub from: State,
    pub to: State,
    pub symbols: Vec<Symbol>,
}

/// Where the runs on some word stand, and the edges that took them there.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Trace {
    pub nodes: BTreeSet<State>,
    pub edges: BTreeSet<(State, State)>,
}

impl Graph {
    pub(crate) fn of_nfa(nfa: &Nfa) -> Self {
        let nodes = nfa
            .states()
            .map(|state| Node { is_accepting: nfa.is_accepting(state), note: String::new() });
        Self::new(nodes.collect(), nfa.transitions(), nfa.states().map(Some).collect())
    }

    pub(crate) fn of_dfa(dfa: &Dfa, note: impl Fn(State) -> String) -> Self {
        let live = dfa.live_states();
        let mut nodes = Vec::new();
        let number = |state: State| {
            (live[state.index()] || state == State::START).then(|| {
                nodes.push(Node { is_accepting: dfa.is_accepting(state), note: note(state) });
                State::new(nodes.len() - 1)
            })
        };
        let numbers: Vec<_> = dfa.states().map(number).collect();
        let moves = dfa
            .states()
            .flat_map(|from| dfa.moves(from).map(move |(letter, to)| (from, letter, to)));
        let moves = moves.filter(|(_, _, to)| live[to.index()]).filter_map(|(from, letter, to)| {
            let (from, to) = numbers[from.index()].zip(numbers[to.index()])?;
            Some(dfa.columns().members(letter).iter().map(move |symbol| (from, symbol, to)))
        });
        Self::new(nodes, moves.flatten(), numbers.clone())
    }

    fn new<'a>(
        nodes: Vec<Node>,
        moves: impl Iterator<Item = (State, &'a Symbol, State)>,
        nodes_by_state: Vec<Option<State>>,
    ) -> Self {
        let mut parallel = BTreeMap::<_, BTreeSet<_>>::new();
        moves.for_each(|(from, symbol, to)| {
            _ = parallel.entry((from, to)).or_default().insert(symbol)
        });
        let edge = |((from, to), symbols): (_, BTreeSet<&Symbol>)| Edge {
            from,
            to,
            symbols: symbols.into_iter().cloned().collect(),
        };
        Self { nodes, edges: parallel.into_iter().map(edge).collect(), nodes_by_state }
    }

    /// The node that shows a state of the automaton, unless that state is dead.
    pub(crate) fn node_of(&self, state: State) -> Option<State> {
        self.nodes_by_state[state.index()]
    }

    /// The number that a state of the automaton is shown with, or `dead`.
    pub(crate) fn name_of(&self, state: State) -> String {
        self.node_of(state).map_or("dead".to_owned(), |node| node.index().to_string())
    }

    /// Moves between states of the automaton as moves between nodes.
    pub(crate) fn shown(
        &self,
        moves: impl IntoIterator<Item = (State, State)>,
    ) -> Vec<(State, State)> {
        moves
            .into_iter()
            .filter_map(|(from, to)| self.node_of(from).zip(self.node_of(to)))
            .collect()
    }

    /// Moves between nodes, as `0→1 2→3`.
    pub(crate) fn describe(&self, moves: &[(State, State)]) -> String {
        const MOST: usize = 24;
        let is_identity =
            moves.len() == self.nodes.len() && moves.iter().all(|(from, to)| from == to);
        match moves.len() {
            0 => "none".to_owned(),
            _ if is_identity => "stays put".to_owned(),
            count => {
                let arrows = moves
                    .iter()
                    .take(MOST)
                    .map(|(from, to)| format!("{}→{}", from.index(), to.index()));
                itertools::join(arrows.chain((count > MOST).then(|| "…".to_owned())), " ")
            }
        }
    }

    pub(crate) fn edges_from(&self, node: State) -> &[Edge] {
        let first = self.edges.partition_point(|edge| edge.from < node);
        &self.edges[first..self.edges.partition_point(|edge| edge.from <= node)]
    }

    /// Where reading `symbol` leads from `nodes`.
    pub(crate) fn step(&self, nodes: &BTreeSet<State>, symbol: &Symbol) -> Trace {
        let taken = nodes
            .iter()
            .flat_map(|&node| self.edges_from(node))
            .filter(|edge| edge.symbols.contains(symbol));
        let edges: BTreeSet<_> = taken.map(|edge| (edge.from, edge.to)).collect();
        Trace { nodes: edges.iter().map(|(_, to)| *to).collect(), edges }
    }

    /// Where `word` leads from the start, and the edges of its last symbol.
    pub(crate) fn run(&self, word: &[Symbol]) -> Trace {
        let start = Trace { nodes: [State::START].into(), edges: BTreeSet::new() };
        word.iter().fold(start, |trace, symbol| self.step(&trace.nodes, symbol))
    }

    /// Every run that reads all of `word`, from whatever node: their ends, and all their edges.
    pub(crate) fn runs_anywhere(&self, word: &[Symbol]) -> Trace {
        let mut nodes: BTreeSet<_> = (0..self.nodes.len()).map(State::new).collect();
        let mut steps = Vec::new();
        for symbol in word {
            let trace = self.step(&nodes, symbol);
            nodes = trace.nodes;
            steps.push(trace.edges);
        }
        let (mut alive, mut edges) = (nodes.clone(), BTreeSet::new());
        for step in steps.into_iter().rev() {
            let kept: Vec<_> = step.into_iter().filter(|(_, to)| alive.contains(to)).collect();
            alive = kept.iter().map(|(from, _)| *from).collect();
            edges.extend(kept);
        }
        Trace { nodes, edges }
    }
}
