//! What a solver is given.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use itertools::Itertools;

use crate::relational::Constraints;
use crate::support::{Shared, connected, id};
use crate::syntax::{Constant, Mode, Query, Schema, Symbol, Table, ViewLanguage};

id! {
    /// An index into [`Group::mappings`].
    MappingId
}

id! {
    /// An index into [`Group::symbols`].
    SymbolId
}

/// A query, as it was read or as some solver has compiled it.
pub(crate) trait Side: Clone {
    fn written_symbols(&self) -> BTreeSet<Symbol>;
}

impl Side for Query {
    fn written_symbols(&self) -> BTreeSet<Symbol> {
        self.symbols()
    }
}

pub(crate) type Views<Q = Query> = BTreeMap<Symbol, Q>;

/// It has no name and no place in a file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Mapping<Q = Query> {
    pub source: Q,
    pub target: Q,
}

impl Mapping {
    pub(crate) fn is_between_paths(&self) -> bool {
        self.source.path().is_some() && self.target.path().is_some()
    }
}

/// What a group takes from its file. A part of a group keeps it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Setting {
    pub mode: Mode,
    pub language: ViewLanguage,
    pub degeneracy: Degeneracy,
    pub mistyping: Mistyping,
}

/// Whether a rule view may link columns that have nothing to do with each other; `typed` forbids
/// it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Mistyping {
    Allowed,
    Forbidden,
}

/// The declared tables that a group names, and those that their foreign keys lead to.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Tables {
    pub target: Constraints,
    /// Their keys change no verdict.
    pub source: Schema,
}

impl Tables {
    pub(crate) fn of<'a>(
        names: impl IntoIterator<Item = &'a Symbol>,
        schema: &'a Schema,
        is_source: impl Fn(&Symbol) -> bool,
    ) -> Self {
        let (source, target): (Vec<_>, Vec<_>) =
            schema.with_ancestors(names).partition(|table| is_source(&table.name));
        Self { target: Constraints::of(target), source: source.into_iter().cloned().collect() }
    }

    pub(crate) fn get(&self, name: &Symbol) -> Option<&Table> {
        self.target.schema().table(name).or_else(|| self.source.table(name))
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = &Table> {
        self.source.tables().chain(self.target.schema().tables())
    }
}

/// Whether a path view may hold the empty word, and a rule view equate columns; `proper` forbids
/// it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Degeneracy {
    Allowed,
    Forbidden,
}

/// Mappings to be solved together, and all else that their answer depends on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Group<Q = Query> {
    pub mappings: Vec<Mapping<Q>>,
    /// The source symbols that need a view, sorted.
    pub symbols: Vec<Symbol>,
    pub pins: Views<Q>,
    pub setting: Setting,
    pub tables: Shared<Tables>,
    /// Those that a rule view may hold, sorted.
    pub constants: Vec<Constant>,
    /// For path views of rules: the file's target symbols. Rules can be sound with a word of any.
    pub alphabet: Option<Shared<Vec<Symbol>>>,
    /// For other path views: one target symbol that none of these targets has, to stand for all
    /// such, if there is any. Whether there is can change which views are maximal, but never
    /// whether views exist.
    pub spare: Option<Symbol>,
}

impl Group {
    pub(crate) fn new(
        mappings: Vec<Mapping>,
        symbols: Vec<Symbol>,
        pins: Views,
        setting: Setting,
        tables: Tables,
    ) -> Self {
        let (tables, constants, spare) = (Shared::new(tables), Vec::new(), Some(Symbol::other()));
        Self { mappings, symbols, pins, setting, tables, constants, alphabet: None, spare }
            .with_own_constants()
    }

    /// With the file's target symbols, if its views depend on them.
    pub(crate) fn over(self, alphabet: impl FnOnce() -> Shared<Vec<Symbol>>) -> Self {
        let is_plain = self.setting.language.is_relational()
            || self.mappings.iter().all(Mapping::is_between_paths);
        Self { alphabet: (!is_plain).then(alphabet), ..self }
    }

    fn with_own_constants(self) -> Self {
        let queries = self.mappings.iter().flat_map(|mapping| [&mapping.source, &mapping.target]);
        let constants = queries.chain(self.pins.values()).flat_map(Query::constants);
        Self { constants: constants.sorted().dedup().cloned().collect(), ..self }
    }

    /// The groups that its mappings would make in a file of their own.
    pub(crate) fn split(&self) -> Vec<Self> {
        let links = self.mappings.iter().map(|mapping| {
            mapping.source.symbols().into_iter().filter_map(|symbol| self.symbol_id(&symbol))
        });
        let part = |set: Vec<usize>| self.part(&set.into_iter().map(MappingId::new).collect_vec());
        connected(links).into_iter().map(|set| part(set).with_own_constants()).collect()
    }
}

impl<Q: Side> Group<Q> {
    pub(crate) fn mapping_ids(&self) -> impl Iterator<Item = MappingId> + use<Q> {
        (0..self.mappings.len()).map(MappingId::new)
    }

    pub(crate) fn symbol_ids(&self) -> impl Iterator<Item = SymbolId> + use<Q> {
        (0..self.symbols.len()).map(SymbolId::new)
    }

    pub(crate) fn mapping(&self, id: MappingId) -> &Mapping<Q> {
        &self.mappings[id.index()]
    }

