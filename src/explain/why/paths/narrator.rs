//! Replays a proof, and gives each move its witnesses: languages, words, and where they fail.

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::argument::{Allowance, Failure, Language, Reason, Rejection, SourceWord};
use super::inference::{Effect, Knowledge, Known, Move, Rules};
use super::prover::{End, Proof, in_case, prove};
use crate::automata::Sense;
use crate::congruence::Class;
use crate::support::{Budget, Shared, Stopped};
use crate::syntax::{Path, Symbol};
use crate::synthesis::paths::classes::{Pick, Space};
use crate::synthesis::paths::{
    Cache, Direction, Group, View, prefers_factors, rejected, unmet_words,
};
use crate::synthesis::{MappingId, Method, SymbolId};

/// Past this, the factor method's shorter account is given instead.
const MOST_CLASSES_BYTES: usize = 8 << 20;

/// Why `group` has no sound views, or none in which the `supposed` symbol has a word.
///
/// The reasons call its mappings by `ids`.
pub(in crate::explain::why) fn argue(
    group: &Group,
    ids: &[MappingId],
    supposed: Option<&Symbol>,
    alphabet: &[Symbol],
    cache: &mut Cache,
    budget: &Budget,
) -> Result<Vec<Reason>, Stopped> {
    if let Some(reason) = regardless_of_views(group, ids, budget)? {
        return Ok(vec![reason]);
    }
    let has_fallback = supposed.is_none() && prefers_factors(group, Method::Auto, cache, budget)?;
    let room =
        if has_fallback { budget.with_table_bytes(MOST_CLASSES_BYTES) } else { budget.clone() };
    let space = match Space::new(group, cache, &room) {
        Err(Stopped::OutOfMemory) if has_fallback => {
            let words = unmet_words(group, cache, budget)?.into_iter();
            let words = words.map(|(mapping, word)| (ids[mapping.index()], word)).collect_vec();
            let reason = if words.is_empty() { Reason::Unfinished } else { Reason::Unmet(words) };
            return Ok(vec![reason]);
        }
        space => space?,
    };
    let mut rules = Rules::new(group, &space, budget);
    let known = space.symbols().map(|symbol| Known {
        classes: rules.all_classes(symbol),
        has_word: supposed == Some(group.symbol(symbol)),
    });
    let known = known.collect();
    let proof = prove(&mut rules, &known)?;
    Narrator { rules: &rules, ids, alphabet, cache }.narrate(&proof, known)
}

fn regardless_of_views(
    group: &Group,
    ids: &[MappingId],
    budget: &Budget,
) -> Result<Option<Reason>, Stopped> {
    let empty = View::compile(Shared::new(Path::Empty), budget)?;
    let mut views = group.pins.clone();
    views.extend(group.symbols.iter().map(|symbol| (symbol.clone(), empty.clone())));
    for (&id, mapping) in ids.iter().zip(&group.mappings) {
        if mapping
            .patterns()
            .map_or(mapping.target.nfa.is_empty(), |(_, target)| target.rules.is_empty())
        {
            return Ok(Some(Reason::EmptyTarget(id)));
        }
        if let Some(unfolding) = rejected(mapping, &views, budget)? {
            return Ok(Some(Reason::Fixed(id, Rejection::new(unfolding, &mapping.target.nfa))));
        }
    }
    Ok(None)
}

struct Narrator<'a> {
    rules: &'a Rules<'a>,
    ids: &'a [MappingId],
    alphabet: &'a [Symbol],
    cache: &'a mut Cache,
}

