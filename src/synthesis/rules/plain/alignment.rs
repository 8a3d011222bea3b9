//! Alignments: ways to give each term of a source rule a value of its target's canonical database.

use itertools::Itertools;

use super::canonical::{Canonical, Value};
use super::task::{State, Task, Used};
use crate::relational::{Bindings, Database, Inclusion, maps_into};
use crate::support::{Stopped, connected, deeper};
use crate::syntax::{Rule, Term};
use crate::synthesis::rules::Domain;
use crate::synthesis::{MappingId, SymbolId};

/// How much a search may let the views depart from what a person would write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Latitude {
    /// Each used column gets a value of its own, from one connected part of the target.
    Natural,
    /// Anything, so that a search which fails is a proof.
    Complete,
}

/// What the source is to be, once it is unfolded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// Within its target.
    Sound,
    /// Giving all the answers of its target, so the atoms that need no view must hold there too.
    Covering,
    Exact,
}

/// A term of the source that needs a value: a variable, or a constant within one domain.
pub(super) struct Slot {
    pub term: Term,
    pub domain: Domain,
    /// The atoms and columns where it stands.
    pub cells: Vec<(usize, usize)>,
    /// The value that it has as a constant, or by the heads.
    forced: Option<Term>,
    /// It also stands in an atom that needs no view.
    is_given: bool,
    /// It stands nowhere else: a `_` in a column that another mapping uses.
    pub is_lone: bool,
}

/// A value for a slot, and the target domain that it is in.
#[derive(Clone)]
pub(super) struct Image {
    pub term: Term,
    domain: Option<Domain>,
}

pub(super) struct Alignment<'a> {
    pub task: &'a Task<'a>,
    mapping: MappingId,
    pub source: &'a Rule,
    pub target: &'a Canonical,
    latitude: Latitude,
    /// The source's atoms that need a view.
    pub open: Vec<(usize, SymbolId)>,
    /// In the order in which they get their values.
    pub slots: Vec<Slot>,
    images: Vec<Option<Term>>,
}

/// What a search does with an alignment. It returns whether the search is over.
pub(super) type Visit<'v, 'a> =
    &'v mut dyn FnMut(&mut Alignment<'a>, &mut State) -> Result<bool, Stopped>;

impl<'a> Alignment<'a> {
    /// `None` if the source's head cannot be mapped to the target's.
    pub(super) fn new(
        task: &'a Task<'a>,
        mapping: MappingId,
        (source, target): (&'a Rule, &'a Canonical),
        used: &Used,
        latitude: Latitude,
    ) -> Option<Self> {
        let heads = || source.head.iter().zip(&target.rule.head);
        let forced = |term: &Term| match term {
            Term::Constant(_) => Some(term.clone()),
            Term::Variable(_) => heads().find(|(own, _)| *own == term).map(|(_, own)| own.clone()),
        };
        heads().all(|(own, image)| forced(own).as_ref() == Some(image)).then_some(())?;
        let open = source.body.iter().enumerate();
        let open = open
            .filter_map(|(index, atom)| Some((index, task.space.symbol_of(atom)?)))
            .collect_vec();
        let (counts, mut slots) = (source.terms().counts(), Vec::<Slot>::new());
        let given = source.body.iter().filter(|atom| task.space.symbol_of(atom).is_none());
        for &(atom, symbol) in &open {
            for column in used.columns(symbol) {
                let (term, domain) =
                    (&source.body[atom].terms[column], task.domain(symbol, column));
                match slots.iter_mut().find(|own| (&own.term, own.domain) == (term, domain)) {
                    Some(slot) => slot.cells.push((atom, column)),
                    None => slots.push(Slot {
                        term: term.clone(),
                        domain,
                        cells: vec![(atom, column)],
                        forced: forced(term),
                        is_given: given.clone().any(|atom| atom.terms.contains(term)),
                        is_lone: term.variable().is_some() && counts[term] == 1,
                    }),
                }
            }
        }
        let is_free = |slot: &Slot| !task.domains.holds_target(slot.domain);
        slots.sort_by_key(|own| (own.is_lone, own.forced.is_none(), !own.is_given, is_free(own)));
        let images = vec![None; slots.len()];
        Some(Self { task, mapping, source, target, latitude, open, slots, images })
    }

    /// The values of an atom's columns, as far as they are known.
    pub(super) fn row(&self, atom: usize) -> Vec<Option<Term>> {
        let mut row = vec![None; self.source.body[atom].terms.len()];
        for (slot, image) in self.slots.iter().zip(&self.images) {
            for &(_, column) in slot.cells.iter().filter(|cell| cell.0 == atom) {
                row[column].clone_from(image);
            }
        }
        row
    }

    /// Where a lone slot stands in its atom.
    pub(super) fn column_of(&self, slot: usize) -> usize {
        self.slots[slot].cells[0].1
    }

    /// The lone slots of an atom.
    pub(super) fn lone_slots(&self, atom: usize) -> Vec<usize> {
        self.slots.iter().positions(|slot| slot.is_lone && slot.cells[0].0 == atom).collect()
    }

