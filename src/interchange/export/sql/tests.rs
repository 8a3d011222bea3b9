use super::select;
use crate::syntax::{Column, ColumnName, Key, Schema, Symbol, Table};
use crate::testing::query;

fn shop() -> Schema {
    let table = |name: &str, columns: &[&str]| {
        let column = |name: &&str| Column {
            name: ColumnName::new(name),
            data_type: None,
            is_nullable: false,
        };
        let mut table = Table::new(Symbol::new(name), columns.iter().map(column).collect());
        table.add_key(Key(vec![0]));
        table
    };
    let tables = [
        table("customers", &["id", "name"]),
        table("orders", &["id", "customer"]),
        table("old_sale", &["number", "buyer"]),
    ];
    tables.into_iter().collect()
}

#[track_caller]
fn check(rules: &str, view: Option<&str>, expected: &str) {
    let (query, view) = (query(rules), view.map(Symbol::new));
    assert_eq!(select(query.rules().unwrap(), view.as_ref(), &shop()), expected);
}

#[test]
fn a_query_names_its_columns_after_its_variables() {
    check(
        "q(buyer) :- customers(c, buyer), orders(_, c)",
        None,
        "SELECT DISTINCT c.name AS buyer\nFROM customers c\nJOIN orders o ON o.customer = c.id",
    );
    check(
        "q(x, x, 1) :- r(x, \"k\")",
        None,
        "SELECT DISTINCT c1 AS x, c1 AS c2, 1 AS c3\nFROM r\nWHERE c2 = 'k'",
    );
    check("q() :- orders(_, _)", None, "SELECT DISTINCT 1 FROM orders");
}

#[test]
fn a_view_names_them_after_its_table_and_a_key_spares_distinct() {
    check(
        "q(o, n) :- orders(o, c), customers(c, n)",
        Some("old_sale"),
        "SELECT o.id AS number, c.name AS buyer\nFROM orders o\nJOIN customers c ON c.id = o.customer",
    );
}
