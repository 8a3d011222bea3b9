//! Grows sound views to maximal ones. A class that is unsound stays so as views grow, so one pass
//! over the symbols is enough.

use std::cmp::Ordering;

use super::constraint::Constraint;
use super::{Board, Move, Pick, Space, Status};
use crate::support::{Budget, Stopped};
use crate::synthesis::paths::{Event, Observer};
use crate::synthesis::{Degeneracy, SymbolId};

/// Adds classes of non-empty words until none fits.
pub(in crate::synthesis) fn grow(
    space: &Space,
    board: &mut Board,
    observer: &mut impl Observer,
    budget: &Budget,
) -> Result<(), Stopped> {
    board.open_words();
    let mut growth = Growth { space, board, observer, budget };
    // Otherwise the first views could take all the room, and leave the others needlessly empty.
    space.symbols().try_for_each(|symbol| growth.start(symbol))?;
    space.symbols().try_for_each(|symbol| growth.fill(symbol))
}

/// Adds the empty word wherever it fits, to views that [`grow`] has grown.
pub(in crate::synthesis) fn add_empty_words(
    space: &Space,
    board: &mut Board,
    observer: &mut impl Observer,
    budget: &Budget,
) -> Result<(), Stopped> {
    board.open_empty_words();
    let mut growth = Growth { space, board, observer, budget };
    space.symbols().try_for_each(|symbol| growth.fill(symbol))
}

/// Grows one view, and leaves the others as they are.
pub(in crate::synthesis) fn grow_one(
    space: &Space,
    symbol: SymbolId,
    board: &mut Board,
    degeneracy: Degeneracy,
    budget: &Budget,
) -> Result<(), Stopped> {
    board.open_words();
    if degeneracy == Degeneracy::Allowed {
        board.open_empty_words();
    }
    Growth { space, board, observer: &mut (), budget }.fill(symbol)
}

struct Growth<'a, O> {
    space: &'a Space,
    board: &'a mut Board,
    observer: &'a mut O,
    budget: &'a Budget,
}

impl<O: Observer> Growth<'_, O> {
    /// Gives an empty view one class that could be part of an accepted word.
    fn start(&mut self, symbol: SymbolId) -> Result<(), Stopped> {
        if !self.board.held(symbol).is_clear() {
            return Ok(());
        }
        self.close_unsound(symbol)?;
        let mut useful = self.board.open(symbol).clone();
        for mapping in self.space.mappings_of(symbol) {
            let hopeless = self.space.hopeless(mapping, |_| true, self.board, self.budget)?;
            let own = hopeless.into_iter().flatten().filter(|pick| pick.symbol == symbol);
            own.for_each(|pick| useful.remove(pick.class.index()));
        }
        let picks: Vec<_> =
            self.board.open_picks(symbol).filter(|pick| useful[pick.class.index()]).collect();
        for pick in picks {
            if self.board.status(pick) == Status::Open && self.add_if_sound(pick)? {
                break;
            }
        }
        Ok(())
    }

    fn fill(&mut self, symbol: SymbolId) -> Result<(), Stopped> {
        self.close_unsound(symbol)?;
        let picks: Vec<_> = self.board.open_picks(symbol).collect();
        let can_clash = !picks.is_empty()
            && self.space.uses(symbol).any(|(_, constraint, _)| may_clash(constraint, symbol));
        for pick in picks {
            if self.board.status(pick) != Status::Open {
                continue;
            } else if can_clash {
                self.add_if_sound(pick)?;
            } else {
                self.settle(pick, Status::Held, Move::Grown(pick));
            }
        }
        Ok(())
    }

    fn close_unsound(&mut self, symbol: SymbolId) -> Result<(), Stopped> {
        self.budget.check()?;
        for mapping in self.space.mappings_of(symbol) {
            for pick in
                self.space.unsound(mapping, |other| other == symbol, self.board, self.budget)?
            {
                self.settle(pick, Status::Closed, Move::Blocked(pick, mapping));
            }
        }
        Ok(())
    }

    fn add_if_sound(&mut self, pick: Pick) -> Result<bool, Stopped> {
        let objector = self.space.objector(pick, self.board, self.budget)?;
        let side = if objector.is_some() { Ordering::Less } else { Ordering::Greater };
        let others = self
            .space
            .open_beyond(pick, side, self.board)
            .into_iter()
            .filter(|other| *other != pick);
        for pick in [pick].into_iter().chain(others) {
            match objector {
                Some(mapping) => self.settle(pick, Status::Closed, Move::Blocked(pick, mapping)),
                None => self.settle(pick, Status::Held, Move::Grown(pick)),
            }
        }
        Ok(objector.is_none())
    }

    fn settle(&mut self, pick: Pick, status: Status, change: Move<'_>) {
        self.board.set(pick, status);
        self.observer.see(Event::Moved(change, self.space, self.board));
    }
}

/// Whether classes that [`Space::unsound`] has let pass may still be unsound together. Among plain
/// paths that takes a source word which has the symbol twice.
fn may_clash(constraint: &Constraint, symbol: SymbolId) -> bool {
    let Some(test) = constraint.words() else { return true };
    let is_own = |letter| test.readings.slot(letter).is_some_and(|slot| slot.symbol == symbol);
    let moves = test.source.states().flat_map(|from| test.source.moves(from));
    let mut pending: Vec<_> = moves.filter(|step| is_own(step.0)).map(|step| step.1).collect();
    let mut seen = vec![false; test.source.state_count()];
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut seen[state.index()], true) {
            if test.source.moves(state).iter().any(|step| is_own(step.0)) {
                return true;
            }
            pending.extend(test.source.moves(state).iter().map(|step| step.1));
        }
    }
    false
}
