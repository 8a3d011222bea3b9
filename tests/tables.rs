//! Tables, plain views and their explanations: the known answers, and one example of each promise.

mod support;

use std::collections::{BTreeMap, BTreeSet};

use assert_cmd::cargo::cargo_bin_cmd;
use itertools::Itertools;
use serde_json::Value;
use support::rules::{Rule, parse};
use support::schemas::{Schema, unfold};
use support::{cases, solve, text};
use viewsmith::{
    Budget, Containment, Engine, Options, Report, Solution, Stopped, Style, Verdict, contains_under,
};

const SHOP: &str = "\
table customers(id, name, city)
table orders(id, customer)
table items(order, product)
table products(id, title)
q(n, t, c) :- old_sale(_, n, t), old_client(n, c) ~> q(n, t, c) :- customers(i, n, c), orders(o, i), items(o, p), products(p, t)
q(n, c) :- old_client(n, c) ~> q(n, c) :- customers(_, n, c)
";

const PARTITION: &str = "\
table people(id, name, city)
q(n, c) :- names(k, n), cities(k, c) ~> q(n, c) :- people(_, n, c)
";

const STAFF: &str = "\
q(i) :- staff(i, 1) ~> q(i) :- prof(i)
q(i) :- staff(i, 2) ~> q(i) :- postdoc(i)
";

fn plain(problem: &str) -> Report {
    let mut options = Options::default();
    options.style = Some(Style::Plain);
    solve(problem, &options)
}

fn solutions(report: &Report) -> Vec<Solution> {
    report.groups().iter().flat_map(|group| group.solutions()).collect()
}

fn views(problem: &str) -> Vec<String> {
    solutions(&plain(problem)).into_iter().flat_map(|own| own.views).map(|own| own.1).collect()
}

fn notes(problem: &str) -> String {
    solutions(&plain(problem)).into_iter().flat_map(|own| own.notes).join("\n")
}

fn run(arguments: &[&str], problem: &str) -> String {
    let output = cargo_bin_cmd!("viewsmith").args(arguments).write_stdin(problem).output().unwrap();
    String::from_utf8(output.stdout).unwrap()
}

fn json(command: &str, problem: &str) -> Value {
    serde_json::from_str(&run(&[command, "-", "--json"], problem)).unwrap()
}

fn is_contained(schema: &str, left: &str, right: &str) -> Option<bool> {
    match contains_under(schema, left, right, &Budget::default()).unwrap() {
        Containment::Contained { .. } => Some(true),
        Containment::NotContained(_) => Some(false),
        Containment::Unknown(_) => None,
    }
}

fn mappings(problem: &str) -> impl Iterator<Item = [Vec<Rule>; 2]> {
    let sides = problem.lines().filter_map(|line| line.split_once(" ~> "));
    sides.map(|(source, target)| [source, target].map(parse))
}

/// The report's views, once a naive chase has found them exact.
#[track_caller]
fn exact_views(problem: &str, report: &Report) -> BTreeMap<String, Vec<Rule>> {
    let (schema, solutions) = (Schema::parse(problem), solutions(report));
    assert!(solutions.iter().all(|own| own.is_typed && own.is_exact == Some(true)), "{problem}");
    let views = solutions.into_iter().flat_map(|own| own.views);
    let views = views.map(|(symbol, view)| (symbol, parse(&view))).collect();
    for [source, target] in mappings(problem) {
        let unfolded = unfold(&source, &views);
        assert!(
            schema.is_within(&unfolded, &target) && schema.is_within(&target, &unfolded),
            "{problem}"
        );
    }
    views
}

#[test]
fn known_containments_under_keys() {
    for case in cases("tables-containment.jsonl") {
        let [schema, left, right] = ["schema", "left", "right"].map(|field| text(&case, field));
        assert_eq!(
            is_contained(schema, left, right),
            case["contained"].as_bool(),
            "{}",
            case["name"]
        );
    }
}

#[test]
fn known_verdicts_on_exact_typed_views() {
    for case in cases("tables.jsonl") {
        let (problem, exists) = (text(&case, "problem"), case["verdict"] == "exists");
        let report = solve(problem, &Options::default());
        assert_eq!(
            report.verdict(),
            if exists { Verdict::Exists } else { Verdict::None },
            "{}",
            case["name"]
        );
        if exists {
            exact_views(problem, &report);
        }
    }
}

