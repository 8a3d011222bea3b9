//! Rules as a `SELECT`, or as a `UNION` of several whose columns agree in type.

use itertools::Itertools;

use super::clauses::{Cell, Clauses, has_distinct_rows};
use super::relation::{Field, Join, Relation, indented};
use super::spelling::Spelling;
use crate::syntax::{Constant, Term, TypeFamily};

/// SQLite unites at most 500 queries at one level, and DuckDB is slow well before that.
const MOST_UNITED: usize = 50;
/// A longer list of columns gets a line for each.
const LINE_WIDTH: usize = 100;

/// A column of a query's result.
pub(super) struct Output {
    pub field: Field,
    /// What it holds if no rule gives it a value.
    pub null: String,
}

/// Who reads a query's columns.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Naming {
    /// The user, so the query names them.
    Named,
    /// A `WITH` clause, which has its own list of names.
    Positional,
}

/// The rules of one query, each with its clauses written.
pub(super) struct Selects<'a> {
    joins: &'a [Join],
    clauses: Vec<Clauses<'a>>,
    spelling: Spelling,
}

/// What one rule returns in one column.
enum Value<'a> {
    Cell(&'a Cell<'a>),
    Constant(&'a Constant),
    Null,
}

impl Output {
    pub(super) fn untyped(field: Field) -> Self {
        Self { field, null: "NULL".to_owned() }
    }
}

impl Value<'_> {
    fn family(&self) -> Option<TypeFamily> {
        match self {
            Self::Cell(cell) => cell.field.family,
            Self::Constant(constant) if constant.is_number() => Some(TypeFamily::Number),
            Self::Constant(_) => Some(TypeFamily::Text),
            Self::Null => None,
        }
    }
}

/// A NULL of a column's type, whatever that is.
pub(super) fn null_like(relation: &Relation, field: &Field) -> String {
    format!("(SELECT {} FROM {} WHERE 1 = 0)", field.name, relation.name)
}

impl<'a> Selects<'a> {
    /// A variable of a head that is not in its body is NULL.
    pub(super) fn of(joins: &'a [Join], spelling: Spelling) -> Self {
        let clauses = joins.iter().map(|join| Clauses::of(join, spelling)).collect();
        Self { joins, clauses, spelling }
    }

