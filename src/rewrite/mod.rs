//! Rewrites a query over the target into one over the views.
//!
//! The *maximal rewriting* is the largest query over the source symbols whose unfolding is
//! contained in the query. It is *exact* if the two are equivalent. Each method keeps its working,
//! so that it can be shown.

mod keys;
pub(crate) mod minicon;
pub(crate) mod paths;

use std::collections::BTreeMap;

use crate::relational::{Comparison, Constraints, compare, unfold};
use crate::support::{Budget, Stopped};
use crate::syntax::{Query, Rule, Symbol, Union, ViewLanguage};
use crate::synthesis::{Example, Fit, Views};

#[derive(Debug)]
pub(crate) struct Rewritten {
    pub rewriting: Query,
    pub fit: Fit,
    pub working: Working,
}

#[derive(Debug)]
pub(crate) enum Working {
    Paths(Box<paths::Construction>),
    /// For each rule of the query.
    Rules(Vec<minicon::Search>),
}

/// A query and views that no method here takes.
#[derive(Debug)]
pub(crate) enum Unsupported {
    PathOverRules,
    RulesOverPaths,
    UnionView(Symbol),
}

pub(crate) fn is_supported(
    query: &Query,
    views: &Views,
    language: ViewLanguage,
) -> Result<(), Unsupported> {
    let is_union = |view: &Query| view.rules().is_some_and(|union| union.rules.len() > 1);
    match (query, language.is_relational()) {
        (Query::Path(_), false) => Ok(()),
        (_, false) => Err(Unsupported::RulesOverPaths),
        (Query::Rules(_), true) => {
            let union = views.iter().find(|(_, view)| is_union(view));
            union.map_or(Ok(()), |(symbol, _)| Err(Unsupported::UnionView(symbol.clone())))
        }
        (_, true) => Err(Unsupported::PathOverRules),
    }
}

/// The query must be supported. Empty views are left out.
pub(crate) fn rewrite(
    query: &Query,
    views: &Views,
    language: ViewLanguage,
    constraints: &Constraints,
    budget: &Budget,
) -> Result<Rewritten, Stopped> {
    let views = views.iter().filter(|(_, view)| !view.is_empty());
    match query {
        Query::Path(path) => {
            let views = views.filter_map(|(symbol, view)| Some((symbol, &**view.path()?)));
            paths::rewrite(path, views, language, budget)
        }
        Query::Rules(union) => {
            let views = views.filter_map(|(symbol, view)| {
                Some((symbol.clone(), view.rules()?.rules.first()?.clone()))
            });
            let views = views.collect();
            if !constraints.is_empty() {
                return keys::rewrite(union, &views, constraints, budget);
            }
            let (rules, working) = minicon::rewrite(union, &views, budget)?;
            let fit = fit(union, &rules, &views, constraints, budget);
            Ok(Rewritten { rewriting: Union::of(union.arity, rules).into(), fit, working })
        }
        Query::PathRules(_) => Err(Stopped::Fault),
    }
}

/// How much of the query the rules give, once they are unfolded.
fn fit(
    query: &Union,
    rules: &[Rule],
    views: &BTreeMap<Symbol, Rule>,
    constraints: &Constraints,
    budget: &Budget,
) -> Fit {
    let unfolded = rules.iter().filter_map(|rule| unfolded(rule, views)).collect::<Vec<_>>();
    match compare(&query.rules, &unfolded, constraints, budget) {
        Ok(Comparison::Contained(_)) => Fit::Exact,
        Ok(Comparison::Uncovered(missed)) => Fit::Misses(Example::Database(missed)),
        Err(_) => Fit::Undecided,
    }
}

/// `None` if two constants meet.
fn unfolded(rule: &Rule, views: &BTreeMap<Symbol, Rule>) -> Option<Rule> {
    let choice = rule.body.iter().map(|atom| views.get(&atom.relation)).collect::<Vec<_>>();
    Some(unfold(rule, &choice)?.rule)
}
