//! Views that give every answer of the targets, and some wrong ones; and the keys and foreign keys
//! that might take the wrong ones away.

use itertools::Itertools;

use super::exact::{Demands, exact_views};
use super::search::Searcher;
use super::task::{Task, Typing};
use crate::relational::unfold;
use crate::support::{Budget, Stopped};
use crate::syntax::{Atom, ForeignKey, Key, Symbol, Term};
use crate::synthesis::rules::{Cache, ColumnId, Drafts, Space, union};
use crate::synthesis::{Group, MappingId, Mistyping, Views};

/// A constraint that the schema lacks.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Missing {
    Key(Symbol, Key),
    /// Its parent may need the key too.
    ForeignKey(Symbol, ForeignKey),
    /// The columns of a foreign key that is there may be NULL.
    NotNull(Symbol, Vec<usize>),
}

pub(crate) struct Overreach {
    /// Typed, and without the rows that only foreign keys ask for. `None` if no source even maps
    /// into its target.
    pub views: Option<Views>,
    /// The smallest first.
    pub missing: Vec<Missing>,
}

/// The best alignment that fails: it leaves one mapping unsound, if that is enough.
pub(crate) fn overreach(
    group: &Group,
    cache: &mut Cache,
    budget: &Budget,
) -> Result<Overreach, Stopped> {
    let space = Space::new(group, cache, budget)?;
    let task = Task::new(&space, budget);
    let searcher = Searcher::new(&task)?;
    let (start, all) =
        (task.start(Typing::new(Mistyping::Forbidden, &task.domains)), &searcher.all);
    let but = |broken: &MappingId| all.iter().copied().filter(|own| own != broken).collect_vec();
    let mut found = Vec::new();
    for manner in searcher.manners(group.setting.degeneracy) {
        for sound in all.iter().map(but).chain([Vec::new()]).dedup() {
            let demands = Demands { exact: all, sound: &sound };
            if !sound.is_empty() || found.is_empty() {
                found.extend(
                    searcher.try_for(|| {
                        exact_views(&task, &searcher.targets, demands, manner, &start)
                    })?,
                );
            }
        }
        if !found.is_empty() {
            break;
        }
    }
    let keys = found.iter().map(|state| task.missing_keys(&state.views)).flatten_ok();
    let keys =
        keys.collect::<Result<Vec<_>, _>>()?.into_iter().sorted_by_key(|(_, key)| key.0.len());
    let missing = keys
        .map(|(table, key)| Missing::Key(table, key))
        .chain(task.nullable_references())
        .chain(task.missing_foreign_keys());
    let views = |views: &Drafts| {
        let view = |id| {
            let rules = views[id]
                .iter()
                .map(|rule| task.with_names(id, &task.constraints.without_parents(rule)));
            (group.symbol(id).clone(), space.written(id, &rules.collect_vec()).into())
        };
        group.symbol_ids().map(view).collect()
    };
    Ok(Overreach {
        views: found.first().map(|own| views(&own.views)),
        missing: missing.unique().collect(),
    })
}

impl Task<'_> {
    /// The columns on which two rows of an unfolded source agree, each alone and all together.
    fn missing_keys(&self, views: &Drafts) -> Result<Vec<(Symbol, Key)>, Stopped> {
        const MOST_UNFOLDED: usize = 16;
        let mut keys = Vec::new();
        for id in self.space.disjuncts() {
            let choices = self.space.choices(id, views).take(MOST_UNFOLDED);
            for unfolded in
                choices.filter_map(|choice| unfold(&self.space.disjunct(id).rule, &choice))
            {
                let Some(rule) = self.constraints.merged(unfolded.rule, self.budget)? else {
                    continue;
                };
                for (one, other) in rule.body.iter().tuple_combinations::<(&Atom, &Atom)>() {
                    let agrees = |at: &usize| {
                        one.relation == other.relation && one.terms[*at] == other.terms[*at]
                    };
                    let all = (0..one.terms.len())
                        .filter(agrees)
                        .filter(|at| one.terms[*at].variable().is_some());
                    let sets = all.clone().map(|at| vec![at]).chain([all.collect_vec()]);
                    let sets = sets.filter(|own| (1..one.terms.len()).contains(&own.len()));
                    keys.extend(sets.map(|own| (one.relation.clone(), Key(own))));
                }
            }
        }
        Ok(keys)
    }

    /// The foreign keys that a target joins on, and that do not hold for every row.
    fn nullable_references(&self) -> Vec<Missing> {
        let rules = self.group.mappings.iter().flat_map(|own| &union(&own.target).rules);
        let mut found = Vec::new();
        for (rule, atom) in rules.flat_map(|rule| rule.body.iter().map(move |atom| (rule, atom))) {
            let Some(table) = self.constraints.schema().table(&atom.relation) else { continue };
            for key in table
                .foreign_keys
                .iter()
                .filter(|key| rule.body.iter().any(|own| own.relation == key.parent))
            {
                let columns = key
                    .columns
                    .iter()
                    .copied()
                    .filter(|&at| table.columns[at].is_nullable)
                    .collect_vec();
                found.extend(
                    (!columns.is_empty()).then(|| Missing::NotNull(table.name.clone(), columns)),
                );
            }
        }
        found
    }

    /// From each target column to each of its domain that is a key, or whose table has no key; and
    /// to a key of several columns, where a target joins on all of them.
    fn missing_foreign_keys(&self) -> Vec<Missing> {
        let schema = self.constraints.schema();
        let mut found = Vec::new();
        for domain in self.domains.all() {
            let is_target = |own: &&ColumnId| !self.group.is_source(&own.relation);
            let columns = self.domains.columns(domain).filter(is_target).sorted().collect_vec();
            for (child, parent) in
                columns.iter().cartesian_product(&columns).filter(|(one, other)| one != other)
            {
                let table = schema.table(&parent.relation);
                if table.is_none_or(|own| own.keys.is_empty() || own.is_unique(&[parent.position]))
                {
                    let (columns, parent_columns) = (vec![child.position], vec![parent.position]);
                    found.push((
                        child.relation.clone(),
                        ForeignKey { columns, parent: parent.relation.clone(), parent_columns },
                    ));
                }
            }
        }
        for rule in self.group.mappings.iter().flat_map(|own| &union(&own.target).rules) {
            for (child, parent) in
                rule.body.iter().cartesian_product(&rule.body).filter(|(one, other)| one != other)
            {
                for key in schema.table(&parent.relation).into_iter().flat_map(|own| &own.keys) {
                    let position = |term: &Term| child.terms.iter().position(|own| own == term);
                    let columns =
                        key.0.iter().map(|&at| position(&parent.terms[at])).collect::<Option<_>>();
                    let key = |columns| ForeignKey {
                        columns,
                        parent: parent.relation.clone(),
                        parent_columns: key.0.clone(),
                    };
                    found.extend(columns.map(|own| (child.relation.clone(), key(own))));
                }
            }
        }
        found.retain(|(_, key)| key.columns.iter().all_unique());
        found.retain(|(child, key)| {
            schema.table(child).is_none_or(|own| !own.foreign_keys.contains(key))
        });
        // A reference to a key that is there, or to a table's first column, is the likeliest.
        found.sort_by_key(|(_, key)| {
            (
                !schema.table(&key.parent).is_some_and(|own| own.is_unique(&key.parent_columns)),
                key.parent_columns[0],
            )
        });
        found.into_iter().map(|(child, key)| Missing::ForeignKey(child, key)).collect()
    }
}
