//! The examples in the README and the docs do what they say.

mod support;

use std::fs;
use std::path::Path;

use assert_cmd::cargo::cargo_bin_cmd;
use support::solve;
use viewsmith::{Method, Options, Verdict};

/// The fenced blocks with this language tag.
fn blocks(tag: &str) -> Vec<String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = fs::read_dir(root.join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .chain([root.join("README.md")]);
    let text: String = pages
        .filter(|page| page.extension().is_some_and(|extension| extension == "md"))
        .map(|page| fs::read_to_string(page).unwrap())
        .collect();
    let blocks: Vec<_> = text
        .replace("\r\n", "\n")
        .split("```")
        .filter_map(|block| block.strip_prefix(&format!("{tag}\n")).map(str::to_owned))
        .collect();
    assert!(!blocks.is_empty());
    blocks
}

#[test]
fn commands_print_what_is_shown() {
    for block in blocks("console") {
        let (command, expected) =
            block.strip_prefix("$ viewsmith ").unwrap().split_once('\n').unwrap();
        let arguments = command.split('\'').enumerate().flat_map(|(index, piece)| {
            if index % 2 == 1 { vec![piece] } else { piece.split_whitespace().collect() }
        });
        let output = cargo_bin_cmd!("viewsmith").args(arguments).output().unwrap();
        assert_eq!(String::from_utf8(output.stdout).unwrap(), expected, "{command}");
    }
}

#[test]
fn the_readme_shows_the_whole_migration() {
    let example = include_str!("../examples/migration.sql").replace("\r\n", "\n");
    assert!(blocks("sql").contains(&example));
}

#[test]
fn files_are_read() {
    blocks("map")
        .iter()
        .for_each(|file| assert_eq!(solve(file, &Options::default()).verdict(), Verdict::Exists));
    let folder = tempfile::tempdir().unwrap();
    for session in blocks("ron").iter().filter(|block| block.starts_with("Session")) {
        fs::write(folder.path().join("a.ron"), session).unwrap();
        cargo_bin_cmd!("viewsmith")
            .arg("solve")
            .arg(folder.path().join("a.ron"))
            .assert()
            .success();
    }
}

#[test]
fn the_departures_from_the_paper() {
    for (problem, solutions, exact) in [
        ("a a ~> b c", 0, 0),
        ("proper\n(a1 | a3) (a2 | a3) ~> b1 b2", 1, 1),
        ("(a1 | a3) (a2 | a3) ~> b1 b2", 3, 3),
        ("proper\na1 a2 ~> 0 0 | 0 1 | 1 0", 2, 0),
        ("a1 a2 ~> 0 0 | 0 1 | 1 0", 4, 2),
        ("a a ~> b (b b)*", 0, 0),
        ("proper\na a b | c ~> r\nc ~> r", 2, 2),
        ("a a | c ~> b\na a ~> b", 0, 0),
    ] {
        for method in [Method::Classes, Method::Tree, Method::Factors] {
            let mut options = Options::default();
            (options.all, options.method) = (true, method);
            let found = solve(problem, &options).groups()[0].solutions();
            assert_eq!(
                (
                    found.len(),
                    found.iter().filter(|solution| solution.is_exact == Some(true)).count()
                ),
                (solutions, exact),
                "{problem}"
            );
        }
    }
}
