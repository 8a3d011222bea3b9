//! Backtracking with forward checking, for the fewest classes that meet every demand soundly.
//!
//! A small group gets nothing more, so that a person can follow the run. A large one also looks
//! ahead (arc consistency), turns first to the mappings that have failed most, restarts, and
//! tries only one of the classes that differ by a swap of target symbols.

use std::cmp::Ordering;
use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::demand::Need;
use super::symmetry::Swap;
use super::{Board, Demand, Demands, Move, Pick, Space, Status};
use crate::congruence::Class;
use crate::conjunctive::Supply;
use crate::support::{Budget, Stopped};
use crate::syntax::Word;
use crate::synthesis::paths::{Event, Observer};
use crate::synthesis::{Degeneracy, MappingId, SymbolId};

/// A group is small if it has at most this many symbols, and this many classes over them all.
const FEW_SYMBOLS: usize = 4;
const FEW_CLASSES: usize = 120;
const FAILURES_BEFORE_SWAPS: usize = 4;

pub(in crate::synthesis) struct Search<'a> {
    space: &'a Space,
    demands: Demands,
    board: Board,
    /// The symbols whose view cannot stay empty.
    sure: FixedBitSet,
    trail: Vec<Change>,
    /// Each class held by choice, and the length of the trail before it.
    choices: Vec<(Pick, usize)>,
    /// The mappings whose symbols have changed since they were last revised.
    agenda: VecDeque<MappingId>,
    mappings: Vec<MappingState>,
    is_large: bool,
    failures: usize,
    failures_until_restart: usize,
    /// They are looked for only once the search has shown that it is long.
    swaps: Option<Vec<Swap>>,
    is_exhausted: bool,
}

#[derive(Clone, Copy)]
enum Change {
    WasOpen(Pick),
    WasUnsure(SymbolId),
}

#[derive(Clone, Copy)]
struct MappingState {
    is_on_agenda: bool,
    /// Its most pressing need, and the word that it is for, until one of its symbols changes.
    need: Option<(Need, Option<usize>)>,
    failures: usize,
}

/// A demand, without a borrow.
#[derive(Clone, Copy)]
enum DemandId {
    Of(MappingId, Option<usize>),
    Differs(usize),
}

impl<'a> Search<'a> {
    pub(in crate::synthesis) fn new(
        space: &'a Space,
        degeneracy: Degeneracy,
        mut demands: Demands,
    ) -> Self {
        let mut board = space.board();
        board.open_words();
        if degeneracy == Degeneracy::Allowed {
            board.open_empty_words();
        }
        let (symbols, mappings) = (space.symbols().count(), space.mappings().count());
        let classes: usize =
            space.symbols().map(|symbol| space.classes(symbol).table.count()).sum();
        demands.words.resize(mappings, Vec::new());
        Self {
            space,
            demands,
            board,
            sure: FixedBitSet::with_capacity(symbols),
            trail: Vec::new(),
            choices: Vec::new(),
            agenda: space.mappings().collect(),
            mappings: vec![MappingState { is_on_agenda: true, need: None, failures: 0 }; mappings],
            is_large: symbols > FEW_SYMBOLS || classes > FEW_CLASSES,
            failures: 0,
            failures_until_restart: 100,
            swaps: None,
            is_exhausted: false,
        }
    }

    pub(in crate::synthesis) fn into_demands(self) -> Demands {
        self.demands
    }

    /// From now on the mapping's source must unfold to `word`.
    pub(in crate::synthesis) fn require(&mut self, mapping: MappingId, word: Word) {
        self.demands.words[mapping.index()].push(word);
        self.mappings[mapping.index()].need = None;
        // The choices so far were made without this word in mind.
        self.failures_until_restart = self.failures;
    }

    /// From now on the views must not lie within `solution`.
    pub(in crate::synthesis) fn exclude(&mut self, solution: Board) {
        self.demands.solutions.push(solution);
    }

    /// The next classes that meet every demand. To get others, first add a demand that these fail.
    pub(in crate::synthesis) fn next(
        &mut self,
        observer: &mut impl Observer,
        budget: &Budget,
    ) -> Result<Option<Board>, Stopped> {
        if self.trail.is_empty() && !self.is_sound_when_empty(observer, budget)? {
            self.is_exhausted = true;
        }
        while !self.is_exhausted {
            budget.check()?;
            if self.is_large && self.failures >= self.failures_until_restart {
                self.restart(observer);
            }
            if self.is_large && self.failures >= FAILURES_BEFORE_SWAPS && self.swaps.is_none() {
                self.swaps = Some(Swap::all(self.space, budget)?);
            }
            let (need, demand) = match self.revise_all(observer, budget)? {
                Some(mapping) => (Need::Impossible, DemandId::Of(mapping, None)),
                None => self.most_pressing(budget)?,
            };
            match need {
                Need::Met => {
                    self.tell(Move::Captured, observer);
                    return Ok(Some(self.board.clone()));
                }
                Need::Wants { pick, .. } => self.try_pick(pick, demand, observer, budget)?,
                Need::Impossible => self.back_up(demand, observer),
            }
        }
        observer.see(Event::Exhausted);
        Ok(None)
    }

