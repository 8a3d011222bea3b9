//! Plain and maximal views, and what is said about them.

use super::Bench;
use crate::files::Session;
use crate::tui::app::Opened;

const CHAIN: &str = "q(x, z) :- a(x, y), b(y, z) ~> q(x, z) :- r(x, y), s(y, z)\n";

#[test]
fn rule_views_are_plain_until_maximal_ones_are_asked_for() {
    let mut bench = Bench::file(CHAIN);
    bench.shows("Plain views   ✓ exact").shows("a(x, y) :- r(x, y)").lacks("not maximal");
    bench.press("esc 4").shows("the search for maximal views");
    bench.press("1 M").shows("cq · maximal").shows("Solution 1 of").shows("maximal solutions");
    bench.press("M").shows("Plain views").lacks("maximal solutions").holds(CHAIN);
}

#[test]
fn a_session_keeps_the_style_and_an_older_one_its_solution() {
    let reopened = |session| Bench::open(Opened { path: None, session, sample: None });
    let mut bench = Bench::file(CHAIN);
    let (_, session) = bench.press("esc M ctrl-s").saved.remove(0);
    reopened(session).shows("Solution 1 of");
    let mut older = Session::of(CHAIN.to_owned());
    older.place.solution = 1;
    reopened(older).shows("Solution 2 of");
}

#[test]
fn mistyped_views_get_no_tick_anywhere() {
    let mut bench = Bench::lesson(16);
    for keys in ["1", "2", "3", "4 end", "1 s", "s M"] {
        bench.press(keys).lacks("✓").shows("△ views exist · mistyped");
    }
}

#[test]
fn the_offer_of_cases_can_be_taken() {
    let text =
        "q(i) :- staff(i, 1) ~> q(i) :- prof(i)\nq(i) :- staff(i, 2) ~> q(i) :- postdoc(i)\n";
    let mut bench = Bench::file(text);
    bench.shows("C switches to").press("esc C").shows("staff(i, 1) :- prof(i)");
    bench.press("C").holds(text).press("1 down enter").shows("Plain views   ✓ exact");
}

#[test]
fn typed_is_switched_by_a_key() {
    let mut bench = Bench::file(CHAIN);
    bench.press("ctrl-t").holds(&format!("typed\n{CHAIN}")).shows("cq · typed");
    bench.press("esc 4").shows("Under typed").press("ctrl-t").holds(CHAIN);
}

#[test]
fn a_cover_under_keys_shows_empty_rules_and_legal_counterexamples() {
    let tables = "table t(id, kind)\nkey t(id)\nview a(i) :- t(i, 1) ; a(i) :- t(i, 2)\n";
    let mut bench = Bench::file(&format!("{tables}q(i) :- a(i), t(i, 1) ~> q(i) :- t(i, 1)\n"));
    bench.press("esc 3").shows("maps into").press("right").shows("has no answers: the keys");
    let mut bench = Bench::file(&format!("{tables}q(i) :- a(i) ~> q(i) :- t(i, 1)\n"));
    bench.press("esc 3 right").shows("even under the keys").shows("t(i, 2)");
}

#[test]
fn a_handout_says_mistyped_and_has_the_rows() {
    let mut bench = Bench::lesson(16);
    bench.press(":").type_in("handout").press("enter enter");
    for part in ["mistyped only", "These views are mistyped", "`customer2`", "key customers(name)"]
    {
        assert!(bench.exported[0].contains(part), "{part} is not in {}", bench.exported[0]);
    }
}
