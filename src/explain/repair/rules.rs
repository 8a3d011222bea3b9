//! Repairs for rule mappings: more columns in a source, or fewer demands in a target.

use itertools::Itertools;

use super::{Edit, Idea, Kind, MOST_IDEAS, Mender};
use crate::explain::phrases::upper_first;
use crate::explain::why::rules::{Obstacle, Shortfall};
use crate::relational::{choices, irredundant, is_within, unfold};
use crate::support::{Stopped, list};
use crate::syntax::{Atom, BLANK, Mode, Query, Relation, Rule, Symbol, Term, Union, Variable};
use crate::synthesis::rules::{DisjunctId, Space, union};
use crate::synthesis::{Degeneracy, Group, MappingId, Views};

/// How many obstacles one repair may clear away.
const MOST_ROUNDS: usize = 24;
/// A target with more rules than this is no help to anyone.
const MOST_RULES: usize = 12;

/// Where new columns go.
#[derive(Clone, Copy)]
enum Exposure {
    /// Each source atom that sees an end of a join gets the joined variable too.
    Join,
    /// The source atom that sees the most ends, or the next best, gets the other ends.
    Ends(usize),
}

/// An obstacle in the conflict, and where in the source it is.
struct Blockage {
    mapping: MappingId,
    /// The index of the source's rule, and for each open atom of the shortfall its index there.
    rule: usize,
    atoms: Vec<usize>,
    shortfall: Shortfall,
}

