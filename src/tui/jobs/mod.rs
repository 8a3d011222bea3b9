//! Everything that takes thought. It runs off the drawing thread, and answers with messages.

mod automata;
mod classes;
mod subject;
mod views;
mod why;
mod worker;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

pub(super) use automata::Which;
pub(super) use classes::{Basis, Classes, Membership, Toggle};
pub(super) use subject::{Marked, Subject};
pub(super) use views::ViewDetails;
pub(super) use worker::Workers;

use crate::automata::Graph;
use crate::congruence::{Class, MovesTable};
use crate::engine::{Answer, Cover, Diagnosis, Problem, Report, Solver};
use crate::explain::repair::Repair;
use crate::explain::sheets::{self, Sheet};
use crate::explain::steps::{self, Step};
use crate::explain::why::Sentence;
use crate::interchange::export::{Format, Refusal};
use crate::support::{Budget, Stopped, id};
use crate::syntax::{Path, Query, Span, StatementId, Symbol, Word};
use crate::synthesis::{Fit, Goal, Method, Solution};

/// The Views tab lists at most this many solutions.
const MOST_SOLUTIONS: usize = 50;
const DIAGNOSIS_TIME: Duration = Duration::from_secs(60);
/// The time for what a tab shows.
const DETAIL_TIME: Duration = Duration::from_secs(5);

id! {
    /// Tells the answer to the latest question from those to earlier ones.
    Ticket
}

pub(super) enum Job {
    Solve(Arc<Problem>, Goal, Duration),
    /// Finds the group's other solutions.
    Enumerate(Subject),
    Inspect(Ticket, Subject, Topic),
    /// Finds the conflict in the group with this index, and then its repairs.
    Diagnose(Arc<Report>, usize),
    /// Writes these classes as paths.
    Spell(Arc<MovesTable>, Vec<Class>),
    /// Rewrites a query with the report's views, and those of the solution on show.
    Rewrite(Arc<Report>, Option<Solution>, String),
    Export {
        report: Arc<Report>,
        solution: Option<Solution>,
        format: Format,
        cover: Cover,
        path: PathBuf,
    },
}

/// Each kind of job has a thread to itself, where a new job stops and replaces the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Lane {
    Solve,
    Enumerate,
    Inspect,
    Diagnose,
    Spell,
    Rewrite,
    Export,
}

impl Lane {
    pub(super) const ALL: [Self; 7] = [
        Self::Solve,
        Self::Enumerate,
        Self::Inspect,
        Self::Diagnose,
        Self::Spell,
        Self::Rewrite,
        Self::Export,
    ];
}

/// What the open tab needs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Topic {
    Views,
    Automaton(Which),
    Classes(Option<Basis>, Vec<Toggle>),
    Tableaux,
    Cover,
    Steps(Method),
    Why(Option<(Symbol, Word)>),
}

pub(super) enum Detail {
    Views(ViewDetails),
    Automaton(Arc<Graph>),
    Classes(Classes),
    Tableaux(Vec<Sheet>),
    Cover(Vec<Sheet>),
    Steps(Vec<Step>),
    Why(Vec<Sentence>),
}

pub(super) enum Finished {
    /// More is still to come.
    Progress(Arc<Report>),
    Solved(Arc<Report>),
    Enumerated(Subject, Answer),
    Inspected(Ticket, Result<Detail, Stopped>),
    Diagnosed(Arc<Report>, usize, Result<Found, Stopped>),
    Repaired(Arc<Diagnosis>, Vec<Repair>),
    Spelled(Arc<MovesTable>, Vec<(Class, Path)>),
    Rewritten(Result<Rewrite, String>),
    Exported(PathBuf, Result<String, Refusal>),
    Panicked(Lane, String),
}

pub(super) struct Rewrite {
    pub rewriting: Query,
    pub fit: Fit,
    pub steps: Vec<Step>,
}

/// A diagnosis, and the places in the source queries that its argument rests on.
pub(super) type Found = (Arc<Diagnosis>, Vec<(StatementId, Span)>);

/// What one thread keeps from job to job.
#[derive(Default)]
pub(super) struct Desk {
    solver: Solver,
    last_table: Option<classes::Listed>,
}

impl Rewrite {
    fn of(
        text: &str,
        report: &Report,
        solution: Option<&Solution>,
        budget: &Budget,
    ) -> Result<Self, String> {
        let views = report.views(solution);
        let query = report
            .problem
            .read_for_rewriting(text, &views)
            .map_err(|error| format!("{}; {}", error.message, error.help))?;
        let rewritten =
            report.stopped().map_or_else(|| report.problem.rewrite(&query, &views, budget), Err);
        let rewritten =
            rewritten.map_err(|stopped| format!("the rewriting is unknown, because {stopped}"))?;
        Ok(Self {
            steps: steps::of_rewriting(&query, &rewritten),
            rewriting: rewritten.rewriting,
            fit: rewritten.fit,
        })
    }
}

