//! Every way to give each symbol one rule: a head for it, and a placement for each live disjunct.
//!
//! Views start as `true` and only shrink, so a branch ends as soon as they miss an answer that they
//! must give, or lie within an earlier solution. What reaches the end is grown to a maximal
//! solution. There can be exponentially many, so the search hands each over as it comes.

use itertools::Itertools;

use super::harvest::Harvest;
use super::judge::Judge;
use super::placement::place;
use super::{DeadEnd, DisjunctId, Drafts, Event, Head, Placement, Space, Stage, Tops};
use crate::relational::core;
use crate::support::{Budget, Stopped, deeper, try_any};
use crate::syntax::{Mode, Rule};
use crate::synthesis::{Degeneracy, MappingId, SymbolId};

/// Returns whether there are solutions enough.
pub(super) fn enumerate(
    harvest: &mut Harvest<'_>,
    stage: Stage,
    degeneracy: Degeneracy,
    budget: &Budget,
) -> Result<bool, Stopped> {
    let space = harvest.space;
    harvest.tell(Event::Searching(stage, degeneracy));
    let equatable = |symbol| match degeneracy {
        Degeneracy::Allowed => space.equatable_columns(symbol),
        Degeneracy::Forbidden => Vec::new(),
    };
    let mut search = Search {
        space,
        order: linked_order(space, budget)?,
        tops: Tops::new(space, stage, degeneracy, budget),
        views: space.full_views(),
        is_decided: vec![false; space.group.symbols.len()],
        equatable: space.group.symbol_ids().map(equatable).collect(),
        last_starved: None,
        harvest,
        budget,
    };
    let is_outnumbered = |id: &MappingId| {
        search.is_exact() && space.targets(*id).len() > space.disjuncts_of(*id).len()
    };
    let is_over = if let Some(mapping) = space.group.mapping_ids().find(is_outnumbered) {
        search.harvest.tell(Event::Outnumbered(mapping));
        false
    } else if let Some(mapping) = search.first_starved(space.group.mapping_ids().collect())? {
        search.harvest.tell(Event::Starved(mapping));
        false
    } else {
        search.next_disjunct(0)?
    };
    if !is_over {
        search.harvest.tell(Event::Exhausted);
    }
    Ok(is_over)
}

/// Each disjunct brings as few new symbols as it can, so that earlier choices are tested early.
fn linked_order(space: &Space<'_>, budget: &Budget) -> Result<Vec<DisjunctId>, Stopped> {
    let mut unseen = space.disjuncts().map(|id| space.disjunct(id).symbols.len()).collect_vec();
    let mut is_seen = vec![false; space.group.symbols.len()];
    let (mut order, mut rest) = (Vec::new(), space.disjuncts().collect_vec());
    while let Some(next) = rest.iter().position_min_by_key(|id| unseen[id.index()]) {
        budget.check()?;
        let id = rest.remove(next);
        for &symbol in &space.disjunct(id).symbols {
            if !std::mem::replace(&mut is_seen[symbol.index()], true) {
                space.uses(symbol).iter().for_each(|other| unseen[other.index()] -= 1);
            }
        }
        order.push(id);
    }
    Ok(order)
}

struct Search<'a, 's> {
    space: &'a Space<'a>,
    order: Vec<DisjunctId>,
    /// The least that the views can come to; an undecided one is empty here.
    tops: Tops<'a>,
    /// The most that they can come to; an undecided one is `true` here.
    views: Drafts,
    is_decided: Vec<bool>,
    /// For each symbol, the columns that its head may equate.
    equatable: Vec<Vec<usize>>,
    /// It is likely to be the next, too.
    last_starved: Option<MappingId>,
    harvest: &'a mut Harvest<'s>,
    budget: &'a Budget,
}

impl Search<'_, '_> {
    fn is_exact(&self) -> bool {
        self.space.group.setting.mode == Mode::Exact
    }

    fn next_disjunct(&mut self, position: usize) -> Result<bool, Stopped> {
        let (space, budget) = (self.space, self.budget);
        budget.check()?;
        if self.harvest.is_subsumed(&self.views, budget)? {
            self.harvest.tell(Event::Subsumed);
            return Ok(false);
        }
        let mut wanting = position;
        // A disjunct that is dead or sound stays so.
        while let Some(&id) = self.order.get(wanting)
            && space.is_settled(id, &self.views, budget)?
        {
            wanting += 1;
        }
        let Some(&id) = self.order.get(wanting) else {
            return self.harvest.take_rules(self.views.clone());
        };
        let symbols = &space.disjunct(id).symbols;
        if let Some(&symbol) = symbols.iter().find(|symbol| !self.is_decided[symbol.index()]) {
            return deeper(|| self.decide(symbol, wanting));
        }
        let frame = space.frames(id, &self.tops.views, budget).next().ok_or(Stopped::Fault)??;
        let before =
            symbols.iter().map(|&symbol| (symbol, self.views[symbol][0].clone())).collect();
        let mut judge = Shrinking { search: self, before, position: wanting };
        let is_over = try_any(space.targets_of(&frame), |target| {
            judge.search.harvest.tell(Event::Placing(&frame, target));
            place(&frame, target, &mut judge, budget)
        })?;
        judge.restore();
        Ok(is_over)
    }

