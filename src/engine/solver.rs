//! Compiles each mapping once and solves each group once.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use fixedbitset::FixedBitSet;

use super::foresight::Foresight;
use super::{
    Answer, Entry, EntryId, GroupReport, Plan, Problem, Report, Verdict, Work, parallel, plans,
};
use crate::support::{Budget, Memo, Shared, Stopped};
use crate::syntax::Symbol;
use crate::synthesis::{self, Goal, Grade, Group, Outcome, Solvers, Views};

/// Every group gets this long before any gets longer, so that a hard one hides no other's answer.
const FIRST_TURN: Duration = Duration::from_millis(100);

/// A group, what is asked of it, and its spare symbol.
type GroupKey = (Shared<Group>, Goal, Option<Symbol>);

#[derive(Debug, Default)]
pub(crate) struct Solver {
    groups: Memo<GroupKey, Arc<Outcome>>,
    pub solvers: Solvers,
    foresight: Foresight,
    /// The mappings that this solve has compiled.
    compiled: Vec<EntryId>,
    /// When the group that was last taken up turned out to have views, if they still had to grow.
    decided: Option<Instant>,
}

impl Report {
    /// Takes a later answer for a group, unless it has fewer solutions than the one before. Its
    /// verdict was known after `time`.
    fn take(&mut self, index: usize, answer: Answer, time: Duration) {
        let group = &mut self.groups[index];
        let had_verdict = group.verdict() != Verdict::Unknown;
        if answer.list().len() >= group.answer.list().len() {
            group.answer = answer;
        }
        if !had_verdict || group.verdict() == Verdict::Unknown {
            self.work.time = time;
        }
    }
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
        // Once the time is up, the groups that are left end all at once.
        let mut progress = |report: &Report| {
            if budget.check().is_ok() {
                progress(report)
            }
        };
        self.compiled.clear();
        let mut slow = Vec::new();
        let groups = plans(problem).into_iter().enumerate().map(|(index, plan)| {
            self.decided = None;
            let (mut answer, is_fresh) = match self.foresee(&plan, goal, budget) {
                Some(verdict) => (Answer::Pending(verdict), true),
                None => self.solve_group(problem, &plan, goal, || budget.at_most(FIRST_TURN)),
            };
            if let Answer::Unknown(Stopped::OutOfTime) = answer {
                answer =
                    Answer::Pending(self.decided.map_or(Verdict::Unknown, |_| Verdict::Exists));
            }
            if matches!(answer, Answer::Pending(_)) || answer.stopped() == Some(Stopped::OutOfTime)
            {
                slow.push(index);
            }
            GroupReport { problem: Arc::clone(problem), plan, answer, is_fresh }
        });
        let groups: Vec<_> = groups.collect();
        let groups_solved = groups.iter().filter(|group| group.is_fresh).count();
        let time = self.time_to_verdict(groups.last().map(|group| &group.answer), started);
        let work = Work { mappings_compiled: self.compiled.len(), groups_solved, time };
        let mut report =
            Report { groups, problem: Arc::clone(problem), work, compiled: self.compiled.clone() };

