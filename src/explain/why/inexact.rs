//! Why sound views cannot be exact: each of the largest misses an answer.

use itertools::Itertools;

use super::Sentence;
use crate::explain::Names;
use crate::support::{Budget, Stopped, counted, list};
use crate::syntax::{Query, Symbol, ViewLanguage};
use crate::synthesis::{Example, Goal, Group, MappingId, Outcome, Solvers, rules};

const MOST_ATTEMPTS: usize = 12;
const MOST_OPEN: usize = 4;

#[derive(Clone, Debug)]
pub(crate) struct Inexact {
    pub attempts: Vec<Attempt>,
    /// There are no other maximal sound solutions.
    is_complete: bool,
    language: ViewLanguage,
    /// A mapping whose target has more rules than its source, and both numbers.
    outnumbered: Option<(MappingId, usize, usize)>,
}

/// A maximal sound solution, and an answer of a target that it misses.
#[derive(Clone, Debug)]
pub(crate) struct Attempt {
    pub views: Vec<(Symbol, Query)>,
    pub mapping: MappingId,
    pub missed: Example,
}

impl Inexact {
    /// `ids` are the mappings of `part` in the whole group.
    pub(super) fn of(
        part: &Group,
        ids: &[MappingId],
        alphabet: &[Symbol],
        solvers: &mut Solvers,
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        let goal = Goal { solutions: MOST_ATTEMPTS, ..Goal::ONE };
        let Outcome::Exists(solutions) =
            solvers.solve(&part.sound(), goal, &budget.at_most(budget.time_left() / 2))?
        else {
            return Err(Stopped::Fault);
        };
        let by_merit =
            solutions.list.iter().sorted_by_key(|one| (one.is_degenerate, one.misses().count()));
        let attempts = by_merit.filter_map(|solution| {
            let (mapping, missed) = solution.misses().min_by_key(|(_, missed)| missed.size())?;
            let views = solution.written(|| alphabet).map(|(symbol, view)| (symbol.clone(), view));
            Some(Attempt {
                views: views.collect(),
                mapping: ids[mapping.index()],
                missed: missed.clone(),
            })
        });
        let (language, mut outnumbered) = (part.setting.language, None);
        if language == ViewLanguage::Cq && !part.symbols.is_empty() {
            let space = rules::Space::new(part, &mut solvers.rules, budget)?;
            let count = |id: MappingId| {
                (ids[id.index()], space.targets(id).len(), space.disjuncts_of(id).len())
            };
            outnumbered = part.mapping_ids().map(count).find(|(_, target, source)| target > source);
        }
        Ok(Self {
            attempts: attempts.collect(),
            is_complete: solutions.is_complete,
            language,
            outnumbered,
        })
    }

    pub(super) fn sentences(&self, names: &Names) -> Vec<Sentence> {
        let counting = self.outnumbered.map(|(mapping, target, source)| {
            let text = format!(
                "The target of {} has {target} rules, none within another. Views of one rule each \
                 leave its source {} at most.",
                names.of(mapping),
                counted(source, "rule")
            );
            Sentence::plain("too-few-rules", text).about(mapping, None)
        });
        counting.into_iter().chain([self.summary(names)]).collect()
    }

    fn summary(&self, names: &Names) -> Sentence {
        let mut lines = self.attempts.iter().map(|attempt| attempt.sentence(names)).collect_vec();
        if lines.len() > MOST_OPEN + 1 {
            let rest = lines.split_off(MOST_OPEN);
            let more = Sentence::plain("more", format!("The same goes for {} more.", rest.len()));
            lines.push(Sentence { is_open: false, ..more.over(rest) });
        }
        let answer =
            if self.language.is_relational() { "an answer of a target" } else { "a target word" };
        let count = self.attempts.len();
        let text = match (&self.attempts[..], self.is_complete) {
            ([only], _) if only.views.is_empty() => return lines.remove(0),
            ([_], true) => format!("The largest sound views still miss {answer}."),
            (attempts, true)
                if let Ok(missed) = attempts.iter().map(|one| &one.missed).all_equal_value() =>
            {
                let text = format!(
                    "There are {count} maximal sound solutions, and each misses {}.",
                    missed.quoted()
                );
                return Sentence {
                    is_open: count <= 2,
                    ..Sentence::plain("inexact", text).over(lines)
                };
            }
            (_, true) => {
                format!("There are {count} maximal sound solutions, and each misses {answer}.")
            }
            (_, false) => format!(
                "Every maximal sound solution misses {answer}. These are the first {count}."
            ),
        };
        Sentence::plain("inexact", text).over(lines)
    }
}

impl Attempt {
    fn sentence(&self, names: &Names) -> Sentence {
        let views = list(
            self.views.iter().map(|(symbol, view)| format!("`{}`", view.as_pin(symbol))),
            "and",
        );
        let with =
            if views.is_empty() { "As it stands".to_owned() } else { format!("With {views}") };
        let (name, missed) = (names.of(self.mapping), self.missed.quoted());
        let what =
            if self.missed.word().is_some() { "the target word" } else { "the target's answer" };
        let text = format!("{with}, the source of {name} does not give {what} {missed}.");
        let mut sentence = Sentence::plain("misses", text).about(self.mapping, None);
        sentence.witness.example = Some(self.missed.clone());
        sentence
    }
}
