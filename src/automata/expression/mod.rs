//! Automata back to paths, written as a person would write them.
//!
//! Finding the shortest expression is PSPACE-hard, so several cheap ways compete, and the path with
//! the fewest symbols wins.

mod eliminate;
mod hints;
mod shorten;
pub(crate) mod simplify;

use std::sync::Arc;

use self::eliminate::{Order, Sharing, eliminate};
use super::{Dfa, Nfa, Sense};
use crate::support::{Budget, Stopped};
use crate::syntax::{Listing, ListingMove, Path};

/// A short path for the language of a minimal `dfa`, reusing parts of `hints` where they help.
pub(crate) fn express(dfa: &Dfa, hints: &[&Path], budget: &Budget) -> Result<Path, Stopped> {
    express_as(Sense::Language, dfa, hints, budget)
}

/// Like [`express`]. As a query, the path may leave out the words that its other words fold onto.
pub(crate) fn express_as(
    sense: Sense,
    dfa: &Dfa,
    hints: &[&Path],
    budget: &Budget,
) -> Result<Path, Stopped> {
    /// A longer path is worth a try at the automaton behind it.
    const SHORT: usize = 6;
    let nfa = dfa.to_nfa(budget)?;
    let best = contest(sense, dfa, &nfa, hints, budget)?;
    if sense == Sense::Language || !nfa.is_two_way() {
        return Ok(best);
    }
    let mut best = shorten::trimmed(best, &nfa, budget)?;
    if best.occurrences() > SHORT
        && let Some(smaller) = shorten::pruned(&nfa, budget)?
    {
        let other = shorten::trimmed(express(&smaller, &[], budget)?, &nfa, budget)?;
        best = std::cmp::min_by_key(best, other, |path| {
            (matches!(path, Path::Automaton(_)), path.occurrences())
        });
    }
    Ok(best)
}

/// The same words without `automaton { }`, unless that takes more than `longest` symbols.
pub(crate) fn express_at_length(
    path: &Path,
    longest: usize,
    budget: &Budget,
) -> Result<Option<Path>, Stopped> {
    eliminate(
        &Dfa::minimal(&Nfa::compile(path, budget)?, &[], budget)?,
        (Sharing::On, Order::Cheapest),
        longest,
        budget,
    )
}

fn contest(
    sense: Sense,
    dfa: &Dfa,
    nfa: &Nfa,
    hints: &[&Path],
    budget: &Budget,
) -> Result<Path, Stopped> {
    let mut contest = Contest { best: None, longest: longest_worth_writing(nfa) };
    let is_unbeatable =
        |contest: &Contest| contest.best.is_some() && contest.longest <= nfa.symbols().len();

    contest.enter(eliminate(dfa, (Sharing::On, Order::Cheapest), contest.longest, budget)?);
    if !is_unbeatable(&contest) {
        for order in [Order::Cheapest, Order::StartLast] {
            contest.enter(eliminate(dfa, (Sharing::Off, order), contest.longest, budget)?);
        }
        if let Some(backwards) = reversed_if_small(dfa, nfa, budget)? {
            let path =
                eliminate(&backwards, (Sharing::On, Order::Cheapest), contest.longest, budget)?;
            contest.enter(path.map(|path| reversed(&path)));
        }
        // On a tie the user's own spelling wins.
        let own = hints::assemble(sense, dfa, nfa, hints, contest.longest, budget)?;
        contest.best = own.or(contest.best);
    }
    Ok(contest.best.unwrap_or_else(|| listing(nfa)))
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
