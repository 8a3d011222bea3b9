//! `viewsmith check`.

use itertools::Itertools;

use super::arguments::Check;
use super::progress::showing;
use super::{Status, json, print, reject, show};
use crate::engine::{Counterexample, Engine, Place, Problem, Remark};
use crate::explain::{Names, feedback, headline};
use crate::syntax::{Diagnostic, Mention, Part, ViewLanguage};
use crate::synthesis::{Example, Finding, Flaw, Views};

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

    let entries = problem.active().map(|(id, _)| id).collect_vec();
    let grade = showing("grading", || {
        engine.solver().grade(&problem, &entries, &Views::new(), &arguments.common.budget())
    });
    let names = problem.names(&entries);
    let mut items: Vec<_> = grade
        .findings
        .iter()
        .map(|finding| item(finding, &names, problem.setting.language))
        .collect();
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
        let start = problem.start_of_pin(symbol);
        let help = format!("add a line `view {start} …`, or let `viewsmith solve` find one");
        let error = Diagnostic::error(*span, format!("`{symbol}` has no view to grade"), help);
        Remark::new(Place::new(statement, Part::Source), error)
    };
    first_uses.map(remark).collect()
}

fn item(finding: &Finding, names: &Names, language: ViewLanguage) -> json::Feedback {
    let (kind, mapping, symbol, example) = match finding {
        Finding::Unsound(mapping, breach) => {
            ("unsound", Some(mapping), None, Some(breach.example()))
        }
        Finding::Empty(mapping, _) => ("empty", Some(mapping), None, None),
        Finding::CanGrow(symbol, more) => ("can-grow", None, Some(symbol), Some(more.clone())),
        Finding::GrowsOnlyBadly(symbol, rule, _) => {
            ("can-grow", None, Some(symbol), Some(Example::Database(rule.clone())))
        }
        Finding::BreaksKey(symbol, _) => ("breaks-key", None, Some(symbol), None),
        Finding::Misses(mapping, missed) => ("misses", Some(mapping), None, Some(missed.clone())),
    };
    json::Feedback {
        text: feedback(finding, names, language),
        kind,
        flaw: match finding {
            Finding::GrowsOnlyBadly(.., Flaw::Mistyped) => Some("mistyped"),
            Finding::GrowsOnlyBadly(.., Flaw::Unsafe) => Some("unsafe"),
            Finding::GrowsOnlyBadly(.., Flaw::CrossProduct) => Some("cross-product"),
            Finding::GrowsOnlyBadly(.., Flaw::SplitRow) => Some("split-row"),
            _ => None,
        },
        mapping: mapping.map(|mapping| names.of(*mapping).to_owned()),
        symbol: symbol.map(ToString::to_string),
        example: example.map(|example| Counterexample::of(&example).into()),
    }
}
