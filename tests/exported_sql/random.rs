//! Random views on random rows, against the tests' own evaluators.

use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::Itertools;

use crate::support::graphs::{path_views, pinned_paths, random_graph, random_path};
use crate::support::program::export;
use crate::support::rules::{self, Row, TARGETS, answers, random_facts, rule_views};
use crate::support::sqlite::{Facts, SCHEMA, inserts};

const DECLARED: &str = "table r(a: int, b: int)\ntable s(b: int, c: int)\ntable t(a: int)\n";

/// `views` pins `v0`, `v1` and so on, and `expected` has the rows of each.
fn check(views: &str, facts: &Facts, expected: impl Iterator<Item = BTreeSet<Row>>) {
    let expected = (0..).map(|index| format!("SELECT * FROM v{index}")).zip(expected).collect_vec();
    for problem in [views.to_owned(), format!("{DECLARED}{views}")] {
        let setup = format!("{SCHEMA}\n{}\n{}", inserts(facts), export(&problem, "sql"));
        crate::databases().iter().for_each(|database| database.check(&setup, &expected));
    }
}

#[test]
fn paths_give_the_same_answers() {
    let rng = &mut Rng::with_seed(1);
    let (problem, paths) = path_views(rng);
    for (graph, facts) in (0..4).map(|_| random_graph(rng)) {
        check(&problem, &facts, paths.iter().map(|path| graph.rows(path)));
    }
}

#[test]
fn long_paths_give_the_same_answers() {
    let rng = &mut Rng::with_seed(4);
    let fixed = ["s r{0,120}", "(r? s?){9} r", "r{7}", "(r ^s){70} s+", "r* s* r* s* r* s* r* ^s"];
    let random = (0..25).map(|_| random_path(rng, "rsRS", 25));
    let paths = fixed.map(str::to_owned).into_iter().chain(random).collect_vec();
    for (graph, facts) in (0..2).map(|_| random_graph(rng)) {
        check(&pinned_paths(paths.iter()), &facts, paths.iter().map(|path| graph.rows(path)));
    }
}

#[test]
fn rules_give_the_same_answers() {
    let rng = &mut Rng::with_seed(2);
    let (problem, views) = rule_views(rng);
    for size in [4, 8, 12, 16, 20] {
        let facts = random_facts(rng, size, &TARGETS, &["1", "2", "3"]);
        let values = facts.iter().flat_map(|(_, row)| row.clone()).unique().collect_vec();
        let database = rules::database(&facts);
        let rows = |view: &String| answers(&rules::parse(view), &database, &values);
        check(&problem, &facts, views.iter().map(rows));
    }
}

#[test]
fn no_row_comes_twice_where_keys_spare_distinct() {
    let rng = &mut Rng::with_seed(3);
    let views = (0..60).map(|_| rules::random_query(rng, &["x", "y"], &TARGETS)).collect_vec();
    let problem = format!("{DECLARED}key r(a)\nkey s(c)\nkey t(a)\n{}", rules::pinned(&views));
    let sql = export(&problem, "sql");
    let has_neither = |view: &&str| !view.contains("DISTINCT") && !view.contains("UNION");
    assert!(sql.split("\n\n").filter(has_neither).count() > 10, "{sql}");
    let values = ["1", "2", "3", "4"];
    for size in [10, 20, 30] {
        let facts = random_facts(rng, size, &TARGETS, &values).into_iter();
        let facts =
            facts.unique_by(|(name, row)| (name.clone(), row[usize::from(name == "s")].clone()));
        let facts = facts.collect_vec();
        let expected = views.iter().enumerate().map(|(index, view)| {
            let rows =
                answers(&rules::parse(view), &rules::database(&facts), &values.map(str::to_owned));
            (format!("SELECT * FROM v{index}"), rows)
        });
        let (setup, expected) =
            (format!("{SCHEMA}{}{sql}", inserts(&facts)), expected.collect_vec());
        crate::databases().iter().for_each(|database| database.check(&setup, &expected));
    }
}
