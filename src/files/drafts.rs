//! Copies of unsaved work, which outlive a workbench that is killed.
//!
//! Each running workbench has one draft, and holds a lock on a file beside it. A draft whose lock
//! is free has lost its workbench.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use etcetera::BaseStrategy;
use itertools::Itertools;
use serde::{Deserialize, Serialize};
use tempfile::NamedTempFile;

use super::{Session, from_ron};

/// Like a session, it may gain only fields that have a default.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Draft {
    /// The file that it would be saved to, if there is one.
    pub path: Option<PathBuf>,
    pub name: String,
    pub session: Session,
    /// The session as it was last read or saved.
    pub baseline: Session,
}

/// A draft that was left behind.
#[derive(Clone, Debug)]
pub(crate) struct Orphan {
    pub draft: Draft,
    /// It is a draft of the file that was asked about.
    pub is_own: bool,
    pub age: Duration,
    pub file: PathBuf,
}

pub(crate) struct Drafts {
    folder: PathBuf,
    /// This workbench's lock, from its first draft on.
    lock: Option<(File, PathBuf)>,
}

impl Drafts {
    /// Those in `~/.local/state/viewsmith/drafts`, or its like.
    pub(crate) fn of_user() -> Option<Self> {
        let base = etcetera::choose_base_strategy().ok()?;
        let state = base.state_dir().unwrap_or_else(|| base.data_dir());
        Some(Self { folder: state.join("viewsmith").join("drafts"), lock: None })
    }

    /// Newest first. One that cannot be read is left where it is.
    pub(crate) fn orphans(&self, open: Option<&PathBuf>) -> Vec<Orphan> {
        let open = open.map(|path| super::resolved(path));
        let files = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let files = files.map(|entry| entry.path()).filter(|file| super::is_session(file));
        let is_in_use = |file: &Path| {
            File::open(file.with_extension("lock")).is_ok_and(|lock| lock.try_lock().is_err())
        };
        let read = |file: PathBuf| {
            let draft: Draft = from_ron(&fs::read_to_string(&file).ok()?).ok()?;
            let age = file.metadata().ok()?.modified().ok()?.elapsed().unwrap_or_default();
            Some(Orphan { is_own: open.is_some() && draft.path == open, draft, age, file })
        };
        files
            .filter(|file| !is_in_use(file))
            .filter_map(read)
            .sorted_by_key(|orphan| orphan.age)
            .collect()
    }

    /// Replaces this workbench's draft. It does not wait for the disk, which a killed process has
    /// no need of.
    pub(crate) fn keep(&mut self, draft: Draft) -> anyhow::Result<()> {
        let lock = match self.lock.take() {
            Some(lock) => lock,
            None => self.new_lock()?,
        };
        let file = self.lock.insert(lock).1.with_extension("ron");
        // RON cannot hold a path that is not Unicode, so such a draft comes back without one.
        let path =
            draft.path.as_deref().map(super::resolved).filter(|path| path.to_str().is_some());
        let draft = Draft { path, ..draft };
        let new = NamedTempFile::new_in(&self.folder)?;
        new.as_file().write_all(ron::to_string(&draft)?.as_bytes())?;
        new.persist(file)?;
        Ok(())
    }

    fn new_lock(&self) -> io::Result<(File, PathBuf)> {
        fs::create_dir_all(&self.folder)?;
        let lock =
            tempfile::Builder::new().prefix("draft-").suffix(".lock").tempfile_in(&self.folder)?;
        lock.as_file().try_lock()?;
        Ok(lock.keep()?)
    }

    /// For when nothing is unsaved any more.
    pub(crate) fn clear(&mut self) {
        if let Some((_, lock)) = self.lock.take() {
            remove(&lock);
        }
    }
}

impl Orphan {
    pub(crate) fn discard(&self) {
        remove(&self.file);
    }
}

/// A draft that stays is only offered once more.
fn remove(file: &Path) {
    for extension in ["ron", "lock"] {
        _ = fs::remove_file(file.with_extension(extension));
    }
}
