//! The factor method, after Conway: it finds one maximal sound solution and never lists a class.
//!
//! Words that capture are guessed on the targets' NFAs ([`seams`]), and each guess that plain
//! unfolding refutes teaches one more source word that must be accepted. Views then grow by whole
//! languages, each the words that lead one set of a target's states into another ([`invariant`]).

mod grow;
mod invariant;
mod runs;
mod seams;

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;

pub(super) use self::grow::grow;
use self::seams::{Demand, Piece, Seams};
use super::Words;
use super::{Cache, Direction, Group, Views, rejected};
use crate::automata::Nfa;
use crate::support::{Budget, Stopped, deeper};
use crate::syntax::{Bounds, Path, Symbol, Word};
use crate::synthesis::{Degeneracy, MappingId, SymbolId, Unfolding};

pub(super) struct Factors<'a> {
    group: &'a Group,
    /// For each mapping, with its pins unfolded.
    sources: Vec<Arc<Nfa>>,
    /// For each mapping, an automaton of the words that its target holds across.
    targets: Vec<Arc<Nfa>>,
    letters: Vec<Symbol>,
}

/// It takes mappings between plain paths, whose sources read no view backwards.
pub(super) fn suits(group: &Group) -> bool {
    let mut letters = group.mappings.iter().flat_map(|mapping| mapping.source.nfa.symbols());
    group.mappings.iter().all(|mapping| mapping.patterns().is_none())
        && letters
            .all(|letter| group.reading(letter).is_none_or(|(_, way)| way == Direction::Forward))
}

/// For a group that it suits and that has no sound views: source words, one of which is rejected
/// under any views that give every source a word.
pub(crate) fn unmet_words(
    group: &Group,
    cache: &mut Cache,
    budget: &Budget,
) -> Result<Vec<(MappingId, Word)>, Stopped> {
    let mut unmet = Vec::new();
    if Factors::new(group, cache, budget)?
        .search(group.setting.degeneracy, &mut unmet, budget)?
        .is_some()
    {
        return Err(Stopped::Fault);
    }
    Ok(unmet
        .into_iter()
        .map(|demand| (demand.mapping, demand.source_word))
        .sorted()
        .dedup()
        .collect())
}

impl<'a> Factors<'a> {
    pub(super) fn new(
        group: &'a Group,
        cache: &mut Cache,
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        let sources = group
            .mappings
            .iter()
            .map(|mapping| mapping.unfolded(&group.pins, budget))
            .try_collect()?;
        let targets = group.mappings.iter().map(|mapping| match mapping.target.nfa.is_two_way() {
            true => cache.dfa(&mapping.target, budget)?.to_nfa(budget).map(Arc::new),
            false => Ok(Arc::clone(&mapping.target.nfa)),
        });
        let symbols = group.target_symbols().into_iter().chain(group.spare.clone()).collect_vec();
        Ok(Self {
            group,
            sources,
            targets: targets.try_collect()?,
            letters: group.setting.language.letters(&symbols),
        })
    }

    /// Views of one word or none that capture the group soundly.
    pub(super) fn find(
        &self,
        degeneracy: Degeneracy,
        budget: &Budget,
    ) -> Result<Option<Words>, Stopped> {
        self.search(degeneracy, &mut Vec::new(), budget)
    }

    fn search(
        &self,
        degeneracy: Degeneracy,
        unmet: &mut Vec<Demand>,
        budget: &Budget,
    ) -> Result<Option<Words>, Stopped> {
        let allowed = Nfa::compile(&self.any_word(degeneracy), budget)?;
        self.choose(&mut BTreeSet::new(), BTreeSet::new(), &allowed, unmet, budget)
    }

    fn any_word(&self, degeneracy: Degeneracy) -> Path {
        Path::union(self.letters.iter().cloned().map(Path::Symbol))
            .repeat(repeats(degeneracy == Degeneracy::Allowed))
    }

