//! `viewsmith export`.

use std::collections::BTreeSet;

use super::arguments::Export;
use super::progress::showing;
use super::{Status, print, reject, show, tell};
use crate::engine::{Cover, Engine, GroupReport, Report};
use crate::interchange::export::{Format, Refusal};
use crate::support::{list, printable};
use crate::syntax::{Query, Symbol};

pub(super) fn export(arguments: &Export) -> anyhow::Result<Status> {
    anyhow::ensure!(
        arguments.dialect.is_none() || matches!(arguments.format(), Format::Sql(_)),
        "only SQL has dialects; write --to sql, or leave out --dialect"
    );
    let (mut engine, input, budget) = (Engine::new(), &arguments.input, arguments.limit.budget());
    let session = input.session()?;
    let report =
        match showing("solving", || engine.solve(&session.document, &arguments.options(), &budget))
        {
            Ok(report) => report,
            Err(errors) => return reject(&errors, &input.origin()),
        };
    report.warnings().inspect(|warnings| show(warnings, &input.origin()));
    if matches!(arguments.format(), Format::Sql(_)) {
        doubts(&report).for_each(|doubt| tell(&printable(&format!("warning: {doubt}"))));
    }
    let name = input
        .file
        .as_deref()
        .and_then(|path| path.file_name())
        .map_or("Views".into(), |name| name.to_string_lossy());
    let title = if session.title.is_empty() { name.into_owned() } else { session.title };
    let cover =
        Cover { title, notes: session.notes, answer: session.answer, query: session.place.query };
    match showing("exporting", || {
        engine.solver().export(&report, None, arguments.format(), &cover, &budget)
    }) {
        Ok(text) => print(&text).map(|_| Status::Yes),
        Err(refusal) => {
            tell(&printable(&format!("error: {refusal}")));
            Ok(match refusal {
                Refusal::Stopped(_) => Status::Unknown,
                Refusal::NoViews => Status::No,
                _ => Status::BadInput,
            })
        }
    }
}

/// What whoever runs the exported SQL should know first.
fn doubts(report: &Report) -> impl Iterator<Item = String> {
    let is_mistyped =
        |group: &&GroupReport| group.solutions().first().is_some_and(|own| !own.is_typed);
    let mistyped = report.groups().iter().filter(is_mistyped).map(|group| {
        format!(
            "the views for {} are mistyped; `viewsmith explain --typed` shows why",
            list(group.mappings(), "and")
        )
    });
    let symbols: BTreeSet<_> = report.views(None).values().flat_map(Query::symbols).collect();
    let filters = symbols.into_iter().filter(Symbol::is_filter).map(|filter| {
        format!(
            "the filter `{}` is written as a table of that name; replace it by a WHERE",
            filter.name()
        )
    });
    mistyped.chain(filters)
}
