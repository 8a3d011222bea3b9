//! Exact views, by alignment.
//!
//! If views are exact, each source maps into its chased target, head to head. Each of its atoms
//! then says that a view returns some row there, and the least view that does so for all its atoms
//! is their product, or their union. Least views give every answer of the targets, so they are
//! exact if they are sound. They only grow as atoms are added, so the search backs up as soon as
//! they are not.

use std::cell::Cell;

use itertools::Itertools;

use super::alignment::{Alignment, Image, Latitude, Purpose, shares_a_column};
use super::anchors::Anchors;
use super::canonical::{Canonical, Targets};
use super::order::search_order;
use super::shape::Shape;
use super::task::{State, Task, Used};
use crate::relational::is_within;
use crate::support::{Stopped, deeper, try_any};
use crate::syntax::{Rule, Term};
use crate::synthesis::{Degeneracy, MappingId, SymbolId};

/// What kind of views a search is for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Manner {
    pub latitude: Latitude,
    pub degeneracy: Degeneracy,
    /// A view gets a further rule for each row that it lacks, instead of one larger rule.
    pub adds_rules: bool,
}

/// The mappings that are to be exact, and those that must stay sound.
#[derive(Clone, Copy)]
pub(super) struct Demands<'a> {
    pub exact: &'a [MappingId],
    pub sound: &'a [MappingId],
}

pub(super) struct Search<'a> {
    task: &'a Task<'a>,
    manner: Manner,
    /// Each rule of a target whose head the source has to give, in order.
    wanted: Vec<(MappingId, &'a Canonical)>,
    is_guarded: Vec<bool>,
    used: Used,
    anchors: Anchors<'a>,
    /// The furthest of the `wanted` that was reached, and the mapping that was last unsound there.
    furthest: Cell<(usize, Option<MappingId>)>,
}

/// Least views that meet the demands; `None` if there are none of this manner.
///
/// A wrong choice may show only many mappings later, and backing up through those in between would
/// take ages. So the search starts again and again, for longer each time, with the mappings that it
/// got stuck on in front.
pub(super) fn exact_views(
    task: &Task<'_>,
    targets: &Targets,
    demands: Demands<'_>,
    manner: Manner,
    start: &State,
) -> Result<Option<State>, Stopped> {
    let (mut stuck, mut effort, mut start) = (Vec::new(), task.one_pass(), start.clone());
    loop {
        let order = search_order(task, demands.exact, &stuck);
        let search = Search::new(task, targets, Demands { exact: &order, ..demands }, manner);
        let mut state = start.clone();
        if let Some(is_found) = task.within(effort, || search.run(&mut state))? {
            return Ok(is_found.then_some(state));
        }
        if stuck.is_empty() && start.typing.is_typed() {
            search.bar_unsound_joins(&mut start)?;
        }
        let (position, unsound) = search.furthest.get();
        let culprits = search.wanted.get(position).map(|own| own.0).into_iter().chain(unsound);
        stuck = culprits.filter(|own| order.contains(own)).chain(stuck).unique().collect();
        // Alone they use fewer columns, and so have fewer ways to fail.
        if stuck.len() < demands.sound.len() && stuck.iter().all(|own| demands.sound.contains(own))
        {
            let alone =
                Search::new(task, targets, Demands { exact: &stuck, sound: &stuck }, manner);
            if task.within(effort, || alone.run(&mut start.clone()))? == Some(false) {
                return Ok(None);
            }
        }
        effort += effort / 3;
    }
}

impl<'a> Search<'a> {
    pub(super) fn new(
        task: &'a Task<'a>,
        targets: &'a Targets,
        demands: Demands<'_>,
        manner: Manner,
    ) -> Self {
        let rules = |&id: &MappingId| targets.rules[id.index()].iter().map(move |own| (id, own));
        let mut is_guarded = vec![false; task.group.mappings.len()];
        demands.sound.iter().for_each(|id| is_guarded[id.index()] = true);
        let wanted = demands.exact.iter().flat_map(rules).collect_vec();
        let anchored = wanted.iter().filter(|own| !manner.adds_rules && is_guarded[own.0.index()]);
        Self {
            task,
            manner,
            anchors: Anchors::of(task, anchored.copied()),
            wanted,
            is_guarded,
            used: Used::by(task.space, demands.sound.iter().chain(demands.exact).copied()),
            furthest: Cell::new((0, None)),
        }
    }

