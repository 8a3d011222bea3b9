//! The paper's four relations: where walks inside one word lead an automaton that may turn back.

use fixedbitset::FixedBitSet;

use crate::automata::State;

/// An end of a word, which is a line of edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Port {
    Left,
    Right,
}

/// A *point* is a port with a state. For each, the points that walks lead to, itself included.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Walks(Vec<FixedBitSet>);

/// The walks inside a word and one more letter, with the node between the two as a third port.
pub(crate) struct Extension(Vec<FixedBitSet>);

impl Port {
    pub(crate) const BOTH: [Self; 2] = [Self::Left, Self::Right];
}

impl Walks {
    /// Its two ports are one node.
    pub(crate) fn of_empty_word(state_count: usize) -> Self {
        let row = |point: usize| {
            let mut row = FixedBitSet::with_capacity(2 * state_count);
            row.extend([point % state_count, point % state_count + state_count]);
            row
        };
        Self((0..2 * state_count).map(row).collect())
    }

    pub(crate) fn state_count(&self) -> usize {
        self.0.len() / 2
    }

    pub(crate) fn point(&self, port: Port, state: State) -> usize {
        port as usize * self.state_count() + state.index()
    }

    pub(crate) fn place(&self, point: usize) -> (Port, State) {
        (Port::BOTH[point / self.state_count()], State::new(point % self.state_count()))
    }

    pub(crate) fn ends(&self, port: Port, state: State) -> impl Iterator<Item = (Port, State)> {
        self.0[self.point(port, state)].ones().map(|point| self.place(point))
    }

    /// One of the four relations.
    pub(crate) fn between(&self, from: Port, to: Port) -> Vec<(State, State)> {
        let ends = |state| {
            self.ends(from, state).filter(move |end| end.0 == to).map(move |end| (state, end.1))
        };
        (0..self.state_count()).map(State::new).flat_map(ends).collect()
    }

    pub(crate) fn is_within(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(own, theirs)| own.is_subset(theirs))
    }

    /// With one more edge, which the automaton crosses by `forth` and crosses back by `back`.
    pub(crate) fn extended(&self, forth: &[(State, State)], back: &[(State, State)]) -> Extension {
        let count = self.state_count();
        let mut rows = vec![FixedBitSet::with_capacity(3 * count); 3 * count];
        for (point, row) in self.0.iter().enumerate() {
            rows[moved(point, count)].extend(row.ones().map(|end| moved(end, count)));
        }
        (count..2 * count).for_each(|point| rows[point].insert(point));
        forth
            .iter()
            .for_each(|(from, to)| rows[2 * count + from.index()].insert(count + to.index()));
        back.iter()
            .for_each(|(from, to)| rows[count + from.index()].insert(2 * count + to.index()));
        // The old walks are closed already, so no new one needs to pass the left port.
        for pivot in count..3 * count {
            let through = std::mem::take(&mut rows[pivot]);
            if through.count_ones(..) > 1 {
                rows.iter_mut()
                    .filter(|row| row.contains(pivot))
                    .for_each(|row| row.union_with(&through));
            }
            rows[pivot] = through;
        }
        Extension(rows)
    }

    pub(crate) fn bytes(&self) -> usize {
        self.0.len() * (48 + self.0.len() / 8)
    }
}

/// The old right port is the node in the middle.
fn moved(point: usize, state_count: usize) -> usize {
    if point < state_count { point } else { point + state_count }
}

impl Extension {
    fn state_count(&self) -> usize {
        self.0.len() / 3
    }

    pub(crate) fn middle(&self, state: State) -> usize {
        2 * self.state_count() + state.index()
    }

    /// The state's points at all three ports.
    pub(crate) fn points(&self, state: State) -> [usize; 3] {
        [0, 1, 2].map(|port| port * self.state_count() + state.index())
    }

    /// Points of the old word, as points here.
    pub(crate) fn lifted(&self, points: &FixedBitSet) -> FixedBitSet {
        let mut lifted = FixedBitSet::with_capacity(self.0.len());
        lifted.extend(points.ones().map(|point| moved(point, self.state_count())));
        lifted
    }

    /// Those of the points that the longer word has too.
    pub(crate) fn outer(&self, points: &FixedBitSet) -> FixedBitSet {
        let mut outer = FixedBitSet::with_capacity(2 * self.state_count());
        outer.extend(points.ones().take_while(|point| *point < 2 * self.state_count()));
        outer
    }

    pub(crate) fn after(&self, points: &FixedBitSet) -> FixedBitSet {
        let mut after = points.clone();
        points.ones().for_each(|point| after.union_with(&self.0[point]));
        after
    }

    pub(crate) fn before(&self, points: &FixedBitSet) -> FixedBitSet {
        let mut before = points.clone();
        before.extend((0..self.0.len()).filter(|&point| !self.0[point].is_disjoint(points)));
        before
    }

    /// Those of the longer word.
    pub(crate) fn walks(&self) -> Walks {
        Walks(self.0[..2 * self.state_count()].iter().map(|row| self.outer(row)).collect())
    }
}
