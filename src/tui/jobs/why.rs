//! The questions that the Why tab answers about a solution.

use super::Subject;
use crate::engine::Solver;
use crate::explain::why::{Sentence, why_empty, why_not};
use crate::support::{Budget, Stopped};
use crate::syntax::{Symbol, Word};

const MOST_EMPTY_VIEWS: usize = 4;

/// Each question, with its answer under it.
pub(super) fn answers(
    subject: &Subject,
    asked: Option<&(Symbol, Word)>,
    solver: &mut Solver,
    budget: &Budget,
) -> Result<Vec<Sentence>, Stopped> {
    let Some(solution) = &subject.solution else { return Ok(Vec::new()) };
    let (problem, plan) = (subject.problem(), &subject.group().plan);
    let (group, names) = (solver.compile(plan, budget)?, problem.names(&plan.entries));
    let mut views = subject.views(&group.symbols, budget)?;
    views.extend(group.pins.clone());
    let question =
        |text, detail| Sentence { detail, is_open: true, ..Sentence::plain("question", text) };

    let mut answers = Vec::new();
    if let Some((symbol, word)) = asked.filter(|(symbol, _)| views.contains_key(symbol)) {
        let answer = why_not(&group, &names, &views, (symbol, word), budget)?;
        answers.push(question(format!("Why is `{word}` not in the view of `{symbol}`?"), answer));
    }
    let empty =
        solution.views.iter().filter(|(_, view)| view.nfa.is_empty() && solution.is_maximal);
    for (symbol, _) in empty.take(MOST_EMPTY_VIEWS) {
        let answer = why_empty(
            &group,
            &names,
            &views,
            symbol,
            problem.alphabet(),
            &mut solver.cache,
            budget,
        )?;
        answers.push(question(format!("Why is the view of `{symbol}` empty?"), answer));
    }
    Ok(answers)
}
