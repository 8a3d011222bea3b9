//! Views as `CREATE VIEW`. Each symbol is a table of its name, whose columns are read by position.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::automata::Nfa;
use crate::support::{Budget, Stopped};
use crate::syntax::{Constant, Query, Rule, Symbol, Term, Union};
use crate::synthesis::Views;

/// `tables` are the target symbols, each with its number of columns.
pub(crate) fn write(
    views: &Views,
    tables: &BTreeMap<Symbol, usize>,
    budget: &Budget,
) -> Result<String, Stopped> {
    // A query's own names must hide none of the user's.
    let mut prefixes = (1..).map(|length| format!("vs{}", "_".repeat(length)));
    let is_free = |prefix: &String| {
        tables.keys().chain(views.keys()).all(|own| !own.name().to_lowercase().starts_with(prefix))
    };
    let writer = Writer { tables, prefix: prefixes.find(is_free).unwrap_or_default() };
    let statements = views.iter().map(|(symbol, view)| writer.view(symbol, view, budget));
    statements.process_results(|mut statements| statements.join("\n\n"))
}

struct Writer<'a> {
    tables: &'a BTreeMap<Symbol, usize>,
    prefix: String,
}

/// A `SELECT`, and the named queries that it needs besides the tables.
#[derive(Default)]
struct Body {
    select: String,
    named: Vec<String>,
    /// It ranges over every value in the tables.
    needs_values: bool,
}

fn identifier(symbol: &Symbol) -> String {
    format!("\"{}\"", symbol.name().replace('"', "\"\""))
}

fn literal(constant: &Constant) -> String {
    if constant.is_number() {
        constant.0.to_string()
    } else {
        format!("'{}'", constant.value().replace('\'', "''"))
    }
}

fn columns(count: usize) -> String {
    (1..=count).map(|column| format!("c{column}")).join(", ")
}

fn nothing(arity: usize) -> String {
    format!("SELECT {} WHERE 1 = 0", vec!["NULL"; arity].join(", "))
}

/// SQLite joins at most 500 queries at one level.
fn united(selects: Vec<String>, arity: usize) -> String {
    match selects.len() {
        0 => nothing(arity),
        1..=400 => selects.join("\n    UNION "),
        _ => united(
            selects
                .chunks(400)
                .map(|part| format!("SELECT * FROM ({}) AS part", united(part.to_vec(), arity)))
                .collect(),
            arity,
        ),
    }
}

