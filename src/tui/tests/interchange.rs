//! Pasting other languages, rewriting and exporting.

use super::Bench;

#[test]
fn pasted_sql_and_sparql_are_converted_on_request() {
    let mut bench = Bench::file("");
    bench.paste(
        "CREATE TABLE e (a INT); CREATE TABLE p (b INT, c INT);\nINSERT INTO p (c) SELECT a FROM \
         e;",
    );
    bench
        .shows("This looks like SQL")
        .press("y")
        .holds("table e(a: int?)\ntable p(b: int?, c: int?)\nq(a) :- e(a) ~> q(c) :- p(_, c)\n")
        .shows("✓ views exist");

    let mut bench = Bench::file("");
    bench
        .paste("SELECT ?x { ?x <urn:a>+ ?y }")
        .shows("looks like SPARQL")
        .press("y")
        .shows("q(x) :- [urn:a+](x, _)");
}

#[test]
fn pasted_sql_is_read_against_the_files_tables() {
    let tables = "table Old(a)\ntable New(b: int, c)\nkey New(b)\n";
    let mut bench = Bench::file(tables);
    bench
        .paste("SELECT a FROM old ~> SELECT c FROM New")
        .holds(&format!("{tables}q(a) :- Old(a) ~> q(c) :- New(_, c)\n"));
}

#[test]
fn text_that_cannot_be_converted_can_be_pasted_as_it_is() {
    let (mut bench, text) =
        (Bench::file("a ~> b\n"), "SELECT ?x { ?x <urn:a> ?y MINUS { ?x <urn:b> ?y } }");
    bench.paste(text).press("y").shows("Not converted").holds("a ~> b\n");
    bench.paste(text).press("n").shows("aSELECT ?x");
}

#[test]
fn pins_alone_can_be_rewritten_with() {
    let mut bench = Bench::file("view two(x, z) :- r(x, y), r(y, z)\n");
    bench
        .press("esc 6 enter")
        .type_in("q(x) :- r(x, y)")
        .press("enter")
        .shows("q(x) :- two(x, _)")
        .shows("not exact");
    bench.press("home right").shows("covers r(x, y)");
    bench
        .press("enter")
        .type_in(", two(x, x)")
        .shows("two is a source symbol")
        .shows("q(x) :- two(x, _)");
}

#[test]
fn a_query_pasted_for_rewriting_is_converted() {
    let mut bench = Bench::file("view two(x, z) :- r(x, y), r(y, z)\n");
    bench.press("esc 6 enter");
    bench.paste("SELECT a FROM r").shows("Not converted, and not pasted");
    bench
        .paste("CREATE TABLE r (a INT, b INT);\nSELECT a FROM r;")
        .shows("q(a) :- r(a, _)")
        .shows("q(a) :- two(a, _)");
}

#[test]
fn a_refused_paste_leaves_the_selected_query() {
    let mut bench = Bench::file("view two(x, z) :- r(x, y), r(y, z)\n");
    bench.press("esc 6 enter").type_in("q(x) :- r(x, y)").press("shift-home");
    for (text, refusal) in [
        ("SELECT a FROM r", "Not converted, and not pasted"),
        ("CREATE TABLE r (a INT); CREATE VIEW v AS SELECT a FROM r;", "not a single query"),
    ] {
        bench.paste(text).shows(refusal).shows("Query: q(x) :- r(x, y)");
    }
}

#[test]
fn the_palette_exports_the_solution_on_show() {
    let mut bench = Bench::file("proper\na b ~> r s | s r\n");
    let mut texts = Vec::new();
    for keys in ["esc ctrl-p", "] ctrl-p"] {
        bench.press(keys).type_in("export sparql").press("enter").shows("-views.rq").press("enter");
        texts.extend(bench.exported.pop());
    }
    assert!(
        texts.len() == 2 && texts[0] != texts[1] && texts[0].contains("SELECT DISTINCT"),
        "{texts:?}"
    );
}
