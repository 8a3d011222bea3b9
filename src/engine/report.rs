//! The answers to a problem, in the file's own names.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use super::{Counterexample, EntryId, Plan, Problem, Trouble};
use crate::explain::notes;
use crate::relational::needed_rows;
use crate::support::{Budget, Stopped};
use crate::syntax::{Diagnostics, Mode, ViewLanguage};
use crate::synthesis::{self, Example, Outcome, Solutions, Style};

/// Whether views exist.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Some views capture the mappings.
    Exists,
    /// No views do.
    None,
    /// A budget ended before that was known.
    Unknown,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Exists => "views exist",
            Self::None => "no views",
            Self::Unknown => "unknown",
        })
    }
}

/// The answer for a mapping file.
#[derive(Clone, Debug)]
pub struct Report {
    pub(crate) problem: Arc<Problem>,
    pub(crate) groups: Vec<GroupReport>,
    pub(crate) style: Style,
    pub(crate) work: Work,
    /// The mappings that this solve compiled.
    pub(crate) compiled: Vec<EntryId>,
}

/// What one solve computed, and did not take from an earlier one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Work {
    /// Mappings turned into automata, or into the cores of their rules.
    pub mappings_compiled: usize,
    /// Groups searched for views.
    pub groups_solved: usize,
    /// From the text to the verdict. Growing and writing the views may take longer.
    pub time: Duration,
}

/// The answer for one group: mappings that are linked by the source symbols they share.
#[derive(Clone, Debug)]
pub struct GroupReport {
    pub(crate) problem: Arc<Problem>,
    pub(crate) plan: Plan,
    pub(crate) answer: Answer,
    /// This solve worked it out.
    pub(crate) is_fresh: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Answer {
    Known(Arc<Outcome>),
    Unknown(Stopped),
    /// Only in a report of progress. The verdict may be known already.
    Pending(Verdict),
}

/// Views that capture a group.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Solution {
    /// Each unpinned source symbol with its view, both as text that a mapping file can hold: a
    /// path such as `b c*`, or rules such as `a(x) :- r(x, _)`.
    pub views: Vec<(String, String)>,
    /// `Some(true)` if no view can grow; `None` if the budget ended first, or views may be unions
    /// of rules. Plain views are often `Some(false)`.
    pub is_maximal: Option<bool>,
    /// Whether each unfolded source equals its target; `None` if that was not decided.
    pub is_exact: Option<bool>,
    /// Whether a view holds the empty word, or equates columns.
    pub is_degenerate: bool,
    /// Whether the views link only columns that the mappings and foreign keys link.
    pub is_typed: bool,
    /// Sentences on what to know about the views, such as a choice that the mappings leave.
    pub notes: Vec<String>,
    /// For the first mapping that is not captured exactly.
    pub misses: Option<Miss>,
}

/// An answer of a mapping's target that its unfolded source lacks.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Miss {
    /// The mapping's name.
    pub mapping: String,
    /// The answer, and where only the target has it.
    pub example: Counterexample,
}

impl Report {
    /// `None` if any group has no views, or else `Unknown` if any group is unknown.
    pub fn verdict(&self) -> Verdict {
        let any = |verdict: &Verdict| self.groups.iter().any(|group| group.verdict() == *verdict);
        [Verdict::None, Verdict::Unknown].into_iter().find(any).unwrap_or(Verdict::Exists)
    }

    /// Whether views exist, but would not under `proper`.
    pub fn is_degenerate_only(&self) -> bool {
        self.verdict() == Verdict::Exists && self.groups.iter().any(GroupReport::is_degenerate_only)
    }

    /// Whether views exist, but would not under `typed`.
    pub fn is_mistyped_only(&self) -> bool {
        self.verdict() == Verdict::Exists
            && self.groups.iter().any(|group| group.is_mistyped_only() == Some(true))
    }

    /// Whether rule views are plain or maximal.
    pub fn style(&self) -> Style {
        self.style
    }

    /// The groups, in the order of their first mappings.
    pub fn groups(&self) -> &[GroupReport] {
        &self.groups
    }

    /// The mode that was solved for.
    pub fn mode(&self) -> Mode {
        self.problem.setting.mode
    }

    /// The language that the views are in.
    pub fn view_language(&self) -> ViewLanguage {
        self.problem.setting.language
    }

    /// What this solve had to compute.
    pub fn work(&self) -> Work {
        self.work
    }

    /// What is odd about the text, though it could be read.
    pub fn warnings(&self) -> Option<Diagnostics> {
        self.problem.diagnostics()
    }
}

