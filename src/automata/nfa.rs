use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use fixedbitset::FixedBitSet;

use super::{Letter, NfaBuilder, State};
use crate::support::{Budget, Stopped};
use crate::syntax::{Path, Symbol, Word};

/// A nondeterministic automaton with no empty moves. Every state but the start is useful.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Nfa {
    /// Sorted; a [`Letter`] is an index into them.
    pub(super) symbols: Vec<Symbol>,
    /// Sorted for each state.
    pub(super) moves: Vec<Vec<(Letter, State)>>,
    pub(super) accepting: Vec<bool>,
}

/// Where an automaton can go by some of its letters.
pub(crate) struct Passable {
    /// The states that the start leads to.
    pub reached: FixedBitSet,
    /// Those that lead to acceptance.
    pub finishing: FixedBitSet,
}

impl Passable {
    pub(crate) fn has_word(&self) -> bool {
        self.finishing[State::START.index()]
    }

    /// Whether a move between these states would be part of an accepted word.
    pub(crate) fn joins(&self, from: State, to: State) -> bool {
        self.reached[from.index()] && self.finishing[to.index()]
    }
}

impl Nfa {
    pub(crate) fn compile(path: &Path, budget: &Budget) -> Result<Self, Stopped> {
        let mut builder = NfaBuilder::new();
        builder.add_path(State::START, path, NfaBuilder::END);
        builder.finish(budget)
    }