    fn decide(&mut self, symbol: SymbolId, position: usize) -> Result<bool, Stopped> {
        let (full, proper) = (self.views[symbol].clone(), Head::proper(self.space.arity(symbol)));
        self.is_decided[symbol.index()] = true;
        let is_over = self.coarsen(symbol, proper, 1, position)?
            || (self.set_head(symbol, None)? && self.next_disjunct(position)?);
        self.is_decided[symbol.index()] = false;
        self.views[symbol] = full;
        self.tops.set(symbol, None);
        Ok(is_over)
    }

    /// Tries the head, and then each that also equates columns from `first` on with earlier ones.
    fn coarsen(
        &mut self,
        symbol: SymbolId,
        head: Head,
        first: usize,
        position: usize,
    ) -> Result<bool, Stopped> {
        if !self.set_head(symbol, Some(&head))? {
            return Ok(false);
        }
        match self.tops.first_unsound(self.space.uses(symbol).iter().copied())? {
            Some(id) => self.harvest.tell(Event::Unsound(id, &self.tops.views)),
            None if self.next_disjunct(position)? => return Ok(true),
            None => {}
        }
        let columns = &self.equatable[symbol.index()];
        let pairs = columns.iter().filter(|column| **column >= first).flat_map(|&column| {
            let leaders = head.leaders().take_while(move |own| *own < column);
            leaders.filter(|leader| columns.contains(leader)).map(move |leader| (column, leader))
        });
        try_any(pairs.collect_vec(), |(column, leader)| {
            deeper(|| self.coarsen(symbol, head.equating(column, leader), column + 1, position))
        })
    }

    /// Returns whether the sources still have answers enough.
    fn set_head(&mut self, symbol: SymbolId, head: Option<&Head>) -> Result<bool, Stopped> {
        self.views[symbol] = head.iter().map(|head| self.space.bodiless(symbol, head)).collect();
        self.tops.set(symbol, head.cloned());
        self.harvest.tell(Event::Headed(symbol, &self.tops.views));
        let starved = self.first_starved(self.space.mappings_of(symbol).collect())?;
        starved.into_iter().for_each(|mapping| self.harvest.tell(Event::Starved(mapping)));
        Ok(starved.is_none())
    }

    /// The first mapping whose source has no answers, or in exact mode lacks one of its target's.
    fn first_starved(
        &mut self,
        mut mappings: Vec<MappingId>,
    ) -> Result<Option<MappingId>, Stopped> {
        let space = self.space;
        mappings.sort_by_key(|mapping| Some(*mapping) != self.last_starved);
        for mapping in mappings.into_iter().filter(|_| space.needs_answers) {
            let is_fed = if self.is_exact() {
                space.gives_all(mapping, &self.views, self.budget)?
            } else {
                try_any(space.disjuncts_of(mapping), |id| {
                    space.is_live(id, &self.views, self.budget)
                })?
            };
            if !is_fed {
                self.last_starved = Some(mapping);
                return Ok(Some(mapping));
            }
        }
        Ok(None)
    }
}

/// Adds each placement's pieces to the views, and searches on from there.
struct Shrinking<'j, 'a, 's> {
    search: &'j mut Search<'a, 's>,
    before: Vec<(SymbolId, Rule)>,
    position: usize,
}

impl Shrinking<'_, '_, '_> {
    fn restore(&mut self) {
        for (symbol, view) in &self.before {
            self.search.views[*symbol][0].clone_from(view);
        }
    }

    fn apply(&mut self, placement: &Placement<'_>) {
        self.restore();
        for (index, owner) in placement.frame.owners.iter().enumerate() {
            placement.add_piece(index, &mut self.search.views[owner.symbol][0]);
        }
    }
}

impl Judge for Shrinking<'_, '_, '_> {
    fn is_local(&self) -> bool {
        false
    }

    fn admits(&mut self, placement: &Placement<'_>) -> Result<bool, Stopped> {
        if let Some(owner) = placement.last_owner().filter(|_| self.search.is_exact()) {
            self.apply(placement);
            let mappings = self.search.space.mappings_of(placement.frame.owners[owner].symbol);
            if let Some(mapping) = self.search.first_starved(mappings.collect())? {
                self.note(placement, DeadEnd::Misses(mapping));
                return Ok(false);
            }
        }
        self.search.harvest.tell(Event::Placed(placement));
        Ok(true)
    }

    fn accept(&mut self, placement: &Placement<'_>) -> Result<bool, Stopped> {
        self.apply(placement);
        for (symbol, _) in &self.before {
            let view = &mut self.search.views[*symbol][0];
            *view = core(view, self.search.budget)?;
        }
        self.search.next_disjunct(self.position + 1)
    }

    fn note(&mut self, placement: &Placement<'_>, dead_end: DeadEnd) {
        self.search.harvest.tell(Event::DeadEnd(placement, dead_end));
    }
}
