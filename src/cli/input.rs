//! The text that a command was given.

use std::io;
use std::path::Path;

use anyhow::Context;

use super::arguments::Input;
use crate::files;

impl Input {
    /// The file's text, followed by the `-e` statements.
    pub(super) fn text(&self) -> anyhow::Result<String> {
        let mut text = match self.file.as_deref() {
            None => String::new(),
            Some(path) if is_standard_input(path) => {
                files::decode(io::stdin()).context("cannot read standard input")?
            }
            Some(path) => files::open(path)?.document,
        };
        for statement in &self.statements {
            let needs_line_end = !text.is_empty() && !text.ends_with('\n');
            text.extend([if needs_line_end { "\n" } else { "" }, statement, "\n"]);
        }
        Ok(text)
    }

    /// What diagnostics call the text.
    pub(super) fn origin(&self) -> String {
        match self.file.as_deref() {
            None => "-e".to_owned(),
            Some(path) if is_standard_input(path) => "standard input".to_owned(),
            Some(path) => path.display().to_string(),
        }
    }
}

pub(super) fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}
