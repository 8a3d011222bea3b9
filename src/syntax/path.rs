//! The meaning of a path query, without its spelling.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;

use super::{Symbol, Word};

/// A regular expression over symbols and their inverses. Clones share their parts.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Path {
    Empty,
    Eps,
    Symbol(Symbol),
    /// Two or more parts, none of them a sequence.
    Sequence(Arc<[Path]>),
    /// Two or more alternatives, none of them a union.
    Union(Arc<[Path]>),
    Repeat(Arc<Path>, Bounds),
    Automaton(Arc<Listing>),
}

/// How often a path repeats: `min` times at least, and `max` at most if there is one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Bounds {
    pub min: u32,
    pub max: Option<u32>,
}

impl Bounds {
    pub(crate) const STAR: Self = Self { min: 0, max: None };
    pub(crate) const PLUS: Self = Self { min: 1, max: None };
    pub(crate) const OPTIONAL: Self = Self { min: 0, max: Some(1) };
    pub(crate) const ONCE: Self = Self::exactly(1);

    pub(crate) const fn exactly(count: u32) -> Self {
        Self { min: count, max: Some(count) }
    }

    /// How many copies of the repeated path its automaton holds.
    pub(crate) fn copies(self) -> u32 {
        self.max.unwrap_or(self.min.max(1))
    }
}

/// What `automaton { }` lists. States are indices into `names`.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Listing {
    pub names: Vec<String>,
    pub start: Vec<usize>,
    pub accept: Vec<usize>,
    pub moves: Vec<ListingMove>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ListingMove {
    pub from: usize,
    /// `None` reads nothing.
    pub symbol: Option<Symbol>,
    pub to: usize,
}

impl Listing {
    fn backwards(self: &Arc<Self>, label: fn(&Symbol) -> Symbol) -> Arc<Self> {
        // It has no word either way, and its mirror image would have no start.
        if self.accept.is_empty() {
            return Arc::clone(self);
        }
        let Self { names, start, accept, moves } = Self::clone(self);
        let back = |step: ListingMove| ListingMove {
            from: step.to,
            symbol: step.symbol.as_ref().map(label),
            to: step.from,
        };
        let moves = moves.into_iter().rev().map(back).collect();
        Arc::new(Self { names, start: accept, accept: start, moves })
    }
}

impl Path {
    /// The parts in order. Only brackets are dropped: each symbol stays where it was.
    pub(crate) fn sequence(parts: impl IntoIterator<Item = Self>) -> Self {
        let flat: Vec<_> = parts.into_iter().flat_map(|part| part.parts().to_vec()).collect();
        match &flat[..] {
            [] => Self::Eps,
            [only] => only.clone(),
            _ => Self::Sequence(flat.into()),
        }
    }

    /// The alternatives in order, as literally as [`Self::sequence`].
    pub(crate) fn union(alternatives: impl IntoIterator<Item = Self>) -> Self {
        let flat = alternatives.into_iter().flat_map(|path| path.alternatives().to_vec());
        let flat: Vec<_> = flat.collect();
        match &flat[..] {
            [] => Self::Empty,
            [only] => only.clone(),
            _ => Self::Union(flat.into()),
        }
    }

    pub(crate) fn repeat(self, bounds: Bounds) -> Self {
        Self::Repeat(Arc::new(self), bounds)
    }

    pub(crate) fn word(word: &Word) -> Self {
        Self::sequence(word.iter().cloned().map(Self::Symbol))
    }

    /// The path from its end to its start. It is the mirror image, with alternatives in reverse
    /// too.
    pub(crate) fn inverse(&self) -> Self {
        match self {
            Self::Symbol(symbol) => Self::Symbol(symbol.inverse()),
            Self::Automaton(listing) => Self::Automaton(listing.backwards(Symbol::inverse)),
            _ => self.with_children(self.children().iter().rev().map(Self::inverse)),
        }
    }

    /// The same words, each spelled from its last symbol to its first.
    pub(crate) fn reversed(&self) -> Self {
        let children = self.children().iter().map(Self::reversed);
        match self {
            Self::Automaton(listing) => Self::Automaton(listing.backwards(Symbol::clone)),
            Self::Sequence(_) => self.with_children(children.rev()),
            _ => self.with_children(children),
        }
    }

    /// The parts of a sequence, or else the path alone.
    pub(crate) fn parts(&self) -> &[Self] {
        match self {
            Self::Sequence(parts) => parts,
            _ => std::slice::from_ref(self),
        }
    }

    /// The alternatives of a union, or else the path alone.
    pub(crate) fn alternatives(&self) -> &[Self] {
        match self {
            Self::Union(alternatives) => alternatives,
            _ => std::slice::from_ref(self),
        }
    }

    pub(crate) fn children(&self) -> &[Self] {
        match self {
            Self::Sequence(children) | Self::Union(children) => children,
            Self::Repeat(inner, _) => std::slice::from_ref(inner),
            _ => &[],
        }
    }

