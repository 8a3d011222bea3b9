//! How alike the names of tables and columns are. It orders choices, and never rules one out.

use std::cell::RefCell;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::syntax::{Symbol, Table};
use crate::synthesis::Tables;
use crate::synthesis::rules::ColumnId;

/// From 0 for names without a word in common, to about a thousand.
pub(super) type Likeness = usize;

type Words = Vec<String>;

pub(super) struct Names<'a> {
    tables: &'a Tables,
    /// For each column, its own words, and those with its table's.
    words: RefCell<FxHashMap<ColumnId, Rc<[Words; 2]>>>,
}

impl<'a> Names<'a> {
    pub(super) fn new(tables: &'a Tables) -> Self {
        Self { tables, words: RefCell::default() }
    }

    pub(super) fn of_columns(&self, one: &ColumnId, other: &ColumnId) -> Likeness {
        let [one, other] = [one, other].map(|column| self.words_of(column));
        4 * overlap(&one[0], &other[0]) + 6 * overlap(&one[1], &other[1])
    }

    /// If the column is a *natural key* that no source column is named after, the first key of its
    /// table. A migration that adds surrogate ids keeps the old numbers in such a column.
    pub(super) fn surrogate_of(&self, column: &ColumnId) -> Option<ColumnId> {
        let table = self.tables.target.schema().table(&column.relation)?;
        let [first, others @ ..] = &table.keys[..] else { return None };
        let (&[surrogate], words) = (&first.0[..], self.words_of(column)) else { return None };
        let is_namesake =
            |own: ColumnId| words[1].iter().all(|word| self.words_of(&own)[1].contains(word));
        let sources = self.tables.source.tables();
        let mut sources =
            sources.flat_map(|own| (0..own.columns.len()).map(|at| ColumnId::new(&own.name, at)));
        let refers = table.foreign_keys.iter().any(|own| own.columns.contains(&column.position));
        (others.iter().any(|key| key.0 == [column.position])
            && !refers
            && !sources.any(is_namesake))
        .then(|| ColumnId::new(&column.relation, surrogate))
    }

    /// Whether the column is declared, under a name that does not end in "id".
    pub(super) fn is_other_than_an_id(&self, column: &ColumnId) -> bool {
        let name = |table: &Table| table.columns[column.position].name.as_str().to_lowercase();
        self.tables.get(&column.relation).is_some_and(|table| !name(table).ends_with("id"))
    }

    /// Between a symbol and another name, or the text of a constant.
    pub(super) fn of_symbol(symbol: &Symbol, name: &str) -> Likeness {
        10 * overlap(&words(&symbol.name()), &words(name))
    }

    fn words_of(&self, column: &ColumnId) -> Rc<[Words; 2]> {
        let split = || {
            let declared = self.tables.get(&column.relation);
            let own = declared
                .map_or(Vec::new(), |own| words(own.columns[column.position].name.as_str()));
            let all =
                words(&column.relation.name()).into_iter().chain(own.clone()).unique().collect();
            Rc::new([own, all])
        };
        Rc::clone(self.words.borrow_mut().entry(column.clone()).or_insert_with(split))
    }
}

/// `OrderItems`, `order_items` and `order item` have the same words.
fn words(name: &str) -> Words {
    let mut spaced = String::new();
    for (before, own) in std::iter::once(' ').chain(name.chars()).tuple_windows() {
        spaced.extend((before.is_lowercase() && own.is_uppercase()).then_some(' '));
        spaced.extend(own.to_lowercase());
    }
    let parts = spaced.split(|own: char| !own.is_alphanumeric()).filter(|own| !own.is_empty());
    let parts = parts.flat_map(|word| match word.strip_suffix("id") {
        Some(stem) if stem.len() > 3 => vec![stem, "id"],
        _ => vec![word],
    });
    let plain = parts.map(|word| match word {
        "no" | "nr" | "key" | "pk" => "id",
        _ => word.strip_suffix('s').filter(|stem| stem.len() > 2).unwrap_or(word),
    });
    plain.unique().map(str::to_owned).collect()
}

/// The share of the words that have a match, in percent. An abbreviation is half a match.
fn overlap(one: &[String], other: &[String]) -> Likeness {
    let is_part = |part: &str, whole: &str| {
        part.len() > 2 && (whole.starts_with(part) || whole.ends_with(part))
    };
    let matches = |words: &[String], others: &[String]| -> usize {
        let best = |word: &String| match others.contains(word) {
            true => 100,
            false => {
                50 * usize::from(others.iter().any(|own| is_part(word, own) || is_part(own, word)))
            }
        };
        words.iter().map(best).sum()
    };
    (matches(one, other) + matches(other, one)) / (one.len() + other.len()).max(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_name_have_the_same_words() {
        for name in ["CustomerID", "customer_id", "customerid", "Customers No"] {
            assert_eq!(words(name), ["customer", "id"], "{name}");
        }
        assert_eq!(overlap(&words("cust_no"), &words("customer_id")), 75);
        assert_eq!(overlap(&words("title"), &words("city")), 0);
    }
}
