//! Finds the groups: mappings linked by shared source symbols that are not pinned.

use rustc_hash::FxHashMap;

use super::{EntryId, Problem};
use crate::support::Shared;
use crate::syntax::{Path, Symbol};
use crate::synthesis::Setting;

/// A group, before its mappings are compiled.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    /// In the order of [`Content::mappings`].
    pub entries: Vec<EntryId>,
    pub content: Shared<Content>,
}

/// All that a group's answer depends on: no names, no layout, and not the file's order.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Content {
    pub mappings: Vec<(Shared<Path>, Shared<Path>)>,
    pub symbols: Vec<Symbol>,
    pub pins: Vec<(Symbol, Shared<Path>)>,
    pub setting: Setting,
}

impl Plan {
    fn of(mut entries: Vec<EntryId>, problem: &Problem) -> Self {
        entries.sort_by_key(|&id| problem.entry(id).paths());
        let mut symbols: Vec<_> =
            entries.iter().flat_map(|&id| problem.entry(id).source_symbols()).collect();
        symbols.sort_unstable();
        symbols.dedup();
        let pin =
            |symbol: &&Symbol| Some(((*symbol).clone(), problem.pins.get(symbol)?.path.clone()));
        let paths = entries.iter().filter_map(|&id| problem.entry(id).paths());
        let content = Content {
            mappings: paths.map(|(source, target)| (source.clone(), target.clone())).collect(),
            pins: symbols.iter().filter_map(pin).collect(),
            symbols: symbols
                .into_iter()
                .filter(|symbol| problem.is_free(symbol))
                .cloned()
                .collect(),
            setting: problem.setting,
        };
        Self { entries, content: Shared::new(content) }
    }

    /// Its mappings in the order of the file.
    pub(crate) fn in_order(&self) -> Vec<EntryId> {
        let mut entries = self.entries.clone();
        entries.sort_unstable();
        entries
    }
}

/// The groups, in the order of their first mappings.
pub(crate) fn plans(problem: &Problem) -> Vec<Plan> {
    // Union-find, in which the earliest mapping of a group is its root.
    let mut parents: Vec<_> = (0..problem.entries.len()).map(EntryId::new).collect();
    let mut first_uses = FxHashMap::with_capacity_and_hasher(2 * parents.len(), Default::default());
    for (id, entry) in problem.active() {
        for symbol in entry.source_symbols().filter(|symbol| problem.is_free(symbol)) {
            let earlier = *first_uses.entry(symbol).or_insert(id);
            let (one, other) = (root(id, &mut parents), root(earlier, &mut parents));
            parents[one.max(other).index()] = one.min(other);
        }
    }
    let mut members = vec![Vec::new(); parents.len()];
    problem.active().for_each(|(id, _)| members[root(id, &mut parents).index()].push(id));
    members
        .into_iter()
        .filter(|entries| !entries.is_empty())
        .map(|entries| Plan::of(entries, problem))
        .collect()
}

fn root(mut id: EntryId, parents: &mut [EntryId]) -> EntryId {
    while parents[id.index()] != id {
        parents[id.index()] = parents[parents[id.index()].index()];
        id = parents[id.index()];
    }
    id
}
