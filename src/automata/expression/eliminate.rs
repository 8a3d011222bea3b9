//! State elimination, cheapest state first (the weight is Delgado and Morais's).

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use rustc_hash::FxHashMap;

use super::simplify;
use crate::automata::{Dfa, Letter, State};
use crate::support::{Budget, Stopped};
use crate::syntax::{Bounds, Path};

/// Well inside what the parser reads back.
const DEEPEST: usize = 100;

/// Whether a state that has all the moves of another takes an empty move there instead.
///
/// That undoes the copying of determinisation: `a* b* c*` comes back with each symbol once.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sharing {
    On,
    Off,
}

/// Which state goes next.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    Cheapest,
    /// The start goes last, and of the cheapest the earliest first. That suits a language that is
    /// one star, as any is whose automaton only permutes its states.
    StartLast,
}

/// A path for the language of `dfa`, or `None` once it is clear that it passes `longest` symbols.
pub(super) fn eliminate(
    dfa: &Dfa,
    (sharing, order): (Sharing, Order),
    longest: usize,
    budget: &Budget,
) -> Result<Option<Path>, Stopped> {
    let mut graph = Graph::of(dfa, sharing, budget)?;
    let entry = |state: State, graph: &Graph| {
        (Reverse(graph.weight(state)), (order == Order::StartLast).then_some(Reverse(state)), state)
    };
    let mut queue: BinaryHeap<_> = dfa.states().map(|state| entry(state, &graph)).collect();
    while let Some((Reverse(weight), _, state)) = queue.pop() {
        if weight != graph.weight(state) || (order == Order::StartLast && state == State::START) {
            continue;
        }
        for neighbour in graph.bypass(state, budget)? {
            if neighbour.index() < dfa.state_count() {
                queue.push(entry(neighbour, &graph));
            }
        }
        // Simplifying can still shrink a label, but seldom by this much.
        if graph.size > 4 * longest + 4 * graph.initial_size || graph.depth > DEEPEST {
            return Ok(None);
        }
    }
    graph.bypass(State::START, budget)?;
    Ok(Some(graph.unlink(graph.entry, graph.exit).unwrap_or(Path::Empty)))
}

/// The automaton between a fresh entry and a fresh exit, with paths on its edges.
struct Graph {
    outgoing: Vec<BTreeMap<State, Label>>,
    incoming: Vec<BTreeSet<State>>,
    entry: State,
    exit: State,
    size: usize,
    initial_size: usize,
    depth: usize,
}

struct Label {
    path: Path,
    size: usize,
}

/// A move, or with no letter, acceptance.
type Way = (Option<Letter>, State);

impl Graph {
    fn of(dfa: &Dfa, sharing: Sharing, budget: &Budget) -> Result<Self, Stopped> {
        let count = dfa.state_count();
        let mut graph = Self {
            outgoing: (0..count + 2).map(|_| BTreeMap::new()).collect(),
            incoming: vec![BTreeSet::new(); count + 2],
            entry: State::new(count),
            exit: State::new(count + 1),
            size: 0,
            initial_size: 0,
            depth: 0,
        };
        let live = dfa.live_states();
        let ways_out = |state| -> Vec<Way> {
            let moves = dfa.moves(state).filter(|(_, to)| live[to.index()]);
            let acceptance = dfa.is_accepting(state).then_some((None, graph.exit));
            acceptance.into_iter().chain(moves.map(|(letter, to)| (Some(letter), to))).collect()
        };
        let ways: Vec<_> = dfa.states().map(ways_out).collect();
        let mut by_last_move = FxHashMap::<Way, Vec<State>>::default();
        for state in dfa.states().filter(|_| sharing == Sharing::On) {
            if let Some(&last @ (Some(_), _)) = ways[state.index()].last() {
                by_last_move.entry(last).or_default().push(state);
            }
        }
        graph.link(graph.entry, Path::Eps, State::START);
        for state in dfa.states() {
            budget.check()?;
            let mut own = ways[state.index()].clone();
            let mut others: Vec<State> =
                own.iter().filter_map(|way| by_last_move.get(way)).flatten().copied().collect();
            others.retain(|other| ways[other.index()].len() < own.len());
            others.sort_by_key(|other| Reverse(ways[other.index()].len()));
            for other in others {
                let shared = &ways[other.index()];
                if shared.iter().all(|way| own.binary_search(way).is_ok()) {
                    own.retain(|way| shared.binary_search(way).is_err());
                    graph.link(state, Path::Eps, other);
                }
            }
            own.sort_by_key(|way| way.1);
            for parallel in own.chunk_by(|a, b| a.1 == b.1) {
                let paths = parallel
                    .iter()
                    .map(|way| way.0.map_or(Path::Eps, |letter| dfa.columns().path(letter)));
                graph.link(state, simplify::union(paths), parallel[0].1);
            }
        }
        graph.initial_size = graph.size;
        Ok(graph)
    }

    fn link(&mut self, from: State, path: Path, to: State) {
        let path = match self.unlink(from, to) {
            Some(parallel) => simplify::union([parallel, path]),
            None => path,
        };
        let size = path.occurrences();
        self.size += size;
        self.depth = self.depth.max(path.depth());
        self.outgoing[from.index()].insert(to, Label { path, size });
        self.incoming[to.index()].insert(from);
    }

    fn unlink(&mut self, from: State, to: State) -> Option<Path> {
        let label = self.outgoing[from.index()].remove(&to)?;
        self.incoming[to.index()].remove(&from);
        self.size -= label.size;
        Some(label.path)
    }

    /// How much the labels grow if the state goes; then, to join short labels first, their size.
    fn weight(&self, state: State) -> (usize, usize) {
        let size = |from: State, to: State| {
            self.outgoing[from.index()].get(&to).map_or(0, |label| label.size)
        };
        let tally = |(count, total), size| (count + 1, total + size);
        let others = |other: &&State| **other != state;
        let (ins, in_size): (usize, usize) = self.incoming[state.index()]
            .iter()
            .filter(others)
            .map(|&from| size(from, state))
            .fold((0, 0), tally);
        let (outs, out_size): (usize, usize) = self.outgoing[state.index()]
            .keys()
            .filter(others)
            .map(|&to| size(state, to))
            .fold((0, 0), tally);
        let growth = in_size * outs.saturating_sub(1)
            + out_size * ins.saturating_sub(1)
            + size(state, state) * (ins * outs).saturating_sub(1);
        (growth, in_size + out_size)
    }

    /// Leads every way through `state` around it, and returns its neighbours.
    fn bypass(&mut self, state: State, budget: &Budget) -> Result<Vec<State>, Stopped> {
        let around = self
            .unlink(state, state)
            .map_or(Path::Eps, |path| simplify::repeat(path, Bounds::STAR));
        let tails: Vec<_> = self.incoming[state.index()].iter().copied().collect();
        let heads: Vec<_> = self.outgoing[state.index()].keys().copied().collect();
        let exits: Vec<_> =
            heads.iter().filter_map(|&to| Some((self.unlink(state, to)?, to))).collect();
        for &from in &tails {
            let Some(arrival) = self.unlink(from, state) else { continue };
            for (departure, to) in &exits {
                budget.check()?;
                self.link(
                    from,
                    simplify::sequence([arrival.clone(), around.clone(), departure.clone()]),
                    *to,
                );
            }
        }
        Ok([tails, heads].concat())
    }
}
