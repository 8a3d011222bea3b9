use std::hash::Hash;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Letter;
use crate::support::{Budget, Stopped};
use crate::syntax::{Path, Symbol};

/// An alphabet in which symbols that behave alike share one letter: one column of a table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Columns {
    members: Vec<Vec<Symbol>>,
    /// Sorted by symbol.
    letters: Vec<(Symbol, Letter)>,
}

impl Columns {
    /// Puts symbols of equal `behaviour` into one column, in the order of their first symbols.
    pub(crate) fn by<'a, B: Hash + Eq>(
        symbols: impl IntoIterator<Item = &'a Symbol>,
        mut behaviour: impl FnMut(&Symbol) -> B,
    ) -> Self {
        let mut symbols: Vec<_> = symbols.into_iter().collect();
        symbols.sort();
        symbols.dedup();
        let mut members = IndexMap::<B, Vec<Symbol>, FxBuildHasher>::default();
        let letters = symbols.into_iter().map(|symbol| {
            let column = members.entry(behaviour(symbol));
            let letter = Letter::new(column.index());
            column.or_default().push(symbol.clone());
            (symbol.clone(), letter)
        });
        Self { letters: letters.collect(), members: members.into_values().collect() }
    }

    /// The same for many automata at once, where a symbol's behaviour is a row with a cell for each.
    /// Gives the row of each column too.
    pub(crate) fn by_rows<T: Hash + Eq>(
        symbols: &[Symbol],
        mut row_of: impl FnMut(&Symbol) -> Result<Vec<T>, Stopped>,
        budget: &Budget,
    ) -> Result<(Self, Vec<Vec<T>>), Stopped> {
        let (mut rows, mut row_numbers) =
            (IndexSet::<_, FxBuildHasher>::default(), FxHashMap::default());
        // In sorted order, the rows are numbered as the columns are.
        for symbol in symbols.iter().sorted().dedup() {
            let row = row_of(symbol)?;
            budget.fit(rows.len() * size_of_val(row.as_slice()))?;
            row_numbers.insert(symbol, rows.insert_full(row).0);
        }
        Ok((Self::by(symbols, |symbol| row_numbers[symbol]), rows.into_iter().collect()))
    }

    pub(crate) fn count(&self) -> usize {
        self.members.len()
    }

    pub(crate) fn letters(&self) -> impl Iterator<Item = Letter> + use<> {
        (0..self.count()).map(Letter::new)
    }

    pub(crate) fn letter(&self, symbol: &Symbol) -> Option<Letter> {
        let found = self.letters.binary_search_by(|(other, _)| other.cmp(symbol));
        found.ok().map(|index| self.letters[index].1)
    }

    pub(crate) fn symbols(&self) -> impl Iterator<Item = &Symbol> {
        self.letters.iter().map(|(symbol, _)| symbol)
    }

    pub(crate) fn members(&self, letter: Letter) -> &[Symbol] {
        &self.members[letter.index()]
    }

    /// The symbol that stands for its column in words.
    pub(crate) fn first(&self, letter: Letter) -> &Symbol {
        &self.members(letter)[0]
    }

    /// Any one symbol of the column.
    pub(crate) fn path(&self, letter: Letter) -> Path {
        Path::union(self.members(letter).iter().cloned().map(Path::Symbol))
    }
}
