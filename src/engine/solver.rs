//! Compiles each mapping once and solves each group once.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::foresight::Foresight;
use super::grouping::Content;
use super::{Answer, EntryId, GroupReport, Plan, Problem, Report, Verdict, Work, plans};
use crate::support::{Budget, Memo, Shared, Stopped};
use crate::syntax::{Path, Symbol};
use crate::synthesis::{self, Cache, Goal, Grade, Group, Mapping, Outcome, View, Views};

/// Every group gets this long before any gets longer, so that a hard one hides no other's answer.
const FIRST_TURN: Duration = Duration::from_millis(100);

/// A group, what is asked of it, and its spare symbol.
type GroupKey = (Shared<Content>, Goal, Option<Symbol>);

#[derive(Debug, Default)]
pub(crate) struct Solver {
    mappings: Memo<(Shared<Path>, Shared<Path>), Mapping>,
    pins: Memo<Shared<Path>, View>,
    groups: Memo<GroupKey, Arc<Outcome>>,
    pub cache: Cache,
    foresight: Foresight,
    /// The mappings that this solve has compiled.
    compiled: Vec<EntryId>,
}

/// A grade, and the entry behind each mapping that its findings name.
#[derive(Clone, Debug)]
pub(crate) struct Graded {
    pub grade: Grade,
    pub entries: Vec<EntryId>,
}

impl Solver {
    /// Calls `progress` with the answers so far, whenever a slow group is about to be taken up.
    pub(crate) fn solve(
        &mut self,
        problem: &Arc<Problem>,
        goal: Goal,
        budget: &Budget,
        mut progress: impl FnMut(&Report),
    ) -> Report {
        let started = Instant::now();
        self.compiled.clear();
        let mut slow = Vec::new();
        let groups = plans(problem).into_iter().enumerate().map(|(index, plan)| {
            let (mut answer, is_fresh) = match self.foresee(&plan, goal, budget) {
                Some(verdict) => (Answer::Pending(verdict), true),
                None => self.solve_group(problem, &plan, goal, || budget.at_most(FIRST_TURN)),
            };
            if let Answer::Unknown(Stopped::OutOfTime) = answer {
                answer = Answer::Pending(Verdict::Unknown);
            }
            if matches!(answer, Answer::Pending(_)) || answer.stopped() == Some(Stopped::OutOfTime)
            {
                slow.push(index);
            }
            GroupReport { problem: Arc::clone(problem), plan, answer, is_fresh }
        });
        let groups: Vec<_> = groups.collect();
        let groups_solved = groups.iter().filter(|group| group.is_fresh).count();
        let work =
            Work { mappings_compiled: self.compiled.len(), groups_solved, time: started.elapsed() };
        let mut report =
            Report { groups, problem: Arc::clone(problem), work, compiled: self.compiled.clone() };

        // The slow groups share the time that is left. One that runs out goes again if others leave more.
        let mut slow: VecDeque<_> =
            slow.into_iter().map(|index| (index, None::<Duration>)).collect();
        while let Some((index, last_share)) = slow.pop_front() {
            let rivals =
                slow.iter().take_while(|(_, last)| last.is_some() == last_share.is_some()).count();
            let share = budget.time_left() / u32::try_from(rivals + 1).unwrap_or(u32::MAX);
            if last_share.is_some_and(|last| share <= last) {
                continue;
            }
            progress(&report);
            let group = &mut report.groups[index];
            let had_verdict = group.verdict() != Verdict::Unknown;
            let (answer, _) =
                self.solve_group(problem, &group.plan, goal, || budget.at_most(share));
            slow.extend(
                (answer.stopped() == Some(Stopped::OutOfTime)).then_some((index, Some(share))),
            );
            if answer.list().len() >= group.answer.list().len() {
                group.answer = answer;
            }
            if !had_verdict || group.verdict() == Verdict::Unknown {
                report.work.time = started.elapsed();
            }
            report.work.mappings_compiled = self.compiled.len();
            report.compiled.clone_from(&self.compiled);
        }
        let large = report
            .groups
            .iter()
            .filter(|group| group.plan.entries.len() >= Foresight::FEWEST_MAPPINGS);
        large
            .filter_map(|group| group.answer.outcome())
            .for_each(|outcome| self.foresight.remember(outcome));
        self.next_revision();
        report
    }

    fn foresee(&mut self, plan: &Plan, goal: Goal, budget: &Budget) -> Option<Verdict> {
        let is_worthwhile =
            plan.entries.len() >= Foresight::FEWEST_MAPPINGS && !self.foresight.is_empty();
        if !is_worthwhile
            || self.groups.get(&(plan.content.clone(), goal, Some(Symbol::other()))).is_some()
        {
            return None;
        }
        let budget = budget.at_most(FIRST_TURN);
        let group = self.compile(plan, &budget).ok()?;
        self.foresight.verdict(&group, &mut self.cache, &budget).ok()?
    }

    pub(crate) fn next_revision(&mut self) {
        self.mappings.next_revision();
        self.pins.next_revision();
        self.groups.next_revision();
        self.cache.next_revision();
    }

