//! Homomorphisms from a rule into a database, by backtracking that maintains arc consistency.
//!
//! Consistency alone settles acyclic rules, however long. Otherwise the variable with the fewest
//! values left is tried first; the problem is NP-complete, and dense rules can take long.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Database, Value};
use crate::support::{Budget, Stopped};
use crate::syntax::{Rule, Term, Variable};

/// The values that each variable of a rule may still take. Each constant counts as a further
/// variable.
pub(crate) struct Network<'a> {
    database: &'a Database,
    /// One for each atom.
    constraints: Vec<Constraint<'a>>,
    /// For each variable, the atoms that have it.
    uses: Vec<Vec<usize>>,
    domains: Vec<FixedBitSet>,
    /// Domains as they were, to go back to.
    trail: Vec<(Variable, FixedBitSet)>,
    agenda: VecDeque<usize>,
    is_on_agenda: FixedBitSet,
    /// For each column of the atom that is being revised, the values that something supports.
    supported: Vec<FixedBitSet>,
    does_head_fit: bool,
    stranded: Option<usize>,
    budget: &'a Budget,
}

struct Constraint<'a> {
    variables: Vec<Variable>,
    /// Pairs of columns that hold one variable.
    twins: Vec<(usize, usize)>,
    table: &'a [Value],
}

/// A state of a network to go back to.
#[derive(Clone, Copy)]
pub(crate) struct Mark(usize);

impl<'a> Network<'a> {
    /// Only the head and the constants have their values yet; see [`Self::start`].
    pub(crate) fn new(
        rule: &Rule,
        database: &'a Database,
        budget: &'a Budget,
    ) -> Result<Self, Stopped> {
        let width = database.value_count();
        budget.fit(rule.names.len() * width / 8)?;
        let mut constants = IndexSet::<&Term, FxBuildHasher>::default();
        constants.extend(rule.terms().filter(|term| term.constant().is_some()));
        let variable = |term: &Term| {
            let further = || rule.names.len() + constants.get_index_of(term).unwrap_or(0);
            term.variable().unwrap_or_else(|| Variable::new(further()))
        };
        let no_values = FixedBitSet::with_capacity(width);
        let mut every_value = no_values.clone();
        every_value.insert_range(..);
        let mut domains = vec![every_value; rule.names.len() + constants.len()];
        let mut fix = |term: &Term, value: Option<Value>| {
            let domain = &mut domains[variable(term).index()];
            let value = value.filter(|value| domain[value.index()]);
            domain.clear();
            domain.extend(value.map(Value::index));
            value.is_some()
        };
        constants.iter().for_each(|constant| _ = fix(constant, database.value(constant)));
        let does_head_fit =
            rule.head.iter().zip(database.head()).all(|(term, value)| fix(term, Some(*value)));

        let mut uses = vec![Vec::new(); domains.len()];
        let mut constraints = Vec::with_capacity(rule.body.len());
        for (index, atom) in rule.body.iter().enumerate() {
            let variables: Vec<_> = atom.terms.iter().map(variable).collect();
            let mut twins = Vec::new();
            for (column, own) in variables.iter().enumerate() {
                if uses[own.index()].last() == Some(&index) {
                    twins.extend(variables.iter().position(|other| other == own).zip(Some(column)));
                } else {
                    uses[own.index()].push(index);
                }
            }
            constraints.push(Constraint { variables, twins, table: database.table(atom) });
        }
        let widest = rule.body.iter().map(|atom| atom.terms.len()).max().unwrap_or(0);
        Ok(Self {
            database,
            is_on_agenda: FixedBitSet::with_capacity(constraints.len()),
            constraints,
            uses,
            domains,
            trail: Vec::new(),
            agenda: VecDeque::new(),
            supported: vec![no_values; widest],
            does_head_fit,
            stranded: None,
            budget,
        })
    }

    /// Makes every atom consistent, or returns `false`.
    pub(crate) fn start(&mut self) -> Result<bool, Stopped> {
        self.agenda.extend(0..self.constraints.len());
        self.is_on_agenda.insert_range(..);
        Ok(self.does_head_fit && self.propagate()?)
    }

    /// The atom that was last left with nowhere to go.
    pub(crate) fn stranded(&self) -> Option<usize> {
        self.stranded
    }

    /// For each column of the atom.
    pub(crate) fn variables(&self, atom: usize) -> &[Variable] {
        &self.constraints[atom].variables
    }

    pub(crate) fn values(&self, variable: Variable) -> impl Iterator<Item = Value> {
        self.domains[variable.index()].ones().map(Value::new)
    }

