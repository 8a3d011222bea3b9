//! The *type* of a word: all that one pattern can see of a line of edges.
//!
//! It is the walks between the line's two ends, and the *placements*: the ways to put some of the
//! pattern's hidden variables on nodes inside the line. Types are made as they are asked for. There
//! can be doubly exponentially many.

use std::cell::RefCell;
use std::ops::Range;

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Pattern;
use crate::automata::{Columns, Letter, State};
use crate::congruence::{Cell, Class, ClassTable, Congruence, Extension, MovesTable, Walks};
use crate::support::{Budget, Stopped};
use crate::syntax::{Atom, Rule, Symbol, Term, Variable, Word};

#[derive(Debug)]
pub(crate) struct Types {
    /// The automata stand side by side, and each atom has its range of states. The first is its
    /// start.
    pub(super) rules: Vec<Rule<Range<usize>>>,
    pub(super) accepting: Vec<bool>,
    moves: FxHashMap<Symbol, Vec<(State, State)>>,
    /// A class is an index. The empty word's is a type apart, which no other is above or below.
    types: IndexSet<Type, FxBuildHasher>,
    /// For each type but the first, that of a word of it less its last letter, and that letter.
    parents: Vec<(Class, Symbol)>,
    appended: FxHashMap<(Class, Symbol), Class>,
    products: FxHashMap<(Class, Class), Class>,
    bytes: usize,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct Type {
    is_empty_word: bool,
    pub walks: Walks,
    /// Sorted. For each rule and set of variables, only the best.
    pub placements: Vec<Placement>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Placement {
    pub rule: usize,
    pub variables: Vec<Variable>,
    /// The points that the atoms which start on those variables reach.
    pub reached: FixedBitSet,
    /// The points from which the atoms that end on them can be finished. An atom that holds inside
    /// the line has all its points in both sets.
    pub finishing: FixedBitSet,
}

impl Placement {
    fn is_within(&self, other: &Self) -> bool {
        (self.rule, &self.variables) == (other.rule, &other.variables)
            && self.reached.is_subset(&other.reached)
            && self.finishing.is_subset(&other.finishing)
    }
}

impl Types {
    pub(crate) fn new(pattern: &Pattern, budget: &Budget) -> Result<Self, Stopped> {
        let (mut accepting, mut moves) = (Vec::new(), FxHashMap::<_, Vec<_>>::default());
        let mut ranges = Vec::new();
        for nfa in pattern.automata() {
            let shifted = |state: State| State::new(accepting.len() + state.index());
            for (from, symbol, to) in nfa.transitions() {
                moves.entry(symbol.clone()).or_default().push((shifted(from), shifted(to)));
            }
            ranges.push(accepting.len()..accepting.len() + nfa.state_count());
            accepting.extend(nfa.states().map(|state| nfa.is_accepting(state)));
        }
        budget.fit(2 * accepting.len().pow(2))?;
        let mut ranges = ranges.into_iter();
        let rules = pattern.rules.iter().map(|rule| rule.with_relations(&mut ranges)).collect();
        let walks = Walks::of_empty_word(accepting.len());
        Ok(Self {
            rules,
            accepting,
            moves,
            types: [Type { is_empty_word: true, walks, placements: Vec::new() }]
                .into_iter()
                .collect(),
            parents: Vec::new(),
            appended: FxHashMap::default(),
            products: FxHashMap::default(),
            bytes: 0,
        })
    }

    pub(super) fn get(&self, class: Class) -> &Type {
        &self.types[class.index()]
    }

    /// Whether the pattern sees in the words of `upper` all that it sees in those of `lower`.
    pub(crate) fn is_below(&self, lower: Class, upper: Class) -> bool {
        let (one, other) = (self.get(lower), self.get(upper));
        lower == upper
            || (!one.is_empty_word
                && !other.is_empty_word
                && one.walks.is_within(&other.walks)
                && one
                    .placements
                    .iter()
                    .all(|own| other.placements.iter().any(|theirs| own.is_within(theirs))))
    }

    /// Some word of the type.
    pub(super) fn word(&self, class: Class) -> Word {
        let parent = |class: Class| self.parents.get(class.index().checked_sub(1)?);
        let trail =
            std::iter::successors(parent(class), |(before, _)| parent(*before)).collect_vec();
        trail.into_iter().rev().map(|(_, symbol)| symbol.clone()).collect()
    }

    pub(crate) fn product(
        &mut self,
        first: Class,
        second: Class,
        budget: &Budget,
    ) -> Result<Class, Stopped> {
        if first == Class::EMPTY_WORD {
            return Ok(second);
        } else if let Some(known) = self.products.get(&(first, second)) {
            return Ok(*known);
        }
        let product = self
            .word(second)
            .iter()
            .try_fold(first, |so_far, symbol| self.append(so_far, symbol, budget))?;
        self.bytes += 24;
        self.products.insert((first, second), product);
        Ok(product)
    }

    pub(crate) fn append(
        &mut self,
        class: Class,
        symbol: &Symbol,
        budget: &Budget,
    ) -> Result<Class, Stopped> {
        let key = (class, symbol.clone());
        if let Some(known) = self.appended.get(&key) {
            return Ok(*known);
        }
        budget.fit(self.bytes)?;
        let (old, moves) =
            (self.get(class), |own: &Symbol| self.moves.get(own).map_or(&[][..], Vec::as_slice));
        let extension = old.walks.extended(moves(symbol), moves(&symbol.inverse()));
        // One letter has no node inside it.
        let placements =
            if old.is_empty_word { Vec::new() } else { self.placements(old, &extension, budget)? };
        let new = Type { is_empty_word: false, walks: extension.walks(), placements };
        let bytes = new.walks.bytes() + new.placements.len() * (160 + self.accepting.len() / 2);
        let (index, is_new) = self.types.insert_full(new);
        self.bytes += 48 + if is_new { bytes } else { 0 };
        self.parents.extend(is_new.then(|| key.clone()));
        self.appended.insert(key, Class::new(index));
        Ok(Class::new(index))
    }

    /// Each old placement, with each set of further variables on the node before the new letter.
    fn placements(
        &self,
        old: &Type,
        extension: &Extension,
        budget: &Budget,
    ) -> Result<Vec<Placement>, Stopped> {
        let mut found = Vec::<Placement>::new();
        for (index, rule) in self.rules.iter().enumerate() {
            let none = Placement {
                rule: index,
                variables: Vec::new(),
                reached: FixedBitSet::new(),
                finishing: FixedBitSet::new(),
            };
            let hidden = rule
                .body
                .iter()
                .flat_map(Atom::variables)
                .unique()
                .filter(|own| !rule.is_in_head(*own));
            let hidden = hidden.collect_vec();
            for before in old.placements.iter().filter(|own| own.rule == index).chain([&none]) {
                let unplaced = hidden.iter().copied().filter(|own| {
                    !before.variables.contains(own) && self.may_stand(*own, before, extension)
                });
                for added in unplaced.powerset().skip(usize::from(before.variables.is_empty())) {
                    budget.fit(self.bytes + 256 * found.len())?;
                    let Some(new) = self.placed(before, &added, extension) else { continue };
                    if !found.iter().any(|known| new.is_within(known)) {
                        found.retain(|known| !known.is_within(&new));
                        found.push(new);
                    }
                }
            }
        }
        found.sort_unstable();
        Ok(found)
    }

    /// A quick test: each atom of the variable can at least set off from the middle node, or arrive
    /// there. Walks that end inside the line are not among the extension's, so atoms of placed
    /// variables are passed over.
    fn may_stand(&self, variable: Variable, before: &Placement, extension: &Extension) -> bool {
        let own = Term::Variable(variable);
        let must_move = |atom: &&Atom<Range<usize>>| {
            !self.accepting[atom.relation.start]
                && atom.variables().all(|end| !before.variables.contains(&end))
        };
        self.rules[before.rule].body.iter().filter(must_move).all(|atom| {
            let [mut starts, mut ends] = [(); 2].map(|()| extension.lifted(&FixedBitSet::new()));
            starts.insert(extension.middle(State::new(atom.relation.start)));
            ends.extend(self.final_states(atom).map(|state| extension.middle(state)));
            (atom.terms[0] != own || extension.after(&starts) != starts)
                && (atom.terms[1] != own || extension.before(&ends) != ends)
        })
    }

    fn final_states(&self, atom: &Atom<Range<usize>>) -> impl Iterator<Item = State> {
        atom.relation.clone().filter(|state| self.accepting[*state]).map(State::new)
    }

    /// `None` if some atom could then never hold.
    fn placed(
        &self,
        before: &Placement,
        added: &[Variable],
        extension: &Extension,
    ) -> Option<Placement> {
        let rule = &self.rules[before.rule];
        let (mut reached, mut finishing) =
            (extension.lifted(&before.reached), extension.lifted(&before.finishing));
        let is_among = |term: &Term, variables: &[Variable]| {
            term.variable().is_some_and(|own| variables.contains(&own))
        };
        for atom in &rule.body {
            if is_among(&atom.terms[0], added) {
                reached.insert(extension.middle(State::new(atom.relation.start)));
            }
            if is_among(&atom.terms[1], added) {
                finishing.extend(self.final_states(atom).map(|state| extension.middle(state)));
            }
        }
        let (mut reached, mut finishing) =
            (extension.after(&reached), extension.before(&finishing));
        let variables = before.variables.iter().chain(added).copied().sorted().collect_vec();
        for atom in &rule.body {
            let points = || atom.relation.clone().map(|state| extension.points(State::new(state)));
            let leaves =
                |set: &FixedBitSet| points().any(|[left, right, _]| set[left] || set[right]);
            if points().flatten().any(|point| reached[point] && finishing[point]) {
                reached.extend(points().flatten());
                finishing.extend(points().flatten());
            } else if (is_among(&atom.terms[0], &variables) && !leaves(&reached))
                || (is_among(&atom.terms[1], &variables) && !leaves(&finishing))
            {
                return None;
            }
        }
        Some(Placement {
            rule: before.rule,
            variables,
            reached: extension.outer(&reached),
            finishing: extension.outer(&finishing),
        })
    }
}

/// A word's fingerprint is the number of its type.
struct ByType<'a> {
    types: RefCell<Types>,
    columns: &'a Columns,
    budget: &'a Budget,
}

impl Congruence for ByType<'_> {
    fn empty_word(&self) -> Vec<Cell> {
        vec![Class::EMPTY_WORD.index() as Cell]
    }

    fn append(&self, word: &[Cell], letter: Letter, result: &mut [Cell]) -> Result<(), Stopped> {
        let (class, symbol) = (Class::new(word[0] as usize), self.columns.first(letter));
        result[0] = self.types.borrow_mut().append(class, symbol, self.budget)?.index() as Cell;
        Ok(())
    }
}

impl Pattern {
    /// The types of the words over `letters`, as many as the budget allows.
    pub(crate) fn classes(
        &self,
        letters: &[Symbol],
        budget: &Budget,
    ) -> Result<MovesTable, Stopped> {
        let mut types = Types::new(self, budget)?;
        let columns = Columns::by(letters, |symbol| {
            types.append(Class::EMPTY_WORD, symbol, budget).map_err(|_| symbol.clone())
        });
        let congruence = ByType { types: RefCell::new(types), columns: &columns, budget };
        let table = ClassTable::list(&congruence, columns.clone(), budget);
        let types = congruence.types.into_inner();
        let walks = table
            .classes()
            .map(|class| types.get(Class::new(table.fingerprint(class)[0] as usize)).walks.clone());
        let walks = walks.collect();
        Ok(MovesTable::of_walks(table, walks, types.accepting))
    }
}
