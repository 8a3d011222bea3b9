//! Statements that are neither queries nor definitions. Most are only counted, but one that may
//! change a table gets a warning of its own.

use itertools::Itertools;

use super::Reader;
use super::catalogue::Home;
use super::cursor::Cursor;
use super::script::{Passed, is_among};
use crate::interchange::Dialect;
use crate::interchange::import::Read;
use crate::syntax::{Diagnostic, closest};

/// The first words of statements that change no table's columns or keys.
const PASSED: [(&str, Passed); 3] = [
    ("GRANT REVOKE DENY REASSIGN", Passed::Grant),
    (
        "SET RESET PRAGMA BEGIN START COMMIT END ROLLBACK ABORT SAVEPOINT RELEASE SAVE LOCK UNLOCK \
         FLUSH PRINT RAISERROR THROW RETURN GOTO SHOW DESCRIBE DESC EXPLAIN ATTACH DETACH INSTALL \
         DISCARD CHECKPOINT ELSE WARNINGS NOWARNING CHARSET CLEAR",
        Passed::Command,
    ),
    (
        "COMMENT ANALYZE ANALYSE VACUUM REINDEX CLUSTER REFRESH OPTIMIZE REPAIR CHECK CHECKSUM \
         DBCC DECLARE DEALLOCATE OPEN FETCH CLOSE LISTEN NOTIFY SECURITY AUDIT NOAUDIT PURGE \
         ENABLE DISABLE REORG RUNSTATS LABEL CHANGE BACKUP WAITFOR RECONFIGURE WHILE LOAD",
        Passed::Other,
    ),
];

const CALLS: &str = "EXEC EXECUTE CALL DO PREPARE sp_rename";

/// Client commands that run another file.
const INCLUDES: &str = r"\i \ir \include \include_relative \. .read .import .restore source :r";

impl Reader<'_> {
    /// A line that is meant for the client, and not for the database.
    pub(super) fn client_command(&mut self, line: Cursor<'_>) {
        let mut words = self.statement.of(self.text).split_whitespace();
        let is = |name: &str, names| is_among(name.as_bytes(), names);
        match words.next().unwrap_or_default() {
            name if name.starts_with('@') || is(name, INCLUDES) => {
                let help = "if that file declares or changes tables, put its text here";
                self.warn(self.statement, "the file that this runs is not read", help);
            }
            name if is(name, r"\c \connect") => {
                let database = line.after().after().word().ok();
                self.catalogue.home = Home { database, schema: None };
                self.pass(Passed::Command);
            }
            _ if line.is("USE") => self.change_home(line.after()),
            _ if line.is(CALLS) => self.call(line),
            _ => self.pass(Passed::Command),
        }
    }

    pub(super) fn command(&mut self, statement: Cursor<'_>) -> Read<()> {
        let mut rest = statement;
        if rest.eat("USE") || rest.eat("SET search_path") || rest.eat("SET SCHEMA") {
            self.change_home(rest);
        } else if statement.is(CALLS)
            || (statement.is("SET DECLARE") && mentions_definition(statement))
        {
            self.call(statement);
        } else if statement.is("IF") {
            self.is_conditional = true;
            self.pass(Passed::Condition);
        } else if statement.is("MERGE") {
            self.warn(
                statement.place(),
                "a MERGE is left out",
                "for a mapping, write INSERT ... SELECT",
            );
        } else if statement.is("ROLLBACK ABORT")
            && self.has_uncommitted_definitions
            && !self.is_conditional
        {
            let help = "delete the statements that it undoes";
            self.warn(statement.place(), "this does not undo the definitions before it", help);
        } else {
            let known = PASSED.iter().find(|(words, _)| statement.is(words));
            self.pass(known.ok_or_else(|| unknown(statement))?.1);
            self.has_uncommitted_definitions &= !statement.is("BEGIN START COMMIT END");
        }
        Ok(())
    }

    fn change_home(&mut self, mut value: Cursor<'_>) {
        _ = value.eat("TO") || value.eat_mark(b'=');
        let items = value.items().into_iter().filter(|item| !item.is("DEFAULT"));
        let name = items.filter_map(|mut item| item.word().ok()).find(|name| name != "$user");
        let home = &mut self.catalogue.home;
        *(if self.dialect == Some(Dialect::Mssql) {
            &mut home.database
        } else {
            &mut home.schema
        }) = name;
        self.pass(Passed::Command);
    }

    /// Code that runs at once. What it does is not followed, except for `sp_rename`.
    pub(super) fn call(&mut self, code: Cursor<'_>) {
        let calls = |wanted: &str| {
            let is_wanted = |mut place: Cursor<'_>| {
                place.name().is_ok_and(|name| name.last.eq_ignore_ascii_case(wanted))
            };
            code.places().take(2).find(|place| is_wanted(*place))
        };
        if let Some(call) = calls("sp_rename") {
            self.renaming_call(call);
        } else if mentions_definition(code) || calls("AddGeometryColumn").is_some() {
            let help = "write what it does as plain CREATE, ALTER or DROP statements";
            self.warn(
                code.place(),
                "this code may change a table or a view, and is not read",
                help,
            );
        } else {
            self.pass(Passed::Other);
        }
    }
}

/// Whether `ALTER TABLE` or its like stands in the code, or in a string that it may run.
fn mentions_definition(code: Cursor<'_>) -> bool {
    let words = code.written().split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    words.filter(|word| !word.is_empty()).map(str::as_bytes).tuple_windows().any(|(verb, noun)| {
        is_among(verb, "CREATE ALTER DROP RENAME REPLACE")
            && is_among(noun, "TABLE VIEW UNIQUE MATERIALIZED INDEX")
    })
}

fn unknown(statement: Cursor<'_>) -> Diagnostic {
    let verbs = ["SELECT", "CREATE", "ALTER", "DROP", "INSERT", "WITH"];
    let help = closest(statement.spelling(), verbs).map(|verb| format!("did you mean {verb}?"));
    let help = help
        .unwrap_or("no statement starts so; look for a stray `;`, or name the dialect".to_owned());
    Diagnostic::error(statement.place(), "this is not valid SQL", help)
}
