//! `CREATE TABLE`, `CREATE INDEX` and `CREATE DOMAIN`.

use super::constraints::{Position, key_columns};
use super::elements::{ColumnDefinition, Element, data_type, element};
use crate::interchange::Dialect;
use crate::interchange::import::Read;
use crate::interchange::import::sql::Reader;
use crate::interchange::import::sql::catalogue::{Body, RelationId, declared_twice};
use crate::interchange::import::sql::cursor::Cursor;
use crate::interchange::import::sql::name::Name;
use crate::interchange::import::sql::script::{Object, Passed};
use crate::interchange::import::sql::table::{Column, ColumnId, Constraint, ConstraintKind, Table};
use crate::support::thousands;
use crate::syntax::{Diagnostic, Span};

/// The tables in which SQLite keeps its own records.
const INTERNAL_TABLES: [&str; 2] = ["sqlite_sequence", "sqlite_stat"];

/// As in a mapping file.
const MOST_COLUMNS: usize = 2_000;

/// Why a table has no columns.
enum Failure {
    /// Its own statement is wrong.
    Malformed(Diagnostic),
    /// They come from something that is not known.
    Borrowed(Diagnostic),
}

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Self {
        Self::Malformed(error)
    }
}

/// Whether `AS query` is next. Oracle also has `STORE AS`, and MySQL may leave out the `AS`.
fn starts_query(mut place: Cursor<'_>) -> bool {
    let has_as = place.eat("AS");
    let opens_query = |inner: Cursor<'_>| inner.is("SELECT WITH VALUES") || inner.is_mark(b'(');
    place.is("SELECT")
        || (has_as
            && (place.is("WITH VALUES TABLE FROM EXECUTE")
                || place.brackets().is_ok_and(opens_query)))
}

/// For a table whose columns are not known.
fn borrowed(span: Span, kind: &str) -> Failure {
    let help = "to use it in a query, declare it by a plain CREATE TABLE";
    Failure::Borrowed(Diagnostic::error(span, format!("{kind} cannot be imported"), help))
}

impl Reader<'_> {
    /// `head` is `CREATE … TABLE` or its like, and `rest` what follows.
    pub(super) fn create(
        &mut self,
        object: Object,
        head: Cursor<'_>,
        mut rest: Cursor<'_>,
    ) -> Read<()> {
        match object {
            Object::View if rest.starts_with("LOG ON") => self.pass(Passed::Other),
            Object::Table | Object::View => {
                let may_exist = rest.eat("IF NOT EXISTS") || self.is_conditional;
                self.has_ansi_quotes |= rest.spelling().starts_with('"');
                let name = rest.name()?;
                let replaces = head.contains("OR") || head.is("ALTER");
                match self.catalogue.find_exactly(&name) {
                    Some(old) if replaces || self.catalogue.is_from_mapping_file(old) => {
                        self.replace(old)
                    }
                    Some(_) if may_exist => return Ok(()),
                    Some(_) => return Err(declared_twice(&name)),
                    None => {}
                }
                if object == Object::View {
                    return self.create_view(name, rest);
                }
                return self.create_table(name, head, rest);
            }
            Object::Index => {
                self.leniently(|reader| reader.create_index(head.contains("UNIQUE"), rest))
            }
            Object::Type if head.contains("DOMAIN") || rest.contains("FROM") => {
                self.create_domain(rest)
            }
            Object::Trigger if rest.contains("AS ON SELECT") => {
                let message = "this rule makes a table a view, and is not read";
                self.warn(rest.place(), message, "write it as CREATE VIEW");
            }
            Object::Trigger => self.pass(Passed::Trigger),
            Object::Routine => self.pass(Passed::Routine),
            Object::Namespace | Object::Type | Object::Other => self.pass(Passed::Other),
        }
        Ok(())
    }

    fn create_table(&mut self, name: Name, head: Cursor<'_>, rest: Cursor<'_>) -> Read<()> {
        if INTERNAL_TABLES.iter().any(|internal| name.last.starts_with(internal)) {
            self.pass(Passed::Other);
            return Ok(());
        }
        let query = rest.places().find(|place| starts_query(*place));
        let table = match query {
            _ if head.contains("VIRTUAL") => Err(borrowed(name.span, "a virtual table")),
            Some(query) => self.columns_of_query(rest.until(query), query),
            None => self.columns(&name, rest),
        };
        match table {
            Ok((table, parents)) => {
                let id = self.catalogue.add(name, Body::Table(table));
                for parent in parents {
                    if let Some(parent) = self.catalogue[parent].table_mut() {
                        parent.children.push(id);
                    }
                }
                match query {
                    Some(query) if !query.contains("WITH NO DATA") => self.fill_table(id, query),
                    _ => Ok(()),
                }
            }
            Err(Failure::Borrowed(reason)) => {
                self.catalogue.add(name, Body::Unreadable { noun: "table", reason });
                Ok(())
            }
            Err(Failure::Malformed(error)) => Err(error),
        }
    }

    /// Of `CREATE TABLE … AS`, where `before` may name them.
    fn columns_of_query(
        &mut self,
        mut before: Cursor<'_>,
        query: Cursor<'_>,
    ) -> Result<(Table, Vec<RelationId>), Failure> {
        let mut names = self.selected_names(query).map_err(Failure::Borrowed)?;
        if before.is_mark(b'(') {
            let given = before.brackets()?.items();
            if given.len() > names.len() || given.iter().any(|item| !item.after().is_done()) {
                let construct = "a table that has both its own columns and a query's";
                return Err(borrowed(query.place(), construct));
            }
            for (name, mut item) in names.iter_mut().zip(given) {
                *name = item.word()?;
            }
        }
        let mut table = Table::default();
        for name in names {
            if name.is_empty() || table.find(&name, self.catalogue.case).is_some() {
                let message = "not every column has a name of its own";
                return Err(Failure::Borrowed(Diagnostic::error(
                    query.place(),
                    message,
                    "name them with AS",
                )));
            }
            table.add_column(Column { name, data_type: None, is_nullable: true });
        }
        Ok((table, Vec::new()))
    }

    /// The table, and those that it inherits from.
    fn columns(
        &mut self,
        name: &Name,
        mut rest: Cursor<'_>,
    ) -> Result<(Table, Vec<RelationId>), Failure> {
        let (mut table, mut parents, mut constraints) = (Table::default(), Vec::new(), Vec::new());
        if rest.eat("PARTITION OF") {
            parents.push(self.copy_columns(&rest.name()?, true, &mut table)?);
        } else if rest.eat_any("LIKE CLONE") {
            self.copy_columns(&rest.name()?, true, &mut table)?;
            return Ok((table, parents));
        } else if rest.is("OF") {
            return Err(borrowed(rest.place(), "a table that takes its columns from a type"));
        }
        let mut items = if rest.is_mark(b'(') || parents.is_empty() {
            rest.brackets()?.items()
        } else {
            Vec::new()
        };
        if rest.eat("INHERITS") {
            for mut parent in rest.brackets()?.items() {
                parents.push(self.copy_columns(&parent.name()?, false, &mut table)?);
            }
        }
        // Hive declares more columns there.
        if let Some(mut clause) = rest.places().find(|place| place.starts_with("PARTITIONED BY")) {
            clause.eat("PARTITIONED BY");
            let is_declaration =
                |item: &Cursor<'_>| !item.after().is_done() && !item.after().is_mark(b'(');
            items.extend(clause.brackets()?.items().into_iter().filter(is_declaration));
        }
        table.is_partitioned = rest.contains("PARTITION BY");
        let inherited = table.columns.len();
        for item in items {
            match element(item)? {
                Element::Column(mut column) => {
                    constraints.append(&mut column.clauses.constraints);
                    match table.find(&column.name, self.catalogue.case) {
                        Some(id) if id.index() < inherited => {
                            self.redefine(&mut table, id, &column)?
                        }
                        _ => self.add_column(&mut table, &column)?,
                    }
                }
                Element::Constraints(more) => constraints.extend(more),
                Element::Like { table: other, has_keys } => {
                    let has_keys = has_keys || self.dialect == Some(Dialect::Mysql);
                    self.copy_columns(&other, has_keys, &mut table)?;
                }
            }
        }
        if table.order.is_empty() {
            return Err(borrowed(name.span, "a table without columns"));
        }
        for constraint in constraints {
            self.leniently(|reader| {
                table.add_constraint(constraint, &name.last, reader.catalogue.case)
            });
        }
        Ok((table, parents))
    }

    fn copy_columns(
        &mut self,
        name: &Name,
        has_keys: bool,
        table: &mut Table,
    ) -> Result<RelationId, Failure> {
        let id = self.usable(name).map_err(Failure::Borrowed)?;
        let other = self.catalogue[id].table();
        let other = other.ok_or_else(|| borrowed(name.span, "a table like a view"))?;
        for column in other.present_columns() {
            if table.find(&column.name, self.catalogue.case).is_none() {
                table.add_column(column.clone());
            }
        }
        let keys = other.constraints.iter().filter(|constraint| has_keys && constraint.is_key());
        table.constraints.extend(keys.map(|key| Constraint { name: None, ..key.clone() }));
        Ok(id)
    }

    /// Without its constraints.
    pub(super) fn add_column(
        &mut self,
        table: &mut Table,
        definition: &ColumnDefinition,
    ) -> Read<()> {
        let name = definition.name.clone();
        if table.find(&name, self.catalogue.case).is_some_and(|id| table.column(id).name == name) {
            let message = format!("the table has a column `{name}` already");
            return Err(Diagnostic::error(definition.span, message, "keep one of the two"));
        }
        if table.order.len() >= MOST_COLUMNS {
            let message = format!("a table may have {} columns", thousands(MOST_COLUMNS));
            return Err(Diagnostic::error(
                definition.span,
                message,
                "leave out those that no query uses",
            ));
        }
        if let Some(span) = definition.clauses.lost_column {
            let message = format!("this is read as part of the column `{name}`");
            self.warn(span, &message, "if it is another column, put a comma before it");
        }
        let id = table.add_column(Column { name, data_type: None, is_nullable: true });
        self.redefine(table, id, definition)
    }

    /// Gives the column whatever the definition says of its type, its NULLs and its position.
    pub(super) fn redefine(
        &self,
        table: &mut Table,
        id: ColumnId,
        definition: &ColumnDefinition,
    ) -> Read<()> {
        let column = table.column_mut(id);
        if let Some(written) = &definition.data_type {
            column.data_type = Some(self.domains.get(written).unwrap_or(written).clone());
        }
        column.is_nullable = definition.clauses.is_nullable.unwrap_or(column.is_nullable);
        if let Some(position) = &definition.clauses.position {
            let before = match position {
                Position::First => None,
                Position::After(name) => {
                    Some(table.require(name, definition.span, self.catalogue.case)?)
                }
            };
            table.order.retain(|other| *other != id);
            let index = table.order.iter().position(|other| Some(*other) == before);
            table.order.insert(index.map_or(0, |index| index + 1), id);
        }
        Ok(())
    }

    /// One that is no key is kept by name, so that dropping it is not taken for dropping a key.
    fn create_index(&mut self, is_unique: bool, rest: Cursor<'_>) -> Read<()> {
        let on = rest.places().find(|place| place.is("ON"));
        let on = on.ok_or_else(|| rest.after().expected("ON and a table"))?;
        let (mut before, mut after) = (rest.until(on), on.after());
        before.eat("CONCURRENTLY");
        before.eat("IF NOT EXISTS");
        after.eat("ONLY");
        let name = after.name()?;
        let id = if is_unique {
            Some(self.catalogue.require(&name)?)
        } else {
            self.catalogue.find(&name)
        };
        let case = self.catalogue.case;
        let Some(table) = id.and_then(|id| self.catalogue[id].table_mut()) else {
            self.pass(Passed::Index);
            return Ok(());
        };
        let mut after = after.places().find(|place| place.is_mark(b'(')).unwrap_or(after);
        let columns = if is_unique { key_columns(&mut after)? } else { None };
        let (kind, columns) = match columns.filter(|_| !after.contains("WHERE")) {
            Some(columns) => (ConstraintKind::Unique, columns),
            None => {
                self.passed.add(if is_unique { Passed::PartialIndex } else { Passed::Index }, 1);
                (ConstraintKind::Other, Vec::new())
            }
        };
        let mut index = Constraint::new(kind, columns, name.span);
        index.name = before.name().ok().map(|name| name.last);
        table.add_constraint(index, &name.last, case)
    }

    /// A column of a domain has the type that the domain stands for.
    fn create_domain(&mut self, mut rest: Cursor<'_>) {
        let name = rest.name();
        rest.eat_any("AS FROM");
        match (name, data_type(&mut rest)) {
            (Ok(name), Ok(written)) => {
                let base = self.domains.get(&written).cloned().unwrap_or(written);
                self.domains.insert(name.last.to_lowercase(), base);
            }
            _ => self.pass(Passed::Other),
        }
    }
}
