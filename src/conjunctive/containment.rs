//! Decides containment. For each atom on the left it finds the least types that its words have, and
//! then matches the right query on each combination of those.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Pattern, Types, lay_out};
use crate::automata::{Nfa, State};
use crate::congruence::Class;
use crate::support::{Budget, Stopped};
use crate::syntax::{Rule, Symbol, Word};

/// So many short expansions of each rule show nearly every failure.
const QUICK_EXPANSIONS: usize = 8;

/// A word of an atom, with the type that each of its symbols stands for.
pub(crate) type Trail = Vec<(Symbol, Class)>;

/// What is known of one left pattern: by a rule and a type for each atom, whether the right one
/// matches.
pub(crate) type Matches = FxHashMap<(usize, Vec<Class>), bool>;

/// An expansion of `left` on which `right` does not give the answer, or `None` if there is none.
pub(crate) fn expansion_outside(
    left: &Pattern,
    right: &Pattern,
    budget: &Budget,
) -> Result<Option<Rule<Word>>, Stopped> {
    for expansion in left.first_expansions(QUICK_EXPANSIONS) {
        if let Some(graph) = lay_out(&expansion)
            && !right.holds_on(&graph, budget)?
        {
            return Ok(Some(expansion));
        }
    }
    let mut open = Pattern { rules: Vec::new() };
    for rule in &left.rules {
        open.rules.extend((!right.plainly_contains(rule, budget)?).then(|| rule.clone()));
    }
    if open.rules.is_empty() {
        return Ok(None);
    }
    by_types(&open, right, budget)
}

fn by_types(
    left: &Pattern,
    right: &Pattern,
    budget: &Budget,
) -> Result<Option<Rule<Word>>, Stopped> {
    let (mut types, mut letters) = (Types::new(right, budget)?, FxHashMap::default());
    for symbol in left.automata().flat_map(Nfa::symbols) {
        letters.insert(symbol, [types.append(Class::EMPTY_WORD, symbol, budget)?]);
    }
    let found =
        unmatched(left, &mut types, &|symbol| &letters[symbol], &mut Matches::default(), budget)?;
    let word = |trail: &Trail| trail.iter().map(|(symbol, _)| symbol.clone()).collect();
    Ok(found.map(|rule| rule.map_relations(word)))
}

/// An expansion that the pattern of `types` does not match, when each symbol of
/// `left` stands for a word of any of its `steps`.
pub(crate) fn unmatched<'a>(
    left: &Pattern,
    types: &mut Types,
    steps: &dyn Fn(&Symbol) -> &'a [Class],
    known: &mut Matches,
    budget: &Budget,
) -> Result<Option<Rule<Trail>>, Stopped> {
    for (index, rule) in left.rules.iter().enumerate() {
        let least = rule.body.iter().map(|atom| least_types(&atom.relation, types, steps, budget));
        let least: Vec<_> = least.collect::<Result<_, _>>()?;
        for choice in least.iter().multi_cartesian_product() {
            budget.fit(known.len() * (64 + 4 * choice.len()))?;
            let key = (index, choice.iter().map(|(class, _)| *class).collect_vec());
            let is_matched = match known.get(&key) {
                Some(is_matched) => *is_matched,
                None => types.matches(&rule.with_relations(key.1.iter().copied()), budget)?,
            };
            known.insert(key, is_matched);
            if !is_matched {
                return Ok(Some(
                    rule.with_relations(choice.into_iter().map(|(_, trail)| trail.clone())),
                ));
            }
        }
    }
    Ok(None)
}

struct Visit {
    state: State,
    class: Class,
    /// The visit before this one, and the step between them.
    arrival: Option<(usize, Symbol, Class)>,
}

/// The least types of the automaton's words, each with a word. Appending keeps the order of types,
/// so each state keeps only its least.
fn least_types<'a>(
    nfa: &Nfa,
    types: &mut Types,
    steps: &dyn Fn(&Symbol) -> &'a [Class],
    budget: &Budget,
) -> Result<Vec<(Class, Trail)>, Stopped> {
    let steps = nfa.symbols().iter().map(steps).collect_vec();
    let mut visits = vec![Visit { state: State::START, class: Class::EMPTY_WORD, arrival: None }];
    let (mut least, mut accepted) = (vec![Vec::new(); nfa.state_count()], Vec::new());
    least[0].push((Class::EMPTY_WORD, 0));
    let mut current = 0;
    while let Some(&Visit { state, class, .. }) = visits.get(current) {
        budget.fit(64 * visits.len())?;
        let is_still_least = least[state.index()].contains(&(class, current));
        if is_still_least && nfa.is_accepting(state) {
            keep_least(&mut accepted, (class, current), types);
        }
        for &(letter, to) in nfa.moves(state).iter().filter(|_| is_still_least) {
            for &step in steps[letter.index()] {
                let next = types.product(class, step, budget)?;
                if keep_least(&mut least[to.index()], (next, visits.len()), types) {
                    visits.push(Visit {
                        state: to,
                        class: next,
                        arrival: Some((current, nfa.symbol(letter).clone(), step)),
                    });
                }
            }
        }
        current += 1;
    }
    let trail = |visit: usize| {
        let arrivals = std::iter::successors(visits[visit].arrival.as_ref(), |last| {
            visits[last.0].arrival.as_ref()
        });
        arrivals
            .map(|(_, symbol, step)| (symbol.clone(), *step))
            .collect_vec()
            .into_iter()
            .rev()
            .collect()
    };
    Ok(accepted.into_iter().map(|(class, visit)| (class, trail(visit))).collect())
}

impl Types {
    /// Those of the classes that no other is below.
    pub(crate) fn least(&self, classes: &[Class]) -> Vec<Class> {
        let mut least = Vec::new();
        classes.iter().for_each(|class| _ = keep_least(&mut least, (*class, 0), self));
        least.into_iter().map(|(class, _)| class).collect()
    }
}

/// Adds to an antichain, unless something in it is below the newcomer. Returns whether it did.
fn keep_least(least: &mut Vec<(Class, usize)>, new: (Class, usize), types: &Types) -> bool {
    let is_new = !least.iter().any(|old| types.is_below(old.0, new.0));
    if is_new {
        least.retain(|old| !types.is_below(new.0, old.0));
        least.push(new);
    }
    is_new
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::query;

    /// The quick tests settle most of the known cases, which would leave the types untested.
    #[test]
    fn types_alone_decide_the_known_cases() {
        let budget = Budget::default();
        for line in include_str!("../../tests/cases/conjunctive-containment.jsonl").lines() {
            let case: serde_json::Value = serde_json::from_str(line).unwrap();
            let [left, right] = ["left", "right"].map(|side| {
                Pattern::compile(&query(case[side].as_str().unwrap()).path_rules(), &budget)
                    .unwrap()
            });
            let outside = by_types(&left, &right, &budget).unwrap();
            assert_eq!(outside.is_none(), case["contained"], "{}", case["name"]);
            assert!(
                outside
                    .is_none_or(|own| !right.holds_on(&lay_out(&own).unwrap(), &budget).unwrap())
            );
        }
    }
}
