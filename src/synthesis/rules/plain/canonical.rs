//! A rule of a target, chased and read as a database; and the least views that return a row on it.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::task::{Task, Typing};
use crate::relational::{Closing, Database, Depth, Relevant, core, maps_into};
use crate::support::{Stopped, try_any};
use crate::syntax::{Atom, BLANK, Rule, Term};
use crate::synthesis::rules::{ColumnId, Domain, union};
use crate::synthesis::{Degeneracy, SymbolId};

/// The canonical database of a rule.
pub(super) struct Canonical {
    pub rule: Rule,
    pub database: Database,
    pub values: Vec<Value>,
    /// A variable in no atom. It stands for the values that the database lacks.
    pub outside: Term,
}

/// A term, and where it stands. A constant is a value of its own in each domain.
pub(super) struct Value {
    pub term: Term,
    pub domain: Domain,
    pub atoms: Vec<usize>,
    pub columns: Vec<ColumnId>,
}

/// How far the targets are chased. Views that give the head on a part of the chase give it on every
/// database.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    /// Along the foreign keys that the group joins on, which is nearly always enough.
    Joins,
    /// Along all, for so many laps of a cycle.
    Laps(usize),
}

/// What becomes of the references that the chase leaves without a parent.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ends {
    Open,
    /// That makes a legal database. Views that cannot give the head there are not exact.
    Closed,
}

/// For each mapping, the rules of its target that have answers.
pub(super) struct Targets {
    pub rules: Vec<Vec<Canonical>>,
    /// No reference was left without a parent.
    pub is_whole: bool,
}

impl Canonical {
    pub(super) fn new(task: &Task<'_>, rule: &Rule) -> Result<Self, Stopped> {
        task.spend(rule.body.len())?;
        let mut rule = core(rule, task.budget)?.tidied();
        let mut values = IndexMap::<_, Value>::new();
        for (index, atom) in rule.body.iter().enumerate() {
            for (position, term) in atom.terms.iter().enumerate() {
                let domain = task.domains.of_column(&atom.relation, position);
                let value =
                    values.entry((term, term.constant().map(|_| domain))).or_insert_with(|| {
                        Value { term: term.clone(), domain, atoms: Vec::new(), columns: Vec::new() }
                    });
                value.atoms.push(index);
                value.columns.push(ColumnId::new(&atom.relation, position));
            }
        }
        let values = values.into_values().collect();
        let outside = rule.add_variable(BLANK);
        Ok(Self { database: Database::of(&rule), rule, values, outside })
    }

    /// The least rule that returns the row here. `None` in it is a column that takes any value.
    pub(super) fn returning(&self, row: &[Option<Term>]) -> Rule {
        let mut rule = self.rule.clone();
        rule.head =
            row.iter().map(|own| own.clone().unwrap_or_else(|| rule.add_variable(BLANK))).collect();
        rule
    }

    /// Whether one of the rules returns a row here that agrees with this one where that is known.
    pub(super) fn is_returned(
        &self,
        row: &[Option<Term>],
        rules: &[Rule],
        task: &Task<'_>,
    ) -> Result<bool, Stopped> {
        let known = Rule { head: row.iter().flatten().cloned().collect(), ..self.rule.clone() };
        let database = Database::of(&known);
        try_any(rules, |rule| {
            task.spend(rule.body.len())?;
            let head = rule.head.iter().zip(row).filter(|(_, own)| own.is_some());
            let rule = Rule { head: head.map(|(term, _)| term.clone()).collect(), ..rule.clone() };
            maps_into(&rule, &database, task.budget)
        })
    }
}

impl Targets {
    pub(super) fn new(task: &Task<'_>, reach: Reach, ends: Ends) -> Result<Self, Stopped> {
        let (relevant, laps) = match reach {
            Reach::Joins => (task.reached_by_group(), 1),
            Reach::Laps(laps) => (task.constraints.relevant_to(task.written_rules()), laps),
        };
        let mut is_whole = true;
        let depth = Depth { relevant: &relevant, laps, with_neighbours: true };
        let mut rules = Vec::new();
        for mapping in &task.group.mappings {
            let mut own = Vec::new();
            for rule in &union(&mapping.target).rules {
                let Some(chase) = task.constraints.chase(rule.clone(), depth, task.budget)? else {
                    continue;
                };
                is_whole &= chase.is_whole();
                let rule = match ends {
                    Ends::Closed => chase
                        .closed(Closing::SpareRow, &relevant, task.budget)?
                        .ok_or(Stopped::EndlessChase)?,
                    Ends::Open => chase.into_rule(),
                };
                own.push(Canonical::new(task, &rule)?);
            }
            rules.push(own);
        }
        Ok(Self { rules, is_whole })
    }
}

