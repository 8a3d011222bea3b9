//! `viewsmith check`.

use itertools::Itertools;

use super::arguments::Check;
use super::{Status, json, print, reject, show};
use crate::engine::{Engine, Graded, Problem, Remark};
use crate::explain::{Names, feedback, headline};
use crate::syntax::{Diagnostic, Mention, Part};
use crate::synthesis::{Finding, Grade, Views};

pub(super) fn run(arguments: &Check) -> anyhow::Result<Status> {
    let (mut engine, origin) = (Engine::new(), arguments.input.origin());
    let problem = match engine.read(&arguments.input.text()?, &arguments.input.options()) {
        Ok(problem) => problem,
        Err(errors) => return reject(&errors, &origin),
    };
    let unpinned = unpinned(&problem);
    if !unpinned.is_empty() {
        return reject(&problem.place(&unpinned), &origin);
    }
    problem.diagnostics().inspect(|warnings| show(warnings, &origin));

    let entries = problem.active().map(|(id, _)| id).collect();
    let Graded { grade, entries } = engine
        .solver()
        .grade(&problem, entries, &Views::new(), &arguments.common.budget())
        .unwrap_or_else(|_| Graded {
            grade: Grade { captures: None, is_maximal: None, is_exact: None, findings: Vec::new() },
            entries: Vec::new(),
        });
    let names = problem.names(&entries);
    let mut items: Vec<_> = grade.findings.iter().map(|finding| item(finding, &names)).collect();
    print(&if arguments.common.json {
        if items.is_empty() {
            items.push(json::Feedback {
                text: format!("The grade is: {}.", headline(&grade)),
                kind: "summary",
                ..Default::default()
            });
        }
        serde_json::to_string(&json::Check {
            captures: grade.captures,
            maximal: grade.is_maximal,
            exact: grade.is_exact,
            feedback: items,
        })?
    } else {
        [headline(&grade).to_owned()]
            .into_iter()
            .chain(items.iter().map(|item| format!("  {}", item.text)))
            .join("\n")
    })?;
    Ok(grade.captures.into())
}

/// An error at the first use of each source symbol that has no `view` line.
fn unpinned(problem: &Problem) -> Vec<Remark> {
    let uses = problem.active().flat_map(|(_, entry)| {
        entry.source.mentions.iter().map(|mention| (entry.statement, mention))
    });
    let first_uses = uses
        .filter(|(_, mention)| problem.is_free(&mention.symbol))
        .unique_by(|(_, mention)| &mention.symbol);
    let remark = |(statement, Mention { symbol, span }): (_, &Mention)| {
        let help = format!("add a line `view {symbol} = …`, or let `viewsmith solve` find one");
        Remark {
            statement,
            part: Part::Source,
            diagnostic: Diagnostic::error(*span, format!("`{symbol}` has no view to grade"), help),
        }
    };
    first_uses.map(remark).collect()
}

fn item(finding: &Finding, names: &Names) -> json::Feedback {
    let (kind, mapping, symbol, word) = match finding {
        Finding::Unsound(mapping, unfolding) => {
            ("unsound", Some(mapping), None, Some(unfolding.target_word()))
        }
        Finding::Empty(mapping, _) => ("empty", Some(mapping), None, None),
        Finding::CanGrow(symbol, word) => ("can-grow", None, Some(symbol), Some(word.clone())),
        Finding::Misses(mapping, word) => ("misses", Some(mapping), None, Some(word.clone())),
    };
    json::Feedback {
        text: feedback(finding, names),
        kind,
        mapping: mapping.map(|mapping| names.of(*mapping).to_owned()),
        symbol: symbol.map(ToString::to_string),
        word: word.map(|word| word.to_string()),
    }
}
