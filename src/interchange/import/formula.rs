//! What the readers make first: atoms and equalities under "and" and "or", in any nesting.

use itertools::Itertools;
use smol_str::SmolStr;

use super::Read;
use crate::relational::Bindings;
use crate::support::{deeper, thousands};
use crate::syntax::{Atom, Diagnostic, Relation, Rule, Span, Term, Union, Variable, variable_name};

/// Each "or" multiplies the rules.
const MOST_RULES: usize = 10_000;
/// In all the rules of one query together.
const MOST_ATOMS: usize = 1_000_000;

pub(super) enum Formula<R> {
    Atom(Atom<R>),
    Equal(Term, Term),
    And(Vec<Self>),
    Or(Vec<Self>),
}

/// The variables of one query.
#[derive(Default)]
pub(super) struct Variables(Vec<SmolStr>);

impl Variables {
    pub(super) fn add(&mut self, name: &str) -> Term {
        self.0.push(variable_name(name));
        Term::Variable(Variable::new(self.0.len() - 1))
    }

    pub(super) fn count(&self) -> usize {
        self.0.len()
    }
}

impl<R: Relation> Formula<R> {
    pub(super) fn all_equal(one: &[Term], other: &[Term]) -> Self {
        Self::And(
            one.iter()
                .zip(other)
                .map(|(one, other)| Self::Equal(one.clone(), other.clone()))
                .collect(),
        )
    }

    /// A rule for each way to make it true. `span` is the query's.
    pub(super) fn union(
        &self,
        head: &[Term],
        Variables(names): &Variables,
        span: Span,
    ) -> Read<Union<R>> {
        let (rules, atoms) = self.size();
        if rules > MOST_RULES || atoms.max(rules.saturating_mul(names.len()) / 8) > MOST_ATOMS {
            let message = format!(
                "this query comes to more than {} rules, or {} atoms",
                thousands(MOST_RULES),
                thousands(MOST_ATOMS)
            );
            return Err(Diagnostic::error(span, message, "give it fewer alternatives"));
        }
        let rule = |literals: Vec<&Self>| {
            let mut bindings = Bindings::new(names.len());
            let mut rule = Rule { head: head.to_vec(), body: Vec::new(), names: names.clone() };
            for literal in literals {
                match literal {
                    Self::Equal(one, other) => bindings.unify(one, other)?,
                    Self::Atom(atom) => rule.body.push(atom.clone()),
                    Self::And(_) | Self::Or(_) => {}
                }
            }
            Some(bindings.applied(rule))
        };
        Ok(Union::of(head.len(), self.conjunctions().into_iter().filter_map(rule)))
    }

    /// How many conjunctions it has, and how many literals they have together.
    fn size(&self) -> (usize, usize) {
        let sizes =
            |parts: &[Self]| deeper(|| parts.iter().map(Self::size).collect_vec()).into_iter();
        match self {
            Self::Atom(_) | Self::Equal(..) => (1, 1),
            Self::Or(parts) => sizes(parts).fold((0, 0), |all, own| {
                (own.0.saturating_add(all.0), own.1.saturating_add(all.1))
            }),
            // A part that is false still has the others multiplied out.
            Self::And(parts) => sizes(parts).fold((1, 0), |all, own| {
                let count = own.0.max(1);
                (
                    count.saturating_mul(all.0),
                    count.saturating_mul(all.1).saturating_add(own.1.saturating_mul(all.0)),
                )
            }),
        }
    }

    fn conjunctions(&self) -> Vec<Vec<&Self>> {
        deeper(|| match self {
            Self::Atom(_) | Self::Equal(..) => vec![vec![self]],
            Self::Or(parts) => parts.iter().flat_map(Self::conjunctions).collect(),
            Self::And(parts) => parts
                .iter()
                .map(Self::conjunctions)
                .multi_cartesian_product()
                .map(|choice| choice.concat())
                .collect(),
        })
    }
}
