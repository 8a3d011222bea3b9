//! What is imported, run in SQLite beside the tests' own evaluator.

mod support;

use fastrand::Rng;
use itertools::Itertools;
use support::rules::{self, TARGETS, answers, database, random_facts};
use support::solve;
use support::sqlite::{SCHEMA, select, sqlite};
use viewsmith::{ImportLanguage, Options, import};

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
            ImportLanguage::Sparql,
            "SELECT ?child ?parent { ?child <a:p> ?parent } ~> SELECT ?kid ?adult { ?kid <a:q> ?adult }",
            "q(child, parent) :- a:p(child, parent) ~> q(kid, adult) :- a:q(kid, adult)",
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
        let statements = imported.text.lines().filter(|line| !line.starts_with("table "));
        assert_eq!(
            (&statements.format("\n").to_string()[..], imported.warnings.is_some()),
            (expected, text.contains("> 2"))
        );
        assert_eq!(solve(&imported.text, &Options::default()).groups().len(), 1, "{expected}");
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
        (
            ImportLanguage::Sql,
            "CREATE TABLE u OF point; SELECT * FROM u",
            "columns from a type",
            40,
        ),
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
        (ImportLanguage::Tgd, "t(?a, ?b), ?a = ?b -> u(?a) .", "equality", 12),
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
