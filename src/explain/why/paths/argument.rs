//! An argument that no views exist, as data.
//!
//! Suppose that views captured the mappings. Then so would one word from each view that has any, so
//! the reasons may speak of *the* word of a symbol. Each narrows what those words can be, until
//! nothing is left.

use itertools::Itertools;

use crate::automata::{Folding, Nfa, Sense, State};
use crate::explain::why::Sentence;
use crate::syntax::{Path, Symbol, Word};
use crate::synthesis::{MappingId, Unfolding};

#[derive(Clone, Debug)]
pub(crate) enum Reason {
    /// The target has no word, and the source must have one.
    EmptyTarget(MappingId),
    /// The target rejects a source word that no view to be found has a part in.
    Fixed(MappingId, Rejection),
    /// Every source word has a symbol whose view is empty; these are the ones.
    NoWord(MappingId, Vec<Symbol>),
    /// Every rule of the source has an empty view, or only the empty word between two constants.
    NoGraph(MappingId),
    /// Every source word that is left has this symbol, so its view is not empty.
    Needed(MappingId, Symbol),
    Allows(Allowance),
    /// The source word is rejected whichever of its remaining words the symbol has.
    /// `is_narrowed` tells whether earlier reasons have limited any of its symbols.
    Fails {
        word: SourceWord,
        symbol: Symbol,
        cases: Vec<Failure>,
        is_needed: bool,
        is_narrowed: bool,
    },
    /// The source word cannot be accepted. So this symbol's view is empty, or else no views exist.
    Counts {
        word: SourceWord,
        tally: Tally,
        emptied: Option<Symbol>,
    },
    /// Each case fails. A case without a language is the empty view.
    Split(Symbol, Vec<(Option<Language>, Vec<Reason>)>),
    /// The classes are too many to argue with. Whatever the views, one of these source words is
    /// rejected.
    Unmet(Vec<(MappingId, Word)>),
    /// The cases were too many to write out.
    Unfinished,
}

/// The source word is accepted only if the symbol's word is `allowed`.
#[derive(Clone, Debug)]
pub(crate) struct Allowance {
    pub word: SourceWord,
    pub symbol: Symbol,
    pub allowed: Language,
    /// What the symbol's word could be before, and can be now.
    pub before: Language,
    pub left: Option<Language>,
    pub is_needed: bool,
}

/// A word of a mapping's source, or a word for each atom of one of its rules. Pinned symbols stand
/// with one of their words; all others with themselves.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SourceWord {
    pub mapping: MappingId,
    pub pinned: Unfolding,
}

/// A set of words that is not empty.
#[derive(Clone, Debug)]
pub(crate) struct Language {
    pub path: Path,
    /// Its two shortest words, or its only one.
    pub words: Vec<Word>,
}

/// An unfolded source word that the target rejects. A graph is rejected as a whole, at no place.
#[derive(Clone, Debug)]
pub(crate) struct Rejection {
    pub unfolding: Unfolding,
    /// The first letter that the target cannot read; `None` if it reads all, and wants more.
    pub stuck_at: Option<usize>,
    /// The symbols that the target could read there.
    pub wanted: Vec<Symbol>,
}

impl Rejection {
    pub(super) fn new(unfolding: Unfolding, target: &Nfa) -> Self {
        if unfolding.shape.is_some() {
            return Self { unfolding, stuck_at: None, wanted: Vec::new() };
        }
        let folding = Folding::new(target, Sense::Query);
        let (mut states, mut stuck_at) = (vec![State::START], None);
        for (index, symbol) in unfolding.target_word().iter().enumerate() {
            let next = folding.step(&states, target.letter(symbol));
            if next.is_empty() {
                stuck_at = Some(index);
                break;
            }
            states = next;
        }
        let letters = folding
            .states(&states)
            .iter()
            .flat_map(|&state| target.moves(state))
            .map(|step| step.0)
            .sorted()
            .dedup();
        Self {
            unfolding,
            stuck_at,
            wanted: letters.map(|letter| target.symbol(letter).clone()).collect(),
        }
    }
}

/// Words of one symbol that fail at the same place, and an example with one of them.
#[derive(Clone, Debug)]
pub(crate) struct Failure {
    pub words: Language,
    pub example: Rejection,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Tally {
    /// The source word unfolds to at least this many letters, and the target's words have fewer.
    TooLong { least: usize, longest: usize, is_proper: bool },
    /// The number of letters (or of this letter) is `residue` modulo `modulus`, and in no target
    /// word is it.
    Residue { letter: Option<Symbol>, modulus: usize, residue: usize },
}

impl Reason {
    /// About how many lines it takes.
    pub(in crate::explain::why) fn size(&self) -> usize {
        1 + match self {
            Self::Fails { cases, .. } if cases.len() > 1 => cases.len(),
            Self::Split(_, cases) => cases
                .iter()
                .map(|(_, reasons)| 1 + reasons.iter().map(Self::size).sum::<usize>())
                .sum(),
            _ => 0,
        }
    }

    /// The source words that it and its cases rest on.
    pub(crate) fn source_words(&self) -> Vec<(MappingId, Word)> {
        match self {
            Self::Fixed(mapping, rejection) => vec![(*mapping, rejection.unfolding.source_word())],
            Self::Allows(Allowance { word, .. })
            | Self::Fails { word, .. }
            | Self::Counts { word, .. } => {
                vec![(word.mapping, word.pinned.source_word())]
            }
            Self::Split(_, cases) => {
                cases.iter().flat_map(|(_, reasons)| reasons).flat_map(Self::source_words).collect()
            }
            Self::Unmet(words) => words.clone(),
            _ => Vec::new(),
        }
    }
}

impl Sentence {
    pub(super) fn citing(mut self, word: &SourceWord, symbol: Option<&Symbol>) -> Self {
        self.witness.source_word = word.pinned.shape.is_none().then(|| word.pinned.source_word());
        self.about(word.mapping, symbol)
    }

    pub(super) fn showing(mut self, mapping: MappingId, unfolding: &Unfolding) -> Self {
        self.witness.source_word = unfolding.shape.is_none().then(|| unfolding.source_word());
        self.witness.example = Some(unfolding.example());
        self.witness.mapping = Some(mapping);
        self
    }

    pub(super) fn with_words(mut self, words: Option<&Language>) -> Self {
        self.witness.words = words.map(|language| language.path.clone());
        self
    }
}
