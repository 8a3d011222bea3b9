use std::hash::Hash;

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::builder::leading_to;
use super::refine::equivalent_states;
use super::{Columns, Letter, Nfa, NfaBuilder, State};
use crate::support::{Budget, Stopped};
use crate::syntax::{Symbol, Word};

/// A complete deterministic automaton. Its states are all reachable, and numbered breadth first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Dfa {
    columns: Columns,
    /// One row of columns for each state.
    table: Vec<State>,
    accepting: Vec<bool>,
}

impl Dfa {
    /// The automaton of all that `next` reaches from `start`, and the value behind each state.
    ///
    /// `bytes` tells the budget what a value holds on the heap.
    pub(crate) fn explore<T: Hash + Eq>(
        columns: Columns,
        start: T,
        mut next: impl FnMut(&T, Letter) -> T,
        accepts: impl Fn(&T) -> bool,
        bytes: impl Fn(&T) -> usize,
        budget: &Budget,
    ) -> Result<(Self, Vec<T>), Stopped> {
        let mut values: IndexSet<T, FxBuildHasher> = [start].into_iter().collect();
        let (mut table, mut accepting, mut total_bytes) = (Vec::new(), Vec::new(), 0);
        while accepting.len() < values.len() {
            let index = accepting.len();
            accepting.push(accepts(&values[index]));
            for letter in columns.letters() {
                let (to, is_new) = values.insert_full(next(&values[index], letter));
                total_bytes += 4 + if is_new { 64 + bytes(&values[to]) } else { 0 };
                table.push(State::new(to));
            }
            budget.fit(total_bytes)?;
        }
        Ok((Self { columns, table, accepting }, values.into_iter().collect()))
    }

    /// The subset construction over the NFA's symbols and `more`, with each state's subset.
    pub(crate) fn of_subsets(
        nfa: &Nfa,
        more: &[Symbol],
        budget: &Budget,
    ) -> Result<(Self, Vec<Vec<State>>), Stopped> {
        let columns = nfa.columns(more);
        let letters: Vec<_> =
            columns.letters().map(|column| nfa.letter(columns.first(column))).collect();
        Self::explore(
            columns,
            vec![State::START],
            |states, column| nfa.step(states, letters[column.index()]),
            |states| nfa.accepts_any(states),
            |states| 4 * states.capacity(),
            budget,
        )
    }

    /// The minimal automaton over the NFA's symbols and `more`.
    pub(crate) fn minimal(nfa: &Nfa, more: &[Symbol], budget: &Budget) -> Result<Self, Stopped> {
        Self::of_subsets(nfa, more, budget)?.0.minimized(budget)
    }

    pub(crate) fn minimized(&self, budget: &Budget) -> Result<Self, Stopped> {
        let (blocks, firsts) =
            equivalent_states(&self.accepting, |state| self.moves(state), budget)?;
        let rows = firsts.iter().flat_map(|&first| self.moves(first));
        Ok(Self {
            columns: self.columns.clone(),
            table: rows.map(|(_, to)| blocks[to.index()]).collect(),
            accepting: firsts.iter().map(|&first| self.is_accepting(first)).collect(),
        })
    }

    /// The minimal automaton of the words for which `keep(in self, in other)` holds.
    pub(crate) fn combined(
        &self,
        other: &Self,
        keep: fn(bool, bool) -> bool,
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        let sides = [self, other];
        let letters_of = |symbol: &Symbol| sides.map(|side| side.columns.letter(symbol));
        let columns =
            Columns::by(self.columns.symbols().chain(other.columns.symbols()), letters_of);
        let letters: Vec<_> =
            columns.letters().map(|column| letters_of(columns.first(column))).collect();
        let next = |states: &[Option<State>; 2], column: Letter| {
            [0, 1].map(|side| Some(sides[side].next(states[side]?, letters[column.index()][side]?)))
        };
        let accepts = |states: &[Option<State>; 2]| {
            let [left, right] = [0, 1]
                .map(|side| states[side].is_some_and(|state| sides[side].is_accepting(state)));
            keep(left, right)
        };
        Self::explore(columns, [Some(State::START); 2], next, accepts, |_| 0, budget)?
            .0
            .minimized(budget)
    }

