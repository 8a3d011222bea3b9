//! Reads the RON of sessions and themes.

use anyhow::anyhow;
use ron::extensions::Extensions;
use serde::de::DeserializeOwned;

use crate::syntax::typography::{line_end, misprint, with_plain_line_ends};

/// The line ends in the strings of a file are those of the file, unless that has plain ones.
pub(crate) fn from_ron<T: DeserializeOwned>(text: &str) -> anyhow::Result<T> {
    let text = text.trim_start_matches('\u{feff}');
    let text = if line_end(text) == "\n" { text.to_owned() } else { with_plain_line_ends(text) };
    let options = ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME);
    options.from_str(&text).map_err(|error| {
        let line = text.lines().nth(error.span.end.line.saturating_sub(1)).unwrap_or_default();
        let cause = line.chars().find_map(misprint).map(|cause| format!(" ({cause})"));
        anyhow!("{error}{}", cause.unwrap_or_default())
    })
}
