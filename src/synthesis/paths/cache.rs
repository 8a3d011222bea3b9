//! The parts of a solve that depend on a few mappings only, keyed by content.
//!
//! They make an edit inside a large group cheap without letting the answer depend on history: the
//! search itself always starts afresh.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::classes::{JointClasses, TargetClasses};
use super::{Check, Group, Mapping, View, Views};
use crate::automata::{Dfa, express};
use crate::support::{Budget, Memo, Shared, Stopped};
use crate::syntax::{Path, Query, Symbol};
use crate::synthesis;
use crate::synthesis::Fit;

/// Sorted targets without repeats, and a symbol that they all lack, if there is one.
pub(super) type TargetsKey = Shared<(Vec<Shared<Path>>, Option<Symbol>)>;
/// A source, a target, and the view of each symbol of the source.
type UnfoldedKey = (Shared<Path>, Shared<Path>, Vec<Option<Shared<Path>>>);

#[derive(Debug, Default)]
pub(crate) struct Cache {
    mappings: Memo<synthesis::Mapping, Mapping>,
    pins: Memo<Query, View>,
    dfas: Memo<Shared<Path>, Arc<Dfa>>,
    target_classes: Memo<Shared<Path>, Arc<TargetClasses>>,
    joint_classes: Memo<TargetsKey, Arc<JointClasses>>,
    views: Memo<(TargetsKey, FixedBitSet), View>,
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
        let (source, target) =
            (View::of(&written.source, budget)?, View::of(&written.target, budget)?);
        let bytes = source.nfa.bytes() + target.nfa.bytes();
        Ok(self.mappings.insert(written.clone(), Mapping { source, target }, bytes))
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
        if let Some(dfa) = self.dfas.get(&target.path) {
            return Ok(dfa);
        }
        let dfa = Dfa::minimal(&target.nfa, &[Symbol::other()], budget)?;
        let bytes = 4 * dfa.state_count() * dfa.columns().count();
        Ok(self.dfas.insert(target.path.clone(), Arc::new(dfa), bytes))
    }

    pub(super) fn target_classes(
        &mut self,
        target: &View,
        budget: &Budget,
    ) -> Result<Arc<TargetClasses>, Stopped> {
        if let Some(classes) = self.target_classes.get(&target.path) {
            return Ok(classes);
        }
        let classes = TargetClasses::list(target.path.clone(), self.dfa(target, budget)?, budget)?;
        let bytes = classes.table.bytes();
        Ok(self.target_classes.insert(target.path.clone(), Arc::new(classes), bytes))
    }

    /// `targets` must be sorted by their paths, without repeats.
    pub(super) fn joint_classes(
        &mut self,
        targets: &[&TargetClasses],
        spare: Option<Symbol>,
        budget: &Budget,
    ) -> Result<Arc<JointClasses>, Stopped> {
        let key = Shared::new((targets.iter().map(|target| target.path.clone()).collect(), spare));
        if let Some(classes) = self.joint_classes.get(&key) {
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
        budget: &Budget,
    ) -> Result<View, Stopped> {
        let key = (classes.key.clone(), held.clone());
        if let Some(view) = self.views.get(&key) {
            return Ok(view);
        }
        let hints: Vec<&Path> = classes.key.0.iter().map(|target| &**target).collect();
        let path = express(&classes.table.language(held, budget)?, &hints, budget)?;
        let view = View::compile(Shared::new(path), budget)?;
        let bytes = view.nfa.bytes() + held.len() / 8;
        Ok(self.views.insert(key, view, bytes))
    }

    /// [`Check::of`], remembered unless it left exactness open.
    pub(crate) fn check(
        &mut self,
        mapping: &Mapping,
        views: &Views,
        budget: &Budget,
    ) -> Result<Check, Stopped> {
        let view_of = |symbol| views.get(symbol).map(|view| view.path.clone());
        let used = mapping.source.nfa.symbols().iter().map(view_of).collect();
        let key = (mapping.source.path.clone(), mapping.target.path.clone(), used);
        if let Some(check) = self.checks.get(&key) {
            return Ok(check);
        }
        Ok(match Check::of(mapping, views, budget)? {
            open @ Check::Sound(Fit::Undecided) => open,
            check => self.checks.insert(key, check, 0),
        })
    }
}
