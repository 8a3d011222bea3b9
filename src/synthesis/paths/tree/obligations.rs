//! The tree automaton that checks one symbol's triples, over all mappings at once.
//!
//! A state says where each triple's run stands at this node of the tree. The node may be labelled
//! with the symbol only if every run stands at its triple's end, which meets all the obligations.
//! Otherwise they pass to one child. The one accepting state has none left, and labels nothing.
//!
//! The inverse of a word grows at its front, so a run for `^a` starts at its end and guesses its
//! way back.

use indexmap::IndexSet;
use itertools::Itertools;

use super::automata::Automata;
use super::buchi::{Buchi, Transition};
use super::{Annotation, Track, Triple};
use crate::automata::{Columns, Dfa, State};
use crate::support::{Budget, Stopped};
use crate::syntax::{Symbol, Word};
use crate::synthesis::paths::Direction;
use crate::synthesis::{Degeneracy, SymbolId};

const DISCHARGED: State = State::new(0);
const ROOT: State = State::new(1);

/// Under `proper` the root may not be labelled, though a node below it with the same runs may.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Depth {
    Root,
    Below,
}

impl Triple {
    fn is_backward(&self) -> bool {
        matches!(self.track, Track::Target(_, Direction::Backward))
    }

    /// Where its run stands at the root, and where it has to arrive.
    pub(crate) fn ends(&self) -> [State; 2] {
        if self.is_backward() { [self.to, self.from] } else { [self.from, self.to] }
    }
}

/// An accepted tree: the obligations travel along `word`, and the node there is labelled.
#[derive(Clone, Debug)]
pub(crate) struct Witness {
    pub symbol: SymbolId,
    pub triples: Vec<Triple>,
    pub word: Word,
    /// At each node along the word, the root included, where each triple's run stands.
    pub runs: Vec<Vec<State>>,
    /// How many states were built.
    pub state_count: usize,
}

/// A tree that meets the symbol's obligations, or else the number of states that were built.
pub(super) fn meet(
    symbol: SymbolId,
    annotation: &Annotation,
    automata: &Automata<'_>,
    budget: &Budget,
) -> Result<Result<Witness, usize>, Stopped> {
    let triples: Vec<_> = annotation.triples_of(symbol).collect();
    let targets: Vec<_> = triples.iter().map(|triple| automata.dfa(symbol, triple.track)).collect();
    let letter = |symbol: &Symbol, triple: &Triple, dfa: &Dfa| match triple.track {
        Track::Classes => dfa.columns().letter(symbol),
        Track::Target(_, Direction::Forward) => Some(dfa.letter_or_other(symbol)),
        Track::Target(_, Direction::Backward) => Some(dfa.letter_or_other(&symbol.inverse())),
    };
    let letters_of = |symbol: &Symbol| {
        Ok(triples.iter().zip(&targets).map(|(own, dfa)| letter(symbol, own, dfa)).collect())
    };
    let (children, letters) = Columns::by_rows(&automata.alphabet, letters_of, budget)?;

    let goal: Vec<_> = triples.iter().map(|triple| triple.ends()[1]).collect();
    let mut states = IndexSet::from([
        (Depth::Below, Vec::new()),
        (Depth::Root, triples.iter().map(|triple| triple.ends()[0]).collect()),
    ]);
    let at_rest = vec![DISCHARGED; letters.len()];
    let mut transitions =
        vec![Transition { from: DISCHARGED, label: false, children: at_rest.clone() }];
    let mut from = ROOT;
    while let Some((_, runs)) = states.get_index(from.index()).cloned() {
        if runs == goal && (from != ROOT || automata.degeneracy == Degeneracy::Allowed) {
            // More states could only add more trees.
            transitions.push(Transition { from, label: true, children: at_rest });
            break;
        }
        for (child, letters) in letters.iter().enumerate() {
            let ends = |run: usize| match (letters[run], triples[run].is_backward()) {
                (None, _) => Vec::new(),
                (Some(letter), false) => vec![targets[run].next(runs[run], letter)],
                (Some(letter), true) => targets[run]
                    .states()
                    .filter(|own| targets[run].next(*own, letter) == runs[run])
                    .collect(),
            };
            for moved in (0..runs.len()).map(ends).multi_cartesian_product() {
                budget.fit(transitions.len() * (96 + 4 * at_rest.len() + 4 * runs.len()))?;
                let mut children = at_rest.clone();
                children[child] = State::new(states.insert_full((Depth::Below, moved)).0);
                transitions.push(Transition { from, label: false, children });
            }
        }
        from = State::new(from.index() + 1);
    }

    let accepting = (0..states.len()).map(|index| State::new(index) == DISCHARGED).collect();
    let buchi = Buchi { accepting, transitions };
    let strategy = buchi.strategy();
    let mut witness = Witness {
        symbol,
        triples,
        word: Word::default(),
        runs: Vec::new(),
        state_count: states.len(),
    };
    let mut at = ROOT;
    while let Some(transition) = strategy[at.index()] {
        witness.runs.push(states[at.index()].1.clone());
        let heir =
            children.letters().zip(&transition.children).find(|(_, child)| **child != DISCHARGED);
        let (false, Some((letter, &child))) = (transition.label, heir) else {
            return Ok(Ok(witness));
        };
        witness.word.0.push(children.first(letter).clone());
        at = child;
    }
    Ok(Err(states.len()))
}
