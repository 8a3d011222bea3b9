//! Does what the app asks of the disk, and tells it what came of that.

use std::fs;
use std::path::{Path, PathBuf};

use super::app::{Disk, Opened, Overwrite};
use crate::files::{self, Encoding, Session};
use crate::interchange::ImportOptions;

/// A file that does not exist yet opens empty.
pub(super) fn open(path: PathBuf, options: &ImportOptions) -> anyhow::Result<Vec<Disk>> {
    let name = path.display().to_string();
    let (opened, encoding) = match files::import(&path, options)? {
        Some((imported, encoding)) => (Disk::Imported(path, Box::new(imported)), encoding),
        None => {
            let (session, encoding) =
                read(&path)?.unwrap_or((Session::of(String::new()), Encoding::Utf8));
            (Disk::Opened(Box::new(Opened { path: Some(path), session, sample: None })), encoding)
        }
    };
    Ok([opened].into_iter().chain(encoding.warning(&name).map(Disk::Doubtful)).collect())
}

/// The open file, after some program has written it.
pub(super) fn reread(path: &Path) -> Disk {
    read(path).map_or_else(Disk::Failed, |found| Disk::Reread(found.map(|(own, _)| Box::new(own))))
}

fn read(path: &Path) -> anyhow::Result<Option<(Session, Encoding)>> {
    let is_missing = path.try_exists().is_ok_and(|exists| !exists);
    (!is_missing).then(|| files::open(path)).transpose()
}

pub(super) fn export(path: PathBuf, text: String, overwrite: &Overwrite) -> Disk {
    if *overwrite != Overwrite::Yes && path.exists() {
        return Disk::ExportExists(path, text);
    }
    files::write(&path, text.as_bytes()).map_or_else(Disk::Failed, |()| Disk::Exported(path))
}

/// The files in the working folder that can be opened.
pub(super) fn files_here() -> Vec<PathBuf> {
    let names = fs::read_dir(".")
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| PathBuf::from(entry.file_name()));
    let mut names: Vec<_> = names
        .filter(|name| {
            files::is_session(name)
                || files::language(name).is_some()
                || name.extension().is_some_and(|extension| extension == "map")
        })
        .collect();
    names.sort();
    names
}

pub(super) fn save(path: PathBuf, session: &Session, overwrite: &Overwrite) -> Disk {
    match overwrite {
        Overwrite::Ask if path.exists() => Disk::SaveExists(path),
        Overwrite::IfUnchanged(old)
            if path.exists()
                && !files::open(&path).is_ok_and(|(now, _)| old.is_stored_as(&now, &path)) =>
        {
            Disk::Changed(path)
        }
        _ => match files::save(&path, session) {
            Ok(()) => Disk::Saved(path),
            Err(error) => Disk::NotSaved(path, error),
        },
    }
}
