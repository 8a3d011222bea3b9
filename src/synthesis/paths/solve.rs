//! Runs a method, and makes solutions of what it finds: grown, written out and checked again.

use super::choice::{prefers_factors, share_for_factors};
use super::classes::{Board, Demands, Pick, Search, Space, Status, add_empty_words, grow};
use super::factors::{self, Factors};
use super::{Cache, Event, Group, Observer, Views, Words, queries, tree};
use crate::congruence::Class;
use crate::support::{Budget, Stopped};
use crate::syntax::Mode;
use crate::synthesis::{Check, Degeneracy, Example, Extent, Fit, Goal, Method, Outcome, Solution};

pub(crate) fn solve(
    group: &Group,
    goal: Goal,
    cache: &mut Cache,
    observer: &mut impl Observer,
    budget: &Budget,
) -> Result<Outcome, Stopped> {
    let mut solver = Solver::new(group, cache, observer, budget);
    // With more time the factor method might have needed no classes, so the lack of room is not
    // final.
    let cut_short = solver.run(goal).err().map(|stopped| {
        solver.gave_up_factors.filter(|_| stopped == Stopped::OutOfMemory).unwrap_or(stopped)
    });
    // Nor is a solution that the classes gave in its stead, or the clock would choose among the
    // solutions.
    let stand_in =
        solver.gave_up_factors.filter(|own| *own == Stopped::OutOfTime && goal.solutions == 1);
    let Solver {
        mut found,
        by_factors,
        ungrown,
        is_complete,
        is_degenerate_only,
        gave_up_proper,
        ..
    } = solver;
    found.extend(by_factors.filter(|_| found.is_empty()));
    if let (Some(stopped), true) = (cut_short, found.is_empty()) {
        let words = ungrown.filter(|_| stopped != Stopped::Fault).ok_or(stopped)?;
        let grace = budget.with_grace();
        found.push(
            Solver::new(group, cache, observer, &grace)
                .ungrown_solution(&words)
                .map_err(|_| stopped)?,
        );
    }
    Ok(Outcome::of(
        found,
        Extent { is_complete, is_degenerate_only },
        cut_short.or(gave_up_proper).or(stand_in),
        budget,
    ))
}

/// The verdict alone, which for sound views needs no growing and no writing.
pub(crate) fn has_views(
    group: &Group,
    cache: &mut Cache,
    budget: &Budget,
) -> Result<bool, Stopped> {
    let mut nobody = ();
    let mut solver = Solver::new(group, cache, &mut nobody, budget);
    if group.symbols.is_empty() {
        return solver.check_pins().map(|()| !solver.found.is_empty());
    }
    if prefers_factors(group, Method::Auto, solver.cache, budget)? {
        let share = &share_for_factors(Method::Auto, budget);
        match Factors::new(group, solver.cache, share)
            .and_then(|own| own.find(group.setting.degeneracy, share))
        {
            Ok(None) => return Ok(false),
            Ok(Some(_)) if group.setting.mode == Mode::Sound => return Ok(true),
            Ok(Some(_)) | Err(_) => {}
        }
    }
    let space = Space::new(group, solver.cache, budget)?;
    let mut search = Search::new(&space, group.setting.degeneracy, Demands::default());
    Ok(match group.setting.mode {
        Mode::Sound => search.next(&mut (), budget)?.is_some(),
        Mode::Exact => {
            solver.next_grown(&space, &mut search, group.setting.degeneracy, budget)?.is_some()
        }
    })
}

struct Solver<'a, O> {
    group: &'a Group,
    cache: &'a mut Cache,
    observer: &'a mut O,
    budget: &'a Budget,
    found: Vec<Solution>,
    /// A solution to fall back on, if the classes are too many to give any.
    by_factors: Option<Solution>,
    /// Views that capture, to fall back on if the budget ends while they grow.
    ungrown: Option<Words>,
    is_complete: bool,
    is_degenerate_only: bool,
    gave_up_proper: Option<Stopped>,
    gave_up_factors: Option<Stopped>,
}

impl<'a, O: Observer> Solver<'a, O> {
    fn new(
        group: &'a Group,
        cache: &'a mut Cache,
        observer: &'a mut O,
        budget: &'a Budget,
    ) -> Self {
        let (is_complete, is_degenerate_only) = (false, false);
        Self {
            group,
            cache,
            observer,
            budget,
            found: Vec::new(),
            by_factors: None,
            ungrown: None,
            is_complete,
            is_degenerate_only,
            gave_up_proper: None,
            gave_up_factors: None,
        }
    }

