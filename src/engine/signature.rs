//! What the statements of a file must agree on: the language of views, and each relation's arity.

use rustc_hash::FxHashMap;

use super::remarks::{Place, Remarks};
use crate::syntax::{Arity, Diagnostic, ParsedQuery, Query, Span, Symbol, ViewLanguage};

/// The language of a file that names none, from the sides of its mappings and its pinned views.
pub(super) fn default_language<'a>(
    sides: impl Iterator<Item = &'a Query> + Clone,
    pins: impl Iterator<Item = &'a Query> + Clone,
) -> ViewLanguage {
    let mut queries = sides.clone().chain(pins).peekable();
    if queries.peek().is_none() || queries.any(|query| query.path().is_some()) {
        ViewLanguage::Rpq
    } else if sides.into_iter().any(Query::is_union_of_rules) {
        ViewLanguage::Ucq
    } else {
        ViewLanguage::Cq
    }
}

pub(super) struct Signature<'a> {
    language: ViewLanguage,
    /// Each relation where it first stands, and what that statement is called.
    relations: FxHashMap<&'a Symbol, (Arity, Place, &'a str)>,
}

impl<'a> Signature<'a> {
    pub(super) fn new(language: ViewLanguage) -> Self {
        Self { language, relations: FxHashMap::default() }
    }

    /// Whether the query suits the language, and agrees with those before it.
    pub(super) fn admit(
        &mut self,
        parsed: &'a ParsedQuery,
        place: Place,
        owner: &'a str,
        remarks: &mut Remarks,
    ) -> bool {
        let error = match (&parsed.query, self.language.is_relational()) {
            (Some(Query::Path(_)), true) => Diagnostic::error(
                parsed.span,
                format!("a path cannot stand under `views {}`", self.language),
                "write it as a rule, such as `q(x, y) :- r(x, y)`, or choose `views rpq`",
            ),
            (Some(Query::Rules(_)), false) => Diagnostic::error(
                parsed.arity.map_or(Span::at(0), |head| head.span),
                "rules in a path problem are not supported yet",
                "write every query of the file as a rule, or every one as a path",
            ),
            _ => {
                let mut relations = parsed.relations.iter();
                return relations
                    .all(|(symbol, arity)| self.agrees(symbol, *arity, place, owner, remarks));
            }
        };
        remarks.add(place, error);
        false
    }

    pub(super) fn agrees(
        &mut self,
        symbol: &'a Symbol,
        arity: Arity,
        place: Place,
        owner: &'a str,
        remarks: &mut Remarks,
    ) -> bool {
        let &mut (first, other, name) =
            self.relations.entry(symbol).or_insert((arity, place, owner));
        arity.columns == first.columns
            || arity
                .agree(first, &format!("`{symbol}`"), &format!("in {name}"))
                .map_err(|error| remarks.add_beside(place, error, other))
                .is_ok()
    }

    pub(super) fn arities(self) -> FxHashMap<Symbol, usize> {
        self.relations
            .into_iter()
            .map(|(symbol, (arity, ..))| (symbol.clone(), arity.columns))
            .collect()
    }
}
