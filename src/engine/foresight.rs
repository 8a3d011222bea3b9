//! The verdict on a large group that has just been edited, from the views that it had before.
//!
//! The views that are reported always come from a fresh search, so that they do not depend on
//! history. A verdict cannot depend on it, and so need not wait for that search.

use std::collections::VecDeque;
use std::sync::Arc;

use super::Verdict;
use crate::support::{Budget, Stopped};
use crate::syntax::{Mode, Query, Rule, Symbol, ViewLanguage};
use crate::synthesis::{
    Check, Degeneracy, Fit, Goal, Group, MappingId, Mistyping, Outcome, Solvers, Views,
};

/// The outcomes of the large groups that last had views, newest first.
#[derive(Debug, Default)]
pub(super) struct Foresight(VecDeque<Arc<Outcome>>);

impl Foresight {
    /// A smaller group is solved anew about as quickly.
    pub(super) const FEWEST_MAPPINGS: usize = 16;
    const MOST_REMEMBERED: usize = 8;
    /// With more failing mappings than this, the edit was no small one.
    const MOST_FAILING: usize = 4;

    pub(super) fn remember(&mut self, outcome: &Arc<Outcome>) {
        if matches!(**outcome, Outcome::Exists(_))
            && !self.0.iter().any(|known| Arc::ptr_eq(known, outcome))
        {
            self.0.truncate(Self::MOST_REMEMBERED - 1);
            self.0.push_front(Arc::clone(outcome));
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn view(&self, symbol: &Symbol) -> Option<&Query> {
        self.0.iter().find_map(|outcome| match &**outcome {
            Outcome::Exists(solutions) => solutions.list[0].views.get(symbol),
            Outcome::None => None,
        })
    }

    /// The verdict, if the old views still capture, or the mappings near the edit settle it.
    pub(super) fn verdict(
        &self,
        group: &Group,
        solvers: &mut Solvers,
        budget: &Budget,
    ) -> Result<Option<Verdict>, Stopped> {
        // Domains and cases depend on the whole group, and not only on what was edited.
        if group.setting.mistyping == Mistyping::Forbidden
            || group.setting.language == ViewLanguage::Cases
        {
            return Ok(None);
        }
        let old = group.symbols.iter().filter_map(|symbol| {
            Some((symbol, self.view(symbol).filter(|view| is_allowed(symbol, view, group))?))
        });
        let mut views: Views =
            old.chain(&group.pins).map(|(symbol, view)| (symbol.clone(), view.clone())).collect();

        let mut failing = Vec::new();
        for (id, mapping) in group.mapping_ids().zip(&group.mappings) {
            let lacks_view =
                |symbol: &Symbol| !views.contains_key(symbol) && group.symbol_id(symbol).is_some();
            let is_enough = |check| match check {
                Check::Sound(fit) => fit == Fit::Exact || group.setting.mode == Mode::Sound,
                Check::Empty | Check::Unsound(_) => false,
            };
            let holds = !mapping.source.symbols().iter().any(lacks_view)
                && is_enough(solvers.check(mapping, &views, group, budget)?);
            failing.extend((!holds).then_some(id));
            if failing.len() > Self::MOST_FAILING {
                return Ok(None);
            }
        }
        if failing.is_empty() {
            return Ok(Some(Verdict::Exists));
        }

        let freed = group.part(&failing).symbols;
        let is_near = |id: &MappingId| {
            let symbols = group.mapping(*id).source.symbols();
            failing.contains(id) || symbols.iter().any(|symbol| freed.contains(symbol))
        };
        let near = group.part(&group.mapping_ids().filter(is_near).collect::<Vec<_>>());
        views.retain(|symbol, _| !freed.contains(symbol));
        let patch = Group { symbols: freed, pins: views, ..near.clone() };
        if matches!(solvers.solve(&patch, Goal::ONE, budget)?, Outcome::Exists(_)) {
            return Ok(Some(Verdict::Exists));
        }
        Ok((!solvers.has_views(&near, budget)?).then_some(Verdict::None))
    }
}

/// Whether a search in this group, as it is now, could have come up with the old view.
fn is_allowed(symbol: &Symbol, view: &Query, group: &Group) -> bool {
    let setting = group.setting;
    let is_source = |own: &Symbol| group.symbol_id(own).is_some() || group.pins.contains_key(own);
    let has_arity = |arity: usize| {
        let sources = group.mappings.iter().filter_map(|mapping| mapping.source.rules());
        sources
            .flat_map(|source| source.atoms())
            .find(|atom| atom.relation == *symbol)
            .is_some_and(|atom| atom.terms.len() == arity)
    };
    let has_no_case = |rule: &Rule| rule.head.iter().all(|term| term.variable().is_some());
    view.rules().map_or(!setting.language.is_relational(), |union| has_arity(union.arity))
        && (setting.degeneracy == Degeneracy::Allowed || !view.is_degenerate())
        && (setting.language.has_unions() || !view.is_union_of_rules())
        && (setting.language == ViewLanguage::TwoWayRpq || !view.has_inverses())
        && view.constants().all(|constant| group.constants.binary_search(constant).is_ok())
        && view.rules().is_none_or(|union| union.rules.iter().all(has_no_case))
        && !view.symbols().iter().any(is_source)
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::testing::first_group;

    #[test]
    fn a_foreseen_verdict_is_the_real_one() {
        let (mut rng, budget) = (Rng::with_seed(1), Budget::default());
        let targets =
            ["r s | s r", "r s | s r | r r", "r* s*", "(r | s) s", "r r | s s", "(r | s){2}"];
        let mut line = |own: usize| {
            format!("a{own} a{} ~> {}\n", rng.usize(..own), rng.choice(targets).unwrap())
        };
        let mut lines: Vec<_> = (1..10).map(&mut line).collect();
        let (mut foresight, mut solvers, mut foreseen) =
            (Foresight::default(), Solvers::default(), Vec::new());
        for edit in 0..300 {
            lines[edit % 9] = line(1 + edit % 9);
            let (_, _, group) = first_group(&format!("proper\n{}", lines.concat()));
            let outcome = solvers.solve(&group, Goal::ONE, &budget).unwrap();
            let real =
                if matches!(outcome, Outcome::None) { Verdict::None } else { Verdict::Exists };
            foreseen.extend(
                foresight
                    .verdict(&group, &mut solvers, &budget)
                    .unwrap()
                    .inspect(|verdict| assert_eq!(*verdict, real)),
            );
            foresight.remember(&Arc::new(outcome));
        }
        assert!(foreseen.len() > 150 && foreseen.contains(&Verdict::None), "{foreseen:?}");
    }
}
