//! What the engine computes after an edit, and what it makes of a file's directives.

mod support;

use std::time::Duration;

use support::solve;
use viewsmith::{Budget, Engine, Options, Stopped, Verdict};

const FILE: &str = "one: a b ~> r s\ntwo: b c ~> s t\nthree: d ~> r+\n";

/// Expects this many mappings compiled and groups solved on going from `FILE` to `edited`.
#[track_caller]
fn check_work(edited: &str, expected: (usize, usize)) {
    let mut engine = Engine::new();
    let mut work = |text| {
        let work = engine.solve(text, &Options::default(), &Budget::default()).unwrap().work();
        (work.mappings_compiled, work.groups_solved)
    };
    assert_eq!([work(FILE), work(edited), work(FILE)], [(3, 2), expected, (0, 0)]);
}

#[test]
fn layout_names_and_order_recompute_nothing() {
    check_work("# why\nd ~> (r)+\n\nfirst:  b.c ~>\n  s/t  # so\nsecond: (a b) ⇝ r s", (0, 0));
    check_work(&format!("source a b c d\ntarget r s t unused\n{FILE}"), (0, 0));
}

#[test]
fn an_edit_solves_only_the_groups_it_touches() {
    check_work(&FILE.replace("r+", "r* new"), (1, 1));
    check_work(&FILE.replace("s t", "s t?"), (1, 1));
    check_work(&FILE.replace("b c", "e c"), (1, 2));
    check_work(&FILE.replace("two", "off two"), (0, 1));
    check_work(&format!("{FILE}view b = s"), (0, 2));
    check_work(&format!("{FILE}e ~> d"), (1, 2));
    check_work(&format!("{FILE}proper"), (0, 2));
}

/// Expects the first solution of each group, as `a = …; b = …`.
#[track_caller]
fn check_views(problem: &str, expected: &str) {
    let report = solve(problem, &Options::default());
    let views = report.groups().iter().flat_map(|group| group.solutions().remove(0).views);
    assert_eq!(
        views.map(|(symbol, view)| format!("{symbol} = {view}")).collect::<Vec<_>>().join("; "),
        expected
    );
}

#[test]
fn views_read_as_a_person_would_write_them() {
    check_views("x ~> (d{2})+\nx ~> (d{3})+", "x = (d{6})+");
    check_views("x y ~> (a | b)* a (a | b){5} end\ny ~> end", "x = (a | b)* a (a | b){5}; y = end");
    check_views("x ~> (a (c*)*){2,} d{1}", "x = (a c*){2,} d");
    check_views("prefix p: <http://x.org/>\nx ~> <http://x.org/a> p:b", "x = p:a p:b");
}

#[test]
fn no_view_is_left_empty_or_degenerate_without_need() {
    check_views("a b ~> r s", "a = r; b = s");
    check_views("a b | a ~> r s | r", "a = r; b = s?");
    check_views("proper\nc | a b ~> r | s t", "a = s; b = t; c = r | s t");
}

#[test]
fn an_idle_view_holds_the_whole_alphabet_even_a_small_one() {
    check_views("proper\na b | r ~> r\nview b = empty\nc ~> s", "a = (r | s)+; c = s");
    check_views(
        "proper\ntarget t\na* b* ~> eps\nview b = empty\nc b | eps ~> eps",
        "a = empty; c = t+",
    );
    check_views("a b | eps ~> eps\nview b = empty", "a = eps");
    check_views("proper\na b | eps ~> eps\nview b = empty", "a = empty");
}

#[test]
fn a_symbol_elsewhere_can_make_an_idle_view_maximal() {
    let mut options = Options::default();
    options.all = true;
    let mut engine = Engine::new();
    for (elsewhere, count) in [("", 1), ("c ~> r", 3), ("c ~> s", 1)] {
        let problem = format!("proper\nb a | s s ~> s{{2,}}\n{elsewhere}");
        let report = engine.solve(&problem, &options, &Budget::default()).unwrap();
        let solutions = report.groups()[0].solutions();
        assert_eq!(solutions.len(), count, "{solutions:?}");
    }
}

#[test]
fn degenerate_only_means_that_proper_would_fail() {
    assert!(solve("a b ~> r", &Options::default()).is_degenerate_only());
    assert!(!solve("a ~> r*", &Options::default()).is_degenerate_only());
}

#[test]
fn a_spent_budget_gives_unknown_and_is_not_remembered() {
    let cancelled = Budget::default();
    cancelled.cancel();
    for (budget, reason) in
        [(Budget::new(Duration::ZERO), Stopped::OutOfTime), (cancelled, Stopped::Cancelled)]
    {
        let mut engine = Engine::new();
        let report = engine.solve("a a ~> r s", &Options::default(), &budget).unwrap();
        assert_eq!(
            (report.verdict(), report.groups()[0].stopped()),
            (Verdict::Unknown, Some(reason))
        );
        assert_eq!(
            engine.solve("a a ~> r s", &Options::default(), &Budget::default()).unwrap().verdict(),
            Verdict::None
        );
    }
}

#[test]
fn errors_name_their_line_and_a_way_out() {
    for (problem, line, expected) in [
        ("source a\ntarget b1\na ~> b2", 3, "did you mean `b1`?"),
        ("source a\na ~> b a", 2, "`a` is a source symbol"),
        ("a ~> b\nview a = b\nview a = c", 3, "`a` is pinned already"),
        ("source abc\nabc ~> b\nview abd = b", 3, "did you mean `abc`?"),
        ("source a\ntarget a", 2, "both a source and a target symbol"),
        ("mode exact\nmode sound", 2, "another mode"),
        ("n: a ~> b\nn: a ~> c", 2, "named `n` too"),
        ("a -> b", 1, "did you mean `~>`?"),
        ("a ~> b\nsorce a", 2, "did you mean the directive `source`?"),
        ("views cq\na ~> b", 2, "a path cannot stand under `views cq`"),
        ("a ~> b\n\u{1b}[2J ~> b", 2, "cannot stand here"),
    ] {
        let errors = Engine::new()
            .solve(problem, &Options::default(), &Budget::default())
            .unwrap_err()
            .to_string();
        assert!(
            errors.contains(expected) && errors.contains(&format!("input:{line}:")),
            "{errors}"
        );
        assert!(!errors.contains('\u{1b}'));
    }
}

#[test]
fn a_source_symbol_in_no_mapping_gets_a_warning_and_no_view() {
    let report = solve("source a spare\na ~> b", &Options::default());
    assert!(report.warnings().unwrap().to_string().contains("`spare` is in no mapping"));
    assert_eq!(report.groups()[0].solutions()[0].views.len(), 1);
}

#[test]
fn slow_groups_get_the_answers_that_they_get_alone_and_keep_them() {
    let mappings = [("x", 5), ("y", 6), ("z", 7)].map(|(own, length)| {
        format!(
            "{own} {own} ~> (r | s)* r (r | s){{{length}}} t (r | s)* s (r | s){{{}}} t",
            length + 1
        )
    });
    let (mut engine, options) = (Engine::new(), Options::default());
    let together = engine.solve(&mappings.join("\n"), &options, &Budget::default()).unwrap();
    for (group, mapping) in together.groups().iter().zip(&mappings) {
        let alone = Engine::new().solve(mapping, &options, &Budget::default()).unwrap();
        assert_eq!(group.solutions()[0].views, alone.groups()[0].solutions()[0].views);
    }
    assert_eq!(
        engine
            .solve(&mappings.join("\n"), &options, &Budget::default())
            .unwrap()
            .work()
            .groups_solved,
        0
    );
}
