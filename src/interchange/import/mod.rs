//! Reads SQL, SPARQL and tgds, and writes them in our syntax.

mod formula;
mod found;
mod language;
mod sparql;
mod sql;
mod tgd;

use std::fmt;

use self::found::{Found, check_arities};
pub use self::language::ImportLanguage;
pub(crate) use self::sql::without_rows;
use super::Dialect;
use crate::syntax::typography::{composed, misprint, plain, plain_name, with_plain_line_ends};
use crate::syntax::{Diagnostic, Diagnostics, Schema, Span};

/// How to read SQL.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct ImportOptions {
    /// Replaces the dialect that the text looks like.
    pub dialect: Option<Dialect>,
    /// Makes the table of an `INSERT ... SELECT` the source and its query the target, so that the
    /// views define the new tables over the old.
    pub reverse: bool,
}

/// Some text in viewsmith's syntax.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Import {
    /// A line for each query, or else the statements of a mapping file.
    pub text: String,
    /// What was left out of the text, or could only be given a name.
    pub warnings: Option<Diagnostics>,
    /// The same for the schema.
    pub schema_warnings: Option<Diagnostics>,
    /// A count of the statements that say nothing about tables, such as `2 triggers, 1 grant`.
    pub passed_over: Option<String>,
    pub(crate) product: Product,
    /// The tables that are declared, even if the text is a lone query.
    pub(crate) tables: Schema,
    /// Which way the views go, if some mapping comes from an `INSERT ... SELECT`.
    pub(crate) direction: Option<Direction>,
    /// How many the schema and the text had.
    pub(crate) lines: usize,
}

/// Why nothing was imported.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum ImportError {
    /// The fault is in the text.
    Text(Diagnostics),
    /// The fault is in the schema.
    Schema(Diagnostics),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Product {
    Queries,
    Statements,
}

/// What an `INSERT ... SELECT` became.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    AsWritten,
    Reversed,
}

/// A text to import. If it is SQL, its rows are gone already.
#[derive(Clone, Debug, Default)]
pub(crate) struct Source {
    pub text: String,
    pub row_statements: usize,
}

/// What is known before the text is read.
#[derive(Clone, Debug, Default)]
pub(crate) struct Background {
    /// Those of a mapping file.
    pub tables: Schema,
    /// In the text's own language.
    pub schema: Source,
}

/// What a reader is given: the schema and the text, one after the other.
struct Reading<'a> {
    text: &'a str,
    text_start: usize,
    row_statements: [usize; 2],
    tables: &'a Schema,
    /// The result is a whole file, and not lines for the one that has the `tables`.
    repeats_tables: bool,
    options: ImportOptions,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Schema,
    Text,
}

const REFUSAL_HELP: &str =
    "rules and paths have only joins, unions and equality; write the query without it";

type Read<T> = Result<T, Diagnostic>;

/// Writes `text` in viewsmith's syntax. The `schema` declares its tables or relations.
///
/// ```
/// use viewsmith::{ImportLanguage, import};
///
/// let schema = "CREATE TABLE emp (id INT, boss INT)";
/// let query = import("SELECT boss FROM emp WHERE id = 7", ImportLanguage::Sql, Some(schema))?;
/// assert_eq!(query.text, "q(boss) :- emp(7, boss)");
/// # Ok::<(), viewsmith::ImportError>(())
/// ```
///
/// # Errors
///
/// Returns the first thing that is malformed, or that rules and paths cannot say.
pub fn import(
    text: &str,
    language: ImportLanguage,
    schema: Option<&str>,
) -> Result<Import, ImportError> {
    import_with(text, language, schema, &ImportOptions::default())
}

