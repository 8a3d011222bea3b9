//! Follows the open file when another program changes it.

use super::App;
use super::confirm::{Confirm, Question};
use super::overlay::Overlay;
use crate::files::Session;

impl App {
    /// `None` if the file is gone. Our own saves come back this way too, and change nothing.
    pub(super) fn reread(&mut self, found: Option<Box<Session>>) {
        // It was about a version that is no longer there.
        self.overlay.take_if(|own| {
            matches!(own, Overlay::Question(Question { confirm: Confirm::Reload(_), .. }))
        });
        let file = &mut self.file;
        let Some(path) = &file.path else { return };
        file.baseline.is_removed = found.is_none() && !file.baseline.session.document.is_empty();
        file.newer = found.filter(|found| !file.baseline.session.is_stored_as(found, path));
        if file.baseline.is_removed {
            self.warn(format!("{} has been removed. ctrl-s writes it again.", self.file.name()));
        }
    }

    /// It waits for whatever is being typed into a prompt or the notes.
    pub(super) fn follow_file(&mut self) {
        let is_free = matches!(self.overlay, None | Some(Overlay::Help { .. }));
        match self.file.newer.take_if(|_| is_free) {
            Some(session) if self.file.has_unsaved_work() => self.confirm(Confirm::Reload(session)),
            Some(session) => self.reload(*session),
            None => {}
        }
    }

    /// As one step of undo.
    pub(super) fn reload(&mut self, found: Session) {
        let over = |own: &Session| match self.file.keeps_prose() {
            true => found.clone(),
            false => Session { document: found.document.clone(), ..own.clone() },
        };
        let (session, baseline) = (over(&self.file.session), over(&self.file.baseline.session));
        self.replace_session(session);
        self.mark_saved(baseline);
        self.say(format!(
            "Reloaded {}, which another program has changed. ctrl-z goes back.",
            self.file.name()
        ));
    }
}
