//! Conditions. Equality, `EXISTS` and `IN` keep their meaning; any other filter keeps only its
//! text.

use std::ops::ControlFlow;

use indexmap::IndexSet;
use sqlparser::ast::{
    self, BinaryOperator, Expr, Ident, InTarget, UnaryOperator, Value, visit_expressions,
    visit_expressions_mut,
};

use super::catalogue::Subject;
use super::name::qualified;
use super::query::Translator;
use super::scope::{Column, Scope};
use crate::interchange::import::Read;
use crate::interchange::import::formula::Formula;
use crate::syntax::{Atom, Constant, Diagnostic, Term, Vocabulary};

const AGGREGATES: [&str; 14] = [
    "count",
    "sum",
    "min",
    "max",
    "avg",
    "every",
    "bool_and",
    "bool_or",
    "array_agg",
    "string_agg",
    "group_concat",
    "stddev",
    "variance",
    "total",
];

impl Translator<'_, '_> {
    pub(super) fn condition(
        &mut self,
        condition: &Expr,
        scope: &Scope<'_>,
    ) -> Read<Formula<Subject>> {
        let plain = match condition {
            Expr::Nested(inner) => return self.condition(inner, scope),
            Expr::Value(value) if value.value == Value::Boolean(true) => {
                Some(Formula::And(Vec::new()))
            }
            Expr::Value(value) if value.value == Value::Boolean(false) => {
                Some(Formula::Or(Vec::new()))
            }
            Expr::BinaryOp { left, op: op @ (BinaryOperator::And | BinaryOperator::Or), right } => {
                let sides = vec![self.condition(left, scope)?, self.condition(right, scope)?];
                Some(if *op == BinaryOperator::And {
                    Formula::And(sides)
                } else {
                    Formula::Or(sides)
                })
            }
            Expr::BinaryOp { left, op: BinaryOperator::Eq, right } => {
                self.equality(left, right, scope)?
            }
            Expr::Exists { subquery, negated: false } => Some(self.query(subquery, scope)?.formula),
            Expr::In { expr, target: InTarget::Subquery(query), negated: false, .. } => {
                self.membership(expr, query, scope)?
            }
            Expr::AnyOp { left, compare_op: BinaryOperator::Eq, right, .. }
                if let Expr::Subquery(query) = &**right =>
            {
                self.membership(left, query, scope)?
            }
            Expr::In { expr, target: InTarget::List(values), negated: false, .. } => values
                .iter()
                .map(|value| self.equality(expr, value, scope))
                .collect::<Read<Option<_>>>()?
                .map(Formula::Or),
            _ => None,
        };
        plain.map_or_else(|| self.filter(condition, scope), Ok)
    }

    /// `None`, here and below, if something is computed.
    fn equality(
        &self,
        left: &Expr,
        right: &Expr,
        scope: &Scope<'_>,
    ) -> Read<Option<Formula<Subject>>> {
        let Some((one, other)) = self.row(left, scope)?.zip(self.row(right, scope)?) else {
            return Ok(None);
        };
        self.reader.agree(right, one.len(), other.len())?;
        Ok(Some(Formula::all_equal(&one, &other)))
    }

    fn membership(
        &mut self,
        row: &Expr,
        query: &ast::Query,
        scope: &Scope<'_>,
    ) -> Read<Option<Formula<Subject>>> {
        let terms = self
            .row(row, scope)?
            .ok_or_else(|| self.reader.refusal(row, "a computed value before IN and a subquery"))?;
        let table = self.query(query, scope)?;
        self.reader.agree(query, terms.len(), table.columns.len())?;
        Ok(Some(Formula::And(vec![Formula::all_equal(&terms, &table.terms()), table.formula])))
    }

    fn row(&self, row: &Expr, scope: &Scope<'_>) -> Read<Option<Vec<Term>>> {
        let values = if let Expr::Tuple(values) = row { values } else { std::slice::from_ref(row) };
        values
            .iter()
            .map(|value| Ok(self.column(value, scope)?.map(|column| column.term)))
            .collect()
    }

