//! What is exported, run in SQLite and in Oxigraph beside the tests' own evaluators.

mod support;

use std::collections::BTreeSet;

use assert_cmd::cargo::cargo_bin_cmd;
use fastrand::Rng;
use itertools::Itertools;
use oxigraph::model::vocab::{rdf, xsd};
use oxigraph::model::{GraphName, Literal, NamedNode, Quad, Term};
use oxigraph::sparql::{QueryResults, SparqlEvaluator};
use oxigraph::store::Store;
use support::graphs::{Graph, random_path};
use support::rules::{self, Row, TARGETS, answers, database, random_facts};
use support::sqlite::{Facts, SCHEMA, select, sqlite};
use viewsmith::{ImportLanguage, import};

fn export(problem: &str, format: &str) -> String {
    let output = cargo_bin_cmd!("viewsmith")
        .args(["export", "-", "--to", format])
        .write_stdin(problem)
        .output()
        .unwrap();
    assert!(output.status.success(), "{problem}\n{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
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
