//! Grows words that capture to maximal views, on the targets' DFAs or on those of their reversals.

use std::sync::Arc;

use itertools::Itertools;

use super::invariant::{Invariant, language};
use super::{Factors, repeats};
use crate::automata::{Dfa, Nfa, Sense, express_as};
use crate::support::{Budget, Shared, Stopped};
use crate::syntax::{Path, Symbol, Word};
use crate::synthesis::paths::Words;
use crate::synthesis::paths::{Cache, Group, Mapping, View, Views};
use crate::synthesis::{Degeneracy, SymbolId};

/// The room in which DFAs are tried in turn, forwards and then backwards.
const ROOMS: [usize; 3] = [1 << 16, 1 << 20, 1 << 24];

/// Views capture a group just when their reversals capture its reversal, whose DFAs may be far
/// smaller.
pub(in crate::synthesis::paths) fn grow(
    group: &Group,
    words: &Words,
    cache: &mut Cache,
    budget: &Budget,
) -> Result<Views, Stopped> {
    let Some(mirror) = smaller_reversal(group, budget)? else {
        return Factors::new(group, cache, budget)?.grow(words, cache, budget);
    };
    let backwards = |word: &Word| word.iter().rev().cloned().collect();
    let words = words.iter().map(|word| word.as_ref().map(backwards)).collect();
    all_reversed(&Factors::new(&mirror, cache, budget)?.grow(&words, cache, budget)?, budget)
}

fn smaller_reversal(group: &Group, budget: &Budget) -> Result<Option<Group>, Stopped> {
    let mapping = |Mapping { source, target }: &Mapping| {
        Ok(Mapping { source: reversed(source, budget)?, target: reversed(target, budget)? })
    };
    let mappings = group.mappings.iter().map(mapping).try_collect()?;
    let mirror = group.with_queries(mappings, all_reversed(&group.pins, budget)?);
    for room in ROOMS.map(|bytes| budget.with_table_bytes(bytes)) {
        let fits = |group: &Group| {
            group.mappings.iter().all(|own| Dfa::of_query(&own.target.nfa, &[], &room).is_ok())
        };
        if fits(group) {
            break;
        } else if fits(&mirror) {
            return Ok(Some(mirror));
        }
    }
    budget.check().map(|()| None)
}

fn reversed(view: &View, budget: &Budget) -> Result<View, Stopped> {
    View::compile(Shared::new(view.path.reversed()), budget)
}

fn all_reversed(views: &Views, budget: &Budget) -> Result<Views, Stopped> {
    views.iter().map(|(symbol, view)| Ok((symbol.clone(), reversed(view, budget)?))).collect()
}

impl Factors<'_> {
    /// Maximal views that hold the words, and the empty word only where it fits beside all others.
    fn grow(&self, words: &Words, cache: &mut Cache, budget: &Budget) -> Result<Views, Stopped> {
        let dfas: Vec<_> = self
            .group
            .mappings
            .iter()
            .map(|mapping| cache.dfa(&mapping.target, budget))
            .try_collect()?;
        let mut views = self.views_of(words, budget)?;
        let first = if words.iter().flatten().any(|word| word.is_empty()) {
            Degeneracy::Allowed
        } else {
            Degeneracy::Forbidden
        };
        for (degeneracy, symbol) in [first, self.group.setting.degeneracy]
            .into_iter()
            .dedup()
            .cartesian_product(self.group.symbol_ids().collect_vec())
        {
            self.grow_one(symbol, &mut views, &dfas, degeneracy, budget)?;
        }
        self.group
            .symbols
            .iter()
            .map(|symbol| Ok((symbol.clone(), self.written(symbol, &views, budget)?)))
            .collect()
    }

    fn grow_one(
        &self,
        symbol: SymbolId,
        views: &mut Views,
        dfas: &[Arc<Dfa>],
        degeneracy: Degeneracy,
        budget: &Budget,
    ) -> Result<(), Stopped> {
        let (name, mut demands) = (self.group.symbol(symbol), Vec::new());
        let invariants = |views: &Views| {
            let readers =
                self.sources.iter().zip(dfas).filter(|(source, _)| source.letter(name).is_some());
            readers
                .map(|(source, dfa)| Invariant::of(source, dfa, views, budget))
                .collect::<Result<Vec<_>, _>>()
        };
        loop {
            let before = invariants(views)?;
            let sure = language(
                before.iter().flat_map(|own| own.sure(name)),
                &self.letters,
                degeneracy,
                budget,
            )?;
            views.insert(name.clone(), View::unwritten(sure.to_nfa(budget)?));
            if before.iter().all(|own| own.reads_once(name)) {
                return Ok(());
            }
            // These words are sound where they stand once in a source word, and may clash only with
            // themselves.
            let after = invariants(views)?;
            let possible = language(
                after.iter().flat_map(|own| own.possible(name)),
                &self.letters,
                degeneracy,
                budget,
            )?;
            let new = possible
                .combined(&sure, |possible, sure| possible && !sure, budget)?
                .to_nfa(budget)?;
            let found = self.fit(&[(symbol, &new)], views, &mut demands, budget)?;
            let Some(word) = found.and_then(|mut words| words[symbol.index()].take()) else {
                return Ok(());
            };
            views.insert(name.clone(), views[name].with_word(&word, budget)?);
        }
    }

    fn written(&self, symbol: &Symbol, views: &Views, budget: &Budget) -> Result<View, Stopped> {
        let is_used = |source: &Arc<Nfa>| {
            let passable = source.passable(|letter| {
                views.get(source.symbol(letter)).is_none_or(|view| !view.nfa.is_empty())
            });
            source
                .transitions()
                .any(|(from, letter, to)| letter == symbol && passable.joins(from, to))
        };
        let nfa = &views[symbol].nfa;
        let path = if nfa.is_empty() || self.sources.iter().any(is_used) {
            let readers = self
                .group
                .mappings
                .iter()
                .filter(|mapping| mapping.source.nfa.letter(symbol).is_some());
            express_as(
                Sense::Query,
                &Dfa::minimal(nfa, &[], budget)?,
                &readers.map(|mapping| &*mapping.target.path).collect_vec(),
                budget,
            )?
        } else {
            Path::Symbol(Symbol::other()).repeat(repeats(nfa.holds_empty_word()))
        };
        View::compile(Shared::new(path), budget)
    }
}
