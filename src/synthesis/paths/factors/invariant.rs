//! For each state of a source, the states of its target's DFA that sound views reach there, and
//! those that would be safe.

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use crate::automata::{Columns, Dfa, Letter, Nfa, State, leading_to};
use crate::support::{Budget, Stopped};
use crate::syntax::Symbol;
use crate::synthesis::Degeneracy;
use crate::synthesis::paths::Views;

pub(super) struct Invariant<'a> {
    source: &'a Nfa,
    target: &'a Dfa,
    reached: Vec<FixedBitSet>,
    /// From these, the rest of any source word is accepted however it unfolds.
    safe: Vec<FixedBitSet>,
}

/// The words that lead each of some states to one of some others.
pub(super) struct Factor<'a> {
    dfa: &'a Dfa,
    from: &'a FixedBitSet,
    to: &'a FixedBitSet,
}

impl<'a> Invariant<'a> {
    /// The source's pins are unfolded already.
    pub(super) fn of(
        source: &'a Nfa,
        target: &'a Dfa,
        views: &Views,
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        let none = FixedBitSet::with_capacity(target.state_count());
        let (mut reached, mut doomed) =
            (vec![none.clone(); source.state_count()], vec![none; source.state_count()]);
        reached[State::START.index()].insert(State::START.index());
        for state in source.states().filter(|state| source.is_accepting(*state)) {
            doomed[state.index()]
                .extend(target.states().filter(|own| !target.is_accepting(*own)).map(State::index));
        }
        let moves = source.transitions().collect_vec();
        let view = |symbol| views.get(symbol).map(|view| &*view.nfa);
        let backwards =
            moves.iter().rev().map(|&(from, symbol, to)| (to, symbol, from)).collect_vec();
        spread(&mut reached, &moves, |symbol, states| {
            image(symbol, view(symbol), target, states, budget)
        })?;
        spread(&mut doomed, &backwards, |symbol, states| {
            preimage(symbol, view(symbol), target, states, budget)
        })?;
        doomed.iter_mut().for_each(|states| states.toggle_range(..));
        Ok(Self { source, target, reached, safe: doomed })
    }

    fn factors(&self, symbol: &Symbol, goal: impl Fn(State) -> bool) -> Vec<Factor<'_>> {
        let moves = self.source.transitions().filter(|(_, own, _)| *own == symbol);
        let factor = |(from, _, to): (State, _, State)| {
            let goals = if goal(to) { &self.safe } else { &self.reached };
            Factor { dfa: self.target, from: &self.reached[from.index()], to: &goals[to.index()] }
        };
        moves.map(factor).collect()
    }

    /// The symbol's view can take all their words at once: where it may be read again, they reach
    /// no new state.
    pub(super) fn sure(&self, symbol: &Symbol) -> Vec<Factor<'_>> {
        let again = self.before(symbol);
        self.factors(symbol, |to| !again[to.index()])
    }

    /// It can take no word that is not in all of them.
    pub(super) fn possible(&self, symbol: &Symbol) -> Vec<Factor<'_>> {
        self.factors(symbol, |_| true)
    }

    /// Whether no source word has the symbol twice.
    pub(super) fn reads_once(&self, symbol: &Symbol) -> bool {
        let again = self.before(symbol);
        self.source.transitions().all(|(_, own, to)| own != symbol || !again[to.index()])
    }

    /// The source's states from which the symbol can still be read.
    fn before(&self, symbol: &Symbol) -> FixedBitSet {
        let readers =
            self.source.transitions().filter(|(_, own, _)| *own == symbol).map(|(from, ..)| from);
        leading_to(
            readers,
            self.source.transitions().map(|(from, _, to)| (from, to)),
            self.source.state_count(),
        )
    }
}

