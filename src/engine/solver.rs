//! Compiles each mapping once and solves each group once.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::grouping::Content;
use super::{Answer, EntryId, GroupReport, Plan, Problem, Report, Work, plans};
use crate::support::{Budget, Memo, Shared, Stopped};
use crate::syntax::{Path, Symbol};
use crate::synthesis::{self, Cache, Goal, Grade, Group, Mapping, Outcome, Solution, View, Views};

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
        let groups = plans(problem).into_iter().map(|plan| {
            let (answer, is_fresh) =
                self.solve_group(problem, &plan, goal, || budget.at_most(FIRST_TURN));
            GroupReport { problem: Arc::clone(problem), plan, answer, is_fresh }
        });
        let mut report = Report {
            groups: groups.collect(),
            problem: Arc::clone(problem),
            work: Work::default(),
            compiled: Vec::new(),
        };

        let slow: Vec<_> = (0..report.groups.len())
            .filter(|&index| report.groups[index].answer.ran_out_of_time())
            .collect();
        for &index in &slow {
            let answer = &mut report.groups[index].answer;
            *answer = answer.outcome().cloned().map_or(Answer::Pending, Answer::Known);
        }
        for (done, &index) in slow.iter().enumerate() {
            self.count_work(&mut report, started);
            progress(&report);
            let share = budget.time_left() / u32::try_from(slow.len() - done).unwrap_or(u32::MAX);
            let group = &mut report.groups[index];
            let (answer, _) =
                self.solve_group(problem, &group.plan, goal, || budget.at_most(share));
            if answer.solution_count() >= group.answer.solution_count() {
                group.answer = answer;
            }
        }
        self.count_work(&mut report, started);
        self.next_revision();
        report
    }

    fn count_work(&self, report: &mut Report, started: Instant) {
        report.compiled.clone_from(&self.compiled);
        report.work = Work {
            mappings_compiled: self.compiled.len(),
            groups_solved: report.groups.iter().filter(|group| group.is_fresh).count(),
            time: started.elapsed(),
        };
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
        let is_presumptuous = answer.list().iter().any(Solution::uses_spare)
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
                256 * (plan.content.symbols.len() + plan.entries.len()) * answer.solution_count();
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
