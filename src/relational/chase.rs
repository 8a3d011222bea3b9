//! The chase: keys merge rows, and a foreign key adds the parent row that is missing.

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::{Bindings, Constraints, Relevant};
use crate::support::{Budget, Stopped};
use crate::syntax::{Atom, BLANK, ForeignKey, Rule, Term};

/// Several cycles of foreign keys make the rows double with each lap.
const MOST_ADDED_ROWS: usize = 2000;

/// Which parent rows a chase adds.
#[derive(Clone, Copy)]
pub(crate) struct Depth<'a> {
    pub relevant: &'a Relevant,
    /// How often a chain of added rows may hold one table.
    pub laps: usize,
    /// Also adds the direct parents of relevant rows, whatever their tables are.
    pub with_neighbours: bool,
}

/// A rule on its way to being a legal database. Its variables keep their numbers.
#[derive(Clone)]
pub(crate) struct Chase<'a> {
    constraints: &'a Constraints,
    rule: Rule,
    /// One for each atom.
    rows: Vec<Row>,
    /// The variables that the rule joins, which are therefore not NULL.
    joined: FixedBitSet,
    is_finished: bool,
}

#[derive(Clone)]
struct Row {
    /// Its place in the schema, if it is declared.
    table: Option<usize>,
    /// The tables of the added rows that lead to it, its own included.
    chain: Vec<usize>,
}

/// Which row a reference that has no parent is pointed at.
#[derive(Clone, Copy)]
enum Closing {
    /// That leaves the rule's own values alone.
    OnAddedRow,
    /// That suits a reference which is a key itself, since nothing refers to the first row yet.
    OnFirstRow,
}

impl<'a> Chase<'a> {
    /// `None` if two constants meet.
    pub(super) fn run(
        constraints: &'a Constraints,
        rule: Rule,
        depth: Depth<'_>,
        budget: &Budget,
    ) -> Result<Option<Self>, Stopped> {
        let [mut seen, mut joined] = [(); 2].map(|()| FixedBitSet::with_capacity(rule.names.len()));
        let variables = rule.body.iter().flat_map(Atom::variables).map(|own| own.index());
        joined.extend(variables.filter(|own| seen.put(*own)));
        let row = |atom: &Atom| Row {
            table: constraints.schema().position(&atom.relation),
            chain: Vec::new(),
        };
        let rows = rule.body.iter().map(row).collect();
        let mut chase = Self { constraints, rule, rows, joined, is_finished: true };
        let most_rows = chase.rows.len() + MOST_ADDED_ROWS;
        loop {
            if !chase.merge_rows(budget)? {
                return Ok(None);
            }
            if !chase.add_parents(depth, most_rows, budget)? {
                return Ok(Some(chase));
            }
        }
    }

    pub(crate) fn rule(&self) -> &Rule {
        &self.rule
    }

    pub(crate) fn into_rule(self) -> Rule {
        self.rule
    }

    /// Whether each reference to a relevant table has its parent.
    pub(crate) fn is_finished(&self) -> bool {
        self.is_finished
    }

    /// Returns `false` if two constants meet.
    fn merge_rows(&mut self, budget: &Budget) -> Result<bool, Stopped> {
        loop {
            let (mut bindings, mut merged) = (None, Vec::new());
            let mut pace = budget.pace();
            for (index, row) in self.rows.iter().enumerate() {
                let Some(table) = row.table else { continue };
                pace.add(index)?;
                let (keys, own) = (&self.constraints.schema().at(table).keys, self.terms(index));
                let agrees = |other: &usize| {
                    self.rows[*other].table == row.table
                        && keys
                            .iter()
                            .any(|key| key.0.iter().all(|&at| own[at] == self.terms(*other)[at]))
                };
                let Some(earlier) = (0..index).find(agrees) else { continue };
                let bindings = bindings.get_or_insert_with(|| Bindings::new(self.rule.names.len()));
                let mut pairs = own.iter().zip(self.terms(earlier));
                if !pairs.all(|(one, other)| bindings.unify(one, other).is_some()) {
                    return Ok(false);
                }
                merged.push(index);
            }
            let Some(bindings) = bindings else { return Ok(true) };
            for index in merged.into_iter().rev() {
                self.rows.remove(index);
                self.rule.body.remove(index);
            }
            self.apply(&bindings);
        }
    }

    fn terms(&self, row: usize) -> &[Term] {
        &self.rule.body[row].terms
    }

    fn apply(&mut self, bindings: &Bindings) {
        let joined =
            self.joined.ones().filter_map(|own| bindings.resolve(&Term::at(own)).variable());
        self.joined.extend(joined.map(|own| own.index()).collect_vec());
        bindings.apply(&mut self.rule);
    }

