//! What every search for plain views is given, and the tests that they all make.

use std::cell::Cell;
use std::collections::BTreeSet;

use itertools::Itertools;

use super::names::Names;
use crate::relational::{Constraints, Database, Inclusion, Relevant, maps_into, unfold};
use crate::support::{Budget, Stopped, try_all, try_any};
use crate::syntax::{Constant, Rule, Term, ViewLanguage};
use crate::synthesis::rules::{
    ColumnId, DisjunctId, Domain, Domains, Drafts, Space, Target, union,
};
use crate::synthesis::{Group, MappingId, Mistyping, SymbolId};

/// Work, counted in the atoms of the rules that were built or tested. Plain views are chosen within
/// a limit on this and not on the clock, so that every machine chooses the same.
pub(super) type Effort = u64;

pub(super) struct Task<'a> {
    pub space: &'a Space<'a>,
    pub group: &'a Group,
    pub constraints: &'a Constraints,
    pub domains: Domains<'a>,
    pub names: Names<'a>,
    pub used: Used,
    /// The constants with which some mapping compares each source column.
    compared: BTreeSet<(SymbolId, usize, Constant)>,
    /// For each mapping, the tables that matter to its target.
    relevant: Vec<Relevant>,
    pub budget: &'a Budget,
    one_pass: Effort,
    spent: Cell<Effort>,
    limit: Cell<Effort>,
    /// An endless chase has been taken for a "no", so a search that fails proves nothing.
    pub is_in_doubt: Cell<bool>,
}

/// For each column of each symbol, whether a mapping returns, joins or fixes it.
pub(super) struct Used(Vec<Vec<bool>>);

/// The domain that views may link each column with.
#[derive(Clone, Debug)]
pub(super) enum Typing {
    /// Any column with any other.
    Any,
    Typed {
        /// For each domain: itself if it holds a target column, or else the one that it has taken.
        merged: Vec<Option<Domain>>,
        /// Free domains, each with a target domain that it may not take.
        barred: BTreeSet<(Domain, Domain)>,
    },
}

/// Views in the making.
#[derive(Clone, Debug)]
pub(super) struct State {
    pub views: Drafts,
    pub typing: Typing,
}

impl Used {
    pub(super) fn by(space: &Space<'_>, mappings: impl IntoIterator<Item = MappingId>) -> Self {
        let mut used =
            space.group.symbol_ids().map(|id| vec![false; space.arity(id)]).collect_vec();
        for rule in
            mappings.into_iter().flat_map(|id| &union(&space.group.mapping(id).source).rules)
        {
            let counts = rule.terms().counts();
            for atom in &rule.body {
                let Some(symbol) = space.symbol_of(atom) else { continue };
                for (is_used, term) in used[symbol.index()].iter_mut().zip(&atom.terms) {
                    *is_used |= term.constant().is_some() || counts[term] > 1;
                }
            }
        }
        Self(used)
    }

    pub(super) fn has(&self, symbol: SymbolId, column: usize) -> bool {
        self.0[symbol.index()][column]
    }

    pub(super) fn columns(&self, symbol: SymbolId) -> impl Iterator<Item = usize> {
        self.0[symbol.index()].iter().positions(|is_used| *is_used)
    }
}

impl Typing {
    pub(super) fn new(mistyping: Mistyping, domains: &Domains<'_>) -> Self {
        let merged = domains.all().map(|own| domains.holds_target(own).then_some(own));
        match mistyping {
            Mistyping::Allowed => Self::Any,
            Mistyping::Forbidden => {
                Self::Typed { merged: merged.collect(), barred: BTreeSet::new() }
            }
        }
    }

    pub(super) fn is_typed(&self) -> bool {
        matches!(self, Self::Typed { .. })
    }

    /// Two columns may be linked if this is the same for their domains.
    pub(super) fn class(&self, domain: Domain) -> Domain {
        match self {
            Self::Any => Domain::default(),
            Self::Typed { merged, .. } => merged[domain.index()].unwrap_or(domain),
        }
    }

    /// Whether the domain holds no target column, and has not taken one yet.
    pub(super) fn is_free(&self, domain: Domain) -> bool {
        matches!(self, Self::Typed { merged, .. } if merged[domain.index()].is_none())
    }

    pub(super) fn may_link(&self, source: Domain, target: Domain) -> bool {
        match self {
            Self::Typed { barred, .. } if self.is_free(source) => {
                !barred.contains(&(source, target))
            }
            _ => self.class(source) == self.class(target),
        }
    }

    pub(super) fn bar(&mut self, free: Domain, target: Domain) {
        if let Self::Typed { barred, .. } = self {
            barred.insert((free, target));
        }
    }

    /// Lets a free domain take a target domain, or frees it again.
    pub(super) fn set(&mut self, free: Domain, target: Option<Domain>) {
        if let Self::Typed { merged, .. } = self {
            merged[free.index()] = target;
        }
    }
}

