//! What every pane draws with.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::style::{Modifier, Style};
use ratatui::text::Line;
use ratatui::widgets::{Block, BorderType, Widget};

use super::layout::{Layout, Spot, Target, below, cells};
use crate::files::Pane;
use crate::tui::app::App;
use crate::tui::paint::Paint;
use crate::tui::text::{fit, join, wrap};
use crate::tui::theme::Ink;

pub(super) struct Canvas<'a> {
    pub app: &'a App,
    pub paint: Paint<'a>,
    pub buffer: &'a mut Buffer,
    pub layout: Layout,
}

impl<'a> Canvas<'a> {
    pub(super) fn new(app: &'a App, buffer: &'a mut Buffer) -> Self {
        Self {
            app,
            paint: Paint { theme: app.themes.current(), problem: &app.problem },
            buffer,
            layout: Layout::default(),
        }
    }

    /// Whatever a file holds, no control character reaches the terminal.
    pub(super) fn finish(self) -> Layout {
        for cell in
            self.buffer.content.iter_mut().filter(|cell| cell.symbol().contains(char::is_control))
        {
            cell.set_char(char::REPLACEMENT_CHARACTER);
        }
        self.layout
    }

    pub(super) fn style(&self, ink: Ink) -> Style {
        self.paint.theme.style(ink)
    }

    /// Draws a pane's frame, and returns the room inside it. The focused one's frame is heavier.
    pub(super) fn pane(&mut self, pane: Pane, area: Rect, title: &str) -> Rect {
        self.layout.panes.push((area, pane));
        self.frame(area, title, self.app.focus == pane && self.app.overlay.is_none())
    }

    pub(super) fn frame(&mut self, area: Rect, title: &str, has_focus: bool) -> Rect {
        let (ink, kind) = if has_focus {
            (Ink::Focus, BorderType::Thick)
        } else {
            (Ink::Border, BorderType::Rounded)
        };
        Block::bordered().border_type(kind).border_style(self.style(ink)).render(area, self.buffer);
        let title =
            Line::from(self.paint.ink(if has_focus { Ink::Focus } else { Ink::Heading }, title));
        self.label(Rect { height: area.height.min(1), ..area }.inner(Margin::new(1, 0)), title);
        area.inner(Margin::new(1, 1))
    }

    /// Writes on a frame, at the left end of `edge`, and returns the cells that it took.
    pub(super) fn label(&mut self, edge: Rect, text: Line<'static>) -> Rect {
        if text.width() == 0 {
            return Rect { width: 0, ..edge };
        }
        let text = join([" ".into(), text, " ".into()]);
        let taken = Rect { width: cells(text.width()).min(edge.width), ..edge };
        self.clear(taken);
        self.line(taken, text);
        taken
    }

    /// Writes at the right end of a pane's bottom edge. `inner` is the room inside its frame.
    pub(super) fn footnote(&mut self, inner: Rect, text: &str) {
        let text = Line::from(self.paint.ink(Ink::Faint, text));
        let width = cells(text.width() + 2).min(inner.width);
        if !inner.is_empty() {
            self.label(Rect::new(inner.right() - width, inner.bottom(), width, 1), text);
        }
    }

    pub(super) fn clear(&mut self, area: Rect) {
        let style = self.style(Ink::Text);
        for cell in area.intersection(self.buffer.area).positions() {
            self.buffer[cell].reset();
            self.buffer[cell].set_style(style);
        }
    }

    /// Writes the line in the first row of `area`, cut to fit.
    pub(super) fn line(&mut self, area: Rect, line: Line<'static>) {
        let area = area.intersection(self.buffer.area);
        if !area.is_empty() {
            let line =
                if line.width() > area.width.into() { fit(line, area.width.into()) } else { line };
            self.buffer.set_line(area.x, area.y, &line, area.width);
        }
    }

    /// Writes the lines from the top, and returns the rows that are left.
    pub(super) fn lines(
        &mut self,
        area: Rect,
        lines: impl IntoIterator<Item = Line<'static>>,
    ) -> Rect {
        let used = area.rows().zip(lines).map(|(row, line)| self.line(row, line)).count();
        below(area, cells(used))
    }

    /// Writes wrapped sentences from the top, and returns the rows that are left.
    pub(super) fn paragraph(&mut self, area: Rect, line: Line<'static>) -> Rect {
        self.lines(area, wrap(line, area.width.into(), 0))
    }

    /// Writes a row of names to choose from, starting late enough for the chosen one to show.
    pub(super) fn choices(&mut self, area: Rect, names: Vec<Line<'static>>, chosen: usize) {
        let names: Vec<_> =
            names.into_iter().map(|name| join([" ".into(), name, " ".into()])).collect();
        let fits = |first: &usize| {
            names[*first..=chosen].iter().map(Line::width).sum::<usize>() <= area.width.into()
        };
        let (mut x, first) = (area.x, (0..chosen).find(fits).unwrap_or(chosen));
        for (column, name) in names.into_iter().enumerate().skip(first) {
            let place =
                Rect { x, width: cells(name.width()), height: 1, ..area }.intersection(area);
            x = place.right().max(x);
            self.line(place, name);
            self.clickable(place, Target::InTab(Spot::Column(column)));
            if column == chosen {
                self.highlight(place);
            }
        }
    }

    /// A remark in place of content.
    pub(super) fn placeholder(&mut self, area: Rect, text: &str) {
        self.paragraph(area, self.paint.prose(text).style(self.style(Ink::Faint)));
    }

    /// Writes the lines from `scroll` on, and returns how many scroll positions there are.
    pub(super) fn scrolled(
        &mut self,
        room: Rect,
        lines: Vec<Line<'static>>,
        scroll: usize,
    ) -> usize {
        let last = lines.len().saturating_sub(room.height.into());
        let scroll = scroll.min(last);
        self.lines(room, lines.into_iter().skip(scroll));
        self.more(room, scroll > 0, scroll < last);
        last + 1
    }

    /// Notes on the frame that there is more to scroll to.
    pub(super) fn more(&mut self, inner: Rect, above: bool, below: bool) {
        if above || below {
            self.footnote(
                inner,
                &format!("{}{} more", if above { "↑" } else { "" }, if below { "↓" } else { "" }),
            );
        }
    }

    /// Marks the selection. It takes the text's colours, or reverse video would make it patchy.
    pub(super) fn highlight(&mut self, area: Rect) {
        let style = self.style(Ink::Selection);
        if style.add_modifier.contains(Modifier::REVERSED) {
            let plain = self.style(Ink::Text).fg.unwrap_or_default();
            self.buffer.set_style(area, Style::new().fg(plain).remove_modifier(Modifier::DIM));
        }
        self.buffer.set_style(area, style);
    }

    /// Marks a result as old.
    pub(super) fn dim(&mut self, area: Rect) {
        self.buffer.set_style(
            area,
            Style::new().add_modifier(Modifier::DIM).remove_modifier(Modifier::BOLD),
        );
    }

    pub(super) fn clickable(&mut self, area: Rect, target: Target) {
        self.layout.targets.push((area, target));
    }
}
