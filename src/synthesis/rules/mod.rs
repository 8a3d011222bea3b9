//! Views that are rules.
//!
//! Whether sound views exist depends on their heads alone ([`tops`]). Their bodies come from
//! [`placement`]s, which share a target's atoms out among the atoms of its source. The same search
//! for placements finds the first views, [`grow`]s them, and lists exact and further ones
//! ([`enumerate`]). Only exact [`unions`] need a search of their own. All that is for
//! maximal views on any database; [`plain`] views, and any under keys or `typed`, come by alignment.

mod cache;
mod domains;
mod enumerate;
mod event;
mod grade;
mod grow;
mod harvest;
mod head;
mod judge;
mod placement;
mod plain;
mod solve;
mod space;
mod tops;
mod unions;

pub(crate) use cache::{Cache, Target};
pub(crate) use domains::{ColumnId, Domain, Domains, Mislink};
pub(crate) use event::{Addition, Event, Observer, Stage};
pub(super) use grade::{broken_keys, room_to_grow};
pub(crate) use head::Head;
pub(crate) use judge::{DeadEnd, Name, Placed, Placement};
pub(super) use plain::annotate;
pub(crate) use plain::{Missing, Note, overreach};
pub(crate) use solve::{has_views, solve};
pub(crate) use space::{Disjunct, DisjunctId, Drafts, Frame, Space};
pub(crate) use tops::Tops;

use crate::syntax::{Query, Union};

pub(crate) fn union(query: &Query) -> &Union {
    query.rules().expect("a relational problem has only rules")
}
