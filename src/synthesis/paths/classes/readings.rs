//! What each letter of a source stands for, in classes of its target.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use crate::automata::Letter;
use crate::congruence::Class;
use crate::syntax::{Symbol, Word};
use crate::synthesis::SymbolId;
use crate::synthesis::paths::{Direction, JointClasses};

/// For each letter of a source whose pins are unfolded, sorted: what it stands for.
pub(super) struct Readings(pub Vec<(Symbol, Reading)>);

pub(super) enum Reading {
    /// A target symbol, of this class of the target.
    Given(Class),
    View(Slot),
}

/// A source symbol as one mapping sees it, when it reads it one way.
pub(super) struct Slot {
    pub symbol: SymbolId,
    pub direction: Direction,
    pub letter: Letter,
    pub classes: Arc<JointClasses>,
    /// Which of the targets behind `classes` is this one.
    pub target: usize,
}

/// For each letter of the source, the classes of the target that it may unfold to.
pub(super) struct Choice(pub Vec<Vec<Class>>);

impl Choice {
    pub(super) fn of(&self, letter: Letter) -> &[Class] {
        &self.0[letter.index()]
    }
}

impl Slot {
    pub(super) fn seen(&self, class: Class) -> Class {
        self.classes.within(class, self.target)
    }
}

impl Readings {
    pub(super) fn slots(&self) -> impl Iterator<Item = &Slot> {
        (0..self.0.len()).filter_map(|index| self.slot(Letter::new(index)))
    }

    pub(super) fn slot(&self, letter: Letter) -> Option<&Slot> {
        if let Reading::View(slot) = &self.0[letter.index()].1 { Some(slot) } else { None }
    }

    pub(super) fn letter(&self, symbol: &Symbol) -> Letter {
        Letter::new(self.0.partition_point(|(own, _)| own < symbol))
    }

    pub(super) fn choice<'a>(&self, classes: impl Fn(SymbolId) -> &'a FixedBitSet) -> Choice {
        let of_reading = |(_, reading): &(_, Reading)| match reading {
            Reading::Given(class) => vec![*class],
            Reading::View(slot) => {
                let seen = classes(slot.symbol).ones().map(|index| slot.seen(Class::new(index)));
                seen.sorted_unstable().dedup().collect()
            }
        };
        Choice(self.0.iter().map(of_reading).collect())
    }

    /// The letter with a word that it unfolds to: one of `classes`, which the target sees as
    /// `seen`.
    pub(super) fn part<'a>(
        &self,
        (letter, seen): (Letter, Class),
        classes: impl Fn(SymbolId) -> &'a FixedBitSet,
    ) -> (Symbol, Word) {
        let symbol = self.0[letter.index()].0.clone();
        let Some(slot) = self.slot(letter) else { return (symbol.clone(), Word(vec![symbol])) };
        let class =
            classes(slot.symbol).ones().map(Class::new).find(|&class| slot.seen(class) == seen);
        let word = slot.classes.table.word(class.unwrap_or_default());
        (symbol, if slot.direction == Direction::Backward { word.inverse() } else { word })
    }
}
