//! A group in terms of classes: the classes that each view may hold, and each mapping's test.

use std::cmp::Ordering;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::board::picks_of;
use super::constraint::Constraint;
use super::graphs::GraphTest;
use super::readings::{Reading, Readings, Slot};
use super::words::{Ending, WordTest};
use super::{Board, Pick};
use crate::automata::{Dfa, Letter, Nfa, Sense, State};
use crate::congruence::Class;
use crate::conjunctive::Supply;
use crate::support::{Budget, Shared, Stopped};
use crate::syntax::{Bounds, Path, Query, Rule, Symbol, Word};
use crate::synthesis::paths::tables::{JointClasses, JointKey, TargetClasses};
use crate::synthesis::paths::{Cache, Direction, Group, Mapping, View, Views, unfold_pattern};
use crate::synthesis::{MappingId, SymbolId, Unfolding};

pub(crate) struct Space {
    classes: Vec<Arc<JointClasses>>,
    /// For each symbol, the mappings whose source reads it, and as which letter.
    uses: Vec<Vec<(MappingId, Letter)>>,
    constraints: Vec<Constraint>,
    /// Whether a spare letter stands for the symbols that the targets lack.
    has_spare: bool,
}

impl Space {
    pub(crate) fn new(group: &Group, cache: &mut Cache, budget: &Budget) -> Result<Self, Stopped> {
        let (mut uses, mut meetings) =
            (vec![Vec::new(); group.symbols.len()], vec![Vec::new(); group.symbols.len()]);
        let mut sides = Vec::new();
        for (id, mapping) in group.mapping_ids().zip(&group.mappings) {
            let (source, target) = (
                mapping.unfolded(&group.pins, budget)?,
                cache.target_classes(&mapping.target, budget)?,
            );
            let key = mapping.target.classes_key();
            for (index, letter) in source.symbols().iter().enumerate() {
                let Some((symbol, direction)) = group.reading(letter) else { continue };
                uses[symbol.index()].push((id, Letter::new(index)));
                meetings[symbol.index()].push(((key.clone(), direction), target.clone()));
            }
            sides.push((source, key, target));
        }
        let own_symbols =
            if group.spare.is_none() { group.target_symbols() } else { Default::default() };
        let joint = |mut meetings: Vec<(_, TargetClasses)>| {
            meetings.sort_by(|one, other| Ord::cmp(&one.0, &other.0));
            meetings.dedup_by(|one, other| one.0 == other.0);
            let (keys, targets): (Vec<(Query, _)>, _) = meetings.into_iter().unzip();
            let lacking = || {
                let met: FxHashSet<_> = keys.iter().flat_map(|(own, _)| own.symbols()).collect();
                own_symbols.iter().find(|symbol| !met.contains(symbol))
            };
            let spare = || group.spare.as_ref().or_else(lacking).into_iter().cloned().collect();
            let more_symbols =
                group.alphabet.as_ref().map_or_else(spare, |alphabet| alphabet.to_vec());
            let key = JointKey {
                targets: keys,
                more_symbols,
                has_spare: group.alphabet.is_none(),
                language: group.setting.language,
            };
            cache.joint_classes(key, targets, budget)
        };
        let classes: Vec<_> = meetings.into_iter().map(joint).collect::<Result<_, _>>()?;
        let constraint =
            |(mapping, (source, key, target)): (&Mapping, (Arc<Nfa>, Query, TargetClasses))| {
                let reading = |(index, letter): (usize, &Symbol)| {
                    let Some((symbol, direction)) = group.reading(letter) else {
                        return Ok((
                            letter.clone(),
                            Reading::Given(target.class_of(letter, budget)?),
                        ));
                    };
                    let classes = Arc::clone(&classes[symbol.index()]);
                    let target = classes
                        .key
                        .targets
                        .binary_search_by(|own| (&own.0, own.1).cmp(&(&key, direction)));
                    let slot = Slot {
                        symbol,
                        direction,
                        letter: Letter::new(index),
                        classes,
                        target: target.map_err(|_| Stopped::Fault)?,
                    };
                    Ok((letter.clone(), Reading::View(slot)))
                };
                let readings = Readings(
                    source.symbols().iter().enumerate().map(reading).collect::<Result<_, _>>()?,
                );
                Ok(match (target, &mapping.source.pattern) {
                    (TargetClasses::Moves(target), _) => {
                        Constraint::Words(WordTest { source, target, readings })
                    }
                    (TargetClasses::Types(types), pattern) => {
                        let source = unfold_pattern(
                            pattern.as_ref().ok_or(Stopped::Fault)?,
                            &group.pins,
                            budget,
                        )?;
                        Constraint::Graphs(GraphTest::new(source, types, readings))
                    }
                })
            };
        let constraints =
            group.mappings.iter().zip(sides).map(constraint).collect::<Result<_, _>>()?;
        Ok(Self { classes, uses, constraints, has_spare: group.alphabet.is_none() })
    }

