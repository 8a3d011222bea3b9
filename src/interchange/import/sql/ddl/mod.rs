//! `CREATE`, `ALTER`, `DROP` and `RENAME`, as far as they bear on tables, keys and views.
//!
//! Every database adds its own clauses for storage, and no grammar knows them all. So these are
//! read by looking for what matters and stepping over the rest. Only queries go to `sqlparser`.

mod actions;
mod alter;
mod constraints;
mod create;
mod drop;
mod elements;

use super::Reader;
use super::cursor::Cursor;
use super::script::{Lexer, Object, object};
use crate::interchange::import::Read;
use crate::syntax::{Diagnostic, closest};

impl Reader<'_> {
    /// A statement that starts with one of the four verbs. The `lexer` stands before it.
    pub(super) fn definition(&mut self, statement: Cursor<'_>, mut lexer: Lexer<'_>) -> Read<()> {
        if statement.is("RENAME") {
            self.leniently(|reader| reader.rename(statement.after()));
            return Ok(());
        }
        lexer.next();
        let object = object(&mut lexer);
        let places = statement.places().take_while(|place| place.place().start < lexer.position);
        let noun = places.last().unwrap_or(statement);
        let (head, rest) = (statement.until(noun.after()), noun.after());
        if object == Object::Other
            && let Some(meant) = closest(noun.spelling(), ["TABLE", "VIEW", "INDEX", "UNIQUE"])
        {
            let help = format!("did you mean {meant}?");
            return Err(Diagnostic::error(noun.place(), "this is not valid SQL", help));
        }
        // A kind of table that is not known is still a table.
        let kinds = [("TABLE", Object::Table), ("VIEW", Object::View), ("INDEX", Object::Index)];
        match kinds.into_iter().find(|(word, _)| object == Object::Other && rest.is(word)) {
            Some((_, object)) => self.create_or_change(object, head, rest.after()),
            None => self.create_or_change(object, head, rest),
        }
    }

    fn create_or_change(&mut self, object: Object, head: Cursor<'_>, rest: Cursor<'_>) -> Read<()> {
        if head.is("CREATE") {
            self.create(object, head, rest)
        } else if head.is("ALTER") {
            self.alter(object, head, rest)
        } else {
            self.drop(object, rest)
        }
    }

    /// The arguments of a call of SQL Server's `sp_rename`.
    pub(super) fn renaming_call(&mut self, arguments: Cursor<'_>) {
        self.leniently(|reader| reader.rename_by_procedure(arguments));
    }

    /// Turns a failure into a warning. One statement that is not read does not spoil a whole dump.
    fn leniently(&mut self, read: impl FnOnce(&mut Self) -> Read<()>) {
        if let Err(error) = read(self) {
            self.warn_of("this change", error);
        }
    }
}
