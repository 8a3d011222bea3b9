//! Compiles each mapping once and solves each group once.

use std::sync::Arc;
use std::time::Instant;

use super::foresight::Foresight;
use super::{Answer, Entry, EntryId, Plan, Problem, Verdict};
use crate::support::{Budget, Memo, Shared, Stopped};
use crate::syntax::Symbol;
use crate::synthesis::{self, Goal, Grade, Group, Outcome, Solvers, Views};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct GroupKey {
    group: Shared<Group>,
    goal: Goal,
    spare: Option<Symbol>,
}

impl GroupKey {
    fn with_spare(plan: &Plan, goal: Goal) -> Self {
        Self { group: plan.content.clone(), goal, spare: Some(Symbol::other()) }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Solver {
    groups: Memo<GroupKey, Arc<Outcome>>,
    pub solvers: Solvers,
    pub(super) foresight: Foresight,
    /// The mappings that this solve has compiled.
    pub(super) compiled: Vec<EntryId>,
}

/// What one turn at a group comes to.
pub(crate) struct Attempt {
    pub answer: Answer,
    /// It was worked out, and not taken from the cache.
    pub is_fresh: bool,
    /// When the group turned out to have views, if they then still had to grow.
    pub decided: Option<Instant>,
}

impl Attempt {
    pub(super) fn of(answer: Answer) -> Self {
        Self { answer, is_fresh: true, decided: None }
    }
}

impl Solver {
    /// The verdict on a large group that is not in the cache, if its old views tell.
    pub(super) fn foresee(
        &mut self,
        plan: &Plan,
        goal: Goal,
        budget: impl Fn() -> Budget,
    ) -> Option<Verdict> {
        let is_worthwhile =
            plan.entries.len() >= Foresight::FEWEST_MAPPINGS && !self.foresight.is_empty();
        if !is_worthwhile || self.groups.get(&GroupKey::with_spare(plan, goal)).is_some() {
            return None;
        }
        let budget = budget();
        self.compile(plan, &budget).ok()?;
        self.foresight.verdict(&plan.content, &mut self.solvers, &budget).ok()?
    }

    /// Takes over the answers of a solver that ran on another thread.
    pub(super) fn absorb(&mut self, other: Self) {
        self.groups.absorb(other.groups);
    }

    pub(crate) fn next_revision(&mut self) {
        self.groups.next_revision();
        self.solvers.next_revision();
    }

    /// The answer for one group. Only one that has to be worked out asks for a budget.
    ///
    /// The group is first solved as if the file had a target symbol that the group lacks, so that
    /// new symbols elsewhere invalidate nothing. Only a solution with an idle view can depend on
    /// that.
    pub(crate) fn solve_group(
        &mut self,
        problem: &Problem,
        plan: &Plan,
        goal: Goal,
        budget: impl Fn() -> Budget,
    ) -> Attempt {
        let key = GroupKey::with_spare(plan, goal);
        let first = self.answer(plan, key.clone(), &budget);
        if !first.answer.solutions().is_some_and(|solutions| solutions.uses_spare) {
            return first;
        }
        match self.solvers.within(&plan.content, problem.letters(), &budget()) {
            Ok(group) if group.spare.is_some() => first,
            Ok(_) => {
                let second = self.answer(plan, GroupKey { spare: None, ..key }, &budget);
                Attempt { is_fresh: first.is_fresh || second.is_fresh, ..second }
            }
            Err(stopped) => Attempt::of(Answer::Unknown(stopped)),
        }
    }

    fn answer(&mut self, plan: &Plan, key: GroupKey, budget: impl Fn() -> Budget) -> Attempt {
        let Some(outcome) = self.groups.get(&key) else {
            return self.work_out(plan, key, &budget());
        };
        // They are still in use, and the next edit to this group will want them.
        for mapping in &plan.content.mappings {
            self.solvers.has_compiled(mapping, plan.content.setting.language);
        }
        Attempt { is_fresh: false, ..Attempt::of(Answer::Known(outcome)) }
    }

    fn work_out(&mut self, plan: &Plan, key: GroupKey, budget: &Budget) -> Attempt {
        let (group, mut decided) =
            (Group { spare: key.spare.clone(), ..Group::clone(&plan.content) }, None);
        let outcome = self
            .compile(plan, budget)
            .and_then(|()| self.solvers.solve_timed(&group, key.goal, &mut decided, budget));
        let answer = outcome.map(Arc::new).map_or_else(Answer::Unknown, Answer::Known);
        // What the clock, the user or another thread's memory cut short is only this run's answer.
        let is_lasting = match answer.stopped() {
            Some(Stopped::OutOfTime | Stopped::Cancelled) => false,
            Some(_) => !budget.has_overgrown(),
            None => true,
        };
        if let Some(outcome) = answer.outcome().filter(|_| is_lasting) {
            let bytes =
                256 * (plan.content.symbols.len() + plan.entries.len()) * answer.list().len();
            self.groups.insert(key, Arc::clone(outcome), bytes);
        }
        Attempt { decided, ..Attempt::of(answer) }
    }

    fn compile(&mut self, plan: &Plan, budget: &Budget) -> Result<(), Stopped> {
        for (&id, mapping) in plan.entries.iter().zip(&plan.content.mappings) {
            budget.check()?;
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
        let (ids, entries) = (entries, entries.iter().map(|&id| problem.entry(id)));
        let view = |symbol: &Symbol| {
            let view = views.get(symbol).or_else(|| Some(&problem.pins.get(symbol)?.query))?;
            Some((symbol.clone(), view.clone()))
        };
        let views: Views =
            entries.clone().flat_map(Entry::source_symbols).filter_map(view).collect();
        let (mappings, symbols) =
            (entries.filter_map(Entry::mapping).collect(), views.keys().cloned().collect());
        let tables = problem.tables_of(ids, &views);
        let group = Group::new(mappings, symbols, Views::new(), problem.setting, tables)
            .over(|| problem.alphabet().clone());
        synthesis::grade(&group, &views, problem.letters(), &mut self.solvers, budget)
    }
}
