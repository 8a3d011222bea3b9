//! From least views to plain ones: takes out what soundness can do without.
//!
//! A view only grows by this, so mappings that were exact stay so.

use std::cmp::Reverse;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::names::{Likeness, Names};
use super::shape::Shape;
use super::task::Task;
use crate::support::Stopped;
use crate::syntax::{Atom, BLANK, Rule, Symbol, Term, variable_name};
use crate::synthesis::rules::{DisjunctId, Drafts};
use crate::synthesis::{MappingId, SymbolId};

/// Where two views could each do without an atom, but not both, and nothing speaks for either.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ties {
    FirstViewDrops,
    LastViewDrops,
}

/// How much an atom belongs in a view. The lowest is dropped first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Belonging {
    name: Likeness,
    /// Used columns that it holds other than in a foreign key, and all that it holds.
    owned: usize,
    bound: usize,
}

pub(super) struct Simplifier<'a> {
    pub task: &'a Task<'a>,
    /// The mappings that must stay sound.
    pub sound: &'a [MappingId],
    pub views: Drafts,
    /// It is likely to be the next to fail, too.
    last_unsound: Option<DisjunctId>,
}

impl<'a> Simplifier<'a> {
    pub(super) fn new(task: &'a Task<'a>, sound: &'a [MappingId], views: Drafts) -> Self {
        Self { task, sound, views, last_unsound: None }
    }

    /// Returns whether it met a tie.
    pub(super) fn simplify(&mut self, ties: Ties) -> Result<bool, Stopped> {
        self.merge_rows()?;
        let has_tie = self.drop_atoms(ties)?;
        if self.detach_terms(ties)? {
            self.drop_atoms(ties)?;
        }
        self.drop_rules()?;
        Ok(has_tie)
    }

    fn rules(&self) -> Vec<(SymbolId, usize)> {
        let symbols = self.task.group.symbol_ids();
        symbols.flat_map(|own| (0..self.views[own].len()).map(move |index| (own, index))).collect()
    }

    /// Merges the rows that keys make one, unless that would equate columns of the head.
    fn merge_rows(&mut self) -> Result<(), Stopped> {
        for (symbol, index) in self.rules() {
            let (task, rule) = (self.task, &mut self.views[symbol][index]);
            if let Some(merged) = task
                .constraints
                .merged(rule.clone(), task.budget)?
                .filter(|own| own.head == rule.head)
            {
                *rule = merged;
            }
        }
        Ok(())
    }

    /// Puts the rule in the place of the one at `index`, if it is sound there.
    pub(super) fn try_rule(
        &mut self,
        symbol: SymbolId,
        index: usize,
        rule: Rule,
    ) -> Result<bool, Stopped> {
        let (space, old) =
            (self.task.space, std::mem::replace(&mut self.views[symbol][index], rule));
        let uses = space
            .uses(symbol)
            .iter()
            .filter(|id| self.sound.contains(&space.disjunct(**id).mapping));
        for &id in uses.sorted_by_key(|id| Some(**id) != self.last_unsound) {
            let is_sound = self.task.is_sound_with(id, &self.views, &self.views[symbol][index]);
            if is_sound != Ok(true) {
                (self.last_unsound, self.views[symbol][index]) = (Some(id), old);
                return is_sound;
            }
        }
        Ok(true)
    }

    pub(super) fn is_as_plain(&self, symbol: SymbolId, index: usize, rule: &Rule) -> bool {
        let shape = |rule| Shape::of(rule, self.task.used.columns(symbol));
        shape(rule).is_as_plain_as(&shape(&self.views[symbol][index]))
    }

    fn belonging(&self, symbol: SymbolId, rule: &Rule, atom: &Atom) -> Belonging {
        let columns = self.task.used.columns(symbol).map(|at| &rule.head[at]).collect_vec();
        let bound = atom
            .terms
            .iter()
            .positions(|term| term.variable().is_some() && columns.contains(&term));
        let table = self.task.constraints.schema().table(&atom.relation);
        let refers = |at: &usize| {
            table.is_some_and(|own| own.foreign_keys.iter().any(|key| key.columns.contains(at)))
        };
        Belonging {
            name: Names::of_symbol(self.task.group.symbol(symbol), &atom.relation.name()),
            owned: bound.clone().filter(|at| !refers(at)).count(),
            bound: bound.count(),
        }
    }

