//! Rewriting under keys and foreign keys.
//!
//! The maximal rewriting can then need recursion, so this finds less: what MiniCon makes of the
//! chased views and of their joins on keys, and an exact rewriting whenever there is one. That comes
//! from the chase and backchase: all the rows that the views return on the chased query, less those
//! that it can do without.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::minicon::{self, keep_largest};
use super::{Rewritten, fit, unfolded};
use crate::relational::{Bindings, Constraints, Database, Depth, Inclusion, Relevant, evaluate};
use crate::support::{Budget, Stopped};
use crate::syntax::{Atom, BLANK, Rule, Symbol, Term, Union};

/// Joins of two or three views on a key, in all.
const MOST_JOINS: usize = 64;

struct Rewriter<'a> {
    query: &'a Union,
    views: &'a BTreeMap<Symbol, Rule>,
    constraints: &'a Constraints,
    relevant: Relevant,
    budget: &'a Budget,
}

pub(super) fn rewrite(
    query: &Union,
    views: &BTreeMap<Symbol, Rule>,
    constraints: &Constraints,
    budget: &Budget,
) -> Result<Rewritten, Stopped> {
    let relevant = constraints.relevant_to(query.rules.iter().chain(views.values()));
    let rewriter = Rewriter { query, views, constraints, relevant, budget };
    let mut definitions = BTreeMap::new();
    let mut chased = BTreeMap::new();
    for rule in views.keys().map(|symbol| rewriter.atom_of(symbol)).chain(rewriter.joins()) {
        let name = rule.body.iter().map(|atom| &atom.relation).join(" ⋈ ");
        let mut names = (1..).map(|count| Symbol::new(&format!("{name}{}", "′".repeat(count - 1))));
        let name = names.find(|own| !definitions.contains_key(own)).ok_or(Stopped::Fault)?;
        if let Some(view) =
            unfolded(&rule, views).map(|own| rewriter.chased(own)).transpose()?.flatten()
        {
            chased.insert(name.clone(), view);
            definitions.insert(name, rule);
        }
    }
    let merged =
        query.rules.iter().map(|rule| constraints.merged(rule.clone(), budget)).flatten_ok();
    let merged = Union::of(query.arity, merged.collect::<Result<Vec<_>, _>>()?);
    let (found, working) = minicon::rewrite(&merged, &chased, budget)?;

    let over_views = found.iter().filter_map(|rule| unfolded(rule, &definitions));
    let plans = merged.rules.iter().map(|rule| rewriter.universal_plan(rule)).flatten_ok();
    let mut rules = Vec::new();
    for rule in over_views.map(Ok).chain(plans) {
        if let Some(rule) = rewriter.shortened(rule?)? {
            keep_largest(&mut rules, &rule, budget)?;
        }
    }
    let fit = fit(query, &rules, views, constraints, budget);
    Ok(Rewritten { rewriting: Union::of(query.arity, rules).into(), fit, working })
}

impl Rewriter<'_> {
    /// The rule that returns the rows of the view.
    fn atom_of(&self, symbol: &Symbol) -> Rule {
        let view = &self.views[symbol];
        let head = (0..view.head.len()).map(Term::at).collect_vec();
        let name =
            |term: &Term| term.variable().map_or(BLANK, |own| view.names[own.index()].clone());
        let body = vec![Atom { relation: symbol.clone(), terms: head.clone() }];
        Rule { head, body, names: view.head.iter().map(name).collect() }
    }

    /// Rules that join views which all return one key of one table.
    fn joins(&self) -> Vec<Rule> {
        let mut holders = BTreeMap::<_, Vec<_>>::new();
        for (symbol, view) in self.views {
            for atom in &view.body {
                let keys = self
                    .constraints
                    .schema()
                    .table(&atom.relation)
                    .into_iter()
                    .flat_map(|own| &own.keys);
                for key in
                    keys.filter(|_| self.query.atoms().any(|own| own.relation == atom.relation))
                {
                    let columns = key
                        .0
                        .iter()
                        .map(|&at| view.head.iter().position(|own| *own == atom.terms[at]));
                    let columns = columns.collect::<Option<Vec<_>>>();
                    holders
                        .entry((&atom.relation, key))
                        .or_default()
                        .extend(columns.map(|own| (symbol, own)));
                }
            }
        }
        let sets = (2..=3)
            .flat_map(|size| holders.values().flat_map(move |own| own.iter().combinations(size)));
        let join = |set: Vec<&(&Symbol, Vec<usize>)>| {
            let (mut rule, mut keys) = (self.atom_of(set[0].0), Vec::new());
            for (symbol, columns) in &set[1..] {
                let other = self.atom_of(symbol);
                let copy = rule.add_copy(&other);
                rule.head.extend(other.head.iter().map(&copy));
                keys.extend(
                    set[0]
                        .1
                        .iter()
                        .zip(columns)
                        .map(|(own, theirs)| (Term::at(*own), copy(&Term::at(*theirs)))),
                );
            }
            let mut bindings = Bindings::new(rule.names.len());
            keys.iter().for_each(|(one, other)| _ = bindings.unify(one, other));
            bindings.applied(rule)
        };
        sets.map(join).unique().take(MOST_JOINS).collect()
    }

    fn chased(&self, rule: Rule) -> Result<Option<Rule>, Stopped> {
        let depth = Depth { relevant: &self.relevant, laps: 2, with_neighbours: false };
        Ok(self.constraints.chase(rule, depth, self.budget)?.map(|chase| chase.into_rule()))
    }

    /// Every row that a view returns on the chased rule, as an atom.
    fn universal_plan(&self, rule: &Rule) -> Result<Option<Rule>, Stopped> {
        let Some(chased) = self.chased(rule.clone())? else { return Ok(None) };
        let (database, mut plan) = (Database::of(&chased), chased.with_body([]));
        for (symbol, view) in self.views {
            for row in evaluate(view, &database, self.budget)? {
                let terms = row
                    .into_iter()
                    .map(|own| own.unwrap_or_else(|| plan.add_variable(BLANK)))
                    .collect();
                plan.body.push(Atom { relation: symbol.clone(), terms });
            }
        }
        Ok(plan.is_safe().then_some(plan))
    }

    fn inclusion(&self, rule: &Rule) -> Result<Inclusion, Stopped> {
        let Some(unfolded) = unfolded(rule, self.views) else { return Ok(Inclusion::Empty) };
        match self.constraints.inclusion(unfolded, &self.query.rules, self.budget) {
            Err(Stopped::EndlessChase) => Ok(Inclusion::Outside),
            inclusion => inclusion,
        }
    }

    /// The rule without the joins that keys make needless; `None` if it is unsound or empty.
    fn shortened(&self, mut rule: Rule) -> Result<Option<Rule>, Stopped> {
        if self.inclusion(&rule)? != Inclusion::Within {
            return Ok(None);
        }
        for atom in (0..rule.body.len()).rev() {
            let fewer = rule.without_atom(atom);
            if fewer.is_safe()
                && !fewer.body.is_empty()
                && self.inclusion(&fewer)? == Inclusion::Within
            {
                rule = fewer;
            }
        }
        Ok(Some(rule))
    }
}