impl Job {
    pub(super) fn lane(&self) -> Lane {
        match self {
            Self::Solve(..) => Lane::Solve,
            Self::Enumerate(_) => Lane::Enumerate,
            Self::Inspect(..) => Lane::Inspect,
            Self::Diagnose(..) => Lane::Diagnose,
            Self::Spell(..) => Lane::Spell,
            Self::Rewrite(..) => Lane::Rewrite,
            Self::Export { .. } => Lane::Export,
        }
    }

    pub(super) fn budget(&self) -> Budget {
        Budget::for_program(match self {
            Self::Solve(_, _, time) => *time,
            Self::Diagnose(..) | Self::Rewrite(..) | Self::Export { .. } => DIAGNOSIS_TIME,
            _ => DETAIL_TIME,
        })
    }
}

impl Desk {
    pub(super) fn run(&mut self, job: Job, budget: &Budget, send: &mut dyn FnMut(Finished)) {
        match job {
            Job::Solve(problem, goal, _) => {
                let progress = |report: &Report| send(Finished::Progress(Arc::new(report.clone())));
                let report = self.solver.solve(&problem, goal, budget, progress);
                return send(Finished::Solved(Arc::new(report)));
            }
            Job::Enumerate(subject) => {
                let goal = Goal { solutions: MOST_SOLUTIONS, ..Goal::ONE };
                let attempt =
                    self.solver.solve_group(subject.problem(), &subject.group().plan, goal, || {
                        budget.clone()
                    });
                if !budget.is_cancelled() {
                    send(Finished::Enumerated(subject, attempt.answer));
                }
            }
            Job::Inspect(ticket, subject, topic) => {
                send(Finished::Inspected(ticket, self.inspect(&subject, topic, budget)))
            }
            Job::Diagnose(report, index) => {
                let group = &report.groups[index];
                let Some(trouble) = group.trouble() else { return };
                let diagnosis = self
                    .solver
                    .diagnose(&report.problem, &group.plan, trouble, budget)
                    .map(Arc::new);
                let found = diagnosis
                    .clone()
                    .map(|diagnosis| (Arc::clone(&diagnosis), diagnosis.underlined(budget)));
                send(Finished::Diagnosed(report, index, found));
                if let Ok(diagnosis) = diagnosis {
                    let repairs = self.solver.repairs(&diagnosis, budget);
                    send(Finished::Repaired(diagnosis, repairs));
                }
            }
            Job::Spell(table, classes) => {
                let paths = classes::spell(&table, classes, budget);
                send(Finished::Spelled(table, paths));
            }
            Job::Rewrite(report, solution, query) => {
                let result = Rewrite::of(&query, &report, solution.as_ref(), budget);
                if !budget.is_cancelled() {
                    send(Finished::Rewritten(result));
                }
            }
            Job::Export { report, solution, format, cover, path } => send(Finished::Exported(
                path,
                self.solver.export(&report, solution.as_ref(), format, &cover, budget),
            )),
        }
        self.solver.next_revision();
    }

    fn inspect(
        &mut self,
        subject: &Subject,
        topic: Topic,
        budget: &Budget,
    ) -> Result<Detail, Stopped> {
        Ok(match topic {
            Topic::Views => Detail::Views(views::details(subject, &mut self.solver, budget)?),
            Topic::Automaton(which) => {
                Detail::Automaton(Arc::new(automata::graph(&which, subject, budget)?))
            }
            Topic::Classes(basis, toggles) => {
                Detail::Classes(self.classes(subject, basis, &toggles, budget)?)
            }
            Topic::Why(asked) => {
                Detail::Why(why::answers(subject, asked.as_ref(), &mut self.solver, budget)?)
            }
            Topic::Steps(method) => {
                let (problem, plan) = (subject.problem(), &subject.group().plan);
                let (names, solvers) = (problem.names(&plan.entries), &mut self.solver.solvers);
                Detail::Steps(steps::record(
                    &plan.content,
                    &names,
                    problem.letters(),
                    Goal { method, style: subject.report.style, ..Goal::ONE },
                    solvers,
                    budget,
                )?)
            }
            Topic::Tableaux | Topic::Cover => {
                let (mapping, symbols) = (subject.mapping(), subject.symbols());
                let views = subject.known_views(&symbols);
                let tables = &subject.group().plan.content.tables;
                match (topic, views.len() == symbols.len()) {
                    (Topic::Tableaux, has_all) => {
                        Detail::Tableaux(sheets::tableaux(&mapping, &views, has_all, tables))
                    }
                    (_, true) => Detail::Cover(sheets::covers(&mapping, &views, tables, budget)?),
                    (_, false) => Detail::Cover(Vec::new()),
                }
            }
        })
    }
}
