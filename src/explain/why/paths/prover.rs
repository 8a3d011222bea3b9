//! Finds a short proof that a group has no sound views.
//!
//! It makes the simplest move that teaches something until one gives a contradiction, splits into
//! cases when none does, merges the cases that one proof covers, and drops every move it can spare.

use fixedbitset::FixedBitSet;

use super::inference::{Effect, Knowledge, Known, Move, Rules};
use crate::congruence::Class;
use crate::support::{Shared, Stopped};
use crate::syntax::{Path, Symbol, Word};
use crate::synthesis::paths::classes::Pick;
use crate::synthesis::paths::{View, rejected, unfold_pattern};
use crate::synthesis::{MappingId, SymbolId, Unfolding};

/// Of each source, this many of its shortest words are at hand from the start.
const FIRST_WORDS: usize = 8;
/// Nobody reads an argument with more cases.
const MOST_CASES: usize = 300;

#[derive(Clone)]
pub(super) struct Proof {
    pub moves: Vec<Move>,
    pub end: End,
}

#[derive(Clone)]
pub(super) enum End {
    /// The last move is one.
    Contradiction,
    /// Each case gives the classes that the symbol's word is in; none at all is the empty view.
    Split(SymbolId, Vec<(FixedBitSet, Proof)>),
    Unfinished,
}

enum Interruption {
    Stopped(Stopped),
    /// The proof cannot go on without this source word.
    Wants(MappingId, Unfolding),
}

impl From<Stopped> for Interruption {
    fn from(stopped: Stopped) -> Self {
        Self::Stopped(stopped)
    }
}

pub(super) fn prove(rules: &mut Rules<'_>, known: &Knowledge) -> Result<Proof, Stopped> {
    let Rules { group, budget, .. } = *rules;
    for (id, mapping) in group.mapping_ids().zip(&group.mappings) {
        let Some((source, _)) = mapping.patterns() else {
            for word in mapping.unfolded(&group.pins, budget)?.first_words(FIRST_WORDS) {
                rules.cite(id, Unfolding::of(&word, &mapping.source.nfa, &group.pins, budget));
            }
            continue;
        };
        for rule in source.each_rule() {
            for words in unfold_pattern(&rule, &group.pins, budget)?.first_expansions(FIRST_WORDS) {
                rules
                    .cite(id, Unfolding::of_expansion(&words, &rule.rules[0], &group.pins, budget));
            }
        }
    }
    loop {
        match (Prover { rules, moves: rules.moves(), cases_left: MOST_CASES }).prove(known) {
            Ok(proof) => return Ok(proof),
            Err(Interruption::Stopped(stopped)) => return Err(stopped),
            Err(Interruption::Wants(mapping, word)) => rules.cite(mapping, word),
        }
    }
}

/// What is known in one case of a split, or `None` if the case cannot arise.
pub(super) fn in_case(
    known: &Knowledge,
    symbol: SymbolId,
    classes: &FixedBitSet,
) -> Option<Knowledge> {
    let old = &known[symbol.index()];
    let new = Known { classes: &old.classes & classes, has_word: !classes.is_clear() };
    let can_arise = if new.has_word { !new.classes.is_clear() } else { !old.has_word };
    can_arise.then(|| {
        let mut known = known.clone();
        known[symbol.index()] = new;
        known
    })
}

struct Prover<'a> {
    rules: &'a Rules<'a>,
    moves: Vec<Move>,
    cases_left: usize,
}