impl Narrator<'_> {
    fn narrate(&mut self, proof: &Proof, mut known: Knowledge) -> Result<Vec<Reason>, Stopped> {
        let mut reasons = Vec::new();
        for &step in &proof.moves {
            match self.rules.effect(step, &known)? {
                Effect::Nothing => {}
                Effect::Contradiction => {
                    reasons.push(self.reason(step, None, &known)?);
                    return Ok(reasons);
                }
                Effect::Learns(symbol, new) => {
                    reasons.push(self.reason(step, Some((symbol, &new)), &known)?);
                    known[symbol.index()] = new;
                }
            }
        }
        let End::Split(symbol, cases) = &proof.end else {
            reasons.push(Reason::Unfinished);
            return Ok(reasons);
        };
        let mut told = Vec::new();
        for (classes, proof) in cases {
            if let Some(known) = in_case(&known, *symbol, classes) {
                told.push((
                    self.language(*symbol, &known[symbol.index()].classes)?,
                    self.narrate(proof, known)?,
                ));
            }
        }
        reasons.push(Reason::Split(self.name(*symbol), told));
        Ok(reasons)
    }

    fn name(&self, symbol: SymbolId) -> Symbol {
        self.rules.group.symbol(symbol).clone()
    }

    fn word(&self, index: usize) -> SourceWord {
        let word = &self.rules.cited[index].word;
        SourceWord { mapping: self.ids[word.mapping.index()], pinned: word.pinned.clone() }
    }

    fn reason(
        &mut self,
        step: Move,
        learnt: Option<(SymbolId, &Known)>,
        known: &Knowledge,
    ) -> Result<Reason, Stopped> {
        let Rules { group, space, .. } = self.rules;
        Ok(match step {
            Move::Word(mapping)
                if group
                    .mapping(mapping)
                    .source
                    .query
                    .path_rules()
                    .constants()
                    .unique()
                    .count()
                    > 1 =>
            {
                Reason::NoGraph(self.ids[mapping.index()])
            }
            Move::Word(mapping) => {
                let free = space
                    .symbols_of(mapping)
                    .filter(|symbol| known[symbol.index()].classes.is_clear())
                    .map(|symbol| self.name(symbol));
                let is_pinned_empty = |symbol: &Symbol| {
                    group.pins.get(symbol).is_some_and(|view| view.nfa.is_empty())
                };
                let pinned = group
                    .mapping(mapping)
                    .source
                    .query
                    .symbols()
                    .into_iter()
                    .filter(is_pinned_empty);
                Reason::NoWord(self.ids[mapping.index()], free.chain(pinned).collect())
            }
            Move::Need(mapping, symbol) => {
                Reason::Needed(self.ids[mapping.index()], self.name(symbol))
            }
            Move::Count(index) => Reason::Counts {
                word: self.word(index),
                tally: self.rules.cited[index].tally.clone().ok_or(Stopped::Fault)?,
                emptied: learnt.map(|(symbol, _)| self.name(symbol)),
            },
            Move::Bound(index, symbol) => {
                let Known { classes, has_word: is_needed } = &known[symbol.index()];
                let allowed =
                    self.rules.accepted(index, symbol, &self.rules.all_classes(symbol), known)?;
                let left = self.language(symbol, &(&allowed & classes))?;
                let before = self.language(symbol, classes)?.ok_or(Stopped::Fault)?;
                let (word, name, is_needed) = (self.word(index), self.name(symbol), *is_needed);
                match self.language(symbol, &allowed)?.filter(|_| before.words.len() > 1) {
                    Some(allowed) => Reason::Allows(Allowance {
                        word,
                        symbol: name,
                        allowed,
                        before,
                        left,
                        is_needed,
                    }),
                    None => {
                        let is_narrowed = |symbol: &SymbolId| {
                            known[symbol.index()].classes != self.rules.all_classes(*symbol)
                        };
                        let is_narrowed = self.rules.cited[index].symbols.iter().any(is_narrowed);
                        Reason::Fails {
                            word,
                            symbol: name,
                            cases: self.failures(index, symbol, known)?,
                            is_needed,
                            is_narrowed,
                        }
                    }
                }
            }
        })
    }

    /// The symbol's classes, merged by where the cited word fails; those that get furthest first.
    fn failures(
        &mut self,
        index: usize,
        symbol: SymbolId,
        known: &Knowledge,
    ) -> Result<Vec<Failure>, Stopped> {
        let classes = &known[symbol.index()].classes;
        let by_place = self
            .rules
            .failures(index, symbol, classes, known)?
            .into_iter()
            .map(|(class, place)| (place, class.index()))
            .into_group_map();
        let mut failures = Vec::new();
        for (_, members) in by_place.into_iter().sorted().rev() {
            let mut merged = FixedBitSet::with_capacity(classes.len());
            merged.extend(members.iter().copied());
            // The empty word makes a poor example, where there is another.
            let mut members = members.into_iter().map(Class::new);
            let class =
                members.find(|class| *class != Class::EMPTY_WORD).unwrap_or(Class::EMPTY_WORD);
            let example = self.example(index, Pick { symbol, class }, known)?;
            failures
                .extend(self.language(symbol, &merged)?.map(|words| Failure { words, example }));
        }
        Ok(failures)
    }

    /// The cited word unfolded with `pick`, and with whichever words of the others get it furthest.
    fn example(&self, index: usize, pick: Pick, known: &Knowledge) -> Result<Rejection, Stopped> {
        let Rules { group, space, cited, .. } = self.rules;
        let only = |symbol: SymbolId, class: Class| {
            let mut classes = FixedBitSet::with_capacity(known[symbol.index()].classes.len());
            classes.set(class.index(), true);
            classes
        };
        let mut known = known.clone();
        known[pick.symbol.index()].classes = only(pick.symbol, pick.class);
        for &other in &cited[index].symbols {
            let failures =
                self.rules.failures(index, other, &known[other.index()].classes, &known)?;
            // The empty word gets anywhere, and so shows nothing.
            let best = failures
                .into_iter()
                .rev()
                .max_by_key(|(class, place)| (*class != Class::EMPTY_WORD, *place));
            known[other.index()].classes = only(other, best.ok_or(Stopped::Fault)?.0);
        }
        let word_of = |letter: &Symbol| {
            let (symbol, direction) = group.reading(letter)?;
            let word = space
                .word(Pick { symbol, class: Class::new(known[symbol.index()].classes.minimum()?) });
            Some(if direction == Direction::Backward { word.inverse() } else { word })
        };
        let SourceWord { mapping, pinned } = &cited[index].word;
        let unfolding = pinned.with_words(word_of);
        Ok(Rejection::new(unfolding, &group.mapping(*mapping).target.nfa))
    }

    fn language(
        &mut self,
        symbol: SymbolId,
        classes: &FixedBitSet,
    ) -> Result<Option<Language>, Stopped> {
        if classes.is_clear() {
            return Ok(None);
        }
        let (table, budget) = (self.rules.space.classes(symbol), self.rules.budget);
        let view = self.cache.view(table, classes, Sense::Language, budget)?;
        let Some(spare) = table.spare().filter(|spare| view.nfa.letter(spare).is_some()) else {
            return Ok(Some(Language {
                path: Path::clone(&view.path),
                words: view.nfa.first_words(2),
            }));
        };
        let others = self
            .alphabet
            .iter()
            .filter(|other| *other == spare || table.table.columns().letter(other).is_none());
        let others = Path::union(others.cloned().map(Path::Symbol));
        let path = view
            .path
            .unfolded(&|symbol| (symbol == spare).then(|| others.clone()))
            .unwrap_or_else(|| Path::clone(&view.path));
        Ok(Some(Language { path, words: view.nfa.first_words(2) }))
    }
}