    /// Returns whether an atom was dropped from one view and needed in another, by a tie.
    fn drop_atoms(&mut self, ties: Ties) -> Result<bool, Stopped> {
        let mut waiting = Vec::new();
        for (symbol, index) in self.rules() {
            let rule = &self.views[symbol][index];
            let atoms = rule.body.iter().rev();
            waiting.extend(
                atoms.map(|atom| (self.belonging(symbol, rule, atom), symbol, index, atom.clone())),
            );
        }
        if ties == Ties::LastViewDrops {
            waiting.sort_by_key(|own| Reverse(own.1));
        }
        waiting.sort_by_key(|own| own.0);
        let [mut dropped, mut needed] =
            [(); 2].map(|()| FxHashSet::<(Belonging, Symbol)>::default());
        // An atom that links two others can go only after one of them, and then it goes next.
        let mut next = 0;
        while let Some((belonging, symbol, index, atom)) = waiting.get(next).cloned() {
            let rule = &self.views[symbol][index];
            let fewer = rule.with_body(rule.body.iter().filter(|own| **own != atom).cloned());
            self.task.spend(0)?;
            if !self.is_as_plain(symbol, index, &fewer) {
                next += 1;
                continue;
            }
            waiting.remove(next);
            let is_dropped = if self.task.constraints.promises(&fewer, &atom) {
                self.views[symbol][index] = fewer;
                true
            } else {
                self.try_rule(symbol, index, fewer)?
            };
            if is_dropped {
                next = waiting[..next]
                    .iter()
                    .position(|own| (own.1, own.2) == (symbol, index))
                    .unwrap_or(next);
            }
            if is_dropped { &mut dropped } else { &mut needed }.insert((belonging, atom.relation));
        }
        Ok(!dropped.is_disjoint(&needed))
    }

    /// Takes away filters and joins, term by term. Returns whether it took any.
    fn detach_terms(&mut self, ties: Ties) -> Result<bool, Stopped> {
        let mut cells = Vec::new();
        for (symbol, index) in self.rules() {
            let rule = &self.views[symbol][index];
            for (row, atom) in rule.body.iter().enumerate() {
                for (at, term) in
                    atom.terms.iter().enumerate().filter(|(_, own)| is_attached(own, rule))
                {
                    let name = term
                        .constant()
                        .map(|own| Names::of_symbol(self.task.group.symbol(symbol), &own.value()));
                    cells.push((
                        (name.is_none(), name, self.belonging(symbol, rule, atom)),
                        symbol,
                        index,
                        (row, at),
                    ));
                }
            }
        }
        if ties == Ties::LastViewDrops {
            cells.sort_by_key(|own| Reverse(own.1));
        }
        cells.sort_by_key(|own| own.0);
        let mut has_changed = false;
        for (_, symbol, index, cell) in cells {
            if let Some(rule) = detached(&self.views[symbol][index], cell)
                && self.is_as_plain(symbol, index, &rule)
            {
                has_changed |= self.try_rule(symbol, index, rule)?;
            }
        }
        Ok(has_changed)
    }

    fn drop_rules(&mut self) -> Result<(), Stopped> {
        for (symbol, index) in self.rules().into_iter().rev() {
            let (task, rules) = (self.task, &mut self.views[symbol]);
            let rule = rules.remove(index);
            if rules.is_empty()
                || task.within(task.one_pass(), || {
                    task.constraints.is_within(&rule, rules, task.budget)
                })? != Some(true)
            {
                rules.insert(index, rule);
            }
        }
        Ok(())
    }
}

fn is_attached(term: &Term, rule: &Rule) -> bool {
    term.constant().is_some() || rule.terms().filter(|own| *own == term).count() > 1
}

/// The rule with a `_` in one column of one atom, unless that is there already.
pub(super) fn detached(rule: &Rule, (atom, column): (usize, usize)) -> Option<Rule> {
    is_attached(&rule.body[atom].terms[column], rule).then(|| {
        let mut rule = rule.clone();
        rule.body[atom].terms[column] = rule.add_variable(BLANK);
        rule
    })
}

impl Task<'_> {
    /// The rule with its variables named after their columns.
    pub(super) fn with_names(&self, symbol: SymbolId, rule: &Rule) -> Rule {
        let mut rule = rule.clone();
        let declared = |relation: &Symbol, at: usize| {
            let name = variable_name(self.group.tables.get(relation)?.columns[at].name.as_str());
            (name != BLANK).then_some(name)
        };
        let cells = rule.body.iter().flat_map(|atom| {
            atom.terms
                .iter()
                .enumerate()
                .filter_map(|(at, term)| Some((term.variable()?, declared(&atom.relation, at)?)))
        });
        // Of `id` and `customer_id`, the longer says more.
        let mut names = cells.sorted_by_key(|(_, name)| name.len()).collect_vec();
        for (at, term) in rule.head.iter().enumerate().rev() {
            let written =
                Some(self.space.blank(symbol).names[at].clone()).filter(|own| *own != BLANK);
            names.extend(term.variable().zip(declared(self.group.symbol(symbol), at).or(written)));
        }
        names.into_iter().for_each(|(variable, name)| rule.names[variable.index()] = name);
        rule.compacted().with_blanks().tidied()
    }
}