    fn values(&self, column: usize) -> impl Iterator<Item = Value<'_>> {
        self.joins.iter().zip(&self.clauses).map(move |(join, clauses)| match &join.head[column] {
            Term::Constant(constant) => Value::Constant(constant),
            Term::Variable(variable) => {
                clauses.cells.get(variable).map_or(Value::Null, Value::Cell)
            }
        })
    }

    /// Whether the rules put values of several families into the column. It then holds their text.
    fn is_mixed(&self, column: usize) -> bool {
        !self.values(column).filter_map(|value| value.family()).all_equal()
    }

    pub(super) fn may_be_null(&self, column: usize) -> bool {
        self.values(column).any(|value| match value {
            Value::Cell(cell) => cell.field.is_nullable,
            Value::Constant(_) => false,
            Value::Null => true,
        })
    }

    /// The columns of the result, as `c1`, `c2` and so on.
    pub(super) fn fields(&self, arity: usize) -> Vec<Field> {
        let family = |column| {
            let first = self.values(column).find_map(|value| value.family());
            if self.is_mixed(column) { Some(TypeFamily::Text) } else { first }
        };
        (0..arity).map(|column| Field::numbered(column, family(column))).collect()
    }

    /// The query, with each answer once.
    pub(super) fn query(&self, outputs: &[Output], naming: Naming) -> String {
        match self.joins {
            [] => {
                let nulls = outputs.iter().map(|output| named(&output.null, &output.field));
                let from = self.spelling.no_table().map(str::to_owned);
                let lines = from.into_iter().chain(["WHERE 1 = 0".to_owned()]).collect_vec();
                select("SELECT", nulls.collect(), &lines)
            }
            [only] if !has_distinct_rows(only) => {
                united(self.selects("SELECT DISTINCT", outputs, naming))
            }
            _ => self.union(outputs, naming),
        }
    }

    /// The query as a part of a `UNION`, which will drop the repeated rows.
    pub(super) fn union(&self, outputs: &[Output], naming: Naming) -> String {
        united(self.selects("SELECT", outputs, naming))
    }

    fn selects(&self, keyword: &str, outputs: &[Output], naming: Naming) -> Vec<String> {
        let columns = outputs.iter().enumerate();
        let columns = columns.map(|(column, output)| self.column(column, output)).collect_vec();
        // A union that may become a subquery must not repeat a column's name.
        let is_named = |rule: usize| {
            rule.is_multiple_of(MOST_UNITED) && (naming == Naming::Named || self.joins.len() > 1)
        };
        let selects = self.clauses.iter().enumerate().map(|(rule, clauses)| {
            let items = columns.iter().zip(outputs).map(|(values, output)| {
                if is_named(rule) {
                    named(&values[rule], &output.field)
                } else {
                    values[rule].clone()
                }
            });
            select(keyword, items.collect(), &clauses.lines)
        });
        selects.collect()
    }

    /// What each rule returns in the column.
    fn column(&self, column: usize, output: &Output) -> Vec<String> {
        let (spelling, is_mixed) = (self.spelling, self.is_mixed(column));
        let has_cells = self.values(column).any(|value| matches!(value, Value::Cell(_)));
        let is_text = is_mixed || (!has_cells && output.field.family == Some(TypeFamily::Text));
        let values = self.values(column).collect_vec();
        let typed_null = match values.iter().find(|value| !matches!(value, Value::Null)) {
            None => output.null.clone(),
            Some(_) if is_text => spelling.as_text("NULL"),
            Some(Value::Cell(cell)) => null_like(cell.relation, cell.field),
            Some(Value::Constant(constant)) if constant.is_number() => "NULLIF(0, 0)".to_owned(),
            Some(_) => spelling.as_text("NULL"),
        };
        // PostgreSQL types a union pair by pair, and takes a first pair of bare NULLs for text.
        let sets_type = |rule: usize| {
            rule.is_multiple_of(MOST_UNITED)
                && matches!(values.get(rule + 1), None | Some(Value::Null))
        };
        let text = |(rule, value): (usize, &Value)| match value {
            Value::Cell(cell) if is_mixed => cell.as_text(spelling),
            Value::Cell(cell) => cell.text.clone(),
            Value::Constant(constant) if is_text => spelling.string(&constant.value()),
            Value::Constant(constant) => spelling.literal(constant),
            Value::Null if sets_type(rule) => typed_null.clone(),
            Value::Null => "NULL".to_owned(),
        };
        values.iter().enumerate().map(text).collect()
    }
}

/// With `AS`, unless the value is a column of that name already.
fn named(value: &str, field: &Field) -> String {
    let is_alias = |rest: &str| {
        let alias = rest.strip_suffix('.');
        alias.is_some_and(|alias| alias.bytes().all(|byte| byte.is_ascii_alphanumeric()))
    };
    if value.strip_suffix(&field.name).is_some_and(|rest| rest.is_empty() || is_alias(rest)) {
        value.to_owned()
    } else {
        format!("{value} AS {}", field.name)
    }
}

fn select(keyword: &str, items: Vec<String>, clauses: &[String]) -> String {
    // SQL has no rows without columns.
    let list = if items.is_empty() { "1".to_owned() } else { items.join(", ") };
    let line = format!("{keyword} {list}");
    match clauses {
        [from] if line.len() + from.len() < LINE_WIDTH => format!("{line} {from}"),
        _ if line.len() <= LINE_WIDTH => [&line].into_iter().chain(clauses).join("\n"),
        _ => {
            let lines = format!("{keyword}\n{}", indented(&items.join(",\n")));
            [&lines].into_iter().chain(clauses).join("\n")
        }
    }
}

fn united(selects: Vec<String>) -> String {
    if selects.len() <= MOST_UNITED {
        return selects.join("\nUNION\n");
    }
    let part = |selects: &[String]| {
        format!("SELECT * FROM (\n{}\n) part", indented(&selects.join("\nUNION\n")))
    };
    united(selects.chunks(MOST_UNITED).map(part).collect())
}
