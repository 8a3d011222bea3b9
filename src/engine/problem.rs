//! A document with its meaning worked out.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Remark;
use crate::explain::Names;
use crate::support::{Shared, id};
use crate::syntax::{
    BLANK, Diagnostics, Directive, Document, ParsedQuery, Part, Query, Schema, Statement,
    StatementId, Symbol, Vocabulary, variable_name,
};
use crate::synthesis::{Mapping, Setting, Style, Tables, Views};

id! {
    /// An index into [`Problem::entries`].
    EntryId
}

/// Statements with errors are left out, so that the rest can still be solved.
#[derive(Debug)]
pub(crate) struct Problem {
    pub document: Document,
    pub vocabulary: Arc<Vocabulary>,
    /// The declared tables of both sides, with their keys.
    pub schema: Arc<Schema>,
    pub setting: Setting,
    /// Every mapping of the document, in order.
    pub entries: Vec<Entry>,
    pub pins: BTreeMap<Symbol, Pin>,
    pub remarks: Vec<Remark>,
    /// For each relation of a rule, its number of columns.
    pub arities: FxHashMap<Symbol, usize>,
    pub(super) sources: FxHashSet<Symbol>,
    pub(super) alphabet: OnceLock<Shared<Vec<Symbol>>>,
    pub(super) letters: OnceLock<Vec<Symbol>>,
}

/// A mapping as the document has it.
#[derive(Debug)]
pub(crate) struct Entry {
    pub statement: StatementId,
    pub name: String,
    pub source: Arc<ParsedQuery>,
    pub target: Arc<ParsedQuery>,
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
    pub query: Query,
}

impl Entry {
    /// Its source and target, if it is part of the problem.
    pub(crate) fn queries(&self) -> Option<(&Query, &Query)> {
        let queries = self.source.query.as_ref().zip(self.target.query.as_ref());
        queries.filter(|_| self.standing == Standing::Active)
    }

    pub(crate) fn mapping(&self) -> Option<Mapping> {
        self.queries()
            .map(|(source, target)| Mapping { source: source.clone(), target: target.clone() })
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

    /// The tables that these mappings and views can depend on.
    pub(crate) fn tables_of(&self, entries: &[EntryId], views: &Views) -> Tables {
        if self.schema.is_empty() {
            return Tables::default();
        }
        let sides = entries.iter().flat_map(|&id| [&self.entry(id).source, &self.entry(id).target]);
        let in_views = views.values().flat_map(Query::symbols).collect::<Vec<_>>();
        let names = sides.flat_map(|side| &side.mentions).map(|mention| &mention.symbol);
        // A path view may cross any edge.
        let edges = if self.is_relational() { &[][..] } else { &self.alphabet()[..] };
        Tables::of(names.chain(&in_views).chain(edges), &self.schema, |name| self.is_source(name))
    }

    /// That of the commands, unless they are told otherwise.
    pub(crate) fn default_style(&self) -> Style {
        if self.schema.is_empty() { Style::Maximal } else { Style::Plain }
    }

    /// Whether the symbol's view is to be synthesised.
    pub(crate) fn is_free(&self, symbol: &Symbol) -> bool {
        self.sources.contains(symbol) && !self.pins.contains_key(symbol)
    }

    /// The symbol that a `view` line is for, even if its query has an error.
    pub(crate) fn pinned_by(&self, statement: &Statement) -> Option<Symbol> {
        let text = statement.part(Part::Source);
        let Directive::Pin { name, .. } =
            Directive::parse(text).ok().filter(|_| !statement.is_mapping())?
        else {
            return None;
        };
        self.vocabulary.symbol(name, text).ok()
    }

    /// What a view for the symbol begins with: `a =`, or `a(x1, x2) :-`.
    pub(crate) fn start_of_pin(&self, symbol: &Symbol) -> String {
        let Some(&arity) = self.arities.get(symbol) else { return format!("{symbol} =") };
        let declared = |column: usize| {
            let name = variable_name(self.schema.table(symbol)?.columns[column].name.as_str());
            (name != BLANK).then(|| name.to_string())
        };
        let name = |column| declared(column).unwrap_or_else(|| format!("x{}", column + 1));
        format!("{symbol}({}) :-", itertools::join((0..arity).map(name), ", "))
    }

    pub(crate) fn source_symbols(&self) -> BTreeSet<&Symbol> {
        self.sources.iter().collect()
    }

    /// What a path view can be made of: the target symbols, and under `2rpq` their inverses.
    /// Sorted.
    pub(crate) fn letters(&self) -> &[Symbol] {
        self.letters.get_or_init(|| self.setting.language.letters(self.alphabet()))
    }

    /// The target symbols, sorted.
    pub(crate) fn alphabet(&self) -> &Shared<Vec<Symbol>> {
        self.alphabet.get_or_init(|| {
            let mentions = self
                .active()
                .flat_map(|(_, entry)| entry.target.mentions.iter().chain(&entry.source.mentions));
            let tables = self.schema.tables();
            let tables = tables.filter(|table| self.is_relational() || table.columns.len() == 2);
            let written = self
                .vocabulary
                .targets
                .iter()
                .flatten()
                .chain(mentions.map(|mention| &mention.symbol))
                .chain(tables.map(|table| &table.name));
            let mut symbols: BTreeSet<Symbol> =
                written.filter(|symbol| !self.sources.contains(*symbol)).cloned().collect();
            symbols.extend(self.pins.values().flat_map(|pin| pin.query.symbols()));
            Shared::new(symbols.into_iter().collect())
        })
    }

    pub(crate) fn is_relational(&self) -> bool {
        self.setting.language.is_relational()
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
            let start = |(id, part)| {
                let (statement, offset): (&Statement, _) = places[&id];
                offset + statement.range(part).start
            };
            remark
                .diagnostic
                .clone()
                .shifted_apart(start((remark.statement, remark.part)), start(remark.beside))
        });
        let mut placed: Vec<_> = placed.collect();
        placed.sort_by_key(|diagnostic| (diagnostic.severity, diagnostic.span.start));
        Diagnostics::new(&self.document.to_string(), placed)
    }
}
