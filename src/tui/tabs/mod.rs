//! The tabs. Each file holds one tab's state, what its keys do, and how it is drawn.

mod automata;
mod classes;
mod items;
mod steps;
pub(super) mod summary;
mod views;
mod word;

use ratatui::layout::{Margin, Rect};
use ratatui::text::Line;

use super::action::{Action, Motion, TabAction};
use super::app::App;
use super::draw::{Canvas, Target};
use super::jobs::{Detail, Subject, Topic};
use super::theme::Ink;
use crate::files::{Pane, Tab};

const ALL: [Tab; 4] = [Tab::Views, Tab::Automata, Tab::Classes, Tab::Steps];

#[derive(Default)]
pub(super) struct Tabs {
    views: views::ViewsTab,
    automata: automata::AutomataTab,
    pub classes: classes::ClassesTab,
    pub steps: steps::StepsTab,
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

impl Tabs {
    pub(super) fn receive(&mut self, detail: Detail) {
        match detail {
            Detail::Views(details) => self.views.details = Some(details),
            Detail::Automaton(graph) => self.automata.receive(graph),
            Detail::Classes(classes) => self.classes.receive(classes),
            Detail::Steps(steps) => self.steps.receive(steps),
        }
    }
}

impl App {
    /// What the open tab needs worked out.
    pub(super) fn topic(&self, subject: &Subject) -> Option<Topic> {
        match self.tab {
            Tab::Views => Some(Topic::Views),
            Tab::Automata => Some(Topic::Automaton(self.tabs.automata.which(subject))),
            Tab::Classes => Some(self.tabs.classes.topic()),
            Tab::Steps => (!self.is_answer_hidden()).then_some(Topic::Steps(self.method)),
        }
    }

    pub(super) fn tab_action(&mut self, action: TabAction) {
        let Some(subject) = self.results.subject.clone() else {
            return self.warn(summary::without_subject(self));
        };
        match self.tab {
            Tab::Views => views::act(self, &subject, action),
            Tab::Automata => automata::act(self, &subject, action),
            Tab::Classes => classes::act(self, action),
            Tab::Steps => self.tabs.steps.act(action),
        }
    }

    pub(super) fn move_in_tab(&mut self, motion: Motion) {
        match self.tab {
            Tab::Views => {
                self.tabs.views.selected =
                    motion.from(self.tabs.views.selected, views::item_count(self))
            }
            Tab::Automata => self.tabs.automata.move_by(motion),
            Tab::Classes => self.tabs.classes.move_by(motion),
            Tab::Steps => self.tabs.steps.move_by(motion),
        }
    }

    pub(super) fn click_in_tab(&mut self, spot: Spot) {
        let Some(subject) = &self.results.subject else { return };
        match (self.tab, spot) {
            (Tab::Views, Spot::Row(item)) => self.tabs.views.selected = item,
            (Tab::Automata, _) => self.tabs.automata.click(spot, subject),
            (Tab::Classes, _) => classes::click(self, spot),
            (Tab::Steps, Spot::Row(step)) => self.tabs.steps.go_to(step),
            _ => {}
        }
    }

    /// Has the open tab follow the word that is being typed, or says why it cannot.
    pub(super) fn follow_word(&mut self, text: &str) -> Result<(), String> {
        let Some(subject) = &self.results.subject else { return Ok(()) };
        let word = word::read(text, subject.problem())?;
        match self.tab {
            Tab::Classes => self.tabs.classes.find(word),
            _ => {
                self.tabs.automata.run(word);
                Ok(())
            }
        }
    }
}

pub(super) fn draw(canvas: &mut Canvas<'_>, area: Rect) {
    let app = canvas.app;
    let inner = canvas.pane(Pane::Tab, area, "");
    draw_names(canvas, Rect { height: area.height.min(1), ..area }.inner(Margin::new(1, 0)));
    let room = inner.inner(Margin::new(1, 0));
    let Some(subject) = &app.results.subject else {
        return canvas.placeholder(room, summary::without_subject(app));
    };
    match (app.tab, app.results.failure) {
        (Tab::Views, _) => views::draw(canvas, subject, room),
        (Tab::Automata, _) => automata::draw(canvas, subject, room),
        (Tab::Steps, _) if app.is_answer_hidden() => {
            canvas.placeholder(room, "The steps would give the answer away. Press v to reveal it.")
        }
        (_, Some(stopped)) => {
            canvas.placeholder(room, &format!("This is too large to show: {stopped}."))
        }
        (Tab::Classes, _) => classes::draw(canvas, room),
        (Tab::Steps, _) => steps::draw(canvas, room),
    }
    if app.is_stale() || (app.is_inspecting() && app.tab != Tab::Views) {
        canvas.dim(inner);
    }
}

fn draw_names(canvas: &mut Canvas<'_>, mut edge: Rect) {
    let (app, paint) = (canvas.app, canvas.paint);
    let is_narrow = edge.width < 12 * ALL.len() as u16;
    for (index, tab) in ALL.into_iter().enumerate() {
        let name = if is_narrow && tab != app.tab { String::new() } else { format!(" {tab:?}") };
        let taken = canvas.label(
            edge,
            Line::from(vec![paint.ink(Ink::Key, (index + 1).to_string()), name.into()]),
        );
        canvas.clickable(taken, Target::Action(Action::Show(tab)));
        if tab == app.tab {
            canvas.highlight(taken);
        }
        let step = (taken.width + 1).min(edge.width);
        edge = Rect { x: edge.x + step, width: edge.width - step, ..edge };
    }
}