    fn run(&mut self, goal: Goal) -> Result<(), Stopped> {
        if self.group.symbols.is_empty() {
            return self.check_pins();
        }
        if prefers_factors(self.group, goal.method, self.cache, self.budget)?
            && self.is_settled_by_factors(goal)?
        {
            return Ok(());
        }
        let mut first = None;
        if goal.method == Method::Tree && self.group.setting.mode == Mode::Sound {
            first = self.proper_first(|solver, degeneracy, budget| {
                tree::find(solver.group, degeneracy, solver.cache, solver.observer, budget)
            })?;
            if first.is_none() {
                return Ok(());
            }
            first.clone().into_iter().for_each(|words| self.settle_for(words));
        }
        let space = Space::new(self.group, self.cache, self.budget)?;
        self.observer.see(Event::Listed(&space));
        let mut demands = Demands::default();
        let first = match first {
            Some(words) => Some(self.grown_from(&space, &words)?),
            None => self.proper_first(|solver, degeneracy, budget| {
                let mut search = Search::new(&space, degeneracy, std::mem::take(&mut demands));
                let board = solver.next_grown(&space, &mut search, degeneracy, budget);
                demands = search.into_demands();
                board
            })?,
        };
        let Some(mut board) = first else { return Ok(()) };

        let degeneracy = self.group.setting.degeneracy;
        if degeneracy == Degeneracy::Allowed {
            add_empty_words(&space, &mut board, self.observer, self.budget)?;
        }
        self.accept(&space, &board)?;
        if goal.solutions <= 1 {
            return Ok(());
        }
        let mut search = Search::new(&space, degeneracy, demands);
        loop {
            search.exclude(board);
            self.observer.see(Event::Searching(degeneracy));
            let Some(next) = self.next_grown(&space, &mut search, degeneracy, self.budget)? else {
                break;
            };
            self.accept(&space, &next)?;
            if self.found.len() == goal.solutions {
                return Ok(());
            }
            board = next;
        }
        self.is_complete = true;
        Ok(())
    }

    /// Whether nothing is left for the classes to do.
    fn is_settled_by_factors(&mut self, goal: Goal) -> Result<bool, Stopped> {
        let budget = &share_for_factors(goal.method, self.budget);
        let mut inner = Solver::new(self.group, self.cache, self.observer, budget);
        let found = inner.one_by_factors();
        let Solver { ungrown, is_degenerate_only, gave_up_proper, .. } = inner;
        let is_sound = self.group.setting.mode == Mode::Sound;
        self.ungrown = ungrown;
        let solution = match found {
            Ok(None) => return Ok(true),
            Ok(Some(solution)) => solution,
            Err(stopped @ (Stopped::OutOfTime | Stopped::OutOfMemory)) => {
                self.gave_up_factors = Some(stopped);
                return Ok(false);
            }
            Err(stopped) => return Err(stopped),
        };
        // Exact views that are degenerate leave open whether proper ones are exact too.
        if !is_sound
            && (solution.is_exact() != Some(true)
                || (solution.is_degenerate && !is_degenerate_only))
        {
            return Ok(false);
        }
        self.is_degenerate_only = is_degenerate_only;
        if goal.solutions > 1 {
            self.by_factors = Some(solution);
            return Ok(false);
        }
        self.gave_up_proper = gave_up_proper;
        self.record(solution);
        Ok(true)
    }

    fn one_by_factors(&mut self) -> Result<Option<Solution>, Stopped> {
        let factors = Factors::new(self.group, self.cache, self.budget)?;
        let Some(words) =
            self.proper_first(|_, degeneracy, budget| factors.find(degeneracy, budget))?
        else {
            return Ok(None);
        };
        self.settle_for(words.clone());
        let views = factors::grow(self.group, &words, self.cache, self.budget)?;
        Ok(Some(maximal(&views, self.fits(&views)?.ok_or(Stopped::Fault)?)))
    }

    /// Keeps words that capture soundly, in case the budget ends while they grow.
    fn settle_for(&mut self, words: Words) {
        if self.group.setting.mode == Mode::Sound {
            self.ungrown = Some(words);
            self.observer.see(Event::Decided);
        }
    }

    /// With no view to find, there is only something to check.
    fn check_pins(&mut self) -> Result<(), Stopped> {
        let Some(fits) = self.fits(&Views::new())? else { return Ok(()) };
        self.is_complete = true;
        if self.group.setting.mode == Mode::Sound || self.are_exact(&fits)? {
            self.record(maximal(&Views::new(), fits));
        }
        Ok(())
    }

    /// Searches without the empty word, and only then, if it is allowed, with it.
    fn proper_first<T>(
        &mut self,
        mut search: impl FnMut(&mut Self, Degeneracy, &Budget) -> Result<Option<T>, Stopped>,
    ) -> Result<Option<T>, Stopped> {
        let budget = self.budget;
        self.observer.see(Event::Searching(Degeneracy::Forbidden));
        if self.group.setting.degeneracy == Degeneracy::Forbidden {
            return search(self, Degeneracy::Forbidden, budget);
        }
        // Degenerate views may be easy to find where proper ones are hard to rule out.
        match search(self, Degeneracy::Forbidden, &budget.at_most(budget.time_left() / 4 * 3)) {
            Ok(None) => self.is_degenerate_only = true,
            Err(Stopped::OutOfTime) if self.ungrown.is_none() => {
                self.gave_up_proper = Some(Stopped::OutOfTime)
            }
            other => return other,
        }
        self.observer.see(Event::Searching(Degeneracy::Allowed));
        search(self, Degeneracy::Allowed, budget)
    }

