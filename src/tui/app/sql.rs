//! SQL in the editors. It is turned into rules when it is whole, and stays as typed until then.

use std::ops::ControlFlow;

use itertools::Itertools;

use super::App;
use super::editing::LONGEST_EDITED;
use super::interchange::refusal;
use super::schema::place_for_schema;
use crate::engine::{Place, Remark};
use crate::files::{Pane, Tab};
use crate::interchange::{Import, ImportError, ImportLanguage, Product};
use crate::syntax::{Document, Part, Role, Statement, Symbol, Usage, Vocabulary, parse_query};

/// How queries and views are shown. The file always holds rules.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::tui) enum Notation {
    Rules,
    Sql,
}

const ONE_QUERY: &str = "An editor takes one query. Join two with UNION, or with ~>.";
const SIDES: [(Part, Pane); 2] = [(Part::Source, Pane::Source), (Part::Target, Pane::Target)];

impl App {
    pub(super) fn switch_notation(&mut self) {
        match self.notation {
            Notation::Sql => self.notation = Notation::Rules,
            Notation::Rules if !self.is_relational() => {
                self.warn("Only rules are shown as SQL. The palette exports path views as SQL.")
            }
            Notation::Rules => {
                self.notation = Notation::Sql;
                self.tab = if self.tab == Tab::Rewrite { Tab::Rewrite } else { Tab::Views };
            }
        }
    }

    /// Whether the text of an editor is SQL, or beside tables the start of a query in it.
    pub(in crate::tui) fn is_sql(&self, text: &str) -> bool {
        let first = text.split_whitespace().next().unwrap_or_default();
        let is_begun = first.eq_ignore_ascii_case("select") && !self.problem.schema.is_empty();
        self.statement().is_mapping()
            && text.len() <= LONGEST_EDITED
            && !text.contains(":-")
            && (is_begun || ImportLanguage::of(text) == Some(ImportLanguage::Sql))
    }

    pub(super) fn is_amid_sql(&self) -> bool {
        self.editor().is_some_and(|editor| !editor.is_selecting() && self.is_sql(&editor.text()))
    }

    /// Whether the SQL before the cursor has to go on. `None` if it is not SQL.
    pub(super) fn is_sql_open(&self, before: &str) -> Option<bool> {
        self.is_sql(before).then(|| {
            let is_in_brackets = before.matches('(').count() > before.matches(')').count();
            is_in_brackets
                || before.trim_end().ends_with(',')
                || ImportLanguage::of(before).is_none()
        })
    }

    /// The side of the selected mapping that is exactly this text.
    pub(super) fn part_holding(&self, text: &str) -> Option<Part> {
        let side = self.editors.iter().position(|editor| editor.text() == text)?;
        Some(SIDES[side].0)
    }

    /// Turns the SQL of both editors into rules. Breaks if there is then no next editor to go on
    /// to: the SQL has an error, or has become whole statements.
    pub(super) fn read_sql(&mut self) -> ControlFlow<()> {
        for (side, (part, pane)) in SIDES.into_iter().enumerate() {
            let text = self.editors[side].text();
            if !self.is_sql(&text) {
                continue;
            }
            match self.converted(&text, ImportLanguage::Sql) {
                Ok(imported) if imported.product == Product::Statements => {
                    self.replace_by_statements(part, &imported.text);
                    self.tell_of(&imported, &text);
                    return ControlFlow::Break(());
                }
                Ok(imported) => self.replace_by_query(part, &imported, &text),
                Err(error) => {
                    self.mark_sql_fault(part, &error);
                    self.focus_on(pane);
                    return ControlFlow::Break(());
                }
            }
        }
        ControlFlow::Continue(())
    }

    /// On leaving an editor, a lone query in it becomes a rule. Nothing holds the user back.
    pub(super) fn read_sql_in_passing(&mut self) {
        let Some(side) = self.editor_index() else { return };
        let (part, text) = (SIDES[side].0, self.editors[side].text());
        match self.is_sql(&text).then(|| self.converted(&text, ImportLanguage::Sql)) {
            Some(Ok(imported)) if imported.product == Product::Queries => {
                self.replace_by_query(part, &imported, &text)
            }
            Some(Err(error)) => self.mark_sql_fault(part, &error),
            _ => {}
        }
    }

