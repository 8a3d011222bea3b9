//! The questions that the Why tab answers about a solution.

use super::Subject;
use crate::engine::Solver;
use crate::explain::why::{Sentence, paths, rules};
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
    let (names, solvers) = (problem.names(&plan.entries), &mut solver.solvers);
    let question =
        |text, detail| Sentence { detail, is_open: true, ..Sentence::plain("question", text) };
    let why_empty =
        |symbol: &Symbol, answer| question(format!("Why is the view of `{symbol}` empty?"), answer);
    let empty = solution.views.iter().filter(|(_, view)| view.is_empty()).take(MOST_EMPTY_VIEWS);

    let mut answers = Vec::new();
    if problem.is_relational() {
        // The argument is about placements, which know no keys, types or cases.
        for (symbol, _) in empty.filter(|_| plan.content.is_unconstrained()) {
            let answer = rules::why_empty(
                &plan.content,
                &names,
                &solution.views,
                symbol,
                &mut solvers.rules,
                budget,
            )?;
            answers.extend((!answer.is_empty()).then(|| why_empty(symbol, answer)));
        }
        return Ok(answers);
    }
    let group = solvers.paths.group(&plan.content, budget)?;
    let mut views = subject.path_views(&group.symbols, budget)?;
    views.extend(group.pins.clone());
    if let Some((symbol, word)) = asked.filter(|(symbol, _)| views.contains_key(symbol)) {
        let answer = paths::why_not(&group, &names, &views, (symbol, word), budget)?;
        answers.push(question(format!("Why is `{word}` not in the view of `{symbol}`?"), answer));
    }
    for (symbol, _) in empty.filter(|_| solution.is_maximal == Some(true)) {
        let answer =
            paths::why_empty(&group, &names, &views, symbol, problem.letters(), solvers, budget)?;
        answers.push(why_empty(symbol, answer));
    }
    Ok(answers)
}
