//! Runs the searches in turn, so that the first views found are the ones that a person would want.

use itertools::Itertools;

use super::alignment::Latitude;
use super::canonical::{Canonical, Ends, Reach, Targets};
use super::exact::{Demands, Manner, Search, exact_views};
use super::order::search_order;
use super::pieces::complete;
use super::refute::each_typing;
use super::task::{Effort, State, Task, Typing};
use crate::relational::{Inclusion, answers};
use crate::support::{Stopped, try_all, try_any};
use crate::syntax::{Atom, Mode, Rule};
use crate::synthesis::rules::Drafts;
use crate::synthesis::{Degeneracy, MappingId, Mistyping};

/// A search that is only a first try gets the effort of so many passes.
const PASSES_OF_A_TRY: Effort = 8;
/// How many of the mappings that were left inexact get a second chance.
const MOST_SECOND_CHANCES: usize = 6;
/// How many ways to type the free domains are tried, of those that cannot be ruled out.
const MOST_TYPINGS: usize = 8;

/// How good the views have to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Aim {
    /// Any that capture.
    Verdict,
    Best,
}

pub(super) struct Searcher<'a> {
    pub task: &'a Task<'a>,
    pub targets: Targets,
    pub all: Vec<MappingId>,
}

impl<'a> Searcher<'a> {
    pub(super) fn new(task: &'a Task<'a>) -> Result<Self, Stopped> {
        let targets = Targets::new(task, Reach::Joins, Ends::Open)?;
        Ok(Self { task, targets, all: task.group.mapping_ids().collect() })
    }

    /// Least views that capture the group; `None` if it is certain that there are none.
    pub(super) fn find(&self, typing: Typing, aim: Aim) -> Result<Option<State>, Stopped> {
        let task = self.task;
        task.is_in_doubt.set(false);
        if self.targets.rules.iter().any(Vec::is_empty) {
            return Ok(None);
        }
        let start = task.start(typing);
        match task.group.setting.mode {
            Mode::Exact => self.find_exact(&start),
            Mode::Sound => self.find_sound(start, aim),
        }
    }

    /// Whether there are no exact views at all, given that there are no typed ones. The few mappings
    /// that clash under types most often clash without them, and alone that is quickly shown.
    pub(super) fn is_hopeless_without_types(&self) -> Result<bool, Stopped> {
        let (task, manners) = (self.task, self.manners(self.task.group.setting.degeneracy));
        let (Some(&manner), Some(targets)) = (
            manners.last(),
            self.try_for(|| Targets::new(task, Reach::Joins, Ends::Closed).map(Some))?,
        ) else {
            return Ok(false);
        };
        let is_refuted = |mappings: &[MappingId], mistyping, passes: Effort| {
            let (demands, start) = (
                Demands { exact: mappings, sound: mappings },
                task.start(Typing::new(mistyping, &task.domains)),
            );
            task.is_in_doubt.set(false);
            let found = task.within(passes * task.one_pass(), || {
                exact_views(task, &targets, demands, manner, &start)
            })?;
            Ok(matches!(found, Some(None)) && !task.is_in_doubt.get())
        };
        if is_refuted(&self.all, Mistyping::Allowed, 1)? {
            return Ok(true);
        }
        let mut clash = self.all.clone();
        let mut size = clash.len().div_ceil(2);
        while size > 0 {
            for chunk in clash.clone().chunks(size) {
                let rest = clash.iter().copied().filter(|own| !chunk.contains(own)).collect_vec();
                if is_refuted(&rest, Mistyping::Forbidden, 1)? {
                    clash = rest;
                }
            }
            size /= 2;
        }
        is_refuted(&clash, Mistyping::Allowed, PASSES_OF_A_TRY)
    }

    pub(super) fn try_for<T>(
        &self,
        search: impl FnOnce() -> Result<Option<T>, Stopped>,
    ) -> Result<Option<T>, Stopped> {
        Ok(self.task.within(PASSES_OF_A_TRY * self.task.one_pass(), search)?.flatten())
    }

    /// The manners that the group allows, the plainest first. The last is complete.
    pub(super) fn manners(&self, degeneracy: Degeneracy) -> Vec<Manner> {
        let forms = [false, true]
            .into_iter()
            .take(1 + usize::from(self.task.group.setting.language.has_unions()));
        let all = [Latitude::Natural, Latitude::Complete].into_iter().cartesian_product(forms);
        all.map(|(latitude, adds_rules)| Manner { latitude, degeneracy, adds_rules }).collect()
    }

    /// What `search` finds with the group's own degeneracy; but proper views if it finds any.
    fn proper_first(
        &self,
        search: impl Fn(Degeneracy) -> Result<Option<State>, Stopped>,
    ) -> Result<Option<State>, Stopped> {
        let Some(state) = search(self.task.group.setting.degeneracy)? else { return Ok(None) };
        if !self.task.group.symbol_ids().flat_map(|own| &state.views[own]).any(Rule::is_degenerate)
        {
            return Ok(Some(state));
        }
        Ok(self.try_for(|| search(Degeneracy::Forbidden))?.or(Some(state)))
    }

