//! Puts views in the place of atoms.

use itertools::Itertools;

use super::{Database, maps_into};
use crate::support::{Budget, Stopped, try_any};
use crate::syntax::{Atom, Rule, Term, Variable};

/// For each atom of a rule, the rule of its view that takes its place; `None` if it stays.
pub(crate) type Choice<'a> = Vec<Option<&'a Rule>>;

#[derive(Clone, Debug)]
pub(crate) struct Unfolded {
    /// The variables of the rule that was unfolded keep their numbers.
    pub rule: Rule,
    /// For each atom, the index of the atom that it comes from.
    pub origins: Vec<usize>,
}

impl Unfolded {
    /// The atom that a fact comes from, and which atom of its view's body the fact is.
    pub(crate) fn origin_of(&self, fact: &Atom) -> Option<(usize, usize)> {
        let index = self.rule.body.iter().position(|own| own == fact)?;
        let origin = self.origins[index];
        Some((origin, index - self.origins.partition_point(|earlier| *earlier < origin)))
    }
}

/// Each way to choose one rule of its view for each atom that has a view.
pub(crate) fn choices<'a, F: Fn(&Atom) -> Option<&'a [Rule]>>(
    rule: &Rule,
    view: F,
) -> impl Iterator<Item = Choice<'a>> + use<'a, F> {
    rule.body
        .iter()
        .map(|atom| options(view(atom)))
        .collect_vec()
        .into_iter()
        .multi_cartesian_product()
}

/// Gives each atom a fresh copy of its chosen rule, and unifies that rule's head with its terms.
/// `None` if two different constants meet.
pub(crate) fn unfold(rule: &Rule, choice: &[Option<&Rule>]) -> Option<Unfolded> {
    let mut unfolded = Unfolded { rule: rule.with_body([]), origins: Vec::new() };
    let mut bindings = Bindings::new(rule.names.len());
    let views = || choice.iter().flatten();
    unfolded.rule.names.reserve(views().map(|view| view.names.len()).sum());
    unfolded.rule.body.reserve(choice.len() + views().map(|view| view.body.len()).sum::<usize>());
    for (index, (atom, view)) in rule.body.iter().zip(choice).enumerate() {
        let Rule { body, names, .. } = &mut unfolded.rule;
        match view {
            None => body.push(atom.clone()),
            Some(view) => {
                let offset = names.len();
                let copy = |own: Variable| Term::Variable(Variable::new(offset + own.index()));
                names.extend_from_slice(&view.names);
                bindings.0.resize(names.len(), None);
                for (term, own) in atom.terms.iter().zip(&view.head) {
                    bindings.unify(term, &own.mapped(copy))?;
                }
                body.extend(view.body.iter().map(|atom| atom.mapped(copy)));
            }
        }
        unfolded.origins.resize(body.len(), index);
    }
    Some(Unfolded { rule: bindings.applied(unfolded.rule), ..unfolded })
}

/// For each variable, an earlier variable or a constant that it equals.
pub(crate) struct Bindings(Vec<Option<Term>>);

impl Bindings {
    pub(crate) fn new(variable_count: usize) -> Self {
        Self(vec![None; variable_count])
    }

    pub(crate) fn applied<R>(&self, mut rule: Rule<R>) -> Rule<R> {
        self.apply(&mut rule);
        rule
    }

    pub(crate) fn apply<R>(&self, rule: &mut Rule<R>) {
        for term in
            rule.head.iter_mut().chain(rule.body.iter_mut().flat_map(|atom| &mut atom.terms))
        {
            if term.variable().is_some_and(|own| self.0[own.index()].is_some()) {
                *term = self.resolve(term);
            }
        }
    }

    pub(crate) fn resolve(&self, term: &Term) -> Term {
        let mut term = term;
        while let Some(next) = term.variable().and_then(|own| self.0[own.index()].as_ref()) {
            term = next;
        }
        term.clone()
    }

    /// `None` if they are different constants.
    pub(crate) fn unify(&mut self, one: &Term, other: &Term) -> Option<()> {
        match (self.resolve(one), self.resolve(other)) {
            (one, other) if one == other => {}
            (Term::Constant(_), Term::Constant(_)) => return None,
            (Term::Variable(one), Term::Variable(other)) => {
                self.0[one.max(other).index()] = Some(Term::Variable(one.min(other)));
            }
            (Term::Variable(variable), constant) | (constant, Term::Variable(variable)) => {
                self.0[variable.index()] = Some(constant);
            }
        }
        Some(())
    }
}

/// Whether the rule, unfolded, gives the database's head as an answer.
pub(crate) fn answers<'a>(
    rule: &Rule,
    view: impl Fn(&Atom) -> Option<&'a [Rule]>,
    database: &Database,
    budget: &Budget,
) -> Result<bool, Stopped> {
    // The choices multiply, so the rules that return no row at all go first.
    let mut useful = Vec::new();
    for atom in &rule.body {
        let mut own = options(view(atom));
        for index in (0..own.len()).rev().filter(|_| view(atom).is_some_and(|all| all.len() > 1)) {
            let body = own[index].map(|rule| Rule { head: Vec::new(), ..rule.clone() });
            if !try_any(&body, |body| maps_into(body, database, budget))? {
                own.remove(index);
            }
        }
        useful.push(own);
    }
    try_any(useful.into_iter().multi_cartesian_product(), |choice| {
        budget.check()?;
        try_any(unfold(rule, &choice), |unfolded| maps_into(&unfolded.rule, database, budget))
    })
}

fn options(view: Option<&[Rule]>) -> Vec<Option<&Rule>> {
    view.map_or(vec![None], |rules| rules.iter().map(Some).collect())
}
