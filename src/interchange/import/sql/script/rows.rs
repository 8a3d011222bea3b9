//! Takes the rows out of a dump while it is read, so that they are never all in memory.

use std::fmt;
use std::io::{self, Read};

use super::{Shape, Splitter, detect};
use crate::interchange::Dialect;

const CHUNK: usize = 1 << 20;
/// The splitter looks a few words ahead, so what it finds this near the end of a chunk may change.
const MARGIN: usize = 4 << 10;
const LONGEST_STATEMENT: usize = 256 << 20;
const MOST_KEPT: usize = 64 << 20;

/// A script in which each row has left only its line ends, so that every line keeps its number.
pub(crate) struct WithoutRows {
    pub bytes: Vec<u8>,
    /// How many statements were taken out.
    pub row_statements: usize,
}

#[derive(Debug)]
pub(crate) enum DumpError {
    Io(io::Error),
    LongStatement,
    TooLarge,
    EndsInCopy,
}

/// `source` is in UTF-8, or in another encoding that spells ASCII as it does. The `schema` comes
/// before it, and may tell its dialect.
pub(crate) fn without_rows(
    mut source: impl Read,
    schema: &str,
    dialect: Option<Dialect>,
) -> Result<WithoutRows, DumpError> {
    let mut kept = WithoutRows { bytes: Vec::new(), row_statements: 0 };
    let mut pending = Vec::new();
    let mut is_last = fill(&mut pending, &mut source)?;
    let mut splitter = Splitter::new(dialect.or_else(|| detect(&[schema.as_bytes(), &pending])));
    loop {
        let done = kept.take_statements(&pending, is_last, &mut splitter);
        if kept.bytes.len() > MOST_KEPT {
            return Err(DumpError::TooLarge);
        } else if is_last {
            return if splitter.is_in_copy() { Err(DumpError::EndsInCopy) } else { Ok(kept) };
        }
        pending.drain(..done);
        if pending.len() >= LONGEST_STATEMENT {
            return Err(DumpError::LongStatement);
        }
        is_last = fill(&mut pending, &mut source)?;
    }
}

/// Reads more, and returns whether that was all. A statement that is still not whole is cut again
/// from its start, so the buffer doubles to keep the time linear.
fn fill(pending: &mut Vec<u8>, source: &mut impl Read) -> Result<bool, DumpError> {
    let wanted = pending.len().max(CHUNK);
    let read = source.take(wanted as u64).read_to_end(pending).map_err(DumpError::Io)?;
    Ok(read < wanted)
}

impl WithoutRows {
    /// Takes the statements that are known to be whole, and returns how many bytes they are.
    fn take_statements(&mut self, chunk: &[u8], is_last: bool, splitter: &mut Splitter) -> usize {
        let mut done = 0;
        loop {
            let (mut ahead, mut end) = (splitter.clone(), done);
            let Some(statement) = ahead.next(chunk, &mut end) else { break };
            if !is_last && end + MARGIN > chunk.len() {
                return done;
            }
            let is_rows = matches!(statement.shape, Shape::Rows | Shape::CopiedLines);
            let rows = if is_rows { statement.span.start } else { end };
            self.bytes.extend(&chunk[done..rows]);
            self.blank(&chunk[rows..end]);
            self.row_statements += usize::from(statement.shape == Shape::Rows);
            (*splitter, done) = (ahead, end);
            // The statement before may have had no terminator, and must not run on.
            if statement.shape == Shape::Rows {
                self.bytes.extend(splitter.lexer(chunk, end).terminator);
            }
        }
        if is_last {
            self.bytes.extend(&chunk[done..]);
        }
        done
    }

    fn blank(&mut self, rows: &[u8]) {
        let count = |wanted: u8| rows.iter().filter(|byte| **byte == wanted).count();
        let lines = match count(b'\n') {
            0 => count(b'\r'),
            lines => lines,
        };
        self.bytes.resize(self.bytes.len() + lines, b'\n');
        // In a small script, what follows on the same line keeps its column too.
        if lines == 0 && self.bytes.len() + rows.len() < CHUNK {
            let width = String::from_utf8_lossy(rows).chars().count();
            self.bytes.resize(self.bytes.len() + width.saturating_sub(1), b' ');
        }
    }
}

impl DumpError {
    /// What is wrong, and the way out.
    pub(crate) fn wording(&self) -> (String, &'static str) {
        const SCHEMA_ONLY: &str = "dump the schema without its rows";
        match self {
            Self::Io(error) => (error.to_string(), "see that it can be read"),
            Self::LongStatement => (
                format!("a statement is longer than {} MiB", LONGEST_STATEMENT >> 20),
                "look for a string that is never closed, or dump the schema without its rows",
            ),
            Self::TooLarge => (
                format!("without its rows it is still larger than {} MiB", MOST_KEPT >> 20),
                SCHEMA_ONLY,
            ),
            Self::EndsInCopy => (
                "it ends among the rows of a COPY, so the keys that follow them are missing"
                    .to_owned(),
                "end the rows with a line `\\.`, or make the dump again",
            ),
        }
    }
}

impl fmt::Display for DumpError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self, self.wording()) {
            (Self::Io(error), _) => error.fmt(f),
            (_, (message, help)) => write!(f, "{message}; {help}"),
        }
    }
}

impl std::error::Error for DumpError {}
