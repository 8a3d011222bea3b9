//! Changes to the document. All go through [`App::edit`], so all can be undone.

use std::sync::Arc;

use super::App;
use super::completion::Completing;
use super::history::{Run, Snapshot};
use super::rows::rows;
use super::schema::{place_for_schema, table_rows};
use crate::engine::Options;
use crate::files::{Pane, Prose, Session};
use crate::support::counted;
use crate::syntax::typography::with_plain_line_ends;
use crate::syntax::{
    Document, Head, Keyword, Part, Query, Statement, StatementId, StatementKind, Symbol,
};
use crate::tui::editor::Editor;

/// A longer query would make each key slow, so an editor shows only its start.
pub(super) const LONGEST_EDITED: usize = 50_000;

impl App {
    pub(in crate::tui) fn editor(&self) -> Option<&Editor> {
        self.editor_index().map(|index| &self.editors[index])
    }

    pub(super) fn editor_index(&self) -> Option<usize> {
        [Pane::Source, Pane::Target].iter().position(|pane| *pane == self.focus)
    }

    /// Whether the focused editor has only the start of its text. If so, the user is told.
    pub(super) fn refuses_edits(&mut self) -> bool {
        let part = self.editor_index().map(|index| [Part::Source, Part::Target][index]);
        let is_cut = part.is_some_and(|part| self.statement().part(part).len() > LONGEST_EDITED);
        if is_cut {
            self.warn(
                "This is too long to edit here. Change the file in another editor, and it will be \
                 reloaded.",
            );
        }
        is_cut
    }

    fn snapshot(&self) -> Snapshot {
        Snapshot {
            document: self.document().clone(),
            session: self.file.session.clone(),
            selected: self.selected,
            focus: self.focus,
            cursor: self.editor().map_or(0, Editor::cursor),
        }
    }

    /// Applies `change` to the document as one step of undo, and returns what it returns.
    pub(in crate::tui) fn edit<T>(&mut self, change: impl FnOnce(&mut Document) -> T) -> T {
        let mut document = self.document().clone();
        let result = change(&mut document);
        self.history.record(self.snapshot(), None);
        self.set_document(document);
        result
    }

    /// Takes another document and prose as one step of undo, and stays at the same statement.
    pub(super) fn replace_session(&mut self, mut new: Session) {
        let (old, position) =
            (self.statement().clone(), self.document().position(self.selected).unwrap_or(0));
        let text = std::mem::take(&mut new.document);
        self.edit(|document| *document = Document::parse(&text));
        self.file.session = new;
        let is_same = |own: &&Statement| {
            own.body() == old.body()
                || own.head().name.is_some_and(|name| Some(name) == old.head().name)
        };
        let statements = || self.document().statements();
        let same = statements().find(is_same).or_else(|| statements().take(position + 1).last());
        self.select(same.map_or(self.selected, |statement| statement.id));
    }

    pub(super) fn set_prose(&mut self, prose: Prose, text: String) {
        let old = self.file.session.prose_mut(prose);
        if *old != text {
            let run = if text.len() > old.len() { Run::Typing } else { Run::Deleting };
            self.history.record(self.snapshot(), Some(run));
            *self.file.session.prose_mut(prose) = text;
        }
    }

    /// Lets `change` loose on the focused editor, and carries its text into the document.
    pub(super) fn type_with<T: Default>(
        &mut self,
        run: Option<Run>,
        change: impl FnOnce(&mut Editor) -> T,
    ) -> T {
        let Some(index) = self.editor_index().filter(|_| !self.refuses_edits()) else {
            return T::default();
        };
        let (before, old_text) = (self.snapshot(), self.editors[index].text());
        let result = change(&mut self.editors[index]);
        let text = self.editors[index].text();
        if text == old_text {
            self.history.end_run();
            return result;
        }
        let mut document = before.document.clone();
        document.set(self.selected, [Part::Source, Part::Target][index], &text);
        self.history.record(before, run);
        self.set_document(document);
        result
    }

    pub(super) fn set_document(&mut self, mut document: Document) {
        if !document.statements().any(Statement::is_mapping) {
            document.insert_new(document.statements().count(), StatementKind::Mapping, "");
        }
        let neighbours = self.lines_around_selected();
        self.problem = Arc::new(self.reader.read(document, &Options::default()));
        (self.rows, self.tables) = (rows(&self.problem), table_rows(&self.problem));
        self.sql_fault = None;
        self.file.is_dirty = self.text() != self.file.baseline.text;
        self.completing = Completing::No;
        if self.document().get(self.selected).is_none() {
            let place = neighbours.iter().position(|own| *own == self.selected).unwrap_or(0);
            let (before, after) = neighbours.split_at(place);
            let mut nearest = after.iter().chain(before.iter().rev()).copied();
            let left = nearest.find(|own| self.document().get(*own).is_some());
            self.selected = left.unwrap_or(self.rows[place.min(self.rows.len() - 1)].statement);
        }
        self.fill_editors();
        self.follow_selection();
    }