#[test]
fn planted_views_are_found_again() {
    let (mut found, mut all) = (0, 0);
    for case in cases("tables-planted.jsonl") {
        let problem = text(&case, "problem");
        let (schema, report) = (Schema::parse(problem), solve(problem, &Options::default()));
        assert!(solutions(&report).iter().all(|own| !own.is_degenerate), "{}", case["name"]);
        let atoms = mappings(problem).flat_map(|[source, _]| source).flat_map(|rule| rule.body);
        let used: BTreeSet<_> = atoms
            .flat_map(|(symbol, row)| {
                row.into_iter()
                    .positions(|own| !own.starts_with('_'))
                    .map(move |at| (symbol.clone(), at))
            })
            .collect();
        for (symbol, view) in exact_views(problem, &report) {
            let [own, planted] = [view, parse(text(&case["planted"], &symbol))].map(|mut view| {
                let mut columns = 0..;
                view[0].head.retain(|_| used.contains(&(symbol.clone(), columns.next().unwrap())));
                view
            });
            let is_bound = |term| own[0].body.iter().any(|atom| atom.1.contains(term));
            assert!(own[0].head.iter().all(is_bound), "{}: {symbol}", case["name"]);
            found +=
                usize::from(schema.is_within(&own, &planted) && schema.is_within(&planted, &own));
            all += 1;
        }
    }
    assert!(100 * found >= 88 * all, "{found} of {all}");
}

#[test]
fn plain_views_exist_where_maximal_ones_do() {
    for case in cases("relational.jsonl") {
        let expected = if case["verdict"] == "exists" { Verdict::Exists } else { Verdict::None };
        assert_eq!(plain(text(&case, "problem")).verdict(), expected, "{}", case["name"]);
    }
}

#[test]
fn the_shop_needs_a_key_on_the_name() {
    assert!(plain(SHOP).is_mistyped_only() && !solutions(&plain(SHOP))[0].is_typed);
    assert_eq!(json("solve", SHOP)["groups"][0]["mistyped_only"], true);
    let without_tables = SHOP.lines().filter(|own| !own.starts_with("table")).join("\n");
    assert!(solve(&without_tables, &Options::default()).is_mistyped_only());
    for option in ["typed", "mode exact"] {
        assert_eq!(plain(&format!("{SHOP}{option}")).verdict(), Verdict::None);
    }
    assert_eq!(
        views(&format!("{SHOP}key customers(name)")),
        [
            "old_client(n, c) :- customers(_, n, c)",
            "old_sale(_, n, t) :- customers(customer, n, _), orders(order, customer), items(order, product), products(product, t)"
        ]
    );
}

#[test]
fn the_shop_is_explained_by_two_customers_of_one_name() {
    insta::assert_snapshot!(run(&["explain", "-", "--typed"], SHOP));
}

#[test]
fn each_repair_gives_a_file_with_views() {
    let orders = "table o(id, c)\ntable c(id, n)\nkey c(id)\nmode exact\n\
        q(x, y) :- a(x, y) ~> q(x, y) :- o(x, y)\nq(x) :- a(x, _) ~> q(x) :- o(x, y), c(y, _)";
    for (problem, first) in [
        (format!("{SHOP}typed\ntable old_client(name, city)"), "Declare `key customers(name)`"),
        (
            format!("{PARTITION}mode exact\nq(k) :- names(k, _) ~> q(k) :- people(k, _, _)"),
            "Declare `key people(id)`",
        ),
        (orders.to_owned(), "Declare `foreign o(c) -> c(id)`"),
        (
            format!("{}\nforeign o(c) -> c(id)", orders.replace("o(id, c)", "o(id, c?)")),
            "Declare `o(c)` never NULL",
        ),
        (format!("{STAFF}mode exact"), "Give each constant a rule"),
    ] {
        let repairs = json("explain", &problem)["groups"][0]["repairs"].as_array().unwrap().clone();
        assert!(text(&repairs[0], "text").starts_with(first), "{repairs:?}");
        for repair in &repairs {
            assert_eq!(
                solve(text(repair, "problem"), &Options::default()).verdict(),
                Verdict::Exists,
                "{repair}"
            );
        }
    }
}

