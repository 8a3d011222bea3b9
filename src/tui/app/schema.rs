//! The schema pane's list: a row for each table, which stands for all the lines about it.
//!
//! One statement is selected at a time, here or in the mapping list. Whichever of the two panes has
//! the focus holds it.

use indexmap::IndexMap;
use itertools::Itertools;

use super::App;
use crate::engine::Problem;
use crate::files::Pane;
use crate::syntax::{Document, Keyword, Part, Statement, StatementId, Symbol, Token, tokens};
use crate::tui::action::{Motion, Way};

pub(in crate::tui) struct TableRow {
    /// `None` for the lines that name no table yet.
    pub name: Option<Symbol>,
    /// Its `table` line first, and then its keys and foreign keys.
    pub lines: Vec<StatementId>,
}

/// The source tables and then the target tables, each in the order of the file.
pub(super) fn table_rows(problem: &Problem) -> Vec<TableRow> {
    let mut lines: Vec<_> =
        problem.document.statements().filter(|own| own.declares_schema()).collect();
    lines.sort_by_key(|line| line.keyword() != Some(Keyword::Table));
    let mut by_table = IndexMap::<_, Vec<_>>::new();
    for line in lines {
        by_table.entry(table_named_by(line, problem)).or_default().push(line.id);
    }
    let mut rows: Vec<_> =
        by_table.into_iter().map(|(name, lines)| TableRow { name, lines }).collect();
    rows.sort_by_key(|row| !row.name.as_ref().is_some_and(|name| problem.is_source(name)));
    rows
}

/// Behind the last line of the schema, or else before the first mapping.
pub(super) fn place_for_schema(document: &Document) -> usize {
    let last = document.statements().positions(Statement::declares_schema).last();
    last.map_or_else(|| document.place_for(Keyword::Table), |last| last + 1)
}

/// The name after the keyword, even if the rest of the line is half typed.
fn table_named_by(line: &Statement, problem: &Problem) -> Option<Symbol> {
    let text = line.part(Part::Source);
    problem.vocabulary.symbol(tokens(text).nth(1).filter(Token::is_name)?, text).ok()
}

impl App {
    /// The row that has the selected statement, if the schema pane has it.
    pub(in crate::tui) fn selected_table(&self) -> Option<usize> {
        self.tables.iter().position(|row| row.lines.contains(&self.selected))
    }

    /// The pane that lists the selected statement.
    pub(super) fn list_of_selected(&self) -> Pane {
        if self.statement().declares_schema() { Pane::Schema } else { Pane::Mappings }
    }

    /// Whether a query of the mapping that the tabs are about names the table.
    pub(in crate::tui) fn is_table_in_use(&self, row: &TableRow) -> bool {
        self.results.subject.as_ref().is_some_and(|subject| {
            let entry = subject.entry();
            let mut mentions = entry.source.mentions.iter().chain(&entry.target.mentions);
            mentions.any(|mention| Some(&mention.symbol) == row.name.as_ref())
        })
    }

    /// A list that has just got the focus takes the selection over from the other.
    pub(super) fn select_within_focus(&mut self) {
        match (self.focus, self.list_of_selected()) {
            (Pane::Schema, Pane::Mappings) => {
                let in_use = self.tables.iter().find(|row| self.is_table_in_use(row));
                self.put_in_editors(in_use.unwrap_or(&self.tables[0]).lines[0]);
            }
            (Pane::Mappings, Pane::Schema) => {
                let earlier = self.rows.iter().find(|row| row.statement == self.listed);
                self.put_in_editors(earlier.unwrap_or(&self.rows[0]).statement);
            }
            _ => {}
        }
    }

    /// The selected statement's neighbours in its own list, line by line.
    pub(super) fn lines_around_selected(&self) -> Vec<StatementId> {
        match self.selected_table() {
            Some(_) => self.tables.iter().flat_map(|row| row.lines.iter().copied()).collect(),
            None => self.rows.iter().map(|row| row.statement).collect(),
        }
    }

    pub(super) fn move_among_tables(&mut self, motion: Motion) {
        let index = motion.from(self.selected_table().unwrap_or(0), self.tables.len());
        if let Some(row) = self.tables.get(index) {
            self.select(row.lines[0]);
        }
    }

    pub(super) fn move_within_table(&mut self, way: Way) {
        let Some(row) = self.selected_table() else { return self.warn("Select a table first.") };
        let lines = &self.tables[row].lines;
        let index = lines.iter().position(|line| *line == self.selected).unwrap_or(0);
        self.select(lines[way.cycle(index, lines.len())]);
    }

    pub(super) fn show_schema(&mut self) {
        match self.focus {
            Pane::Schema => self.focus_on(Pane::Mappings),
            _ if self.tables.is_empty() => self.warn(
                "This file declares no tables. Paste CREATE TABLE statements, or declare a table \
                 from the palette.",
            ),
            _ => self.focus_on(Pane::Schema),
        }
    }

    /// `key orders(` if that table is selected, and otherwise the keyword alone.
    pub(super) fn start_of_constraint(&self, keyword: &str) -> String {
        let name = self.selected_table().and_then(|row| self.tables[row].name.as_ref());
        name.map_or(format!("{keyword} "), |name| format!("{keyword} {name}("))
    }
}
