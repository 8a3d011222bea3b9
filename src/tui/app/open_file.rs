//! The open file, and how what is on screen stands to what is on the disk.

use std::path::PathBuf;

use crate::files::{self, Orphan, Sample, Session};

/// A way of leaving the open file.
#[derive(Clone)]
pub(in crate::tui) enum Departure {
    Quit,
    New,
    File(PathBuf),
    Sample(&'static Sample),
    Draft(Box<Orphan>),
}

#[derive(Default)]
pub(in crate::tui) struct OpenFile {
    pub path: Option<PathBuf>,
    /// A name for a file that has been imported or restored.
    pub(super) suggestion: Option<PathBuf>,
    pub(super) sample: Option<&'static Sample>,
    /// Its title, notes and answer. The document and the place live in the app.
    pub session: Session,
    pub is_revealed: bool,
    pub(super) baseline: Baseline,
    /// The document differs from the baseline's.
    pub(super) is_dirty: bool,
    /// What another program has written, until it is taken up.
    pub(super) newer: Option<Box<Session>>,
    /// What to do once the save that is under way has succeeded.
    pub(super) after_saving: Option<Departure>,
}

/// The session as it was last read or saved.
#[derive(Default)]
pub(super) struct Baseline {
    /// With the document as the disk had it, blank statements and all.
    pub session: Session,
    /// That document as a save would write it.
    pub text: String,
    pub is_removed: bool,
}

impl OpenFile {
    pub(in crate::tui) fn name(&self) -> String {
        let file_name =
            self.path.as_ref().or(self.suggestion.as_ref()).and_then(|path| path.file_name());
        file_name.map_or_else(
            || self.sample.map_or("untitled.map", |sample| sample.file_name).to_owned(),
            |name| name.to_string_lossy().into_owned(),
        )
    }

    pub(in crate::tui) fn has_unsaved_work(&self) -> bool {
        self.is_dirty
            || self.baseline.is_removed
            || !self.session.has_prose_of(&self.baseline.session)
    }

    /// Whether its file can hold a title, notes and an answer.
    pub(super) fn keeps_prose(&self) -> bool {
        self.path.as_deref().is_some_and(files::is_session)
    }
}
