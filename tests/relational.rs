//! Rule mappings, against plain evaluation on databases.

mod support;

use std::collections::BTreeSet;

use assert_cmd::cargo::cargo_bin_cmd;
use fastrand::Rng;
use itertools::Itertools;
use serde_json::Value;
use support::rules::{self, Database, Row, Rule, TARGETS, answers, parse};
use support::{cases, solve, text};
use viewsmith::{Budget, Counterexample, Engine, Miss, Options, Report, Verdict};

/// The file's mappings, and its pinned views.
struct File {
    mappings: Vec<[Vec<Rule>; 2]>,
    views: Vec<(String, Vec<Rule>)>,
}

impl File {
    /// With the first solution of each group pinned too.
    fn solved(problem: &str, report: &Report) -> Self {
        let sides = problem.lines().filter_map(|line| line.split_once(" ~> "));
        let pins = problem.lines().filter_map(|line| Some(line.strip_prefix("view ")?.to_owned()));
        let view = |text: String| (text.split('(').next().unwrap().to_owned(), parse(&text));
        Self {
            mappings: sides.map(|(source, target)| [source, target].map(parse)).collect(),
            views: pins.chain(first_views(report)).map(view).collect(),
        }
    }

    /// For each mapping, the answers of its source over the views' rows, and those of its target.
    fn answers(&self, facts: &[(String, Row)], values: &[String]) -> Vec<[BTreeSet<Row>; 2]> {
        let mut database: Database = rules::database(facts);
        let rows = self
            .views
            .iter()
            .map(|(symbol, view)| (symbol.clone(), answers(view, &database, values)));
        database.extend(rows.collect_vec());
        self.mappings
            .iter()
            .map(|sides| sides.each_ref().map(|side| answers(side, &database, values)))
            .collect()
    }
}

fn first_views(report: &Report) -> impl Iterator<Item = String> {
    report.groups().iter().flat_map(|group| group.solutions().remove(0).views).map(|(_, view)| view)
}

fn random_problems(count: usize) -> impl Iterator<Item = String> {
    let mut rng = Rng::with_seed(5);
    let problem = move |round: usize| {
        let mappings = (0..1 + round % 2).map(|_| rules::random_mapping(&mut rng)).join("");
        rules::random_setting(&mut rng) + &mappings
    };
    (0..count).map(problem)
}

#[test]
fn each_claim_holds_on_random_databases() {
    let (mut rng, values) = (Rng::with_seed(1), ["1", "2", "3", "7"]);
    let (mut solved, mut exact) = (0, 0);
    let known = cases("relational.jsonl").into_iter().map(|case| text(&case, "problem").to_owned());
    for problem in random_problems(600).chain(known.filter(|problem| !problem.contains(['"', '#'])))
    {
        let report = solve(&problem, &Options::default());
        if report.verdict() != Verdict::Exists {
            continue;
        }
        let (file, values_as_text) = (File::solved(&problem, &report), values.map(str::to_owned));
        let solutions =
            report.groups().iter().map(|group| group.solutions().remove(0)).collect_vec();
        let is_exact = solutions.iter().all(|solution| solution.is_exact == Some(true));
        assert!(is_exact || !problem.contains("mode exact"), "{problem}");
        (solved, exact) = (solved + 1, exact + usize::from(is_exact));
        let relations = [&TARGETS[..], &[("g", 3), ("e", 1)]].concat();
        for count in [3, 6, 10, 15, 20, 30] {
            let facts = rules::random_facts(&mut rng, count, &relations, &values);
            for [source, target] in file.answers(&facts, &values_as_text) {
                assert!(
                    source.is_subset(&target) && (!is_exact || source == target),
                    "{problem}{facts:?}"
                );
            }
        }
        for Miss { mapping: name, example: missed, .. } in
            solutions.into_iter().filter_map(|solution| solution.misses)
        {
            let Counterexample::Database { facts, answer, .. } = missed else { panic!("{missed}") };
            let facts = parse(&format!("q() :- {}", facts.join(", "))).remove(0).body;
            let values = facts
                .iter()
                .flat_map(|(_, row)| row)
                .chain(&values_as_text)
                .unique()
                .cloned()
                .collect_vec();
            let [source, target] =
                &file.answers(&facts, &values)[name[1..].parse::<usize>().unwrap() - 1];
            assert!(target.contains(&answer) && !source.contains(&answer), "{problem}");
        }
    }
    assert!(solved > 200 && exact > 50, "{solved} had views, {exact} exact ones");
}

fn check(problem: &str) -> Value {
    let output = cargo_bin_cmd!("viewsmith")
        .args(["check", "-", "--json"])
        .write_stdin(problem)
        .output()
        .unwrap();
    serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{problem}{output:?}"))
}

#[test]
fn the_known_solutions_are_graded_as_maximal_and_smaller_ones_are_not() {
    for case in cases("relational.jsonl") {
        let Some(views) = case["solutions"][0].as_object() else { continue };
        let pins = views.values().map(|view| format!("view {}\n", view.as_str().unwrap())).join("");
        let problem = text(&case, "problem");
        let grade = check(&format!("{problem}{pins}"));
        assert_eq!(grade["captures"], true, "{problem}{grade}");
        // A pin of the file's own is graded too, and need not be maximal.
        assert!(grade["maximal"] == true || problem.contains("view "), "{problem}{grade}");
        if !pins.lines().next().unwrap().ends_with("false") {
            let smaller = check(&format!("{problem}{}", pins.replacen(":- ", ":- extra(_), ", 1)));
            assert_eq!(smaller["maximal"], false, "{problem}{smaller}");
        }
    }
}

