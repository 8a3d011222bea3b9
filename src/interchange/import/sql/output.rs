//! Puts together what a script has come to, once it has all been read.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::Reader;
use super::catalogue::{Catalogue, RelationId, Subject};
use super::layout::Layouts;
use super::schema::schema;
use super::script::Passed;
use super::sides::{Sides, relations};
use crate::interchange::import::{Found, Part, REFUSAL_HELP, Reading};
use crate::support::list;
use crate::syntax::{Diagnostic, Symbol, Union};

impl Reader<'_> {
    pub(super) fn found(mut self, reading: &Reading<'_>) -> Found {
        for id in self.catalogue.present().map(|(id, _)| id).collect_vec() {
            self.settle_view(id);
        }
        let has_queries = !self.queries.is_empty();
        if has_queries {
            let count = self.mappings.len();
            self.mappings.retain(|mapping| reading.part_of(mapping.span) == Part::Text);
            self.passed.add(Passed::Mapping, count - self.mappings.len());
        }
        let sides = Sides::of(&self.mappings, &self.catalogue);
        let unusable = unusable(&self.catalogue);
        let unread = self.warnings.len() + unusable.len();
        let views = if has_queries { Vec::new() } else { self.pinned_views(&sides) };
        let Self { catalogue, queries, mappings, mut warnings, .. } = self;
        let definitions =
            views.iter().filter_map(|id| Some((*id, &catalogue[*id].meaning()?.rules)));
        let mut all = queries.iter().map(|(rules, _)| rules).collect_vec();
        all.extend(mappings.iter().flat_map(|mapping| [&mapping.source, &mapping.target]));
        all.extend(definitions.clone().map(|(_, rules)| rules));
        let layouts = Layouts::of(&catalogue, &views, &all, &mut warnings);
        let schema = schema(&catalogue, &layouts, &mut warnings);
        let filters = filters(&all);

        let mut directives = Vec::new();
        // A table that only sources read needs no such line, but one that nothing reads does.
        if !sides.sources.is_subset(&sides.used) && reading.repeats_tables {
            let sources = sides.sources.iter().chain(&views).map(|id| layouts.symbol(*id));
            directives.push(format!("source {}", sources.format(" ")));
        }
        directives.extend(
            (!filters.is_empty()).then(|| format!("target {}", filters.iter().format(" "))),
        );

        // What bears on the answers comes first, since only so many warnings are shown.
        let filters = filters.into_iter().map(|filter| (self.filters[filter], filter));
        for (span, filter) in filters.sorted_by_key(|(span, _)| span.start) {
            let message = format!("this filter becomes the target relation `{filter}`");
            let help = "nothing is known of it but its name, so a \"no\" may be too strict";
            warnings.push(Diagnostic::warning(span, message, help));
        }
        warnings.extend(unusable);

        let query = |rules| layouts.written(rules).into();
        Found {
            queries: queries.iter().map(|(rules, span)| (query(rules), *span)).collect(),
            mappings: mappings
                .iter()
                .map(|pair| (query(&pair.source), query(&pair.target)))
                .collect(),
            views: definitions
                .map(|(id, rules)| (layouts.symbol(id).clone(), layouts.written(rules)))
                .collect(),
            schema,
            directives,
            warnings,
            unread,
            passed_over: self.passed.summary(),
            has_loads: mappings.iter().any(|mapping| mapping.is_load),
        }
    }

    /// All but those over a source table, which a pin would make a target table.
    fn pinned_views(&mut self, sides: &Sides) -> Vec<RelationId> {
        let catalogue = &self.catalogue;
        let views =
            catalogue.ids().filter(|id| !catalogue[*id].is_dropped || sides.used.contains(id));
        let (mut pinned, mut left_out) = (Vec::new(), Vec::new());
        for (id, view) in views.filter_map(|id| Some((id, catalogue[id].meaning()?))) {
            match relations(&view.rules).any(|table| sides.sources.contains(&table)) {
                true => left_out.push(&catalogue[id].name),
                false => pinned.push(id),
            }
        }
        if let Some(first) = left_out.first() {
            let names = list(left_out.iter().map(|name| format!("`{name}`")), "and");
            let message = format!("views over source tables are left out: {names}");
            let help = "a view is defined over the target; no mapping needs these";
            self.warnings.push(Diagnostic::warning(first.span, message, help));
        }
        pinned
    }
}

fn filters<'a>(queries: &[&'a Union<Subject>]) -> BTreeSet<&'a Symbol> {
    let subjects = queries.iter().flat_map(|query| query.atoms()).map(|atom| &atom.relation);
    subjects.filter_map(Subject::filter).collect()
}

/// A warning for each table and view that no query can use.
fn unusable(catalogue: &Catalogue) -> Vec<Diagnostic> {
    let warnings = catalogue.present().filter_map(|(_, relation)| {
        let (noun, reason) = relation.fault()?;
        let message = format!("the {noun} `{}` is left out: {}", relation.name, reason.message);
        let help = if reason.help == REFUSAL_HELP {
            "this matters only to a query that uses it"
        } else {
            &reason.help
        };
        Some(Diagnostic::warning(reason.span, message, help))
    });
    warnings.collect()
}
