//! Compiles paths to the position automaton with its equivalent states merged.
//!
//! Pieces are wired between two given states with empty moves (Ilie and Yu's follow construction),
//! and the empty moves are then removed, which is quadratic for a long run of optional parts.

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::refine::equivalent_states;
use super::{Letter, Nfa, State};
use crate::support::{Budget, Stopped};
use crate::syntax::{Bounds, Listing, Path, Symbol};

type Moves = Vec<Vec<(Letter, State)>>;

/// An automaton with empty moves, from [`State::START`] to [`Self::END`].
///
/// No method adds a move into its `from` or out of its `to`, so pieces may share their ends.
pub(crate) struct NfaBuilder {
    symbols: IndexSet<Symbol, FxBuildHasher>,
    moves: Vec<Vec<(Option<Letter>, State)>>,
}

impl NfaBuilder {
    pub(crate) const END: State = State::new(1);

    pub(crate) fn new() -> Self {
        Self { symbols: IndexSet::default(), moves: vec![Vec::new(); 2] }
    }

    pub(crate) fn add_state(&mut self) -> State {
        self.moves.push(Vec::new());
        State::new(self.moves.len() - 1)
    }

    pub(crate) fn add_states(&mut self, count: usize) -> Vec<State> {
        (0..count).map(|_| self.add_state()).collect()
    }

    pub(crate) fn add_move(&mut self, from: State, symbol: Option<&Symbol>, to: State) {
        let letter = symbol.map(|symbol| Letter::new(self.symbols.insert_full(symbol.clone()).0));
        self.moves[from.index()].push((letter, to));
    }

    pub(crate) fn add_path(&mut self, from: State, path: &Path, to: State) {
        match path {
            Path::Empty => {}
            Path::Eps => self.add_move(from, None, to),
            Path::Symbol(symbol) => self.add_move(from, Some(symbol), to),
            Path::Union(alternatives) => {
                alternatives.iter().for_each(|alternative| self.add_path(from, alternative, to));
            }
            Path::Sequence(parts) => {
                let end = parts.iter().fold(from, |at, part| self.append(at, part));
                self.add_move(end, None, to);
            }
            Path::Repeat(inner, bounds) => self.add_repeat(from, inner, *bounds, to),
            Path::Automaton(listing) => self.add_listing(from, listing, to),
        }
    }

    fn append(&mut self, from: State, path: &Path) -> State {
        let to = self.add_state();
        self.add_path(from, path, to);
        to
    }

    fn add_repeat(&mut self, from: State, inner: &Path, bounds: Bounds, to: State) {
        let mut at = from;
        for done in 0..bounds.copies() {
            if done >= bounds.min {
                self.add_move(at, None, to);
            }
            if bounds.max.is_none() && done + 1 == bounds.copies() {
                let again = self.append(at, &Path::Eps);
                at = self.append(again, inner);
                self.add_move(at, None, again);
            } else {
                at = self.append(at, inner);
            }
        }
        self.add_move(at, None, to);
    }

    fn add_listing(&mut self, from: State, listing: &Listing, to: State) {
        let states = self.add_states(listing.names.len());
        listing.start.iter().for_each(|&start| self.add_move(from, None, states[start]));
        listing.accept.iter().for_each(|&accept| self.add_move(states[accept], None, to));
        for step in &listing.moves {
            self.add_move(states[step.from], step.symbol.as_ref(), states[step.to]);
        }
    }

