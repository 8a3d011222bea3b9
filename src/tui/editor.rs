//! A text area with keys that people expect, addressed by byte offsets.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::{Modifier, Style};
use ratatui::widgets::Widget;
use ratatui_textarea::{CursorMove, DataCursor, TextArea, WrapMode};

use super::action::typed;

use crate::syntax::typography::with_plain_line_ends;

pub(super) struct Editor {
    area: TextArea<'static>,
}

impl Editor {
    /// With the cursor at the end.
    pub(super) fn new(text: &str) -> Self {
        let mut area =
            TextArea::new(with_plain_line_ends(text).split('\n').map(str::to_owned).collect());
        area.set_wrap_mode(WrapMode::WordOrGlyph);
        area.set_cursor_line_style(Style::default());
        area.set_cursor_style(Style::default());
        area.set_selection_style(Modifier::REVERSED.into());
        // Undo works on the whole document, not on one editor.
        area.set_max_histories(0);
        area.move_cursor(CursorMove::Bottom);
        area.move_cursor(CursorMove::End);
        Self { area }
    }

    /// For one line that scrolls sideways.
    pub(super) fn single_line(text: &str) -> Self {
        let mut editor = Self::new(text);
        editor.area.set_wrap_mode(WrapMode::None);
        editor
    }

    pub(super) fn text(&self) -> String {
        self.area.lines().join("\n")
    }

    pub(super) fn is_selecting(&self) -> bool {
        self.area.is_selecting()
    }

    pub(super) fn cursor(&self) -> usize {
        self.offset(self.area.cursor())
    }

    fn offset(&self, DataCursor(row, column): DataCursor) -> usize {
        let lines = self.area.lines();
        let above: usize = lines.iter().take(row).map(|line| line.len() + 1).sum();
        let line = lines.get(row).map_or("", String::as_str);
        if line.is_ascii() {
            return above + column.min(line.len());
        }
        above + line.char_indices().nth(column).map_or(line.len(), |(offset, _)| offset)
    }

    pub(super) fn set_cursor(&mut self, offset: usize) {
        let text = self.text();
        let before = &text[..text.floor_char_boundary(offset)];
        let column = before.rsplit('\n').next().unwrap_or("").chars().count();
        self.jump(DataCursor(before.matches('\n').count(), column));
    }

    fn jump(&mut self, DataCursor(row, column): DataCursor) {
        let narrow = |index| u16::try_from(index).unwrap_or(u16::MAX);
        self.area.cancel_selection();
        self.area.move_cursor(CursorMove::Jump(narrow(row), narrow(column)));
    }

    /// Moves the cursor to a cell of the area that it was last drawn in.
    pub(super) fn click(&mut self, cell: Position) {
        self.jump(self.place_of(cell));
    }

    fn place_of(&self, cell: Position) -> DataCursor {
        let (top, left) = self.area.scroll_offset();
        self.area.screen_to_data(
            usize::from(top) + usize::from(cell.y),
            usize::from(left) + usize::from(cell.x),
        )
    }

    pub(super) fn insert(&mut self, text: &str) {
        self.area.insert_str(text);
    }

    /// Replaces the `count` characters before the cursor.
    pub(super) fn replace_last(&mut self, count: usize, text: &str) {
        (0..count).for_each(|_| _ = self.area.delete_char());
        self.insert(text);
    }

    /// Whether the key edited the text or moved the cursor.
    pub(super) fn press(&mut self, key: KeyEvent) -> bool {
        if let Some(character) = typed(key) {
            self.area.insert_char(character);
            return true;
        }
        let by_word = key.modifiers.intersects(KeyModifiers::CONTROL | KeyModifiers::ALT);
        let motion = match (key.code, by_word) {
            (KeyCode::Backspace, false) | (KeyCode::Char('h'), true) => {
                return self.area.delete_char();
            }
            (KeyCode::Backspace | KeyCode::Char('w'), true) => return self.area.delete_word(),
            (KeyCode::Delete, _) => return self.area.delete_next_char(),
            (KeyCode::Char('u'), true) => return self.area.delete_line_by_head(),
            (KeyCode::Char('k'), true) => return self.area.delete_line_by_end(),
            (KeyCode::Left, false) => CursorMove::Back,
            (KeyCode::Right, false) => CursorMove::Forward,
            (KeyCode::Left, true) => CursorMove::WordBack,
            (KeyCode::Right, true) => CursorMove::WordForward,
            (KeyCode::Up, _) => CursorMove::Up,
            (KeyCode::Down, _) => CursorMove::Down,
            (KeyCode::Home, _) | (KeyCode::Char('a'), true) => CursorMove::Head,
            (KeyCode::End, _) => CursorMove::End,
            (KeyCode::PageUp, _) => CursorMove::Top,
            (KeyCode::PageDown, _) => CursorMove::Bottom,
            _ => return false,
        };
        let is_selecting = key.modifiers.contains(KeyModifiers::SHIFT);
        match (is_selecting, self.area.is_selecting()) {
            (true, false) => self.area.start_selection(),
            (false, true) => self.area.cancel_selection(),
            _ => {}
        }
        let before = self.area.cursor();
        self.area.move_cursor(motion);
        is_selecting || self.area.cursor() != before
    }

    /// The widget cannot style ranges, so each cell is styled after it is drawn, by its byte
    /// offset.
    pub(super) fn draw(
        &self,
        area: Rect,
        has_cursor: bool,
        style_at: impl Fn(usize) -> Style,
        buffer: &mut Buffer,
    ) {
        if area.is_empty() {
            return;
        }
        self.area.render(area, buffer);
        for row in area.rows() {
            let mut previous = None;
            for cell in row.positions() {
                let offset =
                    self.offset(self.place_of(Position::new(cell.x - area.x, cell.y - area.y)));
                let is_below_text = cell.x == area.x
                    && cell.y > area.y
                    && buffer[cell].symbol() == " "
                    && offset == self.offset(self.place_of(Position::new(0, cell.y - area.y - 1)));
                if is_below_text {
                    break;
                }
                // The blanks after a line all map to its end.
                if previous.replace(offset) != Some(offset) {
                    buffer[cell].set_style(style_at(offset));
                }
            }
        }
        if has_cursor {
            let (cursor, (top, left)) = (self.area.screen_cursor(), self.area.scroll_offset());
            let within = |at: usize, first: u16, size: u16| {
                u16::try_from(at).unwrap_or(u16::MAX).saturating_sub(first).min(size - 1)
            };
            let cell = Position::new(
                area.x + within(cursor.col, left, area.width),
                area.y + within(cursor.row, top, area.height),
            );
            buffer[cell].modifier.toggle(Modifier::REVERSED);
        }
    }
}
