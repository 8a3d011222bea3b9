//! Makes solutions of what the searches find: grown, written and checked again.

use super::grow::grow;
use super::unions::loosen;
use super::{Cache, Drafts, Event, Observer, Space};
use crate::relational::{Database, maps_into};
use crate::support::{Budget, Stopped, try_all, try_any};
use crate::syntax::{Mode, Rule, ViewLanguage};
use crate::synthesis::{Check, Fit, Solution, Views};

pub(super) struct Harvest<'a> {
    pub space: &'a Space<'a>,
    /// How many solutions. With none wanted, the first views end the search as they are.
    wanted: usize,
    pub found: Vec<Solution>,
    /// Those of the solutions whose views are one rule each.
    known: Vec<Drafts>,
    cache: &'a mut Cache,
    pub observer: &'a mut dyn Observer,
    pub budget: &'a Budget,
}

impl<'a> Harvest<'a> {
    pub(super) fn new(
        space: &'a Space<'a>,
        wanted: usize,
        cache: &'a mut Cache,
        observer: &'a mut dyn Observer,
        budget: &'a Budget,
    ) -> Self {
        Self { space, wanted, found: Vec::new(), known: Vec::new(), cache, observer, budget }
    }

    pub(super) fn tell(&mut self, event: Event<'_>) {
        self.observer.see(self.space, event);
    }

    pub(super) fn allows_unions(&self) -> bool {
        self.space.group.setting.language == ViewLanguage::Ucq
    }

    /// Whether the views, of one rule each, lie within a solution that has been found.
    pub(super) fn is_subsumed(&self, views: &Drafts, budget: &Budget) -> Result<bool, Stopped> {
        let symbols = self.space.group.symbol_ids().filter(|_| !self.known.is_empty());
        let own: Vec<_> =
            symbols.filter_map(|id| Some((id, Database::of(views[id].first()?)))).collect();
        try_any(self.known.iter().rev(), |known| {
            try_all(&own, |(id, own)| try_any(&known[*id], |rule| maps_into(rule, own, budget)))
        })
    }

    /// Takes views of one rule each that capture. Returns whether that makes solutions enough.
    pub(super) fn take_rules(&mut self, mut views: Drafts) -> Result<bool, Stopped> {
        if self.wanted == 0 {
            return Ok(true);
        }
        let growth = grow(self.space, &mut views, self.observer, self.budget);
        if growth.is_ok() || self.found.is_empty() {
            let is_maximal =
                growth.is_ok() && (!self.allows_unions() || self.space.group.symbols.is_empty());
            self.record(&views, is_maximal)?;
            self.known.push(views);
        }
        growth.map(|()| self.found.len() >= self.wanted)
    }

    pub(super) fn take_unions(&mut self, mut views: Drafts) -> Result<bool, Stopped> {
        if self.wanted > 0 {
            let loosening = loosen(self.space, &mut views, self.budget);
            self.record(&views, false).and(loosening)?;
        }
        Ok(true)
    }

    fn record(&mut self, drafts: &Drafts, is_maximal: bool) -> Result<(), Stopped> {
        self.budget.with_grace().fit(1024 * self.space.group.symbols.len() * self.found.len())?;
        let solution = checked(self.space, drafts, self.cache, self.budget)?;
        let solution = Solution { is_maximal: is_maximal.then_some(true), ..solution };
        self.tell(Event::Solved(&solution));
        self.found.push(solution);
        Ok(())
    }
}

/// The views as a solution, once a check that knows nothing of the search has passed them.
pub(super) fn checked(
    space: &Space<'_>,
    drafts: &Drafts,
    cache: &mut Cache,
    budget: &Budget,
) -> Result<Solution, Stopped> {
    let (group, budget) = (space.group, budget.with_grace());
    let view = |id| (group.symbol(id).clone(), space.written(id, &drafts[id]).into());
    let views: Views = group.symbol_ids().map(view).collect();
    let with_pins = views.clone().into_iter().chain(group.pins.clone()).collect();
    let mut fits = Vec::new();
    for mapping in &group.mappings {
        fits.push(
            match (cache.check(mapping, &with_pins, &group.tables, &budget)?, group.setting.mode) {
                (Check::Sound(Fit::Undecided), Mode::Exact) => return Err(budget.reason_to_stop()),
                (Check::Sound(fit), Mode::Sound) | (Check::Sound(fit @ Fit::Exact), _) => fit,
                (Check::Empty, _) if !space.needs_answers => continue,
                _ => return Err(Stopped::Fault),
            },
        );
    }
    let is_degenerate = group.symbol_ids().flat_map(|id| &drafts[id]).any(Rule::is_degenerate);
    Ok(Solution { views, is_maximal: None, is_degenerate, fits, notes: Vec::new() })
}
