//! The catalogue's tables as a [`Schema`], with the constraints that every row is known to obey.

use itertools::Itertools;

use super::catalogue::{Catalogue, RelationId};
use super::layout::{Layout, Layouts, Names};
use super::table::{Constraint, Reference, Table};
use crate::syntax::{self, ColumnName, DataType, Diagnostic, ForeignKey, Key, Schema};

/// Each constraint that is left out gets a warning.
pub(super) fn schema(
    catalogue: &Catalogue,
    layouts: &Layouts,
    warnings: &mut Vec<Diagnostic>,
) -> Schema {
    let tables =
        layouts.0.iter().filter_map(|(id, layout)| Some((*id, catalogue[*id].table()?, layout)));
    let mut schema: Schema =
        tables.clone().map(|(_, table, layout)| with_keys(table, layout)).collect();
    for (id, table, layout) in tables {
        let constraints =
            table.constraints.iter().filter(|kept| kept.is_key() || kept.reference().is_some());
        let (checked, unchecked): (Vec<_>, Vec<_>) = constraints.partition(|kept| kept.is_checked);
        warnings.extend(unchecked.into_iter().map(|constraint| {
            let help =
                "have the script validate it, or if it does hold, declare it in the mapping file";
            left_out(constraint, "the database has not checked every row against it", help)
        }));
        for constraint in checked {
            let Some(reference) = constraint.reference() else { continue };
            let parent = parent(id, reference, catalogue, layouts);
            match foreign_key(table, constraint, reference, parent, catalogue, &schema) {
                Ok(key) => {
                    _ = schema.table_mut(&layout.symbol).map(|child| child.add_foreign_key(key))
                }
                Err(warning) => warnings.push(warning),
            }
        }
        warnings.extend(inheritance_warning(table, layout, catalogue));
    }
    schema
}

fn left_out(constraint: &Constraint, reason: &str, help: &str) -> Diagnostic {
    let noun = if constraint.is_key() { "key" } else { "foreign key" };
    Diagnostic::warning(constraint.span, format!("this {noun} is left out: {reason}"), help)
}

/// Of a constraint's columns. The columns that a table still has come first in its layout.
fn positions(table: &Table, constraint: &Constraint) -> Vec<usize> {
    let position = |name: &String| table.present_columns().position(|column| column.name == *name);
    constraint.columns.iter().filter_map(position).unique().collect()
}

fn with_keys(table: &Table, layout: &Layout) -> syntax::Table {
    let mut names = Names::default();
    let columns = layout.columns.iter().flatten().enumerate().map(|(position, id)| {
        let column = table.column(*id);
        syntax::Column {
            name: ColumnName::new(&names.take(&column.name, position >= table.order.len())),
            data_type: column.data_type.as_deref().map(DataType::new),
            is_nullable: column.is_nullable,
        }
    });
    let mut written = syntax::Table::new(layout.symbol.clone(), columns.collect());
    let keys = table.constraints.iter().filter(|key| key.is_key() && key.is_checked);
    for key in keys.sorted_by_key(|key| !key.is_primary()) {
        written.add_key(Key(positions(table, key)));
    }
    written
}

fn parent<'a>(
    child: RelationId,
    reference: &Reference,
    catalogue: &'a Catalogue,
    layouts: &'a Layouts,
) -> Option<(&'a Table, &'a Layout)> {
    // Tables that were both dropped still refer to each other.
    let old = reference
        .parent
        .filter(|parent| catalogue[child].is_dropped && layouts.0.contains_key(parent));
    let id = old.or_else(|| catalogue.parent(child, reference))?;
    catalogue[id].table().zip(layouts.0.get(&id))
}

fn foreign_key(
    child: &Table,
    constraint: &Constraint,
    reference: &Reference,
    parent: Option<(&Table, &Layout)>,
    catalogue: &Catalogue,
    schema: &Schema,
) -> Result<ForeignKey, Diagnostic> {
    let name = &reference.name;
    let (parent, layout) = parent.ok_or_else(|| {
        left_out(constraint, &format!("the table `{name}` is not declared"), "add its CREATE TABLE")
    })?;
    let primary = parent.constraints.iter().find(|key| key.is_primary()).map(|key| &key.columns);
    let wanted = primary.filter(|_| reference.columns.is_empty()).unwrap_or(&reference.columns);
    let position = |name: &String| {
        let id = parent.find(name, catalogue.case)?;
        parent.order.iter().position(|other| *other == id)
    };
    let columns = positions(child, constraint);
    let is_key = |found: &Vec<usize>| {
        found.len() == columns.len()
            && found.iter().all_unique()
            && schema.table(&layout.symbol).is_some_and(|parent| parent.is_unique(found))
    };
    let parent_columns =
        wanted.iter().map(position).collect::<Option<_>>().filter(is_key).ok_or_else(|| {
            let help = "declare those columns UNIQUE, if they are";
            left_out(constraint, &format!("what it refers to is no key of `{name}`"), help)
        })?;
    Ok(ForeignKey { columns, parent: layout.symbol.clone(), parent_columns })
}

/// A query of a table also reads the tables that inherit from it, which its keys do not cover.
fn inheritance_warning(
    table: &Table,
    layout: &Layout,
    catalogue: &Catalogue,
) -> Option<Diagnostic> {
    let heir =
        table.children.iter().map(|child| &catalogue[*child]).find(|heir| !heir.is_dropped)?;
    let message = format!(
        "the keys of `{}` are taken to hold for the tables that inherit from it",
        layout.symbol.name()
    );
    let help = "PostgreSQL does not check that; if they do not, delete its `key` lines";
    let is_in_doubt = !table.is_partitioned && table.constraints.iter().any(Constraint::is_key);
    is_in_doubt.then(|| Diagnostic::warning(heir.name.span, message, help))
}
