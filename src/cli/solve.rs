//! `viewsmith solve` and `explain`. What `solve` prints besides `view` lines is a comment, so its
//! output can be pasted back.

use anyhow::bail;
use itertools::Itertools;

use super::arguments::Solve;
use super::explain::{Explanation, explain};
use super::input::is_standard_input;
use super::progress::showing;
use super::{Status, json, print, reject, show, tell, watch};
use crate::engine::{Engine, GroupReport, Miss, Report, Solution, Trouble, Verdict};
use crate::support::{Stopped, counted, list, printable};
use crate::syntax::{Mode, ViewLanguage};
use crate::synthesis::{self, Method, Style};

/// How much is said about a group that fails.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Depth {
    Verdicts,
    Reasons,
    AllReasons,
}

/// For each group, if it was explained.
type Explanations = Vec<Option<Result<Explanation, Stopped>>>;

pub(super) fn run(arguments: &Solve, depth: Depth) -> anyhow::Result<Status> {
    let (mut engine, input) = (Engine::new(), &arguments.input);
    let Some(path) = input.file.as_deref().filter(|_| arguments.watch) else {
        let (status, _) = solve(&input.text()?, arguments, depth, &mut engine)?;
        // The process is about to end, and freeing a large file's caches one by one takes seconds.
        std::mem::forget(engine);
        return Ok(status);
    };
    if is_standard_input(path) {
        bail!("--watch needs a file, not standard input");
    }
    watch::each_version(
        path,
        || input.text(),
        |text| Ok(solve(text, arguments, depth, &mut engine)?.1),
    )?;
    Ok(Status::Yes)
}

/// Returns the status, and whether anyone is still reading.
fn solve(
    text: &str,
    arguments: &Solve,
    depth: Depth,
    engine: &mut Engine,
) -> anyhow::Result<(Status, bool)> {
    let (options, origin, budget) =
        (arguments.options(), arguments.input.origin(), arguments.common.budget());
    let report = match showing("solving", || engine.solve(text, &options, &budget)) {
        Ok(report) => report,
        Err(errors) => return Ok((reject(&errors, &origin)?, true)),
    };
    report.warnings().inspect(|warnings| show(warnings, &origin));
    if report.groups().is_empty() {
        tell(&printable(&format!("warning: {origin} has no mappings, or only ones that are off")));
    }
    if options.method != Method::Auto && report.view_language().is_relational() {
        tell("note: --method chooses among the methods for path views; rule views have only one");
    } else if options.all
        && report
            .groups()
            .iter()
            .any(|own| own.problem.is_relational() && !own.plan.content.is_unconstrained())
    {
        tell("note: under keys, `typed` or `views cases`, one solution is given for each group");
    } else if options.all && report.view_language() == ViewLanguage::Ucq {
        tell(
            "note: maximal unions of rules are not listed; --views cq lists the maximal views of \
             one rule each",
        );
    } else if options.method == Method::Factors && (options.all || report.mode() == Mode::Exact) {
        tell(
            "note: the factor method finds one sound solution; further ones, and exact ones if \
             that is not, come from the class method",
        );
    } else if options.method == Method::Tree && (options.all || report.mode() == Mode::Exact) {
        tell(
            "note: the tree method only decides whether sound views exist; exact views and \
             further solutions come from the class method",
        );
    }
    let trouble = |group: &GroupReport| group.trouble().filter(|_| depth != Depth::Verdicts);
    let mut waiting = report.groups().iter().filter_map(trouble).count() as u32;
    let explain = |group| {
        trouble(group).map(|trouble| {
            // Up to twice its share, so that one hard group leaves time for the others.
            let share = budget.at_most((budget.time_left() / (waiting + 1)).saturating_mul(2));
            waiting -= 1;
            explain(group, trouble, engine, &share)
        })
    };
    let explanations: Explanations =
        showing("explaining", || report.groups().iter().map(explain).collect());
    let output = match depth {
        _ if arguments.common.json => as_json(&report, &explanations)?,
        Depth::Verdicts => describe(&report, arguments.watch),
        _ => describe_with_reasons(&report, &explanations, depth, arguments.watch),
    };
    Ok((report.verdict().into(), print(&output)?))
}

fn as_json(report: &Report, explanations: &Explanations) -> serde_json::Result<String> {
    let mut answer = json::Solve::from(report);
    for ((output, group), explanation) in
        answer.groups.iter_mut().zip(report.groups()).zip(explanations)
    {
        match explanation {
            None => {}
            Some(Err(stopped)) => output.stopped = Some(stopped.to_string()),
            Some(Ok(explanation)) => {
                let field = match group.trouble() {
                    Some(Trouble::MistypedOnly | Trouble::NoTypedViews) => &mut output.why_mistyped,
                    Some(Trouble::DegenerateOnly) => &mut output.why_degenerate,
                    _ => &mut output.explanation,
                };
                *field = Some(explanation.json());
            }
        }
    }
    serde_json::to_string(&answer)
}

