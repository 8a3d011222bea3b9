//! Keys and foreign keys, read and enforced in the plainest way, with none of the program's code.

use std::collections::BTreeMap;

use fastrand::Rng;
use itertools::Itertools;

use super::rules::{Row, Rule, answers, database, is_constant};

pub type Fact = (String, Row);
/// A table, and the positions of some of its columns.
type Columns = (String, Vec<usize>);

#[derive(Default)]
pub struct Schema {
    pub tables: BTreeMap<String, Vec<String>>,
    pub keys: Vec<Columns>,
    pub foreign_keys: Vec<[Columns; 2]>,
}

/// What is wrong with a database.
enum Breach {
    Unequal(String, String),
    Missing(Columns, Row),
}

impl Schema {
    /// From the `table`, `key` and `foreign` lines of a file, which must have no types.
    pub fn parse(text: &str) -> Self {
        let mut schema = Self::default();
        let list = |text: &str| {
            let (name, columns) = text.trim_end_matches(')').split_once('(').unwrap();
            (name.to_owned(), columns.split(", ").map(str::to_owned).collect_vec())
        };
        schema.tables =
            text.lines().filter_map(|own| own.strip_prefix("table ")).map(list).collect();
        let columns = |text: &str| {
            let (name, columns) = list(text);
            let position =
                |own| schema.tables[&name].iter().position(|other| other == own).unwrap();
            let positions = columns.iter().map(position).collect();
            (name, positions)
        };
        let keys = text.lines().filter_map(|own| own.strip_prefix("key ")).map(columns).collect();
        let references =
            text.lines().filter_map(|own| own.strip_prefix("foreign ")?.split_once(" -> "));
        let foreign_keys = references.map(|(child, parent)| [child, parent].map(columns)).collect();
        Self { keys, foreign_keys, ..schema }
    }

    fn breach(&self, facts: &[Fact]) -> Option<Breach> {
        let rows =
            |table: &str| facts.iter().filter(|own| own.0 == table).map(|own| &own.1).collect_vec();
        let at = |row: &Row, columns: &[usize]| {
            columns.iter().map(|&own| row[own].clone()).collect_vec()
        };
        for (table, key) in &self.keys {
            for (one, other) in rows(table).into_iter().tuple_combinations() {
                let unequal = one.iter().zip(other).find(|(one, other)| one != other);
                if let Some((first, second)) = unequal.filter(|_| at(one, key) == at(other, key)) {
                    return Some(Breach::Unequal(first.clone(), second.clone()));
                }
            }
        }
        self.foreign_keys.iter().find_map(|[(child, from), parent]| {
            let mut wanted = rows(child).into_iter().map(|row| at(row, from));
            let missing =
                wanted.find(|own| rows(&parent.0).iter().all(|row| at(row, &parent.1) != *own));
            missing.map(|values| Breach::Missing(parent.clone(), values))
        })
    }

    pub fn is_legal(&self, facts: &[Fact]) -> bool {
        self.breach(facts).is_none()
    }

    /// Mends the rule's body until it is legal. `value` fills the other columns of a parent row.
    /// `None` if two constants meet.
    fn mended(&self, mut rule: Rule, mut value: impl FnMut() -> String) -> Option<Rule> {
        while let Some(breach) = self.breach(&rule.body) {
            match breach {
                Breach::Unequal(one, other) => rule = equated(rule, &one, &other)?,
                Breach::Missing((table, key), values) => {
                    let mut row = self.tables[&table].iter().map(|_| value()).collect_vec();
                    key.iter().zip(values).for_each(|(&at, own)| row[at] = own);
                    rule.body.push((table, row));
                }
            }
        }
        Some(rule)
    }

    /// The foreign keys must form no cycle.
    pub fn chase(&self, rule: &Rule) -> Option<Rule> {
        let mut fresh = 0..;
        self.mended(rule.clone(), || format!("fresh{}", fresh.next().unwrap()))
    }

    /// The foreign keys must form no cycle.
    pub fn is_within(&self, left: &[Rule], right: &[Rule]) -> bool {
        let mut chased = left.iter().filter_map(|rule| self.chase(rule));
        chased.all(|rule| {
            let fixed = right.iter().filter_map(|own| with_head(own, &rule.head)).collect_vec();
            !answers(&fixed, &database(&quoted(&rule).body), &[]).is_empty()
        })
    }