    /// The size of its largest table.
    pub(crate) fn most_bytes(&self) -> usize {
        let own = self
            .constraints
            .iter()
            .filter_map(Constraint::words)
            .map(|test| test.target.table.bytes());
        own.chain(self.classes.iter().map(|classes| classes.table.bytes())).max().unwrap_or(0)
    }

    /// A board on which every class is closed.
    pub(crate) fn board(&self) -> Board {
        Board::new(self.symbols().map(|symbol| self.classes(symbol).table.count()))
    }

    pub(crate) fn symbols(&self) -> impl Iterator<Item = SymbolId> + use<> {
        (0..self.classes.len()).map(SymbolId::new)
    }

    pub(super) fn mappings(&self) -> impl Iterator<Item = MappingId> + use<> {
        (0..self.constraints.len()).map(MappingId::new)
    }

    pub(crate) fn classes(&self, symbol: SymbolId) -> &Arc<JointClasses> {
        &self.classes[symbol.index()]
    }

    pub(super) fn constraint(&self, mapping: MappingId) -> &Constraint {
        &self.constraints[mapping.index()]
    }

    pub(super) fn uses(
        &self,
        symbol: SymbolId,
    ) -> impl Iterator<Item = (MappingId, &Constraint, &Slot)> {
        self.uses[symbol.index()].iter().filter_map(|&(mapping, letter)| {
            let constraint = self.constraint(mapping);
            Some((mapping, constraint, constraint.readings().slot(letter)?))
        })
    }

    pub(crate) fn mappings_of(&self, symbol: SymbolId) -> impl Iterator<Item = MappingId> {
        self.uses[symbol.index()].iter().map(|(mapping, _)| *mapping).dedup()
    }

    pub(crate) fn symbols_of(&self, mapping: MappingId) -> impl Iterator<Item = SymbolId> {
        self.constraint(mapping).readings().slots().map(|slot| slot.symbol).unique()
    }

    /// The first of the class's shortest words.
    pub(crate) fn word(&self, pick: Pick) -> Word {
        self.classes(pick.symbol).table.word(pick.class)
    }

    /// The mapping's target as a minimal DFA, if it is between plain paths.
    pub(crate) fn target(&self, mapping: MappingId) -> Option<&Dfa> {
        Some(&self.constraint(mapping).words()?.target.dfa)
    }

    /// Tells where a class of the symbol leads a state of that DFA, if the source reads the symbol
    /// this way.
    pub(crate) fn leader(
        &self,
        (symbol, direction): (SymbolId, Direction),
        mapping: MappingId,
    ) -> Option<impl Fn(State, Class) -> State> {
        let test = self.constraint(mapping).words()?;
        let slot = test
            .readings
            .slots()
            .find(|slot| (slot.symbol, slot.direction) == (symbol, direction))?;
        Some(move |state, class| test.target.lead(state, slot.seen(class)))
    }

    /// Whether the target of a mapping between rules matches one expansion of its source, when each
    /// symbol has one word, of this class.
    pub(crate) fn matches(
        &self,
        mapping: MappingId,
        expansion: &Rule<Word>,
        class: impl Fn(SymbolId) -> Class,
        budget: &Budget,
    ) -> Result<bool, Stopped> {
        let Constraint::Graphs(test) = self.constraint(mapping) else { return Err(Stopped::Fault) };
        test.matches(expansion, class, budget)
    }

    pub(crate) fn has_answers(
        &self,
        mapping: MappingId,
        supply: impl Fn(SymbolId) -> Supply,
    ) -> bool {
        self.constraint(mapping).has_answers(supply)
    }

    /// The first mapping that the held classes and `pick` would make unsound.
    pub(crate) fn objector(
        &self,
        pick: Pick,
        board: &Board,
        budget: &Budget,
    ) -> Result<Option<MappingId>, Stopped> {
        let held = board.held_with(pick);
        let classes = |symbol| if symbol == pick.symbol { &held } else { board.held(symbol) };
        for mapping in self.mappings_of(pick.symbol) {
            if !self.constraint(mapping).accepts(classes, budget)? {
                return Ok(Some(mapping));
            }
        }
        Ok(None)
    }

    /// What the held classes, and `pick`, unfold the mapping's source to, and its target rejects.
    pub(crate) fn refutation(
        &self,
        mapping: MappingId,
        pick: Option<Pick>,
        board: &Board,
        budget: &Budget,
    ) -> Result<Option<Unfolding>, Stopped> {
        let more = pick.map(|pick| (pick.symbol, board.held_with(pick)));
        let classes = |symbol| {
            more.as_ref().filter(|more| more.0 == symbol).map_or(board.held(symbol), |more| &more.1)
        };
        self.constraint(mapping).refutation(classes, budget)
    }

    /// The open classes that are below `pick`, or above it. What holds for `pick` settles them too.
    pub(super) fn open_beyond(&self, pick: Pick, side: Ordering, board: &Board) -> Vec<Pick> {
        let classes = self.classes(pick.symbol);
        let is_beyond = |other: &Pick| match side {
            Ordering::Less => classes.is_below(other.class, pick.class),
            _ => classes.is_below(pick.class, other.class),
        };
        if classes.is_ordered() {
            board.open_picks(pick.symbol).filter(is_beyond).collect()
        } else {
            Vec::new()
        }
    }

