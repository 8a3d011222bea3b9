//! What a solver is given.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::sync::Arc;

use crate::automata::Nfa;
use crate::support::{Budget, Shared, Stopped, id};
use crate::syntax::{Mode, Path, Symbol};

id! {
    /// An index into [`Group::mappings`].
    MappingId
}

id! {
    /// An index into [`Group::symbols`].
    SymbolId
}

/// A path with its automaton: a view, or one side of a mapping.
#[derive(Clone, Debug)]
pub(crate) struct View {
    pub path: Shared<Path>,
    pub nfa: Arc<Nfa>,
}

impl PartialEq for View {
    fn eq(&self, other: &Self) -> bool {
        self.path == other.path
    }
}

pub(crate) type Views = BTreeMap<Symbol, View>;

impl View {
    pub(crate) fn compile(path: Shared<Path>, budget: &Budget) -> Result<Self, Stopped> {
        Ok(Self { nfa: Arc::new(Nfa::compile(&path, budget)?), path })
    }
}

/// A compiled mapping. It has no name and no place in a file.
#[derive(Clone, Debug)]
pub(crate) struct Mapping {
    pub source: View,
    pub target: View,
}

impl Mapping {
    pub(crate) fn compile(
        source: Shared<Path>,
        target: Shared<Path>,
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        Ok(Self { source: View::compile(source, budget)?, target: View::compile(target, budget)? })
    }

    /// The source's automaton with `views` in place of their symbols.
    pub(crate) fn unfolded(&self, views: &Views, budget: &Budget) -> Result<Arc<Nfa>, Stopped> {
        let source = &self.source.nfa;
        if !source.symbols().iter().any(|symbol| views.contains_key(symbol)) {
            return Ok(Arc::clone(source));
        }
        source.unfold(|symbol| views.get(symbol).map(|view| &*view.nfa), budget).map(Arc::new)
    }
}

/// What a group takes from its file. A part of a group keeps it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Setting {
    pub mode: Mode,
    pub empty_word: EmptyWord,
}

/// Whether a view may hold the empty word; `proper` forbids it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum EmptyWord {
    Allowed,
    Forbidden,
}

/// Mappings to be solved together.
#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub mappings: Vec<Mapping>,
    /// The source symbols that need a view, sorted.
    pub symbols: Vec<Symbol>,
    pub pins: Views,
    pub setting: Setting,
    /// One target symbol that none of these targets has, to stand for all such, if there is any.
    /// Whether there is can change which views are maximal, but never whether views exist.
    pub spare: Option<Symbol>,
}

impl Group {
    pub(crate) fn mapping_ids(&self) -> impl Iterator<Item = MappingId> + use<> {
        (0..self.mappings.len()).map(MappingId::new)
    }

    pub(crate) fn symbol_ids(&self) -> impl Iterator<Item = SymbolId> + use<> {
        (0..self.symbols.len()).map(SymbolId::new)
    }

    pub(crate) fn mapping(&self, id: MappingId) -> &Mapping {
        &self.mappings[id.index()]
    }

    pub(crate) fn symbol(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id.index()]
    }

    /// Some of its mappings, in this order, with the setting of the whole.
    pub(crate) fn part(&self, ids: &[MappingId]) -> Self {
        let mappings: Vec<_> = ids.iter().map(|&id| self.mapping(id).clone()).collect();
        let used: BTreeSet<_> =
            mappings.iter().flat_map(|mapping| mapping.source.path.symbols()).collect();
        Self {
            pins: used
                .iter()
                .filter_map(|symbol| Some((symbol.clone(), self.pins.get(symbol)?.clone())))
                .collect(),
            symbols: used.into_iter().filter(|symbol| self.symbol_id(symbol).is_some()).collect(),
            mappings,
            setting: self.setting,
            spare: self.spare.clone(),
        }
    }

    pub(crate) fn sound(&self) -> Self {
        Self { setting: Setting { mode: Mode::Sound, ..self.setting }, ..self.clone() }
    }

    pub(crate) fn with_empty_word(&self) -> Self {
        Self { setting: Setting { empty_word: EmptyWord::Allowed, ..self.setting }, ..self.clone() }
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

    /// The symbols of its targets.
    pub(crate) fn letters(&self) -> BTreeSet<&Symbol> {
        self.mappings.iter().flat_map(|mapping| mapping.target.nfa.symbols()).collect()
    }

    /// The same group with its spare symbol taken from the file's `alphabet`.
    pub(crate) fn within(self, alphabet: &[Symbol]) -> Self {
        let letters = self.letters();
        let spare = alphabet.iter().find(|symbol| !letters.contains(symbol)).cloned();
        Self { spare, ..self }
    }

    pub(crate) fn symbol_id(&self, symbol: &Symbol) -> Option<SymbolId> {
        self.symbols.binary_search(symbol).ok().map(SymbolId::new)
    }
}

/// How views are searched for.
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
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Auto => "auto",
            Self::Classes => "classes",
            Self::Tree => "tree",
        })
    }
}

/// What is asked of a solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Goal {
    pub method: Method,
    /// The most solutions to look for.
    pub solutions: usize,
}

impl Goal {
    pub(crate) const ONE: Self = Self { method: Method::Auto, solutions: 1 };
}
