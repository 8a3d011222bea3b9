//! Follows the open file when another program changes it.

use super::App;
use super::overlay::{Confirm, Overlay};
use crate::files::{self, Session};
use crate::syntax::Document;

impl App {
    /// Our own saves come back this way too, and change nothing.
    pub(super) fn reread(&mut self, session: Box<Session>) {
        let (file, own) = (&self.file, &self.file.session);
        let is_session = file.path().is_some_and(|path| files::is_session(path));
        let has_same_texts = (&session.notes, &session.title, &session.answer)
            == (&file.saved_notes, &own.title, &own.answer);
        let is_known = session.document == file.disk_text && (has_same_texts || !is_session);
        if is_known && self.file.saved_text.is_empty() {
            // It was removed, and has come back.
            self.file.saved_text.clone_from(&session.document);
            self.file.is_dirty = self.text() != session.document;
        }
        self.file.newer = (!is_known).then_some(session);
    }

    /// It waits for whatever is being typed into a prompt or the notes.
    pub(super) fn follow_file(&mut self) {
        let is_free = matches!(
            self.overlay,
            None | Some(Overlay::Help { .. } | Overlay::Confirm(Confirm::Reload(_)))
        );
        match self.file.newer.take_if(|_| is_free) {
            Some(session) if self.file.has_unsaved_work() => {
                self.overlay = Some(Overlay::Confirm(Confirm::Reload(session)))
            }
            Some(session) => self.reload(*session),
            None => {}
        }
    }

    /// As one step of undo. Notes that were typed here stay, since undo would not bring them back.
    pub(super) fn reload(&mut self, session: Session) {
        let Session { document, title, notes, answer, .. } = session;
        let file = &mut self.file;
        if file.path().is_some_and(|path| files::is_session(path)) {
            if file.session.notes == file.saved_notes {
                file.session.notes.clone_from(&notes);
            }
            (file.session.title, file.session.answer, file.saved_notes) = (title, answer, notes);
        }
        self.replace_document(Document::parse(&document));
        self.mark_saved(document);
        self.say(format!(
            "Reloaded {}, which another program has changed. ctrl-z goes back.",
            self.file.name()
        ));
    }

    pub(super) fn removed(&mut self) {
        if !self.file.disk_text.is_empty() {
            (self.file.saved_text, self.file.is_dirty) = (String::new(), true);
            self.warn(format!("{} has been removed. ctrl-s writes it again.", self.file.name()));
        }
    }
}
