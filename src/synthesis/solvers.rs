//! Hands each question to the solver for its language.

use std::time::Instant;

use super::{Check, Fit, Goal, Group, Mapping, Method, Outcome, Style, Views, paths, rules};
use crate::support::{Budget, Stopped};
use crate::syntax::{Mode, Symbol, ViewLanguage};

/// The solvers, with what they keep from one question to the next.
#[derive(Debug, Default)]
pub(crate) struct Solvers {
    pub paths: paths::Cache,
    pub rules: rules::Cache,
}

impl Solvers {
    pub(crate) fn next_revision(&mut self) {
        self.paths.next_revision();
        self.rules.next_revision();
    }

    /// Whether the mapping has been compiled. If so, it counts as still in use.
    pub(crate) fn has_compiled(&mut self, mapping: &Mapping, language: ViewLanguage) -> bool {
        if language.is_relational() {
            self.rules.has_compiled(mapping)
        } else {
            self.paths.has_compiled(mapping)
        }
    }

    pub(crate) fn compile(
        &mut self,
        mapping: &Mapping,
        language: ViewLanguage,
        budget: &Budget,
    ) -> Result<(), Stopped> {
        if language.is_relational() {
            return self.rules.targets(mapping, budget).map(drop);
        }
        self.paths.mapping(mapping, budget).map(drop)
    }

    pub(crate) fn solve(
        &mut self,
        group: &Group,
        goal: Goal,
        budget: &Budget,
    ) -> Result<Outcome, Stopped> {
        if group.setting.language.is_relational() {
            return rules::solve(group, goal, &mut self.rules, &mut (), budget);
        }
        self.solve_timed(group, goal, &mut None, budget)
    }

    /// The answer that a user is shown, which also says whether maximal views are typed. Sets
    /// `decided` if views are known to exist before they have grown.
    pub(crate) fn solve_timed(
        &mut self,
        group: &Group,
        goal: Goal,
        decided: &mut Option<Instant>,
        budget: &Budget,
    ) -> Result<Outcome, Stopped> {
        if group.setting.language.is_relational() {
            let mut outcome = self.solve(group, goal, budget)?;
            if let Outcome::Exists(solutions) = &mut outcome
                && goal.style == Style::Maximal
                && group.is_unconstrained()
            {
                rules::annotate(group, solutions, &mut self.rules, budget)?;
            }
            return Ok(outcome);
        }
        let outcome = self.solve_paths(group, goal, decided, budget)?;
        if group.constraints().is_idle() {
            return Ok(outcome);
        }
        // Without the keys, only that views are sound or exact carries over.
        let (Outcome::Exists(mut solutions), false) =
            (outcome, group.mappings.iter().any(may_be_emptied))
        else {
            return Err(Stopped::KeysOnPaths);
        };
        (solutions.is_complete, solutions.is_degenerate_only) = (false, false);
        for solution in &mut solutions.list {
            solution.is_maximal = None;
            solution
                .fits
                .iter_mut()
                .filter(|fit| **fit != Fit::Exact)
                .for_each(|fit| *fit = Fit::Undecided);
        }
        Ok(Outcome::Exists(solutions))
    }

    fn solve_paths(
        &mut self,
        group: &Group,
        goal: Goal,
        decided: &mut Option<Instant>,
        budget: &Budget,
    ) -> Result<Outcome, Stopped> {
        let group = self.paths.group(group, budget)?;
        if goal.method == Method::Auto {
            match paths::early_verdict(&group, &mut self.paths, budget) {
                Some(false) => return Ok(Outcome::None),
                Some(true) if group.setting.mode == Mode::Sound => *decided = Some(Instant::now()),
                _ => {}
            }
        }
        paths::solve(&group, goal, &mut self.paths, decided, budget)
    }

    /// The verdict alone, which needs no growing and no writing.
    pub(crate) fn has_views(&mut self, group: &Group, budget: &Budget) -> Result<bool, Stopped> {
        if group.setting.language.is_relational() {
            return rules::has_views(group, &mut self.rules, budget);
        }
        match paths::has_views(&self.paths.group(group, budget)?, &mut self.paths, budget)? {
            false if !group.constraints().is_idle() => Err(Stopped::KeysOnPaths),
            verdict => Ok(verdict),
        }
    }

    /// Like [`Self::has_views`], with `None` where no budget would be enough to tell.
    pub(crate) fn verdict(
        &mut self,
        group: &Group,
        budget: &Budget,
    ) -> Result<Option<bool>, Stopped> {
        match self.has_views(group, budget) {
            Err(
                Stopped::Inconclusive
                | Stopped::NoTypedViews
                | Stopped::EndlessChase
                | Stopped::KeysOnPaths,
            ) => Ok(None),
            verdict => verdict.map(Some),
        }
    }

    /// The same group with its spare symbol taken from the file's `alphabet`.
    pub(crate) fn within(
        &mut self,
        group: &Group,
        alphabet: &[Symbol],
        budget: &Budget,
    ) -> Result<Group, Stopped> {
        if group.setting.language.is_relational() {
            return Ok(group.clone());
        }
        Ok(Group {
            spare: self.paths.group(group, budget)?.within(alphabet).spare,
            ..group.clone()
        })
    }

    /// `views` must cover the mapping's source symbols.
    pub(crate) fn check(
        &mut self,
        mapping: &Mapping,
        views: &Views,
        group: &Group,
        budget: &Budget,
    ) -> Result<Check, Stopped> {
        if group.setting.language.is_relational() {
            return self.rules.check(mapping, views, &group.tables, budget);
        }
        let is_keyless = group.constraints().is_idle();
        let may_be_empty = !is_keyless && may_be_emptied(mapping);
        let mapping = self.paths.mapping(mapping, budget)?;
        let used =
            mapping.source.nfa.symbols().iter().filter_map(|own| views.get_key_value(&own.base()));
        let views = self.paths.views(used, budget)?;
        match self.paths.check(&mapping, &views, budget)? {
            check if is_keyless || check == Check::Empty => Ok(check),
            Check::Sound(Fit::Misses(_)) if !may_be_empty => Ok(Check::Sound(Fit::Undecided)),
            check @ Check::Sound(_) if !may_be_empty => Ok(check),
            _ => Err(Stopped::KeysOnPaths),
        }
    }
}

/// Whether a key could make two constants of the source meet.
fn may_be_emptied(mapping: &Mapping) -> bool {
    mapping.source.path_rules().constants().nth(1).is_some()
}
