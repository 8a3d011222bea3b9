//! What the owner of some views should know about them.

use itertools::Itertools;

use super::task::Task;
use crate::relational::Bindings;
use crate::support::{Stopped, try_any};
use crate::syntax::{Constant, Key, Rule, Symbol, Union, ViewLanguage};
use crate::synthesis::rules::{ColumnId, Drafts, Mislink, union};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Note {
    Mistyped(Mislink),
    /// The view has one body for all these constants, with which mappings compare the column.
    Cases(ColumnId, Vec<Constant>),
    /// With these in the place of some views, the mappings are captured just as well.
    Choice(Vec<(Symbol, Union)>),
    /// Two rows of the view can agree on this key of its source table.
    BreaksKey(Symbol, Key),
    /// A mapping uses the column, and a rule leaves it in no atom.
    Unsafe(ColumnId),
    /// No mapping returns, joins or fixes these columns.
    Unused(Symbol, Vec<usize>),
}

impl Task<'_> {
    pub(super) fn mislink(&self, views: &Drafts) -> Option<Mislink> {
        let rules = |id| views[id].iter().map(move |rule| (self.group.symbol(id), rule));
        self.domains.mislink(self.group.symbol_ids().flat_map(rules))
    }

    /// All but the choices, which take a search.
    pub(super) fn notes(&self, views: &Drafts) -> Result<Vec<Note>, Stopped> {
        let mut notes = Vec::from_iter(self.mislink(views).map(Note::Mistyped));
        for id in self.group.symbol_ids() {
            for column in self.used.columns(id) {
                let (own, constants) = (
                    ColumnId::new(self.group.symbol(id), column),
                    self.compared(id, column).cloned().collect_vec(),
                );
                let is_open = |rule: &&Rule| {
                    rule.head[column].variable().is_some()
                        && rule.terms().filter(|term| **term == rule.head[column]).count() == 1
                };
                let mut open = views[id].iter().filter(is_open).peekable();
                if constants.len() > 1
                    && open.peek().is_some()
                    && self.group.setting.language != ViewLanguage::Cases
                {
                    notes.push(Note::Cases(own, constants));
                } else if open.any(|rule| {
                    self.group.mappings.iter().any(|mapping| {
                        union(&mapping.source).uses(&own.relation, &rule.head, column)
                    })
                }) {
                    notes.push(Note::Unsafe(own));
                }
            }
        }
        let found = self.group.symbol_ids().map(|id| (self.group.symbol(id), &views[id]));
        for (symbol, rules) in
            found.chain(self.group.pins.iter().map(|(own, view)| (own, &union(view).rules)))
        {
            for key in self.group.tables.source.table(symbol).into_iter().flat_map(|own| &own.keys)
            {
                notes.extend(
                    self.can_break(key, rules)?
                        .then(|| Note::BreaksKey(symbol.clone(), key.clone())),
                );
            }
        }
        for id in self.group.symbol_ids() {
            let unused =
                (0..self.space.arity(id)).filter(|at| !self.used.has(id, *at)).collect_vec();
            notes.extend(
                (!unused.is_empty()).then(|| Note::Unused(self.group.symbol(id).clone(), unused)),
            );
        }
        Ok(notes)
    }

    /// How many keys of source tables the views can break.
    pub(super) fn broken_keys(&self, views: &Drafts) -> Result<usize, Stopped> {
        Ok(self.notes(views)?.iter().filter(|own| matches!(own, Note::BreaksKey(..))).count())
    }

    /// Whether two rows can agree on the key, and differ in a column that the rules fill.
    fn can_break(&self, key: &Key, rules: &[Rule]) -> Result<bool, Stopped> {
        let is_filled =
            |rule: &Rule, at: usize| rule.head[at].variable().is_none_or(|own| rule.binds(own));
        try_any(rules.iter().cartesian_product(rules), |(one, other)| {
            let mut both = one.clone();
            let copy = both.add_copy(other);
            both.head.extend(other.head.iter().map(copy));
            let (mut bindings, arity) = (Bindings::new(both.names.len()), one.head.len());
            // A key that no mapping fills has its own note.
            let agree = |&at: &usize| {
                is_filled(one, at)
                    && bindings.unify(&both.head[at], &both.head[arity + at]).is_some()
            };
            if !key.0.iter().all(agree) {
                return Ok(false);
            }
            let merged = self.constraints.merged(bindings.applied(both), self.budget)?;
            Ok(merged.is_some_and(|both| {
                (0..arity).any(|at| is_filled(one, at) && both.head[at] != both.head[arity + at])
            }))
        })
    }
}
