//! What the user is told about a file in another language.

use std::fmt;
use std::path::Path;

use super::input::origin;
use super::{show, tell};
use crate::interchange::{Direction, Import};
use crate::support::{counted, printable};
use crate::syntax::Diagnostics;

/// What is wrong with some file, as an error that is shown with its place.
#[derive(Debug)]
pub(super) struct Rejection {
    pub errors: Diagnostics,
    pub origin: String,
    /// How many the file has.
    pub lines: usize,
}

/// Shows the warnings and notes of the file at `path`.
pub(super) fn report(imported: &Import, path: &Path, schema: Option<&Path>) {
    for (warnings, path) in [(&imported.schema_warnings, schema), (&imported.warnings, Some(path))]
    {
        if let Some((warnings, path)) = warnings.as_ref().zip(path) {
            show_in_dump(warnings, &origin(path), imported.lines);
        }
    }
    imported.notes().for_each(|note| tell(&printable(&format!("note: {note}"))));
    if imported.direction == Some(Direction::AsWritten) {
        tell("note: for the new tables over the old, use `viewsmith import --reverse`");
    }
}

/// Drawing a place takes memory for each line of the file, so in a long dump it is only named.
fn show_in_dump(diagnostics: &Diagnostics, origin: &str, lines: usize) {
    const MOST_LINES: usize = 200_000;
    const MOST_SHOWN: usize = 20;
    if lines <= MOST_LINES {
        return show(diagnostics, origin);
    }
    let mut messages = diagnostics.messages();
    for message in messages.by_ref().take(MOST_SHOWN) {
        let level = if message.is_error { "error" } else { "warning" };
        let place = printable(&format!("{origin}:{}:{}", message.line, message.column));
        tell(&format!("{level}: {place}: {}; {}", message.text, message.help));
    }
    if let (hidden @ 1.., _) = messages.size_hint() {
        tell(&format!("and {}", counted(hidden, "more message")));
    }
}

impl Rejection {
    pub(super) fn show(&self) {
        show_in_dump(&self.errors, &self.origin, self.lines);
    }
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.origin, self.errors.summary())
    }
}

impl std::error::Error for Rejection {}
