//! A document with its meaning worked out.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::explain::Names;
use crate::support::{Shared, id};
use crate::syntax::{
    Diagnostic, Diagnostics, Directive, Document, Part, Path, Query, Statement, StatementId,
    Symbol, ViewLanguage, Vocabulary,
};
use crate::synthesis::Setting;

id! {
    /// An index into [`Problem::entries`].
    EntryId
}

/// Statements with errors are left out, so that the rest can still be solved.
#[derive(Debug)]
pub(crate) struct Problem {
    pub document: Document,
    pub vocabulary: Arc<Vocabulary>,
    pub setting: Setting,
    pub views: ViewLanguage,
    /// Every mapping of the document, in order.
    pub entries: Vec<Entry>,
    pub pins: BTreeMap<Symbol, Pin>,
    pub remarks: Vec<Remark>,
    pub(super) sources: FxHashSet<Symbol>,
    pub(super) alphabet: OnceLock<Vec<Symbol>>,
}

/// A mapping as the document has it.
#[derive(Debug)]
pub(crate) struct Entry {
    pub statement: StatementId,
    pub name: String,
    pub source: Arc<Query>,
    pub target: Arc<Query>,
    pub standing: Standing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    Active,
    Off,
    /// It has an error.
    Broken,
    /// Nothing has been typed yet.
    Blank,
}

#[derive(Clone, Debug)]
pub(crate) struct Pin {
    pub statement: StatementId,
    pub path: Shared<Path>,
}

/// A diagnostic, whose span counts from the start of this part of this statement.
#[derive(Clone, Debug)]
pub(crate) struct Remark {
    pub statement: StatementId,
    pub part: Part,
    pub diagnostic: Diagnostic,
}

impl Entry {
    /// Its source and target, if it is part of the problem.
    pub(crate) fn paths(&self) -> Option<(&Shared<Path>, &Shared<Path>)> {
        let paths = self.source.path.as_ref().zip(self.target.path.as_ref());
        paths.filter(|_| self.standing == Standing::Active)
    }

    /// Its source's symbols, each as often as it is written.
    pub(crate) fn source_symbols(&self) -> impl Iterator<Item = &Symbol> {
        self.source.mentions.iter().map(|mention| &mention.symbol)
    }
}

impl Problem {
    pub(crate) fn entry(&self, id: EntryId) -> &Entry {
        &self.entries[id.index()]
    }

    pub(crate) fn entry_of(&self, statement: StatementId) -> Option<EntryId> {
        self.entries.iter().position(|entry| entry.statement == statement).map(EntryId::new)
    }

    /// The names of a group whose mappings are these entries.
    pub(crate) fn names(&self, entries: &[EntryId]) -> Names {
        Names::new(entries.iter().map(|&id| (id.index(), self.entry(id).name.clone())).collect())
    }

    pub(crate) fn active(&self) -> impl Iterator<Item = (EntryId, &Entry)> {
        let all =
            self.entries.iter().enumerate().map(|(index, entry)| (EntryId::new(index), entry));
        all.filter(|(_, entry)| entry.standing == Standing::Active)
    }

    pub(crate) fn is_source(&self, symbol: &Symbol) -> bool {
        self.sources.contains(symbol)
    }

    /// Whether the symbol's view is to be synthesised.
    pub(crate) fn is_free(&self, symbol: &Symbol) -> bool {
        self.sources.contains(symbol) && !self.pins.contains_key(symbol)
    }

    /// The symbol that a `view` line is for, even if its path has an error.
    pub(crate) fn pinned_by(&self, statement: &Statement) -> Option<Symbol> {
        let text = statement.part(Part::Source);
        let Directive::Pin { name, .. } =
            Directive::parse(text).ok().filter(|_| !statement.is_mapping())?
        else {
            return None;
        };
        self.vocabulary.symbol(name, text).ok()
    }

    pub(crate) fn source_symbols(&self) -> BTreeSet<&Symbol> {
        self.sources.iter().collect()
    }

    /// The target symbols, sorted.
    pub(crate) fn alphabet(&self) -> &[Symbol] {
        self.alphabet.get_or_init(|| {
            let mentions = self
                .active()
                .flat_map(|(_, entry)| entry.target.mentions.iter().chain(&entry.source.mentions));
            let written = self
                .vocabulary
                .targets
                .iter()
                .flatten()
                .chain(mentions.map(|mention| &mention.symbol));
            let mut symbols: BTreeSet<Symbol> =
                written.filter(|symbol| !self.sources.contains(*symbol)).cloned().collect();
            symbols.extend(self.pins.values().flat_map(|pin| pin.path.symbols()));
            symbols.into_iter().collect()
        })
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.remarks.iter().any(|remark| remark.diagnostic.is_error())
    }

    /// The remarks, placed in the document's text.
    pub(crate) fn diagnostics(&self) -> Option<Diagnostics> {
        (!self.remarks.is_empty()).then(|| self.place(&self.remarks))
    }

    pub(crate) fn place(&self, remarks: &[Remark]) -> Diagnostics {
        let places: FxHashMap<_, _> =
            self.document.offsets().map(|place| (place.0.id, place)).collect();
        let placed = remarks.iter().map(|remark| {
            let (statement, offset) = places[&remark.statement];
            remark.diagnostic.clone().shifted(offset + statement.range(remark.part).start)
        });
        let mut placed: Vec<_> = placed.collect();
        placed.sort_by_key(|diagnostic| (diagnostic.severity, diagnostic.span.start));
        Diagnostics::new(&self.document.to_string(), placed)
    }
}
