//! SQL that is typed, pasted and shown.

use super::Bench;

const TABLES: &str = "table client(name)\ntable customers(id, name)\n";
const RULES: &str = "q(name) :- client(name) ~> q(name) :- customers(_, name)\n";

#[test]
fn a_typed_mapping_becomes_rules() {
    let mut bench = Bench::file(TABLES);
    bench.type_in("who: SELECT name FROM client").shows("Enter reads this SQL");
    bench.type_in(" ~> SELECT name").press("enter").type_in("FROM customers;").press("enter");
    bench.holds(&format!("{TABLES}who: {RULES}")).shows("client(name) :- customers(_, name)");
}

#[test]
fn a_pasted_query_takes_the_place_of_one_side() {
    let mut bench = Bench::file(&format!("{TABLES}q(x) :- client(x) ~> q(x) :- customers(x, _)\n"));
    bench.paste("SELECT name FROM client").press("tab").paste("select name\nfrom CUSTOMERS");
    bench.holds(&format!("{TABLES}{RULES}"));
}

#[test]
fn typed_tables_are_declared_and_leave_the_editor_empty() {
    let mut bench = Bench::file("");
    bench
        .type_in("CREATE TABLE t (a INT PRIMARY KEY,")
        .press("enter")
        .type_in("b TEXT);")
        .press("enter");
    bench.holds("table t(a: int, b: text?)\nkey t(a)\n").shows("T t(a*, b)").shows("such as  q(x)");
}

#[test]
fn pasted_tables_leave_the_editor_ready_for_a_query() {
    let mut bench = Bench::file("table client(name)\n");
    bench.paste("CREATE TABLE customers (name TEXT NOT NULL)").shows("Declared 1 table.");
    bench.paste("SELECT name FROM client").press("tab").paste("SELECT name FROM customers");
    bench.shows("client(name) :- customers(name)");
}

#[test]
fn sql_that_cannot_be_read_stays_to_be_mended() {
    let mut bench = Bench::file(&format!("{TABLES}{RULES}"));
    let text = "SELECT name FROM client ~> SELECT name FROM customer";
    bench.paste(text).shows("! the table customer is not");
    assert!(bench.app.text().starts_with(&format!("{TABLES}{RULES}{text}")));
    bench.press("enter").shows("! the table customer is not").type_in("s").press("enter");
    bench.holds(&format!("{TABLES}{RULES}{RULES}"));
}

#[test]
fn a_filter_in_a_source_is_no_source_table() {
    let mut bench = Bench::file(TABLES);
    bench.paste("SELECT name FROM client WHERE name > 'm'").shows("this filter becomes");
    bench.press("tab").paste("SELECT name FROM customers").shows("views exist");
    assert_eq!(bench.app.problem.source_symbols().len(), 1);
}

#[test]
fn a_load_can_be_reversed() {
    let load = "INSERT INTO customers (name) SELECT name FROM client";
    let reversed = "q(name) :- customers(_, name) ~> q(name) :- client(name)\n";
    let mut bench = Bench::file(TABLES);
    bench.paste(load).shows("y reverse").press("n").holds(&format!("{TABLES}{RULES}"));
    let mut bench = Bench::file(TABLES);
    bench.paste(load).press("y").holds(&format!("{TABLES}{reversed}")).shows("new tables over");
    let mut bench = Bench::file(TABLES);
    bench.type_in(load).press("enter y").holds(&format!("{TABLES}{reversed}"));
}

#[test]
fn one_key_shows_queries_and_views_as_sql() {
    let mut bench = Bench::file(&format!("{TABLES}{RULES}"));
    bench.press("esc 2 s").shows("FROM customers").shows("FROM client").lacks("~> q(");
    bench.press("enter").press("ctrl-z esc s").lacks("SELECT").holds(&format!("{TABLES}{RULES}"));
    Bench::lesson(1).press("esc s").shows("Only rules are shown as SQL");
}
