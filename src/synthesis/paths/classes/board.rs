//! Where each class stands with each view.

use fixedbitset::FixedBitSet;

use super::{Demand, Space};
use crate::congruence::Class;
use crate::synthesis::{MappingId, SymbolId};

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

/// A change to the board, or a finding about it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Move<'a> {
    /// The mapping has a rejected word that no view has a part in.
    Unsound(MappingId),
    /// The search holds a class, to meet this demand.
    Tried(Pick, Demand<'a>),
    /// With the class, this mapping would unfold to a word that its target rejects.
    Refuted(Pick, MappingId),
    /// With the class, this mapping's target would reject, whatever the other views came to hold.
    Hopeless(Pick, MappingId),
    /// No open class can meet the demand.
    Stuck(Demand<'a>),
    /// The search takes back the class, and all that followed from it.
    Retracted(Pick),
    /// The first class would fail as the second has, from which it differs by a swap of target
    /// symbols.
    Mirrored(Pick, Pick),
    /// The search takes back every choice, to make them in a better order.
    Restarted,
    /// The held classes meet every demand.
    Captured,
    /// Growth adds the class.
    Grown(Pick),
    /// Growth cannot add the class, because of this mapping.
    Blocked(Pick, MappingId),
}

#[derive(Clone, Debug)]
pub(crate) struct Board {
    held: Vec<FixedBitSet>,
    open: Vec<FixedBitSet>,
}

impl Board {
    /// Every class is closed.
    pub(crate) fn new(space: &Space) -> Self {
        let none = |symbol| FixedBitSet::with_capacity(space.classes(symbol).table.count());
        let held: Vec<_> = space.symbols().map(none).collect();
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
        self.open(symbol).ones().map(move |index| Pick { symbol, class: Class::new(index) })
    }

    /// What a view will hold one of, if it holds anything: its held classes, or else its open ones.
    pub(super) fn witnesses(&self, symbol: SymbolId) -> &FixedBitSet {
        if self.held(symbol).is_clear() { self.open(symbol) } else { self.held(symbol) }
    }
}