#[test]
fn a_key_puts_a_vertical_partition_together() {
    assert_eq!(
        views(&format!("{PARTITION}key people(id)\nmode exact")),
        ["cities(k, c) :- people(k, _, c)", "names(k, n) :- people(k, n, _)"]
    );
}

#[test]
fn a_key_can_leave_a_source_without_answers() {
    let problem =
        "table t(id, kind)\nq(x) :- a(x) ~> q(x) :- t(x, 1)\nq(x) :- a(x) ~> q(x) :- t(x, 2)\n";
    assert_eq!(plain(problem).verdict(), Verdict::Exists);
    assert_eq!(plain(&format!("{problem}key t(id)")).verdict(), Verdict::None);
}

#[test]
fn a_nullable_foreign_key_holds_only_where_its_column_is_joined() {
    let schema =
        "table o(id, c: int?)\ntable c(id)\ntable vip(c: int?)\nkey c(id)\nforeign o(c) -> c(id)";
    let right = "q(x) :- o(x, y), c(y)";
    assert_eq!(is_contained(schema, "q(x) :- o(x, _)", right), Some(false));
    assert_eq!(is_contained(schema, "q(x) :- o(x, 7)", right), Some(true));
    assert_eq!(is_contained(schema, "q(x) :- o(x, y), vip(y)", right), Some(true));
    assert_eq!(is_contained(schema, "q(x) :- o(x, y), <$1 IS NULL>(y)", right), Some(false));
    assert_eq!(is_contained(&schema.replace('?', ""), "q(x) :- o(x, _)", right), Some(true));
}

#[test]
fn cycles_of_foreign_keys_are_followed_and_closed() {
    let schema = "table e(id, name, boss)\nkey e(id)\nforeign e(boss) -> e(id)\n";
    let chain = (0..12).map(|at| format!("e(x{at}, _, x{})", at + 1)).join(", ");
    assert_eq!(
        is_contained(schema, "q(x0) :- e(x0, _, _)", &format!("q(x0) :- {chain}")),
        Some(true)
    );
    assert_eq!(is_contained(schema, "q() :- e(_, _, _)", "q() :- e(x, _, x)"), Some(false));
    let unique = "table r(a, b)\ntable s(a, b)\ntable t(a)\nkey r(a)\nkey r(b)\nkey s(a)\n\
        foreign r(b) -> s(a)\nforeign s(b) -> r(a)\nforeign r(b) -> r(a)\nforeign s(b) -> s(a)\nforeign t(a) -> r(b)";
    assert_eq!(is_contained(unique, "q(x) :- t(y), s(2, 2), s(y, x)", "q(x) :- t(x)"), Some(false));
    let bosses =
        "q(n, m) :- a(_, n, b), a(b, m, _) ~> q(n, m) :- e(_, n, b), e(b, m, _)\nmode exact\n";
    assert_eq!(views(&format!("{schema}{bosses}")), ["a(id, n, b) :- e(id, n, b)"]);
    let other = "q(n) :- a(_, n, _) ~> q(n) :- e(x, n, x)";
    assert_eq!(plain(&format!("{schema}{bosses}{other}")).verdict(), Verdict::None);
}

#[test]
fn keys_never_make_a_no_for_paths() {
    let problem = "table r(a, b)\nkey r(a)\nmode exact\nx ~> ^r r\nx ~> ^r r ^r r r";
    assert_eq!(plain(problem).groups()[0].stopped(), Some(Stopped::KeysOnPaths));
    let inverse = "table r(a, b)\nkey r(a)\n^a a ~> eps";
    assert_eq!(json("check", &format!("{inverse}\nview a = r"))["captures"], Value::Null);
    assert_eq!(solutions(&plain(inverse))[0].is_maximal, None);
}

#[test]
fn declared_types_rule_out_links() {
    let problem = "table t(id: int, code: text, a: bool, b: bool)\nkey t(id)\nkey t(code)\ntable l(k: KIND, a)\n\
        q(a, b) :- l(k, a), r(k, b) ~> q(a, b) :- t(_, _, a, b)";
    assert_eq!(views(&problem.replace("KIND", "bigint"))[0], "l(k, a) :- t(k, _, a, _)");
    assert_eq!(views(&problem.replace("KIND", "varchar(9)"))[0], "l(k, a) :- t(_, k, a, _)");
    assert!(
        plain(
            &problem
                .replace("KIND", "date")
                .replace("l(k: date, a)", "l(k: date, a)\ntable r(k: date, b)")
        )
        .is_mistyped_only()
    );
}

