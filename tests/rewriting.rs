//! Rewriting with views: the known cases, and certain answers by inverse rules.

mod support;

use std::collections::BTreeMap;

use fastrand::Rng;
use itertools::Itertools;
use support::rules::{self, Row, Rule, TARGETS, answers, database, is_constant, random_facts};
use support::{are_equivalent, cases, solve, text};
use viewsmith::{Budget, Options, Rewriting};

#[track_caller]
fn rewrite(problem: &str, query: &str) -> Rewriting {
    solve(problem, &Options::default()).rewrite(query, &Budget::default()).unwrap().unwrap()
}

#[test]
fn known_rewritings() {
    for case in cases("rewriting.jsonl") {
        let found = rewrite(text(&case, "problem"), text(&case, "query"));
        assert!(
            are_equivalent(&found.query, text(&case, "rewriting")),
            "{}: {found:?}",
            case["name"]
        );
        assert_eq!(found.is_exact, case["exact"].as_bool(), "{}", case["name"]);
    }
}

/// What a row of a view says of the target. A hidden value gets a name of its own, which starts
/// with `f`.
fn invert(view: &Rule, name: &str, row: &Row) -> Vec<(String, Row)> {
    let known: BTreeMap<_, _> = view.head.iter().zip(row).collect();
    let value = |term: &String| match known.get(term) {
        _ if is_constant(term) => term.clone(),
        Some(value) => String::clone(value),
        None => format!("f {name} {term} {}", row.join(" ")),
    };
    view.body
        .iter()
        .map(|(relation, terms)| (relation.clone(), terms.iter().map(value).collect()))
        .collect()
}

#[test]
fn a_rewriting_of_rules_gives_the_certain_answers() {
    let (rng, values) = (&mut Rng::with_seed(8), ["1", "2", "3"].map(str::to_owned));
    let (mut useful, mut exact) = (0, 0);
    for _ in 0..400 {
        let views = ["a", "b", "c", "d"].map(|name| {
            let head = *rng
                .choice(&[&["x"][..], &["x", "y"], &["x", "y"], &["x", "x"], &["x", "y", "z"]])
                .unwrap();
            let query = rules::random_query(rng, head, &TARGETS);
            (name, query.split(" ; ").next().unwrap().replacen('q', name, 1))
        });
        let head = &["x", "y"][..rng.usize(..=2)];
        let (problem, query) = (
            views.iter().map(|(_, view)| format!("view {view}\n")).join(""),
            rules::random_query(rng, head, &TARGETS),
        );
        let found = rewrite(&problem, &query);
        (useful, exact) = (
            useful + usize::from(!found.is_empty),
            exact + usize::from(found.is_exact == Some(true)),
        );
        let (rewriting, query) = (rules::parse(&found.query), rules::parse(&query));
        for size in [3, 6, 9, 12, 15, 25] {
            let target = database(&random_facts(rng, size, &TARGETS, &["1", "2", "3"]));
            let (mut rows, mut known) = (Vec::new(), Vec::new());
            for (name, view) in views.iter().map(|(name, view)| (name, rules::parse(view))) {
                for row in answers(&view, &target, &values) {
                    known.extend(invert(&view[0], name, &row));
                    rows.push((name.to_string(), row));
                }
            }
            let given = answers(&rewriting, &database(&rows), &values);
            assert_eq!(
                given,
                answers(&query, &database(&known), &values),
                "{problem}{query:?}\n{found:?}"
            );
            assert!(
                found.is_exact == Some(false) || given == answers(&query, &target, &values),
                "{problem}{query:?}"
            );
        }
    }
    assert!(useful > 80 && exact > 10, "{useful} {exact}");
}

#[test]
fn a_rewriting_of_rules_is_minimal() {
    let problem =
        "view hop(x, y) :- r(x, y)\nview two(x, z) :- r(x, y), s(y, z)\nview start(x) :- r(x, y)";
    assert_eq!(rewrite(problem, "q(x) :- r(x, y), s(y, z), r(x, w)").query, "q(x) :- two(x, _)");
    assert_eq!(rewrite(problem, "q(y) :- s(y, z)").query, "q(_) :- false");
}

#[test]
fn what_cannot_be_rewritten_is_named() {
    for (problem, query, message) in [
        ("a ~> b", "q(x) :- [b+](x, y)", "not supported"),
        ("view a(x) :- r(x)", "r+", "not supported"),
        ("view a(x) :- r(x) ; a(x) :- s(x)", "q(x) :- r(x)", "not supported"),
        ("view a(x) :- r(x)", "q(x) :- r(x, x)", "1 column"),
        ("a ~> b", "a b", "`a` is a source symbol"),
    ] {
        let error =
            solve(problem, &Options::default()).rewrite(query, &Budget::default()).unwrap_err();
        assert!(error.to_string().contains(message), "{error}");
    }
}
