//! Lists the classes of a congruence breadth first, each with its shortest word.
//!
//! Classes are rows of one flat array, found again through a hash table of their indices, so that a
//! class costs a few dozen bytes and no allocation. Their number can be exponential in the
//! automaton.

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;

use crate::automata::{Columns, Dfa, Letter, State};
use crate::support::{Budget, RowIndex, Stopped, id};
use crate::syntax::{Symbol, Word};

id! {
    /// A class of one [`ClassTable`]. Shorter words come first.
    Class
}

impl Class {
    /// The empty word is a class of its own, since `proper` treats it apart.
    pub(crate) const EMPTY_WORD: Self = Self::new(0);
}

/// One number of a class's fingerprint. What it means is up to the congruence.
pub(crate) type Cell = u32;

/// So many are worked out at a time, so that their lookups can wait for memory together.
const BATCH_CELLS: usize = 512;

/// A finite congruence, given by a fingerprint that words share just when they are in one class.
pub(crate) trait Congruence {
    fn empty_word(&self) -> Vec<Cell>;

    /// Writes the fingerprint of a word followed by `letter`, given the word's.
    fn append(&self, word: &[Cell], letter: Letter, result: &mut [Cell]) -> Result<(), Stopped>;
}

/// The classes that some word has, and how each letter leads from one to the next.
#[derive(Debug)]
pub(crate) struct ClassTable {
    columns: Columns,
    width: usize,
    fingerprints: Vec<Cell>,
    /// The class of its shortest word less the last letter, and that letter.
    parents: Vec<(Class, Letter)>,
    successors: Vec<Class>,
    stopped: Option<Stopped>,
}

impl ClassTable {
    /// As many classes as the budget allows; see [`Self::complete`].
    pub(crate) fn list(congruence: &impl Congruence, columns: Columns, budget: &Budget) -> Self {
        let fingerprints = congruence.empty_word();
        let (width, parents) = (fingerprints.len(), vec![Default::default()]);
        let mut table =
            Self { columns, width, fingerprints, parents, successors: Vec::new(), stopped: None };
        table.stopped = table.extend(congruence, budget).err();
        table
    }

    fn extend(&mut self, congruence: &impl Congruence, budget: &Budget) -> Result<(), Stopped> {
        // The empty word shares its class with no other word.
        let mut known = RowIndex::new(self.width, 1);
        let (width, letters) = (self.width, self.columns.count());
        let batch = (BATCH_CELLS / width.max(1)).max(1);
        let step = |index: usize| (Class::new(index / letters), Letter::new(index % letters));
        let (mut rows, mut pace) = (Vec::new(), budget.pace());
        while self.successors.len() < self.count() * letters {
            budget.fit(self.bytes())?;
            let steps = (self.successors.len()..self.count() * letters).take(batch).map(step);
            rows.resize(steps.len() * width, 0);
            for (index, (class, letter)) in steps.clone().enumerate() {
                congruence.append(
                    self.fingerprint(class),
                    letter,
                    &mut rows[index * width..][..width],
                )?;
            }
            known.prefetch(&self.fingerprints, &rows);
            for (index, step) in steps.enumerate() {
                let row = &rows[index * width..][..width];
                let (successor, is_new) = known.insert(&mut self.fingerprints, row, &mut pace)?;
                self.parents.extend(is_new.then_some(step));
                self.successors.push(Class::new(successor));
            }
        }
        Ok(())
    }

    /// The table, if it holds every class.
    pub(crate) fn complete(self) -> Result<Self, Stopped> {
        self.stopped.map_or(Ok(self), Err)
    }

    pub(crate) fn stopped(&self) -> Option<Stopped> {
        self.stopped
    }

    pub(crate) fn count(&self) -> usize {
        self.parents.len()
    }

    pub(crate) fn classes(&self) -> impl Iterator<Item = Class> + use<> {
        (0..self.count()).map(Class::new)
    }

    pub(crate) fn columns(&self) -> &Columns {
        &self.columns
    }

