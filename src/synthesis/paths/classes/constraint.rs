//! One mapping as a test on classes.

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::graphs::GraphTest;
use super::readings::Readings;
use super::words::WordTest;
use crate::congruence::Class;
use crate::conjunctive::Supply;
use crate::support::{Budget, Stopped};
use crate::synthesis::{SymbolId, Unfolding};

pub(super) enum Constraint {
    Words(WordTest),
    Graphs(GraphTest),
}

impl Constraint {
    pub(super) fn readings(&self) -> &Readings {
        match self {
            Self::Words(test) => &test.readings,
            Self::Graphs(test) => &test.readings,
        }
    }

    pub(super) fn words(&self) -> Option<&WordTest> {
        if let Self::Words(test) = self { Some(test) } else { None }
    }

    /// Whether views of these classes are sound.
    pub(super) fn accepts<'a>(
        &self,
        classes: impl Fn(SymbolId) -> &'a FixedBitSet,
        budget: &Budget,
    ) -> Result<bool, Stopped> {
        let choice = self.readings().choice(classes);
        Ok(match self {
            Self::Words(test) => test.rejected_word(&choice, budget)?.is_none(),
            Self::Graphs(test) => test.accepts(&choice, budget)?,
        })
    }

    /// Something that views of these classes unfold the source to, and the target rejects.
    pub(super) fn refutation<'a>(
        &self,
        classes: impl Fn(SymbolId) -> &'a FixedBitSet,
        budget: &Budget,
    ) -> Result<Option<Unfolding>, Stopped> {
        let (readings, choice) = (self.readings(), self.readings().choice(&classes));
        let parts =
            |word: &Vec<_>| word.iter().map(|step| readings.part(*step, &classes)).collect_vec();
        Ok(match self {
            Self::Words(test) => {
                test.rejected_word(&choice, budget)?.map(|word| Unfolding::of_parts(parts(&word)))
            }
            Self::Graphs(test) => test
                .rejected(&choice, budget)?
                .map(|rule| Unfolding::of_atoms(&rule.map_relations(parts))),
        })
    }

    /// Whether the source has answers, if each view holds what it is supplied with.
    pub(super) fn has_answers(&self, supply: impl Fn(SymbolId) -> Supply) -> bool {
        match self {
            Self::Words(test) => test.passable(|slot| supply(slot.symbol).is_any()).has_word(),
            Self::Graphs(test) => test.has_answers(supply),
        }
    }
}

/// What a view of these classes gives its sources.
pub(crate) fn supply(classes: &FixedBitSet) -> Supply {
    Supply {
        empty_word: classes[Class::EMPTY_WORD.index()],
        other_word: classes.contains_any_in_range(1..),
    }
}
