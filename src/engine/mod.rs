//! Text in, results out. Editing a mapping recomputes nothing in the groups that it does not touch.
//!
//! Every cache is keyed by content, so the answer never depends on what was solved before. The
//! engine knows no terminal, file or JSON.

mod declarations;
mod diagnosis;
mod export;
mod foresight;
mod grouping;
mod handout;
mod parallel;
mod problem;
mod queries;
mod reader;
mod remarks;
mod repairing;
mod report;
mod rewriting;
mod schedule;
mod signature;
mod solver;
mod tables;

use std::sync::Arc;
use std::time::Instant;

pub(crate) use diagnosis::{Diagnosis, Trouble};
pub(crate) use export::Cover;
pub(crate) use grouping::{Plan, members, plans};
pub(crate) use problem::{Entry, EntryId, Pin, Problem, Standing};
pub use queries::{Containment, ContainmentMapping, Counterexample, contains, contains_under};
pub(crate) use queries::{read_path, transition_monoid};
pub(crate) use reader::Reader;
pub(crate) use remarks::{Place, Remark};
pub(crate) use report::Answer;
pub use report::{GroupReport, Miss, Report, Solution, Verdict, Work};
pub use rewriting::Rewriting;
pub(crate) use solver::Solver;

use crate::support::Budget;
use crate::syntax::{Diagnostics, Document, Mode, ViewLanguage};
use crate::synthesis::{Goal, Method, Style};

/// Solves mapping files. Give it one version of a file after another, and it reuses whatever the
/// edits left alone.
#[derive(Debug, Default)]
pub struct Engine {
    reader: Reader,
    solver: Solver,
}

/// What to look for, and where to depart from the file's own directives.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Replaces the file's `mode`.
    pub mode: Option<Mode>,
    /// Forbids degenerate views, even if the file does not say `proper`.
    pub proper: bool,
    /// Forbids mistyped views, even if the file does not say `typed`.
    pub typed: bool,
    /// Replaces the file's `views`.
    pub views: Option<ViewLanguage>,
    /// Asks for every maximal solution of each group, instead of one.
    pub all: bool,
    /// Plain or maximal views. By default they are plain if the file declares tables. With
    /// [`Self::all`] they are always maximal.
    pub style: Option<Style>,
    /// How to search.
    pub method: Method,
}

impl Engine {
    /// An engine that has solved nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Finds views for the mapping file `text`. When the budget ends, the verdict is unknown.
    ///
    /// # Errors
    ///
    /// Returns all that is wrong with the text, if any of it is an error.
    pub fn solve(
        &mut self,
        text: &str,
        options: &Options,
        budget: &Budget,
    ) -> Result<Report, Diagnostics> {
        let started = Instant::now();
        let problem = self.read(text, options)?;
        let (style, solutions) = match options.all {
            true => (Style::Maximal, usize::MAX),
            false => (options.style.unwrap_or(problem.default_style()), 1),
        };
        let goal = Goal { method: options.method, style, solutions };
        let reading = started.elapsed();
        let mut report = self.solver.solve(&problem, goal, budget, |_| {});
        report.work.time += reading;
        Ok(report)
    }

    pub(crate) fn read(
        &mut self,
        text: &str,
        options: &Options,
    ) -> Result<Arc<Problem>, Diagnostics> {
        let problem = self.reader.read(Document::parse(text), options);
        match problem.diagnostics() {
            Some(diagnostics) if problem.has_errors() => Err(diagnostics),
            _ => Ok(Arc::new(problem)),
        }
    }

    pub(crate) fn solver(&mut self) -> &mut Solver {
        &mut self.solver
    }
}
