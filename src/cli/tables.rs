//! `--schema FILE`, and the queries that are read against it from `@FILE`.

use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};

use super::import_messages::{Rejection, report};
use super::input::{is_standard_input, noted, origin};
use crate::engine::{Engine, Options};
use crate::files::{self, Incoming};
use crate::interchange::{
    Background, Import, ImportError, ImportLanguage, ImportOptions, Product, Source,
};
use crate::syntax::{Role, Schema, Usage, Vocabulary, parse_query};

/// The tables that a command's queries are read against.
#[derive(Default)]
pub(super) struct Tables {
    background: Background,
    /// The schema's file and language, unless it is a mapping file.
    script: Option<(PathBuf, ImportLanguage)>,
    /// Lines of a mapping file: the schema's, and then those of queries that bring their own.
    lines: String,
    /// The schema's warnings have been shown.
    is_reported: bool,
}

/// A file that has been opened, and its language unless that is ours.
pub(super) struct Opened<'a> {
    pub path: &'a Path,
    incoming: Incoming,
    pub language: Option<ImportLanguage>,
}

impl<'a> Opened<'a> {
    pub(super) fn new(path: &'a Path) -> anyhow::Result<Self> {
        let incoming =
            if is_standard_input(path) { Incoming::new(io::stdin()) } else { Incoming::open(path) };
        let incoming = incoming.with_context(|| cannot_read(path))?;
        let language = files::language(path).or_else(|| incoming.language());
        Ok(Self { path, incoming, language })
    }

    fn is_mapping_file(&self) -> bool {
        let is_named_so =
            self.path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("map"));
        is_named_so
            || files::is_session(self.path)
            || (self.language.is_none() && self.incoming.declares_tables())
    }

    fn text(self) -> anyhow::Result<String> {
        if files::is_session(self.path) {
            return Ok(noted(files::open(self.path)?, self.path).document);
        }
        Ok(noted(self.incoming.text().with_context(|| cannot_read(self.path))?, self.path))
    }

    fn source(
        self,
        language: ImportLanguage,
        schema: &str,
        options: &ImportOptions,
    ) -> anyhow::Result<Source> {
        let source = self.incoming.source(language, schema, options.dialect);
        Ok(noted(source.with_context(|| cannot_read(self.path))?, self.path))
    }
}

fn cannot_read(path: &Path) -> String {
    format!("cannot read {}", origin(path))
}

impl Tables {
    pub(super) fn of(schema: &Schema) -> Self {
        Self {
            background: Background { tables: schema.clone(), ..Background::default() },
            ..Self::default()
        }
    }

    /// Those of `--schema`, with their lines.
    pub(super) fn read(path: Option<&Path>) -> anyhow::Result<Self> {
        let Some(path) = path else { return Ok(Self::default()) };
        let (file, options) = (Opened::new(path)?, ImportOptions::default());
        let language = file.language;
        let mut tables = Self::from_file(file, language, &options)?;
        if let Some((_, language)) = tables.script {
            let imported = tables.import_source(&Source::default(), path, language, &options)?;
            report(&Import { direction: None, ..imported.clone() }, path, Some(path));
            tables.lines = imported.tables.to_string();
            tables.is_reported = true;
        }
        Ok(tables)
    }

    /// A file in no known `language` is a mapping file.
    pub(super) fn from_file(
        file: Opened<'_>,
        language: Option<ImportLanguage>,
        options: &ImportOptions,
    ) -> anyhow::Result<Self> {
        let path = file.path;
        let Some(language) = language.filter(|_| !file.is_mapping_file()) else {
            let lines = file.text()?;
            let schema = schema_of(&lines, &origin(path))?;
            return Ok(Self { lines, ..Self::of(&schema) });
        };
        let background =
            Background { schema: file.source(language, "", options)?, ..Background::default() };
        Ok(Self { background, script: Some((path.to_owned(), language)), ..Self::default() })
    }

    fn schema_path(&self) -> Option<&Path> {
        self.script.as_ref().map(|(path, _)| path.as_path())
    }

    /// Without a word to the user.
    fn import_source(
        &self,
        source: &Source,
        path: &Path,
        language: ImportLanguage,
        options: &ImportOptions,
    ) -> Result<Import, Rejection> {
        source.import(language, &self.background, options).map_err(|error| {
            let (errors, path, source) = match error {
                ImportError::Text(errors) => (errors, path, source),
                ImportError::Schema(errors) => {
                    (errors, self.schema_path().unwrap_or(path), &self.background.schema)
                }
            };
            Rejection { errors, origin: origin(path), lines: source.text.lines().count() }
        })
    }

    pub(super) fn import(
        &self,
        file: Opened<'_>,
        language: ImportLanguage,
        options: &ImportOptions,
    ) -> anyhow::Result<Import> {
        let path = file.path;
        let source = file.source(language, &self.background.schema.text, options)?;
        let mut imported = self.import_source(&source, path, language, options)?;
        if self.is_reported {
            (imported.schema_warnings, imported.passed_over) = (None, None);
        }
        report(&imported, path, self.schema_path());
        Ok(imported)
    }

    /// The argument itself; or for `@FILE`, the query in that file, in our syntax.
    pub(super) fn query(&mut self, argument: &str) -> anyhow::Result<String> {
        let Some(path) = argument.strip_prefix('@').map(Path::new) else {
            return Ok(argument.to_owned());
        };
        let file = Opened::new(path)?;
        let Some(language) = file.language.filter(|_| !file.is_mapping_file()) else {
            return Ok(file.text()?.trim_start_matches('\u{feff}').trim().to_owned());
        };
        let imported = match &self.script {
            // The schema is in another language, so the query is given only its tables.
            Some((_, other)) if *other != language => Self::of(&schema_of(
                &self.lines,
                "the schema",
            )?)
            .import(file, language, &ImportOptions::default())?,
            _ => self.import(file, language, &ImportOptions::default())?,
        };
        if imported.product != Product::Queries || imported.text.contains('\n') {
            bail!("{} is not one query; give a file with one, and no mappings", origin(path));
        }
        self.lines.extend(["\n\n", &imported.tables.to_string()]);
        Ok(imported.text)
    }

    /// All the tables that have been met, as a mapping file.
    pub(super) fn declarations(self) -> anyhow::Result<String> {
        schema_of(&self.lines, "the tables of the schema and the queries").map(|_| self.lines)
    }
}

/// The argument itself; or for `@FILE`, the query in that file, as a path if it is just one.
pub(super) fn path_of(argument: &str) -> anyhow::Result<String> {
    let text = Tables::default().query(argument)?;
    let parsed = parse_query(&text, &Vocabulary::default(), Usage::Side(Role::Target));
    let rules =
        parsed.query.filter(|_| argument.starts_with('@')).map(|query| query.path_rules().rules);
    Ok(match rules.as_deref() {
        Some([rule])
            if let [atom] = &rule.body[..]
                && !rule.is_degenerate()
                && (rule.head.len(), atom.terms.len()) == (2, 2) =>
        {
            if rule.head == atom.terms {
                atom.relation.to_string()
            } else {
                atom.relation.inverse().to_string()
            }
        }
        _ => text,
    })
}

fn schema_of(mapping_file: &str, origin: &str) -> anyhow::Result<Schema> {
    let problem = Engine::new().read(mapping_file, &Options::default());
    let problem =
        problem.map_err(|errors| Rejection { errors, origin: origin.to_owned(), lines: 0 })?;
    Ok(Schema::clone(&problem.schema))
}
