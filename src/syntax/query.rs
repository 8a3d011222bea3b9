//! A query of any kind: one side of a mapping, or a view.

use std::collections::BTreeSet;
use std::fmt;

use super::{Atom, Constant, Path, Rule, Symbol, Union};
use crate::support::Shared;

/// Clones share their trees.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Query {
    Path(Shared<Path>),
    Rules(Shared<Union>),
    /// Rules with a path in brackets for some atom.
    PathRules(Shared<Union<Path>>),
}

impl Query {
    pub(crate) fn path(&self) -> Option<&Shared<Path>> {
        if let Self::Path(path) = self { Some(path) } else { None }
    }

    pub(crate) fn rules(&self) -> Option<&Shared<Union>> {
        if let Self::Rules(union) = self { Some(union) } else { None }
    }

    /// As rules over paths. A path `p` is `q(x, y) :- [p](x, y)`; a rule's relations must have two
    /// columns.
    pub(crate) fn path_rules(&self) -> Union<Path> {
        match self {
            Self::Path(path) => {
                let mut rule = Rule { head: Vec::new(), body: Vec::new(), names: Vec::new() };
                rule.head = ["x", "y"].map(|name| rule.add_variable(name.into())).into();
                rule.body.push(Atom { relation: Path::clone(path), terms: rule.head.clone() });
                Union::of(2, [rule])
            }
            Self::Rules(union) => {
                union.mapped(|rule| rule.map_relations(|own| Path::Symbol(own.clone())))
            }
            Self::PathRules(union) => Union::clone(union),
        }
    }

    /// As they are written, inverses too.
    fn letters(&self) -> BTreeSet<Symbol> {
        match self {
            Self::Path(path) => path.symbols(),
            Self::Rules(union) => union.atoms().map(|atom| atom.relation.clone()).collect(),
            Self::PathRules(union) => {
                union.atoms().flat_map(|atom| atom.relation.symbols()).collect()
            }
        }
    }

    /// `^a` counts as `a`.
    pub(crate) fn symbols(&self) -> BTreeSet<Symbol> {
        let letters = self.letters();
        if letters.last().is_some_and(Symbol::is_inverse) {
            letters.iter().map(Symbol::base).collect()
        } else {
            letters
        }
    }

    pub(crate) fn has_inverses(&self) -> bool {
        self.letters().last().is_some_and(Symbol::is_inverse)
    }

    /// Renames each occurrence of a symbol, in the order of the text. An inverse stays one.
    pub(crate) fn renamed(&self, rename: &mut impl FnMut(&Symbol) -> Symbol) -> Self {
        let mut rename = |own: &Symbol| {
            if own.is_inverse() { rename(&own.base()).inverse() } else { rename(own) }
        };
        match self {
            Self::Path(path) => path.renamed(&mut rename).into(),
            Self::Rules(union) => union.mapped(|rule| rule.map_relations(&mut rename)).into(),
            Self::PathRules(union) => {
                union.mapped(|rule| rule.map_relations(|path| path.renamed(&mut rename))).into()
            }
        }
    }

    /// With paths in place of symbols, less the rules that this leaves without answers. `None` if
    /// that cannot be written, or if a path of its own has more than `most` symbols.
    pub(crate) fn unfolded(
        &self,
        view: &impl Fn(&Symbol) -> Option<Path>,
        most: u64,
    ) -> Option<Self> {
        let unfold =
            |path: &Path| (path.expanded_size() <= most).then(|| path.unfolded(view)).flatten();
        if let Self::Path(path) = self {
            return unfold(path).map(Self::from);
        }
        let Union { arity, rules, .. } = self.path_rules();
        let rules =
            rules.iter().map(|rule| rule.try_map_relations(|path| unfold(path).ok_or(())).ok());
        let mut rules = rules.collect::<Option<Vec<_>>>()?;
        rules.retain(|rule| rule.body.iter().all(|atom| !atom.relation.is_empty()));
        Some(Union::of(arity, rules).into())
    }

    /// Those that a rule view could hold.
    pub(crate) fn constants(&self) -> impl Iterator<Item = &Constant> {
        self.rules().into_iter().flat_map(|union| union.constants())
    }

    /// Whether, as a view, it has no answer on any database.
    pub(crate) fn is_empty(&self) -> bool {
        self.path().map_or_else(
            || self.rules().is_some_and(|union| union.rules.is_empty()),
            |path| path.is_empty(),
        )
    }

    /// Whether, as a view, it holds the empty word, or has a head that equates columns.
    pub(crate) fn is_degenerate(&self) -> bool {
        self.path().is_some_and(|path| path.holds_empty_word())
            || self.rules().is_some_and(|union| union.rules.iter().any(Rule::is_degenerate))
    }

    pub(crate) fn is_union_of_rules(&self) -> bool {
        self.rules().is_some_and(|union| union.written_rules().count() > 1)
    }

    /// As the view of `symbol`: `b c*`, or `a(x) :- r(x, _)`.
    pub(crate) fn as_view(&self, symbol: &Symbol) -> String {
        match self {
            Self::Path(path) => path.to_string(),
            Self::Rules(union) => union.named(symbol),
            Self::PathRules(union) => union.named(symbol),
        }
    }

    /// What follows `view` in the line that pins it: `a = b c*`, or `a(x) :- r(x, _)`.
    pub(crate) fn as_pin(&self, symbol: &Symbol) -> String {
        self.path().map_or_else(|| self.as_view(symbol), |path| format!("{symbol} = {}", **path))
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

impl From<Union<Path>> for Query {
    fn from(union: Union<Path>) -> Self {
        Self::PathRules(Shared::new(union))
    }
}

impl fmt::Display for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Path(path) => path.fmt(f),
            Self::Rules(union) => f.write_str(&union.named("q")),
            Self::PathRules(union) => f.write_str(&union.named("q")),
        }
    }
}
