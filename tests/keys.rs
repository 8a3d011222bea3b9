//! The chase and the verdicts under keys, against a naive chase, brute force, and evaluation on
//! random legal databases.

mod support;

use std::collections::BTreeMap;

use fastrand::Rng;
use itertools::Itertools;
use support::rules::{self, Row, Rule, TARGETS, answers, database, parse};
use support::schemas::{Fact, Schema, random_schema, unfold};
use support::solve;
use viewsmith::{
    Budget, Containment, Counterexample, Options, Report, Stopped, Style, Verdict, contains_under,
};

type Views = BTreeMap<String, Vec<Rule>>;

const VALUES: [&str; 5] = ["1", "2", "k", "m", "n"];

/// `VIEWSMITH_ROUNDS=100` runs a hundred times as many.
fn rounds(usual: usize) -> usize {
    std::env::var("VIEWSMITH_ROUNDS")
        .map_or(usual, |factor| usual * factor.parse::<usize>().unwrap())
}

/// The letters stand for further values, so that keys can merge them.
fn legal_databases(schema: &Schema, rng: &mut Rng) -> Vec<Vec<Fact>> {
    let database = |round: usize| {
        let facts = rules::random_facts(rng, 2 + round % 6, &TARGETS, &VALUES);
        schema.legal(facts, &VALUES, rng)
    };
    (0..12).filter_map(database).collect()
}

fn values() -> Vec<String> {
    VALUES.map(str::to_owned).into()
}

fn facts_of(example: &Counterexample) -> (Vec<Fact>, Row) {
    let Counterexample::Database { facts, answer, .. } = example else { panic!("{example}") };
    (parse(&format!("q() :- {}", facts.join(", "))).remove(0).body, answer.clone())
}

#[test]
fn containment_agrees_with_a_naive_chase_and_with_legal_databases() {
    let (mut rng, mut counts) = (Rng::with_seed(1), BTreeMap::new());
    for round in 0..rounds(500) {
        let has_cycles = round % 2 == 0;
        let text = random_schema(&mut rng, has_cycles);
        let (schema, head) = (Schema::parse(&text), &["x", "y"][..round % 3]);
        let [left, right] = [(); 2].map(|()| rules::random_query(&mut rng, head, &TARGETS));
        let case = format!("{text}{left}\nin {right}");
        let answer = contains_under(&text, &left, &right, &Budget::default()).unwrap();
        let (left, right) = (parse(&left), parse(&right));
        let is_contained = match answer {
            Containment::Contained { .. } => {
                for facts in legal_databases(&schema, &mut rng) {
                    let [own, theirs] =
                        [&left, &right].map(|own| answers(own, &database(&facts), &values()));
                    assert!(own.is_subset(&theirs), "{case}\non {facts:?}");
                }
                Some(true)
            }
            Containment::NotContained(example) => {
                let (facts, row) = facts_of(&example);
                let gives = |query| answers(query, &database(&facts), &row).contains(&row);
                assert!(
                    schema.is_legal(&facts) && gives(&left) && !gives(&right),
                    "{case}\n{example}"
                );
                Some(false)
            }
            Containment::Unknown(stopped) => {
                assert!(has_cycles && stopped == Stopped::EndlessChase, "{case}");
                None
            }
        };
        assert!(has_cycles || is_contained == Some(schema.is_within(&left, &right)), "{case}");
        *counts.entry(is_contained).or_insert(0) += 1;
    }
    let share = |answer| 100 * counts.get(&answer).unwrap_or(&0) / rounds(500);
    assert!(share(Some(true)) > 5 && share(Some(false)) > 10 && share(None) < 2, "{counts:?}");
}

fn mappings(problem: &str) -> Vec<[Vec<Rule>; 2]> {
    let sides = problem.lines().filter_map(|line| line.split_once(" ~> "));
    sides.map(|(source, target)| [source, target].map(parse)).collect()
}

fn views_of(report: &Report) -> Views {
    let views = report.groups().iter().flat_map(|group| group.solutions().remove(0).views);
    views.map(|(symbol, view)| (symbol, parse(&view))).collect()
}

