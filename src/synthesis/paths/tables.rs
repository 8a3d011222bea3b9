//! The classes of one target, and the finer ones that several targets make together.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::Direction;
use crate::automata::{Columns, Dfa, Letter, State};
use crate::congruence::{Cell, Class, ClassTable, Congruence};
use crate::conjunctive::Types;
use crate::support::{Budget, Shared, Stopped};
use crate::syntax::{Query, Symbol, ViewLanguage};

/// A target's congruence. This and a test of soundness are all that a query language has to bring.
#[derive(Clone, Debug)]
pub(crate) enum TargetClasses {
    /// Words are alike if they move the states of a path's DFA alike.
    Moves(Arc<MoveClasses>),
    /// Words are alike if they have one type. Only those that are asked for are made.
    Types(Arc<SharedTypes>),
}

#[derive(Debug)]
pub(crate) struct MoveClasses {
    pub dfa: Arc<Dfa>,
    pub table: ClassTable,
    /// Only a source with `^a` needs them.
    predecessors: OnceLock<Vec<Class>>,
}

#[derive(Debug)]
pub(crate) struct SharedTypes(Mutex<Types>);

impl MoveClasses {
    pub(super) fn list(dfa: Arc<Dfa>, budget: &Budget) -> Result<Self, Stopped> {
        let table = ClassTable::list(&*dfa, dfa.columns().clone(), budget).complete()?;
        Ok(Self { dfa, table, predecessors: OnceLock::new() })
    }

    /// Where the words of `class` lead from `state`.
    pub(crate) fn lead(&self, state: State, class: Class) -> State {
        State::new(self.table.fingerprint(class)[state.index()] as usize)
    }
}

impl SharedTypes {
    pub(super) fn new(types: Types) -> Self {
        Self(Mutex::new(types))
    }

    /// Types are only ever added, so a panic elsewhere leaves them usable.
    pub(super) fn lock(&self) -> MutexGuard<'_, Types> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A letter, as one target knows it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Step {
    Column(Letter),
    Type(Class),
}

impl TargetClasses {
    fn step(&self, symbol: &Symbol, budget: &Budget) -> Result<Step, Stopped> {
        Ok(match self {
            Self::Moves(moves) => Step::Column(moves.dfa.letter_or_other(symbol)),
            Self::Types(types) => {
                Step::Type(types.lock().append(Class::EMPTY_WORD, symbol, budget)?)
            }
        })
    }

    pub(super) fn class_of(&self, symbol: &Symbol, budget: &Budget) -> Result<Class, Stopped> {
        self.joined(Class::EMPTY_WORD, self.step(symbol, budget)?, Direction::Forward, budget)
    }

    /// The class of the words with one more letter: at their end, or backwards at their start.
    fn joined(
        &self,
        class: Class,
        step: Step,
        direction: Direction,
        budget: &Budget,
    ) -> Result<Class, Stopped> {
        match (self, step, direction) {
            (Self::Moves(moves), Step::Column(letter), Direction::Forward) => {
                moves.table.successor(class, letter).ok_or(Stopped::Fault)
            }
            (Self::Moves(moves), Step::Column(letter), Direction::Backward) => {
                let predecessors = moves.predecessors.get_or_init(|| moves.table.predecessors());
                Ok(predecessors[class.index() * moves.table.columns().count() + letter.index()])
            }
            (Self::Types(types), Step::Type(letter), Direction::Forward) => {
                types.lock().product(class, letter, budget)
            }
            (Self::Types(types), Step::Type(letter), Direction::Backward) => {
                types.lock().product(letter, class, budget)
            }
            _ => Err(Stopped::Fault),
        }
    }

    fn is_below(&self, lower: Class, upper: Class) -> bool {
        lower == upper || matches!(self, Self::Types(types) if types.lock().is_below(lower, upper))
    }
}

/// All that the classes of a symbol depend on.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct JointKey {
    /// Each target that the symbol meets, and which way the source reads it. Sorted, without
    /// repeats.
    pub targets: Vec<(Query, Direction)>,
    /// What the classes are made of, besides the targets' own symbols.
    pub more_symbols: Vec<Symbol>,
    pub has_spare: bool,
    pub language: ViewLanguage,
}

/// The classes that a source symbol's view is made of. A word's class is its class in each target
/// that reads the symbol forwards, and that of its inverse in each that reads it backwards.
///
/// Among plain paths, one spare letter stands for all that those targets lack. A word with it is
/// rejected wherever it stands, so only the view of an idle symbol holds it.
#[derive(Debug)]
pub(crate) struct JointClasses {
    pub(super) key: Shared<JointKey>,
    targets: Vec<TargetClasses>,
    pub table: ClassTable,
}

