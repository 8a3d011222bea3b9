//! Where a view of one rule must take a column from, known before any search.
//!
//! If a source returns a variable that stands in one column only, the view has to bind that column,
//! and to hold the target's value for it. In a product that takes a value from the same target
//! column wherever else the symbol stands, unless the view equates the column with another.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::canonical::{Canonical, Value};
use super::task::Task;
use crate::syntax::Term;
use crate::synthesis::{MappingId, SymbolId};

/// For a column of a symbol, the values that mappings return from it.
pub(super) struct Anchors<'a>(FxHashMap<(SymbolId, usize), Anchor<'a>>);

#[derive(Default)]
struct Anchor<'a> {
    values: Vec<&'a Value>,
    /// Some source returns it from an atom that joins on nothing, where no twin could bind it.
    is_strict: bool,
}

impl<'a> Anchors<'a> {
    /// The mappings must be sound, and give the heads of these rules of their targets.
    pub(super) fn of(
        task: &Task<'_>,
        wanted: impl Iterator<Item = (MappingId, &'a Canonical)>,
    ) -> Self {
        let mut anchors = FxHashMap::<_, Anchor<'_>>::default();
        for (mapping, target) in wanted {
            let Ok(id) = task.space.disjuncts_of(mapping).exactly_one() else { continue };
            let source = &task.space.disjunct(id).rule;
            // Another rule of the target might do without the value.
            if task.space.targets(mapping).len() > 1 {
                continue;
            }
            for (term, image) in source.head.iter().zip(&target.rule.head) {
                let cells = source.body.iter().flat_map(|atom| {
                    atom.terms.iter().positions(|own| own == term).map(move |at| (atom, at))
                });
                if let Ok((atom, column)) = cells.exactly_one()
                    && let Some(symbol) = task.space.symbol_of(atom)
                    && term.variable().and(image.variable()).is_some()
                {
                    let value = target.values.iter().find(|own| own.term == *image);
                    let anchor = anchors.entry((symbol, column)).or_default();
                    anchor.values.extend(value);
                    let count = |term| {
                        source
                            .body
                            .iter()
                            .flat_map(|own| &own.terms)
                            .filter(|own| *own == term)
                            .count()
                    };
                    anchor.is_strict |=
                        atom.terms.iter().all(|own| own.variable().is_some() && count(own) == 1);
                }
            }
        }
        Self(anchors)
    }

    /// Whether some column would have to come from two different target columns.
    pub(super) fn clash(&self) -> bool {
        self.0.values().filter(|own| own.is_strict).any(|Anchor { values, .. }| {
            let mut columns = values.iter().take(1).flat_map(|first| &first.columns);
            !values.is_empty()
                && !columns.any(|own| values.iter().all(|value| value.columns.contains(own)))
        })
    }

    /// Whether the column stays bound if its view also returns this term of `target` in it.
    pub(super) fn admit(&self, column: (SymbolId, usize), term: &Term, target: &Canonical) -> bool {
        let columns =
            target.values.iter().filter(|own| own.term == *term).flat_map(|own| &own.columns);
        self.0.get(&column).is_none_or(|anchor| {
            columns
                .into_iter()
                .any(|own| anchor.values.iter().all(|value| value.columns.contains(own)))
        })
    }
}
