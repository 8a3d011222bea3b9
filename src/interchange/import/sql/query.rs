//! A query as a formula and the columns that it selects.

use std::collections::BTreeSet;
use std::rc::Rc;

use itertools::Itertools;
use sqlparser::ast::{
    self, Cte, Distinct, Expr, GroupByExpr, Select, SelectItem, SelectItemQualifiedWildcardKind,
    SetExpr, SetOperator, SetQuantifier, WildcardAdditionalOptions,
};

use super::Reader;
use super::catalogue::{Meaning, RelationId, Subject};
use super::name::{folded, qualified};
use super::scope::{Column, Scope};
use crate::interchange::import::Read;
use crate::interchange::import::formula::{Formula, Variables};
use crate::syntax::{Diagnostic, Rule, Span, Term, Union};

/// A view may stand in a source, as a pinned symbol. Anywhere else its rules take its place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Usage {
    Source,
    Target,
}

pub(super) struct Table {
    pub columns: Vec<Column>,
    pub formula: Formula<Subject>,
}

pub(super) struct Translator<'r, 'a> {
    pub reader: &'r mut Reader<'a>,
    pub usage: Usage,
    pub variables: Variables,
    /// The `WITH` queries in sight. Each is translated anew where it is used, and sees only those
    /// before it.
    pub named: Vec<Rc<Cte>>,
    pub reads: BTreeSet<RelationId>,
}

impl Table {
    pub(super) fn terms(&self) -> Vec<Term> {
        self.columns.iter().map(|column| column.term.clone()).collect()
    }
}

impl<'r, 'a> Translator<'r, 'a> {
    pub(super) fn new(reader: &'r mut Reader<'a>, usage: Usage) -> Self {
        Self {
            reader,
            usage,
            variables: Variables::default(),
            named: Vec::new(),
            reads: BTreeSet::new(),
        }
    }

    pub(super) fn meaning(mut self, query: &ast::Query, span: Span) -> Read<Meaning> {
        let table = self.query(query, &Scope::outermost(&[], self.reader.catalogue.case))?;
        let union = table.formula.union(&table.terms(), &self.variables, span)?;
        let tidy =
            |rule: &Rule<Subject>| rule.with_body(rule.body.iter().unique().cloned()).with_blanks();
        let rules = union.rules.iter().map(tidy).unique_by(ToString::to_string);
        Ok(Meaning {
            columns: table.columns.into_iter().map(|column| column.name).collect(),
            rules: Union::of(union.arity, rules),
            reads: self.reads,
        })
    }

    pub(super) fn query(&mut self, query: &ast::Query, scope: &Scope<'_>) -> Read<Table> {
        if let Some(limit) = &query.limit_clause {
            return Err(self.reader.refusal(limit, "LIMIT or OFFSET"));
        } else if query.fetch.is_some()
            || query.for_clause.is_some()
            || !query.pipe_operators.is_empty()
        {
            return Err(self.reader.refusal(query, "FETCH, FOR or `|>`"));
        } else if let Some(with) = query.with.as_ref().filter(|with| with.recursive) {
            return Err(self.reader.refusal(&with.with_token.0, "WITH RECURSIVE"));
        }
        let outer = self.named.len();
        self.named
            .extend(query.with.iter().flat_map(|with| &with.cte_tables).cloned().map(Rc::new));
        let table = self.set(&query.body, scope);
        self.named.truncate(outer);
        table
    }

    fn set(&mut self, set: &SetExpr, scope: &Scope<'_>) -> Read<Table> {
        match set {
            SetExpr::Select(select) => self.select(select, scope),
            SetExpr::Query(query) => self.query(query, scope),
            SetExpr::SetOperation {
                op: SetOperator::Except | SetOperator::Minus, right, ..
            } => Err(self.reader.refusal(&**right, "EXCEPT")),
            SetExpr::SetOperation {
                left,
                op,
                set_quantifier: SetQuantifier::All | SetQuantifier::Distinct | SetQuantifier::None,
                right,
            } => {
                let tables = [self.set(left, scope)?, self.set(right, scope)?];
                self.reader.agree(&**right, tables[0].columns.len(), tables[1].columns.len())?;
                Ok(self.combined(
                    tables.into(),
                    if *op == SetOperator::Union { Formula::Or } else { Formula::And },
                ))
            }
            SetExpr::Values(values) => {
                let mut tables: Vec<Table> = Vec::new();
                for row in &values.rows {
                    let columns = row
                        .content
                        .iter()
                        .map(|value| self.selected(value, None, scope))
                        .collect::<Read<Vec<_>>>()?;
                    self.reader.agree(
                        set,
                        tables.first().map_or(columns.len(), |first| first.columns.len()),
                        columns.len(),
                    )?;
                    tables.push(Table { columns, formula: Formula::And(Vec::new()) });
                }
                Ok(self.combined(tables, Formula::Or))
            }
            _ => Err(self
                .reader
                .refusal(set, "a query that is no SELECT, UNION, INTERSECT or VALUES")),
        }
    }

