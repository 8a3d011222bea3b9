//! Path mappings with their automata.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::automata::Nfa;
use crate::support::{Budget, Shared, Stopped};
use crate::syntax::{Path, Query, Symbol};
use crate::synthesis::{self, Side};

pub(crate) type Group = synthesis::Group<View>;
pub(crate) type Mapping = synthesis::Mapping<View>;
pub(crate) type Views = synthesis::Views<View>;

/// A path with its automaton: a view, or one side of a mapping.
#[derive(Clone, Debug)]
pub(crate) struct View {
    pub path: Shared<Path>,
    pub nfa: Arc<Nfa>,
}

impl View {
    pub(crate) fn compile(path: Shared<Path>, budget: &Budget) -> Result<Self, Stopped> {
        Ok(Self { nfa: Arc::new(Nfa::compile(&path, budget)?), path })
    }

    pub(crate) fn of(query: &Query, budget: &Budget) -> Result<Self, Stopped> {
        Self::compile(query.path().expect("a path problem has only paths").clone(), budget)
    }

    pub(crate) fn query(&self) -> Query {
        Query::Path(self.path.clone())
    }
}

impl Side for View {
    fn written_symbols(&self) -> BTreeSet<Symbol> {
        self.path.symbols()
    }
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

impl Group {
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

    /// The same group as it was read.
    pub(crate) fn written(&self) -> synthesis::Group {
        let mapping = |Mapping { source, target }: &Mapping| synthesis::Mapping {
            source: source.query(),
            target: target.query(),
        };
        self.with_queries(self.mappings.iter().map(mapping).collect(), queries(&self.pins))
    }
}

pub(crate) fn queries(views: &Views) -> synthesis::Views {
    views.iter().map(|(symbol, view)| (symbol.clone(), view.query())).collect()
}
