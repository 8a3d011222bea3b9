//! Changes that give a conflict views. Each is solved before it is offered.

mod sources;
mod targets;

use std::collections::BTreeMap;

use itertools::Itertools;

use super::Names;
use super::phrases::quoted;
use super::why::{Cause, Conflict};
use crate::support::{Budget, Shared, Stopped};
use crate::syntax::{Mode, Path, Symbol, Vocabulary};
use crate::synthesis::{self, Cache, EmptyWord, Goal, Group, MappingId, Outcome, View};

#[derive(Clone, Debug)]
pub(crate) struct Repair {
    pub kind: Kind,
    pub text: String,
    pub edits: Vec<Edit>,
    /// The conflict's mappings that are left, repaired.
    pub repaired: Group,
    pub kept: Vec<MappingId>,
    /// Views for those, which fit the group's other mappings too if any do.
    pub views: Vec<(Symbol, Path)>,
    /// The views are of little use: one is empty, or they have to be degenerate.
    is_hollow: bool,
    /// Whether they then have views together with the group's other mappings too, other conflicts aside.
    pub mends_group: Option<bool>,
}

/// From the smallest change to the largest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Kind {
    Typo,
    Widen,
    Trim,
    Split,
    Unpin,
    AllowEmptyWord,
    SettleForSound,
    Retarget,
    Drop,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Edit {
    Source(MappingId, Path),
    Target(MappingId, Path),
    Pin(Symbol, Path),
    NewSourceSymbol(Symbol),
    Unpin(Symbol),
    AllowEmptyWord,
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
    cache: &'a mut Cache,
    budget: &'a Budget,
    found: Vec<Repair>,
}

/// The repairs that were found within the budget, smallest first.
pub(crate) fn repairs(
    group: &Group,
    conflict: &Conflict,
    file: &Surroundings<'_>,
    cache: &mut Cache,
    budget: &Budget,
) -> Vec<Repair> {
    let context =
        group.mapping_ids().filter(|id| !conflict.others.iter().flatten().contains(id)).collect();
    let mut mender = Mender { group, conflict, context, file, cache, budget, found: Vec::new() };
    // What a stopped budget leaves is still worth offering.
    _ = mender.search();
    let mut found = mender.found;
    if found.iter().any(|repair| repair.kind != Kind::Drop && repair.mends_group == Some(true)) {
        found.retain(|repair| repair.mends_group != Some(false));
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
            .relaxations()
            .into_iter()
            .chain(self.typos())
            .chain(self.trims())
            .chain(self.splits())
        {
            self.offer(idea)?;
        }
        for &mapping in &conflict.mappings {
            let name = self.file.names.of(mapping);
            self.offer(Idea {
                kind: Kind::Drop,
                text: format!("Switch {name} off"),
                edits: vec![Edit::Drop(mapping)],
            })?;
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
        let idea = |cause: &Cause| match cause {
            Cause::Exact => {
                (Kind::SettleForSound, "Settle for sound views".to_owned(), Edit::SettleForSound)
            }
            Cause::Proper => (
                Kind::AllowEmptyWord,
                "Allow the empty word: drop proper".to_owned(),
                Edit::AllowEmptyWord,
            ),
            Cause::Pin(symbol) => {
                (Kind::Unpin, format!("Unpin `{symbol}`"), Edit::Unpin(symbol.clone()))
            }
        };
        // Every option is tried, not only the causes: each of two pins may be enough of a change by itself.
        let pins = self.group.part(&self.conflict.mappings).pins.into_keys().map(Cause::Pin);
        let setting = self.group.setting;
        let options = [
            (setting.empty_word == EmptyWord::Forbidden).then_some(Cause::Proper),
            (setting.mode == Mode::Exact).then_some(Cause::Exact),
        ];
        let causes = pins.chain(options.into_iter().flatten()).map(|cause| idea(&cause));
        let blamed = self
            .conflict
            .causes
            .iter()
            .filter_map(|cause| if let Cause::Pin(symbol) = cause { Some(symbol) } else { None })
            .collect_vec();
        let together = (blamed.len() > 1).then(|| Idea {
            kind: Kind::Unpin,
            text: format!("Unpin {}", quoted(&blamed, "and")),
            edits: blamed.iter().map(|&symbol| Edit::Unpin(symbol.clone())).collect(),
        });
        causes
            .map(|(kind, text, edit)| Idea { kind, text, edits: vec![edit] })
            .chain(together)
            .collect()
    }

    /// Offers the first of the ideas that mends the group, or failing that the first that works at all.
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
                (one.kind, other.kind) == (Kind::Split, Kind::Split) && one.views == other.views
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
        let repaired = self.edited(&self.conflict.mappings, &edits)?.within(self.file.alphabet);
        let Ok(Outcome::Exists(solutions)) =
            synthesis::solve(&repaired, Goal::ONE, self.cache, &mut (), budget)
        else {
            return self.budget.check().map(|()| None);
        };
        let whole = synthesis::solve(
            &self.edited(&self.context, &edits)?,
            Goal::ONE,
            self.cache,
            &mut (),
            budget,
        );
        let mends_group = whole.as_ref().ok().map(|outcome| matches!(outcome, Outcome::Exists(_)));
        let solutions = if let Ok(Outcome::Exists(whole)) = whole { whole } else { solutions };
        let view = |symbol: &Symbol| {
            Some((symbol.clone(), solutions.list[0].path(symbol, || self.file.alphabet)?))
        };
        let views: Vec<_> = repaired.symbols.iter().filter_map(view).collect();
        let is_hollow = kind != Kind::Drop
            && kind != Kind::AllowEmptyWord
            && (solutions.is_degenerate_only || views.iter().any(|(_, path)| *path == Path::Empty));
        let kept = self
            .conflict
            .mappings
            .iter()
            .copied()
            .filter(|id| !edits.contains(&Edit::Drop(*id)))
            .collect();
        Ok(Some(Repair { kind, text, edits, repaired, kept, views, is_hollow, mends_group }))
    }

    /// These mappings of the group, with the edits made.
    fn edited(&self, mappings: &[MappingId], edits: &[Edit]) -> Result<Group, Stopped> {
        let compiled = |path: &Path| View::compile(Shared::new(path.clone()), self.budget);
        let (mut group, mut mappings) = (self.group.clone(), mappings.to_vec());
        for edit in edits {
            match edit {
                Edit::Source(mapping, path) => {
                    group.mappings[mapping.index()].source = compiled(path)?
                }
                Edit::Target(mapping, path) => {
                    group.mappings[mapping.index()].target = compiled(path)?
                }
                Edit::NewSourceSymbol(symbol) | Edit::Unpin(symbol) => {
                    group = group.unpinned(symbol)
                }
                Edit::Pin(symbol, path) => _ = group.pins.insert(symbol.clone(), compiled(path)?),
                Edit::AllowEmptyWord => group = group.with_empty_word(),
                Edit::SettleForSound => group = group.sound(),
                Edit::Drop(mapping) => mappings.retain(|other| other != mapping),
            }
        }
        Ok(group.part(&mappings))
    }
}