    /// A legal database over these values that holds an image of the facts, if one is found.
    pub fn legal(&self, facts: Vec<Fact>, values: &[&str], rng: &mut Rng) -> Option<Vec<Fact>> {
        let rule = Rule { head: Vec::new(), body: facts };
        Some(self.mended(rule, || (*rng.choice(values).unwrap()).to_owned())?.body)
    }
}

/// The rule with its variables as constants.
fn quoted(rule: &Rule) -> Rule {
    let quote = |term: &String| if is_constant(term) { term.clone() } else { format!("\"?{term}") };
    renamed(rule, quote)
}

/// The rule, asking only whether it has this answer.
fn with_head(rule: &Rule, answer: &Row) -> Option<Rule> {
    let answer = quoted(&Rule { head: answer.clone(), body: Vec::new() }).head;
    let fixed = (0..answer.len()).try_fold(rule.clone(), |rule, at| {
        let own = rule.head[at].clone();
        equated(rule, &own, &answer[at])
    })?;
    Some(Rule { head: Vec::new(), ..fixed })
}

fn renamed(rule: &Rule, name: impl Fn(&String) -> String) -> Rule {
    let row = |row: &Row| row.iter().map(&name).collect_vec();
    let body = rule.body.iter().map(|(table, own)| (table.clone(), row(own)));
    Rule { head: row(&rule.head), body: body.unique().collect() }
}

fn equated(rule: Rule, one: &str, other: &str) -> Option<Rule> {
    let (gone, kept) = match (is_constant(one), is_constant(other)) {
        _ if one == other => return Some(rule),
        (true, true) => return None,
        (true, false) => (other, one),
        (false, _) => (one, other),
    };
    Some(renamed(&rule, |own| if own == gone { kept.to_owned() } else { own.clone() }))
}

/// The source with the views in the place of its atoms.
pub fn unfold(source: &[Rule], views: &BTreeMap<String, Vec<Rule>>) -> Vec<Rule> {
    let (mut done, mut pending, mut copies) = (Vec::new(), source.to_vec(), 0..);
    while let Some(mut rule) = pending.pop() {
        let Some(index) = rule.body.iter().position(|atom| views.contains_key(&atom.0)) else {
            done.push(rule);
            continue;
        };
        let (symbol, terms) = rule.body.remove(index);
        for view in &views[&symbol] {
            let number = copies.next().unwrap();
            let copy = renamed(view, |own| {
                if is_constant(own) { own.clone() } else { format!("{own}#{number}") }
            });
            // The pairs to equate ride along in the head.
            let head = [&rule.head[..], &terms, &copy.head].concat();
            let both = Rule { head, body: [&rule.body[..], &copy.body].concat() };
            let (arity, width) = (rule.head.len(), terms.len());
            let unified = (arity..arity + width).try_fold(both, |own, at| {
                let (one, other) = (own.head[at].clone(), own.head[at + width].clone());
                equated(own, &one, &other)
            });
            pending.extend(unified.map(|own| Rule { head: own.head[..arity].to_vec(), ..own }));
        }
    }
    done
}

/// Lines for the tables `r(a, b)`, `s(a, b)` and `t(a)`, with some keys and foreign keys.
pub fn random_schema(rng: &mut Rng, has_cycles: bool) -> String {
    let keys =
        ["r(a)", "r(b)", "s(a)", "t(a)"].into_iter().filter(|_| rng.usize(..5) < 3).collect_vec();
    let forward = [("r(b)", "s(a)"), ("r(a)", "t(a)"), ("s(b)", "t(a)"), ("r(a)", "s(a)")];
    let backward = [("s(b)", "r(a)"), ("r(b)", "r(a)"), ("s(b)", "s(a)"), ("t(a)", "r(b)")];
    let references = forward.iter().chain(backward.iter().filter(|_| has_cycles));
    let references = references.filter(|(_, parent)| keys.contains(parent) && rng.usize(..3) == 0);
    let references =
        references.map(|(child, parent)| format!("foreign {child} -> {parent}\n")).join("");
    let keys = keys.iter().map(|key| format!("key {key}\n")).join("");
    format!("table r(a, b)\ntable s(a, b)\ntable t(a)\n{keys}{references}")
}
