//! One word of a source, or one word for each of its atoms, and what each symbol there unfolds to.

use std::collections::VecDeque;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Views;
use super::group::views_of_letters;
use crate::automata::{Nfa, State};
use crate::conjunctive::lay_out;
use crate::support::{Budget, Stopped};
use crate::syntax::{Path, Rule, Symbol, Word};
use crate::synthesis::Example;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Unfolding {
    /// Each symbol beside the word that it unfolds to.
    pub parts: Vec<(Symbol, Word)>,
    /// For a source of rules: one of them, with how many of the parts each atom has.
    pub shape: Option<Rule<usize>>,
}

impl Unfolding {
    pub(crate) fn of_parts(parts: Vec<(Symbol, Word)>) -> Self {
        Self { parts, shape: None }
    }

    pub(crate) fn of_atoms(atoms: &Rule<Vec<(Symbol, Word)>>) -> Self {
        let parts = atoms.body.iter().flat_map(|atom| atom.relation.iter().cloned());
        Self { parts: parts.collect(), shape: Some(atoms.map_relations(Vec::len)) }
    }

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

    /// The same source word, in which each symbol unfolds to what `word` gives, if that gives
    /// anything.
    pub(crate) fn with_words(&self, word: impl Fn(&Symbol) -> Option<Word>) -> Self {
        let part = |(symbol, old): &(Symbol, Word)| {
            (symbol.clone(), word(symbol).unwrap_or_else(|| old.clone()))
        };
        Self { parts: self.parts.iter().map(part).collect(), shape: self.shape.clone() }
    }

    /// For rules, the atoms' words one after the other; so is [`Self::target_word`].
    pub(crate) fn source_word(&self) -> Word {
        self.parts.iter().map(|(symbol, _)| symbol.clone()).collect()
    }

    pub(crate) fn target_word(&self) -> Word {
        self.parts.iter().flat_map(|(_, word)| word.iter().cloned()).collect()
    }

    fn atoms(&self) -> Option<Rule<Self>> {
        let mut parts = self.parts.iter().cloned();
        Some(
            self.shape
                .as_ref()?
                .map_relations(|count| Self::of_parts(parts.by_ref().take(*count).collect())),
        )
    }

    /// For rules, the word that each atom unfolds to.
    pub(crate) fn expansion(&self) -> Option<Rule<Word>> {
        Some(self.atoms()?.map_relations(Self::target_word))
    }

    /// What it unfolds to, as a database.
    pub(crate) fn example(&self) -> Example {
        self.expansion()
            .as_ref()
            .and_then(lay_out)
            .map_or_else(|| Example::Word(self.target_word()), Example::Database)
    }

    /// `a b`, or `[a b](x, y), c(y, z)`.
    pub(crate) fn source_text(&self) -> String {
        self.text(Self::source_word)
    }

    pub(crate) fn target_text(&self) -> String {
        self.text(Self::target_word)
    }

    fn text(&self, word: fn(&Self) -> Word) -> String {
        let spell =
            |atoms: Rule<Self>| atoms.map_relations(|own| Path::word(&word(own))).spell_body();
        self.atoms().map_or_else(|| word(self).to_string(), spell)
    }

    /// ``source word `a b` ``, or ``source graph `a(x, y), b(x, y)` ``.
    pub(crate) fn named(&self) -> String {
        format!(
            "source {} `{}`",
            if self.shape.is_some() { "graph" } else { "word" },
            self.source_text()
        )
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
