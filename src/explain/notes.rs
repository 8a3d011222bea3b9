//! The notes on a solution, in words.

use itertools::Itertools;

use super::phrases::{quoted, upper_first};
use crate::support::{list, ordinal};
use crate::syntax::{Schema, Symbol};
use crate::synthesis::rules::{ColumnId, Mislink, Note};

/// One sentence or two for each note, and one for all the unused columns.
pub(crate) fn notes(notes: &[Note], schema: &Schema) -> Vec<String> {
    let (mut sentences, mut unused) = (Vec::new(), Vec::new());
    for note in notes {
        match note {
            Note::Mistyped(mislink) => {
                sentences.push(format!(
                    "These views are mistyped: they {}.",
                    self::mislink(mislink, schema)
                ));
            }
            Note::Cases(own, constants) => sentences.push(format!(
                "The view of `{}` has one body for {}, though {} tells them apart. \
                 With `views cases` each gets a rule of its own.",
                own.relation,
                list(constants.iter().map(|constant| format!("`{}`", constant.0)), "and"),
                column(own, schema),
            )),
            Note::Choice(views) => {
                let views = views
                    .iter()
                    .map(|(symbol, view)| schema.spell_view(symbol, &view.clone().into()));
                sentences.push(format!(
                    "The mappings leave a choice: {} would do as well.",
                    quoted(&views.collect_vec(), "and")
                ));
            }
            Note::BreaksKey(symbol, key) => {
                sentences.extend(
                    schema.table(symbol).map(|table| broken_key(symbol, &table.key_line(key))),
                );
            }
            Note::Unsafe(own) => sentences.push(format!(
                "A mapping uses {}, but nothing fills it, so it takes every value.",
                column(own, schema)
            )),
            Note::Unused(symbol, columns) => {
                unused.extend(columns.iter().map(|&at| ColumnId::new(symbol, at)));
            }
        }
    }
    let they = if unused.len() == 1 { "it is" } else { "they are" };
    let columns = list(unused.iter().map(|own| column(own, schema)), "or");
    sentences.extend(
        (!unused.is_empty())
            .then(|| upper_first(&format!("no mapping uses {columns}, so {they} left open."))),
    );
    sentences
}

pub(super) fn broken_key(symbol: &Symbol, line: &str) -> String {
    format!("The view of `{symbol}` can return two rows that break `{line}`.")
}

/// What mistyped views do, after "they".
pub(super) fn mislink(mislink: &Mislink, schema: &Schema) -> String {
    let name = |own| column(own, schema);
    match mislink {
        Mislink::Domains(one, other) => {
            format!("link {} with {}, which nothing else does", name(one), name(other))
        }
        Mislink::Types([(one, first), (other, second)]) => {
            format!("link {}, which is {first}, with {}, which is {second}", name(one), name(other))
        }
        Mislink::Constant(own, constant) => {
            format!("compare {} with `{}`, which no mapping does", name(own), constant.0)
        }
    }
}

/// `` `orders.customer` ``, or ``the second column of `orders` ``.
pub(super) fn column(ColumnId { relation, position }: &ColumnId, schema: &Schema) -> String {
    match declared(relation, *position, schema) {
        Some(name) => format!("`{relation}.{name}`"),
        None => format!("the {} column of `{relation}`", ordinal(*position)),
    }
}

fn declared(relation: &Symbol, position: usize, schema: &Schema) -> Option<String> {
    Some(schema.table(relation)?.columns.get(position)?.name.to_string())
}
