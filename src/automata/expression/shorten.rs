//! A short query for a language with inverses, which holds every word that its other words fold
//! onto.

use super::simplify;
use crate::automata::{Dfa, Nfa, NfaBuilder, State, word_outside};
use crate::support::{Budget, Stopped};
use crate::syntax::{Bounds, Path};

/// Each move that might go costs an inclusion test.
const MOST_MOVES: usize = 160;

/// Takes from `path` what it can do without as a query. `whole` is its language.
pub(super) fn trimmed(mut path: Path, whole: &Nfa, budget: &Budget) -> Result<Path, Stopped> {
    // Variants that have failed fail again, since the path only shrinks; so the search moves on.
    let mut failed = 0;
    loop {
        let Some(smaller) = variants(&path).into_iter().nth(failed) else {
            return Ok(simplify::polish(&path));
        };
        if word_outside(whole, &Nfa::compile(&smaller, budget)?, budget)?.is_none() {
            path = smaller;
        } else {
            failed += 1;
        }
    }
}

/// The path with one choice fewer, in each way.
fn variants(path: &Path) -> Vec<Path> {
    let children = path.children();
    let mut variants = match path {
        Path::Union(all) => {
            (0..all.len()).map(|at| Path::union([&all[..at], &all[at + 1..]].concat())).collect()
        }
        Path::Repeat(base, bounds) if bounds.max != Some(bounds.min) => {
            let times = |count| simplify::repeat(Path::clone(base), Bounds::exactly(count));
            let at_least_once =
                (*bounds == Bounds::STAR).then(|| Path::clone(base).repeat(Bounds::PLUS));
            [bounds.min, bounds.max.unwrap_or(bounds.min + 1)]
                .map(times)
                .into_iter()
                .chain(at_least_once)
                .collect()
        }
        _ => Vec::new(),
    };
    for (at, child) in children.iter().enumerate() {
        let with = |new: Path| {
            let is_spare = new == Path::Eps && matches!(path, Path::Sequence(_));
            path.with_children(
                [&children[..at], (!is_spare).then_some(new).as_slice(), &children[at + 1..]]
                    .concat(),
            )
        };
        variants.extend(self::variants(child).into_iter().map(with));
    }
    variants
}

/// An automaton for the same query with as few of the moves as it takes, if there are not too many.
pub(super) fn pruned(whole: &Nfa, budget: &Budget) -> Result<Option<Dfa>, Stopped> {
    let mut moves: Vec<_> = whole.transitions().collect();
    if moves.len() > MOST_MOVES {
        return Ok(None);
    }
    let mut smallest = None;
    for index in (0..moves.len()).rev() {
        let spared = moves.remove(index);
        let mut builder = NfaBuilder::new();
        let states = builder.add_states(whole.state_count());
        builder.add_move(State::START, None, states[0]);
        for state in whole.states().filter(|state| whole.is_accepting(*state)) {
            builder.add_move(states[state.index()], None, NfaBuilder::END);
        }
        for (from, symbol, to) in &moves {
            builder.add_move(states[from.index()], Some(symbol), states[to.index()]);
        }
        let smaller = builder.finish(budget)?;
        match word_outside(whole, &smaller, budget)? {
            None => smallest = Some(smaller),
            Some(_) => moves.insert(index, spared),
        }
    }
    smallest.map(|nfa| Dfa::minimal(&nfa, &[], budget)).transpose()
}
