//! Exact views that may be unions.
//!
//! Read as a database, each rule of a target must get its head from some disjunct of the source. So
//! the search maps that disjunct's variables to the rule's terms, and gives each source atom the
//! least rule that returns its row there. Views only grow, so it backs up as soon as they are
//! unsound.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::cache::outwards;
use super::{Addition, DisjunctId, Drafts, Event, Frame, Head, Observer, Space, Stage, Target};
use crate::relational::{Database, Network, core, cover, irredundant, is_within, unfold};
use crate::support::{Budget, Stopped, deeper, try_all, try_any};
use crate::syntax::{Atom, Rule, Term};
use crate::synthesis::{Degeneracy, MappingId, SymbolId};

pub(super) fn exact_unions(
    space: &Space<'_>,
    observer: &mut dyn Observer,
    degeneracy: Degeneracy,
    budget: &Budget,
) -> Result<Option<Drafts>, Stopped> {
    observer.see(space, Event::Searching(Stage::ExactUnions, degeneracy));
    let wanted =
        space.group.mapping_ids().flat_map(|id| space.targets(id).iter().map(move |own| (id, own)));
    let mut search = Search {
        space,
        wanted: wanted.collect(),
        views: space.empty_views(),
        depth: 0,
        degeneracy,
        observer,
        budget,
    };
    if search.next_target(0)? {
        return Ok(Some(search.views));
    }
    observer.see(space, Event::Exhausted);
    Ok(None)
}

struct Search<'a> {
    space: &'a Space<'a>,
    wanted: Vec<(MappingId, &'a Target)>,
    views: Drafts,
    /// How many rules have been added.
    depth: usize,
    degeneracy: Degeneracy,
    observer: &'a mut dyn Observer,
    budget: &'a Budget,
}

/// One disjunct that is being mapped into one rule of its target.
struct Attempt<'a> {
    /// Into [`Search::wanted`].
    position: usize,
    source: &'a Rule,
    database: &'a Database,
    /// Over the atoms that need no view.
    network: Network<'a>,
}

