//! Opening, saving and leaving, none of which drops unsaved work without a question.

use std::path::{Path, PathBuf};

use super::confirm::Confirm;
use super::history::History;
use super::interchange::Load;
use super::open_file::{Baseline, Departure, OpenFile};
use super::overlay::Overlay;
use super::prompt::{Prompt, Purpose};
use super::results::Results;
use super::{App, Effect, Notation};
use crate::files::{Orphan, Place, SAMPLES, Sample, Session};
use crate::interchange::{Direction, Import, ImportOptions, Product};
use crate::syntax::{Document, Statement};
use crate::synthesis::{Method, Style};
use crate::tui::editor::Editor;
use crate::tui::mark::Mark;
use crate::tui::tabs::Tabs;

pub(in crate::tui) struct Opened {
    pub path: Option<PathBuf>,
    pub session: Session,
    pub sample: Option<&'static Sample>,
}

impl Opened {
    pub(in crate::tui) fn sample(sample: &'static Sample) -> Self {
        Self { path: None, session: sample.session(), sample: Some(sample) }
    }
}

/// What came of an effect on the disk.
pub(in crate::tui) enum Disk {
    Opened(Box<Opened>),
    /// A file in another language, which is never saved over.
    Imported(PathBuf, Box<Import>),
    Exported(PathBuf),
    /// The export was not written, since another file has this name.
    ExportExists(PathBuf, String),
    Saved(PathBuf),
    /// Nothing was saved, since another file has this name.
    SaveExists(PathBuf),
    /// Nothing was saved, since another program has changed the file.
    Changed(PathBuf),
    NotSaved(PathBuf, anyhow::Error),
    /// The open file as it is now, if it is still there.
    Reread(Option<Box<Session>>),
    Orphans(Vec<Orphan>),
    Listed(Vec<PathBuf>),
    /// Something that was read may not be as it was meant.
    Doubtful(String),
    Failed(anyhow::Error),
}

#[derive(Clone, PartialEq, Eq)]
pub(in crate::tui) enum Overwrite {
    Ask,
    /// Only if the file still holds this.
    IfUnchanged(Box<Session>),
    Yes,
}

impl App {
    pub(super) fn load(&mut self, Opened { path, mut session, sample }: Opened) {
        let (baseline, place) = (session.clone(), session.place.clone());
        let document = Document::parse(&std::mem::take(&mut session.document));
        self.file = OpenFile { path, sample, session, ..OpenFile::default() };
        (self.history, self.results, self.tabs) =
            (History::default(), Results::default(), Tabs::default());
        (self.views_scroll, self.notes_scroll, self.is_zoomed) = (0, 0, false);
        self.notation = Notation::Rules;
        self.set_document(document);
        self.mark_saved(baseline);
        self.go_to(place);
    }

    pub(super) fn go_to(&mut self, place: Place) {
        let statements = || self.document().statements();
        let first_mapping = statements().find(|statement| statement.is_mapping());
        let selected = statements()
            .nth(place.statement)
            .filter(|_| place != Place::default())
            .or(first_mapping);
        self.select(selected.map_or(self.selected, |statement| statement.id));
        self.focus_on(place.focus);
        self.tab = place.tab;
        self.method = if place.tree_method { Method::Tree } else { Method::Auto };
        // Only maximal solutions come in a list, and older sessions do not say which kind they show.
        self.style =
            if place.maximal || place.solution > 0 { Style::Maximal } else { Style::Plain };
        self.results.resume_at(place.solution);
        self.tabs.steps.resume_at(place.step);
        self.tabs.rewrite.query = place.query;
        if let Some((index, cursor)) = self.editor_index().zip(place.cursor) {
            self.editors[index].set_cursor(cursor);
        }
    }

    fn load_imported(&mut self, path: &Path, imported: Import) {
        let notes: String = imported.notes().map(|note| format!(" Note: {note}.")).collect();
        let Import { text, warnings, product, direction, .. } = imported;
        let ending = if product == Product::Queries { " ~>\n\n" } else { "\n" };
        let document = text.lines().flat_map(|line| [line, ending]).collect();
        self.load(Opened { path: None, session: Session::of(document), sample: None });
        self.file.suggestion = Some(path.with_extension("map"));
        self.say(format!("Imported {}. Saving makes a new file.{notes}", path.display()));
        warnings.into_iter().for_each(|warnings| self.warn(warnings.summary()));
        if direction == Some(Direction::AsWritten) {
            self.confirm(Confirm::Reverse(Load::File(path.to_owned())));
        }
    }

    fn written(&self) -> impl Iterator<Item = &Statement> {
        self.document().statements().filter(|statement| !statement.is_blank())
    }

    pub(in crate::tui) fn text(&self) -> String {
        self.document().as_saved()
    }