    /// Tables of one width, with new columns that are named after the first's.
    fn combined(
        &mut self,
        tables: Vec<Table>,
        connective: fn(Vec<Formula<Subject>>) -> Formula<Subject>,
    ) -> Table {
        let first = tables.iter().take(1).flat_map(|table| &table.columns);
        let columns = first
            .map(|column| Column { term: self.variables.add(&column.name), ..column.clone() })
            .collect_vec();
        let terms = columns.iter().map(|column| column.term.clone()).collect_vec();
        let parts = tables.into_iter().map(|table| {
            Formula::And(vec![Formula::all_equal(&terms, &table.terms()), table.formula])
        });
        Table { formula: connective(parts.collect()), columns }
    }

    fn select(&mut self, select: &Select, outer: &Scope<'_>) -> Read<Table> {
        let Table { columns, formula } = self.from(&select.from, outer)?;
        let scope = &outer.inner(&columns);
        let columns = select
            .projection
            .iter()
            .map(|item| self.item(item, scope))
            .flatten_ok()
            .collect::<Read<_>>()?;
        self.check_clauses(select)?;
        let condition = select
            .selection
            .as_ref()
            .map(|condition| self.condition(condition, scope))
            .transpose()?;
        Ok(Table {
            columns,
            formula: Formula::And([formula].into_iter().chain(condition).collect()),
        })
    }

    fn check_clauses(&self, select: &Select) -> Read<()> {
        let groups = if let GroupByExpr::Expressions(groups, _) = &select.group_by {
            groups.first()
        } else {
            None
        };
        let clauses = [
            (groups, "GROUP BY, like any aggregate,"),
            (select.having.as_ref(), "HAVING, like any aggregate,"),
            (select.qualify.as_ref(), "QUALIFY"),
            (select.prewhere.as_ref(), "PREWHERE"),
        ];
        if let Some((Some(place), construct)) =
            clauses.into_iter().find(|(place, _)| place.is_some())
        {
            return Err(self.reader.refusal(place, construct));
        }
        let unplaced = [
            (matches!(select.group_by, GroupByExpr::All(_)), "GROUP BY, like any aggregate,"),
            (matches!(select.distinct, Some(Distinct::On(_))), "DISTINCT ON"),
            (select.top.is_some(), "TOP"),
            (select.into.is_some(), "SELECT ... INTO"),
            (select.exclude.is_some(), "EXCLUDE"),
            (!select.lateral_views.is_empty(), "LATERAL VIEW"),
            (!select.connect_by.is_empty(), "CONNECT BY"),
            (select.projection.is_empty(), "a SELECT without columns"),
        ];
        unplaced.into_iter().find(|(is_there, _)| *is_there).map_or(Ok(()), |(_, construct)| {
            Err(self.reader.refusal(&select.select_token.0, construct))
        })
    }

    fn item(&self, item: &SelectItem, scope: &Scope<'_>) -> Read<Vec<Column>> {
        let is_plain = |options: &WildcardAdditionalOptions| options.to_string().is_empty();
        let columns: Vec<_> = match item {
            SelectItem::UnnamedExpr(value) => vec![self.selected(value, None, scope)?],
            SelectItem::ExprWithAlias { expr, alias } => {
                vec![self.selected(expr, Some(folded(alias)), scope)?]
            }
            SelectItem::Wildcard(options) if is_plain(options) => {
                scope.columns.iter().filter(|column| !column.is_merged).cloned().collect()
            }
            SelectItem::QualifiedWildcard(
                SelectItemQualifiedWildcardKind::ObjectName(table),
                options,
            ) if is_plain(options) => {
                let own = scope
                    .columns
                    .iter()
                    .filter(|column| column.is_in(&qualified(table), scope.case));
                own.map(|column| Column { is_merged: false, ..column.clone() }).collect()
            }
            _ => {
                return Err(self
                    .reader
                    .refusal(item, "a `*` with options, or a column with several names,"));
            }
        };
        let error = || {
            Diagnostic::error(
                self.reader.place(item),
                "this names no table of the FROM",
                "add the table, or correct its name",
            )
        };
        Some(columns).filter(|columns| !columns.is_empty()).ok_or_else(error)
    }

    fn selected(&self, value: &Expr, alias: Option<String>, scope: &Scope<'_>) -> Read<Column> {
        self.check_expression(value)?;
        let column = self
            .column(value, scope)?
            .ok_or_else(|| self.reader.refusal(value, "a computed column"))?;
        Ok(Column { name: alias.unwrap_or(column.name), is_merged: false, ..column })
    }
}
