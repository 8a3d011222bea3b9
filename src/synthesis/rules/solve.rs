//! Runs the searches in turn, and makes solutions of what they find: grown, written and checked
//! again.

use super::enumerate::enumerate;
use super::grow::{embody, grow};
use super::unions::{exact_unions, loosen};
use super::{Cache, Drafts, Event, Observer, Space, Stage, Tops};
use crate::relational::{Database, maps_into};
use crate::support::{Budget, Stopped, try_all, try_any};
use crate::syntax::{Mode, Rule, ViewLanguage};
use crate::synthesis::{Check, Degeneracy, Extent, Fit, Goal, Group, Outcome, Solution, Views};

pub(crate) fn solve(
    group: &Group,
    goal: Goal,
    cache: &mut Cache,
    observer: &mut dyn Observer,
    budget: &Budget,
) -> Result<Outcome, Stopped> {
    // Maximal unions can be huge, and a list of solutions that are not maximal would have no end.
    let wanted = if group.setting.language == ViewLanguage::Ucq { 1 } else { goal.solutions };
    solve_in(&Space::new(group, cache, budget)?, wanted, cache, observer, budget)
}

pub(super) fn solve_in(
    space: &Space<'_>,
    wanted: usize,
    cache: &mut Cache,
    observer: &mut dyn Observer,
    budget: &Budget,
) -> Result<Outcome, Stopped> {
    let mut solver = Solver::new(space, wanted, cache, observer, budget);
    let (is_exhausted, cut_short) = match solver.run() {
        Ok(is_over) => (!is_over, solver.gave_up_proper),
        Err(stopped) if solver.found.is_empty() || stopped == Stopped::Fault => {
            return Err(stopped);
        }
        Err(stopped) => (false, Some(stopped)),
    };
    let is_complete = space.group.symbols.is_empty() || (is_exhausted && !solver.allows_unions());
    Ok(Outcome::of(
        solver.found,
        Extent { is_complete, is_degenerate_only: solver.is_degenerate_only },
        cut_short,
        budget,
    ))
}

/// The verdict alone, for which sound views need no bodies.
pub(crate) fn has_views(
    group: &Group,
    cache: &mut Cache,
    budget: &Budget,
) -> Result<bool, Stopped> {
    let (space, mut nobody) = (Space::new(group, cache, budget)?, ());
    let mut solver = Solver::new(&space, 0, cache, &mut nobody, budget);
    match group.setting.mode {
        Mode::Sound => Ok(solver.sound_tops(group.setting.degeneracy, budget)?.is_some()),
        Mode::Exact => solver.run(),
    }
}

pub(super) struct Solver<'a> {
    pub space: &'a Space<'a>,
    /// How many solutions. With none wanted, the first views end the search as they are.
    wanted: usize,
    found: Vec<Solution>,
    /// Those of the solutions whose views are one rule each.
    known: Vec<Drafts>,
    is_degenerate_only: bool,
    gave_up_proper: Option<Stopped>,
    cache: &'a mut Cache,
    observer: &'a mut dyn Observer,
    budget: &'a Budget,
}

impl<'a> Solver<'a> {
    fn new(
        space: &'a Space<'a>,
        wanted: usize,
        cache: &'a mut Cache,
        observer: &'a mut dyn Observer,
        budget: &'a Budget,
    ) -> Self {
        let (found, known) = (Vec::new(), Vec::new());
        Self {
            space,
            wanted,
            found,
            known,
            is_degenerate_only: false,
            gave_up_proper: None,
            cache,
            observer,
            budget,
        }
    }

    pub(super) fn tell(&mut self, event: Event<'_>) {
        self.observer.see(self.space, event);
    }

    fn allows_unions(&self) -> bool {
        self.space.group.setting.language == ViewLanguage::Ucq
    }

