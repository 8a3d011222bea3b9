//! The text that a command was given.

use std::io;
use std::path::Path;

use anyhow::Context;

use super::arguments::Input;
use super::import_messages::report;
use super::tell;
use crate::files::{self, Encoding, Session};
use crate::support::printable;

impl Input {
    /// The file's text, followed by the `-e` statements.
    pub(super) fn text(&self) -> anyhow::Result<String> {
        self.session().map(|session| session.document)
    }

    pub(super) fn session(&self) -> anyhow::Result<Session> {
        let mut session = match self.file.as_deref() {
            None => Session::default(),
            Some(path) if is_standard_input(path) => Session::of(read(path)?),
            Some(path) => match files::import(path, &Default::default())? {
                Some(imported) => {
                    let imported = noted(imported, path);
                    report(&imported, path, None);
                    Session::of(imported.text)
                }
                None => noted(files::open(path)?, path),
            },
        };
        let text = &mut session.document;
        for statement in &self.statements {
            let needs_line_end = !text.is_empty() && !text.ends_with('\n');
            text.extend([if needs_line_end { "\n" } else { "" }, statement, "\n"]);
        }
        Ok(session)
    }

    pub(super) fn origin(&self) -> String {
        // Lines are counted within the document, and not from the top of the session.
        let name = |path| {
            if files::is_session(path) {
                format!("the document in {}", origin(path))
            } else {
                origin(path)
            }
        };
        self.file.as_deref().map_or("-e".to_owned(), name)
    }
}

fn read(path: &Path) -> anyhow::Result<String> {
    let decoded = if is_standard_input(path) {
        files::decode(io::stdin()).context("cannot read standard input")
    } else {
        files::read(path)
    };
    Ok(noted(decoded?, path))
}

/// Warns if the encoding was a guess.
pub(super) fn noted<T>((content, encoding): (T, Encoding), path: &Path) -> T {
    encoding.warning(&origin(path)).inspect(|text| tell(&printable(&format!("warning: {text}"))));
    content
}

/// What diagnostics call the file.
pub(super) fn origin(path: &Path) -> String {
    if is_standard_input(path) { "standard input".to_owned() } else { path.display().to_string() }
}

pub(super) fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}
