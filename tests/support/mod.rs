//! What the test programs share.
#![allow(dead_code, reason = "each test program uses only some of this")]

pub mod databases;
pub mod graphs;
pub mod hard;
pub mod program;
pub mod random;
pub mod rules;
pub mod schemas;
pub mod sqlite;
pub mod terminal;

use std::path::Path;

use serde_json::Value;
use viewsmith::{Budget, Containment, Counterexample, Engine, Options, Report, contains};

/// The objects of a `.jsonl` file.
pub fn lines_of(path: &Path) -> Vec<Value> {
    let text =
        std::fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

pub fn cases(name: &str) -> Vec<Value> {
    lines_of(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases").join(name))
}

#[track_caller]
pub fn text<'a>(case: &'a Value, field: &str) -> &'a str {
    case[field].as_str().unwrap()
}

#[track_caller]
pub fn solve(problem: &str, options: &Options) -> Report {
    Engine::new()
        .solve(problem, options, &Budget::default())
        .unwrap_or_else(|errors| panic!("{errors}"))
}

#[track_caller]
pub fn is_contained(left: &str, right: &str) -> bool {
    match contains(left, right, &Budget::default()).unwrap() {
        Containment::Contained { .. } => true,
        Containment::NotContained(_) => false,
        Containment::Unknown(stopped) => panic!("{left} in {right}: {stopped}"),
    }
}

#[track_caller]
pub fn are_equivalent(left: &str, right: &str) -> bool {
    is_contained(left, right) && is_contained(right, left)
}

/// Checks a case with `left`, `right` and `contained`, and returns its counterexample.
#[track_caller]
pub fn check_containment(case: &Value) -> Option<String> {
    let (left, right) = (text(case, "left"), text(case, "right"));
    let answer = contains(left, right, &Budget::default()).unwrap();
    assert_eq!(
        matches!(answer, Containment::Contained { .. }),
        case["contained"],
        "{}",
        case["name"]
    );
    let Containment::NotContained(Counterexample::Word(word)) = answer else { return None };
    assert!(is_contained(&word, left) && !is_contained(&word, right), "{}: {word}", case["name"]);
    Some(word)
}
