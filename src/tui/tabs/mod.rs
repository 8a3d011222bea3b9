//! The tabs. Each file holds one tab's state, what its keys do, and how it is drawn.

mod automata;
mod classes;
mod items;
mod rewrite;
mod run;
mod sheets;
mod steps;
pub(super) mod summary;
mod table;
mod views;
mod why;
mod word;

use ratatui::layout::{Margin, Rect};
use ratatui::text::Line;

use super::action::{Action, Motion, TabAction};
use super::app::App;
use super::jobs::{Detail, Subject, Topic};
use super::theme::Ink;
use crate::files::{Pane, Tab};
use crate::tui::canvas::Canvas;
use crate::tui::layout::{Spot, Target};

const ALL: [Tab; 6] = [Tab::Views, Tab::Automata, Tab::Classes, Tab::Steps, Tab::Why, Tab::Rewrite];

#[derive(Default)]
pub(super) struct Tabs {
    views: views::ViewsTab,
    automata: automata::AutomataTab,
    pub classes: classes::ClassesTab,
    tableaux: sheets::SheetsTab,
    cover: sheets::SheetsTab,
    pub steps: steps::StepsTab,
    pub why: why::WhyTab,
    pub rewrite: rewrite::RewriteTab,
}

impl Tabs {
    pub(super) fn receive(&mut self, detail: Detail) {
        match detail {
            Detail::Views(details) => self.views.details = Some(details),
            Detail::Automaton(graph) => self.automata.receive(graph),
            Detail::Classes(classes) => self.classes.receive(classes),
            Detail::Tableaux(sheets) => self.tableaux.receive(sheets),
            Detail::Cover(sheets) => self.cover.receive(sheets),
            Detail::Steps(steps) => self.steps.receive(steps),
            Detail::Why(answers) => self.why.answers = answers,
        }
    }
}

impl App {
    /// Whether the tabs are about rules. They follow what is on show, and not half-typed text.
    pub(super) fn is_relational(&self) -> bool {
        self.results.subject.as_ref().map_or(&*self.problem, Subject::problem).is_relational()
    }

    /// What the open tab needs worked out.
    pub(super) fn topic(&self, subject: &Subject) -> Option<Topic> {
        match self.tab {
            Tab::Views => Some(Topic::Views),
            Tab::Automata => Some(Topic::Automaton(self.tabs.automata.which(subject))),
            Tab::Classes => Some(self.tabs.classes.topic()),
            Tab::Tableaux => Some(Topic::Tableaux),
            Tab::Cover => Some(Topic::Cover),
            Tab::Steps => (!self.is_answer_hidden()).then_some(Topic::Steps(self.method)),
            Tab::Why => Some(self.tabs.why.topic()),
            Tab::Rewrite => None,
        }
    }

    pub(super) fn tab_action(&mut self, action: TabAction) {
        match (self.tab, self.results.subject.clone()) {
            (Tab::Steps | Tab::Why | Tab::Rewrite, _) if self.is_answer_hidden() => {}
            (Tab::Why, _) => why::act(self, action),
            (Tab::Rewrite, _) => rewrite::act(self, action),
            (_, None) => self.warn(summary::without_subject(self)),
            (Tab::Views, Some(subject)) => views::act(self, &subject, action),
            (Tab::Automata, Some(subject)) => automata::act(self, &subject, action),
            (Tab::Classes, _) => classes::act(self, action),
            (Tab::Tableaux, _) => self.tabs.tableaux.act(action),
            (Tab::Cover, _) => self.tabs.cover.act(action),
            (Tab::Steps, _) => self.tabs.steps.act(action),
        }
    }

    pub(super) fn move_in_tab(&mut self, motion: Motion) {
        match self.tab {
            Tab::Views => views::select(self, |index, count| motion.from(index, count)),
            Tab::Automata => self.tabs.automata.move_by(motion),
            Tab::Classes => self.tabs.classes.move_by(motion),
            Tab::Tableaux => self.tabs.tableaux.move_by(motion, self.layout.sheet_scrolls),
            Tab::Cover => self.tabs.cover.move_by(motion, self.layout.sheet_scrolls),
            Tab::Steps => self.tabs.steps.move_by(motion),
            Tab::Why => why::move_by(self, motion),
            Tab::Rewrite => self.tabs.rewrite.steps.move_by(motion),
        }
    }

