//! What the owner of some views should know about them.

use itertools::Itertools;

use super::exact::{Demands, exact_views};
use super::search::Searcher;
use super::simplify::{Simplifier, Ties};
use super::task::{State, Task};
use crate::relational::Bindings;
use crate::support::{Stopped, try_all, try_any};
use crate::syntax::{Constant, Key, Rule, Symbol, Union, ViewLanguage};
use crate::synthesis::SymbolId;
use crate::synthesis::rules::{ColumnId, Drafts, Mislink, union};

/// More would bury the views.
const MOST_CHOICES: usize = 3;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Note {
    Mistyped(Mislink),
    /// The view has one body for all these constants, with which mappings compare the column.
    Cases(ColumnId, Vec<Constant>),
    /// With these in the place of some views, the mappings are captured just as well.
    Choice(Vec<(Symbol, Union)>),
    /// Two rows of the view can agree on this key of its source table.
    BreaksKey(Symbol, Key),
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
        for id in
            self.group.symbol_ids().filter(|_| self.group.setting.language != ViewLanguage::Cases)
        {
            for column in self.used.columns(id) {
                let constants = self.compared(id, column).cloned().collect_vec();
                let is_unbound =
                    |rule: &Rule| rule.head[column].variable().is_some_and(|own| !rule.binds(own));
                if constants.len() > 1 && views[id].iter().any(is_unbound) {
                    notes
                        .push(Note::Cases(ColumnId::new(self.group.symbol(id), column), constants));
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

    /// The note that `others` would do as well as `views`, if they differ and are as short.
    pub(super) fn choice(&self, views: &Drafts, others: &Drafts) -> Result<Option<Note>, Stopped> {
        let is_within = |own: &[Rule], theirs: &[Rule]| {
            try_all(own, |rule| self.constraints.is_within(rule, theirs, self.budget))
        };
        let mut changed = Vec::new();
        for id in self.group.symbol_ids().filter(|id| views[*id] != others[*id]) {
            let is_same =
                is_within(&views[id], &others[id])? && is_within(&others[id], &views[id])?;
            changed.extend((!is_same).then_some(id));
        }
        let size = |views: &Drafts| {
            changed.iter().flat_map(|id| &views[*id]).map(|own| own.body.len()).sum::<usize>()
        };
        let view = |&id: &SymbolId| {
            let rules = others[id].iter().map(|rule| self.with_names(id, rule));
            (self.group.symbol(id).clone(), Union::of(self.space.arity(id), rules))
        };
        let is_choice =
            !changed.is_empty() && size(others) <= size(views) && self.mislink(others).is_none();
        Ok(is_choice.then(|| Note::Choice(changed.iter().map(view).collect())))
    }
}

impl Searcher<'_> {
    /// Views that are as exact and as short as `plain`, and fill a joined column from elsewhere.
    /// `least` is what `plain` was made of.
    pub(super) fn choices(&self, least: &State, plain: &Drafts) -> Result<Vec<Note>, Stopped> {
        let (task, mut notes) = (self.task, Vec::new());
        if !least.typing.is_typed() || self.exact_mappings(plain)?.len() < self.all.len() {
            return Ok(notes);
        }
        let free = task.domains.all().filter(|own| !task.domains.holds_target(*own));
        for domain in free.filter(|own| !least.typing.is_free(*own)) {
            // The other domains stay as they are, so that one choice is told at a time.
            let mut typing = least.typing.clone();
            typing.bar(domain);
            let (start, demands) =
                (task.start(typing), Demands { exact: &self.all, sound: &self.all });
            let manner = self.manners(task.group.setting.degeneracy)[0];
            let note = task.within(task.one_pass(), || {
                let Some(state) = exact_views(task, &self.targets, demands, manner, &start)? else {
                    return Ok(None);
                };
                let mut simplifier = Simplifier::new(task, &self.all, state.views);
                simplifier.simplify(Ties::FirstViewDrops)?;
                task.choice(plain, &simplifier.views)
            });
            notes.extend(note?.flatten());
            if notes.len() == MOST_CHOICES {
                break;
            }
        }
        Ok(notes)
    }
}
