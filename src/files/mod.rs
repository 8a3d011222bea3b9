//! Mapping files, sessions and drafts on disk.

mod drafts;
mod encoding;
mod incoming;
mod replace;
mod ron_text;
mod samples;
mod session;
mod watch;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow, bail};
use etcetera::BaseStrategy;

pub(crate) use self::drafts::{Draft, Drafts, Orphan};
pub(crate) use self::encoding::Encoding;
pub(crate) use self::incoming::Incoming;
use self::replace::replace;
pub(crate) use self::ron_text::from_ron;
pub(crate) use self::samples::{SAMPLES, Sample};
pub(crate) use self::session::{Pane, Place, Prose, Session, Tab};
pub(crate) use self::watch::Watch;
use crate::interchange::{Background, Import, ImportLanguage, ImportOptions};
use crate::support::thousands;
use crate::syntax::typography::{line_end, with_plain_line_ends};

const LARGEST: u64 = 16 << 20;
/// A short statement takes far more memory than text.
const MOST_LINES: usize = 500_000;

/// `~/.config/viewsmith`, or its like.
pub(crate) fn config_folder() -> Option<PathBuf> {
    Some(etcetera::choose_base_strategy().ok()?.config_dir().join("viewsmith"))
}

/// The one name of a file, whatever links and folder it was reached by. It need not exist.
pub(crate) fn resolved(path: &Path) -> PathBuf {
    /// Links may form a circle.
    const MOST_LINKS: usize = 32;
    path.canonicalize().unwrap_or_else(|_| {
        let follow = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
        let links = std::iter::successors(std::path::absolute(path).ok(), follow);
        links.take(MOST_LINKS).last().unwrap_or_else(|| path.to_owned())
    })
}

/// A session is a `.ron` file; any other is a mapping file.
pub(crate) fn is_session(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron"))
}

/// The other language that the file's name stands for.
pub(crate) fn language(path: &Path) -> Option<ImportLanguage> {
    let name = path.file_name()?.to_string_lossy().to_lowercase();
    let endings = [
        (".sql", ImportLanguage::Sql),
        (".psql", ImportLanguage::Sql),
        (".pgsql", ImportLanguage::Sql),
        (".ddl", ImportLanguage::Sql),
        (".rq", ImportLanguage::Sparql),
        (".sparql", ImportLanguage::Sparql),
        (".tgd", ImportLanguage::Tgd),
        (".tgds", ImportLanguage::Tgd),
        ("tgds.txt", ImportLanguage::Tgd),
        ("egds.txt", ImportLanguage::Tgd),
        (".s-schema.txt", ImportLanguage::Tgd),
        (".t-schema.txt", ImportLanguage::Tgd),
    ];
    endings.into_iter().find(|(ending, _)| name.ends_with(ending)).map(|(_, language)| language)
}

/// Reads a session, or a mapping file as a session with nothing but its document.
pub(crate) fn open(path: &Path) -> anyhow::Result<(Session, Encoding)> {
    let (text, encoding) = read(path)?;
    // An empty file is a new one, of either kind.
    let session = if is_session(path) && !text.is_empty() {
        Session::from_ron(&text)
    } else {
        Ok(Session::of(text))
    };
    Ok((session.with_context(|| format!("cannot read {}", path.display()))?, encoding))
}

/// The file in our syntax, if its name says that it is in another.
pub(crate) fn import(
    path: &Path,
    options: &ImportOptions,
) -> anyhow::Result<Option<(Import, Encoding)>> {
    let Some(language) = language(path) else { return Ok(None) };
    let source = Incoming::open(path).and_then(|incoming| incoming.source(language, "", None));
    let (source, encoding) = source.with_context(|| format!("cannot read {}", path.display()))?;
    let imported = source.import(language, &Background::default(), options);
    let imported = imported.map_err(|error| {
        anyhow!("cannot import {}: {}", path.display(), error.diagnostics().summary())
    })?;
    Ok(Some((imported, encoding)))
}

pub(crate) fn read(path: &Path) -> anyhow::Result<(String, Encoding)> {
    File::open(path)
        .map_err(Into::into)
        .and_then(decode)
        .with_context(|| format!("cannot read {}", path.display()))
}

pub(crate) fn decode(source: impl Read) -> anyhow::Result<(String, Encoding)> {
    let mut bytes = Vec::new();
    source.take(LARGEST + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > LARGEST {
        bail!("it is larger than {} MiB; split it into several files", LARGEST >> 20);
    }
    let (text, encoding) = encoding::decode(&bytes)?;
    if ['\n', '\r'].into_iter().any(|end| text.matches(end).count() > MOST_LINES) {
        bail!("it has more than {} lines; split it into several files", thousands(MOST_LINES));
    }
    Ok((text, encoding))
}

/// Writes the whole session to a `.ron` file, and only its document to any other. A file that
/// exists keeps its encoding and its line ends.
pub(crate) fn save(path: &Path, session: &Session) -> anyhow::Result<()> {
    let (old, encoding) = path.is_file().then(|| read(path).ok()).flatten().unwrap_or_default();
    let text = match (is_session(path), line_end(&old)) {
        (false, _) => session.document.clone(),
        (true, "\n") => session.to_ron()?,
        (true, end) => with_plain_line_ends(&session.to_ron()?).replace('\n', end),
    };
    // A document has its own byte-order mark.
    let lacks_mark = is_session(path) && old.starts_with('\u{feff}');
    let text = if lacks_mark { format!("\u{feff}{text}") } else { text };
    let bytes = encoding.encode_safely(&text);
    decode(&bytes[..]).map_err(|error| anyhow!("it could not be opened again, since {error}"))?;
    write(path, &bytes)
}

pub(crate) fn write(path: &Path, bytes: &[u8]) -> anyhow::Result<()> {
    replace(path, bytes).with_context(|| format!("cannot save {}", path.display()))
}

#[cfg(test)]
mod tests {
    use std::fs;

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
            assert_eq!(&open(&path).unwrap().0, expected);
        }
    }

    #[test]
    fn saving_keeps_a_files_encoding_and_line_ends() {
        let folder = tempfile::tempdir().unwrap();
        let session = Session { notes: "é\nè".to_owned(), ..Session::of("a ~> b\n".to_owned()) };
        let windows = format!("\u{feff}{}", session.to_ron().unwrap().replace('\n', "\r\n"));
        for (name, bytes) in [
            ("a.ron", Encoding::Utf16Little.encode_safely(&windows)),
            ("b.ron", session.to_ron().unwrap().replace('\n', "\r").into()),
            ("c.map", b"caf\xe9 ~> b\r\n".into()),
        ] {
            let path = folder.path().join(name);
            fs::write(&path, &bytes).unwrap();
            let (found, _) = open(&path).unwrap();
            assert!(found == session || found.document == "café ~> b\r\n", "{found:?}");
            save(&path, &found).unwrap();
            assert_eq!(fs::read(&path).unwrap(), bytes, "{name}");
        }
    }

    #[test]
    fn a_curly_quote_in_a_session_is_named() {
        let error = Session::from_ron("(version: 1,\n document: “a ~> b”)").unwrap_err();
        assert!(error.to_string().contains("curly quote"), "{error}");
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
        fs::remove_file(&file).unwrap();
        save(&link, &Session::of("again".to_owned())).unwrap();
        assert_eq!(fs::read_to_string(&file).unwrap(), "again");
        assert!(save(&link, &Session::of("a\0b".to_owned())).is_err());
    }
}
