//! Reads SQL, SPARQL and tgds, and writes them in our syntax.

mod formula;
mod sparql;
mod sql;
mod tgd;

use std::fmt;

use itertools::Itertools;

use crate::support::counted;
use crate::syntax::typography::{composed, misprint, plain, plain_name, with_plain_line_ends};
use crate::syntax::{Diagnostic, Diagnostics, Query, Span, Symbol, Union};

/// A language that can be imported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ImportLanguage {
    /// Queries, views and `INSERT ... SELECT`, over declared tables.
    Sql,
    /// `SELECT` and `ASK` queries.
    Sparql,
    /// Source-to-target dependencies and queries, as ChaseBench writes them.
    Tgd,
}

/// Some text in viewsmith's syntax.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Import {
    /// A line for each query, or else the statements of a mapping file.
    pub text: String,
    /// What was passed over, or could only be given a name.
    pub warnings: Option<Diagnostics>,
    pub(crate) product: Product,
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

/// What a reader finds.
#[derive(Default)]
struct Found {
    queries: Vec<(Query, Span)>,
    mappings: Vec<(Query, Query)>,
    views: Vec<(Symbol, Union)>,
    /// Lines that a mapping file needs first.
    directives: Vec<String>,
    warnings: Vec<Diagnostic>,
}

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
    let [text, schema] = [text, schema.unwrap_or_default()]
        .map(|own| with_plain_line_ends(&composed(own.trim_start_matches('\u{feff}'))));
    // In a string a curly quote may be meant, so the text is first read as it stands.
    read(&text, language, &schema, None).or_else(|error| {
        let [text_again, schema] =
            [&text, &schema].map(|own| plain_name(own).chars().map(plain).collect::<String>());
        let first = text.char_indices().find_map(|(at, own)| Some((at, misprint(own)?)));
        let warning = first.map(|(at, help)| {
            Diagnostic::warning(
                Span::at(at),
                "typeset characters are read as plain ones, in strings too",
                help,
            )
        });
        read(&text_again, language, &schema, warning).map_err(|_| error)
    })
}

fn read(
    text: &str,
    language: ImportLanguage,
    schema: &str,
    warning: Option<Diagnostic>,
) -> Result<Import, ImportError> {
    let in_schema = |error| ImportError::Schema(Diagnostics::new(schema, vec![error]));
    let found = match language {
        ImportLanguage::Sql => sql::read(text, sql::Catalogue::of(schema).map_err(in_schema)?),
        ImportLanguage::Tgd => tgd::read(text, tgd::arities(schema).map_err(in_schema)?),
        ImportLanguage::Sparql if schema.is_empty() => sparql::read(text),
        ImportLanguage::Sparql => {
            return Err(in_schema(Diagnostic::error(
                Span::at(0),
                "SPARQL takes no schema",
                "leave it out",
            )));
        }
    };
    found
        .and_then(|mut found| {
            found.warnings.extend(warning);
            found.written(text)
        })
        .map_err(|error| ImportError::Text(Diagnostics::new(text, vec![error])))
}

impl ImportLanguage {
    /// The language that the text starts like, if any.
    pub(crate) fn of(text: &str) -> Option<Self> {
        let lines = text.trim_start_matches('\u{feff}').split(['\r', '\n']).map(str::trim);
        let code = lines
            .filter(|line| !["#", "--"].iter().any(|mark| line.starts_with(mark)))
            .join(" ")
            .to_lowercase();
        let code = code
            .strip_prefix("/*")
            .and_then(|rest| rest.split_once("*/"))
            .map_or(&code[..], |(_, rest)| rest);
        let words = code
            .split(|own: char| !own.is_alphanumeric() && own != '_')
            .filter(|word| !word.is_empty())
            .collect_vec();
        let has = |wanted: &[&str]| words.iter().any(|word| wanted.contains(word));
        let is_pattern = code.split_once('{').is_some_and(|(before, _)| !before.contains('\''))
            && has(&["select", "ask", "construct"]);
        match *words.first()? {
            "prefix" | "base" | "select" | "ask" | "construct" if is_pattern => Some(Self::Sparql),
            "select" | "with" | "create" | "insert" | "drop" if has(&["from", "table"]) => {
                Some(Self::Sql)
            }
            _ => (code.contains("->") && code.contains('?') && !code.contains("~>"))
                .then_some(Self::Tgd),
        }
    }
}

impl Found {
    fn add_mapping(&mut self, source: Query, target: Query, arrow: Span) -> Read<()> {
        let [left, right] = [&source, &target].map(|query| query.path_rules().arity);
        if left != right {
            let message =
                format!("the source has {}, and the target {right}", counted(left, "column"));
            return Err(Diagnostic::error(arrow, message, "select as many on both sides"));
        }
        self.mappings.push((source, target));
        Ok(())
    }

    /// Beside queries, views are only definitions, which are in place already.
    fn written(self, text: &str) -> Read<Import> {
        let (product, lines) = match (self.queries.first(), self.mappings.is_empty()) {
            (Some((_, span)), false) => {
                return Err(Diagnostic::error(
                    *span,
                    "this query is in no mapping",
                    "join it to another with `~>`, or import it by itself",
                ));
            }
            (Some(_), true) => (
                Product::Queries,
                self.queries.iter().map(|(query, _)| query.to_string()).collect_vec(),
            ),
            (None, true) if self.views.is_empty() => {
                return Err(Diagnostic::error(
                    Span::at(0),
                    "there is nothing to import",
                    "give a query, a view or a mapping",
                ));
            }
            (None, _) => {
                let mappings =
                    self.mappings.iter().map(|(source, target)| format!("{source} ~> {target}"));
                let views =
                    self.views.iter().map(|(symbol, view)| format!("view {}", view.named(symbol)));
                (
                    Product::Statements,
                    self.directives.into_iter().chain(mappings).chain(views).collect(),
                )
            }
        };
        let warnings = (!self.warnings.is_empty()).then(|| Diagnostics::new(text, self.warnings));
        Ok(Import { text: lines.join("\n"), warnings, product })
    }
}

/// For what the language can say, and a query of ours cannot.
fn refusal(span: Span, construct: &str) -> Diagnostic {
    Diagnostic::error(
        span,
        format!("{construct} cannot be imported"),
        "rules and paths have only joins, unions and equality; write the query without it",
    )
}

/// The character at a line and a column, both counted from 1.
fn offset(text: &str, line: usize, column: usize) -> usize {
    let start: usize = text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
    start + text[start..].chars().take(column.saturating_sub(1)).map(char::len_utf8).sum::<usize>()
}

impl fmt::Display for ImportLanguage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Sql => "SQL",
            Self::Sparql => "SPARQL",
            Self::Tgd => "tgds",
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
