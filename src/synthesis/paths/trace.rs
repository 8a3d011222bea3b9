//! Traces a target word back to the source word that it was unfolded from.

use std::collections::VecDeque;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Views;
use super::group::views_of_letters;
use crate::automata::{Nfa, State};
use crate::support::{Budget, Stopped};
use crate::syntax::{Rule, Symbol, Word};
use crate::synthesis::Unfolding;

impl Unfolding {
    /// A shortest word of `source` that `views` unfold to `word`; there must be one. Without time
    /// to find it, each symbol of `word` stands for itself.
    pub(crate) fn of(word: &[Symbol], source: &Nfa, views: &Views, budget: &Budget) -> Self {
        let untraced = |_| word.iter().map(|own| (own.clone(), Word(vec![own.clone()]))).collect();
        Self::of_parts(trace(word, source, views, budget).unwrap_or_else(untraced))
    }

    /// Like [`Self::of`], atom by atom.
    pub(crate) fn of_expansion(
        words: &Rule<Word>,
        source: &Rule<Arc<Nfa>>,
        views: &Views,
        budget: &Budget,
    ) -> Self {
        let atoms = words.body.iter().zip(&source.body);
        Self::of_atoms(&words.with_relations(
            atoms.map(|(word, atom)| Self::of(&word.relation, &atom.relation, views, budget).parts),
        ))
    }
}

fn trace(
    word: &[Symbol],
    source: &Nfa,
    views: &Views,
    budget: &Budget,
) -> Result<Vec<(Symbol, Word)>, Stopped> {
    let views = views_of_letters(source, views, budget)?;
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
            return Ok(parts);
        }
        for &(letter, to) in source.moves(state) {
            let lengths = match &views[letter.index()] {
                Some(view) => prefix_lengths(&word[at..], view),
                None => Vec::from_iter((word.get(at) == Some(source.symbol(letter))).then_some(1)),
            };
            for length in lengths {
                arrivals.entry((to, at + length)).or_insert_with(|| {
                    pending.push_back((to, at + length));
                    Some((node, letter))
                });
            }
        }
    }
    Err(Stopped::Fault)
}

/// The lengths of the prefixes of `word` that the view holds.
fn prefix_lengths(word: &[Symbol], view: &Nfa) -> Vec<usize> {
    let mut rest = word.iter();
    let runs = std::iter::successors(Some(vec![State::START]), |states| {
        Some(view.step(states, view.letter(rest.next()?))).filter(|next| !next.is_empty())
    });
    runs.positions(|states| view.accepts_any(&states)).collect()
}
