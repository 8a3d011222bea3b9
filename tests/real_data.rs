//! Other people's queries, which are not part of this repository.
//!
//! `cargo test --test real_data` runs these, on the folder in `VIEWSMITH_REAL_DATA`.

mod support;

use std::collections::BTreeSet;
use std::path::PathBuf;

use support::{are_equivalent, check_containment, lines_of, solve};
use viewsmith::Options;

fn real(name: &str) -> PathBuf {
    PathBuf::from(
        std::env::var_os("VIEWSMITH_REAL_DATA").expect("VIEWSMITH_REAL_DATA names the folder"),
    )
    .join(name)
}

#[test]
fn content_models_are_compared_with_shortest_counterexamples() {
    let cases = lines_of(&real("dtd/pairs.jsonl"));
    assert_eq!(cases.len(), 71);
    for case in cases {
        let length = check_containment(&case)
            .map(|word| word.split(' ').filter(|symbol| *symbol != "eps").count());
        assert_eq!(length, case["counterexample"].as_array().map(Vec::len), "{}", case["name"]);
    }
}

/// The predicates of the triple patterns, less variables, inverses and negated sets.
fn wikidata_paths() -> BTreeSet<String> {
    let files = ["paths.txt", "c2rpqs.txt", "multiple_bgps.txt", "ring-paths.txt"];
    let text =
        files.map(|file| std::fs::read_to_string(real("wikidata").join(file)).unwrap()).join("\n");
    let patterns = text.lines().flat_map(|line| line.split(" . "));
    let predicates = patterns.filter_map(|pattern| pattern.split_whitespace().nth(1));
    predicates
        .filter(|path| path.contains('<') && !path.contains(['^', '!']))
        .map(str::to_owned)
        .collect()
}

#[test]
fn a_view_that_equals_a_wikidata_path_is_no_longer() {
    let paths = wikidata_paths();
    assert!(paths.len() > 500, "only {} paths", paths.len());
    for path in paths {
        for problem in [
            format!("x ~> {path}"),
            format!("x ~> {path} | one\nx ~> other | {path}"),
            format!("x y ~> ({path}) end\ny ~> end"),
            format!("start x ~> start ({path}) | other\nx x? ~> ({path})+"),
        ] {
            let report = solve(&problem, &Options::default());
            let (_, view) = &report.groups()[0].solutions()[0].views[0];
            assert!(are_equivalent(view, &path), "{problem} gave {view}");
            assert!(
                view.matches('<').count() <= path.matches('<').count(),
                "{problem} gave {view}"
            );
        }
    }
}
