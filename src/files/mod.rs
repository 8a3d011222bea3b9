//! Mapping files and sessions on disk.

mod samples;
mod session;

use std::fs::{self, File};
use std::io::{ErrorKind, Read, Write};
use std::path::Path;

use anyhow::{Context, anyhow, bail};

pub(crate) use samples::{SAMPLES, Sample};
pub(crate) use session::{Pane, Place, Session, Tab};

use crate::interchange::{self, Import, Language};

const LARGEST: u64 = 64 << 20;

/// A session is a `.ron` file; any other is a mapping file.
pub(crate) fn is_session(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron"))
}

/// Reads a session, or a mapping file as a session with nothing but its document.
pub(crate) fn open(path: &Path) -> anyhow::Result<Session> {
    let text = read(path)?;
    let session = if is_session(path) { Session::from_ron(&text) } else { Ok(Session::of(text)) };
    session.with_context(|| format!("cannot read {}", path.display()))
}

pub(crate) fn read(path: &Path) -> anyhow::Result<String> {
    File::open(path)
        .map_err(Into::into)
        .and_then(decode)
        .with_context(|| format!("cannot read {}", path.display()))
}

/// The other language that the file's name stands for.
pub(crate) fn language(path: &Path) -> Option<Language> {
    let name = path.file_name()?.to_string_lossy().to_lowercase();
    let endings = [
        (".sql", Language::Sql),
        (".rq", Language::Sparql),
        (".sparql", Language::Sparql),
        (".tgd", Language::Tgd),
        (".tgds", Language::Tgd),
        ("tgds.txt", Language::Tgd),
    ];
    endings.into_iter().find(|(ending, _)| name.ends_with(ending)).map(|(_, language)| language)
}

/// The file in our syntax, if its name says that it is in another.
pub(crate) fn import(path: &Path) -> anyhow::Result<Option<Import>> {
    let Some(language) = language(path) else { return Ok(None) };
    let imported = interchange::import(&read(path)?, language, "");
    imported.map(Some).map_err(|error| {
        anyhow!("cannot import {}: {}", path.display(), error.diagnostics().summary())
    })
}

pub(crate) fn decode(source: impl Read) -> anyhow::Result<String> {
    let mut bytes = Vec::new();
    source.take(LARGEST + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > LARGEST {
        bail!("it is larger than {} MiB", LARGEST >> 20);
    }
    String::from_utf8(bytes).map_err(|error| {
        let before = &error.as_bytes()[..error.utf8_error().valid_up_to()];
        let line = 1 + before.iter().filter(|byte| **byte == b'\n').count();
        anyhow!("line {line} is not UTF-8; save the file with that encoding")
    })
}

/// Writes the whole session to a `.ron` file, and only its document to any other.
pub(crate) fn save(path: &Path, session: &Session) -> anyhow::Result<()> {
    let text = if is_session(path) { session.to_ron()? } else { session.document.clone() };
    write(path, &text)
}

pub(crate) fn write(path: &Path, text: &str) -> anyhow::Result<()> {
    replace(path, text).with_context(|| format!("cannot save {}", path.display()))
}

/// Whatever happens, the file holds either all of its old text or all of the new.
fn replace(path: &Path, text: &str) -> anyhow::Result<()> {
    // Follow a link, or the rename would replace the link itself.
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let old = fs::metadata(&path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file() || old.permissions().readonly()) {
        bail!("it is read-only, or not a plain file");
    }
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let folder = path.parent().context("it names no file")?;
    let mut new = builder.tempfile_in(folder).map_err(|error| match error.kind() {
        ErrorKind::NotFound => anyhow!("there is no folder {}", folder.display()),
        kind => anyhow!("{} takes no new file: {kind}", folder.display()),
    })?;
    if let Some(old) = old {
        new.as_file().set_permissions(old.permissions())?;
    }
    new.write_all(text.as_bytes())?;
    new.as_file().sync_all()?;
    new.persist(&path)?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_session_comes_back_whole_and_a_mapping_file_as_its_document() {
        let folder = tempfile::tempdir().unwrap();
        let place =
            Place { statement: 1, focus: Pane::Target, tab: Tab::Classes, ..Place::default() };
        let session = Session {
            notes: "Say \"hi\"\\\n".to_owned(),
            place,
            ..Session::of("a ~> <b\"#>\r\nc ~> (".to_owned())
        };
        for (name, expected) in
            [("a.ron", &session), ("a.map", &Session::of(session.document.clone()))]
        {
            let path = folder.path().join(name);
            save(&path, &session).unwrap();
            assert_eq!(&open(&path).unwrap(), expected);
        }
    }

    #[test]
    fn a_newer_session_is_refused() {
        let error = Session::from_ron("(version: 2, document: 7, more: [])").unwrap_err();
        assert!(error.to_string().contains("newer viewsmith"), "{error}");
    }

    #[cfg(unix)]
    #[test]
    fn saving_keeps_links_and_permissions() {
        use std::os::unix::fs::{PermissionsExt, symlink};
        let folder = tempfile::tempdir().unwrap();
        let (file, link) = (folder.path().join("file.map"), folder.path().join("link.map"));
        fs::write(&file, "old").unwrap();
        fs::set_permissions(&file, PermissionsExt::from_mode(0o640)).unwrap();
        symlink(&file, &link).unwrap();
        save(&link, &Session::of("new".to_owned())).unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read_to_string(&file).unwrap(), "new");
        assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o640);
    }
}
