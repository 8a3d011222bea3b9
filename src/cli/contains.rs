//! `viewsmith contains`.

use itertools::Itertools;

use super::arguments::Contains;
use super::progress::showing;
use super::tables::Tables;
use super::{Status, json, print, reject};
use crate::engine::{Containment, ContainmentMapping, Counterexample, contains_under};

pub(super) fn run(arguments: &Contains) -> anyhow::Result<Status> {
    let mut tables = Tables::read(arguments.schema.as_deref())?;
    let (left, right) = (tables.query(&arguments.left)?, tables.query(&arguments.right)?);
    let (schema, budget) = (tables.declarations()?, arguments.common.budget());
    let answer = match showing("comparing", || contains_under(&schema, &left, &right, &budget)) {
        Ok(answer) => answer,
        Err(errors) => return reject(&errors, "queries"),
    };
    let text = describe(&answer);
    let answer = json::Contains::from(answer);
    print(&if arguments.common.json { serde_json::to_string(&answer)? } else { text })?;
    Ok(answer.contained.into())
}

fn describe(answer: &Containment) -> String {
    let mapping = |ContainmentMapping { from, into, images }: &ContainmentMapping| {
        let images =
            images.iter().map(|(variable, term)| format!("{variable} ↦ {term}")).join(", ");
        format!(
            "\n  {from}\n    maps into {into}{}{images}",
            if images.is_empty() { "" } else { "\n    by " }
        )
    };
    match answer {
        Containment::Contained { mappings } => {
            format!("contained{}", mappings.iter().map(mapping).format(""))
        }
        Containment::NotContained(Counterexample::Word(word)) => {
            format!("not contained: only Q1 has the word {word}")
        }
        Containment::NotContained(Counterexample::Database { facts, answer }) => {
            let database = if facts.is_empty() {
                "a database without facts".to_owned()
            } else {
                format!("the database {}", facts.join(", "))
            };
            format!("not contained: on {database}, only Q1 has the answer ({})", answer.join(", "))
        }
        Containment::Unknown(stopped) => format!("unknown, because {stopped}"),
    }
}
