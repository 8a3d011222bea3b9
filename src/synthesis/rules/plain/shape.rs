//! What a person minds about a view's rule: that it binds its columns, and is no cross product.

use itertools::Itertools;

use crate::support::connected;
use crate::syntax::{Atom, Rule, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shape {
    /// Used columns that are in no atom.
    pub unbound: usize,
    /// Sets of atoms that variables connect.
    pub parts: usize,
    /// Those of the parts that hold a used column.
    parts_with_columns: usize,
}

impl Shape {
    pub(crate) fn of(rule: &Rule, used: impl Iterator<Item = usize>) -> Self {
        let columns = used.filter_map(|at| rule.head[at].variable()).collect_vec();
        let parts = connected(rule.body.iter().map(Atom::variables));
        let holds_column = |&atom: &usize| {
            rule.body[atom]
                .terms
                .iter()
                .filter_map(Term::variable)
                .any(|own| columns.contains(&own))
        };
        Self {
            unbound: columns.iter().filter(|own| !rule.binds(**own)).count(),
            parts: parts.len(),
            parts_with_columns: parts.iter().filter(|atoms| atoms.iter().any(holds_column)).count(),
        }
    }

    pub(super) fn worst(&self, other: &Self) -> Self {
        Self {
            unbound: self.unbound.max(other.unbound),
            parts: self.parts.max(other.parts),
            parts_with_columns: self.parts_with_columns.max(other.parts_with_columns),
        }
    }

    /// Whether it binds as many columns as `other`, and keeps them together as well.
    pub(crate) fn keeps_columns_of(&self, other: &Self) -> bool {
        self.unbound <= other.unbound && self.parts_with_columns <= other.parts_with_columns.max(1)
    }

    pub(crate) fn is_as_plain_as(&self, other: &Self) -> bool {
        self.keeps_columns_of(other) && self.parts <= other.parts.max(1)
    }
}
