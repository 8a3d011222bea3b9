//! Emptiness of Büchi automata on infinite trees, by Vardi and Wolper's fixed point.

use crate::automata::State;

/// A transition reads one node: its label, and the states that it sends to the node's children.
pub(super) struct Transition<Label> {
    pub from: State,
    pub label: Label,
    pub children: Vec<State>,
}

pub(super) struct Buchi<Label> {
    pub accepting: Vec<bool>,
    pub transitions: Vec<Transition<Label>>,
}

impl<Label> Buchi<Label> {
    /// For each state that accepts some tree, a transition such that following these builds one.
    ///
    /// The outer fixed point shrinks to the accepting states that can be visited forever. The inner
    /// one grows to the states that can force every branch into those.
    pub(super) fn strategy(&self) -> Vec<Option<&Transition<Label>>> {
        let mut recurring = self.accepting.clone();
        loop {
            let strategy = self.forcing(&recurring);
            let mut has_shrunk = false;
            for (recurs, choice) in recurring.iter_mut().zip(&strategy) {
                has_shrunk |= *recurs && choice.is_none();
                *recurs &= choice.is_some();
            }
            if !has_shrunk {
                return strategy;
            }
        }
    }

    /// For each state that can bring every branch to a goal in one step or more, its first step.
    fn forcing(&self, goals: &[bool]) -> Vec<Option<&Transition<Label>>> {
        let mut waiting_for = vec![Vec::new(); goals.len()];
        let mut unsettled = vec![0; self.transitions.len()];
        for (index, transition) in self.transitions.iter().enumerate() {
            for child in transition.children.iter().filter(|child| !goals[child.index()]) {
                waiting_for[child.index()].push(index);
                unsettled[index] += 1;
            }
        }
        let mut ready: std::collections::VecDeque<_> =
            (0..unsettled.len()).filter(|&index| unsettled[index] == 0).collect();
        let mut strategy = vec![None; goals.len()];
        while let Some(index) = ready.pop_front() {
            let transition = &self.transitions[index];
            if strategy[transition.from.index()].is_none() {
                strategy[transition.from.index()] = Some(transition);
                for &waiting in &waiting_for[transition.from.index()] {
                    unsettled[waiting] -= 1;
                    ready.extend((unsettled[waiting] == 0).then_some(waiting));
                }
            }
        }
        strategy
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn acceptance_must_recur_on_every_branch() {
        // 0 loops and accepts; 1 loops and does not; 2 accepts once; 3 sends a branch each way.
        let moves = [(0, [0, 0]), (1, [1, 1]), (2, [1, 1]), (3, [0, 2]), (4, [3, 0]), (4, [0, 0])];
        let transitions = moves.map(|(from, children)| Transition {
            from: State::new(from),
            label: (),
            children: children.map(State::new).to_vec(),
        });
        let buchi = Buchi {
            accepting: vec![true, false, true, false, false],
            transitions: transitions.into(),
        };
        let accepts: Vec<_> = buchi.strategy().iter().map(Option::is_some).collect();
        assert_eq!(accepts, [true, false, false, false, true]);
    }
}
