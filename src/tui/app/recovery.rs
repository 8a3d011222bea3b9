//! Keeps a draft of unsaved work, and offers the drafts that other runs have left behind.

use std::path::PathBuf;
use std::sync::Arc;

use super::confirm::Confirm;
use super::file::Opened;
use super::open_file::Departure;
use super::{App, Effect};
use crate::engine::Problem;
use crate::files::{Draft, Orphan, Session};
use crate::tui::theme::Ink;

#[derive(Default)]
pub(super) struct Recovery {
    /// The document and the prose that the draft on the disk has.
    drafted: Option<(Arc<Problem>, Session)>,
    /// It can be had back for as long as the program runs.
    discarded: Option<Box<Orphan>>,
}

impl App {
    pub(super) fn keep_draft(&mut self) {
        let (file, drafted) = (&self.file, &mut self.recovery.drafted);
        let is_current = |(problem, prose): &_| {
            Arc::ptr_eq(problem, &self.problem) && file.session.has_prose_of(prose)
        };
        if !file.has_unsaved_work() {
            self.effects.extend(drafted.take().map(|_| Effect::KeepDraft(None)));
        } else if !drafted.as_ref().is_some_and(is_current) {
            *drafted = Some((Arc::clone(&self.problem), file.session.clone()));
            self.effects.push(Effect::KeepDraft(Some(Box::new(Draft {
                path: file.path.clone(),
                name: file.name(),
                session: self.session(),
                baseline: file.baseline.session.clone(),
            }))));
        }
    }

    /// Asks about the open file's own draft, or about any if no file was named. Another gets a
    /// mention.
    pub(super) fn offer(&mut self, orphans: Vec<Orphan>) {
        let is_wanted = |Orphan { draft, is_own, .. }: &&Orphan| {
            let is_of_same_import =
                draft.path.is_none() && self.file.path.is_none() && draft.name == self.file.name();
            *is_own || is_of_same_import || self.file.sample.is_some()
        };
        if let Some(orphan) = orphans.iter().find(is_wanted) {
            self.confirm(Confirm::Recover {
                orphan: Box::new(orphan.clone()),
                others: orphans.len() - 1,
            });
        } else if let (Some(orphan), None | Some((Ink::Good, _))) = (orphans.first(), &self.notice)
        {
            self.warn(format!(
                "Unsaved work on {} is kept. Start viewsmith without a file to get it back.",
                orphan.draft.name
            ));
        }
    }

    /// The saved text stays one undo away.
    pub(super) fn recover(&mut self, orphan: Box<Orphan>) {
        let Draft { path, name, session, baseline } = orphan.draft.clone();
        // The path as it was given is shorter than the draft's.
        let path = self.file.path.clone().filter(|_| orphan.is_own).or(path);
        self.load(Opened { path: path.clone(), session: baseline, sample: None });
        self.file.suggestion = Some(PathBuf::from(name));
        self.replace_session(session.clone());
        self.go_to(session.place);
        self.keep_draft();
        self.effects
            .extend([Effect::DiscardOrphan(orphan)].into_iter().chain(path.map(Effect::Reread)));
        self.say("Restored. It is not saved yet, and ctrl-z goes back to the saved text.");
    }

    pub(super) fn discard(&mut self, orphan: Box<Orphan>) {
        self.effects.push(Effect::DiscardOrphan(orphan.clone()));
        // By the time that it is wanted, another file may be open.
        self.recovery.discarded = Some(Box::new(Orphan { is_own: false, ..*orphan }));
        self.warn("Discarded. Until you quit, the palette can still restore it.");
    }

    pub(super) fn recover_discarded(&mut self) {
        match self.recovery.discarded.clone() {
            Some(orphan) => self.leave(Departure::Draft(orphan)),
            None => self.warn("No unsaved work has been discarded."),
        }
    }
}
