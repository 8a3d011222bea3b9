//! A list whose items take several lines, of which only those near the selection are painted.

use std::collections::VecDeque;

use ratatui::layout::Rect;
use ratatui::text::Line;

use crate::files::Pane;
use crate::tui::canvas::Canvas;
use crate::tui::layout::{Spot, Target};
use crate::tui::text::join;
use crate::tui::theme::Ink;

/// An item's lines. Those of `heading` stand above it, and are not part of the selection.
#[derive(Default)]
pub(super) struct Painted {
    pub heading: Vec<Line<'static>>,
    pub body: Vec<Line<'static>>,
}

/// `paint` gets an item's index and the width for its body.
pub(super) fn draw(
    canvas: &mut Canvas<'_>,
    area: Rect,
    count: usize,
    selected: usize,
    paint: impl Fn(usize, usize) -> Painted,
) {
    let Some(last) = count.checked_sub(1) else { return };
    let (selected, height) = (selected.min(last), usize::from(area.height));
    let ink = if canvas.app.focus == Pane::Tab { Ink::Focus } else { Ink::Faint };
    let lines_of = |index: usize| {
        let Painted { heading, body } = paint(index, usize::from(area.width).saturating_sub(2));
        let pointer = |row: usize| {
            canvas.paint.ink(ink, if index == selected && row == 0 { "▸ " } else { "  " })
        };
        let body = body
            .into_iter()
            .enumerate()
            .map(|(row, line)| (Some(index), join([pointer(row).into(), line])));
        heading.into_iter().map(|line| (None, line)).chain(body).collect::<Vec<_>>()
    };
    // The list stays at its top for as long as the selection is in view there.
    let mut lines = VecDeque::from(lines_of(selected));
    let (mut first, mut next) = (selected, selected + 1);
    let wanted_below = height / 4;
    while next < count && lines.len() < wanted_below {
        lines.extend(lines_of(next));
        next += 1;
    }
    while first > 0 {
        let above = lines_of(first - 1);
        if lines.len() + above.len() > height {
            break;
        }
        above.into_iter().rev().for_each(|line| lines.push_front(line));
        first -= 1;
    }
    while next < count && lines.len() <= height {
        lines.extend(lines_of(next));
        next += 1;
    }
    let has_more_below = lines.len() > height;
    for (row, (index, line)) in area.rows().zip(lines) {
        canvas.line(row, line);
        index.into_iter().for_each(|index| canvas.clickable(row, Target::InTab(Spot::Row(index))));
    }
    canvas.more(area, first > 0, has_more_below);
}
