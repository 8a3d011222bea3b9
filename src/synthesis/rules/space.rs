//! A group with its pins unfolded, and the questions that every search asks of draft views.

use std::ops::{Index, IndexMut, Range};
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Cache, Head, Target, union};
use crate::relational::{Database, Unfolded, Value, answers, choices, maps_into, unfold};
use crate::support::{Budget, Stopped, id, try_all, try_any};
use crate::syntax::{Atom, BLANK, Rule, Symbol, Term, Union, Variable};
use crate::synthesis::{Degeneracy, Group, MappingId, SymbolId, Views};

id! {
    /// An index into the disjuncts of a [`Space`].
    DisjunctId
}

/// A rule of a source, with one rule of each pinned view in place.
pub(crate) struct Disjunct {
    pub mapping: MappingId,
    /// The index of the source's rule, and for each atom the one of that rule that it comes from.
    pub written: usize,
    pub origins: Vec<usize>,
    pub rule: Rule,
    /// Those that need a view, without repeats.
    pub symbols: Vec<SymbolId>,
}

/// For each symbol, the rules of its view so far.
#[derive(Clone, Debug)]
pub(crate) struct Drafts(Vec<Vec<Rule>>);

/// A disjunct unfolded, as a database. A source atom that a top has left standing is a room of it.
pub(crate) struct Frame {
    pub disjunct: DisjunctId,
    pub rule: Rule,
    pub database: Database,
    /// One for each room.
    pub owners: Vec<Owner>,
}

/// A source atom, whose view may take on atoms of the target.
pub(crate) struct Owner {
    pub symbol: SymbolId,
    /// Its index in the frame's rule.
    pub atom: usize,
    pub head: Head,
    pub(super) arguments: Vec<Value>,
}

pub(crate) struct Space<'a> {
    pub group: &'a Group,
    /// Whether each source must be non-empty. Only a part of a union need not see to that.
    pub(super) needs_answers: bool,
    ids: FxHashMap<&'a Symbol, SymbolId>,
    /// For each symbol, the view that holds every row. Variable `i` is column `i`.
    blanks: Vec<Rule>,
    disjuncts: Vec<Disjunct>,
    /// For each mapping, its disjuncts and its target.
    mappings: Vec<(Range<usize>, Arc<[Target]>)>,
    uses: Vec<Vec<DisjunctId>>,
}

impl<'a> Space<'a> {
    pub(crate) fn new(
        group: &'a Group,
        cache: &mut Cache,
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        let ids: FxHashMap<_, _> = group.symbols.iter().zip(group.symbol_ids()).collect();
        let (mut disjuncts, mut mappings) = (Vec::new(), Vec::new());
        let (mut uses, mut bytes) = (vec![Vec::new(); ids.len()], 0);
        let pin = |atom: &Atom| group.pins.get(&atom.relation).map(|view| &union(view).rules[..]);
        for (id, mapping) in group.mapping_ids().zip(&group.mappings) {
            let first = disjuncts.len();
            for (index, written) in union(&mapping.source).rules.iter().enumerate() {
                for choice in choices(written, pin) {
                    budget.fit(bytes)?;
                    let Some(Unfolded { rule, origins }) = unfold(written, &choice) else {
                        continue;
                    };
                    let symbols = rule.body.iter().filter_map(|atom| ids.get(&atom.relation));
                    let symbols = symbols.copied().unique().collect_vec();
                    let disjunct = DisjunctId::new(disjuncts.len());
                    symbols.iter().for_each(|symbol| uses[symbol.index()].push(disjunct));
                    bytes += 256 * rule.body.len();
                    disjuncts.push(Disjunct {
                        mapping: id,
                        written: index,
                        origins,
                        rule,
                        symbols,
                    });
                }
            }
            mappings.push((first..disjuncts.len(), cache.targets(mapping, budget)?));
        }
        let blanks = blanks(group, &ids);
        Ok(Self { group, needs_answers: true, ids, blanks, disjuncts, mappings, uses })
    }

    pub(crate) fn disjunct(&self, id: DisjunctId) -> &Disjunct {
        &self.disjuncts[id.index()]
    }

    pub(crate) fn disjuncts(&self) -> impl Iterator<Item = DisjunctId> + use<> {
        (0..self.disjuncts.len()).map(DisjunctId::new)
    }

    pub(crate) fn disjuncts_of(
        &self,
        mapping: MappingId,
    ) -> impl ExactSizeIterator<Item = DisjunctId> + use<> {
        self.mappings[mapping.index()].0.clone().map(DisjunctId::new)
    }

    pub(crate) fn targets(&self, mapping: MappingId) -> &[Target] {
        &self.mappings[mapping.index()].1
    }

