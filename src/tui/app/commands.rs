//! What each action does.

use super::open_file::Departure;
use super::overlay::Overlay;
use super::prompt::Purpose;
use super::{App, Effect};
use crate::files::{Pane, Prose, Tab};
use crate::syntax::{Document, Mode, ViewLanguage};
use crate::synthesis::{Degeneracy, Method, Mistyping, Style};
use crate::tui::action::{Action, Motion, Way};
use crate::tui::jobs::Lane;

impl App {
    pub(in crate::tui) fn perform(&mut self, action: Action) {
        let (selected, setting) = (self.selected, self.problem.setting);
        match action {
            Action::Palette => self.pick_action(),
            Action::Help => self.overlay = Some(Overlay::Help { scroll: 0 }),
            Action::Save => self.save(),
            Action::SaveAs => self.ask_where_to_save(),
            Action::Open => self.effects.push(Effect::ListFiles),
            Action::Export(format) => self.ask_where_to_export(format),
            Action::NewFile => self.leave(Departure::New),
            Action::Samples => self.pick_sample(),
            Action::NextSample => self.next_sample(),
            Action::Interrupt if self.is_solving() => {
                self.effects.push(Effect::Cancel(Lane::Solve))
            }
            Action::Quit | Action::Interrupt => self.leave(Departure::Quit),
            Action::Suspend => self.effects.push(Effect::Suspend),
            Action::Undo => self.undo(),
            Action::Redo => self.redo(),
            Action::NextPane => {
                self.read_sql_in_passing();
                self.cycle_focus(Way::On);
            }
            Action::PreviousPane => self.cycle_focus(Way::Back),
            Action::Escape if self.is_zoomed => self.is_zoomed = false,
            Action::Escape if self.editor().is_some() => self.focus_on(self.list_of_selected()),
            Action::Escape => self.focus_on(Pane::Mappings),
            Action::Zoom => self.is_zoomed ^= true,
            Action::Show(tab) => self.show_tab(tab),
            Action::Move(motion) => self.move_in(self.focus, motion),
            Action::AddMapping => self.add_mapping(),
            Action::Edit => self.focus_on(Pane::Source),
            Action::Rename | Action::Switch if !self.statement().is_mapping() => {
                self.warn("Select a mapping first.")
            }
            Action::Rename => {
                let name = self.statement().head().name.map(str::to_owned);
                self.prompt(Purpose::Name, &name.unwrap_or_default());
            }
            Action::Switch => {
                let is_off = self.statement().head().is_off;
                self.edit(|document| document.switch(selected, !is_off));
            }
            Action::Duplicate => self.duplicate(),
            Action::Delete => {
                self.edit(|document| document.remove(selected));
                self.say("Deleted. ctrl-z brings it back.");
            }
            Action::ToggleExact => {
                self.edit(|document| {
                    document.set_mode(if setting.mode == Mode::Exact {
                        Mode::Sound
                    } else {
                        Mode::Exact
                    })
                });
            }
            Action::ToggleProper => {
                self.edit(|document| document.set_proper(setting.degeneracy == Degeneracy::Allowed))
            }
            Action::ToggleTyped
                if setting.mistyping == Mistyping::Allowed && !self.is_relational() =>
            {
                self.warn("Only rule views can be typed.")
            }
            Action::ToggleTyped => {
                self.edit(|document| document.set_typed(setting.mistyping == Mistyping::Allowed))
            }
            Action::ToggleCases if !self.is_relational() => {
                self.warn("Only rule views have cases.")
            }
            Action::ToggleCases if setting.language == ViewLanguage::Cases => {
                self.edit(Document::use_default_views)
            }
            Action::ToggleCases => self.edit(|document| document.set_views(ViewLanguage::Cases)),
            Action::SwitchStyle => self.switch_style(),
            Action::SwitchNotation => self.switch_notation(),
            Action::ShowSchema => self.show_schema(),
            Action::SchemaLine(way) => self.move_within_table(way),
            Action::Declare(keyword) => self.declare(keyword),
            Action::SwitchLanguage => self.edit(|document| {
                document.set_views(match setting.language {
                    ViewLanguage::Rpq => ViewLanguage::TwoWayRpq,
                    ViewLanguage::TwoWayRpq => ViewLanguage::Rpq,
                    ViewLanguage::Cq => ViewLanguage::Ucq,
                    ViewLanguage::Ucq => ViewLanguage::Cases,
                    ViewLanguage::Cases => ViewLanguage::Cq,
                })
            }),
            Action::SwitchMethod if self.is_relational() => self.warn(
                "Rule views have only one method. M switches between plain and maximal ones.",
            ),
            Action::SwitchMethod => self.switch_method(),
            Action::SolveLonger => self.solve_longer(),
            Action::Solution(_) if self.shows_plain_views() => {
                self.warn("There is one plain solution. M shows maximal ones.")
            }
            Action::Solution(way) => {
                self.results.solution =
                    way.cycle(self.results.solution, self.results.solutions.len())
            }
            Action::ReadNotes if !self.panes().contains(&Pane::Notes) => {
                self.warn("This file has no notes. The palette can add some.")
            }
            Action::ReadNotes => {
                self.is_zoomed = !(self.is_zoomed && self.focus == Pane::Notes);
                let is_back = |pane: &Pane| *pane != Pane::Notes;
                self.focus_on(if self.is_zoomed {
                    Pane::Notes
                } else {
                    Some(self.came_from).filter(is_back).unwrap_or(Pane::Tab)
                });
            }
            Action::EditProse(Prose::Answer) if self.is_answer_hidden() => {
                self.warn("Press v to reveal the answer first.")
            }
            Action::EditProse(prose) => self.edit_prose(prose),
            Action::RestoreDiscarded => self.recover_discarded(),
            Action::Reveal if self.file.session.answer.is_empty() => {
                self.warn("This is not an exercise, so nothing is hidden.")
            }
            Action::Reveal => {
                self.file.is_revealed ^= true;
                self.notes_scroll = 0;
            }
            Action::ChooseTheme => self.pick_theme(),
            Action::ToggleMouse => {
                self.uses_mouse ^= true;
                self.effects.push(Effect::CaptureMouse(self.uses_mouse));
                self.say(if self.uses_mouse {
                    "The mouse is on."
                } else {
                    "The mouse is off, so the terminal can select text."
                });
            }
            Action::InTab(action) => self.tab_action(action),
        }
    }

