//! Finds rules that sound rule views could take.

use itertools::Itertools;

use super::grow::larger;
use super::plain::Adviser;
use super::solve::solve_in;
use super::{Cache, Space, union};
use crate::relational::is_within;
use crate::support::{Budget, Stopped, try_all};
use crate::syntax::{Mode, Rule, Symbol, Union, ViewLanguage};
use crate::synthesis::{Check, Finding, Group, Outcome, Setting, Views};

/// How many maximal rules are tried as one more rule of a union.
const MOST_CANDIDATES: usize = 32;

/// For each sound view that could grow by itself, a rule with rows that it lacks. `None` if there
/// is no such finding, and yet a union could not be shown to be maximal.
pub(in crate::synthesis) fn room_to_grow(
    group: &Group,
    views: &Views,
    cache: &mut Cache,
    budget: &Budget,
) -> Result<Option<Vec<Finding>>, Stopped> {
    let (mut findings, mut is_certain) = (Vec::new(), true);
    for mut part in group.split() {
        let constants = part.symbols.iter().flat_map(|symbol| views[symbol].constants());
        part.constants = constants.chain(&part.constants).sorted().dedup().cloned().collect();
        let space = Space::new(&part, cache, budget)?;
        let (mut drafts, graded) = (space.drafts(views), space.drafts(views));
        let adviser = Adviser::new(&space, &graded, budget);
        is_certain &= part.is_unconstrained() || adviser.is_surely_maximal()?;
        for (id, symbol) in part.symbol_ids().zip(&part.symbols) {
            let mut rule = None;
            if part.is_unconstrained() {
                rule = larger(&space, &mut drafts, id, part.setting.degeneracy, budget)?;
                if rule.is_none() && part.setting.language == ViewLanguage::Ucq {
                    match further_rule(&part, views, symbol, cache, budget)? {
                        Further::Rule(further) => rule = Some(further),
                        Further::None => {}
                        Further::Unknown => is_certain = false,
                    }
                }
            }
            findings.extend(adviser.finding(id, rule)?);
        }
    }
    Ok((is_certain || !findings.is_empty()).then_some(findings))
}

/// The keys of source tables that the views can break.
pub(in crate::synthesis) fn broken_keys(
    group: &Group,
    views: &Views,
    cache: &mut Cache,
    budget: &Budget,
) -> Result<Vec<Finding>, Stopped> {
    if !group.setting.language.is_relational() || group.tables.source.is_empty() {
        return Ok(Vec::new());
    }
    let space = Space::new(group, cache, budget)?;
    Adviser::new(&space, &space.drafts(views), budget).broken_keys()
}

enum Further {
    Rule(Rule),
    None,
    Unknown,
}

/// Any further rule is sound alone, and so lies within a maximal one. If the union holds each of
/// those it cannot grow. One that clashes with the union may still have a part that does not.
fn further_rule(
    group: &Group,
    views: &Views,
    symbol: &Symbol,
    cache: &mut Cache,
    budget: &Budget,
) -> Result<Further, Stopped> {
    let users =
        group.mapping_ids().filter(|id| group.mapping(*id).source.symbols().contains(symbol));
    let mut alone = group.part(&users.collect_vec());
    alone.pins = std::mem::replace(&mut alone.symbols, vec![symbol.clone()])
        .into_iter()
        .filter(|other| other != symbol)
        .map(|other| (other.clone(), views[&other].clone()))
        .collect();
    alone.setting = Setting { mode: Mode::Sound, language: ViewLanguage::Cq, ..alone.setting };
    let mut space = Space::new(&alone, cache, budget)?;
    space.needs_answers = false;
    let Outcome::Exists(candidates) = solve_in(&space, MOST_CANDIDATES, cache, &mut (), budget)?
    else {
        return Err(Stopped::Fault);
    };
    let (own, mut tried) = (union(&views[symbol]), alone.pins.clone());
    let mut is_certain = candidates.is_complete;
    for rule in candidates.list.iter().flat_map(|solution| &union(&solution.views[symbol]).rules) {
        if is_within(rule, &own.rules, budget)? {
            continue;
        }
        tried.insert(
            symbol.clone(),
            Union::of(own.arity, own.rules.iter().chain([rule]).cloned()).into(),
        );
        if try_all(&alone.mappings, |mapping| {
            Ok(matches!(cache.check(mapping, &tried, &group.tables, budget)?, Check::Sound(_)))
        })? {
            return Ok(Further::Rule(rule.clone()));
        }
        is_certain = false;
    }
    Ok(if is_certain { Further::None } else { Further::Unknown })
}
