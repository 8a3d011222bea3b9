//! The smallest way to write a query.

use itertools::Itertools;

use super::{Database, is_within, maps_into};
use crate::support::{Budget, Stopped, connected};
use crate::syntax::{Atom, Rule};

/// The equivalent rule with the fewest atoms. Its variables keep their numbers.
pub(crate) fn core(rule: &Rule, budget: &Budget) -> Result<Rule, Stopped> {
    let mut core = rule.with_body(rule.body.iter().unique().cloned());
    let mut counts = rule.body.iter().unique().map(|atom| &atom.relation).counts();
    for index in (0..core.body.len()).rev() {
        // An atom can only fold onto another of its relation.
        let Some(count @ 2..) = counts.get_mut(&core.body[index].relation.clone()) else {
            continue;
        };
        let smaller = core.without_atom(index);
        if maps_into(&core, &Database::of(&smaller), budget)? {
            (core, *count) = (smaller, *count - 1);
        }
    }
    Ok(core)
}

/// The cores of those rules that no other contains.
pub(crate) fn irredundant(rules: &[Rule], budget: &Budget) -> Result<Vec<Rule>, Stopped> {
    let mut kept = rules.to_vec();
    for index in (0..kept.len()).rev() {
        let rule = kept.remove(index);
        if kept.is_empty() || !is_within(&rule, &kept, budget)? {
            kept.insert(index, core(&rule, budget)?);
        }
    }
    Ok(kept)
}

/// The rule's *blocks*: the sets of atoms that variables outside its head connect.
pub(crate) fn blocks(rule: &Rule) -> Vec<Rule> {
    let hidden =
        |atom: &'_ Atom| atom.variables().filter(|own| !rule.is_in_head(*own)).collect_vec();
    let sets = connected(rule.body.iter().map(hidden));
    let block =
        |atoms: Vec<usize>| rule.with_body(atoms.into_iter().map(|at| rule.body[at].clone()));
    sets.into_iter().map(block).collect()
}
