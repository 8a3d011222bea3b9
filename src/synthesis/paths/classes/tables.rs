//! The classes of one target, and the finer ones that several targets make together.

use std::sync::Arc;

use crate::automata::{Columns, Dfa, Letter, State};
use crate::congruence::{Cell, Class, ClassTable, Congruence};
use crate::support::{Budget, Shared, Stopped};
use crate::syntax::{Path, Symbol};
use crate::synthesis::paths::cache::TargetsKey;

#[derive(Debug)]
pub(crate) struct TargetClasses {
    pub path: Shared<Path>,
    pub dfa: Arc<Dfa>,
    pub table: ClassTable,
}

impl TargetClasses {
    pub(in crate::synthesis) fn list(
        path: Shared<Path>,
        dfa: Arc<Dfa>,
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        let table = ClassTable::list(&*dfa, dfa.columns().clone(), budget).complete()?;
        Ok(Self { path, dfa, table })
    }

    /// Where the words of `class` lead from `state`.
    pub(crate) fn lead(&self, state: State, class: Class) -> State {
        State::new(self.table.fingerprint(class)[state.index()] as usize)
    }

    fn letter(&self, symbol: &Symbol) -> Letter {
        self.dfa.letter_or_other(symbol)
    }

    pub(super) fn class_of(&self, symbol: &Symbol) -> Class {
        self.after(Class::EMPTY_WORD, self.letter(symbol))
    }

    fn after(&self, class: Class, letter: Letter) -> Class {
        self.table.successor(class, letter).expect("the table is complete")
    }
}

/// The classes that a source symbol's view is made of: one class of each target that it meets.
///
/// The letters are those targets' symbols, and one spare for all the others. A word with the spare
/// is rejected wherever it stands, so only the view of an idle symbol holds it.
#[derive(Debug)]
pub(crate) struct JointClasses {
    pub(in crate::synthesis) key: TargetsKey,
    pub table: ClassTable,
}

impl JointClasses {
    pub(in crate::synthesis) fn list(
        key: TargetsKey,
        targets: &[&TargetClasses],
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        let other = Symbol::other();
        let own = targets.iter().flat_map(|target| target.dfa.columns().symbols());
        let symbols = own.filter(|symbol| **symbol != other).chain(&key.1);
        let letters_of = |symbol: &Symbol| {
            targets.iter().map(|target| target.letter(symbol)).collect::<Vec<_>>()
        };
        let columns = Columns::by(symbols, letters_of);
        let letters = columns.letters().map(|column| letters_of(columns.first(column))).collect();
        let table = ClassTable::list(&Product { targets, letters }, columns, budget).complete()?;
        Ok(Self { key, table })
    }

    /// The symbol that stands for all those that the targets lack.
    pub(crate) fn spare(&self) -> Option<&Symbol> {
        self.key.1.as_ref()
    }

    /// The class of the words of `class` followed by any target symbol of the file.
    pub(crate) fn after(&self, class: Class, symbol: &Symbol) -> Class {
        let columns = self.table.columns();
        let letter = columns.letter(symbol).or_else(|| columns.letter(self.spare()?));
        letter
            .and_then(|letter| self.table.successor(class, letter))
            .expect("the table is complete")
    }

    /// The class of the `target`-th target that `class` lies in.
    pub(crate) fn within(&self, class: Class, target: usize) -> Class {
        Class::new(self.table.fingerprint(class)[target] as usize)
    }
}

struct Product<'a> {
    targets: &'a [&'a TargetClasses],
    /// For each column, its letter in each target.
    letters: Vec<Vec<Letter>>,
}

impl Congruence for Product<'_> {
    fn empty_word(&self) -> Vec<Cell> {
        vec![Class::EMPTY_WORD.index() as Cell; self.targets.len()]
    }

    fn append(&self, word: &[Cell], column: Letter, result: &mut [Cell]) {
        for (index, (target, &letter)) in
            self.targets.iter().zip(&self.letters[column.index()]).enumerate()
        {
            result[index] = target.after(Class::new(word[index] as usize), letter).index() as Cell;
        }
    }
}
