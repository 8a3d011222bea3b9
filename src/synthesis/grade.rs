//! Grades views that a person wrote.

use super::{Check, Finding, Fit, Group, Solvers, Views, paths, rules};
use crate::support::{Budget, Stopped};
use crate::syntax::{Mode, Query, Symbol};

/// Each answer is `None` if the budget ended first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Grade {
    pub captures: Option<bool>,
    pub is_maximal: Option<bool>,
    pub is_exact: Option<bool>,
    /// The worst first.
    pub findings: Vec<Finding>,
}

/// `views` must be for the group's symbols, and `alphabet` be the file's target symbols.
pub(crate) fn grade(
    group: &Group,
    views: &Views,
    alphabet: &[Symbol],
    solvers: &mut Solvers,
    budget: &Budget,
) -> Grade {
    let (mut faults, mut misses) = (Vec::new(), Vec::new());
    let (mut is_sound, mut is_exact) = (Some(true), Some(true));
    for (id, mapping) in group.mapping_ids().zip(&group.mappings) {
        match solvers.check(mapping, views, group, budget) {
            Ok(Check::Unsound(breach)) => faults.push(Finding::Unsound(id, breach)),
            Ok(Check::Empty) => {
                let is_empty = |symbol: &Symbol| views.get(symbol).is_some_and(Query::is_empty);
                let symbols = mapping.source.symbols().into_iter().filter(is_empty);
                faults.push(Finding::Empty(id, symbols.collect()));
            }
            Ok(Check::Sound(Fit::Exact)) => {}
            Ok(Check::Sound(Fit::Misses(example))) => misses.push(Finding::Misses(id, example)),
            Ok(Check::Sound(Fit::Undecided)) => is_exact = None,
            Err(_) => (is_sound, is_exact) = (None, None),
        }
    }
    if !faults.is_empty() {
        return Grade {
            captures: Some(false),
            is_maximal: Some(false),
            is_exact: Some(false),
            findings: faults,
        };
    }
    let is_exact = if misses.is_empty() { is_exact } else { Some(false) };
    let captures = if group.setting.mode == Mode::Exact { is_exact } else { is_sound };
    let growth =
        is_sound.and_then(|_| room_to_grow(group, views, alphabet, solvers, budget).ok()?);
    let broken_keys =
        rules::broken_keys(group, views, &mut solvers.rules, budget).unwrap_or_default();
    let has_no_room = growth.as_ref().map(Vec::is_empty);
    let is_maximal = if [captures, has_no_room].contains(&Some(false)) {
        Some(false)
    } else {
        captures.and(has_no_room)
    };
    Grade {
        captures,
        is_maximal,
        is_exact,
        findings: growth.into_iter().flatten().chain(misses).chain(broken_keys).collect(),
    }
}

/// How each sound view could grow by itself. `None` if no way was found, and none was ruled out.
fn room_to_grow(
    group: &Group,
    views: &Views,
    alphabet: &[Symbol],
    solvers: &mut Solvers,
    budget: &Budget,
) -> Result<Option<Vec<Finding>>, Stopped> {
    if group.setting.language.is_relational() {
        return rules::room_to_grow(group, views, &mut solvers.rules, budget);
    }
    if !group.constraints().is_idle() {
        return Ok(None);
    }
    let cache = &mut solvers.paths;
    let (group, views) = (cache.group(group, budget)?, cache.views(views, budget)?);
    paths::room_to_grow(group, &views, alphabet, cache, budget).map(Some)
}
