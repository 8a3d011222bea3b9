//! Automata back to paths, written as a person would write them.
//!
//! Finding the shortest expression is PSPACE-hard, so several cheap ways compete, and the path with
//! the fewest symbols wins.

mod eliminate;
mod hints;
pub(crate) mod simplify;

use std::sync::Arc;

use self::eliminate::{Order, Sharing, eliminate};
use super::{Dfa, Nfa};
use crate::support::{Budget, Stopped};
use crate::syntax::{Listing, ListingMove, Path};

/// A short path for the language of a minimal `dfa`, reusing parts of `hints` where they help.
pub(crate) fn express(dfa: &Dfa, hints: &[&Path], budget: &Budget) -> Result<Path, Stopped> {
    let nfa = dfa.to_nfa(budget)?;
    let mut contest = Contest { best: None, longest: longest_worth_writing(&nfa) };
    let is_unbeatable =
        |contest: &Contest| contest.best.is_some() && contest.longest <= nfa.symbols().len();

    contest.enter(eliminate(dfa, (Sharing::On, Order::Cheapest), contest.longest, budget)?);
    if !is_unbeatable(&contest) {
        for order in [Order::Cheapest, Order::StartLast] {
            contest.enter(eliminate(dfa, (Sharing::Off, order), contest.longest, budget)?);
        }
        if let Some(backwards) = reversed_if_small(dfa, &nfa, budget)? {
            let path =
                eliminate(&backwards, (Sharing::On, Order::Cheapest), contest.longest, budget)?;
            contest.enter(path.map(|path| reversed(&path)));
        }
        // On a tie the user's own spelling wins.
        let own = hints::assemble(dfa, &nfa, hints, contest.longest, budget)?;
        contest.best = own.or(contest.best);
    }
    Ok(contest.best.unwrap_or_else(|| listing(&nfa)))
}

struct Contest {
    best: Option<Path>,
    /// The symbols in `best`, or without one, the most that a path may have.
    longest: usize,
}

impl Contest {
    fn enter(&mut self, path: Option<Path>) {
        let Some(path) = path.map(|path| simplify::polish(&path)) else { return };
        if path.occurrences() < self.longest {
            self.longest = path.occurrences();
            self.best = Some(path);
        }
    }
}

/// Past this many symbols, a list of the moves is easier to read than a path.
fn longest_worth_writing(nfa: &Nfa) -> usize {
    40 + 3 * nfa.transitions().count()
}

fn reversed_if_small(dfa: &Dfa, nfa: &Nfa, budget: &Budget) -> Result<Option<Dfa>, Stopped> {
    let small =
        budget.with_table_bytes(4 * (dfa.state_count() + 16) * (128 + 4 * dfa.columns().count()));
    match Dfa::minimal(&nfa.reversed(budget)?, &[], &small) {
        Err(Stopped::OutOfMemory) => Ok(None),
        other => other.map(Some),
    }
}

fn reversed(path: &Path) -> Path {
    let children = path.children().iter().map(reversed);
    match path {
        Path::Sequence(_) => simplify::sequence(children.rev()),
        _ => path.with_children(children),
    }
}

fn listing(nfa: &Nfa) -> Path {
    let moves = nfa.transitions().map(|(from, symbol, to)| ListingMove {
        from: from.index(),
        symbol: Some(symbol.clone()),
        to: to.index(),
    });
    Path::Automaton(Arc::new(Listing {
        names: nfa.states().map(|state| state.index().to_string()).collect(),
        start: vec![0],
        accept: nfa
            .states()
            .filter(|state| nfa.is_accepting(*state))
            .map(|state| state.index())
            .collect(),
        moves: moves.collect(),
    }))
}
