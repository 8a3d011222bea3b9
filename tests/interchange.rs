//! What is imported and exported, run in SQLite and in Oxigraph beside the tests' own evaluators.

mod support;

use std::collections::BTreeSet;

use assert_cmd::cargo::cargo_bin_cmd;
use fastrand::Rng;
use itertools::Itertools;
use oxigraph::model::vocab::{rdf, xsd};
use oxigraph::model::{GraphName, Literal, NamedNode, Quad, Term};
use oxigraph::sparql::{QueryResults, SparqlEvaluator};
use oxigraph::store::Store;
use rusqlite::Connection;
use support::graphs::{Graph, random_path};
use support::rules::{self, Row, TARGETS, answers, database, random_facts};
use support::solve;
use viewsmith::{ImportLanguage, Options, import};

type Facts = [(String, Row)];

const SCHEMA: &str =
    "CREATE TABLE r (a INT, b INT); CREATE TABLE s (b INT, c INT); CREATE TABLE t (a INT);";

fn export(problem: &str, format: &str) -> String {
    let output = cargo_bin_cmd!("viewsmith")
        .args(["export", "-", "--to", format])
        .write_stdin(problem)
        .output()
        .unwrap();
    assert!(output.status.success(), "{problem}\n{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn sqlite(schema: &str, facts: &Facts) -> Connection {
    let connection = Connection::open_in_memory().unwrap();
    let rows =
        facts.iter().map(|(name, row)| format!("INSERT INTO {name} VALUES ({});", row.join(", ")));
    connection
        .execute_batch(&format!("{schema}\n{}", rows.format("\n")))
        .unwrap_or_else(|error| panic!("{schema}: {error}"));
    connection
}

fn select(connection: &Connection, query: &str) -> BTreeSet<Row> {
    let mut statement =
        connection.prepare(query).unwrap_or_else(|error| panic!("{query}: {error}"));
    let width = statement.column_count();
    let rows = statement.query_map([], |row| {
        (0..width).map(|column| row.get(column).map(|own: i64| own.to_string())).collect()
    });
    rows.unwrap().map(Result::unwrap).collect()
}

fn oxigraph(facts: &Facts) -> Store {
    let store = Store::new().unwrap();
    for (name, row) in facts {
        let relation = NamedNode::new(format!("urn:viewsmith:{name}")).unwrap();
        let node = |value: &String| NamedNode::new(format!("urn:viewsmith:n{value}")).unwrap();
        let (predicate, object) = row
            .get(1)
            .map_or((rdf::TYPE.into(), relation.clone()), |object| (relation, node(object)));
        store
            .insert(&Quad::new(node(&row[0]), predicate, object, GraphName::DefaultGraph))
            .unwrap();
    }
    store
}

fn ask(store: &Store, query: &str) -> BTreeSet<Row> {
    let prepared = SparqlEvaluator::new()
        .parse_query(query)
        .unwrap_or_else(|error| panic!("{query}: {error}"));
    let Ok(QueryResults::Solutions(solutions)) = prepared.on_store(store).execute() else {
        panic!("{query}")
    };
    let value = |term: &Term| term.to_string().replace("<urn:viewsmith:n", "").replace('>', "");
    solutions
        .map(|solution| solution.unwrap().iter().map(|(_, term)| value(term)).collect())
        .collect()
}

/// Every value is on an edge, so all evaluators agree on what the nodes are.
fn random_graph(rng: &mut Rng) -> (Graph, Vec<(String, Row)>) {
    let mut graph = Graph::random(rng);
    graph.edges.get_mut("s").unwrap().extend((1..graph.nodes.len()).map(|node| (node - 1, node)));
    let edges = graph.edges.iter().flat_map(|(name, pairs)| {
        pairs.iter().map(|(from, to)| (name.clone(), vec![from.to_string(), to.to_string()]))
    });
    let facts = edges.collect();
    (graph, facts)
}

#[test]
fn exported_paths_give_the_same_answers() {
    let rng = &mut Rng::with_seed(1);
    let fixed = ["eps", "empty", "r{2,3} s{2,}", "(r | ^s){0}", "r*"]
        .map(|own| (own.to_owned(), own.to_owned()));
    let listed =
        ("automaton { start p; accept q; p r q; q ^s p }".to_owned(), "r (^s r)*".to_owned());
    let random =
        (0..40).map(|_| random_path(rng, "rsRS", 6)).map(|own| (own.clone(), own)).collect_vec();
    let views = fixed.into_iter().chain([listed]).chain(random).collect_vec();
    let problem = views
        .iter()
        .enumerate()
        .map(|(index, (view, _))| format!("view v{index} = {view}\n"))
        .join("");
    let (sql, sparql) = (export(&problem, "sql"), export(&problem, "sparql"));
    for (graph, facts) in (0..8).map(|_| random_graph(rng)) {
        let (connection, store) = (sqlite(&format!("{SCHEMA}{sql}"), &facts), oxigraph(&facts));
        for (index, ((_, path), query)) in views.iter().zip_eq(sparql.split("\n\n")).enumerate() {
            let expected = graph
                .answers(path)
                .into_iter()
                .map(|row| row.iter().map(usize::to_string).collect())
                .collect();
            assert_eq!(select(&connection, &format!("SELECT * FROM v{index}")), expected, "{path}");
            assert_eq!(ask(&store, query), expected, "{query}");
        }
    }
}

#[test]
fn exported_rules_give_the_same_answers() {
    let rng = &mut Rng::with_seed(2);
    let fixed = ["q(x, x) :- true", "q(x, _) :- t(x)", "q(_) :- false", "q(x, 2, x) :- r(x, 1)"]
        .map(str::to_owned);
    let random = (0..40)
        .map(|round| rules::random_query(rng, &["x", "y"][..1 + round % 2], &TARGETS))
        .collect_vec();
    let views = fixed.into_iter().chain(random).collect_vec();
    let problem = views
        .iter()
        .enumerate()
        .map(|(index, view)| format!("view {}\n", view.replace('q', &format!("v{index}"))))
        .join("");
    // In RDF a number cannot be a subject, so the values are named.
    let named = ["(", " "].iter().cartesian_product(["1", "2"]).fold(
        problem.clone(),
        |text, (before, number)| {
            text.replace(&format!("{before}{number}"), &format!("{before}<n{number}>"))
        },
    );
    let (sql, sparql) = (export(&problem, "sql"), export(&named, "sparql"));
    for size in [4, 8, 12, 16, 20] {
        let facts = random_facts(rng, size, &TARGETS, &["1", "2", "3"]);
        let values = facts.iter().flat_map(|(_, row)| row.clone()).unique().collect_vec();
        let (connection, store) = (sqlite(&format!("{SCHEMA}{sql}"), &facts), oxigraph(&facts));
        for (index, (view, query)) in views.iter().zip_eq(sparql.split("\n\n")).enumerate() {
            let expected = answers(&rules::parse(view), &database(&facts), &values);
            assert_eq!(select(&connection, &format!("SELECT * FROM v{index}")), expected, "{view}");
            assert_eq!(ask(&store, query), expected, "{query}");
        }
    }
}

#[test]
fn awkward_names_stay_names() {
    let name = r#"x"; DROP TABLE r; -- \> } % $ \\input `*_|&lt;"#;
    let plain = name.replace(r"\>", ">").replace(r"\\", r"\");
    let (table, view) = (format!("\"{}\"", plain.replace('"', "\"\"")), "vs_t1");
    let problem = format!(r#"view {view}(x) :- <{name}>(x, "it's \"so\"")"#);
    let facts = [
        (table.clone(), vec!["7".to_owned(), r#"'it''s "so"'"#.to_owned()]),
        (table.clone(), vec!["8".to_owned(), "0".to_owned()]),
    ];
    let connection =
        sqlite(&format!("CREATE TABLE {table} (a, b); {}", export(&problem, "sql")), &facts);
    assert_eq!(
        select(&connection, &format!("SELECT * FROM {view}")),
        [vec!["7".to_owned()]].into()
    );

    let query = import(&export(&problem, "sparql"), ImportLanguage::Sparql, None).unwrap().text;
    assert!(
        query.starts_with("q(c1) :- <urn:viewsmith:x%22%3B%20DROP")
            && query.ends_with(r#"(c1, "it's \"so\"")"#),
        "{query}"
    );
    let typed = Literal::new_typed_literal("2020-01-01", xsd::DATE).to_string();
    let query =
        import(&format!("SELECT ?x {{ ?x <urn:p> {typed} }}"), ImportLanguage::Sparql, None)
            .unwrap()
            .text;
    assert!(export(&format!("view {query}"), "sparql").contains(&typed), "{query}");

    let problem = format!("a ~> <{name}>");
    assert!(
        export(&problem, "dot")
            .contains(r#"label="<x\"; DROP TABLE r; -- \\> } % $ \\\\input `*_|&amp;lt;>""#)
    );
    let tikz = export(&problem, "tikz");
    assert!(!tikz.contains(r"\input") && !tikz.contains(['%', '$', '&']), "{tikz}");
    let handout = export(&problem, "markdown");
    let prose = handout
        .split("```")
        .step_by(2)
        .flat_map(str::lines)
        .flat_map(|line| line.split('`').step_by(2))
        .join(" ");
    assert!(!prose.replace(r"\<", "").replace(r"\*", "").contains(['<', '*']), "{handout}");
}

#[test]
fn imported_sql_gives_the_same_answers() {
    let rng = &mut Rng::with_seed(3);
    for query in [
        "SELECT b, a, c FROM r JOIN s USING (b)",
        "SELECT c, b, a FROM r NATURAL JOIN s NATURAL JOIN t",
        "select R.A, \"s\".c from R cross join S where r.b = s.b and (a = 1 or c = 02.0)",
        "SELECT x.*, 3 FROM r AS x INNER JOIN (r AS y JOIN t ON y.b = t.a) ON x.b = y.a",
        "SELECT a FROM r WHERE EXISTS (SELECT 1 FROM s WHERE b = a AND c = r.b)",
        "SELECT a FROM r WHERE b IN (SELECT b FROM s UNION SELECT a FROM t) OR a IN (1, b)",
        "SELECT a, b FROM r WHERE (b, a) IN (SELECT * FROM s) ORDER BY a",
        "SELECT a FROM r INTERSECT SELECT c FROM s UNION ALL SELECT a FROM t WHERE 1 = 2",
        "WITH r(x, y) AS (SELECT c, b FROM s), two AS (SELECT p.x, q.y FROM r p, r q WHERE p.y = \
         q.x) SELECT * FROM two",
        "SELECT DISTINCT d.n FROM (SELECT b AS n, a FROM r) d, t WHERE d.a = t.a",
        "SELECT r.b, s.b, b FROM r JOIN s USING (b)",
    ] {
        let imported = rules::parse(
            &import(query, ImportLanguage::Sql, Some(SCHEMA))
                .unwrap_or_else(|error| panic!("{error}"))
                .text,
        );
        for size in [5, 10, 15, 20] {
            let facts = random_facts(rng, size, &TARGETS, &["1", "2", "3"]);
            let values = ["1", "2", "3"].map(str::to_owned);
            assert_eq!(
                answers(&imported, &database(&facts), &values),
                select(&sqlite(SCHEMA, &facts), query),
                "{query}"
            );
        }
    }
}

#[test]
fn statements_become_mappings_and_pins() {
    for (language, text, expected) in [
        (
            ImportLanguage::Sql,
            "INSERT INTO s (c) SELECT a FROM r WHERE b > 2",
            "target <$1 \\> 2>\nq(a) :- r(a, b), <$1 \\> 2>(b) ~> q(c) :- s(_, c)",
        ),
        (
            ImportLanguage::Sql,
            "CREATE VIEW \"V\" AS SELECT c FROM s; SELECT * FROM \"V\" ~> SELECT * FROM \"V\"",
            "q(c) :- V(c) ~> q(c) :- s(_, c)\nview V(c) :- s(_, c)",
        ),
        (
            ImportLanguage::Sparql,
            "PREFIX : <urn:x/> SELECT ?y ?x { ?x :a ?y } ~> SELECT * { ?x :b+/^:c ?y }",
            "prefix : <urn:x/>\nq(x, y) :- :a(x, y) ~> q(x, y) :- [:b+](x, v1), :c(y, v1)",
        ),
        (
            ImportLanguage::Sql,
            "SELECT * FROM r JOIN s USING (b) ~> SELECT d.a, 1, 2 FROM (SELECT * FROM t x, t y) d",
            "q(b, a, c) :- r(a, b), s(b, c) ~> q(a, 1, 2) :- t(a), t(_)",
        ),
        (
            ImportLanguage::Sql,
            "CREATE TABLE x.u (a INT); CREATE TABLE y.u (a INT); SELECT u.a FROM x.u WHERE EXISTS \
             (SELECT 1 FROM y.u WHERE y.u.a = x.u.a) ~> SELECT t.a FROM public.t",
            "q(a) :- <x.u>(a), <y.u>(a) ~> q(a) :- t(a)",
        ),
        (
            ImportLanguage::Tgd,
            "s(?a, ?b), u(?b, k-1) -> t(?a, ?C, 7) .",
            "q(a) :- s(a, b), u(b, \"k-1\") ~> q(a) :- t(a, _, 7)",
        ),
    ] {
        let imported =
            import(text, language, (language == ImportLanguage::Sql).then_some(SCHEMA)).unwrap();
        assert_eq!(
            (&imported.text[..], imported.warnings.is_some()),
            (expected, text.contains("> 2"))
        );
        assert_eq!(solve(expected, &Options::default()).groups().len(), 1, "{expected}");
    }
}

#[test]
fn what_cannot_be_said_is_refused_by_name_and_place() {
    for (language, text, name, column) in [
        (ImportLanguage::Sql, "SELECT a, MIN(b) FROM r GROUP BY a", "aggregate `MIN`", 11),
        (ImportLanguage::Sql, "SELECT a FROM r LEFT JOIN s ON r.b = s.b", "outer join", 27),
        (
            ImportLanguage::Sql,
            "SELECT a FROM r WHERE a NOT IN (SELECT a FROM t)",
            "negated subquery",
            23,
        ),
        (
            ImportLanguage::Sql,
            "SELECT a FROM r WHERE NOT (a = 1 AND EXISTS (SELECT * FROM t))",
            "negated subquery",
            46,
        ),
        (ImportLanguage::Sql, "SELECT a FROM r EXCEPT SELECT a FROM t", "EXCEPT", 24),
        (ImportLanguage::Sql, "SELECT a FROM r LIMIT 3", "LIMIT", 23),
        (ImportLanguage::Sql, "SELECT a FROM r WHERE a > $1", "bind parameter", 27),
        (ImportLanguage::Sql, "SELECT a FROM r WHERE a = 1 XOR b = 2", "XOR", 27),
        (ImportLanguage::Sql, "SELECT a FROM r POSITIONAL JOIN s", "positional", 17),
        (ImportLanguage::Sql, "SELECT a FROM staging.r", "not declared", 15),
        (ImportLanguage::Sql, "CREATE TABLE u (LIKE r)", "columns from elsewhere", 14),
        (ImportLanguage::Sql, "CREATE TABLE u (z INT) INHERITS (r)", "columns from elsewhere", 14),
        (ImportLanguage::Sparql, "ASK { ?x <a:p> +1 }", "number with `+`", 16),
        (ImportLanguage::Sql, "SELECT b FROM r, s", "several columns", 8),
        (ImportLanguage::Sql, "SELECT \"A\" FROM r", "no column", 8),
        (ImportLanguage::Sql, "SELECT a FROM u", "not declared", 15),
        (ImportLanguage::Sql, "SELECT a FROM r WHERE", "not valid SQL", 17),
        (
            ImportLanguage::Sparql,
            "SELECT * { ?x <a:p> ?y OPTIONAL { ?y <a:p> ?z } }",
            "OPTIONAL",
            24,
        ),
        (ImportLanguage::Sparql, "SELECT * { ?x !<a:p> ?y }", "negated property set", 15),
        (ImportLanguage::Sparql, "SELECT ?p { ?x ?p ?y }", "variable predicate", 16),
        (ImportLanguage::Sparql, "SELECT (COUNT(*) AS ?n) { ?x <a:p> ?y }", "aggregate", 9),
        (
            ImportLanguage::Sparql,
            "SELECT * { { ?x <a:p> ?y } UNION { ?x a <a:C> } }",
            "unbound",
            23,
        ),
        (ImportLanguage::Sparql, "ASK { ?x <a:p>{2,3} ?y }", "{n,m}", 15),
        (ImportLanguage::Sparql, "ASK { ?x ex:p ?y }", "prefix `ex:`", 10),
        (ImportLanguage::Tgd, "t(?a, ?b), t(?a, ?c) -> ?b = ?c .", "egd", 25),
    ] {
        let error = import(text, language, (language == ImportLanguage::Sql).then_some(SCHEMA))
            .unwrap_err()
            .to_string();
        assert!(
            error.lines().next().unwrap().contains(name)
                && error.contains(&format!("input:1:{column}\n")),
            "{error}"
        );
    }
}

#[test]
fn damaged_text_is_refused_or_reads_back() {
    let rng = &mut Rng::with_seed(4);
    for (language, text) in [
        (
            ImportLanguage::Sql,
            "CREATE TABLE \"é r\" (a INT, b INT); INSERT INTO \"é r\" SELECT x.a, 'k''' FROM \"é \
             r\" x JOIN \"é r\" y USING (b) WHERE x.a IN (1, -2.5) OR b LIKE '%'",
        ),
        (
            ImportLanguage::Sparql,
            "PREFIX é: <urn:x/> SELECT ?1 { ?1 é:a|^é:b [ a 'k'@en ] } ~> SELECT ?_ { { ?_ é:c* 7 \
             } UNION { ?_ é:c \"\"\"x\"\"\" } }",
        ),
        (
            ImportLanguage::Tgd,
            "é(?a, \"k\"), s(?b) -> t(?a, ?b, 1) . # note\nu(?1) -> t(?1, ?1, x) .",
        ),
    ] {
        for _ in 0..400 {
            let mut damaged = text.chars().collect_vec();
            let (at, other) = (rng.usize(..damaged.len()), *rng.choice(&damaged).unwrap());
            damaged
                .splice(at..(at + rng.usize(..3)).min(damaged.len()), rng.bool().then_some(other));
            let damaged: String = damaged.into_iter().collect();
            match import(&damaged, language, None) {
                Ok(imported) => imported
                    .text
                    .lines()
                    .filter(|line| line.starts_with("q("))
                    .flat_map(|line| line.split(" ~> "))
                    .for_each(|query| assert!(support::is_contained(query, query))),
                Err(error) => assert!(error.to_string().contains("help:"), "{damaged}"),
            }
        }
    }
}
