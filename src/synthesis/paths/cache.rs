//! The parts of a solve that depend on a few mappings only, keyed by content.
//!
//! They make an edit inside a large group cheap without letting the answer depend on history: the
//! search itself always starts afresh.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::tables::{JointClasses, JointKey, MoveClasses, SharedTypes, TargetClasses};
use super::{Direction, Group, Mapping, View, Views, check};
use crate::automata::{Dfa, Sense, express_as};
use crate::conjunctive::Types;
use crate::support::{Budget, Memo, Shared, Stopped};
use crate::syntax::{Path, Query, Symbol, ViewLanguage};
use crate::synthesis::{self, Check, Fit};

/// Room for a few hundred subsets.
const SMALL_DFA_BYTES: usize = 32 << 10;

/// A source, a target, and the view of each letter of the source.
type UnfoldedKey = (Query, Query, Vec<Option<Shared<Path>>>);

#[derive(Debug, Default)]
pub(crate) struct Cache {
    mappings: Memo<synthesis::Mapping, Mapping>,
    pins: Memo<Query, View>,
    /// Each with whether it was small to build.
    dfas: Memo<Shared<Path>, (Arc<Dfa>, bool)>,
    target_classes: Memo<Query, TargetClasses>,
    joint_classes: Memo<Shared<JointKey>, Arc<JointClasses>>,
    views: Memo<(Shared<JointKey>, FixedBitSet, Sense), View>,
    checks: Memo<UnfoldedKey, Check>,
}

impl Cache {
    pub(crate) fn next_revision(&mut self) {
        self.mappings.next_revision();
        self.pins.next_revision();
        self.dfas.next_revision();
        self.target_classes.next_revision();
        self.joint_classes.next_revision();
        self.views.next_revision();
        self.checks.next_revision();
    }

    pub(in crate::synthesis) fn has_compiled(&mut self, mapping: &synthesis::Mapping) -> bool {
        self.mappings.get(mapping).is_some()
    }

    pub(crate) fn mapping(
        &mut self,
        written: &synthesis::Mapping,
        budget: &Budget,
    ) -> Result<Mapping, Stopped> {
        if let Some(mapping) = self.mappings.get(written) {
            return Ok(mapping);
        }
        let mapping = Mapping::compile(written, budget)?;
        let bytes = mapping.source.nfa.bytes() + mapping.target.nfa.bytes();
        Ok(self.mappings.insert(written.clone(), mapping, bytes))
    }

