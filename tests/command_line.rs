//! The commands, their JSON and their exit status.

mod support;

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use serde_json::{Value, json};
use support::program::run;

#[track_caller]
fn json(arguments: &[&str], input: &str, expected_status: i32) -> Value {
    let (status, out, err) = run(&[arguments, &["--json"]].concat(), input);
    assert_eq!((status, out.lines().count()), (expected_status, 1), "{out}{err}");
    serde_json::from_str(&out).unwrap()
}

#[test]
fn solve_prints_the_agreed_json() {
    let mut answer =
        json(&["solve", "-", "--proper", "--all"], "pairs: (a1 | a3) (a2 | a3) ~> b1 b2", 0);
    assert!(answer["work"]["micros"].take().is_u64());
    let solution = json!({"views": {"a1": "b1", "a2": "b2", "a3": "empty"}, "maximal": true, "exact": true, "degenerate": false, "typed": true});
    let group = json!({"mappings": ["pairs"], "verdict": "exists", "complete": true, "degenerate_only": false, "mistyped_only": false, "solutions": [solution]});
    let work = json!({"mappings_compiled": 1, "groups_solved": 1, "micros": null});
    assert_eq!(
        answer,
        json!({"verdict": "exists", "mode": "sound", "views": "rpq", "groups": [group], "work": work})
    );
}

