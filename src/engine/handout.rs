//! A report as a handout: the file, and for each group its views, its reasons and its steps.

use itertools::Itertools;

use super::{Cover, GroupReport, Report, Solver};
use crate::automata::State;
use crate::explain::notes;
use crate::explain::steps::{self, Picture, Step};
use crate::explain::why::Sentence;
use crate::interchange::export::markdown::Markdown;
use crate::support::{Budget, counted, list};
use crate::synthesis::{Fit, Goal, Views};

/// A handout is for reading, so it stops early.
const MOST_STEPS: usize = 60;
const MOST_GROUPS_WITH_STEPS: usize = 12;
const MOST_EDGES: usize = 40;

impl Solver {
    pub(super) fn handout(
        &mut self,
        report: &Report,
        views: &Views,
        cover: &Cover,
        budget: &Budget,
    ) -> String {
        let (mut page, problem) = (Markdown::default(), &report.problem);
        page.heading(1, &cover.title);
        cover.notes.lines().for_each(|line| page.paragraph(line));
        page.heading(2, "Mappings");
        page.code(&problem.document.to_string());
        if !cover.answer.is_empty() {
            page.heading(2, "Answer");
            cover.answer.lines().for_each(|line| page.paragraph(line));
        }
        let degenerate = if report.is_degenerate_only() { ", degenerate only" } else { "" };
        let mistyped = if report.is_mistyped_only() { ", mistyped only" } else { "" };
        page.paragraph(&format!(
            "Verdict: {}{mistyped}{degenerate} ({}, {}).",
            report.verdict(),
            report.mode(),
            report.view_language()
        ));
        if !views.is_empty() {
            page.heading(2, "Views");
            let rows = views.iter().map(|(symbol, view)| {
                vec![
                    format!("`{symbol}`"),
                    format!("`{}`", problem.schema.spell_view(symbol, view)),
                ]
            });
            page.table(&["symbol".into(), "view".into()], &rows.collect_vec());
        }
        for (index, group) in report.groups.iter().enumerate() {
            let share = &budget.at_most(budget.time_left() / 4);
            page.heading(2, &format!("{}: {}", list(group.mappings(), "and"), group.verdict()));
            self.write_group(&mut page, group, share);
            if index < MOST_GROUPS_WITH_STEPS {
                let names = problem.names(&group.plan.entries);
                let steps = steps::record(
                    &group.plan.content,
                    &names,
                    problem.letters(),
                    Goal { style: report.style, ..Goal::ONE },
                    &mut self.solvers,
                    share,
                );
                page.heading(3, "Steps");
                write_steps(&mut page, &steps.unwrap_or_default());
            }
        }
        if let Ok(query) = problem.read_for_rewriting(&cover.query, views) {
            page.heading(2, &format!("Rewriting `{query}`"));
            match report.problem.rewrite(&query, views, budget) {
                Ok(rewritten) => write_steps(&mut page, &steps::of_rewriting(&query, &rewritten)),
                Err(stopped) => {
                    page.paragraph(&format!("The rewriting is unknown, because {stopped}."))
                }
            }
        }
        page.finish()
    }

    fn write_group(&mut self, page: &mut Markdown, group: &GroupReport, budget: &Budget) {
        let problem = &group.problem;
        if let Some(solution) = group.answer.list().first() {
            let row = |(id, fit): (&_, &Fit)| {
                let fit = match fit {
                    Fit::Exact => "exact".to_owned(),
                    Fit::Misses(missed) => format!("sound; it misses {}", missed.quoted()),
                    Fit::Undecided => "sound; not known to be exact".to_owned(),
                };
                vec![problem.entry(*id).name.clone(), fit]
            };
            let rows = group
                .plan
                .entries
                .iter()
                .zip(&solution.fits)
                .sorted_by_key(|(id, _)| **id)
                .map(row);
            page.table(&["mapping".into(), "with the first solution".into()], &rows.collect_vec());
            notes(&solution.notes, &problem.schema).iter().for_each(|note| page.paragraph(note));
        }
        let Some(trouble) = group.trouble() else { return };
        page.heading(3, "Why");
        match self.diagnose(problem, &group.plan, trouble, budget) {
            Err(stopped) => {
                page.paragraph(&format!("The reason was not found, because {stopped}."))
            }
            Ok(diagnosis) => {
                let names =
                    list(diagnosis.conflict().into_iter().map(|id| &problem.entry(id).name), "and");
                page.paragraph(&format!("{} That is {names}.", diagnosis.headline()));
                write_sentences(page, &diagnosis.sentences());
                page.heading(3, "Repairs");
                page.list(
                    self.repairs(&diagnosis, budget).into_iter().map(|repair| (0, repair.text)),
                );
            }
        }
    }
}

/// As a list, which breaks off for the rows that a sentence is about.
fn write_sentences(page: &mut Markdown, sentences: &[Sentence]) {
    for run in sentences.split_inclusive(|sentence| !sentence.tables.is_empty()) {
        page.list(run.iter().flat_map(|sentence| outline(sentence, 0)));
        for table in run.iter().flat_map(|sentence| &sentence.tables) {
            page.table(&table.header, &table.rows);
        }
    }
}

fn outline(sentence: &Sentence, depth: usize) -> Vec<(usize, String)> {
    let detail = sentence.detail.iter().flat_map(|own| outline(own, depth + 1));
    [(depth, sentence.text.clone())].into_iter().chain(detail).collect()
}

/// A table grows from step to step, so only the last of each phase is printed.
fn write_steps(page: &mut Markdown, steps: &[Step]) {
    let shown = &steps[..steps.len().min(MOST_STEPS)];
    for phase in shown.chunk_by(|one, other| one.phase == other.phase) {
        page.heading(4, &phase[0].phase.to_string());
        page.list(phase.iter().map(|step| (0, step.text.clone())));
        match phase.iter().rev().find_map(|step| step.pictures.first()) {
            Some(Picture::Table(table)) => page.table(&table.header, &table.rows),
            Some(Picture::Automaton(graph, _)) if (1..=MOST_EDGES).contains(&graph.edges.len()) => {
                let name = |node: State| {
                    format!(
                        "{}{}",
                        graph.label(node),
                        if graph.nodes[node.index()].is_accepting { " ✓" } else { "" }
                    )
                };
                let rows = graph.edges.iter().map(|edge| {
                    vec![
                        name(edge.from),
                        format!("`{}`", edge.symbols.iter().join(" | ")),
                        name(edge.to),
                    ]
                });
                page.table(&["from".into(), "on".into(), "to".into()], &rows.collect_vec());
            }
            _ => {}
        }
    }
    if steps.len() > shown.len() {
        page.paragraph(&format!(
            "The workbench shows the other {}.",
            counted(steps.len() - shown.len(), "step")
        ));
    }
}
