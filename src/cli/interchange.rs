//! `viewsmith import` and `viewsmith export`.

use anyhow::Context;

use super::arguments::{Export, Import};
use super::input::{origin, read};
use super::progress::showing;
use super::{Status, print, reject, show, tell};
use crate::engine::{Cover, Engine};
use crate::files;
use crate::interchange::export::{Format, Refusal};
use crate::interchange::{self, ImportError, ImportLanguage};
use crate::support::printable;

pub(super) fn import(arguments: &Import) -> anyhow::Result<Status> {
    let (text, file) = (read(&arguments.file)?, origin(&arguments.file));
    let schema = arguments.schema.as_deref().map(read).transpose()?;
    let language = arguments
        .language()
        .or_else(|| files::language(&arguments.file))
        .or_else(|| ImportLanguage::of(&text));
    let language = language.with_context(|| {
        format!("cannot tell what {file} is written in; say so with --from sql, sparql or tgd")
    })?;
    match interchange::import(&text, language, schema.as_deref()) {
        Ok(imported) => {
            imported.warnings.inspect(|warnings| show(warnings, &file));
            print(&imported.text).map(|_| Status::Yes)
        }
        Err(ImportError::Text(errors)) => reject(&errors, &file),
        Err(ImportError::Schema(errors)) => {
            reject(&errors, &arguments.schema.as_deref().map(origin).unwrap_or_default())
        }
    }
}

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
