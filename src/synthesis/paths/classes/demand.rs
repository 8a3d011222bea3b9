//! What the views must do besides being sound. More classes never make a demand harder to meet.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use indexmap::{IndexMap, IndexSet};

use super::constraint::supply;
use super::readings::Slot;
use super::words::WordTest;
use super::{Board, Pick, Space, Status};
use crate::automata::State;
use crate::congruence::Class;
use crate::conjunctive::Supply;
use crate::support::{Budget, Stopped};
use crate::syntax::{Symbol, ViewLanguage, Word};
use crate::synthesis::paths::Direction;
use crate::synthesis::{MappingId, SymbolId};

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
    pub(super) fn is_empty(&self) -> bool {
        self.solutions.is_empty() && self.words.iter().all(Vec::is_empty)
    }

    pub(super) fn need(
        &self,
        demand: Demand<'_>,
        space: &Space,
        board: &Board,
        budget: &Budget,
    ) -> Result<Need, Stopped> {
        Ok(match demand {
            Demand::NonEmpty(mapping) => match space.constraint(mapping).words() {
                Some(test) => for_some_word(test, space, board),
                None => for_some_answer(mapping, space, board),
            },
            Demand::Covers(mapping, word) => for_word(
                word,
                space.constraint(mapping).words().ok_or(Stopped::Fault)?,
                board,
                budget,
            )?,
            Demand::Differs(solution) => to_differ(&self.solutions[solution], space, board),
        })
    }
}

/// The highest of these classes is the likeliest to be sound, and rules out the most if it is not.
fn best(symbol: SymbolId, classes: &FixedBitSet, space: &Space) -> Option<Pick> {
    let (order, mut all) = (space.classes(symbol), classes.ones().map(Class::new));
    let first = all.next()?;
    let higher = |best, class| if order.is_below(best, class) { class } else { best };
    Some(Pick { symbol, class: if order.is_ordered() { all.fold(first, higher) } else { first } })
}

/// Takes from what the views could still be supplied with all that the source can do without.
fn for_some_answer(mapping: MappingId, space: &Space, board: &Board) -> Need {
    let most = |symbol| (symbol, supply(&(board.held(symbol) | board.open(symbol))));
    let mut supplies: IndexMap<_, _> = space.symbols_of(mapping).map(most).collect();
    let suffices =
        |supplies: &IndexMap<_, Supply>| space.has_answers(mapping, |symbol| supplies[&symbol]);
    if !suffices(&supplies) {
        return Need::Impossible;
    }
    let mut need = Need::Met;
    for symbol in space.symbols_of(mapping) {
        let most = supplies.insert(symbol, supply(board.held(symbol)));
        if let Some(most) = most.filter(|_| !suffices(&supplies)) {
            let mut useful = board.open(symbol).clone();
            // The empty word is of no more use if it is held, or where it would join two constants.
            supplies[&symbol].empty_word = true;
            useful.set(
                Class::EMPTY_WORD.index(),
                useful[Class::EMPTY_WORD.index()] && suffices(&supplies),
            );
            supplies[&symbol] = most;
            let options = useful.count_ones(..);
            let wants = best(symbol, &useful, space).map(|pick| Need::Wants { pick, options });
            need = wants.filter(|_| options < need.options()).unwrap_or(need);
        }
    }
    need
}

fn for_some_word(constraint: &WordTest, space: &Space, board: &Board) -> Need {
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
            match constraint.readings.slot(letter).filter(|slot| board.held(slot.symbol).is_clear())
            {
                None => route.offer(node, None, to.index()),
                Some(slot) => {
                    let first = best(slot.symbol, board.open(slot.symbol), space);
                    first.into_iter().for_each(|pick| route.offer(node, Some(pick), to.index()));
                }
            }
        }
    }
    Need::Impossible
}

/// A node is a source state and a position in the word.
fn for_word(
    word: &Word,
    constraint: &WordTest,
    board: &Board,
    budget: &Budget,
) -> Result<Need, Stopped> {
    let (source, width) = (&constraint.source, word.len() + 1);
    budget.fit(32 * width * source.state_count())?;
    let has_inverses = |slot: &Slot| slot.classes.key.language == ViewLanguage::TwoWayRpq;
    let may_turn = source.symbols().iter().chain(word.iter()).any(Symbol::is_inverse)
        || constraint.readings.slots().any(has_inverses);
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
            let beyond = to.index() * width;
            let Some(slot) = constraint.readings.slot(letter) else {
                let crossings = edges(word, at).filter(|(own, _)| own == source.symbol(letter));
                crossings.for_each(|(_, end)| route.offer(node, None, beyond + end));
                continue;
            };
            for (end, class) in walks(word, at, slot, may_turn) {
                let pick = Pick { symbol: slot.symbol, class };
                match board.status(pick) {
                    Status::Held => route.offer(node, None, beyond + end),
                    Status::Open => route.offer(node, Some(pick), beyond + end),
                    Status::Closed => {}
                }
            }
        }
        if word.len() > 64 || may_turn {
            budget.check()?;
        }
    }
    Ok(Need::Impossible)
}

/// The letters that lead on from a position in the word, and back from it, each with where it
/// leads.
fn edges(word: &Word, at: usize) -> impl Iterator<Item = (Symbol, usize)> {
    let back = at.checked_sub(1).map(|before| (word[before].inverse(), before));
    word.get(at).map(|symbol| (symbol.clone(), at + 1)).into_iter().chain(back)
}

/// The positions that the slot's letter can lead to, each with a class that its view would need for
/// that.
fn walks(word: &Word, at: usize, slot: &Slot, may_turn: bool) -> Vec<(usize, Class)> {
    let table = &slot.classes.table;
    let from = |start: usize| {
        let mut found = IndexSet::from([(start, Class::EMPTY_WORD)]);
        let mut done = 0;
        while let Some(&(position, class)) = found.get_index(done) {
            let steps = edges(word, position).filter(|(_, end)| may_turn || *end > position);
            found.extend(
                steps.filter_map(|(symbol, end)| Some((end, table.after(class, &[symbol])?))),
            );
            done += 1;
        }
        found.into_iter()
    };
    let back_from =
        |start| from(start).filter(|(end, _)| *end == at).map(move |(_, class)| (start, class));
    match slot.direction {
        Direction::Forward => from(at).collect(),
        Direction::Backward => (0..=word.len()).flat_map(back_from).collect(),
    }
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
    let Some(Pick { symbol, .. }) = outside.next() else { return Need::Impossible };
    let mut own = board.open(symbol).clone();
    own.difference_with(solution.held(symbol));
    best(symbol, &own, space)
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