impl<'a> Task<'a> {
    pub(super) fn new(space: &'a Space<'a>, budget: &'a Budget) -> Self {
        let (group, constraints) = (space.group, space.group.constraints());
        let atoms = group.mappings.iter().flat_map(|mapping| union(&mapping.source).atoms());
        let compared = atoms.filter_map(|atom| Some((space.symbol_of(atom)?, atom))).flat_map(
            |(symbol, atom)| {
                let terms = atom.terms.iter().enumerate();
                terms.filter_map(move |(column, term)| {
                    Some((symbol, column, term.constant()?.clone()))
                })
            },
        );
        let weight = |target: &Target| {
            let tables = target.rule.body.iter().map(|atom| &atom.relation);
            let rows = target.rule.body.len() + constraints.schema().with_ancestors(tables).count();
            500 + 20 * rows.min(30).pow(2) as Effort
        };
        let relevant = |id| constraints.needed_for(space.targets(id).iter().map(|own| &own.rule));
        Self {
            space,
            group,
            constraints,
            domains: Domains::of(group),
            names: Names::new(&group.tables),
            used: Used::by(space, group.mapping_ids()),
            compared: compared.collect(),
            relevant: group.mapping_ids().map(relevant).collect(),
            budget,
            one_pass: 4000
                + group.mapping_ids().flat_map(|id| space.targets(id)).map(weight).sum::<Effort>(),
            spent: Cell::new(0),
            limit: Cell::new(Effort::MAX),
            is_in_doubt: Cell::new(false),
        }
    }

    pub(super) fn start(&self, typing: Typing) -> State {
        State { views: self.space.empty_views(), typing }
    }

    pub(super) fn spend(&self, atoms: usize) -> Result<(), Stopped> {
        self.spent.set(self.spent.get() + 8 + atoms as Effort);
        if self.spent.get() > self.limit.get() {
            return Err(Stopped::Inconclusive);
        }
        self.budget.check()
    }

    /// `None` if the search needs more than `effort`, or cannot tell.
    pub(super) fn within<T>(
        &self,
        effort: Effort,
        search: impl FnOnce() -> Result<T, Stopped>,
    ) -> Result<Option<T>, Stopped> {
        let outer = self.limit.get();
        self.limit.set(outer.min(self.spent.get().saturating_add(effort)));
        let result = search();
        self.limit.set(outer);
        match result {
            Err(Stopped::Inconclusive | Stopped::EndlessChase) if self.spent.get() <= outer => {
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    /// About what a search takes that never has to back up.
    pub(super) fn one_pass(&self) -> Effort {
        self.one_pass
    }

    pub(super) fn domain(&self, symbol: SymbolId, column: usize) -> Domain {
        self.domains.of_column(self.group.symbol(symbol), column)
    }

    /// If the column is a natural key that a free domain may stand for, its table's first key.
    pub(super) fn surrogate(&self, domain: Domain, column: &ColumnId) -> Option<ColumnId> {
        self.names.surrogate_of(column).filter(|_| {
            !self.domains.holds_target(domain)
                && self.domains.columns(domain).all(|own| self.names.is_other_than_an_id(own))
        })
    }

    pub(super) fn compared(
        &self,
        symbol: SymbolId,
        column: usize,
    ) -> impl Iterator<Item = &Constant> {
        let from = self.compared.range((symbol, column, Constant(Default::default()))..);
        from.take_while(move |own| (own.0, own.1) == (symbol, column)).map(|own| &own.2)
    }

    /// The constants that a head may hold in this column.
    pub(super) fn cases(&self, symbol: SymbolId, column: usize) -> impl Iterator<Item = &Constant> {
        self.compared(symbol, column).filter(|_| self.group.setting.language == ViewLanguage::Cases)
    }

    pub(super) fn is_case(&self, symbol: SymbolId, column: usize, term: &Term) -> bool {
        term.constant().is_some_and(|constant| self.cases(symbol, column).contains(constant))
    }

    /// How a rule over the target stands to the mapping's target.
    pub(super) fn inclusion(&self, mapping: MappingId, rule: Rule) -> Result<Inclusion, Stopped> {
        self.spend(rule.body.len())?;
        let answers = |chased: &Rule| {
            let database = Database::of(chased);
            try_any(self.space.targets(mapping), |own| maps_into(&own.rule, &database, self.budget))
        };
        match self.constraints.settle(rule, &self.relevant[mapping.index()], answers, self.budget) {
            Err(Stopped::EndlessChase) => {
                self.is_in_doubt.set(true);
                Ok(Inclusion::Outside)
            }
            settled => Ok(settled?.0),
        }
    }

    /// How the disjunct, with these rules in place of its atoms, stands to its target.
    pub(super) fn unfolded(
        &self,
        id: DisjunctId,
        choice: &[Option<&Rule>],
    ) -> Result<Inclusion, Stopped> {
        let disjunct = self.space.disjunct(id);
        match unfold(&disjunct.rule, choice) {
            Some(unfolded) => self.inclusion(disjunct.mapping, unfolded.rule),
            None => self.spend(0).map(|()| Inclusion::Empty),
        }
    }

    /// Whether the disjunct is sound wherever it unfolds to this one of the `views`' rules.
    pub(super) fn is_sound_with(
        &self,
        id: DisjunctId,
        views: &Drafts,
        rule: &Rule,
    ) -> Result<bool, Stopped> {
        try_all(self.space.choices(id, views), |choice| {
            let has_rule = choice.iter().flatten().any(|own| std::ptr::eq(*own, rule));
            Ok(!has_rule || self.unfolded(id, &choice)? != Inclusion::Outside)
        })
    }

    /// Whether the mapping's source has answers on some legal database.
    pub(super) fn is_live(&self, mapping: MappingId, views: &Drafts) -> Result<bool, Stopped> {
        try_any(self.space.disjuncts_of(mapping), |id| {
            try_any(self.space.choices(id, views), |choice| {
                // Only two constants that meet can empty a rule.
                Ok(self.group.constants.len() < 2
                    || self.unfolded(id, &choice)? != Inclusion::Empty)
            })
        })
    }
}
