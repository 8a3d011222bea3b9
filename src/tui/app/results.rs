//! What has been asked of the workers, and what they have answered.

use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{App, Effect, Overwrite};
use crate::engine::{Answer, EntryId, Problem, Report, Standing};
use crate::files::Tab;
use crate::support::Stopped;
use crate::syntax::StatementId;
use crate::synthesis::{Goal, Solution, Style};
use crate::tui::jobs::{Finished, Job, Lane, Subject, Ticket, Topic};
use crate::tui::mark::Mark;
use crate::tui::theme::Ink;

const SOLVE_TIME: Duration = Duration::from_secs(60);
const LONG_SOLVE_TIME: Duration = Duration::from_secs(600);
const VERDICT_PATIENCE: Duration = Duration::from_millis(4);
const DETAIL_PATIENCE: Duration = Duration::from_micros(1500);

#[derive(Default)]
pub(in crate::tui) struct Results {
    /// What the last solve was started on.
    solving: Option<(Arc<Problem>, Goal)>,
    is_solving: bool,
    /// It may be for an older text.
    pub report: Option<Arc<Report>>,
    pub progress: FxHashMap<StatementId, Progress>,
    /// What the tabs show. While the selected statement has an error, it stays the last good one.
    pub subject: Option<Subject>,
    /// The subject's group's solutions, the report's own first.
    pub solutions: Vec<Solution>,
    pub has_all_solutions: bool,
    pub solution: usize,
    /// The solution to go to, once the others have been found.
    wanted_solution: Option<usize>,
    is_enumerating: bool,
    /// What the inspector was last asked. It is forgotten when the subject changes.
    question: Option<Topic>,
    ticket: Ticket,
    is_inspecting: bool,
    /// Why the open tab got no answer.
    pub failure: Option<Stopped>,
}

/// Where the last solve left a mapping.
#[derive(Clone, Copy)]
pub(in crate::tui) struct Progress {
    pub mark: Mark,
    pub was_compiled: bool,
    pub was_solved: bool,
}

impl Results {
    pub(super) fn resume_at(&mut self, solution: usize) {
        self.wanted_solution = Some(solution);
    }
}

impl App {
    /// How long a frame should wait for answers. Most come sooner, and then the screen does not
    /// flicker.
    pub(in crate::tui) fn patience(&self) -> Duration {
        let (results, tabs) = (&self.results, &self.tabs);
        let is_busy = results.is_enumerating
            || results.is_inspecting
            || tabs.classes.is_spelling
            || tabs.why.is_diagnosing
            || tabs.rewrite.is_rewriting;
        match (results.is_solving, is_busy) {
            (true, _) => VERDICT_PATIENCE,
            (false, true) => DETAIL_PATIENCE,
            (false, false) => Duration::ZERO,
        }
    }

    pub(in crate::tui) fn is_solving(&self) -> bool {
        self.results.is_solving
    }

    /// Whether the subject is for a text that has changed since.
    pub(in crate::tui) fn is_stale(&self) -> bool {
        self.results
            .subject
            .as_ref()
            .is_some_and(|subject| !Arc::ptr_eq(&subject.report.problem, &self.problem))
    }

    pub(super) fn shown_solution(&self) -> Option<&Solution> {
        self.results.subject.as_ref().filter(|_| !self.is_stale())?.solution.as_ref()
    }

    pub(in crate::tui) fn is_inspecting(&self) -> bool {
        self.results.is_inspecting
    }

    pub(in crate::tui) fn start(&mut self, job: Job) {
        self.effects.push(Effect::Start(Box::new(job)));
    }

    pub(super) fn solve_longer(&mut self) {
        self.set_document(self.document().clone());
        self.solve(LONG_SOLVE_TIME);
    }

    fn goal(&self) -> Goal {
        let is_plain = self.style == Style::Plain && self.problem.is_relational();
        Goal { method: self.method, ..if is_plain { Goal::PLAIN } else { Goal::ONE } }
    }

    pub(in crate::tui) fn shows_plain_views(&self) -> bool {
        self.results.subject.as_ref().is_some_and(Subject::is_plain)
    }

    fn solve(&mut self, time: Duration) {
        self.results.solving = Some((Arc::clone(&self.problem), self.goal()));
        (self.results.is_solving, self.tabs.why.is_diagnosing) = (true, false);
        self.effects.extend([Lane::Enumerate, Lane::Inspect, Lane::Diagnose].map(Effect::Cancel));
        (self.results.is_enumerating, self.results.is_inspecting, self.results.question) =
            (false, false, None);
        self.results.ticket = Ticket::new(self.results.ticket.index() + 1);
        self.start(Job::Solve(Arc::clone(&self.problem), self.goal(), time));
    }