    /// The search's next views that capture, grown as far as `degeneracy` lets them.
    fn next_grown(
        &mut self,
        space: &Space,
        search: &mut Search<'_>,
        degeneracy: Degeneracy,
        budget: &Budget,
    ) -> Result<Option<Board>, Stopped> {
        while let Some(mut board) = search.next(self.observer, budget)? {
            let is_sound_enough = self.group.setting.mode == Mode::Sound;
            if is_sound_enough && self.ungrown.is_none() {
                // A word that is not empty keeps constants apart.
                let first_word =
                    |symbol| {
                        Some(space.word(Pick {
                            symbol,
                            class: Class::new(board.held(symbol).maximum()?),
                        }))
                    };
                self.settle_for(space.symbols().map(first_word).collect());
            }
            grow(space, &mut board, self.observer, self.budget)?;
            if degeneracy == Degeneracy::Allowed {
                add_empty_words(space, &mut board, self.observer, self.budget)?;
            }
            if is_sound_enough {
                return Ok(Some(board));
            }
            let views = space.views(self.group, &board, self.cache, self.budget)?;
            let fits = self.fits(&views)?.ok_or(Stopped::Fault)?;
            if self.are_exact(&fits)? {
                return Ok(Some(board));
            }
            for (mapping, fit) in self.group.mapping_ids().zip(fits) {
                let Fit::Misses(missed) = &fit else { continue };
                self.observer.see(Event::Compared(mapping, &fit));
                match missed {
                    Example::Word(word) => search.require(mapping, word.clone()),
                    // Smaller views would miss it too.
                    Example::Database(_) => search.exclude(board.clone()),
                }
            }
        }
        Ok(None)
    }

    fn grown_from(&mut self, space: &Space, words: &Words) -> Result<Board, Stopped> {
        let mut board = space.board();
        for (symbol, word) in space.symbols().zip(words) {
            if let Some(word) = word {
                let after = |class, letter| space.classes(symbol).after(class, letter);
                let class = word.iter().try_fold(Class::EMPTY_WORD, after).ok_or(Stopped::Fault)?;
                board.set(Pick { symbol, class }, Status::Held);
            }
        }
        grow(space, &mut board, self.observer, self.budget)?;
        Ok(board)
    }

    fn accept(&mut self, space: &Space, board: &Board) -> Result<(), Stopped> {
        let views = space.views(self.group, board, self.cache, self.budget)?;
        let fits = self.fits(&views)?.ok_or(Stopped::Fault)?;
        if self.group.setting.mode == Mode::Exact && !self.are_exact(&fits)? {
            return Err(Stopped::Fault);
        }
        self.record(maximal(&views, fits));
        Ok(())
    }

    fn record(&mut self, solution: Solution) {
        for (mapping, fit) in self.group.mapping_ids().zip(&solution.fits) {
            self.observer.see(Event::Compared(mapping, fit));
        }
        self.observer.see(Event::Solved(&solution));
        self.found.push(solution);
    }

    fn ungrown_solution(&mut self, words: &Words) -> Result<Solution, Stopped> {
        let views = self.group.views_of(words, self.budget)?;
        let fits = self.fits(&views)?.ok_or(Stopped::Fault)?;
        Ok(Solution { is_maximal: None, ..maximal(&views, fits) })
    }

    /// How the views and the pins fit each mapping, or `None` if they do not capture one soundly.
    fn fits(&mut self, views: &Views) -> Result<Option<Vec<Fit>>, Stopped> {
        let with_pins = (!self.group.pins.is_empty()).then(|| views.iter().chain(&self.group.pins));
        let with_pins: Option<Views> =
            with_pins.map(|all| all.map(|(symbol, view)| (symbol.clone(), view.clone())).collect());
        let mut fits = Vec::new();
        for mapping in &self.group.mappings {
            match self.cache.check(mapping, with_pins.as_ref().unwrap_or(views), self.budget)? {
                Check::Sound(fit) => fits.push(fit),
                Check::Empty | Check::Unsound(_) => return Ok(None),
            }
        }
        Ok(Some(fits))
    }

    fn are_exact(&self, fits: &[Fit]) -> Result<bool, Stopped> {
        if fits.iter().any(|fit| matches!(fit, Fit::Misses(_))) {
            return Ok(false);
        }
        if fits.contains(&Fit::Undecided) { Err(self.budget.reason_to_stop()) } else { Ok(true) }
    }
}

fn maximal(views: &Views, fits: Vec<Fit>) -> Solution {
    let is_degenerate = views.values().any(|view| view.nfa.holds_empty_word());
    Solution {
        views: queries(views),
        is_maximal: Some(true),
        is_degenerate,
        fits,
        notes: Vec::new(),
    }
}