    /// The same automaton without its dead states.
    pub(crate) fn to_nfa(&self, budget: &Budget) -> Result<Nfa, Stopped> {
        let live = self.live_states();
        let mut builder = NfaBuilder::new();
        let states = builder.add_states(self.state_count());
        builder.add_move(State::START, None, states[0]);
        for state in live.ones().map(State::new) {
            budget.check()?;
            let from = states[state.index()];
            if self.is_accepting(state) {
                builder.add_move(from, None, NfaBuilder::END);
            }
            for (letter, to) in self.moves(state).filter(|(_, to)| live[to.index()]) {
                let symbols = self.columns.members(letter).iter();
                symbols.for_each(|symbol| builder.add_move(from, Some(symbol), states[to.index()]));
            }
        }
        builder.finish(budget)
    }

    pub(crate) fn columns(&self) -> &Columns {
        &self.columns
    }

    /// The column of `symbol`, in an automaton that was given [`Symbol::other`] for all it lacks.
    pub(crate) fn letter_or_other(&self, symbol: &Symbol) -> Letter {
        let letter = self.columns.letter(symbol).or_else(|| self.columns.letter(&Symbol::other()));
        letter.expect("the automaton has a column for other symbols")
    }

    pub(crate) fn state_count(&self) -> usize {
        self.accepting.len()
    }

    pub(crate) fn states(&self) -> impl Iterator<Item = State> + use<> {
        (0..self.state_count()).map(State::new)
    }

    pub(crate) fn is_accepting(&self, state: State) -> bool {
        self.accepting[state.index()]
    }

    pub(crate) fn next(&self, state: State, letter: Letter) -> State {
        self.table[state.index() * self.columns.count() + letter.index()]
    }

    pub(crate) fn moves(&self, state: State) -> impl Iterator<Item = (Letter, State)> {
        self.columns.letters().map(move |letter| (letter, self.next(state, letter)))
    }

    /// A shortest word that leads to `state`.
    pub(crate) fn word_to(&self, mut state: State) -> Word {
        // States are numbered breadth first, so the first move into each is on a shortest way.
        let mut first_arrivals = vec![0; self.state_count()];
        self.table
            .iter()
            .enumerate()
            .rev()
            .for_each(|(cell, to)| first_arrivals[to.index()] = cell);
        let mut word = Vec::new();
        while state != State::START {
            let (cell, width) = (first_arrivals[state.index()], self.columns.count());
            word.push(self.columns.first(Letter::new(cell % width)).clone());
            state = State::new(cell / width);
        }
        word.into_iter().rev().collect()
    }

    /// The states from which some word is accepted.
    pub(crate) fn live_states(&self) -> FixedBitSet {
        self.states_leading_to(self.states().filter(|state| self.is_accepting(*state)))
    }

    pub(crate) fn states_leading_to(&self, goals: impl Iterator<Item = State>) -> FixedBitSet {
        let moves = self.states().flat_map(|from| self.moves(from).map(move |(_, to)| (from, to)));
        leading_to(goals, moves, self.state_count())
    }
}

impl Nfa {
    /// Its symbols and `more`, with those that make the same moves in one column.
    pub(crate) fn columns(&self, more: &[Symbol]) -> Columns {
        let mut moves = vec![Vec::new(); self.symbols.len()];
        for from in self.states() {
            self.moves(from)
                .iter()
                .for_each(|&(letter, to)| moves[letter.index()].push((from, to)));
        }
        let behaviour = |symbol: &Symbol| self.letter(symbol).map(|letter| &moves[letter.index()]);
        Columns::by(self.symbols.iter().chain(more), behaviour)
    }
}
