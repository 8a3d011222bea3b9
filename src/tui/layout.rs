//! Dividing the screen, and remembering where things went.

use ratatui::layout::{Constraint, Position, Rect};

use super::action::Action;
use super::diagram::Pan;
use crate::files::Pane;
use crate::syntax::StatementId;

/// Where a frame put things, for the mouse and for clamping scrolls.
#[derive(Default)]
pub(super) struct Layout {
    pub panes: Vec<(Rect, Pane)>,
    pub targets: Vec<(Rect, Target)>,
    /// How many scroll positions each text has.
    pub views_scrolls: usize,
    pub notes_scrolls: usize,
    pub sheet_scrolls: usize,
    pub help_scrolls: usize,
    /// The part of the diagram's pan that took effect.
    pub pan: Pan,
    /// The Why tab's first repair, if it is on screen without scrolling.
    pub first_repair: Option<usize>,
}

/// What a click can land on.
#[derive(Clone, Copy, Debug)]
pub(super) enum Target {
    Statement(StatementId),
    /// An editor's text.
    Text,
    Action(Action),
    InTab(Spot),
    Picked(usize),
    Overlay,
}

/// Something to click in the open tab.
#[derive(Clone, Copy, Debug)]
pub(super) enum Spot {
    /// An item, a state, a class or a step.
    Row(usize),
    /// An automaton, or a symbol's column.
    Column(usize),
    Cell(usize, usize),
}

impl Layout {
    pub(super) fn pane_at(&self, cell: Position) -> Option<Pane> {
        self.panes.iter().find(|(area, _)| area.contains(cell)).map(|(_, pane)| *pane)
    }

    /// The topmost target at the cell, and its corner.
    pub(super) fn target_at(&self, cell: Position) -> Option<(Position, Target)> {
        self.targets
            .iter()
            .rfind(|(area, _)| area.contains(cell))
            .map(|(area, target)| (area.as_position(), *target))
    }
}

pub(super) fn rows<const N: usize>(area: Rect, heights: [Constraint; N]) -> [Rect; N] {
    ratatui::layout::Layout::vertical(heights).areas(area)
}

pub(super) fn columns<const N: usize>(area: Rect, widths: [Constraint; N]) -> [Rect; N] {
    ratatui::layout::Layout::horizontal(widths).areas(area)
}

/// A count of cells, which is cut off at the largest screen there can be.
pub(super) fn cells(count: usize) -> u16 {
    u16::try_from(count).unwrap_or(u16::MAX)
}

/// What is left of `area` below its first `count` rows.
pub(super) fn below(area: Rect, count: u16) -> Rect {
    let count = count.min(area.height);
    Rect { y: area.y + count, height: area.height - count, ..area }
}
