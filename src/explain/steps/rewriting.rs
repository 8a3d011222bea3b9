//! The working of a rewriting, as steps.

use std::sync::Arc;

use itertools::Itertools;

use super::log::{Kind, Log};
use super::{Phase, Picture, Step, Table, cells};
use crate::automata::{Graph, State, Trace};
use crate::rewrite::minicon::{Cause, Description, Refusal, Search};
use crate::rewrite::paths::Construction;
use crate::rewrite::{Rewritten, Working};
use crate::support::{counted, list};
use crate::syntax::{Query, Term};
use crate::synthesis::{Example, Fit};

pub(crate) fn of_rewriting(query: &Query, rewritten: &Rewritten) -> Vec<Step> {
    let mut log = Log::default();
    let picture = match &rewritten.working {
        Working::Paths(construction) => tell_construction(&mut log, query, construction),
        Working::Rules(searches) => {
            searches
                .iter()
                .take(Log::MOST_SOLUTIONS * 4)
                .for_each(|search| tell_search(&mut log, search));
            let rules = rewritten.rewriting.rules().map_or(&[][..], |union| &union.rules);
            Picture::Table(Table::around(
                None,
                rules.len(),
                cells(["rules that no other contains"]),
                |row| vec![format!("`{}`", rules[row])],
            ))
        }
    };
    let text = format!(
        "The maximal rewriting is `{}`. {}",
        rewritten.rewriting,
        fit_of_rewriting(&rewritten.fit)
    );
    log.milestone(Phase::Result, text, vec![picture]);
    log.steps
}

pub(crate) fn fit_of_rewriting(fit: &Fit) -> String {
    match fit {
        Fit::Exact => "It is exact: unfolded, it equals the query.".to_owned(),
        Fit::Misses(missed @ Example::Word(_)) => {
            format!("It is not exact: it misses the word {}.", missed.quoted())
        }
        Fit::Misses(missed) => {
            format!("It is not exact: it misses the answer {}.", missed.quoted())
        }
        Fit::Undecided => "The budget ended before it was known whether it is exact.".to_owned(),
    }
}

/// Returns the rewriting's automaton.
fn tell_construction(log: &mut Log, query: &Query, construction: &Construction) -> Picture {
    let Construction { relations, subsets: (dfa, subsets), minimal, .. } = construction;
    let graph = Arc::new(Graph::of_dfa(&construction.query, |_| String::new()));
    let automaton = || Picture::Automaton(Arc::clone(&graph), Trace::default());
    let text = format!(
        "The query, `{query}`, becomes a minimal DFA with {}. A move that is not drawn leads to a \
         dead state.",
        counted(graph.nodes.len(), "state")
    );
    log.milestone(Phase::Automata, text, vec![automaton()]);

    let set = |states: &[State]| {
        format!("{{{}}}", states.iter().map(|state| graph.name_of(*state)).join(", "))
    };
    let (views, live) = (
        relations.iter().collect_vec(),
        construction
            .query
            .states()
            .filter(|own| graph.node_of(*own).is_some())
            .take(8)
            .collect_vec(),
    );
    for (index, (symbol, _)) in views.iter().enumerate() {
        log.add(Phase::Views, Kind::Automaton, || {
            let header = cells(["view"])
                .into_iter()
                .chain(live.iter().map(|state| format!("from {}", graph.name_of(*state))))
                .collect();
            let row = |row: usize| {
                [format!("`{}`", views[row].0)]
                    .into_iter()
                    .chain(live.iter().map(|state| set(&views[row].1[state.index()])))
                    .collect()
            };
            let text = format!(
                "From each state, follow every word of the view of `{symbol}`, and note where \
                 they end."
            );
            (
                text,
                vec![
                    Picture::Table(Table::around(Some(index), index + 1, header, row)),
                    automaton(),
                ],
            )
        });
    }

    for state in dfa.states() {
        log.add(Phase::Subsets, Kind::Class, || {
            let row = |row: usize| {
                let verdict = if dfa.is_accepting(State::new(row)) { "✓" } else { "" };
                vec![
                    format!("`{}`", dfa.word_to(State::new(row))),
                    set(&subsets[row]),
                    verdict.to_owned(),
                ]
            };
            let own = &subsets[state.index()];
            let outcome = match (
                dfa.is_accepting(state),
                own.iter().all(|own| graph.node_of(*own).is_some()),
            ) {
                (true, _) => "Each of those accepts, so the word is in the rewriting.",
                (_, true) => {
                    "Not all of those accept, so some unfolding of the word is not in the query."
                }
                (_, false) => {
                    "One unfolding is lost for good, so no word of the rewriting starts like this."
                }
            };
            let text = format!(
                "The word `{}` over the views leads the query to {}. {outcome}",
                dfa.word_to(state),
                set(own)
            );
            let table = Table::around(
                Some(state.index()),
                state.index() + 1,
                cells(["word", "leads to", "all accept"]),
                row,
            );
            (text, vec![Picture::Table(table), automaton()])
        });
    }
    Picture::Automaton(Arc::new(Graph::of_dfa(minimal, |_| String::new())), Trace::default())
}

