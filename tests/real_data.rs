//! Other people's queries, which are not part of this repository.
//!
//! `cargo test --test real_data` runs these, on the folder in `VIEWSMITH_REAL_DATA`.

mod support;

use std::collections::BTreeSet;
use std::path::PathBuf;

use assert_cmd::cargo::cargo_bin_cmd;
use itertools::Itertools;
use serde_json::Value;
use support::graphs::Graph;
use support::sqlite::{declared_lines, schema_lines};
use support::{are_equivalent, check_containment, is_contained, lines_of, solve, text};
use viewsmith::{ImportLanguage, Options, Verdict, import};

fn real(name: &str) -> PathBuf {
    PathBuf::from(
        std::env::var_os("VIEWSMITH_REAL_DATA").expect("VIEWSMITH_REAL_DATA names the folder"),
    )
    .join(name)
}

#[test]
fn content_models_are_compared_with_shortest_counterexamples() {
    let cases = lines_of(&real("dtd/pairs.jsonl"));
    assert_eq!(cases.len(), 71);
    for case in cases {
        let length = check_containment(&case)
            .map(|word| word.split(' ').filter(|symbol| *symbol != "eps").count());
        assert_eq!(length, case["counterexample"].as_array().map(Vec::len), "{}", case["name"]);
    }
}

/// The predicates of the triple patterns, less variables, inverses and negated sets.
fn wikidata_paths() -> BTreeSet<String> {
    let files = ["paths.txt", "c2rpqs.txt", "multiple_bgps.txt", "ring-paths.txt"];
    let text =
        files.map(|file| std::fs::read_to_string(real("wikidata").join(file)).unwrap()).join("\n");
    let patterns = text.lines().flat_map(|line| line.split(" . "));
    let predicates = patterns.filter_map(|pattern| pattern.split_whitespace().nth(1));
    predicates
        .filter(|path| path.contains('<') && !path.contains(['^', '!']))
        .map(str::to_owned)
        .collect()
}

#[test]
fn a_view_that_equals_a_wikidata_path_is_no_longer() {
    let paths = wikidata_paths();
    assert!(paths.len() > 500, "only {} paths", paths.len());
    for path in paths {
        for problem in [
            format!("x ~> {path}"),
            format!("x ~> {path} | one\nx ~> other | {path}"),
            format!("x y ~> ({path}) end\ny ~> end"),
            format!("start x ~> start ({path}) | other\nx x? ~> ({path})+"),
        ] {
            let report = solve(&problem, &Options::default());
            let (_, view) = &report.groups()[0].solutions()[0].views[0];
            assert!(are_equivalent(view, &path), "{problem} gave {view}");
            assert!(
                view.matches('<').count() <= path.matches('<').count(),
                "{problem} gave {view}"
            );
        }
    }
}

#[track_caller]
fn imported(text: &str, language: ImportLanguage, schema: Option<&str>) -> String {
    import(text, language, schema).unwrap_or_else(|error| panic!("{error}")).text
}

#[test]
fn sparql_containments() {
    let cases = lines_of(&real("sparqlqc/tests.jsonl"));
    let cases = cases.iter().filter(|case| case["ucq"] == true).collect_vec();
    assert_eq!(cases.len(), 36);
    for case in cases {
        let [left, right] =
            ["left", "right"].map(|side| imported(text(case, side), ImportLanguage::Sparql, None));
        // Answers are matched by name, so queries that select other variables share none.
        let is_alike = left.split(" :- ").next() == right.split(" :- ").next();
        assert_eq!(is_alike && is_contained(&left, &right), case["contained"], "{}", case["name"]);
    }
}

#[test]
fn sql_containments() {
    let mut decided = 0;
    for case in lines_of(&real("job/sql-pairs.jsonl")) {
        let columns = |own: &Value| {
            own.as_array().unwrap().iter().map(|column| format!("{column} INT")).join(", ")
        };
        let schema = case["tables"]
            .as_object()
            .unwrap()
            .iter()
            .map(|(name, own)| format!("CREATE TABLE \"{name}\" ({});", columns(own)))
            .join("\n");
        let [left, right] = ["left", "right"]
            .map(|side| import(text(&case, side), ImportLanguage::Sql, Some(&schema)));
        if case["contained"].is_boolean() {
            let [left, right] =
                [left, right].map(|side| side.unwrap_or_else(|error| panic!("{error}")).text);
            assert_eq!(
                [is_contained(&left, &right), is_contained(&right, &left)],
                [&case["contained"], &case["contains"]].map(|own| *own == true),
                "{}",
                case["name"]
            );
            decided += 1;
        }
    }
    assert_eq!(decided, 44);
}

