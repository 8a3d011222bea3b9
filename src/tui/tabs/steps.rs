//! The Steps tab: the solver's run, forward and back.

use std::cmp::Ordering;
use std::ops::Range;

use ratatui::layout::{Constraint, Rect};

use super::table;
use crate::explain::steps::{Phase, Picture, Step};
use crate::synthesis::Method;
use crate::tui::action::{Motion, TabAction, Way};
use crate::tui::canvas::Canvas;
use crate::tui::diagram::Diagram;
use crate::tui::layout::{Spot, Target, below, columns};
use crate::tui::text::first_shown;
use crate::tui::theme::Ink;

#[derive(Default)]
pub(in crate::tui) struct StepsTab {
    steps: Vec<Step>,
    index: usize,
    pub is_playing: bool,
}

impl StepsTab {
    pub(in crate::tui) fn index(&self) -> usize {
        self.index
    }

    /// The step to go to when the next steps arrive.
    pub(in crate::tui) fn resume_at(&mut self, index: usize) {
        (self.steps, self.index) = (Vec::new(), index);
    }

    /// The runs of steps that share a phase.
    fn phases(&self) -> Vec<(Phase, Range<usize>)> {
        let runs =
            self.steps.chunk_by(|one, other| one.phase == other.phase).scan(0, |start, run| {
                *start += run.len();
                Some((run[0].phase, *start - run.len()..*start))
            });
        runs.collect()
    }

    /// Keeps the reader's place: the same step if the new run has it, else as far into the same
    /// phase.
    pub(super) fn receive(&mut self, steps: Vec<Step>) {
        let phases = self.phases();
        let place =
            phases.iter().position(|(_, range)| range.contains(&self.index)).map(|position| {
                let (phase, range) = phases[position].clone();
                let earlier =
                    phases[..position].iter().filter(|(other, _)| *other == phase).count();
                (phase, earlier, self.index - range.start, self.steps[self.index].text.clone())
            });
        self.steps = steps;
        if let Some((phase, earlier, offset, text)) = place {
            let alike = self
                .phases()
                .into_iter()
                .filter(|(other, _)| *other == phase)
                .take(earlier + 1)
                .last();
            self.index = alike.map_or(self.index, |(_, range)| {
                let same = range
                    .clone()
                    .filter(|&index| self.steps[index].text == text)
                    .min_by_key(|index| index.abs_diff(range.start + offset));
                same.unwrap_or((range.start + offset).min(range.end - 1))
            });
        }
        self.index = self.index.min(self.steps.len().saturating_sub(1));
    }

    pub(super) fn go_to(&mut self, index: usize) {
        (self.index, self.is_playing) = (index.min(self.steps.len().saturating_sub(1)), false);
    }

    pub(super) fn move_by(&mut self, motion: Motion) {
        self.go_to(motion.from(self.index, self.steps.len()));
    }

    pub(in crate::tui) fn beat(&mut self) {
        self.move_by(Motion::Down);
        self.is_playing = self.index + 1 < self.steps.len();
    }

    pub(super) fn act(&mut self, action: TabAction) {
        let mut starts = self.phases().into_iter().map(|(_, range)| range.start);
        match action {
            TabAction::Turn(way) => self.move_by(way.motion()),
            TabAction::Phase(Way::On) => {
                self.go_to(starts.find(|start| *start > self.index).unwrap_or(usize::MAX))
            }
            TabAction::Phase(Way::Back) => {
                self.go_to(starts.rfind(|start| *start < self.index).unwrap_or(0))
            }
            TabAction::Toggle if self.index + 1 == self.steps.len() => {
                (self.index, self.is_playing) = (0, true)
            }
            TabAction::Toggle => self.is_playing ^= true,
            _ => {}
        }
    }
}

pub(super) fn draw(canvas: &mut Canvas<'_>, area: Rect) {
    let app = canvas.app;
    if app.tabs.steps.steps.is_empty() {
        return canvas.placeholder(area, "Running the solver…");
    }
    if !app.is_relational() {
        let is_tree = app.tabs.steps.steps.iter().any(|step| step.phase == Phase::Annotation);
        let method = match (app.method, is_tree) {
            (Method::Tree, _) => "tree method",
            (_, true) => "tree method, in place of the factor method",
            (_, false) => "class method",
        };
        canvas.footnote(area, method);
    } else if app
        .results
        .subject
        .as_ref()
        .is_some_and(|own| own.group().plan.content.is_unconstrained())
    {
        canvas.footnote(area, "the search for maximal views");
    }
    draw_step(canvas, &app.tabs.steps, area);
}

pub(super) fn draw_step(canvas: &mut Canvas<'_>, tab: &StepsTab, area: Rect) {
    const PHASES_WIDTH: u16 = 16;
    let paint = canvas.paint;
    let Some(step) = tab.steps.get(tab.index) else { return };
    let has_phases = area.width >= 70;
    let [phases, main] = columns(
        area,
        [Constraint::Length(if has_phases { PHASES_WIDTH } else { 0 }), Constraint::Fill(1)],
    );
    draw_phases(canvas, tab, phases);

    let position = format!(
        " · step {} of {}{}",
        tab.index + 1,
        tab.steps.len(),
        if tab.is_playing { " · playing" } else { "" }
    );
    canvas.line(
        main,
        vec![paint.ink(Ink::Heading, step.phase.to_string()), paint.ink(Ink::Faint, position)]
            .into(),
    );
    // The sentences get a fixed room where they fit it, so that the picture holds still from step
    // to step.
    let text = below(main, 1);
    let used = text.height - canvas.paragraph(text, paint.prose(&step.text)).height;
    let mut rest = below(text, used.max(if main.height >= 20 { 3 } else { 0 }) + 1);
    for (index, picture) in step.pictures.iter().enumerate() {
        let used = match picture {
            Picture::Table(table) => table::draw(canvas, table, rest),
            Picture::Automaton(graph, lit) => {
                let diagram = Diagram { graph, lit, selected: None, pan: (0, 0), paint };
                let height = diagram.height(rest.width);
                if index == 0 || height <= rest.height {
                    diagram.draw(rest, canvas.buffer);
                }
                height
            }
        };
        rest = below(rest, used + 1);
    }
}

fn draw_phases(canvas: &mut Canvas<'_>, tab: &StepsTab, area: Rect) {
    let phases = tab.phases();
    let current = phases.iter().position(|(_, range)| range.contains(&tab.index)).unwrap_or(0);
    let first = first_shown(current, phases.len(), area.height.into());
    for (row, (position, (phase, range))) in area.rows().zip(phases.iter().enumerate().skip(first))
    {
        let (ink, mark) = match position.cmp(&current) {
            Ordering::Less => (Ink::Text, " "),
            Ordering::Equal => (Ink::Focus, "▸"),
            Ordering::Greater => (Ink::Faint, " "),
        };
        // Each search after the first is for one more solution, or is the one with the empty word.
        let round = phases[..=position].iter().filter(|(other, _)| *other == Phase::Search).count();
        let number =
            if *phase == Phase::Search && round > 1 { format!(" {round}") } else { String::new() };
        canvas.line(row, canvas.paint.ink(ink, format!("{mark} {phase}{number}")).into());
        canvas.clickable(row, Target::InTab(Spot::Row(range.start)));
    }
}