    /// The listed facts that the atom can still land on.
    pub(crate) fn rows(&self, atom: usize) -> impl Iterator<Item = &'a [Value]> {
        self.constraints[atom].rows(&self.domains)
    }

    pub(crate) fn mark(&self) -> Mark {
        Mark(self.trail.len())
    }

    pub(crate) fn undo(&mut self, Mark(length): Mark) {
        for (variable, domain) in self.trail.drain(length..).rev() {
            self.domains[variable.index()] = domain;
        }
    }

    /// Returns whether every atom still has somewhere to go; so do the two methods below.
    pub(crate) fn assign(&mut self, variable: Variable, value: Value) -> Result<bool, Stopped> {
        let mut only = FixedBitSet::with_capacity(self.database.value_count());
        only.insert(value.index());
        self.restrict(variable, &only);
        self.propagate()
    }

    pub(crate) fn land(&mut self, atom: usize, row: &[Value]) -> Result<bool, Stopped> {
        for (column, value) in row.iter().enumerate() {
            if !self.assign(self.variables(atom)[column], *value)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether each variable of the atom can take a value of the room.
    pub(crate) fn fits(&self, atom: usize, room: &FixedBitSet) -> bool {
        self.constraints[atom].fits(room, &self.domains)
    }

    pub(crate) fn confine(&mut self, atom: usize, room: &FixedBitSet) -> Result<bool, Stopped> {
        for column in 0..self.variables(atom).len() {
            self.restrict(self.variables(atom)[column], room);
        }
        self.propagate()
    }

    /// Whether each variable of an atom can be given one value. If so, [`Self::values`] has it.
    pub(crate) fn solve(&mut self) -> Result<bool, Stopped> {
        let mut choices = Vec::new();
        let mut is_consistent = self.start()?;
        loop {
            is_consistent = if is_consistent {
                let Some((variable, value)) = self.scarcest() else { return Ok(true) };
                choices.push((variable, value, self.mark()));
                self.assign(variable, value)?
            } else {
                let Some((variable, value, mark)) = choices.pop() else { return Ok(false) };
                self.undo(mark);
                let mut others = self.domains[variable.index()].clone();
                others.remove(value.index());
                self.restrict(variable, &others);
                self.propagate()?
            };
        }
    }

    /// The undecided variable with the fewest values, and its first.
    fn scarcest(&self) -> Option<(Variable, Value)> {
        let used = (0..self.domains.len()).filter(|index| !self.uses[*index].is_empty());
        let sizes = used.map(|index| (self.domains[index].count_ones(..), Variable::new(index)));
        let (_, variable) = sizes.filter(|(size, _)| *size > 1).min()?;
        Some((variable, self.values(variable).next()?))
    }

    fn restrict(&mut self, variable: Variable, allowed: &FixedBitSet) {
        let domain = &mut self.domains[variable.index()];
        if !domain.is_subset(allowed) {
            self.trail.push((variable, domain.clone()));
            domain.intersect_with(allowed);
            let uses = self.uses[variable.index()].iter();
            self.agenda.extend(uses.filter(|&&atom| !self.is_on_agenda.put(atom)));
        }
    }

    fn propagate(&mut self) -> Result<bool, Stopped> {
        // Reading the clock would cost more than a short table.
        let mut work = 0;
        while let Some(atom) = self.agenda.pop_front() {
            work += 8 + self.constraints[atom].table.len() + self.database.rooms().len();
            if work > 1 << 12 {
                self.budget.fit(self.trail.len() * (32 + self.database.value_count() / 8))?;
                work = 0;
            }
            if !self.revise(atom) {
                self.agenda.clear();
                self.is_on_agenda.clear();
                self.stranded = Some(atom);
                return self.budget.check().map(|()| false);
            }
            self.is_on_agenda.remove(atom);
        }
        Ok(true)
    }

    /// Drops the values with which the atom has nowhere to go. Returns whether it has somewhere.
    pub(crate) fn revise(&mut self, atom: usize) -> bool {
        let (constraint, domains) = (&self.constraints[atom], &self.domains);
        let mut all = std::mem::take(&mut self.supported);
        let supported = &mut all[..constraint.variables.len()];
        supported.iter_mut().for_each(FixedBitSet::clear);
        for row in constraint.rows(domains) {
            supported.iter_mut().zip(row).for_each(|(values, value)| values.insert(value.index()));
        }
        for room in self.database.rooms().iter().filter(|room| constraint.fits(room, domains)) {
            supported.iter_mut().for_each(|values| values.union_with(room));
        }
        let has_place = !supported[0].is_clear();
        for (column, values) in supported.iter().enumerate().filter(|_| has_place) {
            self.restrict(self.variables(atom)[column], values);
        }
        self.supported = all;
        has_place
    }
}

impl<'a> Constraint<'a> {
    fn rows(&self, domains: &[FixedBitSet]) -> impl Iterator<Item = &'a [Value]> {
        self.table.chunks_exact(self.variables.len()).filter(|row| {
            let mut cells = self.variables.iter().zip(*row);
            cells.all(|(variable, value)| domains[variable.index()][value.index()])
                && self.twins.iter().all(|&(one, other)| row[one] == row[other])
        })
    }

    fn fits(&self, room: &FixedBitSet, domains: &[FixedBitSet]) -> bool {
        self.variables.iter().all(|variable| !domains[variable.index()].is_disjoint(room))
    }
}