#[test]
fn a_union_is_graded_as_far_as_that_can_be_decided() {
    let problem = "q(x) :- a(x) ~> q(x) :- t(x) ; q(x) :- r(x, _)\nview a(x) :- t(x)";
    let grade = check(problem);
    assert_eq!(
        grade["feedback"][0]["text"],
        "The view of `a` could also hold the rows of `a(x) :- r(x, _)`, and stay sound."
    );
    assert_eq!(check(&format!("{problem}\nviews cq"))["maximal"], true);
    assert_eq!(check(&format!("{problem} ; a(y) :- r(y, z)"))["maximal"], true);
}

#[test]
fn the_first_solution_is_among_all_and_proper_if_any_is() {
    let mut all = Options::default();
    all.all = true;
    for problem in random_problems(300).filter(|problem| problem.contains("views cq")) {
        let (one, every) = (solve(&problem, &Options::default()), solve(&problem, &all));
        let proper = solve(&format!("{problem}proper"), &Options::default());
        for ((one, every), proper) in one.groups().iter().zip(every.groups()).zip(proper.groups()) {
            let solutions =
                every.solutions().into_iter().map(|solution| solution.views).collect_vec();
            assert!(
                one.solutions().iter().all(|first| solutions.contains(&first.views)),
                "{problem}"
            );
            assert_eq!(one.is_degenerate_only(), one.verdict() != proper.verdict(), "{problem}");
            for (left, right) in solutions
                .iter()
                .tuple_combinations()
                .flat_map(|(one, other)| [(one, other), (other, one)])
            {
                let mut pairs = left.iter().zip(right);
                assert!(
                    !pairs.all(|(left, right)| rules::is_within(&parse(&left.1), &parse(&right.1))),
                    "{problem}"
                );
            }
        }
    }
}

#[test]
fn an_edit_redoes_only_its_group_and_gives_what_a_cold_run_does() {
    let mut rng = Rng::with_seed(2);
    let mut line = |own: usize| {
        let targets = [
            "r(x, y), t(y)",
            "r(x, x)",
            "t(x), s(x, 1)",
            "r(x, y), r(y, x)",
            "s(y, x) ; q(x) :- t(x)",
        ];
        let source = ["a{}(x, y), a0(y, _)", "a{}(x, x), a0(_, _)", "a{}(y, x), a0(y, 1), r(x, y)"];
        let source = rng.choice(source).unwrap().replace("{}", &own.to_string());
        format!("q(x) :- {source}, own{own}(_) ~> q(x) :- {}\n", rng.choice(targets).unwrap())
    };
    let mut lines = (1..=18)
        .map(&mut line)
        .chain(["q(x) :- apart(x) ~> q(x) :- t(x)\n".to_owned()])
        .collect_vec();
    let mut engine = Engine::new();
    for edit in 0..40 {
        lines[edit % 18] = line(1 + edit % 18);
        let text = format!("views cq\nproper\n{}", lines.concat());
        let [warm, cold] = [&mut engine, &mut Engine::new()]
            .map(|engine| engine.solve(&text, &Options::default(), &Budget::default()).unwrap());
        assert!(
            warm.groups()
                .iter()
                .zip(cold.groups())
                .all(|(warm, cold)| warm.solutions() == cold.solutions())
        );
        assert!(
            edit == 0 || (warm.work().mappings_compiled <= 1 && warm.work().groups_solved <= 1)
        );
    }
}

#[test]
fn views_keep_the_names_that_were_written() {
    let problem = "q(city) :- lives(who, city), adult(who) ~> q(city) :- person(who, age, _), \
                   home(who, flat), in(flat, city), over(age, 18)";
    let views = first_views(&solve(&format!("proper\n{problem}"), &Options::default())).join("\n");
    assert_eq!(
        views,
        "adult(who) :- person(who, age, _), over(age, 18)\nlives(who, city) :- home(who, flat), \
         in(flat, city)"
    );
}

#[test]
fn errors_point_at_both_places() {
    for (problem, expected) in [
        (
            "one: q(x) :- a(x) ~> q(x) :- r(x)\nq(x) :- a(x, _) ~> q(x) :- r(x)",
            "`a` has 2 columns here, and 1 in one",
        ),
        (
            "q(x) :- a(x) ~> q() :- r(_)",
            "the target's head has 0 columns here, and 1 in the source",
        ),
        (
            "q(x) :- a(x) ~> q(x) :- r(x)\nview a(x, _) :- r(x)",
            "`a` has 2 columns here, and 1 in m1",
        ),
        ("q(x) :- a(x) ~> q(x) :- r(y)", "`x` is in the head, but not in the body"),
    ] {
        let error = Engine::new()
            .solve(problem, &Options::default(), &Budget::default())
            .unwrap_err()
            .to_string();
        assert!(
            error.contains(expected)
                && error.contains("^")
                && error.contains("---")
                && error.contains(" is here"),
            "{error}"
        );
    }
}

#[test]
fn wide_relations_are_not_tried_with_every_head() {
    let columns = (0..16).map(|column| format!("x{column}")).collect::<Vec<_>>().join(", ");
    let mut options = Options::default();
    options.all = true;
    let copy =
        solve(&format!("q({columns}) :- a({columns}) ~> q({columns}) :- r({columns})"), &options);
    assert!(copy.groups()[0].is_complete() && copy.groups()[0].solutions().len() == 1);
    let clash = format!(
        "mode exact\nq(x0) :- a({columns}), b(x0) ~> q(x) :- r(x)\nq(x0) :- a({columns}), b(x0) \
         ~> q(x) :- s(x)"
    );
    assert_eq!(solve(&clash, &options).verdict(), Verdict::None);
}
