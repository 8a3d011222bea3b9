//! What can stand after `FROM`: a table, or a query that a `WITH` clause names.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::spelling::Spelling;
use crate::syntax::{Atom, Key, Rule, Schema, Symbol, Term, TypeFamily, Variable};

/// A rule whose atoms are ready to be joined.
pub(super) type Join = Rule<Rc<Relation>>;

pub(super) struct Relation {
    /// As it is written in SQL.
    pub name: String,
    /// Its name without schema or quotes, which aliases are made from.
    pub bare_name: String,
    pub fields: Vec<Field>,
    pub keys: Vec<Key>,
    /// `None` for a table.
    pub definition: Option<Definition>,
}

#[derive(Clone)]
pub(super) struct Field {
    /// As it is written in SQL.
    pub name: String,
    pub family: Option<TypeFamily>,
    pub is_nullable: bool,
}

pub(super) struct Definition {
    pub query: String,
    pub shape: Shape,
    /// What the query reads, besides itself.
    pub sources: Vec<Rc<Relation>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Single,
    Union,
    Recursive,
}

impl Field {
    /// `c1` for position 0.
    pub(super) fn numbered(position: usize, family: Option<TypeFamily>) -> Self {
        Self { name: format!("c{}", position + 1), family, is_nullable: true }
    }
}

impl Relation {
    /// A table that is not declared is taken to have the columns `c1`, `c2` and so on.
    pub(super) fn table(
        symbol: &Symbol,
        arity: usize,
        schema: &Schema,
        spelling: Spelling,
    ) -> Self {
        let declared = schema.table(symbol);
        let field = |position: usize| match declared.and_then(|table| table.columns.get(position)) {
            Some(column) => Field {
                name: spelling.name(column.name.as_str()),
                family: column.family(),
                is_nullable: column.is_nullable,
            },
            None => Field::numbered(position, None),
        };
        Self {
            name: spelling.table(symbol, schema),
            bare_name: spelling.parts(symbol, schema).pop().unwrap_or_default(),
            fields: (0..arity).map(field).collect(),
            keys: declared.map(|table| table.keys.clone()).unwrap_or_default(),
            definition: None,
        }
    }

    /// A query under a name that needs no quotes.
    pub(super) fn named(name: String, fields: Vec<Field>, definition: Definition) -> Rc<Self> {
        let (bare_name, definition) = (name.clone(), Some(definition));
        Rc::new(Self { name, bare_name, fields, keys: Vec::new(), definition })
    }

    /// How many tables it reads once each named query is written out, as SQLite does at each use.
    pub(super) fn weight(&self) -> usize {
        let sources = self.definition.iter().flat_map(|definition| &definition.sources);
        sources.map(|source| source.weight()).sum::<usize>().max(1)
    }

    /// An atom over the variables with these numbers.
    pub(super) fn atom(
        self: &Rc<Self>,
        variables: impl IntoIterator<Item = usize>,
    ) -> Atom<Rc<Self>> {
        Atom { relation: Rc::clone(self), terms: variables.into_iter().map(variable).collect() }
    }
}

pub(super) fn variable(number: usize) -> Term {
    Term::Variable(Variable::new(number))
}

/// A rule whose variables have no names.
pub(super) fn join(
    head: impl IntoIterator<Item = Term>,
    body: impl IntoIterator<Item = Atom<Rc<Relation>>>,
) -> Join {
    Rule { head: head.into_iter().collect(), body: body.into_iter().collect(), names: Vec::new() }
}

pub(super) fn sources(joins: &[Join]) -> Vec<Rc<Relation>> {
    joins.iter().flat_map(|join| &join.body).map(|atom| Rc::clone(&atom.relation)).collect()
}

pub(super) fn indented(text: &str) -> String {
    format!("  {}", text.replace('\n', "\n  "))
}

/// The named queries that a statement needs, each after those that it reads.
#[derive(Default)]
pub(super) struct WithClause<'a> {
    seen: FxHashSet<&'a str>,
    queries: Vec<(&'a Relation, &'a Definition)>,
}

impl<'a> WithClause<'a> {
    pub(super) fn of(joins: &'a [Join]) -> Self {
        let mut clause = Self::default();
        joins.iter().flat_map(|join| &join.body).for_each(|atom| clause.add(&atom.relation));
        clause
    }

    fn add(&mut self, relation: &'a Relation) {
        if let Some(definition) = &relation.definition
            && self.seen.insert(&relation.name)
        {
            definition.sources.iter().for_each(|source| self.add(source));
            self.queries.push((relation, definition));
        }
    }

    pub(super) fn is_recursive(&self) -> bool {
        self.queries.iter().any(|(_, definition)| definition.shape == Shape::Recursive)
    }

    /// The clause, if it names anything, and then `query`.
    pub(super) fn before(&self, query: &str) -> String {
        if self.queries.is_empty() {
            return query.to_owned();
        }
        let is_recursive = self.is_recursive();
        let mut named = self.queries.iter().map(|(relation, Definition { query, shape, .. })| {
            // Under RECURSIVE, DuckDB casts every union to the types of its first part, which turns
            // 2.5 into 3. It does not do so to a subquery.
            let query = match shape {
                Shape::Union if is_recursive => {
                    format!("SELECT * FROM (\n{}\n) u", indented(query))
                }
                _ => query.clone(),
            };
            let columns = relation.fields.iter().map(|field| &field.name).format(", ");
            if query.contains('\n') {
                format!("{}({columns}) AS (\n{}\n)", relation.name, indented(&query))
            } else {
                format!("{}({columns}) AS ({query})", relation.name)
            }
        });
        let keyword = if is_recursive { "WITH RECURSIVE" } else { "WITH" };
        format!("{keyword}\n{}\n{query}", indented(&named.join(",\n")))
    }
}
