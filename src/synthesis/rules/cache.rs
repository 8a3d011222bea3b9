//! The parts of a solve that depend on one mapping only, keyed by content.

use std::cmp::Reverse;
use std::sync::Arc;

use super::union;
use crate::relational::{
    Database, answers, choices, counterexample, irredundant, is_within, unfold,
};
use crate::support::{Budget, Memo, Stopped, try_any};
use crate::syntax::{Atom, BLANK, Query, Rule};
use crate::synthesis::{Breach, Check, Example, Fit, Mapping, Views};

#[derive(Debug, Default)]
pub(crate) struct Cache {
    targets: Memo<Mapping, Arc<[Target]>>,
    /// By a mapping and the view of each atom of its source.
    checks: Memo<(Mapping, Vec<Option<Query>>), Check>,
}

/// The core of a rule of a target, which no other of its rules contains.
#[derive(Debug)]
pub(crate) struct Target {
    pub rule: Rule,
    pub database: Database,
    /// Its atoms, in the order in which they are placed.
    pub order: Vec<usize>,
}

impl Cache {
    pub(crate) fn next_revision(&mut self) {
        self.targets.next_revision();
        self.checks.next_revision();
    }

    pub(in crate::synthesis) fn has_compiled(&mut self, mapping: &Mapping) -> bool {
        self.targets.get(mapping).is_some()
    }

    pub(crate) fn targets(
        &mut self,
        mapping: &Mapping,
        budget: &Budget,
    ) -> Result<Arc<[Target]>, Stopped> {
        if let Some(targets) = self.targets.get(mapping) {
            return Ok(targets);
        }
        let target = |rule: Rule| {
            let mut rule = rule.tidied();
            // A source atom needs some value to stand on, even beside the body `true`.
            if rule.names.is_empty() {
                rule.add_variable(BLANK);
            }
            Ok(Target { database: Database::of(&rule), order: outwards(&rule, budget)?, rule })
        };
        let rules = irredundant(&union(&mapping.target).rules, budget)?;
        let bytes = 256 * rules.iter().map(|rule| rule.body.len()).sum::<usize>();
        let targets = rules.into_iter().map(target).collect::<Result<_, _>>()?;
        Ok(self.targets.insert(mapping.clone(), targets, bytes))
    }

    /// Remembered unless it left exactness open.
    pub(crate) fn check(
        &mut self,
        mapping: &Mapping,
        views: &Views,
        budget: &Budget,
    ) -> Result<Check, Stopped> {
        let used = union(&mapping.source).atoms().map(|atom| views.get(&atom.relation).cloned());
        let key = (mapping.clone(), used.collect());
        if let Some(check) = self.checks.get(&key) {
            return Ok(check);
        }
        Ok(match check(mapping, views, budget)? {
            open @ Check::Sound(Fit::Undecided) => open,
            check => self.checks.insert(key, check, 0),
        })
    }
}

/// Judges views by plain unfolding and containment, on the queries as they are written.
fn check(mapping: &Mapping, views: &Views, budget: &Budget) -> Result<Check, Stopped> {
    let [source, target] = [&mapping.source, &mapping.target].map(|side| &union(side).rules);
    let view = |atom: &Atom| views.get(&atom.relation).map(|view| &union(view).rules[..]);
    let mut is_empty = true;
    for rule in source {
        for choice in choices(rule, view) {
            budget.check()?;
            let Some(unfolded) = unfold(rule, &choice) else { continue };
            is_empty = false;
            if !is_within(&unfolded.rule, target, budget)? {
                return Ok(Check::Unsound(Breach::Database(counterexample(
                    &unfolded.rule,
                    budget,
                ))));
            }
        }
    }
    if is_empty {
        return Ok(Check::Empty);
    }
    for wanted in target {
        let database = Database::of(wanted);
        match try_any(source, |rule| answers(rule, view, &database, budget)) {
            Ok(true) => {}
            Ok(false) => {
                let missed = Example::Database(counterexample(wanted, budget));
                return Ok(Check::Sound(Fit::Misses(missed)));
            }
            Err(_) => return Ok(Check::Sound(Fit::Undecided)),
        }
    }
    Ok(Check::Sound(Fit::Exact))
}

/// The rule's atoms from its head outwards, so that few variables are ever half dealt with.
pub(super) fn outwards(rule: &Rule, budget: &Budget) -> Result<Vec<usize>, Stopped> {
    let mut is_seen = vec![false; rule.names.len()];
    rule.head.iter().filter_map(|term| term.variable()).for_each(|own| is_seen[own.index()] = true);
    let (mut order, mut rest) = (Vec::new(), (0..rule.body.len()).collect::<Vec<_>>());
    loop {
        budget.check()?;
        let is_joined = |atom: usize| rule.body[atom].variables().any(|own| is_seen[own.index()]);
        let next = (0..rest.len()).min_by_key(|&at| Reverse(is_joined(rest[at])));
        let Some(atom) = next.map(|at| rest.remove(at)) else { return Ok(order) };
        rule.body[atom].variables().for_each(|own| is_seen[own.index()] = true);
        order.push(atom);
    }
}
