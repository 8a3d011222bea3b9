use itertools::Itertools;

use super::log::Log;
use super::*;
use crate::support::Budget;
use crate::synthesis::{Goal, Method, Solvers};
use crate::testing::first_group;

fn steps(problem: &str, method: Method) -> Vec<Step> {
    let (problem, plan, group) = first_group(problem);
    record(
        &group,
        &problem.names(&plan.entries),
        problem.letters(),
        Goal { method, ..Goal::ONE },
        &mut Solvers::default(),
        &Budget::default(),
    )
    .unwrap()
}

fn transcript(steps: &[Step]) -> String {
    steps.iter().map(|step| format!("{}: {}", step.phase, step.text)).join("\n")
}

#[test]
fn the_class_method() {
    insta::assert_snapshot!(transcript(&steps(
        "proper\nsplit: a1 a2 ~> 0 0 | 0 1 | 1 0",
        Method::Classes
    )));
}

#[test]
fn the_tree_method() {
    insta::assert_snapshot!(transcript(&steps("proper\nroot: a a ~> b b | b c", Method::Tree)));
}

#[test]
fn long_runs_are_folded() {
    let colours = "r g | r b | r y | g r | g b | g y | b r | b g | b y | y r | y g | y b";
    let clique = (0..5)
        .tuple_combinations()
        .map(|(one, other)| format!("v{one} v{other} ~> {colours}"))
        .join("\n");
    for (problem, method) in [
        (format!("proper\n{clique}"), Method::Classes),
        (format!("proper\n{clique}"), Method::Tree),
        ("x ~> (r{31})+\nx ~> (r{37})+\nx ~> (r{41})+".to_owned(), Method::Classes),
    ] {
        let steps = steps(&problem, method);
        assert!(steps.len() < Log::MOST);
        assert!(steps.iter().any(|step| step.text.contains("folded")));
        assert_eq!(steps.last().unwrap().phase, Phase::Result);
    }
}
