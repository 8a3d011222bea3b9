//! Whether a pattern gives the answer on a graph whose edges are words, known only by their types.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::Types;
use super::pattern::contracted;
use super::types::{Placement, Type};
use crate::automata::State;
use crate::congruence::{Class, Port};
use crate::support::{Budget, Stopped, deeper, try_any};
use crate::syntax::{Atom, Rule, Term, Variable};

impl Types {
    /// An expansion that joins two constants is no graph, and so counts as matched.
    pub(crate) fn matches(
        &self,
        expansion: &Rule<Class>,
        budget: &Budget,
    ) -> Result<bool, Stopped> {
        let Some(graph) = contracted(expansion, |class| *class == Class::EMPTY_WORD) else {
            return Ok(true);
        };
        let constants =
            self.rules.iter().flat_map(Rule::terms).filter(|term| term.constant().is_some());
        let nodes: IndexSet<_, FxBuildHasher> = graph.terms().chain(constants).collect();
        let node = |term: &Term| nodes.get_index_of(term).expect("every term is a node");
        let lines = graph.body.iter().filter(|atom| atom.relation != Class::EMPTY_WORD);
        let lines = lines.map(|atom| Line {
            ends: [node(&atom.terms[0]), node(&atom.terms[1])],
            word: self.get(atom.relation),
        });
        let lines = lines.collect_vec();
        try_any(self.rules.iter().enumerate(), |(index, rule)| {
            let mut places = vec![None; rule.names.len()];
            let does_head_fit =
                rule.head.iter().zip(&graph.head).all(|(term, answer)| match term {
                    Term::Constant(_) => term == answer,
                    Term::Variable(own) => {
                        let place = places[own.index()].get_or_insert(Place::Node(node(answer)));
                        matches!(place, Place::Node(at) if *at == node(answer))
                    }
                });
            let mut search =
                Search { types: self, index, rule, nodes: &nodes, lines: &lines, places, budget };
            Ok(does_head_fit
                && rule.body.iter().all(|atom| search.may_hold(atom))
                && search.run()?)
        })
    }
}

struct Line<'a> {
    /// The node at each port.
    ends: [usize; 2],
    word: &'a Type,
}

#[derive(Clone, Copy)]
enum Place<'a> {
    Node(usize),
    /// Inside the line with this index.
    Inside(usize, &'a Placement),
}

struct Search<'a> {
    types: &'a Types,
    index: usize,
    rule: &'a Rule<Range<usize>>,
    nodes: &'a IndexSet<&'a Term, FxBuildHasher>,
    lines: &'a [Line<'a>],
    /// For each variable of the rule.
    places: Vec<Option<Place<'a>>>,
    budget: &'a Budget,
}

impl<'a> Search<'a> {
    fn run(&mut self) -> Result<bool, Stopped> {
        self.budget.check()?;
        // An atom with one end in place soon shows whether the other is right.
        let atoms = self
            .rule
            .body
            .iter()
            .sorted_by_key(|atom| atom.terms.iter().all(|end| self.place(end).is_none()));
        let Some(variable) =
            atoms.flat_map(Atom::variables).find(|own| self.places[own.index()].is_none())
        else {
            return Ok(true);
        };
        let is_taken = |line: usize| {
            self.places
                .iter()
                .any(|place| matches!(place, Some(Place::Inside(own, _)) if *own == line))
        };
        let fits = |placement: &&Placement| {
            placement.rule == self.index
                && placement.variables.contains(&variable)
                && placement.variables.iter().all(|own| self.places[own.index()].is_none())
        };
        let lines = self.lines.iter().enumerate().filter(|(index, _)| !is_taken(*index));
        let inside = lines.flat_map(|(index, line)| {
            line.word.placements.iter().filter(fits).map(move |own| Place::Inside(index, own))
        });
        let places = (0..self.nodes.len()).map(Place::Node).chain(inside).collect_vec();
        try_any(places, |place| match place {
            Place::Node(_) => self.trying(&[variable], place),
            Place::Inside(_, placement) => self.trying(&placement.variables, place),
        })
    }

    fn trying(&mut self, variables: &[Variable], place: Place<'a>) -> Result<bool, Stopped> {
        variables.iter().for_each(|own| self.places[own.index()] = Some(place));
        let mut touched = self
            .rule
            .body
            .iter()
            .filter(|atom| atom.variables().any(|own| variables.contains(&own)));
        let is_found = touched.all(|atom| self.may_hold(atom)) && deeper(|| self.run())?;
        variables.iter().for_each(|own| self.places[own.index()] = None);
        Ok(is_found)
    }

    fn place(&self, term: &Term) -> Option<Place<'a>> {
        term.variable().map_or_else(
            || self.nodes.get_index_of(term).map(Place::Node),
            |own| self.places[own.index()],
        )
    }

    /// Whether some walk leads from the atom's start to its end, unless one of those has no place
    /// yet.
    fn may_hold(&self, Atom { relation: states, terms }: &Atom<Range<usize>>) -> bool {
        let Some((start, end)) = self.place(&terms[0]).zip(self.place(&terms[1])) else {
            return true;
        };
        let lifted = |line: usize, points: &FixedBitSet| {
            let Line { ends, word } = &self.lines[line];
            let points = points.ones().map(|point| word.walks.place(point));
            points
                .filter(|(_, state)| states.contains(&state.index()))
                .map(|(port, state)| (ends[port as usize], state))
                .collect_vec()
        };
        let mut pending = match start {
            Place::Node(node) => vec![(node, State::new(states.start))],
            Place::Inside(line, placement) => lifted(line, &placement.reached),
        };
        let goals = match end {
            Place::Node(node) => states
                .clone()
                .filter(|own| self.types.accepting[*own])
                .map(|own| (node, State::new(own)))
                .collect(),
            Place::Inside(line, placement) => lifted(line, &placement.finishing),
        };
        let mut seen = FixedBitSet::with_capacity(self.nodes.len() * states.len());
        while let Some(at @ (node, state)) = pending.pop() {
            if seen.put(node * states.len() + state.index() - states.start) {
                continue;
            } else if goals.contains(&at) {
                return true;
            }
            for (line, port) in self.lines.iter().cartesian_product(Port::BOTH) {
                if line.ends[port as usize] == node {
                    pending.extend(
                        line.word
                            .walks
                            .ends(port, state)
                            .map(|(port, to)| (line.ends[port as usize], to)),
                    );
                }
            }
        }
        false
    }
}
