//! Inverse and conjunctive paths, against evaluation on graphs.

mod support;

use fastrand::Rng;
use support::graphs::{Graph, random_path, random_rules};
use support::{cases, solve, text};
use viewsmith::{Budget, Containment, Counterexample, Method, Options, Verdict, contains};

/// `None` if `left` is contained in `right`; the graph has been checked if not.
fn counterexample(left: &str, right: &str) -> Option<Graph> {
    let shown = match contains(left, right, &Budget::default()).unwrap() {
        Containment::Contained { .. } => return None,
        Containment::NotContained(Counterexample::Word(word)) => word,
        Containment::NotContained(Counterexample::Database { facts, answer, .. }) => {
            format!("q({}) :- {}", answer.join(", "), facts.join(", "))
        }
        other => panic!("{left} in {right}: {other:?}"),
    };
    let (graph, answer) = Graph::of_counterexample(&shown);
    let [has_left, has_right] = [left, right].map(|query| graph.answers(query).contains(&answer));
    assert!(has_left && !has_right, "{left} in {right}: {shown}");
    Some(graph)
}

#[test]
fn known_containments_with_their_counterexamples() {
    for case in
        ["2rpq-containment.jsonl", "conjunctive-containment.jsonl"].into_iter().flat_map(cases)
    {
        let is_contained = counterexample(text(&case, "left"), text(&case, "right")).is_none();
        assert_eq!(is_contained, case["contained"], "{}", case["name"]);
    }
}

/// A source over `symbols` and a target, both paths or both rules.
fn random_sides(rng: &mut Rng, symbols: &str, least_arity: usize) -> (String, String) {
    let (arity, targets) = (rng.usize(least_arity..=2), if rng.bool() { "rs" } else { "rrssRS" });
    match rng.usize(..3) {
        0 => (random_path(rng, symbols, 4), random_path(rng, "rrsRS", 7)),
        _ => (random_rules(rng, symbols, arity), random_rules(rng, targets, arity)),
    }
}

#[test]
fn no_graph_contradicts_a_containment() {
    let (rng, mut contained) = (&mut Rng::with_seed(6), 0);
    for _ in 0..1500 {
        let (left, right) = random_sides(rng, "rrrsR", 0);
        if counterexample(&left, &right).is_none() {
            contained += 1;
            for graph in (0..20).map(|_| Graph::random(rng)) {
                assert!(
                    graph.answers(&left).is_subset(&graph.answers(&right)),
                    "{left} in {right}: {graph:?}"
                );
            }
        }
    }
    assert!(contained > 50, "{contained}");
}

#[test]
fn no_graph_contradicts_a_solution_and_the_methods_agree() {
    let (rng, mut verdicts) = (&mut Rng::with_seed(7), Vec::new());
    for _ in 0..150 {
        // Without a head, views grow to automata of hundreds of states, which is slow.
        let (source, target) = random_sides(rng, "aabAr", 1);
        let directives =
            ["views rpq\n", "views 2rpq\n", "views rpq\nproper\n", "views 2rpq\nproper\n"];
        let problem = format!(
            "source a b\ntarget r s\n{}{source} ~> {target}\n",
            rng.choice(directives).unwrap()
        );
        let [by_classes, by_tree] = [Method::Classes, Method::Tree].map(|method| {
            let mut options = Options::default();
            options.method = method;
            solve(&problem, &options)
        });
        assert_eq!(by_classes.verdict(), by_tree.verdict(), "{problem}");
        verdicts.push(by_classes.verdict());
        for solution in
            [by_classes, by_tree].iter().flat_map(|report| report.groups()[0].solutions())
        {
            let is_spelled = solution.views.iter().all(|(_, view)| !view.contains("automaton"));
            for graph in (0..10).filter(|_| is_spelled).map(|_| Graph::random(rng)) {
                let (given, wanted) =
                    (graph.with_views(&solution.views).answers(&source), graph.answers(&target));
                assert!(given.is_subset(&wanted), "{problem}{solution:?} on {graph:?}");
                assert!(
                    solution.is_exact != Some(true) || given == wanted,
                    "{problem}{solution:?} on {graph:?}"
                );
            }
        }
    }
    let counts = [Verdict::Exists, Verdict::None, Verdict::Unknown]
        .map(|own| verdicts.iter().filter(|other| **other == own).count());
    assert!(matches!(counts, [(30..), (30..), 0]), "{counts:?}");
}
