//! A two-way automaton read as a one-way one.
//!
//! A word is a line of edges. A query with inverses holds across it if some word of the query
//! *folds* onto it: walks from its left end to its right, turning back on the way. After each
//! letter it is enough to know the states that walks bring to this position, and the loops that
//! leave it leftwards and come back. That makes the automaton deterministic, and exponential in the
//! square of the states.

use fixedbitset::FixedBitSet;

use super::{Columns, Dfa, Letter, Nfa, State};
use crate::support::{Budget, Stopped};
use crate::syntax::Symbol;

/// What it takes for an automaton to have a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sense {
    /// It accepts the word.
    Language,
    /// It accepts some word that folds onto it.
    Query,
}

/// A configuration is a sorted set: the states, and after them a number for each loop. So one that
/// is a subset of another accepts no more.
pub(crate) struct Folding<'a> {
    nfa: &'a Nfa,
    /// For each letter, its inverse. Empty if no walk can turn back.
    inverses: Vec<Option<Letter>>,
}

impl<'a> Folding<'a> {
    pub(crate) fn new(nfa: &'a Nfa, sense: Sense) -> Self {
        let may_turn = sense == Sense::Query && nfa.is_two_way();
        let symbols = nfa.symbols().iter().filter(|_| may_turn);
        Self { nfa, inverses: symbols.map(|symbol| nfa.letter(&symbol.inverse())).collect() }
    }

    pub(crate) fn states<'c>(&self, configuration: &'c [State]) -> &'c [State] {
        &configuration[..configuration.partition_point(|own| own.index() < self.nfa.state_count())]
    }

    pub(super) fn accepts(&self, configuration: &[State]) -> bool {
        self.nfa.accepts_any(self.states(configuration))
    }

    /// Loops are numbered in 32 bits.
    pub(super) fn fit(&self, budget: &Budget) -> Result<(), Stopped> {
        budget.fit(if self.inverses.is_empty() { 0 } else { self.nfa.state_count().pow(2) })
    }

    /// `None` is a symbol that the automaton lacks.
    pub(crate) fn step(&self, configuration: &[State], letter: Option<Letter>) -> Vec<State> {
        let (states, loops) = configuration.split_at(self.states(configuration).len());
        let arrived = self.nfa.step(states, letter);
        let back = letter.and_then(|letter| *self.inverses.get(letter.index())?);
        let (Some((letter, back)), false) = (letter.zip(back), arrived.is_empty()) else {
            return arrived;
        };
        let count = self.nfa.state_count();
        let number = |from: State, to: usize| State::new((1 + from.index()) * count + to);
        let old_ends = |from: State| {
            let own = &loops[loops.partition_point(|own| *own < number(from, 0))..];
            let own = own.iter().take_while(move |own| **own < number(from, count));
            own.map(|own| State::new(own.index() % count)).chain([from])
        };
        let once_round = |from| {
            let behind = self.nfa.successors(from, back).flat_map(old_ends);
            behind.flat_map(|state| self.nfa.successors(state, letter)).collect::<Vec<_>>()
        };
        let rounds: Vec<_> = self.nfa.states().map(once_round).collect();
        let closure = |mut pending: Vec<State>| {
            let mut seen = FixedBitSet::with_capacity(count);
            while let Some(state) = pending.pop() {
                if !seen.put(state.index()) {
                    pending.extend(&rounds[state.index()]);
                }
            }
            seen
        };
        let mut next: Vec<_> = closure(arrived).ones().map(State::new).collect();
        for from in self.nfa.states().filter(|from| !rounds[from.index()].is_empty()) {
            let ends = closure(vec![from]);
            next.extend(ends.ones().filter(|to| *to != from.index()).map(|to| number(from, to)));
        }
        next
    }
}

impl Dfa {
    /// The minimal automaton of the words across which the query holds, over its symbols and
    /// `more`.
    pub(crate) fn of_query(nfa: &Nfa, more: &[Symbol], budget: &Budget) -> Result<Self, Stopped> {
        if !nfa.is_two_way() {
            return Self::minimal(nfa, more, budget);
        }
        let (folding, one_way) = (Folding::new(nfa, Sense::Query), nfa.columns(more));
        folding.fit(budget)?;
        let behaviour = |symbol: &Symbol| {
            let back = nfa.letter(symbol).and(nfa.letter(&symbol.inverse()));
            (one_way.letter(symbol), back.and_then(|back| one_way.letter(nfa.symbol(back))))
        };
        let columns = Columns::by(one_way.symbols(), behaviour);
        let letters: Vec<_> =
            columns.letters().map(|column| nfa.letter(columns.first(column))).collect();
        let next = |old: &Vec<State>, column: Letter| folding.step(old, letters[column.index()]);
        let bytes = |own: &Vec<State>| 4 * own.capacity();
        Self::explore(columns, vec![State::START], next, |own| folding.accepts(own), bytes, budget)?
            .0
            .minimized(budget)
    }
}