    pub(crate) fn fingerprint(&self, class: Class) -> &[Cell] {
        &self.fingerprints[class.index() * self.width..][..self.width]
    }

    /// The class that only our keeping the empty word apart tells from it, if there is one.
    pub(crate) fn twin_of_empty_word(&self) -> Option<Class> {
        self.classes()
            .skip(1)
            .find(|&class| self.fingerprint(class) == self.fingerprint(Class::EMPTY_WORD))
    }

    /// `None` only in a table that the budget cut short.
    pub(crate) fn successor(&self, class: Class, letter: Letter) -> Option<Class> {
        self.successors.get(class.index() * self.columns.count() + letter.index()).copied()
    }

    /// The class of the words of `class` followed by `word`.
    pub(crate) fn after(&self, class: Class, word: &[Symbol]) -> Option<Class> {
        word.iter()
            .try_fold(class, |class, symbol| self.successor(class, self.columns.letter(symbol)?))
    }

    /// The first of its shortest words.
    pub(crate) fn word(&self, mut class: Class) -> Word {
        let mut word = Vec::new();
        while class != Class::EMPTY_WORD {
            let (parent, letter) = self.parents[class.index()];
            word.push(self.columns.first(letter).clone());
            class = parent;
        }
        word.into_iter().rev().collect()
    }

    /// For each class and letter, the class of that letter followed by its words. The table must be
    /// complete.
    pub(crate) fn predecessors(&self) -> Vec<Class> {
        let width = self.columns.count();
        let mut table = self.successors[..width].to_vec();
        for &(parent, last) in &self.parents[1..] {
            for first in 0..width {
                table.push(
                    self.successors
                        [table[parent.index() * width + first].index() * width + last.index()],
                );
            }
        }
        table
    }

    /// The automaton whose states are the classes, all accepting. The table must be complete.
    pub(crate) fn automaton(&self, budget: &Budget) -> Result<Dfa, Stopped> {
        let next =
            |class: &Class, letter| self.successor(*class, letter).expect("the table is complete");
        Ok(Dfa::explore(self.columns.clone(), Class::EMPTY_WORD, next, |_| true, |_| 0, budget)?.0)
    }

    /// The minimal automaton of a union of classes.
    pub(crate) fn language(&self, classes: &FixedBitSet, budget: &Budget) -> Result<Dfa, Stopped> {
        self.stopped.map_or(Ok(()), Err)?;
        let next =
            |class: &Class, letter| self.successor(*class, letter).expect("the table is complete");
        let accepts = |class: &Class| classes.contains(class.index());
        Dfa::explore(self.columns.clone(), Class::EMPTY_WORD, next, accepts, |_| 0, budget)?
            .0
            .minimized(budget)
    }

    /// The classes that have a word that `dfa` accepts, and those that have one that it rejects.
    pub(crate) fn split_by(&self, dfa: &Dfa, budget: &Budget) -> Result<[FixedBitSet; 2], Stopped> {
        let letters = self.columns.symbols().filter_map(|symbol| {
            Some((self.columns.letter(symbol)?, dfa.columns().letter(symbol)?))
        });
        let letters: BTreeSet<_> = letters.collect();
        budget.fit(self.count() * dfa.state_count() / 8)?;
        let mut seen = FixedBitSet::with_capacity(self.count() * dfa.state_count());
        let mut sides = [(); 2].map(|()| FixedBitSet::with_capacity(self.count()));
        let mut pending = vec![(Class::EMPTY_WORD, State::START)];
        while let Some((class, state)) = pending.pop() {
            if !seen.put(class.index() * dfa.state_count() + state.index()) {
                budget.check()?;
                sides[usize::from(!dfa.is_accepting(state))].insert(class.index());
                pending.extend(letters.iter().filter_map(|&(own, its)| {
                    Some((self.successor(class, own)?, dfa.next(state, its)))
                }));
            }
        }
        Ok(sides)
    }

    /// Roughly the memory that it takes.
    pub(crate) fn bytes(&self) -> usize {
        self.count() * (4 * self.width + 4 * self.columns.count() + 16)
    }
}
