//! Narrows a group without views to mappings that have none together, and do once any is dropped.

use itertools::Itertools;

use super::Reason;
use super::argument::Attempt;
use super::narrator::argue;
use crate::support::{Budget, Stopped};
use crate::syntax::{Mode, Symbol};
use crate::synthesis::{self, Cache, Goal, Group, MappingId, Outcome, has_views};

const MOST_OTHER_CONFLICTS: usize = 8;
const MOST_ATTEMPTS: usize = 12;

#[derive(Clone, Debug)]
pub(crate) struct Conflict {
    pub mappings: Vec<MappingId>,
    pub causes: Vec<Cause>,
    pub argument: Vec<Reason>,
    /// Further conflicts in the group, which share no mapping with this one or with each other.
    pub others: Vec<Vec<MappingId>>,
}

/// Something besides the mappings, without which they would have views.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    Exact,
    Proper,
    Pin(Symbol),
}

/// `group` must have no views. `alphabet` is its file's target symbols.
pub(crate) fn find_conflict(
    group: &Group,
    alphabet: &[Symbol],
    cache: &mut Cache,
    budget: &Budget,
) -> Result<Conflict, Stopped> {
    let mut rest: Vec<_> = group.mapping_ids().collect();
    let mappings = Shrinker { group, cache, budget }.simplest(&rest)?;
    let mut others: Vec<Vec<_>> = Vec::new();
    // Looking further is a courtesy, so it gets only part of the time.
    let mut shrinker = Shrinker { group, cache, budget: &budget.at_most(budget.time_left() / 4) };
    while others.len() < MOST_OTHER_CONFLICTS {
        rest.retain(|id| !others.last().unwrap_or(&mappings).contains(id));
        let Ok(false) = shrinker.has_views(&rest) else { break };
        let Ok(other) = shrinker.simplest(&rest) else { break };
        others.push(other);
    }

    let written = group.part(&mappings).within(alphabet);
    let (mut part, mut causes) = (written.clone(), Vec::new());
    for (cause, relaxed) in [
        (Cause::Exact, Group::sound as fn(&Group) -> Group),
        (Cause::Proper, Group::with_empty_word),
    ] {
        let relaxed = relaxed(&part);
        if relaxed.setting != part.setting && has_views(&relaxed, cache, budget)? {
            causes.push(cause);
        } else {
            part = relaxed;
        }
    }
    causes.extend(pins_to_blame(&part, cache, budget)?.into_iter().map(Cause::Pin));
    if causes.contains(&Cause::Exact) {
        let argument = vec![inexact(&written, &mappings, alphabet, cache, budget)?];
        return Ok(Conflict { mappings, causes, argument, others });
    }
    // Where proper is no part of the cause, the argument does without it if that makes it shorter.
    let mut arguments = Vec::new();
    for group in [written.sound(), part].iter().dedup_by(|one, other| one.setting == other.setting)
    {
        arguments.push(argue(group, &mappings, None, alphabet, cache, budget)?);
    }
    let argument = arguments
        .into_iter()
        .min_by_key(|reasons| reasons.iter().map(Reason::size).sum::<usize>())
        .unwrap_or_default();
    Ok(Conflict { mappings, causes, argument, others })
}

/// The pins that the group has views without: each that is enough alone, or else the fewest together.
fn pins_to_blame(
    group: &Group,
    cache: &mut Cache,
    budget: &Budget,
) -> Result<Vec<Symbol>, Stopped> {
    let mut has_views_without = |pins: &[Symbol]| {
        has_views(&pins.iter().fold(group.clone(), |group, pin| group.unpinned(pin)), cache, budget)
    };
    let mut blamed: Vec<_> = group.pins.keys().cloned().collect();
    if blamed.is_empty() || !has_views_without(&blamed)? {
        return Ok(Vec::new());
    }
    let mut alone = Vec::new();
    for pin in group.pins.keys() {
        alone.extend(has_views_without(std::slice::from_ref(pin))?.then(|| pin.clone()));
        let others: Vec<_> = blamed.iter().filter(|other| *other != pin).cloned().collect();
        if has_views_without(&others)? {
            blamed = others;
        }
    }
    Ok(if alone.is_empty() { blamed } else { alone })
}

fn inexact(
    part: &Group,
    ids: &[MappingId],
    alphabet: &[Symbol],
    cache: &mut Cache,
    budget: &Budget,
) -> Result<Reason, Stopped> {
    let goal = Goal { solutions: MOST_ATTEMPTS, ..Goal::ONE };
    let Outcome::Exists(solutions) = synthesis::solve(&part.sound(), goal, cache, &mut (), budget)?
    else {
        return Err(Stopped::Fault);
    };
    let mut solutions_by_merit: Vec<_> = solutions.list.iter().collect();
    solutions_by_merit
        .sort_by_key(|solution| (solution.is_degenerate(), solution.misses().count()));
    let attempts = solutions_by_merit.into_iter().filter_map(|solution| {
        let (mapping, missed) = solution.misses().min_by_key(|(_, word)| word.len())?;
        let views =
            solution.paths(|| alphabet).map(|(symbol, path)| (symbol.clone(), path)).collect();
        Some(Attempt { views, mapping: ids[mapping.index()], missed: missed.clone() })
    });
    Ok(Reason::Inexact { attempts: attempts.collect(), is_complete: solutions.is_complete })
}

pub(super) struct Shrinker<'a> {
    pub group: &'a Group,
    pub cache: &'a mut Cache,
    pub budget: &'a Budget,
}

impl Shrinker<'_> {
    pub(super) fn has_views(&mut self, mappings: &[MappingId]) -> Result<bool, Stopped> {
        has_views(&self.group.part(mappings), self.cache, self.budget)
    }

    /// A single mapping is the easiest conflict to read, and one about soundness the next.
    fn simplest(&mut self, mappings: &[MappingId]) -> Result<Vec<MappingId>, Stopped> {
        let mut candidates = mappings.to_vec();
        if self.group.setting.mode == Mode::Exact {
            let mut sound =
                Shrinker { group: &self.group.sound(), cache: self.cache, budget: self.budget };
            if !sound.has_views(mappings)? {
                candidates = sound.simplest(mappings)?;
            }
        }
        for &mapping in &candidates {
            if !self.has_views(&[mapping])? {
                return Ok(vec![mapping]);
            }
        }
        self.shrink(&mut Vec::new(), &candidates)
    }

    /// Junker's QuickXplain: the fewest `candidates` that leave `kept` without views, by halving.
    /// `kept` must have views, and have none together with all the candidates.
    pub(super) fn shrink(
        &mut self,
        kept: &mut Vec<MappingId>,
        candidates: &[MappingId],
    ) -> Result<Vec<MappingId>, Stopped> {
        if candidates.len() <= 1 {
            return Ok(candidates.to_vec());
        }
        let (first, second) = candidates.split_at(candidates.len() / 2);
        let from_second = self.shrink_beside(kept, first, second)?;
        let from_first = self.shrink_beside(kept, &from_second, first)?;
        Ok([from_first, from_second].concat())
    }

    fn shrink_beside(
        &mut self,
        kept: &mut Vec<MappingId>,
        added: &[MappingId],
        candidates: &[MappingId],
    ) -> Result<Vec<MappingId>, Stopped> {
        kept.extend(added);
        let needed = if added.is_empty() || self.has_views(kept)? {
            self.shrink(kept, candidates)?
        } else {
            Vec::new()
        };
        kept.truncate(kept.len() - added.len());
        Ok(needed)
    }
}