    /// For each symbol of `mapping` that is `wanted`, the open classes that one use of would give a
    /// rejected word. A class that only fails when it is used twice in one word is not among them.
    /// Only a mapping between plain paths looks ahead like this, here and in [`Self::hopeless`].
    pub(super) fn unsound(
        &self,
        mapping: MappingId,
        wanted: impl Fn(SymbolId) -> bool,
        board: &Board,
        budget: &Budget,
    ) -> Result<Vec<Pick>, Stopped> {
        let Some(constraint) = self.constraint(mapping).words() else { return Ok(Vec::new()) };
        let mut slots = constraint
            .readings
            .slots()
            .filter(|slot| wanted(slot.symbol) && !board.open(slot.symbol).is_clear())
            .peekable();
        if slots.peek().is_none() {
            return Ok(Vec::new());
        }
        let held = constraint.readings.choice(|symbol| board.held(symbol));
        let ends = (
            &constraint.reached(&held, budget)?,
            &constraint.leading_to(Ending::Rejected, &held, budget)?,
        );
        let mut sets = Vec::new();
        for slot in slots {
            budget.check()?;
            let unsound = constraint.bridging(
                slot,
                board.open(slot.symbol),
                constraint.transitions(slot.letter),
                ends,
            );
            sets.push((slot.symbol, unsound));
        }
        Ok(distinct_picks(sets))
    }

    /// The open classes that lead to no accepted word of `mapping`, whatever the other views come
    /// to hold, from a place where a source word of `sure` symbols would use them. `None` if the
    /// mapping can have no accepted word at all.
    pub(super) fn hopeless(
        &self,
        mapping: MappingId,
        sure: impl Fn(SymbolId) -> bool,
        board: &Board,
        budget: &Budget,
    ) -> Result<Option<Vec<Pick>>, Stopped> {
        let Some(constraint) = self.constraint(mapping).words() else {
            return Ok(Some(Vec::new()));
        };
        let possible = constraint.readings.choice(|symbol| board.witnesses(symbol));
        let promising = constraint.leading_to(Ending::Accepted, &possible, budget)?;
        if !promising.has(State::START, State::START) {
            return Ok(None);
        }
        let ends = (&constraint.reached(&possible, budget)?, &promising);
        let passable = constraint.passable(|slot| sure(slot.symbol));
        let mut sets = Vec::new();
        for slot in constraint.readings.slots() {
            let open = board.open(slot.symbol);
            let mut hopeful = open.clone();
            budget.check()?;
            for step in
                constraint.transitions(slot.letter).filter(|(from, to)| passable.joins(*from, *to))
            {
                hopeful = constraint.bridging(slot, &hopeful, [step].into_iter(), ends);
            }
            hopeful.symmetric_difference_with(open);
            sets.push((slot.symbol, hopeful));
        }
        Ok(Some(distinct_picks(sets)))
    }

    /// Whether the symbol's view holds words, and yet no unfolded word comes from it, because every
    /// source word with the symbol also has one whose view is empty.
    pub(crate) fn is_idle(&self, symbol: SymbolId, board: &Board) -> bool {
        let is_used = |(_, constraint, slot): (_, &Constraint, &Slot)| {
            let Some(constraint) = constraint.words() else { return true };
            let passable = constraint.passable(|slot| !board.held(slot.symbol).is_clear());
            constraint.transitions(slot.letter).any(|(from, to)| passable.joins(from, to))
        };
        self.has_spare && !board.held(symbol).is_clear() && !self.uses(symbol).any(is_used)
    }

    /// The held classes as views.
    pub(crate) fn views(
        &self,
        group: &Group,
        board: &Board,
        cache: &mut Cache,
        budget: &Budget,
    ) -> Result<Views, Stopped> {
        let view = |symbol| {
            budget.check()?;
            let held = board.held(symbol);
            let view = if self.is_idle(symbol, board) {
                let bounds =
                    if held[Class::EMPTY_WORD.index()] { Bounds::STAR } else { Bounds::PLUS };
                View::compile(Shared::new(Path::Symbol(Symbol::other()).repeat(bounds)), budget)?
            } else {
                cache.view(self.classes(symbol), held, Sense::Query, budget)?
            };
            Ok((group.symbol(symbol).clone(), view))
        };
        self.symbols().map(view).collect()
    }
}

/// Each pick once, though a symbol that is read both ways comes with two sets of classes.
fn distinct_picks(sets: Vec<(SymbolId, FixedBitSet)>) -> Vec<Pick> {
    let mut seen: FxHashMap<SymbolId, FixedBitSet> = FxHashMap::default();
    let mut picks = Vec::new();
    for (symbol, mut classes) in sets {
        let seen = seen.entry(symbol).or_default();
        classes.difference_with(seen);
        picks.extend(picks_of(symbol, &classes));
        seen.union_with(&classes);
    }
    picks
}
