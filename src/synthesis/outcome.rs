//! What a solver returns.

use super::{MappingId, Views};
use crate::automata::simplify;
use crate::support::Stopped;
use crate::syntax::{Path, Symbol, Word};

/// An answer. A solver that has none returns [`Stopped`] instead.
#[derive(Debug)]
pub(crate) enum Outcome {
    Exists(Solutions),
    None,
}

#[derive(Debug)]
pub(crate) struct Solutions {
    /// At least one; pairwise different, and non-degenerate first.
    pub list: Vec<Solution>,
    /// There is no other maximal solution.
    pub is_complete: bool,
    /// `proper` would leave no views.
    pub is_degenerate_only: bool,
    /// Some view rests on there being target symbols beyond those of the group.
    pub uses_spare: bool,
    /// Why some of the work was left undone.
    pub cut_short: Option<Stopped>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Solution {
    /// For the unpinned symbols. [`Symbol::other`] in a view stands for every target symbol.
    pub views: Views,
    /// `false` if the budget ended before that was known.
    pub is_maximal: bool,
    /// For each mapping of the group.
    pub fits: Vec<Fit>,
}

/// How much of its target a soundly unfolded source gives.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Fit {
    Exact,
    /// A shortest target word that it lacks.
    Misses(Word),
    Undecided,
}

impl Solution {
    pub(crate) fn is_degenerate(&self) -> bool {
        self.views.values().any(|view| view.nfa.holds_empty_word())
    }

    pub(super) fn uses_spare(&self) -> bool {
        let other = Symbol::other();
        self.views.values().any(|view| view.nfa.letter(&other).is_some())
    }

    pub(crate) fn is_exact(&self) -> Option<bool> {
        if self.misses().next().is_some() {
            return Some(false);
        }
        (!self.fits.contains(&Fit::Undecided)).then_some(true)
    }

    pub(crate) fn misses(&self) -> impl Iterator<Item = (MappingId, &Word)> {
        self.fits.iter().enumerate().filter_map(|(index, fit)| match fit {
            Fit::Misses(word) => Some((MappingId::new(index), word)),
            _ => None,
        })
    }

    /// The symbol's view as it reads in a file with this target alphabet.
    pub(crate) fn path<'a>(
        &self,
        symbol: &Symbol,
        alphabet: impl Fn() -> &'a [Symbol],
    ) -> Option<Path> {
        let view = self.views.get(symbol)?;
        Some(match &*view.path {
            path if view.nfa.letter(&Symbol::other()).is_none() => path.clone(),
            Path::Repeat(_, bounds) => {
                simplify::repeat(Path::union(alphabet().iter().cloned().map(Path::Symbol)), *bounds)
            }
            word => word.renamed(&mut |symbol| alphabet().first().unwrap_or(symbol).clone()),
        })
    }

    pub(crate) fn paths<'a>(
        &self,
        alphabet: impl Fn() -> &'a [Symbol],
    ) -> impl Iterator<Item = (&Symbol, Path)> {
        self.views.keys().filter_map(move |symbol| Some((symbol, self.path(symbol, &alphabet)?)))
    }
}