#[test]
fn the_join_order_benchmark_imports_without_its_aggregates() {
    let (schema, queries) = (
        std::fs::read_to_string(real("job/schema.sql")).unwrap(),
        lines_of(&real("job/queries.jsonl")),
    );
    assert_eq!(queries.len(), 113);
    for query in queries {
        assert!(
            import(text(&query, "sql"), ImportLanguage::Sql, Some(&schema))
                .unwrap_err()
                .to_string()
                .contains("aggregate")
        );
        let rules =
            imported(&text(&query, "sql").replace("MIN(", "("), ImportLanguage::Sql, Some(&schema));
        assert!(is_contained(rules.rsplit(" ; ").next().unwrap(), &rules), "{}", query["name"]);
    }
}

#[test]
fn chasebench_scenarios_get_verdicts() {
    let scenarios = lines_of(&real("chasebench/scenarios.jsonl"));
    assert_eq!(scenarios.len(), 11);
    for scenario in scenarios {
        let schema =
            format!("{}\n{}", text(&scenario, "source_schema"), text(&scenario, "target_schema"));
        let problem = imported(text(&scenario, "st_tgds"), ImportLanguage::Tgd, Some(&schema));
        assert_eq!(
            solve(&problem, &Options::default()).verdict(),
            Verdict::Exists,
            "{}",
            scenario["name"]
        );
        for query in scenario["queries"].as_array().unwrap() {
            let query = imported(text(query, "text"), ImportLanguage::Tgd, None);
            assert!(is_contained(&query, &query));
        }
        if scenario["name"] == "doctors" {
            let output = cargo_bin_cmd!("viewsmith")
                .args(["explain", "--proper", "--full", "-"])
                .write_stdin(problem)
                .output()
                .unwrap();
            let text = String::from_utf8(output.stdout).unwrap();
            // The scenario's own egds hold that key.
            assert!(
                text.contains("no source atom sees")
                    && text.contains("1. Declare `key doctor(npi)`")
            );
        }
    }
}

#[test]
fn the_egds_of_doctors_become_its_keys() {
    let read = |name: &str| std::fs::read_to_string(real("chasebench/doctors").join(name)).unwrap();
    let schema =
        ["schema/doctors.s-schema.txt", "schema/doctors.t-schema.txt"].map(read).join("\n");
    let text = ["dependencies/doctors.st-tgds.txt", "dependencies/doctors.t-egds.txt"]
        .map(read)
        .join("\n");
    let found = import(&text, ImportLanguage::Tgd, Some(&schema)).unwrap();
    let keys = found.text.lines().filter(|line| line.starts_with("key ")).collect_vec();
    assert_eq!(keys, ["key doctor(npi)", "key doctor(doctor)", "key prescription(id)"]);
    assert_eq!(found.warnings.unwrap().messages().count(), 2, "two egds link different tables");
    assert_eq!(solve(&found.text, &Options::default()).verdict(), Verdict::Exists);
}

/// The numbers of tables, keys and foreign keys are those in the catalogues of PostgreSQL 15, MariaDB
/// 10.11 and SQLite once they have run the dump. For Db2, Oracle and SQL Server they are counts of
/// the keywords in its text.
#[test]
fn published_dumps_import_with_their_keys() {
    for (name, expected) in [
        ("chinook/Chinook_Db2.schema.sql", [11, 11, 11]),
        ("chinook/Chinook_MySql.schema.sql", [11, 11, 11]),
        ("chinook/Chinook_Oracle.schema.sql", [11, 11, 11]),
        ("chinook/Chinook_PostgreSql.schema.sql", [11, 11, 11]),
        ("chinook/Chinook_SqlServer.schema.sql", [11, 11, 11]),
        ("chinook/Chinook_Sqlite.schema.sql", [11, 11, 11]),
        ("northwind/create.sql", [13, 13, 13]),
        ("northwind/northwind-postgres.sql", [14, 14, 13]),
        ("sakila/cockroachdb-sakila-schema.sql", [15, 17, 22]),
        ("sakila/db2-sakila-schema.sql", [16, 17, 22]),
        ("sakila/mysql-sakila-schema.sql", [16, 18, 22]),
        ("sakila/oracle-sakila-schema.sql", [16, 17, 22]),
        ("sakila/postgres-sakila-schema.sql", [21, 17, 40]),
        ("sakila/sql-server-sakila-schema.sql", [16, 18, 22]),
        ("sakila/sqlite-sakila-schema.sql", [16, 17, 22]),
    ] {
        let found =
            import(&std::fs::read_to_string(real(name)).unwrap(), ImportLanguage::Sql, None);
        let found = found.unwrap_or_else(|error| panic!("{name}: {error}"));
        let count = |word| found.text.lines().filter(|line| line.starts_with(word)).count();
        assert_eq!(["table ", "key ", "foreign "].map(count), expected, "{name}");
        for warning in found.warnings.iter().flat_map(|all| all.messages()) {
            let is_expected = ["the view", "this filter", "the keys of `payment`"]
                .iter()
                .any(|start| warning.text.starts_with(start));
            assert!(is_expected && !warning.text.contains("not valid SQL"), "{name}: {warning:?}");
        }
        assert_eq!(solve(&found.text, &Options::default()).verdict(), Verdict::Exists, "{name}");
    }
}

