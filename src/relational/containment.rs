//! A rule is contained in another just when the other maps into it, head to head (Chandra and
//! Merlin); a union is contained in another just when each of its rules is contained in one of the
//! other's (Sagiv and Yannakakis).

use super::{Constraints, Database, Inclusion, Network, core};
use crate::support::{Budget, Stopped, try_any};
use crate::syntax::{Atom, Rule, Term, Variable};

pub(crate) enum Comparison {
    /// Each rule of the left query that has answers, chased, and how a right one maps into it.
    Contained(Vec<(Rule, Cover)>),
    /// A legal database on which only the left query gives the head.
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

/// The rows of the database that one of the rules needs to give its head. All, if none gives it.
pub(crate) fn needed_rows(database: &Rule, rules: &[Rule], budget: &Budget) -> Rule {
    let Ok(Some(cover)) = cover(database, rules, budget) else { return database.clone() };
    let needed: Vec<_> = rules[cover.rule].body.iter().map(|atom| cover.landing(atom)).collect();
    database.with_body(database.body.iter().filter(|atom| needed.contains(atom)).cloned())
}

pub(crate) fn compare(
    left: &[Rule],
    right: &[Rule],
    constraints: &Constraints,
    budget: &Budget,
) -> Result<Comparison, Stopped> {
    let (mut covers, relevant) = (Vec::new(), constraints.needed_for(right));
    for rule in left {
        let mut found = None;
        let answers = |chased: &Rule| {
            found = cover(chased, right, budget)?;
            Ok(found.is_some())
        };
        let (inclusion, chased) = constraints.settle(rule.clone(), &relevant, answers, budget)?;
        if inclusion == Inclusion::Outside {
            let answers =
                |database: &Database| try_any(right, |own| maps_into(own, database, budget));
            return Ok(Comparison::Uncovered(
                constraints.counterexample(&chased, answers, budget)?,
            ));
        }
        let chased = constraints.with_column_names(chased).frozen();
        covers.extend(found.filter(|_| inclusion == Inclusion::Within).map(|own| (chased, own)));
    }
    Ok(Comparison::Contained(covers))
}

/// A small database on which the rule gives its head, and only the queries that contain it do too.
pub(crate) fn counterexample(rule: &Rule, budget: &Budget) -> Rule {
    small_core(rule, budget).frozen()
}

/// The answer is known by now, so making its witness smaller gets only part of the time.
pub(super) fn small_core(rule: &Rule, budget: &Budget) -> Rule {
    core(rule, &budget.at_most(budget.time_left() / 16)).unwrap_or_else(|_| rule.clone())
}
