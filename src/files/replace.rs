//! Writing a file so that no failure leaves half of it.

use std::fs;
use std::io::{ErrorKind, Write};
#[cfg(unix)]
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use anyhow::{Context, anyhow, bail};

/// Whatever happens, the file holds either all of its old text or all of the new.
pub(super) fn replace(path: &Path, bytes: &[u8]) -> anyhow::Result<()> {
    // Follow a link, or the rename would replace the link itself.
    let path = super::resolved(path);
    let old = fs::metadata(&path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file() || old.permissions().readonly()) {
        bail!("it is read-only, or not a plain file");
    }
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let folder = path.parent().context("it names no file")?;
    let new = builder.tempfile_in(folder).map_err(|error| match error.kind() {
        ErrorKind::NotFound => anyhow!("there is no folder {}", folder.display()),
        kind => anyhow!("{} takes no new file: {kind}", folder.display()),
    })?;
    if let Some(old) = old {
        // Only root may give a file away, and for others the group is all that can be kept.
        #[cfg(unix)]
        for owner in [None, Some(old.uid())] {
            _ = std::os::unix::fs::fchown(new.as_file(), owner, Some(old.gid()));
        }
        new.as_file().set_permissions(old.permissions())?;
    }
    // Through the file itself, so that an error does not name the temporary path.
    new.as_file().write_all(bytes)?;
    new.as_file().sync_all()?;
    new.persist(&path)?;
    Ok(())
}