    pub(crate) fn uses(&self, symbol: SymbolId) -> &[DisjunctId] {
        &self.uses[symbol.index()]
    }

    pub(super) fn mappings_of(&self, symbol: SymbolId) -> impl Iterator<Item = MappingId> {
        self.uses(symbol).iter().map(|id| self.disjunct(*id).mapping).dedup()
    }

    pub(crate) fn symbol_of(&self, atom: &Atom) -> Option<SymbolId> {
        self.ids.get(&atom.relation).copied()
    }

    pub(super) fn arity(&self, symbol: SymbolId) -> usize {
        self.blanks[symbol.index()].head.len()
    }

    /// The view that holds every row.
    pub(super) fn blank(&self, symbol: SymbolId) -> &Rule {
        &self.blanks[symbol.index()]
    }

    /// The view with this head and the body `true`.
    pub(super) fn bodiless(&self, symbol: SymbolId, head: &Head) -> Rule {
        let head = head.firsts().iter().map(|&column| Term::Variable(Variable::new(column)));
        Rule { head: head.collect(), ..self.blanks[symbol.index()].clone() }
    }

    /// The least view with this head: every atom over its variables and the constants. That is too
    /// long to write, so the symbol's own atom stands for it, and becomes a room of a frame.
    pub(super) fn top(&self, symbol: SymbolId, head: &Head) -> Rule {
        let view = self.bodiless(symbol, head);
        view.with_body([Atom {
            relation: self.group.symbol(symbol).clone(),
            terms: view.head.clone(),
        }])
    }

    /// The top that every allowed view with rows contains.
    pub(crate) fn least_view(&self, symbol: SymbolId, degeneracy: Degeneracy) -> Rule {
        self.top(symbol, &Head::coarsest(self.arity(symbol), degeneracy))
    }

    pub(crate) fn least_views(&self, degeneracy: Degeneracy) -> Drafts {
        Drafts(self.group.symbol_ids().map(|id| vec![self.least_view(id, degeneracy)]).collect())
    }

    pub(crate) fn is_top(&self, view: &Rule) -> bool {
        view.body.first().is_some_and(|atom| self.symbol_of(atom).is_some())
    }

    pub(super) fn empty_views(&self) -> Drafts {
        Drafts(vec![Vec::new(); self.blanks.len()])
    }

    pub(super) fn full_views(&self) -> Drafts {
        Drafts(self.blanks.iter().map(|blank| vec![blank.clone()]).collect())
    }

    pub(crate) fn drafts(&self, views: &Views) -> Drafts {
        Drafts(self.group.symbols.iter().map(|own| union(&views[own]).rules.clone()).collect())
    }

    pub(crate) fn written(&self, symbol: SymbolId, rules: &[Rule]) -> Union {
        Union::of(self.arity(symbol), rules.iter().map(Rule::tidied))
    }

