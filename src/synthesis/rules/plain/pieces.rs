//! Sound views for mappings that are not to be exact.
//!
//! A source that is not yet sound is aligned with its target, and its atoms' views are narrowed to
//! what they return there. Narrowing keeps every other mapping sound, so the search backs up only
//! when keys leave a source without answers, or a domain was given the wrong column. It tries the
//! likely ways and not all, so a failure proves nothing.

use itertools::Itertools;

use super::alignment::{Alignment, Latitude, Purpose};
use super::canonical::Canonical;
use super::exact::Manner;
use super::names::Names;
use super::task::{State, Task, Typing};
use crate::relational::{Bindings, Depth, Inclusion, core, unfold};
use crate::support::{Stopped, deeper, try_all, try_any};
use crate::syntax::{Atom, BLANK, Rule, Term};
use crate::synthesis::rules::{DisjunctId, Drafts, union};
use crate::synthesis::{MappingId, SymbolId};

struct Search<'a> {
    task: &'a Task<'a>,
    manner: Manner,
    /// The symbols whose views may not shrink.
    frozen: &'a [SymbolId],
    /// The order in which the sources are given answers.
    order: Vec<MappingId>,
}

/// How far a branch of the search has come.
#[derive(Clone)]
struct Progress {
    /// So many of the mappings have answers.
    live: usize,
    /// For each disjunct, whether it is known to be sound or dead.
    is_settled: Vec<bool>,
}

/// A disjunct, and for each of its atoms the index of a rule of its view.
type Breach = (DisjunctId, Vec<Option<usize>>);

/// Which variables of a target are merged before a source is aligned with it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Merging {
    None,
    /// All of one class of domains, which lets a source atom supply a join that it cannot see.
    Classes,
    /// Those too, with a constant of their class.
    Constants,
}

/// Narrows and adds to the views until they capture every mapping soundly. Returns whether it could.
pub(super) fn complete(
    task: &Task<'_>,
    state: &mut State,
    frozen: &[SymbolId],
    manner: Manner,
) -> Result<bool, Stopped> {
    // Cases come before the rule that takes any value, which would otherwise stand in for them.
    let constants = |id: &MappingId| union(&task.group.mapping(*id).source).constants().count();
    let order = task.group.mapping_ids().sorted_by_key(|id| std::cmp::Reverse(constants(id)));
    let progress = Progress { live: 0, is_settled: vec![false; task.space.disjuncts().count()] };
    Search { task, manner, frozen, order: order.collect() }.go_on(progress, state)
}