    pub(super) fn click_in_tab(&mut self, spot: Spot) {
        match (self.tab, spot, &self.results.subject) {
            (Tab::Views, Spot::Row(item), _) => views::select(self, |_, _| item),
            (Tab::Automata, _, Some(subject)) => self.tabs.automata.click(spot, subject),
            (Tab::Classes, ..) => classes::click(self, spot),
            (Tab::Tableaux, ..) => self.tabs.tableaux.click(spot),
            (Tab::Cover, ..) => self.tabs.cover.click(spot),
            (Tab::Steps, Spot::Row(step), _) => self.tabs.steps.go_to(step),
            (Tab::Rewrite, Spot::Row(step), _) => self.tabs.rewrite.steps.go_to(step),
            (Tab::Why, Spot::Row(item), _) => why::select(self, item),
            _ => {}
        }
    }

    /// Has the open tab follow the word that is being typed, or says why it cannot.
    pub(super) fn follow_word(&mut self, text: &str) -> Result<(), String> {
        let Some(subject) = &self.results.subject else { return Ok(()) };
        let word = word::read(text, subject.problem())?;
        match self.tab {
            Tab::Classes => self.tabs.classes.find(word),
            Tab::Why => self.ask_why_not(word),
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
    match (app.tab, &app.results.subject, app.results.failure) {
        (Tab::Steps | Tab::Why | Tab::Rewrite, ..) if app.is_answer_hidden() => {
            return canvas
                .placeholder(room, "This would give the answer away. Press v to reveal it.");
        }
        (Tab::Views, None, _) if app.statement().is_blank() => {
            let ways = summary::ways_to_start(app, canvas.paint, room.width.into());
            canvas.lines(room, ways);
            return;
        }
        (Tab::Why, ..) => return why::draw(canvas, room),
        (Tab::Rewrite, ..) => return rewrite::draw(canvas, room),
        (_, None, _) => return canvas.placeholder(room, summary::without_subject(app)),
        (Tab::Views, Some(subject), _) => views::draw(canvas, subject, room),
        (Tab::Automata, Some(subject), _) => automata::draw(canvas, subject, room),
        (.., Some(stopped)) => {
            canvas.placeholder(room, &format!("This is too large to show: {stopped}."))
        }
        (Tab::Classes, ..) => classes::draw(canvas, room),
        (Tab::Tableaux, ..) => sheets::draw(canvas, &app.tabs.tableaux, "", room),
        (Tab::Cover, Some(subject), _) => {
            sheets::draw(canvas, &app.tabs.cover, summary::without_cover(app, subject), room)
        }
        (Tab::Steps, ..) => steps::draw(canvas, room),
    }
    if app.is_stale() || (app.is_inspecting() && app.tab != Tab::Views) {
        canvas.dim(inner);
    }
}

fn draw_names(canvas: &mut Canvas<'_>, mut edge: Rect) {
    let (app, paint) = (canvas.app, canvas.paint);
    let all = ALL.map(|tab| tab.fitted(app.is_relational()));
    let name = |tab: Tab, most: usize| {
        if tab == app.tab {
            format!(" {tab:?}")
        } else {
            format!(" {tab:?}").chars().take(most).collect()
        }
    };
    let fits = |most: &usize| {
        all.iter().map(|tab| 3 + name(*tab, *most).len()).sum::<usize>() <= edge.width.into()
    };
    // The other tabs' names are cut to four letters, and then to none, as the room shrinks.
    let most = [usize::MAX, 5].into_iter().find(fits).unwrap_or(0);
    let is_roomy = edge.width >= 74;
    for (index, tab) in all.into_iter().enumerate() {
        let name = name(tab, most);
        let taken = canvas.label(
            edge,
            Line::from(vec![paint.ink(Ink::Key, (index + 1).to_string()), name.into()]),
        );
        canvas.clickable(taken, Target::Action(Action::Show(tab)));
        if tab == app.tab {
            canvas.highlight(taken);
        }
        let step = (taken.width + u16::from(is_roomy)).min(edge.width);
        edge = Rect { x: edge.x + step, width: edge.width - step, ..edge };
    }
}
