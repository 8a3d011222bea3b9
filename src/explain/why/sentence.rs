//! Sentences with witnesses, and with detail that may be folded away.

use crate::explain::steps::Table;
use crate::syntax::{Path, Symbol, Word};
use crate::synthesis::{Example, MappingId};

/// Detail is folded away once an argument has shown this many lines.
const MOST_OPEN_LINES: usize = 11;

/// A sentence, the witnesses that it names, and the sentences under it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sentence {
    pub text: String,
    pub witness: Witness,
    /// Rows to draw under the text.
    pub tables: Vec<Table>,
    pub detail: Vec<Sentence>,
    /// The detail is shown without being asked for.
    pub is_open: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Witness {
    pub kind: &'static str,
    pub mapping: Option<MappingId>,
    pub symbol: Option<Symbol>,
    pub source_word: Option<Word>,
    /// A word of a target, or a database with an answer.
    pub example: Option<Example>,
    pub words: Option<Path>,
}

impl Sentence {
    pub(crate) fn plain(kind: &'static str, text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            witness: Witness { kind, ..Witness::default() },
            ..Self::default()
        }
    }

    /// Whether its detail is part of the argument, and not just what goes without saying.
    pub(crate) fn hides_cases(&self) -> bool {
        self.detail.iter().any(|sentence| sentence.witness.kind != "needed")
    }

    pub(super) fn about(mut self, mapping: MappingId, symbol: Option<&Symbol>) -> Self {
        (self.witness.mapping, self.witness.symbol) = (Some(mapping), symbol.cloned());
        self
    }

    pub(super) fn unfinished() -> Self {
        Self::plain(
            "unfinished",
            "From here the cases are too many to write out. The search has tried them all.",
        )
    }

    pub(super) fn over(self, detail: Vec<Self>) -> Self {
        Self { detail, is_open: true, ..self }
    }
}

/// Folds away as much detail as it takes for the argument to be read at a glance.
pub(super) fn shorten(sentences: &mut [Sentence]) {
    let mut lines = MOST_OPEN_LINES - sentences.len().min(MOST_OPEN_LINES / 2);
    fold(sentences, &mut lines);
}

/// Leaves detail open, from the top, for as long as there are `lines` to spend.
fn fold(sentences: &mut [Sentence], lines: &mut usize) {
    for sentence in sentences.iter_mut().filter(|sentence| sentence.is_open) {
        sentence.is_open = sentence.detail.len() <= *lines;
        *lines -= if sentence.is_open { sentence.detail.len() } else { 0 };
        // Detail that is asked for starts with a few lines of its own.
        let mut own_lines = MOST_OPEN_LINES / 2;
        fold(&mut sentence.detail, if sentence.is_open { lines } else { &mut own_lines });
    }
}
