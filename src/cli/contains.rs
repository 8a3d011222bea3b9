//! `viewsmith contains`.

use super::arguments::Contains;
use super::{Status, json, print, reject};
use crate::engine::{Containment, contains, read_query};

pub(super) fn run(arguments: &Contains) -> anyhow::Result<Status> {
    let answer = match contains(&arguments.left, &arguments.right, &arguments.common.budget()) {
        Ok(answer) => answer,
        Err(errors) => {
            return reject(&errors, if read_query(&arguments.left).is_err() { "Q1" } else { "Q2" });
        }
    };
    let (contained, text, counterexample) = match answer {
        Containment::Contained => (Some(true), "contained".to_owned(), None),
        Containment::NotContained(word) => {
            (Some(false), format!("not contained: only Q1 has the word {word}"), Some(word))
        }
        Containment::Unknown(stopped) => (None, format!("unknown, because {stopped}"), None),
    };
    print(&if arguments.common.json {
        serde_json::to_string(&json::Contains { contained, counterexample })?
    } else {
        text
    })?;
    Ok(contained.into())
}
