//! Short names for the tables of one join.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::keywords::{is_reserved, is_reserved_in_oracle};

/// Each table's initials, or its first two letters if another table has those initials. A number
/// follows where that is taken or is a keyword.
pub(super) fn aliases<'a>(tables: impl Iterator<Item = &'a str> + Clone) -> Vec<String> {
    let owners = tables.clone().unique().map(initials).counts();
    let mut counts = FxHashMap::<String, usize>::default();
    let alias = |table: &str| {
        let mut letters = initials(table);
        if letters.len() == 1 && owners[&letters] > 1 {
            letters
                .extend(table.to_ascii_lowercase().chars().filter(char::is_ascii_lowercase).nth(1));
        }
        let count = counts.entry(letters.clone()).or_default();
        *count += 1;
        let is_keyword = is_reserved(&letters) || is_reserved_in_oracle(&letters);
        if *count == 1 && !is_keyword { letters } else { format!("{letters}{count}") }
    };
    tables.map(alias).collect()
}

/// `il` for both `invoice_line` and `InvoiceLine`.
fn initials(name: &str) -> String {
    const MOST: usize = 3;
    let starts_word = |(before, letter): &(char, char)| {
        letter.is_ascii_alphabetic()
            && (!before.is_alphabetic() || (before.is_lowercase() && letter.is_uppercase()))
    };
    let firsts = std::iter::once(' ').chain(name.chars()).tuple_windows().filter(starts_word);
    let initials: String = firsts.take(MOST).map(|(_, first)| first.to_ascii_lowercase()).collect();
    if initials.is_empty() { "t".to_owned() } else { initials }
}
