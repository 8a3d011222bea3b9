//! Whether sound views exist.
//!
//! Shrinking a view keeps it sound, and whether a source has answers depends on heads alone. So it
//! is enough to try *tops*: for each head, the least view that has it. Each mapping wants one
//! disjunct alive and every live disjunct must be sound, which can encode graph colouring. The
//! search brings disjuncts to life with the coarsest heads that do it, the scarcest mapping first.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{DisjunctId, Drafts, Event, Head, Observer, Space, Stage};
use crate::support::{Budget, Stopped, deeper, try_any};
use crate::syntax::{Rule, Term};
use crate::synthesis::{Degeneracy, MappingId, SymbolId};

pub(crate) struct Tops<'a> {
    space: &'a Space<'a>,
    pub(super) views: Drafts,
    degeneracy: Degeneracy,
    stage: Stage,
    /// By a disjunct and the heads of its symbols.
    standings: FxHashMap<(DisjunctId, Vec<Vec<Head>>), Standing>,
    budget: &'a Budget,
}

#[derive(Clone, Copy, PartialEq)]
enum Standing {
    Dead,
    Sound,
    Unsound,
}

/// The views that some symbols had before a change.
type Change = Vec<(SymbolId, Vec<Rule>)>;

impl<'a> Tops<'a> {
    /// Every view is empty. Only at [`Stage::UnionsOfHeads`] may one come to have several heads.
    pub(crate) fn new(
        space: &'a Space<'a>,
        stage: Stage,
        degeneracy: Degeneracy,
        budget: &'a Budget,
    ) -> Self {
        let (views, standings) = (space.empty_views(), FxHashMap::default());
        Self { space, views, degeneracy, stage, standings, budget }
    }

    /// Whether some tops capture the group soundly. If so, it is left with such.
    pub(crate) fn search(&mut self, observer: &mut dyn Observer) -> Result<bool, Stopped> {
        let space = self.space;
        observer.see(space, Event::Searching(self.stage, self.degeneracy));
        let wanting = space.group.mapping_ids().filter(|_| space.needs_answers);
        let wanting = wanting.sorted_by_key(|id| space.disjuncts_of(*id).len()).collect_vec();
        let is_found = match self.first_unsound(space.disjuncts())? {
            Some(disjunct) => {
                observer.see(space, Event::Unsound(disjunct, &self.views));
                false
            }
            None => self.satisfy(&wanting, observer)?,
        };
        if !is_found {
            observer.see(space, Event::Exhausted);
        }
        Ok(is_found)
    }

