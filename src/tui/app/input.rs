//! Keys, pastes and the mouse.

use crossterm::event::{
    Event, KeyCode, KeyEvent, KeyEventKind, MouseButton, MouseEvent, MouseEventKind,
};
use ratatui::layout::Position;

use super::App;
use super::history::Run;
use super::overlay::Overlay;
use crate::files::Pane;
use crate::syntax::{Document, Part, Statement, TokenKind, tokens};
use crate::tui::action::{Motion, Scope, Way, action_for, typed};
use crate::tui::draw::Target;
use crate::tui::editor::with_plain_line_ends;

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
        if !matches!(event, Event::Resize(..)) {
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

    fn editor_key(&mut self, key: KeyEvent) {
        let vertical = match key.code {
            KeyCode::Up => Some(Way::Back),
            KeyCode::Down => Some(Way::On),
            _ => None,
        };
        let completions = (key.code == KeyCode::Enter || vertical.is_some())
            .then(|| self.completions())
            .flatten();
        match (completions, vertical, typed(key)) {
            (Some(completions), Some(way), _) => {
                self.completion = Some(way.cycle(completions.chosen, completions.symbols.len()))
            }
            (Some(completions), None, _) => self.complete(&completions),
            _ if key.code == KeyCode::Enter => self.enter(),
            (_, _, Some(character)) if self.finishes_arrow(character) => self.take_arrow(character),
            (_, _, character) => {
                let is_deleting = matches!(key.code, KeyCode::Backspace | KeyCode::Delete);
                let has_effect = self.type_with(
                    character.map(|_| Run::Typing).or(is_deleting.then_some(Run::Deleting)),
                    |editor| editor.press(key),
                );
                self.completion = (character.is_some() || is_deleting).then_some(0);
                if character == Some(' ') {
                    self.history.end_run();
                }
                if let (Some(way), false) = (vertical, has_effect) {
                    self.move_in(Pane::Mappings, way.motion());
                }
            }
        }
    }

    fn before_cursor(&self) -> String {
        self.editor().map_or(String::new(), |editor| editor.text()[..editor.cursor()].to_owned())
    }

    /// Whether the character completes an arrow at the end of a source query.
    fn finishes_arrow(&self, character: char) -> bool {
        let is_at_end = self.editor().is_some_and(|editor| editor.cursor() == editor.text().len());
        let last = || {
            tokens(&format!("{}{character}", self.before_cursor())).last().map(|token| token.kind)
        };
        self.focus == Pane::Source
            && self.statement().is_mapping()
            && is_at_end
            && character != ' '
            && last() == Some(TokenKind::Arrow)
    }

    /// Typing the arrow goes on to the target, as it would in a file.
    fn take_arrow(&mut self, character: char) {
        let before = self.before_cursor();
        let source =
            before.strip_suffix('~').filter(|_| character == '>').unwrap_or(&before).trim_end();
        let count = before[source.len()..].chars().count();
        self.type_with(Some(Run::Typing), |editor| editor.replace_last(count, ""));
        self.focus_on(Pane::Target);
    }

    fn enter(&mut self) {
        let before = self.before_cursor();
        // The file's own rule tells whether a line may go on here.
        let is_open = Document::parse(&format!("~> {before}\nx")).statements().count() == 1
            && !before.trim().is_empty();
        match self.focus {
            _ if is_open => self.type_with(None, |editor| editor.insert("\n")),
            Pane::Source if self.statement().is_mapping() => self.focus_on(Pane::Target),
            Pane::Source => self.focus_on(Pane::Mappings),
            _ => self.add_mapping(),
        }
    }

    /// A paste is one edit, and never runs a command.
    fn paste(&mut self, text: &str) {
        let text = with_plain_line_ends(text);
        match self.overlay.take() {
            Some(overlay @ Overlay::Notes(_)) => {
                return self.overlay_typing(overlay, |editor| editor.insert(&text));
            }
            Some(overlay) => {
                return self.overlay_typing(overlay, |editor| {
                    editor.insert(text.replace('\n', " ").trim())
                });
            }
            None => {}
        }
        let pasted = Document::parse(&text);
        let has_arrow =
            pasted.statements().any(|statement| !statement.part(Part::Arrow).is_empty());
        let is_directives =
            pasted.statements().next().is_some() && !pasted.statements().any(Statement::is_mapping);
        let is_for_a_query = self.editor().is_some()
            && !self.statement().is_blank()
            && pasted.statements().count() == 1
            && !text.contains('=');
        if has_arrow || (is_directives && !is_for_a_query) {
            self.add_statements(&text);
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
