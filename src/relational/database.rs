//! A rule's body read as facts, for other rules to be mapped into.

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::support::id;
use crate::syntax::{Atom, Constant, Rule, Symbol, Term, Variable};

id! {
    /// A value of one [`Database`]: the rule's variables, then constants, then one for each room.
    Value
}

/// Besides its listed facts, a database may have *rooms*: sets of values over which every fact
/// holds.
///
/// A room stands for the least view that a source atom can have, which would be far too large to
/// list. Each has a private value, which is in no other room and no listed fact.
#[derive(Debug)]
pub(crate) struct Database {
    variable_count: usize,
    constants: IndexSet<Constant, FxBuildHasher>,
    head: Vec<Value>,
    /// For each relation and arity, its rows one after the other.
    tables: FxHashMap<(Symbol, usize), Vec<Value>>,
    rooms: Vec<FixedBitSet>,
}

impl Database {
    pub(crate) fn of(rule: &Rule) -> Self {
        Self::with_rooms(rule, |_| false, [])
    }

    /// Each atom that `is_room` becomes a room that holds its terms and all the `constants`.
    pub(crate) fn with_rooms<'a>(
        rule: &'a Rule,
        is_room: impl Fn(&Atom) -> bool,
        constants: impl IntoIterator<Item = &'a Constant>,
    ) -> Self {
        let mut constants: IndexSet<_, _> = constants.into_iter().cloned().collect();
        let (variable_count, shared) = (rule.names.len(), constants.len());
        let mut value = |term: &Term| match term {
            Term::Variable(variable) => Value::new(variable.index()),
            Term::Constant(own) => {
                Value::new(variable_count + constants.insert_full(own.clone()).0)
            }
        };
        let head = rule.head.iter().map(&mut value).collect();
        let (mut tables, mut rooms) = (FxHashMap::<_, Vec<_>>::default(), Vec::<Vec<_>>::new());
        for atom in &rule.body {
            let row = atom.terms.iter().map(&mut value);
            if is_room(atom) {
                rooms.push(row.collect());
            } else {
                tables.entry((atom.relation.clone(), atom.terms.len())).or_default().extend(row);
            }
        }
        let first_private = variable_count + constants.len();
        let room = |(index, row): (usize, &Vec<Value>)| {
            let mut room = FixedBitSet::with_capacity(first_private + rooms.len());
            room.extend(row.iter().map(|value| value.index()).chain([first_private + index]));
            room.insert_range(variable_count..variable_count + shared);
            room
        };
        let rooms = rooms.iter().enumerate().map(room).collect();
        Self { variable_count, constants, head, tables, rooms }
    }

    pub(super) fn value_count(&self) -> usize {
        self.variable_count + self.constants.len() + self.rooms.len()
    }

    pub(crate) fn value(&self, term: &Term) -> Option<Value> {
        Some(Value::new(match term {
            Term::Variable(variable) => variable.index(),
            Term::Constant(own) => self.variable_count + self.constants.get_index_of(own)?,
        }))
    }

    /// `None` for the private value of a room.
    pub(crate) fn term(&self, value: Value) -> Option<Term> {
        match value.index().checked_sub(self.variable_count) {
            None => Some(Term::Variable(Variable::new(value.index()))),
            Some(index) => self.constants.get_index(index).cloned().map(Term::Constant),
        }
    }

    pub(super) fn head(&self) -> &[Value] {
        &self.head
    }

    /// The listed rows of the atom's relation, one after the other.
    pub(super) fn table(&self, atom: &Atom) -> &[Value] {
        self.tables.get(&(atom.relation.clone(), atom.terms.len())).map_or(&[], Vec::as_slice)
    }

    /// In the order of their atoms.
    pub(crate) fn rooms(&self) -> &[FixedBitSet] {
        &self.rooms
    }
}
