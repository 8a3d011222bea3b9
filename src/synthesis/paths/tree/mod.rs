//! The tree method: views are a labelling of the tree of all target words, and a Büchi automaton on
//! infinite trees accepts the labellings that capture the mappings.
//!
//! The automaton's start states are the annotations that capture: guesses of where each view leads
//! the states of each target. They are far too many to list, so [`search`] makes them one
//! triple at a time, and drops a guess as soon as the automaton from it is empty. Each triple is an
//! obligation that some node of the tree must meet, and [`buchi`] decides whether all can be met.

mod annotation;
mod automata;
mod buchi;
mod obligations;
mod search;
mod transducer;

pub(crate) use annotation::{Annotation, Guess, Track, Triple};
pub(crate) use obligations::Witness;
pub(crate) use transducer::Transducer;

use super::classes::Space;
use super::{Cache, Event, Group, Observer, Words};
use crate::support::{Budget, Stopped};
use crate::synthesis::{Degeneracy, MappingId, SymbolId, Unfolding};

#[derive(Clone, Copy)]
pub(crate) enum TreeEvent<'a> {
    /// Mappings between rules need the classes before any guess.
    Listed(&'a Space),
    /// The annotation has just taken this guess.
    Guessed(Guess, &'a Annotation),
    /// By the annotation, the mapping's target rejects this source word or graph.
    Rejected(MappingId, &'a Unfolding, &'a Annotation),
    /// The annotation leaves the mapping's source no word.
    Emptied(MappingId, &'a Annotation),
    /// The automaton for this symbol's obligations, of this many states, accepts no tree.
    Unmet(SymbolId, usize, &'a Annotation),
    /// The annotation captures every mapping, and these trees meet its obligations.
    Accepted(&'a Annotation, &'a [Witness]),
    Read(&'a Transducer),
}

/// Views of at most one word each that capture the group soundly.
pub(super) fn find(
    group: &Group,
    degeneracy: Degeneracy,
    cache: &mut Cache,
    observer: &mut impl Observer,
    budget: &Budget,
) -> Result<Option<Words>, Stopped> {
    let automata = automata::Automata::of(group, degeneracy, cache, budget)?;
    automata
        .space()
        .into_iter()
        .for_each(|space| observer.see(Event::Tree(TreeEvent::Listed(space))));
    let Some(annotation) = search::search(&automata, observer, budget)? else {
        observer.see(Event::Exhausted);
        return Ok(None);
    };
    // Each symbol has a bit of the label to itself, so the product accepts a tree if each factor
    // does.
    let mut witnesses = Vec::new();
    for symbol in
        group.symbol_ids().filter(|symbol| annotation.triples_of(*symbol).next().is_some())
    {
        witnesses.push(
            obligations::meet(symbol, &annotation, &automata, budget)?
                .map_err(|_| Stopped::Fault)?,
        );
    }
    observer.see(Event::Tree(TreeEvent::Accepted(&annotation, &witnesses)));
    let transducer = Transducer::of(&witnesses, budget)?;
    observer.see(Event::Tree(TreeEvent::Read(&transducer)));
    Ok(Some(group.symbol_ids().map(|symbol| transducer.word_of(symbol)).collect()))
}
