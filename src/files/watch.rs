//! Tells when a file has been saved.

use std::path::Path;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use anyhow::Context;
use notify::{RecommendedWatcher, RecursiveMode, Watcher};

/// One save is several events; this long without any means that it is over.
const QUIET: Duration = Duration::from_millis(25);

/// It watches for as long as it lives.
pub(crate) struct Watch {
    _watcher: RecommendedWatcher,
}

impl Watch {
    /// Calls `changed` from another thread. The file need not exist yet.
    pub(crate) fn new(path: &Path, changed: impl Fn() + Send + 'static) -> anyhow::Result<Self> {
        Self::start(path, changed).with_context(|| format!("cannot watch {}", path.display()))
    }

    fn start(path: &Path, changed: impl Fn() + Send + 'static) -> anyhow::Result<Self> {
        let file = super::resolved(path);
        let (sender, events) = mpsc::channel();
        let watched = file.clone();
        let mut watcher =
            notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
                let is_ours = |event: &notify::Event| {
                    event.paths.iter().any(|path| path.file_name() == watched.file_name())
                };
                if event.is_ok_and(|event| !event.kind.is_access() && is_ours(&event)) {
                    _ = sender.send(());
                }
            })?;
        // Editors save by renaming, after which a watch on the file itself would see nothing more.
        watcher.watch(file.parent().unwrap_or(&file), RecursiveMode::NonRecursive)?;
        thread::spawn(move || {
            while events.recv().is_ok() {
                while events.recv_timeout(QUIET).is_ok() {}
                changed();
            }
        });
        Ok(Self { _watcher: watcher })
    }
}