/// The same as [`import`], with options.
///
/// ```
/// use viewsmith::{ImportLanguage, ImportOptions, import_with};
///
/// let mut options = ImportOptions::default();
/// options.reverse = true;
/// let load = "CREATE TABLE old (a INT); CREATE TABLE new AS SELECT a AS b FROM old";
/// let file = import_with(load, ImportLanguage::Sql, None, &options)?.text;
/// assert!(file.ends_with("q(b) :- new(b) ~> q(a) :- old(a)"));
/// # Ok::<(), viewsmith::ImportError>(())
/// ```
///
/// # Errors
///
/// As for [`import`].
pub fn import_with(
    text: &str,
    language: ImportLanguage,
    schema: Option<&str>,
    options: &ImportOptions,
) -> Result<Import, ImportError> {
    let schema = Source::of(schema.unwrap_or_default(), language, "", options)
        .map_err(ImportError::Schema)?;
    let source = Source::of(text, language, &schema.text, options).map_err(ImportError::Text)?;
    source.import(language, &Background { schema, ..Background::default() }, options)
}

/// Reads text for the mapping file that declares the `tables`. The result is a query, or
/// statements to add to that file, which repeat none of its `table` lines.
pub(crate) fn import_into(
    tables: &Schema,
    text: &str,
    language: ImportLanguage,
    options: &ImportOptions,
) -> Result<Import, ImportError> {
    let source = Source::of(text, language, "", options).map_err(ImportError::Text)?;
    let background = Background { tables: tables.clone(), ..Background::default() };
    source.read(language, &background, options, false)
}

impl Source {
    fn of(
        text: &str,
        language: ImportLanguage,
        schema: &str,
        options: &ImportOptions,
    ) -> Result<Self, Diagnostics> {
        if language != ImportLanguage::Sql {
            return Ok(Self { text: text.to_owned(), row_statements: 0 });
        }
        let kept = without_rows(text.as_bytes(), schema, options.dialect).map_err(|error| {
            let (message, help) = error.wording();
            Diagnostics::new("", vec![Diagnostic::error(Span::at(0), message, help)])
        })?;
        Ok(Self {
            text: String::from_utf8_lossy(&kept.bytes).into(),
            row_statements: kept.row_statements,
        })
    }

    pub(crate) fn import(
        &self,
        language: ImportLanguage,
        background: &Background,
        options: &ImportOptions,
    ) -> Result<Import, ImportError> {
        self.read(language, background, options, true)
    }

    fn read(
        &self,
        language: ImportLanguage,
        background: &Background,
        options: &ImportOptions,
        repeats_tables: bool,
    ) -> Result<Import, ImportError> {
        let attempt = |[schema, text]: &[String; 2], warning: Option<Diagnostic>| {
            let reading = Reading {
                text: &[&schema[..], text].concat(),
                text_start: schema.len(),
                row_statements: [&background.schema, self].map(|source| source.row_statements),
                tables: &background.tables,
                repeats_tables,
                options: *options,
            };
            reading.import(language, warning)
        };
        let mut texts = [&background.schema, self].map(|source| {
            with_plain_line_ends(&composed(source.text.trim_start_matches('\u{feff}')))
        });
        // So that a place at the schema's end is not the text's first.
        if !texts[0].is_empty() {
            texts[0].push('\n');
        }
        // In a string a curly quote may be meant, so the text is first read as it stands.
        let first = attempt(&texts, None);
        let faults = |outcome: &Result<(Import, usize), _>| {
            outcome.as_ref().map_or(usize::MAX, |(_, unread)| *unread)
        };
        let second = (faults(&first) > 0 && !texts.iter().all(|text| text.is_ascii())).then(|| {
            let texts_again = texts
                .each_ref()
                .map(|text| plain_name(text).chars().map(plain).collect::<String>());
            let typeset =
                texts[1].char_indices().find_map(|(at, letter)| Some((at, misprint(letter)?)));
            let warning = typeset.map(|(at, help)| {
                let at = texts_again[0].len() + texts_again[1].floor_char_boundary(at);
                let message = "typeset characters are read as plain ones, in strings too";
                Diagnostic::warning(Span::at(at), message, help)
            });
            attempt(&texts_again, warning)
        });
        second
            .filter(|second| faults(second) < faults(&first))
            .unwrap_or(first)
            .map(|(import, _)| import)
    }
}

