//! What is known about each symbol's word, and the moves that add to it.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::argument::{SourceWord, Tally};
use super::counting::tally;
use crate::automata::{Dfa, State};
use crate::congruence::Class;
use crate::conjunctive::Supply;
use crate::support::{Budget, Stopped};
use crate::syntax::{Rule, Word};
use crate::synthesis::paths::Group;
use crate::synthesis::paths::classes::{Pick, Space, supply};
use crate::synthesis::{Degeneracy, MappingId, SymbolId, Unfolding};

/// A graph counts as accepted, untried, while its other symbols have more choices of classes than
/// this.
const MOST_CHOICES: usize = 256;

/// One for each symbol.
pub(super) type Knowledge = Vec<Known>;

#[derive(Clone)]
pub(super) struct Known {
    /// The classes that its word may be in. Without any, the view is empty.
    pub classes: FixedBitSet,
    pub has_word: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Move {
    /// The mapping's source must have a word.
    Word(MappingId),
    /// The mapping's source has no word without this symbol.
    Need(MappingId, SymbolId),
    /// The cited word with this index must be accepted, which its counts rule out.
    Count(usize),
    /// The cited word must be accepted, which limits this symbol.
    Bound(usize, SymbolId),
}

pub(super) enum Effect {
    Nothing,
    Learns(SymbolId, Known),
    Contradiction,
}

/// A source word that moves may rest on.
pub(super) struct Cited {
    pub word: SourceWord,
    /// With its pinned symbols unfolded.
    pub letters: Word,
    pub symbols: Vec<SymbolId>,
    pub tally: Option<Tally>,
}

pub(super) struct Rules<'a> {
    pub group: &'a Group,
    pub space: &'a Space,
    pub budget: &'a Budget,
    /// Of each target that is a DFA.
    live_states: Vec<FixedBitSet>,
    pub cited: Vec<Cited>,
}

impl<'a> Rules<'a> {
    pub(super) fn new(group: &'a Group, space: &'a Space, budget: &'a Budget) -> Self {
        let live = |mapping| space.target(mapping).map(Dfa::live_states).unwrap_or_default();
        Self {
            group,
            space,
            budget,
            live_states: group.mapping_ids().map(live).collect(),
            cited: Vec::new(),
        }
    }

    /// Every class that a word of the symbol may be in, before anything is known.
    pub(super) fn all_classes(&self, symbol: SymbolId) -> FixedBitSet {
        let mut classes = FixedBitSet::with_capacity(self.space.classes(symbol).table.count());
        classes.insert_range(usize::from(self.group.setting.degeneracy == Degeneracy::Forbidden)..);
        classes
    }

    /// A word without a view to be found says nothing about any, and is passed over.
    pub(super) fn cite(&mut self, mapping: MappingId, pinned: Unfolding) {
        let (letters, target) = (pinned.target_word(), &self.group.mapping(mapping).target.nfa);
        let symbols = letters
            .iter()
            .filter_map(|letter| Some(self.group.reading(letter)?.0))
            .unique()
            .collect_vec();
        // Letters can be counted only where each is read once, and forwards.
        let is_countable = pinned.shape.is_none()
            && !target.is_two_way()
            && !letters.iter().any(|own| own.is_inverse());
        let tally = is_countable.then(|| tally(&letters, target, self.group)).flatten();
        if !symbols.is_empty() {
            self.cited.push(Cited {
                letters,
                symbols,
                tally,
                word: SourceWord { mapping, pinned },
            });
        }
    }

    /// Every move, the simplest first.
    pub(super) fn moves(&self) -> Vec<Move> {
        let mappings = || self.group.mapping_ids();
        let needs = mappings().flat_map(|mapping| {
            self.space.symbols_of(mapping).map(move |symbol| Move::Need(mapping, symbol))
        });
        let by_length =
            || self.cited.iter().enumerate().sorted_by_key(|(_, cited)| cited.letters.len());
        let counts = by_length()
            .filter(|(_, cited)| cited.tally.is_some())
            .map(|(index, _)| Move::Count(index));
        let bounds = by_length().flat_map(|(index, cited)| {
            cited.symbols.iter().map(move |&symbol| Move::Bound(index, symbol))
        });
        mappings().map(Move::Word).chain(needs).chain(counts).chain(bounds).collect()
    }

    pub(super) fn effect(&self, step: Move, known: &Knowledge) -> Result<Effect, Stopped> {
        let of = |symbol: SymbolId| &known[symbol.index()];
        let narrowed = |symbol, classes: FixedBitSet| match of(symbol) {
            old if old.classes == classes => Effect::Nothing,
            old if old.has_word && classes.is_clear() => Effect::Contradiction,
            old => Effect::Learns(symbol, Known { classes, has_word: old.has_word }),
        };
        Ok(match step {
            Move::Word(mapping) if !self.has_word(mapping, None, known) => Effect::Contradiction,
            Move::Need(mapping, symbol)
                if !of(symbol).has_word
                    && !of(symbol).classes.is_clear()
                    && !self.has_word(mapping, Some(symbol), known) =>
            {
                Effect::Learns(symbol, Known { has_word: true, ..of(symbol).clone() })
            }
            Move::Count(index) => match self.cited[index]
                .symbols
                .iter()
                .filter(|&&symbol| !of(symbol).has_word)
                .at_most_one()
            {
                Ok(None) => Effect::Contradiction,
                Ok(Some(&symbol)) => {
                    narrowed(symbol, FixedBitSet::with_capacity(of(symbol).classes.len()))
                }
                Err(_) => Effect::Nothing,
            },
            Move::Bound(index, symbol)
                if self.cited[index]
                    .symbols
                    .iter()
                    .all(|&other| other == symbol || of(other).has_word) =>
            {
                narrowed(symbol, self.accepted(index, symbol, &of(symbol).classes, known)?)
            }
            _ => Effect::Nothing,
        })
    }

