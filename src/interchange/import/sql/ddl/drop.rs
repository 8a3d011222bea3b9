//! `DROP`, and what becomes of the views and foreign keys that needed what is gone.

use itertools::Itertools;

use crate::interchange::import::Read;
use crate::interchange::import::sql::Reader;
use crate::interchange::import::sql::catalogue::{Body, RelationId};
use crate::interchange::import::sql::cursor::Cursor;
use crate::interchange::import::sql::layout::used_columns;
use crate::interchange::import::sql::script::{Object, Passed};
use crate::interchange::import::sql::table::Table;

impl Reader<'_> {
    /// Dropping what is not there is how most dumps start, so it needs no warning.
    pub(super) fn drop(&mut self, object: Object, mut rest: Cursor<'_>) -> Read<()> {
        rest.eat("CONCURRENTLY");
        let may_lack = rest.eat("IF EXISTS") || self.is_conditional;
        let cascades = rest.contains("CASCADE");
        if matches!(object, Object::Trigger | Object::Routine | Object::Other)
            || rest.starts_with("LOG ON")
        {
            self.pass(Passed::Other);
            return Ok(());
        }
        for mut item in rest.items() {
            let name = item.name()?;
            match object {
                Object::Table | Object::View => {
                    let found = if may_lack {
                        self.catalogue.find_exactly(&name)
                    } else {
                        self.catalogue.find(&name)
                    };
                    // mysqldump drops a table of each view's name, in case there is one.
                    let is_meant = |id: &RelationId| match &self.catalogue[*id].body {
                        Body::Table(_) => object == Object::Table,
                        Body::View(_) => object == Object::View,
                        Body::Unreadable { .. } => true,
                    };
                    found
                        .filter(is_meant)
                        .into_iter()
                        .for_each(|id| self.drop_relation(id, cascades));
                }
                Object::Index => {
                    let table =
                        if item.eat("ON") { self.catalogue.find(&item.name()?) } else { None };
                    self.alter_index(table, &name.last, |table, index| {
                        _ = table.constraints.remove(index)
                    });
                }
                Object::Namespace => {
                    self.relations_in(&name.last)
                        .into_iter()
                        .for_each(|id| self.drop_relation(id, true));
                }
                _ if cascades && self.has_column_of_type(&name.last) => {
                    let message = "this drops the columns of that type, and they are kept here";
                    self.warn(name.span, message, "drop them with ALTER TABLE first");
                }
                _ => self.pass(Passed::Other),
            }
        }
        Ok(())
    }

    fn has_column_of_type(&self, name: &str) -> bool {
        let tables = self.catalogue.present().filter_map(|(_, relation)| relation.table());
        tables
            .flat_map(Table::present_columns)
            .any(|column| column.data_type.as_deref() == Some(name))
    }

    /// Those of a schema or a database.
    pub(super) fn relations_in(&self, schema: &str) -> Vec<RelationId> {
        let is_schema = |part: &String| self.catalogue.case.is_same(part, schema);
        let inside = self.catalogue.present().filter(|(_, relation)| {
            relation.namespace.iter().chain(&relation.name.qualifier).any(is_schema)
                || (schema == "public"
                    && relation.namespace.iter().eq(&self.catalogue.home.database))
        });
        inside.map(|(id, _)| id).collect()
    }

    fn drop_relation(&mut self, id: RelationId, cascades: bool) {
        if !cascades {
            return self.replace(id);
        }
        self.catalogue.bind_references();
        for constraints in self.catalogue.constraints_mut() {
            constraints.retain(|kept| kept.reference().is_none_or(|to| to.parent != Some(id)));
        }
        let children =
            self.catalogue[id].table().into_iter().flat_map(|table| table.children.clone());
        let gone = self.readers_of(id).into_iter().chain(children).chain([id]).collect_vec();
        gone.into_iter().for_each(|id| self.catalogue.remove(id));
    }

    /// Takes a relation away. The views over it will mean whatever takes its name.
    pub(super) fn replace(&mut self, id: RelationId) {
        self.catalogue.remove(id);
        self.readers_of(id).into_iter().for_each(|view| self.reopen_view(view));
    }

    fn readers_of(&self, id: RelationId) -> Vec<RelationId> {
        let views = self
            .catalogue
            .present()
            .filter_map(|(view, relation)| Some((view, relation.meaning()?)));
        views.filter(|(_, meaning)| meaning.reads.contains(&id)).map(|(view, _)| view).collect()
    }

    /// Gives a table new columns and constraints. A view that used a column that is gone is read
    /// again.
    pub(super) fn set_table(&mut self, id: RelationId, table: Table) {
        let old = self.catalogue[id].table().into_iter().flat_map(|old| &old.order);
        let dropped = old.filter(|column| !table.order.contains(column)).copied().collect_vec();
        for view in if dropped.is_empty() { Vec::new() } else { self.readers_of(id) } {
            let rules =
                self.catalogue[view].meaning().into_iter().flat_map(|meaning| &meaning.rules.rules);
            let is_hit = rules
                .flat_map(used_columns)
                .any(|(table, column)| table == id && dropped.contains(&column));
            if is_hit {
                self.reopen_view(view);
            }
        }
        self.catalogue[id].body = Body::Table(table);
        self.catalogue.revision += 1;
    }
}
