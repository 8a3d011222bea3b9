//! SQL scripts, from a lone query to a whole dump.
//!
//! [`script`] cuts the text into statements, which [`statement`] sorts. Definitions change the
//! [`catalogue`] in order, queries become rules over what it holds at that point, and [`output`]
//! writes both as they stand at the end.

mod catalogue;
mod command;
mod condition;
mod cursor;
mod ddl;
mod from;
mod layout;
mod load;
mod name;
mod output;
mod parse;
mod query;
mod schema;
mod scope;
mod script;
mod sides;
mod statement;
mod table;
mod view;

use std::collections::BTreeMap;

use sqlparser::ast::{self, ObjectName, Spanned};

use self::catalogue::{Catalogue, Meaning, Subject};
use self::name::{Case, Name, qualified};
use self::query::{Translator, Usage};
pub(crate) use self::script::without_rows;
use self::script::{Passed, Tally, detect};
use super::{Found, Part, Read, Reading, refusal};
use crate::interchange::Dialect;
use crate::support::counted;
use crate::syntax::{Diagnostic, Span, Symbol, Union};

const PARSER_STACK: usize = 256 << 20;

struct Reader<'a> {
    /// The schema and then the text.
    text: &'a str,
    dialect: Option<Dialect>,
    reverses_loads: bool,
    catalogue: Catalogue,
    /// The type that each domain stands for.
    domains: BTreeMap<String, String>,
    /// The statement is under one of SQL Server's `IF`s, and so does only what is needed.
    is_conditional: bool,
    has_uncommitted_definitions: bool,
    /// A definition has put a name in double quotes, so in MySQL too they hold no strings.
    has_ansi_quotes: bool,
    /// The statement in hand, for what has no place of its own.
    statement: Span,
    queries: Vec<(Union<Subject>, Span)>,
    mappings: Vec<Mapping>,
    /// The relations that stand for filters, and where each is first met.
    filters: BTreeMap<Symbol, Span>,
    passed: Tally,
    warnings: Vec<Diagnostic>,
}

struct Mapping {
    source: Union<Subject>,
    target: Union<Subject>,
    span: Span,
    /// It comes from `INSERT … SELECT` or `CREATE TABLE … AS`.
    is_load: bool,
}

pub(super) fn read(reading: &Reading<'_>) -> Read<Found> {
    let (text, options) = (reading.text, reading.options);
    let parts = [Part::Schema, Part::Text];
    let dialect = options
        .dialect
        .or_else(|| detect(&parts.map(|part| reading.span(part).of(text).as_bytes())));
    let mut catalogue = Catalogue::default();
    // A mapping file does not say which of its names had quotes.
    let unknown_case = if reading.tables.is_empty() { Case::Kept } else { Case::Ignored };
    catalogue.case = dialect.map_or(unknown_case, Case::of);
    catalogue.add_schema(reading.tables);
    stacker::grow(PARSER_STACK, || {
        let mut reader = Reader {
            text,
            dialect,
            reverses_loads: options.reverse,
            catalogue,
            domains: BTreeMap::new(),
            is_conditional: false,
            has_uncommitted_definitions: false,
            has_ansi_quotes: false,
            statement: Span::default(),
            queries: Vec::new(),
            mappings: Vec::new(),
            filters: BTreeMap::new(),
            passed: Tally::default(),
            warnings: Vec::new(),
        };
        parts.into_iter().try_for_each(|part| reader.read_part(reading, part))?;
        Ok(reader.found(reading))
    })
}

impl Reader<'_> {
    fn pass(&mut self, passed: Passed) {
        self.passed.add(passed, 1);
    }

    fn warn(&mut self, span: Span, message: &str, help: &str) {
        self.warnings.push(Diagnostic::warning(span, message, help));
    }

    /// Turns the failure to read something into a warning.
    fn warn_of(&mut self, what: &str, error: Diagnostic) {
        self.warn(error.span, &format!("{what} is left out: {}", error.message), &error.help);
    }

    fn place(&self, node: &impl Spanned) -> Span {
        parse::span(node.span()).unwrap_or(self.statement)
    }

    fn refusal(&self, node: &impl Spanned, construct: &str) -> Diagnostic {
        refusal(self.place(node), construct)
    }

    fn name(&self, name: &ObjectName) -> Name {
        Name::new(&qualified(name), self.place(name))
    }

    fn meaning(&mut self, query: &ast::Query, usage: Usage) -> Read<Meaning> {
        let span = self.place(query);
        Translator::new(self, usage).meaning(query, span)
    }

    fn agree(&self, place: &impl Spanned, wanted: usize, given: usize) -> Read<()> {
        let error = || {
            Diagnostic::error(
                self.place(place),
                format!("this has {}, and needs {wanted}", counted(given, "column")),
                "make the two agree",
            )
        };
        (wanted == given).then_some(()).ok_or_else(error)
    }
}