impl Writer<'_> {
    fn table(&self, symbol: &Symbol) -> String {
        format!("{}t{}", self.prefix, 1 + self.tables.range(..symbol).count())
    }

    fn view(&self, symbol: &Symbol, view: &Query, budget: &Budget) -> Result<String, Stopped> {
        let (arity, body) = match view {
            Query::Path(path) => (2, self.path(&Nfa::compile(path, budget)?)),
            Query::Rules(union) => (union.arity, self.rules(union)),
            Query::PathRules(_) => return Err(Stopped::Fault),
        };
        let own = view.symbols();
        let used = self.tables.iter().filter(|(table, _)| body.needs_values || own.contains(table));
        let tables = used.map(|(table, arity)| {
            format!(
                "{}({}) AS (SELECT * FROM {})",
                self.table(table),
                columns(*arity),
                identifier(table)
            )
        });
        let values = body.needs_values.then(|| {
            let all = self.tables.iter().flat_map(|(table, arity)| {
                (1..=*arity)
                    .map(move |column| format!("SELECT c{column} FROM {}", self.table(table)))
            });
            format!("{}values(c1) AS (\n    {})", self.prefix, united(all.collect(), 1))
        });
        let recursive = if body.named.is_empty() { "" } else { " RECURSIVE" };
        let named = tables.chain(values).chain(body.named).join(",\n  ");
        let with =
            if named.is_empty() { String::new() } else { format!("WITH{recursive}\n  {named}\n") };
        Ok(format!(
            "CREATE VIEW {}({}) AS\n{with}{};",
            identifier(symbol),
            columns(arity),
            body.select
        ))
    }

    /// The automaton's moves are a table, and a recursive query runs it from every node.
    fn path(&self, nfa: &Nfa) -> Body {
        let prefix = &self.prefix;
        if nfa.symbols().is_empty() {
            let select = if nfa.is_empty() {
                nothing(2)
            } else {
                format!("SELECT c1, c1 FROM {prefix}values")
            };
            return Body { select, needs_values: !nfa.is_empty(), ..Body::default() };
        }
        let edges = nfa.symbols().iter().enumerate().map(|(letter, symbol)| {
            format!(
                "SELECT {letter}, {} FROM {}",
                if symbol.is_inverse() { "c2, c1" } else { "c1, c2" },
                self.table(&symbol.base())
            )
        });
        let moves = nfa.states().flat_map(|from| {
            nfa.moves(from).iter().map(move |(letter, to)| {
                format!("({}, {}, {})", from.index(), letter.index(), to.index())
            })
        });
        let starts = if nfa.holds_empty_word() { "values" } else { "edges" };
        let named = vec![
            format!("{prefix}edges(letter, c1, c2) AS (\n    {})", united(edges.collect(), 3)),
            format!("{prefix}moves(old, letter, new) AS (VALUES {})", moves.format(", ")),
            format!(
                "{prefix}walks(c1, state, c2) AS (\n    SELECT c1, 0, c1 FROM \
                     {prefix}{starts}\n    UNION SELECT w.c1, m.new, e.c2 FROM {prefix}walks AS \
                     w\n      JOIN {prefix}moves AS m ON m.old = w.state\n      JOIN \
                     {prefix}edges AS e ON e.letter = m.letter AND e.c1 = w.c2)"
            ),
        ];
        let accepting = nfa
            .states()
            .filter(|state| nfa.is_accepting(*state))
            .map(|state| state.index())
            .join(", ");
        Body {
            select: format!(
                "SELECT DISTINCT c1, c2 FROM {prefix}walks WHERE state IN ({accepting})"
            ),
            named,
            needs_values: nfa.holds_empty_word(),
        }
    }

    fn rules(&self, union: &Union) -> Body {
        let selects = union.rules.iter().map(|rule| self.rule(rule)).collect();
        Body {
            select: united(selects, union.arity),
            needs_values: !union.rules.iter().all(Rule::is_safe),
            ..Body::default()
        }
    }

    fn rule(&self, rule: &Rule) -> String {
        let free = rule.head.iter().filter(|term| {
            term.variable().is_some() && rule.body.iter().all(|atom| !atom.terms.contains(term))
        });
        let free = free
            .unique()
            .map(|term| (format!("{}values", self.prefix), std::slice::from_ref(term)));
        let sources = rule
            .body
            .iter()
            .map(|atom| (self.table(&atom.relation), &atom.terms[..]))
            .chain(free)
            .collect_vec();
        let cells = (1..)
            .zip(&sources)
            .flat_map(|(row, (_, terms))| {
                (1..).zip(*terms).map(move |(column, term)| (format!("a{row}.c{column}"), term))
            })
            .collect_vec();
        let value = |term: &Term| {
            term.constant()
                .map(literal)
                .or_else(|| Some(cells.iter().find(|cell| cell.1 == term)?.0.clone()))
                .unwrap_or_default()
        };
        let from =
            (1..).zip(&sources).map(|(row, (table, _))| format!("{table} AS a{row}")).join(", ");
        let tests = cells
            .iter()
            .filter(|(cell, term)| *cell != value(term))
            .map(|(cell, term)| format!("{cell} = {}", value(term)))
            .join(" AND ");
        let clause = |keyword: &str, text: String| {
            if text.is_empty() { text } else { format!(" {keyword} {text}") }
        };
        format!(
            "SELECT DISTINCT {}{}{}",
            rule.head.iter().map(value).join(", "),
            clause("FROM", from),
            clause("WHERE", tests)
        )
    }
}
