//! Target symbols that can trade places, like the colours of a map.
//!
//! If a swap leaves every target as it is, and the held classes too, then a class that has failed
//! takes its image with it.

use std::sync::Arc;

use itertools::Itertools;

use super::{Board, Pick, Space};
use crate::automata::{Dfa, State};
use crate::congruence::Class;
use crate::support::{Budget, Stopped};
use crate::syntax::Symbol;

/// Each pair of them costs a run over each target.
const MOST_SYMBOLS: usize = 32;

/// Two target symbols, each for the other.
pub(super) struct Swap([Symbol; 2]);

impl Swap {
    /// The swaps that change no mapping. Only plain paths are looked at.
    pub(super) fn all(space: &Space, budget: &Budget) -> Result<Vec<Self>, Stopped> {
        let tests = space.mappings().map(|mapping| space.constraint(mapping).words());
        let tests = tests.collect::<Option<Vec<_>>>().unwrap_or_default();
        let targets = tests
            .iter()
            .map(|test| &test.target.dfa)
            .unique_by(|dfa| Arc::as_ptr(dfa))
            .collect_vec();
        let is_in_source = |symbol: &Symbol| {
            let mut sources = tests.iter().map(|test| &test.source);
            sources
                .any(|source| source.letter(symbol).or(source.letter(&symbol.inverse())).is_some())
        };
        let symbols =
            targets.iter().flat_map(|dfa| dfa.columns().symbols()).map(Symbol::base).unique();
        let symbols = symbols.filter(|symbol| *symbol != Symbol::other() && !is_in_source(symbol));
        let mut swaps = Vec::new();
        for (one, other) in
            symbols.take(MOST_SYMBOLS).collect_vec().into_iter().tuple_combinations()
        {
            budget.check()?;
            let swap = Self([one, other]);
            if targets.iter().all(|target| swap.keeps(target)) {
                swaps.push(swap);
            }
        }
        Ok(swaps)
    }

    fn of(&self, symbol: &Symbol) -> Symbol {
        match self.0.iter().position(|own| *own == symbol.base()) {
            Some(side) if symbol.is_inverse() => self.0[1 - side].inverse(),
            Some(side) => self.0[1 - side].clone(),
            None => symbol.clone(),
        }
    }

    /// A minimal DFA keeps its language just when the swap only renames its states.
    fn keeps(&self, dfa: &Dfa) -> bool {
        let letters = dfa
            .columns()
            .symbols()
            .map(|own| Some((dfa.columns().letter(own)?, dfa.columns().letter(&self.of(own))?)));
        let Some(letters) = letters.collect::<Option<Vec<_>>>() else { return false };
        let mut images = vec![None; dfa.state_count()];
        images[State::START.index()] = Some(State::START);
        // States are numbered breadth first, so each has its image by the time that it is reached.
        dfa.states().all(|state| {
            images[state.index()].is_some_and(|image| {
                dfa.is_accepting(state) == dfa.is_accepting(image)
                    && letters.iter().all(|&(letter, swapped)| {
                        let next = dfa.next(image, swapped);
                        *images[dfa.next(state, letter).index()].get_or_insert(next) == next
                    })
            })
        })
    }

    fn image(&self, pick: Pick, space: &Space) -> Option<Pick> {
        let classes = space.classes(pick.symbol);
        let after = |class, symbol| classes.after(class, &self.of(symbol));
        Some(Pick { class: space.word(pick).iter().try_fold(Class::EMPTY_WORD, after)?, ..pick })
    }

    /// The image of `failed`, if the swap leaves each of the `held` classes held.
    pub(super) fn twin(
        &self,
        failed: Pick,
        mut held: impl Iterator<Item = Pick>,
        space: &Space,
        board: &Board,
    ) -> Option<Pick> {
        let stays = |pick| {
            self.image(pick, space)
                .is_some_and(|image| board.held(image.symbol)[image.class.index()])
        };
        self.image(failed, space)
            .filter(|twin| board.open(twin.symbol)[twin.class.index()] && held.all(stays))
    }
}