    /// Views that are sound for all mappings and exact for these.
    fn exact(
        &self,
        targets: &Targets,
        mappings: &[MappingId],
        start: &State,
    ) -> Result<Option<State>, Stopped> {
        let demands = Demands { exact: mappings, sound: &self.all };
        if !self.are_given_atoms_sound()? {
            return Ok(None);
        }
        self.proper_first(|degeneracy| {
            let mut manners = self.manners(degeneracy);
            let last = manners.pop();
            for manner in manners {
                if let Some(state) =
                    self.try_for(|| exact_views(self.task, targets, demands, manner, start))?
                {
                    return Ok(Some(state));
                }
            }
            last.map_or(Ok(None), |manner| exact_views(self.task, targets, demands, manner, start))
        })
    }

    /// No view has a say in a disjunct without source symbols.
    fn are_given_atoms_sound(&self) -> Result<bool, Stopped> {
        try_all(self.task.space.disjuncts().map(|id| self.task.space.disjunct(id)), |own| {
            Ok(!own.symbols.is_empty()
                || self.task.inclusion(own.mapping, own.rule.clone())? != Inclusion::Outside)
        })
    }

    fn find_exact(&self, start: &State) -> Result<Option<State>, Stopped> {
        let task = self.task;
        let search = |targets: &Targets| {
            task.is_in_doubt.set(false);
            match self.exact(targets, &self.all, start)? {
                None if task.is_in_doubt.get() => Err(Stopped::EndlessChase),
                found => Ok(found),
            }
        };
        if self.targets.is_whole {
            return search(&self.targets);
        }
        let effort = PASSES_OF_A_TRY.pow(2) * task.one_pass();
        if let Some(Some(state)) = task.within(effort, || search(&self.targets))? {
            return Ok(Some(state));
        }
        let first_lap = Targets::new(task, Reach::Laps(1), Ends::Open)?;
        if first_lap.is_whole {
            return search(&first_lap);
        }
        for reach in [Reach::Joins, Reach::Laps(1), Reach::Laps(2), Reach::Laps(3)] {
            let on = |ends| task.within(Effort::MAX, || search(&Targets::new(task, reach, ends)?));
            if matches!(on(Ends::Closed)?, Some(None)) {
                return Ok(None);
            } else if let Some(Some(state)) = on(Ends::Open)? {
                return Ok(Some(state));
            }
        }
        Err(Stopped::EndlessChase)
    }

    fn find_sound(&self, mut start: State, aim: Aim) -> Result<Option<State>, Stopped> {
        // Mistyped views are of little use however exact they are, so they get little polish.
        let passes = if start.typing.is_typed() { PASSES_OF_A_TRY } else { 1 };
        let sound = |start: &State| {
            let effort = PASSES_OF_A_TRY * passes * self.task.one_pass();
            let best =
                (aim == Aim::Best).then(|| self.task.within(effort, || self.mostly_exact(start)));
            best.transpose()?.flatten().map_or_else(|| self.completed(start), Ok)
        };
        let all_exact = self.task.within(passes * self.task.one_pass(), || {
            self.exact(&self.targets, &self.all, &start)
        })?;
        if let Some(state) = all_exact.flatten() {
            return Ok(Some(state));
        }
        // Where tops rule everything out, they do so sooner than the search gives up.
        let mut typings = Vec::new();
        let is_decided = self.task.within(PASSES_OF_A_TRY * self.task.one_pass(), || {
            each_typing(self.task, &mut start.typing.clone(), &mut |_| Ok(true))
        })?;
        if is_decided == Some(false) {
            return Ok(None);
        }
        if let Some(state) = sound(&start)? {
            return Ok(Some(state));
        }
        each_typing(self.task, &mut start.typing, &mut |typing| {
            typings.push(typing.clone());
            Ok(typings.len() == MOST_TYPINGS)
        })?;
        for typing in typings.iter().filter(|own| own.is_typed()) {
            if let Some(state) = sound(&self.task.start(typing.clone()))? {
                return Ok(Some(state));
            }
        }
        if typings.is_empty() { Ok(None) } else { Err(Stopped::Inconclusive) }
    }

    /// The views, with what the other mappings need. Those that have rules shrink only if they must.
    fn completed(&self, start: &State) -> Result<Option<State>, Stopped> {
        let task = self.task;
        let having =
            task.group.symbol_ids().filter(|own| !start.views[*own].is_empty()).collect_vec();
        let frozen = [&having[..], &[]].into_iter().dedup().collect_vec();
        self.proper_first(|degeneracy| {
            for (frozen, latitude) in
                frozen.iter().cartesian_product([Latitude::Natural, Latitude::Complete])
            {
                let (mut state, manner) =
                    (start.clone(), Manner { latitude, degeneracy, adds_rules: false });
                if self
                    .try_for(|| Ok(complete(task, &mut state, frozen, manner)?.then_some(())))?
                    .is_some()
                {
                    return Ok(Some(state));
                }
            }
            Ok(None)
        })
    }

