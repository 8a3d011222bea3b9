//! The Rewrite tab: a query over the target, its rewriting over the views, and the steps to that.

use std::sync::Arc;

use ratatui::layout::Rect;
use ratatui::text::Line;

use super::steps::{self, StepsTab};
use crate::engine::Report;
use crate::explain::steps::fit_of_rewriting;
use crate::syntax::Query;
use crate::synthesis::{Fit, Solution};
use crate::tui::action::TabAction;
use crate::tui::app::{App, Notation, Purpose};
use crate::tui::canvas::Canvas;
use crate::tui::jobs::{Job, Rewrite};
use crate::tui::layout::below;
use crate::tui::text::{join, wrap};
use crate::tui::theme::Ink;

#[derive(Default)]
pub(in crate::tui) struct RewriteTab {
    pub query: String,
    asked: Option<(Arc<Report>, Option<Solution>, String)>,
    pub is_rewriting: bool,
    found: Option<(Query, Fit)>,
    /// Why the last query got no rewriting. The one before stays on show.
    error: Option<String>,
    pub steps: StepsTab,
}

impl RewriteTab {
    /// The job that rewrites the query with these views, unless it has been started.
    pub(in crate::tui) fn job(
        &mut self,
        report: &Arc<Report>,
        solution: Option<&Solution>,
    ) -> Option<Job> {
        let is_asked = |(own, shown, query): &(_, Option<_>, _)| {
            Arc::ptr_eq(own, report) && shown.as_ref() == solution && *query == self.query
        };
        if self.query.trim().is_empty() || self.asked.as_ref().is_some_and(is_asked) {
            return None;
        }
        (self.asked, self.is_rewriting) =
            (Some((Arc::clone(report), solution.cloned(), self.query.clone())), true);
        Some(Job::Rewrite(Arc::clone(report), solution.cloned(), self.query.clone()))
    }

    pub(in crate::tui) fn receive(&mut self, result: Result<Rewrite, String>) {
        (self.is_rewriting, self.error) = (false, result.as_ref().err().cloned());
        if let Ok(Rewrite { rewriting, fit, steps }) = result {
            self.found = Some((rewriting, fit));
            self.steps.receive(steps);
            self.steps.go_to(usize::MAX);
        }
    }
}

pub(super) fn act(app: &mut App, action: TabAction) {
    match action {
        TabAction::Choose => app.prompt(Purpose::Query, &app.tabs.rewrite.query.clone()),
        _ => app.tabs.rewrite.steps.act(action),
    }
}

pub(super) fn draw(canvas: &mut Canvas<'_>, area: Rect) {
    let (tab, paint) = (&canvas.app.tabs.rewrite, canvas.paint);
    if tab.query.trim().is_empty() {
        return canvas.placeholder(
            area,
            "Press Enter and type a query over the target, to see it rewritten over the views.",
        );
    }
    let titled = |title: &str, text: Line<'static>| {
        wrap(
            join([paint.ink(Ink::Faint, format!("{title:11}")).into(), text]),
            area.width.into(),
            11,
        )
        .into_iter()
        .take(3)
    };
    let mut rest = canvas.lines(area, titled("query", paint.code(&tab.query)));
    if let Some(error) = &tab.error {
        rest = canvas.lines(rest, titled("", paint.marked(Ink::Bad, "✗", error)));
    }
    let Some((rewriting, fit)) = &tab.found else { return };
    let (ink, mark) = match fit {
        Fit::Exact => (Ink::Good, "="),
        Fit::Misses(_) => (Ink::Warning, "⊂"),
        Fit::Undecided => (Ink::Warning, "?"),
    };
    let rules = rewriting.rules().filter(|_| canvas.app.notation == Notation::Sql);
    let written = match rules {
        Some(rules) => {
            let sql = paint.select(rules, None, usize::from(area.width).saturating_sub(11));
            let titles = ["rewriting"].into_iter().chain(std::iter::repeat(""));
            titles.zip(sql).flat_map(|(title, line)| titled(title, line)).collect::<Vec<_>>()
        }
        None => {
            titled("rewriting", paint.code(&paint.problem.schema.spell_query(rewriting))).collect()
        }
    };
    let lines =
        written.into_iter().chain(titled("", paint.marked(ink, mark, &fit_of_rewriting(fit))));
    let under = canvas.lines(rest, lines);
    steps::draw_step(canvas, &tab.steps, below(under, 1));
    if tab.error.is_some() || tab.is_rewriting || canvas.app.is_solving() {
        canvas.dim(rest);
    }
}
