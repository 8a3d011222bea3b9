//! Goes through a script's statements, and decides which are read and which are passed over.

use itertools::Itertools;

use super::catalogue::Home;
use super::cursor::Cursor;
use super::query::Usage;
use super::script::{Lexer, Passed, Shape, Splitter, Statement};
use super::{Mapping, Reader};
use crate::interchange::Dialect;
use crate::interchange::import::{Part, Read, Reading, check_arities};
use crate::syntax::{Diagnostic, Span, closest};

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
        "COMMENT ANALYZE ANALYSE VACUUM REINDEX CLUSTER REFRESH OPTIMIZE REPAIR CHECK CHECKSUM DBCC \
         DECLARE DEALLOCATE OPEN FETCH CLOSE LISTEN NOTIFY SECURITY AUDIT NOAUDIT PURGE ENABLE \
         DISABLE REORG RUNSTATS LABEL CHANGE BACKUP WAITFOR RECONFIGURE WHILE LOAD MERGE",
        Passed::Other,
    ),
];

/// Commands that run another file.
const INCLUDES: [&str; 10] = [
    "\\i",
    "\\ir",
    "\\include",
    "\\include_relative",
    "\\.",
    ".read",
    ".import",
    ".restore",
    "source",
    ":r",
];

const QUERY_STARTS: &str = "SELECT WITH VALUES TABLE FROM";

/// A statement, and the state in which the splitter met it.
type Cut = (Statement, Splitter);

impl Reader<'_> {
    pub(super) fn read_part(&mut self, reading: &Reading<'_>, part: Part) -> Read<()> {
        let span = reading.span(part);
        let (bytes, mut position) = (&self.text.as_bytes()[..span.end], span.start);
        let (mut splitter, mut cuts) = (Splitter::new(self.dialect), Vec::<Cut>::new());
        while let (before, Some(statement)) =
            (splitter.clone(), splitter.next(bytes, &mut position))
        {
            let follows_separator =
                cuts.last().is_none_or(|(last, _)| last.shape == Shape::Separator);
            if statement.shape != Shape::Separator || !follows_separator {
                cuts.push((statement, before));
            }
        }
        let is_select = |(statement, splitter): &Cut| {
            splitter.lexer(bytes, 0).within(statement.span).is_before("SELECT")
        };
        let last = cuts.iter().rposition(|(statement, _)| statement.shape != Shape::Separator);
        let ends_in_its_one_query = cuts.iter().positions(is_select).eq(last);
        let rows = reading.row_statements(part);
        self.passed.add(Passed::Rows, rows);
        let mut source = None;
        for (statement, splitter) in &cuts {
            let lexer = splitter.lexer(bytes, 0).within(statement.span);
            let tokens = lexer.collect_vec();
            let cursor = Cursor::new(self.text, &tokens);
            let is_query = statement.shape == Shape::Plain
                && (cursor.is(QUERY_STARTS) || cursor.is_mark(b'('));
            self.statement = statement.span;
            match (source.take(), statement.arrow) {
                _ if statement.shape == Shape::Unclosed => {
                    return Err(unclosed(statement.span, self.text));
                }
                (None, Some(arrow)) if is_query => {
                    let query = self.parse_query(cursor)?;
                    source = Some((self.meaning(&query, Usage::Source)?.rules, arrow));
                }
                (Some((source, span)), None) if is_query => {
                    let query = self.parse_query(cursor)?;
                    let target = self.meaning(&query, Usage::Target)?.rules;
                    check_arities(source.arity, target.arity, span)?;
                    self.mappings.push(Mapping { source, target, span, is_load: false });
                }
                (_, Some(arrow)) | (Some((_, arrow)), _) => return Err(lone_arrow(arrow, cursor)),
                _ if is_query && calls_function(cursor) => self.call(cursor.after()),
                _ if is_query
                    && (part == Part::Schema
                        || (rows > 0 && !ends_in_its_one_query && shows_rows(cursor))) =>
                {
                    self.pass(Passed::Query);
                }
                _ if is_query => {
                    let query = self.parse_query(cursor)?;
                    let rules = self.meaning(&query, Usage::Target)?.rules;
                    self.queries.push((rules, statement.span));
                }
                _ => self.other_statement(statement.shape, cursor, lexer)?,
            }
        }
        self.is_conditional = false;
        source.map_or(Ok(()), |(_, arrow)| Err(lone_arrow(arrow, Cursor::new(self.text, &[]))))
    }

    fn other_statement(&mut self, shape: Shape, cursor: Cursor<'_>, lexer: Lexer<'_>) -> Read<()> {
        match shape {
            Shape::Rows => self.pass(Passed::Rows),
            Shape::CopiedLines | Shape::Unclosed => {}
            Shape::Separator => self.is_conditional = false,
            Shape::Block => self.call(cursor),
            _ if cursor.is("CREATE ALTER DROP RENAME") => return self.definition(cursor, lexer),
            _ if cursor.is("INSERT REPLACE") => return self.insert(cursor),
            _ if cursor.is("EXEC EXECUTE CALL DO PREPARE sp_rename") => self.call(cursor),
            _ if cursor.is("USE")
                || cursor.starts_with("SET search_path")
                || cursor.starts_with("SET SCHEMA") =>
            {
                self.change_home(cursor);
            }
            _ if cursor.is("IF") => {
                self.is_conditional = true;
                self.pass(Passed::Condition);
            }
            Shape::Command => self.command(),
            Shape::Plain => match PASSED.iter().find(|(words, _)| cursor.is(words)) {
                Some((_, passed))
                    if !mentions_definition(cursor)
                        || cursor.is("COMMENT GRANT REVOKE DENY PRINT AUDIT SHOW") =>
                {
                    self.pass(*passed)
                }
                Some(_) => self.call(cursor),
                None => return Err(unknown(cursor)),
            },
        }
        Ok(())
    }

    fn command(&mut self) {
        let line = self.statement.of(self.text);
        let name = line.split_whitespace().next().unwrap_or_default().to_lowercase();
        if line.starts_with('@') || INCLUDES.contains(&&name[..]) {
            let help = "if that file declares or changes tables, put its text here";
            self.warn(self.statement, "the file that this runs is not read", help);
        } else {
            self.pass(Passed::Command);
        }
    }

    fn change_home(&mut self, statement: Cursor<'_>) {
        let mut value =
            if statement.is("USE") { statement.after() } else { statement.after().after() };
        _ = value.eat("TO") || value.eat_mark(b'=');
        let mut names = value
            .items()
            .into_iter()
            .filter(|item| !item.is("DEFAULT"))
            .filter_map(|mut item| item.word().ok());
        self.catalogue.home = match names.find(|name| name != "$user") {
            None => Home::Default,
            Some(database) if self.dialect == Some(Dialect::Mssql) => Home::Database(database),
            Some(schema) => Home::Schema(schema),
        };
        self.pass(Passed::Command);
    }

    /// Code that runs at once. What it does is not followed, except for `sp_rename`.
    fn call(&mut self, code: Cursor<'_>) {
        let is_named = |place: &Cursor<'_>, wanted: &str| {
            place.clone().name().is_ok_and(|name| name.last.eq_ignore_ascii_case(wanted))
        };
        let calls = |wanted| code.places().take(2).find(|place| is_named(place, wanted));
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
    let is = |word: &str, words| super::script::is_among(word.as_bytes(), words);
    let words = code.written().split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    words.filter(|word| !word.is_empty()).tuple_windows().any(|(verb, noun)| {
        is(verb, "CREATE ALTER DROP RENAME REPLACE")
            && is(noun, "TABLE VIEW UNIQUE MATERIALIZED INDEX")
    })
}

