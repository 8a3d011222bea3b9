//! The Classes tab: the target's congruence classes, and views tried with a class more or less.

mod draw;

use std::collections::BTreeMap;
use std::sync::Arc;

pub(super) use draw::draw;

use crate::congruence::{Class, MovesTable};
use crate::files::Tab;
use crate::syntax::{Path, Word};
use crate::tui::action::{Motion, TabAction};
use crate::tui::app::{App, Purpose};
use crate::tui::jobs::{Basis, Classes, Job, Membership, Toggle, Topic};
use crate::tui::layout::Spot;

/// Classes are written as paths in blocks of this many, around the selected one.
const BLOCK: usize = 24;

#[derive(Default)]
pub(in crate::tui) struct ClassesTab {
    /// `None` leaves the choice to the target.
    basis: Option<Basis>,
    classes: Option<Classes>,
    selected: Class,
    /// The selected symbol, or in the multiplication table, the right factor.
    column: usize,
    shows_products: bool,
    toggles: Vec<Toggle>,
    /// The last word that was looked up, while its class is selected.
    found: Option<(Word, Class)>,
    paths: BTreeMap<Class, Path>,
    spelled_block: Option<usize>,
    pub is_spelling: bool,
}

impl ClassesTab {
    pub(super) fn topic(&self) -> Topic {
        Topic::Classes(self.basis, self.toggles.clone())
    }

    pub(in crate::tui) fn drop_trial(&mut self) {
        self.toggles.clear();
    }

    pub(super) fn receive(&mut self, classes: Classes) {
        if let Some(old) =
            self.classes.as_ref().filter(|old| !Arc::ptr_eq(&old.table, &classes.table))
        {
            // The selection follows its word into the new table.
            let word = old.table.classes.word(self.selected);
            self.selected =
                classes.table.classes.after(Class::EMPTY_WORD, &word).unwrap_or_default();
            (self.paths, self.spelled_block, self.found) = Default::default();
        }
        self.classes = Some(classes);
        self.column = self.column.min(self.column_count().saturating_sub(1));
    }

    /// The job that writes the classes near the selected one as paths, unless it has been started.
    pub(in crate::tui) fn spelling(&mut self, open: Tab) -> Option<Job> {
        let table = &self.classes.as_ref().filter(|_| open == Tab::Classes)?.table;
        let (selected, block) = (self.selected.index(), self.selected.index() / BLOCK);
        (self.spelled_block.replace(block) != Some(block)).then_some(())?;
        let near = block.saturating_sub(1) * BLOCK..table.classes.count().min((block + 2) * BLOCK);
        self.paths.retain(|class, _| near.contains(&class.index()));
        let mut wanted: Vec<_> =
            near.map(Class::new).filter(|class| !self.paths.contains_key(class)).collect();
        wanted.sort_by_key(|class| class.index().abs_diff(selected));
        self.is_spelling = true;
        Some(Job::Spell(Arc::clone(table), wanted))
    }

    pub(in crate::tui) fn receive_paths(
        &mut self,
        table: &Arc<MovesTable>,
        paths: Vec<(Class, Path)>,
    ) {
        self.is_spelling = false;
        if self.classes.as_ref().is_some_and(|classes| Arc::ptr_eq(&classes.table, table)) {
            self.paths.extend(paths);
        }
    }

    fn count(&self) -> usize {
        self.classes.as_ref().map_or(0, |classes| classes.table.classes.count())
    }

    fn column_count(&self) -> usize {
        if self.shows_products {
            self.count()
        } else {
            self.classes.as_ref().map_or(0, |classes| classes.symbols.len())
        }
    }

    pub(super) fn move_by(&mut self, motion: Motion) {
        self.selected = Class::new(motion.from(self.selected.index(), self.count()));
    }

    pub(super) fn find(&mut self, word: Word) -> Result<(), String> {
        let Some(classes) = &self.classes else { return Ok(()) };
        let table = &classes.table.classes;
        if let Some(symbol) = word.iter().find(|symbol| table.columns().letter(symbol).is_none()) {
            return Err(format!("`{symbol}` is not a target symbol"));
        }
        self.selected = table
            .after(Class::EMPTY_WORD, &word)
            .ok_or("its class is not among those found so far")?;
        self.found = Some((word, self.selected));
        Ok(())
    }

    fn toggle(&mut self) -> Result<(), &'static str> {
        let classes = self
            .classes
            .as_ref()
            .filter(|_| !self.shows_products)
            .ok_or("Classes are toggled in the list of classes.")?;
        let symbol =
            classes.symbols.get(self.column).ok_or("This mapping has no source symbol.")?.clone();
        if classes.table.classes.stopped().is_some() {
            return Err("A class can be toggled only in a table that holds them all.");
        }
        // A second toggle takes the first back, so that a view that held part of a class does
        // again.
        match self
            .toggles
            .iter()
            .position(|toggle| toggle.symbol == symbol && toggle.class == self.selected)
        {
            Some(earlier) => _ = self.toggles.remove(earlier),
            None => {
                let is_added = classes.membership(self.column, self.selected) != Membership::All;
                self.toggles.push(Toggle { symbol, class: self.selected, is_added });
            }
        }
        Ok(())
    }
}

pub(super) fn act(app: &mut App, action: TabAction) {
    let is_current = !app.is_inspecting() && !app.is_stale();
    let tab = &mut app.tabs.classes;
    match action {
        TabAction::Turn(way) => tab.column = way.motion().from(tab.column, tab.column_count()),
        TabAction::Table => (tab.shows_products, tab.column) = (!tab.shows_products, 0),
        TabAction::Basis => {
            let shown = tab.basis.or(tab.classes.as_ref().map(|classes| classes.basis));
            tab.basis =
                Some(if shown == Some(Basis::Nfa) { Basis::MinimalDfa } else { Basis::Nfa });
            tab.drop_trial();
        }
        TabAction::Reset => tab.drop_trial(),
        TabAction::Word => app.prompt(Purpose::Word, ""),
        // The table on screen may be the last target's, whose classes have other numbers.
        TabAction::Toggle | TabAction::Pin if !is_current && tab.toggles.is_empty() => {}
        TabAction::Toggle => _ = tab.toggle().map_err(|why| app.warn(why)),
        TabAction::Pin => match tab.classes.as_ref().and_then(|classes| classes.trial.clone()) {
            Some((views, _)) => app.pin(&views),
            None => app.warn("Toggle a class first, with space; then its view can be pinned."),
        },
        _ => {}
    }
}

pub(super) fn click(app: &mut App, spot: Spot) {
    let tab = &mut app.tabs.classes;
    match spot {
        Spot::Row(row) | Spot::Cell(row, _) if row >= tab.count() => {}
        Spot::Row(row) => tab.selected = Class::new(row),
        Spot::Cell(row, column) if (tab.selected.index(), tab.column) == (row, column) => {
            act(app, TabAction::Toggle)
        }
        Spot::Cell(row, column) => (tab.selected, tab.column) = (Class::new(row), column),
        Spot::Column(_) => {}
    }
}
