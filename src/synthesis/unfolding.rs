//! One word of a source, or one word for each of its atoms, and what each symbol there unfolds to.

use super::Example;
use crate::conjunctive::lay_out;
use crate::syntax::{Path, Rule, Symbol, Word};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Unfolding {
    /// Each symbol beside the word that it unfolds to.
    pub parts: Vec<(Symbol, Word)>,
    /// For a source of rules: one of them, with how many of the parts each atom has.
    pub shape: Option<Rule<usize>>,
}

impl Unfolding {
    pub(crate) fn of_parts(parts: Vec<(Symbol, Word)>) -> Self {
        Self { parts, shape: None }
    }

    pub(crate) fn of_atoms(atoms: &Rule<Vec<(Symbol, Word)>>) -> Self {
        let parts = atoms.body.iter().flat_map(|atom| atom.relation.iter().cloned());
        Self { parts: parts.collect(), shape: Some(atoms.map_relations(Vec::len)) }
    }

    /// The same source word, in which each symbol unfolds to what `word` gives, if that gives
    /// anything.
    pub(crate) fn with_words(&self, word: impl Fn(&Symbol) -> Option<Word>) -> Self {
        let part = |(symbol, old): &(Symbol, Word)| {
            (symbol.clone(), word(symbol).unwrap_or_else(|| old.clone()))
        };
        Self { parts: self.parts.iter().map(part).collect(), shape: self.shape.clone() }
    }

    /// For rules, the atoms' words one after the other; so is [`Self::target_word`].
    pub(crate) fn source_word(&self) -> Word {
        self.parts.iter().map(|(symbol, _)| symbol.clone()).collect()
    }

    pub(crate) fn target_word(&self) -> Word {
        self.parts.iter().flat_map(|(_, word)| word.iter().cloned()).collect()
    }

    fn atoms(&self) -> Option<Rule<Self>> {
        let mut parts = self.parts.iter().cloned();
        Some(
            self.shape
                .as_ref()?
                .map_relations(|count| Self::of_parts(parts.by_ref().take(*count).collect())),
        )
    }

    /// For rules, the word that each atom unfolds to.
    pub(crate) fn expansion(&self) -> Option<Rule<Word>> {
        Some(self.atoms()?.map_relations(Self::target_word))
    }

    /// What it unfolds to, as a database.
    pub(crate) fn example(&self) -> Example {
        self.expansion()
            .as_ref()
            .and_then(lay_out)
            .map_or_else(|| Example::Word(self.target_word()), Example::Database)
    }

    /// `a b`, or `[a b](x, y), c(y, z)`.
    pub(crate) fn source_text(&self) -> String {
        self.text(Self::source_word)
    }

    pub(crate) fn target_text(&self) -> String {
        self.text(Self::target_word)
    }

    fn text(&self, word: fn(&Self) -> Word) -> String {
        let spell =
            |atoms: Rule<Self>| atoms.map_relations(|own| Path::word(&word(own))).spell_body();
        self.atoms().map_or_else(|| word(self).to_string(), spell)
    }

    /// ``source word `a b` ``, or ``source graph `a(x, y), b(x, y)` ``.
    pub(crate) fn named(&self) -> String {
        format!(
            "source {} `{}`",
            if self.shape.is_some() { "graph" } else { "word" },
            self.source_text()
        )
    }
}
