//! What is wrong with a document, statement by statement.

use crate::syntax::{Diagnostic, ParsedQuery, Part, StatementId};

/// A part of a statement, and the offset in it from which spans count.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    pub statement: StatementId,
    pub part: Part,
    pub offset: usize,
}

/// A diagnostic, whose span counts from the start of this part of this statement.
#[derive(Clone, Debug)]
pub(crate) struct Remark {
    pub statement: StatementId,
    pub part: Part,
    pub diagnostic: Diagnostic,
    /// The part from which the diagnostic's second span counts.
    pub beside: (StatementId, Part),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Remarks(pub Vec<Remark>);

impl Place {
    pub(crate) fn new(statement: StatementId, part: Part) -> Self {
        Self { statement, part, offset: 0 }
    }
}

impl Remark {
    pub(crate) fn new(place: Place, diagnostic: Diagnostic) -> Self {
        Self::spanning(place, diagnostic, place)
    }

    fn spanning(place: Place, diagnostic: Diagnostic, other: Place) -> Self {
        let diagnostic = diagnostic.shifted_apart(place.offset, other.offset);
        Self {
            statement: place.statement,
            part: place.part,
            diagnostic,
            beside: (other.statement, other.part),
        }
    }
}

impl Remarks {
    pub(super) fn add(&mut self, place: Place, diagnostic: Diagnostic) {
        self.0.push(Remark::new(place, diagnostic));
    }

    /// For a diagnostic whose second span is in an `other` place.
    pub(super) fn add_beside(&mut self, place: Place, diagnostic: Diagnostic, other: Place) {
        self.0.push(Remark::spanning(place, diagnostic, other));
    }

    pub(super) fn of_query(&mut self, query: &ParsedQuery, place: Place) {
        query.diagnostics.iter().for_each(|diagnostic| self.add(place, diagnostic.clone()));
    }
}
