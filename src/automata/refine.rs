//! Partition refinement, which merges the equivalent states of NFAs and DFAs alike.
//!
//! A round looks only at the states with a successor that changed block in the round before, so a
//! long chain takes linear time, where Moore's rounds would take quadratic.

use itertools::Itertools;

use super::{Letter, State};
use crate::support::{Budget, Stopped};

/// The coarsest blocks whose states agree on acceptance, and on the blocks each letter leads to.
///
/// Blocks are numbered in the order of their first states. With them come those first states.
pub(super) fn equivalent_states<Moves: Iterator<Item = (Letter, State)>>(
    accepting: &[bool],
    moves: impl Fn(State) -> Moves,
    budget: &Budget,
) -> Result<(Vec<State>, Vec<State>), Stopped> {
    let states = || (0..accepting.len()).map(State::new);
    let (mut arrivals, mut pace) = (Vec::new(), budget.pace());
    for from in states() {
        let before = arrivals.len();
        arrivals.extend(moves(from).map(|(_, to)| (to, from)).dedup());
        pace.add(8 * (arrivals.len() - before) + 16)?;
    }
    arrivals.sort_unstable();
    arrivals.dedup();

    let mut block: Vec<usize> = accepting.iter().map(|&accepts| accepts.into()).collect();
    let accepting_count: usize = block.iter().sum();
    let mut sizes = vec![block.len() - accepting_count, accepting_count];
    let mut stale: Vec<State> = states().collect();
    let (mut pool, mut signature, mut signed) = (Vec::new(), Vec::new(), Vec::new());
    while !stale.is_empty() {
        budget.check()?;
        pool.clear();
        signed.clear();
        for state in stale.drain(..) {
            signature.extend(moves(state).map(|(letter, to)| (letter, block[to.index()])));
            pace.add(8 * signature.len())?;
            signature.sort_unstable();
            signature.dedup();
            signed.push((block[state.index()], pool.len()..pool.len() + signature.len(), state));
            pool.append(&mut signature);
        }
        signed.sort_unstable_by_key(|(block, range, _)| (*block, &pool[range.clone()]));
        for members in signed.chunk_by(|a, b| a.0 == b.0) {
            let old = members[0].0;
            let parts = || members.chunk_by(|a, b| pool[a.1.clone()] == pool[b.1.clone()]);
            // The states that were not looked at keep the block. Without any, the largest part
            // does.
            let largest = parts().enumerate().max_by_key(|(_, part)| part.len());
            let keeper = largest.map(|(index, _)| index).filter(|_| members.len() == sizes[old]);
            for (_, part) in parts().enumerate().filter(|(index, _)| Some(*index) != keeper) {
                for &(_, _, state) in part {
                    block[state.index()] = sizes.len();
                    let first = arrivals.partition_point(|(to, _)| *to < state);
                    let into_state = arrivals[first..].iter().take_while(|(to, _)| *to == state);
                    stale.extend(into_state.map(|(_, from)| *from));
                }
                sizes[old] -= part.len();
                sizes.push(part.len());
            }
        }
        stale.sort_unstable();
        stale.dedup();
    }

    let mut numbers = vec![None; sizes.len()];
    let mut firsts = Vec::new();
    let merged = states().map(|state| {
        *numbers[block[state.index()]].get_or_insert_with(|| {
            firsts.push(state);
            State::new(firsts.len() - 1)
        })
    });
    Ok((merged.collect(), firsts))
}