impl JointClasses {
    /// `targets` are those of the key.
    pub(super) fn list(
        key: Shared<JointKey>,
        targets: Vec<TargetClasses>,
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        let own = targets.iter().flat_map(|target| match target {
            TargetClasses::Moves(moves) => {
                moves.dfa.columns().symbols().map(Symbol::base).collect()
            }
            TargetClasses::Types(_) => Vec::new(),
        });
        let symbols =
            own.filter(|symbol| *symbol != Symbol::other()).chain(key.more_symbols.iter().cloned());
        let directions = key.targets.iter().map(|(_, direction)| *direction).collect_vec();
        let steps_of = |symbol: &Symbol| {
            let read = |direction| {
                if direction == Direction::Forward { symbol.clone() } else { symbol.inverse() }
            };
            let steps = targets
                .iter()
                .zip(&directions)
                .map(|(target, way)| target.step(&read(*way), budget));
            steps.collect::<Result<Vec<_>, _>>()
        };
        let letters = key.language.letters(&symbols.collect_vec());
        let (columns, steps) = Columns::by_rows(&letters, steps_of, budget)?;
        let product = Product { targets: &targets, directions, steps, budget };
        let table = ClassTable::list(&product, columns, budget).complete()?;
        Ok(Self { key, targets, table })
    }

    pub(super) fn is_made_of(&self, targets: &[TargetClasses]) -> bool {
        self.targets.iter().zip(targets).all(|pair| match pair {
            (TargetClasses::Types(own), TargetClasses::Types(theirs)) => Arc::ptr_eq(own, theirs),
            _ => true,
        })
    }

    /// The symbol that stands for all those that the targets lack.
    pub(crate) fn spare(&self) -> Option<&Symbol> {
        self.key.more_symbols.first().filter(|_| self.key.has_spare)
    }

    /// The class of the words of `class` followed by any letter that a view may hold.
    pub(crate) fn after(&self, class: Class, symbol: &Symbol) -> Option<Class> {
        let columns = self.table.columns();
        let is_allowed = !symbol.is_inverse() || self.key.language == ViewLanguage::TwoWayRpq;
        let letter =
            columns.letter(symbol).or_else(|| columns.letter(self.spare().filter(|_| is_allowed)?));
        self.table.successor(class, letter?)
    }

    /// The class of the `target`-th target that `class` lies in.
    pub(crate) fn within(&self, class: Class, target: usize) -> Class {
        Class::new(self.table.fingerprint(class)[target] as usize)
    }

    /// Whether some classes are above others.
    pub(crate) fn is_ordered(&self) -> bool {
        self.targets.iter().any(|target| matches!(target, TargetClasses::Types(_)))
    }

    /// Whether a view that holds `lower` can take `upper` too, and stay as sound as it is.
    pub(crate) fn is_below(&self, lower: Class, upper: Class) -> bool {
        let mut targets = self.targets.iter().enumerate();
        targets.all(|(index, target)| {
            target.is_below(self.within(lower, index), self.within(upper, index))
        })
    }

    /// Those of the classes that are below no other of them.
    pub(crate) fn highest(&self, classes: &FixedBitSet) -> Vec<Class> {
        let mut highest: Vec<Class> = Vec::new();
        for class in classes.ones().map(Class::new) {
            if !self.is_ordered() {
                highest.push(class);
            } else if !highest.iter().any(|other| self.is_below(class, *other)) {
                highest.retain(|other| !self.is_below(*other, class));
                highest.push(class);
            }
        }
        highest
    }
}

struct Product<'a> {
    targets: &'a [TargetClasses],
    directions: Vec<Direction>,
    /// For each column, its step in each target.
    steps: Vec<Vec<Step>>,
    budget: &'a Budget,
}

impl Congruence for Product<'_> {
    fn empty_word(&self) -> Vec<Cell> {
        vec![Class::EMPTY_WORD.index() as Cell; self.targets.len()]
    }

    fn append(&self, word: &[Cell], column: Letter, result: &mut [Cell]) -> Result<(), Stopped> {
        for (index, (target, &step)) in
            self.targets.iter().zip(&self.steps[column.index()]).enumerate()
        {
            let class = Class::new(word[index] as usize);
            result[index] =
                target.joined(class, step, self.directions[index], self.budget)?.index() as Cell;
        }
        Ok(())
    }
}
