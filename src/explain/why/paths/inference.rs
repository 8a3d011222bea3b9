//! What is known about each symbol's word, and the moves that add to it.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::argument::{SourceWord, Tally};
use super::counting::tally;
use crate::automata::{Letter, Nfa, State};
use crate::congruence::Class;
use crate::support::{Budget, Stopped};
use crate::synthesis::paths::classes::Space;
use crate::synthesis::paths::{Group, Unfolding};
use crate::synthesis::{Degeneracy, MappingId, SymbolId};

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
    pub pieces: Vec<Piece>,
    pub symbols: Vec<SymbolId>,
    pub tally: Option<Tally>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Piece {
    Given(Letter),
    View(SymbolId),
}

pub(super) struct Rules<'a> {
    pub group: &'a Group,
    pub space: &'a Space,
    pub budget: &'a Budget,
    /// With their pins unfolded.
    pub sources: Vec<Arc<Nfa>>,
    live_states: Vec<FixedBitSet>,
    pub cited: Vec<Cited>,
}

impl<'a> Rules<'a> {
    pub(super) fn new(
        group: &'a Group,
        space: &'a Space,
        budget: &'a Budget,
    ) -> Result<Self, Stopped> {
        let sources = group
            .mappings
            .iter()
            .map(|mapping| mapping.unfolded(&group.pins, budget))
            .collect::<Result<_, _>>()?;
        let live_states =
            group.mapping_ids().map(|mapping| space.target(mapping).live_states()).collect();
        Ok(Self { group, space, budget, sources, live_states, cited: Vec::new() })
    }

    /// Every class that a word of the symbol may be in, before anything is known.
    pub(super) fn all_classes(&self, symbol: SymbolId) -> FixedBitSet {
        let mut classes = FixedBitSet::with_capacity(self.space.classes(symbol).table.count());
        classes.insert_range(usize::from(self.group.setting.degeneracy == Degeneracy::Forbidden)..);
        classes
    }

    pub(super) fn cite(&mut self, mapping: MappingId, pinned: Unfolding) {
        let (word, target) = (pinned.target_word(), self.space.target(mapping));
        let piece = |symbol| {
            self.group
                .symbol_id(symbol)
                .map_or_else(|| Piece::Given(target.letter_or_other(symbol)), Piece::View)
        };
        self.cited.push(Cited {
            pieces: word.iter().map(piece).collect(),
            symbols: word
                .iter()
                .filter_map(|symbol| self.group.symbol_id(symbol))
                .unique()
                .collect(),
            tally: tally(&word, &self.group.mapping(mapping).target.nfa, self.group),
            word: SourceWord { mapping, pinned },
        });
    }

    /// Every move, the simplest first.
    pub(super) fn moves(&self) -> Vec<Move> {
        let mappings = || self.group.mapping_ids();
        let needs = mappings().flat_map(|mapping| {
            self.space.symbols_of(mapping).map(move |symbol| Move::Need(mapping, symbol))
        });
        let by_length =
            || self.cited.iter().enumerate().sorted_by_key(|(_, cited)| cited.pieces.len());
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
        let source = &self.sources[mapping.index()];
        let is_usable =
            |symbol: SymbolId| Some(symbol) != spared && !known[symbol.index()].classes.is_clear();
        source
            .passable(|letter| self.group.symbol_id(source.symbol(letter)).is_none_or(is_usable))
            .1[State::START.index()]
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

    /// For each candidate, how many pieces of the cited word some run gets through, if none accepts.
    pub(super) fn failures(
        &self,
        index: usize,
        symbol: SymbolId,
        candidates: &FixedBitSet,
        known: &Knowledge,
    ) -> Result<Vec<(Class, Option<usize>)>, Stopped> {
        let (cited, mut successors) = (&self.cited[index], FxHashMap::default());
        let mapping = cited.word.mapping;
        let (target, live) = (self.space.target(mapping), &self.live_states[mapping.index()]);
        let own = self.space.leader(symbol, mapping);
        let mut run = |class| {
            let mut states = vec![State::START];
            for (position, &piece) in cited.pieces.iter().enumerate() {
                let mut next = Vec::new();
                for state in states {
                    match piece {
                        Piece::Given(letter) => next.push(target.next(state, letter)),
                        Piece::View(other) if other == symbol => next.push(own(state, class)),
                        Piece::View(other) => next.extend_from_slice(
                            successors.entry((other, state)).or_insert_with(|| {
                                let lead = self.space.leader(other, mapping);
                                known[other.index()]
                                    .classes
                                    .ones()
                                    .map(|index| lead(state, Class::new(index)))
                                    .unique()
                                    .collect_vec()
                            }),
                        ),
                    }
                }
                states =
                    next.into_iter().filter(|state| live[state.index()]).sorted().dedup().collect();
                if states.is_empty() {
                    return Some(position);
                }
            }
            (!states.iter().any(|state| target.is_accepting(*state))).then_some(cited.pieces.len())
        };
        candidates
            .ones()
            .map(Class::new)
            .map(|class| self.budget.check().map(|()| (class, run(class))))
            .collect()
    }
}
