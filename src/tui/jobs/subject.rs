//! The mapping that the tabs are about, with its group and the solution on show.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::engine::{Entry, EntryId, GroupReport, Problem, Report, Solver};
use crate::explain::{feedback, headline};
use crate::support::{Budget, Stopped};
use crate::syntax::{Path, Query, Symbol, Union};
use crate::synthesis::{Finding, Fit, Mapping, Solution, Style, Views, paths};

#[derive(Clone)]
pub(in crate::tui) struct Subject {
    pub report: Arc<Report>,
    /// An index into the report's groups.
    pub group: usize,
    pub entry: EntryId,
    /// `None` if there is none, or an exercise hides it.
    pub solution: Option<Solution>,
}

/// A grade in words.
#[derive(Clone, Debug)]
pub(in crate::tui) struct Marked {
    pub captures: Option<bool>,
    pub headline: String,
    pub remarks: Vec<String>,
}

impl Subject {
    pub(in crate::tui) fn problem(&self) -> &Problem {
        &self.report.problem
    }

    pub(in crate::tui) fn group(&self) -> &GroupReport {
        &self.report.groups[self.group]
    }

    pub(in crate::tui) fn entry(&self) -> &Entry {
        self.problem().entry(self.entry)
    }

    pub(in crate::tui) fn is_plain(&self) -> bool {
        self.report.style == Style::Plain
    }

    /// Only the maximal solutions of a group without constraints can be listed.
    pub(in crate::tui) fn can_list_solutions(&self) -> bool {
        let is_listed =
            !self.problem().is_relational() || self.group().plan.content.is_unconstrained();
        is_listed && !self.is_plain()
    }

    /// Whether both have the same solutions.
    pub(in crate::tui) fn asks_the_same_as(&self, other: &Self) -> bool {
        self.report.style == other.report.style
            && self.group().plan.content == other.group().plan.content
    }

    /// The source symbols of the mapping, pinned or not.
    pub(in crate::tui) fn symbols(&self) -> Vec<Symbol> {
        let symbols: BTreeSet<_> = self.entry().source_symbols().collect();
        symbols.into_iter().filter(|symbol| self.problem().is_source(symbol)).cloned().collect()
    }

    /// The symbol's pinned view, or else its view in the solution.
    pub(in crate::tui) fn view(&self, symbol: &Symbol) -> Option<Query> {
        let pinned = self.problem().pins.get(symbol).map(|pin| pin.query.clone());
        pinned.or_else(|| self.solution.as_ref()?.view(symbol, || self.problem().letters()))
    }

    /// How the solution fits one mapping of the group.
    pub(in crate::tui) fn fit(&self, entry: EntryId) -> Option<&Fit> {
        let position = self.group().plan.entries.iter().position(|other| *other == entry)?;
        Some(&self.solution.as_ref()?.fits[position])
    }

    /// The views of those of these symbols that have one.
    pub(in crate::tui) fn known_views(&self, symbols: &[Symbol]) -> Views {
        symbols.iter().filter_map(|symbol| Some((symbol.clone(), self.view(symbol)?))).collect()
    }

    pub(in crate::tui) fn mapping(&self) -> Mapping {
        self.entry().mapping().expect("a group's mappings are active")
    }

    pub(super) fn path_mapping(&self, budget: &Budget) -> Result<paths::Mapping, Stopped> {
        paths::Cache::default().mapping(&self.mapping(), budget)
    }

    /// The views of these symbols; one that has none yet gets the empty view.
    pub(super) fn path_views(
        &self,
        symbols: &[Symbol],
        budget: &Budget,
    ) -> Result<paths::Views, Stopped> {
        let view = |symbol| self.view(symbol).unwrap_or_else(|| self.empty_view(symbol));
        symbols.iter().map(|own| Ok((own.clone(), paths::View::of(&view(own), budget)?))).collect()
    }

    fn empty_view(&self, symbol: &Symbol) -> Query {
        let arity = self.problem().arities.get(symbol);
        arity.map_or(Path::Empty.into(), |arity| Union::<Symbol>::of(*arity, []).into())
    }

    /// Grades `own` views on every mapping that uses them, beside the other symbols' views.
    pub(super) fn grade(&self, own: &Views, solver: &mut Solver, budget: &Budget) -> Marked {
        let problem = self.problem();
        let uses_own =
            |entry: &Entry| entry.source_symbols().any(|symbol| own.contains_key(symbol));
        let entries: Vec<_> =
            problem.active().filter(|(_, entry)| uses_own(entry)).map(|(id, _)| id).collect();
        let (mut views, mut missing) = (own.clone(), BTreeSet::new());
        for (index, group) in self.report.groups.iter().enumerate() {
            if !group.plan.entries.iter().any(|id| entries.binary_search(id).is_ok()) {
                continue;
            }
            // A hidden solution must not give itself away through the grade.
            let solution = if index == self.group {
                self.solution.as_ref()
            } else {
                group.answer.list().first()
            };
            for symbol in
                group.plan.content.symbols.iter().filter(|symbol| !own.contains_key(symbol))
            {
                let view =
                    solution.and_then(|solution| solution.view(symbol, || problem.letters()));
                missing.extend(view.is_none().then_some(symbol));
                views.insert(symbol.clone(), view.unwrap_or_else(|| self.empty_view(symbol)));
            }
        }
        let mut grade = solver.grade(problem, &entries, &views, budget);
        grade.findings.retain(|finding| match finding {
            Finding::Unsound(..) => true,
            _ if !missing.is_empty() => false,
            Finding::CanGrow(symbol, _)
            | Finding::BreaksKey(symbol, _)
            | Finding::GrowsOnlyBadly(symbol, ..) => own.contains_key(symbol),
            Finding::Empty(..) | Finding::Misses(..) => true,
        });
        if let (Some(symbol), true) = (missing.first(), grade.findings.is_empty()) {
            return Marked {
                captures: None,
                headline: format!("not graded while `{symbol}` has no view"),
                remarks: Vec::new(),
            };
        }
        let names = problem.names(&entries);
        let remarks = grade
            .findings
            .iter()
            .take(6)
            .map(|finding| feedback(finding, &names, problem.setting.language))
            .collect();
        Marked { captures: grade.captures, headline: headline(&grade).to_owned(), remarks }
    }
}
