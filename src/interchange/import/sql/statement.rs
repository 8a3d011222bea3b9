//! Goes through a script's statements, and hands each to what reads its kind.

use itertools::Itertools;

use super::catalogue::Subject;
use super::cursor::Cursor;
use super::query::Usage;
use super::script::{Lexer, Passed, Shape, Splitter, Statement};
use super::{Mapping, Reader};
use crate::interchange::Dialect;
use crate::interchange::import::{Part, Read, Reading, check_arities};
use crate::syntax::{Diagnostic, Span, Union};

const QUERY_STARTS: &str = "SELECT WITH VALUES TABLE FROM";

/// A statement, and the state in which the splitter met it.
struct Cut {
    statement: Statement,
    splitter: Splitter,
}

/// Which queries outside mappings the user is asking about.
#[derive(Clone, Copy)]
enum Wanted {
    All,
    /// Not those with which a dump shows its rows.
    Selective,
    /// In the schema.
    None,
}

impl Cut {
    fn all(text: &str, span: Span, dialect: Option<Dialect>) -> Vec<Self> {
        let (bytes, mut position) = (&text.as_bytes()[..span.end], span.start);
        let (mut splitter, mut cuts) = (Splitter::new(dialect), Vec::<Self>::new());
        loop {
            let before = splitter.clone();
            let Some(statement) = splitter.next(bytes, &mut position) else { return cuts };
            // Each row of a dump may have left its `GO` behind.
            let follows_separator = cuts.last().is_none_or(Self::is_separator);
            if statement.shape != Shape::Separator || !follows_separator {
                cuts.push(Self { statement, splitter: before });
            }
        }
    }

    fn is_separator(&self) -> bool {
        self.statement.shape == Shape::Separator
    }

    fn lexer<'a>(&'a self, text: &'a str) -> Lexer<'a> {
        self.splitter.lexer(text.as_bytes(), 0).within(self.statement.span)
    }
}

impl Reader<'_> {
    pub(super) fn read_part(&mut self, reading: &Reading<'_>, part: Part) -> Read<()> {
        let (text, rows) = (self.text, reading.row_statements(part));
        let cuts = Cut::all(text, reading.span(part), self.dialect);
        let queries = cuts.iter().positions(|cut| cut.lexer(text).is_before("SELECT"));
        let ends_in_its_one_query = queries.eq(cuts.iter().rposition(|cut| !cut.is_separator()));
        let wanted = match part {
            Part::Schema => Wanted::None,
            Part::Text if rows > 0 && !ends_in_its_one_query => Wanted::Selective,
            Part::Text => Wanted::All,
        };
        self.passed.add(Passed::Rows, rows);
        self.is_conditional = false;
        let mut source = None;
        for cut in &cuts {
            let (Statement { shape, span, arrow }, lexer) = (cut.statement, cut.lexer(text));
            if shape == Shape::Unclosed {
                return Err(unclosed(span, text));
            }
            let tokens = lexer.collect_vec();
            let cursor = Cursor::new(text, &tokens);
            let is_query =
                shape == Shape::Plain && (cursor.is(QUERY_STARTS) || cursor.is_mark(b'('));
            self.statement = span;
            match (source.take(), arrow) {
                (None, Some(arrow)) if is_query => {
                    source = Some((self.rules(cursor, Usage::Source)?, arrow))
                }
                (Some((source, arrow)), None) if is_query => {
                    let target = self.rules(cursor, Usage::Target)?;
                    check_arities(source.arity, target.arity, arrow)?;
                    self.mappings.push(Mapping { source, target, span: arrow, is_load: false });
                }
                (_, Some(arrow)) | (Some((_, arrow)), _) => return Err(lone_arrow(arrow)),
                _ if is_query => self.lone_query(cursor, wanted)?,
                _ => self.other_statement(shape, cursor, lexer, part)?,
            }
        }
        source.map_or(Ok(()), |(_, arrow)| Err(lone_arrow(arrow)))
    }

    fn rules(&mut self, query: Cursor<'_>, usage: Usage) -> Read<Union<Subject>> {
        let query = self.parse_query(query)?;
        Ok(self.meaning(&query, usage)?.rules)
    }

    fn lone_query(&mut self, query: Cursor<'_>, wanted: Wanted) -> Read<()> {
        match wanted {
            _ if calls_function(query) => self.call(query.after()),
            Wanted::None if query.contains("INTO") => {
                self.warn(
                    query.place(),
                    "the table that this fills is left out",
                    "write CREATE TABLE ... AS",
                );
            }
            Wanted::None => self.pass(Passed::Query),
            Wanted::Selective if shows_rows(query) => self.pass(Passed::Query),
            Wanted::Selective | Wanted::All => {
                let rules = self.rules(query, Usage::Target)?;
                self.queries.push((rules, self.statement));
            }
        }
        Ok(())
    }

    fn other_statement(
        &mut self,
        shape: Shape,
        statement: Cursor<'_>,
        lexer: Lexer<'_>,
        part: Part,
    ) -> Read<()> {
        match shape {
            Shape::Rows => self.pass(Passed::Rows),
            Shape::CopiedLines | Shape::Unclosed => {}
            Shape::Separator => self.is_conditional = false,
            Shape::Block => self.call(statement),
            Shape::Command => self.client_command(statement),
            Shape::Plain if statement.is("CREATE ALTER DROP RENAME") => {
                self.has_uncommitted_definitions = true;
                self.definition(statement, lexer)?;
            }
            Shape::Plain if statement.is("INSERT REPLACE") => match self.insert(statement) {
                // A history of migrations must still serve as a schema.
                Err(error) if part == Part::Schema => self.warn_of("this INSERT", error),
                outcome => outcome?,
            },
            Shape::Plain => self.command(statement)?,
        }
        Ok(())
    }
}

/// A query that is run for what its function does, as in `SELECT pg_catalog.setval(…)`.
fn calls_function(query: Cursor<'_>) -> bool {
    let mut rest = query.after();
    let sets_variable = rest.is_mark(b'@') && !query.contains("FROM");
    let is_system = rest.is("pg_catalog setval");
    let is_call = !rest.is("DISTINCT ALL") && rest.name().is_ok() && rest.is_mark(b'(');
    query.is("SELECT") && (sets_variable || (is_call && (is_system || !query.contains("FROM"))))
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

fn lone_arrow(arrow: Span) -> Diagnostic {
    Diagnostic::error(
        arrow,
        "`~>` needs a query on each side",
        "write one, with no `;` before the `~>`",
    )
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