    /// Gives each slot that is not lone a value, in each way that could serve the purpose.
    pub(super) fn each(
        &mut self,
        purpose: Purpose,
        state: &mut State,
        visit: Visit<'_, 'a>,
    ) -> Result<bool, Stopped> {
        Ok((purpose == Purpose::Sound || self.do_given_atoms_hold()?)
            && self.next(0, purpose, state, visit)?)
    }

    fn next(
        &mut self,
        slot: usize,
        purpose: Purpose,
        state: &mut State,
        visit: Visit<'_, 'a>,
    ) -> Result<bool, Stopped> {
        if self.slots.get(slot).is_none_or(|own| own.is_lone) {
            return visit(self, state);
        }
        let candidates = self.candidates(slot, state);
        let is_worth_testing = candidates.len() > 1 && purpose != Purpose::Covering;
        self.try_each(slot, candidates, state, &mut |own, state| {
            let fits = purpose == Purpose::Sound
                || !own.slots[slot].is_given
                || own.do_given_atoms_hold()?;
            Ok(fits
                && (!is_worth_testing || own.may_be_sound()?)
                && own.next(slot + 1, purpose, state, visit)?)
        })
    }

    /// Visits the alignment with each of the images in turn. One that ends the search stays.
    pub(super) fn try_each(
        &mut self,
        slot: usize,
        images: Vec<Image>,
        state: &mut State,
        visit: Visit<'_, 'a>,
    ) -> Result<bool, Stopped> {
        let own = self.slots[slot].domain;
        let was_free = state.typing.is_free(own);
        for Image { term, domain } in images {
            self.task.spend(0)?;
            if was_free {
                state.typing.set(own, domain);
            }
            self.images[slot] = Some(term);
            if deeper(|| visit(self, state))? {
                return Ok(true);
            }
        }
        if was_free {
            state.typing.set(own, None);
        }
        self.images[slot] = None;
        Ok(false)
    }

    /// Bars the domain of each free slot that is a join from those whose values cannot make it sound.
    pub(super) fn bar_unsound_joins(&mut self, state: &mut State) -> Result<(), Stopped> {
        for slot in 0..self.slots.len() {
            let Slot { domain, is_lone, .. } = self.slots[slot];
            if is_lone || self.slots[slot].forced.is_some() || !state.typing.is_free(domain) {
                continue;
            }
            let mut viable = Vec::new();
            // Those outside the target come last, and would make any domain do.
            for image in self.candidates(slot, state).into_iter().rev() {
                self.images[slot] = Some(image.term);
                if !viable.contains(&None)
                    && !viable.contains(&image.domain)
                    && self.may_be_sound()?
                {
                    viable.push(image.domain);
                }
            }
            self.images[slot] = None;
            for target in self
                .task
                .domains
                .all()
                .filter(|own| !viable.contains(&None) && !viable.contains(&Some(*own)))
            {
                state.typing.bar(domain, target);
            }
        }
        Ok(())
    }

    /// The symbols and columns where the slot stands.
    pub(super) fn columns(&self, slot: usize) -> impl Iterator<Item = (SymbolId, usize)> {
        let symbol = |atom: usize| self.task.space.symbol_of(&self.source.body[atom]);
        self.slots[slot]
            .cells
            .iter()
            .filter_map(move |&(atom, column)| Some((symbol(atom)?, column)))
    }

    /// The values that the slot can take, the likeliest first.
    pub(super) fn candidates(&self, index: usize, state: &State) -> Vec<Image> {
        let (slot, typing) = (&self.slots[index], &state.typing);
        let rows = slot.cells.iter().flat_map(|cell| self.row(cell.0)).flatten().collect_vec();
        let is_natural = |value: &Value| {
            (value.term.constant().is_some() || !rows.contains(&value.term))
                && self.unbound_views(index, value, state) == 0
        };
        let values = self.target.values.iter().filter(|value| {
            typing.may_link(slot.domain, value.domain)
                && (!typing.is_typed() || self.is_comparable(index, value))
                && slot.forced.as_ref().map_or_else(
                    || self.latitude == Latitude::Complete || is_natural(value),
                    |forced| *forced == value.term,
                )
        });
        let mut values =
            values.unique_by(|own| (&own.term, typing.class(own.domain))).collect_vec();
        if values.len() > 1 {
            values.sort_by_cached_key(|value| self.rank(index, value, &rows, state));
        }
        let mut images = values
            .iter()
            .map(|own| Image { term: own.term.clone(), domain: Some(own.domain) })
            .collect_vec();
        // A value of the target does all that another could, once the slot's domain is settled.
        let needs_other = images.is_empty() || typing.is_free(slot.domain);
        let others = match &slot.forced {
            Some(forced) => {
                Vec::from_iter((needs_other && forced.constant().is_some()).then(|| forced.clone()))
            }
            None => {
                let outside = needs_other && self.latitude == Latitude::Complete;
                let constants = self.constants(index, state).into_iter();
                let constants =
                    constants.filter(|own| images.iter().all(|image| image.term != *own));
                constants.chain(outside.then(|| self.target.outside.clone())).collect()
            }
        };
        images.extend(others.into_iter().map(|term| Image { term, domain: None }));
        images
    }

