//! The cases in `tests/cases`, whose answers come from separate programs.

mod support;

use std::collections::BTreeMap;

use itertools::Itertools;
use serde_json::Value;
use support::{are_equivalent, cases, check_containment, rules, solve, text};
use viewsmith::{GroupReport, Method, Options, Report, Verdict};

type Views = BTreeMap<String, String>;

fn path_cases() -> Vec<Value> {
    ["rpq.jsonl", "2rpq.jsonl", "conjunctive.jsonl"].into_iter().flat_map(cases).collect()
}

fn expected_verdict(case: &Value) -> Verdict {
    if case["verdict"] == "exists" { Verdict::Exists } else { Verdict::None }
}

/// The groups' solutions multiplied out, as the cases have them.
fn whole_solutions(report: &Report) -> Vec<Views> {
    let combinations = report.groups().iter().map(GroupReport::solutions).multi_cartesian_product();
    combinations.map(|parts| parts.into_iter().flat_map(|part| part.views).collect()).collect()
}

fn is_same(found: &Views, expected: &Value) -> bool {
    let expected = expected.as_object().unwrap();
    let are_equivalent = |found: &str, expected: &str| {
        if found.contains(":-") {
            rules::are_equivalent(found, expected)
        } else {
            are_equivalent(found, expected)
        }
    };
    found.len() == expected.len()
        && found
            .iter()
            .all(|(symbol, view)| are_equivalent(view, expected[symbol].as_str().unwrap()))
}

#[test]
fn all_maximal_solutions() {
    let mut options = Options::default();
    options.all = true;
    for case in path_cases() {
        let (name, report) = (&case["name"], solve(text(&case, "problem"), &options));
        assert_eq!(report.verdict(), expected_verdict(&case), "{name}");
        assert!(report.groups().iter().all(GroupReport::is_complete), "{name}");
        let found = whole_solutions(&report);
        let listed = case["solutions"].as_array().map(|all| all.len() as u64);
        let count = case["count"].as_u64().or(listed);
        assert!(count.is_none_or(|count| count == found.len() as u64), "{name}: {found:?}");
        for expected in case["solutions"].as_array().into_iter().flatten() {
            assert!(
                found.iter().any(|views| is_same(views, expected)),
                "{name}: {found:?} lacks {expected}"
            );
        }
    }
}

#[test]
fn all_maximal_rule_views() {
    let mut options = Options::default();
    options.all = true;
    for case in cases("relational.jsonl") {
        let (name, report) = (&case["name"], solve(text(&case, "problem"), &options));
        assert_eq!(report.verdict(), expected_verdict(&case), "{name}");
        assert!(report.groups().iter().all(|group| group.stopped().is_none()), "{name}");
        let (Some(expected), found) = (case["solutions"].as_array(), whole_solutions(&report))
        else {
            continue;
        };
        assert!(report.groups().iter().all(GroupReport::is_complete), "{name}");
        assert_eq!(found.len(), expected.len(), "{name}: {found:?}");
        for expected in expected {
            assert!(
                found.iter().any(|views| is_same(views, expected)),
                "{name}: {found:?} lacks {expected}"
            );
        }
    }
}

#[test]
fn large_rule_mappings() {
    for case in cases("relational-large.jsonl") {
        let report = solve(text(&case, "problem"), &Options::default());
        assert_eq!(report.verdict(), expected_verdict(&case), "{}", case["name"]);
    }
}

#[test]
fn each_method_finds_one_of_the_maximal_solutions() {
    for (case, method) in
        path_cases().iter().cartesian_product([Method::Classes, Method::Tree, Method::Factors])
    {
        let mut options = Options::default();
        options.method = method;
        let (name, report) = (&case["name"], solve(text(case, "problem"), &options));
        assert_eq!(report.verdict(), expected_verdict(case), "{name} by {method}");
        if let Some(expected) = case["solutions"].as_array() {
            let found = &whole_solutions(&report)[0];
            assert!(
                expected.iter().any(|expected| is_same(found, expected)),
                "{name} by {method}: {found:?}"
            );
        }
    }
}

#[test]
fn containment() {
    cases("rpq-containment.jsonl").iter().for_each(|case| _ = check_containment(case));
}

#[test]
fn targets_with_too_many_classes_to_list() {
    let cases = cases("rpq-large.jsonl");
    for case in cases.iter().filter(|case| {
        ["square", "of-classes"].iter().any(|part| text(case, "name").contains(part))
    }) {
        let report = solve(text(case, "problem"), &Options::default());
        assert_eq!(
            (report.verdict(), report.groups()[0].stopped()),
            (expected_verdict(case), None),
            "{}",
            case["name"]
        );
    }
}
