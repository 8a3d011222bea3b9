//! Runs the searches in turn: for proper views first, and for the simplest kind that may do.

use super::enumerate::enumerate;
use super::grow::embody;
use super::harvest::Harvest;
use super::unions::exact_unions;
use super::{Cache, Observer, Space, Stage, Tops, plain};
use crate::support::{Budget, Stopped, try_any};
use crate::syntax::{Mode, ViewLanguage};
use crate::synthesis::{Degeneracy, Extent, Goal, Group, Outcome, Style};

pub(crate) fn solve(
    group: &Group,
    goal: Goal,
    cache: &mut Cache,
    observer: &mut dyn Observer,
    budget: &Budget,
) -> Result<Outcome, Stopped> {
    if goal.style == Style::Plain || !group.is_unconstrained() {
        return plain::solve(group, goal.style, cache, budget);
    }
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
    let mut solver = Solver::new(Harvest::new(space, wanted, cache, observer, budget));
    let (is_exhausted, cut_short) = match solver.run() {
        Ok(is_over) => (!is_over, solver.gave_up_proper),
        Err(stopped) if solver.harvest.found.is_empty() || stopped == Stopped::Fault => {
            return Err(stopped);
        }
        Err(stopped) => (false, Some(stopped)),
    };
    let is_complete =
        space.group.symbols.is_empty() || (is_exhausted && !solver.harvest.allows_unions());
    Ok(Outcome::of(
        solver.harvest.found,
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
    if !group.is_unconstrained() {
        return plain::has_views(group, cache, budget);
    }
    let (space, mut nobody) = (Space::new(group, cache, budget)?, ());
    let mut solver = Solver::new(Harvest::new(&space, 0, cache, &mut nobody, budget));
    match group.setting.mode {
        Mode::Sound => Ok(solver.sound_tops(group.setting.degeneracy, budget)?.is_some()),
        Mode::Exact => solver.run(),
    }
}

struct Solver<'a> {
    harvest: Harvest<'a>,
    is_degenerate_only: bool,
    gave_up_proper: Option<Stopped>,
}

impl<'a> Solver<'a> {
    fn new(harvest: Harvest<'a>) -> Self {
        Self { harvest, is_degenerate_only: false, gave_up_proper: None }
    }

    /// Searches among proper views, and then among all if that is allowed. Returns whether it
    /// stopped because it had solutions enough.
    fn run(&mut self) -> Result<bool, Stopped> {
        let (group, budget) = (self.harvest.space.group, self.harvest.budget);
        if group.setting.degeneracy == Degeneracy::Forbidden || group.symbols.is_empty() {
            return self.search(Degeneracy::Forbidden, budget);
        }
        // Degenerate views may be easy to find where proper ones are hard to rule out.
        match self.search(Degeneracy::Forbidden, &budget.at_most(budget.time_left() / 4 * 3)) {
            Ok(false) => self.is_degenerate_only = self.harvest.found.is_empty(),
            Err(Stopped::OutOfTime) if self.harvest.found.is_empty() => {
                self.gave_up_proper = Some(Stopped::OutOfTime)
            }
            Err(Stopped::OutOfTime)
                if self.harvest.found.iter().all(|one| one.is_maximal.is_some()) => {}
            other => return other,
        }
        self.search(Degeneracy::Allowed, budget)
    }

    fn search(&mut self, degeneracy: Degeneracy, budget: &Budget) -> Result<bool, Stopped> {
        let space = self.harvest.space;
        if !self.harvest.found.is_empty() {
            return enumerate(&mut self.harvest, Stage::Others, degeneracy, budget);
        }
        let Some(mut tops) = self.sound_tops(degeneracy, budget)? else { return Ok(false) };
        if space.group.setting.mode == Mode::Exact {
            let is_over = enumerate(&mut self.harvest, Stage::Exact, degeneracy, budget)?;
            if is_over || !self.harvest.found.is_empty() || !self.harvest.allows_unions() {
                return Ok(is_over);
            }
            return try_any(
                exact_unions(space, self.harvest.observer, degeneracy, budget)?,
                |views| self.harvest.take_unions(views),
            );
        }
        tops.refine(self.harvest.observer)?;
        let views = embody(space, &tops, self.harvest.observer, self.harvest.budget)?;
        if space.group.symbol_ids().any(|symbol| views[symbol].len() > 1) {
            return self.harvest.take_unions(views);
        }
        Ok(self.harvest.take_rules(views)?
            || enumerate(&mut self.harvest, Stage::Others, degeneracy, budget)?)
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
        let unions_help = self.harvest.allows_unions()
            && degeneracy == Degeneracy::Allowed
            && self.harvest.space.group.constants.len() > 1;
        for stage in [Stage::Heads].into_iter().chain(unions_help.then_some(Stage::UnionsOfHeads)) {
            let mut tops = Tops::new(self.harvest.space, stage, degeneracy, budget);
            if tops.search(self.harvest.observer)? {
                return Ok(Some(tops));
            }
        }
        Ok(None)
    }
}
