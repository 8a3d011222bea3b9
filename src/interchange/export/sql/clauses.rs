//! One rule's body as the `FROM` and `WHERE` clauses of a query.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::aliases::aliases;
use super::relation::{Field, Join, Relation};
use super::spelling::Spelling;
use crate::syntax::{Atom, Constant, Term, TypeFamily, Variable};

/// A column of one of the joined tables.
#[derive(Clone)]
pub(super) struct Cell<'a> {
    /// With its table's alias.
    pub text: String,
    pub relation: &'a Relation,
    pub field: &'a Field,
}

pub(super) struct Clauses<'a> {
    pub lines: Vec<String>,
    /// Where each variable of the body first stands.
    pub cells: FxHashMap<Variable, Cell<'a>>,
}

impl<'a> Clauses<'a> {
    pub(super) fn of(join: &'a Join, spelling: Spelling) -> Self {
        let (mut lines, mut filters) = (Vec::new(), Vec::new());
        let mut cells = FxHashMap::<Variable, Cell>::default();
        let atoms = in_join_order(join);
        let aliases = aliases(atoms.iter().map(|atom| &atom.relation.bare_name[..]));
        for (atom, alias) in atoms.into_iter().zip(aliases) {
            let relation = &*atom.relation;
            // SQLite reads a lone name in quotes as a string, if the table has no such column.
            let has_quotes = relation.fields.iter().any(|field| field.name.starts_with('"'));
            let alias = (join.body.len() > 1 || has_quotes).then_some(alias);
            let earlier: FxHashSet<_> =
                atom.variables().filter(|variable| cells.contains_key(variable)).collect();
            let mut links = Vec::new();
            for (field, term) in relation.fields.iter().zip(&atom.terms) {
                let text = alias.iter().chain([&field.name]).join(".");
                let cell = Cell { text, relation, field };
                match term {
                    Term::Constant(constant) => filters.push(cell.holds(constant, spelling)),
                    Term::Variable(variable) => match cells.get(variable) {
                        Some(first) if earlier.contains(variable) => {
                            links.push(cell.equals(first, spelling));
                        }
                        Some(first) => filters.push(first.equals(&cell, spelling)),
                        None => _ = cells.insert(*variable, cell),
                    },
                }
            }
            let table = [&relation.name].into_iter().chain(&alias).dedup().join(" ");
            lines.push(match (lines.is_empty(), links.is_empty()) {
                (true, _) => format!("FROM {table}"),
                (false, true) => format!("CROSS JOIN {table}"),
                (false, false) => format!("JOIN {table} ON {}", links.join(" AND ")),
            });
        }
        if lines.is_empty() {
            lines.extend(spelling.no_table().map(str::to_owned));
        }
        if !filters.is_empty() {
            lines.push(format!("WHERE {}", filters.join("\n  AND ")));
        }
        Self { lines, cells }
    }
}

impl Cell<'_> {
    pub(super) fn as_text(&self, spelling: Spelling) -> String {
        if self.field.family == Some(TypeFamily::Text) {
            self.text.clone()
        } else {
            spelling.as_text(&self.text)
        }
    }

    /// Values of different families are compared as text, since PostgreSQL would refuse them.
    fn equals(&self, other: &Self, spelling: Spelling) -> String {
        match self.field.family.zip(other.field.family) {
            Some((left, right)) if left != right => {
                format!("{} = {}", self.as_text(spelling), other.as_text(spelling))
            }
            _ => format!("{} = {}", self.text, other.text),
        }
    }

    /// Every database reads a string by the type of the column beside it, but not so a number.
    fn holds(&self, constant: &Constant, spelling: Spelling) -> String {
        let value = constant.value();
        let (column, string) = (&self.text, spelling.string(&value));
        match (self.field.family, constant.is_number()) {
            (None | Some(TypeFamily::Number), true) => format!("{column} = {value}"),
            (Some(TypeFamily::Number), false) if Constant::number(&value).is_none() => {
                format!("{} = {string}", self.as_text(spelling))
            }
            (Some(TypeFamily::Time), true) => format!("{} = {string}", self.as_text(spelling)),
            _ => format!("{column} = {string}"),
        }
    }
}

/// As they are written, except that an atom waits until it can be joined to those before it.
fn in_join_order(join: &Join) -> Vec<&Atom<Rc<Relation>>> {
    let mut waiting = join.body.iter().collect_vec();
    let (mut ordered, mut bound) = (Vec::new(), FxHashSet::default());
    while !waiting.is_empty() {
        let is_linked =
            |atom: &&Atom<_>| atom.variables().any(|variable| bound.contains(&variable));
        let atom = waiting.remove(waiting.iter().position(is_linked).unwrap_or(0));
        bound.extend(atom.variables());
        ordered.push(atom);
    }
    ordered
}

/// Whether the keys show that no answer comes twice: the head fixes a key of each atom, at once or
/// through the other columns of atoms that are fixed already.
pub(super) fn has_distinct_rows(join: &Join) -> bool {
    let uses = join.body.iter().flat_map(Atom::variables).counts();
    let mut fixed: FxHashSet<_> = join.head.iter().filter_map(Term::variable).collect();
    let mut open = join.body.iter().collect_vec();
    loop {
        let is_fixed = |atom: &&Atom<Rc<Relation>>| {
            let is_fixed_column = |&column: &usize| {
                atom.terms[column].variable().is_none_or(|variable| {
                    // A key lets NULL repeat, unless a comparison drops those rows.
                    let may_be_null = atom.relation.fields[column].is_nullable;
                    fixed.contains(&variable) && (!may_be_null || uses[&variable] > 1)
                })
            };
            atom.relation.keys.iter().any(|key| key.0.iter().all(is_fixed_column))
        };
        let Some(position) = open.iter().position(is_fixed) else { return open.is_empty() };
        fixed.extend(open.swap_remove(position).variables());
    }
}