    /// Sound views that are exact for as many mappings as a few tries find.
    fn mostly_exact(&self, start: &State) -> Result<Option<State>, Stopped> {
        let mut possible = Vec::new();
        for &mapping in &self.all {
            possible.extend(self.extended(start, mapping, &[mapping])?.map(|_| mapping));
        }
        let mut best: Option<(Vec<MappingId>, State)> = None;
        let mut offer = |state: Option<State>| {
            if let Some(state) = state.map_or(Ok(None), |own| self.completed(&own))? {
                let exact = self.exact_mappings(&state.views)?;
                best =
                    best.take().filter(|old| old.0.len() >= exact.len()).or(Some((exact, state)));
            }
            Ok::<_, Stopped>(best.as_ref().map_or(Vec::new(), |own| own.0.clone()))
        };
        let at_once = (possible.len() < self.all.len())
            .then(|| self.try_for(|| self.exact(&self.targets, &possible, start)));
        let mut exact = offer(at_once.transpose()?.flatten())?;
        if exact.len() < possible.len() {
            exact = offer(Some(self.greedy(start, &search_order(self.task, &possible, &[]))?))?;
        }
        let mut tried = Vec::new();
        while let Some(&next) =
            possible.iter().find(|own| !exact.contains(own) && !tried.contains(*own))
            && tried.len() < MOST_SECOND_CHANCES
        {
            tried.push(next);
            let more = [&exact[..], &[next]].concat();
            let state = match self.try_for(|| self.exact(&self.targets, &more, start))? {
                Some(state) => state,
                None => self.greedy(start, &search_order(self.task, &possible, &[next]))?,
            };
            exact = offer(Some(state))?;
        }
        best.map_or_else(|| self.completed(start), |(_, state)| Ok(Some(state)))
    }

    /// Makes each mapping exact in turn, if it can be beside those before it.
    fn greedy(&self, start: &State, order: &[MappingId]) -> Result<State, Stopped> {
        let mut state = start.clone();
        for &mapping in order {
            state = self.extended(&state, mapping, &self.all)?.unwrap_or(state);
        }
        Ok(state)
    }

    fn extended(
        &self,
        start: &State,
        mapping: MappingId,
        sound: &[MappingId],
    ) -> Result<Option<State>, Stopped> {
        let (task, demands) = (self.task, Demands { exact: &[mapping], sound });
        self.proper_first(|degeneracy| {
            for manner in self.manners(degeneracy) {
                let (search, mut state) =
                    (Search::new(task, &self.targets, demands, manner), start.clone());
                if task.within(task.one_pass(), || search.run(&mut state))? == Some(true) {
                    return Ok(Some(state));
                }
            }
            Ok(None)
        })
    }

    pub(super) fn exact_mappings(&self, views: &Drafts) -> Result<Vec<MappingId>, Stopped> {
        let is_exact = |id: MappingId| {
            try_all(&self.targets.rules[id.index()], |own| self.task.gives(id, own, views))
        };
        self.all.iter().map(|&id| Ok(is_exact(id)?.then_some(id))).flatten_ok().collect()
    }

    /// Gives rows to the views that are still empty, where the others leave room for that.
    pub(super) fn fill_empty_views(&self, state: &mut State) -> Result<(), Stopped> {
        let task = self.task;
        for symbol in task.group.symbol_ids() {
            if !state.views[symbol].is_empty() {
                continue;
            }
            let frozen =
                task.group.symbol_ids().filter(|own| !state.views[*own].is_empty()).collect_vec();
            let mut filled = state.clone();
            for id in task.space.uses(symbol).iter().take(1) {
                for &own in
                    task.space.disjunct(*id).symbols.iter().filter(|own| !frozen.contains(own))
                {
                    filled.views[own].push(task.space.blank(own).clone());
                }
            }
            let manner = Manner {
                latitude: Latitude::Natural,
                degeneracy: Degeneracy::Forbidden,
                adds_rules: false,
            };
            if task.within(task.one_pass(), || complete(task, &mut filled, &frozen, manner))?
                == Some(true)
            {
                *state = filled;
            }
        }
        Ok(())
    }
}

impl Task<'_> {
    /// Whether the unfolded source gives the head of this rule of its target.
    pub(super) fn gives(
        &self,
        mapping: MappingId,
        target: &Canonical,
        views: &Drafts,
    ) -> Result<bool, Stopped> {
        let view = |atom: &Atom| Some(&views[self.space.symbol_of(atom)?][..]);
        try_any(self.space.disjuncts_of(mapping), |id| {
            let rule = &self.space.disjunct(id).rule;
            let choices = rule
                .body
                .iter()
                .filter_map(view)
                .fold(1, |all: usize, own| all.saturating_mul(own.len()));
            self.spend(choices.min(1 << 10) * target.rule.body.len())?;
            Ok(choices > 0 && answers(rule, view, &target.database, self.budget)?)
        })
    }
}
