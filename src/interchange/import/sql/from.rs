//! The tables of a `FROM`, and their joins.

use std::rc::Rc;

use itertools::Itertools;
use sqlparser::ast::{
    Ident, Join, JoinConstraint, JoinOperator, ObjectName, TableAlias, TableFactor, TableWithJoins,
};

use super::catalogue::Subject;
use super::name::{folded, qualified};
use super::query::{Table, Translator, Usage};
use super::scope::{Column, Scope};
use crate::interchange::import::Read;
use crate::interchange::import::formula::Formula;
use crate::syntax::{Atom, Diagnostic, Rule, Term, Variable};

/// Views over views can double a query again and again.
const MOST_VARIABLES: usize = 100_000;

impl Translator<'_, '_> {
    pub(super) fn from(&mut self, tables: &[TableWithJoins], outer: &Scope<'_>) -> Read<Table> {
        let (mut columns, mut parts) = (Vec::new(), Vec::new());
        for table in tables {
            let table = self.joined(table, &columns, outer)?;
            columns.extend(table.columns);
            parts.push(table.formula);
        }
        Ok(Table { columns, formula: Formula::And(parts) })
    }

    /// `earlier` are the columns to the left, which a lateral query sees.
    fn joined(
        &mut self,
        table: &TableWithJoins,
        earlier: &[Column],
        outer: &Scope<'_>,
    ) -> Read<Table> {
        let Table { mut columns, formula } = self.factor(&table.relation, earlier, outer)?;
        let mut parts = vec![formula];
        for join in &table.joins {
            let constraint = self.constraint(join)?;
            let (right, boundary) =
                (self.factor(&join.relation, &[earlier, &columns].concat(), outer)?, columns.len());
            columns.extend(right.columns);
            parts.push(right.formula);
            let (left, right) = columns.split_at(boundary);
            let names = |side: &[Column]| {
                side.iter().filter(|own| !own.is_merged).map(|own| own.name.clone()).collect_vec()
            };
            let shared = match constraint {
                JoinConstraint::None => continue,
                JoinConstraint::On(condition) => {
                    parts.push(self.condition(condition, &outer.inner(earlier).inner(&columns))?);
                    continue;
                }
                JoinConstraint::Using(names) => names.iter().map(qualified).collect(),
                JoinConstraint::Natural => {
                    let others = names(right);
                    let is_shared =
                        |name: &String| others.iter().any(|other| outer.case.is_same(name, other));
                    names(left).into_iter().filter(is_shared).collect_vec()
                }
                JoinConstraint::UsingAlias(..) => {
                    return Err(self.reader.refusal(join, "an alias for USING"));
                }
            };
            // The merged columns come first, and stand for both sides'.
            let mut merged = Vec::new();
            for name in shared {
                let find = |columns| {
                    Scope::outermost(columns, outer.case)
                        .find(&[Ident::with_quote('"', &name)])
                        .map(|column| column.term.clone())
                };
                let terms = find(left).and_then(|one| Ok((one, find(right)?)));
                let (term, other) = terms.map_err(|(message, _)| {
                    Diagnostic::error(
                        self.reader.place(join),
                        message,
                        "each side of this join needs just one",
                    )
                })?;
                parts.push(Formula::Equal(term.clone(), other));
                merged.push(Column { table: None, name, term, is_merged: false });
            }
            columns.iter_mut().for_each(|own| {
                own.is_merged |=
                    merged.iter().any(|other| outer.case.is_same(&other.name, &own.name))
            });
            columns.splice(..0, merged);
        }
        Ok(Table { columns, formula: Formula::And(parts) })
    }