impl GroupReport {
    /// The names of its mappings, in the order of the file.
    pub fn mappings(&self) -> Vec<&str> {
        self.plan.in_order().into_iter().map(|id| self.problem.entry(id).name.as_str()).collect()
    }

    /// Whether the group has views.
    pub fn verdict(&self) -> Verdict {
        match &self.answer {
            Answer::Known(outcome) if matches!(**outcome, Outcome::None) => Verdict::None,
            Answer::Known(_) => Verdict::Exists,
            Answer::Pending(verdict) => *verdict,
            Answer::Unknown(_) => Verdict::Unknown,
        }
    }

    /// Whether the group has views, but would not under `proper`.
    pub fn is_degenerate_only(&self) -> bool {
        self.answer.solutions().is_some_and(|solutions| solutions.is_degenerate_only)
    }

    /// Whether the group has views, but would not under `typed`. `None` if its views are mistyped,
    /// and typed ones were neither found nor ruled out.
    pub fn is_mistyped_only(&self) -> Option<bool> {
        self.answer.solutions().map_or(Some(false), |solutions| solutions.is_mistyped_only)
    }

    /// Whether [`Self::solutions`] is known to hold every maximal solution.
    pub fn is_complete(&self) -> bool {
        self.verdict() == Verdict::None
            || self.answer.solutions().is_some_and(|solutions| solutions.is_complete)
    }

    /// Why the verdict is unknown, or why work was left undone after it was known.
    pub fn stopped(&self) -> Option<Stopped> {
        self.answer.stopped()
    }

    /// Pairwise different, in a fixed order, non-degenerate first.
    pub fn solutions(&self) -> Vec<Solution> {
        let describe = |solution: &synthesis::Solution| Solution {
            views: solution
                .written(|| self.problem.letters())
                .map(|(symbol, view)| (symbol.to_string(), view.as_view(symbol)))
                .collect(),
            is_maximal: solution.is_maximal,
            is_exact: solution.is_exact(),
            is_degenerate: solution.is_degenerate,
            is_typed: solution.is_typed(),
            notes: notes(&solution.notes, &self.problem.schema),
            misses: self.first_miss(solution).map(|(id, missed)| Miss {
                mapping: self.problem.entry(id).name.clone(),
                example: Counterexample::of(missed),
            }),
        };
        self.answer.list().iter().map(describe).collect()
    }

    pub(crate) fn trouble(&self) -> Option<Trouble> {
        let troubles = [
            (self.verdict() == Verdict::None, Trouble::NoViews),
            (self.is_mistyped_only() == Some(true), Trouble::MistypedOnly),
            (self.stopped() == Some(Stopped::NoTypedViews), Trouble::NoTypedViews),
            (self.is_degenerate_only(), Trouble::DegenerateOnly),
        ];
        troubles.into_iter().find_map(|(holds, trouble)| holds.then_some(trouble))
    }

    /// Under keys, the first miss without the rows that only foreign keys ask for.
    pub(crate) fn short_miss(&self, solution: &synthesis::Solution) -> Option<String> {
        let (id, Example::Database(database)) = self.first_miss(solution)? else { return None };
        let target = self
            .problem
            .entry(id)
            .queries()?
            .1
            .rules()
            .filter(|_| !self.plan.content.constraints().is_empty())?;
        let rows = needed_rows(database, &target.rules, &Budget::new(Duration::from_secs(1)))
            .with_blanks();
        let atoms = rows.body.iter().map(|atom| self.problem.schema.spell_atom(&rows, atom));
        Some(format!("{} on {}", rows.spell_row(&rows.head), itertools::join(atoms, ", ")))
    }

    pub(crate) fn first_miss<'a>(
        &self,
        solution: &'a synthesis::Solution,
    ) -> Option<(EntryId, &'a Example)> {
        solution
            .misses()
            .map(|(mapping, missed)| (self.plan.entries[mapping.index()], missed))
            .min()
    }
}

impl Answer {
    pub(crate) fn outcome(&self) -> Option<&Arc<Outcome>> {
        match self {
            Self::Known(outcome) => Some(outcome),
            Self::Unknown(_) | Self::Pending(_) => None,
        }
    }

    pub(crate) fn solutions(&self) -> Option<&Solutions> {
        match &**self.outcome()? {
            Outcome::Exists(solutions) => Some(solutions),
            Outcome::None => None,
        }
    }

    pub(crate) fn list(&self) -> &[synthesis::Solution] {
        self.solutions().map_or(&[], |solutions| &solutions.list)
    }

    pub(crate) fn stopped(&self) -> Option<Stopped> {
        match self {
            Self::Unknown(stopped) => Some(*stopped),
            _ => self.solutions()?.cut_short,
        }
    }
}
