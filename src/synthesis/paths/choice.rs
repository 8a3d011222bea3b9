//! What `auto` does: which method finds the views, and whether another gets to the verdict first.

use std::time::Duration;

use super::classes::Space;
use super::factors::{self, Factors};
use super::{Cache, Group};
use crate::support::{Budget, Stopped};
use crate::synthesis::Method;

/// With a larger table of classes, the factor method goes first.
const FEW_CLASSES_BYTES: usize = 256 << 10;
/// Its search has no look-ahead, so larger groups stay with the classes.
const MOST_FACTOR_SYMBOLS: usize = 8;
/// A table of this size is listed sooner than any search could end.
const VERY_FEW_CLASSES_BYTES: usize = 16 << 10;
/// More would use up the head start before the search began.
const MOST_EARLY_MAPPINGS: usize = 8;
const HEAD_START: Duration = Duration::from_millis(5);

/// `auto` goes by the size of the classes and not by the time, so that the same group always gets
/// the same method.
pub(crate) fn prefers_factors(
    group: &Group,
    method: Method,
    cache: &mut Cache,
    budget: &Budget,
) -> Result<bool, Stopped> {
    if method != Method::Auto || group.symbols.len() > MOST_FACTOR_SYMBOLS || !factors::suits(group)
    {
        return Ok(method == Method::Factors && factors::suits(group));
    }
    classes_fit(group, FEW_CLASSES_BYTES, cache, budget).map(|fits| !fits)
}

/// Under `auto` the classes keep half of the time, in case the factor method runs out.
pub(super) fn share_for_factors(method: Method, budget: &Budget) -> Budget {
    budget.at_most(budget.time_left() / if method == Method::Auto { 2 } else { 1 })
}

/// Whether sound views exist, if a moment's search of the targets' NFAs tells. The clock may decide
/// this, since every method comes to the same verdict.
pub(crate) fn early_verdict(group: &Group, cache: &mut Cache, budget: &Budget) -> Option<bool> {
    let budget = &budget.at_most(HEAD_START);
    let is_small = group.mappings.len() <= MOST_EARLY_MAPPINGS && !group.symbols.is_empty();
    if !is_small
        || !factors::suits(group)
        || classes_fit(group, VERY_FEW_CLASSES_BYTES, cache, budget).ok()?
    {
        return None;
    }
    let words = Factors::new(group, cache, budget).ok()?.find(group.setting.degeneracy, budget);
    Some(words.ok()?.is_some())
}

fn classes_fit(
    group: &Group,
    bytes: usize,
    cache: &mut Cache,
    budget: &Budget,
) -> Result<bool, Stopped> {
    // A table has at least as many rows as its DFA has states, and as many columns.
    let may_fit = group.mappings.iter().all(|mapping| {
        cache
            .small_dfa(&mapping.target, budget)
            .is_some_and(|dfa| 4 * dfa.state_count().pow(2) <= bytes)
    });
    if !may_fit {
        return budget.check().map(|()| false);
    }
    match Space::new(group, cache, &budget.with_table_bytes(bytes)) {
        Err(Stopped::OutOfMemory) => Ok(false),
        // A larger table may have been in the cache.
        space => Ok(space?.most_bytes() <= bytes),
    }
}
