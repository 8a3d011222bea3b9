//! One word that makes several runs at once, found in the product of their automata.

use itertools::{Itertools, izip};

use crate::automata::{Letter, Nfa, State};
use crate::support::{Budget, Pace, RowIndex, Stopped, deeper};
use crate::syntax::Word;

/// From one of some states of an automaton to one of some others.
pub(super) struct Run<'a> {
    pub nfa: &'a Nfa,
    pub from: Vec<State>,
    pub to: Vec<State>,
}

/// A shortest word that makes all the runs. The product of the automata is exponential in their
/// number.
pub(super) fn common_word(runs: &[Run<'_>], budget: &Budget) -> Result<Option<Word>, Stopped> {
    let first = runs[0].nfa;
    let letters = first
        .symbols()
        .iter()
        .map(|symbol| runs.iter().map(|run| run.nfa.letter(symbol)).collect::<Option<Vec<_>>>())
        .collect_vec();
    let mut product = Product {
        width: runs.len(),
        known: RowIndex::new(runs.len(), 0),
        tuples: Vec::new(),
        arrivals: Vec::new(),
        pace: budget.pace(),
    };
    let mut choices = runs.iter().map(|run| run.from.clone()).collect_vec();
    product.add_all(&choices, &mut Vec::new(), None)?;
    let (mut current, mut tuple) = (0, Vec::new());
    while current < product.arrivals.len() {
        if runs
            .iter()
            .zip(product.tuple(current))
            .all(|(run, state)| run.to.binary_search(state).is_ok())
        {
            let trail = std::iter::successors(product.arrivals[current], |(before, _)| {
                product.arrivals[*before]
            })
            .collect_vec();
            return Ok(Some(
                trail.into_iter().rev().map(|(_, letter)| first.symbol(letter).clone()).collect(),
            ));
        }
        for letter in letters_to_try(runs, product.tuple(current)) {
            product.pace.add(runs.len())?;
            let Some(own) = &letters[letter.index()] else { continue };
            for (choice, run, state, letter) in
                izip!(&mut choices, runs, product.tuple(current), own)
            {
                choice.clear();
                choice.extend(run.nfa.successors(*state, *letter));
            }
            if !choices.iter().any(Vec::is_empty) {
                product.add_all(&choices, &mut tuple, Some((current, letter)))?;
            }
        }
        current += 1;
    }
    Ok(None)
}

/// Letters of the first run, in order, among which are all that every run can read next.
fn letters_to_try<'a>(
    runs: &[Run<'a>],
    states: &[State],
) -> impl Iterator<Item = Letter> + use<'a> {
    /// Looking up another run's letters costs more, and pays only where it has far fewer moves.
    const LOOKUP_COST: usize = 16;
    let moves = |run: usize| runs[run].nfa.moves(states[run]).len();
    let cost = |run: &usize| moves(*run) * if *run == 0 { 1 } else { LOOKUP_COST };
    let narrowest =
        if moves(0) <= LOOKUP_COST { 0 } else { (0..runs.len()).min_by_key(cost).unwrap_or(0) };
    let (first, nfa) = (runs[0].nfa, runs[narrowest].nfa);
    let own = nfa.moves(states[narrowest]).iter().map(|step| step.0).dedup();
    own.filter_map(
        move |own| if narrowest == 0 { Some(own) } else { first.letter(nfa.symbol(own)) },
    )
}

/// The tuples of states that have been reached, each with the tuple and the letter before it.
struct Product<'a> {
    width: usize,
    known: RowIndex,
    tuples: Vec<State>,
    arrivals: Vec<Option<(usize, Letter)>>,
    pace: Pace<'a>,
}

impl Product<'_> {
    fn tuple(&self, number: usize) -> &[State] {
        &self.tuples[number * self.width..][..self.width]
    }

    /// Adds each way to go on from `start` with one state of each of the `choices`.
    fn add_all(
        &mut self,
        choices: &[Vec<State>],
        start: &mut Vec<State>,
        arrival: Option<(usize, Letter)>,
    ) -> Result<(), Stopped> {
        let depth = start.len();
        // Most runs have one way on, which needs no recursion.
        start.extend(choices.iter().map_while(|states| states.iter().exactly_one().ok()));
        if let Some((states, rest)) = choices[start.len() - depth..].split_first() {
            for &state in states {
                start.push(state);
                deeper(|| self.add_all(rest, start, arrival))?;
                start.pop();
            }
        } else {
            let (_, is_new) = self.known.insert(&mut self.tuples, start, &mut self.pace)?;
            self.arrivals.extend(is_new.then_some(arrival));
            self.pace.fit(16 + self.width, self.arrivals.len() * (32 + 4 * self.width))?;
        }
        start.truncate(depth);
        Ok(())
    }
}
