//! The workbench's state. [`App::update`] does no I/O and no solving, so tests can call it.

mod commands;
mod completion;
mod confirm;
mod editing;
mod file;
mod history;
mod input;
mod interchange;
mod open_file;
mod overlay;
mod picker;
mod prompt;
mod recovery;
mod reload;
mod results;
mod rows;
mod schema;
mod sql;
mod typing;

use std::path::PathBuf;
use std::sync::Arc;

use crossterm::event::Event;

use self::completion::Completing;
pub(super) use self::file::{Disk, Opened, Overwrite};
use self::history::History;
use self::open_file::OpenFile;
pub(super) use self::overlay::Overlay;
pub(super) use self::picker::Picker;
pub(super) use self::prompt::{Prompt, Purpose};
use self::recovery::Recovery;
pub(super) use self::results::Progress;
use self::results::Results;
pub(super) use self::rows::{Bracket, Row};
pub(super) use self::schema::TableRow;
pub(super) use self::sql::Notation;
use super::editor::Editor;
use super::jobs::{Finished, Job, Lane};
use super::tabs::Tabs;
use super::theme::{Ink, Themes};
use crate::engine::{Options, Problem, Reader, Remark};
use crate::files::{Draft, Orphan, Pane, Session, Tab};
use crate::interchange::ImportOptions;
use crate::syntax::{Document, Statement, StatementId};
use crate::synthesis::{Method, Style};
use crate::tui::layout::Layout;

pub(super) enum Input {
    /// The screen is blank, as at the start.
    Start,
    Terminal(Event),
    Finished(Box<Finished>),
    Disk(Disk),
    /// Time for the next step, while the steps play.
    Beat,
}

pub(super) enum Effect {
    Start(Box<Job>),
    Cancel(Lane),
    Save(PathBuf, Box<Session>, Overwrite),
    Export(PathBuf, String, Overwrite),
    Open(PathBuf, ImportOptions),
    Reread(PathBuf),
    ListFiles,
    /// `None` once nothing is unsaved.
    KeepDraft(Option<Box<Draft>>),
    DiscardOrphan(Box<Orphan>),
    RememberTheme(String),
    CaptureMouse(bool),
    Suspend,
    Quit,
}

pub(super) struct App {
    pub file: OpenFile,
    /// The document as it stands, with its meaning.
    pub problem: Arc<Problem>,
    pub rows: Vec<Row>,
    pub tables: Vec<TableRow>,
    /// In the mapping list or in the schema pane.
    pub selected: StatementId,
    /// What the mapping list had selected when a line of the schema took over.
    listed: StatementId,
    /// Why the SQL in an editor could not be read, until the next edit.
    pub sql_fault: Option<Remark>,
    /// For the selected statement's source and target. A directive uses only the first.
    pub editors: [Editor; 2],
    completing: Completing,
    /// The pane from which the editors were opened.
    came_from: Pane,
    pub focus: Pane,
    pub tab: Tab,
    pub is_zoomed: bool,
    pub tabs: Tabs,
    /// How far the side panes are scrolled.
    pub views_scroll: usize,
    pub notes_scroll: usize,
    pub method: Method,
    pub style: Style,
    pub notation: Notation,
    pub results: Results,
    pub overlay: Option<Overlay>,
    /// A line for the user, until their next key.
    pub notice: Option<(Ink, String)>,
    pub themes: Themes,
    pub uses_mouse: bool,
    /// Where the last frame put things.
    pub layout: Layout,
    reader: Reader,
    history: History,
    recovery: Recovery,
    effects: Vec<Effect>,
    has_changed: bool,
}

