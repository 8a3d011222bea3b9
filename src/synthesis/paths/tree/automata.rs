//! The automata whose states an annotation speaks of.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::Track;
use crate::automata::{Dfa, Nfa, State};
use crate::support::{Budget, Stopped};
use crate::syntax::Symbol;
use crate::synthesis::paths::classes::Space;
use crate::synthesis::paths::{Cache, Group};
use crate::synthesis::{Degeneracy, SymbolId};

pub(super) struct Automata<'a> {
    pub group: &'a Group,
    /// The directions of the tree.
    pub alphabet: Vec<Symbol>,
    pub degeneracy: Degeneracy,
    /// For a mapping between plain paths: its source with its pins unfolded, and its target as a
    /// complete DFA.
    pub paths: Vec<Option<(Arc<Nfa>, Arc<Dfa>)>>,
    /// If there are other mappings: the classes, and each symbol's as an automaton.
    classes: Option<(Space, Vec<Dfa>)>,
}

impl<'a> Automata<'a> {
    pub(super) fn of(
        group: &'a Group,
        degeneracy: Degeneracy,
        cache: &mut Cache,
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        let mut paths = Vec::new();
        for mapping in &group.mappings {
            let sides = || {
                Ok((mapping.unfolded(&group.pins, budget)?, cache.dfa(&mapping.target, budget)?))
            };
            paths.push(mapping.patterns().is_none().then(sides).transpose()?);
        }
        let classes = || {
            let space = Space::new(group, cache, budget)?;
            let automata =
                space.symbols().map(|symbol| space.classes(symbol).table.automaton(budget));
            automata.collect::<Result<_, _>>().map(|automata| (space, automata))
        };
        let classes = paths.iter().any(Option::is_none).then(classes).transpose()?;
        let own = || group.target_symbols().into_iter().chain(group.spare.clone()).collect();
        let symbols = group.alphabet.as_ref().map_or_else(own, |alphabet| alphabet.to_vec());
        Ok(Self {
            group,
            alphabet: group.setting.language.letters(&symbols),
            degeneracy,
            paths,
            classes,
        })
    }

    pub(super) fn space(&self) -> Option<&Space> {
        self.classes.as_ref().map(|(space, _)| space)
    }

    pub(super) fn dfa(&self, symbol: SymbolId, track: Track) -> &Dfa {
        let dfa = match track {
            Track::Target(mapping, _) => {
                self.paths[mapping.index()].as_ref().map(|(_, dfa)| &**dfa)
            }
            Track::Classes => self.classes.as_ref().map(|(_, automata)| &automata[symbol.index()]),
        };
        dfa.expect("only tracks that exist are asked about")
    }

    /// The states worth guessing, the likeliest first. Among classes, those below another are not.
    pub(super) fn ends(&self, symbol: SymbolId, track: Track) -> Vec<State> {
        let dfa = self.dfa(symbol, track);
        let Some(space) = self.space().filter(|_| track == Track::Classes) else {
            let live = dfa.live_states();
            return dfa.states().sorted_by_key(|end| !live[end.index()]).collect();
        };
        let mut classes = FixedBitSet::with_capacity(dfa.state_count());
        classes.insert_range(usize::from(self.degeneracy == Degeneracy::Forbidden)..);
        space
            .classes(symbol)
            .highest(&classes)
            .into_iter()
            .map(|class| State::new(class.index()))
            .collect()
    }
}
