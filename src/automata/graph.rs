//! An automaton as it is shown: parallel moves as one edge, and no dead states. A rule over edges
//! is shown alike.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;

use super::{Dfa, Nfa, State};
use crate::syntax::{Query, Relation, Rule, Symbol};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Graph {
    pub nodes: Vec<Node>,
    /// Sorted by their ends.
    pub edges: Vec<Edge>,
    /// Each state of the automaton as a node, or `None` if it is dead.
    nodes_by_state: Vec<Option<State>>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Node {
    pub is_start: bool,
    /// In a rule, it is in the head.
    pub is_accepting: bool,
    /// The variable or constant that it is in a rule. A state goes by its number.
    pub term: Option<String>,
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

impl Node {
    fn of_state(state: State, is_accepting: bool, note: String) -> Self {
        Self { is_start: state == State::START, is_accepting, term: None, note }
    }
}

impl Graph {
    /// Each atom must have two terms. Its relation is the label of an edge.
    pub(crate) fn of_rule<R: Relation + std::fmt::Display>(rule: &Rule<R>) -> Self {
        let terms: IndexSet<_> =
            rule.body.iter().flat_map(|atom| &atom.terms).chain(&rule.head).collect();
        let node = |term| Node {
            is_accepting: rule.head.contains(term),
            term: Some(rule.spell(term).to_owned()),
            ..Node::default()
        };
        let state = |term| State::new(terms.get_index_of(term).unwrap_or_default());
        let labels: Vec<_> =
            rule.body.iter().map(|atom| Symbol::new(&atom.relation.to_string())).collect();
        let moves = rule
            .body
            .iter()
            .zip(&labels)
            .map(|(atom, label)| (state(&atom.terms[0]), label, state(&atom.terms[1])));
        Self::new(terms.iter().copied().map(node).collect(), moves, Vec::new())
    }

    /// Its rules side by side.
    pub(crate) fn of_query(query: &Query) -> Self {
        Self::side_by_side(
            query
                .path_rules()
                .written_rules()
                .map(|rule| Self::of_rule(&rule.with_distinct_names())),
        )
    }

    /// The nodes are numbered on from one graph to the next.
    pub(crate) fn side_by_side(graphs: impl IntoIterator<Item = Self>) -> Self {
        graphs.into_iter().fold(Self::default(), |mut all, graph| {
            let shifted = |state: State| State::new(all.nodes.len() + state.index());
            let edges = graph.edges.into_iter().map(|edge| Edge {
                from: shifted(edge.from),
                to: shifted(edge.to),
                ..edge
            });
            all.edges.extend(edges);
            all.nodes_by_state
                .extend(graph.nodes_by_state.into_iter().map(|node| node.map(shifted)));
            all.nodes.extend(graph.nodes);
            all
        })
    }

    pub(crate) fn is_automaton(&self) -> bool {
        self.nodes.iter().any(|node| node.is_start)
    }

    pub(crate) fn starts(&self) -> BTreeSet<State> {
        (0..self.nodes.len()).filter(|index| self.nodes[*index].is_start).map(State::new).collect()
    }

    /// What the node is called in a picture.
    pub(crate) fn label(&self, node: State) -> String {
        self.nodes[node.index()].term.clone().unwrap_or_else(|| node.index().to_string())
    }

    pub(crate) fn of_nfa(nfa: &Nfa) -> Self {
        let nodes =
            nfa.states().map(|state| Node::of_state(state, nfa.is_accepting(state), String::new()));
        Self::new(nodes.collect(), nfa.transitions(), nfa.states().map(Some).collect())
    }

    pub(crate) fn of_dfa(dfa: &Dfa, note: impl Fn(State) -> String) -> Self {
        let live = dfa.live_states();
        let mut nodes = Vec::new();
        let number = |state: State| {
            (live[state.index()] || state == State::START).then(|| {
                nodes.push(Node::of_state(state, dfa.is_accepting(state), note(state)));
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
        let start = Trace { nodes: self.starts(), edges: BTreeSet::new() };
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
