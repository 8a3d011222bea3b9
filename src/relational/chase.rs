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
    /// Also adds the direct parents of the rule's own rows, whatever their tables are.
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
    is_whole: bool,
}

#[derive(Clone)]
struct Row {
    /// Its place in the schema, if it is declared.
    table: Option<usize>,
    /// The tables of the added rows that lead to it, its own included.
    chain: Vec<usize>,
    /// It was added for references to be pointed at.
    is_spare: bool,
}

/// Which row a reference that has no parent is pointed at.
#[derive(Clone, Copy)]
pub(crate) enum Closing {
    /// That leaves the rule's own values alone.
    AddedRow,
    /// One more row in each table, which has nothing in common with the others.
    SpareRow,
    /// That suits a reference which is a key itself, since nothing refers to the first row yet.
    First,
    /// A new row that has the value in every column, and so refers to itself.
    OwnRow,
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
        // An imported filter such as `$1 IS NULL` is an atom, and yet no join.
        let joining = rule.body.iter().filter(|atom| !atom.relation.may_accept_null());
        let variables = joining.flat_map(Atom::variables).map(|own| own.index());
        joined.extend(variables.filter(|own| seen.put(*own)));
        let row = |atom: &Atom| Row {
            table: constraints.schema().position(&atom.relation),
            chain: Vec::new(),
            is_spare: false,
        };
        let rows = rule.body.iter().map(row).collect();
        let mut chase = Self { constraints, rule, rows, joined, is_finished: true, is_whole: true };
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

    /// Whether each reference to a relevant table has its parent, whatever the rules join on.
    pub(crate) fn is_whole(&self) -> bool {
        self.is_whole
    }

    /// Whether it has all the relevant rows.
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
                merged.push((index, earlier));
            }
            let Some(bindings) = bindings else { return Ok(true) };
            for (index, earlier) in merged.into_iter().rev() {
                let gone = self.rows.remove(index);
                self.rows[earlier].is_spare |= gone.is_spare;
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
        (self.is_finished, self.is_whole) = (true, true);
        while let Some(row) = self.rows.get(index) {
            let is_own = row.chain.is_empty();
            for (foreign_key, parent) in self.references(index) {
                pace.add(self.rows.len())?;
                let (is_relevant, is_near) =
                    (depth.relevant.tables[parent], is_own && depth.with_neighbours);
                if !(is_relevant || is_near) || !self.dangles(index, foreign_key, parent) {
                    continue;
                }
                let laps = self.rows[index].chain.iter().filter(|own| **own == parent).count();
                if !is_own && !self.leads_on(index, foreign_key, depth.relevant) {
                    self.is_whole = false;
                } else if laps < depth.laps && self.rows.len() < most_rows {
                    self.add_parent(index, foreign_key, parent);
                } else if is_relevant {
                    (self.is_finished, self.is_whole) = (false, false);
                }
            }
            index += 1;
        }
        Ok(self.rows.len() > before)
    }

    /// Whether the rules could get from an added row to this parent. Only a column that is referred to
    /// can hold a value that was there before the row, and any other is reached by a join or not at all.
    fn leads_on(&self, row: usize, foreign_key: &ForeignKey, relevant: &Relevant) -> bool {
        relevant.joins.as_ref().zip(self.rows[row].table).is_none_or(|(joins, table)| {
            let schema = self.constraints.schema();
            let mut references = schema
                .tables()
                .flat_map(|own| &own.foreign_keys)
                .filter(|own| own.parent == schema.at(table).name);
            foreign_key.columns.iter().any(|&at| joins.contains(&(table, at)))
                || references
                    .any(|own| own.parent_columns.iter().any(|at| foreign_key.columns.contains(at)))
        })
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
        self.rows.push(Row { table: Some(parent), chain, is_spare: false });
    }

    fn joined_term(&mut self, term: Term) -> Term {
        self.joined.extend(term.variable().map(|own| own.index()));
        term
    }

    /// Legal databases that the rule maps into: each reference that has no parent yet is pointed at
    /// a row that is there. The smallest come first.
    pub(crate) fn closures(
        &self,
        relevant: &Relevant,
        budget: &Budget,
    ) -> impl Iterator<Item = Result<Rule, Stopped>> {
        let ways = [Closing::AddedRow, Closing::SpareRow, Closing::First, Closing::OwnRow];
        ways.into_iter()
            .filter_map(move |way| self.clone().closed(way, relevant, budget).transpose())
    }

    /// `None` if two constants meet.
    pub(crate) fn closed(
        mut self,
        closing: Closing,
        relevant: &Relevant,
        budget: &Budget,
    ) -> Result<Option<Rule>, Stopped> {
        // Each round merges values or adds rows that bring no new ones, but for a few spare rows.
        for _ in 0..self.rule.names.len() + MOST_ADDED_ROWS {
            let mut equal = Vec::new();
            for row in 0..self.rows.len() {
                budget.check()?;
                for (foreign_key, parent) in self.references(row) {
                    if relevant.tables[parent] && self.dangles(row, foreign_key, parent) {
                        let chosen = self.parent_for(
                            parent,
                            closing,
                            self.terms(row)[foreign_key.columns[0]].clone(),
                        );
                        let pairs = foreign_key.columns.iter().zip(&foreign_key.parent_columns);
                        equal.extend(pairs.map(|(&from, &to)| {
                            [self.terms(row)[from].clone(), self.terms(chosen)[to].clone()]
                        }));
                    }
                }
            }
            if equal.is_empty() {
                return Ok(Some(self.rule));
            }
            let mut bindings = Bindings::new(self.rule.names.len());
            if equal.iter().any(|[one, other]| bindings.unify(one, other).is_none()) {
                break;
            }
            self.apply(&bindings);
            if !self.merge_rows(budget)? {
                break;
            }
        }
        Ok(None)
    }

    /// The row of the table that references are pointed at. It is added if there is none.
    fn parent_for(&mut self, table: usize, closing: Closing, value: Term) -> usize {
        let mut rows = self.rows.iter().positions(|own| own.table == Some(table));
        let found = match closing {
            Closing::AddedRow => rows.min_by_key(|&own| self.rows[own].chain.is_empty()),
            Closing::SpareRow => rows.find(|&own| self.rows[own].is_spare),
            Closing::First => rows.next(),
            Closing::OwnRow => None,
        };
        found.unwrap_or_else(|| {
            let declared = self.constraints.schema().at(table);
            let term = |_| match closing {
                Closing::OwnRow => value.clone(),
                _ => self.rule.add_variable(BLANK),
            };
            let terms = declared.columns.iter().map(term).collect();
            self.rule.body.push(Atom { relation: declared.name.clone(), terms });
            self.rows.push(Row { table: Some(table), chain: vec![table], is_spare: true });
            self.rows.len() - 1
        })
    }
}
