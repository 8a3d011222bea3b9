//! Fills the gaps of some words so that their targets accept them, by guessing an NFA's state where
//! two gaps meet.
//!
//! Each gap then has a run to make, and a symbol's word has to make all its runs at once.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::runs::{Run, common_word};
use crate::automata::{Nfa, State};
use crate::support::{Budget, Stopped, deeper, try_any};
use crate::syntax::Word;
use crate::synthesis::{MappingId, SymbolId};

/// A word that the mapping's target must accept.
pub(super) struct Demand {
    pub mapping: MappingId,
    pub source_word: Word,
    pub pieces: Vec<Piece>,
}

pub(super) enum Piece {
    Given(Word),
    /// For the word of this symbol.
    Gap(SymbolId),
}

/// A symbol's runs so far, and a shortest word that makes them all.
struct Open<'a> {
    symbol: SymbolId,
    runs: Vec<Run<'a>>,
    word: Word,
}

pub(super) struct Seams<'a> {
    targets: &'a [Arc<Nfa>],
    demands: &'a [Demand],
    open: Vec<Open<'a>>,
    budget: &'a Budget,
}

impl<'a> Seams<'a> {
    /// Each open symbol comes with the language that its word is from.
    pub(super) fn new(
        targets: &'a [Arc<Nfa>],
        open: &[(SymbolId, &'a Nfa)],
        demands: &'a [Demand],
        budget: &'a Budget,
    ) -> Self {
        let own = |&(symbol, nfa): &(_, &'a Nfa)| {
            let to = nfa.states().filter(|state| nfa.is_accepting(*state)).collect();
            Open {
                symbol,
                runs: vec![Run { nfa, from: vec![State::START], to }],
                word: Word::default(),
            }
        };
        Self { targets, demands, open: open.iter().map(own).collect(), budget }
    }

    /// A word for each open symbol.
    pub(super) fn search(mut self) -> Result<Option<Vec<Word>>, Stopped> {
        for open in &mut self.open {
            let Some(word) = common_word(&open.runs, self.budget)? else { return Ok(None) };
            open.word = word;
        }
        Ok(self.meet(0)?.then(|| self.open.into_iter().map(|open| open.word).collect()))
    }

    fn meet(&mut self, demand: usize) -> Result<bool, Stopped> {
        let Some(Demand { pieces, .. }) = self.demands.get(demand) else { return Ok(true) };
        deeper(|| self.read(demand, pieces, vec![State::START]))
    }

    fn read(
        &mut self,
        demand: usize,
        pieces: &'a [Piece],
        from: Vec<State>,
    ) -> Result<bool, Stopped> {
        self.budget.check()?;
        let nfa = &*self.targets[self.demands[demand].mapping.index()];
        let (symbol, rest) = match pieces {
            [] => return Ok(nfa.accepts_any(&from) && self.meet(demand + 1)?),
            _ if from.is_empty() => return Ok(false),
            [Piece::Given(word), rest @ ..] => {
                return deeper(|| self.read(demand, rest, after(nfa, from, word)));
            }
            [Piece::Gap(symbol), rest @ ..] => (*symbol, rest),
        };
        let given =
            rest.iter().map(|piece| if let Piece::Given(word) = piece { Some(word) } else { None });
        if let Some(words) = given.collect::<Option<Vec<_>>>() {
            // After the last gap nothing has to be guessed.
            let finishes = |state: &State| {
                nfa.accepts_any(
                    &words.iter().fold(vec![*state], |states, word| after(nfa, states, word)),
                )
            };
            return self.with_run(
                symbol,
                Run { nfa, from, to: nfa.states().filter(finishes).collect() },
                |this| this.meet(demand + 1),
            );
        }
        try_any(nearest_first(nfa, &from), |seam| {
            self.with_run(symbol, Run { nfa, from: from.clone(), to: vec![seam] }, |this| {
                deeper(|| this.read(demand, rest, vec![seam]))
            })
        })
    }

    /// Goes on if the symbol can make this run too.
    fn with_run(
        &mut self,
        symbol: SymbolId,
        run: Run<'a>,
        go_on: impl FnOnce(&mut Self) -> Result<bool, Stopped>,
    ) -> Result<bool, Stopped> {
        self.budget.check()?;
        let index =
            self.open.iter().position(|open| open.symbol == symbol).ok_or(Stopped::Fault)?;
        let open = &mut self.open[index];
        let still_fits =
            after(run.nfa, run.from.clone(), &open.word).iter().any(|state| run.to.contains(state));
        open.runs.push(run);
        let word = if still_fits {
            Some(open.word.clone())
        } else {
            common_word(&open.runs, self.budget)?
        };
        // The new word makes the old runs too, so it need not be taken back.
        let is_found = word.map(|word| open.word = word).is_some() && go_on(self)?;
        self.open[index].runs.pop();
        Ok(is_found)
    }
}

/// The states that any word leads to. Short words first leave the most for the gaps that follow.
fn nearest_first(nfa: &Nfa, from: &[State]) -> IndexSet<State, FxBuildHasher> {
    let mut states: IndexSet<_, _> = from.iter().copied().collect();
    let mut done = 0;
    while let Some(&state) = states.get_index(done) {
        states.extend(nfa.moves(state).iter().map(|step| step.1));
        done += 1;
    }
    states
}

fn after(nfa: &Nfa, states: Vec<State>, word: &Word) -> Vec<State> {
    word.iter().fold(states, |states, symbol| nfa.step(&states, nfa.letter(symbol)))
}
