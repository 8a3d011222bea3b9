//! The meaning of a rule query: a union of conjunctive queries.

use std::fmt;

use itertools::Itertools;
use smol_str::SmolStr;

use super::Symbol;
use crate::support::id;

id! {
    /// A variable of one rule.
    Variable
}

/// A value, in its canonical spelling. Constants that are spelled differently are different values.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Constant(pub SmolStr);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Term {
    Variable(Variable),
    Constant(Constant),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Atom {
    pub relation: Symbol,
    pub terms: Vec<Term>,
}

/// One conjunctive query. Without atoms, its body is `true`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Rule {
    pub head: Vec<Term>,
    pub body: Vec<Atom>,
    /// For each variable, a name that no other has.
    pub names: Vec<SmolStr>,
}

impl Rule {
    pub(crate) fn spell<'a>(&'a self, term: &'a Term) -> &'a str {
        match term {
            Term::Variable(variable) => &self.names[variable.index()],
            Term::Constant(Constant(spelling)) => spelling,
        }
    }

    /// `r(x, "k")`.
    pub(crate) fn spell_atom(&self, atom: &Atom) -> String {
        format!(
            "{}({})",
            atom.relation,
            atom.terms.iter().map(|term| self.spell(term)).format(", ")
        )
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let body = self.body.iter().map(|atom| self.spell_atom(atom)).join(", ");
        let head = self.head.iter().map(|term| self.spell(term)).format(", ");
        write!(f, "q({head}) :- {}", if body.is_empty() { "true" } else { &body })
    }
}
