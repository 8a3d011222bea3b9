//! What rule queries have in place of Automata and Classes: pages of tableaux, and of covers.

use itertools::Itertools;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::table;
use crate::explain::sheets::Sheet;
use crate::tui::action::{Motion, TabAction};
use crate::tui::canvas::Canvas;
use crate::tui::layout::{Spot, below};
use crate::tui::text::{join, wrap};

#[derive(Default)]
pub(super) struct SheetsTab {
    sheets: Option<Vec<Sheet>>,
    page: usize,
    scroll: usize,
}

impl SheetsTab {
    pub(super) fn receive(&mut self, sheets: Vec<Sheet>) {
        self.sheets = Some(sheets);
    }

    fn count(&self) -> usize {
        self.sheets.as_ref().map_or(0, Vec::len)
    }

    /// The chosen page, or the last while there are fewer.
    fn shown(&self) -> usize {
        self.page.min(self.count().saturating_sub(1))
    }

    pub(super) fn act(&mut self, action: TabAction) {
        if let TabAction::Turn(way) = action {
            (self.page, self.scroll) = (way.cycle(self.shown(), self.count()), 0);
        }
    }

    pub(super) fn move_by(&mut self, motion: Motion, scrolls: usize) {
        self.scroll = motion.from(self.scroll, scrolls);
    }

    pub(super) fn click(&mut self, spot: Spot) {
        if let Spot::Column(page) = spot {
            (self.page, self.scroll) = (page, 0);
        }
    }
}

/// `absence` says why there is no page, if there is none.
pub(super) fn draw(canvas: &mut Canvas<'_>, tab: &SheetsTab, absence: &str, area: Rect) {
    let (paint, Some(sheets)) = (canvas.paint, &tab.sheets) else { return };
    let Some(sheet) = sheets.get(tab.shown()) else { return canvas.placeholder(area, absence) };
    let mut area = area;
    if sheets.len() > 1 {
        canvas.choices(
            area,
            sheets.iter().map(|own| paint.prose(&own.label)).collect(),
            tab.shown(),
        );
        area = below(area, 2);
    }
    let width = usize::from(area.width);
    let text = sheet.text.lines().flat_map(|line| wrap(paint.prose(line), width, 2));
    let tables = sheet.tables.iter().flat_map(|own| {
        let rows = table::lines(paint, own, width.saturating_sub(2));
        [Line::default()].into_iter().chain(rows.into_iter().map(|row| join([" ".into(), row])))
    });
    canvas.layout.sheet_scrolls =
        canvas.scrolled(area, text.chain(tables).collect_vec(), tab.scroll);
}
