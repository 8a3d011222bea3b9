//! State diagrams in terminal cells.
//!
//! The states stand in one row. An edge to the next state runs straight; any other has a lane of
//! its own, above the row if it goes on and below if it goes back, and a column of its own at each
//! end. So no two edges ever share a line, and each label sits in the line of its edge.

mod layout;
#[cfg(test)]
mod tests;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::{Color, Style};
use ratatui::symbols::border;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, Widget};
use unicode_width::UnicodeWidthStr;

use self::layout::{Arrow, Layout, Route, Side, Spacing};
use super::paint::Paint;
use super::theme::Ink;
use crate::automata::{Graph, State, Trace};

/// A shift of the view, in cells to the right and down.
pub(super) type Pan = (i32, i32);

pub(super) struct Diagram<'a> {
    pub graph: &'a Graph,
    pub lit: &'a Trace,
    pub selected: Option<State>,
    pub pan: Pan,
    pub paint: Paint<'a>,
}

/// What was drawn.
#[derive(Default)]
pub(super) struct Drawn {
    pub states: Vec<(Rect, State)>,
    /// The part of the pan that took effect.
    pub pan: Pan,
    pub is_clipped: bool,
    /// The automaton is so large that only the states around one were laid out.
    pub is_partial: bool,
}

impl Diagram<'_> {
    /// The state that the view centres on.
    fn centre(&self) -> State {
        self.selected.or(self.lit.nodes.first().copied()).unwrap_or(State::START)
    }

    fn layout(&self, width: u16) -> Layout {
        let roomy = Layout::of(self.graph, self.centre(), Spacing::Roomy);
        if roomy.width <= width {
            roomy
        } else {
            Layout::of(self.graph, self.centre(), Spacing::Tight)
        }
    }

    pub(super) fn height(&self, width: u16) -> u16 {
        self.layout(width).height
    }

    pub(super) fn draw(&self, area: Rect, buffer: &mut Buffer) -> Drawn {
        let layout = self.layout(area.width);
        let whole = self.paint_all(&layout);
        let centre = layout
            .boxes
            .iter()
            .find(|(_, state)| *state == self.centre())
            .map_or(Rect::ZERO, |(place, _)| *place);
        let axis = |size: u16, room: u16, centre: u16, pan: i32| {
            let slack = i32::from(size.saturating_sub(room));
            let rest = (i32::from(centre) - i32::from(room / 2)).clamp(0, slack);
            let origin = (rest + pan).clamp(0, slack);
            (u16::try_from(origin).unwrap_or(0), origin - rest)
        };
        let (left, pan_x) = axis(layout.width, area.width, centre.x + centre.width / 2, self.pan.0);
        let (top, pan_y) = axis(layout.height, area.height, centre.y + 1, self.pan.1);
        let window = Rect::new(left, top, area.width, area.height).intersection(whole.area);
        let on_screen =
            |cell: Position| Position::new(area.x + cell.x - left, area.y + cell.y - top);
        for cell in window.positions() {
            buffer[on_screen(cell)]
                .set_symbol(whole[cell].symbol())
                .set_style(without_resets(whole[cell].style()));
        }
        let visible = layout.boxes.iter().filter(|(place, _)| place.intersects(window)).map(
            |(place, state)| {
                let place = place.intersection(window);
                (Rect::from((on_screen(place.as_position()), place.as_size())), *state)
            },
        );
        Drawn {
            states: visible.collect(),
            pan: (pan_x, pan_y),
            is_clipped: window != whole.area,
            is_partial: layout.boxes.len() < self.graph.nodes.len(),
        }
    }

    /// As much as fits in `width`, to stand among text.
    pub(super) fn lines(&self, width: u16) -> Vec<Line<'static>> {
        let mut buffer = Buffer::empty(Rect::new(0, 0, width, self.height(width)));
        self.draw(buffer.area, &mut buffer);
        let line = |row: Rect| {
            // The cell after a wide character is only its shadow.
            let cells = row
                .positions()
                .filter(|at| at.x == 0 || buffer[(at.x - 1, at.y)].symbol().width() < 2);
            cells
                .map(|at| {
                    Span::styled(buffer[at].symbol().to_owned(), without_resets(buffer[at].style()))
                })
                .collect()
        };
        buffer.area.rows().map(line).collect()
    }

    fn paint_all(&self, layout: &Layout) -> Buffer {
        let mut buffer = Buffer::empty(Rect::new(0, 0, layout.width, layout.height));
        for (&(place, state), name) in layout.boxes.iter().zip(&layout.names) {
            let style = self.state_style(state);
            let frame = if self.is_accepting(state) { border::DOUBLE } else { border::ROUNDED };
            Block::bordered().border_set(frame).border_style(style).render(place, &mut buffer);
            let inside = Rect::new(place.x + 1, place.y + 1, place.width - 2, 1);
            // A live state is filled in, so that it shows without colour too.
            let fill = if self.lit.nodes.contains(&state) { style.reversed() } else { style };
            buffer.set_string(
                inside.x,
                inside.y,
                format!("{name:^width$}", width = inside.width.into()),
                fill,
            );
            if self.graph.nodes[state.index()].is_start {
                buffer.set_string(place.x - 2, inside.y, "─▶", style);
            }
        }
        // Where two edges cross, the upright one passes over.
        layout.arrows.iter().for_each(|arrow| self.paint_lane(arrow, &mut buffer));
        layout.arrows.iter().for_each(|arrow| self.paint_ends(arrow, layout.axis, &mut buffer));
        buffer
    }

    fn is_accepting(&self, state: State) -> bool {
        self.graph.nodes[state.index()].is_accepting
    }

    fn state_style(&self, state: State) -> Style {
        match (self.lit.nodes.contains(&state), self.selected == Some(state)) {
            (true, _) => self.paint.theme.style(Ink::Lit),
            (_, true) => self.paint.theme.style(Ink::Focus),
            _ => Style::default(),
        }
    }

    fn line_style(&self, arrow: &Arrow) -> Style {
        match (self.lit.edges.contains(&(arrow.from, arrow.to)), self.selected == Some(arrow.from))
        {
            (true, _) => self.paint.theme.style(Ink::Lit),
            (_, true) => self.paint.theme.style(Ink::Focus),
            _ => Style::default(),
        }
    }

    fn paint_lane(&self, arrow: &Arrow, buffer: &mut Buffer) {
        let (left, right) = (arrow.tail.min(arrow.head), arrow.tail.max(arrow.head));
        buffer.set_string(
            left + 1,
            arrow.row,
            "─".repeat((right - left - 1).into()),
            self.line_style(arrow),
        );
        let label = self.paint.code(&arrow.label);
        let width = u16::try_from(label.width()).unwrap_or(0);
        (0..width).for_each(|offset| buffer[(arrow.label_x + offset, arrow.row)].reset());
        buffer.set_line(arrow.label_x, arrow.row, &label, width);
    }

    fn paint_ends(&self, arrow: &Arrow, axis: u16, buffer: &mut Buffer) {
        let style = self.line_style(arrow);
        let port = |plain, double| if self.is_accepting(arrow.from) { double } else { plain };
        let (border, next_to_border, port, head, corners) = match arrow.route {
            Route::Straight => {
                buffer[(arrow.tail, axis)].set_symbol(port("├", "╟"));
                buffer[(arrow.head, axis)].set_symbol("▶").set_style(style);
                return;
            }
            Route::Lane(Side::Above) => (axis - 1, axis - 2, port("┴", "╧"), "▼", ["╭", "╮"]),
            Route::Lane(Side::Below) => (axis + 1, axis + 2, port("┬", "╤"), "▲", ["╰", "╯"]),
        };
        for (x, corner) in
            [arrow.tail.min(arrow.head), arrow.tail.max(arrow.head)].into_iter().zip(corners)
        {
            for y in arrow.row.min(next_to_border)..=arrow.row.max(next_to_border) {
                buffer[(x, y)].reset();
                buffer[(x, y)]
                    .set_symbol(if y == arrow.row { corner } else { "│" })
                    .set_style(style);
            }
        }
        buffer[(arrow.tail, border)].set_symbol(port);
        buffer[(arrow.head, next_to_border)].set_symbol(head);
    }
}

/// A blank cell's colours are "reset", which would wipe the theme's background.
fn without_resets(style: Style) -> Style {
    let chosen = |colour: Option<Color>| colour.filter(|colour| *colour != Color::Reset);
    Style {
        fg: chosen(style.fg),
        bg: chosen(style.bg),
        add_modifier: style.add_modifier,
        ..Style::default()
    }
}