    /// The same operator over other children.
    pub(crate) fn with_children(&self, children: impl IntoIterator<Item = Self>) -> Self {
        match self {
            Self::Sequence(_) => Self::sequence(children),
            Self::Union(_) => Self::union(children),
            Self::Repeat(_, bounds) => Self::sequence(children).repeat(*bounds),
            _ => self.clone(),
        }
    }

    /// Calls `visit` on each occurrence of a symbol, in the order of the text.
    pub(crate) fn for_each_symbol(&self, visit: &mut impl FnMut(&Symbol)) {
        match self {
            Self::Symbol(symbol) => visit(symbol),
            Self::Automaton(listing) => {
                listing.moves.iter().filter_map(|step| step.symbol.as_ref()).for_each(visit);
            }
            _ => self.children().iter().for_each(|child| child.for_each_symbol(visit)),
        }
    }

    /// Renames each occurrence of a symbol, in the order of the text.
    pub(crate) fn renamed(&self, rename: &mut impl FnMut(&Symbol) -> Symbol) -> Self {
        match self {
            Self::Symbol(symbol) => Self::Symbol(rename(symbol)),
            Self::Automaton(listing) => {
                let mut listing = Listing::clone(listing);
                for symbol in listing.moves.iter_mut().filter_map(|step| step.symbol.as_mut()) {
                    *symbol = rename(symbol);
                }
                Self::Automaton(Arc::new(listing))
            }
            _ => self.with_children(self.children().iter().map(|child| child.renamed(rename))),
        }
    }

    /// The path with each symbol that has a `view` replaced by it; `None` if that cannot be
    /// written, because the symbol is on a move of an `automaton { }`.
    pub(crate) fn unfolded(&self, view: &impl Fn(&Symbol) -> Option<Self>) -> Option<Self> {
        match self {
            Self::Symbol(symbol) => Some(match view(&symbol.base()) {
                Some(view) if symbol.is_inverse() => view.inverse(),
                view => view.unwrap_or_else(|| self.clone()),
            }),
            Self::Automaton(_) => self
                .symbols()
                .iter()
                .all(|symbol| view(&symbol.base()).is_none())
                .then(|| self.clone()),
            _ => {
                let children: Option<Vec<_>> =
                    self.children().iter().map(|child| child.unfolded(view)).collect();
                Some(self.with_children(children?))
            }
        }
    }

    pub(crate) fn symbols(&self) -> BTreeSet<Symbol> {
        let mut symbols = BTreeSet::new();
        self.for_each_symbol(&mut |symbol| _ = symbols.insert(symbol.clone()));
        symbols
    }

    pub(crate) fn is_empty(&self) -> bool {
        !self.has_word(true)
    }

    pub(crate) fn holds_empty_word(&self) -> bool {
        self.has_word(false)
    }

    fn has_word(&self, may_read: bool) -> bool {
        match self {
            Self::Empty => false,
            Self::Eps => true,
            Self::Symbol(_) => may_read,
            Self::Sequence(parts) => parts.iter().all(|part| part.has_word(may_read)),
            Self::Union(parts) => parts.iter().any(|part| part.has_word(may_read)),
            Self::Repeat(inner, bounds) => bounds.min == 0 || inner.has_word(may_read),
            Self::Automaton(listing) => {
                let moves = listing.moves.iter().filter(|step| may_read || step.symbol.is_none());
                let next = moves.map(|step| (step.from, step.to)).into_group_map();
                let (mut seen, mut pending) = (BTreeSet::new(), listing.start.clone());
                while let Some(state) = pending.pop() {
                    if seen.insert(state) {
                        pending.extend(next.get(&state).into_iter().flatten());
                    }
                }
                listing.accept.iter().any(|state| seen.contains(state))
            }
        }
    }

    pub(crate) fn mentions(&self, symbol: &Symbol) -> bool {
        let mut is_found = false;
        self.for_each_symbol(&mut |own| is_found |= own == symbol);
        is_found
    }

    /// How many times symbols are written: the measure of a path's length.
    pub(crate) fn occurrences(&self) -> usize {
        let mut count = 0;
        self.for_each_symbol(&mut |_| count += 1);
        count
    }

    /// The number of leaves once counted repeats are written out.
    pub(crate) fn expanded_size(&self) -> u64 {
        match self {
            Self::Empty | Self::Eps | Self::Symbol(_) => 1,
            Self::Automaton(listing) => (listing.moves.len() + listing.names.len()) as u64,
            Self::Repeat(inner, bounds) => {
                inner.expanded_size().saturating_mul(bounds.copies().max(1).into())
            }
            _ => self.children().iter().map(Self::expanded_size).fold(0, u64::saturating_add),
        }
    }

    pub(crate) fn depth(&self) -> usize {
        1 + self.children().iter().map(Self::depth).max().unwrap_or(0)
    }
}