    /// Adds a copy of `nfa` in which each symbol with a `view` is replaced by a copy of that.
    pub(super) fn add_nfa<'a>(
        &mut self,
        (from, nfa, to): (State, &Nfa, State),
        view: &dyn Fn(&Symbol) -> Option<&'a Nfa>,
        budget: &Budget,
    ) -> Result<(), Stopped> {
        let states = self.add_states(nfa.state_count());
        budget.fit(self.moves.len() * 64)?;
        self.add_move(from, None, states[0]);
        for accepting in nfa.states().filter(|state| nfa.is_accepting(*state)) {
            self.add_move(states[accepting.index()], None, to);
        }
        for (tail, symbol, head) in nfa.transitions() {
            let (tail, head) = (states[tail.index()], states[head.index()]);
            match view(symbol) {
                Some(view) => self.add_nfa((tail, view, head), &|_| None, budget)?,
                None => self.add_move(tail, Some(symbol), head),
            }
        }
        Ok(())
    }

    pub(crate) fn finish(self, budget: &Budget) -> Result<Nfa, Stopped> {
        let (mut moves, accepting) = self.without_empty_moves(budget)?;
        let (blocks, firsts) =
            equivalent_states(&accepting, |state| moves[state.index()].iter().copied(), budget)?;
        let mut moves: Moves =
            firsts.iter().map(|first| std::mem::take(&mut moves[first.index()])).collect();

        let mut used = FixedBitSet::with_capacity(self.symbols.len());
        used.extend(moves.iter().flatten().map(|(letter, _)| letter.index()));
        let mut order: Vec<usize> = used.ones().collect();
        order.sort_by_key(|&old| &self.symbols[old]);
        let mut letters = vec![Letter::default(); self.symbols.len()];
        order.iter().enumerate().for_each(|(new, &old)| letters[old] = Letter::new(new));
        for row in &mut moves {
            row.iter_mut()
                .for_each(|step| *step = (letters[step.0.index()], blocks[step.1.index()]));
            row.sort_unstable();
            row.dedup();
        }
        Ok(Nfa {
            symbols: order.iter().map(|&old| self.symbols[old].clone()).collect(),
            moves,
            accepting: firsts.iter().map(|first| accepting[first.index()]).collect(),
        })
    }

    /// The useful states that a symbol leads to, numbered breadth first from the start.
    fn without_empty_moves(&self, budget: &Budget) -> Result<(Moves, Vec<bool>), Stopped> {
        let useful = self.leading_to_end();
        let mut kept: IndexSet<State, FxBuildHasher> = [State::START].into_iter().collect();
        let mut visited_from = vec![None; self.moves.len()];
        let (mut moves, mut accepting, mut move_count) = (Moves::new(), Vec::new(), 0);
        let mut closure = Vec::new();
        while let Some(&state) = kept.get_index(moves.len()) {
            let mut row = Vec::new();
            closure.push(state);
            while let Some(inner) = closure.pop() {
                if visited_from[inner.index()].replace(state) == Some(state) {
                    continue;
                }
                for &(letter, to) in
                    self.moves[inner.index()].iter().filter(|(_, to)| useful[to.index()])
                {
                    match letter {
                        Some(letter) => row.push((letter, State::new(kept.insert_full(to).0))),
                        None => closure.push(to),
                    }
                }
            }
            move_count += row.len();
            // Merging states needs several times the room of the moves themselves.
            budget.fit(move_count * 48)?;
            accepting.push(visited_from[Self::END.index()] == Some(state));
            moves.push(row);
        }
        Ok((moves, accepting))
    }

    fn leading_to_end(&self) -> FixedBitSet {
        let rows = self.moves.iter().enumerate();
        let moves =
            rows.flat_map(|(from, row)| row.iter().map(move |(_, to)| (State::new(from), *to)));
        leading_to([Self::END], moves, self.moves.len())
    }
}

/// The states from which `moves` lead to one of `goals`.
pub(crate) fn leading_to(
    goals: impl IntoIterator<Item = State>,
    moves: impl Iterator<Item = (State, State)>,
    state_count: usize,
) -> FixedBitSet {
    let mut arrivals: Vec<_> = moves.map(|(from, to)| (to, from)).collect();
    arrivals.sort_unstable();
    let mut found = FixedBitSet::with_capacity(state_count);
    let mut pending: Vec<_> = goals.into_iter().collect();
    while let Some(state) = pending.pop() {
        if !found.put(state.index()) {
            let first = arrivals.partition_point(|(to, _)| *to < state);
            pending.extend(
                arrivals[first..].iter().take_while(|(to, _)| *to == state).map(|(_, from)| *from),
            );
        }
    }
    found
}