    fn satisfy(
        &mut self,
        mut wanting: &[MappingId],
        observer: &mut dyn Observer,
    ) -> Result<bool, Stopped> {
        while let [first, rest @ ..] = wanting
            && self.has_answers(*first)?
        {
            wanting = rest;
        }
        let Some(mapping) = self.scarcest(wanting)? else { return Ok(true) };
        observer.see(self.space, Event::Needed(mapping));
        for disjunct in self.space.disjuncts_of(mapping) {
            if deeper(|| self.enliven(disjunct, wanting, observer))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn has_answers(&mut self, mapping: MappingId) -> Result<bool, Stopped> {
        try_any(self.space.disjuncts_of(mapping), |id| Ok(self.standing(id)? != Standing::Dead))
    }

    /// The mapping without answers that has the fewest disjuncts which could be sound.
    fn scarcest(&mut self, wanting: &[MappingId]) -> Result<Option<MappingId>, Stopped> {
        let mut best = None;
        for &mapping in wanting {
            let disjuncts = self.space.disjuncts_of(mapping);
            if self.has_answers(mapping)? {
                continue;
            } else if disjuncts.len() <= 1 {
                return Ok(Some(mapping));
            }
            let mut ways = 0;
            for disjunct in disjuncts {
                let change = self.fill_empty(disjunct);
                ways += usize::from(self.unsound_after(&change)?.is_none());
                self.undo(change);
            }
            if ways <= 1 {
                return Ok(Some(mapping));
            }
            best = best.filter(|(fewest, _)| *fewest <= ways).or(Some((ways, mapping)));
        }
        Ok(best.map(|(_, mapping)| mapping))
    }

    fn enliven(
        &mut self,
        id: DisjunctId,
        wanting: &[MappingId],
        observer: &mut dyn Observer,
    ) -> Result<bool, Stopped> {
        let filled = self.fill_empty(id);
        if self.standing(id)? != Standing::Dead || self.unsound_after(&filled)?.is_some() {
            return self.go_on(id, filled, wanting, observer);
        }
        // Two constants meet. The coarsest heads that keep them apart are those of the rows that
        // the atoms have, once each variable is one of the constants.
        let (space, rule) = (self.space, &self.space.disjunct(id).rule);
        let atoms = rule.body.iter().filter_map(|atom| Some((space.symbol_of(atom)?, atom)));
        let terms = atoms.clone().flat_map(|(_, atom)| &atom.terms).unique();
        let (variables, constants): (Vec<_>, Vec<_>) =
            terms.partition(|term| term.variable().is_some());
        let mut tried = FxHashSet::default();
        for values in variables.iter().map(|_| &constants).multi_cartesian_product() {
            self.budget.fit(256 * tried.len())?;
            let value = |term: &Term| {
                variables
                    .iter()
                    .position(|own| *own == term)
                    .map_or(term.clone(), |at| Term::clone(values[at]))
            };
            let heads = atoms.clone().map(|(symbol, atom)| {
                (symbol, Head::of(&atom.terms.iter().map(value).collect_vec()))
            });
            let change = heads.map(|(symbol, head)| self.admit(symbol, &head)).collect();
            let symbols = space.disjunct(id).symbols.iter();
            if !tried.insert(symbols.map(|symbol| self.heads(*symbol)).collect_vec()) {
                self.undo(change);
            } else if self.go_on(id, change, wanting, observer)? {
                return Ok(true);
            }
        }
        self.undo(filled);
        Ok(false)
    }

    /// Searches on after a change, and undoes it if that fails.
    fn go_on(
        &mut self,
        id: DisjunctId,
        change: Change,
        wanting: &[MappingId],
        observer: &mut dyn Observer,
    ) -> Result<bool, Stopped> {
        observer.see(self.space, Event::Tried(id, &self.views));
        match self.first_unsound([id])?.or(self.unsound_after(&change)?) {
            Some(disjunct) => observer.see(self.space, Event::Unsound(disjunct, &self.views)),
            None if self.satisfy(wanting, observer)? => return Ok(true),
            None => {}
        }
        observer.see(self.space, Event::Retracted);
        self.undo(change);
        Ok(false)
    }

    /// Gives the disjunct's empty symbols the least views that they can have.
    fn fill_empty(&mut self, id: DisjunctId) -> Change {
        let (space, mut change) = (self.space, Change::new());
        for &symbol in &space.disjunct(id).symbols {
            if self.views[symbol].is_empty() {
                change
                    .push(self.set(symbol, [Head::coarsest(space.arity(symbol), self.degeneracy)]));
            }
        }
        change
    }

    /// Lets the symbol's view return rows in which only what `head` equates is equal.
    fn admit(&mut self, symbol: SymbolId, head: &Head) -> (SymbolId, Vec<Rule>) {
        let mut heads = self.heads(symbol);
        if self.stage != Stage::UnionsOfHeads {
            heads = vec![heads.iter().fold(head.clone(), |head, old| head.meet(old))];
        } else if !heads.iter().any(|old| old.refines(head)) {
            heads.retain(|old| !head.refines(old));
            heads.push(head.clone());
            heads.sort();
        }
        self.set(symbol, heads)
    }

    /// Makes each head as fine as quick tries allow, and gives empty views rows where there is
    /// room.
    pub(super) fn refine(&mut self, observer: &mut dyn Observer) -> Result<(), Stopped> {
        for symbol in self.space.group.symbol_ids() {
            let (before, arity) = (self.heads(symbol), self.space.arity(symbol));
            if !self.try_head(symbol, Head::proper(arity))? && before.len() == 1 {
                for column in 0..arity {
                    self.try_head(symbol, self.heads(symbol)[0].parting(&[column]))?;
                }
            }
            if self.heads(symbol) != before {
                observer.see(self.space, Event::Headed(symbol, &self.views));
            }
        }
        Ok(())
    }

    fn try_head(&mut self, symbol: SymbolId, head: Head) -> Result<bool, Stopped> {
        let change = vec![self.set(symbol, [head])];
        let is_sound = self.unsound_after(&change)?.is_none();
        if !is_sound {
            self.undo(change);
        }
        Ok(is_sound)
    }

    pub(super) fn heads(&self, symbol: SymbolId) -> Vec<Head> {
        self.views[symbol].iter().map(|top| Head::of(&top.head)).collect()
    }

    pub(super) fn set(
        &mut self,
        symbol: SymbolId,
        heads: impl IntoIterator<Item = Head>,
    ) -> (SymbolId, Vec<Rule>) {
        let tops = heads.into_iter().map(|head| self.space.top(symbol, &head)).collect();
        (symbol, std::mem::replace(&mut self.views[symbol], tops))
    }

    fn undo(&mut self, change: Change) {
        change.into_iter().rev().for_each(|(symbol, old)| self.views[symbol] = old);
    }

    fn unsound_after(&mut self, change: &Change) -> Result<Option<DisjunctId>, Stopped> {
        let space = self.space;
        self.first_unsound(change.iter().flat_map(|(symbol, _)| space.uses(*symbol)).copied())
    }

    pub(super) fn first_unsound(
        &mut self,
        disjuncts: impl IntoIterator<Item = DisjunctId>,
    ) -> Result<Option<DisjunctId>, Stopped> {
        for id in disjuncts {
            if self.standing(id)? == Standing::Unsound {
                return Ok(Some(id));
            }
        }
        Ok(None)
    }

    fn standing(&mut self, id: DisjunctId) -> Result<Standing, Stopped> {
        let symbols = &self.space.disjunct(id).symbols;
        if symbols.iter().any(|symbol| self.views[*symbol].is_empty()) {
            return Ok(Standing::Dead);
        }
        self.budget.fit(256 * self.standings.len())?;
        let key = (id, symbols.iter().map(|symbol| self.heads(*symbol)).collect());
        if let Some(standing) = self.standings.get(&key) {
            return Ok(*standing);
        }
        let mut standing = Standing::Dead;
        for choice in self.space.choices(id, &self.views) {
            let Some(frame) = self.space.frame(id, &choice, self.budget)? else { continue };
            standing = if self.space.is_sound(&frame, self.budget)? {
                Standing::Sound
            } else {
                Standing::Unsound
            };
            if standing == Standing::Unsound {
                break;
            }
        }
        self.standings.insert(key, standing);
        Ok(standing)
    }
}
