//! Where the mappings leave a choice: makes it, and keeps what else would have done.

use itertools::Itertools;

use super::exact::{Demands, exact_views};
use super::names::Likeness;
use super::notes::Note;
use super::search::Searcher;
use super::simplify::{Simplifier, Ties};
use super::task::{State, Typing};
use crate::support::{Stopped, try_all};
use crate::syntax::{Rule, Union};
use crate::synthesis::SymbolId;
use crate::synthesis::rules::{ColumnId, Domain, Drafts};

/// More would bury the views.
const MOST_CHOICES: usize = 4;
/// How many further columns are tried for one free domain.
const MOST_RIVALS: usize = 3;

/// Least views, and the plain ones that were made of them.
pub(super) struct Candidate {
    least: State,
    pub plain: Drafts,
    has_tie: bool,
}

struct Merit {
    /// Keys of source tables.
    broken_keys: usize,
    atoms: usize,
    /// Of each column's name, and the name of the column that fills it.
    likeness: Likeness,
}

impl Merit {
    fn is_as_good_as(&self, other: &Self) -> bool {
        self.broken_keys <= other.broken_keys
            && self.atoms <= other.atoms
            && self.likeness >= other.likeness
    }
}

impl Searcher<'_> {
    fn merit(&self, views: &Drafts) -> Result<Merit, Stopped> {
        let (task, mut atoms, mut likeness) = (self.task, 0, 0);
        for id in task.group.symbol_ids() {
            atoms += views[id].iter().map(|rule| rule.body.len()).sum::<usize>();
            for (rule, column) in
                views[id].iter().cartesian_product(task.used.columns(id).collect_vec())
            {
                let own = ColumnId::new(task.group.symbol(id), column);
                let cells = rule.body.iter().flat_map(|atom| {
                    atom.terms
                        .iter()
                        .positions(|term| *term == rule.head[column])
                        .map(|at| ColumnId::new(&atom.relation, at))
                });
                likeness +=
                    cells.map(|theirs| task.names.of_columns(&own, &theirs)).max().unwrap_or(0);
            }
        }
        Ok(Merit { broken_keys: task.broken_keys(views)?, atoms, likeness })
    }

    pub(super) fn simplified(&self, least: State) -> Result<Candidate, Stopped> {
        let mut simplifier = Simplifier::new(self.task, &self.all, least.views.clone());
        let has_tie = simplifier.simplify(Ties::FirstViewDrops)?;
        Ok(Candidate { least, plain: simplifier.views, has_tie })
    }

    /// Tries other columns for each free domain. Views that keep more keys of the source, or are
    /// shorter and no stranger in their names, take the place of `best`. Returns notes on those that are as good.
    pub(super) fn choose(&self, best: &mut Candidate) -> Result<Vec<Note>, Stopped> {
        let (task, mut rivals) = (self.task, Vec::new());
        let is_exact = best.least.typing.is_typed()
            && self.exact_mappings(&best.plain)?.len() == self.all.len();
        for domain in task.domains.all().filter(|own| is_exact && !task.domains.holds_target(*own))
        {
            let has_broken_key = !task.group.tables.source.tables().all(|own| own.keys.is_empty())
                && task.broken_keys(&best.plain)? > 0;
            let Some(mut typing) =
                self.with_rivals_only(&best.least.typing, domain, has_broken_key)
            else {
                continue;
            };
            let (mut old, mut runner_up) = (self.merit(&best.plain)?, None);
            // It is longer than its surrogate by design.
            let is_natural_key = !self.surrogates(&best.least.typing, domain).is_empty();
            for _ in 0..MOST_RIVALS {
                let Some(rival) = self.rival(best, typing.clone(), domain)? else { break };
                typing.bar(domain, rival.least.typing.class(domain));
                let new = self.merit(&rival.plain)?;
                let is_as_good = new.is_as_good_as(&old);
                if new.broken_keys < old.broken_keys
                    || (is_as_good && new.atoms < old.atoms && !is_natural_key)
                {
                    // What was as good as the old views says nothing about the new.
                    (*best, old, runner_up) = (rival, new, None);
                    rivals.clear();
                } else if is_as_good {
                    runner_up = runner_up.or(Some(rival.plain));
                }
            }
            rivals.extend(runner_up);
        }
        if best.has_tie {
            let mut other = Simplifier::new(task, &self.all, best.least.views.clone());
            other.simplify(Ties::LastViewDrops)?;
            rivals.extend(
                self.merit(&other.views)?
                    .is_as_good_as(&self.merit(&best.plain)?)
                    .then_some(other.views),
            );
        }
        let mut notes = Vec::new();
        for rival in rivals.iter().take(MOST_CHOICES) {
            notes.extend(
                task.within(task.one_pass(), || self.difference(&best.plain, rival))?.flatten(),
            );
        }
        Ok(notes)
    }

    /// The typing with the domain set free, and barred from the target domains that could not do as
    /// well by their names, unless `any` may help. `None` if that leaves it none.
    fn with_rivals_only(&self, old: &Typing, domain: Domain, any: bool) -> Option<Typing> {
        let (task, mut typing) = (self.task, old.clone());
        let likeness = |target: Domain| -> Likeness {
            let best = |own| {
                task.domains
                    .columns(target)
                    .filter(|theirs| !task.group.is_source(&theirs.relation))
                    .map(|theirs| task.names.of_columns(own, theirs))
                    .max()
            };
            task.domains.columns(domain).filter_map(best).sum()
        };
        let (taken, surrogates) = (
            Some(old.class(domain)).filter(|_| !old.is_free(domain))?,
            self.surrogates(old, domain),
        );
        let least = likeness(taken);
        let targets = task.domains.all().filter(|own| task.domains.holds_target(*own));
        let (rivals, others): (Vec<_>, _) = targets.partition(|&own| {
            own != taken
                && (any
                    || if surrogates.is_empty() {
                        likeness(own) >= least
                    } else {
                        surrogates.contains(&own)
                    })
        });
        others.into_iter().for_each(|own| typing.bar(domain, own));
        typing.set(domain, None);
        (!rivals.is_empty()).then_some(typing)
    }

    /// If the free domain has taken a natural key, the domain of that key's surrogate.
    fn surrogates(&self, typing: &Typing, domain: Domain) -> Vec<Domain> {
        let task = self.task;
        let keys = task
            .domains
            .columns(typing.class(domain))
            .filter_map(|key| task.surrogate(domain, key));
        keys.map(|key| task.domains.of_column(&key.relation, key.position)).collect()
    }

    /// Exact views under this typing. Those that have no column in the domain start as they were.
    fn rival(
        &self,
        old: &Candidate,
        typing: Typing,
        domain: Domain,
    ) -> Result<Option<Candidate>, Stopped> {
        let (task, mut start) = (self.task, State { views: old.plain.clone(), typing });
        for id in task
            .group
            .symbol_ids()
            .filter(|&id| task.used.columns(id).any(|at| task.domain(id, at) == domain))
        {
            start.views[id].clear();
        }
        let demands = Demands { exact: &self.all, sound: &self.all };
        let manner = self.manners(task.group.setting.degeneracy)[0];
        let found = task.within(task.one_pass(), || {
            exact_views(task, &self.targets, demands, manner, &start)?
                .map(|own| self.simplified(own))
                .transpose()
        });
        let is_proper = |views: &Drafts| {
            task.group.symbol_ids().flat_map(|id| &views[id]).all(|own| !own.is_degenerate())
        };
        Ok(found?
            .flatten()
            .filter(|own| is_proper(&own.plain) && task.mislink(&own.plain).is_none()))
    }

    /// The note that `others` would do as well as `views`, if they return other rows.
    fn difference(&self, views: &Drafts, others: &Drafts) -> Result<Option<Note>, Stopped> {
        let task = self.task;
        let is_within = |own: &[Rule], theirs: &[Rule]| {
            try_all(own, |rule| task.constraints.is_within(rule, theirs, task.budget))
        };
        let view = |id: SymbolId| {
            let rules = others[id].iter().map(|rule| task.with_names(id, rule));
            (task.group.symbol(id).clone(), Union::of(task.space.arity(id), rules))
        };
        let mut changed = Vec::new();
        for id in task.group.symbol_ids().filter(|id| views[*id] != others[*id]) {
            let is_same =
                is_within(&views[id], &others[id])? && is_within(&others[id], &views[id])?;
            changed.extend((!is_same).then(|| view(id)));
        }
        Ok((!changed.is_empty()).then_some(Note::Choice(changed)))
    }
}