        // The slow groups share the time that is left. One that runs out goes again if others leave more.
        let mut slow: VecDeque<_> =
            slow.into_iter().map(|index| (index, None::<Duration>)).collect();
        // A group whose verdict was foreseen is quicker here, where its tables are.
        let hard = slow.iter().map(|(index, _)| (*index, &report.groups[*index]));
        let hard = hard.filter(|(_, group)| {
            !matches!(group.answer, Answer::Pending(Verdict::Exists | Verdict::None))
        });
        let hard: Vec<_> = hard.map(|(index, group)| (index, group.plan.clone())).collect();
        if hard.len() > 1 {
            progress(&report);
        }
        let (mut has_had_turn, mut again) =
            (FixedBitSet::with_capacity(report.groups.len()), Vec::new());
        let helpers = parallel::solve(problem, &hard, goal, budget, |(index, answer, share)| {
            has_had_turn.insert(index);
            again.extend(
                (answer.stopped() == Some(Stopped::OutOfTime)).then_some((index, Some(share))),
            );
            report.take(index, answer, started.elapsed());
            progress(&report);
        });
        helpers.into_iter().for_each(|helper| self.groups.absorb(helper.groups));
        slow.retain(|(index, _)| !has_had_turn[*index]);
        slow.extend(again);
        while let Some((index, last_share)) = slow.pop_front() {
            // Those that wait for their first turn are in front.
            let rivals = if last_share.is_some() {
                slow.len()
            } else {
                slow.partition_point(|(_, last)| last.is_none())
            };
            let share = budget.time_left() / u32::try_from(rivals + 1).unwrap_or(u32::MAX);
            if last_share.is_some_and(|last| share <= last) {
                continue;
            }
            progress(&report);
            let (answer, _) = self
                .solve_group(problem, &report.groups[index].plan, goal, || budget.at_most(share));
            slow.extend(
                (answer.stopped() == Some(Stopped::OutOfTime)).then_some((index, Some(share))),
            );
            let time = self.time_to_verdict(Some(&answer), started);
            report.take(index, answer, time);
        }
        report.work.mappings_compiled = self.compiled.len();
        report.compiled.clone_from(&self.compiled);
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

    /// `answer` is that of the group that was last taken up.
    fn time_to_verdict(&mut self, answer: Option<&Answer>, started: Instant) -> Duration {
        let decided = self.decided.take().filter(|_| !matches!(answer, Some(Answer::Unknown(_))));
        decided.unwrap_or_else(Instant::now).saturating_duration_since(started)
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
        self.compile(plan, &budget).ok()?;
        self.foresight.verdict(&plan.content, &mut self.solvers, &budget).ok()?
    }

    pub(crate) fn next_revision(&mut self) {
        self.groups.next_revision();
        self.solvers.next_revision();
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
                .solvers
                .within(&plan.content, problem.letters(), &budget())
                .is_ok_and(|group| group.spare.is_none());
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
        plan.content.mappings.iter().for_each(|mapping| {
            _ = self.solvers.has_compiled(mapping, plan.content.setting.language)
        });
        (Answer::Known(outcome), false)
    }

    fn work_out(&mut self, plan: &Plan, key: GroupKey, budget: &Budget) -> Answer {
        let (_, goal, spare) = key.clone();
        let outcome = self.compile(plan, budget).and_then(|()| {
            let group = Group { spare, ..Group::clone(&plan.content) };
            self.solvers.solve_timed(&group, goal, &mut self.decided, budget)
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

    fn compile(&mut self, plan: &Plan, budget: &Budget) -> Result<(), Stopped> {
        for (&id, mapping) in plan.entries.iter().zip(&plan.content.mappings) {
            if !self.solvers.has_compiled(mapping, plan.content.setting.language) {
                self.solvers.compile(mapping, plan.content.setting.language, budget)?;
                self.compiled.push(id);
            }
        }
        Ok(())
    }

    /// Grades the pins together with `views`, on these mappings, whose symbols they must cover.
    pub(crate) fn grade(
        &mut self,
        problem: &Problem,
        entries: &[EntryId],
        views: &Views,
        budget: &Budget,
    ) -> Grade {
        let entries = entries.iter().map(|&id| problem.entry(id));
        let view = |symbol: &Symbol| {
            let view = views.get(symbol).or_else(|| Some(&problem.pins.get(symbol)?.query))?;
            Some((symbol.clone(), view.clone()))
        };
        let views: Views =
            entries.clone().flat_map(Entry::source_symbols).filter_map(view).collect();
        let (mappings, symbols) =
            (entries.filter_map(Entry::mapping).collect(), views.keys().cloned().collect());
        let group = Group::new(mappings, symbols, Views::new(), problem.setting)
            .over(|| problem.alphabet().clone());
        synthesis::grade(&group, &views, problem.letters(), &mut self.solvers, budget)
    }
}
