//! The sign that stands for an answer, the same in every pane.

use super::theme::Ink;
use crate::engine::{Answer, GroupReport, Report, Verdict};
use crate::synthesis::Solution;

/// The gravest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Mark {
    NoViews,
    Unknown,
    /// The views capture, but link columns that have nothing to do with each other.
    Mistyped,
    Pending,
    Good,
}

impl Mark {
    pub(super) fn of_solution(solution: &Solution) -> Self {
        if solution.is_typed() { Self::Good } else { Self::Mistyped }
    }

    pub(super) fn of_group(group: &GroupReport) -> Self {
        match (&group.answer, group.verdict()) {
            (_, Verdict::None) => Self::NoViews,
            (Answer::Pending(_), Verdict::Unknown) => Self::Pending,
            (_, Verdict::Unknown) => Self::Unknown,
            // Rule views that are known to exist may yet turn out to be mistyped.
            (Answer::Pending(_), _) if group.problem.is_relational() => Self::Pending,
            (answer, _) => answer.list().first().map_or(Self::Good, Self::of_solution),
        }
    }

    pub(super) fn of_report(report: &Report) -> Self {
        report.groups.iter().map(Self::of_group).min().unwrap_or(Self::Good)
    }

    pub(super) fn ink(self) -> Ink {
        match self {
            Self::Good => Ink::Good,
            Self::NoViews => Ink::Bad,
            Self::Unknown | Self::Mistyped | Self::Pending => Ink::Warning,
        }
    }

    pub(super) fn sign(self) -> &'static str {
        match self {
            Self::Good => "✓",
            Self::NoViews => "✗",
            Self::Unknown => "?",
            Self::Mistyped => "△",
            Self::Pending => "…",
        }
    }
}
