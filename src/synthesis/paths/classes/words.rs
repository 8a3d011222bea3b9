//! The test for a mapping between plain paths: its source automaton run beside its target's.
//!
//! A node is a source state with a target state. A source symbol moves the first along its
//! transition, and the second as one of the classes chosen for that symbol does.

use std::collections::VecDeque;
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::readings::{Choice, Readings, Slot};
use crate::automata::{Letter, Nfa, Passable, State};
use crate::congruence::Class;
use crate::support::{Budget, Stopped};
use crate::synthesis::paths::tables::MoveClasses;

pub(super) struct WordTest {
    /// With its pinned views unfolded.
    pub source: Arc<Nfa>,
    pub target: Arc<MoveClasses>,
    pub readings: Readings,
}

/// A set of nodes.
pub(super) struct Nodes {
    bits: FixedBitSet,
    width: usize,
}

impl Nodes {
    pub(super) fn has(&self, source: State, target: State) -> bool {
        self.bits[source.index() * self.width + target.index()]
    }

    /// Whether the node is new.
    fn add(&mut self, source: State, target: State) -> bool {
        !self.bits.put(source.index() * self.width + target.index())
    }

    /// The target states beside `source`.
    pub(super) fn beside(&self, source: State) -> impl Iterator<Item = State> {
        (0..self.width).map(State::new).filter(move |&target| self.has(source, target))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ending {
    Accepted,
    Rejected,
}

impl WordTest {
    /// The source's transitions on `letter`.
    pub(super) fn transitions(&self, letter: Letter) -> impl Iterator<Item = (State, State)> {
        let from = move |from| self.source.successors(from, letter).map(move |to| (from, to));
        self.source.states().flat_map(from)
    }

    fn no_nodes(&self, budget: &Budget) -> Result<Nodes, Stopped> {
        let width = self.target.dfa.state_count();
        let count = width * self.source.state_count();
        // For a small set, the clock would cost more than the work.
        if count > 1 << 12 {
            budget.fit(count / 8)?;
        }
        Ok(Nodes { bits: FixedBitSet::with_capacity(count), width })
    }

    fn ending(&self, source: State, target: State) -> Option<Ending> {
        let ending =
            if self.target.dfa.is_accepting(target) { Ending::Accepted } else { Ending::Rejected };
        self.source.is_accepting(source).then_some(ending)
    }

    /// The nodes that the start leads to.
    pub(super) fn reached(&self, choice: &Choice, budget: &Budget) -> Result<Nodes, Stopped> {
        let mut nodes = self.no_nodes(budget)?;
        nodes.add(State::START, State::START);
        let mut pending = vec![(State::START, State::START)];
        let mut pace = budget.pace();
        while let Some((from, state)) = pending.pop() {
            for &(letter, to) in self.source.moves(from) {
                pace.add(choice.of(letter).len())?;
                let ends = choice.of(letter).iter().map(|&class| self.target.lead(state, class));
                pending.extend(ends.filter(|&end| nodes.add(to, end)).map(|end| (to, end)));
            }
        }
        Ok(nodes)
    }

    /// The nodes that lead to the end of a source word with this `ending`.
    pub(super) fn leading_to(
        &self,
        ending: Ending,
        choice: &Choice,
        budget: &Budget,
    ) -> Result<Nodes, Stopped> {
        let mut nodes = self.no_nodes(budget)?;
        let mut pace = budget.pace();
        // States are numbered breadth first, so going backwards settles most sources in one round.
        let has_back_moves = self.source.transitions().any(|(from, _, to)| to <= from);
        loop {
            let mut has_grown = false;
            for from in self.source.states().rev() {
                for state in self.target.dfa.states() {
                    let leads_on = |&(letter, to): &(Letter, State)| {
                        choice
                            .of(letter)
                            .iter()
                            .any(|&class| nodes.has(to, self.target.lead(state, class)))
                    };
                    let moves = self.source.moves(from);
                    if !nodes.has(from, state)
                        && (self.ending(from, state) == Some(ending) || moves.iter().any(leads_on))
                    {
                        has_grown |= nodes.add(from, state);
                    }
                }
                let tries: usize =
                    self.source.moves(from).iter().map(|step| choice.of(step.0).len()).sum();
                pace.add(nodes.width * (1 + tries))?;
            }
            if !(has_grown && has_back_moves) {
                return Ok(nodes);
            }
        }
    }

    /// A shortest source word that the target rejects, with the class that each letter unfolds to.
    pub(super) fn rejected_word(
        &self,
        choice: &Choice,
        budget: &Budget,
    ) -> Result<Option<Vec<(Letter, Class)>>, Stopped> {
        let mut nodes = self.no_nodes(budget)?;
        nodes.add(State::START, State::START);
        let mut arrivals: Vec<(Option<usize>, Letter, Class)> = Vec::new();
        let mut pending = VecDeque::from([(State::START, State::START, None)]);
        let mut pace = budget.pace();
        while let Some((from, state, arrival)) = pending.pop_front() {
            if self.ending(from, state) == Some(Ending::Rejected) {
                let trail = std::iter::successors(arrival, |&at: &usize| arrivals[at].0);
                let mut word: Vec<_> = trail.map(|at| (arrivals[at].1, arrivals[at].2)).collect();
                word.reverse();
                return Ok(Some(word));
            }
            for &(letter, to) in self.source.moves(from) {
                pace.add(choice.of(letter).len())?;
                for &class in choice.of(letter) {
                    let end = self.target.lead(state, class);
                    if nodes.add(to, end) {
                        pending.push_back((to, end, Some(arrivals.len())));
                        arrivals.push((arrival, letter, class));
                    }
                }
            }
        }
        Ok(None)
    }

    /// The classes among `candidates` that lead, along one of `transitions`, from a node of
    /// `before` to a node of `after`.
    pub(super) fn bridging(
        &self,
        slot: &Slot,
        candidates: &FixedBitSet,
        transitions: impl Iterator<Item = (State, State)>,
        (before, after): (&Nodes, &Nodes),
    ) -> FixedBitSet {
        let gaps =
            transitions.flat_map(|(from, to)| before.beside(from).map(move |state| (state, to)));
        let gaps: Vec<_> = gaps.collect();
        let mut bridging = FixedBitSet::with_capacity(candidates.len());
        bridging.extend(candidates.ones().filter(|&index| {
            let class = slot.seen(Class::new(index));
            gaps.iter().any(|&(state, to)| after.has(to, self.target.lead(state, class)))
        }));
        bridging
    }

    pub(super) fn passable(&self, usable: impl Fn(&Slot) -> bool) -> Passable {
        let is_usable = |letter| self.readings.slot(letter).is_none_or(&usable);
        self.source.passable(is_usable)
    }
}
