//! The parts of a solve that depend on one mapping only, keyed by content.

use std::cmp::Reverse;
use std::sync::Arc;

use super::union;
use crate::relational::{
    Constraints, Database, Inclusion, answers, choices, irredundant, maps_into, unfold,
};
use crate::support::{Budget, Memo, Shared, Stopped, try_any};
use crate::syntax::{Atom, BLANK, Query, Rule};
use crate::synthesis::{Breach, Check, Example, Fit, Mapping, Tables, Views};

#[derive(Debug, Default)]
pub(crate) struct Cache {
    targets: Memo<Mapping, Arc<[Target]>>,
    checks: Memo<Checked, Check>,
}

/// A mapping, the view of each atom of its source, and the keys.
type Checked = (Mapping, Vec<Option<Query>>, Shared<Tables>);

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
        tables: &Shared<Tables>,
        budget: &Budget,
    ) -> Result<Check, Stopped> {
        let used = union(&mapping.source).atoms().map(|atom| views.get(&atom.relation).cloned());
        let key = (mapping.clone(), used.collect(), tables.clone());
        if let Some(check) = self.checks.get(&key) {
            return Ok(check);
        }
        Ok(match check(mapping, views, &tables.target, budget)? {
            open @ Check::Sound(Fit::Undecided) => open,
            check => self.checks.insert(key, check, 0),
        })
    }
}

/// Judges views by unfolding and containment alone, on the queries as they are written.
fn check(
    mapping: &Mapping,
    views: &Views,
    constraints: &Constraints,
    budget: &Budget,
) -> Result<Check, Stopped> {
    let [source, target] = [&mapping.source, &mapping.target].map(|side| &union(side).rules);
    let view = |atom: &Atom| views.get(&atom.relation).map(|view| &union(view).rules[..]);
    // A legal database on which `rule` gives the head, and `answers` does not.
    let outside = |rule, relevant, answers: &dyn Fn(&Database) -> Result<bool, Stopped>| {
        let is_answer = |chased: &Rule| answers(&Database::of(chased));
        let (inclusion, chased) = constraints.settle(rule, relevant, is_answer, budget)?;
        let example = || constraints.counterexample(&chased, answers, budget);
        Ok::<_, Stopped>((inclusion, (inclusion == Inclusion::Outside).then(example).transpose()?))
    };

    let (relevant, mut is_empty) = (constraints.needed_for(target), true);
    let in_target = |database: &Database| try_any(target, |own| maps_into(own, database, budget));
    for rule in source {
        for choice in choices(rule, view) {
            budget.check()?;
            let Some(unfolded) = unfold(rule, &choice) else { continue };
            match outside(unfolded.rule, &relevant, &in_target)? {
                (_, Some(example)) => return Ok(Check::Unsound(Breach::Database(example))),
                (inclusion, None) => is_empty &= inclusion == Inclusion::Empty,
            }
        }
    }
    if is_empty {
        return Ok(Check::Empty);
    }

    let bodies = union(&mapping.source).atoms().filter_map(view).flatten();
    let relevant = constraints.relevant_to(bodies.chain(source));
    let in_source =
        |database: &Database| try_any(source, |rule| answers(rule, view, database, budget));
    for wanted in target {
        match outside(wanted.clone(), &relevant, &in_source) {
            Ok((_, None)) => {}
            Ok((_, Some(missed))) => {
                return Ok(Check::Sound(Fit::Misses(Example::Database(missed))));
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
