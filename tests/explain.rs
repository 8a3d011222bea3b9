//! `viewsmith explain`: its conflicts are minimal, and its repairs work.

mod support;

use assert_cmd::cargo::cargo_bin_cmd;
use serde_json::{Value, json};
use support::{cases, rules, solve, text};
use viewsmith::{Options, Verdict};

fn failing_groups(problem: &str) -> Vec<Value> {
    let output = cargo_bin_cmd!("viewsmith")
        .args(["explain", "-", "--json"])
        .write_stdin(problem)
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1), "{problem}");
    let answer: Value = serde_json::from_slice(&output.stdout).unwrap();
    answer["groups"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|group| group["verdict"] == "none")
        .cloned()
        .collect()
}

/// The problem with only these of its unnamed mappings.
fn only(problem: &str, names: &[&Value]) -> Verdict {
    let mut numbers = 1..;
    let is_kept = |line: &&str| {
        !line.contains("~>") || names.contains(&&json!(format!("m{}", numbers.next().unwrap())))
    };
    solve(&itertools::join(problem.lines().filter(is_kept), "\n"), &Options::default()).verdict()
}

#[test]
fn every_failing_case_gets_a_minimal_conflict_and_a_repair_that_keeps_its_mappings() {
    for case in cases("rpq.jsonl").iter().filter(|case| case["verdict"] == "none") {
        let problem = text(case, "problem");
        for group in failing_groups(problem) {
            let conflict: Vec<_> = group["conflict"].as_array().unwrap().iter().collect();
            assert_eq!(only(problem, &conflict), Verdict::None, "{problem}");
            for dropped in 0..conflict.len() {
                assert_eq!(
                    only(problem, &[&conflict[..dropped], &conflict[dropped + 1..]].concat()),
                    Verdict::Exists,
                    "{problem}"
                );
            }
            let repaired =
                group["repairs"].as_array().unwrap().iter().map(|repair| text(repair, "problem"));
            assert!(
                repaired
                    .clone()
                    .all(|file| solve(file, &Options::default()).verdict() == Verdict::Exists),
                "{problem}"
            );
            assert!(
                repaired.clone().any(|file| file.matches("~>").count() == conflict.len()),
                "{problem}"
            );
        }
    }
}

#[test]
fn every_failing_rule_case_gets_repairs_that_work_and_counterexamples_that_hold() {
    let mut databases = 0;
    for case in cases("relational.jsonl").iter().filter(|case| case["verdict"] == "none").step_by(2)
    {
        let problem = text(case, "problem");
        let targets: Vec<_> =
            problem.lines().filter_map(|line| Some(line.split_once(" ~> ")?.1)).collect();
        for group in failing_groups(problem) {
            let repairs = group["repairs"].as_array().unwrap();
            let works = |repair| {
                solve(text(repair, "problem"), &Options::default()).verdict() == Verdict::Exists
            };
            assert!(!repairs.is_empty() && repairs.iter().all(works), "{problem}");
            let mut reasons: Vec<_> = group["reasons"].as_array().unwrap().iter().collect();
            while let Some(reason) = reasons.pop() {
                reasons.extend(reason["detail"].as_array().into_iter().flatten());
                let Some(facts) =
                    reason["database"].as_array().filter(|_| reason["kind"] == "counterexample")
                else {
                    continue;
                };
                let joined = |values: &Vec<Value>| {
                    values
                        .iter()
                        .map(|value| value.as_str().unwrap())
                        .collect::<Vec<_>>()
                        .join(", ")
                };
                let example = format!(
                    "q({}) :- {}",
                    joined(reason["answer"].as_array().unwrap()),
                    joined(facts)
                );
                let target = targets[text(reason, "mapping")[1..].parse::<usize>().unwrap() - 1];
                assert!(
                    !rules::is_within(&rules::parse(&example), &rules::parse(target)),
                    "{problem}{example}"
                );
                databases += 1;
            }
        }
    }
    assert!(databases > 20, "only {databases} counterexamples");
}

#[test]
fn each_kind_of_repair_is_offered() {
    for (problem, expected) in [
        (
            "direct: flight ~> leg\nreturn: flight flight ~> leg stop leg stop",
            "Widen the target of direct to `leg stop?`",
        ),
        (
            "q(x, y) :- a(x), b(y) ~> q(x, y) :- r(x, z), s(z, y)",
            "Expose `z` in `a` and `z` in `b`, as new columns",
        ),
        (
            "q(x, y) :- a(x), b(y) ~> q(x, y) :- t(x), t(y), r(x, y)",
            "Drop `r(x, y)` from the target of m1",
        ),
        (
            "mode exact\nviews cq\nq(x) :- a(x) ~> q(x) :- t(x) ; q(x) :- e(x)",
            "Allow unions: views ucq",
        ),
        (
            "q(x) :- a(x, _) ~> q(x) :- t(x)\nview a(x, y) :- r(x, y)",
            "Widen the target of m1 by `q(x) :- r(x, _)`",
        ),
        ("a* ~> b+", "Widen the target of m1 to `b*`"),
        ("a | b r ~> r\nb ~> r", "Drop the alternative `b r` in the source of m1"),
        ("a ~> r\na ~> s", "Split `a` in two: write `a2` as the source of m2"),
        ("a b ~> r s\nview a = s", "Unpin `a`"),
        ("proper\na b ~> r", "Allow the empty word: drop proper"),
        ("mode exact\na a ~> b b | b c", "Settle for sound views"),
        ("mode exact\na a ~> b b | b c", "Narrow the target of m1 to `b b`"),
        ("a ~> knows\na a ~> knows konws", "Fix a probable typo: change `konws` to `knows`"),
        (
            "target address\na ~> address\na ~> adress\na ~> adress",
            "Fix a probable typo: change `adress` to `address`",
        ),
        ("view p = knwos\np q ~> knows likes", "Fix a probable typo: change `knwos` to `knows`"),
        ("source friend\nfrend ~> knows", "Fix a probable typo: change `frend` to `friend`"),
        ("view a = r\nview b = r\na | b ~> s", "Unpin `a` and `b`"),
        ("a a ~> r (r r)*", "Widen the target of m1 to `r (r r)* | r r`"),
        (
            "proper\na ~> hands\na b ~> leaves signed",
            "Widen the target of m2 to `(hands | leaves) signed`",
        ),
        ("a ~> r\na ~> s", "Switch m1 off"),
    ] {
        let repairs = failing_groups(problem).remove(0)["repairs"].take();
        assert!(
            repairs.as_array().unwrap().iter().any(|repair| repair["text"] == expected),
            "{repairs:#}"
        );
        assert_eq!(repairs.as_array().unwrap().last().unwrap()["kind"], "drop");
    }
}

#[test]
fn reasons_carry_witnesses_and_further_conflicts_are_named() {
    let group = failing_groups("link: a b? c? ~> r s* t*\none: a a ~> r s\nb ~> s\nb ~> t\nc ~> t")
        .remove(0);
    assert_eq!(
        (&group["conflict"], &group["other_conflicts"]),
        (&json!(["one"]), &json!([["m3", "m4"]]))
    );
    assert_eq!(
        (&group["reasons"][0]["mapping"], &group["reasons"][0]["source_word"]),
        (&json!("one"), &json!("a a"))
    );
}