    /// Starts whatever jobs the state now calls for.
    pub(super) fn ask(&mut self) {
        let is_asked =
            |(problem, goal): &(_, _)| Arc::ptr_eq(problem, &self.problem) && *goal == self.goal();
        if !self.results.solving.as_ref().is_some_and(is_asked) {
            self.solve(SOLVE_TIME);
        }
        self.choose_subject();
        self.tab = self.tab.fitted(self.is_relational());
        if let Some(report) = self
            .results
            .report
            .clone()
            .filter(|report| Arc::ptr_eq(&report.problem, &self.problem) && !self.is_stale())
        {
            let troubled = self.troubled_group(&report).map(|group| (report, group));
            self.tabs.why.turn_to(troubled).into_iter().for_each(|job| self.start(job));
        }
        let wants_rewriting =
            self.tab == Tab::Rewrite && !self.results.is_solving && !self.is_answer_hidden();
        if let Some(report) = self.results.report.clone().filter(|_| wants_rewriting) {
            let solution = self.shown_solution().cloned();
            self.tabs
                .rewrite
                .job(&report, solution.as_ref())
                .into_iter()
                .for_each(|job| self.start(job));
        }
        let Some(subject) = self.results.subject.clone() else { return };
        // A stale subject is looked into only if it is there to stay.
        if self.is_stale() && self.results.is_solving {
            return;
        }
        let topic = self.topic(&subject);
        if topic != self.results.question {
            self.results.ticket = Ticket::new(self.results.ticket.index() + 1);
            (self.results.is_inspecting, self.results.failure) = (topic.is_some(), None);
            self.results.question.clone_from(&topic);
            match topic {
                Some(topic) => self.start(Job::Inspect(self.results.ticket, subject, topic)),
                None => self.effects.push(Effect::Cancel(Lane::Inspect)),
            }
        }
        if let Some(job) = self.tabs.classes.spelling(self.tab) {
            self.start(job);
        }
    }

    /// The mapping that the tabs should be about: the selected one, one that the selected pin is
    /// for, or beside a blank line the one before.
    fn wanted_entry(&self) -> Option<EntryId> {
        let (problem, statement) = (&self.problem, self.statement());
        if statement.is_mapping() && !statement.is_blank() {
            return problem
                .entry_of(statement.id)
                .filter(|&id| problem.entry(id).standing == Standing::Active);
        }
        let pinned = problem.pinned_by(statement);
        let uses_pin = |&id: &EntryId| {
            pinned.as_ref().is_none_or(|symbol| problem.entry(id).source_symbols().contains(symbol))
        };
        let current = self
            .results
            .subject
            .as_ref()
            .and_then(|subject| problem.entry_of(subject.entry().statement));
        let active = || problem.active().map(|(id, _)| id);
        active()
            .filter(|id| Some(*id) == current)
            .chain(active())
            .find(uses_pin)
            .or_else(|| active().next())
    }

    fn choose_subject(&mut self) {
        let Some(report) = self
            .results
            .report
            .clone()
            .filter(|report| Arc::ptr_eq(&report.problem, &self.problem))
        else {
            return;
        };
        let statement = self.statement();
        let is_half_typed =
            self.remarks(statement).first().is_some_and(|remark| remark.diagnostic.is_error());
        let was_subject = |subject: &Subject| {
            subject.entry().statement == statement.id || !statement.is_mapping()
        };
        if is_half_typed && self.results.subject.as_ref().is_some_and(was_subject) {
            return;
        }
        let place = self.wanted_entry().and_then(|entry| {
            Some((
                entry,
                report.groups.iter().position(|group| group.plan.entries.contains(&entry))?,
            ))
        });
        let Some((entry, group)) = place else {
            (self.results.subject, self.results.question) = (None, None);
            return self.results.solutions.clear();
        };
        let old = self.results.subject.take();
        let is_same_group =
            old.as_ref().is_some_and(|old| Arc::ptr_eq(&old.report, &report) && old.group == group);
        let mut subject = Subject { report, group, entry, solution: None };
        if !is_same_group {
            self.take_up_group(&subject, old.as_ref());
        }
        subject.solution = self
            .results
            .solutions
            .get(self.results.solution)
            .filter(|_| !self.is_answer_hidden())
            .cloned();
        let is_same_mapping = is_same_group && old.as_ref().is_some_and(|old| old.entry == entry);
        if !is_same_mapping || old.is_none_or(|old| old.solution != subject.solution) {
            self.results.question = None;
            self.tabs.classes.drop_trial();
        }
        self.results.subject = Some(subject);
    }

