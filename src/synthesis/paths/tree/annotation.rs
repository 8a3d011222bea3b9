//! Guesses an annotation that captures the mappings, one triple at a time.
//!
//! If any views capture, then views of one word or none do, and one word leads a state of a
//! deterministic automaton to one state. So it is enough to guess one successor, and only for the
//! states that a source word reaches.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{TreeEvent, obligations};
use crate::automata::{Dfa, Nfa, State};
use crate::support::{Budget, Stopped};
use crate::syntax::{Symbol, Word};
use crate::synthesis::paths::{Cache, Event, Group, Observer};
use crate::synthesis::{Degeneracy, MappingId, SymbolId};

/// The view of `symbol` leads the target of `mapping` from one state to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Triple {
    pub symbol: SymbolId,
    pub mapping: MappingId,
    pub from: State,
    pub to: State,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Guess {
    Leads(Triple),
    IsEmpty(SymbolId),
}

/// The guesses so far, in order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Annotation(pub Vec<Guess>);

impl Annotation {
    pub(crate) fn triples_of(&self, symbol: SymbolId) -> impl Iterator<Item = Triple> {
        self.0.iter().filter_map(move |guess| match guess {
            Guess::Leads(triple) if triple.symbol == symbol => Some(*triple),
            _ => None,
        })
    }

    fn is_empty(&self, symbol: SymbolId) -> bool {
        self.0.contains(&Guess::IsEmpty(symbol))
    }
}

/// Each mapping's source with its pins unfolded, and its target as a complete DFA.
pub(super) struct Automata<'a> {
    group: &'a Group,
    /// The directions of the tree.
    pub alphabet: Vec<Symbol>,
    pub degeneracy: Degeneracy,
    sources: Vec<Arc<Nfa>>,
    pub targets: Vec<Arc<Dfa>>,
}

impl<'a> Automata<'a> {
    pub(super) fn of(
        group: &'a Group,
        degeneracy: Degeneracy,
        cache: &mut Cache,
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        let sources = group.mappings.iter().map(|mapping| mapping.unfolded(&group.pins, budget));
        let targets = group.mappings.iter().map(|mapping| cache.dfa(&mapping.target, budget));
        let alphabet = group.letters().into_iter().chain(&group.spare).cloned().collect();
        Ok(Self {
            group,
            alphabet,
            degeneracy,
            sources: sources.collect::<Result<_, _>>()?,
            targets: targets.collect::<Result<_, _>>()?,
        })
    }
}

/// What the runs of one mapping make of an annotation.
enum Runs {
    /// Every run is known, and accepts.
    Accept,
    Reject(Word),
    NoWord,
    /// A run needs to know where this symbol leads from this state.
    Ask(SymbolId, State),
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
        match runs(mapping, annotation, automata, budget)? {
            Runs::Accept => continue,
            Runs::Ask(symbol, from) => {
                question.get_or_insert((symbol, mapping, from));
                continue;
            }
            Runs::Reject(word) => {
                observer.see(Event::Tree(TreeEvent::Rejected(mapping, &word, annotation)))
            }
            Runs::NoWord => observer.see(Event::Tree(TreeEvent::Emptied(mapping, annotation))),
        }
        return Ok(Some(Vec::new()));
    }
    Ok(question.map(|(symbol, mapping, from)| {
        let target = &automata.targets[mapping.index()];
        let live = target.live_states();
        let mut ends: Vec<_> = target.states().collect();
        ends.sort_by_key(|end| !live[end.index()]);
        let leads = ends.into_iter().map(|to| Guess::Leads(Triple { symbol, mapping, from, to }));
        let empty =
            annotation.triples_of(symbol).next().is_none().then_some(Guess::IsEmpty(symbol));
        leads.chain(empty).rev().collect()
    }))
}

/// Follows every source word through the target. One accepting run is not enough: all must accept.
fn runs(
    mapping: MappingId,
    annotation: &Annotation,
    automata: &Automata<'_>,
    budget: &Budget,
) -> Result<Runs, Stopped> {
    let (source, target) = (&automata.sources[mapping.index()], &automata.targets[mapping.index()]);
    let symbol_of = |letter| automata.group.symbol_id(source.symbol(letter));
    let is_usable = |letter| symbol_of(letter).is_none_or(|symbol| !annotation.is_empty(symbol));
    let (_, finishing) = source.passable(is_usable);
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
            let mut word: Word = trail.map(|(_, symbol)| symbol.clone()).collect();
            word.0.reverse();
            return Ok(Runs::Reject(word));
        }
        for &(letter, next) in
            source.moves(at).iter().filter(|step| is_usable(step.0) && finishing[step.1.index()])
        {
            let to = match symbol_of(letter) {
                None => target.next(from, target.letter_or_other(source.symbol(letter))),
                Some(symbol) => {
                    let known = annotation
                        .triples_of(symbol)
                        .find(|triple| (triple.mapping, triple.from) == (mapping, from));
                    let Some(triple) = known else {
                        question.get_or_insert(Runs::Ask(symbol, from));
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