    /// Searches among proper views, and then among all if that is allowed. Returns whether it
    /// stopped because it had solutions enough.
    fn run(&mut self) -> Result<bool, Stopped> {
        let (group, budget) = (self.space.group, self.budget);
        if group.setting.degeneracy == Degeneracy::Forbidden || group.symbols.is_empty() {
            return self.search(Degeneracy::Forbidden, budget);
        }
        // Degenerate views may be easy to find where proper ones are hard to rule out.
        match self.search(Degeneracy::Forbidden, &budget.at_most(budget.time_left() / 4 * 3)) {
            Ok(false) => self.is_degenerate_only = self.found.is_empty(),
            Err(Stopped::OutOfTime) if self.found.is_empty() => {
                self.gave_up_proper = Some(Stopped::OutOfTime)
            }
            Err(Stopped::OutOfTime) if self.found.iter().all(|one| one.is_maximal) => {}
            other => return other,
        }
        self.search(Degeneracy::Allowed, budget)
    }

    fn search(&mut self, degeneracy: Degeneracy, budget: &Budget) -> Result<bool, Stopped> {
        let space = self.space;
        if !self.found.is_empty() {
            return enumerate(self, Stage::Others, degeneracy, budget);
        }
        let Some(mut tops) = self.sound_tops(degeneracy, budget)? else { return Ok(false) };
        if space.group.setting.mode == Mode::Exact {
            let is_over = enumerate(self, Stage::Exact, degeneracy, budget)?;
            if is_over || !self.found.is_empty() || !self.allows_unions() {
                return Ok(is_over);
            }
            return try_any(exact_unions(self, degeneracy, budget)?, |views| {
                self.take_unions(views)
            });
        }
        tops.refine(self.observer)?;
        let views = embody(space, &tops, self.observer, self.budget)?;
        if space.group.symbol_ids().any(|symbol| views[symbol].len() > 1) {
            return self.take_unions(views);
        }
        Ok(self.take_rules(views)? || enumerate(self, Stage::Others, degeneracy, budget)?)
    }

    fn sound_tops<'b>(
        &mut self,
        degeneracy: Degeneracy,
        budget: &'b Budget,
    ) -> Result<Option<Tops<'b>>, Stopped>
    where
        'a: 'b,
    {
        // A second head only ever helps to keep two constants apart.
        let unions_help = self.allows_unions()
            && degeneracy == Degeneracy::Allowed
            && self.space.group.constants.len() > 1;
        for stage in [Stage::Heads].into_iter().chain(unions_help.then_some(Stage::UnionsOfHeads)) {
            let mut tops = Tops::new(self.space, stage, degeneracy, budget);
            if tops.search(self.observer)? {
                return Ok(Some(tops));
            }
        }
        Ok(None)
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

    fn take_unions(&mut self, mut views: Drafts) -> Result<bool, Stopped> {
        if self.wanted > 0 {
            let loosening = loosen(self.space, &mut views, self.budget);
            self.record(&views, false).and(loosening)?;
        }
        Ok(true)
    }

    fn record(&mut self, drafts: &Drafts, is_maximal: bool) -> Result<(), Stopped> {
        let (space, group, budget) = (self.space, self.space.group, self.budget.with_grace());
        budget.fit(1024 * group.symbols.len() * self.found.len())?;
        let view = |id| (group.symbol(id).clone(), space.written(id, &drafts[id]).into());
        let views: Views = group.symbol_ids().map(view).collect();
        let with_pins = views.clone().into_iter().chain(group.pins.clone()).collect();
        let mut fits = Vec::new();
        for mapping in &group.mappings {
            fits.push(
                match (self.cache.check(mapping, &with_pins, &budget)?, group.setting.mode) {
                    (Check::Sound(Fit::Undecided), Mode::Exact) => {
                        return Err(budget.reason_to_stop());
                    }
                    (Check::Sound(fit), Mode::Sound) | (Check::Sound(fit @ Fit::Exact), _) => fit,
                    (Check::Empty, _) if !space.needs_answers => continue,
                    _ => return Err(Stopped::Fault),
                },
            );
        }
        let is_degenerate = group.symbol_ids().flat_map(|id| &drafts[id]).any(Rule::is_degenerate);
        let solution = Solution { views, is_maximal, is_degenerate, fits };
        self.tell(Event::Solved(&solution));
        self.found.push(solution);
        Ok(())
    }
}