    /// Grows the views until they meet the demands. If they cannot, they are left as they were.
    pub(super) fn run(&self, state: &mut State) -> Result<bool, Stopped> {
        Ok(!self.anchors.clash() && self.next_target(0, state)?)
    }

    /// Bars each free domain from the target domains on which some join on it could not be sound.
    fn bar_unsound_joins(&self, state: &mut State) -> Result<(), Stopped> {
        let task = self.task;
        for &(mapping, target) in self.wanted.iter().filter(|own| self.is_guarded[own.0.index()]) {
            let Ok(id) = task.space.disjuncts_of(mapping).exactly_one() else { continue };
            let sides = (&task.space.disjunct(id).rule, target);
            if let Some(mut alignment) =
                Alignment::new(task, mapping, sides, &self.used, Latitude::Complete)
            {
                alignment.bar_unsound_joins(state)?;
            }
        }
        Ok(())
    }

    fn next_target(&self, mut position: usize, state: &mut State) -> Result<bool, Stopped> {
        let task = self.task;
        while let Some(&(mapping, target)) = self.wanted.get(position)
            && task.gives(mapping, target, &state.views)?
        {
            position += 1;
        }
        let Some(&(mapping, target)) = self.wanted.get(position) else { return Ok(true) };
        if position > self.furthest.get().0 {
            self.furthest.set((position, None));
        }
        let purpose =
            if self.is_guarded[mapping.index()] { Purpose::Exact } else { Purpose::Covering };
        try_any(task.likeliest_disjuncts(mapping, &target.rule), |id| {
            let sides = (&task.space.disjunct(id).rule, target);
            try_any(
                Alignment::new(task, mapping, sides, &self.used, self.manner.latitude),
                |mut alignment| {
                    alignment.each(purpose, state, &mut |alignment, state| {
                        self.next_atom(alignment, (position, 0), state)
                    })
                },
            )
        })
    }

    /// `place` is the position among the wanted rules, and that among the alignment's open atoms.
    fn next_atom(
        &self,
        alignment: &mut Alignment<'a>,
        place: (usize, usize),
        state: &mut State,
    ) -> Result<bool, Stopped> {
        let Some(&(atom, symbol)) = alignment.open.get(place.1) else {
            return deeper(|| self.next_target(place.0 + 1, state));
        };
        // Nothing else depends on a lone slot, so no value for it beats one that needs no change.
        if alignment.target.is_returned(&alignment.row(atom), &state.views[symbol], self.task)? {
            return deeper(|| self.next_atom(alignment, (place.0, place.1 + 1), state));
        }
        let lone = alignment.lone_slots(atom);
        self.next_lone_slot(alignment, &lone, place, state)
    }

    fn next_lone_slot(
        &self,
        alignment: &mut Alignment<'a>,
        slots: &[usize],
        place: (usize, usize),
        state: &mut State,
    ) -> Result<bool, Stopped> {
        let [slot, rest @ ..] = slots else { return self.grow(alignment, place, state) };
        let (atom, symbol) = alignment.open[place.1];
        let (mut images, row) = (alignment.candidates(*slot, state), alignment.row(atom));
        let (column, target) = (alignment.column_of(*slot), alignment.target);
        images.retain(|own| {
            self.anchors.admit((symbol, column), &own.term, target)
                || row.iter().flatten().contains(&own.term)
        });
        if images.is_empty() && self.manner.latitude == Latitude::Complete {
            // It may yet be the twin of a later column.
            images = alignment.candidates(*slot, state);
            images.retain(|_| !rest.is_empty());
        }
        if let [view] = &state.views[symbol][..]
            && !self.manner.adds_rules
        {
            images = undominated(images, view, column, target);
        }
        alignment.try_each(*slot, images, state, &mut |alignment, state| {
            self.next_lone_slot(alignment, rest, place, state)
        })
    }

