//! Whether views can grow, where the search over placements does not apply: it tries small steps.

use itertools::Itertools;

use super::simplify::{Simplifier, detached};
use super::task::Task;
use crate::relational::{Depth, core};
use crate::support::{Stopped, try_all, try_any};
use crate::syntax::{BLANK, Rule};
use crate::synthesis::rules::{Drafts, union};
use crate::synthesis::{Fit, SymbolId};

/// Which larger rules count.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Growth {
    /// Only those that still bind their columns, and neither split a row nor are cross products.
    Plain,
    Any,
}

impl Simplifier<'_> {
    /// Takes one step that leaves the symbol's view sound and strictly larger, and returns the rule.
    pub(super) fn grow(
        &mut self,
        symbol: SymbolId,
        growth: Growth,
    ) -> Result<Option<Rule>, Stopped> {
        let task = self.task;
        let depth = Depth { relevant: &task.reached_by_group(), laps: 1, with_neighbours: false };
        for index in 0..self.views[symbol].len() {
            let old = self.views[symbol].clone();
            // The parent rows are written out, so that they can stay when their child goes.
            let chase = task.constraints.chase(old[index].clone(), depth, task.budget)?;
            let chased = chase.map(|own| own.into_rule()).filter(|own| own.head == old[index].head);
            for rule in steps(chased.as_ref().unwrap_or(&old[index]), growth) {
                if growth == Growth::Plain && !self.is_as_plain(symbol, index, &rule) {
                    continue;
                }
                // A step is copied, chased and mapped, term by term.
                task.spend(4 * rule.terms().count())?;
                let is_old = task.within(task.one_pass(), || {
                    task.constraints.is_within(&rule, &old, task.budget)
                })?;
                if is_old == Some(false) && self.try_rule(symbol, index, rule)? {
                    self.drop_implied_atoms(symbol, index)?;
                    return Ok(Some(task.with_names(symbol, &self.views[symbol][index])));
                }
            }
        }
        Ok(None)
    }

    fn drop_implied_atoms(&mut self, symbol: SymbolId, index: usize) -> Result<(), Stopped> {
        let (task, rule) = (self.task, &mut self.views[symbol][index]);
        let whole = [core(rule, task.budget)?];
        rule.clone_from(&whole[0]);
        for atom in (0..rule.body.len()).rev().filter(|_| !task.constraints.is_empty()) {
            let fewer = rule.without_atom(atom);
            if task.within(task.one_pass(), || {
                task.constraints.is_within(&fewer, &whole, task.budget)
            })? == Some(true)
            {
                *rule = fewer;
            }
        }
        Ok(())
    }
}

/// Rules that hold this one: without an atom, with a term detached, with an atom split in two, or
/// with a column of the head set free.
fn steps(rule: &Rule, growth: Growth) -> impl Iterator<Item = Rule> {
    let atoms = || 0..rule.body.len();
    let cells = move |atom: usize| (0..rule.body[atom].terms.len()).map(move |at| (atom, at));
    let splits = atoms().flat_map(move |atom| cells(atom).tuple_combinations()).filter_map(
        |(one, other)| {
            let mut split = detached(rule, one)?;
            detached(rule, other)?;
            let mut half = rule.body[other.0].clone();
            half.terms[other.1] = split.add_variable(BLANK);
            // The halves share only what the rest of the rule can see.
            for at in (0..half.terms.len())
                .filter(|at| *at != other.1 && detached(rule, (other.0, *at)).is_none())
            {
                half.terms[at] = split.add_variable(BLANK);
            }
            split.body.push(half);
            Some(split)
        },
    );
    let freed = (0..rule.head.len()).map(|at| {
        let mut freed = rule.clone();
        freed.head[at] = freed.add_variable(BLANK);
        freed
    });
    let detachments = atoms().flat_map(cells).filter_map(|cell| detached(rule, cell));
    atoms()
        .rev()
        .map(|atom| rule.without_atom(atom))
        .chain(freed)
        .chain(detachments)
        .chain(splits.take_while(move |_| growth == Growth::Any))
}

impl Task<'_> {
    /// Whether no view can grow, for the plain reason that each is all of some mapping's target.
    /// `fits` are those of the mappings under these views.
    pub(super) fn is_each_view_a_target(
        &self,
        views: &Drafts,
        fits: &[Fit],
    ) -> Result<bool, Stopped> {
        try_all(self.group.symbol_ids(), |symbol| {
            try_any(self.space.mappings_of(symbol), |mapping| {
                let [rule] = &union(&self.group.mapping(mapping).source).rules[..] else {
                    return Ok(false);
                };
                let [atom] = &rule.body[..] else { return Ok(false) };
                let is_free = |view: &Rule, at: usize| {
                    view.head[at].variable().is_some()
                        && view.terms().filter(|own| **own == view.head[at]).count() == 1
                };
                let mut hidden = atom.terms.iter().positions(|term| !rule.head.contains(term));
                Ok(fits[mapping.index()] == Fit::Exact
                    && atom.terms.iter().all_unique()
                    && atom.terms.iter().all(|term| term.variable().is_some())
                    && hidden.all(|at| views[symbol].iter().all(|view| is_free(view, at))))
            })
        })
    }
}