/// Carries each set along the moves until nothing is new.
fn spread<'s>(
    sets: &mut [FixedBitSet],
    moves: &[(State, &'s Symbol, State)],
    carry: impl Fn(&'s Symbol, &FixedBitSet) -> Result<FixedBitSet, Stopped>,
) -> Result<(), Stopped> {
    let mut fresh = sets.to_vec();
    while let Some(state) = fresh.iter().position(|own| !own.is_clear()) {
        let states = fresh[state].clone();
        fresh[state].clear();
        for (_, symbol, to) in moves.iter().filter(|(from, ..)| from.index() == state) {
            let mut new = carry(symbol, &states)?;
            new.difference_with(&sets[to.index()]);
            sets[to.index()].union_with(&new);
            fresh[to.index()].union_with(&new);
        }
    }
    Ok(())
}

/// Where the words of the view lead these states. A symbol without a view is its own word.
fn image(
    symbol: &Symbol,
    view: Option<&Nfa>,
    dfa: &Dfa,
    states: &FixedBitSet,
    budget: &Budget,
) -> Result<FixedBitSet, Stopped> {
    let mut ends = FixedBitSet::with_capacity(dfa.state_count());
    let Some(view) = view else {
        ends.extend(
            states
                .ones()
                .map(|state| dfa.next(State::new(state), dfa.letter_or_other(symbol)).index()),
        );
        return Ok(ends);
    };
    let letters = letters_of(view, dfa);
    let starts = states.ones().map(|state| (State::START, State::new(state)));
    let next = |own, state| {
        view.moves(own)
            .iter()
            .map(move |step| (step, state))
            .map(|((letter, to), state)| (*to, dfa.next(state, letters[letter.index()])))
    };
    walk(
        view,
        dfa,
        starts,
        next,
        |own, state| ends.extend(view.is_accepting(own).then_some(state.index())),
        budget,
    )?;
    Ok(ends)
}

/// The states that some word of the view leads into these.
fn preimage(
    symbol: &Symbol,
    view: Option<&Nfa>,
    dfa: &Dfa,
    states: &FixedBitSet,
    budget: &Budget,
) -> Result<FixedBitSet, Stopped> {
    let mut starts = FixedBitSet::with_capacity(dfa.state_count());
    let Some(view) = view else {
        starts.extend(
            dfa.states()
                .filter(|from| states[dfa.next(*from, dfa.letter_or_other(symbol)).index()])
                .map(State::index),
        );
        return Ok(starts);
    };
    let (letters, width) = (letters_of(view, dfa), dfa.columns().count());
    let (mut view_arrivals, mut arrivals) =
        (vec![Vec::new(); view.state_count()], vec![Vec::new(); dfa.state_count() * width]);
    view.states().for_each(|from| {
        view.moves(from).iter().for_each(|(letter, to)| {
            view_arrivals[to.index()].push((letters[letter.index()], from))
        })
    });
    dfa.states().for_each(|from| {
        dfa.moves(from)
            .for_each(|(letter, to)| arrivals[to.index() * width + letter.index()].push(from))
    });
    let ends = view
        .states()
        .filter(|own| view.is_accepting(*own))
        .cartesian_product(states.ones().map(State::new).collect_vec());
    let (view_arrivals, arrivals) = (&view_arrivals, &arrivals);
    let before = |own: State, state: State| {
        view_arrivals[own.index()].iter().flat_map(move |(letter, from)| {
            arrivals[state.index() * width + letter.index()].iter().map(|earlier| (*from, *earlier))
        })
    };
    walk(
        view,
        dfa,
        ends,
        before,
        |own, state| starts.extend((own == State::START).then_some(state.index())),
        budget,
    )?;
    Ok(starts)
}

fn letters_of(view: &Nfa, dfa: &Dfa) -> Vec<Letter> {
    view.symbols().iter().map(|symbol| dfa.letter_or_other(symbol)).collect()
}

/// Visits each pair of a view's state and a DFA's that `next` leads to.
fn walk<I: Iterator<Item = (State, State)>>(
    view: &Nfa,
    dfa: &Dfa,
    starts: impl Iterator<Item = (State, State)>,
    next: impl Fn(State, State) -> I,
    mut visit: impl FnMut(State, State),
    budget: &Budget,
) -> Result<(), Stopped> {
    let count = view.state_count() * dfa.state_count();
    budget.fit(count / 8)?;
    let mut seen = FixedBitSet::with_capacity(count);
    let mut is_new =
        |(own, state): &(State, State)| !seen.put(own.index() * dfa.state_count() + state.index());
    let mut pending = starts.filter(&mut is_new).collect_vec();
    let mut pace = budget.pace();
    while let Some((own, state)) = pending.pop() {
        pace.fit(16, count / 8 + 8 * pending.len())?;
        visit(own, state);
        pending.extend(next(own, state).filter(&mut is_new));
    }
    Ok(())
}

/// The minimal automaton of the words over `letters` that are in every factor.
pub(super) fn language<'a>(
    factors: impl Iterator<Item = Factor<'a>>,
    letters: &[Symbol],
    degeneracy: Degeneracy,
    budget: &Budget,
) -> Result<Dfa, Stopped> {
    let factors = factors.filter(|own| !own.to.is_full()).collect_vec();
    let hopeful = factors
        .iter()
        .map(|own| own.dfa.states_leading_to(own.to.ones().map(State::new)))
        .collect_vec();
    let letters_of =
        |symbol: &Symbol| Ok(factors.iter().map(|own| own.dfa.letter_or_other(symbol)).collect());
    let (columns, steps) = Columns::by_rows(letters, letters_of, budget)?;
    // Whether the word may end here, and for each factor where its states are; `None` once one is
    // lost.
    type Place = Option<(bool, Vec<Vec<State>>)>;
    let start: Place = Some((
        degeneracy == Degeneracy::Allowed,
        factors.iter().map(|own| own.from.ones().map(State::new).collect()).collect(),
    ));
    let next = |place: &Place, column: Letter| {
        let sets = place.as_ref()?.1.iter().enumerate().map(|(index, states)| {
            let next = states
                .iter()
                .map(|state| factors[index].dfa.next(*state, steps[column.index()][index]))
                .sorted_unstable()
                .dedup()
                .collect_vec();
            next.iter().all(|state| hopeful[index][state.index()]).then_some(next)
        });
        Some((true, sets.collect::<Option<_>>()?))
    };
    let accepts = |place: &Place| {
        place.as_ref().is_some_and(|(may_end, sets)| {
            *may_end
                && sets
                    .iter()
                    .zip(&factors)
                    .all(|(states, own)| states.iter().all(|state| own.to[state.index()]))
        })
    };
    let bytes = |place: &Place| {
        place.iter().flat_map(|(_, sets)| sets).map(|states| 24 + 4 * states.len()).sum()
    };
    Dfa::explore(columns, start, next, accepts, bytes, budget)?.0.minimized(budget)
}