/// Without cycles of foreign keys.
fn captures(views: &Views, problem: &str, schema: &Schema) -> bool {
    mappings(problem).iter().all(|[source, target]| {
        let unfolded = unfold(source, views);
        unfolded.iter().any(|rule| schema.chase(rule).is_some())
            && schema.is_within(&unfolded, target)
            && (!problem.contains("mode exact") || schema.is_within(target, &unfolded))
    })
}

fn random_problem(rng: &mut Rng, round: usize) -> String {
    let mappings = (0..1 + round % 2).map(|_| rules::random_mapping(rng)).join("");
    rules::random_setting(rng) + &mappings
}

/// Random views, and mappings that they capture exactly.
fn planted_problem(rng: &mut Rng, round: usize) -> (String, Views) {
    let view = |&(symbol, arity): &(&str, usize)| {
        let rule = parse(&rules::random_query(rng, &["x", "y"][..arity], &TARGETS)).remove(0);
        (symbol.to_owned(), vec![rule])
    };
    let views: Views = rules::SOURCES.iter().map(view).collect();
    let mapping = |_| {
        let source = rules::random_query(rng, &["x", "y"][..round % 3], &rules::SOURCES);
        let rule = |rule: &Rule| {
            let body = rule.body.iter().map(|(name, row)| format!("{name}({})", row.join(", ")));
            format!("q({}) :- {}", rule.head.join(", "), body.format(", ")).replace('#', "_")
        };
        format!("{source} ~> {}\n", unfold(&parse(&source), &views).iter().map(rule).join(" ; "))
    };
    let mode = ["sound", "exact"][round % 2];
    (format!("source a b c\nmode {mode}\n{}", (0..1 + round % 3).map(mapping).join("")), views)
}

fn with_style(style: Style) -> Options {
    let mut options = Options::default();
    options.style = Some(style);
    options
}

#[test]
fn views_under_keys_capture_on_legal_databases() {
    let (mut rng, mut verdicts) = (Rng::with_seed(2), Vec::new());
    for round in 0..rounds(80) {
        let has_cycles = round % 4 == 0;
        let extra = ["", "", "typed\n"][round % 3];
        let problem =
            random_schema(&mut rng, has_cycles) + extra + &random_problem(&mut rng, round);
        let problem =
            if round % 5 == 0 { problem.replace("views ucq", "views cases") } else { problem };
        let style = if round % 7 == 0 { Style::Maximal } else { Style::Plain };
        let (schema, report) = (Schema::parse(&problem), solve(&problem, &with_style(style)));
        assert!(
            report.groups().iter().all(|own| own.stopped() != Some(Stopped::Fault)),
            "{problem}"
        );
        verdicts.push(report.verdict());
        if report.verdict() != Verdict::Exists {
            continue;
        }
        let (views, solutions) = (
            views_of(&report),
            report.groups().iter().flat_map(|own| own.solutions()).collect_vec(),
        );
        assert!(has_cycles || captures(&views, &problem, &schema), "{problem}{views:?}");
        assert!(
            !problem.contains("proper") || solutions.iter().all(|own| !own.is_degenerate),
            "{problem}"
        );
        assert!(
            !problem.contains("typed") || solutions.iter().all(|own| own.is_typed),
            "{problem}"
        );
        let is_exact = solutions.iter().all(|own| own.is_exact == Some(true));
        for (facts, [source, target]) in
            legal_databases(&schema, &mut rng).iter().cartesian_product(mappings(&problem))
        {
            let [own, theirs] = [unfold(&source, &views), target]
                .map(|own| answers(&own, &database(facts), &values()));
            assert!(
                own.is_subset(&theirs) && (!is_exact || own == theirs),
                "{problem}{views:?}\non {facts:?}"
            );
        }
    }
    let share =
        |verdict| 100 * verdicts.iter().filter(|own| **own == verdict).count() / verdicts.len();
    let shares = [Verdict::Exists, Verdict::None, Verdict::Unknown].map(share);
    assert!(shares[0] > 20 && shares[1] > 20 && shares[2] < 10, "{shares:?}");
}

