use std::cmp::Ordering;
use std::fmt;
use std::ops::Deref;

use itertools::Itertools;
use smol_str::{SmolStr, format_smolstr};

use super::lexer::unquote;

/// The name of an edge label, held in its one canonical spelling, such as `wdt:P31` or `<empty>`;
/// or such a name after a `^`.
///
/// A short name is stored inline. An edit looks at every symbol of the file, and following a
/// pointer for each would be most of its cost.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Symbol(SmolStr);

impl Symbol {
    /// `spelling` must be canonical already; [`super::Vocabulary::symbol`] makes it so.
    pub(crate) fn new(spelling: &str) -> Self {
        Self(spelling.into())
    }

    /// Stands for any symbol that an automaton does not mention. No file can spell it.
    pub(crate) fn other() -> Self {
        Self::new("…")
    }

    /// The same edge, crossed the other way: `^a` for `a`, and `a` for `^a`.
    pub(crate) fn inverse(&self) -> Self {
        self.0.strip_prefix('^').map_or_else(|| Self(format_smolstr!("^{self}")), Self::new)
    }

    pub(crate) fn is_inverse(&self) -> bool {
        self.0.starts_with('^')
    }

    /// `a` for both `a` and `^a`.
    pub(crate) fn base(&self) -> Self {
        if self.is_inverse() { self.inverse() } else { self.clone() }
    }

    /// Without its brackets, if it has any.
    pub(crate) fn name(&self) -> String {
        if self.0.starts_with('<') { unquote(&self.0) } else { self.0.to_string() }
    }

    /// Whether it stands for a filter of SQL, whose columns are written `$1`, `$2` and so on.
    pub(crate) fn is_filter(&self) -> bool {
        self.0.starts_with('<') && self.0.contains("$1")
    }

    /// Whether it is a filter that may hold of a NULL, for all that is known of it.
    pub(crate) fn may_accept_null(&self) -> bool {
        self.is_filter() && self.0 != "<$1 IS NOT NULL>"
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }

    fn sort_key(&self) -> (bool, &[u8], usize, &[u8]) {
        let bytes = self.0.as_bytes();
        let digits = bytes.iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
        let (stem, number) = bytes.split_at(bytes.len() - digits);
        (self.is_inverse(), stem, digits, number)
    }
}

/// By name, with `a2` before `a10`, and inverses last.
impl Ord for Symbol {
    fn cmp(&self, other: &Self) -> Ordering {
        if self == other { Ordering::Equal } else { self.sort_key().cmp(&other.sort_key()) }
    }
}

impl PartialOrd for Symbol {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A sequence of symbols.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Word(pub Vec<Symbol>);

impl Word {
    pub(crate) fn inverse(&self) -> Self {
        self.iter().rev().map(Symbol::inverse).collect()
    }
}

impl Deref for Word {
    type Target = [Symbol];

    fn deref(&self) -> &[Symbol] {
        &self.0
    }
}

impl FromIterator<Symbol> for Word {
    fn from_iter<I: IntoIterator<Item = Symbol>>(symbols: I) -> Self {
        Self(symbols.into_iter().collect())
    }
}

/// As a path: `eps`, `a b`, or `a{30}` where a run is too long to count by eye.
impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_empty() {
            return f.write_str("eps");
        }
        let mut runs = self.iter().dedup_with_count().map(|(count, symbol)| match count {
            ..=6 => std::iter::repeat_n(symbol, count).join(" "),
            _ => format!("{symbol}{{{count}}}"),
        });
        f.write_str(&runs.join(" "))
    }
}
