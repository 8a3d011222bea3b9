//! What the Views tab shows beyond the views themselves.

use std::collections::BTreeMap;

use super::{Marked, Subject};
use crate::engine::Solver;
use crate::support::{Budget, Stopped};
use crate::syntax::{Symbol, Word};

const SAMPLE_WORDS: usize = 4;

pub(in crate::tui) struct ViewDetails {
    /// Each view's shortest words, and whether it has more.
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
    let pinned: Vec<_> = content.pins.iter().map(|(symbol, _)| symbol.clone()).collect();
    let pins = subject.views(&pinned, budget)?;
    let found = subject.views(&content.symbols, budget)?;
    let words = pins.iter().chain(&found).map(|(symbol, view)| {
        let mut words = view.nfa.first_words(SAMPLE_WORDS + 1);
        let has_more = words.len() > SAMPLE_WORDS;
        words.truncate(SAMPLE_WORDS);
        (symbol.clone(), (words, has_more))
    });
    let grade = (!pins.is_empty()).then(|| subject.grade(&pins, solver, budget)).transpose()?;
    Ok(ViewDetails { words: words.collect(), grade })
}
