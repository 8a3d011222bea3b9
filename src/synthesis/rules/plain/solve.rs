//! From a group to its plain solution, with all that is said about it.

use std::time::Duration;

use itertools::Itertools;

use super::growth::Growth;
use super::notes::Note;
use super::search::{Aim, Searcher};
use super::simplify::Simplifier;
use super::task::{Effort, State, Task, Typing};
use crate::support::{Budget, Stopped, try_any};
use crate::syntax::{Mode, ViewLanguage};
use crate::synthesis::rules::grow::larger;
use crate::synthesis::rules::harvest::checked;
use crate::synthesis::rules::solve::{has_views as has_any_views, solve_in};
use crate::synthesis::rules::{Cache, Drafts, Space};
use crate::synthesis::{
    Degeneracy, Extent, Group, Mistyping, Outcome, Setting, Solution, Solutions, Style,
};

/// What is only one of several ways to an answer gets the effort of so many passes.
const PASSES_OF_A_WAY: Effort = 100;
/// Without tables it gets this much, and so much more for each mapping.
const EFFORT_BESIDE_PLACEMENTS: Effort = 60_000;
const EFFORT_FOR_A_MAPPING: Effort = 3000;
/// The search among mistyped views never gets more than this, about a second.
const EFFORT_FOR_MISTYPED_VIEWS: Effort = 600_000;
/// What only adds a remark to an answer gets that of so many passes.
const PASSES_OF_A_REMARK: Effort = 10;
/// Plain views do not wait longer than this to hear whether they are maximal.
const TIME_FOR_MAXIMALITY: Duration = Duration::from_millis(50);
/// How long placements may try a problem with its keys left out.
const TIME_WITHOUT_KEYS: Duration = Duration::from_millis(500);

struct Found {
    least: State,
    /// `None` if typed views were neither found nor ruled out.
    is_mistyped_only: Option<bool>,
}

pub(in crate::synthesis::rules) fn solve(
    group: &Group,
    style: Style,
    cache: &mut Cache,
    budget: &Budget,
) -> Result<Outcome, Stopped> {
    let space = Space::new(group, cache, budget)?;
    let task = Task::new(&space, budget);
    let searcher = Searcher::new(&task)?;
    let Some(Found { least, is_mistyped_only }) = find(&searcher, Aim::Best, cache)? else {
        return Ok(Outcome::None);
    };
    // Views that the budget leaves no time to shorten still capture.
    let unfinished = least.views.clone();
    let (solution, cut_short) = match finished(&searcher, least, style, cache) {
        Ok(solution) => (solution, None),
        Err(stopped @ (Stopped::OutOfTime | Stopped::OutOfMemory)) => {
            let notes = Vec::from_iter(task.mislink(&unfinished).map(Note::Mistyped));
            (Solution { notes, ..checked(&space, &unfinished, cache, budget)? }, Some(stopped))
        }
        Err(stopped) => return Err(stopped),
    };
    // Only a target that itself joins columns of different types leads here.
    if group.setting.mistyping == Mistyping::Forbidden && !solution.is_typed() {
        return Err(Stopped::Inconclusive);
    }
    let proper = Group {
        setting: Setting { degeneracy: Degeneracy::Forbidden, ..group.setting },
        ..group.clone()
    };
    let is_degenerate_only = solution.is_degenerate
        && has_any_views(&proper, cache, &budget.at_most(budget.time_left() / 4)) == Ok(false);
    let is_mistyped_only = is_mistyped_only.filter(|own| *own || solution.is_typed());
    let extent = Extent { is_complete: group.symbols.is_empty(), is_degenerate_only };
    let mut outcome =
        Outcome::of(vec![solution], extent, cut_short.or(budget.check().err()), budget);
    if let Outcome::Exists(solutions) = &mut outcome {
        solutions.is_mistyped_only = is_mistyped_only;
    }
    Ok(outcome)
}