impl Task<'_> {
    fn written_rules(&self) -> impl Iterator<Item = &Rule> + Clone {
        let sides = self.group.mappings.iter().flat_map(|own| [&own.source, &own.target]);
        sides.chain(self.group.pins.values()).flat_map(|query| &union(query).rules)
    }

    pub(super) fn reached_by_group(&self) -> Relevant {
        self.constraints.reached_by(self.written_rules())
    }

    /// The least rule that holds the rows of both: their atoms paired up. A pair of terms is a
    /// variable, unless it is one constant twice.
    pub(super) fn product(
        &self,
        symbol: SymbolId,
        [one, other]: [&Rule; 2],
        typing: &Typing,
    ) -> Result<Rule, Stopped> {
        let (mut names, mut pairs) = (Vec::new(), FxHashMap::default());
        let mut pair = |first: &Term, second: &Term, domain: &dyn Fn() -> Domain| {
            if first == second && first.constant().is_some() {
                return first.clone();
            }
            // Two constants may meet in several domains, which one variable would link.
            let class = first.constant().and(second.constant()).map(|_| typing.class(domain()));
            let index = *pairs.entry((first.clone(), second.clone(), class)).or_insert(names.len());
            if index == names.len() {
                let own = [(one, first), (other, second)].into_iter();
                let mut own =
                    own.filter_map(|(rule, term)| Some(&rule.names[term.variable()?.index()]));
                names.push(own.find(|name| **name != BLANK).cloned().unwrap_or(BLANK));
            }
            Term::at(index)
        };
        let head = one.head.iter().zip(&other.head).enumerate();
        let head = head
            .map(|(at, (first, second))| pair(first, second, &|| self.domain(symbol, at)))
            .collect();
        let mut body = Vec::new();
        for (first, second) in one.body.iter().cartesian_product(&other.body) {
            if first.relation == second.relation {
                self.spend(0)?;
                let terms =
                    first.terms.iter().zip(&second.terms).enumerate().map(|(at, (own, theirs))| {
                        pair(own, theirs, &|| self.domains.of_column(&first.relation, at))
                    });
                body.push(Atom { relation: first.relation.clone(), terms: terms.collect() });
            }
        }
        Ok(Rule { head, body, names })
    }

    /// The least view that holds the rule's rows. Where its head may not repeat a term or hold a
    /// constant, each such column gets a variable, and each atom is written with every one. So do
    /// the `open` columns, though they could hold their constant as a case.
    pub(super) fn least_view(
        &self,
        symbol: SymbolId,
        (rule, open): (Rule, &[usize]),
        typing: &Typing,
        degeneracy: Degeneracy,
    ) -> Result<Rule, Stopped> {
        let mut view = rule.with_body([]);
        // What a term is called within a class of domains.
        let mut aliases = Vec::<(&Term, Domain, Term)>::new();
        for (column, term) in rule.head.iter().enumerate() {
            if self.is_case(symbol, column, term) && !open.contains(&column) {
                continue;
            }
            let class = typing.class(self.domain(symbol, column));
            let twin = aliases.iter().find(|own| (own.0, own.1) == (term, class));
            view.head[column] = match twin {
                Some((.., twin)) if degeneracy == Degeneracy::Allowed => twin.clone(),
                _ if term.variable().is_some() && aliases.iter().all(|own| own.0 != term) => {
                    term.clone()
                }
                _ => view.add_variable(BLANK),
            };
            aliases.push((term, class, view.head[column].clone()));
        }
        aliases.retain(|(term, _, alias)| *term != alias);
        for atom in &rule.body {
            let names = atom.terms.iter().enumerate().map(|(at, term)| {
                let class = || typing.class(self.domains.of_column(&atom.relation, at));
                let own = aliases.iter().filter(|own| own.0 == term && own.1 == class());
                own.map(|own| &own.2).unique().chain([term]).cloned().collect_vec()
            });
            for terms in names.collect_vec().into_iter().multi_cartesian_product() {
                self.spend(view.body.len() / 8)?;
                view.body.push(Atom { relation: atom.relation.clone(), terms });
            }
        }
        self.spend(view.body.len().pow(2) / 8)?;
        Ok(core(&view, self.budget)?.compacted())
    }
}