#[test]
fn cases_are_offered_and_found() {
    assert_eq!(views(STAFF), ["staff(i, _) :- prof(i), postdoc(i)"]);
    assert!(notes(STAFF).contains("`views cases`"));
    let all = "q(i) :- staff(i, _) ~> q(i) :- prof(i) ; q(i) :- postdoc(i)";
    for more in ["", "proper", "mode exact", "typed", all] {
        assert_eq!(
            views(&format!("{STAFF}views cases\n{more}")),
            ["staff(i, 1) :- prof(i) ; staff(i, 2) :- postdoc(i)"]
        );
    }
}

#[test]
fn a_case_may_be_the_twin_of_another_column() {
    let problem = "views cases\nmode exact\nq(x) :- a(x, 1) ~> q(1) :- r(1)";
    assert_eq!(plain(problem).verdict(), Verdict::Exists);
}

#[test]
fn status_codes_that_a_key_keeps_apart_lead_to_cases() {
    let problem = "table p(id: int, gone: int)\nkey p(id)\ntable item(id: int, status: text)\n\
        q(i) :- item(i, \"live\") ~> q(i) :- p(i, 0)\nq(i) :- item(i, \"gone\") ~> q(i) :- p(i, 1)\n";
    assert_eq!(plain(&format!("{problem}typed")).verdict(), Verdict::None);
    assert_eq!(
        json("explain", problem)["groups"][0]["why_mistyped"]["repairs"][0]["kind"],
        "allow-cases"
    );
}

#[test]
fn a_column_that_no_mapping_uses_in_one_case_is_null_there() {
    let problem = "views cases\ntable staff(id, city)\nq(i) :- person(i, 1, _) ~> q(i) :- actor(i)\n\
        q(i, c) :- person(i, 2, c) ~> q(i, c) :- staff(i, c)";
    assert!(
        run(&["export", "-", "--to", "sql"], problem).contains("NULL")
            && !notes(problem).contains("every value")
    );
    assert!(notes("q(i) :- a(i, 1) ~> q(i) :- r(i)\nq(i) :- a(i, _) ~> q(i) :- r(i)\nq(i) :- a(i, k), b(k) ~> q(i) :- r(i)\nview b(1) :- true").contains("every value"));
}

#[test]
fn as_many_mappings_are_exact_as_can_be() {
    let problem = "q(x, y) :- a(x, y) ~> q(x, y) :- r(x, y)\nq(x) :- a(x, y), b(y) ~> q(x) :- r(x, y), t(y)\n\
        q(y) :- b(y) ~> q(y) :- t(y)\nq(x) :- a(x, _) ~> q(x) :- r(x, _) ; q(x) :- t(x)";
    assert_eq!(views(problem), ["a(x, y) :- r(x, y)", "b(y) :- t(y)"]);
    assert_eq!(solutions(&plain(problem))[0].misses.as_ref().unwrap().mapping, "m4");
}

#[test]
fn notes_tell_of_choices_unused_columns_and_source_keys() {
    let two_keys = "table t(id, code, a, b)\nq(a, b) :- l(k, a), r(k, b) ~> q(a, b) :- t(_, _, a, b)\nkey t(id)\n";
    assert!(!notes(two_keys).contains("choice"));
    assert!(
        notes(&format!("{two_keys}key t(code)")).contains("choice: `l(k, a) :- t(_, k, a, _)`")
    );
    assert!(notes("q(x) :- a(x), b(x) ~> q(x) :- r(x), t(x)").contains("choice"));
    let client = "table old(name, city, fax)\nkey old(name)\ntable new(id, name, city)\n\
        q(n, c) :- old(name = n, city = c) ~> q(n, c) :- new(city = c, name = n)\n";
    assert_eq!(
        notes(client),
        "The view of `old` can return two rows that break `key old(name)`.\n\
         No mapping uses `old.fax`, so it is left open."
    );
    assert!(run(&["solve", "-", "--maximal"], client).contains("break"));
    assert!(
        run(&["check", "-"], &format!("{client}view old(n, c, _) :- new(_, n, c)"))
            .contains("break")
    );
    assert!(!notes(&format!("{client}key new(name)")).contains("break"));
}

