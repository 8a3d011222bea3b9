//! `ALTER` and `RENAME`. What cannot be done leaves the table as it was, with a warning.

use itertools::Itertools;

use super::actions::{Action, Which, actions, parts};
use super::constraints::Clauses;
use super::elements::ColumnDefinition;
use crate::interchange::import::sql::Reader;
use crate::interchange::import::sql::catalogue::RelationId;
use crate::interchange::import::sql::cursor::Cursor;
use crate::interchange::import::sql::name::Name;
use crate::interchange::import::sql::script::{Object, Passed, TokenKind};
use crate::interchange::import::sql::table::{Constraint, ConstraintKind, Table};
use crate::interchange::import::{Read, refusal};
use crate::syntax::{Diagnostic, Span};

impl Reader<'_> {
    pub(super) fn alter(
        &mut self,
        object: Object,
        head: Cursor<'_>,
        mut rest: Cursor<'_>,
    ) -> Read<()> {
        match object {
            Object::View if rest.contains("AS") => return self.create(object, head, rest),
            Object::Table | Object::View => self.leniently(|reader| reader.alter_table(rest)),
            Object::Index if rest.contains("RENAME TO") => self.leniently(|reader| {
                rest.eat("IF EXISTS");
                let old = rest.name()?.last;
                rest.eat("RENAME TO");
                let new = rest.word()?;
                reader.alter_index(None, &old, |table, index| {
                    table.constraints[index].name = Some(new)
                });
                Ok(())
            }),
            Object::Index
                if rest.contains("DISABLE")
                    || rest.contains("UNUSABLE")
                    || rest.contains("REBUILD") =>
            {
                let (is_checked, name) = (rest.contains("REBUILD"), rest.name()?.last);
                let table = if rest.eat("ON") { self.catalogue.find(&rest.name()?) } else { None };
                self.alter_index(table, &name, |table, index| {
                    table.constraints[index].is_checked = is_checked
                });
            }
            Object::Namespace if rest.contains("RENAME TO") || rest.contains("TRANSFER") => {
                self.leniently(|reader| reader.alter_schema(rest));
            }
            _ => self.pass(Passed::Other),
        }
        Ok(())
    }

    fn alter_table(&mut self, mut rest: Cursor<'_>) -> Read<()> {
        let may_lack = rest.eat("IF EXISTS");
        rest.eat("ONLY");
        let name = rest.name()?;
        rest.eat_mark(b'*');
        let found = self.catalogue.find(&name);
        let mut all = Vec::new();
        for part in parts(rest, self.dialect) {
            match actions(part, self.dialect) {
                Ok(actions) => all.extend(actions.into_iter().map(|action| (action, part.span()))),
                Err(error) => self.warn_of("this change", error),
            }
        }
        // A script that cleans up first drops the constraints of tables that it has yet to create.
        let is_cleanup =
            |action: &Action| matches!(action, Action::DropConstraint { .. } | Action::Check(..));
        all.retain(|(action, _)| found.is_some() || !(may_lack || is_cleanup(action)));
        if all.is_empty() {
            self.pass(Passed::Other);
            return Ok(());
        }
        let id = self.catalogue.require(&name)?;
        all.iter()
            .for_each(|(action, span)| self.leniently(|reader| reader.apply(id, action, *span)));
        Ok(())
    }

    fn apply(&mut self, id: RelationId, action: &Action, span: Span) -> Read<()> {
        let relation = &self.catalogue[id];
        match (action, relation.table()) {
            (Action::Rename(name), _) => self.catalogue.rename(id, name.clone()),
            (Action::Move { schema }, _) => self
                .catalogue
                .rename(id, Name::new(&format!("{schema}.{}", relation.name.last), span)),
            (_, Some(table)) => {
                // A copy is changed, so that a failure leaves nothing half done.
                let mut table = table.clone();
                self.change(id, &mut table, action, span)?;
                let children = table.children.clone();
                self.set_table(id, table);
                if matches!(
                    action,
                    Action::AddColumn { .. }
                        | Action::ChangeColumn { .. }
                        | Action::DropColumn { .. }
                ) {
                    // A child may have had the change already.
                    children.into_iter().for_each(|child| _ = self.apply(child, action, span));
                }
                Ok(())
            }
            (Action::ChangeColumn { name, definition }, None) if relation.meaning().is_some() => {
                self.rename_view_column(id, name, &definition.name, span)
            }
            // It has its own warning.
            _ if relation.fault().is_some() => Ok(()),
            _ => Err(refusal(span, "this change of a view")),
        }
    }

    fn change(
        &mut self,
        id: RelationId,
        table: &mut Table,
        action: &Action,
        span: Span,
    ) -> Read<()> {
        let case = self.catalogue.case;
        let table_name = self.catalogue[id].name.last.clone();
        let add_all = |table: &mut Table, clauses: &Clauses| {
            clauses
                .constraints
                .iter()
                .try_for_each(|added| table.add_constraint(added.clone(), &table_name, case))
        };
        match action {
            Action::AddColumn { definition, may_exist } => {
                let exists = table.find(&definition.name, case).is_some();
                if !(exists && (*may_exist || self.is_conditional)) {
                    self.add_column(table, definition)?;
                    add_all(table, &definition.clauses)?;
                }
            }
            Action::AddConstraints(clauses @ Clauses { index: None, .. }) => {
                add_all(table, clauses)?
            }
            Action::AddConstraints(Clauses { index: Some(index), constraints, .. }) => {
                let found =
                    table.find_constraint(index).filter(|at| table.constraints[*at].is_key());
                let columns = table
                    .constraints
                    .remove(found.ok_or_else(|| no_constraint(index, span))?)
                    .columns;
                for added in constraints {
                    table.add_constraint(
                        Constraint { columns: columns.clone(), ..added.clone() },
                        &table_name,
                        case,
                    )?;
                }
            }
            Action::ChangeColumn { name, definition } => {
                self.change_column(id, table, name, definition, span)?;
                add_all(table, &definition.clauses)?;
            }
            Action::DropColumn { name, may_lack } => match table.require(name, span, case) {
                Ok(_) if table.order.len() == 1 => {
                    return Err(refusal(span, "a table without columns"));
                }
                Ok(column) => table.drop_column(column),
                Err(_) if *may_lack || self.is_conditional => {}
                Err(error) => return Err(error),
            },
            Action::DropConstraint { which, may_lack } => {
                let found = chosen(table, which);
                let may_be_it = |kept: &Constraint| {
                    kept.name.is_none() && !matches!(kept.kind, ConstraintKind::Other)
                };
                if let Which::Named(name) = which
                    && found.is_empty()
                    && !may_lack
// PostgreSQL and MySQL name their checks so.
&& !name.contains("_check") && !name.contains("_chk_") && table.constraints.iter().any(may_be_it)
                {
                    return Err(no_constraint(name, span));
                }
                found.into_iter().rev().for_each(|index| _ = table.constraints.remove(index));
            }
            Action::Check(which, is_checked) => {
                for index in chosen(table, which) {
                    table.constraints[index].is_checked = *is_checked;
                }
            }
            Action::RenameConstraint { old, new } => {
                if let Some(index) = table.find_constraint(old) {
                    table.constraints[index].name = Some(new.clone());
                }
            }
            Action::Rename(_) | Action::Move { .. } => {}
        }
        Ok(())
    }

    fn change_column(
        &mut self,
        id: RelationId,
        table: &mut Table,
        name: &str,
        definition: &ColumnDefinition,
        span: Span,
    ) -> Read<()> {
        let (case, new) = (self.catalogue.case, &definition.name);
        let column = table.require(name, span, case)?;
        if table.find(new, case).is_some_and(|other| other != column) {
            let message = format!("the table has a column `{new}` already");
            return Err(Diagnostic::error(definition.span, message, "rename that one first"));
        }
        self.redefine(table, column, definition)?;
        let old = table.column(column).name.clone();
        let is_primary =
            table.constraints.iter().any(|key| key.is_primary() && key.columns.contains(&old));
        table.column_mut(column).is_nullable &= !is_primary;
        if new != name {
            self.catalogue.bind_references();
            if let Some(bound) = self.catalogue[id].table() {
                table.constraints.clone_from(&bound.constraints);
            }
            table.rename_column(column, new);
            let all = self.catalogue.constraints_mut().chain([&mut table.constraints]).flatten();
            let references =
                all.filter_map(Constraint::reference_mut).filter(|to| to.parent == Some(id));
            let names = references.flat_map(|reference| &mut reference.columns);
            names.filter(|name| case.is_same(name, &old)).for_each(|name| name.clone_from(new));
        }
        Ok(())
    }

    /// Changes the index of this name, in the table if that is known.
    pub(super) fn alter_index(
        &mut self,
        table: Option<RelationId>,
        name: &str,
        change: impl FnOnce(&mut Table, usize),
    ) {
        let mut relations =
            self.catalogue.present().filter(|(id, _)| table.is_none_or(|table| table == *id));
        let found = relations.find_map(|(id, relation)| {
            let table = relation.table()?;
            let index = table.find_constraint(name)?;
            table.constraints[index].reference().is_none().then_some((id, index))
        });
        drop(relations);
        match found.and_then(|(id, index)| Some((self.catalogue[id].table_mut()?, index))) {
            Some((table, index)) => change(table, index),
            None => self.pass(Passed::Other),
        }
    }

    fn alter_schema(&mut self, mut rest: Cursor<'_>) -> Read<()> {
        let schema = rest.word()?;
        let (new, moved) = if rest.eat("RENAME TO") {
            (rest.word()?, self.relations_in(&schema))
        } else {
            rest.eat("TRANSFER");
            _ = rest.eat("OBJECT") && rest.eat_mark(b':') && rest.eat_mark(b':');
            (schema, self.catalogue.find(&rest.name()?).into_iter().collect())
        };
        moved
            .into_iter()
            .try_for_each(|id| self.apply(id, &Action::Move { schema: new.clone() }, rest.span()))
    }

    /// `RENAME TABLE a TO b, c TO d`, where Oracle has no `TABLE`.
    pub(super) fn rename(&mut self, mut rest: Cursor<'_>) -> Read<()> {
        rest.eat_any("TABLE TABLES");
        for mut item in rest.items() {
            let id = self.catalogue.require(&item.name()?)?;
            if !item.eat("TO") {
                return Err(item.expected("TO"));
            }
            self.catalogue.rename(id, item.name()?)?;
        }
        Ok(())
    }

    /// The arguments of SQL Server's `sp_rename`: the old name, the new one, and what is renamed.
    pub(super) fn rename_by_procedure(&mut self, arguments: Cursor<'_>) -> Read<()> {
        let mut strings =
            arguments.places().filter(|place| place.kind() == Some(TokenKind::String));
        let mut argument =
            || strings.next().ok_or_else(|| arguments.expected("two names in quotes"))?.word();
        let (old, new, kind) =
            (argument()?.replace(['[', ']'], ""), argument()?, argument().unwrap_or_default());
        let (span, is) = (arguments.span(), |wanted: &str| kind.eq_ignore_ascii_case(wanted));
        let old = Name::new(&old, span);
        let owner = Name::new(&old.qualifier.join("."), span);
        match (
            self.catalogue.find(&old).filter(|_| !is("column") && !is("index")),
            self.catalogue.find(&owner),
        ) {
            (Some(id), _) => self.catalogue.rename(id, Name::new(&new, span)),
            (None, Some(id)) if !is("index") => {
                let definition = ColumnDefinition {
                    name: new,
                    span,
                    data_type: None,
                    clauses: Clauses::default(),
                };
                self.apply(id, &Action::ChangeColumn { name: old.last, definition }, span)
            }
            (None, None) if is("column") => self.catalogue.require(&owner).map(drop),
            (None, table) => {
                self.alter_index(table, &old.last, |table, index| {
                    table.constraints[index].name = Some(new)
                });
                Ok(())
            }
        }
    }
}

/// The positions of the constraints, in order.
fn chosen(table: &Table, which: &Which) -> Vec<usize> {
    let lower =
        |names: &[String]| names.iter().map(|name| name.to_lowercase()).sorted().collect_vec();
    let is_chosen = |constraint: &Constraint| match which {
        Which::Named(_) => false,
        Which::Primary => constraint.is_primary(),
        Which::Unique(columns) => {
            constraint.is_key() && lower(&constraint.columns) == lower(columns)
        }
        Which::ForeignKeys => constraint.reference().is_some(),
    };
    match which {
        Which::Named(name) => table.find_constraint(name).into_iter().collect(),
        _ => table.constraints.iter().positions(is_chosen).collect(),
    }
}

fn no_constraint(name: &str, span: Span) -> Diagnostic {
    let help = "if it is one of the table's keys, give it this name where it is declared";
    Diagnostic::error(span, format!("the table has no constraint named `{name}`"), help)
}
