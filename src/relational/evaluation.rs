//! The rows that a rule returns on a database.

use itertools::Itertools;

use super::{Database, Network};
use crate::support::{Budget, Stopped, deeper};
use crate::syntax::{Rule, Term, Variable};

/// A variable of the head that is in no atom is `None` in each row.
pub(crate) fn evaluate(
    rule: &Rule,
    database: &Database,
    budget: &Budget,
) -> Result<Vec<Vec<Option<Term>>>, Stopped> {
    let mut network = Network::new(&Rule { head: Vec::new(), ..rule.clone() }, database, budget)?;
    let bound = rule.head.iter().filter_map(Term::variable).filter(|own| rule.binds(*own));
    let (bound, mut rows) = (bound.unique().collect_vec(), Vec::new());
    let mut add_row = |network: &Network<'_>| {
        let value = |term: &Term| match term.variable() {
            Some(own) if bound.contains(&own) => database.term(network.values(own).next()?),
            Some(_) => None,
            None => Some(term.clone()),
        };
        rows.push(rule.head.iter().map(value).collect());
        budget.fit(rows.len() * 32 * rule.head.len())
    };
    if network.start()? {
        assign(&mut network, &bound, &mut add_row)?;
    }
    Ok(rows)
}

fn assign(
    network: &mut Network<'_>,
    variables: &[Variable],
    add_row: &mut dyn FnMut(&Network<'_>) -> Result<(), Stopped>,
) -> Result<(), Stopped> {
    let mark = network.mark();
    let [first, rest @ ..] = variables else {
        if network.solve()? {
            add_row(network)?;
        }
        network.undo(mark);
        return Ok(());
    };
    for value in network.values(*first).collect_vec() {
        if network.assign(*first, value)? {
            deeper(|| assign(network, rest, add_row))?;
        }
        network.undo(mark);
    }
    Ok(())
}
