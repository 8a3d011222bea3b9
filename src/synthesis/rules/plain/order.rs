//! The order in which mappings, and the rules of their sources, are taken up.

use std::cmp::Reverse;

use itertools::Itertools;

use super::names::Names;
use super::task::Task;
use crate::syntax::Rule;
use crate::synthesis::rules::DisjunctId;
use crate::synthesis::{MappingId, SymbolId};

/// The `first` ones, and then always the one that leaves the least to guess. A `_` in a used column
/// is a guess unless an earlier mapping has given its symbol a view.
pub(super) fn search_order(
    task: &Task<'_>,
    mappings: &[MappingId],
    first: &[MappingId],
) -> Vec<MappingId> {
    let guesses = |&id: &MappingId| (id, task.guesses(id));
    let mut rest = mappings.iter().filter(|id| !first.contains(id)).map(guesses).collect_vec();
    let (mut order, mut has_view) = (first.to_vec(), vec![false; task.group.symbols.len()]);
    first.iter().flat_map(|&id| task.guesses(id)).for_each(|(own, _)| has_view[own.index()] = true);
    let cost = |symbols: &[(SymbolId, usize)], has_view: &[bool]| {
        let new = symbols.iter().filter(|(own, _)| !has_view[own.index()]);
        // A mapping that shares a symbol with the earlier ones tests their choices.
        (
            new.clone().map(|own| own.1).sum::<usize>(),
            new.clone().count() == symbols.len(),
            new.count(),
        )
    };
    while let Some(next) = rest.iter().position_min_by_key(|own| cost(&own.1, &has_view)) {
        let (id, symbols) = rest.remove(next);
        symbols.iter().for_each(|(own, _)| has_view[own.index()] = true);
        order.push(id);
        let (known, unknown): (Vec<_>, _) =
            rest.into_iter().partition(|own| own.1.iter().all(|(own, _)| has_view[own.index()]));
        order.extend(known.into_iter().map(|own| own.0));
        rest = unknown;
    }
    order
}

impl Task<'_> {
    /// For each atom of the source, its symbol and how much it leaves to guess.
    fn guesses(&self, mapping: MappingId) -> Vec<(SymbolId, usize)> {
        let mut guesses = Vec::new();
        for rule in self.space.disjuncts_of(mapping).map(|id| &self.space.disjunct(id).rule) {
            let counts = rule.terms().counts();
            for (symbol, atom) in
                rule.body.iter().filter_map(|own| Some((self.space.symbol_of(own)?, own)))
            {
                let lone = self.used.columns(symbol).filter(|&at| {
                    atom.terms[at].variable().is_some() && counts[&atom.terms[at]] == 1
                });
                let weight =
                    |at| if self.domains.holds_target(self.domain(symbol, at)) { 1 } else { 4 };
                guesses.push((symbol, lone.map(weight).sum()));
            }
        }
        guesses
    }

    /// The mapping's disjuncts, first those whose symbols are named like the tables of `target`.
    pub(super) fn likeliest_disjuncts(&self, mapping: MappingId, target: &Rule) -> Vec<DisjunctId> {
        let mut disjuncts = self.space.disjuncts_of(mapping).collect_vec();
        disjuncts.sort_by_cached_key(|&id| {
            let pairs = self.space.disjunct(id).rule.body.iter().cartesian_product(&target.body);
            Reverse(
                pairs
                    .map(|(own, theirs)| Names::of_symbol(&own.relation, &theirs.relation.name()))
                    .max(),
            )
        });
        disjuncts
    }
}
