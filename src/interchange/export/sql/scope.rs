//! The tables and named queries of one statement.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::query::{Naming, Output, Selects};
use super::relation::{Definition, Field, Join, Relation, Shape, indented, sources};
use super::spelling::Spelling;
use crate::syntax::{Schema, Symbol};

pub(super) struct Scope<'a> {
    pub spelling: Spelling,
    schema: &'a Schema,
    /// The names of the user's tables and views in lower case, which a named query must not hide.
    reserved: &'a FxHashSet<String>,
    taken: FxHashSet<String>,
    tables: FxHashMap<Symbol, Rc<Relation>>,
}

impl<'a> Scope<'a> {
    pub(super) fn new(
        schema: &'a Schema,
        reserved: &'a FxHashSet<String>,
        spelling: Spelling,
    ) -> Self {
        Self {
            spelling,
            schema,
            reserved,
            taken: FxHashSet::default(),
            tables: FxHashMap::default(),
        }
    }

    /// Nothing is known of the columns of a table that is not declared, so a query numbers them.
    pub(super) fn table(&mut self, symbol: &Symbol, arity: usize) -> Rc<Relation> {
        if let Some(table) = self.tables.get(symbol) {
            return Rc::clone(table);
        }
        let mut table = Relation::table(symbol, arity, self.schema, self.spelling);
        if self.schema.table(symbol).is_none() {
            let query = format!("SELECT * FROM {}", table.name);
            table.definition =
                Some(Definition { query, shape: Shape::Single, sources: Vec::new() });
            table.name = self.fresh_name(&format!("{}_rows", stem(symbol)));
        }
        Rc::clone(self.tables.entry(symbol.clone()).or_insert(Rc::new(table)))
    }

    pub(super) fn fresh_name(&mut self, wanted: &str) -> String {
        let (mut name, mut number) = (wanted.to_owned(), 1);
        while self.reserved.contains(&name) || !self.taken.insert(name.clone()) {
            number += 1;
            name = format!("{wanted}{number}");
        }
        name
    }

    /// A query for the union of the rules.
    pub(super) fn union(&mut self, wanted: &str, joins: &[Join], arity: usize) -> Rc<Relation> {
        let selects = Selects::of(joins, self.spelling);
        let fields = selects.fields(arity);
        let query = selects.query(&outputs(&fields), Naming::Positional);
        let shape = if joins.len() > 1 { Shape::Union } else { Shape::Single };
        let definition = Definition { query, shape, sources: sources(joins) };
        Relation::named(self.fresh_name(wanted), fields, definition)
    }

    /// A query for the values that rules of one column return, which NULL is not among.
    pub(super) fn values(&mut self, joins: &[Join]) -> Rc<Relation> {
        let selects = Selects::of(joins, self.spelling);
        if !selects.may_be_null(0) {
            return self.union("any_value", joins, 1);
        }
        let fields = selects.fields(1);
        let union = indented(&selects.query(&outputs(&fields), Naming::Named));
        let query = format!("SELECT c1 FROM (\n{union}\n) v\nWHERE c1 IS NOT NULL");
        let definition = Definition { query, shape: Shape::Single, sources: sources(joins) };
        Relation::named(self.fresh_name("any_value"), fields, definition)
    }

    /// A query for the rows of `starts`, and all that `step` derives from rows found so far.
    ///
    /// The `starts` decide the types of the columns, so `step` must return the same types.
    pub(super) fn recursion(
        &mut self,
        starts: &[Join],
        arity: usize,
        step: impl FnOnce(&Rc<Relation>) -> Join,
    ) -> Rc<Relation> {
        let (name, first) = (self.fresh_name("walks"), Selects::of(starts, self.spelling));
        let fields = first.fields(arity);
        let itself = Rc::new(Relation {
            name: name.clone(),
            bare_name: name.clone(),
            fields: fields.clone(),
            keys: Vec::new(),
            definition: None,
        });
        let step = [step(&itself)];
        let query = [first, Selects::of(&step, self.spelling)]
            .iter()
            .map(|selects| selects.union(&outputs(&fields), Naming::Positional))
            .join("\nUNION\n");
        let mut sources = [sources(starts), sources(&step)].concat();
        sources.retain(|source| !Rc::ptr_eq(source, &itself));
        Relation::named(name, fields, Definition { query, shape: Shape::Recursive, sources })
    }
}

fn outputs(fields: &[Field]) -> Vec<Output> {
    fields.iter().cloned().map(Output::untyped).collect()
}

/// As much of the symbol's name as can begin a name without quotes.
fn stem(symbol: &Symbol) -> String {
    const LONGEST: usize = 24;
    let name = symbol.name().to_ascii_lowercase();
    let plain = name.chars().filter(|letter| letter.is_ascii_alphanumeric() || *letter == '_');
    let stem: String = plain.take(LONGEST).collect();
    if stem.starts_with(|first: char| first.is_ascii_alphabetic()) {
        stem
    } else {
        format!("t{stem}")
    }
}
