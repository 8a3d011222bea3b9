//! Lists to search and choose from: commands, themes, lessons and files.

use std::path::PathBuf;

use itertools::Itertools;

use super::open_file::Departure;
use super::overlay::Overlay;
use super::{App, Effect};
use crate::files::SAMPLES;
use crate::tui::action::{Action, BINDINGS, Binding, Scope};
use crate::tui::editor::Editor;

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
}