impl Mender<'_> {
    /// The first rule of a source in the conflict that no proper views with rows can make sound.
    fn blockage(&mut self, group: &Group) -> Result<Option<Blockage>, Stopped> {
        let space = Space::new(group, &mut self.solvers.rules, self.budget)?;
        let views = space.least_views(Degeneracy::Forbidden);
        let disjuncts = self.conflict.mappings.iter().flat_map(|id| space.disjuncts_of(*id));
        let blockage = |id: DisjunctId, shortfall: Shortfall| {
            let disjunct = space.disjunct(id);
            let atoms = shortfall.open.iter().map(|&atom| disjunct.origins[atom]).collect();
            Blockage { mapping: disjunct.mapping, rule: disjunct.written, atoms, shortfall }
        };
        for id in disjuncts {
            if let Some(shortfall) = Shortfall::of(&space, id, &views, self.budget)? {
                return Ok(Some(blockage(id, shortfall)));
            }
        }
        Ok(None)
    }

    pub(super) fn exposures(&mut self) -> Result<Vec<Idea>, Stopped> {
        let ways = [Exposure::Join, Exposure::Ends(0), Exposure::Ends(1)];
        ways.into_iter().map(|way| self.exposure(way)).flatten_ok().collect()
    }

    fn exposure(&mut self, way: Exposure) -> Result<Option<Idea>, Stopped> {
        let (mut group, mut exposed) = (self.group.clone(), Vec::new());
        for _ in 0..MOST_ROUNDS {
            let Some(blockage) = self.blockage(&group)? else { break };
            let columns = expose(&mut group, &blockage, way);
            if columns.is_empty() {
                break;
            }
            exposed.extend(columns);
        }
        let by_symbol = exposed
            .iter()
            .unique()
            .sorted_by_key(|(symbol, _)| symbol)
            .chunk_by(|(symbol, _)| symbol);
        let columns = by_symbol.into_iter().map(|(symbol, own)| {
            format!("{} in `{symbol}`", list(own.map(|(_, name)| format!("`{name}`")), "and"))
        });
        let text = format!("Expose {}", list(columns, "and"));
        let noun = if exposed.len() == 1 { "a new column" } else { "new columns" };
        Ok(self.idea(Kind::Expose, format!("{text}, as {noun}"), &group))
    }

    /// One atom at a time, and then as many as stand in the way.
    pub(super) fn dropped_atoms(&mut self) -> Result<Vec<Idea>, Stopped> {
        let Some(first) = self.blockage(self.group)? else { return Ok(Vec::new()) };
        let mut ideas = Vec::new();
        for choice in 0..blamed(&first).count().min(Self::MOST_OF_A_KIND * 2) {
            let (mut group, mut dropped) = (self.group.clone(), Vec::new());
            for round in 0..MOST_ROUNDS {
                let Some(blockage) = self.blockage(&group)? else { break };
                let target = &mut group.mappings[blockage.mapping.index()].target;
                let mut options = blamed(&blockage).skip(if round == 0 { choice } else { 0 });
                let Some((fewer, atom)) =
                    options.find_map(|(rule, atom)| without(union(target), rule, atom))
                else {
                    break;
                };
                *target = fewer.into();
                dropped.push((blockage.mapping, format!("`{atom}`")));
            }
            let by_mapping = dropped.into_iter().into_group_map().into_iter().sorted();
            let parts = by_mapping.map(|(id, atoms)| {
                format!("{} from the target of {}", list(atoms, "and"), self.file.names.of(id))
            });
            ideas.extend(self.idea(Kind::DropAtom, format!("Drop {}", list(parts, "and")), &group));
        }
        Ok(ideas)
    }

    /// The edits that make `changed` of the group, if there are any.
    pub(super) fn idea(&self, kind: Kind, text: String, changed: &Group) -> Option<Idea> {
        let edits = self.group.mapping_ids().flat_map(|id| {
            let (old, new) = (self.group.mapping(id), changed.mapping(id));
            [
                (old.source != new.source).then(|| Edit::Source(id, new.source.clone())),
                (old.target != new.target).then(|| Edit::Target(id, new.target.clone())),
            ]
        });
        let edits = edits.flatten().chain(self.widened_tables(changed)).collect_vec();
        (!edits.is_empty()).then_some(Idea { kind, text, edits })
    }

    /// Changes the targets to fit the best sound views, or views that all mappings but one allow.
    pub(super) fn refitted_targets(&mut self) -> Result<Vec<Idea>, Stopped> {
        let mappings = &self.conflict.mappings;
        let mut candidates = self.sound_views(mappings, &[])?;
        for &id in mappings.iter().take(Self::MOST_OF_A_KIND) {
            let alone = self.sound_views(&[id], &[])?.into_iter().next().unwrap_or_default();
            let others = self.sound_views(mappings, &[Edit::Drop(id)])?;
            candidates.extend(
                others.into_iter().map(|views| alone.clone().into_iter().chain(views).collect()),
            );
        }
        candidates.iter().map(|views| self.refitted(views)).flatten_ok().collect()
    }

    fn sound_views(
        &mut self,
        mappings: &[MappingId],
        edits: &[Edit],
    ) -> Result<Vec<Views>, Stopped> {
        let solutions = self.solutions(&self.edited(mappings, edits).sound())?;
        Ok(solutions
            .into_iter()
            .map(|one| one.views.into_iter().chain(self.group.pins.clone()).collect())
            .collect())
    }

    fn refitted(&self, views: &Views) -> Result<Option<Idea>, Stopped> {
        let (mut group, mut changes) = (self.group.clone(), Vec::new());
        let is_exact = group.setting.mode == Mode::Exact;
        for id in self.file.names.in_order().filter(|id| self.conflict.mappings.contains(id)) {
            let (name, mapping) = (self.file.names.of(id), self.group.mapping(id));
            let (Some(unfolded), old) =
                (self.unfolded(&mapping.source, views)?, union(&mapping.target))
            else {
                return Ok(None);
            };
            let outside = |rules: &[Rule], others: &[Rule]| {
                let rules = rules
                    .iter()
                    .map(|rule| Ok((!is_within(rule, others, self.budget)?).then(|| rule.clone())));
                rules.flatten_ok().collect::<Result<Vec<_>, Stopped>>()
            };
            let added = outside(&unfolded, &old.rules)?;
            let target = if is_exact && !outside(&old.rules, &unfolded)?.is_empty() {
                let (verb, new) = (
                    if added.is_empty() { "narrow" } else { "change" },
                    Union::of(old.arity, unfolded),
                );
                changes.push(format!("{verb} the target of {name} to `{}`", new.named("q")));
                new
            } else if added.is_empty() {
                continue;
            } else {
                changes.push(format!(
                    "widen the target of {name} by `{}`",
                    added.iter().format(" ; ")
                ));
                Union::of(old.arity, old.rules.iter().cloned().chain(added))
            };
            group.mappings[id.index()].target = target.into();
        }
        let kind = if is_exact { Kind::Retarget } else { Kind::Widen };
        Ok((!changes.is_empty())
            .then(|| self.idea(kind, upper_first(&list(changes, "and")), &group))
            .flatten())
    }

    /// `None` unless the source unfolds to a few rules that a target could hold.
    fn unfolded(&self, source: &Query, views: &Views) -> Result<Option<Vec<Rule>>, Stopped> {
        let view = |atom: &Atom| views.get(&atom.relation).map(|view| &union(view).rules[..]);
        let rules = union(source).rules.iter().flat_map(|rule| {
            choices(rule, view)
                .take(MOST_RULES + 1)
                .filter_map(|choice| Some(unfold(rule, &choice)?.rule))
        });
        let rules = irredundant(&rules.take(MOST_RULES + 1).collect_vec(), self.budget)?;
        let is_target = |rule: &Rule| {
            rule.is_safe()
                && rule.body.iter().all(|atom| self.group.symbol_id(&atom.relation).is_none())
        };
        let is_fit = (1..=MOST_RULES).contains(&rules.len()) && rules.iter().all(is_target);
        Ok(is_fit.then(|| rules.iter().map(Rule::tidied).collect()))
    }
}