    /// A column, a string or a number.
    pub(super) fn column(&self, value: &Expr, scope: &Scope<'_>) -> Read<Option<Column>> {
        let constant = match value {
            Expr::Nested(inner) => return self.column(inner, scope),
            Expr::Identifier(_) | Expr::CompoundIdentifier(_) => {
                let found = scope.find(name_of(value)).cloned().map(Some);
                return found.map_err(|(message, help)| {
                    Diagnostic::error(self.reader.place(value), message, help)
                });
            }
            Expr::Value(own)
                if let Value::DoubleQuotedString(text) = &own.value
                    && scope.find(&[Ident::with_quote('"', text)]).is_ok() =>
            {
                let message = format!("`{value}` is a string in MySQL, and a column elsewhere");
                let help = "write a string in single quotes, and a column in backticks";
                return Err(Diagnostic::error(self.reader.place(value), message, help));
            }
            Expr::Value(own)
                if let Value::SingleQuotedString(text)
                | Value::DoubleQuotedString(text)
                | Value::NationalStringLiteral(text) = &own.value =>
            {
                Some(Constant::string(text).ok_or_else(|| {
                    self.reader.refusal(value, "a string with a control character")
                })?)
            }
            Expr::Value(_) | Expr::UnaryOp { op: UnaryOperator::Minus, .. } => {
                Constant::number(&value.to_string())
            }
            _ => None,
        };
        Ok(constant.map(|constant| Column {
            table: None,
            name: String::new(),
            term: Term::Constant(constant),
            is_merged: false,
        }))
    }

    /// Refuses what depends on more than one row, since no name can stand for that.
    pub(super) fn check_expression(&self, expression: &Expr) -> Read<()> {
        let found = visit_expressions(expression, |part| {
            let construct = match part {
                Expr::Function(call) if call.over.is_some() => "a window function".to_owned(),
                Expr::Function(call) if AGGREGATES.contains(&&qualified(&call.name)[..]) => {
                    format!("the aggregate `{}`", call.name)
                }
                Expr::Exists { negated: true, .. }
                | Expr::In { target: InTarget::Subquery(_), negated: true, .. } => {
                    "a negated subquery".to_owned()
                }
                Expr::Exists { .. }
                | Expr::In { target: InTarget::Subquery(_) | InTarget::Table { .. }, .. } => {
                    "a negated subquery, or one inside an expression,".to_owned()
                }
                Expr::Subquery(_) => "a subquery that stands for one value".to_owned(),
                Expr::Value(own) if matches!(own.value, Value::Placeholder(_)) => {
                    "a bind parameter".to_owned()
                }
                // Dialects disagree on how tightly it binds.
                Expr::BinaryOp { op: BinaryOperator::Xor, .. } => "XOR".to_owned(),
                Expr::OuterJoin(_) => "an outer join".to_owned(),
                _ => return ControlFlow::Continue(()),
            };
            ControlFlow::Break(self.reader.refusal(part, &construct))
        });
        found.break_value().map_or(Ok(()), Err)
    }

    /// An atom over the filter's columns. Its name is the filter's text, with `$1`, `$2` and so on
    /// for them.
    fn filter(&mut self, condition: &Expr, scope: &Scope<'_>) -> Read<Formula<Subject>> {
        self.check_expression(condition)?;
        let (mut text, mut terms) = (condition.clone(), IndexSet::new());
        let found = visit_expressions_mut(&mut text, |part| {
            if !name_of(part).is_empty() {
                let column = self
                    .column(part, scope)
                    .map_or_else(ControlFlow::Break, ControlFlow::Continue)?;
                let number = column.map_or(0, |column| terms.insert_full(column.term).0 + 1);
                *part = Expr::Identifier(Ident::new(format!("${number}")));
            }
            ControlFlow::Continue(())
        });
        found.break_value().map_or(Ok(()), Err)?;
        // A relation has at least one column.
        terms.extend(Constant::number("1").filter(|_| terms.is_empty()).map(Term::Constant));
        let name = text.to_string();
        if name.contains(char::is_control) {
            return Err(self.reader.refusal(condition, "a filter with a control character"));
        }
        let (symbol, place) = (Vocabulary::default().spell(&name), self.reader.place(condition));
        self.reader.filters.entry(symbol.clone()).or_insert(place);
        let relation = Subject::Filter(symbol);
        Ok(Formula::Atom(Atom { relation, terms: terms.into_iter().collect() }))
    }
}

/// Empty unless the expression names a column.
fn name_of(expression: &Expr) -> &[Ident] {
    match expression {
        Expr::Identifier(name) => std::slice::from_ref(name),
        Expr::CompoundIdentifier(parts) => parts,
        _ => &[],
    }
}
