//! Writes a language with pieces of the paths that the user wrote.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use indexmap::IndexSet;

use super::simplify;
use crate::automata::{Dfa, Nfa, Sense, State, word_lacking};
use crate::support::{Budget, Stopped};
use crate::syntax::{Bounds, Path};

/// Each piece costs a run over the automaton, and each that fits an inclusion test.
const MOST_TRIED: usize = 4000;
const MOST_KEPT: usize = 48;

/// A piece of `hints`, or a union of pieces, that has just the language of `dfa` and of `nfa`, in
/// at most `longest` symbols.
pub(super) fn assemble(
    sense: Sense,
    dfa: &Dfa,
    nfa: &Nfa,
    hints: &[&Path],
    longest: usize,
    budget: &Budget,
) -> Result<Option<Path>, Stopped> {
    let mut pieces = IndexSet::new();
    hints.iter().for_each(|hint| collect_pieces(hint, &mut pieces));
    let mut inside = Vec::new();
    for piece in pieces.into_iter().filter(|piece| piece.occurrences() <= longest) {
        let ends = image(&piece, [State::START].into(), dfa, budget)?;
        if ends
            .is_some_and(|ends| !ends.is_empty() && ends.iter().all(|end| dfa.is_accepting(*end)))
        {
            inside.push(piece);
        }
    }
    inside.truncate(MOST_KEPT);
    let covers = |pieces: &[Path]| -> Result<bool, Stopped> {
        let union = Nfa::compile(&Path::union(pieces.iter().cloned()), budget)?;
        Ok(union.symbols() == nfa.symbols() && word_lacking(nfa, &union, sense, budget)?.is_none())
    };
    if inside.is_empty() || !covers(&inside)? {
        return Ok(None);
    }

    let mut candidates = Vec::new();
    for piece in &inside {
        if covers(std::slice::from_ref(piece))? {
            candidates.push(piece.clone());
        }
    }
    let mut longest_first = inside.clone();
    longest_first.sort_by_key(|piece| Reverse(piece.occurrences()));
    for piece in longest_first {
        let others: Vec<_> = inside.iter().filter(|other| **other != piece).cloned().collect();
        if covers(&others)? {
            inside = others;
        }
    }
    candidates.push(Path::union(inside.clone()));
    candidates.push(simplify::polish(&simplify::union(inside)));
    let short_enough =
        candidates.iter().map(simplify::tidied).filter(|path| path.occurrences() <= longest);
    Ok(short_enough.min_by_key(|path| (path.occurrences(), path.to_string().len())))
}

/// The path, its subexpressions and the runs of its sequences, larger before smaller.
fn collect_pieces(path: &Path, pieces: &mut IndexSet<Path>) {
    if pieces.len() >= MOST_TRIED {
        return;
    }
    pieces.insert(path.clone());
    match path {
        Path::Sequence(parts) => {
            let runs = (2..parts.len().min(64)).rev().flat_map(|length| parts.windows(length));
            pieces.extend(runs.take(MOST_TRIED).map(|run| Path::sequence(run.iter().cloned())));
        }
        // A proper view is often a star without its empty word.
        Path::Repeat(base, Bounds::STAR) => {
            _ = pieces.insert(Path::clone(base).repeat(Bounds::PLUS))
        }
        _ => {}
    }
    path.children().iter().for_each(|child| collect_pieces(child, pieces));
}

/// Where the words of `path` lead from `states`; `None` for a path that is of no use as a piece.
fn image(
    path: &Path,
    states: BTreeSet<State>,
    dfa: &Dfa,
    budget: &Budget,
) -> Result<Option<BTreeSet<State>>, Stopped> {
    macro_rules! through {
        ($path:expr, $states:expr) => {
            match image($path, $states, dfa, budget)? {
                Some(ends) => ends,
                None => return Ok(None),
            }
        };
    }
    let mut ends = BTreeSet::new();
    match path {
        Path::Empty | Path::Automaton(_) => return Ok(None),
        Path::Eps => ends = states,
        Path::Symbol(symbol) => {
            let Some(letter) = dfa.columns().letter(symbol) else { return Ok(None) };
            ends.extend(states.into_iter().map(|state| dfa.next(state, letter)));
        }
        Path::Sequence(parts) => {
            ends = states;
            for part in parts.iter() {
                ends = through!(part, ends);
            }
        }
        Path::Union(alternatives) => {
            for alternative in alternatives.iter() {
                ends.extend(through!(alternative, states.clone()));
            }
        }
        Path::Repeat(base, bounds) => {
            let (mut frontier, mut count) = (states, 0);
            loop {
                budget.check()?;
                if count >= bounds.min {
                    frontier.retain(|state| ends.insert(*state));
                }
                if frontier.is_empty() || bounds.max == Some(count) {
                    break;
                }
                (frontier, count) = (through!(base, frontier), count + 1);
            }
        }
    }
    Ok(Some(ends))
}
