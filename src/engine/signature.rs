//! What the statements of a file must agree on: the language of views, and each relation's arity.

use rustc_hash::FxHashMap;

use super::remarks::{Place, Remarks};
use crate::syntax::{Arity, Diagnostic, ParsedQuery, Query, Symbol, ViewLanguage};

/// The language of a file that names none, from the sides of its mappings and its pinned views.
pub(super) fn default_language<'a>(
    sides: impl Iterator<Item = &'a ParsedQuery> + Clone,
    pins: impl Iterator<Item = &'a ParsedQuery> + Clone,
) -> ViewLanguage {
    let all = sides.clone().chain(pins).filter(|parsed| parsed.query.is_some());
    let is_relational = |parsed: &ParsedQuery| matches!(parsed.query, Some(Query::Rules(_)));
    if all.clone().any(|parsed| parsed.has_inverse) {
        ViewLanguage::TwoWayRpq
    } else if all.clone().next().is_none() || !all.clone().all(is_relational) {
        ViewLanguage::Rpq
    } else if sides.flat_map(|parsed| &parsed.query).any(Query::is_union_of_rules) {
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
        let suits = match (&parsed.query, self.language.is_relational()) {
            (Some(Query::Rules(_)), true) => Ok(()),
            (_, true) => Err(Diagnostic::error(
                parsed.span,
                format!("a path cannot stand under `views {}`", self.language),
                "write it as a rule, such as `q(x, y) :- r(x, y)`, or choose `views rpq`",
            )),
            (_, false) => parsed.has_only_edges(),
        };
        let is_relational = self.language.is_relational();
        let mut relations = parsed.relations.iter().filter(|_| is_relational);
        suits.map_err(|error| remarks.add(place, error)).is_ok()
            && relations.all(|(symbol, arity)| self.agrees(symbol, *arity, place, owner, remarks))
    }

    pub(super) fn admit_pin(
        &mut self,
        parsed: &'a ParsedQuery,
        place: Place,
        remarks: &mut Remarks,
    ) -> bool {
        if parsed.arity.is_some() && !self.language.is_relational() {
            let message =
                format!("under `views {}` a view is a path, and not a rule", self.language);
            remarks.add(
                place,
                Diagnostic::error(parsed.span, message, "write a path, such as `view a = b c*`"),
            );
            return false;
        }
        self.admit(parsed, place, "a pinned view", remarks)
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
