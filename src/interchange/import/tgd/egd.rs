//! Turns egds into keys.
//!
//! `t(?k, ?a), t(?k, ?b) -> ?a = ?b` is the functional dependency of `t`'s second column on its
//! first. Columns on which all others depend, directly or through other dependencies, are a key.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::syntax::{Column, ColumnName, Diagnostic, Key, Rule, Schema, Span, Symbol, Table, Term};

pub(super) struct Egd {
    /// Its atoms, under an empty head.
    pub rule: Rule,
    pub equalities: Vec<[Term; 2]>,
    pub span: Span,
}

/// Rows that agree on the columns `from` agree on the columns `to`.
struct Dependency<'a> {
    table: &'a Symbol,
    arity: usize,
    from: BTreeSet<usize>,
    to: BTreeSet<usize>,
}

impl Egd {
    fn dependency(&self) -> Option<Dependency<'_>> {
        let [one, other] = &self.rule.body[..] else { return None };
        let pairs = || one.terms.iter().zip(&other.terms);
        let from: BTreeSet<_> = pairs().positions(|(left, right)| left == right).collect();
        let variables = one.variables().chain(other.variables()).unique().count();
        let is_plain =
            one.relation == other.relation && variables + from.len() == 2 * one.terms.len();
        let column = |[left, right]: &[Term; 2]| {
            pairs().position(|pair| pair == (left, right) || pair == (right, left))
        };
        let to = self.equalities.iter().map(column).collect::<Option<_>>()?;
        (is_plain && !from.is_empty()).then_some(Dependency {
            table: &one.relation,
            arity: one.terms.len(),
            from,
            to,
        })
    }
}

impl Dependency<'_> {
    fn is_on_key(&self, all: &[&Self]) -> bool {
        let mut closure = self.from.clone();
        while let Some(next) =
            all.iter().find(|next| next.from.is_subset(&closure) && !next.to.is_subset(&closure))
        {
            closure.extend(&next.to);
        }
        closure.len() == self.arity
    }
}

/// Declares the tables too, where that is needed. Returns a warning for each egd that the keys do
/// not imply.
pub(super) fn add_keys(egds: &[Egd], schema: &mut Schema) -> Vec<Diagnostic> {
    let dependencies = egds.iter().map(Egd::dependency).collect_vec();
    let by_table = dependencies.iter().flatten().into_group_map_by(|dependency| dependency.table);
    let mut warnings = Vec::new();
    for (egd, dependency) in egds.iter().zip(&dependencies) {
        let Some(dependency) =
            dependency.as_ref().filter(|found| found.is_on_key(&by_table[found.table]))
        else {
            let help = "only keys can be declared, so a \"no\" may be too strict";
            warnings.push(Diagnostic::warning(
                egd.span,
                "this egd is left out: it amounts to no key",
                help,
            ));
            continue;
        };
        if schema.table(dependency.table).is_none() {
            let column = |number| Column {
                name: ColumnName::new(&format!("c{number}")),
                data_type: None,
                is_nullable: false,
            };
            schema.insert(Table::new(
                dependency.table.clone(),
                (1..=dependency.arity).map(column).collect(),
            ));
        }
        let columns = dependency.from.iter().copied().collect_vec();
        if let Some(table) =
            schema.table_mut(dependency.table).filter(|table| !table.is_unique(&columns))
        {
            table.add_key(Key(columns));
        }
    }
    warnings
}
