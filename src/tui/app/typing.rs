//! Keys in the editors. What would start a new part of a statement in a file does so here too.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::App;
use super::completion::Completing;
use super::history::Run;
use crate::files::Pane;
use crate::syntax::{Directive, Document, Keyword, StatementKind, TokenKind, tokens};
use crate::tui::action::{Way, typed};

impl App {
    pub(super) fn editor_key(&mut self, key: KeyEvent) {
        let vertical = match key.code {
            KeyCode::Up => Some(Way::Back),
            KeyCode::Down => Some(Way::On),
            _ => None,
        };
        if self.refuses_edits() {
            return vertical.into_iter().for_each(|way| self.move_in(self.focus, way.motion()));
        }
        let may_complete =
            vertical.is_some() || matches!(key.code, KeyCode::Enter | KeyCode::Right);
        match (may_complete.then(|| self.completions()).flatten(), vertical, key.code) {
            (Some(offer), Some(way), _) => {
                self.completing = Completing::Chosen(
                    offer.chosen.map_or(0, |chosen| way.cycle(chosen, offer.words.len())),
                );
            }
            (Some(offer), _, code)
                if offer.chosen.is_some() || (code == KeyCode::Right && offer.is_at_end) =>
            {
                self.complete(&offer)
            }
            (_, _, KeyCode::Enter) => self.enter(),
            _ if typed(key).is_some_and(|character| self.takes_as_structure(character)) => {}
            _ if key == KeyEvent::new(KeyCode::Char('u'), KeyModifiers::CONTROL)
                && self.clears_pinned_path() => {}
            _ => {
                let is_deleting = matches!(key.code, KeyCode::Backspace | KeyCode::Delete);
                let run = typed(key).map(|_| Run::Typing).or(is_deleting.then_some(Run::Deleting));
                let has_effect = self.type_with(run, |editor| editor.press(key));
                self.completing = if run.is_some() { Completing::Offered } else { Completing::No };
                if typed(key) == Some(' ') {
                    self.history.end_run();
                }
                if let (Some(way), false) = (vertical, has_effect) {
                    self.move_in(self.focus, way.motion());
                }
            }
        }
    }

    fn before_cursor(&self) -> String {
        self.editor().map_or(String::new(), |editor| editor.text()[..editor.cursor()].to_owned())
    }

    /// Whether the character ends a name, a source or the start of a pin, and has been dealt with.
    fn takes_as_structure(&mut self, character: char) -> bool {
        let (before, text) = (self.before_cursor(), self.editors[0].text());
        if character == ' ' && self.editor().is_some_and(|editor| editor.text().is_empty()) {
            return true;
        }
        if self.focus != Pane::Source || !self.statement().is_mapping() {
            return false;
        }
        let typed = format!("{before}{character}");
        let kinds: Vec<_> = tokens(&typed).map(|token| token.kind).collect();
        match (&kinds[..], character) {
            ([TokenKind::Label], ' ')
                if self.rename(before.trim().trim_end_matches(':')).is_ok() =>
            {
                self.type_with(None, |editor| editor.replace_last(before.chars().count(), ""));
            }
            ([.., TokenKind::Arrow], _) if character != ' ' && before == text => {
                let source = before
                    .strip_suffix('~')
                    .filter(|_| character == '>')
                    .unwrap_or(&before)
                    .trim_end();
                let count = before[source.len()..].chars().count();
                self.type_with(Some(Run::Typing), |editor| editor.replace_last(count, ""));
                self.read_sql_in_passing();
                self.focus_on(Pane::Target);
            }
            (_, '=') if before == text && self.statement().is_directive_so_far() => {
                self.make_directive(&typed)
            }
            _ => return false,
        }
        true
    }

    fn make_directive(&mut self, text: &str) {
        let (mapping, place) =
            (self.selected, self.document().position(self.selected).unwrap_or(0));
        let directive = self.edit(|document| {
            let directive = document.insert_new(place + 1, StatementKind::Directive, text);
            document.remove(mapping);
            directive
        });
        self.open_statement(directive);
    }

    /// In a pin, deleting to the start of the line stops first at the start of the path.
    fn clears_pinned_path(&mut self) -> bool {
        let before = self.before_cursor();
        let (Some(Keyword::View), Ok(Directive::Pin { body_start, .. })) =
            (self.statement().keyword(), Directive::parse(&before))
        else {
            return false;
        };
        let path = before[body_start..].trim_start();
        self.type_with(None, |editor| editor.replace_last(path.chars().count(), ""));
        !path.is_empty()
    }

    fn enter(&mut self) {
        let before = self.before_cursor();
        // The file's own rule tells whether a line may go on here.
        let is_open = !before.trim().is_empty()
            && Document::parse(&format!("~> {before}\nx")).statements().count() == 1;
        let is_open = self.is_sql_open(&before).unwrap_or(is_open);
        if !is_open && self.read_sql().is_break() {
            return;
        }
        match self.focus {
            _ if is_open => self.type_with(None, |editor| editor.insert("\n")),
            Pane::Source if self.statement().is_directive_so_far() => {
                self.make_directive(&self.editors[0].text());
                self.add_mapping();
            }
            Pane::Source if self.statement().is_mapping() => self.focus_on(Pane::Target),
            Pane::Source => self.focus_on(self.came_from),
            _ => self.add_mapping(),
        }
    }
}
