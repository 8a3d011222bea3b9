//! A file on its way to being imported. Its start tells its language, and its language how the
//! rest is read: a dump may be far larger than any other file.

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;

use anyhow::bail;

use super::encoding::{self, Encoding};
use crate::interchange::{Dialect, ImportLanguage, Source, without_rows};

/// How much is searched for a first `CREATE TABLE`.
const HEAD: u64 = 1 << 20;

/// How files start that people may take for dumps, what they are, and the way out.
const NOT_SCRIPTS: [(&[u8], &str); 4] = [
    (b"SQLite format 3\0", "a SQLite database; write it out with `sqlite3 FILE .schema`"),
    (b"PGDMP", "an archive of pg_dump; write it out with `pg_restore --schema-only -f - FILE`"),
    (b"\x1f\x8b", "compressed; unpack it first"),
    (b"PK\x03\x04", "a zip archive; unpack it first"),
];

/// Both parts are in UTF-8, or in another encoding that spells ASCII as it does.
pub(crate) struct Incoming {
    head: Vec<u8>,
    rest: Box<dyn Read>,
}

impl Incoming {
    pub(crate) fn open(path: &Path) -> anyhow::Result<Self> {
        Self::new(File::open(path)?)
    }

    pub(crate) fn new(source: impl Read + 'static) -> anyhow::Result<Self> {
        let (mut head, mut rest) = (Vec::new(), encoding::narrowed(source)?);
        rest.by_ref().take(HEAD).read_to_end(&mut head)?;
        if let Some((_, kind)) = NOT_SCRIPTS.iter().find(|(start, _)| head.starts_with(start)) {
            bail!("it is not text but {kind}");
        }
        Ok(Self { head, rest })
    }

    /// The language that it starts like, if any.
    pub(crate) fn language(&self) -> Option<ImportLanguage> {
        ImportLanguage::of(&String::from_utf8_lossy(&self.head))
    }

    /// Whether it has a line that only a mapping file has.
    pub(crate) fn declares_tables(&self) -> bool {
        let head = String::from_utf8_lossy(&self.head).to_lowercase();
        let mut lines = head.trim_start_matches('\u{feff}').split(['\r', '\n']);
        self.language().is_none()
            && lines.any(|line| line.trim_start().starts_with("table ") && line.contains('('))
    }

    pub(crate) fn text(self) -> anyhow::Result<(String, Encoding)> {
        super::decode(Cursor::new(self.head).chain(self.rest))
    }

    /// The `schema` comes before it, and may tell its dialect.
    pub(crate) fn source(
        self,
        language: ImportLanguage,
        schema: &str,
        dialect: Option<Dialect>,
    ) -> anyhow::Result<(Source, Encoding)> {
        if language != ImportLanguage::Sql {
            return self
                .text()
                .map(|(text, encoding)| (Source { text, row_statements: 0 }, encoding));
        }
        // Rows may hold any bytes, so only what is left has to be text.
        let kept = without_rows(Cursor::new(self.head).chain(self.rest), schema, dialect)?;
        let (text, encoding) = encoding::decode(&kept.bytes)?;
        Ok((Source { text, row_statements: kept.row_statements }, encoding))
    }
}
