//! A table's columns and constraints, as the statements so far have left them.

use itertools::Itertools;

use super::catalogue::RelationId;
use super::name::{Case, Name, suggestion};
use crate::interchange::import::Read;
use crate::support::id;
use crate::syntax::{Diagnostic, Span};

id! {
    /// A column, by when it was added. Atoms have their terms in this order until they are written,
    /// so a query stays right whatever is later done to its tables.
    ColumnId
}

#[derive(Clone, Default)]
pub(super) struct Table {
    /// Dropped ones too.
    pub columns: Vec<Column>,
    /// The columns that it has now, in the order of `SELECT *`.
    pub order: Vec<ColumnId>,
    pub constraints: Vec<Constraint>,
    /// The tables that inherit from it, and its partitions.
    pub children: Vec<RelationId>,
    /// Its keys then cover its children.
    pub is_partitioned: bool,
}

#[derive(Clone)]
pub(super) struct Column {
    pub name: String,
    pub data_type: Option<String>,
    pub is_nullable: bool,
}

#[derive(Clone)]
pub(super) struct Constraint {
    pub name: Option<String>,
    /// If it has none, the names that PostgreSQL and MySQL give it.
    pub default_names: Vec<String>,
    pub kind: ConstraintKind,
    pub columns: Vec<String>,
    /// The database has checked it on every row, so it may be relied on.
    pub is_checked: bool,
    pub span: Span,
}

#[derive(Clone)]
pub(super) enum ConstraintKind {
    Primary,
    Unique,
    Foreign(Reference),
    /// A check, a default or an index that is no key. Only its name matters, when it is dropped.
    Other,
}

#[derive(Clone)]
pub(super) struct Reference {
    pub name: Name,
    /// `None` until there is a table of that name.
    pub parent: Option<RelationId>,
    /// Empty for the primary key.
    pub columns: Vec<String>,
}

impl Constraint {
    pub(super) fn new(kind: ConstraintKind, columns: Vec<String>, span: Span) -> Self {
        Self { name: None, default_names: Vec::new(), kind, columns, is_checked: true, span }
    }

    pub(super) fn is_key(&self) -> bool {
        matches!(self.kind, ConstraintKind::Primary | ConstraintKind::Unique)
    }

    pub(super) fn is_primary(&self) -> bool {
        matches!(self.kind, ConstraintKind::Primary)
    }

    pub(super) fn reference(&self) -> Option<&Reference> {
        if let ConstraintKind::Foreign(reference) = &self.kind { Some(reference) } else { None }
    }

    pub(super) fn reference_mut(&mut self) -> Option<&mut Reference> {
        if let ConstraintKind::Foreign(reference) = &mut self.kind { Some(reference) } else { None }
    }
}

impl Table {
    pub(super) fn column(&self, id: ColumnId) -> &Column {
        &self.columns[id.index()]
    }

    pub(super) fn column_mut(&mut self, id: ColumnId) -> &mut Column {
        &mut self.columns[id.index()]
    }

    pub(super) fn present_columns(&self) -> impl Iterator<Item = &Column> {
        self.order.iter().map(|id| self.column(*id))
    }

    pub(super) fn find(&self, name: &str, case: Case) -> Option<ColumnId> {
        let named = self.order.iter().map(|id| (*id, &self.column(*id).name));
        case.matching(name, named, |(_, name)| name).first().map(|(id, _)| *id)
    }

    /// The same, for a name at `span` that must be a column's.
    pub(super) fn require(&self, name: &str, span: Span, case: Case) -> Read<ColumnId> {
        self.find(name, case).ok_or_else(|| {
            let near = suggestion(name, self.present_columns().map(|column| &column.name[..]));
            let help = near.unwrap_or("name one of its columns".to_owned());
            Diagnostic::error(span, format!("the table has no column `{name}`"), help)
        })
    }

    pub(super) fn add_column(&mut self, column: Column) -> ColumnId {
        let id = ColumnId::new(self.columns.len());
        self.columns.push(column);
        self.order.push(id);
        id
    }

    /// Its constraints go with it.
    pub(super) fn drop_column(&mut self, id: ColumnId) {
        self.order.retain(|other| *other != id);
        let name = &self.columns[id.index()].name;
        self.constraints.retain(|constraint| !constraint.columns.contains(name));
    }

    pub(super) fn rename_column(&mut self, id: ColumnId, new: &str) {
        let old = std::mem::replace(&mut self.column_mut(id).name, new.to_owned());
        let names = self.constraints.iter_mut().flat_map(|constraint| &mut constraint.columns);
        names.filter(|name| **name == old).for_each(|name| new.clone_into(name));
    }

    /// From here on it spells its columns as the table does.
    pub(super) fn add_constraint(
        &mut self,
        mut constraint: Constraint,
        table: &str,
        case: Case,
    ) -> Read<()> {
        let ids = constraint.columns.iter().map(|name| self.require(name, constraint.span, case));
        let ids: Vec<ColumnId> = ids.try_collect()?;
        if constraint.is_primary() {
            ids.iter().for_each(|id| self.column_mut(*id).is_nullable = false);
        }
        constraint.columns = ids.iter().map(|id| self.column(*id).name.clone()).collect();
        if constraint.name.is_none() {
            constraint.default_names = self.default_names(&constraint, table);
        }
        self.constraints.push(constraint);
        Ok(())
    }

    fn default_names(&self, constraint: &Constraint, table: &str) -> Vec<String> {
        let columns = constraint.columns.join("_");
        match constraint.kind {
            ConstraintKind::Primary => vec![format!("{table}_pkey"), "primary".to_owned()],
            ConstraintKind::Unique => {
                vec![
                    format!("{table}_{columns}_key"),
                    format!("{table}_{columns}_idx"),
                    constraint.columns[0].clone(),
                ]
            }
            ConstraintKind::Foreign(_) => {
                let earlier = self
                    .constraints
                    .iter()
                    .filter(|other| other.reference().is_some() && other.name.is_none());
                vec![
                    format!("{table}_{columns}_fkey"),
                    format!("{table}_ibfk_{}", earlier.count() + 1),
                ]
            }
            ConstraintKind::Other => Vec::new(),
        }
    }

    /// The constraint of this name, or else one that a database would have named so.
    pub(super) fn find_constraint(&self, name: &str) -> Option<usize> {
        let is_name = |other: &String| Case::Ignored.is_same(name, other);
        let named =
            self.constraints.iter().position(|constraint| constraint.name.iter().any(is_name));
        named.or_else(|| {
            self.constraints
                .iter()
                .position(|constraint| constraint.default_names.iter().any(is_name))
        })
    }
}
