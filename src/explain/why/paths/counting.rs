//! Reasons from arithmetic alone, which hold whatever words the symbols have.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::argument::Tally;
use crate::automata::{Nfa, State};
use crate::syntax::Symbol;
use crate::synthesis::Degeneracy;
use crate::synthesis::paths::Group;

/// Why the target has no word that `word`, with one word for each free symbol, could unfold to.
pub(super) fn tally(word: &[Symbol], target: &Nfa, group: &Group) -> Option<Tally> {
    let (free, given): (Vec<_>, Vec<_>) =
        word.iter().partition(|symbol| group.symbol_id(symbol).is_some());
    let is_proper = group.setting.degeneracy == Degeneracy::Forbidden;
    let least = given.len() + if is_proper { free.len() } else { 0 };
    if let Some(longest) = longest_below(least, target) {
        return Some(Tally::TooLong { least, longest, is_proper });
    }
    let modulus = free.into_iter().counts().into_values().fold(0, gcd);
    let letters = [None].into_iter().chain(target.symbols().iter().map(Some));
    letters.filter(|_| modulus > 1).find_map(|letter| {
        let counts = |symbol: &Symbol| letter.is_none_or(|letter| letter == symbol);
        let residue = given.iter().filter(|symbol| counts(symbol)).count() % modulus;
        (!has_residue(target, counts, modulus, residue)).then(|| Tally::Residue {
            letter: letter.cloned(),
            modulus,
            residue,
        })
    })
}

/// The length of the longest word, if it is below `length`.
fn longest_below(length: usize, nfa: &Nfa) -> Option<usize> {
    let mut states = vec![State::START];
    (0..length).find(|_| {
        states =
            states.iter().flat_map(|&state| nfa.moves(state)).map(|step| step.1).unique().collect();
        states.is_empty()
    })
}

fn has_residue(
    nfa: &Nfa,
    counts: impl Fn(&Symbol) -> bool,
    modulus: usize,
    residue: usize,
) -> bool {
    let (mut seen, mut pending) = (FxHashSet::default(), vec![(State::START, 0)]);
    while let Some(node @ (state, count)) = pending.pop() {
        if nfa.is_accepting(state) && count == residue {
            return true;
        }
        if seen.insert(node) {
            pending.extend(nfa.moves(state).iter().map(|&(letter, to)| {
                (to, (count + usize::from(counts(nfa.symbol(letter)))) % modulus)
            }));
        }
    }
    false
}

fn gcd(one: usize, other: usize) -> usize {
    if other == 0 { one } else { gcd(other, one % other) }
}
