//! Questions about rules on the databases that obey some keys and foreign keys.
//!
//! A rule is contained in another just when the other maps into its chase. Where foreign keys form
//! a cycle the chase has no end, so it is cut off at greater and greater depths. A mapping into
//! part of it is a true "yes"; a legal database made of that part, on which the other rule fails,
//! is a true "no".

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::chase::{Chase, Depth};
use super::containment::small_core;
use super::{Database, is_within};
use crate::support::{Budget, Stopped, connected};
use crate::syntax::{Atom, BLANK, ForeignKey, Rule, Schema, Symbol, Table, Term, variable_name};

/// How often a chain of added rows may come back to one table, try by try.
const LAPS: [usize; 8] = [1, 2, 3, 5, 8, 16, 32, 64];

/// The keys and foreign keys of some tables. By default there are none.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Constraints {
    /// Sorted by name.
    schema: Schema,
    /// For each table, itself and those that its foreign keys lead to.
    ancestors: Vec<FixedBitSet>,
    /// Some cycle has only foreign keys that share a column with a key of their own table. In a
    /// finite database such a cycle can hold backwards too, so no part of it can be left out.
    has_cycle_of_keys: bool,
}

/// How a rule stands to a union.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Inclusion {
    /// The rule has no answer on any legal database.
    Empty,
    Within,
    Outside,
}

/// The rows of a chase that can matter to some rules.
#[derive(Clone, Debug)]
pub(crate) struct Relevant {
    pub(super) tables: FixedBitSet,
    /// The tables and columns on which the rules join, if only those lead on from an added row.
    pub(super) joins: Option<FxHashSet<(usize, usize)>>,
}

