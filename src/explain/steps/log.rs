//! Keeps steps, and folds those that only repeat, so that any run fits in bounded memory.

use super::{Phase, Picture, Step};
use crate::support::{Stopped, counted, thousands};
use crate::synthesis::Outcome;

/// What sort of step it is, for telling repeats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// Never folded. There are few of these.
    Milestone,
    Automaton,
    Class,
    RuledOut,
    Added,
    Compared,
    Headed,
    Placed,
    DeadEnd,
    Other,
}

impl Kind {
    /// How many in a row are told one by one.
    fn patience(self) -> usize {
        match self {
            Self::Milestone | Self::Other => usize::MAX,
            Self::Class | Self::Placed => 32,
            Self::Automaton | Self::Headed | Self::DeadEnd => 12,
            Self::RuledOut | Self::Added | Self::Compared => 8,
        }
    }

    fn sum_up(self, count: usize) -> String {
        let what = match self {
            Self::Automaton => "The other automata are built in the same way",
            Self::Class => "The listing goes on in the same way",
            Self::RuledOut => "More classes are ruled out in the same way",
            Self::Added => "More classes are added in the same way",
            Self::Compared => "The other mappings are compared in the same way",
            Self::Headed => "More heads are chosen in the same way",
            Self::Placed => "More atoms are placed in the same way",
            Self::DeadEnd => "More tries end in the same way",
            Self::Milestone | Self::Other => "The run goes on like this",
        };
        format!("{what}: {} more, folded into this step.", thousands(count))
    }
}

#[derive(Default)]
pub(super) struct Log {
    pub steps: Vec<Step>,
    /// The kind of the last steps, and how many in a row had it.
    run: Option<(Kind, usize)>,
    /// The steps told one by one since the last milestone.
    told: usize,
    /// The last step is a fold, of this kind, and stands for this many.
    fold: Option<(Kind, usize)>,
}

impl Log {
    const MOST_BETWEEN_MILESTONES: usize = 300;
    /// A run is followed this far.
    pub(super) const MOST_SOLUTIONS: usize = 4;
    pub(super) const MOST: usize = 2000;
    /// A fold's picture follows the run only this far, since drawing each would slow the solver.
    const MOST_REDRAWN: usize = 100;

    /// Adds a step. It is only put into words if it will be shown.
    pub(super) fn add(
        &mut self,
        phase: Phase,
        kind: Kind,
        describe: impl FnOnce() -> (String, Vec<Picture>),
    ) {
        let in_a_row = self.run.filter(|(last, _)| *last == kind).map_or(1, |(_, count)| count + 1);
        self.run = Some((kind, in_a_row));
        let is_full = self.told >= Self::MOST_BETWEEN_MILESTONES || self.steps.len() >= Self::MOST;
        if kind == Kind::Milestone || !(is_full || in_a_row > kind.patience()) {
            self.finish();
            self.told = if kind == Kind::Milestone { 0 } else { self.told + 1 };
            let (text, pictures) = describe();
            return self.steps.push(Step { phase, text, pictures });
        }
        let (folded, count) = self.fold.get_or_insert_with(|| {
            self.steps.push(Step { phase, text: String::new(), pictures: Vec::new() });
            (kind, 0)
        });
        *count += 1;
        if *folded != kind {
            *folded = Kind::Other;
        }
        if let Some(last) = self.steps.last_mut() {
            last.pictures = if *count <= Self::MOST_REDRAWN { describe().1 } else { Vec::new() };
            last.pictures.truncate(1);
        }
    }

    pub(super) fn milestone(&mut self, phase: Phase, text: String, pictures: Vec<Picture>) {
        self.add(phase, Kind::Milestone, || (text, pictures));
    }

    /// Words the fold that is still open, now that its count is known.
    fn finish(&mut self) {
        if let Some(((kind, count), last)) = self.fold.take().zip(self.steps.last_mut()) {
            last.text = kind.sum_up(count);
        }
    }

    /// The steps, with a last one on how the run ended. With `is_settled`, there was no view to
    /// find.
    pub(super) fn conclude(
        mut self,
        outcome: Result<Outcome, Stopped>,
        is_settled: bool,
    ) -> Vec<Step> {
        self.finish();
        let is_solved = matches!(outcome, Ok(Outcome::Exists(_)));
        let text = match outcome {
            Err(stopped) => format!(
                "The run ends here, because {stopped}. It has not shown whether views exist."
            ),
            Ok(Outcome::None) if is_settled => {
                "No view is left to find, and the mapping does not hold as it stands.".to_owned()
            }
            Ok(Outcome::None) => "No views capture these mappings.".to_owned(),
            Ok(Outcome::Exists(solutions)) => match solutions.cut_short {
                Some(stopped) => format!("The run ends here, because {stopped}."),
                None if solutions.is_complete && is_settled => return self.steps,
                None if solutions.is_complete => format!(
                    "The group has {} in all.",
                    counted(solutions.list.len(), "maximal solution")
                ),
                None if solutions.list.len() < Self::MOST_SOLUTIONS => return self.steps,
                None => {
                    "The steps stop here. The Views tab lists any further solutions.".to_owned()
                }
            },
        };
        // The last picture stays up, so that the run does not end on a blank.
        let last = self.steps.iter().rev().find_map(|step| {
            step.pictures.first().filter(|_| step.phase == Phase::Result || !is_solved)
        });
        self.milestone(Phase::Result, text, last.cloned().into_iter().collect());
        self.steps
    }
}
