//! The two quick tests that settle most containments before any type is made.

use std::sync::Arc;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Pattern;
use crate::automata::{Nfa, State, word_outside};
use crate::relational::{Database, maps_into};
use crate::support::{Budget, Stopped, try_any};
use crate::syntax::{Atom, Rule, Symbol, Term};

/// Each chain costs an inclusion test for each atom of the other query.
const MOST_CHAINS: usize = 96;

type PathAtom = Atom<Arc<Nfa>>;

impl Pattern {
    /// Whether it gives the graph's head as an answer.
    pub(super) fn holds_on(&self, graph: &Rule, budget: &Budget) -> Result<bool, Stopped> {
        let mut edges = FxHashMap::<&Term, Vec<_>>::default();
        for Atom { relation, terms } in &graph.body {
            edges.entry(&terms[0]).or_default().push((relation.clone(), &terms[1]));
            edges.entry(&terms[1]).or_default().push((relation.inverse(), &terms[0]));
        }
        self.maps_by(graph, budget, |nfa, start| {
            let (mut seen, mut pending) = (FxHashSet::default(), vec![(start, State::START)]);
            let mut ends = IndexSet::new();
            while let Some(at @ (node, state)) = pending.pop() {
                if seen.insert(at) {
                    ends.extend(nfa.is_accepting(state).then(|| node.clone()));
                    for (symbol, next) in edges.get(node).into_iter().flatten() {
                        let moves = nfa
                            .letter(symbol)
                            .into_iter()
                            .flat_map(|letter| nfa.successors(state, letter));
                        pending.extend(moves.map(|to| (*next, to)));
                    }
                }
            }
            Ok(ends.into_iter().collect())
        })
    }

    /// Whether its variables can go to terms of `rule`, such that each of its atoms contains a
    /// chain of at most two atoms of that. It is enough for containment, but misses proofs by
    /// cases.
    pub(super) fn plainly_contains(
        &self,
        rule: &Rule<Arc<Nfa>>,
        budget: &Budget,
    ) -> Result<bool, Stopped> {
        let mut chains = Vec::new();
        for Atom { relation, terms } in rule.body.iter().take(MOST_CHAINS) {
            chains.push((&terms[0], Nfa::clone(relation), &terms[1]));
            chains.push((&terms[1], relation.inverse(budget)?, &terms[0]));
        }
        let pairs =
            chains.iter().cartesian_product(&chains).filter(|(one, other)| one.2 == other.0);
        let longer = pairs
            .take(MOST_CHAINS)
            .map(|(one, other)| Ok((one.0, one.1.followed_by(&other.1, budget)?, other.2)));
        let longer: Vec<_> = longer.collect::<Result<_, _>>()?;
        self.maps_by(rule, budget, |nfa, start| {
            let mut ends = Vec::from_iter(nfa.holds_empty_word().then(|| start.clone()));
            for (_, chain, end) in chains.iter().chain(&longer).filter(|chain| chain.0 == start) {
                if !ends.contains(end) && word_outside(chain, nfa, budget)?.is_none() {
                    ends.push(Term::clone(end));
                }
            }
            Ok(ends)
        })
    }

    /// Whether some rule maps to the terms of `other`, head to head, if an atom holds between a
    /// term and its `ends`.
    fn maps_by<R: Clone>(
        &self,
        other: &Rule<R>,
        budget: &Budget,
        ends: impl Fn(&Nfa, &Term) -> Result<Vec<Term>, Stopped>,
    ) -> Result<bool, Stopped> {
        try_any(&self.rules, |rule| {
            let constants =
                self.rules.iter().flat_map(Rule::terms).filter(|term| term.constant().is_some());
            let nodes = other.terms().chain(constants).unique().collect_vec();
            let starts =
                |atom: &PathAtom| match rule.head.iter().position(|own| *own == atom.terms[0]) {
                    Some(column) => vec![&other.head[column]],
                    None => nodes
                        .iter()
                        .copied()
                        .filter(|node| {
                            atom.terms[0].variable().is_some() || **node == atom.terms[0]
                        })
                        .collect(),
                };
            // With each atom as a relation of its own, what is left is a conjunctive query.
            let numbered =
                rule.with_relations((0..).map(|number: usize| Symbol::new(&number.to_string())));
            let mut facts: Rule = other.with_relations([]);
            for (atom, Atom { relation, .. }) in rule.body.iter().zip(&numbered.body) {
                for start in starts(atom) {
                    budget.fit(128 * facts.body.len())?;
                    let pairs = ends(&atom.relation, start)?
                        .into_iter()
                        .map(|end| vec![start.clone(), end]);
                    facts
                        .body
                        .extend(pairs.map(|terms| Atom { relation: relation.clone(), terms }));
                }
            }
            maps_into(&numbered, &Database::of(&facts), budget)
        })
    }
}