impl Search<'_> {
    fn next_target(&mut self, position: usize) -> Result<bool, Stopped> {
        let Some(&(mapping, target)) = self.wanted.get(position) else { return Ok(true) };
        if self.space.gives(mapping, target, &self.views, self.budget)? {
            return deeper(|| self.next_target(position + 1));
        }
        self.observer.see(self.space, Event::Covering(mapping, target));
        try_any(self.space.disjuncts_of(mapping), |id| self.attempt(id, position))
    }

    fn attempt(&mut self, id: DisjunctId, position: usize) -> Result<bool, Stopped> {
        let (space, budget, disjunct) = (self.space, self.budget, self.space.disjunct(id));
        let source = &disjunct.rule;
        let constants = source.terms().filter_map(Term::constant);
        let database = Database::with_rooms(&self.wanted[position].1.rule, |_| false, constants);
        let given = source
            .with_body(source.body.iter().filter(|own| space.symbol_of(own).is_none()).cloned());
        let mut network = Network::new(&given, &database, budget)?;
        let atoms = outwards(source, budget)?.into_iter().map(|index| &source.body[index]);
        let atoms = atoms.filter_map(|atom| Some((space.symbol_of(atom)?, atom))).collect_vec();
        // A view that is still empty will hold at least its top, which may already be too much.
        let empty = disjunct
            .symbols
            .iter()
            .copied()
            .filter(|own| self.views[*own].is_empty())
            .collect_vec();
        for &symbol in &empty {
            self.views[symbol] = vec![space.least_view(symbol, self.degeneracy)];
        }
        let is_found = network.start()?
            && try_all(&empty, |&symbol| {
                Ok(first_unsound(space, &self.views, symbol, 0, budget)?.is_none())
            })?
            && self.next_atom(
                &mut Attempt { position, source, database: &database, network },
                &atoms,
                &mut Vec::new(),
            )?;
        if !is_found {
            empty.iter().for_each(|&symbol| self.views[symbol].clear());
        }
        Ok(is_found)
    }

    /// `row` holds the values of the first columns of the first of the `atoms`.
    fn next_atom(
        &mut self,
        attempt: &mut Attempt<'_>,
        atoms: &[(SymbolId, &Atom)],
        row: &mut Vec<Term>,
    ) -> Result<bool, Stopped> {
        let [(symbol, atom), rest @ ..] = atoms else {
            let mark = attempt.network.mark();
            let is_mapped = attempt.network.solve()?;
            attempt.network.undo(mark);
            return Ok(is_mapped && self.next_target(attempt.position + 1)?);
        };
        let Some(term) = atom.terms.get(row.len()) else {
            let target = &self.wanted[attempt.position].1.rule;
            let rule = self.least_rule(*symbol, row, target)?;
            return self.with_rule((*symbol, rule), attempt.position, |search| {
                search.next_atom(attempt, rest, &mut Vec::new())
            });
        };
        try_any(self.images(attempt, term), |image| {
            let mark = attempt.network.mark();
            let assignment = term.variable().zip(attempt.database.value(&image));
            row.push(image);
            let is_found = try_all(assignment, |(own, value)| attempt.network.assign(own, value))?
                && deeper(|| self.next_atom(attempt, atoms, row))?;
            row.pop();
            attempt.network.undo(mark);
            Ok(is_found)
        })
    }

    /// The terms that no other variable has yet come first, and among them one of the same name.
    fn images(&self, attempt: &Attempt<'_>, term: &Term) -> Vec<Term> {
        let Attempt { source, database, network, position } = attempt;
        let Some(variable) = term.variable() else { return vec![term.clone()] };
        let others = source.terms().filter_map(Term::variable).filter(|other| *other != variable);
        let taken: FxHashSet<_> =
            others.filter_map(|other| network.values(other).exactly_one().ok()).collect();
        let images = network
            .values(variable)
            .filter_map(|value| Some((taken.contains(&value), database.term(value)?)));
        let is_stranger =
            |image: &Term| self.wanted[*position].1.rule.spell(image) != source.spell(term);
        images
            .sorted_by_key(|(is_taken, image)| (*is_taken, is_stranger(image)))
            .map(|(_, image)| image)
            .collect()
    }

    /// The least rule that returns `row` on the target: all of the target, under every name it can
    /// have.
    fn least_rule(&self, symbol: SymbolId, row: &[Term], target: &Rule) -> Result<Rule, Stopped> {
        let head = match self.degeneracy {
            Degeneracy::Allowed => Head::of(row),
            Degeneracy::Forbidden => Head::proper(row.len()),
        };
        let mut rule = self.space.bodiless(symbol, &head);
        let hidden = target.names.iter().map(|name| rule.add_variable(name.clone())).collect_vec();
        let columns = rule.head.clone();
        let names = |term: &Term| {
            let own =
                head.leaders().filter(|&column| row[column] == *term).map(|at| columns[at].clone());
            let is_named = term.variable().is_some() && row.contains(term);
            own.chain((!is_named).then(|| term.mapped(|own| hidden[own.index()].clone())))
                .collect_vec()
        };
        for atom in &target.body {
            for terms in atom.terms.iter().map(names).multi_cartesian_product() {
                self.budget.fit(rule.body.len() * 64 * (1 + terms.len()))?;
                rule.body.push(Atom { relation: atom.relation.clone(), terms });
            }
        }
        core(&rule, self.budget)
    }

    /// Goes on with one more rule in the symbol's view, if that is sound.
    fn with_rule(
        &mut self,
        (symbol, rule): (SymbolId, Rule),
        position: usize,
        go_on: impl FnOnce(&mut Self) -> Result<bool, Stopped>,
    ) -> Result<bool, Stopped> {
        let (space, budget, before) = (self.space, self.budget, self.views[symbol].clone());
        let real = before.iter().filter(|old| !space.is_top(old)).cloned().collect_vec();
        if is_within(&rule, &real, budget)? {
            return go_on(self);
        }
        let mut kept = Vec::new();
        for old in real {
            kept.extend((!is_within(&old, std::slice::from_ref(&rule), budget)?).then_some(old));
        }
        let index = kept.len();
        kept.push(rule);
        self.views[symbol] = kept;
        let unsound = first_unsound(space, &self.views, symbol, index, budget)?;
        let ((mapping, target), rule, depth) =
            (self.wanted[position], &self.views[symbol][index], self.depth);
        self.observer.see(
            self.space,
            Event::Added(Addition {
                symbol,
                rule,
                mapping,
                target,
                depth,
                unsound: unsound.as_ref(),
            }),
        );
        self.depth = depth + 1;
        let is_found = unsound.is_none() && go_on(self)?;
        self.depth = depth;
        if !is_found {
            self.views[symbol] = before;
        }
        Ok(is_found)
    }
}