#[test]
fn the_exit_status_tells_yes_no_bad_and_unknown_apart() {
    for (arguments, expected) in [
        (&["solve", "-e", "a ~> b"][..], 0),
        (&["solve", "-e", "a ~> b", "-e", "a ~> c"], 1),
        (&["solve", "-e", "a a ~> b b | b c", "--exact"], 1),
        (&["solve", "-e", "views cq", "-e", "a ~> b", "--views", "rpq"], 0),
        (&["solve", "-e", "a ~> (b"], 2),
        (&["solve", "-e", "q(x)<-a(x)~>q(x)<-r(x,<k>)"], 0),
        (&["contains", r#"q() :- r("ﬁ")"#, r#"q() :- r("fi")"#], 1),
        (&["solve", "-e", "~>"], 2),
        (&["solve", "missing.map"], 2),
        (&["solve"], 2),
        (&["solve", "-e", "a ~> b", "--timeout", "soon"], 2),
        (&["solve", "-e", "a a ~> b c", "--timeout", "0"], 3),
        (&["contains", "a", "a*"], 0),
        (&["contains", "a*", "a"], 1),
        (&["contains", "a", "!a"], 2),
        (&["contains", r#"q("a", y) :- p("a", y)"#, "q(x, y) :- p(x, y)"], 0),
        (&["contains", "q(x) :- false", "q(x) :- p(x)"], 0),
        (&["contains", "q(x) :- p(x)", "q(x) :- p(x, x)"], 2),
        (&["contains", "p", "q(x, y) :- p(x, y)"], 0),
        (&["contains", "p", "q(x, y) :- p(x, y, y)"], 2),
        (&["contains", "p ^p", "q(x, y) :- [p+](x, y)"], 1),
        (&["contains", "a*", "a", "--timeout", "0"], 3),
        (&["contains", "1 0{40}", "(0|1)* 1 (0|1){40}"], 0),
        (&["classes", "a", "--timeout", "0"], 3),
    ] {
        let (status, out, err) = run(arguments, "");
        assert_eq!(status, expected, "{arguments:?}: {out}{err}");
        assert_eq!(out.is_empty(), status == 2, "{arguments:?}");
    }
}

#[test]
fn printed_views_can_be_pasted_back_and_checked() {
    let problem = "prefix x: <http://x.org/>\na b ~> x:p+ <empty>\nc* ~> (r r)*\n";
    let (_, views, _) = run(&["solve", "-"], problem);
    assert_eq!(
        views,
        "# views exist\n\n# m1: exact\nview a = x:p+\nview b = x:p* <empty>\n\n# m2: degenerate, \
         exact\nview c = (r r)*\n"
    );
    assert_eq!(
        run(&["check", "-"], format!("{problem}{views}")),
        (0, "exact and maximal\n".to_owned(), String::new())
    );
}

#[test]
fn check_names_the_word_behind_each_grade() {
    for (views, status, grades, feedback) in [
        (
            "a = 0 | 1\nview b = 0 | 1",
            1,
            json!([false, false, false]),
            "In m1, the source word `a b` unfolds to `1 1` (with `1` from `a` and `1` from `b`), \
             which the target rejects.",
        ),
        (
            "a = empty\nview b = 0",
            1,
            json!([false, false, false]),
            "The source of m1 unfolds to no word: each of its words needs the empty view of `a`.",
        ),
        (
            "a = 1\nview b = 0",
            0,
            json!([true, false, false]),
            "The view of `a` could also hold `0`, and stay sound.",
        ),
        (
            "a = 0\nview b = 0 | 1",
            0,
            json!([true, true, false]),
            "In m1, no source word unfolds to the target word `1 0`.",
        ),
        (
            "a = eps\nview b = 00 + 01 + 10",
            0,
            json!([true, true, true]),
            "The grade is: exact and maximal.",
        ),
    ] {
        let answer = json(
            &["check", "-"],
            &format!("target 0 1\na b ~> 00 + 01 + 10\nview {views}"),
            status,
        );
        assert_eq!(json!([answer["captures"], answer["maximal"], answer["exact"]]), grades);
        assert_eq!(answer["feedback"][0]["text"], feedback);
    }
    let (status, _, err) = run(&["check", "-e", "a b ~> r", "-e", "view a = r"], "");
    assert!(status == 2 && err.contains("`b` has no view to grade"), "{err}");
}

#[test]
fn contains_and_classes_print_json() {
    assert_eq!(
        json(&["contains", "a b c c?", "a b c"], "", 1),
        json!({"contained": false, "counterexample": "a b c c"})
    );
    let counterexample = json!({"database": ["r(x, y)"], "answer": ["x"]});
    assert_eq!(
        json(&["contains", "q(x) :- r(x, y), r(x, z)", "q(x) :- r(x, x)"], "", 1)["counterexample"],
        counterexample
    );
    assert_eq!(
        json(&["contains", "q() :- r(7)", "q() :- r(x)"], "", 0)["containment_mappings"][0]["images"],
        json!({"x": "7"})
    );
    let classes = json!([{"word": "eps", "accepted": true, "moves": [0, 1]}, {"word": "a", "accepted": false, "moves": [1, 0]}]);
    assert_eq!(json(&["classes", "(a a)*"], "", 0), json!({"count": 2, "classes": classes}));
    assert_eq!(run(&["classes", "--count", "d d d | d d | d"], "").1, "5\n");
}

#[test]
fn the_tree_method_says_what_it_does_not_decide() {
    let (status, out, err) =
        run(&["solve", "-e", "a a ~> (b b)*", "--method", "tree", "--all"], "");
    assert!(
        status == 0
            && out.contains("2 of 2")
            && err.contains("only decides whether sound views exist"),
        "{out}{err}"
    );
}

#[test]
fn without_a_terminal_the_workbench_points_to_solve() {
    let (status, _, err) = run(&[], "");
    assert!(status == 2 && err.contains("viewsmith solve"), "{err}");
}

#[test]
fn watch_solves_each_save_and_survives_errors() {
    let folder = tempfile::tempdir().unwrap();
    let (file, draft) = (folder.path().join("a.map"), folder.path().join("draft"));
    std::fs::write(&file, "a ~> r\nb ~> s").unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_viewsmith"));
    let mut child = command
        .args(["solve", "--watch", "--json"])
        .arg(&file)
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    let mut errors = BufReader::new(child.stderr.take().unwrap()).lines();
    let mut compiled = || {
        serde_json::from_str::<Value>(&answers.next().unwrap().unwrap()).unwrap()["work"]
            ["mappings_compiled"]
            .clone()
    };
    let save_by_rename =
        |text| std::fs::write(&draft, text).and_then(|()| std::fs::rename(&draft, &file)).unwrap();
    assert_eq!(compiled(), 2);
    save_by_rename("a ~> r\nb ~> (s");
    assert!(errors.next().unwrap().unwrap().contains("never closed"));
    save_by_rename("a ~> r\nb ~> (s t)");
    assert_eq!(compiled(), 1);
    child.kill().unwrap();
    child.wait().unwrap();
}

#[test]
fn rewrite_prints_the_agreed_json() {
    assert_eq!(
        json(&["rewrite", "-", "(r s)+"], "a ~> r s", 0),
        json!({"rewriting": "a+", "exact": true})
    );
    assert_eq!(
        json(&["rewrite", "-", "r"], "a ~> r s", 1),
        json!({"rewriting": "empty", "exact": false, "misses": {"word": "r"}})
    );
    assert_eq!(
        json(&["rewrite", "-", "r", "--timeout", "0"], "a ~> r s", 3),
        json!({"rewriting": null, "exact": null})
    );
}

#[test]
fn import_and_export_tell_their_failures_apart() {
    for (arguments, input, expected) in [
        (&["import", "-"][..], "ASK { ?x <urn:p> ?y }", 0),
        (&["import", "-"], "s(?x) -> t(?x) .", 0),
        (&["import", "-"], "a ~> b", 2),
        (&["import", "-", "--from", "sql"], "SELECT a FROM r", 2),
        (&["export", "-", "--to", "sql"], "a a ~> b c", 1),
        (&["export", "-", "--to", "markdown"], "a a ~> b c", 0),
        (&["export", "-", "--to", "sparql"], "view a(x) :- r(x, x, x)", 2),
        (&["export", "-", "--to", "sql", "--timeout", "0"], "a ~> b", 3),
    ] {
        let (status, out, err) = run(arguments, input);
        assert_eq!(
            (status, out.is_empty()),
            (expected, expected != 0),
            "{arguments:?}: {out}{err}"
        );
    }
}

#[test]
fn faults_that_users_met_in_other_tools() {
    for case in support::cases("command-line.jsonl") {
        let arguments: Vec<_> =
            case["args"].as_array().unwrap().iter().filter_map(Value::as_str).collect();
        assert_eq!(run(&arguments, "").0, case["exit"], "{}", case["name"]);
    }
}

#[test]
fn completions_and_the_manual_know_every_command_and_option() {
    for arguments in
        [&["man"][..], &["completions", "bash"], &["completions", "zsh"], &["completions", "fish"]]
    {
        let (status, out, _) = run(arguments, "");
        assert!(
            status == 0 && ["rewrite", "schema", "watch"].iter().all(|word| out.contains(word)),
            "{out}"
        );
    }
}

#[test]
fn explain_names_the_lines_of_the_conflict() {
    let file = "# top\r\nb ~> r |\r\n s\r\n\r\na ~> r\r\n# why\r\na ~> s\r\n";
    assert_eq!(json(&["explain", "-"], file, 1)["groups"][1]["conflict_lines"], json!([5, 7]));
    assert!(run(&["explain", "-"], file).1.contains("m3: a ~> s    # line 7"));
}
