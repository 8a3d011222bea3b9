//! A rule is contained in another just when the other maps into it, head to head (Chandra and
//! Merlin); a union is contained in another just when each of its rules is contained in one of the
//! other's (Sagiv and Yannakakis).

use super::{Database, Network, core};
use crate::support::{Budget, Stopped, try_any};
use crate::syntax::{Atom, Rule, Term, Variable};

pub(crate) enum Comparison {
    /// One for each rule of the left query.
    Contained(Vec<Cover>),
    /// A left rule that no right rule maps into, as a [`counterexample`].
    Uncovered(Rule),
}

/// A containment mapping from a right rule into a left one.
pub(crate) struct Cover {
    /// The right rule's index.
    pub rule: usize,
    /// For each of its variables, a term of the left rule.
    images: Vec<Option<Term>>,
}

impl Cover {
    /// The atom of the left rule that an atom of the right one lands on.
    pub(crate) fn landing(&self, atom: &Atom) -> Atom {
        atom.mapped(|own| self.image(&Term::Variable(own)))
    }

    /// Where a term of the right rule goes.
    pub(crate) fn image(&self, term: &Term) -> Term {
        term.mapped(|own| self.images[own.index()].clone().expect("the rule has the variable"))
    }
}

/// Whether the rule gives the database's head as an answer.
pub(crate) fn maps_into(
    rule: &Rule,
    database: &Database,
    budget: &Budget,
) -> Result<bool, Stopped> {
    Network::new(rule, database, budget)?.solve()
}

pub(crate) fn is_within(left: &Rule, right: &[Rule], budget: &Budget) -> Result<bool, Stopped> {
    let database = Database::of(left);
    try_any(right, |rule| maps_into(rule, &database, budget))
}

/// How the first of the `right` rules that contains `left` maps into it.
pub(crate) fn cover(
    left: &Rule,
    right: &[Rule],
    budget: &Budget,
) -> Result<Option<Cover>, Stopped> {
    let database = Database::of(left);
    for (index, rule) in right.iter().enumerate() {
        let mut network = Network::new(rule, &database, budget)?;
        if network.solve()? {
            let image = |own| database.term(network.values(Variable::new(own)).next()?);
            return Ok(Some(Cover {
                rule: index,
                images: (0..rule.names.len()).map(image).collect(),
            }));
        }
    }
    Ok(None)
}

pub(crate) fn compare(
    left: &[Rule],
    right: &[Rule],
    budget: &Budget,
) -> Result<Comparison, Stopped> {
    let mut covers = Vec::new();
    for rule in left {
        match cover(rule, right, budget)? {
            Some(cover) => covers.push(cover),
            None => return Ok(Comparison::Uncovered(counterexample(rule, budget))),
        }
    }
    Ok(Comparison::Contained(covers))
}

/// A small database on which the rule gives its head, and only the queries that contain it do too.
pub(crate) fn counterexample(rule: &Rule, budget: &Budget) -> Rule {
    // The answer is known by now, so making it smaller gets only part of the time.
    core(rule, &budget.at_most(budget.time_left() / 16)).as_ref().unwrap_or(rule).frozen()
}
