//! Where each class stands with each view.

use fixedbitset::FixedBitSet;

use crate::congruence::Class;
use crate::synthesis::SymbolId;

/// One class in one symbol's view.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Pick {
    pub symbol: SymbolId,
    pub class: Class,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    /// The view holds the class.
    Held,
    /// It still may.
    Open,
    /// It may not.
    Closed,
}

#[derive(Clone, Debug)]
pub(crate) struct Board {
    held: Vec<FixedBitSet>,
    open: Vec<FixedBitSet>,
}

impl Board {
    /// Takes how many classes each symbol has, and closes them all.
    pub(super) fn new(counts: impl Iterator<Item = usize>) -> Self {
        let held: Vec<_> = counts.map(FixedBitSet::with_capacity).collect();
        Self { open: held.clone(), held }
    }

    pub(crate) fn held(&self, symbol: SymbolId) -> &FixedBitSet {
        &self.held[symbol.index()]
    }

    /// The classes of the pick's symbol, if it held the pick too.
    pub(super) fn held_with(&self, pick: Pick) -> FixedBitSet {
        let mut held = self.held(pick.symbol).clone();
        held.insert(pick.class.index());
        held
    }

    pub(crate) fn open(&self, symbol: SymbolId) -> &FixedBitSet {
        &self.open[symbol.index()]
    }

    pub(crate) fn status(&self, Pick { symbol, class }: Pick) -> Status {
        match (self.held(symbol)[class.index()], self.open(symbol)[class.index()]) {
            (true, _) => Status::Held,
            (_, true) => Status::Open,
            _ => Status::Closed,
        }
    }

    pub(crate) fn set(&mut self, Pick { symbol, class }: Pick, status: Status) {
        self.held[symbol.index()].set(class.index(), status == Status::Held);
        self.open[symbol.index()].set(class.index(), status == Status::Open);
    }

    /// Opens the classes of non-empty words that are not held, and closes the empty word if it is
    /// not.
    pub(super) fn open_words(&mut self) {
        for (open, held) in self.open.iter_mut().zip(&self.held) {
            open.insert_range(..);
            open.remove(Class::EMPTY_WORD.index());
            open.difference_with(held);
        }
    }

    /// Opens the empty word wherever it is not held.
    pub(super) fn open_empty_words(&mut self) {
        let empty_word = Class::EMPTY_WORD.index();
        self.open
            .iter_mut()
            .zip(&self.held)
            .for_each(|(open, held)| open.set(empty_word, !held[empty_word]));
    }

    pub(crate) fn open_picks(&self, symbol: SymbolId) -> impl Iterator<Item = Pick> {
        picks_of(symbol, self.open(symbol))
    }

    /// What a view will hold one of, if it holds anything: its held classes, or else its open ones.
    pub(super) fn witnesses(&self, symbol: SymbolId) -> &FixedBitSet {
        if self.held(symbol).is_clear() { self.open(symbol) } else { self.held(symbol) }
    }
}

pub(super) fn picks_of(symbol: SymbolId, classes: &FixedBitSet) -> impl Iterator<Item = Pick> {
    classes.ones().map(move |index| Pick { symbol, class: Class::new(index) })
}
