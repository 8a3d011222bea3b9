//! Containment against plain evaluation, which tries every assignment on a database.

use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::Itertools;

use super::{Comparison, Constraints, compare, is_within};
use crate::support::Budget;
use crate::syntax::{Atom, Rule, Term};
use crate::testing::query;

type Row = Vec<String>;
type Database = BTreeSet<(String, Row)>;

const RELATIONS: [(&str, usize); 3] = [("r", 2), ("s", 1), ("t", 3)];

fn rules(text: &str) -> Vec<Rule> {
    query(text).rules().unwrap().rules.clone()
}

fn answers(rules: &[Rule], database: &Database) -> BTreeSet<Row> {
    let values: BTreeSet<_> = database.iter().flat_map(|(_, row)| row).collect();
    let mut answers = BTreeSet::new();
    for rule in rules {
        for assignment in rule.names.iter().map(|_| &values).multi_cartesian_product() {
            let value = |term: &Term| match term {
                Term::Variable(variable) => assignment[variable.index()].to_string(),
                Term::Constant(_) => rule.spell(term).to_owned(),
            };
            if rule.body.iter().all(|atom| {
                database
                    .contains(&(atom.relation.to_string(), atom.terms.iter().map(value).collect()))
            }) {
                answers.insert(rule.head.iter().map(value).collect());
            }
        }
    }
    answers
}

/// The rule's body as a database, and its head as a row.
fn frozen(rule: &Rule) -> (Database, Row) {
    let row = |terms: &[Term]| terms.iter().map(|term| rule.spell(term).to_owned()).collect();
    (
        rule.body.iter().map(|atom| (atom.relation.to_string(), row(&atom.terms))).collect(),
        row(&rule.head),
    )
}

fn random_facts(rng: &mut Rng, count: usize, terms: &[&str]) -> Vec<(String, Row)> {
    let fact = |_| {
        let (relation, arity) = RELATIONS[rng.usize(..6).saturating_sub(3)];
        (
            relation.to_owned(),
            (0..arity).map(|_| (*rng.choice(terms).unwrap()).to_owned()).collect(),
        )
    };
    (0..count).map(fact).collect()
}

fn random_query(rng: &mut Rng, arity: usize, most_atoms: usize) -> Vec<Rule> {
    let count = rng.usize(1..=2);
    let mut rule = |_| {
        let atoms = rng.usize(1..=most_atoms);
        let body = random_facts(rng, atoms, &["x", "y", "z", "w", "x", "y", "z", "7"]);
        let terms = body.iter().flat_map(|(_, row)| row).collect_vec();
        let head = (0..arity).map(|_| rng.choice(&terms).unwrap()).join(", ");
        format!(
            "q({head}) :- {}",
            body.iter().map(|(relation, row)| format!("{relation}({})", row.join(", "))).join(", ")
        )
    };
    rules(&(0..count).map(&mut rule).join(" ; "))
}

#[test]
fn containment_agrees_with_evaluation() {
    let (mut rng, mut contained) = (Rng::with_seed(1), 0);
    for round in 0..1500 {
        let (left, right) =
            (random_query(&mut rng, round % 3, 6), random_query(&mut rng, round % 3, 3));
        let case = format!("{} in {}", left.iter().join(" ; "), right.iter().join(" ; "));
        match compare(&left, &right, &Constraints::default(), &Budget::default()).unwrap() {
            Comparison::Uncovered(core) => {
                let (database, row) = frozen(&core);
                assert!(
                    answers(&left, &database).contains(&row)
                        && !answers(&right, &database).contains(&row),
                    "{case}"
                );
            }
            Comparison::Contained(covers) => {
                contained += 1;
                for (rule, (_, cover)) in left.iter().zip_eq(covers) {
                    let image = |term: &Term| cover.image(term);
                    let mapped = |terms: &[Term]| terms.iter().map(image).collect_vec();
                    let lands = |atom: &Atom| {
                        rule.body.iter().any(|own| {
                            own.relation == atom.relation && own.terms == mapped(&atom.terms)
                        })
                    };
                    assert!(
                        mapped(&right[cover.rule].head) == rule.head
                            && right[cover.rule].body.iter().all(lands),
                        "{case}"
                    );
                }
                let database = random_facts(&mut rng, 12, &["1", "2", "7"]).into_iter().collect();
                assert!(answers(&left, &database).is_subset(&answers(&right, &database)), "{case}");
            }
        }
    }
    assert!((200..1300).contains(&contained), "{contained} are contained");
}

#[test]
fn a_counterexample_is_a_core() {
    let Comparison::Uncovered(core) = compare(
        &rules("q(x) :- r(x, y), r(x, z), r(z, w)"),
        &[],
        &Constraints::default(),
        &Budget::default(),
    )
    .unwrap() else {
        panic!("nothing is contained in false");
    };
    assert_eq!(core.to_string(), "q(x) :- r(x, z), r(z, w)");
}

#[test]
fn long_chains_and_odd_rings_are_decided() {
    let ring = |length: usize| {
        rules(&format!(
            "q() :- {}",
            (0..length)
                .map(|at| format!("r(x{at}, x{0}), r(x{0}, x{at})", (at + 1) % length))
                .join(", ")
        ))
    };
    let chain = |length: usize| {
        rules(&format!(
            "q(x0) :- {}",
            (0..length).map(|at| format!("r(x{at}, x{})", at + 1)).join(", ")
        ))
    };
    let is_contained = |left: Vec<Rule>, right: Vec<Rule>| {
        is_within(&left[0], &right, &Budget::default()).unwrap()
    };
    assert!(is_contained(chain(300), chain(299)) && !is_contained(chain(299), chain(300)));
    assert!(is_contained(ring(39), ring(41)) && !is_contained(ring(40), ring(41)));
}