#[test]
fn grading_gives_no_bad_advice() {
    let problem =
        "q(n) :- s(n, _) ~> q(n) :- staff(_, n, _)\nq(c) :- s(_, c) ~> q(c) :- staff(_, _, c)\n";
    for schema in ["", "table staff(id, name, city)\nkey staff(id)\n"] {
        let pinned = format!("{schema}{problem}view s(n, c) :- staff(_, n, c)");
        assert!(run(&["check", "-"], &pinned).starts_with("exact\n"));
        let grade = json("check", &pinned);
        assert_eq!(
            (&grade["maximal"], &grade["feedback"][0]["flaw"]),
            (&false.into(), &"cross-product".into())
        );
        assert!(
            run(&["check", "-"], &format!("{pinned}, staff(_, n, 7)"))
                .starts_with("sound, but able to grow")
        );
        assert_eq!(views(&format!("{schema}{problem}")), ["s(n, c) :- staff(_, n, c)"]);
    }
}

#[test]
fn rewriting_joins_on_keys_and_drops_what_foreign_keys_promise() {
    let file = "table t(id, a, b, kind)\ntable kinds(id)\nkey t(id)\nkey kinds(id)\nforeign t(kind) -> kinds(id)\n\
        view p(k, a) :- t(k, a, _, _)\nview g(k, b) :- t(k, _, b, 1)\n";
    let rewrite = |query: &str| {
        let found = plain(file).rewrite(query, &Budget::default()).unwrap().unwrap();
        (found.query, found.is_exact)
    };
    assert_eq!(
        rewrite("q(a) :- t(a = a, kind = k), kinds(k)"),
        ("q(a) :- p(_, a)".to_owned(), Some(true))
    );
    for (kind, is_exact) in [("1", true), ("_", false)] {
        let (query, exactness) = rewrite(&format!("q(a, b) :- t(_, a, b, {kind})"));
        assert!(support::rules::are_equivalent(&query, "q(a, b) :- p(k, a), g(k, b)"), "{query}");
        assert_eq!(exactness, Some(is_exact));
    }
}

#[test]
fn an_edit_of_a_key_recomputes_only_the_groups_that_it_can_touch() {
    let file = format!(
        "{SHOP}{PARTITION}key people(id)\nkey orders(id)\nforeign items(order) -> orders(id)\n"
    );
    let mut engine = Engine::new();
    let mut solved = |more: &str| {
        let report =
            engine.solve(&format!("{file}{more}"), &Options::default(), &Budget::default());
        report.unwrap().work().groups_solved
    };
    let edits = ["", "key customers(name)", "key people(name)", "table other(a)\nkey other(a)"];
    assert_eq!(edits.map(&mut solved), [2, 1, 1, 0]);
}

#[test]
fn errors_in_a_schema_have_their_place_and_a_way_out() {
    for (line, place, help) in [
        ("key t(nme)", "nme", "did you mean `name`?"),
        ("key tt(id)", "tt", "did you mean `t`?"),
        ("table u(a, a)", "a)", "rename or remove"),
        ("table t(id)", "t(", "keep one of the two"),
        ("table u(a:)", ")", "table customers("),
        ("foreign t(id) -> t(name)", "t(name)", "add `key t(name)`"),
        ("foreign t(id, name) -> t(id)", "t(id)", "the same number"),
        ("foreign t(id) t(id)", "t(id)", "->"),
        ("q(x) :- a(x) ~> q(x) :- t(x)", "t(x)", "`t(id = x)`"),
        ("q(x) :- a(x) ~> q(x) :- t(id = x, id = y)", "id = y", "one term"),
        ("q(x) :- a(x) ~> q(x) :- t(x, name = y)", "name", "or none"),
        ("q(x) :- a(id = x) ~> q(x) :- t(x, _)", "a(", "table a("),
    ] {
        let file = format!("table t(id:int, name : numeric(10, 2)?)\nkey t(id)\n{line}");
        let errors =
            Engine::new().solve(&file, &Options::default(), &Budget::default()).unwrap_err();
        let first = errors.messages().next().unwrap();
        assert!(
            first.line == 3
                && line[first.column - 1..].starts_with(place)
                && first.help.contains(help),
            "{line}: {first:?}"
        );
    }
}
