//! The names of tables, and when two names are one.

use std::fmt;

use itertools::Itertools;
use sqlparser::ast::{Ident, ObjectName};

use crate::interchange::Dialect;
use crate::syntax::Span;

/// A table's name as it is written, such as `sales.orders`.
#[derive(Clone, Debug)]
pub(super) struct Name {
    /// The database and the schema, as far as they are written.
    pub qualifier: Vec<String>,
    pub last: String,
    pub span: Span,
}

/// Whether `"Name"` and `name` are told apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Case {
    #[default]
    Kept,
    Ignored,
}

impl Name {
    pub(super) fn new(dotted: &str, span: Span) -> Self {
        let mut qualifier = dotted.split('.').map(str::to_owned).collect_vec();
        let last = qualifier.pop().unwrap_or_default();
        // Db2 pads the names of schemas with spaces.
        qualifier.iter_mut().for_each(|part| part.truncate(part.trim_end().len()));
        Self { qualifier, last, span }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.qualifier.iter().chain([&self.last]).format(".").fmt(f)
    }
}

impl Case {
    /// Oracle does tell them apart, but its scripts write `"EMP"` for what a query calls `emp`.
    pub(super) fn of(dialect: Dialect) -> Self {
        if dialect == Dialect::Postgres { Self::Kept } else { Self::Ignored }
    }

    pub(super) fn is_same(self, one: &str, other: &str) -> bool {
        let lower = |name: &'_ str| name.chars().flat_map(char::to_lowercase).collect::<String>();
        one == other
            || (self == Self::Ignored
                && (one.eq_ignore_ascii_case(other)
                    || (!one.is_ascii() && lower(one) == lower(other))))
    }

    /// The items of this name. One that is spelled exactly so hides those that differ in case.
    pub(super) fn matching<T>(
        self,
        wanted: &str,
        items: impl Iterator<Item = T>,
        name: impl Fn(&T) -> &str,
    ) -> Vec<T> {
        let mut found = items.filter(|item| self.is_same(name(item), wanted)).collect_vec();
        if found.iter().any(|item| name(item) == wanted) {
            found.retain(|item| name(item) == wanted);
        }
        found
    }
}

pub(super) fn folded(name: &Ident) -> String {
    if name.quote_style.is_some() { name.value.clone() } else { name.value.to_lowercase() }
}

pub(super) fn qualified(name: &ObjectName) -> String {
    name.0.iter().map(|part| part.as_ident().map_or_else(|| part.to_string(), folded)).join(".")
}

/// The way out for a name that is not declared, if one of the `declared` is near it.
pub(super) fn suggestion<'a>(
    wanted: &str,
    declared: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    let near = crate::syntax::closest(wanted, declared)?;
    let needs_quotes = near.to_lowercase() == wanted && near != wanted;
    Some(format!("did you mean `{0}{near}{0}`?", if needs_quotes { "\"" } else { "" }))
}