    /// A source word of target symbols alone is there whatever the views are.
    fn is_sound_when_empty(
        &self,
        observer: &mut impl Observer,
        budget: &Budget,
    ) -> Result<bool, Stopped> {
        for mapping in self.space.mappings() {
            if !self.space.constraint(mapping).accepts(|symbol| self.board.held(symbol), budget)? {
                self.tell(Move::Unsound(mapping), observer);
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn demand(&self, id: DemandId) -> Demand<'_> {
        match id {
            DemandId::Of(mapping, None) => Demand::NonEmpty(mapping),
            DemandId::Of(mapping, Some(word)) => {
                Demand::Covers(mapping, &self.demands.words[mapping.index()][word])
            }
            DemandId::Differs(solution) => Demand::Differs(solution),
        }
    }

    fn need(&self, id: DemandId, budget: &Budget) -> Result<Need, Stopped> {
        self.demands.need(self.demand(id), self.space, &self.board, budget)
    }

    /// The demand with the fewest ways to meet it, for how often it has failed.
    fn most_pressing(&mut self, budget: &Budget) -> Result<(Need, DemandId), Stopped> {
        let (mut best, mut best_weight) = ((Need::Met, DemandId::Differs(0)), 1_usize);
        let mut offer = |need: Need, id, weight: usize| {
            let is_scarcer = need.options().saturating_mul(best_weight)
                < best.0.options().saturating_mul(weight);
            if is_scarcer {
                (best, best_weight) = ((need, id), weight);
            }
        };
        for mapping in self.space.mappings() {
            let state = self.mappings[mapping.index()];
            let (need, word) = match state.need {
                Some(known) => known,
                None => self.need_of(mapping, budget)?,
            };
            self.mappings[mapping.index()].need = Some((need, word));
            offer(need, DemandId::Of(mapping, word), 1 + state.failures);
        }
        for id in (0..self.demands.solutions.len()).map(DemandId::Differs) {
            offer(self.need(id, budget)?, id, 1);
        }
        Ok(best)
    }

    fn need_of(
        &self,
        mapping: MappingId,
        budget: &Budget,
    ) -> Result<(Need, Option<usize>), Stopped> {
        let words = self.demands.words[mapping.index()].len();
        if words == 0 {
            return Ok((self.need(DemandId::Of(mapping, None), budget)?, None));
        }
        let mut best = (Need::Met, None);
        for word in (0..words).map(Some) {
            let need = self.need(DemandId::Of(mapping, word), budget)?;
            if need.options() < best.0.options() {
                best = (need, word);
            }
        }
        Ok(best)
    }

    fn try_pick(
        &mut self,
        pick: Pick,
        demand: DemandId,
        observer: &mut impl Observer,
        budget: &Budget,
    ) -> Result<(), Stopped> {
        // Any class would do for a source that is still empty, so go on without revising each time.
        let is_between_paths = |mapping| self.space.target(mapping).is_some();
        let is_any_good = matches!(demand, DemandId::Of(mapping, None) if is_between_paths(mapping))
            && !self.space.classes(pick.symbol).is_ordered();
        let others = is_any_good.then(|| self.board.open(pick.symbol).clone());
        let others = others.iter().flat_map(|open| open.ones()).skip(1);
        let others = others.map(|index| Pick { class: Class::new(index), ..pick });
        for pick in [pick].into_iter().chain(others) {
            let Some(mapping) = self.space.objector(pick, &self.board, budget)? else {
                self.choices.push((pick, self.trail.len()));
                self.settle(pick, Status::Held);
                self.tell(Move::Tried(pick, self.demand(demand)), observer);
                break;
            };
            self.give_up(pick);
            self.tell(Move::Refuted(pick, mapping), observer);
        }
        Ok(())
    }

    /// A solution with a class below `pick` could take `pick` too, so those go with it.
    fn give_up(&mut self, pick: Pick) {
        self.settle(pick, Status::Closed);
        for lower in self.space.open_beyond(pick, Ordering::Less, &self.board) {
            self.settle(lower, Status::Closed);
        }
    }

    fn back_up(&mut self, demand: DemandId, observer: &mut impl Observer) {
        self.tell(Move::Stuck(self.demand(demand)), observer);
        self.failures += 1;
        if let DemandId::Of(mapping, _) = demand
            && self.is_large
        {
            self.mappings[mapping.index()].failures += 1;
        }
        let Some((pick, trail_length)) = self.choices.pop() else {
            self.is_exhausted = true;
            return;
        };
        self.undo_to(trail_length);
        self.give_up(pick);
        self.tell(Move::Retracted(pick), observer);
        for twin in self.twins(pick) {
            self.give_up(twin);
            self.tell(Move::Mirrored(twin, pick), observer);
        }
    }

    /// The open classes that would fail as `pick` has. A word to cover or a solution to avoid tells
    /// them apart.
    fn twins(&self, pick: Pick) -> Vec<Pick> {
        let swaps = self.swaps.iter().filter(|_| self.demands.is_empty()).flatten();
        let held = || self.choices.iter().map(|(held, _)| *held);
        swaps.filter_map(|swap| swap.twin(pick, held(), self.space, &self.board)).unique().collect()
    }

    fn restart(&mut self, observer: &mut impl Observer) {
        self.failures_until_restart = self.failures + 100 + self.failures / 2;
        if let Some(&(_, trail_length)) = self.choices.first() {
            self.choices.clear();
            self.undo_to(trail_length);
            self.tell(Move::Restarted, observer);
        }
    }

    /// Closes what the held classes rule out. Returns a mapping that is left with no way out.
    fn revise_all(
        &mut self,
        observer: &mut impl Observer,
        budget: &Budget,
    ) -> Result<Option<MappingId>, Stopped> {
        while let Some(mapping) = self.agenda.pop_front() {
            for pick in self.space.unsound(mapping, |_| true, &self.board, budget)? {
                self.settle(pick, Status::Closed);
                self.tell(Move::Refuted(pick, mapping), observer);
            }
            let has_hope = !self.is_large || self.look_ahead(mapping, observer, budget)?;
            self.mappings[mapping.index()].is_on_agenda = false;
            if !has_hope {
                return Ok(Some(mapping));
            }
        }
        Ok(None)
    }

    fn look_ahead(
        &mut self,
        mapping: MappingId,
        observer: &mut impl Observer,
        budget: &Budget,
    ) -> Result<bool, Stopped> {
        let space = self.space;
        for symbol in space.symbols_of(mapping) {
            budget.check()?;
            let can_do_without = || {
                let usable = |other| other != symbol && !self.board.witnesses(other).is_clear();
                space.has_answers(mapping, |other| Supply {
                    empty_word: false,
                    other_word: usable(other),
                })
            };
            let may_stay_empty = || self.board.held(symbol).is_clear() && can_do_without();
            if !self.sure[symbol.index()] && !may_stay_empty() {
                self.sure.insert(symbol.index());
                self.trail.push(Change::WasUnsure(symbol));
                self.touch(symbol);
            }
        }
        let Some(hopeless) =
            space.hopeless(mapping, |symbol| self.sure[symbol.index()], &self.board, budget)?
        else {
            return Ok(false);
        };
        for pick in hopeless {
            self.settle(pick, Status::Closed);
            self.tell(Move::Hopeless(pick, mapping), observer);
        }
        Ok(true)
    }

    /// Holds or closes an open class.
    fn settle(&mut self, pick: Pick, status: Status) {
        self.board.set(pick, status);
        self.trail.push(Change::WasOpen(pick));
        self.touch(pick.symbol);
    }

    fn touch(&mut self, symbol: SymbolId) {
        for mapping in self.space.mappings_of(symbol) {
            let state = &mut self.mappings[mapping.index()];
            state.need = None;
            if !std::mem::replace(&mut state.is_on_agenda, true) {
                self.agenda.push_back(mapping);
            }
        }
    }

    /// Goes back to the board before a choice. Revising only saves work, so the agenda may go.
    fn undo_to(&mut self, trail_length: usize) {
        for change in self.trail.drain(trail_length..) {
            match change {
                Change::WasOpen(pick) => {
                    self.board.set(pick, Status::Open);
                    self.space
                        .mappings_of(pick.symbol)
                        .for_each(|mapping| self.mappings[mapping.index()].need = None);
                }
                Change::WasUnsure(symbol) => self.sure.remove(symbol.index()),
            }
        }
        self.agenda
            .drain(..)
            .for_each(|mapping| self.mappings[mapping.index()].is_on_agenda = false);
    }

    fn tell(&self, change: Move<'_>, observer: &mut impl Observer) {
        observer.see(Event::Moved(change, self.space, &self.board));
    }
}
