//! The accepted tree as a finite machine: it reads a word, and tells which views hold it.

use super::Witness;
use crate::automata::{Columns, Dfa, State};
use crate::support::{Budget, Stopped};
use crate::syntax::Word;
use crate::synthesis::SymbolId;

#[derive(Debug)]
pub(crate) struct Transducer {
    /// A state accepts if its output is not empty.
    pub moves: Dfa,
    /// For each state, the label of the nodes that lead to it.
    pub outputs: Vec<Vec<SymbolId>>,
}

impl Transducer {
    /// Runs the witnesses side by side. A state is a depth, and those that still have obligations.
    pub(super) fn of(witnesses: &[Witness], budget: &Budget) -> Result<Self, Stopped> {
        let columns =
            Columns::by(witnesses.iter().flat_map(|witness| witness.word.iter()), Clone::clone);
        let next = |(depth, pending): &(usize, Vec<usize>), letter| {
            let goes_on =
                |&index: &usize| witnesses[index].word.get(*depth) == Some(columns.first(letter));
            let pending: Vec<_> = pending.iter().copied().filter(goes_on).collect();
            (if pending.is_empty() { 0 } else { depth + 1 }, pending)
        };
        let output = |(depth, pending): &(usize, Vec<usize>)| -> Vec<SymbolId> {
            let here = pending
                .iter()
                .map(|&index| &witnesses[index])
                .filter(|witness| witness.word.len() == *depth);
            here.map(|witness| witness.symbol).collect()
        };
        let start = (0, (0..witnesses.len()).collect());
        let (moves, states) = Dfa::explore(
            columns.clone(),
            start,
            next,
            |state| !output(state).is_empty(),
            |state| 8 * state.1.len(),
            budget,
        )?;
        Ok(Self { moves, outputs: states.iter().map(output).collect() })
    }

    /// The word on which the output holds `symbol`.
    pub(super) fn word_of(&self, symbol: SymbolId) -> Option<Word> {
        let state = self.outputs.iter().position(|output| output.contains(&symbol))?;
        Some(self.moves.word_to(State::new(state)))
    }
}