    pub(super) fn session(&self) -> Session {
        let place = Place {
            statement: self
                .written()
                .position(|statement| statement.id == self.selected)
                .unwrap_or(0),
            focus: self.focus,
            tab: self.tab,
            cursor: self.editor().map(Editor::cursor),
            solution: self.results.solution,
            step: self.tabs.steps.index(),
            tree_method: self.method == Method::Tree,
            maximal: self.style == Style::Maximal && self.problem.is_relational(),
            query: self.tabs.rewrite.query.clone(),
        };
        Session { document: self.text(), place, ..self.file.session.clone() }
    }

    /// The document must be that of `session`.
    pub(super) fn mark_saved(&mut self, session: Session) {
        self.file.baseline = Baseline { session, text: self.text(), is_removed: false };
        self.file.is_dirty = false;
    }

    pub(super) fn save(&mut self) {
        match self.file.path.clone() {
            Some(path) => self.save_to(path, Overwrite::Ask),
            None => self.ask_where_to_save(),
        }
    }

    pub(super) fn ask_where_to_save(&mut self) {
        let suggestion =
            self.file.path.as_ref().map_or(self.file.name(), |path| path.display().to_string());
        self.prompt(Purpose::SaveAs, &suggestion);
    }

    pub(super) fn save_to(&mut self, path: PathBuf, overwrite: Overwrite) {
        let is_own = overwrite == Overwrite::Ask && self.file.path.as_ref() == Some(&path);
        let overwrite = if is_own {
            Overwrite::IfUnchanged(Box::new(self.file.baseline.session.clone()))
        } else {
            overwrite
        };
        self.effects.push(Effect::Save(path, Box::new(self.session()), overwrite));
    }

    pub(super) fn leave(&mut self, departure: Departure) {
        if self.file.has_unsaved_work() {
            self.confirm(Confirm::Unsaved(departure));
        } else {
            self.leave_now(departure);
        }
    }

    pub(super) fn leave_now(&mut self, departure: Departure) {
        match departure {
            Departure::Quit => self.effects.push(Effect::Quit),
            Departure::New => {
                self.load(Opened { path: None, session: Session::of(String::new()), sample: None })
            }
            Departure::Draft(orphan) => self.recover(orphan),
            Departure::File(path) => {
                self.effects.push(Effect::Open(path, ImportOptions::default()))
            }
            Departure::Sample(sample) => self.load(Opened::sample(sample)),
        }
    }

    pub(super) fn next_sample(&mut self) {
        let current = SAMPLES.iter().position(|sample| sample.file_name == self.file.name());
        match SAMPLES.get(current.map_or(0, |index| index + 1)) {
            Some(next) => self.leave(Departure::Sample(next)),
            None => self.warn("This is the last lesson."),
        }
    }

    pub(in crate::tui) fn disk(&mut self, disk: Disk) {
        match disk {
            Disk::Opened(opened) => self.load(*opened),
            Disk::Imported(path, imported) => self.load_imported(&path, *imported),
            Disk::Exported(path)
                if self.results.report.as_deref().map(Mark::of_report) == Some(Mark::Mistyped) =>
            {
                self.warn(format!("Exported {}, though some views are mistyped.", path.display()))
            }
            Disk::Exported(path) => self.say(format!("Exported {}.", path.display())),
            Disk::ExportExists(path, text) => self.confirm(Confirm::ExportOver(path, text)),
            Disk::Reread(session) => self.reread(session),
            Disk::Orphans(orphans) => self.offer(orphans),
            Disk::Doubtful(warning) => self.warn(warning),
            Disk::Listed(paths) => self.pick_file(paths),
            Disk::SaveExists(path) => self.confirm(Confirm::SaveOver(path)),
            Disk::Changed(path) => self.confirm(Confirm::Changed(path)),
            Disk::Failed(error) => self.complain(&error),
            Disk::NotSaved(path, error) => {
                let editor = Editor::single_line(&path.display().to_string());
                let error = Some(format!("not saved: {}", error.root_cause()));
                self.overlay =
                    Some(Overlay::Prompt(Prompt { purpose: Purpose::SaveAs, editor, error }));
            }
            Disk::Saved(path) => self.saved(path),
        }
    }

    fn saved(&mut self, path: PathBuf) {
        (self.file.path, self.file.sample, self.file.newer) = (Some(path), None, None);
        let is_whole =
            self.file.keeps_prose() || self.file.session.has_prose_of(&Session::default());
        let old = if is_whole { &self.file.session } else { &self.file.baseline.session };
        self.mark_saved(Session { document: self.text(), ..old.clone() });
        let departure = self.file.after_saving.take();
        if is_whole {
            self.say(format!("Saved {}.", self.file.name()));
        } else {
            self.warn(format!(
                "Saved {} without the notes: only a .ron session keeps those.",
                self.file.name()
            ));
        }
        match departure {
            // The notes that were typed are still unsaved, so ask for a name that can hold them.
            Some(departure) if self.file.has_unsaved_work() => {
                self.file.after_saving = Some(departure);
                let session = self
                    .file
                    .path
                    .as_ref()
                    .map(|path| path.with_extension("ron").display().to_string());
                self.prompt(Purpose::SaveAs, &session.unwrap_or_default());
            }
            Some(departure) => self.leave_now(departure),
            None => {}
        }
    }
}
