//! Changes that give a conflict views. Each is solved before it is offered.

mod paths;
mod rules;
mod spelling;
mod tables;

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Names;
use super::phrases::quoted;
use super::why::{Cause, Conflict};
use crate::support::{Budget, Stopped};
use crate::syntax::{Mode, Query, Symbol, Table, ViewLanguage, Vocabulary};
use crate::synthesis::{
    Degeneracy, Goal, Group, MappingId, Mistyping, Outcome, Solution, Solvers, Views,
};

/// Each idea costs a solve.
const MOST_IDEAS: usize = 32;

#[derive(Clone, Debug)]
pub(crate) struct Repair {
    pub kind: Kind,
    pub text: String,
    pub edits: Vec<Edit>,
    /// The conflict's mappings that are left, repaired.
    pub repaired: Group,
    pub kept: Vec<MappingId>,
    /// Views for those, which fit the group's other mappings too if any do.
    pub views: Vec<(Symbol, Query)>,
    /// The views are of little use: one is empty, or they have to be degenerate or mistyped.
    is_hollow: bool,
    /// Whether they then have views together with the group's other mappings too, other conflicts
    /// aside.
    pub mends_group: Option<bool>,
}

/// From the smallest change to the largest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Kind {
    Typo,
    DeclareKey,
    DeclareForeignKey,
    AllowUnions,
    AllowCases,
    Expose,
    DropAtom,
    Widen,
    Trim,
    Split,
    Unpin,
    AllowDegenerate,
    SettleForSound,
    Retarget,
    AllowMistyped,
    Drop,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Edit {
    Source(MappingId, Query),
    Target(MappingId, Query),
    Pin(Symbol, Query),
    /// The table is declared like this, with at least the keys that it had.
    Table(Table),
    AllowUnions,
    AllowCases,
    AllowMistyped,
    NewSourceSymbol(Symbol),
    Unpin(Symbol),
    AllowDegenerate,
    SettleForSound,
    Drop(MappingId),
}

/// What the repairs need to know of the file around the group.
pub(crate) struct Surroundings<'a> {
    pub names: &'a Names,
    pub alphabet: &'a [Symbol],
    pub vocabulary: &'a Vocabulary,
    /// Every symbol of the file, and how often its queries have it.
    pub mentions: BTreeMap<&'a Symbol, usize>,
    /// For each relation of a relational problem, its number of columns.
    pub arities: &'a FxHashMap<Symbol, usize>,
    /// The file itself says `proper`.
    pub is_proper: bool,
    /// And `typed`.
    pub is_typed: bool,
}

/// A repair that has not been solved yet.
struct Idea {
    kind: Kind,
    text: String,
    edits: Vec<Edit>,
}

struct Mender<'a> {
    group: &'a Group,
    conflict: &'a Conflict,
    /// The group's mappings less those of its other conflicts.
    context: Vec<MappingId>,
    file: &'a Surroundings<'a>,
    solvers: &'a mut Solvers,
    budget: &'a Budget,
    found: Vec<Repair>,
}

/// The repairs that were found within the budget, smallest first.
pub(crate) fn repairs(
    group: &Group,
    conflict: &Conflict,
    file: &Surroundings<'_>,
    solvers: &mut Solvers,
    budget: &Budget,
) -> Vec<Repair> {
    let context =
        group.mapping_ids().filter(|id| !conflict.others.iter().flatten().contains(id)).collect();
    let mut mender = Mender { group, conflict, context, file, solvers, budget, found: Vec::new() };
    // What a stopped budget leaves is still worth offering.
    _ = mender.search();
    let mut found = mender.found;
    if found.iter().any(|repair| repair.kind != Kind::Drop && repair.mends_group == Some(true)) {
        found.retain(|repair| repair.mends_group != Some(false));
    }
    // Beside views that nearly work, nobody wants to rewrite a mapping for views of no use.
    if conflict.near_miss.is_some()
        && found.iter().any(|repair| !repair.is_hollow && repair.kind != Kind::Drop)
    {
        found.retain(|repair| {
            !repair.is_hollow || matches!(repair.kind, Kind::AllowMistyped | Kind::SettleForSound)
        });
    }
    found.sort_by_key(|repair| {
        (repair.kind == Kind::Drop, repair.mends_group != Some(true), repair.is_hollow, repair.kind)
    });
    found
}

