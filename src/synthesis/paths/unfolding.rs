//! Judges views by plain unfolding and inclusion. It shares no code with any search.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::{Mapping, Views};
use crate::automata::{State, word_outside};
use crate::support::{Budget, Stopped};
use crate::syntax::{Symbol, Word};
use crate::synthesis::{Example, Fit};

/// What views make of one mapping.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Check {
    /// The unfolded source has no word.
    Empty,
    /// A shortest word of the unfolded source that the target rejects.
    Unsound(Word),
    Sound(Fit),
}

impl Check {
    /// Soundness is decided or the budget's error returned; exactness may stay undecided.
    pub(crate) fn of(mapping: &Mapping, views: &Views, budget: &Budget) -> Result<Self, Stopped> {
        let (unfolded, target) = (mapping.unfolded(views, budget)?, &mapping.target.nfa);
        if unfolded.is_empty() {
            return Ok(Self::Empty);
        }
        if let Some(word) = word_outside(&unfolded, target, budget)? {
            return Ok(Self::Unsound(word));
        }
        Ok(Self::Sound(match word_outside(target, &unfolded, budget) {
            Ok(None) => Fit::Exact,
            Ok(Some(word)) => Fit::Misses(Example::Word(word)),
            Err(_) => Fit::Undecided,
        }))
    }
}

/// A source word, each symbol beside the word that it unfolds to.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Unfolding(pub Vec<(Symbol, Word)>);

impl Unfolding {
    /// Each symbol of the word stands for itself.
    pub(crate) fn untraced(word: &Word) -> Self {
        Self(word.iter().map(|symbol| (symbol.clone(), Word(vec![symbol.clone()]))).collect())
    }

    pub(crate) fn source_word(&self) -> Word {
        self.0.iter().map(|(symbol, _)| symbol.clone()).collect()
    }

    pub(crate) fn target_word(&self) -> Word {
        self.0.iter().flat_map(|(_, word)| word.iter().cloned()).collect()
    }

    /// A shortest source word that `views` unfold to `word`; there must be one.
    pub(crate) fn of(
        word: &[Symbol],
        mapping: &Mapping,
        views: &Views,
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        let source = &mapping.source.nfa;
        let mut arrivals = FxHashMap::default();
        arrivals.insert((State::START, 0), None);
        let mut pending = VecDeque::from([(State::START, 0)]);
        while let Some(node @ (state, at)) = pending.pop_front() {
            budget.fit(48 * arrivals.len())?;
            if at == word.len() && source.is_accepting(state) {
                let mut parts = Vec::new();
                let mut end = node;
                while let Some((start @ (_, from), letter)) = arrivals[&end] {
                    parts.push((source.symbol(letter).clone(), Word(word[from..end.1].to_vec())));
                    end = start;
                }
                parts.reverse();
                return Ok(Self(parts));
            }
            for &(letter, to) in source.moves(state) {
                for length in prefix_lengths(&word[at..], source.symbol(letter), views) {
                    arrivals.entry((to, at + length)).or_insert_with(|| {
                        pending.push_back((to, at + length));
                        Some((node, letter))
                    });
                }
            }
        }
        Err(Stopped::Fault)
    }
}

/// The lengths of the prefixes of `word` that `symbol` unfolds to.
fn prefix_lengths(word: &[Symbol], symbol: &Symbol, views: &Views) -> Vec<usize> {
    let Some(view) = views.get(symbol) else {
        return if word.first() == Some(symbol) { vec![1] } else { Vec::new() };
    };
    let mut rest = word.iter();
    let runs = std::iter::successors(Some(vec![State::START]), |states| {
        Some(view.nfa.step(states, view.nfa.letter(rest.next()?))).filter(|next| !next.is_empty())
    });
    runs.enumerate()
        .filter(|(_, states)| view.nfa.accepts_any(states))
        .map(|(length, _)| length)
        .collect()
}
