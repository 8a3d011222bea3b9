//! Keys, pastes and the mouse.

use crossterm::event::{
    Event, KeyCode, KeyEvent, KeyEventKind, MouseButton, MouseEvent, MouseEventKind,
};
use ratatui::layout::Position;

use super::App;
use super::confirm::{Confirm, Question};
use super::overlay::Overlay;
use super::prompt::Purpose;
use crate::files::{Pane, Prose};
use crate::interchange::ImportLanguage;
use crate::syntax::typography::with_plain_line_ends;
use crate::syntax::{Document, Part, Statement};
use crate::tui::action::{Motion, Scope, action_for};
use crate::tui::layout::Target;

/// An event that changes nothing, and so must not cost a frame. Windows reports each key twice.
pub(super) fn is_noise(event: &Event) -> bool {
    use MouseEventKind::{Down, ScrollDown, ScrollUp};
    match event {
        Event::Key(key) => key.kind == KeyEventKind::Release,
        Event::Mouse(mouse) => {
            !matches!(mouse.kind, Down(MouseButton::Left) | ScrollUp | ScrollDown)
        }
        Event::FocusGained | Event::FocusLost => true,
        Event::Paste(_) | Event::Resize(..) => false,
    }
}

impl App {
    pub(super) fn terminal_event(&mut self, event: Event) {
        // An import's warnings outlast the question that comes with them.
        let is_importing = matches!(
            &self.overlay,
            Some(Overlay::Question(Question { confirm: Confirm::Reverse(_), .. }))
        );
        if !matches!(event, Event::Resize(..)) && !is_importing {
            self.notice = None;
        }
        match event {
            Event::Key(key) => self.key(key),
            Event::Paste(text) => self.paste(&text),
            Event::Mouse(mouse) => self.mouse(mouse),
            _ => {}
        }
    }

    fn key(&mut self, key: KeyEvent) {
        if let Some(overlay) = self.overlay.take() {
            return self.overlay_key(overlay, key);
        }
        match action_for(key, &Scope::around(self.focus, self.tab)) {
            Some(action) => self.perform(action),
            None if self.editor().is_some() => self.editor_key(key),
            None => {}
        }
    }

    /// A paste is one edit, and never runs a command.
    fn paste(&mut self, text: &str) {
        let text = with_plain_line_ends(text).replace('\0', "");
        match self.overlay.take() {
            Some(overlay @ Overlay::Prose(Prose::Notes | Prose::Answer, _)) => {
                return self.overlay_typing(overlay, |editor| editor.insert(&text));
            }
            Some(Overlay::Prompt(prompt))
                if prompt.purpose == Purpose::Query
                    && let Some(language) = ImportLanguage::of(&text) =>
            {
                return self.paste_query(prompt, &text, language);
            }
            Some(overlay) => {
                return self.overlay_typing(overlay, |editor| {
                    editor.insert(text.replace('\n', " ").trim())
                });
            }
            None => {}
        }
        match ImportLanguage::of(&text) {
            _ if self.is_amid_sql() => {
                self.type_with(None, |editor| editor.insert(text.trim_end_matches('\n')))
            }
            // Beside tables, SQL can be meant as nothing else.
            Some(ImportLanguage::Sql)
                if !self.problem.schema.is_empty() && !text.contains(":-") =>
            {
                self.paste_converted(&text, ImportLanguage::Sql)
            }
            Some(language) => self.confirm(Confirm::Convert(text, language)),
            None => self.paste_as_written(&text),
        }
    }

    pub(super) fn paste_as_written(&mut self, text: &str) {
        let pasted = Document::parse(text);
        let has_arrow =
            pasted.statements().any(|statement| !statement.part(Part::Arrow).is_empty());
        let is_directives =
            pasted.statements().next().is_some() && !pasted.statements().any(Statement::is_mapping);
        let is_for_a_query = self.editor().is_some()
            && !self.statement().is_blank()
            && pasted.statements().count() == 1
            && !text.contains('=');
        if has_arrow || (is_directives && !is_for_a_query) {
            self.add_statements(text);
        } else if self.editor().is_some() {
            self.type_with(None, |editor| editor.insert(text.trim_end_matches('\n')));
        } else {
            self.warn("Paste a query into an editor, or whole statements anywhere.");
        }
    }

    fn mouse(&mut self, mouse: MouseEvent) {
        let cell = Position::new(mouse.column, mouse.row);
        let wheel = match mouse.kind {
            MouseEventKind::ScrollUp => Some(Motion::Up),
            MouseEventKind::ScrollDown => Some(Motion::Down),
            _ => None,
        };
        let (target, pane) = (self.layout.target_at(cell), self.layout.pane_at(cell));
        match (self.overlay.take(), wheel) {
            (Some(overlay), Some(motion)) => {
                self.overlay_key(
                    overlay,
                    if motion == Motion::Up { KeyCode::Up } else { KeyCode::Down }.into(),
                );
            }
            (Some(Overlay::Picker(picker)), None)
                if let Some((_, Target::Picked(index))) = target =>
            {
                self.choose(&picker, index)
            }
            (Some(overlay), None) if matches!(target, Some((_, Target::Overlay))) => {
                self.overlay = Some(overlay)
            }
            (Some(_), None) => self.close_overlay(),
            (None, Some(motion)) => match pane {
                Some(Pane::Source | Pane::Target) | None => {}

                Some(pane) => self.move_in(pane, motion),
            },
            (None, None) => {
                pane.into_iter().for_each(|pane| self.focus_on(pane));
                target.into_iter().for_each(|(corner, target)| {
                    self.click(target, Position::new(cell.x - corner.x, cell.y - corner.y))
                });
            }
        }
    }

    fn click(&mut self, target: Target, offset: Position) {
        match target {
            Target::Statement(statement) => self.select(statement),
            Target::Text => {
                if let Some(index) = self.editor_index() {
                    self.editors[index].click(offset);
                }
            }
            Target::Action(action) => self.perform(action),
            Target::InTab(spot) => self.click_in_tab(spot),
            Target::Picked(_) | Target::Overlay => {}
        }
    }
}
