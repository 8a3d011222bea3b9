//! The schema pane, and completion from its tables.

use itertools::Itertools;

use super::Bench;

const SHOP: &str = "table customers(id: int, name: text, city: text?)
key customers(id)
table orders(id, customer)
foreign orders(customer) -> customers(id)
q(n) :- client(n) ~> q(n) :- customers(name = n)
";

#[test]
fn a_large_schema_leaves_the_mappings_and_pins_in_view() {
    let table = |n| format!("table t{n}(id, up)\nkey t{n}(id)\nforeign t{n}(up) -> t0(id)\n");
    let text = (0..20).map(table).join("") + "one: q(x) :- a(x) ~> q(x) :- t17(x, _)\nmode exact\n";
    let mut bench = Bench::file(&text);
    bench.size = (80, 24);
    bench.shows("✓ one").shows("mode exact").shows("T t17(id*, up→)").shows("T shows all 20");
    bench.press("esc T end").shows("t19 · target table").shows("→ t0.id").shows("20 of 20");
    bench.press("esc").shows("Source · one");
}

#[test]
fn keys_are_declared_edited_and_deleted_in_the_pane() {
    let mut bench = Bench::file(SHOP);
    bench.press("esc T").shows("Referred to by orders").press("down K").shows("id  customer");
    bench
        .press("right")
        .type_in(")")
        .press("enter")
        .shows("▸ key orders(id)")
        .shows("orders(id*, customer→)");
    bench.press("x").holds(SHOP).shows("orders · target table");
    bench.press("up right enter backspace backspace").type_in("x)").shows("has no column ix");
    bench
        .press("esc esc")
        .shows("!T customers")
        .shows("Source · m1")
        .press("ctrl-z ctrl-z")
        .holds(SHOP);
}

#[test]
fn the_pane_goes_with_its_last_line() {
    let mut bench = Bench::file("table t(a, b)\nq(x) :- s(x) ~> q(x) :- t(x, _)\n");
    bench.press("esc T x").lacks("Schema").press("T").shows("declares no tables");
    bench.press("ctrl-z").shows("t · target table");
}

#[test]
fn tables_and_columns_are_completed() {
    let mut bench = Bench::file(SHOP);
    bench.press("ctrl-n").type_in("q(c) :- town(c) ~> q(c) :- cus").press("right").type_in("(");
    bench.shows("id  name  city").type_in("ci").press("right").type_in("c, ").shows("id  name   →");
    bench.press("backspace backspace").type_in(")").shows("town(c) :- customers(_, _, c)");

    bench.press("ctrl-p").type_in("declare a foreign").press("enter").type_in("o").press("right");
    bench.type_in("(i").press("right").type_in(") -> c").press("right").type_in("(").press("right");
    assert!(bench.type_in(")").app.text().contains("foreign orders(id) -> customers(id)\n"));
}

#[test]
fn an_atom_by_position_is_offered_no_columns() {
    let mut bench = Bench::file(SHOP);
    bench.press("ctrl-n tab").type_in("q(n) :- customers(_, n").lacks("completes");
}
