//! From heads to views, and from views to maximal ones.
//!
//! A sound view that contains another is a conjunction of pieces that each contain it, one
//! placement for each frame. It is strictly larger if its head is finer, or if it lacks a block of
//! the other's core. Soundness only gets harder as views grow, so one pass over the symbols is
//! enough.

use super::judge::Judge;
use super::placement::place;
use super::{DeadEnd, Drafts, Event, Frame, Head, Observer, Placement, Space, Tops};
use crate::relational::{Database, blocks, core, irredundant, maps_into};
use crate::support::{Budget, Stopped, try_all, try_any};
use crate::syntax::Rule;
use crate::synthesis::{Degeneracy, SymbolId};

/// Views with the heads of sound tops, and no more atoms than first placements give them.
pub(super) fn embody(
    space: &Space<'_>,
    tops: &Tops<'_>,
    observer: &mut dyn Observer,
    budget: &Budget,
) -> Result<Drafts, Stopped> {
    let mut views = space.empty_views();
    for symbol in space.group.symbol_ids() {
        views[symbol] =
            tops.heads(symbol).iter().map(|head| space.bodiless(symbol, head)).collect();
    }
    for id in space.disjuncts() {
        for frame in space.frames(id, &tops.views, budget) {
            let frame = frame?;
            if space.is_settled(id, &views, budget)? {
                break;
            }
            let mut judge = Anything { space, views: &mut views, observer };
            let is_placed = try_any(space.targets_of(&frame), |target| {
                judge.observer.see(space, Event::Placing(&frame, target));
                place(&frame, target, &mut judge, budget)
            })?;
            is_placed.then_some(()).ok_or(Stopped::Fault)?;
        }
    }
    for symbol in space.group.symbol_ids() {
        views[symbol] = irredundant(&views[symbol], budget)?;
    }
    Ok(views)
}

/// Takes the first placement, and adds its pieces to the views.
struct Anything<'a> {
    space: &'a Space<'a>,
    views: &'a mut Drafts,
    observer: &'a mut dyn Observer,
}

impl Judge for Anything<'_> {
    fn is_local(&self) -> bool {
        false
    }

    fn admits(&mut self, placement: &Placement<'_>) -> Result<bool, Stopped> {
        self.observer.see(self.space, Event::Placed(placement));
        Ok(true)
    }

    fn accept(&mut self, placement: &Placement<'_>) -> Result<bool, Stopped> {
        for (index, owner) in placement.frame.owners.iter().enumerate() {
            let mut rules = self.views[owner.symbol].iter_mut();
            let rule =
                rules.find(|rule| Head::of(&rule.head) == owner.head).ok_or(Stopped::Fault)?;
            placement.add_piece(index, rule);
        }
        Ok(true)
    }

    fn note(&mut self, placement: &Placement<'_>, dead_end: DeadEnd) {
        self.observer.see(self.space, Event::DeadEnd(placement, dead_end));
    }
}

/// Makes sound views of one rule each maximal. If it is stopped, they are still sound.
pub(super) fn grow(
    space: &Space<'_>,
    views: &mut Drafts,
    observer: &mut dyn Observer,
    budget: &Budget,
) -> Result<(), Stopped> {
    // Otherwise a degenerate view could take the room of a proper one.
    let passes = [Degeneracy::Forbidden, space.group.setting.degeneracy];
    for (pass, degeneracy) in passes.into_iter().enumerate() {
        for symbol in space.group.symbol_ids() {
            let is_maximal =
                pass > 0 && views[symbol].first().is_some_and(|own| !own.is_degenerate());
            while !is_maximal && let Some(view) = larger(space, views, symbol, degeneracy, budget)?
            {
                views[symbol] = vec![view];
                observer.see(space, Event::Grown(symbol, views));
            }
        }
    }
    Ok(())
}

/// One rule that holds strictly more than the symbol's view, and is sound beside the other views.
pub(super) fn larger(
    space: &Space<'_>,
    views: &mut Drafts,
    symbol: SymbolId,
    degeneracy: Degeneracy,
    budget: &Budget,
) -> Result<Option<Rule>, Stopped> {
    let (old, arity) = (irredundant(&views[symbol], budget)?, space.arity(symbol));
    let heads = old.iter().map(|rule| Head::of(&rule.head));
    let head = heads.fold(Head::coarsest(arity, Degeneracy::Allowed), |all, own| all.meet(&own));
    let (proper, floor) = (Head::proper(arity), old.iter().map(Database::of).collect::<Vec<_>>());
    let mut attempt = |head: &Head, lacking: &[Option<&Rule>]| {
        let frames = frames_around(space, views, symbol, head, budget)?;
        for &lacking in lacking {
            let view = space.bodiless(symbol, head);
            let mut judge = Larger { floor: &floor, lacking, blank: view.clone(), view, budget };
            let mut fill = |frame| {
                try_any(space.targets_of(frame), |target| place(frame, target, &mut judge, budget))
            };
            if try_all(&frames, &mut fill)? {
                return core(&judge.view, budget).map(Some);
            }
        }
        Ok(None)
    };
    if head != proper {
        let found = attempt(&proper, &[None])?;
        if found.is_some() || degeneracy == Degeneracy::Forbidden {
            return Ok(found);
        }
    }
    // Any rule that holds an empty view, a union, or a head with constants holds strictly more.
    let [old] = &old[..] else { return attempt(&head, &[None]) };
    if old.head.iter().any(|term| term.constant().is_some()) {
        return attempt(&head, &[None]);
    }
    for finer in head.splits().filter(|finer| *finer != proper) {
        if let Some(view) = attempt(&finer, &[None])? {
            return Ok(Some(view));
        }
    }
    attempt(&head, &blocks(old).iter().map(Some).collect::<Vec<_>>())
}

/// The frames in which only this symbol's atoms are still to be given pieces.
fn frames_around(
    space: &Space<'_>,
    views: &mut Drafts,
    symbol: SymbolId,
    head: &Head,
    budget: &Budget,
) -> Result<Vec<Frame>, Stopped> {
    let own = std::mem::replace(&mut views[symbol], vec![space.top(symbol, head)]);
    let mut bytes = 0;
    let frames =
        space.uses(symbol).iter().flat_map(|id| space.frames(*id, views, budget)).map(|frame| {
            let frame = frame?;
            bytes += 256 * frame.rule.body.len();
            budget.fit(bytes).map(|()| frame)
        });
    let frames = frames.collect();
    views[symbol] = own;
    frames
}

/// Admits only pieces that contain the old view, and adds them to the new one.
struct Larger<'a> {
    /// The rules of the old view.
    floor: &'a [Database],
    /// A block of the old view that no piece may hold.
    lacking: Option<&'a Rule>,
    blank: Rule,
    view: Rule,
    budget: &'a Budget,
}

impl Judge for Larger<'_> {
    fn is_local(&self) -> bool {
        true
    }

    fn admits(&mut self, placement: &Placement<'_>) -> Result<bool, Stopped> {
        let Some(owner) = placement.last_owner() else { return Ok(true) };
        let mut piece = self.blank.clone();
        placement.add_piece(owner, &mut piece);
        Ok(try_all(self.floor, |old| maps_into(&piece, old, self.budget))?
            && !try_any(self.lacking, |block| {
                maps_into(block, &Database::of(&piece), self.budget)
            })?)
    }

    fn accept(&mut self, placement: &Placement<'_>) -> Result<bool, Stopped> {
        (0..placement.frame.owners.len())
            .for_each(|owner| placement.add_piece(owner, &mut self.view));
        Ok(true)
    }
}