    /// The constants that the slot may take though the target lacks them.
    fn constants(&self, slot: usize, state: &State) -> Vec<Term> {
        let cases = self.columns(slot).flat_map(|(symbol, column)| self.task.cases(symbol, column));
        let class = state.typing.class(self.slots[slot].domain);
        let written = self.slots.iter().filter(|own| {
            self.latitude == Latitude::Complete && state.typing.class(own.domain) == class
        });
        let in_head = self.source.head.iter().filter(|_| !state.typing.is_typed());
        let written = written.map(|own| &own.term).chain(in_head).filter_map(Term::constant);
        cases.chain(written).unique().cloned().map(Term::Constant).collect()
    }

    fn is_comparable(&self, slot: usize, value: &Value) -> bool {
        let (domains, group) = (&self.task.domains, self.task.group);
        self.columns(slot).all(|(symbol, column)| {
            domains.family(group.symbol(symbol), column).is_none_or(|family| {
                let mut theirs =
                    value.columns.iter().map(|own| domains.family(&own.relation, own.position));
                theirs.any(|own| own.is_none_or(|own| own == family))
            })
        })
    }

    /// How many of the slot's columns would be left in no atom, if their views had to hold this
    /// value too and stay one rule.
    fn unbound_views(&self, slot: usize, value: &Value, state: &State) -> usize {
        let is_lost = |(symbol, column): &(SymbolId, usize)| match &state.views[*symbol][..] {
            [view] if !self.task.group.setting.language.has_unions() => {
                view.head[*column].variable().is_some_and(|own| view.binds(own))
                    && !shares_a_column(view, *column, value)
            }
            _ => false,
        };
        self.columns(slot).filter(is_lost).count()
    }

    fn given(&self) -> Rule {
        let atoms =
            self.source.body.iter().filter(|atom| self.task.space.symbol_of(atom).is_none());
        self.source.with_body(atoms.cloned())
    }

    fn do_given_atoms_hold(&self) -> Result<bool, Stopped> {
        if self.open.len() == self.source.body.len() {
            return Ok(true);
        }
        let (mut given, mut target) = (self.given(), self.target.rule.clone());
        for (slot, image) in self.slots.iter().zip(&self.images) {
            given.head.extend(image.as_ref().map(|_| slot.term.clone()));
            target.head.extend(image.clone());
        }
        self.task.spend(given.body.len())?;
        maps_into(&given, &Database::of(&target), self.task.budget)
    }

    /// Whether the source is sound if each atom's view is the whole target. Atoms that share a slot
    /// without a value get the same copy of it, which is the best that any value could do.
    fn may_be_sound(&self) -> Result<bool, Stopped> {
        let slots = || self.slots.iter().zip(&self.images);
        if slots().any(|(slot, image)| slot.is_given && image.is_none()) {
            return Ok(true);
        }
        let is_in = |slot: &Slot, atom: usize| slot.cells.iter().any(|cell| cell.0 == atom);
        let shared = |atom: usize| {
            slots().positions(move |(slot, image)| image.is_none() && is_in(slot, atom))
        };
        let copies = connected(self.open.iter().map(|&(atom, _)| shared(atom)));
        if copies.len() == 1 && self.open.len() == self.source.body.len() {
            return Ok(true);
        }
        let mut glued = self.given();
        let mut equal = Vec::new();
        for atoms in copies {
            let copy = glued.add_copy(&self.target.rule);
            for (slot, image) in
                slots().filter(|(slot, _)| atoms.iter().any(|&own| is_in(slot, self.open[own].0)))
            {
                equal.extend(image.as_ref().map(|image| (&slot.term, copy(image))));
            }
            // A term of the head may be waiting for its turn.
            let waiting = slots().filter(|(slot, image)| {
                image.is_none() && atoms.iter().any(|&own| is_in(slot, self.open[own].0))
            });
            equal.extend(
                waiting.filter_map(|(slot, _)| Some((&slot.term, copy(slot.forced.as_ref()?)))),
            );
        }
        let mut bindings = Bindings::new(glued.names.len());
        if equal.iter().any(|(one, other)| bindings.unify(one, other).is_none()) {
            return Ok(true);
        }
        Ok(self.task.inclusion(self.mapping, bindings.applied(glued))? != Inclusion::Outside)
    }
}

/// Whether the view has its `column` somewhere where the target has the value.
pub(super) fn shares_a_column(view: &Rule, column: usize, value: &Value) -> bool {
    value.columns.iter().any(|own| {
        let mut atoms = view.body.iter().filter(|atom| atom.relation == own.relation);
        atoms.any(|atom| atom.terms[own.position] == view.head[column])
    })
}
