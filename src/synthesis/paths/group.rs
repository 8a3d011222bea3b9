//! Path mappings with their automata.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::automata::Nfa;
use crate::conjunctive::Pattern;
use crate::support::{Budget, Shared, Stopped};
use crate::syntax::{Path, Query, Symbol, Word};
use crate::synthesis::{self, Side, SymbolId};

pub(crate) type Group = synthesis::Group<View>;
pub(crate) type Mapping = synthesis::Mapping<View>;
pub(crate) type Views = synthesis::Views<View>;
/// For each symbol of a group, one word or none.
pub(super) type Words = Vec<Option<Word>>;

/// A query with its automata: a view, or one side of a mapping.
#[derive(Clone, Debug)]
pub(crate) struct View {
    pub query: Query,
    /// For rules, the union of their atoms' paths, whose parts a view may borrow.
    pub path: Shared<Path>,
    /// For rules, it only lists the letters that the pattern reads.
    pub nfa: Arc<Nfa>,
    /// On both sides of a mapping that has rules on either.
    pub pattern: Option<Arc<Pattern>>,
}

/// Which way a source reads a symbol: as `a`, or as `^a`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

impl View {
    pub(crate) fn compile(path: Shared<Path>, budget: &Budget) -> Result<Self, Stopped> {
        let nfa = Arc::new(Nfa::compile(&path, budget)?);
        Ok(Self { query: Query::Path(path.clone()), path, nfa, pattern: None })
    }

    /// A view that is still growing. It can only be unfolded, since it has no path yet.
    pub(super) fn unwritten(nfa: Nfa) -> Self {
        let path = Shared::new(Path::Empty);
        Self { query: Query::Path(path.clone()), path, nfa: Arc::new(nfa), pattern: None }
    }

    /// The same, with one more word.
    pub(super) fn with_word(&self, word: &Word, budget: &Budget) -> Result<Self, Stopped> {
        self.nfa.united(&Nfa::compile(&Path::word(word), budget)?, budget).map(Self::unwritten)
    }

    pub(crate) fn of(view: &Query, budget: &Budget) -> Result<Self, Stopped> {
        Self::compile(view.path().expect("in a path problem each view is a path").clone(), budget)
    }

    /// A path has other classes as a pattern, and so is then filed as its rule.
    pub(super) fn classes_key(&self) -> Query {
        match (&self.query, &self.pattern) {
            (Query::Path(_), Some(_)) => self.query.path_rules().into(),
            (query, _) => query.clone(),
        }
    }

    fn with_pattern(query: &Query, budget: &Budget) -> Result<Self, Stopped> {
        let rules = query.path_rules();
        let path = Path::union(rules.atoms().map(|atom| atom.relation.clone()));
        let pattern = Pattern::compile(&rules, budget)?;
        let letters = pattern.automata().flat_map(Nfa::symbols).cloned().map(Path::Symbol);
        let nfa = Arc::new(Nfa::compile(&Path::union(letters.chain([Path::Eps])), budget)?);
        Ok(Self {
            query: query.clone(),
            path: Shared::new(path),
            nfa,
            pattern: Some(Arc::new(pattern)),
        })
    }
}

impl Side for View {
    fn written_symbols(&self) -> BTreeSet<Symbol> {
        self.query.symbols()
    }
}

impl Mapping {
    pub(crate) fn compile(written: &synthesis::Mapping, budget: &Budget) -> Result<Self, Stopped> {
        let side = if written.is_between_paths() { View::of } else { View::with_pattern };
        Ok(Self { source: side(&written.source, budget)?, target: side(&written.target, budget)? })
    }

    /// The source's and the target's, unless the mapping is between plain paths.
    pub(crate) fn patterns(&self) -> Option<(&Arc<Pattern>, &Arc<Pattern>)> {
        self.source.pattern.as_ref().zip(self.target.pattern.as_ref())
    }

    /// The source's automaton with `views` in place of their symbols.
    pub(crate) fn unfolded(&self, views: &Views, budget: &Budget) -> Result<Arc<Nfa>, Stopped> {
        unfold(&self.source.nfa, views, budget)
    }
}

pub(crate) fn unfold_pattern(
    source: &Pattern,
    views: &Views,
    budget: &Budget,
) -> Result<Pattern, Stopped> {
    source.mapped(|atom| unfold(atom, views, budget))
}

fn unfold(source: &Arc<Nfa>, views: &Views, budget: &Budget) -> Result<Arc<Nfa>, Stopped> {
    let views = views_of_letters(source, views, budget)?;
    if views.iter().all(Option::is_none) {
        return Ok(Arc::clone(source));
    }
    source.unfold(|symbol| views[source.letter(symbol)?.index()].as_deref(), budget).map(Arc::new)
}

/// For each letter of `source`, its view if it has one. That of `^a` is the inverse of that of `a`.
pub(super) fn views_of_letters(
    source: &Nfa,
    views: &Views,
    budget: &Budget,
) -> Result<Vec<Option<Arc<Nfa>>>, Stopped> {
    let view = |symbol: &Symbol| match views.get(&symbol.base()) {
        Some(view) if symbol.is_inverse() => {
            view.nfa.inverse(budget).map(|nfa| Some(Arc::new(nfa)))
        }
        view => Ok(view.map(|view| Arc::clone(&view.nfa))),
    };
    source.symbols().iter().map(view).collect()
}

impl Group {
    /// The symbols of its targets, with `a` for `^a`.
    pub(crate) fn target_symbols(&self) -> BTreeSet<Symbol> {
        self.mappings
            .iter()
            .flat_map(|mapping| mapping.target.nfa.symbols())
            .map(Symbol::base)
            .collect()
    }

    pub(super) fn views_of(&self, words: &Words, budget: &Budget) -> Result<Views, Stopped> {
        let view = |word: &Option<Word>| {
            View::compile(Shared::new(word.as_ref().map_or(Path::Empty, Path::word)), budget)
        };
        self.symbols
            .iter()
            .zip(words)
            .map(|(symbol, word)| Ok((symbol.clone(), view(word)?)))
            .collect()
    }

    /// The symbol that a letter of a source stands for, if its view is to be found.
    pub(crate) fn reading(&self, letter: &Symbol) -> Option<(SymbolId, Direction)> {
        let direction = if letter.is_inverse() { Direction::Backward } else { Direction::Forward };
        Some((self.symbol_id(&letter.base())?, direction))
    }

    /// The same group with its spare symbol taken from the file's `alphabet`.
    pub(crate) fn within(self, alphabet: &[Symbol]) -> Self {
        let own = self.target_symbols();
        let spare = alphabet.iter().find(|symbol| !own.contains(&symbol.base())).cloned();
        Self { spare, ..self }
    }

    /// The same group as it was read.
    pub(crate) fn written(&self) -> synthesis::Group {
        let mapping = |Mapping { source, target }: &Mapping| synthesis::Mapping {
            source: source.query.clone(),
            target: target.query.clone(),
        };
        self.with_queries(self.mappings.iter().map(mapping).collect(), queries(&self.pins))
    }
}

pub(crate) fn queries(views: &Views) -> synthesis::Views {
    views.iter().map(|(symbol, view)| (symbol.clone(), view.query.clone())).collect()
}