fn headline(report: &Report, with_work: bool) -> String {
    let doubts = [
        (report.is_mistyped_only(), ", mistyped only"),
        (report.is_degenerate_only(), ", degenerate only"),
    ];
    let doubts = doubts.into_iter().filter_map(|(holds, text)| holds.then_some(text));
    let headline = format!("# {}{}", report.verdict(), doubts.format(""));
    let work = report.work();
    let (compiled, solved) =
        (counted(work.mappings_compiled, "mapping"), counted(work.groups_solved, "group"));
    if with_work {
        format!("\n{headline} ({compiled} compiled, {solved} solved, {:.1?})", work.time)
    } else {
        headline
    }
}

fn describe(report: &Report, with_work: bool) -> String {
    [headline(report, with_work)]
        .into_iter()
        .chain(report.groups().iter().flat_map(|group| describe_group(group, report)))
        .join("\n\n")
}

/// The groups that need no explaining come first, so that the reasons are what stays on the screen.
fn describe_with_reasons(
    report: &Report,
    explanations: &Explanations,
    depth: Depth,
    with_work: bool,
) -> String {
    let groups = report.groups().iter().zip(explanations).sorted_by_key(|(group, explanation)| {
        (explanation.is_some(), group.verdict() == Verdict::None)
    });
    let paragraphs = groups.flat_map(|(group, explanation)| {
        let reasons = explanation.iter().map(|explanation| match explanation {
            Ok(explanation) => explanation.describe(depth == Depth::AllReasons),
            Err(stopped) => format!("The reason was not found, because {stopped}."),
        });
        describe_group(group, report).into_iter().chain(reasons)
    });
    [headline(report, with_work)].into_iter().chain(paragraphs).join("\n\n")
}

fn describe_group(group: &GroupReport, report: &Report) -> Vec<String> {
    let names = list(group.mappings(), "and");
    let solutions = group.solutions();
    let describe = |(index, solution): (usize, &Solution)| {
        let number = match (solutions.len(), group.is_complete()) {
            (1, false) => String::new(),
            (1, true) => "the only solution, ".to_owned(),
            (count, true) => format!("solution {} of {count}, ", index + 1),
            (count, false) => format!("solution {} of {count} or more, ", index + 1),
        };
        let (problem, found) = (&group.problem, &group.answer.list()[index]);
        let views = found.written(|| problem.letters()).map(|(symbol, view)| match view.path() {
            Some(_) => format!("\nview {}", view.as_pin(symbol)),
            None => format!("\nview {}", problem.schema.spell_view(symbol, &view)),
        });
        let notes = solution.notes.iter().map(|note| format!("\n# {note}"));
        let qualities = qualities((solution, found), group, report.style());
        format!("# {names}: {number}{qualities}{}", views.chain(notes).format(""))
    };
    let mut paragraphs: Vec<_> = solutions.iter().enumerate().map(describe).collect();
    paragraphs.extend(match (group.verdict(), group.stopped()) {
        (Verdict::None, _) => Some(format!("# {names}: no views")),
        (Verdict::Unknown, Some(stopped)) => Some(format!("# {names}: unknown, because {stopped}")),
        (_, stopped) => {
            stopped.map(|stopped| format!("# {names}: not finished, because {stopped}"))
        }
    });
    paragraphs
}

fn qualities(
    (solution, found): (&Solution, &synthesis::Solution),
    group: &GroupReport,
    style: Style,
) -> String {
    let fit = match (&solution.misses, solution.is_exact) {
        (Some(Miss { mapping, example, .. }), _) => {
            let example = group.short_miss(found).unwrap_or_else(|| example.to_string());
            let subject =
                if group.plan.entries.len() == 1 { String::new() } else { format!("{mapping} ") };
            format!("sound, {subject}misses {example}")
        }
        (None, Some(_)) => "exact".to_owned(),
        (None, None) => "sound, perhaps exact".to_owned(),
    };
    let degenerate = solution.is_degenerate.then_some(if group.is_degenerate_only() {
        "degenerate only"
    } else {
        "degenerate"
    });
    let mistyped = (!solution.is_typed).then_some(match group.is_mistyped_only() {
        Some(true) => "mistyped only",
        _ => "mistyped",
    });
    let size = match (style, solution.is_maximal) {
        (Style::Plain, _) if group.problem.is_relational() => None,
        (_, Some(true)) => None,
        (_, Some(false)) => Some("not maximal"),
        (_, None) => Some("perhaps not maximal"),
    };
    mistyped.into_iter().chain(degenerate).chain(size).chain([fit.as_str()]).join(", ")
}
