//! What the directives other than pins say, taken together.

use std::sync::Arc;

use super::tables::{Reference, SchemaLines};
use super::{Place, Remark};
use crate::support::thousands;
use crate::syntax::{
    Diagnostic, Directive, Mention, Mode, Part, Role, Schema, Span, Statement, StatementId, Token,
    ViewLanguage, Vocabulary,
};

/// Each is tried on each IRI.
const MOST_PREFIXES: usize = 1000;

#[derive(Debug, Default)]
pub(super) struct Declarations {
    pub vocabulary: Arc<Vocabulary>,
    pub mode: Option<Mode>,
    pub views: Option<ViewLanguage>,
    pub is_proper: bool,
    pub is_typed: bool,
    pub schema: Arc<Schema>,
    pub references: Vec<Reference>,
    /// Where each source symbol is declared.
    pub sources: Vec<(StatementId, Mention)>,
    pub remarks: Vec<Remark>,
}

impl Declarations {
    pub(super) fn of(statements: &[&Statement]) -> Self {
        let mut declarations = Self::default();
        let mut vocabulary = Vocabulary::default();
        let (mut lists, mut schema_lines) = (Vec::new(), SchemaLines::default());
        for &statement in statements {
            let text = statement.part(Part::Source);
            let contradiction = |what: &str| {
                let message = format!("an earlier line gives another {what}");
                Err(Diagnostic::error(Span::new(0, text.len()), message, "keep one of the two"))
            };
            let result = Directive::parse(text).and_then(|directive| {
                match directive {
                    Directive::Declare(role, names) => lists.push((statement, role, names)),
                    Directive::Mode(mode) if *declarations.mode.get_or_insert(mode) != mode => {
                        return contradiction("mode");
                    }
                    Directive::Views(views)
                        if *declarations.views.get_or_insert(views) != views =>
                    {
                        return contradiction("language");
                    }
                    Directive::Proper => declarations.is_proper = true,
                    Directive::Typed => declarations.is_typed = true,
                    Directive::Table(table) => schema_lines.tables.push((statement, table)),
                    Directive::Key(key) => schema_lines.keys.push((statement, key)),
                    Directive::Foreign { child, parent } => {
                        schema_lines.foreign_keys.push((statement, [child, parent]));
                    }
                    Directive::Prefix { .. } if vocabulary.prefixes.len() >= MOST_PREFIXES => {
                        let message =
                            format!("a file may have {} prefixes", thousands(MOST_PREFIXES));
                        return Err(Diagnostic::error(
                            Span::new(0, text.len()),
                            message,
                            "drop those that it does not use",
                        ));
                    }
                    Directive::Prefix { prefix, iri }
                        if *vocabulary.prefixes.entry(prefix.clone()).or_insert(iri.clone())
                            != iri =>
                    {
                        return contradiction("IRI for this prefix");
                    }
                    Directive::Mode(_)
                    | Directive::Views(_)
                    | Directive::Prefix { .. }
                    | Directive::Pin { .. } => {}
                }
                Ok(())
            });
            let layout = || statement.layout_error().map_or(Ok(()), |(_, error)| Err(error));
            declarations.note(statement, result.and_then(|()| layout()));
        }
        // Names are read last, since a prefix may be declared below its first use.
        for (statement, role, names) in lists {
            vocabulary.set_mut(role);
            for name in names {
                let result = declarations.declare(name, role, statement, &mut vocabulary);
                declarations.note(statement, result);
            }
        }
        let (schema, references) = schema_lines
            .read(&mut vocabulary, |statement, result| declarations.note(statement, result));
        Self {
            vocabulary: Arc::new(vocabulary),
            schema: Arc::new(schema),
            references,
            ..declarations
        }
    }

    fn declare(
        &mut self,
        name: Token,
        role: Role,
        statement: &Statement,
        vocabulary: &mut Vocabulary,
    ) -> Result<(), Diagnostic> {
        let symbol = vocabulary.symbol(name, statement.part(Part::Source))?;
        if vocabulary.role(&symbol).is_some_and(|earlier| earlier != role) {
            let message = format!("`{symbol}` is declared as both a source and a target symbol");
            return Err(Diagnostic::error(name.span, message, "rename it on one side"));
        }
        if vocabulary.set_mut(role).insert(symbol.clone()) && role == Role::Source {
            self.sources.push((statement.id, Mention { symbol, span: name.span }));
        }
        Ok(())
    }

    fn note(&mut self, statement: &Statement, result: Result<(), Diagnostic>) {
        let place = Place::new(statement.id, Part::Source);
        self.remarks.extend(result.err().map(|diagnostic| Remark::new(place, diagnostic)));
    }
}
