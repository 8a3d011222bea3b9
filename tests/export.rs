//! What is exported, run in SQLite and in Oxigraph beside the tests' own evaluators.

mod exported_sql;
mod support;

use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::Itertools;
use oxigraph::model::vocab::{rdf, xsd};
use oxigraph::model::{GraphName, Literal, NamedNode, Quad, Term};
use oxigraph::sparql::{QueryResults, SparqlEvaluator};
use oxigraph::store::Store;
use sqlparser::dialect::dialect_from_str;
use sqlparser::parser::Parser;
use support::databases::Database;
use support::graphs::{path_views, random_graph};
use support::program::{export, run};
use support::rules::{self, Row, TARGETS, answers, database, random_facts, rule_views};
use support::sqlite::Facts;
use viewsmith::{ImportLanguage, import};

fn databases() -> Vec<Database> {
    vec![Database::Sqlite]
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

#[test]
fn paths_give_the_same_answers_in_sparql() {
    let rng = &mut Rng::with_seed(1);
    let (problem, paths) = path_views(rng);
    let sparql = export(&problem, "sparql");
    for (graph, facts) in (0..8).map(|_| random_graph(rng)) {
        let store = oxigraph(&facts);
        for (path, query) in paths.iter().zip_eq(sparql.split("\n\n")) {
            assert_eq!(ask(&store, query), graph.rows(path), "{query}");
        }
    }
}

#[test]
fn rules_give_the_same_answers_in_sparql() {
    let rng = &mut Rng::with_seed(2);
    let (problem, views) = rule_views(rng);
    // In RDF a number cannot be a subject, so the values are named.
    let named = ["(", " "].iter().cartesian_product(["1", "2"]).fold(
        problem.clone(),
        |text, (before, number)| {
            text.replace(&format!("{before}{number}"), &format!("{before}<n{number}>"))
        },
    );
    let sparql = export(&named, "sparql");
    for size in [4, 8, 12, 16, 20] {
        let facts = random_facts(rng, size, &TARGETS, &["1", "2", "3"]);
        let values = facts.iter().flat_map(|(_, row)| row.clone()).unique().collect_vec();
        let store = oxigraph(&facts);
        for (view, query) in views.iter().zip_eq(sparql.split("\n\n")) {
            let expected = answers(&rules::parse(view), &database(&facts), &values);
            assert_eq!(ask(&store, query), expected, "{query}");
        }
    }
}

fn in_dialect(problem: &str, dialect: &str) -> (i32, String, String) {
    run(&["export", "-", "--to", "sql", "--dialect", dialect], problem)
}

#[test]
fn each_dialect_spells_names_and_strings_its_own_way() {
    let problem = r#"
        table <dbo.Or`der]s>(level: int, note: text)
        table old(id: int, seen: datetime)
        view old(x, _) :- <dbo.Or`der]s>(x, "a\\'") ; old(1, _) :- true"#;
    for (dialect, pieces) in [
        ("sqlite", [r#"FROM "Or`der]s""#, r"'a\'''", "AS TIMESTAMP"]),
        ("postgres", [r#"FROM dbo."Or`der]s""#, r"'a\'''", "level AS id"]),
        ("mysql", ["FROM `dbo`.`Or``der]s`", r"'a\\'''", "FROM DUAL"]),
        ("mssql", ["FROM [dbo].[Or`der]]s]", r"N'a\'''", "AS DATETIME2"]),
        ("oracle", [r#"FROM dbo."Or`der]s""#, r#"."level" AS id"#, "FROM DUAL"]),
    ] {
        let (_, sql, _) = in_dialect(problem, dialect);
        assert!(pieces.iter().all(|piece| sql.contains(piece)), "{sql}");
        let statements = Parser::parse_sql(&*dialect_from_str(dialect).unwrap(), &sql);
        assert_eq!(statements.map(|all| all.len()), Ok(1), "{sql}");
    }
}

#[test]
fn what_a_dialect_cannot_run_is_refused() {
    let wide = (0..65).map(|index| format!("r(x{index}, x{})", index + 1)).join(", ");
    let wide = format!("view a(x0) :- {wide}");
    for (problem, dialect, reason) in [
        ("a ~> b+", "mssql", "SQL Server cannot run the view of `a`"),
        ("a ~> b+", "oracle", "Oracle cannot run the view of `a`"),
        ("a ~> A", "duckdb", "takes `a` and `A` for one name"),
        ("table <x.t>(a)\ntable <y.t>(a)\nview <x.t>(v) :- <y.t>(v)", "sqlite", "for one name"),
        (&wide, "sqlite", "at most 64 tables"),
        ("a ~> b", "access", "possible values"),
    ] {
        let (status, sql, errors) = in_dialect(problem, dialect);
        assert!(status == 2 && sql.is_empty() && errors.contains(reason), "{errors}");
        assert_eq!(in_dialect(problem, "postgres").0, 0);
    }
    assert_eq!(run(&["export", "-", "--to", "dot", "--dialect", "mysql"], "").0, 2);
}

#[test]
fn awkward_names_stay_names_outside_sql() {
    let name = r#"x"; DROP TABLE r; -- \> } % $ \\input `*_|&lt;"#;
    let problem = format!(r#"view a(x) :- <{name}>(x, "it's \"so\"")"#);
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
