//! Undo and redo, by snapshots of the whole document.

use std::collections::VecDeque;

use crate::files::{Pane, Session};
use crate::syntax::{Document, StatementId};

#[derive(Clone)]
pub(super) struct Snapshot {
    pub document: Document,
    /// For its title, notes and answer.
    pub session: Session,
    pub selected: StatementId,
    pub focus: Pane,
    pub cursor: usize,
}

/// Edits of one kind in a row are undone together, as the letters of a word are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Run {
    Typing,
    Deleting,
}

#[derive(Default)]
pub(super) struct History {
    past: VecDeque<Snapshot>,
    future: Vec<Snapshot>,
    run: Option<Run>,
}

impl History {
    const DEEPEST: usize = 1000;

    pub(super) fn record(&mut self, before: Snapshot, run: Option<Run>) {
        if run.is_none() || run != self.run {
            if self.past.len() == Self::DEEPEST {
                self.past.pop_front();
            }
            self.past.push_back(before);
        }
        self.run = run;
        self.future.clear();
    }

    pub(super) fn end_run(&mut self) {
        self.run = None;
    }

    pub(super) fn undo(&mut self, now: Snapshot) -> Option<Snapshot> {
        self.end_run();
        self.past.pop_back().inspect(|_| self.future.push(now))
    }

    pub(super) fn redo(&mut self, now: Snapshot) -> Option<Snapshot> {
        self.end_run();
        self.future.pop().inspect(|_| self.past.push_back(now))
    }
}
