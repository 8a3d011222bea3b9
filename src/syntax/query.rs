//! A query of either kind: one side of a mapping, or a view.

use std::collections::BTreeSet;
use std::fmt;

use super::{Constant, Path, Rule, Symbol, Union};
use crate::support::Shared;

/// Clones share their trees.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Query {
    Path(Shared<Path>),
    Rules(Shared<Union>),
}

impl Query {
    pub(crate) fn path(&self) -> Option<&Shared<Path>> {
        if let Self::Path(path) = self { Some(path) } else { None }
    }

    pub(crate) fn rules(&self) -> Option<&Shared<Union>> {
        if let Self::Rules(union) = self { Some(union) } else { None }
    }

    pub(crate) fn symbols(&self) -> BTreeSet<Symbol> {
        match self {
            Self::Path(path) => path.symbols(),
            Self::Rules(union) => union.atoms().map(|atom| atom.relation.clone()).collect(),
        }
    }

    /// Renames each occurrence of a symbol, in the order of the text.
    pub(crate) fn renamed(&self, rename: &mut impl FnMut(&Symbol) -> Symbol) -> Self {
        match self {
            Self::Path(path) => path.renamed(rename).into(),
            Self::Rules(union) => {
                let mut union = Union::clone(union);
                let atoms =
                    union.rules.iter_mut().chain(&mut union.void).flat_map(|rule| &mut rule.body);
                atoms.for_each(|atom| atom.relation = rename(&atom.relation));
                union.into()
            }
        }
    }

    pub(crate) fn constants(&self) -> impl Iterator<Item = &Constant> {
        self.rules().into_iter().flat_map(|union| union.constants())
    }

    /// Whether it has no answer on any database.
    pub(crate) fn is_empty(&self) -> bool {
        match self {
            Self::Path(path) => path.is_empty(),
            Self::Rules(union) => union.rules.is_empty(),
        }
    }

    /// Whether it holds the empty word, or has a head that equates columns.
    pub(crate) fn is_degenerate(&self) -> bool {
        match self {
            Self::Path(path) => path.holds_empty_word(),
            Self::Rules(union) => union.rules.iter().any(Rule::is_degenerate),
        }
    }

    pub(crate) fn is_union_of_rules(&self) -> bool {
        self.rules().is_some_and(|union| union.written_rules().count() > 1)
    }

    /// As the view of `symbol`: `b c*`, or `a(x) :- r(x, _)`.
    pub(crate) fn as_view(&self, symbol: &Symbol) -> String {
        match self {
            Self::Path(path) => path.to_string(),
            Self::Rules(union) => union.named(symbol),
        }
    }

    /// What follows `view` in the line that pins it: `a = b c*`, or `a(x) :- r(x, _)`.
    pub(crate) fn as_pin(&self, symbol: &Symbol) -> String {
        match self {
            Self::Path(path) => format!("{symbol} = {}", **path),
            Self::Rules(union) => union.named(symbol),
        }
    }
}

impl From<Path> for Query {
    fn from(path: Path) -> Self {
        Self::Path(Shared::new(path))
    }
}

impl From<Union> for Query {
    fn from(union: Union) -> Self {
        Self::Rules(Shared::new(union))
    }
}

impl From<Rule> for Query {
    fn from(rule: Rule) -> Self {
        Union::of(rule.head.len(), [rule]).into()
    }
}

impl fmt::Display for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Path(path) => path.fmt(f),
            Self::Rules(union) => f.write_str(&union.named("q")),
        }
    }
}
