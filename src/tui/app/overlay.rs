//! What lies over the panes and takes the keys: help, pickers, prompts, questions and prose.

use crossterm::event::{KeyCode, KeyEvent};

use super::App;
use super::confirm::{Confirm, Question};
use super::picker::Picker;
use super::prompt::{Prompt, Purpose};
use crate::files::Prose;
use crate::tui::action::{Action, Motion, Scope, action_for, typed};
use crate::tui::editor::Editor;

pub(in crate::tui) enum Overlay {
    Help { scroll: usize },
    Picker(Picker),
    Prompt(Prompt),
    Question(Question),
    Prose(Prose, Editor),
}

impl App {
    pub(super) fn edit_prose(&mut self, prose: Prose) {
        self.file.is_revealed |= prose == Prose::Answer;
        self.history.end_run();
        let text = self.file.session.prose_mut(prose);
        let editor =
            if prose == Prose::Title { Editor::single_line(text) } else { Editor::new(text) };
        self.overlay = Some(Overlay::Prose(prose, editor));
    }

    /// Takes the overlay, and puts it back unless the key closes it.
    pub(super) fn overlay_key(&mut self, overlay: Overlay, key: KeyEvent) {
        let action = action_for(key, &[Scope::OutsideEditors, Scope::Everywhere]);
        let is_typing = typed(key).is_some() && !matches!(overlay, Overlay::Help { .. });
        match (overlay, action.filter(|_| !is_typing)) {
            (_, Some(Action::Escape | Action::Interrupt))
            | (Overlay::Help { .. }, Some(Action::Help)) => self.close_overlay(),
            (Overlay::Help { .. }, Some(Action::Quit)) if typed(key).is_some() => {}
            (
                Overlay::Question(Question { confirm: Confirm::Recover { .. }, .. }),
                Some(Action::Quit),
            ) => self.perform(Action::Quit),
            (Overlay::Question(question), _) => self.answer(question, typed(key)),
            (Overlay::Prose(prose, _), Some(action @ (Action::Undo | Action::Redo))) => {
                self.perform(action);
                self.edit_prose(prose);
            }
            (Overlay::Prose(Prose::Title, _), _) if key.code == KeyCode::Enter => {
                self.close_overlay()
            }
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
            (overlay @ Overlay::Prose(..), _) if key.code == KeyCode::Enter => {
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
            Overlay::Help { .. } | Overlay::Question(_) => {}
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
            Overlay::Prose(prose, editor) => {
                change(editor);
                self.set_prose(*prose, editor.text());
            }
        }
        self.overlay = Some(overlay);
    }
}
