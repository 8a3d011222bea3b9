//! `viewsmith rewrite`.

use super::arguments::Rewrite;
use super::progress::showing;
use super::tables::Tables;
use super::{Status, json, print, reject, show, tell};
use crate::engine::{Engine, Verdict};
use crate::support::{list, printable};

pub(super) fn run(arguments: &Rewrite) -> anyhow::Result<Status> {
    let (input, budget) = (arguments.input(), arguments.common.budget());
    let text = input.text()?;
    let report =
        match showing("solving", || Engine::new().solve(&text, &arguments.options(), &budget)) {
            Ok(report) => report,
            Err(errors) => return reject(&errors, &input.origin()),
        };
    report.warnings().inspect(|warnings| show(warnings, &input.origin()));
    let query = Tables::of(&report.problem.schema).query(&arguments.query)?;
    let rewriting = match showing("rewriting", || report.rewrite(&query, &budget)) {
        Ok(rewriting) => rewriting,
        Err(errors) => return reject(&errors, "QUERY"),
    };
    for group in report.groups().iter().filter(|group| group.verdict() == Verdict::None) {
        tell(&printable(&format!(
            "warning: there are no views for {}, so the rewriting does without",
            list(group.mappings(), "and")
        )));
    }
    let text = match &rewriting {
        Err(stopped) => format!("unknown, because {stopped}"),
        Ok(found) => match (&found.misses, found.is_exact) {
            (Some(missed), _) => format!("{}\n# not exact: it misses {missed}", found.query),
            (None, Some(_)) => format!("{}\n# exact", found.query),
            (None, None) => format!("{}\n# not known to be exact", found.query),
        },
    };
    let status = rewriting.as_ref().ok().map(|found| !found.is_empty).into();
    print(&if arguments.common.json {
        serde_json::to_string(&json::Rewrite::from(rewriting.ok()))?
    } else {
        text
    })?;
    Ok(status)
}