    fn take_up_group(&mut self, subject: &Subject, old: Option<&Subject>) {
        let (group, results) = (subject.group(), &mut self.results);
        // An edit that leaves the group as it was, such as a new name, keeps the solution on show.
        let is_unchanged = old.is_some_and(|old| old.asks_the_same_as(subject));
        if is_unchanged
            && results.solutions.len() > 1
            && results.solutions.first() == group.answer.list().first()
        {
            return;
        }
        results.solutions = group.answer.list().to_vec();
        results.has_all_solutions = group.is_complete();
        (results.solution, self.views_scroll) = (0, 0);
        results.is_enumerating = !results.solutions.is_empty()
            && !results.has_all_solutions
            && subject.can_list_solutions();
        if results.is_enumerating {
            self.start(Job::Enumerate(subject.clone()));
        }
    }

    pub(super) fn finished(&mut self, finished: Finished) {
        match finished {
            Finished::Progress(report) => self.take_report(report, true),
            Finished::Solved(report) => self.take_report(report, false),
            Finished::Enumerated(subject, answer) => self.take_solutions(&subject, &answer),
            Finished::Inspected(ticket, _) if ticket != self.results.ticket => {}
            Finished::Inspected(_, detail) => {
                self.results.is_inspecting = false;
                match detail {
                    Ok(detail) => self.tabs.receive(detail),
                    Err(stopped) => self.results.failure = Some(stopped),
                }
            }
            Finished::Diagnosed(report, group, found) => {
                self.tabs.why.receive(&report, group, found)
            }
            Finished::Repaired(diagnosis, repairs) => {
                self.tabs.why.receive_repairs(&diagnosis, repairs)
            }
            Finished::Spelled(table, paths) => self.tabs.classes.receive_paths(&table, paths),
            Finished::Rewritten(result) => self.tabs.rewrite.receive(result),
            Finished::Exported(path, Ok(text)) => {
                self.effects.push(Effect::Export(path, text + "\n", Overwrite::Ask))
            }
            Finished::Exported(_, Err(refusal)) => self.warn(format!("Not exported: {refusal}.")),
            Finished::Panicked(lane, message) => {
                let (results, mut is_exporting) = (&mut self.results, true);
                *match lane {
                    Lane::Solve => &mut results.is_solving,
                    Lane::Enumerate => &mut results.is_enumerating,
                    Lane::Inspect => &mut results.is_inspecting,
                    Lane::Diagnose => &mut self.tabs.why.is_diagnosing,
                    Lane::Spell => &mut self.tabs.classes.is_spelling,
                    Lane::Rewrite => &mut self.tabs.rewrite.is_rewriting,
                    Lane::Export => &mut is_exporting,
                } = false;
                self.notice = Some((
                    Ink::Bad,
                    format!("viewsmith has a bug, but your text is safe: {message}"),
                ));
            }
        }
    }

    fn take_report(&mut self, report: Arc<Report>, is_solving: bool) {
        if !Arc::ptr_eq(&report.problem, &self.problem) {
            return;
        }
        let mut was_compiled = vec![false; report.problem.entries.len()];
        report.compiled.iter().for_each(|id| was_compiled[id.index()] = true);
        self.results.progress.clear();
        for group in &report.groups {
            for &id in &group.plan.entries {
                let progress = Progress {
                    mark: Mark::of_group(group),
                    was_compiled: was_compiled[id.index()],
                    was_solved: group.is_fresh,
                };
                self.results.progress.insert(report.problem.entry(id).statement, progress);
            }
        }
        (self.results.report, self.results.is_solving) = (Some(report), is_solving);
    }

    fn take_solutions(&mut self, asked: &Subject, answer: &Answer) {
        let results = &mut self.results;
        if results.subject.as_ref().is_none_or(|subject| !subject.asks_the_same_as(asked)) {
            return;
        }
        results.is_enumerating = false;
        let (Some(all), Some(first)) = (answer.solutions(), results.solutions.first()) else {
            return;
        };
        // The one on show stays first. Views that the budget left ungrown give way to maximal ones.
        let first = Some(first.clone()).filter(|first| first.is_maximal == Some(true));
        let others = all.list.iter().filter(|other| Some(*other) != first.as_ref()).cloned();
        results.solutions = first.clone().into_iter().chain(others).collect();
        results.has_all_solutions = all.is_complete;
        results.solution = results
            .wanted_solution
            .take()
            .unwrap_or(results.solution)
            .min(results.solutions.len() - 1);
    }
}
