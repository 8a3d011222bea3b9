//! A set of rows of one width, in one flat array, so that a row costs no allocation.

use std::hash::{BuildHasher, Hash};
use std::hint::black_box;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::{Pace, Stopped};

/// Finds the rows of an array again. It is kept apart from the array, which outlives it.
pub(crate) struct RowIndex {
    width: usize,
    /// Rows before this one are never found.
    first: u32,
    rows: HashTable<u32>,
}

impl RowIndex {
    pub(crate) fn new(width: usize, first: u32) -> Self {
        Self { width, first, rows: HashTable::new() }
    }

    /// Touches what inserting these `rows` will read. Nothing waits for one read before the next is
    /// made.
    pub(crate) fn prefetch<T: Copy + Hash>(&self, cells: &[T], rows: &[T]) {
        /// A smaller array is in the cache anyway.
        const FEWEST_CELLS: usize = 1 << 16;
        if cells.len() < FEWEST_CELLS {
            return;
        }
        let likely = rows
            .chunks_exact(self.width)
            .map(|row| self.rows.find(FxBuildHasher.hash_one(row), |_| true));
        let numbers: Vec<_> = likely.map(|number| number.copied().unwrap_or(0)).collect();
        numbers.into_iter().for_each(|number| _ = black_box(cells[number as usize * self.width]));
    }

    /// The number of the row, and whether it had to be added to `cells`.
    pub(crate) fn insert<T: Copy + Eq + Hash>(
        &mut self,
        cells: &mut Vec<T>,
        row: &[T],
        pace: &mut Pace<'_>,
    ) -> Result<(usize, bool), Stopped> {
        let (width, hash) = (self.width, FxBuildHasher.hash_one(row));
        let at = |number: &u32| &cells[*number as usize * width..][..width];
        if let Some(known) = self.rows.find(hash, |other| at(other).iter().eq(row)) {
            return Ok((*known as usize, false));
        }
        let (count, rehash) = (self.first + self.rows.len() as u32, |number: &u32| {
            FxBuildHasher.hash_one(at(number))
        });
        if self.rows.len() == self.rows.capacity() {
            // Left to itself, the table would read the rows in a random order, and miss the cache
            // on each.
            self.rows = HashTable::with_capacity(2 * self.rows.len() + 8);
            for number in self.first..count {
                pace.add(width)?;
                self.rows.insert_unique(rehash(&number), number, rehash);
            }
        }
        self.rows.insert_unique(hash, count, rehash);
        cells.extend(row);
        Ok((count as usize, true))
    }
}
