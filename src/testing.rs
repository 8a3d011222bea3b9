//! What unit tests share: quick ways to build paths, random ones, and a matcher with no automata.

use std::collections::BTreeSet;
use std::sync::Arc;

use fastrand::Rng;
use itertools::Itertools;

use crate::automata::Nfa;
use crate::engine::{Engine, Options, Plan, Problem, Trouble, plans};
use crate::explain::why::Sentence;
use crate::support::Budget;
use crate::syntax::{Bounds, Path, Query, Role, Symbol, Usage, Vocabulary, Word, parse_query};
use crate::synthesis::Group;

#[track_caller]
pub(crate) fn query(text: &str) -> Query {
    let parsed = parse_query(text, &Vocabulary::default(), Usage::Side(Role::Source));
    parsed.query.unwrap_or_else(|| panic!("{text}: {:?}", parsed.diagnostics))
}

#[track_caller]
pub(crate) fn path(text: &str) -> Path {
    Path::clone(query(text).path().unwrap())
}

#[track_caller]
pub(crate) fn nfa(text: &str) -> Nfa {
    Nfa::compile(&path(text), &Budget::default()).unwrap()
}

/// The first group of a mapping file.
#[track_caller]
pub(crate) fn first_group(text: &str) -> (Arc<Problem>, Plan, Group) {
    let mut engine = Engine::new();
    let problem = engine.read(text, &Options::default()).unwrap();
    let plan = plans(&problem).remove(0);
    let group = Group::clone(&plan.content);
    (problem, plan, group)
}

/// The file, and then why its first group has no views, as `explain` prints it.
pub(crate) fn transcript(text: &str) -> String {
    fn write(sentences: &[Sentence], depth: usize) -> String {
        let line = |sentence: &Sentence| {
            let detail =
                if sentence.is_open { write(&sentence.detail, depth + 1) } else { String::new() };
            format!("{}{}\n{detail}", "  ".repeat(depth), sentence.text)
        };
        sentences.iter().map(line).join("")
    }
    let (problem, plan, _) = first_group(text);
    let diagnosis = Engine::new()
        .solver()
        .diagnose(&problem, &plan, Trouble::NoViews, &Budget::default())
        .unwrap();
    format!("{text}\n---\n{}", write(&diagnosis.sentences(), 0))
}

pub(crate) fn symbols(names: &str) -> Vec<Symbol> {
    names.split(' ').map(Symbol::new).collect()
}

/// Every word of at most `length` symbols, shortest first.
pub(crate) fn words_up_to(length: usize, symbols: &[Symbol]) -> Vec<Word> {
    let of_length =
        |length| std::iter::repeat_n(symbols.iter().cloned(), length).multi_cartesian_product();
    (0..=length).flat_map(of_length).map(Word).collect()
}

pub(crate) fn random_path(rng: &mut Rng, symbols: &[Symbol], size: usize) -> Path {
    if size <= 1 {
        return match rng.usize(..24) {
            0 => Path::Empty,
            1 | 2 => Path::Eps,
            _ => Path::Symbol(rng.choice(symbols).unwrap().clone()),
        };
    }
    let left = rng.usize(1..size);
    let halves =
        |rng: &mut Rng| [random_path(rng, symbols, left), random_path(rng, symbols, size - left)];
    let all_bounds = [
        Bounds::STAR,
        Bounds::PLUS,
        Bounds::OPTIONAL,
        Bounds { min: 2, max: Some(3) },
        Bounds { min: 2, max: None },
    ];
    match rng.usize(..7) {
        0..3 => Path::sequence(halves(rng)),
        3..5 => Path::union(halves(rng)),
        _ => random_path(rng, symbols, size - 1).repeat(rng.choice(all_bounds).unwrap()),
    }
}

/// Whether `path` holds `word`, straight from the meaning of each operator.
pub(crate) fn matches(path: &Path, word: &[Symbol]) -> bool {
    ends(path, word, [0].into()).contains(&word.len())
}

fn ends(path: &Path, word: &[Symbol], starts: BTreeSet<usize>) -> BTreeSet<usize> {
    let read = |symbol: &Symbol, at: usize| (word.get(at) == Some(symbol)).then_some(at + 1);
    match path {
        Path::Empty => BTreeSet::new(),
        Path::Eps => starts,
        Path::Symbol(symbol) => starts.into_iter().filter_map(|at| read(symbol, at)).collect(),
        Path::Sequence(parts) => parts.iter().fold(starts, |starts, part| ends(part, word, starts)),
        Path::Union(parts) => {
            parts.iter().flat_map(|part| ends(part, word, starts.clone())).collect()
        }
        Path::Repeat(base, bounds) => {
            let rounds = std::iter::successors(Some(starts), |starts| {
                Some(ends(base, word, starts.clone()))
            });
            let most = bounds.max.map_or(bounds.min as usize + word.len(), |max| max as usize);
            rounds
                .take(most + 1)
                .skip(bounds.min as usize)
                .take_while(|ends| !ends.is_empty())
                .flatten()
                .collect()
        }
        Path::Automaton(listing) => {
            let mut pending: Vec<_> =
                listing.start.iter().copied().cartesian_product(starts.iter().copied()).collect();
            let mut seen = BTreeSet::new();
            while let Some((state, at)) = pending.pop() {
                if seen.insert((state, at)) {
                    let moves = listing.moves.iter().filter(|step| step.from == state);
                    pending.extend(moves.filter_map(|step| {
                        Some((
                            step.to,
                            step.symbol.as_ref().map_or(Some(at), |symbol| read(symbol, at))?,
                        ))
                    }));
                }
            }
            seen.into_iter()
                .filter(|(state, _)| listing.accept.contains(state))
                .map(|(_, at)| at)
                .collect()
        }
    }
}
