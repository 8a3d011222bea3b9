//! Columns of mixed types, and columns that a view leaves open.

use itertools::Itertools;

use super::check;

const TABLES: &str = "
    CREATE TABLE person (id INT, name VARCHAR(20));
    CREATE TABLE knows (one INT, other INT);
    CREATE TABLE owns (owner BIGINT, item VARCHAR(9));
    CREATE TABLE price (item TEXT, amount NUMERIC(6, 2));
    CREATE TABLE score (id INT, points NUMERIC(6, 2));
    CREATE TABLE born (id INT, birthday DATE);
    INSERT INTO person VALUES (1, 'Ann'), (2, 'Bob'), (3, NULL);
    INSERT INTO knows VALUES (1, 2), (2, 3), (3, 2);
    INSERT INTO owns VALUES (1, 'pen'), (3, 'pen'), (3, 'ink'), (4, 'ink');
    INSERT INTO price VALUES ('pen', 2.5), ('ink', 7);
    INSERT INTO score VALUES (2, 2.5);
    INSERT INTO born VALUES (3, '2001-02-03');";

const DECLARED: &str = "
    table person(id: int, name: text?)
    table knows(one: int, other: int)
    table owns(owner: bigint, item: text)
    table price(item: text, amount: numeric)
    table score(id: int, points: numeric)
    table born(id: int, birthday: date)\n";

#[test]
fn a_path_keeps_the_types_of_its_ends() {
    let mappings = "
        a ~> price
        b ~> knows+ owns price
        c ~> knows* born
        d ~> (owns ^owns)+ score?
        e ~> (knows | score) knows*
        f ~> ^person knows{301} person
        view g = automaton { start p; accept r; p knows p; p owns q; q price r }";
    for problem in [mappings.to_owned(), format!("{DECLARED}{mappings}")] {
        check(
            TABLES,
            &problem,
            &[
                ("SELECT * FROM a", "pen, 2.5; ink, 7"),
                ("SELECT * FROM b WHERE c1 = 1", "1, 2.5; 1, 7"),
                ("SELECT c2 FROM c WHERE c1 = 1", "2001-02-03"),
                ("SELECT * FROM d WHERE c1 = 1", "1, 1; 1, 3; 1, 4"),
                ("SELECT * FROM e WHERE c1 = 2", "2, 2; 2, 2.5; 2, 3"),
                ("SELECT * FROM f", "Ann, Bob; Bob, NULL; NULL, Bob"),
                ("SELECT * FROM g WHERE c1 = 2", "2, 2.5; 2, 7"),
            ],
        );
    }
}

#[test]
fn the_empty_word_ranges_over_values_of_one_kind() {
    check(
        TABLES,
        &format!("{DECLARED}a ~> knows*\nb ~> owns price\nc ~> born"),
        &[("SELECT c1 FROM a WHERE c1 = c2", "1; 2; 2.5; 3; 4; 7")],
    );
}

#[test]
fn an_unused_column_is_a_null_of_its_type() {
    let problem = format!(
        "{DECLARED}table old(id: int, name: text, joined: timestamp, active: bool, note)
        q(n) :- old(name = n) ~> q(n) :- person(name = n)"
    );
    let nulls = "SELECT id, joined, active, note FROM old WHERE name = 'Ann'";
    let compared = "SELECT name FROM old WHERE id = 1 OR active OR joined > '2020-01-01'";
    check(TABLES, &problem, &[(nulls, "NULL, NULL, NULL, NULL"), (compared, "")]);
    let undeclared = "q(n) :- old(_, n) ~> q(n) :- price(n, _)";
    check(TABLES, undeclared, &[("SELECT c1, c2 FROM old", "NULL, pen; NULL, ink")]);
}

#[test]
fn a_null_in_a_union_takes_the_type_of_the_other_rules() {
    let problem = "
        table old(id, day, kind)
        view old(i, _, _) :- score(i, _) ; old(i, _, _) :- knows(i, 2) ; old(i, d, 1) :- born(i, d)";
    let rows = "1, NULL, NULL; 2, NULL, NULL; 3, NULL, NULL; 3, 2001-02-03, 1";
    check(TABLES, problem, &[("SELECT * FROM old", rows)]);
}

#[test]
fn an_empty_view_can_be_joined() {
    let problem = "
        view a(_, _) :- false
        q(i, d) :- a(i, d) ; q(i, d) :- b(i, d) ~> q(i, d) :- born(i, d)";
    let source = "SELECT * FROM a UNION SELECT * FROM b";
    for problem in [problem.to_owned(), format!("{DECLARED}{problem}")] {
        check(TABLES, &problem, &[(source, "3, 2001-02-03")]);
    }
}

#[test]
fn a_used_column_that_is_left_free_holds_what_it_is_compared_with() {
    let problem = "
        view a(i, _) :- score(i, _)
        view b(item) :- price(item, _)
        q(i, item) :- a(i, item), b(item) ~> q(i, item) :- score(i, _), price(item, _)
        q(i) :- a(i, \"cap\") ~> q(i) :- score(i, _)";
    check(TABLES, problem, &[("SELECT c2 FROM a", "cap; ink; pen")]);
    let all_text = "Ann; Bob; cap; ink; pen";
    check(TABLES, &format!("{DECLARED}{problem}"), &[("SELECT c2 FROM a", all_text)]);
}

#[test]
fn heads_hold_constants() {
    let problem = format!(
        "{DECLARED}table staff(id: int, kind: int, label: text)
        view staff(i, 1, 10) :- score(i, _) ; staff(i, 2, 20) :- born(i, _)"
    );
    check(TABLES, &problem, &[("SELECT id FROM staff WHERE kind = 2 AND label = '20'", "3")]);
}

#[test]
fn values_of_different_families_meet_as_text() {
    let problem = format!(
        "{DECLARED}
        view either(x) :- born(_, x) ; either(x) :- born(x, _) ; either(\"none\") :- true
        view joined(x) :- person(x, n), knows(n, _)
        view fixed(x) :- person(x, 7) ; fixed(x) :- knows(x, \"k\") ; fixed(x) :- born(x, 7)"
    );
    let expected = [
        ("SELECT * FROM either", "2001-02-03; 3; none"),
        ("SELECT * FROM joined", ""),
        ("SELECT * FROM fixed", ""),
    ];
    check(TABLES, &problem, &expected);
}

#[test]
fn a_union_may_have_more_rules_than_sqlite_unites() {
    let rules = (0..600).map(|number| format!("many(x, x, _) :- knows(x, {number})")).join(" ; ");
    let problem = format!("table many(a, b, c)\nview {rules} ; many(x, x, d) :- born(x, d)");
    check(
        TABLES,
        &problem,
        &[("SELECT b, c FROM many", "1, NULL; 2, NULL; 3, NULL; 3, 2001-02-03")],
    );
}
