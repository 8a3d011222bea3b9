//! Keeps a draft of unsaved work, and offers the drafts that other runs have left behind.

use std::path::PathBuf;
use std::sync::Arc;

use super::file::Opened;
use super::overlay::{Confirm, Overlay};
use super::{App, Effect};
use crate::engine::Problem;
use crate::files::{Draft, Orphan};
use crate::syntax::Document;

/// The text and the notes that the draft on the disk has.
pub(super) struct Drafted(Arc<Problem>, String);

impl App {
    pub(super) fn keep_draft(&mut self) {
        let notes = &self.file.session.notes;
        let is_current =
            |drafted: &Drafted| Arc::ptr_eq(&drafted.0, &self.problem) && drafted.1 == *notes;
        if !self.file.has_unsaved_work() {
            self.effects.extend(self.drafted.take().map(|_| Effect::KeepDraft(None)));
        } else if !self.drafted.as_ref().is_some_and(is_current) {
            self.drafted = Some(Drafted(Arc::clone(&self.problem), notes.clone()));
            self.effects.push(Effect::KeepDraft(Some(Box::new(Draft {
                path: self.file.path().cloned(),
                name: self.file.name(),
                session: self.session(),
                saved_document: self.file.disk_text.clone(),
                saved_notes: self.file.saved_notes.clone(),
            }))));
        }
    }

    /// Asks about the open file's own draft, or about any if no file was named. Another gets a mention.
    pub(super) fn offer(&mut self, orphans: Vec<Orphan>) {
        let is_wanted = |orphan: &&Orphan| self.file.is_sample() || orphan.is_own;
        if let Some(orphan) = orphans.iter().find(is_wanted) {
            self.overlay = Some(Overlay::Confirm(Confirm::Recover(Box::new(orphan.clone()))));
        } else if let (Some(orphan), None) = (orphans.first(), &self.notice) {
            self.warn(format!(
                "Unsaved work on {} is kept. Start viewsmith without a file to get it back.",
                orphan.draft.name
            ));
        }
    }

    /// The saved text stays one undo away.
    pub(super) fn recover(&mut self, orphan: Box<Orphan>) {
        let Draft { path, name, mut session, saved_document, saved_notes } = orphan.draft.clone();
        // The path as it was given is shorter than the draft's.
        let path = self.file.path().filter(|_| orphan.is_own).cloned().or(path);
        let (document, place) =
            (std::mem::replace(&mut session.document, saved_document), session.place.clone());
        self.load(Opened { path, session, sample: None });
        (self.file.suggestion, self.file.saved_notes) = (Some(PathBuf::from(name)), saved_notes);
        self.replace_document(Document::parse(&document));
        self.go_to(place);
        self.keep_draft();
        self.effects.push(Effect::DiscardOrphan(orphan));
        self.say("Restored. It is not saved yet, and ctrl-z goes back to the saved text.");
    }
}