    /// The answer for one group, and whether it had to be worked out. Only that asks for a budget.
    ///
    /// The group is first solved as if the file had a target symbol that the group lacks, so that new
    /// symbols elsewhere invalidate nothing. Only a solution with an idle view can depend on that.
    pub(crate) fn solve_group(
        &mut self,
        problem: &Problem,
        plan: &Plan,
        goal: Goal,
        budget: impl Fn() -> Budget,
    ) -> (Answer, bool) {
        let key = (plan.content.clone(), goal, Some(Symbol::other()));
        let (answer, is_fresh) = self.answer(plan, key, &budget);
        let is_presumptuous = answer.solutions().is_some_and(|solutions| solutions.uses_spare)
            && self
                .compile(plan, &budget())
                .is_ok_and(|group| group.within(problem.alphabet()).spare.is_none());
        if !is_presumptuous {
            return (answer, is_fresh);
        }
        let (answer, is_fresh_too) = self.answer(plan, (plan.content.clone(), goal, None), &budget);
        (answer, is_fresh || is_fresh_too)
    }

    fn answer(
        &mut self,
        plan: &Plan,
        key: GroupKey,
        budget: impl Fn() -> Budget,
    ) -> (Answer, bool) {
        let Some(outcome) = self.groups.get(&key) else {
            return (self.work_out(plan, key, &budget()), true);
        };
        // They are still in use, and the next edit to this group will want them.
        plan.content.mappings.iter().for_each(|paths| _ = self.mappings.get(paths));
        (Answer::Known(outcome), false)
    }

    fn work_out(&mut self, plan: &Plan, key: GroupKey, budget: &Budget) -> Answer {
        let (_, goal, spare) = key.clone();
        let outcome = self.compile(plan, budget).and_then(|group| {
            synthesis::solve(&Group { spare, ..group }, goal, &mut self.cache, &mut (), budget)
        });
        let outcome = match outcome {
            Ok(outcome) => Arc::new(outcome),
            Err(stopped) => return Answer::Unknown(stopped),
        };
        // What the clock or the user cut short is not the group's answer, only this run's.
        let answer = Answer::Known(Arc::clone(&outcome));
        if !matches!(answer.stopped(), Some(Stopped::OutOfTime | Stopped::Cancelled)) {
            let bytes =
                256 * (plan.content.symbols.len() + plan.entries.len()) * answer.list().len();
            self.groups.insert(key, outcome, bytes);
        }
        answer
    }

    pub(crate) fn compile(&mut self, plan: &Plan, budget: &Budget) -> Result<Group, Stopped> {
        let content = &plan.content;
        let mappings = plan
            .entries
            .iter()
            .zip(&content.mappings)
            .map(|(&id, paths)| self.mapping(id, paths, budget));
        let mappings = mappings.collect::<Result<_, _>>()?;
        let pins =
            content.pins.iter().map(|(symbol, path)| Ok((symbol.clone(), self.pin(path, budget)?)));
        Ok(Group {
            mappings,
            symbols: content.symbols.clone(),
            pins: pins.collect::<Result<_, _>>()?,
            setting: content.setting,
            spare: Some(Symbol::other()),
        })
    }

    fn mapping(
        &mut self,
        id: EntryId,
        paths: &(Shared<Path>, Shared<Path>),
        budget: &Budget,
    ) -> Result<Mapping, Stopped> {
        if let Some(mapping) = self.mappings.get(paths) {
            return Ok(mapping);
        }
        let mapping = Mapping::compile(paths.0.clone(), paths.1.clone(), budget)?;
        self.compiled.push(id);
        let bytes = mapping.source.nfa.bytes() + mapping.target.nfa.bytes();
        Ok(self.mappings.insert(paths.clone(), mapping, bytes))
    }

    fn pin(&mut self, path: &Shared<Path>, budget: &Budget) -> Result<View, Stopped> {
        if let Some(view) = self.pins.get(path) {
            return Ok(view);
        }
        let view = View::compile(path.clone(), budget)?;
        let bytes = view.nfa.bytes();
        Ok(self.pins.insert(path.clone(), view, bytes))
    }

    /// Grades the pins together with `views`, on these mappings, whose symbols they must cover.
    pub(crate) fn grade(
        &mut self,
        problem: &Problem,
        entries: Vec<EntryId>,
        views: &Views,
        budget: &Budget,
    ) -> Result<Graded, Stopped> {
        let mut views = views.clone();
        let mut mappings = Vec::new();
        for &id in &entries {
            let entry = problem.entry(id);
            let (source, target) = entry.paths().expect("only active mappings are graded");
            mappings.push(self.mapping(id, &(source.clone(), target.clone()), budget)?);
            for (symbol, pin) in
                entry.source_symbols().filter_map(|symbol| problem.pins.get_key_value(symbol))
            {
                if !views.contains_key(symbol) {
                    views.insert(symbol.clone(), self.pin(&pin.path, budget)?);
                }
            }
        }
        let grade = synthesis::grade(
            &mappings,
            &views,
            problem.setting,
            problem.alphabet(),
            &mut self.cache,
            budget,
        );
        Ok(Graded { grade, entries })
    }
}
