//! The order in which values are tried for a slot. The first that works is what the user gets.

use std::cmp::Reverse;

use itertools::Itertools;

use super::alignment::{Alignment, shares_a_column};
use super::canonical::{Canonical, Value};
use super::names::Likeness;
use super::task::State;
use crate::syntax::{BLANK, Term};
use crate::synthesis::SymbolId;
use crate::synthesis::rules::ColumnId;

impl Alignment<'_> {
    /// Lower is likelier. `rows` are the values that the slot's atoms have so far.
    pub(super) fn rank(
        &self,
        index: usize,
        value: &Value,
        rows: &[Term],
        state: &State,
    ) -> impl Ord + use<> {
        let (slot, task) = (&self.slots[index], self.task);
        let is_stranger = task.domains.holds_target(slot.domain) && slot.domain != value.domain;
        let strays = self.columns(index).filter(|(symbol, column)| {
            let view = &state.views[*symbol];
            !view.is_empty() && !view.iter().any(|rule| shares_a_column(rule, *column, value))
        });
        // A natural key does as well as its table's surrogate, and wins the tie.
        let surrogate = self.surrogate(index, value);
        let likeness = self
            .likeness(index, value)
            .max(surrogate.map_or(0, |own| self.likeness(index, own) + 10));
        let detour = self.detour(index, surrogate.unwrap_or(value));
        let key = value.columns.iter().filter_map(|own| {
            let keys = &task.constraints.schema().table(&own.relation)?.keys;
            keys.iter().position(|key| key.0 == [own.position])
        });
        (
            (
                rows.contains(&value.term),
                is_stranger,
                strays.count(),
                value.term.constant().is_some(),
            ),
            // A join shows where its column belongs. A `_` has little but its name.
            (if slot.is_lone { 0 } else { detour }, Reverse(likeness), detour),
            (key.min().unwrap_or(usize::MAX), Reverse(value.atoms.len())),
        )
    }

    /// If the value is a natural key that the slot may stand for, the surrogate in its row.
    fn surrogate(&self, slot: usize, value: &Value) -> Option<&Value> {
        let task = self.task;
        let column =
            value.columns.iter().find_map(|own| task.surrogate(self.slots[slot].domain, own))?;
        let is_beside = |other: &&Value| {
            other
                .columns
                .iter()
                .zip(&other.atoms)
                .any(|(own, atom)| *own == column && value.atoms.contains(atom))
        };
        self.target.values.iter().find(is_beside)
    }

    /// How many joins the views of the slot's atoms need, to get from the value to their others.
    fn detour(&self, slot: usize, value: &Value) -> usize {
        let distances = self.target.distances_from(value);
        let of_term = |term: &Term| {
            let atoms = self.target.rule.body.iter().positions(|atom| atom.terms.contains(term));
            atoms.map(|own| distances[own]).min()
        };
        let rows = self.slots[slot].cells.iter().map(|cell| self.row(cell.0));
        rows.filter_map(|row| row.iter().flatten().filter_map(of_term).min()).sum()
    }

    fn likeness(&self, slot: usize, value: &Value) -> Likeness {
        let task = self.task;
        let name = self.source.spell(&self.slots[slot].term);
        let is_namesake = name != BLANK && name == self.target.rule.spell(&value.term);
        let of_column = |(symbol, column): (SymbolId, usize)| {
            let own = ColumnId::new(task.group.symbol(symbol), column);
            let best = value.columns.iter().map(|theirs| task.names.of_columns(&own, theirs)).max();
            // Without names of columns, those of variables are all that there is to go by.
            let weight = if task.group.tables.get(&own.relation).is_some() { 1 } else { 1000 };
            best.unwrap_or(0) + weight * usize::from(is_namesake)
        };
        self.columns(slot).map(of_column).sum()
    }
}

impl Canonical {
    /// For each atom, how many joins it is from one that holds the value.
    fn distances_from(&self, value: &Value) -> Vec<usize> {
        let far = self.rule.body.len();
        let (mut distances, mut ring) = (vec![far; far], value.atoms.clone());
        for distance in 0..far {
            ring.iter().for_each(|&atom| distances[atom] = distance);
            let joins = self.values.iter().filter(|own| {
                own.term.variable().is_some() && own.atoms.iter().any(|atom| ring.contains(atom))
            });
            ring = joins
                .flat_map(|own| own.atoms.iter().copied())
                .filter(|&atom| distances[atom] == far)
                .unique()
                .collect();
            if ring.is_empty() {
                break;
            }
        }
        distances
    }
}
