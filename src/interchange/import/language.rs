//! The languages that can be imported, and how their texts are told apart.

use std::fmt;

use itertools::Itertools;

/// A language that can be imported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ImportLanguage {
    /// Queries, views and `INSERT ... SELECT`, over declared tables.
    Sql,
    /// `SELECT` and `ASK` queries.
    Sparql,
    /// Source-to-target dependencies and queries, as ChaseBench writes them.
    Tgd,
}

impl ImportLanguage {
    /// The language that the text starts like, if any.
    pub(crate) fn of(text: &str) -> Option<Self> {
        let lines = text.trim_start_matches('\u{feff}').split(['\r', '\n']).map(str::trim);
        let code = lines
            .filter(|line| !["#", "--"].iter().any(|mark| line.starts_with(mark)))
            .join(" ")
            .to_lowercase();
        let code = code
            .strip_prefix("/*")
            .and_then(|rest| rest.split_once("*/"))
            .map_or(&code[..], |(_, rest)| rest);
        let words = code
            .split(|own: char| !own.is_alphanumeric() && own != '_')
            .filter(|word| !word.is_empty())
            .collect_vec();
        let has = |wanted: &[&str]| words.iter().any(|word| wanted.contains(word));
        let is_pattern = code.split_once('{').is_some_and(|(before, _)| !before.contains('\''))
            && has(&["select", "ask", "construct"]);
        // A dump may start with any setting or command.
        let has_table = words.windows(2).any(|pair| pair == ["create", "table"]);
        match *words.first()? {
            "prefix" | "base" | "select" | "ask" | "construct" if is_pattern => Some(Self::Sparql),
            "select" | "with" | "create" | "insert" | "drop" if has(&["from", "table"]) => {
                Some(Self::Sql)
            }
            _ if has_table => Some(Self::Sql),
            _ => {
                let is_mapping_file = code.starts_with("table ") || code.contains(" foreign ");
                let has_dependency = code.contains("->") && code.contains('?');
                (has_dependency && !code.contains("~>") && !is_mapping_file).then_some(Self::Tgd)
            }
        }
    }
}

impl fmt::Display for ImportLanguage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Sql => "SQL",
            Self::Sparql => "SPARQL",
            Self::Tgd => "tgds",
        })
    }
}