    /// The automaton with each symbol that has a `view` replaced by that view.
    pub(crate) fn unfold<'a>(
        &self,
        view: impl Fn(&Symbol) -> Option<&'a Self>,
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        let mut builder = NfaBuilder::new();
        builder.add_nfa((State::START, self, NfaBuilder::END), &view, budget)?;
        builder.finish(budget)
    }

    pub(crate) fn united(&self, other: &Self, budget: &Budget) -> Result<Self, Stopped> {
        let mut builder = NfaBuilder::new();
        for nfa in [self, other] {
            builder.add_nfa((State::START, nfa, NfaBuilder::END), &|_| None, budget)?;
        }
        builder.finish(budget)
    }

    pub(crate) fn followed_by(&self, other: &Self, budget: &Budget) -> Result<Self, Stopped> {
        let mut builder = NfaBuilder::new();
        let middle = builder.add_state();
        builder.add_nfa((State::START, self, middle), &|_| None, budget)?;
        builder.add_nfa((middle, other, NfaBuilder::END), &|_| None, budget)?;
        builder.finish(budget)
    }

    pub(crate) fn reversed(&self, budget: &Budget) -> Result<Self, Stopped> {
        self.backwards(Symbol::clone, budget)
    }

    /// The same query, from its end to its start.
    pub(crate) fn inverse(&self, budget: &Budget) -> Result<Self, Stopped> {
        self.backwards(Symbol::inverse, budget)
    }

    fn backwards(&self, label: fn(&Symbol) -> Symbol, budget: &Budget) -> Result<Self, Stopped> {
        let mut builder = NfaBuilder::new();
        let states = builder.add_states(self.state_count());
        builder.add_move(states[0], None, NfaBuilder::END);
        for accepting in self.states().filter(|state| self.is_accepting(*state)) {
            builder.add_move(State::START, None, states[accepting.index()]);
        }
        for (from, symbol, to) in self.transitions() {
            builder.add_move(states[to.index()], Some(&label(symbol)), states[from.index()]);
        }
        builder.finish(budget)
    }

    pub(crate) fn state_count(&self) -> usize {
        self.moves.len()
    }

    pub(crate) fn states(&self) -> impl DoubleEndedIterator<Item = State> + use<> {
        (0..self.state_count()).map(State::new)
    }

    pub(crate) fn is_accepting(&self, state: State) -> bool {
        self.accepting[state.index()]
    }

    pub(crate) fn is_empty(&self) -> bool {
        !self.accepting.contains(&true)
    }

    pub(crate) fn holds_empty_word(&self) -> bool {
        self.is_accepting(State::START)
    }

    /// Whether it can cross some edge both ways, and so turn back inside a word.
    pub(crate) fn is_two_way(&self) -> bool {
        let mut inverses = self.symbols.iter().rev().take_while(|symbol| symbol.is_inverse());
        inverses.any(|symbol| self.letter(&symbol.inverse()).is_some())
    }

    /// The symbols that occur in its words.
    pub(crate) fn symbols(&self) -> &[Symbol] {
        &self.symbols
    }

    pub(crate) fn symbol(&self, letter: Letter) -> &Symbol {
        &self.symbols[letter.index()]
    }

    pub(crate) fn letter(&self, symbol: &Symbol) -> Option<Letter> {
        self.symbols.binary_search(symbol).ok().map(Letter::new)
    }

    pub(crate) fn moves(&self, state: State) -> &[(Letter, State)] {
        &self.moves[state.index()]
    }

    pub(crate) fn transitions(&self) -> impl Iterator<Item = (State, &Symbol, State)> {
        self.states().flat_map(move |from| {
            self.moves(from).iter().map(move |&(letter, to)| (from, self.symbol(letter), to))
        })
    }

    pub(crate) fn successors(&self, state: State, letter: Letter) -> impl Iterator<Item = State> {
        let moves = self.moves(state);
        let first = moves.partition_point(|step| step.0 < letter);
        moves[first..].iter().take_while(move |step| step.0 == letter).map(|step| step.1)
    }

    /// The sorted states that `letter` leads to. `None` is a symbol that the automaton lacks.
    pub(crate) fn step(&self, states: &[State], letter: Option<Letter>) -> Vec<State> {
        let Some(letter) = letter else { return Vec::new() };
        let mut next: Vec<_> =
            states.iter().flat_map(|&state| self.successors(state, letter)).collect();
        next.sort_unstable();
        next.dedup();
        next
    }

    pub(crate) fn accepts_any(&self, states: &[State]) -> bool {
        states.iter().any(|state| self.is_accepting(*state))
    }

    pub(crate) fn accepts(&self, word: &[Symbol]) -> bool {
        let read = |states: Vec<State>, symbol| self.step(&states, self.letter(symbol));
        self.accepts_any(&word.iter().fold(vec![State::START], read))
    }

    pub(crate) fn passable(&self, usable: impl Fn(Letter) -> bool) -> Passable {
        let mut reached = FixedBitSet::with_capacity(self.state_count());
        let mut finishing = reached.clone();
        reached.insert(State::START.index());
        finishing.extend(self.states().filter(|state| self.is_accepting(*state)).map(State::index));
        let open_moves =
            |from| self.moves(from).iter().filter(|step| usable(step.0)).map(|step| step.1.index());
        // States are numbered breadth first, so a sweep each way settles all but the loops.
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (forth, back) in self.states().zip(self.states().rev()) {
                if reached[forth.index()] {
                    open_moves(forth).for_each(|to| has_grown |= !reached.put(to));
                }
                if open_moves(back).any(|to| finishing[to]) {
                    has_grown |= !finishing.put(back.index());
                }
            }
        }
        Passable { reached, finishing }
    }

    /// Its `count` shortest words, or all if it has fewer.
    pub(crate) fn first_words(&self, count: usize) -> Vec<Word> {
        let distances = self.distances_to_acceptance();
        let distance = |states: &[State]| states.iter().map(|state| distances[state.index()]).min();
        // Best first by the length of the shortest completion, and depth first among equals.
        let mut prefixes: Vec<(usize, Letter)> = Vec::new();
        let mut pending = BinaryHeap::new();
        pending.extend(
            (!self.is_empty()).then(|| (Reverse(distances[0]), 0, None, vec![State::START], 0)),
        );
        let (mut words, mut stamp) = (Vec::new(), 0_usize);
        while words.len() < count
            && let Some((_, _, prefix, states, length)) = pending.pop()
        {
            if self.accepts_any(&states) {
                let trail =
                    std::iter::successors(prefix, |&at: &usize| prefixes[at].0.checked_sub(1));
                let mut word: Word = trail.map(|at| self.symbol(prefixes[at].1).clone()).collect();
                word.0.reverse();
                words.push(word);
            }
            let mut letters: Vec<_> =
                states.iter().flat_map(|&state| self.moves(state)).map(|step| step.0).collect();
            letters.sort_unstable();
            letters.dedup();
            for letter in letters.into_iter().rev() {
                let next = self.step(&states, Some(letter));
                prefixes.push((prefix.map_or(0, |at| at + 1), letter));
                stamp += 1;
                let total = length + 1 + distance(&next).unwrap_or(0);
                pending.push((Reverse(total), stamp, Some(prefixes.len() - 1), next, length + 1));
            }
        }
        words.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        words
    }

    fn distances_to_acceptance(&self) -> Vec<usize> {
        let mut arrivals = vec![Vec::new(); self.state_count()];
        self.transitions().for_each(|(from, _, to)| arrivals[to.index()].push(from));
        let mut distances = vec![usize::MAX; self.state_count()];
        let accepting = self.states().filter(|state| self.is_accepting(*state));
        let mut pending: VecDeque<_> = accepting.map(|state| (state, 0)).collect();
        while let Some((state, distance)) = pending.pop_front() {
            if distances[state.index()] == usize::MAX {
                distances[state.index()] = distance;
                pending.extend(arrivals[state.index()].iter().map(|&from| (from, distance + 1)));
            }
        }
        distances
    }

    /// Roughly the memory that it takes.
    pub(crate) fn bytes(&self) -> usize {
        self.moves.iter().map(|row| 32 + 8 * row.len()).sum()
    }
}
