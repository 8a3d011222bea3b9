//! Homomorphisms between rules, by backtracking that maintains arc consistency.
//!
//! Consistency alone settles acyclic rules, however long. Otherwise the variable with the fewest
//! values left is tried first; the problem is NP-complete, and dense rules can take long.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use itertools::Itertools;

use crate::support::{Budget, Stopped, id};
use crate::syntax::{Rule, Term, Variable};

id! {
    /// A term of the rule that is mapped into.
    Value
}

/// An atom of the rule that is mapped, or its head, and the rows that it may land on.
struct Constraint {
    /// Without repeats.
    variables: Vec<Variable>,
    /// Each has a value for each of those variables.
    rows: Vec<Vec<Value>>,
}

/// For each variable of `from`, a term of `into`, such that head goes to head and atoms go to atoms.
pub(super) fn homomorphism(
    from: &Rule,
    into: &Rule,
    budget: &Budget,
) -> Result<Option<Vec<Option<Term>>>, Stopped> {
    let values: IndexSet<&Term> =
        into.head.iter().chain(into.body.iter().flat_map(|atom| &atom.terms)).collect();
    let facts = into.body.iter().map(|atom| (&atom.relation, &atom.terms[..])).into_group_map();
    let mut constraints = vec![Constraint::new(&from.head, &[&into.head], &values)];
    let mut bytes = from.names.len() * values.len() / 8;
    for atom in &from.body {
        let constraint = Constraint::new(
            &atom.terms,
            facts.get(&atom.relation).map_or(&[], Vec::as_slice),
            &values,
        );
        bytes += 48 * constraint.rows.len();
        budget.fit(bytes)?;
        constraints.push(constraint);
    }
    let mut uses = vec![Vec::new(); from.names.len()];
    for (index, constraint) in constraints.iter().enumerate() {
        constraint.variables.iter().for_each(|variable| uses[variable.index()].push(index));
    }
    let mut every_value = FixedBitSet::with_capacity(values.len());
    every_value.insert_range(..);
    let mut search = Search {
        constraints: &constraints,
        uses: &uses,
        domains: vec![every_value; uses.len()],
        trail: Vec::new(),
        budget,
    };
    if !search.run()? {
        return Ok(None);
    }
    let image = |(domain, uses): (&FixedBitSet, &Vec<usize>)| {
        domain.minimum().filter(|_| !uses.is_empty()).map(|value| values[value].clone())
    };
    Ok(Some(search.domains.iter().zip(&uses).map(image).collect()))
}

impl Constraint {
    /// Keeps the `facts` that have the pattern's constants, and equal terms where it repeats a variable.
    fn new(pattern: &[Term], facts: &[&[Term]], values: &IndexSet<&Term>) -> Self {
        let first_place = |term: &Term| pattern.iter().position(|other| other == term).unwrap_or(0);
        let firsts = pattern.iter().map(first_place).collect_vec();
        let places = pattern.iter().enumerate().filter_map(|(place, term)| match term {
            Term::Variable(variable) if firsts[place] == place => Some((place, *variable)),
            _ => None,
        });
        let (places, variables): (Vec<_>, Vec<_>) = places.unzip();
        let fits = |fact: &&&[Term]| {
            pattern.iter().zip(&firsts).zip(fact.iter()).all(|((term, &first), found)| match term {
                Term::Constant(_) => term == found,
                Term::Variable(_) => fact[first] == *found,
            })
        };
        let row = |fact: &&[Term]| {
            places
                .iter()
                .filter_map(|&place| values.get_index_of(&fact[place]))
                .map(Value::new)
                .collect()
        };
        Self { variables, rows: facts.iter().filter(fits).map(row).collect() }
    }
}

struct Search<'a> {
    constraints: &'a [Constraint],
    /// For each variable, the constraints that have it.
    uses: &'a [Vec<usize>],
    domains: Vec<FixedBitSet>,
    /// Domains as they were, to go back to.
    trail: Vec<(Variable, FixedBitSet)>,
    budget: &'a Budget,
}

impl Search<'_> {
    /// Whether every variable can be given one value. If so, the domains hold those.
    fn run(&mut self) -> Result<bool, Stopped> {
        let mut choices: Vec<(Variable, usize, usize)> = Vec::new();
        let mut is_consistent = self.propagate((0..self.constraints.len()).collect())?;
        loop {
            let (variable, domain) = if is_consistent {
                let Some((variable, value)) = self.scarcest() else { return Ok(true) };
                choices.push((variable, value, self.trail.len()));
                let mut only = FixedBitSet::with_capacity(self.domains[variable.index()].len());
                only.insert(value);
                (variable, only)
            } else {
                let Some((variable, value, trail_length)) = choices.pop() else { return Ok(false) };
                for (variable, domain) in self.trail.drain(trail_length..).rev() {
                    self.domains[variable.index()] = domain;
                }
                let mut others = self.domains[variable.index()].clone();
                others.remove(value);
                (variable, others)
            };
            self.narrow(variable, domain);
            is_consistent =
                self.propagate(self.uses[variable.index()].iter().copied().collect())?;
        }
    }

    /// The undecided variable with the fewest values, and its first.
    fn scarcest(&self) -> Option<(Variable, usize)> {
        let used =
            self.domains.iter().enumerate().filter(|(index, _)| !self.uses[*index].is_empty());
        let (_, index) = used
            .map(|(index, domain)| (domain.count_ones(..), index))
            .filter(|(size, _)| *size > 1)
            .min()?;
        Some((Variable::new(index), self.domains[index].minimum()?))
    }

    fn narrow(&mut self, variable: Variable, domain: FixedBitSet) {
        self.trail.push((variable, std::mem::replace(&mut self.domains[variable.index()], domain)));
    }

    /// Drops the values that some constraint has no row for. Returns whether all still have one.
    fn propagate(&mut self, mut agenda: VecDeque<usize>) -> Result<bool, Stopped> {
        let mut is_waiting = FixedBitSet::with_capacity(self.constraints.len());
        is_waiting.extend(agenda.iter().copied());
        while let Some(index) = agenda.pop_front() {
            let width = self.domains.first().map_or(0, FixedBitSet::len);
            self.budget.fit(self.trail.len() * (32 + width / 8))?;
            let Constraint { variables, rows } = &self.constraints[index];
            let is_possible = |row: &&Vec<Value>| {
                variables
                    .iter()
                    .zip(*row)
                    .all(|(variable, value)| self.domains[variable.index()][value.index()])
            };
            let mut possible = rows.iter().filter(is_possible).peekable();
            if possible.peek().is_none() {
                return Ok(false);
            }
            let mut supported = vec![FixedBitSet::with_capacity(width); variables.len()];
            possible.for_each(|row| {
                supported
                    .iter_mut()
                    .zip(row)
                    .for_each(|(domain, value)| domain.insert(value.index()))
            });
            for (&variable, domain) in variables.iter().zip(supported) {
                if domain != self.domains[variable.index()] {
                    self.narrow(variable, domain);
                    agenda.extend(
                        self.uses[variable.index()].iter().filter(|&&other| !is_waiting.put(other)),
                    );
                }
            }
            is_waiting.remove(index);
        }
        Ok(true)
    }
}
