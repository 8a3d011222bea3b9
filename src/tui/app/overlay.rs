//! What lies over the panes and takes the keys: help, pickers, prompts, questions and the notes.

use std::path::PathBuf;

use crossterm::event::{KeyCode, KeyEvent};
use itertools::Itertools;

use super::file::{Departure, Overwrite};
use super::{App, Effect};
use crate::files::{Orphan, Pane, SAMPLES, Session, Tab};
use crate::interchange::Language;
use crate::interchange::export::Format;
use crate::tui::action::{Action, BINDINGS, Binding, Motion, Scope, action_for, typed};
use crate::tui::editor::Editor;

pub(in crate::tui) enum Overlay {
    Help { scroll: usize },
    Picker(Picker),
    Prompt(Prompt),
    Confirm(Confirm),
    Notes(Editor),
}

pub(in crate::tui) struct Picker {
    pub title: &'static str,
    pub filter: Editor,
    items: Vec<Item>,
    /// Whatever is typed can itself be chosen, as a file's name.
    takes_any_path: bool,
    pub selected: usize,
}

#[derive(Clone)]
pub(in crate::tui) struct Item {
    pub label: String,
    pub detail: String,
    choice: Choice,
}

#[derive(Clone)]
enum Choice {
    Action(Scope, Action),
    Theme(String),
    Leave(Departure),
}

pub(in crate::tui) struct Prompt {
    pub purpose: Purpose,
    pub editor: Editor,
    pub error: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::tui) enum Purpose {
    SaveAs,
    Name,
    /// The open tab follows it as it is typed.
    Word,
    /// The Rewrite tab follows it as it is typed.
    Query,
    Export(Format),
}

pub(in crate::tui) enum Confirm {
    Unsaved(Departure),
    Overwrite(PathBuf),
    Changed(PathBuf),
    /// What another program has made of the file, while there are edits here.
    Reload(Box<Session>),
    Recover(Box<Orphan>),
    /// Pasted text, and what it looks like.
    Convert(String, Language),
    /// A file that exists, and the export for it.
    Replace(PathBuf, String),
}

impl Picker {
    /// The items that hold every word of the filter, those that start with it first.
    pub(in crate::tui) fn matches(&self) -> Vec<Item> {
        let typed = self.filter.text();
        let filter = typed.trim().to_lowercase();
        let is_match = |item: &&Item| {
            let text = format!("{} {}", item.label, item.detail).to_lowercase();
            filter.split_whitespace().all(|word| text.contains(word))
        };
        let found = self
            .items
            .iter()
            .filter(is_match)
            .sorted_by_key(|item| !item.label.to_lowercase().starts_with(&filter));
        let as_typed = (self.takes_any_path
            && !filter.is_empty()
            && self.items.iter().all(|item| item.label != typed))
        .then(|| Item {
            label: typed.clone(),
            detail: "as typed".to_owned(),
            choice: Choice::Leave(Departure::File(typed.trim().into())),
        });
        found.cloned().chain(as_typed).collect()
    }
}

impl Purpose {
    pub(in crate::tui) fn title(self) -> &'static str {
        match self {
            Self::SaveAs => "Save as (.map or .ron)",
            Self::Name => "Name",
            Self::Word => "Word",
            Self::Query => "Query",
            Self::Export(_) => "Export to",
        }
    }
}

impl Confirm {
    /// The question, and its answers as keys and their meanings.
    pub(in crate::tui) fn wording(
        &self,
        file_name: &str,
    ) -> (String, &'static [(&'static str, &'static str)]) {
        match self {
            Self::Unsaved(_) => (
                format!("{file_name} has unsaved changes. Save them first?"),
                &[("y", "save"), ("n", "discard"), ("esc", "stay")],
            ),
            Self::Changed(_) => (
                format!(
                    "Another program has changed {file_name} since it was read. Replace its changes?"
                ),
                &[("y", "replace"), ("n", "choose another name")],
            ),
            Self::Reload(_) => (
                format!(
                    "Another program has changed {file_name}, and so have you. Load its version? Undo brings yours back."
                ),
                &[("y", "load it"), ("n", "keep mine")],
            ),
            Self::Recover(orphan) => (
                format!("viewsmith ended with unsaved work on {}. Restore it?", orphan.draft.name),
                &[("y", "restore"), ("n", "discard"), ("esc", "ask next time")],
            ),
            Self::Convert(_, language) => (
                format!("This looks like {language}. Convert it?"),
                &[("y", "convert"), ("n", "paste it as it is")],
            ),
            Self::Replace(path, _) => (
                format!("{} exists already. Replace it?", path.display()),
                &[("y", "replace"), ("n", "keep it")],
            ),
            Self::Overwrite(path) => (
                format!("{} exists already. Replace it?", path.display()),
                &[("y", "replace"), ("n", "choose another name")],
            ),
        }
    }
}

