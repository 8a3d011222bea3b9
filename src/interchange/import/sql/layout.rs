//! The names and columns that tables have at the end of the script, and rules that are written
//! with them.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::catalogue::{Catalogue, RelationId, Subject};
use super::sides::relations;
use super::table::ColumnId;
use crate::syntax::typography::plain_name;
use crate::syntax::{Atom, BLANK, Diagnostic, Rule, Symbol, Union, Vocabulary};

/// How each table and view is written. One that was dropped is here only if a rule needs it.
pub(super) struct Layouts(pub BTreeMap<RelationId, Layout>);

pub(super) struct Layout {
    pub symbol: Symbol,
    /// `None` for a view. The columns that were dropped and that a rule uses come last.
    pub columns: Option<Vec<ColumnId>>,
}

/// Names that are given out once each.
#[derive(Default)]
pub(super) struct Names(BTreeSet<String>);

/// The columns that a rule returns, joins or fixes.
pub(super) fn used_columns(rule: &Rule<Subject>) -> impl Iterator<Item = (RelationId, ColumnId)> {
    let atoms = rule.body.iter().filter_map(|atom| Some((atom.relation.relation()?, &atom.terms)));
    atoms.flat_map(|(id, terms)| {
        let used = terms.iter().positions(|term| rule.spell(term) != BLANK);
        used.map(move |index| (id, ColumnId::new(index)))
    })
}

impl Names {
    /// What was dropped must ask last, so that whatever took its name keeps it.
    pub(super) fn take(&mut self, wanted: &str, is_dropped: bool) -> String {
        let fallback = if is_dropped { format!("{wanted}_dropped") } else { wanted.to_owned() };
        let numbered = (2..).map(|number| format!("{fallback}_{number}"));
        let mut names = [wanted.to_owned(), fallback.clone()].into_iter().chain(numbered);
        names.find(|name| self.0.insert(plain_name(name).into())).unwrap_or_default()
    }
}

impl Layouts {
    /// For the catalogue's tables, the `views`, and whatever the `queries` need.
    pub(super) fn of(
        catalogue: &Catalogue,
        views: &[RelationId],
        queries: &[&Union<Subject>],
        warnings: &mut Vec<Diagnostic>,
    ) -> Self {
        let rules = queries.iter().flat_map(|query| &query.rules);
        let used: BTreeSet<_> = rules.flat_map(used_columns).collect();
        let tables = catalogue.present().filter(|(_, relation)| relation.table().is_some());
        let mut ids: BTreeSet<_> = tables.map(|(id, _)| id).collect();
        ids.extend(views);
        ids.extend(queries.iter().flat_map(|query| relations(query)));
        let (dropped, present): (Vec<_>, Vec<_>) =
            ids.iter().partition(|id| catalogue[**id].is_dropped);
        let namesakes = present.iter().counts_by(|id| catalogue[*id].name.to_string());
        let mut names = Names::default();
        let layout = |id: RelationId| {
            let relation = &catalogue[id];
            let mut wanted = relation.name.to_string();
            if !relation.is_dropped && namesakes[&wanted] > 1 {
                wanted = relation.namespace.iter().chain([&relation.name.last]).join(".");
            }
            let name = names.take(&wanted, relation.is_dropped);
            if name != wanted {
                let message =
                    format!("this `{wanted}` is written `{name}`, since another takes its name");
                warnings.push(Diagnostic::warning(
                    relation.name.span,
                    message,
                    "rename it if you like",
                ));
            }
            let columns = relation.table().map(|table| {
                let all = (0..table.columns.len()).map(ColumnId::new);
                let needed = all.filter(|column| used.contains(&(id, *column)));
                table.order.iter().copied().chain(needed).unique().collect()
            });
            (id, Layout { symbol: Vocabulary::default().spell(&name), columns })
        };
        Self(present.into_iter().chain(dropped).map(layout).collect())
    }

    pub(super) fn symbol(&self, id: RelationId) -> &Symbol {
        &self.0[&id].symbol
    }

    pub(super) fn written(&self, query: &Union<Subject>) -> Union {
        query.mapped(|rule| self.written_rule(rule))
    }

    /// A column that was added after the rule was read gets a `_`.
    fn written_rule(&self, rule: &Rule<Subject>) -> Rule {
        let mut written = rule.with_relations(std::iter::empty());
        for Atom { relation, terms } in &rule.body {
            let (relation, columns) = match relation {
                Subject::Filter(symbol) => (symbol.clone(), None),
                Subject::Relation(id) => (self.symbol(*id).clone(), self.0[id].columns.as_ref()),
            };
            let term = |column: &ColumnId| {
                terms.get(column.index()).cloned().unwrap_or_else(|| written.add_variable(BLANK))
            };
            let terms =
                columns.map_or_else(|| terms.clone(), |columns| columns.iter().map(term).collect());
            written.body.push(Atom { relation, terms });
        }
        written
    }
}
