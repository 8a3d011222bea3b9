//! Follows a file from save to save.

use std::path::Path;
use std::sync::mpsc;
use std::time::Duration;

use anyhow::Context;
use notify::{RecursiveMode, Watcher};

use super::refuse;

/// One save is several events; this long without any means that it is over.
const QUIET: Duration = Duration::from_millis(25);

/// Calls `visit` with the text now, and with each new text, until it returns `false`.
pub(super) fn each_version(
    path: &Path,
    read: impl Fn() -> anyhow::Result<String>,
    mut visit: impl FnMut(&str) -> anyhow::Result<bool>,
) -> anyhow::Result<()> {
    let cannot_watch = || format!("cannot watch {}", path.display());
    let file = path.canonicalize().with_context(cannot_watch)?;
    let (sender, saves) = mpsc::channel();
    let watched = file.clone();
    let mut watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
        let is_ours = |event: &notify::Event| {
            event.paths.iter().any(|path| path.file_name() == watched.file_name())
        };
        if event.is_ok_and(|event| !event.kind.is_access() && is_ours(&event)) {
            _ = sender.send(());
        }
    })?;
    // Editors save by renaming, after which a watch on the file itself would see nothing more.
    watcher
        .watch(file.parent().unwrap_or(&file), RecursiveMode::NonRecursive)
        .with_context(cannot_watch)?;

    let mut text = read()?;
    while visit(&text)? {
        text = loop {
            saves.recv()?;
            while saves.recv_timeout(QUIET).is_ok() {}
            match read() {
                Ok(new) if new == text => {}
                Ok(new) => break new,
                Err(error) => _ = refuse(&error),
            }
        };
    }
    Ok(())
}