    pub(crate) fn views<'a>(
        &mut self,
        written: impl IntoIterator<Item = (&'a Symbol, &'a Query)>,
        budget: &Budget,
    ) -> Result<Views, Stopped> {
        let mut compile = |query: &Query| {
            if let Some(view) = self.pins.get(query) {
                return Ok(view);
            }
            let view = View::of(query, budget)?;
            let bytes = view.nfa.bytes();
            Ok(self.pins.insert(query.clone(), view, bytes))
        };
        written.into_iter().map(|(symbol, query)| Ok((symbol.clone(), compile(query)?))).collect()
    }

    pub(crate) fn group(
        &mut self,
        written: &synthesis::Group,
        budget: &Budget,
    ) -> Result<Group, Stopped> {
        let mappings = written.mappings.iter().map(|mapping| self.mapping(mapping, budget));
        let mappings = mappings.collect::<Result<_, _>>()?;
        Ok(written.with_queries(mappings, self.views(&written.pins, budget)?))
    }

    /// The target's minimal automaton, in which [`Symbol::other`] leads to the dead state.
    pub(crate) fn dfa(&mut self, target: &View, budget: &Budget) -> Result<Arc<Dfa>, Stopped> {
        if let Some(dfa) = self.small_dfa(target, budget) {
            return Ok(dfa);
        }
        match self.dfas.get(&target.path) {
            Some((dfa, _)) => Ok(dfa),
            None => self.build_dfa(target, false, budget),
        }
    }

    /// The same, if it takes little room to build. That does not depend on what has been built
    /// before.
    pub(super) fn small_dfa(&mut self, target: &View, budget: &Budget) -> Option<Arc<Dfa>> {
        match self.dfas.get(&target.path) {
            Some((dfa, is_small)) => is_small.then_some(dfa),
            None => {
                let room = budget.with_table_bytes(SMALL_DFA_BYTES + 8 * target.nfa.bytes());
                self.build_dfa(target, true, &room).ok()
            }
        }
    }

    fn build_dfa(
        &mut self,
        target: &View,
        is_small: bool,
        budget: &Budget,
    ) -> Result<Arc<Dfa>, Stopped> {
        let dfa = Dfa::of_query(&target.nfa, &[Symbol::other()], budget)?;
        let bytes = 4 * dfa.state_count() * dfa.columns().count();
        Ok(self.dfas.insert(target.path.clone(), (Arc::new(dfa), is_small), bytes).0)
    }

    pub(super) fn target_classes(
        &mut self,
        target: &View,
        budget: &Budget,
    ) -> Result<TargetClasses, Stopped> {
        let key = target.classes_key();
        if let Some(classes) = self.target_classes.get(&key) {
            return Ok(classes);
        }
        let (classes, bytes) = if let Some(pattern) = &target.pattern {
            (
                TargetClasses::Types(Arc::new(SharedTypes::new(Types::new(pattern, budget)?))),
                1 << 16,
            )
        } else {
            let moves = MoveClasses::list(self.dfa(target, budget)?, budget)?;
            let bytes = moves.table.bytes();
            (TargetClasses::Moves(Arc::new(moves)), bytes)
        };
        Ok(self.target_classes.insert(key, classes, bytes))
    }

    /// `targets` are those of the key.
    pub(super) fn joint_classes(
        &mut self,
        key: JointKey,
        targets: Vec<TargetClasses>,
        budget: &Budget,
    ) -> Result<Arc<JointClasses>, Stopped> {
        let key = Shared::new(key);
        let known = self.joint_classes.get(&key);
        // Types are numbered as they are made, so classes hold only beside the types that they came
        // from.
        if let Some(classes) = known.filter(|classes| classes.is_made_of(&targets)) {
            return Ok(classes);
        }
        let classes = JointClasses::list(key.clone(), targets, budget)?;
        let bytes = classes.table.bytes();
        Ok(self.joint_classes.insert(key, Arc::new(classes), bytes))
    }

    /// A union of classes as a path, with an automaton compiled from that path: the second check
    /// then covers the writing too.
    pub(crate) fn view(
        &mut self,
        classes: &JointClasses,
        held: &FixedBitSet,
        sense: Sense,
        budget: &Budget,
    ) -> Result<View, Stopped> {
        let key = (classes.key.clone(), held.clone(), sense);
        if let Some(view) = self.views.get(&key) {
            return Ok(view);
        }
        let mut hints = Vec::new();
        for (target, direction) in &classes.key.targets {
            for path in target.path_rules().atoms().map(|atom| &atom.relation) {
                let has_both_ways =
                    target.path().is_none() && classes.key.language == ViewLanguage::TwoWayRpq;
                hints.extend(
                    (*direction == Direction::Forward || has_both_ways).then(|| path.clone()),
                );
                hints.extend(
                    (*direction == Direction::Backward || has_both_ways).then(|| path.inverse()),
                );
            }
        }
        let hints: Vec<_> = hints.iter().collect();
        let path = express_as(sense, &classes.table.language(held, budget)?, &hints, budget)?;
        let view = View::compile(Shared::new(path), budget)?;
        let bytes = view.nfa.bytes() + held.len() / 8;
        Ok(self.views.insert(key, view, bytes))
    }

    /// [`check()`], remembered unless it left exactness open.
    pub(crate) fn check(
        &mut self,
        mapping: &Mapping,
        views: &Views,
        budget: &Budget,
    ) -> Result<Check, Stopped> {
        let view_of = |symbol: &Symbol| views.get(&symbol.base()).map(|view| view.path.clone());
        let used = mapping.source.nfa.symbols().iter().map(view_of).collect();
        let key = (mapping.source.query.clone(), mapping.target.query.clone(), used);
        if let Some(check) = self.checks.get(&key) {
            return Ok(check);
        }
        Ok(match check(mapping, views, budget)? {
            open @ Check::Sound(Fit::Undecided) => open,
            check => self.checks.insert(key, check, 0),
        })
    }
}
