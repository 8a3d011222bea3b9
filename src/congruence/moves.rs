//! The two congruences of an automaton: words are alike if they move its states alike.

use super::{Cell, Class, ClassTable, Congruence, Port, Walks};
use crate::automata::{Dfa, Letter, Nfa, State};
use crate::support::{Budget, Stopped};
use crate::syntax::Symbol;

/// A word's fingerprint is the state that it leads to from each state.
impl Congruence for Dfa {
    fn empty_word(&self) -> Vec<Cell> {
        self.states().map(|state| state.index() as Cell).collect()
    }

    fn append(&self, word: &[Cell], letter: Letter, result: &mut [Cell]) -> Result<(), Stopped> {
        for (to, &from) in result.iter_mut().zip(word) {
            *to = self.next(State::new(from as usize), letter).index() as Cell;
        }
        Ok(())
    }
}

/// A word's fingerprint is the relation between states that it leads along, as rows of bits.
struct Relations<'a> {
    nfa: &'a Nfa,
    /// The NFA's letter for each column.
    letters: Vec<Option<Letter>>,
}

fn row_width(state_count: usize) -> usize {
    state_count.div_ceil(Cell::BITS as usize)
}

fn members(row: &[Cell]) -> impl Iterator<Item = State> {
    row.iter().enumerate().flat_map(|(index, &bits)| {
        let shrinking = std::iter::successors(Some(bits), |bits| Some(bits & bits.wrapping_sub(1)));
        let offsets =
            shrinking.take_while(|bits| *bits != 0).map(|bits| bits.trailing_zeros() as usize);
        offsets.map(move |offset| State::new(index * Cell::BITS as usize + offset))
    })
}

fn insert(row: &mut [Cell], state: State) {
    row[state.index() / Cell::BITS as usize] |= 1 << (state.index() % Cell::BITS as usize);
}

impl Congruence for Relations<'_> {
    fn empty_word(&self) -> Vec<Cell> {
        let width = row_width(self.nfa.state_count());
        let mut rows = vec![0; width * self.nfa.state_count()];
        rows.chunks_mut(width).zip(self.nfa.states()).for_each(|(row, state)| insert(row, state));
        rows
    }

    fn append(&self, word: &[Cell], letter: Letter, result: &mut [Cell]) -> Result<(), Stopped> {
        result.fill(0);
        let Some(letter) = self.letters[letter.index()] else { return Ok(()) };
        let width = row_width(self.nfa.state_count());
        for (row, before) in result.chunks_mut(width).zip(word.chunks(width)) {
            members(before)
                .flat_map(|state| self.nfa.successors(state, letter))
                .for_each(|to| insert(row, to));
        }
        Ok(())
    }
}

/// The pairs of states that a class leads between.
pub(crate) type Moves = Vec<(State, State)>;

/// The classes of one automaton, which can tell how each moves the states.
#[derive(Debug)]
pub(crate) struct MovesTable {
    pub classes: ClassTable,
    kind: Kind,
    accepting: Vec<bool>,
}

#[derive(Debug)]
enum Kind {
    Functions,
    Relations,
    /// For each class.
    Walks(Vec<Walks>),
}

impl MovesTable {
    /// The transition monoid.
    pub(crate) fn of_dfa(dfa: &Dfa, budget: &Budget) -> Self {
        Self {
            classes: ClassTable::list(dfa, dfa.columns().clone(), budget),
            kind: Kind::Functions,
            accepting: dfa.states().map(|state| dfa.is_accepting(state)).collect(),
        }
    }

    /// The paper's classes, over the NFA's symbols and `more`.
    pub(crate) fn of_nfa(nfa: &Nfa, more: &[Symbol], budget: &Budget) -> Self {
        let columns = nfa.columns(more);
        let letters = columns.letters().map(|column| nfa.letter(columns.first(column))).collect();
        Self {
            classes: ClassTable::list(&Relations { nfa, letters }, columns, budget),
            kind: Kind::Relations,
            accepting: nfa.states().map(|state| nfa.is_accepting(state)).collect(),
        }
    }

    /// Classes that tell apart at least what `walks` do, which has an entry for each.
    pub(crate) fn of_walks(classes: ClassTable, walks: Vec<Walks>, accepting: Vec<bool>) -> Self {
        Self { classes, kind: Kind::Walks(walks), accepting }
    }

    /// The four relations, if walks may turn back.
    pub(crate) fn walks(&self, class: Class) -> Option<&Walks> {
        if let Kind::Walks(walks) = &self.kind { Some(&walks[class.index()]) } else { None }
    }

    pub(crate) fn state_count(&self) -> usize {
        self.accepting.len()
    }

    pub(crate) fn moves(&self, class: Class) -> Moves {
        let states = (0..self.state_count()).map(State::new);
        states
            .flat_map(|from| self.ends(class, from).into_iter().map(move |to| (from, to)))
            .collect()
    }

    pub(crate) fn leads_to_acceptance(&self, class: Class, from: State) -> bool {
        self.ends(class, from).iter().any(|end| self.accepting[end.index()])
    }

    fn ends(&self, class: Class, from: State) -> Vec<State> {
        let fingerprint = self.classes.fingerprint(class);
        match &self.kind {
            Kind::Walks(walks) => {
                let ends = walks[class.index()].ends(Port::Left, from);
                ends.filter(|(port, _)| *port == Port::Right).map(|(_, state)| state).collect()
            }
            Kind::Functions => vec![State::new(fingerprint[from.index()] as usize)],
            Kind::Relations => {
                let width = row_width(self.state_count());
                members(&fingerprint[from.index() * width..][..width]).collect()
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{nfa, words_up_to};

    #[test]
    fn words_share_a_class_just_when_they_move_the_states_alike() {
        let nfa = nfa("(a | b)* a (a | b) | b b");
        let table = MovesTable::of_nfa(&nfa, &[], &Budget::default());
        for word in words_up_to(6, nfa.symbols()) {
            let ends = |from| {
                word.iter().fold(vec![from], |states, symbol| nfa.step(&states, nfa.letter(symbol)))
            };
            let moves: Moves = nfa
                .states()
                .flat_map(|from| ends(from).into_iter().map(move |to| (from, to)))
                .collect();
            let class = table.classes.after(Class::EMPTY_WORD, &word).unwrap();
            assert_eq!(table.moves(class), moves);
            assert_eq!(table.leads_to_acceptance(class, State::START), nfa.accepts(&word));
            assert!(table.classes.word(class).len() <= word.len());
        }
    }

    #[test]
    fn a_table_cut_short_keeps_what_it_found() {
        let dfa = Dfa::minimal(&nfa("(a | b)* a (a | b){7}"), &[], &Budget::default()).unwrap();
        let table = MovesTable::of_dfa(&dfa, &Budget::default().with_table_bytes(50_000)).classes;
        assert!((40..511).contains(&table.count()));
        assert!(table.complete().is_err());
    }
}