/// Least views, made plain or grown, checked again and with their notes.
fn finished(
    searcher: &Searcher<'_>,
    mut least: State,
    style: Style,
    cache: &mut Cache,
) -> Result<Solution, Stopped> {
    let (task, effort) = (searcher.task, PASSES_OF_A_REMARK * searcher.task.one_pass());
    searcher.fill_empty_views(&mut least)?;
    let mut best = searcher.simplified(least)?;
    let choices = match style {
        Style::Plain => task.within(effort, || searcher.choose(&mut best))?.unwrap_or_default(),
        Style::Maximal => Vec::new(),
    };
    let mut simplifier = Simplifier::new(task, &searcher.all, best.plain);
    for symbol in task.group.symbol_ids().filter(|_| style == Style::Maximal) {
        task.within(effort, || {
            while simplifier.grow(symbol, Growth::Any)?.is_some() {}
            Ok(())
        })?;
    }
    let mut views = simplifier.views;
    for symbol in task.group.symbol_ids() {
        views[symbol] = views[symbol].iter().map(|rule| task.with_names(symbol, rule)).collect();
    }

    let mut solution = checked(task.space, &views, cache, task.budget)?;
    solution.notes = task.notes(&views)?;
    let place = solution.notes.partition_point(|own| {
        matches!(own, Note::Mistyped(_) | Note::Cases(..) | Note::Unsafe(_))
    });
    solution.notes.splice(place..place, choices);
    solution.is_maximal = maximality(searcher, &views, &solution)?;
    Ok(solution)
}

pub(in crate::synthesis::rules) fn has_views(
    group: &Group,
    cache: &mut Cache,
    budget: &Budget,
) -> Result<bool, Stopped> {
    let space = Space::new(group, cache, budget)?;
    let task = Task::new(&space, budget);
    Ok(find(&Searcher::new(&task)?, Aim::Verdict, cache)?.is_some())
}

/// Says of maximal solutions whether they are typed, and whether any views could be.
pub(in crate::synthesis) fn annotate(
    group: &Group,
    solutions: &mut Solutions,
    cache: &mut Cache,
    budget: &Budget,
) -> Result<(), Stopped> {
    let grace = budget.with_grace();
    let space = Space::new(group, cache, &grace)?;
    let task = Task::new(&space, budget);
    for solution in &mut solutions.list {
        let views = space.drafts(&solution.views);
        solution.notes.extend(task.mislink(&views).map(Note::Mistyped));
        if !group.tables.source.is_empty() {
            let notes = task.notes(&views).unwrap_or_default().into_iter();
            solution.notes.extend(notes.filter(|own| matches!(own, Note::BreaksKey(..))));
        }
    }
    if !solutions.list.iter().any(Solution::is_typed) {
        let typing = Typing::new(Mistyping::Forbidden, &task.domains);
        let typed = task
            .within(EFFORT_BESIDE_PLACEMENTS, || Searcher::new(&task)?.find(typing, Aim::Verdict));
        solutions.cut_short = solutions.cut_short.or(typed.as_ref().err().copied());
        solutions.is_mistyped_only = typed.ok().flatten().map(|views| views.is_none());
    }
    Ok(())
}