impl Reading<'_> {
    fn span(&self, part: Part) -> Span {
        match part {
            Part::Schema => Span::new(0, self.text_start),
            Part::Text => Span::new(self.text_start, self.text.len()),
        }
    }

    fn row_statements(&self, part: Part) -> usize {
        self.row_statements[part as usize]
    }

    /// The result, and how many statements could not be read.
    fn import(
        &self,
        language: ImportLanguage,
        warning: Option<Diagnostic>,
    ) -> Result<(Import, usize), ImportError> {
        let found = match language {
            ImportLanguage::Sql => sql::read(self),
            ImportLanguage::Tgd => tgd::read(self),
            ImportLanguage::Sparql if self.text_start > 0 => {
                Err(Diagnostic::error(Span::at(0), "SPARQL takes no schema", "leave it out"))
            }
            ImportLanguage::Sparql => sparql::read(self.text),
        };
        let written = found.and_then(|mut found| {
            let unread = found.unread;
            found.warnings.extend(warning);
            Ok((found.written(self)?, unread))
        });
        written.map_err(|error| {
            match self.diagnostics(Part::Schema, std::slice::from_ref(&error)) {
                Some(errors) => ImportError::Schema(errors),
                None => ImportError::Text(self.placed(Part::Text, [&error].into_iter())),
            }
        })
    }

    fn part_of(&self, span: Span) -> Part {
        if span.start < self.text_start { Part::Schema } else { Part::Text }
    }

    /// Those that are about this part, if there are any.
    fn diagnostics(&self, part: Part, all: &[Diagnostic]) -> Option<Diagnostics> {
        let mut inside =
            all.iter().filter(|diagnostic| self.part_of(diagnostic.span) == part).peekable();
        inside.peek().is_some().then(|| self.placed(part, inside))
    }

    fn placed<'d>(&self, part: Part, inside: impl Iterator<Item = &'d Diagnostic>) -> Diagnostics {
        let whole = self.span(part);
        let within =
            |span: Span| Span::new(span.start - whole.start, span.end.min(whole.end) - whole.start);
        let placed = inside.map(|diagnostic| Diagnostic {
            span: within(diagnostic.span),
            other: diagnostic
                .other
                .filter(|(span, _)| self.part_of(*span) == part)
                .map(|(span, label)| (within(span), label)),
            ..diagnostic.clone()
        });
        Diagnostics::new(whole.of(self.text), placed.collect())
    }
}

/// For what the language can say, and a query of ours cannot.
fn refusal(span: Span, construct: &str) -> Diagnostic {
    Diagnostic::error(span, format!("{construct} cannot be imported"), REFUSAL_HELP)
}

/// The character at a line and a column, both counted from 1.
fn offset(text: &str, line: usize, column: usize) -> usize {
    let start: usize = text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
    start + text[start..].chars().take(column.saturating_sub(1)).map(char::len_utf8).sum::<usize>()
}

impl Import {
    /// What a user should know besides the warnings, a sentence each.
    pub(crate) fn notes(&self) -> impl Iterator<Item = String> {
        let passed = self.passed_over.iter().map(|passed| format!("passed over {passed}"));
        passed.chain(self.direction.map(|direction| direction.to_string()))
    }
}

impl fmt::Display for Direction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::AsWritten => {
                "the query of an INSERT ... SELECT is the source, so the views define the old \
                 tables over the new"
            }
            Self::Reversed => {
                "the table of an INSERT ... SELECT is the source, so the views define the new \
                 tables over the old"
            }
        })
    }
}

impl ImportError {
    pub(crate) fn diagnostics(&self) -> &Diagnostics {
        let (Self::Text(diagnostics) | Self::Schema(diagnostics)) = self;
        diagnostics
    }
}

impl fmt::Display for ImportError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.diagnostics().fmt(f)
    }
}

impl std::error::Error for ImportError {}
