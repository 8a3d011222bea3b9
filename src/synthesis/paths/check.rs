//! Judges views by plain unfolding and containment. It shares no code with the search for views.

use super::{Mapping, Views, unfold_pattern};
use crate::automata::word_outside;
use crate::conjunctive::{Supply, expansion_outside, lay_out};
use crate::support::{Budget, Stopped};
use crate::synthesis::{Breach, Check, Example, Fit, Unfolding};

/// Soundness is decided or the budget's error returned; exactness may stay undecided.
pub(crate) fn check(mapping: &Mapping, views: &Views, budget: &Budget) -> Result<Check, Stopped> {
    if let Some(unfolding) = rejected(mapping, views, budget)? {
        return Ok(Check::Unsound(Breach::Unfolding(unfolding)));
    }
    let missed = if let Some((source, target)) = mapping.patterns() {
        let unfolded = unfold_pattern(source, views, budget)?;
        if !unfolded.has_answers(|_| Supply::ITSELF) {
            return Ok(Check::Empty);
        }
        let missed = expansion_outside(target, &unfolded, budget);
        missed.map(|missed| missed.as_ref().and_then(lay_out).map(Example::Database))
    } else {
        let unfolded = mapping.unfolded(views, budget)?;
        if unfolded.is_empty() {
            return Ok(Check::Empty);
        }
        word_outside(&mapping.target.nfa, &unfolded, budget).map(|missed| missed.map(Example::Word))
    };
    Ok(Check::Sound(missed.map_or(Fit::Undecided, |missed| missed.map_or(Fit::Exact, Fit::Misses))))
}

/// Something that the source unfolds to, and the target rejects.
pub(crate) fn rejected(
    mapping: &Mapping,
    views: &Views,
    budget: &Budget,
) -> Result<Option<Unfolding>, Stopped> {
    let Some((source, target)) = mapping.patterns() else {
        let word = word_outside(&*mapping.unfolded(views, budget)?, &mapping.target.nfa, budget)?;
        return Ok(word.map(|word| Unfolding::of(&word, &mapping.source.nfa, views, budget)));
    };
    for rule in source.each_rule() {
        if let Some(words) =
            expansion_outside(&unfold_pattern(&rule, views, budget)?, target, budget)?
        {
            return Ok(Some(Unfolding::of_expansion(&words, &rule.rules[0], views, budget)));
        }
    }
    Ok(None)
}
