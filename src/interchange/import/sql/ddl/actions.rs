//! What an `ALTER TABLE` asks for, in each dialect's words.

use super::constraints::{Clauses, clauses, is_common_type};
use super::elements::{ColumnDefinition, Element, column, data_type, element, is_constraint};
use crate::interchange::Dialect;
use crate::interchange::import::Read;
use crate::interchange::import::sql::cursor::Cursor;
use crate::interchange::import::sql::name::Name;
use crate::interchange::import::sql::table::{Constraint, ConstraintKind};
use crate::syntax::Diagnostic;

pub(super) enum Action {
    AddColumn {
        definition: ColumnDefinition,
        may_exist: bool,
    },
    AddConstraints(Clauses),
    /// The definition may have another name.
    ChangeColumn {
        name: String,
        definition: ColumnDefinition,
    },
    DropColumn {
        name: String,
        may_lack: bool,
    },
    DropConstraint {
        which: Which,
        may_lack: bool,
    },
    /// Whether the database now vouches for it.
    Check(Which, bool),
    RenameConstraint {
        old: String,
        new: String,
    },
    Rename(Name),
    Move {
        schema: String,
    },
}

/// Some of a table's constraints.
pub(super) enum Which {
    Named(String),
    Primary,
    Unique(Vec<String>),
    ForeignKeys,
}

const VERBS: &str = "ADD DROP ALTER MODIFY CHANGE RENAME VALIDATE";

/// Actions that start so change no column and no key.
const HARMLESS: &str = "\
    OWNER SET RESET ENABLE DISABLE CLUSTER REPLICA FORCE NO INHERIT ATTACH DETACH OF NOT ENGINE \
    AUTO_INCREMENT COMMENT DEFAULT CHARACTER CHARSET COLLATE CONVERT ALGORITHM LOCK ORDER \
    PARTITION REMOVE REORGANIZE COALESCE TRUNCATE EXCHANGE SPLIT MERGE DISCARD IMPORT REBUILD \
    SWITCH MOVE SHRINK LOGGING NOLOGGING PARALLEL NOPARALLEL CACHE NOCACHE COMPRESS NOCOMPRESS \
    READ MONITORING NOMONITORING DEALLOCATE ALLOCATE STORAGE PCTFREE INITRANS ROW DATA ACTIVATE \
    VOLATILE APPEND LOCKSIZE CONFIGURE INJECT COMPILE OPTIONS";

