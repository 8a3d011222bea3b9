//! `viewsmith import`.

use anyhow::Context;

use super::input::origin;
use super::tables::{Opened, Tables};
use super::{Status, arguments, print, tell};

pub(super) fn run(arguments: &arguments::Import) -> anyhow::Result<Status> {
    let (file, options) = (Opened::new(&arguments.file)?, arguments.options());
    let language = arguments.language().or(file.language).with_context(|| {
        let file = origin(file.path);
        format!("cannot tell what {file} is written in; say so with --from sql, sparql or tgd")
    })?;
    let tables = match &arguments.schema {
        Some(path) => Tables::from_file(Opened::new(path)?, Some(language), &options)?,
        None => Tables::default(),
    };
    let imported = tables.import(file, language, &options)?;
    if options.reverse && imported.direction.is_none() {
        tell("warning: there is no INSERT ... SELECT to reverse");
    }
    print(&imported.text).map(|_| Status::Yes)
}