    /// Whether the source has a word without empty views, and without the symbol that is `spared`.
    fn has_word(&self, mapping: MappingId, spared: Option<SymbolId>, known: &Knowledge) -> bool {
        let nothing = Supply { empty_word: false, other_word: false };
        self.space.has_answers(mapping, |symbol| {
            if Some(symbol) == spared { nothing } else { supply(&known[symbol.index()].classes) }
        })
    }

    /// The `candidates` with which the cited word can still be accepted.
    pub(super) fn accepted(
        &self,
        index: usize,
        symbol: SymbolId,
        candidates: &FixedBitSet,
        known: &Knowledge,
    ) -> Result<FixedBitSet, Stopped> {
        let mut accepted = candidates.clone();
        for (class, failure) in self.failures(index, symbol, candidates, known)? {
            accepted.set(class.index(), failure.is_none());
        }
        Ok(accepted)
    }

    /// For each candidate, how many letters of the cited word some run gets through, if none
    /// accepts.
    pub(super) fn failures(
        &self,
        index: usize,
        symbol: SymbolId,
        candidates: &FixedBitSet,
        known: &Knowledge,
    ) -> Result<Vec<(Class, Option<usize>)>, Stopped> {
        let cited = &self.cited[index];
        let (graph, mut successors) = (cited.word.pinned.expansion(), FxHashMap::default());
        let choices = graph.as_ref().and_then(|_| self.choices(cited, symbol, known));
        let mut failure = |class| {
            self.budget.check()?;
            let pick = Pick { symbol, class };
            match (&graph, &choices) {
                (None, _) => self.run(cited, pick, known, &mut successors),
                (Some(_), None) => Ok(None),
                (Some(graph), Some(choices)) => {
                    Ok((!self.can_match(cited, graph, pick, choices)?).then_some(0))
                }
            }
        };
        candidates.ones().map(Class::new).map(|class| Ok((class, failure(class)?))).collect()
    }

    /// `successors` keeps where the other symbols' words may lead, by their place in the cited
    /// word.
    fn run(
        &self,
        cited: &Cited,
        pick: Pick,
        known: &Knowledge,
        successors: &mut FxHashMap<(usize, State), Vec<State>>,
    ) -> Result<Option<usize>, Stopped> {
        let mapping = cited.word.mapping;
        let target = self.space.target(mapping).ok_or(Stopped::Fault)?;
        let mut states = vec![State::START];
        for (position, letter) in cited.letters.iter().enumerate() {
            let view = self
                .group
                .reading(letter)
                .and_then(|reading| Some((reading.0, self.space.leader(reading, mapping)?)));
            let mut next = Vec::new();
            for state in states {
                match &view {
                    None => next.push(target.next(state, target.letter_or_other(letter))),
                    Some((symbol, lead)) if *symbol == pick.symbol => {
                        next.push(lead(state, pick.class))
                    }
                    Some((other, lead)) => next.extend_from_slice(
                        successors.entry((position, state)).or_insert_with(|| {
                            known[other.index()]
                                .classes
                                .ones()
                                .map(|index| lead(state, Class::new(index)))
                                .unique()
                                .collect()
                        }),
                    ),
                }
            }
            let live = &self.live_states[mapping.index()];
            states =
                next.into_iter().filter(|state| live[state.index()]).sorted().dedup().collect();
            if states.is_empty() {
                return Ok(Some(position));
            }
        }
        Ok((!states.iter().any(|state| target.is_accepting(*state))).then_some(cited.letters.len()))
    }

    /// The best classes that the graph's symbols other than `but` may have together, unless they
    /// are too many.
    fn choices(&self, cited: &Cited, but: SymbolId, known: &Knowledge) -> Option<Vec<Vec<Pick>>> {
        let best = |&symbol: &SymbolId| {
            let highest = self.space.classes(symbol).highest(&known[symbol.index()].classes);
            highest.into_iter().map(move |class| Pick { symbol, class })
        };
        let choices =
            cited.symbols.iter().filter(|other| **other != but).map(best).multi_cartesian_product();
        Some(choices.take(MOST_CHOICES + 1).collect_vec()).filter(|all| all.len() <= MOST_CHOICES)
    }

    fn can_match(
        &self,
        cited: &Cited,
        graph: &Rule<Word>,
        pick: Pick,
        choices: &[Vec<Pick>],
    ) -> Result<bool, Stopped> {
        let matches = choices.iter().map(|others| {
            let class =
                |symbol| others.iter().find(|other| other.symbol == symbol).unwrap_or(&pick).class;
            self.space.matches(cited.word.mapping, graph, class, self.budget)
        });
        matches.process_results(|mut matches| matches.any(|does| does))
    }
}