/// The parts of the statement, each of which has one verb.
pub(super) fn parts(cursor: Cursor<'_>, dialect: Option<Dialect>) -> Vec<Cursor<'_>> {
    let mut parts: Vec<Cursor<'_>> = Vec::new();
    let (mut start, mut previous) = (cursor, cursor);
    for place in cursor.places().skip(1) {
        let next = place.after();
        let starts_part = match dialect {
            // It has one verb for a list: `ADD a int, b int`.
            Some(Dialect::Mssql) => false,
            _ if place.is_mark(b',') => {
                // A list of columns may go on with one that is called `comment`.
                let is_column =
                    is_common_type(next.after()) || (dialect.is_none() && next.after().is_done());
                let is_option = next.is(HARMLESS) && !is_column;
                is_option || next.is(VERBS) || next.after().is_mark(b'=')
            }
            // Oracle and Db2 need no commas.
            _ => {
                let is_verb = place.is("ADD MODIFY")
                    || (place.is("DROP ALTER") && next.is("COLUMN CONSTRAINT"));
                is_verb
                    && !next.is("GENERATED")
                    && !previous.is_mark(b',')
                    && !previous.is("COLUMN ADD TO CHECK NOCHECK")
            }
        };
        if starts_part {
            parts.push(start.until(place));
            start = if place.is_mark(b',') { next } else { place };
        }
        previous = place;
    }
    parts.push(start);
    parts
}

/// Empty if the part changes no column and no key.
pub(super) fn actions(mut part: Cursor<'_>, dialect: Option<Dialect>) -> Read<Vec<Action>> {
    let start = part;
    let (is_checked, is_unchecked) = (part.eat("WITH CHECK"), part.eat("WITH NOCHECK"));
    if part.is(VERBS) && is_about_storage(part.after()) {
        return Ok(Vec::new());
    }
    let action = if part.eat("ADD") {
        part.eat_any("COLUMN COLUMNS");
        return list(part)?.into_iter().map(|item| addition(item, is_unchecked)).collect();
    } else if part.eat("DROP") || part.eat("SET UNUSED") {
        return removals(part);
    } else if part.eat("RENAME") {
        renaming(part)?
    } else if part.eat("SET SCHEMA") {
        Action::Move { schema: part.word()? }
    } else if part.eat("CHANGE") {
        part.eat("COLUMN");
        Action::ChangeColumn { name: part.word()?, definition: whole_definition(part)? }
    } else if part.eat("VALIDATE CONSTRAINT") {
        Action::Check(Which::Named(part.word()?), true)
    } else if part.eat("NOCHECK") {
        Action::Check(which(&mut part)?, false)
    } else if part.eat("CHECK") {
        // Without `WITH CHECK`, only new rows are checked.
        return Ok(is_checked
            .then_some(Action::Check(which(&mut part)?, true))
            .into_iter()
            .collect());
    } else if part.eat("ALTER PRIMARY KEY USING COLUMNS") {
        // CockroachDB keeps the old one as a unique index.
        let key = Constraint::new(ConstraintKind::Primary, part.words_in_brackets()?, start.span());
        Action::AddConstraints(Clauses { constraints: vec![key], ..Clauses::default() })
    } else if let Some(mut named) = switched_constraint(part) {
        let is_off = part.contains("DISABLE")
            || part.contains("NOVALIDATE")
            || part.contains("NOT ENFORCED");
        if !is_off && !part.contains("ENABLE") && !part.contains("ENFORCED") {
            return Ok(Vec::new());
        }

        Action::Check(which(&mut named)?, !is_off)
    } else if part.eat("MODIFY") {
        part.eat("COLUMN");
        let read = if dialect == Some(Dialect::Oracle) { column } else { whole_definition };
        return list(part)?.into_iter().map(|item| read(item).map(change)).collect();
    } else if part.eat("ALTER") {
        return Ok(alteration(part)?.map(change).into_iter().collect());
    } else if part.is(HARMLESS) || part.after().is_mark(b'=') {
        return Ok(Vec::new());
    } else {
        let message = format!("`{}` is not understood", start.spelling());
        return Err(Diagnostic::error(
            start.place(),
            message,
            "if it changes columns or keys, say that with ADD, DROP or RENAME",
        ));
    };
    Ok(vec![action])
}

/// Whether a verb's object is no column, though a column could have its first word for a name.
fn is_about_storage(object: Cursor<'_>) -> bool {
    let next = object.after();
    ["PERIOD FOR", "SYSTEM VERSIONING", "SUPPLEMENTAL LOG"]
        .iter()
        .any(|phrase| object.starts_with(phrase))
        || (object.is("LOB") && next.is_mark(b'('))
        || (object.is("PARTITION SUBPARTITION")
            && !next.is_done()
            && !next.is("TO")
            && !is_common_type(next))
}

/// The constraint of `DISABLE CONSTRAINT c`, `MODIFY PRIMARY KEY ENABLE` and their like.
fn switched_constraint(mut part: Cursor<'_>) -> Option<Cursor<'_>> {
    let is_switch = part.eat_any("ENABLE DISABLE MODIFY ALTER");
    part.eat_any("VALIDATE NOVALIDATE");
    (is_switch && part.is("CONSTRAINT PRIMARY FOREIGN UNIQUE")).then_some(part)
}

/// `a, b` or `(a, b)`.
fn list(mut part: Cursor<'_>) -> Read<Vec<Cursor<'_>>> {
    let items = if part.is_mark(b'(') { part.brackets()?.items() } else { part.items() };
    if items.is_empty() { Err(part.expected("a column or a constraint")) } else { Ok(items) }
}

fn change(definition: ColumnDefinition) -> Action {
    Action::ChangeColumn { name: definition.name.clone(), definition }
}

/// In MySQL and SQL Server, a column that is declared again may be NULL unless it says otherwise.
fn whole_definition(item: Cursor<'_>) -> Read<ColumnDefinition> {
    let mut definition = column(item)?;
    definition.clauses.is_nullable.get_or_insert(true);
    Ok(definition)
}

fn addition(mut item: Cursor<'_>, is_unchecked: bool) -> Read<Action> {
    let may_exist = item.eat("IF NOT EXISTS");
    if is_constraint(item) {
        let mut clauses = clauses(item, None)?;
        let foreign_keys =
            clauses.constraints.iter_mut().filter(|added| added.reference().is_some());
        foreign_keys.for_each(|foreign_key| foreign_key.is_checked &= !is_unchecked);
        return Ok(Action::AddConstraints(clauses));
    }
    match element(item)? {
        Element::Column(definition) => Ok(Action::AddColumn { definition, may_exist }),
        _ => Err(item.expected("a column or a constraint")),
    }
}

fn which(part: &mut Cursor<'_>) -> Read<Which> {
    Ok(if part.eat("PRIMARY KEY") {
        Which::Primary
    } else if part.eat("CONSTRAINT ALL") {
        Which::ForeignKeys
    } else if part.eat("UNIQUE") && part.is_mark(b'(') {
        Which::Unique(part.words_in_brackets()?)
    } else {
        _ = part.eat("FOREIGN KEY") || part.eat_any("CONSTRAINT INDEX KEY CHECK");
        part.eat("IF EXISTS");
        Which::Named(part.name()?.last)
    })
}

fn removals(part: Cursor<'_>) -> Read<Vec<Action>> {
    let (mut actions, mut is_constraint, mut may_lack) = (Vec::new(), false, false);
    for mut item in part.items() {
        may_lack |= item.contains("IF EXISTS");
        // `DROP key` drops a column, and `DROP KEY by_name` an index.
        if item.is("CONSTRAINT PRIMARY FOREIGN UNIQUE INDEX KEY CHECK") && !item.after().is_done() {
            is_constraint = true;
        } else if item.eat_any("COLUMN COLUMNS") {
            is_constraint = false;
        }
        if is_constraint {
            actions.push(Action::DropConstraint { which: which(&mut item)?, may_lack });
        } else {
            item.eat("IF EXISTS");
            let names =
                if item.is_mark(b'(') { item.words_in_brackets()? } else { vec![item.word()?] };
            actions.extend(names.into_iter().map(|name| Action::DropColumn { name, may_lack }));
        }
    }
    Ok(actions)
}

fn renaming(mut part: Cursor<'_>) -> Read<Action> {
    if part.eat_any("TO AS") || !part.contains("TO") {
        return Ok(Action::Rename(part.name()?));
    }
    let is_constraint = !part.after().is("TO") && part.eat_any("CONSTRAINT INDEX KEY");
    part.eat("COLUMN");
    let old = part.word()?;
    if !part.eat("TO") {
        return Err(part.expected("TO"));
    }
    let (span, new) = (part.place(), part.word()?);
    if is_constraint {
        return Ok(Action::RenameConstraint { old, new });
    }
    let definition =
        ColumnDefinition { name: new, span, data_type: None, clauses: Clauses::default() };
    Ok(Action::ChangeColumn { name: old, definition })
}

/// What follows `ALTER` in an `ALTER TABLE`, unless it is only about defaults or storage.
fn alteration(mut part: Cursor<'_>) -> Read<Option<ColumnDefinition>> {
    if part.is("INDEX CHECK") && part.after().after().is("VISIBLE INVISIBLE ENFORCED NOT") {
        return Ok(None);
    }
    part.eat("COLUMN");
    let start = part;
    let (span, name) = (part.place(), part.word()?);
    let mut definition =
        ColumnDefinition { name, span, data_type: None, clauses: Clauses::default() };
    if part.eat("TYPE") || part.eat("SET DATA TYPE") {
        definition.data_type = Some(data_type(&mut part)?);
    } else if part.starts_with("SET NOT NULL") || part.starts_with("DROP NOT NULL") {
        definition.clauses.is_nullable = Some(part.is("DROP"));
    } else if part.is("SET DROP ADD RESET RESTART OPTIONS") {
        return Ok(None);
    } else {
        definition = whole_definition(start)?;
    }
    Ok(Some(definition))
}
