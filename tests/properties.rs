//! Seeded random problems, judged by brute force, by a second method, and by laws.

mod support;

use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::Itertools;
use support::random::{self, Query};
use support::{is_contained, solve};
use viewsmith::{Budget, Engine, GroupReport, Method, Options, Report, Solution, Verdict};

fn options(all: bool, method: Method) -> Options {
    let mut options = Options::default();
    (options.all, options.method) = (all, method);
    options
}

fn words_up_to(length: usize) -> impl Iterator<Item = String> + Clone {
    (0..=length)
        .flat_map(|length| std::iter::repeat_n(['r', 's'], length).multi_cartesian_product())
        .map(String::from_iter)
}

fn spaced(word: &str) -> String {
    format!("eps {}", word.chars().join(" "))
}

/// Whether views of one word or none capture, judging by the unfolded words of up to 14 letters.
fn words_capture(mappings: &[(Query, Query)], views: &[Option<String>]) -> bool {
    let view = |symbol: char| match "ab".find(symbol) {
        Some(index) => views[index].iter().cloned().collect(),
        None => BTreeSet::from([symbol.to_string()]),
    };
    // Most views fail on a short word, which spares listing the long ones.
    let are_sound = |longest| {
        mappings.iter().all(|(source, target)| {
            source.words(&view, longest).iter().all(|word| target.holds(word))
        })
    };
    are_sound(4)
        && are_sound(14)
        && mappings.iter().all(|(source, _)| !source.words(&view, 14).is_empty())
}

fn lies_within(solution: &Solution, words: &[Option<String>]) -> bool {
    solution.views.iter().all(|(symbol, view)| {
        words["ab".find(symbol.as_str()).unwrap()]
            .as_ref()
            .is_none_or(|word| is_contained(&spaced(word), view))
    })
}

#[test]
fn short_words_capture_just_when_they_lie_within_a_maximal_solution() {
    let mut rng = Rng::with_seed(1);
    let (mut solvable, mut with_choices) = (0, 0);
    for round in 0..150 {
        let mappings = random::mappings(&mut rng, "ab", 1 + round % 2);
        let is_proper = rng.bool();
        let problem = random::file(if is_proper { "proper" } else { "" }, &mappings);
        let report = solve(&problem, &options(true, Method::Classes));
        let groups: Vec<_> = report.groups().iter().map(GroupReport::solutions).collect();
        let choices =
            words_up_to(2).filter(|word| !(is_proper && word.is_empty())).map(Some).chain([None]);
        for (a, b) in choices.clone().cartesian_product(choices) {
            let words = [a, b];
            let is_within = groups
                .iter()
                .all(|solutions| solutions.iter().any(|solution| lies_within(solution, &words)));
            let has_empty_view = words.contains(&None);
            let captures = words_capture(&mappings, &words);
            // A part of a solution is sound, but with an empty view it may unfold to nothing.
            assert!(
                captures == is_within || (is_within && has_empty_view),
                "{problem}with {words:?}"
            );
        }
        solvable += usize::from(report.verdict() == Verdict::Exists);
        with_choices += usize::from(groups.iter().any(|solutions| solutions.len() > 1));
    }
    assert!(
        (60..140).contains(&solvable) && with_choices > 10,
        "the problems are too alike: {solvable}, {with_choices}"
    );
}

/// Groups of up to eight symbols, so that the class method also looks ahead.
fn larger_problems(seed: u64, count: usize) -> impl Iterator<Item = Vec<(Query, Query)>> {
    let mut rng = Rng::with_seed(seed);
    (0..count)
        .map(move |round| random::mappings(&mut rng, &"abcdefgh"[..2 + round % 7], 1 + round % 5))
}

#[test]
fn the_tree_method_agrees_with_the_class_method() {
    for (mappings, directive) in larger_problems(2, 300).zip(["", "proper"].iter().cycle()) {
        let problem = random::file(directive, &mappings);
        let [classes, tree] =
            [Method::Classes, Method::Tree].map(|method| solve(&problem, &options(false, method)));
        assert_ne!(classes.verdict(), Verdict::Unknown, "{problem}");
        assert_eq!(
            (classes.verdict(), classes.is_degenerate_only()),
            (tree.verdict(), tree.is_degenerate_only()),
            "{problem}"
        );
    }
}

#[test]
fn the_factor_method_finds_one_of_the_class_method_s_solutions() {
    let directives = ["", "proper", "mode exact", "views 2rpq"];
    for (mappings, directive) in larger_problems(5, 200).zip(directives.iter().cycle()) {
        let problem = random::file(directive, &mappings);
        let [classes, factors] = [(true, Method::Classes), (false, Method::Factors)]
            .map(|(all, method)| solve(&problem, &options(all, method)));
        for (all, one) in classes.groups().iter().zip(factors.groups()) {
            assert_eq!(
                (all.verdict(), all.is_degenerate_only(), None),
                (one.verdict(), one.is_degenerate_only(), one.stopped()),
                "{problem}"
            );
            for found in one.solutions() {
                let is_same = |known: &Solution| {
                    known
                        .views
                        .iter()
                        .zip(&found.views)
                        .all(|(own, other)| support::are_equivalent(&own.1, &other.1))
                };
                assert!(all.solutions().iter().any(is_same), "{problem}{found:?}");
            }
        }
    }
}