fn tell_search(log: &mut Log, search: &Search) {
    let Search { query, descriptions, refusals, combinations, combination_count } = search;
    let atom = |index: usize| format!("`{}`", query.spell_atom(&query.body[index]));
    let covered = |own: &Description| list(own.covered.ones().map(atom), "and");
    let usage = |own: &Description| format!("`{}`", own.usage.with_blanks().spell_body());
    let table = |changed: Option<usize>, count: usize| {
        let row = |row: usize| {
            vec![(row + 1).to_string(), usage(&descriptions[row]), covered(&descriptions[row])]
        };
        Picture::Table(Table::around(changed, count, cells(["", "view", "covers"]), row))
    };
    let text = format!(
        "Cover each atom of `{query}` with a view. A view that hides a variable has to cover \
         every atom with it."
    );
    log.milestone(Phase::Descriptions, text, Vec::new());
    for (index, description) in descriptions.iter().enumerate() {
        log.add(Phase::Descriptions, Kind::Placed, || {
            let together = if description.covered.count_ones(..) > 1 {
                " It hides the variables that join them."
            } else {
                ""
            };
            (
                format!("{} covers {}.{together}", usage(description), covered(description)),
                vec![table(Some(index), index + 1)],
            )
        });
    }
    let is_final = |own: &&Refusal| {
        !descriptions
            .iter()
            .any(|other| other.covered[own.atom] && other.usage.body[0].relation == own.view)
    };
    for Refusal { view, atom: index, cause } in refusals.iter().filter(is_final) {
        log.add(Phase::Descriptions, Kind::DeadEnd, || {
            let name = |variable| query.spell(&Term::Variable(variable)).to_owned();
            let cause = match *cause {
                Cause::HidesAnswer(variable) => {
                    format!("it hides `{}`, which the query returns", name(variable))
                }
                Cause::HidesJoin(variable, other) => {
                    format!("it hides `{}`, and has nothing for {}", name(variable), atom(other))
                }
                Cause::HidesTest => {
                    "it hides a column that the query wants equal to something else".to_owned()
                }
                Cause::Constants => "it has another constant there".to_owned(),
            };
            (
                format!("The view of `{view}` cannot cover {}: {cause}.", atom(*index)),
                vec![table(None, descriptions.len())],
            )
        });
    }
    let bare = (0..query.body.len())
        .filter(|index| descriptions.iter().all(|own| !own.covered[*index]))
        .map(atom)
        .collect_vec();
    let text = match (&bare[..], combination_count) {
        ([_, ..], _) => {
            format!("No view covers {}, so this rule has no rewriting.", list(&bare, "or"))
        }
        (_, 0) => {
            "No choice of these covers each atom just once, with constants that agree.".to_owned()
        }
        (_, count) => format!(
            "Choose among these so that each atom is covered just once. That can be done in {}.",
            counted(*count, "way")
        ),
    };
    log.milestone(Phase::Combinations, text, vec![table(None, descriptions.len())]);
    for (chosen, rule) in combinations {
        let numbers = list(chosen.iter().sorted().map(|index| index + 1), "and");
        log.add(Phase::Combinations, Kind::Placed, || {
            (format!("Take {numbers}: `{rule}`."), vec![table(None, descriptions.len())])
        });
    }
}
