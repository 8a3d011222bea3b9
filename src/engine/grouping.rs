//! Finds the groups: mappings linked by shared source symbols that are not pinned.

use itertools::Itertools;

use super::{EntryId, Problem};
use crate::support::{Shared, connected};
use crate::synthesis::{Group, Views};

/// A group, and where the file has its mappings.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    /// In the order of the group's mappings.
    pub entries: Vec<EntryId>,
    /// It has no names, no layout, and not the file's order.
    pub content: Shared<Group>,
}

impl Plan {
    fn of(mut entries: Vec<EntryId>, problem: &Problem) -> Self {
        entries.sort_by_key(|&id| problem.entry(id).queries());
        let symbols = entries.iter().flat_map(|&id| problem.entry(id).source_symbols());
        let symbols = symbols.sorted_unstable().dedup().collect_vec();
        let pins = symbols
            .iter()
            .filter_map(|&own| Some((own.clone(), problem.pins.get(own)?.query.clone())));
        let pins: Views = pins.collect();
        let group = Group::new(
            entries.iter().filter_map(|&id| problem.entry(id).mapping()).collect(),
            symbols
                .iter()
                .filter(|symbol| problem.is_free(symbol))
                .map(|&own| own.clone())
                .collect(),
            pins.clone(),
            problem.setting,
            problem.tables_of(&entries, &pins),
        );
        Self { entries, content: Shared::new(group.over(|| problem.alphabet().clone())) }
    }

    /// Its mappings in the order of the file.
    pub(crate) fn in_order(&self) -> Vec<EntryId> {
        self.entries.iter().copied().sorted_unstable().collect()
    }
}

/// The mappings of each group, all in the order of the file.
pub(crate) fn members(problem: &Problem) -> impl Iterator<Item = Vec<EntryId>> {
    let (ids, entries): (Vec<_>, Vec<_>) = problem.active().unzip();
    let links =
        entries.iter().map(|entry| entry.source_symbols().filter(|symbol| problem.is_free(symbol)));
    connected(links).into_iter().map(move |set| set.into_iter().map(|index| ids[index]).collect())
}

/// The groups, in the order of their first mappings.
pub(crate) fn plans(problem: &Problem) -> Vec<Plan> {
    members(problem).map(|entries| Plan::of(entries, problem)).collect()
}
