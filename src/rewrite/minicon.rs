//! MiniCon, by Pottinger and Halevy.
//!
//! A *description* says how one use of a view covers some atoms of the query. If it puts a variable
//! of the query on one that the view hides, it has to cover every atom with that variable. The
//! rules of the rewriting are the ways to cover each atom with just one description.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::Working;
use crate::relational::{Bindings, core, is_within, unfold};
use crate::support::{Budget, Stopped, deeper};
use crate::syntax::{Atom, BLANK, Rule, Symbol, Term, Union, Variable};

/// The working for one rule of the query.
#[derive(Debug)]
pub(crate) struct Search {
    pub query: Rule,
    pub descriptions: Vec<Description>,
    pub refusals: Vec<Refusal>,
    /// The first few: which descriptions each takes, and the rule that they make.
    pub combinations: Vec<(Vec<usize>, Rule)>,
    pub combination_count: usize,
}

#[derive(Debug)]
pub(crate) struct Description {
    pub covered: FixedBitSet,
    /// One atom of the view. The query's variables keep their numbers, and the head has what each
    /// has become.
    pub usage: Rule,
}

/// A view has an atom like one of the query's, and yet cannot cover it this way.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Refusal {
    pub view: Symbol,
    pub atom: usize,
    pub cause: Cause,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// The view hides this variable of the query's head.
    HidesAnswer(Variable),
    /// It hides this variable, and has nothing for another atom with it.
    HidesJoin(Variable, usize),
    /// It hides a column that the query wants equal to a constant or to another column.
    HidesTest,
    Constants,
}

const MOST_KEPT_COMBINATIONS: usize = 64;

/// The rules of the rewriting, and how they were found.
pub(super) fn rewrite(
    query: &Union,
    views: &BTreeMap<Symbol, Rule>,
    budget: &Budget,
) -> Result<(Vec<Rule>, Working), Stopped> {
    let (mut rules, mut searches) = (Vec::new(), Vec::new());
    for rule in &query.rules {
        let query = core(&rule.frozen(), budget)?;
        let mut search = Search {
            query,
            descriptions: Vec::new(),
            refusals: Vec::new(),
            combinations: Vec::new(),
            combination_count: 0,
        };
        for ((symbol, view), atom) in views.iter().cartesian_product(0..search.query.body.len()) {
            search.describe((symbol, view), &[], (atom, None), budget)?;
        }
        search.combine(&mut Vec::new(), &mut rules, budget)?;
        searches.push(search);
    }
    Ok((rules, Working::Rules(searches)))
}

impl Search {
    /// Covers one more atom, in each way. `pairs` are the atoms of the query so far, each with one
    /// of the view.
    fn describe(
        &mut self,
        (symbol, view): (&Symbol, &Rule),
        pairs: &[(usize, usize)],
        (atom, hidden): (usize, Option<Variable>),
        budget: &Budget,
    ) -> Result<(), Stopped> {
        budget.fit(256 * self.descriptions.len())?;
        let first = pairs.first().map_or(atom, |pair| pair.0);
        let images = view
            .body
            .iter()
            .positions(|own| own.relation == self.query.body[atom].relation)
            .collect_vec();
        if let Some(variable) = hidden.filter(|_| images.is_empty()) {
            self.refuse(symbol, first, Cause::HidesJoin(variable, atom));
        }
        for image in images {
            let pairs = [pairs, &[(atom, image)]].concat();
            match self.unify(symbol, view, &pairs) {
                Err(cause) => self.refuse(symbol, first, cause),
                // A description is made from its first atom only.
                Ok((_, Some((next, _)))) if next < first => {}
                Ok((_, Some((next, hidden)))) => {
                    deeper(|| self.describe((symbol, view), &pairs, (next, Some(hidden)), budget))?
                }
                Ok((usage, None)) => {
                    let mut covered = FixedBitSet::with_capacity(self.query.body.len());
                    covered.extend(pairs.iter().map(|pair| pair.0));
                    if !self
                        .descriptions
                        .iter()
                        .any(|known| known.covered == covered && known.usage == usage)
                    {
                        self.descriptions.push(Description { covered, usage });
                    }
                }
            }
        }
        Ok(())
    }

    fn refuse(&mut self, view: &Symbol, atom: usize, cause: Cause) {
        if self.refusals.last().is_none_or(|last| (&last.view, last.atom) != (view, atom)) {
            self.refusals.push(Refusal { view: view.clone(), atom, cause });
        }
    }