impl App {
    fn pick(&mut self, title: &'static str, items: Vec<Item>, selected: usize) {
        self.overlay = Some(Overlay::Picker(Picker {
            title,
            filter: Editor::single_line(""),
            items,
            takes_any_path: false,
            selected,
        }));
    }

    pub(super) fn pick_action(&mut self) {
        let bindings = BINDINGS
            .iter()
            .flat_map(|(scope, bindings)| bindings.iter().map(move |binding| (*scope, binding)));
        let item = |(scope, binding): (Scope, &Binding)| {
            let alike = bindings.clone().filter(|(_, other)| other.title == binding.title);
            let keys = alike
                .filter_map(|(_, other)| other.keys.split_whitespace().next())
                .unique()
                .join(", ");
            let label = match scope {
                Scope::InTab(tab) => format!("{tab:?}: {}", binding.title),
                _ => binding.title.to_owned(),
            };
            Item { label, detail: keys, choice: Choice::Action(scope, binding.action) }
        };
        let is_about_panes = |action| {
            matches!(
                action,
                Action::Move(_)
                    | Action::NextPane
                    | Action::PreviousPane
                    | Action::Escape
                    | Action::Palette
            )
        };
        let in_order = bindings
            .clone()
            .unique_by(|(_, binding)| binding.title)
            .sorted_by_key(|(_, binding)| is_about_panes(binding.action));
        self.pick("Commands", in_order.map(item).collect(), 0);
    }

    pub(super) fn pick_theme(&mut self) {
        let item = |name: &String| Item {
            label: name.clone(),
            detail: String::new(),
            choice: Choice::Theme(name.clone()),
        };
        self.pick(
            "Themes",
            self.themes.all.iter().map(|theme| item(&theme.name)).collect(),
            self.themes.current,
        );
    }

    pub(super) fn pick_sample(&mut self) {
        let items = SAMPLES.iter().map(|sample| Item {
            label: sample.session().title,
            detail: sample.file_name.to_owned(),
            choice: Choice::Leave(Departure::Sample(sample)),
        });
        let current = SAMPLES.iter().position(|sample| sample.file_name == self.file.name());
        self.pick("Lessons and samples", items.collect(), current.unwrap_or(0));
    }

    pub(super) fn pick_file(&mut self, paths: Vec<PathBuf>) {
        let item = |path: PathBuf| Item {
            label: path.display().to_string(),
            detail: String::new(),
            choice: Choice::Leave(Departure::File(path)),
        };
        self.pick("Open: pick a file, or type a path", paths.into_iter().map(item).collect(), 0);
        if let Some(Overlay::Picker(picker)) = &mut self.overlay {
            picker.takes_any_path = true;
        }
    }

    pub(in crate::tui) fn prompt(&mut self, purpose: Purpose, text: &str) {
        self.overlay = Some(Overlay::Prompt(Prompt {
            purpose,
            editor: Editor::single_line(text),
            error: None,
        }));
    }

    /// Takes the overlay, and puts it back unless the key closes it.
    pub(super) fn overlay_key(&mut self, overlay: Overlay, key: KeyEvent) {
        let action = action_for(key, &[Scope::OutsideEditors, Scope::Everywhere]);
        let is_typing = typed(key).is_some() && !matches!(overlay, Overlay::Help { .. });
        match (overlay, action.filter(|_| !is_typing)) {
            (_, Some(Action::Escape | Action::Interrupt))
            | (Overlay::Help { .. }, Some(Action::Help)) => self.close_overlay(),
            (Overlay::Help { .. }, Some(Action::Quit)) if typed(key).is_some() => {}
            (Overlay::Confirm(Confirm::Recover(_)), Some(Action::Quit)) => {
                self.perform(Action::Quit)
            }
            (Overlay::Confirm(confirm), _) => self.confirm_key(confirm, key),
            (_, Some(action @ (Action::Quit | Action::Save))) => self.perform(action),
            (Overlay::Help { scroll }, action) => {
                let motion =
                    if let Some(Action::Move(motion)) = action { Some(motion) } else { None };
                self.overlay = Some(Overlay::Help {
                    scroll: motion
                        .map_or(scroll, |motion| motion.from(scroll, self.layout.help_scrolls)),
                });
            }
            (Overlay::Picker(picker), _) if key.code == KeyCode::Enter => {
                self.choose(&picker, picker.selected)
            }
            (Overlay::Picker(mut picker), Some(Action::Move(motion)))
                if !matches!(motion, Motion::First | Motion::Last) =>
            {
                picker.selected = motion.from(picker.selected, picker.matches().len());
                self.overlay = Some(Overlay::Picker(picker));
            }
            (Overlay::Prompt(prompt), _) if key.code == KeyCode::Enter => self.submit(prompt),
            (overlay @ Overlay::Notes(_), _) if key.code == KeyCode::Enter => {
                self.overlay_typing(overlay, |editor| editor.insert("\n"))
            }
            (overlay, _) => self.overlay_typing(overlay, |editor| _ = editor.press(key)),
        }
    }