    pub(super) fn choices<'v>(
        &'v self,
        id: DisjunctId,
        views: &'v Drafts,
    ) -> impl Iterator<Item = Vec<Option<&'v Rule>>> {
        choices(&self.disjunct(id).rule, move |atom| Some(&views[self.symbol_of(atom)?][..]))
    }

    /// `None` if two constants meet.
    pub(super) fn frame(
        &self,
        id: DisjunctId,
        choice: &[Option<&Rule>],
        budget: &Budget,
    ) -> Result<Option<Frame>, Stopped> {
        budget.check()?;
        let Some(unfolded) = unfold(&self.disjunct(id).rule, choice) else { return Ok(None) };
        let (rule, is_room) = (unfolded.rule, |atom: &Atom| self.symbol_of(atom).is_some());
        // Each room has a bit for every value, its own and the other rooms' included.
        let rooms = rule.body.iter().filter(|atom| is_room(atom)).count();
        budget.fit(rooms * (rule.names.len() + self.group.constants.len() + rooms) / 8)?;
        let database = Database::with_rooms(&rule, is_room, &self.group.constants);
        let owners = rule.body.iter().enumerate().filter_map(|(index, atom)| {
            Some(Owner {
                symbol: self.symbol_of(atom)?,
                atom: index,
                head: Head::of(&choice[unfolded.origins[index]]?.head),
                arguments: atom.terms.iter().filter_map(|term| database.value(term)).collect(),
            })
        });
        Ok(Some(Frame { disjunct: id, owners: owners.collect(), rule, database }))
    }

    /// None if the disjunct is dead: a view is empty, or equates two constants.
    pub(crate) fn frames<'v>(
        &'v self,
        id: DisjunctId,
        views: &'v Drafts,
        budget: &'v Budget,
    ) -> impl Iterator<Item = Result<Frame, Stopped>> {
        self.choices(id, views)
            .filter_map(move |choice| self.frame(id, &choice, budget).transpose())
    }

    /// Whether the disjunct is sound under these views, or dead.
    pub(super) fn is_settled(
        &self,
        id: DisjunctId,
        views: &Drafts,
        budget: &Budget,
    ) -> Result<bool, Stopped> {
        try_all(self.frames(id, views, budget), |frame| self.is_sound(&frame?, budget))
    }

    /// The columns that a maximal view of the symbol may have to equate with others.
    pub(super) fn equatable_columns(&self, symbol: SymbolId) -> Vec<usize> {
        let uses = || self.uses(symbol).iter().map(|id| self.disjunct(*id));
        let is_plain = |terms: &[Term]| {
            terms.iter().all(|term| term.variable().is_some()) && terms.iter().all_unique()
        };
        // Where the symbol always stands alone, its view is a conjunction of targets, which equate
        // nothing.
        let is_alone = |own: &Disjunct| {
            matches!(&own.rule.body[..], [atom] if is_plain(&atom.terms))
                && self.targets(own.mapping).iter().all(|target| is_plain(&target.rule.head))
        };
        // A column that no source looks at may as well take any value.
        let is_read = |&column: &usize| {
            uses().any(|Disjunct { rule, .. }| {
                let mut terms = rule
                    .body
                    .iter()
                    .filter(|atom| self.symbol_of(atom) == Some(symbol))
                    .map(|atom| &atom.terms[column]);
                terms.any(|own| {
                    own.constant().is_some() || rule.terms().filter(|term| *term == own).count() > 1
                })
            })
        };
        if uses().all(is_alone) {
            Vec::new()
        } else {
            (0..self.arity(symbol)).filter(is_read).collect()
        }
    }

    pub(crate) fn targets_of(&self, frame: &Frame) -> &[Target] {
        self.targets(self.disjunct(frame.disjunct).mapping)
    }

    pub(crate) fn is_sound(&self, frame: &Frame, budget: &Budget) -> Result<bool, Stopped> {
        try_any(self.targets_of(frame), |target| maps_into(&target.rule, &frame.database, budget))
    }

    pub(super) fn is_live(
        &self,
        id: DisjunctId,
        views: &Drafts,
        budget: &Budget,
    ) -> Result<bool, Stopped> {
        try_any(self.choices(id, views), |choice| {
            budget.check().map(|()| unfold(&self.disjunct(id).rule, &choice).is_some())
        })
    }

    /// Whether the unfolded source contains this rule of its target.
    pub(super) fn gives(
        &self,
        mapping: MappingId,
        target: &Target,
        views: &Drafts,
        budget: &Budget,
    ) -> Result<bool, Stopped> {
        let view = |atom: &Atom| Some(&views[self.symbol_of(atom)?][..]);
        try_any(self.disjuncts_of(mapping), |id| {
            answers(&self.disjunct(id).rule, view, &target.database, budget)
        })
    }

    pub(super) fn gives_all(
        &self,
        mapping: MappingId,
        views: &Drafts,
        budget: &Budget,
    ) -> Result<bool, Stopped> {
        try_all(self.targets(mapping), |target| self.gives(mapping, target, views, budget))
    }
}

/// Each column is named after the first variable that the user has put there.
fn blanks(group: &Group, ids: &FxHashMap<&Symbol, SymbolId>) -> Vec<Rule> {
    let mut names = vec![Vec::new(); ids.len()];
    for rule in group.mappings.iter().flat_map(|mapping| union(&mapping.source).written_rules()) {
        for (atom, symbol) in
            rule.body.iter().filter_map(|own| Some((own, ids.get(&own.relation)?)))
        {
            let names = &mut names[symbol.index()];
            names.resize(atom.terms.len(), BLANK);
            for (column, term) in atom.terms.iter().enumerate() {
                let name = term.variable().map(|variable| &rule.names[variable.index()]);
                if let Some(name) =
                    name.filter(|name| names[column] == BLANK && !names.contains(name))
                {
                    names[column] = name.clone();
                }
            }
        }
    }
    let blank = |names: Vec<_>| {
        let head = (0..names.len()).map(|column| Term::Variable(Variable::new(column))).collect();
        Rule { head, body: Vec::new(), names }
    };
    names.into_iter().map(blank).collect()
}

impl Index<SymbolId> for Drafts {
    type Output = Vec<Rule>;

    fn index(&self, symbol: SymbolId) -> &Vec<Rule> {
        &self.0[symbol.index()]
    }
}

impl IndexMut<SymbolId> for Drafts {
    fn index_mut(&mut self, symbol: SymbolId) -> &mut Vec<Rule> {
        &mut self.0[symbol.index()]
    }
}
