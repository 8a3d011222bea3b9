//! A run that may turn back, found for showing it.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::{Graph, State};
use crate::syntax::Symbol;

/// A state, at the node of the word that has this many letters before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Stop {
    pub state: State,
    pub position: usize,
}

/// What an automaton reads as it crosses one edge of `word`.
pub(crate) fn crossing(word: &[Symbol], from: usize, to: usize) -> Symbol {
    if to > from { word[from].clone() } else { word[to].inverse() }
}

impl Graph {
    /// A shortest walk from the left end of `word` to an accepting state at its right end.
    pub(crate) fn walk(&self, word: &[Symbol]) -> Option<Vec<Stop>> {
        let mut pending: VecDeque<_> =
            self.starts().into_iter().map(|state| Stop { state, position: 0 }).collect();
        let mut arrivals: FxHashMap<_, _> = pending.iter().map(|start| (*start, None)).collect();
        while let Some(stop) = pending.pop_front() {
            if stop.position == word.len() && self.nodes[stop.state.index()].is_accepting {
                let mut stops: Vec<_> =
                    std::iter::successors(Some(stop), |stop| arrivals[stop]).collect();
                stops.reverse();
                return Some(stops);
            }
            let neighbours = [
                Some(stop.position + 1).filter(|next| *next <= word.len()),
                stop.position.checked_sub(1),
            ];
            for position in neighbours.into_iter().flatten() {
                for state in
                    self.step(&[stop.state].into(), &crossing(word, stop.position, position)).nodes
                {
                    arrivals.entry(Stop { state, position }).or_insert_with_key(|next| {
                        pending.push_back(*next);
                        Some(stop)
                    });
                }
            }
        }
        None
    }
}