    pub(crate) fn symbol(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id.index()]
    }

    /// Some of its mappings, in this order, with the setting of the whole.
    pub(crate) fn part(&self, ids: &[MappingId]) -> Self {
        let mappings: Vec<_> = ids.iter().map(|&id| self.mapping(id).clone()).collect();
        let used: BTreeSet<_> =
            mappings.iter().flat_map(|mapping| mapping.source.written_symbols()).collect();
        Self {
            pins: used
                .iter()
                .filter_map(|symbol| Some((symbol.clone(), self.pins.get(symbol)?.clone())))
                .collect(),
            symbols: used.into_iter().filter(|symbol| self.symbol_id(symbol).is_some()).collect(),
            mappings,
            setting: self.setting,
            tables: self.tables.clone(),
            constants: self.constants.clone(),
            alphabet: self.alphabet.clone(),
            spare: self.spare.clone(),
        }
    }

    /// The same group over other queries.
    pub(crate) fn with_queries<R>(&self, mappings: Vec<Mapping<R>>, pins: Views<R>) -> Group<R> {
        let Self { symbols, setting, constants, spare, .. } = self;
        let (symbols, constants, spare) = (symbols.clone(), constants.clone(), spare.clone());
        Group {
            mappings,
            symbols,
            pins,
            setting: *setting,
            tables: self.tables.clone(),
            constants,
            alphabet: self.alphabet.clone(),
            spare,
        }
    }

    /// The same group, whose rule views may be unions.
    pub(crate) fn with_unions(&self) -> Self {
        let language = match self.setting.language {
            ViewLanguage::Cq => ViewLanguage::Ucq,
            other => other,
        };
        Self { setting: Setting { language, ..self.setting }, ..self.clone() }
    }

    pub(crate) fn sound(&self) -> Self {
        Self { setting: Setting { mode: Mode::Sound, ..self.setting }, ..self.clone() }
    }

    pub(crate) fn with_degenerate_views(&self) -> Self {
        Self {
            setting: Setting { degeneracy: Degeneracy::Allowed, ..self.setting },
            ..self.clone()
        }
    }

    pub(crate) fn with_mistyping(&self, mistyping: Mistyping) -> Self {
        Self { setting: Setting { mistyping, ..self.setting }, ..self.clone() }
    }

    /// The same group, whose rule views may have cases.
    pub(crate) fn with_cases(&self) -> Self {
        let has_use = self.setting.language.is_relational() && !self.constants.is_empty();
        let language = if has_use { ViewLanguage::Cases } else { self.setting.language };
        Self { setting: Setting { language, ..self.setting }, ..self.clone() }
    }

    /// The same group, with this table declared or changed.
    pub(crate) fn with_table(&self, table: &Table) -> Self {
        let all: Schema = self.tables.all().chain([table]).cloned().collect();
        let tables = Tables::of(all.tables().map(|own| &own.name), &all, |own| self.is_source(own));
        Self { tables: Shared::new(tables), ..self.clone() }
    }

    pub(crate) fn without_keys(&self) -> Self {
        let bare = self
            .tables
            .target
            .schema()
            .tables()
            .map(|own| Table::new(own.name.clone(), own.columns.clone()));
        let tables = Tables {
            target: Constraints::of(&bare.collect_vec()),
            source: self.tables.source.clone(),
        };
        Self { tables: Shared::new(tables), ..self.clone() }
    }

    pub(crate) fn is_source(&self, symbol: &Symbol) -> bool {
        self.symbol_id(symbol).is_some()
            || self.pins.contains_key(symbol)
            || self.tables.source.table(symbol).is_some()
    }

    pub(crate) fn constraints(&self) -> &Constraints {
        &self.tables.target
    }

    /// Whether it is a problem of the paper's kind: no keys, no `typed` and no `views cases`.
    pub(crate) fn is_unconstrained(&self) -> bool {
        self.constraints().is_empty()
            && self.setting.mistyping == Mistyping::Allowed
            && self.setting.language != ViewLanguage::Cases
    }

    /// The same group, with the symbol's view to be found.
    pub(crate) fn unpinned(&self, symbol: &Symbol) -> Self {
        let mut group = self.clone();
        group.pins.remove(symbol);
        if let Err(place) = group.symbols.binary_search(symbol) {
            group.symbols.insert(place, symbol.clone());
        }
        group
    }

    pub(crate) fn symbol_id(&self, symbol: &Symbol) -> Option<SymbolId> {
        self.symbols.binary_search(symbol).ok().map(SymbolId::new)
    }
}

/// How path views are searched for. Rule views have one method.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Whichever suits the problem.
    #[default]
    Auto,
    /// Backtracking over congruence classes.
    Classes,
    /// Emptiness of a Büchi tree automaton. It finds one sound solution; for exact views, and for
    /// further solutions, the classes take over.
    Tree,
    /// Conway's factors, which list no classes. It finds one sound solution, of paths whose sources
    /// read no view backwards; for anything more the classes take over.
    Factors,
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Auto => "auto",
            Self::Classes => "classes",
            Self::Tree => "tree",
            Self::Factors => "factors",
        })
    }
}

/// Which of the views that capture are wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Style {
    /// Those that a person would write: typed, exact where they can be, and short. Path views are
    /// maximal in either style.
    Plain,
    /// Those that cannot grow.
    Maximal,
}

/// What is asked of a solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Goal {
    pub method: Method,
    pub style: Style,
    /// The most solutions to look for.
    pub solutions: usize,
}

impl Goal {
    pub(crate) const ONE: Self = Self { method: Method::Auto, style: Style::Maximal, solutions: 1 };
    pub(crate) const PLAIN: Self = Self { style: Style::Plain, ..Self::ONE };
}