impl App {
    pub(super) fn new(opened: Opened, themes: Themes) -> Self {
        let mut reader = Reader::default();
        let mut app = Self {
            file: OpenFile::default(),
            problem: Arc::new(reader.read(Document::parse(""), &Options::default())),
            rows: Vec::new(),
            tables: Vec::new(),
            selected: StatementId::default(),
            listed: StatementId::default(),
            sql_fault: None,
            editors: [Editor::new(""), Editor::new("")],
            completing: Completing::No,
            came_from: Pane::Mappings,
            focus: Pane::Source,
            tab: Tab::Views,
            is_zoomed: false,
            tabs: Tabs::default(),
            views_scroll: 0,
            notes_scroll: 0,
            method: Method::Auto,
            style: Style::Plain,
            notation: Notation::Rules,
            results: Results::default(),
            overlay: None,
            notice: None,
            themes,
            uses_mouse: true,
            layout: Layout::default(),
            reader,
            history: History::default(),
            recovery: Recovery::default(),
            effects: Vec::new(),
            has_changed: true,
        };
        app.load(opened);
        app
    }

    pub(super) fn update(&mut self, input: Input) -> Vec<Effect> {
        match input {
            Input::Start => {}
            Input::Terminal(event) if input::is_noise(&event) => return Vec::new(),
            Input::Terminal(event) => self.terminal_event(event),
            Input::Finished(finished) => self.finished(*finished),
            Input::Disk(disk) => self.disk(disk),
            Input::Beat => self.tabs.steps.beat(),
        }
        self.has_changed = true;
        self.follow_file();
        self.keep_draft();
        self.ask();
        std::mem::take(&mut self.effects)
    }

    /// Whether the screen has to be drawn again.
    pub(super) fn take_change(&mut self) -> bool {
        std::mem::take(&mut self.has_changed)
    }

    pub(super) fn is_playing(&self) -> bool {
        self.tab == Tab::Steps && self.tabs.steps.is_playing && self.overlay.is_none()
    }

    pub(super) fn document(&self) -> &Document {
        &self.problem.document
    }

    pub(super) fn statement(&self) -> &Statement {
        self.document().get(self.selected).expect("the selected statement is in the document")
    }

    /// What is wrong with a statement, errors first. Nothing is, before anything is typed.
    pub(super) fn remarks(&self, statement: &Statement) -> Vec<&Remark> {
        let own = self
            .sql_fault
            .iter()
            .chain(&self.problem.remarks)
            .filter(|remark| remark.statement == statement.id && !statement.is_blank());
        let mut own: Vec<_> = own.collect();
        own.sort_by_key(|remark| remark.diagnostic.severity);
        own
    }

    /// An exercise hides the views that were found, and whatever would give them away.
    pub(super) fn is_answer_hidden(&self) -> bool {
        !self.file.session.answer.is_empty() && !self.file.is_revealed
    }

    pub(super) fn say(&mut self, text: impl Into<String>) {
        self.notice = Some((Ink::Good, text.into()));
    }

    pub(super) fn warn(&mut self, text: impl Into<String>) {
        self.notice = Some((Ink::Warning, text.into()));
    }

    pub(super) fn complain(&mut self, error: &anyhow::Error) {
        self.notice = Some((Ink::Bad, format!("{error:#}")));
        self.has_changed = true;
    }

    /// The panes on screen, in the order that Tab visits them.
    pub(super) fn panes(&self) -> Vec<Pane> {
        let is_there = |pane: &Pane| match pane {
            Pane::Target => self.statement().is_mapping(),
            Pane::Notes => !self.file.session.has_prose_of(&Session::default()),
            Pane::Schema => !self.tables.is_empty(),
            _ => true,
        };
        [
            Pane::Mappings,
            Pane::Source,
            Pane::Target,
            Pane::Tab,
            Pane::Views,
            Pane::Schema,
            Pane::Notes,
        ]
        .into_iter()
        .filter(is_there)
        .collect()
    }

    pub(super) fn focus_on(&mut self, pane: Pane) {
        if self.editor().is_none() {
            self.came_from = self.focus;
        }
        self.focus = if self.panes().contains(&pane) { pane } else { Pane::Source };
        self.select_within_focus();
        self.completing = Completing::No;
        self.history.end_run();
    }
}
