//! `viewsmith solve`. All but the `view` lines are comments, so the output can be pasted back.

use anyhow::bail;
use itertools::Itertools;

use super::arguments::Solve;
use super::input::is_standard_input;
use super::{Status, json, print, refuse, reject, show, tell, watch};
use crate::engine::{Engine, GroupReport, Report, Solution, Verdict};
use crate::support::{counted, list};
use crate::syntax::Mode;
use crate::synthesis::Method;

pub(super) fn run(arguments: &Solve) -> anyhow::Result<Status> {
    let mut engine = Engine::new();
    let (input, options) = (&arguments.input, arguments.options());
    let mut has_reader = true;
    let mut solve = |text: &str, has_reader: &mut bool| {
        let report = match engine.solve(text, &options, &arguments.common.budget()) {
            Ok(report) => report,
            Err(errors) => return reject(&errors, &input.origin()),
        };
        report.warnings().inspect(|warnings| show(warnings, &input.origin()));
        if options.method == Method::Tree && (options.all || report.mode() == Mode::Exact) {
            tell(
                "note: the tree method only decides whether sound views exist; exact views and further solutions come from the class method",
            );
        }
        let output = if arguments.common.json {
            serde_json::to_string(&json::Solve::from(&report))?
        } else {
            describe(&report, arguments.watch)
        };
        *has_reader = print(&output)?;
        Ok(report.verdict().into())
    };
    match input.file.as_deref().filter(|_| arguments.watch) {
        None => solve(&input.text()?, &mut has_reader),
        Some(path) if is_standard_input(path) => bail!("--watch needs a file, not standard input"),
        Some(path) => watch::each_version(
            path,
            || input.text(),
            |text| {
                solve(text, &mut has_reader).unwrap_or_else(|error| refuse(&error));
                has_reader
            },
        )
        .map(|()| Status::Yes),
    }
}

fn describe(report: &Report, with_work: bool) -> String {
    let degenerate = if report.is_degenerate_only() { ", degenerate only" } else { "" };
    let mut headline = format!("# {}{degenerate}", report.verdict());
    if with_work {
        let work = report.work();
        let (compiled, solved) =
            (counted(work.mappings_compiled, "mapping"), counted(work.groups_solved, "group"));
        headline =
            format!("\n{headline} ({compiled} compiled, {solved} solved, {:.1?})", work.time);
    }
    [headline].into_iter().chain(report.groups().iter().flat_map(describe_group)).join("\n\n")
}

fn describe_group(group: &GroupReport) -> Vec<String> {
    let names = list(group.mappings(), "and");
    let solutions = group.solutions();
    let describe = |(index, solution): (usize, &Solution)| {
        let number = match (solutions.len(), group.is_complete()) {
            (1, false) => String::new(),
            (1, true) => "the only solution, ".to_owned(),
            (count, true) => format!("solution {} of {count}, ", index + 1),
            (count, false) => format!("solution {} of {count} or more, ", index + 1),
        };
        let views = solution.views.iter().map(|(symbol, view)| format!("\nview {symbol} = {view}"));
        format!("# {names}: {number}{}{}", qualities(solution, group), views.format(""))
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

fn qualities(solution: &Solution, group: &GroupReport) -> String {
    let fit = match (&solution.misses, solution.exact) {
        (Some((_, word)), _) if group.plan.entries.len() == 1 => format!("sound, misses {word}"),
        (Some((mapping, word)), _) => format!("sound, {mapping} misses {word}"),
        (None, Some(_)) => "exact".to_owned(),
        (None, None) => "sound, perhaps exact".to_owned(),
    };
    let degenerate = solution.degenerate.then_some(if group.is_degenerate_only() {
        "degenerate only"
    } else {
        "degenerate"
    });
    let unfinished = solution.maximal.is_none().then_some("perhaps not maximal");
    degenerate.into_iter().chain(unfinished).chain([fit.as_str()]).join(", ")
}
