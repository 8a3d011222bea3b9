//! Which side of the mappings each table is on, and so which of a dump's views can be pinned.

use std::collections::BTreeSet;

use super::Mapping;
use super::catalogue::{Catalogue, RelationId, Subject};
use crate::support::connected;
use crate::syntax::Union;

pub(super) struct Sides {
    /// The tables and views that mappings name, and the tables of those views.
    pub used: BTreeSet<RelationId>,
    /// The tables that only sources read, and the unused ones that belong with them.
    pub sources: BTreeSet<RelationId>,
}

pub(super) fn relations(rules: &Union<Subject>) -> impl Iterator<Item = RelationId> {
    rules.atoms().filter_map(|atom| atom.relation.relation())
}

impl Sides {
    /// An unused table is a source if foreign keys link it to sources and to no target.
    pub(super) fn of(mappings: &[Mapping], catalogue: &Catalogue) -> Self {
        let in_sources: BTreeSet<_> =
            mappings.iter().flat_map(|mapping| relations(&mapping.source)).collect();
        let pinned =
            in_sources.iter().filter_map(|id| catalogue[*id].meaning()).map(|view| &view.rules);
        let targets = mappings.iter().map(|mapping| &mapping.target).chain(pinned);
        let targets: BTreeSet<_> = targets.flat_map(relations).collect();
        let is_table = |id: &RelationId| catalogue[*id].table().is_some();
        let mut sources: BTreeSet<_> =
            in_sources.difference(&targets).copied().filter(is_table).collect();
        let links = |child: RelationId| {
            let table = catalogue[child].table();
            let references = table
                .into_iter()
                .flat_map(|table| &table.constraints)
                .filter_map(|key| key.reference());
            references
                .filter_map(move |reference| catalogue.parent(child, reference))
                .chain([child])
        };
        for linked in connected(catalogue.ids().map(links)) {
            let mut linked = linked.into_iter().map(RelationId::new);
            if linked.clone().any(|id| sources.contains(&id))
                && !linked.clone().any(|id| targets.contains(&id))
            {
                sources.extend(linked.by_ref().filter(|id| !catalogue[*id].is_dropped));
            }
        }
        Self { used: &in_sources | &targets, sources }
    }
}
