//! Which states of one automaton can answer every move of a state of another, for ever.

use fixedbitset::FixedBitSet;

use super::{Nfa, State};
use crate::support::{Budget, Stopped};

/// For each state of `left`, the states of `right` that simulate it, and so accept all that it
/// does.
pub(super) fn simulators(
    left: &Nfa,
    right: &Nfa,
    budget: &Budget,
) -> Result<Vec<FixedBitSet>, Stopped> {
    let letters: Vec<_> = left.symbols().iter().map(|symbol| right.letter(symbol)).collect();
    let candidates = |own: State| {
        let mut states = FixedBitSet::with_capacity(right.state_count());
        states.extend(
            right
                .states()
                .filter(|other| right.is_accepting(*other) || !left.is_accepting(own))
                .map(State::index),
        );
        states
    };
    let mut simulators: Vec<_> = left.states().map(candidates).collect();
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        // Failures spread against the moves, so later states go first.
        for own in left.states().rev() {
            budget.check()?;
            let answers = |other: &usize| {
                left.moves(own).iter().all(|(letter, to)| {
                    let mut next = letters[letter.index()]
                        .into_iter()
                        .flat_map(|letter| right.successors(State::new(*other), letter));
                    next.any(|state| simulators[to.index()][state.index()])
                })
            };
            let failed: Vec<_> =
                simulators[own.index()].ones().filter(|other| !answers(other)).collect();
            has_changed |= !failed.is_empty();
            failed.into_iter().for_each(|other| simulators[own.index()].remove(other));
        }
    }
    Ok(simulators)
}
