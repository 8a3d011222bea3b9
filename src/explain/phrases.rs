//! Pieces that several kinds of sentence share.

use std::fmt::Display;

use itertools::Itertools;

use crate::support::list;
use crate::syntax::Symbol;
use crate::synthesis::Unfolding;

/// Which word comes from which symbol, leaving out `but` and those that stand for themselves.
pub(super) fn origins(unfolding: &Unfolding, but: Option<&Symbol>) -> String {
    let parts = unfolding.parts.iter().filter(|(symbol, word)| {
        Some(&symbol.base()) != but && word[..] != *std::slice::from_ref(symbol)
    });
    list(parts.unique().map(|(symbol, word)| format!("`{word}` from `{symbol}`")), "and")
}

pub(super) fn quoted(items: &[impl Display], conjunction: &str) -> String {
    list(items.iter().map(|item| format!("`{item}`")), conjunction)
}

/// Only for sentences that start with a word of ours, never with one of the user's names.
pub(super) fn upper_first(text: &str) -> String {
    text[..1].to_uppercase() + &text[1..]
}

pub(super) fn lower_first(text: &str) -> String {
    text[..1].to_lowercase() + &text[1..]
}
