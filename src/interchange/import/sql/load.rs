//! `INSERT … SELECT` and `CREATE TABLE … AS`: the rows that are selected are among the table's.

use itertools::Itertools;
use sqlparser::ast::{self, Statement, TableObject};

use super::catalogue::{RelationId, Subject};
use super::cursor::Cursor;
use super::name::qualified;
use super::query::Usage;
use super::table::ColumnId;
use super::view::bare_query;
use super::{Mapping, Reader};
use crate::interchange::import::{Read, check_arities, refusal};
use crate::syntax::{Atom, Rule, Span, Union, variable_name};

impl Reader<'_> {
    pub(super) fn insert(&mut self, statement: Cursor<'_>) -> Read<()> {
        let unusual =
            || refusal(statement.place(), "an INSERT other than a plain INSERT ... SELECT");
        let Statement::Insert(insert) = self.parse_statement(statement)? else {
            return Err(unusual());
        };
        let (TableObject::TableName(name), Some(query), None, None, false) =
            (&insert.table, &insert.source, &insert.on, &insert.partitioned, insert.by_name)
        else {
            return Err(unusual());
        };
        let name = self.name(name);
        let id = self.usable(&name)?;
        let table = self.catalogue[id]
            .table()
            .ok_or_else(|| refusal(name.span, "an INSERT into a view"))?;
        let named = insert.columns.iter().map(|column| {
            table.require(&qualified(column), self.place(column), self.catalogue.case)
        });
        let columns =
            if insert.columns.is_empty() { table.order.clone() } else { named.try_collect()? };
        self.add_load(query, id, &columns, name.span)
    }

    /// The names of the columns of `AS query`.
    pub(super) fn selected_names(&mut self, clause: Cursor<'_>) -> Read<Vec<String>> {
        let query = self.parse_query(bare_query(clause))?;
        Ok(self.meaning(&query, Usage::Source)?.columns)
    }

    /// The table has just been made by `AS query`.
    pub(super) fn fill_table(&mut self, id: RelationId, clause: Cursor<'_>) -> Read<()> {
        let (query, relation) = (self.parse_query(bare_query(clause))?, &self.catalogue[id]);
        let columns = relation.table().map(|table| table.order.clone()).unwrap_or_default();
        let has_rows = !self.meaning(&query, Usage::Source)?.rules.rules.is_empty();
        // `WHERE 1 = 0` is the usual way to copy only the columns.
        if has_rows {
            self.add_load(&query, id, &columns, self.catalogue[id].name.span)
        } else {
            Ok(())
        }
    }

    fn add_load(
        &mut self,
        query: &ast::Query,
        id: RelationId,
        columns: &[ColumnId],
        span: Span,
    ) -> Read<()> {
        let usage = if self.reverses_loads { Usage::Target } else { Usage::Source };
        let selected = self.meaning(query, usage)?.rules;
        check_arities(selected.arity, columns.len(), span)?;
        let mut rule = Rule { head: Vec::new(), body: Vec::new(), names: Vec::new() };
        let all = self.catalogue[id].table().into_iter().flat_map(|table| &table.columns);
        let terms = all.map(|column| rule.add_variable(variable_name(&column.name))).collect_vec();
        rule.head = columns.iter().map(|column| terms[column.index()].clone()).collect();
        rule.body.push(Atom { relation: Subject::Relation(id), terms });
        let filled = Union::of(columns.len(), [rule.with_blanks()]);
        let (source, target) =
            if self.reverses_loads { (filled, selected) } else { (selected, filled) };
        self.mappings.push(Mapping { source, target, span, is_load: true });
        Ok(())
    }
}