    /// Returns whether it added any.
    fn add_parents(
        &mut self,
        depth: Depth<'_>,
        most_rows: usize,
        budget: &Budget,
    ) -> Result<bool, Stopped> {
        let (before, mut index, mut pace) = (self.rows.len(), 0, budget.pace());
        self.is_finished = true;
        while let Some(row) = self.rows.get(index) {
            let is_near =
                depth.with_neighbours && row.chain.last().is_none_or(|own| depth.relevant.0[*own]);
            for (foreign_key, parent) in self.references(index) {
                pace.add(self.rows.len())?;
                let is_relevant = depth.relevant.0[parent];
                if !(is_relevant || is_near) || !self.dangles(index, foreign_key, parent) {
                    continue;
                }
                let laps = self.rows[index].chain.iter().filter(|own| **own == parent).count();
                if laps < depth.laps && self.rows.len() < most_rows {
                    self.add_parent(index, foreign_key, parent);
                } else if is_relevant {
                    self.is_finished = false;
                }
            }
            index += 1;
        }
        Ok(self.rows.len() > before)
    }

    /// The foreign keys of the row's table, each with its parent's place in the schema.
    fn references(&self, row: usize) -> impl Iterator<Item = (&'a ForeignKey, usize)> + use<'a> {
        let schema = self.constraints.schema();
        let all = self.rows[row].table.into_iter().flat_map(|own| &schema.at(own).foreign_keys);
        all.filter_map(|own| Some((own, schema.position(&own.parent)?)))
    }

    /// Whether the row needs a parent by this foreign key, and has none.
    fn dangles(&self, row: usize, foreign_key: &ForeignKey, parent: usize) -> bool {
        let (own, Some(table)) = (self.terms(row), self.rows[row].table) else { return false };
        let may_be_null = |&at: &usize| {
            self.constraints.schema().at(table).columns[at].is_nullable
                && own[at].variable().is_some_and(|own| !self.joined.contains(own.index()))
        };
        let is_parent = |other: usize| {
            let mut pairs = foreign_key.columns.iter().zip(&foreign_key.parent_columns);
            self.rows[other].table == Some(parent)
                && pairs.all(|(&from, &to)| own[from] == self.terms(other)[to])
        };
        !foreign_key.columns.iter().any(may_be_null) && !(0..self.rows.len()).any(is_parent)
    }

    fn add_parent(&mut self, row: usize, foreign_key: &ForeignKey, parent: usize) {
        let mut terms = Vec::new();
        for column in 0..self.constraints.schema().at(parent).columns.len() {
            terms.push(match foreign_key.parent_columns.iter().position(|own| *own == column) {
                Some(at) => self.joined_term(self.terms(row)[foreign_key.columns[at]].clone()),
                None => self.rule.add_variable(BLANK),
            });
        }
        self.rule.body.push(Atom { relation: foreign_key.parent.clone(), terms });
        let chain = [&self.rows[row].chain[..], &[parent]].concat();
        self.rows.push(Row { table: Some(parent), chain });
    }

    fn joined_term(&mut self, term: Term) -> Term {
        self.joined.extend(term.variable().map(|own| own.index()));
        term
    }

    /// Legal databases that the rule maps into: each reference that has no parent yet is pointed at
    /// a row that is there.
    pub(crate) fn closures(
        &self,
        relevant: &Relevant,
        budget: &Budget,
    ) -> Result<Vec<Rule>, Stopped> {
        let ways = [Closing::OnAddedRow, Closing::OnFirstRow];
        ways.into_iter()
            .map(|way| self.clone().closed(way, relevant, budget))
            .flatten_ok()
            .collect()
    }

    fn closed(
        mut self,
        closing: Closing,
        relevant: &Relevant,
        budget: &Budget,
    ) -> Result<Option<Rule>, Stopped> {
        // Each round merges values, so there is an end.
        loop {
            let (mut bindings, mut is_legal) = (Bindings::new(self.rule.names.len()), true);
            for row in 0..self.rows.len() {
                budget.check()?;
                for (foreign_key, parent) in self.references(row) {
                    if !relevant.0[parent] || !self.dangles(row, foreign_key, parent) {
                        continue;
                    }
                    is_legal = false;
                    if self.point(row, (foreign_key, parent), closing, &mut bindings).is_none() {
                        return Ok(None);
                    }
                }
            }
            if is_legal {
                return Ok(Some(self.rule));
            }
            self.apply(&bindings);
            if !self.merge_rows(budget)? {
                return Ok(None);
            }
        }
    }

    fn point(
        &self,
        row: usize,
        (foreign_key, parent): (&ForeignKey, usize),
        closing: Closing,
        bindings: &mut Bindings,
    ) -> Option<()> {
        let parents = self.rows.iter().positions(|own| own.table == Some(parent));
        let chosen = parents.min_by_key(|&own| match closing {
            Closing::OnAddedRow => self.rows[own].chain.is_empty(),
            Closing::OnFirstRow => false,
        })?;
        let mut pairs = foreign_key.columns.iter().zip(&foreign_key.parent_columns);
        pairs.try_for_each(|(&from, &to)| {
            bindings.unify(&self.terms(row)[from], &self.terms(chosen)[to])
        })
    }
}