    pub(super) fn close_overlay(&mut self) {
        (self.overlay, self.file.after_saving) = (None, None);
        self.focus_on(self.focus);
    }

    pub(super) fn overlay_typing(
        &mut self,
        mut overlay: Overlay,
        change: impl FnOnce(&mut Editor),
    ) {
        match &mut overlay {
            Overlay::Help { .. } | Overlay::Confirm(_) => {}
            Overlay::Picker(picker) => {
                change(&mut picker.filter);
                picker.selected = 0;
            }
            Overlay::Prompt(prompt) => {
                change(&mut prompt.editor);
                if prompt.purpose == Purpose::Query {
                    self.tabs.rewrite.query = prompt.editor.text();
                }
                prompt.error = (prompt.purpose == Purpose::Word)
                    .then(|| self.follow_word(&prompt.editor.text()).err())
                    .flatten();
            }
            Overlay::Notes(editor) => {
                change(editor);
                self.file.session.notes = editor.text();
            }
        }
        self.overlay = Some(overlay);
    }

    pub(super) fn choose(&mut self, picker: &Picker, index: usize) {
        match picker.matches().get(index).map(|item| item.choice.clone()) {
            None => self.warn("Nothing matches that."),
            Some(Choice::Leave(departure)) => self.leave(departure),
            Some(Choice::Theme(name)) => {
                self.themes.choose(&name);
                self.effects.push(Effect::RememberTheme(name));
            }
            Some(Choice::Action(scope, action)) => {
                if let Scope::InTab(tab) = scope {
                    self.show_tab(tab);
                }
                self.perform(action);
            }
        }
    }

    pub(super) fn show_tab(&mut self, tab: Tab) {
        self.tab = tab;
        self.focus_on(Pane::Tab);
    }

    fn submit(&mut self, prompt: Prompt) {
        let text = prompt.editor.text();
        let result = match (prompt.purpose, text.trim()) {
            (Purpose::SaveAs | Purpose::Export(_), "") => Err("type a file name".to_owned()),
            (Purpose::Export(format), name) => {
                self.export(format, name.into()).map_err(str::to_owned)
            }
            (Purpose::Query, _) => Ok(()),
            (Purpose::SaveAs, name) => {
                let path = PathBuf::from(name);
                self.save_to(
                    if path.extension().is_none() { path.with_extension("map") } else { path },
                    Overwrite::Ask,
                );
                Ok(())
            }
            (Purpose::Name, name) => self.rename(name).map_err(str::to_owned),
            (Purpose::Word, word) => self.follow_word(word),
        };
        if let Err(error) = result {
            self.overlay = Some(Overlay::Prompt(Prompt { error: Some(error), ..prompt }));
        }
    }

    fn confirm_key(&mut self, confirm: Confirm, key: KeyEvent) {
        match (confirm, typed(key).map(|answer| answer.to_ascii_lowercase())) {
            (Confirm::Unsaved(departure), Some('y')) => {
                self.file.after_saving = Some(departure);
                self.save();
            }
            (Confirm::Unsaved(departure), Some('n')) => self.leave_now(departure),
            (Confirm::Overwrite(path) | Confirm::Changed(path), Some('y')) => {
                self.save_to(path, Overwrite::Yes)
            }
            (Confirm::Overwrite(path) | Confirm::Changed(path), Some('n')) => {
                self.prompt(Purpose::SaveAs, &path.display().to_string())
            }
            (Confirm::Reload(session), Some('y')) => self.reload(*session),
            (Confirm::Reload(_), Some('n')) => {
                self.say("Your text stays. Saving will ask before it replaces the other.")
            }
            (Confirm::Recover(orphan), Some('y')) => self.recover(orphan),
            (Confirm::Recover(orphan), Some('n')) => {
                self.effects.push(Effect::DiscardOrphan(orphan))
            }
            (Confirm::Convert(text, language), Some('y')) => self.paste_converted(&text, language),
            (Confirm::Convert(text, _), Some('n')) => self.paste_as_written(&text),
            (Confirm::Replace(path, text), Some('y')) => {
                self.effects.push(Effect::Export(path, text, Overwrite::Yes))
            }
            (Confirm::Replace(..), Some('n')) => self.say("Nothing was exported."),
            (confirm, _) => self.overlay = Some(Overlay::Confirm(confirm)),
        }
    }
}
