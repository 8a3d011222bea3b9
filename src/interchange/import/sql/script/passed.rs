//! Counts the statements that say nothing about tables, for one line of summary.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::support::thousands;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Passed {
    Rows,
    Query,
    Mapping,
    Trigger,
    Routine,
    Index,
    PartialIndex,
    Grant,
    Condition,
    Command,
    Other,
}

#[derive(Default)]
pub(crate) struct Tally(BTreeMap<Passed, usize>);

impl Passed {
    /// For one, and for several.
    fn nouns(self) -> [&'static str; 2] {
        match self {
            Self::Rows => ["statement of rows", "statements of rows"],
            Self::Query => ["query of the dump", "queries of the dump"],
            Self::Mapping => ["mapping of the schema", "mappings of the schema"],
            Self::Trigger => ["trigger", "triggers"],
            Self::Routine => ["routine", "routines"],
            Self::Index => ["plain index", "plain indexes"],
            Self::PartialIndex => ["partial or expression index", "partial or expression indexes"],
            Self::Grant => ["grant", "grants"],
            Self::Condition => ["IF (taken to hold)", "IFs (taken to hold)"],
            Self::Command => ["setting or command", "settings and commands"],
            Self::Other => ["other statement", "other statements"],
        }
    }
}

impl Tally {
    pub(crate) fn add(&mut self, passed: Passed, count: usize) {
        if count > 0 {
            *self.0.entry(passed).or_default() += count;
        }
    }

    /// `2 triggers, 1 grant`, unless there is nothing.
    pub(crate) fn summary(&self) -> Option<String> {
        let counted = |(passed, count): (&Passed, &usize)| {
            format!("{} {}", thousands(*count), passed.nouns()[usize::from(*count > 1)])
        };
        (!self.0.is_empty()).then(|| self.0.iter().map(counted).join(", "))
    }
}