impl Mender<'_> {
    /// More of one kind would bury the other kinds.
    const MOST_OF_A_KIND: usize = 3;

    /// The cheap ideas come first, in case the budget is short.
    fn search(&mut self) -> Result<(), Stopped> {
        let conflict = self.conflict;
        for idea in self
            .declarations()
            .into_iter()
            .chain(self.relaxations())
            .chain(self.typos())
            .chain(self.trims())
            .chain(self.splits())
        {
            self.offer(idea)?;
        }
        // A pin is blamed with the options relaxed, so unpinning may not be enough.
        if self.file.is_proper
            && !self.blamed_pins().is_empty()
            && self.found.iter().all(|repair| repair.kind != Kind::Unpin)
        {
            let Idea { kind, text, mut edits } = self.unpinning();
            edits.push(Edit::AllowDegenerate);
            self.offer(Idea { kind, text: format!("{text}, and drop proper"), edits })?;
        }
        for &mapping in &conflict.mappings {
            let name = self.file.names.of(mapping);
            self.offer(Idea {
                kind: Kind::Drop,
                text: format!("Switch {name} off"),
                edits: vec![Edit::Drop(mapping)],
            })?;
        }
        if self.group.setting.language.is_relational() {
            for idea in [self.exposures()?, self.further_joins(), self.dropped_atoms()?]
                .into_iter()
                .flatten()
            {
                self.offer(idea)?;
            }
            return self.offer_first(Self::refitted_targets);
        }
        for idea in self.lighter_targets() {
            self.offer(idea)?;
        }
        for &mapping in conflict.mappings.iter().take(2 * Self::MOST_OF_A_KIND) {
            self.offer_first(|mender| mender.widenings(mapping))?;
        }
        if self.group.setting.mode == Mode::Exact
            || self.found.iter().all(|repair| repair.kind == Kind::Drop)
        {
            self.offer_first(Self::retargetings)?;
        }
        Ok(())
    }

    fn relaxations(&self) -> Vec<Idea> {
        let idea = |cause: &Cause| {
            Some(match cause {
                Cause::Keys => return None,
                Cause::NoCases => (
                    Kind::AllowCases,
                    "Give each constant a rule: views cases".to_owned(),
                    Edit::AllowCases,
                ),
                Cause::Typed => (
                    Kind::AllowMistyped,
                    "Allow mistyped views: drop typed".to_owned(),
                    Edit::AllowMistyped,
                ),
                Cause::Exact => (
                    Kind::SettleForSound,
                    "Settle for sound views".to_owned(),
                    Edit::SettleForSound,
                ),
                Cause::OneRule => {
                    (Kind::AllowUnions, "Allow unions: views ucq".to_owned(), Edit::AllowUnions)
                }
                Cause::Proper if self.group.setting.language.is_relational() => (
                    Kind::AllowDegenerate,
                    "Let views equate columns: drop proper".to_owned(),
                    Edit::AllowDegenerate,
                ),
                Cause::Proper => (
                    Kind::AllowDegenerate,
                    "Allow the empty word: drop proper".to_owned(),
                    Edit::AllowDegenerate,
                ),
                Cause::Pin(symbol) => {
                    (Kind::Unpin, format!("Unpin `{symbol}`"), Edit::Unpin(symbol.clone()))
                }
            })
        };
        // Every option is tried, not only the causes: each of two pins may be enough of a change by
        // itself.
        let pins = self.group.part(&self.conflict.mappings).pins.into_keys().map(Cause::Pin);
        let setting = self.group.setting;
        let options = [
            (setting.degeneracy == Degeneracy::Forbidden && self.file.is_proper)
                .then_some(Cause::Proper),
            (setting.language == ViewLanguage::Cq).then_some(Cause::OneRule),
            (setting.mode == Mode::Exact).then_some(Cause::Exact),
            self.conflict.causes.contains(&Cause::NoCases).then_some(Cause::NoCases),
            self.file.is_typed.then_some(Cause::Typed),
        ];
        let causes = pins.chain(options.into_iter().flatten()).filter_map(|cause| idea(&cause));
        let blamed = self.blamed_pins();
        let together = (blamed.len() > 1).then(|| self.unpinning());
        causes
            .map(|(kind, text, edit)| Idea { kind, text, edits: vec![edit] })
            .chain(together)
            .collect()
    }

    fn blamed_pins(&self) -> Vec<&Symbol> {
        self.conflict
            .causes
            .iter()
            .filter_map(|cause| if let Cause::Pin(symbol) = cause { Some(symbol) } else { None })
            .collect()
    }

    fn unpinning(&self) -> Idea {
        let blamed = self.blamed_pins();
        let edits = blamed.iter().map(|&symbol| Edit::Unpin(symbol.clone())).collect();
        Idea { kind: Kind::Unpin, text: format!("Unpin {}", quoted(&blamed, "and")), edits }
    }

    /// Offers the first of the ideas that mends the group, or failing that the first that works at
    /// all.
    fn offer_first(
        &mut self,
        ideas: impl FnOnce(&mut Self) -> Result<Vec<Idea>, Stopped>,
    ) -> Result<(), Stopped> {
        let mut fallback = None;
        for idea in ideas(self)? {
            match self.solved(idea)? {
                Some(repair) if repair.mends_group == Some(true) => {
                    fallback = Some(repair);
                    break;
                }
                other => fallback = fallback.or(other),
            }
        }
        self.found.extend(fallback.filter(|repair| {
            self.has_room_for(repair.kind)
                && self.found.iter().all(|known| known.edits != repair.edits)
        }));
        Ok(())
    }

    fn has_room_for(&self, kind: Kind) -> bool {
        self.found.iter().filter(|repair| repair.kind == kind).count() < Self::MOST_OF_A_KIND
    }

    fn offer(&mut self, idea: Idea) -> Result<(), Stopped> {
        if self.has_room_for(idea.kind) {
            let repair = self.solved(idea)?;
            // `a a2` and `a2 a` are one idea, if they lead to the same views.
            let is_twin = |one: &Repair, other: &Repair| {
                one.edits == other.edits
                    || one.text == other.text
                    || ((one.kind, other.kind) == (Kind::Split, Kind::Split)
                        && one.views == other.views)
            };
            let repair =
                repair.filter(|repair| !self.found.iter().any(|known| is_twin(known, repair)));
            self.found.extend(repair);
        }
        Ok(())
    }

    fn solved(&mut self, Idea { kind, text, edits }: Idea) -> Result<Option<Repair>, Stopped> {
        // One hard idea must not take the time of all the others.
        let budget = &self.budget.at_most(self.budget.time_left() / 4);
        let repaired = self.edited(&self.conflict.mappings, &edits);
        let Ok(Some(own)) = self.mended(&repaired, budget) else {
            return self.budget.check().map(|()| None);
        };
        let whole = self.mended(&self.edited(&self.context, &edits), budget);
        let mends_group = whole.as_ref().ok().map(Option::is_some);
        let (views, is_odd) = whole.ok().flatten().unwrap_or(own);
        let views: Vec<_> =
            views.into_iter().filter(|(symbol, _)| repaired.symbol_id(symbol).is_some()).collect();
        let is_hollow = kind != Kind::Drop
            && kind != Kind::AllowDegenerate
            && (is_odd || views.iter().any(|(_, view)| view.is_empty()));
        let kept = self
            .conflict
            .mappings
            .iter()
            .copied()
            .filter(|id| !edits.contains(&Edit::Drop(*id)))
            .collect();
        Ok(Some(Repair { kind, text, edits, repaired, kept, views, is_hollow, mends_group }))
    }

    /// Views for the mappings as a file would hold them, and whether they have to be degenerate or mistyped.
    fn mended(&mut self, group: &Group, budget: &Budget) -> Result<Option<(Views, bool)>, Stopped> {
        let (mut views, mut is_odd) = (Views::new(), false);
        // An edit may cut a group in two, and then each part has only its own constants.
        for part in group.split() {
            let part = self.solvers.within(&part, self.file.alphabet, budget)?;
            let Outcome::Exists(solutions) = self.solvers.solve(&part, self.goal(), budget)? else {
                return Ok(None);
            };
            let own = solutions.list[0].written(|| self.file.alphabet);
            views.extend(own.map(|(symbol, view)| (symbol.clone(), view)));
            is_odd |= solutions.is_degenerate_only;
            is_odd |= self.conflict.near_miss.is_some()
                && (solutions.list[0].is_degenerate || !solutions.list[0].is_typed());
        }
        Ok(Some((views, is_odd)))
    }

    /// A repair shows views of the kind that its explanation does.
    fn goal(&self) -> Goal {
        let is_plain = self.conflict.near_miss.is_some() || !self.group.is_unconstrained();
        if is_plain { Goal::PLAIN } else { Goal::ONE }
    }

    /// A few solutions; none if the group is too hard.
    fn solutions(&mut self, group: &Group) -> Result<Vec<Solution>, Stopped> {
        let goal = Goal { solutions: if group.mappings.len() > 16 { 1 } else { 3 }, ..self.goal() };
        match self.solvers.solve(group, goal, &self.budget.at_most(self.budget.time_left() / 4)) {
            Ok(Outcome::Exists(solutions)) => Ok(solutions.list),
            Ok(Outcome::None) | Err(_) => self.budget.check().map(|()| Vec::new()),
        }
    }

    /// These mappings of the group, with the edits made.
    fn edited(&self, mappings: &[MappingId], edits: &[Edit]) -> Group {
        let (mut group, mut mappings) = (self.group.clone(), mappings.to_vec());
        for edit in edits {
            match edit {
                Edit::Source(mapping, query) => {
                    group.mappings[mapping.index()].source = query.clone()
                }
                Edit::Target(mapping, query) => {
                    group.mappings[mapping.index()].target = query.clone()
                }
                Edit::NewSourceSymbol(symbol) | Edit::Unpin(symbol) => {
                    group = group.unpinned(symbol)
                }
                Edit::Pin(symbol, query) => _ = group.pins.insert(symbol.clone(), query.clone()),
                Edit::AllowDegenerate => group = group.with_degenerate_views(),
                Edit::Table(table) => group = group.with_table(table),
                Edit::AllowCases => group = group.with_cases(),
                Edit::AllowMistyped => group = group.with_mistyping(Mistyping::Allowed),
                Edit::AllowUnions => group = group.with_unions(),
                Edit::SettleForSound => group = group.sound(),
                Edit::Drop(mapping) => mappings.retain(|other| other != mapping),
            }
        }
        group.part(&mappings)
    }
}