#[test]
fn dumps_have_the_columns_and_keys_that_sqlite_finds() {
    let read = |name: &str| std::fs::read_to_string(real(name)).unwrap();
    let chinooks = ["Sqlite", "Db2", "MySql", "Oracle", "SqlServer"];
    let chinooks = chinooks.map(|name| {
        ("chinook/Chinook_Sqlite.schema.sql", format!("chinook/Chinook_{name}.schema.sql"))
    });
    let others = ["northwind/create.sql", "sakila/sqlite-sakila-schema.sql"]
        .map(|name| (name, name.to_owned()));
    for (for_sqlite, name) in chinooks.into_iter().chain(others) {
        let database = rusqlite::Connection::open_in_memory().unwrap();
        database.execute_batch(&read(for_sqlite)).unwrap();
        let file = imported(&read(&name), ImportLanguage::Sql, None).replace("dbo.", "");
        assert_eq!(schema_lines(&file), declared_lines(&database), "{name}");
    }
}

/// How many import; each of those is contained in itself.
fn count_imported(queries: impl Iterator<Item = String>) -> (usize, usize) {
    let outcomes = queries.map(|query| match import(&query, ImportLanguage::Sparql, None) {
        Ok(own) => is_contained(&own.text, &own.text).then_some(true).expect(&query),
        Err(error) => {
            let error = error.to_string();
            assert!(
                ["variable predicate", "negated property set", "{n,m}"]
                    .iter()
                    .any(|name| error.contains(name)),
                "{error}"
            );
            false
        }
    });
    outcomes
        .fold((0, 0), |(imported, all), is_imported| (imported + usize::from(is_imported), all + 1))
}

#[test]
fn wikidata_queries_are_contained_in_themselves() {
    let files = ["paths.txt", "c2rpqs.txt", "multiple_bgps.txt", "ring-paths.txt"];
    let text =
        files.map(|file| std::fs::read_to_string(real("wikidata").join(file)).unwrap()).join("\n");
    let patterns = text
        .lines()
        .filter(|line| !line.is_empty())
        .map(|line| line.trim_start_matches(|own: char| own.is_ascii_digit() || own == ','));
    assert_eq!(
        count_imported(patterns.map(|pattern| format!("SELECT * {{ {pattern} }}"))),
        (3451, 3469)
    );
}

#[test]
fn gmark_queries_are_contained_in_themselves() {
    assert_eq!(
        count_imported(
            lines_of(&real("gmark/queries.jsonl"))
                .iter()
                .map(|case| text(case, "query").to_owned())
        ),
        (108, 200)
    );
}

#[test]
fn w3c_path_tests_give_their_published_answers() {
    let mut passed = 0;
    for case in lines_of(&real("w3c-paths/tests.jsonl")) {
        let Ok(query) = import(text(&case, "query"), ImportLanguage::Sparql, None) else {
            continue;
        };
        let mut graph = Graph::default();
        for triple in case["triples"].as_array().unwrap() {
            let ends = [0, 2].map(|end| graph.node(triple[end].as_str().unwrap()));
            graph
                .edges
                .entry(triple[1].as_str().unwrap().to_owned())
                .or_default()
                .insert(ends.into());
        }
        let ends = query
            .text
            .split(['(', ')', ',', ' '])
            .filter(|own| own.starts_with('<') && own.ends_with('>'));
        let constants = ends.filter(|own| {
            [format!("({own}, "), format!(", {own})")]
                .iter()
                .any(|place| query.text.contains(place))
        });
        constants.for_each(|constant| _ = graph.node(constant));
        let found: BTreeSet<Vec<_>> = graph
            .answers(&query.text)
            .iter()
            .map(|row| row.iter().map(|node| &graph.nodes[*node][..]).collect())
            .collect();
        let published = match &case["answers"] {
            Value::Array(rows) => rows
                .iter()
                .map(|row| {
                    row.as_object()
                        .unwrap()
                        .iter()
                        .sorted_by_key(|own| own.0)
                        .filter_map(|own| own.1.as_str())
                        .collect()
                })
                .collect(),
            is_true => (*is_true == true).then(Vec::new).into_iter().collect(),
        };
        assert_eq!(found, published, "{}: {}", case["name"], query.text);
        passed += 1;
    }
    assert_eq!(passed, 23);
}
