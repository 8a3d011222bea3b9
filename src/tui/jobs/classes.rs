//! The classes of one target, the views that hold them, and views tried with a class more or less.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::automata::target_nfa;
use super::{Desk, Marked, Subject};
use crate::automata::{Dfa, Graph, Sense, express, express_as};
use crate::congruence::{Class, MovesTable};
use crate::conjunctive::Pattern;
use crate::support::{Budget, Stopped};
use crate::syntax::{Path, Query, Symbol};
use crate::synthesis::Views;
use crate::synthesis::paths::View;

const TABLE_BYTES: usize = 128 << 20;
/// A class is written as a path only in a table of at most this many.
const MOST_SPELLED: usize = 20_000;

/// Which automaton's classes are shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::tui) enum Basis {
    MinimalDfa,
    Nfa,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::tui) struct Toggle {
    pub symbol: Symbol,
    pub class: Class,
    pub is_added: bool,
}

/// How much of a class a view holds. Other targets can make a view finer than this one's classes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::tui) enum Membership {
    All,
    Some,
    None,
}

pub(in crate::tui) struct Classes {
    pub table: Arc<MovesTable>,
    pub graph: Arc<Graph>,
    pub basis: Basis,
    /// The mapping's source symbols.
    pub symbols: Vec<Symbol>,
    /// The columns of those that have no view to show.
    pub unknown: Vec<usize>,
    /// For each symbol, the classes with a word inside its view, and those with one outside.
    sides: Vec<[FixedBitSet; 2]>,
    /// The views that the toggles changed, and their grade.
    pub trial: Option<(Views, Marked)>,
}

impl Classes {
    pub(in crate::tui) fn membership(&self, column: usize, class: Class) -> Membership {
        match self.sides[column].each_ref().map(|side| side.contains(class.index())) {
            [true, false] => Membership::All,
            [true, true] => Membership::Some,
            [false, _] => Membership::None,
        }
    }
}

/// A table, kept while the target, the alphabet and the basis stay the same.
#[derive(Clone)]
pub(super) struct Listed {
    key: (Query, bool, Vec<Symbol>, Basis),
    table: Arc<MovesTable>,
    graph: Arc<Graph>,
}

impl Desk {
    pub(super) fn classes(
        &mut self,
        subject: &Subject,
        basis: Option<Basis>,
        toggles: &[Toggle],
        budget: &Budget,
    ) -> Result<Classes, Stopped> {
        let (target, alphabet) =
            (subject.path_mapping(budget)?.target, subject.problem().letters());
        let basis = match basis {
            _ if target.pattern.is_some() => Basis::Nfa,
            None if target.nfa.is_two_way() => Basis::Nfa,
            chosen => chosen.unwrap_or(Basis::MinimalDfa),
        };
        let Listed { table, graph, .. } = self.listed(&target, alphabet, basis, budget)?;
        let symbols = subject.symbols();
        let (mut sides, mut tried) = (Vec::new(), Views::new());
        for (symbol, view) in subject.path_views(&symbols, budget)? {
            let mut dfa = Dfa::of_query(&view.nfa, alphabet, budget)?;
            let own: Vec<_> = toggles.iter().filter(|toggle| toggle.symbol == symbol).collect();
            for toggle in &own {
                let keep: fn(bool, bool) -> bool = if toggle.is_added {
                    |view, class| view || class
                } else {
                    |view, class| view && !class
                };
                dfa = dfa.combined(&language(&table, toggle.class, budget)?, keep, budget)?;
            }
            if !own.is_empty() {
                tried.insert(
                    symbol,
                    express_as(Sense::Query, &dfa, &[&target.path], budget)?.into(),
                );
            }
            sides.push(table.classes.split_by(&dfa, budget)?);
        }
        let grade = (!tried.is_empty()).then(|| subject.grade(&tried, &mut self.solver, budget));
        let unknown =
            (0..symbols.len()).filter(|&column| subject.view(&symbols[column]).is_none()).collect();
        Ok(Classes {
            table,
            graph,
            basis,
            symbols,
            unknown,
            sides,
            trial: grade.map(|grade| (tried, grade)),
        })
    }

    fn listed(
        &mut self,
        target: &View,
        alphabet: &[Symbol],
        basis: Basis,
        budget: &Budget,
    ) -> Result<Listed, Stopped> {
        let key = (target.query.clone(), target.pattern.is_some(), alphabet.to_vec(), basis);
        if let Some(listed) = self.last_table.as_ref().filter(|listed| listed.key == key) {
            return Ok(listed.clone());
        }
        // Half of the time is left for finding which views hold each class.
        let listing = &budget.at_most(budget.time_left() / 2).with_table_bytes(TABLE_BYTES);
        let (table, graph) = match basis {
            Basis::Nfa if target.pattern.is_some() || target.nfa.is_two_way() => {
                let pattern = Arc::new(Pattern::compile(&target.query.path_rules(), listing)?);
                let table = pattern.classes(alphabet, listing)?;
                (table, target_nfa(&View { pattern: Some(pattern), ..target.clone() }))
            }
            Basis::Nfa => {
                listing.fit(target.nfa.state_count().pow(2))?;
                (MovesTable::of_nfa(&target.nfa, alphabet, listing), Graph::of_nfa(&target.nfa))
            }
            Basis::MinimalDfa => {
                let dfa = Dfa::of_query(&target.nfa, alphabet, listing)?;
                (MovesTable::of_dfa(&dfa, listing), Graph::of_dfa(&dfa, |_| String::new()))
            }
        };
        budget.check()?;
        Ok(self
            .last_table
            .insert(Listed { key, table: Arc::new(table), graph: Arc::new(graph) })
            .clone())
    }
}

fn language(table: &MovesTable, class: Class, budget: &Budget) -> Result<Dfa, Stopped> {
    let mut only = FixedBitSet::with_capacity(table.classes.count());
    only.set(class.index(), true);
    table.classes.language(&only, budget)
}

/// Those of the classes that have a path short enough to read.
pub(super) fn spell(
    table: &MovesTable,
    classes: Vec<Class>,
    budget: &Budget,
) -> Vec<(Class, Path)> {
    const MOST_STATES: usize = 1000;
    let spell = |class| {
        let dfa =
            language(table, class, budget).ok().filter(|dfa| dfa.state_count() <= MOST_STATES)?;
        let path = express(&dfa, &[], budget).ok()?;
        (!matches!(path, Path::Automaton(_))).then_some((class, path))
    };
    classes
        .into_iter()
        .filter(|_| table.classes.count() <= MOST_SPELLED)
        .filter_map(spell)
        .collect()
}