impl Prover<'_> {
    fn prove(&mut self, start: &Knowledge) -> Result<Proof, Interruption> {
        let (mut known, mut moves) = (start.clone(), Vec::new());
        let end = loop {
            match self.best_move(&known)? {
                Some((step, Effect::Learns(symbol, new))) => {
                    moves.push(step);
                    known[symbol.index()] = new;
                }
                Some((step, _)) => {
                    moves.push(step);
                    break End::Contradiction;
                }
                None => break self.split(&known)?,
            }
        };
        let mut proof = Proof { moves, end };
        for index in (0..proof.moves.len()).rev() {
            let spared = proof.moves.remove(index);
            if !self.holds(&proof, start)? {
                proof.moves.insert(index, spared);
            }
        }
        Ok(proof)
    }

    /// A contradiction if there is one, or else the first move that teaches something.
    fn best_move(&self, known: &Knowledge) -> Result<Option<(Move, Effect)>, Stopped> {
        let mut best = None;
        for &step in &self.moves {
            let effect = self.rules.effect(step, known)?;
            let rank = match (&effect, step) {
                (Effect::Nothing, _) => continue,
                (Effect::Contradiction, Move::Word(_)) => (0, 0),
                // Few words are left, so the reason can name them.
                (Effect::Contradiction, Move::Bound(_, symbol))
                    if known[symbol.index()].classes != self.rules.all_classes(symbol) =>
                {
                    (1, known[symbol.index()].classes.count_ones(..))
                }
                (Effect::Contradiction, Move::Count(_)) => (2, 0),
                (Effect::Contradiction, _) => (3, 0),
                (Effect::Learns(..), _) => (4, 0),
            };
            if best.as_ref().is_none_or(|(best_rank, _)| rank < *best_rank) {
                best = Some((rank, (step, effect)));
            }
        }
        Ok(best.map(|(_, best)| best))
    }

    fn split(&mut self, known: &Knowledge) -> Result<End, Interruption> {
        let options = |symbol: &SymbolId| {
            known[symbol.index()].classes.count_ones(..)
                + usize::from(!known[symbol.index()].has_word)
        };
        let undecided = self.rules.space.symbols().filter(|symbol| options(symbol) > 1);
        let Some(symbol) =
            undecided.min_by_key(|symbol| (!known[symbol.index()].has_word, options(symbol)))
        else {
            return Err(self.missing_word(known)?);
        };
        let Known { classes, has_word } = &known[symbol.index()];
        let none = FixedBitSet::with_capacity(classes.len());
        let mut cases = Vec::new();
        if !has_word {
            for case in [none, classes.clone()] {
                cases.push((case.clone(), self.prove_case(known, symbol, &case)?));
            }
            return Ok(End::Split(symbol, cases));
        }
        let mut left = classes.clone();
        while let Some(first) = left.minimum() {
            let mut case = if self.cases_left == 0 { left.clone() } else { none.clone() };
            case.insert(first);
            let proof = self.prove_case(known, symbol, &case)?;
            for other in left.ones().skip(1).filter(|_| self.cases_left > 0) {
                case.insert(other);
                let is_covered = in_case(known, symbol, &case)
                    .map_or(Ok(true), |known| self.holds(&proof, &known))?;
                case.set(other, is_covered);
            }
            left.difference_with(&case);
            cases.push((case, proof));
        }
        Ok(End::Split(symbol, cases))
    }

    fn prove_case(
        &mut self,
        known: &Knowledge,
        symbol: SymbolId,
        classes: &FixedBitSet,
    ) -> Result<Proof, Interruption> {
        let Some(cases_left) = self.cases_left.checked_sub(1) else {
            return Ok(Proof { moves: Vec::new(), end: End::Unfinished });
        };
        self.cases_left = cases_left;
        self.prove(&in_case(known, symbol, classes).ok_or(Stopped::Fault)?)
    }

    /// With one word left for each symbol, plain unfolding shows the source word that fails.
    fn missing_word(&self, known: &Knowledge) -> Result<Interruption, Stopped> {
        let Rules { group, space, budget, .. } = self.rules;
        let mut views = group.pins.clone();
        for (symbol, known) in space.symbols().zip(known) {
            let word = known
                .classes
                .minimum()
                .map(|index| space.word(Pick { symbol, class: Class::new(index) }));
            views.insert(
                group.symbol(symbol).clone(),
                View::compile(Shared::new(word.as_ref().map_or(Path::Empty, Path::word)), budget)?,
            );
        }
        for (id, mapping) in group.mapping_ids().zip(&group.mappings) {
            if let Some(unfolding) = rejected(mapping, &views, budget)? {
                let itself =
                    |letter: &Symbol| group.reading(letter).map(|_| Word(vec![letter.clone()]));
                return Ok(Interruption::Wants(id, unfolding.with_words(itself)));
            }
        }
        Err(Stopped::Fault)
    }

    /// Whether the proof goes through from what is known. An unfinished case is taken on trust.
    fn holds(&self, proof: &Proof, known: &Knowledge) -> Result<bool, Stopped> {
        let mut known = known.clone();
        for &step in &proof.moves {
            match self.rules.effect(step, &known)? {
                Effect::Nothing => {}
                Effect::Learns(symbol, new) => known[symbol.index()] = new,
                Effect::Contradiction => return Ok(true),
            }
        }
        let (symbol, cases) = match &proof.end {
            End::Contradiction => return Ok(false),
            End::Unfinished => return Ok(true),
            End::Split(symbol, cases) => (*symbol, cases),
        };
        let mut uncovered = known[symbol.index()].classes.clone();
        cases.iter().for_each(|(classes, _)| uncovered.difference_with(classes));
        let covers_empty_view =
            known[symbol.index()].has_word || cases.iter().any(|(classes, _)| classes.is_clear());
        if !uncovered.is_clear() || !covers_empty_view {
            return Ok(false);
        }
        for (classes, proof) in cases {
            if !in_case(&known, symbol, classes)
                .map_or(Ok(true), |known| self.holds(proof, &known))?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
