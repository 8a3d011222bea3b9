//! What the views must do besides being sound. More classes never make a demand harder to meet.

use std::collections::VecDeque;

use super::constraint::Constraint;
use super::{Board, Pick, Space, Status};
use crate::automata::State;
use crate::congruence::Class;
use crate::support::{Budget, Stopped};
use crate::syntax::Word;
use crate::synthesis::MappingId;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Demand<'a> {
    /// The mapping's source must unfold to some word.
    NonEmpty(MappingId),
    /// The mapping's source must unfold to this word, which earlier views missed.
    Covers(MappingId, &'a Word),
    /// The views must not lie within this earlier solution.
    Differs(usize),
}

/// What earlier candidates have taught. It outlives a search.
#[derive(Default)]
pub(in crate::synthesis) struct Demands {
    pub(super) words: Vec<Vec<Word>>,
    pub(super) solutions: Vec<Board>,
}

/// Where a demand stands.
#[derive(Clone, Copy, Debug)]
pub(super) enum Need {
    Met,
    /// This class would help; `options` tells roughly how many others would.
    Wants {
        pick: Pick,
        options: usize,
    },
    Impossible,
}

impl Need {
    /// Lower is more pressing.
    pub(super) fn options(self) -> usize {
        match self {
            Self::Met => usize::MAX,
            Self::Wants { options, .. } => options,
            Self::Impossible => 0,
        }
    }
}

impl Demands {
    pub(super) fn need(
        &self,
        demand: Demand<'_>,
        space: &Space,
        board: &Board,
        budget: &Budget,
    ) -> Result<Need, Stopped> {
        Ok(match demand {
            Demand::NonEmpty(mapping) => for_some_word(space.constraint(mapping), board),
            Demand::Covers(mapping, word) => {
                for_word(word, space.constraint(mapping), board, budget)?
            }
            Demand::Differs(solution) => to_differ(&self.solutions[solution], space, board),
        })
    }
}

fn for_some_word(constraint: &Constraint, board: &Board) -> Need {
    let source = &constraint.source;
    let mut route = Route::new(source.state_count());
    while let Some(node) = route.next_node() {
        let state = State::new(node);
        if source.is_accepting(state) {
            let options = |pick: &Pick| board.open(pick.symbol).count_ones(..);
            let scarcest = route.picks_to(node).min_by_key(|pick| (options(pick), pick.symbol));
            return scarcest
                .map_or(Need::Met, |pick| Need::Wants { pick, options: options(&pick) });
        }
        for &(letter, to) in source.moves(state) {
            match constraint.slot(letter).filter(|slot| board.held(slot.symbol).is_clear()) {
                None => route.offer(node, None, to.index()),
                Some(slot) => {
                    let first = board.open_picks(slot.symbol).next();
                    first.into_iter().for_each(|pick| route.offer(node, Some(pick), to.index()));
                }
            }
        }
    }
    Need::Impossible
}

/// A node is a source state and how much of the word has been read.
fn for_word(
    word: &Word,
    constraint: &Constraint,
    board: &Board,
    budget: &Budget,
) -> Result<Need, Stopped> {
    let (source, width) = (&constraint.source, word.len() + 1);
    budget.fit(32 * width * source.state_count())?;
    let mut route = Route::new(width * source.state_count());
    while let Some(node) = route.next_node() {
        let (state, at) = (State::new(node / width), node % width);
        if at == word.len() && source.is_accepting(state) {
            let first = route.picks_to(node).last();
            return Ok(
                first.map_or(Need::Met, |pick| Need::Wants { pick, options: route.first_options })
            );
        }
        for &(letter, to) in source.moves(state) {
            let beyond = to.index() * width + at;
            let Some(slot) = constraint.slot(letter) else {
                if word.get(at) == Some(source.symbol(letter)) {
                    route.offer(node, None, beyond + 1);
                }
                continue;
            };
            let mut rest = word[at..].chunks(1);
            let factors = std::iter::successors(Some(Class::EMPTY_WORD), |&class| {
                slot.classes.table.after(class, rest.next()?)
            });
            for (length, class) in factors.enumerate() {
                let pick = Pick { symbol: slot.symbol, class };
                match board.status(pick) {
                    Status::Held => route.offer(node, None, beyond + length),
                    Status::Open => route.offer(node, Some(pick), beyond + length),
                    Status::Closed => {}
                }
            }
        }
        if word.len() > 64 {
            budget.check()?;
        }
    }
    Ok(Need::Impossible)
}

fn to_differ(solution: &Board, space: &Space, board: &Board) -> Need {
    if space.symbols().any(|symbol| !board.held(symbol).is_subset(solution.held(symbol))) {
        return Need::Met;
    }
    let mut outside = space.symbols().flat_map(|symbol| {
        board
            .open(symbol)
            .difference(solution.held(symbol))
            .map(move |index| Pick { symbol, class: Class::new(index) })
    });
    outside
        .next()
        .map_or(Need::Impossible, |pick| Need::Wants { pick, options: 1 + outside.count() })
}

/// A search from node 0 for the route that needs the fewest new classes (0-1 breadth first).
struct Route {
    arrivals: Vec<Option<Arrival>>,
    pending: VecDeque<(usize, Arrival)>,
    /// How many ways there are to take the first new class.
    first_options: usize,
}

#[derive(Clone, Copy)]
struct Arrival {
    from: Option<usize>,
    pick: Option<Pick>,
    is_free: bool,
}

impl Route {
    fn new(node_count: usize) -> Self {
        let start = Arrival { from: None, pick: None, is_free: true };
        Self { arrivals: vec![None; node_count], pending: [(0, start)].into(), first_options: 0 }
    }

    fn next_node(&mut self) -> Option<usize> {
        loop {
            let (node, arrival) = self.pending.pop_front()?;
            if self.arrivals[node].is_none() {
                self.arrivals[node] = Some(arrival);
                return Some(node);
            }
        }
    }

    fn offer(&mut self, from: usize, pick: Option<Pick>, to: usize) {
        if self.arrivals[to].is_some() {
            return;
        }
        let was_free = self.arrivals[from].is_some_and(|arrival| arrival.is_free);
        let arrival = Arrival { from: Some(from), pick, is_free: was_free && pick.is_none() };
        if pick.is_some() {
            self.first_options += usize::from(was_free);
            self.pending.push_back((to, arrival));
        } else {
            self.pending.push_front((to, arrival));
        }
    }

    /// The new classes on the way to `node`, last first.
    fn picks_to(&self, node: usize) -> impl Iterator<Item = Pick> {
        let trail =
            std::iter::successors(self.arrivals[node], |arrival| self.arrivals[arrival.from?]);
        trail.filter_map(|arrival| arrival.pick)
    }
}