/// An unsound frame that uses this rule of the symbol's view.
fn first_unsound(
    space: &Space<'_>,
    views: &Drafts,
    symbol: SymbolId,
    rule: usize,
    budget: &Budget,
) -> Result<Option<Frame>, Stopped> {
    let is_new = |chosen: &&Rule| std::ptr::eq(*chosen, &views[symbol][rule]);
    for &id in space.uses(symbol) {
        for choice in space.choices(id, views) {
            budget.check()?;
            if !choice.iter().flatten().any(is_new) {
                continue;
            }
            let frame = space.frame(id, &choice, budget)?;
            if !try_all(&frame, |frame| space.is_sound(frame, budget))? {
                return Ok(frame);
            }
        }
    }
    Ok(None)
}

/// Takes from sound unions the atoms that they can do without. If it is stopped, they are still
/// sound.
pub(super) fn loosen(
    space: &Space<'_>,
    views: &mut Drafts,
    budget: &Budget,
) -> Result<(), Stopped> {
    *views = used_atoms(space, views, budget)?;
    for symbol in space.group.symbol_ids() {
        views[symbol] = irredundant(&views[symbol], budget)?;
    }
    for symbol in space.group.symbol_ids() {
        for rule in 0..views[symbol].len() {
            for atom in (0..views[symbol][rule].body.len()).rev() {
                let mut trial = views.clone();
                trial[symbol][rule].body.remove(atom);
                if first_unsound(space, &trial, symbol, rule, budget)?.is_none() {
                    *views = trial;
                }
            }
        }
        views[symbol] = irredundant(&views[symbol], budget)?;
    }
    Ok(())
}

/// The views with only the atoms that some containment mapping lands on. That takes one test for
/// each unfolding, where trying to drop each atom takes that many for each.
fn used_atoms(space: &Space<'_>, views: &Drafts, budget: &Budget) -> Result<Drafts, Stopped> {
    let mut used = FxHashSet::<*const Atom>::default();
    for id in space.disjuncts() {
        let disjunct = space.disjunct(id);
        let targets =
            space.targets(disjunct.mapping).iter().map(|own| own.rule.clone()).collect_vec();
        for choice in space.choices(id, views) {
            budget.check()?;
            let Some(unfolded) = unfold(&disjunct.rule, &choice) else { continue };
            let cover = cover(&unfolded.rule, &targets, budget)?.ok_or(Stopped::Fault)?;
            for atom in &targets[cover.rule].body {
                let (origin, offset) =
                    unfolded.origin_of(&cover.landing(atom)).ok_or(Stopped::Fault)?;
                used.extend(choice[origin].map(|rule| std::ptr::from_ref(&rule.body[offset])));
            }
        }
    }
    let mut trimmed = space.empty_views();
    let is_used = |atom: &&Atom| used.contains(&std::ptr::from_ref(*atom));
    for symbol in space.group.symbol_ids() {
        let trim = |rule: &Rule| rule.with_body(rule.body.iter().filter(is_used).cloned());
        trimmed[symbol] = views[symbol].iter().map(trim).collect();
    }
    Ok(trimmed)
}