/// `SELECT f(…)` without a table, as in `SELECT pg_catalog.setval(…)`.
fn calls_function(query: Cursor<'_>) -> bool {
    let mut rest = query.after();
    let is_variable = rest.is_mark(b'@');
    let function = rest.name().ok().filter(|_| rest.is_mark(b'('));
    query.is("SELECT")
        && (is_variable
            || function.is_some_and(|name| {
                name.last == "setval" || (name.last != "distinct" && !query.contains("FROM"))
            }))
}

/// A script that loads rows may show a table, its size or a message, for whoever is watching.
fn shows_rows(mut query: Cursor<'_>) -> bool {
    let Some(mut from) = query.places().find(|place| place.is("FROM")) else {
        return query.is("SELECT");
    };
    let is_whole =
        query.eat("SELECT") && (query.is("COUNT") || (query.eat_mark(b'*') && query.is("FROM")));
    is_whole && from.eat("FROM") && from.name().is_ok() && from.is_done()
}

fn lone_arrow(arrow: Span, before: Cursor<'_>) -> Diagnostic {
    let help =
        if before.is_done() { "write one, with no `;` next to the `~>`" } else { "write one" };
    Diagnostic::error(arrow, "`~>` needs a query on each side", help)
}

fn unclosed(start: Span, text: &str) -> Diagnostic {
    let (message, help) = match text.as_bytes()[start.start] {
        b'/' => ("this comment is never closed", "end it with `*/`"),
        _ if start.range().len() > 1 => {
            ("this routine or block never ends", "give each BEGIN its END, and close each string")
        }
        _ => (
            "this quote is never closed",
            "close it; if an earlier string has a `\\'`, name the dialect",
        ),
    };
    Diagnostic::error(start, message, help)
}

fn unknown(statement: Cursor<'_>) -> Diagnostic {
    let verbs = ["SELECT", "CREATE", "ALTER", "DROP", "INSERT", "WITH"];
    let help = closest(statement.spelling(), verbs).map(|verb| format!("did you mean {verb}?"));
    let help = help
        .unwrap_or("no statement starts so; look for a stray `;`, or name the dialect".to_owned());
    Diagnostic::error(statement.place(), "this is not valid SQL", help)
}
