//! Follows a file from save to save.

use std::path::Path;
use std::sync::mpsc;

use super::refuse;
use crate::files::Watch;

/// Calls `visit` with the text now, and with each new text, until it returns `false`.
pub(super) fn each_version(
    path: &Path,
    read: impl Fn() -> anyhow::Result<String>,
    mut visit: impl FnMut(&str) -> anyhow::Result<bool>,
) -> anyhow::Result<()> {
    let (sender, saves) = mpsc::channel();
    let _watch = Watch::new(path, move || _ = sender.send(()))?;
    let mut text = read()?;
    while visit(&text)? {
        text = loop {
            saves.recv()?;
            match read() {
                Ok(new) if new == text => {}
                Ok(new) => break new,
                Err(error) => _ = refuse(&error),
            }
        };
    }
    Ok(())
}
