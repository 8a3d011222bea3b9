//! Puts a file's `table`, `key` and `foreign` lines together into a schema.

use super::{Place, Problem, Remark};
use crate::support::counted;
use crate::syntax::{
    ColumnList, Diagnostic, ForeignKey, Key, Mention, Part, Schema, Statement, StatementId, Symbol,
    Table, Vocabulary, no_table,
};

/// They may stand in any order.
#[derive(Default)]
pub(super) struct SchemaLines<'a> {
    pub tables: Vec<(&'a Statement, ColumnList)>,
    pub keys: Vec<(&'a Statement, ColumnList)>,
    pub foreign_keys: Vec<(&'a Statement, [ColumnList; 2])>,
}

/// The two tables of a `foreign` line.
#[derive(Debug)]
pub(super) struct Reference {
    statement: StatementId,
    child: Symbol,
    parent: Mention,
}

impl SchemaLines<'_> {
    /// Adds the tables to the vocabulary too. `note` hears how each line went.
    pub(super) fn read(
        self,
        vocabulary: &mut Vocabulary,
        mut note: impl FnMut(&Statement, Result<(), Diagnostic>),
    ) -> (Schema, Vec<Reference>) {
        for (statement, table) in self.tables {
            note(statement, add_table(table, statement, vocabulary));
        }
        let mut reader =
            KeyReader { vocabulary, schema: vocabulary.tables.clone(), references: Vec::new() };
        for (statement, key) in self.keys {
            note(statement, reader.add_key(&key, statement));
        }
        for (statement, [child, parent]) in self.foreign_keys {
            note(statement, reader.add_foreign_key(&child, &parent, statement));
        }
        (reader.schema, reader.references)
    }
}

fn add_table(
    line: ColumnList,
    statement: &Statement,
    vocabulary: &mut Vocabulary,
) -> Result<(), Diagnostic> {
    let name = vocabulary.symbol(line.table, statement.part(Part::Source))?;
    let table = Table::new(name, line.columns.into_iter().map(|(column, _)| column).collect());
    if vocabulary.tables.table(&table.name).is_some_and(|earlier| *earlier != table) {
        let message = format!("an earlier line gives `{}` other columns", table.name);
        return Err(Diagnostic::error(
            line.table.span,
            message,
            "keep one of the two, or rename one",
        ));
    }
    vocabulary.tables.insert(table);
    Ok(())
}

struct KeyReader<'a> {
    vocabulary: &'a Vocabulary,
    schema: Schema,
    references: Vec<Reference>,
}

impl KeyReader<'_> {
    fn columns(
        &mut self,
        list: &ColumnList,
        statement: &Statement,
    ) -> Result<(&mut Table, Vec<usize>), Diagnostic> {
        let name = self.vocabulary.symbol(list.table, statement.part(Part::Source))?;
        let table = self.schema.table_mut(&name);
        let table = table
            .ok_or_else(|| no_table(&name, list.table.span, self.vocabulary.tables.tables()))?;
        let positions = list.positions(table)?;
        Ok((table, positions))
    }

    fn add_key(&mut self, key: &ColumnList, statement: &Statement) -> Result<(), Diagnostic> {
        let (table, columns) = self.columns(key, statement)?;
        table.add_key(Key(columns));
        Ok(())
    }

    fn add_foreign_key(
        &mut self,
        child: &ColumnList,
        parent: &ColumnList,
        statement: &Statement,
    ) -> Result<(), Diagnostic> {
        let (table, parent_columns) = self.columns(parent, statement)?;
        if child.columns.len() != parent_columns.len() {
            let [here, there] = [parent, child].map(|own| counted(own.columns.len(), "column"));
            let message = format!("a foreign key of {there} cannot refer to {here}");
            return Err(Diagnostic::error(parent.span, message, "give both the same number"));
        }
        if !table.is_unique(&parent_columns) {
            let columns = table.spell(&parent_columns);
            let message = format!("a foreign key must refer to a key, and `{columns}` is none");
            return Err(Diagnostic::error(parent.span, message, format!("add `key {columns}`")));
        }
        let (span, parent) = (parent.table.span, table.name.clone());
        let (table, columns) = self.columns(child, statement)?;
        table.add_foreign_key(ForeignKey { columns, parent: parent.clone(), parent_columns });
        let (child, parent) = (table.name.clone(), Mention { symbol: parent, span });
        self.references.push(Reference { statement: statement.id, child, parent });
        Ok(())
    }
}

/// A warning for each foreign key between the two sides that is unlikely to do what was meant.
pub(super) fn idle_references(references: &[Reference], problem: &Problem) -> Vec<Remark> {
    let is_named = |symbol: &Symbol| {
        let mut sides = problem.entries.iter().flat_map(|entry| [&entry.source, &entry.target]);
        problem.vocabulary.role(symbol).is_some()
            || sides.any(|side| side.mentions.iter().any(|own| own.symbol == *symbol))
    };
    let warning = |Reference { statement, child, parent }: &Reference| {
        let (name, span) = (&parent.symbol, parent.span);
        let (message, stray) = match (problem.is_source(child), problem.is_source(name)) {
            (false, true) if is_named(child) => (
                format!(
                    "`{name}` is a source table, so no target table can rely on this foreign key"
                ),
                child,
            ),
            (true, false) if !is_named(name) => {
                (format!("`{name}` counts as a target table, since no query has it"), name)
            }
            _ => return None,
        };
        let help = format!("if `{stray}` is a source table too, list both in a `source` line");
        Some(Remark::new(
            Place::new(*statement, Part::Source),
            Diagnostic::warning(span, message, help),
        ))
    };
    references.iter().filter_map(warning).collect()
}