    pub(super) fn show_tab(&mut self, tab: Tab) {
        self.tab = tab;
        self.focus_on(Pane::Tab);
    }

    fn cycle_focus(&mut self, way: Way) {
        let panes = self.panes();
        let index = panes.iter().position(|pane| *pane == self.focus).unwrap_or(0);
        self.focus_on(panes[way.cycle(index, panes.len())]);
    }

    pub(super) fn move_in(&mut self, pane: Pane, motion: Motion) {
        match pane {
            Pane::Mappings if self.selected_table().is_some() => self.focus_on(Pane::Mappings),
            Pane::Mappings | Pane::Source | Pane::Target => {
                let lines = self.lines_around_selected();
                let index = lines.iter().position(|line| *line == self.selected).unwrap_or(0);
                self.select(lines[motion.from(index, lines.len())]);
            }
            Pane::Schema => self.move_among_tables(motion),
            Pane::Views => {
                self.views_scroll = motion.from(self.views_scroll, self.layout.views_scrolls)
            }
            Pane::Notes => {
                self.notes_scroll = motion.from(self.notes_scroll, self.layout.notes_scrolls)
            }
            Pane::Tab => self.move_in_tab(motion),
        }
    }

    fn switch_style(&mut self) {
        if !self.is_relational() {
            return self.warn("Path views are always maximal.");
        }
        self.style = if self.style == Style::Plain { Style::Maximal } else { Style::Plain };
        // A new problem, so that an answer in the other style is known to be old.
        self.set_document(self.document().clone());
        self.say(match self.style {
            Style::Plain => "Plain views: the ones that a person would write.",
            Style::Maximal => "Maximal views: grown for as long as they stay sound. M goes back.",
        });
    }

    fn switch_method(&mut self) {
        self.method = if self.method == Method::Tree { Method::Auto } else { Method::Tree };
        // A new problem, so that an answer from the other method is known to be old.
        self.set_document(self.document().clone());
        self.tabs.steps.resume_at(0);
        match (self.method, self.problem.setting.mode) {
            (Method::Tree, Mode::Exact) => self.warn(
                "The tree method only decides sound views; exact ones still come from the classes.",
            ),
            (Method::Tree, _) => self.say("Solving by the tree method."),
            _ => self.say("Solving by classes, or by factors where those are too many."),
        }
    }
}
