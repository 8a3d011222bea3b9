//! Guesses an annotation that captures the mappings, one triple at a time.
//!
//! If any views capture, then views of one word or none do, and one word leads a state of a
//! deterministic automaton to one state. So it is enough to guess one successor, and only for the
//! states that a source word reaches.

use std::collections::VecDeque;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::automata::Automata;
use super::{Annotation, Guess, Track, TreeEvent, Triple, obligations};
use crate::automata::{Dfa, Nfa, State};
use crate::congruence::Class;
use crate::conjunctive::Supply;
use crate::support::{Budget, Stopped};
use crate::syntax::{Symbol, Word};
use crate::synthesis::paths::classes::{Pick, Space, Status, supply};
use crate::synthesis::paths::{Event, Group, Observer};
use crate::synthesis::{MappingId, SymbolId, Unfolding};

/// What the runs of one mapping make of an annotation.
enum Runs {
    /// Every run is known, and accepts.
    Accept,
    Reject(Unfolding),
    NoWord,
    /// A run needs to know where this symbol leads from this state.
    Ask(SymbolId, Track, State),
}

pub(super) fn search(
    automata: &Automata<'_>,
    observer: &mut impl Observer,
    budget: &Budget,
) -> Result<Option<Annotation>, Stopped> {
    let mut annotation = Annotation::default();
    // For each guess made, and the one to be made, the alternatives that are left.
    let mut untried: Vec<Vec<Guess>> = Vec::new();
    loop {
        match next_guesses(&annotation, automata, observer, budget)? {
            Some(guesses) => untried.push(guesses),
            None => return Ok(Some(annotation)),
        }
        loop {
            let Some(alternatives) = untried.last_mut() else { return Ok(None) };
            let Some(guess) = alternatives.pop() else {
                untried.pop();
                continue;
            };
            annotation.0.truncate(untried.len() - 1);
            annotation.0.push(guess);
            observer.see(Event::Tree(TreeEvent::Guessed(guess, &annotation)));
            let Guess::Leads(Triple { symbol, .. }) = guess else { break };
            match obligations::meet(symbol, &annotation, automata, budget)? {
                Ok(_) => break,
                Err(states) => {
                    observer.see(Event::Tree(TreeEvent::Unmet(symbol, states, &annotation)))
                }
            }
        }
    }
}

/// The ways to go on, last first; none if the annotation has failed; `None` if it is finished.
fn next_guesses(
    annotation: &Annotation,
    automata: &Automata<'_>,
    observer: &mut impl Observer,
    budget: &Budget,
) -> Result<Option<Vec<Guess>>, Stopped> {
    let mut question = None;
    for mapping in automata.group.mapping_ids() {
        let runs = match (&automata.paths[mapping.index()], automata.space()) {
            (Some((source, target)), _) => {
                runs(mapping, (source, target), annotation, automata.group, budget)?
            }
            (None, space) => matches(mapping, annotation, space.ok_or(Stopped::Fault)?, budget)?,
        };
        match runs {
            Runs::Accept => continue,
            Runs::Ask(symbol, track, from) => {
                question.get_or_insert((symbol, track, from));
                continue;
            }
            Runs::Reject(word) => {
                observer.see(Event::Tree(TreeEvent::Rejected(mapping, &word, annotation)))
            }
            Runs::NoWord => observer.see(Event::Tree(TreeEvent::Emptied(mapping, annotation))),
        }
        return Ok(Some(Vec::new()));
    }
    Ok(question.map(|(symbol, track, from)| {
        let ends = automata.ends(symbol, track).into_iter();
        let leads = ends.map(|to| Guess::Leads(Triple { symbol, track, from, to }));
        let empty =
            annotation.triples_of(symbol).next().is_none().then_some(Guess::IsEmpty(symbol));
        leads.chain(empty).rev().collect()
    }))
}

/// Matches the target of a mapping between rules on every expansion that the classes so far give.
fn matches(
    mapping: MappingId,
    annotation: &Annotation,
    space: &Space,
    budget: &Budget,
) -> Result<Runs, Stopped> {
    let (mut board, mut unguessed) = (space.board(), Vec::new());
    for symbol in space.symbols_of(mapping).filter(|symbol| !annotation.is_empty(*symbol)) {
        match annotation.triples_of(symbol).find(|triple| triple.track == Track::Classes) {
            Some(triple) => {
                board.set(Pick { symbol, class: Class::new(triple.to.index()) }, Status::Held)
            }
            None => unguessed.push(symbol),
        }
    }
    if !space.has_answers(mapping, |own| {
        if unguessed.contains(&own) { Supply::ITSELF } else { supply(board.held(own)) }
    }) {
        return Ok(Runs::NoWord);
    }
    Ok(match (space.refutation(mapping, None, &board, budget)?, unguessed.first()) {
        (Some(unfolding), _) => Runs::Reject(unfolding),
        (None, Some(&symbol)) => Runs::Ask(symbol, Track::Classes, State::START),
        (None, None) => Runs::Accept,
    })
}

/// Follows every source word through the target. One accepting run is not enough: all must accept.
fn runs(
    mapping: MappingId,
    (source, target): (&Nfa, &Dfa),
    annotation: &Annotation,
    group: &Group,
    budget: &Budget,
) -> Result<Runs, Stopped> {
    let symbol_of = |letter| group.reading(source.symbol(letter));
    let is_usable =
        |letter| symbol_of(letter).is_none_or(|(symbol, _)| !annotation.is_empty(symbol));
    let finishing = source.passable(is_usable).finishing;
    if !finishing[State::START.index()] {
        return Ok(Runs::NoWord);
    }
    let start = (State::START, State::START);
    let mut arrivals = FxHashMap::<_, Option<(_, &Symbol)>>::default();
    arrivals.insert(start, None);
    let mut pending = VecDeque::from([start]);
    let mut question = None;
    while let Some(node @ (at, from)) = pending.pop_front() {
        budget.fit(48 * arrivals.len())?;
        if source.is_accepting(at) && !target.is_accepting(from) {
            let trail = std::iter::successors(arrivals[&node], |(before, _)| arrivals[before]);
            let mut parts =
                trail.map(|(_, symbol)| (symbol.clone(), Word::default())).collect_vec();
            parts.reverse();
            return Ok(Runs::Reject(Unfolding::of_parts(parts)));
        }
        for &(letter, next) in
            source.moves(at).iter().filter(|step| is_usable(step.0) && finishing[step.1.index()])
        {
            let to = match symbol_of(letter) {
                None => target.next(from, target.letter_or_other(source.symbol(letter))),
                Some((symbol, direction)) => {
                    budget.check()?;
                    let track = Track::Target(mapping, direction);
                    let known = annotation
                        .triples_of(symbol)
                        .find(|triple| (triple.track, triple.from) == (track, from));
                    let Some(triple) = known else {
                        question.get_or_insert(Runs::Ask(symbol, track, from));
                        continue;
                    };
                    triple.to
                }
            };
            arrivals.entry((next, to)).or_insert_with(|| {
                pending.push_back((next, to));
                Some((node, source.symbol(letter)))
            });
        }
    }
    Ok(question.unwrap_or(Runs::Accept))
}