#[test]
fn colourings_are_found_just_when_brute_force_finds_one() {
    let (mut rng, mut colourable) = (Rng::with_seed(6), 0);
    let differing =
        (0..3).permutations(2).map(|pair| format!("c{} c{}", pair[0], pair[1])).join(" | ");
    for round in 0..120 {
        let edges = (0..8).tuple_combinations().filter(|_| rng.usize(..2) == 0).collect_vec();
        // A node that shuns a colour leaves only the other two alike.
        let shuns = (round % 2 == 0).then(|| rng.usize(..8));
        let lines = edges.iter().map(|(one, other)| format!("v{one} v{other} ~> {differing}\n"));
        let problem: String =
            lines.chain(shuns.map(|node| format!("v{node} ~> c1 | c2\n"))).collect();
        let expected = std::iter::repeat_n(0..3, 8).multi_cartesian_product().any(|colours| {
            edges.iter().all(|&(one, other): &(usize, usize)| colours[one] != colours[other])
                && shuns.is_none_or(|node| colours[node] != 0)
        });
        let report = solve(&format!("proper\n{problem}"), &options(false, Method::Classes));
        assert_eq!(report.verdict() == Verdict::Exists, expected, "{problem}");
        colourable += usize::from(expected);
    }
    assert!((30..100).contains(&colourable), "{colourable}");
}

#[test]
fn a_target_whose_dfa_is_small_only_backwards_gets_maximal_views() {
    let far = "(r | s)* r (r | s){24}";
    for (problem, view) in [
        (format!("x t ~> {far} t"), far.to_owned()),
        (format!("x y ~> {far}\nview y = (r | s) s"), "(r | s)* r (r | s){22}".to_owned()),
        (format!("x x ~> {far} t {far} t | t t t"), format!("{far} t")),
    ] {
        let solution = solve(&problem, &Options::default()).groups()[0].solutions().remove(0);
        assert_eq!(solution.is_maximal, Some(true), "{problem}");
        assert!(support::are_equivalent(&solution.views[0].1, &view), "{solution:?}");
    }
}

#[test]
fn the_exact_solutions_are_the_sound_ones_that_are_exact() {
    for (mappings, directive) in larger_problems(3, 200).zip(["", "proper"].iter().cycle()) {
        let [sound, exact] = ["sound", "exact"]
            .map(|mode| random::file(&format!("mode {mode}\n{directive}"), &mappings));
        let [sound_report, exact_report] =
            [&sound, &exact].map(|problem| solve(problem, &options(true, Method::Auto)));
        for (sound_group, exact_group) in sound_report.groups().iter().zip(exact_report.groups()) {
            let exact_views = |group: &GroupReport| {
                assert!(group.is_complete(), "{exact}");
                group
                    .solutions()
                    .into_iter()
                    .filter(|solution| solution.is_exact == Some(true))
                    .map(|solution| solution.views)
                    .sorted()
                    .collect_vec()
            };
            assert_eq!(exact_views(sound_group), exact_views(exact_group), "{exact}");
        }
    }
}

fn answers(report: &Report) -> Vec<(String, Verdict, bool, Vec<Solution>)> {
    let answer = |group: &GroupReport| {
        (group.mappings().join(" "), group.verdict(), group.is_degenerate_only(), group.solutions())
    };
    report.groups().iter().map(answer).collect()
}

fn random_line(rng: &mut Rng) -> String {
    let (source, target) = random::mappings(rng, "abcdef", 1).remove(0);
    match rng.usize(..16) {
        0 => "proper".to_owned(),
        1 => "mode exact".to_owned(),
        2 => format!("view {} = {}", rng.char('a'..='f'), Query::random(rng, "rst", 2)),
        3 => format!("target {}", rng.choice(["t", "u", "a"]).unwrap()),
        4 => format!("off n{}: {source} ~> {target}", rng.u32(..)),
        5 => format!("{source} ~> {target} | {}", rng.char('a'..='f')),
        6 => format!("{source} ~> ("),
        _ => format!("{source} ~> {target}"),
    }
}

#[test]
fn after_any_edits_the_answers_are_those_of_a_cold_engine() {
    let mut rng = Rng::with_seed(4);
    let (mut engine, mut lines) = (Engine::new(), Vec::new());
    for _ in 0..600 {
        let (here, there) = (rng.usize(..=lines.len()), rng.usize(..=lines.len()));
        match rng.usize(..4) {
            _ if here == lines.len() || lines.len() < 3 => {
                lines.insert(here, random_line(&mut rng))
            }
            0 => lines[here] = random_line(&mut rng),
            1 if there < lines.len() => lines.swap(here, there),
            2 if lines.len() < 7 => lines.insert(here, random_line(&mut rng)),
            _ => _ = lines.remove(here),
        }
        let (text, options) = (lines.join("\n"), options(rng.usize(..4) == 0, Method::Auto));
        let [warm, cold] = [&mut engine, &mut Engine::new()].map(|engine| {
            engine
                .solve(&text, &options, &Budget::default())
                .map(|report| answers(&report))
                .map_err(|errors| errors.to_string())
        });
        assert_eq!(warm, cold, "{text}");
    }
}
