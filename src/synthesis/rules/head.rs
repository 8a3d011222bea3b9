//! The head of a view says only which of its columns are equal.

use itertools::Itertools;

use crate::synthesis::Degeneracy;

/// For each column, the first that it equals.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Head(Vec<usize>);

impl Head {
    /// Equates the columns in which the row has equal values.
    pub(crate) fn of<T: PartialEq>(row: &[T]) -> Self {
        let first = |value| row.iter().position(|other| other == value).unwrap_or(0);
        Self(row.iter().map(first).collect())
    }

    /// Equates nothing.
    pub(super) fn proper(arity: usize) -> Self {
        Self((0..arity).collect())
    }

    /// The allowed head that returns the fewest rows.
    pub(crate) fn coarsest(arity: usize, degeneracy: Degeneracy) -> Self {
        match degeneracy {
            Degeneracy::Allowed => Self(vec![0; arity]),
            Degeneracy::Forbidden => Self::proper(arity),
        }
    }

    pub(crate) fn firsts(&self) -> &[usize] {
        &self.0
    }

    /// The columns that equal no earlier one.
    pub(super) fn leaders(&self) -> impl Iterator<Item = usize> {
        (0..self.0.len()).filter(|&column| self.0[column] == column)
    }

    /// Equates only what both do.
    pub(super) fn meet(&self, other: &Self) -> Self {
        Self::of(&self.0.iter().zip(&other.0).collect_vec())
    }

    /// Whether it equates nothing that `other` does not.
    pub(super) fn refines(&self, other: &Self) -> bool {
        self.meet(other) == *self
    }

    /// With `column`, which must equal no other yet, equal to an earlier one.
    pub(super) fn equating(&self, column: usize, leader: usize) -> Self {
        let mut head = self.clone();
        head.0[column] = leader;
        head
    }

    /// With these columns apart from the others.
    pub(super) fn parting(&self, columns: &[usize]) -> Self {
        self.meet(&Self::of(&(0..self.0.len()).map(|at| columns.contains(&at)).collect_vec()))
    }

    /// Each way to cut one set of equal columns in two. There are exponentially many.
    pub(super) fn splits(&self) -> impl Iterator<Item = Self> {
        self.leaders().flat_map(move |leader| {
            let followers = (leader + 1..self.0.len()).filter(move |&at| self.0[at] == leader);
            followers.powerset().skip(1).map(|columns| self.parting(&columns))
        })
    }
}