    /// The use of the view, and an atom that it still has to cover for the sake of a hidden
    /// variable.
    fn unify(
        &self,
        symbol: &Symbol,
        view: &Rule,
        pairs: &[(usize, usize)],
    ) -> Result<(Rule, Option<(usize, Variable)>), Cause> {
        let (query, count) = (&self.query, self.query.names.len());
        let copy = |own: Variable| Term::Variable(Variable::new(count + own.index()));
        let mut bindings = Bindings::new(count + view.names.len());
        for &(atom, image) in pairs {
            for (term, own) in query.body[atom].terms.iter().zip(&view.body[image].terms) {
                bindings.unify(term, &own.mapped(copy)).ok_or(Cause::Constants)?;
            }
        }
        let variables = |rule: &Rule| (0..rule.names.len()).map(Variable::new);
        let mut wanted = None;
        for hidden in variables(view).filter(|own| !view.is_in_head(*own)) {
            let value = bindings.resolve(&copy(hidden));
            let is_tested = variables(view)
                .any(|other| other != hidden && bindings.resolve(&copy(other)) == value);
            if is_tested || value.constant().is_some() {
                return Err(Cause::HidesTest);
            }
            for own in
                variables(query).filter(|own| bindings.resolve(&Term::Variable(*own)) == value)
            {
                if query.is_in_head(own) {
                    return Err(Cause::HidesAnswer(own));
                }
                let mut atoms = query.body.iter().positions(|atom| atom.variables().contains(&own));
                wanted = wanted.or(atoms
                    .find(|atom| pairs.iter().all(|pair| pair.0 != *atom))
                    .map(|atom| (atom, own)));
            }
        }
        let usage = Rule {
            head: variables(query).map(Term::Variable).collect(),
            body: vec![Atom {
                relation: symbol.clone(),
                terms: view.head.iter().map(|term| term.mapped(copy)).collect(),
            }],
            names: query.names.iter().chain(&view.names).cloned().collect(),
        };
        Ok((bindings.applied(usage), wanted))
    }

    /// Adds to `rules` what each way to cover the remaining atoms makes.
    fn combine(
        &mut self,
        chosen: &mut Vec<usize>,
        rules: &mut Vec<Rule>,
        budget: &Budget,
    ) -> Result<(), Stopped> {
        budget.fit(rules.len() * 256 * self.query.body.len())?;
        let mut covered = FixedBitSet::with_capacity(self.query.body.len());
        chosen.iter().for_each(|index| covered.union_with(&self.descriptions[*index].covered));
        let fitting = |atom: usize| {
            self.descriptions
                .iter()
                .positions(|own| own.covered[atom] && own.covered.is_disjoint(&covered))
                .collect_vec()
        };
        if let Some(options) = covered.zeroes().map(fitting).min_by_key(Vec::len) {
            for index in options {
                chosen.push(index);
                deeper(|| self.combine(chosen, rules, budget))?;
                chosen.pop();
            }
        } else if let Some(rule) = self.joined(chosen) {
            self.combination_count += 1;
            if self.combinations.len() < MOST_KEPT_COMBINATIONS {
                self.combinations.push((chosen.clone(), rule.with_blanks()));
            }
            keep_largest(rules, &rule, budget)?;
        }
        Ok(())
    }

    /// `None` if the descriptions ask for two different constants.
    fn joined(&self, chosen: &[usize]) -> Option<Rule> {
        let everything =
            (0..self.query.names.len()).map(|own| Term::Variable(Variable::new(own))).collect_vec();
        let usages = chosen
            .iter()
            .map(|index| &self.descriptions[*index])
            .sorted_by_key(|own| own.covered.minimum());
        let usages = usages.map(|own| Some(&own.usage)).collect_vec();
        let frame = self.query.with_body(
            usages
                .iter()
                .map(|_| Atom { relation: Symbol::new(&BLANK), terms: everything.clone() }),
        );
        Some(unfold(&frame, &usages)?.rule)
    }
}

/// Adds a rule to a union, in which no rule is contained in another.
pub(super) fn keep_largest(
    rules: &mut Vec<Rule>,
    new: &Rule,
    budget: &Budget,
) -> Result<(), Stopped> {
    if is_within(new, rules, budget)? {
        return Ok(());
    }
    let new = [core(new, budget)?.with_blanks()];
    for index in (0..rules.len()).rev() {
        if is_within(&rules[index], &new, budget)? {
            rules.remove(index);
        }
    }
    rules.extend(new);
    Ok(())
}
