//! What a reader finds, and how it is written.

use itertools::Itertools;

use super::{Direction, Import, Part, Product, Read, Reading};
use crate::support::counted;
use crate::syntax::{Diagnostic, Query, Rule, Schema, Span, Symbol, Union};

#[derive(Default)]
pub(super) struct Found {
    pub queries: Vec<(Query, Span)>,
    pub mappings: Vec<(Query, Query)>,
    pub views: Vec<(Symbol, Union)>,
    pub schema: Schema,
    /// Lines that a mapping file needs before its mappings.
    pub directives: Vec<String>,
    pub warnings: Vec<Diagnostic>,
    /// How many of the warnings are about a statement that could not be read.
    pub unread: usize,
    pub passed_over: Option<String>,
    /// Some mapping comes from an `INSERT … SELECT`.
    pub has_loads: bool,
}

/// The two sides of a mapping, at `arrow`, have as many columns.
pub(super) fn check_arities(source: usize, target: usize, arrow: Span) -> Read<()> {
    let error = || {
        let message =
            format!("the source has {}, and the target {target}", counted(source, "column"));
        Diagnostic::error(arrow, message, "select as many on both sides")
    };
    (source == target).then_some(()).ok_or_else(error)
}

impl Found {
    /// Beside queries, views and tables are only definitions, which are in place already.
    pub(super) fn written(self, reading: &Reading<'_>) -> Read<Import> {
        let (product, lines) = match self.queries.first() {
            Some((_, span)) if !self.mappings.is_empty() => {
                let help = "join it to another with `~>`, or import it by itself";
                return Err(Diagnostic::error(*span, "this query is in no mapping", help));
            }
            Some(_) => (
                Product::Queries,
                self.queries.iter().map(|(query, _)| query.to_string()).collect(),
            ),
            None => (Product::Statements, self.statements(reading)),
        };
        if lines.is_empty() {
            return Err(self.nothing(reading));
        }
        let direction =
            if reading.options.reverse { Direction::Reversed } else { Direction::AsWritten };
        Ok(Import {
            text: lines.join("\n"),
            warnings: reading.diagnostics(Part::Text, &self.warnings),
            schema_warnings: reading.diagnostics(Part::Schema, &self.warnings),
            passed_over: self.passed_over,
            product,
            tables: self.schema,
            direction: self.has_loads.then_some(direction),
            lines: reading.text.lines().count(),
        })
    }

    /// If something was left out, that is the news.
    fn nothing(&self, reading: &Reading<'_>) -> Diagnostic {
        match (self.warnings.first(), &self.passed_over) {
            (Some(warning), _) => Diagnostic::error(warning.span, &warning.message, &warning.help),
            (None, passed) => Diagnostic::error(
                Span::at(reading.text_start),
                passed.as_ref().map_or("there is nothing to import".to_owned(), |passed| {
                    format!("there is nothing to import, only {passed}")
                }),
                "give a table, a query, a view or a mapping",
            ),
        }
    }

    fn statements(&self, reading: &Reading<'_>) -> Vec<String> {
        let known = if reading.repeats_tables { String::new() } else { reading.tables.to_string() };
        let (known, all) =
            (known.lines().collect::<rustc_hash::FxHashSet<_>>(), self.schema.to_string());
        let tables = all.lines().filter(|line| !known.contains(line)).map(str::to_owned);
        let side = |query: &Query| {
            query.rules().map_or_else(|| query.to_string(), |rules| self.spelled("q", rules))
        };
        let mappings = self
            .mappings
            .iter()
            .map(|(source, target)| format!("{} ~> {}", side(source), side(target)));
        let views = self
            .views
            .iter()
            .map(|(symbol, view)| format!("view {}", self.spelled(symbol.as_str(), view)));
        tables.chain(self.directives.iter().cloned()).chain(mappings).chain(views).collect()
    }

    /// With the atoms of wide tables by column name.
    fn spelled(&self, head: &str, rules: &Union) -> String {
        let spelled = |rule: &Rule| {
            if rule.body.is_empty() {
                return rule.named(head);
            }
            let atoms = rule.body.iter().map(|atom| self.schema.spell_atom(rule, atom));
            format!("{head}{} :- {}", rule.spell_row(&rule.head), atoms.format(", "))
        };
        if rules.rules.is_empty() {
            rules.named(head)
        } else {
            rules.rules.iter().map(spelled).join(" ; ")
        }
    }
}
