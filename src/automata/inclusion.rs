//! Language inclusion by antichains (De Wulf, Doyen, Henzinger and Raskin).
//!
//! A breadth-first search pairs one state of the left automaton with a set of states of the right
//! one. A pair is skipped when an earlier one has the same state and a subset, since that one fails
//! no later; in a long search also when a state of its set simulates its own. The number of sets
//! can still be exponential. With inverses, the sets are configurations of a [`Folding`].

use rustc_hash::FxHashMap;

use super::{Folding, Letter, Nfa, Sense, State, simulation};
use crate::support::{Budget, Stopped};
use crate::syntax::Word;

struct Pair {
    left: State,
    right: Vec<State>,
    /// The pair before this one, and the letter of the left automaton between them.
    arrival: Option<(usize, Letter)>,
}

/// A shortest word of `left` across which `right` does not hold, or `None` if as a query it
/// contains `left`.
pub(crate) fn word_outside(
    left: &Nfa,
    right: &Nfa,
    budget: &Budget,
) -> Result<Option<Word>, Stopped> {
    word_lacking(left, right, Sense::Query, budget)
}

/// A shortest word of `left` that `right` lacks, or `None` if it has them all.
pub(crate) fn word_lacking(
    left: &Nfa,
    right: &Nfa,
    sense: Sense,
    budget: &Budget,
) -> Result<Option<Word>, Stopped> {
    let letters: Vec<_> = left.symbols().iter().map(|symbol| right.letter(symbol)).collect();
    // Simulation costs about this many pairs, so it waits until the search has shown that it is
    // long.
    let (automaton, patience) = (right, 16 + left.state_count() * right.state_count() / 8);
    let mut simulators = Vec::new();
    let right = Folding::new(right, sense);
    right.fit(budget)?;
    let mut pairs = vec![Pair { left: State::START, right: vec![State::START], arrival: None }];
    // Filed under the last member of the set, which any superset holds too.
    let mut filed = FxHashMap::<(State, Option<State>), Vec<usize>>::default();
    filed.insert((State::START, Some(State::START)), vec![0]);
    let (mut current, mut bytes) = (0, 0);
    while let Some(pair) = pairs.get(current) {
        budget.fit(bytes)?;
        if left.is_accepting(pair.left) && !right.accepts(&pair.right) {
            return Ok(Some(word_to(current, &pairs, left)));
        }
        if current == patience {
            simulators = simulation::simulators(left, automaton, budget)?;
        }
        let is_simulated = simulators
            .get(pair.left.index())
            .is_some_and(|own| right.states(&pair.right).iter().any(|state| own[state.index()]));
        for moves in left.moves(pair.left).chunk_by(|a, b| a.0 == b.0).filter(|_| !is_simulated) {
            let states = right.step(&pairs[current].right, letters[moves[0].0.index()]);
            for &(letter, to) in moves {
                let keys = states.iter().copied().map(Some).chain([None]);
                let mut earlier = keys.filter_map(|last| filed.get(&(to, last))).flatten();
                if !earlier.any(|&index| is_subset(&pairs[index].right, &states)) {
                    filed.entry((to, states.last().copied())).or_default().push(pairs.len());
                    bytes += 128 + 4 * states.len();
                    pairs.push(Pair {
                        left: to,
                        right: states.clone(),
                        arrival: Some((current, letter)),
                    });
                }
            }
        }
        current += 1;
    }
    Ok(None)
}

fn is_subset(small: &[State], large: &[State]) -> bool {
    let mut rest = large.iter();
    small.len() <= large.len()
        && small.iter().all(|state| rest.find(|other| *other >= state) == Some(state))
}

fn word_to(index: usize, pairs: &[Pair], left: &Nfa) -> Word {
    let trail = std::iter::successors(pairs[index].arrival, |&(before, _)| pairs[before].arrival);
    let mut word: Word = trail.map(|(_, letter)| left.symbol(letter).clone()).collect();
    word.0.reverse();
    word
}
