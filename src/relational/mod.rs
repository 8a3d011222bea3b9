//! Conjunctive queries and their unions. Nothing here knows of mappings, files or screens.
//!
//! A rule is contained in another just when the other maps into it, head to head (Chandra and
//! Merlin); a union is contained in another just when each of its rules is contained in one of the
//! other's (Sagiv and Yannakakis).

mod homomorphism;
#[cfg(test)]
mod tests;

use self::homomorphism::homomorphism;
use crate::support::{Budget, Stopped};
use crate::syntax::{Rule, Term};

pub(crate) enum Comparison {
    /// One for each rule of the left query.
    Contained(Vec<Cover>),
    /// The core of a left rule that no right rule maps into. Read as a database, its body has its
    /// head as an answer of the left query and not of the right.
    Uncovered(Rule),
}

/// A containment mapping from a right rule into a left one.
pub(crate) struct Cover {
    /// The right rule's index.
    pub rule: usize,
    /// For each of its variables, a term of the left rule; `None` for one that it does not use.
    pub images: Vec<Option<Term>>,
}

pub(crate) fn compare(
    left: &[Rule],
    right: &[Rule],
    budget: &Budget,
) -> Result<Comparison, Stopped> {
    let mut covers = Vec::new();
    for rule in left {
        let attempts = right.iter().enumerate().map(|(index, other)| {
            Ok(homomorphism(other, rule, budget)?.map(|images| Cover { rule: index, images }))
        });
        match attempts.filter_map(Result::transpose).next().transpose()? {
            Some(cover) => covers.push(cover),
            // The answer is known by now, so making it smaller gets only part of the time.
            None => {
                return Ok(Comparison::Uncovered(core(
                    rule,
                    &budget.at_most(budget.time_left() / 16),
                )));
            }
        }
    }
    Ok(Comparison::Contained(covers))
}

/// The equivalent rule with the fewest atoms, or as near to it as the budget allows.
fn core(rule: &Rule, budget: &Budget) -> Rule {
    let mut core = rule.clone();
    for index in (0..rule.body.len()).rev() {
        let mut smaller = core.clone();
        smaller.body.remove(index);
        match homomorphism(&core, &smaller, budget) {
            Ok(Some(_)) => core = smaller,
            Ok(None) => {}
            Err(_) => break,
        }
    }
    core
}
