//! Rules read and evaluated in the plainest way, with none of the program's code.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use itertools::Itertools;

pub type Row = Vec<String>;
pub type Database = BTreeMap<String, BTreeSet<Row>>;

#[derive(Clone, Debug)]
pub struct Rule {
    pub head: Row,
    pub body: Vec<(String, Row)>,
}

/// Text as the cases and the program write it. Each `_` gets a name.
pub fn parse(text: &str) -> Vec<Rule> {
    let mut blanks = 0..;
    let mut atom = |text: &str| {
        let (name, terms) = text.trim_start_matches([',', ' ']).split_once('(')?;
        let terms = terms.split(", ").filter(|term| !term.is_empty());
        let named = |term: &str| {
            if term == "_" { format!("_{}", blanks.next().unwrap()) } else { term.to_owned() }
        };
        Some((name.to_owned(), terms.map(named).collect_vec()))
    };
    let rules = text.split(" ; ").map(|rule| rule.split_once(") :- ").unwrap());
    let rules = rules.filter(|(_, body)| *body != "false");
    rules
        .map(|(head, body)| Rule {
            head: atom(head).unwrap().1,
            body: body.split(')').filter_map(&mut atom).collect(),
        })
        .collect()
}

pub fn is_constant(term: &str) -> bool {
    term.starts_with(|first: char| first == '"' || first.is_ascii_digit())
}

/// A variable that is in no atom ranges over `values`.
pub fn answers(rules: &[Rule], database: &Database, values: &[String]) -> BTreeSet<Row> {
    let mut answers = BTreeSet::new();
    for rule in rules {
        let mut bindings = vec![BTreeMap::<&str, &str>::new()];
        let anything: BTreeSet<_> = values.iter().map(|value| vec![value.clone()]).collect();
        let atoms = rule.body.iter().map(|(name, terms)| (database.get(name), &terms[..]));
        let columns = rule.head.iter().filter(|term| !is_constant(term));
        for (rows, terms) in
            atoms.chain(columns.map(|term| (Some(&anything), std::slice::from_ref(term))))
        {
            let pairs = bindings.iter().cartesian_product(rows.into_iter().flatten().collect_vec());
            let extended = pairs.filter_map(|(binding, row)| {
                let mut binding = binding.clone();
                let mut cells = terms.iter().zip(row);
                cells
                    .all(|(term, value)| {
                        value
                            == if is_constant(term) {
                                term
                            } else {
                                *binding.entry(term).or_insert(value)
                            }
                    })
                    .then_some(binding)
            });
            bindings = extended.collect();
        }
        let row = |binding: &BTreeMap<&str, &str>| {
            rule.head
                .iter()
                .map(|term| binding.get(term.as_str()).map_or(term.clone(), |&own| own.to_owned()))
                .collect()
        };
        answers.extend(bindings.iter().map(row));
    }
    answers
}

pub fn database<'a>(facts: impl IntoIterator<Item = &'a (String, Row)>) -> Database {
    let mut database = Database::new();
    facts
        .into_iter()
        .for_each(|(name, row)| _ = database.entry(name.clone()).or_default().insert(row.clone()));
    database
}

/// Whether `right` gives the head of each rule of `left` on that rule's own body.
pub fn is_within(left: &[Rule], right: &[Rule]) -> bool {
    left.iter().all(|rule| answers(right, &database(&rule.body), &rule.head).contains(&rule.head))
}

pub fn are_equivalent(left: &str, right: &str) -> bool {
    let (left, right) = (parse(left), parse(right));
    is_within(&left, &right) && is_within(&right, &left)
}

pub const SOURCES: [(&str, usize); 3] = [("a", 2), ("b", 1), ("c", 2)];
pub const TARGETS: [(&str, usize); 3] = [("r", 2), ("t", 1), ("s", 2)];

pub fn random_facts(
    rng: &mut Rng,
    count: usize,
    relations: &[(&str, usize)],
    terms: &[&str],
) -> Vec<(String, Row)> {
    let fact = |_| {
        let (name, arity) = *rng.choice(relations).unwrap();
        (name.to_owned(), (0..arity).map(|_| (*rng.choice(terms).unwrap()).to_owned()).collect())
    };
    (0..count).map(fact).collect()
}

pub fn random_query(rng: &mut Rng, head: &[&str], relations: &[(&str, usize)]) -> String {
    let count = 1 + usize::from(rng.usize(..4) == 0);
    let rule = |_| loop {
        let count = rng.usize(1..=3);
        let body = random_facts(
            rng,
            count,
            relations,
            &["x", "y", "z", "x", "y", "z", "x", "_", "1", "2"],
        );
        if head.iter().all(|term| body.iter().any(|(_, row)| row.iter().any(|own| own == term))) {
            let body =
                body.iter().map(|(name, row)| format!("{name}({})", row.join(", "))).join(", ");
            break format!("q({}) :- {body}", head.join(", "));
        }
    };
    (0..count).map(rule).join(" ; ")
}

pub fn random_mapping(rng: &mut Rng) -> String {
    let head = &["x", "y"][..*rng.choice(&[0, 1, 1, 1, 2]).unwrap()];
    let relations = [&SOURCES[..], &SOURCES[..2], &TARGETS[..1]].concat();
    format!("{} ~> {}\n", random_query(rng, head, &relations), random_query(rng, head, &TARGETS))
}

pub fn random_setting(rng: &mut Rng) -> String {
    let mode = ["sound", "sound", "exact"][rng.usize(..3)];
    let (views, proper) = (["cq", "ucq"][rng.usize(..2)], ["", "proper"][rng.usize(..2)]);
    format!("source a b c\nmode {mode}\nviews {views}\n{proper}\n")
}

/// Lines that pin the queries as `v0`, `v1` and so on.
pub fn pinned(views: &[String]) -> String {
    let line = |(index, view): (usize, &String)| {
        format!("view {}\n", view.replace('q', &format!("v{index}")))
    };
    views.iter().enumerate().map(line).collect()
}

/// Views of every shape, both as lines that pin them and as queries.
pub fn rule_views(rng: &mut Rng) -> (String, Vec<String>) {
    let fixed = ["q(x, x) :- true", "q(x, _) :- t(x)", "q(_) :- false", "q(x, 2, x) :- r(x, 1)"];
    let random = (0..40).map(|round| random_query(rng, &["x", "y"][..1 + round % 2], &TARGETS));
    let views = fixed.map(str::to_owned).into_iter().chain(random).collect_vec();
    (pinned(&views), views)
}
