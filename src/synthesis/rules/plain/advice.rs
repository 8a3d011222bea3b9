//! Whether a larger view is worth advising.

use super::growth::Growth;
use super::notes::Note;
use super::search::Searcher;
use super::shape::Shape;
use super::simplify::Simplifier;
use super::task::Task;
use crate::support::{Budget, Stopped};
use crate::syntax::{Atom, Rule};
use crate::synthesis::rules::{Domains, Drafts, Space};
use crate::synthesis::{Example, Finding, Fit, Flaw, Group, SymbolId};

/// Looks for ways in which sound views can grow, and stay what a person would write.
pub(in crate::synthesis::rules) struct Adviser<'a> {
    task: Task<'a>,
    views: &'a Drafts,
}

impl<'a> Adviser<'a> {
    pub(in crate::synthesis::rules) fn new(
        space: &'a Space<'a>,
        views: &'a Drafts,
        budget: &'a Budget,
    ) -> Self {
        Self { task: Task::new(space, budget), views }
    }

    /// How the symbol's view can grow: plainly if it can. `known` is a larger rule that was found in
    /// another way.
    pub(in crate::synthesis::rules) fn finding(
        &self,
        symbol: SymbolId,
        known: Option<Rule>,
    ) -> Result<Option<Finding>, Stopped> {
        let (task, all) = (&self.task, self.task.group.mapping_ids().collect::<Vec<_>>());
        let step = |growth| Simplifier::new(task, &all, self.views.clone()).grow(symbol, growth);
        let rule = match known {
            Some(rule) if self.flaw(symbol, &rule).is_none() => Some(rule),
            Some(rule) => step(Growth::Plain)?.or(Some(rule)),
            None if task.group.is_unconstrained() => None,
            None => {
                step(Growth::Plain)?.map_or_else(|| step(Growth::Any), |rule| Ok(Some(rule)))?
            }
        };
        let name = task.group.symbol(symbol).clone();
        Ok(rule.map(|rule| match self.flaw(symbol, &rule) {
            None => Finding::CanGrow(name, Example::Database(rule.tidied())),
            Some(flaw) => Finding::GrowsOnlyBadly(name, rule.tidied(), flaw),
        }))
    }

    /// Whether it is certain that no view can grow, though only small steps were tried.
    pub(in crate::synthesis::rules) fn is_surely_maximal(&self) -> Result<bool, Stopped> {
        let exact = Searcher::new(&self.task)?.exact_mappings(self.views)?;
        let fit = |id| if exact.contains(&id) { Fit::Exact } else { Fit::Undecided };
        self.task.is_each_view_a_target(
            self.views,
            &self.task.group.mapping_ids().map(fit).collect::<Vec<_>>(),
        )
    }

    pub(in crate::synthesis::rules) fn broken_keys(&self) -> Result<Vec<Finding>, Stopped> {
        let finding = |note| {
            let Note::BreaksKey(symbol, key) = note else { return None };
            let line = self.task.group.tables.get(&symbol)?.key_line(&key);
            Some(Finding::BreaksKey(symbol, line))
        };
        Ok(self.task.notes(self.views)?.into_iter().filter_map(finding).collect())
    }

    /// What the rule does that the graded views do not.
    fn flaw(&self, symbol: SymbolId, rule: &Rule) -> Option<Flaw> {
        let (task, group) = (&self.task, self.task.group);
        let view = |id| (group.symbol(id).clone(), task.space.written(id, &self.views[id]).into());
        let as_written = Group { pins: group.symbol_ids().map(view).collect(), ..group.clone() };
        if Domains::of(&as_written).mislink([(group.symbol(symbol), rule)]).is_some() {
            return Some(Flaw::Mistyped);
        }
        let shape = |rule| Shape::of(rule, task.used.columns(symbol));
        let old = self.views[symbol].iter().map(shape).reduce(|one, other| one.worst(&other))?;
        let new = shape(rule);
        if new.unbound > old.unbound {
            return Some(Flaw::Unsafe);
        }
        if !new.is_as_plain_as(&old) {
            return Some(Flaw::CrossProduct);
        }
        let count = |rule: &Rule, atom: &Atom| {
            rule.body.iter().filter(|own| own.relation == atom.relation).count()
        };
        let is_split = |atom: &Atom| {
            self.views[symbol].iter().all(|old| (1..count(rule, atom)).contains(&count(old, atom)))
        };
        rule.body.iter().any(is_split).then_some(Flaw::SplitRow)
    }
}