impl Search<'_> {
    fn go_on(&self, mut progress: Progress, state: &mut State) -> Result<bool, Stopped> {
        let task = self.task;
        for id in task.space.disjuncts() {
            if !progress.is_settled[id.index()] {
                if let Some(breach) = self.breach(id, &state.views)? {
                    return deeper(|| self.mend(&breach, &progress, state));
                }
                progress.is_settled[id.index()] = true;
            }
        }
        while let Some(&mapping) = self.order.get(progress.live) {
            progress.live += 1;
            if !task.is_live(mapping, &state.views)? {
                let disjuncts = task.space.disjuncts_of(mapping);
                return try_any(disjuncts, |id| {
                    deeper(|| self.enliven(id, progress.clone(), state))
                });
            }
        }
        Ok(true)
    }

    fn breach(&self, id: DisjunctId, views: &Drafts) -> Result<Option<Breach>, Stopped> {
        let (space, source) = (self.task.space, &self.task.space.disjunct(id).rule);
        for choice in space.choices(id, views) {
            if self.task.unfolded(id, &choice)? == Inclusion::Outside {
                let index = |(atom, chosen): (&Atom, &Option<&Rule>)| {
                    let (rules, chosen) = (&views[space.symbol_of(atom)?], (*chosen)?);
                    rules.iter().position(|own| std::ptr::eq(own, chosen))
                };
                return Ok(Some((id, source.body.iter().zip(&choice).map(index).collect())));
            }
        }
        Ok(None)
    }

    /// Gives each atom of the disjunct a rule without a body, unless its view can return its row.
    fn enliven(
        &self,
        id: DisjunctId,
        mut progress: Progress,
        state: &mut State,
    ) -> Result<bool, Stopped> {
        let (task, disjunct, before) =
            (self.task, self.task.space.disjunct(id), state.views.clone());
        for (symbol, atom) in
            disjunct.rule.body.iter().filter_map(|own| Some((task.space.symbol_of(own)?, own)))
        {
            let can_return = |rule: &Rule| {
                let mut bindings = Bindings::new(rule.names.len());
                let mut fixed =
                    rule.head.iter().zip(&atom.terms).filter(|(_, own)| own.constant().is_some());
                fixed.all(|(column, constant)| bindings.unify(column, constant).is_some())
            };
            let rules = &mut state.views[symbol];
            if rules.is_empty()
                || (task.group.setting.language.has_unions() && !rules.iter().any(can_return))
            {
                let mut rule = task.space.blank(symbol).clone();
                for (column, term) in atom.terms.iter().enumerate() {
                    if task.is_case(symbol, column, term) {
                        rule.head[column] = term.clone();
                    }
                }
                rules.push(rule);
                task.space
                    .uses(symbol)
                    .iter()
                    .for_each(|own| progress.is_settled[own.index()] = false);
            }
        }
        if task.is_live(disjunct.mapping, &state.views)? && self.go_on(progress, state)? {
            return Ok(true);
        }
        state.views = before;
        Ok(false)
    }

    fn mend(
        &self,
        breach: &Breach,
        progress: &Progress,
        state: &mut State,
    ) -> Result<bool, Stopped> {
        let (task, disjunct) = (self.task, self.task.space.disjunct(breach.0));
        // The source as the heads of the chosen rules leave it.
        let heads =
            disjunct.rule.body.iter().zip(self.chosen(breach, &state.views)).map(|(atom, rule)| {
                rule.map(|rule| {
                    rule.with_body([Atom {
                        relation: atom.relation.clone(),
                        terms: rule.head.clone(),
                    }])
                })
            });
        let heads = heads.collect_vec();
        let source = unfold(&disjunct.rule, &heads.iter().map(Option::as_ref).collect_vec());
        let source = source.ok_or(Stopped::Fault)?.rule;
        let mergings = match self.manner.latitude {
            Latitude::Natural => &[Merging::None][..],
            Latitude::Complete => &[Merging::None, Merging::Classes, Merging::Constants],
        };
        let mut tried = Vec::new();
        for (merging, rule) in mergings
            .iter()
            .cartesian_product(&union(&task.group.mapping(disjunct.mapping).target).rules)
        {
            let Some(target) = self.fitted(rule, &source, *merging, &state.typing)? else {
                continue;
            };
            if tried.contains(&target.rule) {
                continue;
            }
            tried.push(target.rule.clone());
            let alignment = Alignment::new(
                task,
                disjunct.mapping,
                (&source, &target),
                &task.used,
                self.manner.latitude,
            );
            if try_any(alignment, |mut alignment| {
                alignment.each(Purpose::Sound, state, &mut |alignment, state| {
                    self.narrow(alignment, breach, progress, state)
                })
            })? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn chosen<'v>(&self, (id, indices): &Breach, views: &'v Drafts) -> Vec<Option<&'v Rule>> {
        let atoms = self.task.space.disjunct(*id).rule.body.iter().zip(indices);
        atoms
            .map(|(atom, index)| Some(&views[self.task.space.symbol_of(atom)?][(*index)?]))
            .collect()
    }

    /// A rule of the target, with a head that the source's maps to.
    fn fitted(
        &self,
        target: &Rule,
        source: &Rule,
        merging: Merging,
        typing: &Typing,
    ) -> Result<Option<Canonical>, Stopped> {
        let (task, mut bindings) = (self.task, Bindings::new(target.names.len()));
        for (at, term) in source.head.iter().enumerate() {
            let first = source.head.iter().position(|own| own == term).unwrap_or(at);
            let other = if term.constant().is_some() { term } else { &target.head[first] };
            if bindings.unify(&target.head[at], other).is_none() {
                return Ok(None);
            }
        }
        let depth = Depth { relevant: &task.reached_by_group(), laps: 1, with_neighbours: true };
        let Some(chase) =
            task.constraints.chase(bindings.applied(target.clone()), depth, task.budget)?
        else {
            return Ok(None);
        };
        let canonical = Canonical::new(task, chase.rule())?;
        if merging == Merging::None {
            return Ok(Some(canonical));
        }
        let constants = task.domains.constants().filter(|_| merging == Merging::Constants);
        let constants = constants.map(|(domain, own)| (*domain, Term::Constant(own.clone())));
        let variables = canonical.values.iter().filter(|own| own.term.variable().is_some());
        let variables = variables.map(|own| (own.domain, own.term.clone())).collect_vec();
        let (leaders, mut rule) =
            (constants.chain(variables.clone()).collect_vec(), canonical.rule);
        for (domain, variable) in &variables {
            let leader = leaders.iter().find(|own| typing.class(own.0) == typing.class(*domain));
            let mut bindings = Bindings::new(rule.names.len());
            leader.and_then(|leader| bindings.unify(variable, &leader.1));
            task.spend(rule.body.len())?;
            rule = task
                .constraints
                .merged(bindings.applied(rule.clone()), task.budget)?
                .unwrap_or(rule);
        }
        Canonical::new(task, &rule).map(Some)
    }

    /// Narrows the views of all the source's atoms, or else of just one, or of all but one.
    fn narrow(
        &self,
        alignment: &Alignment<'_>,
        breach: &Breach,
        progress: &Progress,
        state: &mut State,
    ) -> Result<bool, Stopped> {
        let mut pieces = Vec::new();
        for &(atom, symbol) in alignment.open.iter().filter(|own| !self.frozen.contains(&own.1)) {
            pieces.push((atom, self.piece(alignment, atom, symbol, state)?));
        }
        let count = pieces.len();
        // Only constants can make a smaller view the worse one.
        let sizes = [count, 1, count.saturating_sub(1)]
            .into_iter()
            .take(if self.task.group.constants.len() > 1 { 3 } else { 1 });
        for size in sizes.filter(|size| *size > 0).unique() {
            for mut chosen in pieces.iter().cloned().combinations(size) {
                if self.narrowed(breach, &chosen, &state.views)?.is_none() {
                    if size == count {
                        return Ok(false);
                    }
                    continue;
                }
                let views = self.without_needless_constants(breach, &mut chosen, &state.views)?;
                let before = std::mem::replace(&mut state.views, views);
                let symbols = &self.task.space.disjunct(breach.0).symbols;
                let touched = symbols.iter().flat_map(|own| self.task.space.mappings_of(*own));
                let touched =
                    touched.filter(|own| self.order[..progress.live].contains(own)).unique();
                if try_all(touched, |own| self.task.is_live(own, &state.views))?
                    && self.go_on(progress.clone(), state)?
                {
                    return Ok(true);
                }
                state.views = before;
            }
        }
        Ok(false)
    }

    /// The target as a view that returns the atom's row.
    fn piece(
        &self,
        alignment: &Alignment<'_>,
        atom: usize,
        symbol: SymbolId,
        state: &State,
    ) -> Result<Rule, Stopped> {
        let (task, mut row) = (self.task, alignment.row(atom));
        for slot in alignment.lone_slots(atom) {
            let column = alignment.column_of(slot);
            let is_settled =
                state.typing.is_typed() && !state.typing.is_free(task.domain(symbol, column));
            let images = alignment.candidates(slot, state).into_iter().map(|own| Some(own.term));
            let mut images =
                images.filter(|own| own.as_ref().is_some_and(|own| own.variable().is_some()));
            row[column] = images.find(|own| is_settled && !row.contains(own)).flatten();
        }
        let mut rule = alignment.target.returning(&row);
        // Where the source has a constant the view can use the column, and so serve other values too.
        for (column, constant) in alignment.source.body[atom].terms.iter().enumerate() {
            if constant.constant().is_some() && !task.is_case(symbol, column, constant) {
                let (variable, class) =
                    (rule.add_variable(BLANK), state.typing.class(task.domain(symbol, column)));
                for Atom { relation, terms } in &mut rule.body {
                    for (at, term) in
                        terms.iter_mut().enumerate().filter(|(_, own)| *own == constant)
                    {
                        if state.typing.class(task.domains.of_column(relation, at)) == class {
                            *term = variable.clone();
                        }
                    }
                }
                rule.head[column] = variable;
            }
        }
        task.least_view(symbol, (rule, &[]), &state.typing, self.manner.degeneracy)
    }

    /// The views with the pieces in them, if that mends the breach.
    fn narrowed(
        &self,
        breach: &Breach,
        pieces: &[(usize, Rule)],
        views: &Drafts,
    ) -> Result<Option<Drafts>, Stopped> {
        let (task, mut views) = (self.task, views.clone());
        for (atom, piece) in pieces {
            let symbol = task.space.symbol_of(&task.space.disjunct(breach.0).rule.body[*atom]);
            let (symbol, index) = symbol.zip(breach.1[*atom]).ok_or(Stopped::Fault)?;
            let Some(both) = self.conjunction(&views[symbol][index], piece)? else {
                return Ok(None);
            };
            views[symbol][index] = both;
        }
        let is_mended = task.unfolded(breach.0, &self.chosen(breach, &views))? == Inclusion::Within;
        Ok(is_mended.then_some(views))
    }

    /// `None` if it has no rows.
    fn conjunction(&self, view: &Rule, piece: &Rule) -> Result<Option<Rule>, Stopped> {
        let mut both = view.clone();
        let copy = both.add_copy(piece);
        let mut bindings = Bindings::new(both.names.len());
        if !view
            .head
            .iter()
            .zip(&piece.head)
            .all(|(own, theirs)| bindings.unify(own, &copy(theirs)).is_some())
        {
            return Ok(None);
        }
        let both = bindings.applied(both);
        self.task.spend(both.body.len().pow(2) / 8)?;
        let Some(merged) = self.task.constraints.merged(both.clone(), self.task.budget)? else {
            return Ok(None);
        };
        // A key may equate what a head is not allowed to.
        let rule = if merged.head == both.head { merged } else { both };
        Ok(Some(core(&rule, self.task.budget)?.compacted()))
    }

    /// A filter stays only in the views that need it, where another mapping's cannot clash with it.
    fn without_needless_constants(
        &self,
        breach: &Breach,
        pieces: &mut [(usize, Rule)],
        views: &Drafts,
    ) -> Result<Drafts, Stopped> {
        let source = &self.task.space.disjunct(breach.0).rule;
        let mut cells = Vec::new();
        for (index, (atom, piece)) in pieces.iter().enumerate() {
            for (row, own) in piece.body.iter().enumerate() {
                let name = |name: &str| Names::of_symbol(&source.body[*atom].relation, name);
                let constants = own
                    .terms
                    .iter()
                    .enumerate()
                    .filter_map(|(at, term)| Some((at, term.constant()?)));
                cells.extend(constants.map(|(at, constant)| {
                    ((name(&constant.value()), name(&own.relation.name())), index, row, at)
                }));
            }
        }
        for (_, index, row, at) in cells.into_iter().sorted() {
            let blank = pieces[index].1.add_variable(BLANK);
            let constant = std::mem::replace(&mut pieces[index].1.body[row].terms[at], blank);
            if self.narrowed(breach, pieces, views)?.is_none() {
                pieces[index].1.body[row].terms[at] = constant;
            }
        }
        self.narrowed(breach, pieces, views)?.ok_or(Stopped::Fault)
    }
}
