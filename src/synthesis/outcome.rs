//! What a solver returns.

use std::fmt;

use super::rules::Note;
use super::{MappingId, Views};
use crate::automata::simplify;
use crate::support::{Budget, Stopped};
use crate::syntax::{Path, Query, Rule, Symbol, Word};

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
    /// `typed` would leave no views; `None` if that was not decided.
    pub is_mistyped_only: Option<bool>,
    /// Some view rests on there being target symbols beyond those of the group.
    pub uses_spare: bool,
    /// Why some of the work was left undone.
    pub cut_short: Option<Stopped>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Solution {
    /// For the unpinned symbols. [`Symbol::other`] in a view stands for every target symbol.
    pub views: Views,
    /// `None` if that is not known. Only plain views can be known not to be.
    pub is_maximal: Option<bool>,
    pub is_degenerate: bool,
    /// For each mapping of the group.
    pub fits: Vec<Fit>,
    /// The gravest first.
    pub notes: Vec<Note>,
}

/// How much of its target a soundly unfolded source gives.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Fit {
    Exact,
    /// Only the target has this answer.
    Misses(Example),
    Undecided,
}

/// A database with one answer on it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Example {
    /// A line of edges, and its two ends.
    Word(Word),
    /// The body's facts, and the head.
    Database(Rule),
}

impl Example {
    pub(crate) fn word(&self) -> Option<&Word> {
        if let Self::Word(word) = self { Some(word) } else { None }
    }

    /// Its edges or facts.
    pub(crate) fn size(&self) -> usize {
        match self {
            Self::Word(word) => word.len(),
            Self::Database(rule) => rule.body.len(),
        }
    }

    /// As it stands in a sentence, where backticks mark queries.
    pub(crate) fn quoted(&self) -> String {
        match self {
            Self::Word(word) => format!("`{word}`"),
            Self::Database(rule) if rule.body.is_empty() => {
                format!("`{}` on a database without facts", rule.spell_row(&rule.head))
            }
            Self::Database(rule) => {
                format!("`{}` on `{}`", rule.spell_row(&rule.head), rule.spell_body())
            }
        }
    }
}

impl fmt::Display for Example {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Word(word) => word.fmt(f),
            Self::Database(rule) => rule.fmt(f),
        }
    }
}

impl Solution {
    pub(crate) fn is_typed(&self) -> bool {
        !matches!(self.notes.first(), Some(Note::Mistyped(_)))
    }

    pub(crate) fn is_exact(&self) -> Option<bool> {
        if self.misses().next().is_some() {
            return Some(false);
        }
        (!self.fits.contains(&Fit::Undecided)).then_some(true)
    }

    pub(crate) fn misses(&self) -> impl Iterator<Item = (MappingId, &Example)> {
        self.fits.iter().enumerate().filter_map(|(index, fit)| match fit {
            Fit::Misses(example) => Some((MappingId::new(index), example)),
            _ => None,
        })
    }

    /// The symbol's view as it reads in a file with this target alphabet.
    pub(crate) fn view<'a>(
        &self,
        symbol: &Symbol,
        alphabet: impl Fn() -> &'a [Symbol],
    ) -> Option<Query> {
        let view = self.views.get(symbol)?;
        let Some(path) = view.path().filter(|path| path.mentions(&Symbol::other())) else {
            return Some(view.clone());
        };
        Some(Query::from(match &**path {
            Path::Repeat(_, bounds) => {
                simplify::repeat(Path::union(alphabet().iter().cloned().map(Path::Symbol)), *bounds)
            }
            word => word.renamed(&mut |symbol| alphabet().first().unwrap_or(symbol).clone()),
        }))
    }

    pub(crate) fn written<'a>(
        &self,
        alphabet: impl Fn() -> &'a [Symbol],
    ) -> impl Iterator<Item = (&Symbol, Query)> {
        self.views.keys().filter_map(move |symbol| Some((symbol, self.view(symbol, &alphabet)?)))
    }
}

/// What a search has learnt about the solutions that it did not list.
pub(super) struct Extent {
    pub is_complete: bool,
    pub is_degenerate_only: bool,
}

impl Outcome {
    /// `cut_short` is why some work was left undone, if that is known.
    pub(super) fn of(
        mut list: Vec<Solution>,
        Extent { is_complete, is_degenerate_only }: Extent,
        mut cut_short: Option<Stopped>,
        budget: &Budget,
    ) -> Self {
        if list.is_empty() {
            return Self::None;
        }
        if list.iter().any(|solution| solution.fits.contains(&Fit::Undecided)) {
            cut_short = cut_short.or(Some(budget.reason_to_stop()));
        }
        list.sort_by_key(|solution| solution.is_degenerate);
        let mut paths = list.iter().flat_map(|one| one.views.values()).filter_map(Query::path);
        let uses_spare = paths.any(|path| path.mentions(&Symbol::other()));
        Self::Exists(Solutions {
            list,
            is_complete,
            is_degenerate_only,
            is_mistyped_only: Some(false),
            uses_spare,
            cut_short,
        })
    }
}
