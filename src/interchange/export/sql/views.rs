//! Views as `CREATE VIEW` statements, with something in each column that their bodies leave open.

use std::collections::BTreeMap;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::domains::{Domains, Place};
use super::query::{Naming, Output, Selects, null_like};
use super::relation::{Join, Relation, WithClause, join, variable};
use super::scope::Scope;
use super::spelling::Spelling;
use super::{Obstacle, paths};
use crate::interchange::Dialect;
use crate::interchange::export::Refusal;
use crate::support::{Budget, Stopped};
use crate::syntax::{Atom, Constant, DataType, Query, Schema, Symbol, Term, TypeFamily};
use crate::synthesis::{Mapping, Views};

/// What the views are views of, and for.
pub(crate) struct Database<'a> {
    /// The declared tables of both sides.
    pub schema: &'a Schema,
    /// The target symbols, each with its number of columns.
    pub targets: BTreeMap<Symbol, usize>,
    pub mappings: Vec<Mapping>,
}

/// A statement for each view. Without a dialect, they run on SQLite, DuckDB and PostgreSQL.
pub(crate) fn create_views(
    views: &Views,
    database: &Database,
    dialect: Option<Dialect>,
    budget: &Budget,
) -> Result<String, Refusal> {
    let (spelling, schema) = (Spelling(dialect), database.schema);
    let symbols = views.keys().chain(database.targets.keys());
    let names = symbols.map(|symbol| (symbol, spelling.parts(symbol, schema))).collect_vec();
    if let Some(dialect @ (Dialect::Sqlite | Dialect::Duckdb)) = dialect {
        let mut owners = BTreeMap::new();
        for (symbol, parts) in &names {
            if let Some(other) = owners.insert(parts.join(".").to_ascii_lowercase(), *symbol) {
                let clash = Obstacle::SameName(other.clone(), (*symbol).clone());
                return Err(Refusal::Dialect(dialect, clash));
            }
        }
    }
    let reserved = names.iter().flat_map(|(_, parts)| parts).map(|part| part.to_lowercase());
    let writer = Writer {
        database,
        domains: Domains::of(&database.mappings, views),
        reserved: reserved.collect(),
        spelling,
    };
    // SQL Server takes only one CREATE VIEW in a batch.
    let separator = if dialect == Some(Dialect::Mssql) { "\nGO\n\n" } else { "\n\n" };
    let statements = views.iter().map(|(symbol, view)| writer.statement(symbol, view, budget));
    statements.process_results(|mut statements| statements.join(separator))
}

struct Writer<'a> {
    database: &'a Database<'a>,
    domains: Domains,
    reserved: FxHashSet<String>,
    spelling: Spelling,
}