/// Typed views if there are any, and otherwise any that the group allows.
fn find(searcher: &Searcher<'_>, aim: Aim, cache: &mut Cache) -> Result<Option<Found>, Stopped> {
    let (task, group) = (searcher.task, searcher.task.group);
    let search = |mistyping| searcher.find(Typing::new(mistyping, &task.domains), aim);
    // Where placements can answer too, they are the quicker way for long rules.
    let effort = if group.is_unconstrained() && group.tables.all().next().is_none() {
        EFFORT_BESIDE_PLACEMENTS + EFFORT_FOR_A_MAPPING * group.mappings.len() as Effort
    } else {
        PASSES_OF_A_WAY * task.one_pass()
    };
    let limited = |mistyping| task.within(effort, || search(mistyping));
    let typed = |least| Found { least, is_mistyped_only: Some(false) };
    if group.setting.mistyping == Mistyping::Forbidden {
        return match search(Mistyping::Forbidden) {
            Err(Stopped::Inconclusive) => by_placements(task, cache)?.map_or(Ok(None), |least| {
                task.mislink(&least.views)
                    .map_or(Ok(Some(typed(least))), |_| Err(Stopped::Inconclusive))
            }),
            found => Ok(found?.map(typed)),
        };
    }
    if group.is_unconstrained() && !has_any_views(&group.sound(), cache, task.budget)? {
        return Ok(None);
    }
    let is_mistyped_only = match limited(Mistyping::Forbidden)? {
        Some(Some(least)) => return Ok(Some(typed(least))),
        Some(None) => Some(true),
        None => None,
    };
    if group.setting.mode == Mode::Exact
        && is_mistyped_only.is_some()
        && searcher.is_hopeless_without_types()?
    {
        return Ok(None);
    }
    // Under keys, alignment is the only way to exact views. But once typed ones are ruled out, the
    // reason for that is worth more than a long wait for mistyped ones.
    let is_only_way = group.setting.mode == Mode::Exact && !group.is_unconstrained();
    let found = match is_mistyped_only {
        None if is_only_way => Some(search(Mistyping::Allowed)?),
        _ => task.within(effort.min(EFFORT_FOR_MISTYPED_VIEWS), || search(Mistyping::Allowed))?,
    };
    let found = match found.map_or_else(|| by_placements(task, cache), Ok) {
        Err(Stopped::Inconclusive) if is_mistyped_only.is_some() => Err(Stopped::NoTypedViews),
        found => found,
    }?;
    Ok(found.map(|least| {
        let is_typed = task.mislink(&least.views).is_none();
        Found { least, is_mistyped_only: if is_typed { Some(false) } else { is_mistyped_only } }
    }))
}

/// Views that capture without the keys do so with them, unless keys leave a source empty.
fn by_placements(task: &Task<'_>, cache: &mut Cache) -> Result<Option<State>, Stopped> {
    let group = task.group;
    let language =
        if group.setting.language.has_unions() { ViewLanguage::Ucq } else { ViewLanguage::Cq };
    let setting = Setting { language, mistyping: Mistyping::Allowed, ..group.setting };
    let keyless = Group { setting, ..group.without_keys() };
    let space = Space::new(&keyless, cache, task.budget)?;
    // Under keys its "no" proves nothing, and is not worth waiting for.
    let budget = if group.is_unconstrained() {
        task.budget.clone()
    } else {
        task.budget.at_most(TIME_WITHOUT_KEYS)
    };
    let outcome = solve_in(&space, 1, cache, &mut (), &budget);
    let is_own_limit = |stopped| stopped == Stopped::OutOfTime && task.budget.check().is_ok();
    let outcome =
        outcome.map_err(|own| if is_own_limit(own) { Stopped::Inconclusive } else { own });
    let Outcome::Exists(solutions) = outcome? else {
        let is_proof = group.constraints().is_empty() && group.setting.language == language;
        return if is_proof { Ok(None) } else { Err(Stopped::Inconclusive) };
    };
    let views = space.drafts(&solutions.list[0].views);
    if try_any(group.mapping_ids(), |id| Ok(!task.is_live(id, &views)?))? {
        return Err(Stopped::Inconclusive);
    }
    Ok(Some(State { views, typing: Typing::Any }))
}

fn maximality(
    searcher: &Searcher<'_>,
    views: &Drafts,
    solution: &Solution,
) -> Result<Option<bool>, Stopped> {
    let (task, group) = (searcher.task, searcher.task.group);
    if task.is_each_view_a_target(views, &solution.fits)? {
        return Ok(Some(true));
    }
    let mut simplifier = Simplifier::new(task, &searcher.all, views.clone());
    // A step that works is mostly among the first, and failing proves nothing.
    let grows = task.within(task.one_pass() / 16, || {
        try_any(group.symbol_ids(), |symbol| Ok(simplifier.grow(symbol, Growth::Any)?.is_some()))
    });
    if grows? == Some(true) {
        return Ok(Some(false));
    }
    if !group.is_unconstrained() {
        return Ok(None);
    }
    let (budget, mut views) = (task.budget.at_most(TIME_FOR_MAXIMALITY), views.clone());
    let grows = try_any(group.symbol_ids().collect_vec(), |symbol| {
        Ok(larger(task.space, &mut views, symbol, group.setting.degeneracy, &budget)?.is_some())
    });
    Ok(grows
        .ok()
        .and_then(|grows| (grows || !group.setting.language.has_unions()).then_some(!grows)))
}
