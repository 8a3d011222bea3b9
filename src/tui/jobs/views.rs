//! What the Views tab shows beyond the views themselves.

use std::collections::BTreeMap;

use super::{Marked, Subject};
use crate::engine::Solver;
use crate::support::{Budget, Stopped};
use crate::syntax::{Symbol, Word};

const SAMPLE_WORDS: usize = 4;

pub(in crate::tui) struct ViewDetails {
    /// Each path view's shortest words, and whether it has more.
    pub words: BTreeMap<Symbol, (Vec<Word>, bool)>,
    /// The grade of the group's pinned views.
    pub grade: Option<Marked>,
}

pub(super) fn details(
    subject: &Subject,
    solver: &mut Solver,
    budget: &Budget,
) -> Result<ViewDetails, Stopped> {
    let content = &subject.group().plan.content;
    let symbols: Vec<_> = content.pins.keys().chain(&content.symbols).cloned().collect();
    let paths = subject
        .path_views(if subject.problem().is_relational() { &[] } else { &symbols }, budget)?;
    let words = paths.iter().map(|(symbol, view)| {
        let mut words = view.nfa.first_words(SAMPLE_WORDS + 1);
        let has_more = words.len() > SAMPLE_WORDS;
        words.truncate(SAMPLE_WORDS);
        (symbol.clone(), (words, has_more))
    });
    let grade = (!content.pins.is_empty()).then(|| subject.grade(&content.pins, solver, budget));
    Ok(ViewDetails { words: words.collect(), grade })
}