    fn constraint<'j>(&self, join: &'j Join) -> Read<&'j JoinConstraint> {
        use JoinOperator::*;
        match &join.join_operator {
            Join(own) | Inner(own) | CrossJoin(own) | StraightJoin(own) => Ok(own),
            Left(_) | LeftOuter(_) | Right(_) | RightOuter(_) | FullOuter(_) | OuterApply => {
                Err(self.reader.refusal(join, "an outer join"))
            }
            _ => Err(self.reader.refusal(join, "this kind of join")),
        }
    }

    fn factor(
        &mut self,
        factor: &TableFactor,
        earlier: &[Column],
        outer: &Scope<'_>,
    ) -> Read<Table> {
        if self.variables.count() > MOST_VARIABLES {
            return Err(Diagnostic::error(
                self.reader.place(factor),
                format!("this query comes to more than {MOST_VARIABLES} columns"),
                "make it smaller",
            ));
        }
        let (table, alias) = match factor {
            TableFactor::Table {
                name,
                alias,
                args: None,
                version: None,
                sample: None,
                json_path: None,
                partitions,
                ..
            } if partitions.is_empty() => {
                (in_table(self.named_table(name, outer)?, Some(qualified(name))), alias)
            }
            TableFactor::Derived { lateral, subquery, alias, sample: None } => (
                in_table(
                    self.query(subquery, &outer.inner(if *lateral { earlier } else { &[] }))?,
                    None,
                ),
                alias,
            ),
            TableFactor::NestedJoin { table_with_joins, alias } => {
                (self.joined(table_with_joins, earlier, outer)?, alias)
            }
            _ => {
                return Err(self
                    .reader
                    .refusal(factor, "a table function, a sample or a part of a table"));
            }
        };
        match alias {
            // The parser does not know DuckDB's keyword, and takes it for a name.
            Some(alias) if !alias.explicit && folded(&alias.name) == "positional" => {
                Err(self.reader.refusal(alias, "a positional join"))
            }
            Some(alias) => self.renamed(table, alias),
            None => Ok(table),
        }
    }

    fn renamed(&self, mut table: Table, alias: &TableAlias) -> Read<Table> {
        table.columns.retain(|column| !column.is_merged);
        self.reader.agree(
            alias,
            table.columns.len().min(alias.columns.len()),
            alias.columns.len(),
        )?;
        table
            .columns
            .iter_mut()
            .zip(&alias.columns)
            .for_each(|(column, new)| column.name = folded(&new.name));
        Ok(in_table(table, Some(folded(&alias.name))))
    }

    fn named_table(&mut self, name: &ObjectName, outer: &Scope<'_>) -> Read<Table> {
        if let Some(index) = self
            .named
            .iter()
            .rposition(|own| outer.case.is_same(&folded(&own.alias.name), &qualified(name)))
        {
            let (named, hidden) = (Rc::clone(&self.named[index]), self.named.split_off(index));
            let table = self.query(&named.query, outer);
            self.named.extend(hidden);
            return self.renamed(table?, &named.alias);
        }
        let id = self.reader.usable(&self.reader.name(name))?;
        let relation = &self.reader.catalogue[id];
        let (names, order): (Vec<&String>, Vec<usize>) =
            match (relation.table(), relation.meaning()) {
                (Some(table), _) => (
                    table.columns.iter().map(|column| &column.name).collect(),
                    table.order.iter().map(|column| column.index()).collect(),
                ),
                (_, view) => view.into_iter().flat_map(|view| &view.columns).zip(0..).unzip(),
            };
        let terms = names.iter().map(|name| self.variables.add(name)).collect_vec();
        let column = |index: usize| Column {
            table: None,
            name: names[index].clone(),
            term: terms[index].clone(),
            is_merged: false,
        };
        let columns = order.into_iter().map(column).collect_vec();
        self.reads.extend(relation.meaning().into_iter().flat_map(|view| &view.reads).chain([&id]));
        let copy = |rule: &Rule<Subject>| {
            let fresh: Vec<Term> = rule.names.iter().map(|name| self.variables.add(name)).collect();
            let image = |own: Variable| fresh[own.index()].clone();
            let head = rule.head.iter().map(|term| term.mapped(image)).collect_vec();
            Formula::And(
                rule.body
                    .iter()
                    .map(|atom| Formula::Atom(atom.mapped(image)))
                    .chain([Formula::all_equal(&terms, &head)])
                    .collect(),
            )
        };
        let formula = match relation.meaning().filter(|_| self.usage == Usage::Target) {
            Some(view) => Formula::Or(view.rules.rules.iter().map(copy).collect()),
            None => Formula::Atom(Atom { relation: Subject::Relation(id), terms: terms.clone() }),
        };
        Ok(Table { columns, formula })
    }
}

fn in_table(mut table: Table, name: Option<String>) -> Table {
    table.columns.iter_mut().for_each(|column| column.table.clone_from(&name));
    table
}