impl Writer<'_> {
    fn statement(&self, symbol: &Symbol, view: &Query, budget: &Budget) -> Result<String, Refusal> {
        budget.check()?;
        let (schema, spelling) = (self.database.schema, self.spelling);
        let scope = &mut Scope::new(schema, &self.reserved, spelling);
        let (arity, mut joins) = match view {
            Query::Path(path) => (2, paths::joins(path, scope, budget)?),
            Query::Rules(union) => {
                let joins = union.rules.iter().map(|rule| {
                    let tables = rule.body.iter();
                    rule.with_relations(
                        tables.map(|atom| scope.table(&atom.relation, atom.terms.len())),
                    )
                });
                (union.arity, joins.collect())
            }
            Query::PathRules(_) => return Err(Stopped::Fault.into()),
        };
        self.bind_used_columns(symbol, view, &mut joins, scope);

        let header = Relation::table(symbol, arity, schema, spelling);
        let mut probed = Vec::new();
        let outputs = header.fields.into_iter().enumerate().map(|(column, field)| {
            let is_open = |join: &Join| is_free(&join.head[column], join);
            let place = joins.iter().all(is_open).then(|| Place::new(symbol, column));
            match place.and_then(|place| self.null(&place, scope, &mut probed)) {
                Some(null) => Output { field, null },
                None => Output::untyped(field),
            }
        });
        let query = Selects::of(&joins, spelling).query(&outputs.collect_vec(), Naming::Named);

        joins.extend(probed.iter().map(|table| join([], [table.atom([])])));
        let with = WithClause::of(&joins);
        if let Some(dialect) = spelling.0 {
            let tables = joins.iter().map(|join| join.body.len()).max().unwrap_or(0);
            if let Some(obstacle) = Obstacle::of(symbol, tables, with.is_recursive(), dialect) {
                return Err(Refusal::Dialect(dialect, obstacle));
            }
        }
        Ok(format!("CREATE VIEW {} AS\n{};", header.name, with.before(&query)))
    }

    /// Gives a range of values to each used column that a rule leaves free. The rest stay NULL.
    fn bind_used_columns(
        &self,
        symbol: &Symbol,
        view: &Query,
        joins: &mut [Join],
        scope: &mut Scope,
    ) {
        let is_mapped = self.domains.is_mapped(symbol);
        // A pinned view that nothing else speaks of is taken as it is written.
        let is_literal =
            view.path().is_some() || (!is_mapped && self.database.schema.table(symbol).is_none());
        let mut ranges = BTreeMap::new();
        for join in joins {
            for (column, term) in join.head.clone().into_iter().enumerate() {
                let place = Place::new(symbol, column);
                let is_equated = || join.head.iter().filter(|other| **other == term).count() > 1;
                let is_used = is_literal
                    || self.domains.is_used(&place, &join.head)
                    || (!is_mapped && is_equated());
                if is_used && is_free(&term, join) {
                    let range = || self.range(&place, is_literal || !is_mapped, scope);
                    let relation = Rc::clone(ranges.entry(column).or_insert_with(range));
                    join.body.push(Atom { relation, terms: vec![term] });
                }
            }
        }
    }

    fn data_type(&self, place: &Place) -> Option<&DataType> {
        self.database.schema.table(&place.symbol)?.columns.get(place.column)?.data_type.as_ref()
    }

    fn linked(&self, place: &Place) -> &[Place] {
        self.domains.around(place).map_or(&[], |domain| &domain.places)
    }

    /// The values that a free column ranges over: the constants and target columns that it is
    /// compared with, and the target columns of a like type. If `is_shown`, the values are answers
    /// in themselves, so where nothing is declared that could narrow them, all columns count.
    fn range(&self, place: &Place, is_shown: bool, scope: &mut Scope) -> Rc<Relation> {
        let Database { schema, targets, .. } = self.database;
        let linked: FxHashSet<_> = self.linked(place).iter().chain([place]).collect();
        let types = linked.iter().filter_map(|place| self.data_type(place)).unique().collect_vec();
        let is_unknown =
            types.is_empty() && linked.iter().all(|place| !targets.contains_key(&place.symbol));
        let takes_all = is_shown && (schema.is_empty() || is_unknown);
        let mut joins = Vec::new();
        for (symbol, &arity) in targets {
            for column in 0..arity {
                let other = Place::new(symbol, column);
                let is_alike = |other| types.iter().any(|known| are_comparable(known, other));
                if takes_all
                    || linked.contains(&other)
                    || self.data_type(&other).is_some_and(is_alike)
                {
                    joins.push(join(
                        [variable(column)],
                        [scope.table(symbol, arity).atom(0..arity)],
                    ));
                }
            }
        }
        let constants = self.domains.around(place).into_iter().flat_map(|domain| &domain.constants);
        joins.extend(
            constants.unique().map(|constant| join([Term::Constant(constant.clone())], [])),
        );
        // It is joined only with other free columns, so any one value will do.
        if joins.is_empty() && !is_shown {
            joins.push(join([Term::Constant(Constant("0".into()))], []));
        }
        scope.values(&joins)
    }

    /// A NULL that queries can compare with whatever they compare the column with. `probed` gets
    /// the table that lends its type, if no type is declared.
    fn null(
        &self,
        place: &Place,
        scope: &mut Scope,
        probed: &mut Vec<Rc<Relation>>,
    ) -> Option<String> {
        let linked = self.linked(place);
        let mut types = [place].into_iter().chain(linked).filter_map(|place| self.data_type(place));
        types.find_map(|data_type| self.spelling.null(data_type)).or_else(|| {
            let targets = &self.database.targets;
            let Some(lender) = linked.iter().find(|place| targets.contains_key(&place.symbol))
            else {
                let constants = &self.domains.around(place)?.constants;
                let is_number = constants.first()?.is_number();
                return self.spelling.null(&DataType::new(if is_number { "int" } else { "text" }));
            };
            let table = scope.table(&lender.symbol, targets[&lender.symbol]);
            probed.push(Rc::clone(&table));
            Some(null_like(&table, &table.fields[lender.column]))
        })
    }
}

fn is_free(term: &Term, join: &Join) -> bool {
    term.variable().is_some() && join.body.iter().all(|atom| !atom.terms.contains(term))
}

/// A date and a time of day are of one family, and still do not fit into one column.
fn are_comparable(one: &DataType, other: &DataType) -> bool {
    let family = one.family().filter(|family| *family != TypeFamily::Time);
    one == other || (family.is_some() && family == other.family())
}