    fn mark_sql_fault(&mut self, part: Part, error: &ImportError) {
        let place = Place::new(self.selected, part);
        self.sql_fault = error.diagnostics().first().map(|own| Remark::new(place, own.clone()));
    }

    fn replace_by_query(&mut self, part: Part, imported: &Import, text: &str) {
        let Some((rules, declarations)) = self.lone_query(imported) else {
            return self.warn(ONE_QUERY);
        };
        let selected = self.selected;
        self.edit(|document| {
            document.set(selected, part, &rules);
            for line in &declarations {
                document.insert(place_for_schema(document), line);
            }
        });
        self.tell_of(imported, text);
    }

    /// A query takes the place of the one in the editor. Anywhere else it starts a new mapping.
    pub(super) fn paste_sql_query(&mut self, text: &str, imported: &Import) {
        let is_lone = self.lone_query(imported).is_some();
        if !is_lone && self.put_in_empty_editor(text).is_none() {
            return self.warn(ONE_QUERY);
        }
        if self.editor().is_none() || !self.statement().is_mapping() {
            self.add_mapping();
        }
        self.replace_by_query(SIDES[self.editor_index().unwrap_or(0)].0, imported, text);
    }

    /// The rules for the query, and the lines that the file needs for them: the tables that came
    /// with it, and the target relations that stand for its filters.
    fn lone_query(&self, imported: &Import) -> Option<(String, Vec<String>)> {
        let written = imported.text.lines().exactly_one().ok()?;
        let parsed = parse_query(written, &Vocabulary::default(), Usage::Side(Role::Target));
        let (query, problem) = (parsed.query?, &self.problem);
        let (known, all) = (problem.schema.to_string(), imported.tables.to_string());
        let known: rustc_hash::FxHashSet<_> = known.lines().collect();
        let tables = all.lines().filter(|line| !known.contains(line)).map(str::to_owned);
        let is_new_filter = |own: &Symbol| {
            imported.tables.table(own).is_none() && problem.vocabulary.role(own).is_none()
        };
        let filters = query.symbols().into_iter().filter(is_new_filter);
        let declarations = tables.chain(filters.map(|filter| format!("target {filter}")));
        Some((imported.tables.spell_query(&query), declarations.collect()))
    }

    /// The selected mapping gives way to the statements, and the first new one takes its name. If
    /// its other side has text, it stays for that.
    pub(super) fn replace_by_statements(&mut self, part: Part, statements: &str) {
        let (old, place) = (self.statement().clone(), self.place_for_mapping());
        let other = if part == Part::Source { Part::Target } else { Part::Source };
        let shown = self.edit(|document| {
            let has_mappings = Document::parse(statements).statements().any(Statement::is_mapping);
            let place = if has_mappings { place } else { place_for_schema(document) };
            let added = document.insert(place, statements);
            let mut mappings =
                added.into_iter().filter(|id| document.get(*id).is_some_and(Statement::is_mapping));
            let first = mappings.next();
            match first.filter(|_| old.part(other).trim().is_empty()) {
                Some(first) => {
                    document.set(first, Part::Head, old.part(Part::Head));
                    document.remove(old.id);
                }
                None => document.set(old.id, part, ""),
            }
            first.unwrap_or(old.id)
        });
        self.select(shown);
    }

    /// Pasted SQL that cannot be read goes into an editor as it is, where it can be mended.
    pub(super) fn keep_unread_sql(&mut self, text: &str, error: &ImportError) {
        match self.put_in_empty_editor(text) {
            Some(part) => self.mark_sql_fault(part, error),
            None => self.warn(refusal(error)),
        }
    }

    /// Into the focused editor if that is empty, and otherwise into a new mapping's source. `None`
    /// if the text is too long for an editor.
    fn put_in_empty_editor(&mut self, text: &str) -> Option<Part> {
        if text.len() > LONGEST_EDITED {
            return None;
        }
        if !self.statement().is_mapping() || self.editor().is_none_or(|own| !own.text().is_empty())
        {
            self.add_mapping();
        }
        self.type_with(None, |editor| editor.insert(text.trim_end()));
        self.editor_index().map(|side| SIDES[side].0)
    }
}