/// The atoms that stand in the way, each with its rule of the target, the last ones first.
fn blamed(blockage: &Blockage) -> impl Iterator<Item = (&Rule, &Atom)> {
    blockage.shortfall.obstacles.iter().flat_map(|(rule, obstacle)| {
        let atoms = if let Obstacle::Atoms { atoms, .. } = obstacle { &atoms[..] } else { &[] };
        atoms.iter().rev().map(move |atom| (rule, atom))
    })
}

/// The target without the written atom that reads like this one of its core, and how that was
/// written.
fn without(target: &Union, core: &Rule, atom: &Atom) -> Option<(Union, String)> {
    target.rules.iter().enumerate().find_map(|(index, rule)| {
        let is_alike = |(own, other): (&Term, &Term)| {
            [BLANK.as_str(), core.spell(other)].contains(&rule.spell(own))
        };
        let mut places = rule.body.iter().positions(|own| {
            own.relation == atom.relation && own.terms.iter().zip(&atom.terms).all(is_alike)
        });
        let place =
            places.find(|&place| rule.body.len() > 1 && rule.without_atom(place).is_safe())?;
        let mut fewer = target.clone();
        fewer.rules[index] = rule.without_atom(place);
        Some((fewer, rule.spell_atom(&rule.body[place])))
    })
}

/// Adds columns that take the first obstacle among atoms away. Returns each symbol and new
/// variable.
fn expose(group: &mut Group, blockage: &Blockage, way: Exposure) -> Vec<(Symbol, String)> {
    let Some((target, atoms, anchors)) =
        blockage.shortfall.obstacles.iter().find_map(|(rule, obstacle)| match obstacle {
            Obstacle::Atoms { atoms, anchors, .. } => Some((rule, atoms, anchors)),
            _ => None,
        })
    else {
        return Vec::new();
    };
    let mut source = union(&group.mapping(blockage.mapping).source).clone();
    let rule = &mut source.rules[blockage.rule];
    let ends = |rule: &Rule, atom: usize| {
        rule.body[atom].variables().filter(|own| anchors.contains(own)).unique().count()
    };
    let by_merit = blockage
        .atoms
        .iter()
        .copied()
        .sorted_by_key(|&atom| std::cmp::Reverse(ends(rule, atom)))
        .collect_vec();
    let columns: Vec<(usize, Variable)> = match way {
        Exposure::Ends(rank) => {
            let Some(&atom) = by_merit.get(rank).or(by_merit.last()) else { return Vec::new() };
            anchors
                .iter()
                .filter(|own| !rule.body[atom].variables().contains(own))
                .map(|own| (atom, *own))
                .collect()
        }
        Exposure::Join => {
            let mut joins = atoms.iter().flat_map(|atom| atom.variables().unique()).duplicates();
            let Some(join) = joins.find(|own| !target.is_in_head(*own)) else { return Vec::new() };
            let seers = by_merit.into_iter().filter(|&atom| ends(rule, atom) > 0).collect_vec();
            let variable = rule.add_variable(target.names[join.index()].clone()).variable();
            seers.into_iter().cartesian_product(variable).collect()
        }
    };
    let mut symbols = Vec::new();
    for &(atom, variable) in &columns {
        let symbol = source.rules[blockage.rule].body[atom].relation.clone();
        source = with_column(&source, &symbol);
        let terms = &mut source.rules[blockage.rule].body[atom].terms;
        terms.splice(terms.len() - 1.., [Term::Variable(variable)]);
        for mapping in
            group.mappings.iter_mut().filter(|own| own.source.symbols().contains(&symbol))
        {
            mapping.source = with_column(union(&mapping.source), &symbol).into();
        }
        symbols.push(symbol);
    }
    let rule = source.rules[blockage.rule].with_distinct_names();
    let names =
        columns.iter().map(|(_, variable)| rule.names[variable.index()].to_string()).collect_vec();
    source.rules[blockage.rule] = rule;
    group.mappings[blockage.mapping.index()].source = source.into();
    symbols.into_iter().zip(names).collect()
}

/// With a `_` at the end of each atom of the symbol.
pub(super) fn with_column(source: &Union, symbol: &Symbol) -> Union {
    source.mapped(|rule| {
        let mut rule = rule.clone();
        for index in 0..rule.body.len() {
            if rule.body[index].relation == *symbol {
                let blank = rule.add_variable(BLANK);
                rule.body[index].terms.push(blank);
            }
        }
        rule
    })
}

/// The source with one rule fewer, in each way, and what was done to it.
pub(super) fn trimmed<R: Relation>(source: &Union<R>) -> Vec<(String, Query)>
where
    Query: From<Union<R>>,
{
    let without = |(index, rule): (usize, &Rule<R>)| {
        let mut fewer = source.clone();
        fewer.rules.remove(index);
        (format!("Drop the rule `{rule}`"), fewer.into())
    };
    let rules = source.rules.iter().enumerate().filter(|_| source.rules.len() > 1);
    rules.map(without).take(MOST_IDEAS).collect()
}