    /// If a list has the focus, it is the one with the selected statement.
    fn follow_selection(&mut self) {
        if matches!(self.focus, Pane::Mappings | Pane::Schema) {
            self.focus = self.list_of_selected();
        }
        if !self.panes().contains(&self.focus) {
            self.focus = Pane::Source;
        }
    }

    pub(super) fn put_in_editors(&mut self, statement: StatementId) {
        if self.selected_table().is_none() {
            self.listed = self.selected;
        }
        self.selected = statement;
        self.fill_editors();
    }

    /// An editor that already has its text keeps its cursor.
    fn fill_editors(&mut self) {
        for (index, part) in [Part::Source, Part::Target].into_iter().enumerate() {
            let text = match self.statement().part(part) {
                long if long.len() > LONGEST_EDITED => {
                    format!("{}…", &long[..long.floor_char_boundary(200)])
                }
                whole => whole.to_owned(),
            };
            let text = with_plain_line_ends(&text);
            if self.editors[index].text() != text {
                self.editors[index] = Editor::new(&text);
            }
        }
    }

    pub(in crate::tui) fn select(&mut self, statement: StatementId) {
        if self.document().get(statement).is_some() {
            self.put_in_editors(statement);
            self.follow_selection();
            self.focus_on(self.focus);
        }
    }

    /// Selects the statement and puts the cursor in its first editor.
    pub(in crate::tui) fn open_statement(&mut self, statement: StatementId) {
        self.select(statement);
        self.focus_on(Pane::Source);
    }

    pub(super) fn undo(&mut self) {
        match self.history.undo(self.snapshot()) {
            Some(snapshot) => self.restore(snapshot),
            None => self.warn("There is nothing to undo."),
        }
    }

    pub(super) fn redo(&mut self) {
        match self.history.redo(self.snapshot()) {
            Some(snapshot) => self.restore(snapshot),
            None => self.warn("There is nothing to redo."),
        }
    }

    fn restore(&mut self, snapshot: Snapshot) {
        self.selected = snapshot.selected;
        self.file.session = snapshot.session;
        self.set_document(snapshot.document);
        self.focus_on(snapshot.focus);
        if let Some(index) = self.editor_index() {
            self.editors[index].set_cursor(snapshot.cursor);
        }
    }

    /// Where a new mapping goes: behind the selected statement, and if that is a directive, behind
    /// the last mapping too.
    pub(super) fn place_for_mapping(&self) -> usize {
        let document = self.document();
        let last = document
            .statements()
            .rfind(|statement| statement.is_mapping())
            .filter(|_| !self.statement().is_mapping());
        document
            .position(self.selected)
            .max(last.and_then(|last| document.position(last.id)))
            .map_or(0, |position| position + 1)
    }

    pub(super) fn add_mapping(&mut self) {
        let blank = self
            .document()
            .statements()
            .find(|statement| statement.is_mapping() && statement.is_blank())
            .map(|blank| blank.id);
        let place = self.place_for_mapping();
        let new = blank.unwrap_or_else(|| {
            self.edit(|document| document.insert_new(place, StatementKind::Mapping, ""))
        });
        self.open_statement(new);
    }

    /// Adds whole statements. They replace the selected one if that is still blank. Tables without
    /// a mapping leave the selection where it is, since a query over them comes next.
    pub(super) fn add_statements(&mut self, text: &str) {
        let new = Document::parse(text);
        let is_schema = new.statements().any(Statement::declares_schema)
            && !new.statements().any(Statement::is_mapping);
        if is_schema {
            self.edit(|document| document.insert(place_for_schema(document), text));
            let tables = new.statements().filter(|line| line.keyword() == Some(Keyword::Table));
            return match tables.count() {
                0 => self.say("Added to the schema."),
                count => self.say(format!("Declared {}.", counted(count, "table"))),
            };
        }
        let (place, blank) =
            (self.place_for_mapping(), Some(self.selected).filter(|_| self.statement().is_blank()));
        let added = self.edit(|document| {
            let added = document.insert(place, text);
            blank.into_iter().for_each(|blank| document.remove(blank));
            added
        });
        let is_mapping =
            |id: &&StatementId| self.document().get(**id).is_some_and(Statement::is_mapping);
        if let Some(&first) = added.iter().find(is_mapping).or(added.first()) {
            self.select(first);
        }
    }