impl Constraints {
    /// Foreign keys to tables that are not among these are left out.
    pub(crate) fn of<'a>(tables: impl IntoIterator<Item = &'a Table>) -> Self {
        let tables = tables.into_iter().sorted_by_key(|table| &table.name).collect_vec();
        let position = |name: &Symbol| tables.binary_search_by_key(&name, |own| &own.name).ok();
        // The tables that one or more of the foreign keys which `counts` lead to.
        let reached = |first: usize, counts: &dyn Fn(&Table, &ForeignKey) -> bool| {
            let (mut found, mut pending) = (FixedBitSet::with_capacity(tables.len()), vec![first]);
            while let Some(table) = pending.pop().map(|own| tables[own]) {
                let foreign_keys = table.foreign_keys.iter().filter(|own| counts(table, own));
                pending.extend(
                    foreign_keys
                        .filter_map(|own| position(&own.parent))
                        .filter(|own| !found.put(*own)),
                );
            }
            found
        };
        let ancestors_of = |table: usize| {
            let mut found = reached(table, &|_, _| true);
            found.insert(table);
            found
        };
        let has_cycle_of_keys =
            (0..tables.len()).any(|own| reached(own, &Table::overlaps_a_key)[own]);
        let pruned = tables.iter().map(|&table| {
            let mut table = table.clone();
            table.foreign_keys.retain(|own| position(&own.parent).is_some());
            table.foreign_keys.sort();
            table
        });
        Self {
            schema: pruned.collect(),
            ancestors: (0..tables.len()).map(ancestors_of).collect(),
            has_cycle_of_keys,
        }
    }

    pub(crate) fn schema(&self) -> &Schema {
        &self.schema
    }

    /// Whether every database obeys them. A foreign key needs a key, so keys tell.
    pub(crate) fn is_empty(&self) -> bool {
        self.schema.tables().all(|table| table.keys.is_empty())
    }

    /// The same, or their only keys are of all columns, which forbids nothing either.
    pub(crate) fn is_idle(&self) -> bool {
        let is_idle =
            |table: &Table| table.keys.iter().all(|key| key.0.len() == table.columns.len());
        self.schema.tables().all(|table| table.foreign_keys.is_empty() && is_idle(table))
    }

    /// The tables of the rules, and those that lead to one by foreign keys.
    pub(crate) fn relevant_to<'a>(&self, rules: impl IntoIterator<Item = &'a Rule>) -> Relevant {
        let mut named = FixedBitSet::with_capacity(self.ancestors.len());
        let atoms = rules.into_iter().flat_map(|rule| &rule.body);
        named.extend(atoms.filter_map(|atom| self.schema.position(&atom.relation)));
        // A reference to more than a key can merge values, whatever table it is to.
        for foreign_key in self.schema.tables().flat_map(|table| &table.foreign_keys) {
            let Some(parent) = self.schema.position(&foreign_key.parent) else { continue };
            let columns = &foreign_key.parent_columns;
            let mut keys = self.schema.at(parent).keys.iter();
            if keys.any(|key| key.0.len() < columns.len() && key.is_within(columns)) {
                named.insert(parent);
            }
        }
        let mut relevant = FixedBitSet::with_capacity(named.len());
        relevant.extend(self.ancestors.iter().positions(|own| !own.is_disjoint(&named)));
        Relevant { tables: relevant, joins: None }
    }

    /// The same, less the rows that the rules have no join to reach. Unless each of their atoms is
    /// tied to the head, that is more than can be left out of a test for containment.
    pub(crate) fn reached_by<'a>(
        &self,
        rules: impl IntoIterator<Item = &'a Rule> + Clone,
    ) -> Relevant {
        let mut joins = FxHashSet::default();
        for rule in rules.clone().into_iter().filter(|_| !self.is_empty()) {
            let counts = rule.body.iter().flat_map(Atom::variables).counts();
            for atom in &rule.body {
                let joined = atom
                    .terms
                    .iter()
                    .positions(|term| term.variable().is_some_and(|own| counts[&own] > 1));
                joins.extend(
                    self.schema
                        .position(&atom.relation)
                        .into_iter()
                        .cartesian_product(joined.collect_vec()),
                );
            }
        }
        Relevant { joins: Some(joins), ..self.relevant_to(rules) }
    }

    /// What matters to whether one of the queries maps into a chase.
    pub(crate) fn needed_for<'a>(
        &self,
        queries: impl IntoIterator<Item = &'a Rule> + Clone,
    ) -> Relevant {
        let is_tied = |rule: &Rule| {
            let rows = [&rule.head].into_iter().chain(rule.body.iter().map(|atom| &atom.terms));
            connected(rows.map(|terms| terms.iter().filter_map(Term::variable))).len() == 1
        };
        if self.is_empty() || self.has_cycle_of_keys || !queries.clone().into_iter().all(is_tied) {
            return self.relevant_to(queries);
        }
        self.reached_by(queries)
    }

    fn every_table(&self) -> Relevant {
        let mut all = FixedBitSet::with_capacity(self.ancestors.len());
        all.insert_range(..);
        Relevant { tables: all, joins: None }
    }

    /// The rule with the terms merged that keys make equal. `None` if two constants meet.
    pub(crate) fn merged(&self, rule: Rule, budget: &Budget) -> Result<Option<Rule>, Stopped> {
        if self.is_empty() {
            return Ok(Some(rule));
        }
        let depth = Depth { relevant: &self.relevant_to([]), laps: 1, with_neighbours: false };
        Ok(Chase::run(self, rule, depth, budget)?.map(Chase::into_rule))
    }

    /// The rule's chase, as far as `depth` says. `None` if two constants meet.
    pub(crate) fn chase(
        &self,
        rule: Rule,
        depth: Depth<'_>,
        budget: &Budget,
    ) -> Result<Option<Chase<'_>>, Stopped> {
        Chase::run(self, rule, depth, budget)
    }

    /// Chases `left` until `answers` accepts the result, or rejects a legal database. Returns which
    /// it was, and that database. `answers` must look only at the `relevant` tables.
    pub(crate) fn settle(
        &self,
        left: Rule,
        relevant: &Relevant,
        mut answers: impl FnMut(&Rule) -> Result<bool, Stopped>,
        budget: &Budget,
    ) -> Result<(Inclusion, Rule), Stopped> {
        let inclusion = |is_within| if is_within { Inclusion::Within } else { Inclusion::Outside };
        if self.is_empty() {
            return Ok((inclusion(answers(&left)?), left));
        }
        for laps in LAPS {
            let depth = Depth { relevant, laps, with_neighbours: false };
            let Some(chase) = Chase::run(self, left.clone(), depth, budget)? else {
                return Ok((Inclusion::Empty, left));
            };
            let is_within = answers(chase.rule())?;
            if is_within || chase.is_finished() {
                return Ok((inclusion(is_within), chase.into_rule()));
            }
            for closed in chase.closures(relevant, budget) {
                let closed = closed?;
                if !answers(&closed)? {
                    return Ok((Inclusion::Outside, closed));
                }
            }
        }
        Err(Stopped::EndlessChase)
    }

    pub(crate) fn inclusion(
        &self,
        left: Rule,
        right: &[Rule],
        budget: &Budget,
    ) -> Result<Inclusion, Stopped> {
        let answers = |chased: &Rule| is_within(chased, right, budget);
        Ok(self.settle(left, &self.needed_for(right), answers, budget)?.0)
    }

    pub(crate) fn is_within(
        &self,
        left: &Rule,
        right: &[Rule],
        budget: &Budget,
    ) -> Result<bool, Stopped> {
        Ok(self.inclusion(left.clone(), right, budget)? != Inclusion::Outside)
    }

    /// A small legal database on which `left` gives the head, and which `answers` rejects.
    /// `outside` is what [`Self::settle`] found, and may lack rows of tables that do not matter.
    pub(crate) fn counterexample(
        &self,
        outside: &Rule,
        mut answers: impl FnMut(&Database) -> Result<bool, Stopped>,
        budget: &Budget,
    ) -> Result<Rule, Stopped> {
        let small = |rule: &Rule| self.with_column_names(small_core(rule, budget)).frozen();
        if self.is_empty() {
            return Ok(small(outside));
        }
        let mut answers = |chased: &Rule| answers(&Database::of(chased));
        let mut whole = || {
            // Closing at once gives the fewest rows.
            let relevant = Relevant { joins: Some(FxHashSet::default()), ..self.every_table() };
            let depth = Depth { relevant: &relevant, laps: 1, with_neighbours: false };
            if let Some(chase) = Chase::run(self, outside.clone(), depth, budget)? {
                for closed in chase.closures(&relevant, budget) {
                    let closed = closed?;
                    if !answers(&closed)? {
                        return Ok((Inclusion::Outside, closed));
                    }
                }
            }
            self.settle(outside.clone(), &self.every_table(), &mut answers, budget)
        };
        match whole()? {
            (Inclusion::Outside, whole) => Ok(small(&whole)),
            _ => Err(Stopped::EndlessChase),
        }
    }

    /// Whether the atom is only the parent row that a foreign key of the rule promises.
    pub(crate) fn promises(&self, rule: &Rule, atom: &Atom) -> bool {
        let is_loose = |term: &Term| {
            term.variable().is_some()
                && !rule.terms().contains(term)
                && atom.terms.iter().filter(|own| *own == term).count() == 1
        };
        rule.body.iter().any(|child| {
            let Some(table) = self.schema.table(&child.relation) else { return false };
            table.foreign_keys.iter().filter(|key| key.parent == atom.relation).any(|key| {
                atom.terms.iter().enumerate().all(|(at, term)| {
                    let from = key
                        .parent_columns
                        .iter()
                        .position(|own| *own == at)
                        .map(|own| key.columns[own]);
                    from.map_or_else(
                        || is_loose(term),
                        |from| child.terms[from] == *term && !table.columns[from].is_nullable,
                    )
                })
            })
        })
    }

    /// The rule without the atoms that its foreign keys promise anyway.
    pub(crate) fn without_parents(&self, rule: &Rule) -> Rule {
        let mut rule = rule.clone();
        loop {
            let count = rule.body.len();
            for at in (0..count).rev().filter(|_| !self.is_empty()) {
                let atom = rule.body.remove(at);
                if !self.promises(&rule, &atom) {
                    rule.body.insert(at, atom);
                }
            }
            if rule.body.len() == count {
                return rule;
            }
        }
    }

    /// Names each nameless variable after the first column that holds it.
    pub(crate) fn with_column_names(&self, mut rule: Rule) -> Rule {
        for atom in &rule.body {
            let columns =
                self.schema.table(&atom.relation).into_iter().flat_map(|own| &own.columns);
            for (column, term) in columns.zip(&atom.terms) {
                if let Some(own) = term.variable().filter(|own| rule.names[own.index()] == BLANK) {
                    rule.names[own.index()] = variable_name(column.name.as_str());
                }
            }
        }
        rule
    }
}