    /// Lets the atom's view return its row, and goes on if that is sound.
    fn grow(
        &self,
        alignment: &mut Alignment<'a>,
        place: (usize, usize),
        state: &mut State,
    ) -> Result<bool, Stopped> {
        let (task, (atom, symbol)) = (self.task, alignment.open[place.1]);
        let row = alignment.row(atom);
        let is_lost = |(column, term): (usize, &Option<Term>)| {
            term.as_ref()
                .is_some_and(|own| !self.anchors.admit((symbol, column), own, alignment.target))
                && row.iter().filter(|own| *own == term).count() == 1
        };
        if row.iter().enumerate().any(is_lost) {
            return Ok(false);
        }
        // A case that another column holds too can stay a constant, or be that column's twin.
        let is_case =
            |at: &usize| row[*at].as_ref().is_some_and(|own| task.is_case(symbol, *at, own));
        let has_twin =
            |at: &usize| (0..row.len()).any(|other| row[other] == row[*at] && !is_case(&other));
        let twins = (0..row.len())
            .filter(|_| self.manner.degeneracy == Degeneracy::Allowed)
            .filter(is_case)
            .filter(has_twin);
        try_any(twins.collect_vec().into_iter().powerset(), |open| {
            let least = alignment.target.returning(&row);
            self.grow_by((least, &open), alignment, place, state)
        })
    }

    fn grow_by(
        &self,
        (least, open): (Rule, &[usize]),
        alignment: &mut Alignment<'a>,
        place: (usize, usize),
        state: &mut State,
    ) -> Result<bool, Stopped> {
        let (task, symbol) = (self.task, alignment.open[place.1].1);
        let as_view =
            |rule| task.least_view(symbol, (rule, open), &state.typing, self.manner.degeneracy);
        let mut rules = Vec::new();
        match &state.views[symbol][..] {
            [old] if !self.manner.adds_rules => {
                let new = as_view(task.product(symbol, [old, &least], &state.typing)?)?;
                let shape = |rule| Shape::of(rule, self.used.columns(symbol));
                if self.manner.latitude == Latitude::Natural
                    && !shape(&new).keeps_columns_of(&shape(old).worst(&shape(&least)))
                {
                    return Ok(false);
                }
                rules.push(new);
            }
            old => {
                let new = [as_view(least)?];
                for rule in old {
                    rules.extend((!is_within(rule, &new, task.budget)?).then(|| rule.clone()));
                }
                rules.extend(new);
            }
        }
        let before = std::mem::replace(&mut state.views[symbol], rules);
        if self.is_sound(symbol, place.0, state)?
            && deeper(|| self.next_atom(alignment, (place.0, place.1 + 1), state))?
        {
            return Ok(true);
        }
        state.views[symbol] = before;
        Ok(false)
    }

    /// Whether the last rule of the symbol's view is sound.
    fn is_sound(&self, symbol: SymbolId, position: usize, state: &State) -> Result<bool, Stopped> {
        let (space, (furthest, last)) = (self.task.space, self.furthest.get());
        let Some(rule) = state.views[symbol].last() else { return Ok(true) };
        let uses = space.uses(symbol).iter().map(|&id| (space.disjunct(id).mapping, id));
        let uses = uses.filter(|(mapping, _)| self.is_guarded[mapping.index()]);
        for (mapping, id) in uses.sorted_by_key(|(mapping, _)| Some(*mapping) != last) {
            if !self.task.is_sound_with(id, &state.views, rule)? {
                if position == furthest {
                    self.furthest.set((furthest, Some(mapping)));
                }
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// The images that leave the view's column in some atom of the product. Any other makes a view that
/// holds all that these do, so one of those is tried only if there is nothing else.
fn undominated(
    mut images: Vec<Image>,
    view: &Rule,
    column: usize,
    target: &Canonical,
) -> Vec<Image> {
    let own = &view.head[column];
    if own.constant().is_some() || view.head.iter().filter(|term| *term == own).count() > 1 {
        return images;
    }
    let is_bound = |image: &Image| {
        target
            .values
            .iter()
            .any(|value| value.term == image.term && shares_a_column(view, column, value))
    };
    if images.iter().any(is_bound) {
        images.retain(is_bound);
        return images;
    }
    images.pop().into_iter().collect()
}