    pub(super) fn duplicate(&mut self) {
        let statement = self.statement();
        let name = statement
            .head()
            .name
            .map(|name| self.unused_name(name.trim_end_matches(|c: char| c.is_ascii_digit())));
        let head = Head { name: name.as_deref(), ..statement.head() }.text();
        let [source, target] =
            [Part::Source, Part::Target].map(|part| with_plain_line_ends(statement.part(part)));
        let kind = statement.kind;
        let place = self.document().position(self.selected).map_or(0, |position| position + 1);
        let copy = self.edit(|document| {
            let copy = document.insert_new(place, kind, &source);
            if kind == StatementKind::Mapping {
                document.set(copy, Part::Head, &head);
                document.set(copy, Part::Target, &target);
            }
            copy
        });
        self.select(copy);
    }

    fn unused_name(&self, stem: &str) -> String {
        let mut names = (2..).map(|number| format!("{stem}{number}"));
        names
            .find(|name| self.problem.entries.iter().all(|entry| entry.name != *name))
            .unwrap_or_default()
    }

    /// Gives the selected mapping this name, or says why not. An empty name takes its name away.
    pub(super) fn rename(&mut self, name: &str) -> Result<(), &'static str> {
        let (id, is_off) = (self.selected, self.statement().head().is_off);
        if name.is_empty() && is_off {
            return Err("a mapping that is off needs a name");
        }
        if !name.is_empty() && !Head::is_valid_name(name) {
            return Err("a name is letters, digits, - and _");
        }
        if self.problem.entries.iter().any(|entry| entry.name == name && entry.statement != id) {
            return Err("another mapping has this name");
        }
        let head = Head { is_off, name: Some(name).filter(|name| !name.is_empty()) }.text();
        self.edit(|document| document.set(id, Part::Head, &head));
        Ok(())
    }

    /// Opens the first `source` or `target` line, or starts a directive with what is known of it.
    pub(super) fn declare(&mut self, keyword: Keyword) {
        let is_list = matches!(keyword, Keyword::Source | Keyword::Target);
        let existing = self
            .document()
            .statements()
            .find(|statement| is_list && statement.keyword() == Some(keyword));
        if let Some(existing) = existing.map(|statement| statement.id) {
            return self.open_statement(existing);
        }
        let text = match keyword {
            Keyword::Source => {
                format!("source {}", itertools::join(self.problem.source_symbols(), " "))
            }
            Keyword::Target => {
                format!("target {}", itertools::join(self.problem.alphabet().iter(), " "))
            }
            Keyword::Prefix => "prefix ".to_owned(),
            Keyword::Table => "table ".to_owned(),
            Keyword::Key => self.start_of_constraint("key"),
            Keyword::Foreign => self.start_of_constraint("foreign"),
            _ => "view ".to_owned(),
        };
        self.start_directive(keyword, &text);
        if keyword.declares_schema() {
            self.completing = Completing::Offered;
        }
    }

    pub(in crate::tui) fn start_directive(&mut self, keyword: Keyword, text: &str) {
        let new = self.edit(|document| {
            let place = if keyword.declares_schema() {
                place_for_schema(document)
            } else {
                document.place_for(keyword)
            };
            document.insert_new(place, StatementKind::Directive, text)
        });
        self.open_statement(new);
    }

    /// The `view` line for `symbol`, even one that has an error in its query.
    pub(in crate::tui) fn pin_line(&self, symbol: &Symbol) -> Option<StatementId> {
        let is_its =
            |statement: &&Statement| self.problem.pinned_by(statement).as_ref() == Some(symbol);
        self.document().statements().find(is_its).map(|statement| statement.id)
    }

    /// Pins each view, in place of the symbol's earlier pin.
    pub(in crate::tui) fn pin<'a>(
        &mut self,
        views: impl IntoIterator<Item = (&'a Symbol, &'a Query)>,
    ) {
        let lines: Vec<_> = views
            .into_iter()
            .map(|(symbol, view)| {
                (
                    self.pin_line(symbol),
                    format!("view {}", self.problem.schema.spell_pin(symbol, view)),
                )
            })
            .collect();
        self.edit(|document| {
            for (earlier, line) in lines {
                match earlier {
                    Some(earlier) => document.set(earlier, Part::Source, &line),
                    None => _ = document.insert(document.place_for(Keyword::View), &line),
                }
            }
        });
    }
}
