//! A group in terms of classes: the classes that each view may hold, and each mapping's test.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::constraint::{Constraint, Ending, Reading, Slot};
use super::{Board, JointClasses, Pick, TargetClasses};
use crate::automata::{Dfa, Letter, State};
use crate::congruence::Class;
use crate::support::{Budget, Shared, Stopped};
use crate::syntax::{Bounds, Path, Symbol, Word};
use crate::synthesis::paths::{Cache, Group, Unfolding, View, Views};
use crate::synthesis::{MappingId, SymbolId};

pub(crate) struct Space {
    classes: Vec<Arc<JointClasses>>,
    /// For each symbol, the mappings whose source reads it, and as which letter.
    uses: Vec<Vec<(MappingId, Letter)>>,
    constraints: Vec<Constraint>,
}

impl Space {
    pub(crate) fn new(group: &Group, cache: &mut Cache, budget: &Budget) -> Result<Self, Stopped> {
        let mut uses = vec![Vec::new(); group.symbols.len()];
        let mut constraints = Vec::new();
        for (id, mapping) in group.mapping_ids().zip(&group.mappings) {
            let source = mapping.unfolded(&group.pins, budget)?;
            let target = cache.target_classes(&mapping.target, budget)?;
            let mut readings = Vec::new();
            for (index, symbol) in source.symbols().iter().enumerate() {
                // A source symbol gets its reading below, once its classes are known.
                let class = match group.symbol_id(symbol) {
                    Some(symbol) => {
                        uses[symbol.index()].push((id, Letter::new(index)));
                        Class::EMPTY_WORD
                    }
                    None => target.class_of(symbol),
                };
                readings.push(Reading::Given(class));
            }
            constraints.push(Constraint { source, target, readings });
        }

        let letters = if group.spare.is_none() { group.letters() } else { Default::default() };
        let mut all_classes = Vec::new();
        for (symbol, uses) in group.symbol_ids().zip(&uses) {
            let target_of = |mapping: MappingId| &*constraints[mapping.index()].target;
            let mut targets: Vec<&TargetClasses> =
                uses.iter().map(|(mapping, _)| target_of(*mapping)).collect();
            targets.sort_by_key(|target| &target.path);
            targets.dedup_by_key(|target| &target.path);
            let is_lacking = |symbol: &Symbol| {
                targets.iter().all(|target| target.dfa.columns().letter(symbol).is_none())
            };
            let spare = group
                .spare
                .as_ref()
                .or_else(|| letters.iter().copied().find(|symbol| is_lacking(symbol)));
            let classes = cache.joint_classes(&targets, spare.cloned(), budget)?;
            for &(mapping, letter) in uses {
                let constraint = &mut constraints[mapping.index()];
                let target = classes.key.0.iter().position(|path| *path == constraint.target.path);
                let target = target.expect("the classes were listed for these targets");
                let slot = Slot { symbol, letter, classes: Arc::clone(&classes), target };
                constraint.readings[letter.index()] = Reading::View(slot);
            }
            all_classes.push(classes);
        }
        Ok(Self { classes: all_classes, uses, constraints })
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
            Some((mapping, constraint, constraint.slot(letter)?))
        })
    }

    pub(crate) fn mappings_of(&self, symbol: SymbolId) -> impl Iterator<Item = MappingId> {
        self.uses[symbol.index()].iter().map(|(mapping, _)| *mapping)
    }

    pub(crate) fn symbols_of(&self, mapping: MappingId) -> impl Iterator<Item = SymbolId> {
        self.constraint(mapping).slots().map(|slot| slot.symbol)
    }

    /// The first of the class's shortest words.
    pub(crate) fn word(&self, pick: Pick) -> Word {
        self.classes(pick.symbol).table.word(pick.class)
    }

    /// The mapping's target as a minimal DFA.
    pub(crate) fn target(&self, mapping: MappingId) -> &Dfa {
        &self.constraint(mapping).target.dfa
    }

    /// Tells where a class of the symbol leads a state of the target. The mapping must read the symbol.
    pub(crate) fn leader(
        &self,
        symbol: SymbolId,
        mapping: MappingId,
    ) -> impl Fn(State, Class) -> State {
        let constraint = self.constraint(mapping);
        let slot = constraint
            .slots()
            .find(|slot| slot.symbol == symbol)
            .expect("the mapping reads the symbol");
        move |state, class| constraint.target.lead(state, slot.classes.within(class, slot.target))
    }

    /// The first mapping that the held classes and `pick` would make unsound.
    pub(crate) fn objector(
        &self,
        pick: Pick,
        board: &Board,
        budget: &Budget,
    ) -> Result<Option<MappingId>, Stopped> {
        for (mapping, constraint, slot) in self.uses(pick.symbol) {
            let mut choice = constraint.choice(|symbol| board.held(symbol));
            choice.add(slot, pick.class);
            if constraint.rejected_word(&choice, budget)?.is_some() {
                return Ok(Some(mapping));
            }
        }
        Ok(None)
    }

    /// A source word of `mapping` that the held classes and `pick` unfold to a rejected word.
    pub(crate) fn refutation(
        &self,
        mapping: MappingId,
        pick: Pick,
        board: &Board,
        budget: &Budget,
    ) -> Option<Unfolding> {
        let constraint = self.constraint(mapping);
        let mut held = board.held(pick.symbol).clone();
        held.insert(pick.class.index());
        let classes = |symbol| if symbol == pick.symbol { &held } else { board.held(symbol) };
        let letters = constraint.rejected_word(&constraint.choice(classes), budget).ok()??;
        let spell = |(letter, coarse): (Letter, Class)| {
            let symbol = constraint.source.symbol(letter).clone();
            let Some(slot) = constraint.slot(letter) else {
                return Some((symbol.clone(), Word(vec![symbol])));
            };
            let mut fine = classes(slot.symbol).ones().map(Class::new);
            let class = fine.find(|&class| slot.classes.within(class, slot.target) == coarse)?;
            Some((symbol, slot.classes.table.word(class)))
        };
        letters.into_iter().map(spell).collect::<Option<_>>().map(Unfolding)
    }

    /// For each symbol of `mapping` that is `wanted`, the open classes that one use of would give a
    /// rejected word. A class that only fails when it is used twice in one word is not among them.
    pub(super) fn unsound(
        &self,
        mapping: MappingId,
        wanted: impl Fn(SymbolId) -> bool,
        board: &Board,
        budget: &Budget,
    ) -> Result<Vec<Pick>, Stopped> {
        let constraint = self.constraint(mapping);
        let mut slots = constraint
            .slots()
            .filter(|slot| wanted(slot.symbol) && !board.open(slot.symbol).is_clear())
            .peekable();
        if slots.peek().is_none() {
            return Ok(Vec::new());
        }
        let held = constraint.choice(|symbol| board.held(symbol));
        let ends = (
            &constraint.reached(&held, budget)?,
            &constraint.leading_to(Ending::Rejected, &held, budget)?,
        );
        let mut picks = Vec::new();
        for slot in slots {
            budget.check()?;
            let unsound = constraint.bridging(
                slot,
                board.open(slot.symbol),
                constraint.transitions(slot.letter),
                ends,
            );
            picks.extend(picks_of(slot.symbol, &unsound));
        }
        Ok(picks)
    }

    /// The open classes that lead to no accepted word of `mapping`, whatever the other views come to
    /// hold, from a place where a source word of `sure` symbols would use them. `None` if the mapping
    /// can have no accepted word at all.
    pub(super) fn hopeless(
        &self,
        mapping: MappingId,
        sure: impl Fn(SymbolId) -> bool,
        board: &Board,
        budget: &Budget,
    ) -> Result<Option<Vec<Pick>>, Stopped> {
        let constraint = self.constraint(mapping);
        let possible = constraint.choice(|symbol| board.witnesses(symbol));
        let promising = constraint.leading_to(Ending::Accepted, &possible, budget)?;
        if !promising.has(State::START, State::START) {
            return Ok(None);
        }
        let ends = (&constraint.reached(&possible, budget)?, &promising);
        let (reached, finishing) = constraint.passable(|slot| sure(slot.symbol));
        let mut picks = Vec::new();
        for slot in constraint.slots() {
            let open = board.open(slot.symbol);
            let mut hopeful = open.clone();
            budget.check()?;
            for step in constraint
                .transitions(slot.letter)
                .filter(|(from, to)| reached[from.index()] && finishing[to.index()])
            {
                hopeful = constraint.bridging(slot, &hopeful, [step].into_iter(), ends);
            }
            hopeful.symmetric_difference_with(open);
            picks.extend(picks_of(slot.symbol, &hopeful));
        }
        Ok(Some(picks))
    }

    /// Whether the symbol's view holds words, and yet no unfolded word comes from it, because every
    /// source word with the symbol also has one whose view is empty.
    pub(crate) fn is_idle(&self, symbol: SymbolId, board: &Board) -> bool {
        let is_used = |(_, constraint, slot): (_, &Constraint, &Slot)| {
            let (reached, finishing) =
                constraint.passable(|slot| !board.held(slot.symbol).is_clear());
            constraint
                .transitions(slot.letter)
                .any(|(from, to)| reached[from.index()] && finishing[to.index()])
        };
        !board.held(symbol).is_clear() && !self.uses(symbol).any(is_used)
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
                cache.view(self.classes(symbol), held, budget)?
            };
            Ok((group.symbol(symbol).clone(), view))
        };
        self.symbols().map(view).collect()
    }
}

fn picks_of(symbol: SymbolId, classes: &FixedBitSet) -> impl Iterator<Item = Pick> {
    classes.ones().map(move |index| Pick { symbol, class: Class::new(index) })
}
