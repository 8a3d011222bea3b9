//! Text in other languages: pasted in, or exported.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use itertools::Itertools;

use super::confirm::Confirm;
use super::overlay::Overlay;
use super::prompt::{Prompt, Purpose};
use super::{App, Effect};
use crate::engine::Cover;
use crate::interchange::export::Format;
use crate::interchange::{
    Direction, Import, ImportError, ImportLanguage, ImportOptions, Product, import_into,
};
use crate::tui::jobs::Job;

/// Where an `INSERT ... SELECT` came from.
pub(in crate::tui) enum Load {
    File(PathBuf),
    /// SQL whose statements the last edit added.
    Text(String),
}

impl App {
    /// SQL is read against the file's tables.
    pub(super) fn converted(
        &self,
        text: &str,
        language: ImportLanguage,
    ) -> Result<Import, ImportError> {
        import_into(&self.problem.schema, text, language, &ImportOptions::default())
    }

    pub(super) fn paste_converted(&mut self, text: &str, language: ImportLanguage) {
        match self.converted(text, language) {
            Ok(imported) => {
                match imported.product {
                    Product::Statements => self.add_statements(&format!("{}\n", imported.text)),
                    Product::Queries if language == ImportLanguage::Sql => {
                        return self.paste_sql_query(text, &imported);
                    }
                    Product::Queries => self.paste_as_written(&imported.text),
                }
                self.tell_of(&imported, text);
            }
            Err(error) if language == ImportLanguage::Sql => self.keep_unread_sql(text, &error),
            Err(error) => self.warn(refusal(&error)),
        }
    }

    /// Gives the notes and warnings on `text`, which the last edit has put into the document.
    pub(super) fn tell_of(&mut self, imported: &Import, text: &str) {
        let notes = imported.notes().map(|note| format!("Note: {note}.")).join(" ");
        match &imported.warnings {
            Some(warnings) => self.warn(warnings.summary()),
            None if notes.is_empty() => {}
            None => self.say(notes),
        }
        if imported.direction == Some(Direction::AsWritten) {
            self.confirm(Confirm::Reverse(Load::Text(text.to_owned())));
        }
    }

    /// Imports it again, so that the views define the new tables over the old.
    pub(super) fn reverse(&mut self, load: Load) {
        let options = ImportOptions { reverse: true, ..ImportOptions::default() };
        let text = match load {
            Load::File(path) => return self.effects.push(Effect::Open(path, options)),
            Load::Text(text) => text,
        };
        self.undo();
        match import_into(&self.problem.schema, &text, ImportLanguage::Sql, &options) {
            Ok(imported) => {
                match self.part_holding(&text) {
                    Some(part) => self.replace_by_statements(part, &imported.text),
                    None => self.add_statements(&format!("{}\n", imported.text)),
                }
                self.tell_of(&imported, &text);
            }
            Err(error) => {
                self.redo();
                self.warn(format!("Not reversed: {}", error.diagnostics().summary()));
            }
        }
    }

    /// The query to rewrite is no part of the document, so it is converted without asking.
    pub(super) fn paste_query(&mut self, prompt: Prompt, text: &str, language: ImportLanguage) {
        let remark = match self.converted(text, language) {
            Ok(imported)
                if imported.product == Product::Queries && !imported.text.contains('\n') =>
            {
                self.overlay_typing(Overlay::Prompt(prompt), |own| own.insert(&imported.text));
                imported.warnings.map(|warnings| warnings.summary())
            }
            refused => {
                self.overlay = Some(Overlay::Prompt(prompt));
                Some(match refused {
                    Ok(_) => "Not pasted: this is not a single query.".to_owned(),
                    Err(error) => refusal(&error),
                })
            }
        };
        if let Some(Overlay::Prompt(prompt)) = &mut self.overlay {
            prompt.error = remark;
        }
    }

    pub(super) fn ask_where_to_export(&mut self, format: Format) {
        if self.is_answer_hidden() {
            return self.warn("This would give the answer away. Press v to reveal it.");
        }
        let name = self.file.name();
        let stem = Path::new(&name).file_stem().unwrap_or_default().to_string_lossy();
        self.prompt(Purpose::Export(format), &format!("{stem}-views.{}", format.extension()));
    }

    pub(super) fn export(&mut self, format: Format, path: PathBuf) -> Result<(), &'static str> {
        if self.problem.has_errors() {
            return Err("the mappings have an error; mend that first");
        }
        let report = self
            .results
            .report
            .clone()
            .filter(|report| Arc::ptr_eq(&report.problem, &self.problem) && !self.is_solving());
        let report = report.ok_or("the mappings are still being solved")?;
        let session = &self.file.session;
        let title = if session.title.is_empty() { self.file.name() } else { session.title.clone() };
        let cover = Cover {
            title,
            notes: session.notes.clone(),
            answer: session.answer.clone(),
            query: self.tabs.rewrite.query.clone(),
        };
        self.start(Job::Export {
            report,
            solution: self.shown_solution().cloned(),
            format,
            cover,
            path,
        });
        Ok(())
    }
}

pub(super) fn refusal(error: &ImportError) -> String {
    format!("Not converted, and not pasted: {}", error.diagnostics().summary())
}
