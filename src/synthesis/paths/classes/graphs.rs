//! The test for a mapping between rules: the least expansions of its source, matched by their
//! types.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::readings::{Choice, Readings};
use crate::automata::Letter;
use crate::congruence::Class;
use crate::conjunctive::{Matches, Pattern, Supply, Trail, unmatched};
use crate::support::{Budget, Stopped};
use crate::syntax::{Rule, Symbol, Word};
use crate::synthesis::SymbolId;
use crate::synthesis::paths::tables::SharedTypes;

/// A word of the source, with the class that each letter unfolds to.
type Steps = Vec<(Letter, Class)>;

pub(super) struct GraphTest {
    /// With its pinned views unfolded.
    pub source: Pattern,
    pub readings: Readings,
    types: Arc<SharedTypes>,
    matches: RefCell<Matches>,
    /// By the least types that each letter may unfold to.
    verdicts: RefCell<FxHashMap<Vec<Vec<Class>>, bool>>,
}

impl GraphTest {
    pub(super) fn new(source: Pattern, types: Arc<SharedTypes>, readings: Readings) -> Self {
        Self { source, readings, types, matches: RefCell::default(), verdicts: RefCell::default() }
    }

    fn least(&self, choice: &Choice) -> Choice {
        let types = self.types.lock();
        Choice(choice.0.iter().map(|classes| types.least(classes)).collect())
    }

    pub(super) fn accepts(&self, choice: &Choice, budget: &Budget) -> Result<bool, Stopped> {
        let (least, mut verdicts) = (self.least(choice), self.verdicts.borrow_mut());
        budget.fit(verdicts.len() * 64 * (1 + least.0.len()))?;
        if let Some(verdict) = verdicts.get(&least.0) {
            return Ok(*verdict);
        }
        let verdict = self.rejected(&least, budget)?.is_none();
        verdicts.insert(least.0, verdict);
        Ok(verdict)
    }

    /// An expansion that the target does not match.
    pub(super) fn rejected(
        &self,
        choice: &Choice,
        budget: &Budget,
    ) -> Result<Option<Rule<Steps>>, Stopped> {
        let least = self.least(choice);
        let steps = |symbol: &Symbol| least.of(self.readings.letter(symbol));
        let found = unmatched(
            &self.source,
            &mut self.types.lock(),
            &steps,
            &mut self.matches.borrow_mut(),
            budget,
        )?;
        let letters = |trail: &Trail| {
            trail.iter().map(|(symbol, class)| (self.readings.letter(symbol), *class)).collect()
        };
        Ok(found.map(|rule| rule.map_relations(letters)))
    }

    /// Whether the target matches one expansion, when each symbol has one word, of this class.
    pub(super) fn matches(
        &self,
        expansion: &Rule<Word>,
        class: impl Fn(SymbolId) -> Class,
        budget: &Budget,
    ) -> Result<bool, Stopped> {
        let mut types = self.types.lock();
        let typed = expansion.try_map_relations(|word| {
            word.iter().try_fold(Class::EMPTY_WORD, |so_far, symbol| {
                match self.readings.slot(self.readings.letter(symbol)) {
                    Some(slot) => types.product(so_far, slot.seen(class(slot.symbol)), budget),
                    None => types.append(so_far, symbol, budget),
                }
            })
        })?;
        types.matches(&typed, budget)
    }

    pub(super) fn has_answers(&self, supply: impl Fn(SymbolId) -> Supply) -> bool {
        let slot = |symbol: &Symbol| self.readings.slot(self.readings.letter(symbol));
        self.source
            .has_answers(|symbol| slot(symbol).map_or(Supply::ITSELF, |slot| supply(slot.symbol)))
    }
}
