//! Shares the time among the groups of a problem, so that a hard one hides no other's answer.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::foresight::Foresight;
use super::solver::Attempt;
use super::{Answer, GroupReport, Plan, Problem, Report, Solver, Verdict, Work, parallel, plans};
use crate::support::{Budget, Stopped};
use crate::synthesis::{Goal, Outcome};

/// Every group gets this long before any gets longer.
const FIRST_TURN: Duration = Duration::from_millis(100);

struct Schedule<'a, P> {
    report: Report,
    goal: Goal,
    budget: &'a Budget,
    started: Instant,
    progress: P,
    /// The groups that have had only their first turn, and need more.
    slow: VecDeque<usize>,
    /// Those that ran out of a share of the time, each with that share.
    unfinished: VecDeque<(usize, Duration)>,
}

impl Solver {
    /// Calls `progress` with the answers so far, whenever a slow group is about to be taken up.
    pub(crate) fn solve(
        &mut self,
        problem: &Arc<Problem>,
        goal: Goal,
        budget: &Budget,
        progress: impl FnMut(&Report),
    ) -> Report {
        let report = Report {
            groups: Vec::new(),
            problem: Arc::clone(problem),
            style: goal.style,
            work: Work::default(),
            compiled: Vec::new(),
        };
        let (slow, unfinished) = Default::default();
        let mut schedule =
            Schedule { report, goal, budget, started: Instant::now(), progress, slow, unfinished };
        self.compiled.clear();
        plans(problem).into_iter().for_each(|plan| schedule.first_turn(plan, self));
        schedule.count_work(self);
        schedule.side_by_side(self);
        schedule.one_by_one(self);
        schedule.count_work(self);

        let groups = schedule.report.groups.iter();
        let large = groups.filter(|group| group.plan.entries.len() >= Foresight::FEWEST_MAPPINGS);
        large
            .filter_map(|group| group.answer.outcome())
            .for_each(|outcome| self.foresight.remember(outcome));
        self.next_revision();
        schedule.report
    }
}

impl<P: FnMut(&Report)> Schedule<'_, P> {
    fn first_turn(&mut self, plan: Plan, solver: &mut Solver) {
        let (problem, turn) =
            (Arc::clone(&self.report.problem), || self.budget.at_most(FIRST_TURN));
        let mut attempt = match solver.foresee(&plan, self.goal, turn) {
            Some(verdict) => Attempt::of(Answer::Pending(verdict)),
            None => solver.solve_group(&problem, &plan, self.goal, turn),
        };
        if let Answer::Unknown(Stopped::OutOfTime) = attempt.answer {
            attempt.answer =
                Answer::Pending(attempt.decided.map_or(Verdict::Unknown, |_| Verdict::Exists));
        }
        self.note_time(&attempt);
        let Attempt { answer, is_fresh, .. } = attempt;
        if matches!(answer, Answer::Pending(_)) || answer.stopped() == Some(Stopped::OutOfTime) {
            self.slow.push_back(self.report.groups.len());
        }
        self.report.groups.push(GroupReport { problem, plan, answer, is_fresh });
    }

    fn side_by_side(&mut self, solver: &mut Solver) {
        // A group whose verdict is known already is quicker on this thread, where its tables are.
        let is_hard = |index: &usize| {
            !matches!(
                self.report.groups[*index].answer,
                Answer::Pending(Verdict::Exists | Verdict::None)
            )
        };
        let (hard, easy): (VecDeque<_>, _) = self.slow.iter().copied().partition(is_hard);
        if hard.len() < 2 {
            return;
        }
        let plans: Vec<_> =
            hard.iter().map(|index| self.report.groups[*index].plan.clone()).collect();
        let (problem, mut has_had_turn) =
            (Arc::clone(&self.report.problem), vec![false; hard.len()]);
        self.tell();
        let helpers = parallel::solve(&problem, &plans, self.goal, self.budget, |turn| {
            has_had_turn[turn.plan] = true;
            self.take(hard[turn.plan], turn.attempt, turn.share);
            self.tell();
        });
        helpers.into_iter().for_each(|helper| solver.absorb(helper));
        let left = hard.iter().zip(has_had_turn).filter(|(_, has_had_turn)| !has_had_turn);
        self.slow = easy.into_iter().chain(left.map(|(index, _)| *index)).collect();
    }

    /// The groups share the time that is left. One that runs out goes again if the others leave it
    /// more.
    fn one_by_one(&mut self, solver: &mut Solver) {
        let share_among = |budget: &Budget, rivals: usize| {
            budget.time_left() / u32::try_from(rivals + 1).unwrap_or(u32::MAX)
        };
        while let Some(index) = self.slow.pop_front() {
            self.later_turn(index, share_among(self.budget, self.slow.len()), solver);
        }
        while let Some((index, last_share)) = self.unfinished.pop_front() {
            let share = share_among(self.budget, self.unfinished.len());
            if share > last_share {
                self.later_turn(index, share, solver);
            }
        }
    }

    fn later_turn(&mut self, index: usize, share: Duration, solver: &mut Solver) {
        self.tell();
        let Report { problem, groups, .. } = &self.report;
        let attempt = solver
            .solve_group(problem, &groups[index].plan, self.goal, || self.budget.at_most(share));
        self.take(index, attempt, share);
    }

    /// Takes a later answer for a group, unless it has fewer solutions than the one before.
    fn take(&mut self, index: usize, mut attempt: Attempt, share: Duration) {
        let old = &self.report.groups[index];
        // A foreseen "no" stands by itself. A foreseen "yes" does not, since it has no views to
        // show.
        if let (Answer::Pending(Verdict::None), Answer::Unknown(_)) = (&old.answer, &attempt.answer)
        {
            attempt.answer = Answer::Known(Arc::new(Outcome::None));
        }
        if attempt.answer.stopped() == Some(Stopped::OutOfTime) {
            self.unfinished.push_back((index, share));
        }
        if attempt.answer.list().len() >= old.answer.list().len() {
            if old.verdict() == Verdict::Unknown || matches!(attempt.answer, Answer::Unknown(_)) {
                self.note_time(&attempt);
            }
            self.report.groups[index].answer = attempt.answer;
        }
    }

    fn note_time(&mut self, attempt: &Attempt) {
        let decided = attempt.decided.filter(|_| !matches!(attempt.answer, Answer::Unknown(_)));
        let time = decided.unwrap_or_else(Instant::now).saturating_duration_since(self.started);
        self.report.work.time = self.report.work.time.max(time);
    }

    fn count_work(&mut self, solver: &Solver) {
        let Report { groups, work, compiled, .. } = &mut self.report;
        work.groups_solved = groups.iter().filter(|group| group.is_fresh).count();
        work.mappings_compiled = solver.compiled.len();
        compiled.clone_from(&solver.compiled);
    }

    /// Once the time is up, the groups that are left end all at once, and need no telling.
    fn tell(&mut self) {
        if self.budget.check().is_ok() {
            (self.progress)(&self.report);
        }
    }
}