#[test]
fn planted_views_are_never_denied() {
    let (mut rng, mut tried) = (Rng::with_seed(3), 0);
    for round in 0..rounds(30) {
        let (mappings, views) = planted_problem(&mut rng, round);
        let problem = random_schema(&mut rng, false) + &mappings;
        let schema = Schema::parse(&problem);
        if !problem.contains("~> \n") && captures(&views, &problem, &schema) {
            let report = solve(&problem, &Options::default());
            assert_eq!(report.verdict(), Verdict::Exists, "{problem}");
            assert!(captures(&views_of(&report), &problem, &schema), "{problem}");
            tried += 1;
        }
    }
    assert!(tried > rounds(12), "{tried}");
}

/// Each view of one or two atoms over the head, one hidden variable and the constant 1.
fn small_views(arity: usize) -> Vec<Rule> {
    let head = ["x", "y"][..arity].iter().map(|&own| own.to_owned()).collect_vec();
    let terms = head.iter().cloned().chain(["z", "1"].map(str::to_owned)).collect_vec();
    let atoms = TARGETS.iter().flat_map(|&(name, arity)| {
        let rows = std::iter::repeat_n(terms.clone(), arity).multi_cartesian_product();
        rows.map(move |row| (name.to_owned(), row))
    });
    let atoms = atoms.collect_vec();
    let bodies = (0..=2).flat_map(|size| atoms.iter().cloned().combinations(size));
    bodies.map(|body| Rule { head: head.clone(), body }).collect()
}

#[test]
fn brute_force_finds_no_views_where_there_are_none() {
    let (mut rng, mut denied) = (Rng::with_seed(4), 0);
    let candidates = small_views(2);
    for round in 0..rounds(30) {
        let mapping = |_| {
            let head = &["x", "y"][..1 + round % 2];
            let source = rules::random_query(&mut rng, head, &[("a", 2), ("a", 2), ("r", 2)]);
            format!("{source} ~> {}\n", rules::random_query(&mut rng, head, &TARGETS))
        };
        let mappings = (0..1 + round % 3 / 2).map(mapping).join("");
        let mode = ["sound", "sound", "exact"][round / 2 % 3];
        let problem = format!(
            "{}source a\nviews cq\nmode {mode}\n{mappings}",
            random_schema(&mut rng, false)
        );
        let report = solve(&problem, &Options::default());
        if report.groups().len() == 1 && report.verdict() == Verdict::None {
            let (schema, has_one) = (Schema::parse(&problem), mappings.contains('1'));
            let allowed = candidates.iter().filter(|own| {
                has_one || own.body.iter().all(|atom| !atom.1.contains(&"1".to_owned()))
            });
            let mut views = allowed.map(|rule| Views::from([("a".to_owned(), vec![rule.clone()])]));
            assert!(views.all(|own| !captures(&own, &problem, &schema)), "{problem}");
            denied += 1;
        }
    }
    assert!(denied > rounds(4), "{denied}");
}

/// A key of all columns forbids nothing, but makes alignment answer in the place of placements.
#[test]
fn alignment_and_placements_agree() {
    const IDLE_KEYS: &str =
        "table r(a, b)\ntable s(a, b)\ntable t(a)\nkey r(a, b)\nkey s(a, b)\nkey t(a)\n";
    let (mut rng, mut unknown) = (Rng::with_seed(5), 0);
    for round in 0..rounds(80) {
        let problem = random_problem(&mut rng, round);
        let expected = solve(&problem, &Options::default()).verdict();
        assert_eq!(solve(&problem, &with_style(Style::Plain)).verdict(), expected, "{problem}");
        let verdict = solve(&format!("{IDLE_KEYS}{problem}"), &Options::default()).verdict();
        assert!(
            verdict == expected || (verdict == Verdict::Unknown && problem.contains("sound")),
            "{problem}{verdict}"
        );
        unknown += usize::from(verdict == Verdict::Unknown);
    }
    assert!(unknown < rounds(80) / 10, "{unknown}");
}