    /// Tries each least set of symbols that gives every source a word; the `spared` stay empty.
    fn choose(
        &self,
        chosen: &mut BTreeSet<SymbolId>,
        mut spared: BTreeSet<SymbolId>,
        allowed: &Nfa,
        unmet: &mut Vec<Demand>,
        budget: &Budget,
    ) -> Result<Option<Words>, Stopped> {
        budget.check()?;
        let passable = |source: &Nfa, has_word: &dyn Fn(&SymbolId) -> bool| {
            source.passable(|letter| {
                self.group.symbol_id(source.symbol(letter)).as_ref().is_none_or(has_word)
            })
        };
        let wordless = self
            .sources
            .iter()
            .find(|source| !passable(source, &|own| chosen.contains(own)).has_word());
        let Some(source) = wordless else {
            let open = chosen.iter().map(|symbol| (*symbol, allowed)).collect_vec();
            let (empty, mut demands) =
                (self.views_of(&vec![None; self.group.symbols.len()], budget)?, Vec::new());
            let words = self.fit(&open, &empty, &mut demands, budget);
            unmet.append(&mut demands);
            return words;
        };
        let (reached, finishing) = (
            passable(source, &|own| chosen.contains(own)).reached,
            passable(source, &|own| !spared.contains(own)).finishing,
        );
        let moves = source
            .transitions()
            .filter(|(from, _, to)| reached[from.index()] && finishing[to.index()]);
        let wanted = moves
            .filter_map(|(_, letter, _)| self.group.symbol_id(letter))
            .filter(|own| !chosen.contains(own) && !spared.contains(own));
        for symbol in wanted.unique().collect_vec() {
            chosen.insert(symbol);
            if let Some(words) =
                deeper(|| self.choose(chosen, spared.clone(), allowed, unmet, budget))?
            {
                return Ok(Some(words));
            }
            chosen.remove(&symbol);
            spared.insert(symbol);
        }
        Ok(None)
    }

    /// For each open symbol, a word of its language that can join its view while all stay sound.
    /// A refuted guess rules out its classes too, so this ends.
    fn fit(
        &self,
        open: &[(SymbolId, &Nfa)],
        views: &Views,
        demands: &mut Vec<Demand>,
        budget: &Budget,
    ) -> Result<Option<Words>, Stopped> {
        while let Some(found) = Seams::new(&self.targets, open, demands, budget).search()? {
            let (mut words, mut tried) = (vec![None; self.group.symbols.len()], views.clone());
            for ((symbol, _), word) in open.iter().zip(found) {
                let name = self.group.symbol(*symbol);
                tried.insert(name.clone(), views[name].with_word(&word, budget)?);
                words[symbol.index()] = Some(word);
            }
            let known = demands.len();
            for (mapping, own) in self.group.mapping_ids().zip(&self.group.mappings) {
                demands.extend(
                    rejected(own, &tried, budget)?
                        .map(|unfolding| self.demand(mapping, unfolding, &words)),
                );
            }
            // A word that could not be traced in time would teach nothing true.
            budget.check()?;
            if demands.len() == known {
                return Ok(Some(words));
            }
        }
        Ok(None)
    }

    /// The same source word, with a gap wherever a guessed word stood.
    fn demand(&self, mapping: MappingId, unfolding: Unfolding, guessed: &Words) -> Demand {
        let piece = |(letter, word): (Symbol, Word)| match self.group.symbol_id(&letter) {
            Some(symbol) if guessed[symbol.index()].as_ref() == Some(&word) => Piece::Gap(symbol),
            _ => Piece::Given(word),
        };
        Demand {
            mapping,
            source_word: unfolding.source_word(),
            pieces: unfolding.parts.into_iter().map(piece).collect(),
        }
    }

    /// With the pins.
    fn views_of(&self, words: &Words, budget: &Budget) -> Result<Views, Stopped> {
        Ok(self.group.views_of(words, budget)?.into_iter().chain(self.group.pins.clone()).collect())
    }
}

fn repeats(has_empty_word: bool) -> Bounds {
    if has_empty_word { Bounds::STAR } else { Bounds::PLUS }
}
