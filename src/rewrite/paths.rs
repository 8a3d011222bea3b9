//! The automaton construction of Calvanese, De Giacomo, Lenzerini and Vardi.
//!
//! Each view becomes a relation on the states of the query's DFA. A word over the views is in the
//! rewriting if *every* run along those relations accepts, which a subset construction decides.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::{Rewritten, Working};
use crate::automata::{Columns, Dfa, Letter, Nfa, Sense, State, express_as, word_outside};
use crate::support::{Budget, Stopped};
use crate::syntax::{Path, Symbol, ViewLanguage};
use crate::synthesis::{Example, Fit};

#[derive(Debug)]
pub(crate) struct Construction {
    pub query: Dfa,
    /// For each view or its inverse, and each state of the query: where its words lead.
    pub relations: BTreeMap<Symbol, Vec<Vec<State>>>,
    /// Over the views. Beside it, the query's states that each of its states stands for.
    pub subsets: (Dfa, Vec<Vec<State>>),
    pub minimal: Dfa,
}

pub(super) fn rewrite<'a>(
    query: &Path,
    views: impl Iterator<Item = (&'a Symbol, &'a Path)>,
    language: ViewLanguage,
    budget: &Budget,
) -> Result<Rewritten, Stopped> {
    let mut automata = BTreeMap::new();
    for (symbol, view) in views {
        let nfa = Nfa::compile(view, budget)?;
        if language == ViewLanguage::TwoWayRpq {
            automata.insert(symbol.inverse(), nfa.inverse(budget)?);
        }
        automata.insert(symbol.clone(), nfa);
    }
    let query = Nfa::compile(query, budget)?;
    let construction = Construction::of(&query, &automata, budget)?;
    let rewriting = express_as(Sense::Query, &construction.minimal, &[], budget)?;
    let missed = || {
        let unfolded =
            Nfa::compile(&rewriting, budget)?.unfold(|symbol| automata.get(symbol), budget)?;
        word_outside(&query, &unfolded, budget)
    };
    let fit = missed()
        .map_or(Fit::Undecided, |word| word.map(Example::Word).map_or(Fit::Exact, Fit::Misses));
    Ok(Rewritten {
        rewriting: rewriting.into(),
        fit,
        working: Working::Paths(Box::new(construction)),
    })
}

impl Construction {
    fn of(query: &Nfa, views: &BTreeMap<Symbol, Nfa>, budget: &Budget) -> Result<Self, Stopped> {
        let query = Dfa::of_query(query, &[Symbol::other()], budget)?;
        let mut relations = BTreeMap::new();
        for (symbol, view) in views {
            let rows = query.states().map(|from| ends(view, &query, from, budget));
            relations.insert(symbol.clone(), rows.collect::<Result<Vec<_>, _>>()?);
        }
        let (columns, live) =
            (Columns::by(relations.keys(), |symbol| &relations[symbol]), query.live_states());
        let rows = columns.letters().map(|column| &relations[columns.first(column)]).collect_vec();
        let next = |states: &Vec<State>, column: Letter| {
            let next =
                states.iter().flat_map(|state| &rows[column.index()][state.index()]).copied();
            let next = next.sorted_unstable().dedup().collect_vec();
            // One run that can never accept spoils the word, wherever the others are.
            next.iter()
                .find(|state| !live[state.index()])
                .map_or_else(|| next.clone(), |dead| vec![*dead])
        };
        let accepts = |states: &Vec<State>| states.iter().all(|state| query.is_accepting(*state));
        let subsets = Dfa::explore(
            columns,
            vec![State::START],
            next,
            accepts,
            |states| 4 * states.len(),
            budget,
        )?;
        Ok(Self { minimal: subsets.0.minimized(budget)?, query, relations, subsets })
    }
}

/// Where the view's words lead the query's DFA from one state.
fn ends(view: &Nfa, query: &Dfa, from: State, budget: &Budget) -> Result<Vec<State>, Stopped> {
    let letters = view.symbols().iter().map(|symbol| query.letter_or_other(symbol)).collect_vec();
    let (mut seen, mut pending) = (FxHashSet::default(), vec![(State::START, from)]);
    while let Some(pair @ (own, state)) = pending.pop() {
        budget.fit(16 * seen.len())?;
        if seen.insert(pair) {
            pending.extend(
                view.moves(own)
                    .iter()
                    .map(|(letter, to)| (*to, query.next(state, letters[letter.index()]))),
            );
        }
    }
    Ok(seen
        .into_iter()
        .filter(|(own, _)| view.is_accepting(*own))
        .map(|(_, state)| state)
        .sorted()
        .dedup()
        .collect())
}
