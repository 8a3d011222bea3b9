//! Gives tables and columns the names that they have at the end of the script, and writes the rules
//! and the schema with them.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::Reader;
use super::catalogue::{RelationId, Subject};
use super::script::Passed;
use super::sides::{Sides, relations};
use super::table::{ColumnId, Constraint, Reference, Table};
use crate::interchange::import::{Found, Part, Read, Reading};
use crate::support::list;
use crate::syntax::{
    self, Atom, BLANK, ColumnName, DataType, Diagnostic, ForeignKey, Key, Rule, Schema, Symbol,
    Union, Vocabulary,
};

/// How a table or a view is written.
struct Layout {
    symbol: Symbol,
    /// A table's columns, with those that are dropped and that a query uses at the end.
    columns: Option<Vec<ColumnId>>,
}

type Layouts = BTreeMap<RelationId, Layout>;

/// The columns that a rule returns, joins or fixes.
pub(super) fn used_columns(rule: &Rule<Subject>) -> impl Iterator<Item = (&Subject, ColumnId)> {
    rule.body.iter().flat_map(|atom| {
        let used = atom.terms.iter().positions(|term| rule.spell(term) != BLANK);
        used.map(|index| (&atom.relation, ColumnId::new(index)))
    })
}

/// `wanted`, or else `fallback` with as high a number as it needs.
fn unique_name(wanted: String, fallback: &str, taken: &mut BTreeSet<String>) -> String {
    let numbered = (2..).map(|number| format!("{fallback}_{number}"));
    let mut names = [wanted, fallback.to_owned()].into_iter().chain(numbered);
    names.find(|name| taken.insert(syntax::typography::plain_name(name).into())).unwrap_or_default()
}

impl Reader<'_> {
    pub(super) fn found(mut self, reading: &Reading<'_>) -> Read<Found> {
        self.catalogue
            .ids()
            .filter(|id| !self.catalogue[*id].is_dropped)
            .collect_vec()
            .into_iter()
            .for_each(|id| self.settle_view(id));
        let is_lone = !self.queries.is_empty();
        if is_lone {
            let count = self.mappings.len();
            self.mappings.retain(|mapping| mapping.span.start >= reading.span(Part::Text).start);
            self.passed.add(Passed::Mapping, count - self.mappings.len());
        }
        let sides = Sides::of(&self.mappings, &self.catalogue);
        let views = if is_lone { Vec::new() } else { self.pinned_views(&sides) };
        let definitions =
            views.iter().filter_map(|id| self.catalogue[*id].meaning()).map(|view| &view.rules);
        let queries = self.queries.iter().map(|(rules, _)| rules);
        let mappings = self.mappings.iter().flat_map(|mapping| [&mapping.source, &mapping.target]);
        let all = queries.chain(mappings).chain(definitions).collect_vec();
        let (layouts, mut warnings) = self.layouts(&all, &views);
        let written = |rules: &Union<Subject>| rules.mapped(|rule| laid_out(rule, &layouts));
        let filters: BTreeSet<_> = all
            .iter()
            .flat_map(|rules| rules.atoms())
            .filter_map(|atom| match &atom.relation {
                Subject::Filter(symbol) => Some(symbol),
                Subject::Relation(_) => None,
            })
            .collect();
        let mut found = Found {
            queries: self
                .queries
                .iter()
                .map(|(rules, span)| (written(rules).into(), *span))
                .collect(),
            mappings: self
                .mappings
                .iter()
                .map(|pair| (written(&pair.source).into(), written(&pair.target).into()))
                .collect(),
            views: views
                .iter()
                .filter_map(|id| {
                    Some((
                        layouts[id].symbol.clone(),
                        written(&self.catalogue[*id].meaning()?.rules),
                    ))
                })
                .collect(),
            schema: self.schema(&layouts, &mut warnings),
            has_loads: self.mappings.iter().any(|mapping| mapping.is_load),
            passed_over: self.passed.summary(),
            ..Found::default()
        };
        // The others are sources without being declared.
        if !sides.sources.is_subset(&sides.used) && reading.repeats_tables {
            let sources =
                sides.sources.iter().chain(&views).filter_map(|id| Some(&layouts.get(id)?.symbol));
            found.directives.push(format!("source {}", sources.format(" ")));
        }
        found.directives.extend(
            (!filters.is_empty()).then(|| format!("target {}", filters.iter().format(" "))),
        );
        let filter_warnings = filters.into_iter().map(|filter| {
            let help = "nothing is known of it but its name, so a \"no\" may be too strict";
            Diagnostic::warning(
                self.filters[filter],
                format!("this filter becomes the target relation `{filter}`"),
                help,
            )
        });
        let unusable = self.catalogue.present().filter_map(|(_, relation)| {
            let (noun, reason) = relation.fault()?;
            let message = format!("the {noun} `{}` is left out: {}", relation.name, reason.message);
            Some(Diagnostic::warning(reason.span, message, &reason.help))
        });
        let (filter_warnings, unusable) =
            (filter_warnings.sorted_by_key(|warning| warning.span.start), unusable.collect_vec());
        found.unread = self.warnings.len() + unusable.len();
        // What bears on the answers comes first, since only so many are shown.
        found.warnings = self
            .warnings
            .iter()
            .cloned()
            .chain(warnings)
            .chain(filter_warnings)
            .chain(unusable)
            .collect();
        Ok(found)
    }

    /// A view over a source table would make that a target table, so it is pinned only if it is used.
    fn pinned_views(&mut self, sides: &Sides) -> Vec<RelationId> {
        let views = self.catalogue.ids().filter_map(|id| Some((id, self.catalogue[id].meaning()?)));
        let (pinned, over_sources): (Vec<_>, Vec<_>) = views
            .filter(|(id, _)| !self.catalogue[*id].is_dropped || sides.used.contains(id))
            .partition_map(|(id, view)| {
                let is_pinned = !relations(&view.rules).any(|table| sides.sources.contains(&table));
                if is_pinned { itertools::Either::Left(id) } else { itertools::Either::Right(id) }
            });
        if let Some(first) = over_sources.first() {
            let names = list(
                over_sources.iter().map(|id| format!("`{}`", self.catalogue[*id].name)),
                "and",
            );
            let message = format!("views over source tables are left out: {names}");
            self.warn(
                self.catalogue[*first].name.span,
                &message,
                "pinning one would make its tables target tables",
            );
        }
        pinned
    }

    fn layouts(&self, all: &[&Union<Subject>], views: &[RelationId]) -> (Layouts, Vec<Diagnostic>) {
        let rules = all.iter().flat_map(|union| &union.rules);
        let used = rules
            .flat_map(used_columns)
            .filter_map(|(subject, column)| Some((subject.relation()?, column)));
        let used: BTreeSet<_> = used.collect();
        let tables = self
            .catalogue
            .present()
            .filter(|(_, relation)| relation.table().is_some())
            .map(|(id, _)| id);
        let ids: BTreeSet<_> = tables
            .chain(all.iter().flat_map(|rules| relations(rules)))
            .chain(views.iter().copied())
            .collect();
        let namesakes = ids
            .iter()
            .filter(|id| !self.catalogue[**id].is_dropped)
            .counts_by(|id| self.catalogue[*id].name.to_string());
        let (mut layouts, mut warnings, mut taken) = (Layouts::new(), Vec::new(), BTreeSet::new());
        for id in ids.iter().copied().sorted_by_key(|id| self.catalogue[*id].is_dropped) {
            let relation = &self.catalogue[id];
            let mut wanted = relation.name.to_string();
            if !relation.is_dropped && namesakes[&wanted] > 1 {
                wanted = relation.namespace.iter().chain([&relation.name.last]).join(".");
            }
            let fallback =
                if relation.is_dropped { format!("{wanted}_dropped") } else { wanted.clone() };
            let name = unique_name(wanted.clone(), &fallback, &mut taken);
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
                let revived = all.filter(|column| used.contains(&(id, *column)));
                table.order.iter().copied().chain(revived).unique().collect()
            });
            layouts.insert(id, Layout { symbol: Vocabulary::default().spell(&name), columns });
        }
        (layouts, warnings)
    }

    fn schema(&self, layouts: &Layouts, warnings: &mut Vec<Diagnostic>) -> Schema {
        let tables = layouts
            .iter()
            .filter_map(|(id, layout)| Some((*id, self.catalogue[*id].table()?, layout)));
        let mut schema: Schema =
            tables.clone().map(|(_, table, layout)| with_keys(table, layout)).collect();
        for (id, table, layout) in tables {
            for constraint in &table.constraints {
                let mut leave_out = |reason: &str, help: &str| {
                    let noun = if constraint.is_key() { "key" } else { "foreign key" };
                    warnings.push(Diagnostic::warning(
                        constraint.span,
                        format!("this {noun} is left out: {reason}"),
                        help,
                    ));
                };
                match constraint.reference() {
                    None if !constraint.is_key() => {}
                    _ if !constraint.is_checked => leave_out(
                        "the database has not checked every row against it",
                        "have the script validate it, or declare it in the mapping file if it does hold",
                    ),
                    None => {}
                    Some(reference) => {
                        match self.foreign_key(id, constraint, reference, layouts, &schema) {
                            Ok(key) => schema
                                .table_mut(&layout.symbol)
                                .into_iter()
                                .for_each(|child| child.add_foreign_key(key.clone())),
                            Err((reason, help)) => leave_out(&reason, help),
                        }
                    }
                }
            }
            let is_heir = |child: &&RelationId| {
                self.catalogue[**child]
                    .table()
                    .is_some_and(|heir| !heir.constraints.iter().any(Constraint::is_key))
            };
            if let Some(heir) = table
                .children
                .iter()
                .find(is_heir)
                .filter(|_| table.constraints.iter().any(Constraint::is_key))
            {
                let message = format!(
                    "the keys of `{}` are taken to hold for the tables that inherit from it",
                    layout.symbol
                );
                let help = "PostgreSQL does not check that; if they do not, delete its `key` lines";
                warnings.push(Diagnostic::warning(self.catalogue[*heir].name.span, message, help));
            }
        }
        schema
    }

    /// Or else why there is none, and the way out.
    fn foreign_key(
        &self,
        child: RelationId,
        constraint: &Constraint,
        reference: &Reference,
        layouts: &Layouts,
        schema: &Schema,
    ) -> Result<ForeignKey, (String, &'static str)> {
        let name = &reference.name;
        // Tables that were dropped together still refer to each other.
        let kept = reference
            .parent
            .filter(|parent| self.catalogue[child].is_dropped && layouts.contains_key(parent));
        let parent = kept.or_else(|| self.catalogue.parent(child, reference));
        let parent = parent.and_then(|id| Some((self.catalogue[id].table()?, layouts.get(&id)?)));
        let (table, layout) = parent
            .ok_or((format!("the table `{name}` is not declared"), "add its CREATE TABLE"))?;
        let primary = table.constraints.iter().find(|key| key.is_primary()).map(|key| &key.columns);
        let wanted = primary.filter(|_| reference.columns.is_empty()).unwrap_or(&reference.columns);
        let found = wanted.iter().map(|column| {
            table.find(column, self.catalogue.case).and_then(|id| layout.position(id))
        });
        let is_key = |columns: &Vec<usize>| {
            columns.len() == constraint.columns.len()
                && columns.iter().all_unique()
                && constraint.columns.iter().all_unique()
                && schema.table(&layout.symbol).is_some_and(|parent| parent.is_unique(columns))
        };
        let parent_columns = found.collect::<Option<Vec<_>>>().filter(is_key);
        let parent_columns = parent_columns.ok_or((
            format!("what it refers to is no key of `{name}`"),
            "declare those columns UNIQUE, if they are",
        ))?;
        let columns = self.catalogue[child].table().map(|table| positions(table, constraint));
        Ok(ForeignKey {
            columns: columns.unwrap_or_default(),
            parent: layout.symbol.clone(),
            parent_columns,
        })
    }
}

impl Layout {
    fn position(&self, column: ColumnId) -> Option<usize> {
        self.columns.iter().flatten().position(|other| *other == column)
    }
}

/// Of a constraint's columns. The columns that a table still has come first in its layout.
fn positions(table: &Table, constraint: &Constraint) -> Vec<usize> {
    let position = |name: &String| table.present_columns().position(|column| column.name == *name);
    constraint.columns.iter().filter_map(position).unique().collect()
}

fn with_keys(table: &Table, layout: &Layout) -> syntax::Table {
    let mut taken = BTreeSet::new();
    let columns = layout.columns.iter().flatten().map(|id| {
        let column = table.column(*id);
        let name =
            unique_name(column.name.clone(), &format!("{}_dropped", column.name), &mut taken);
        syntax::Column {
            name: ColumnName::new(&name),
            data_type: column.data_type.as_deref().map(DataType::new),
            is_nullable: column.is_nullable,
        }
    });
    let mut written = syntax::Table::new(layout.symbol.clone(), columns.collect());
    let keys = table.constraints.iter().filter(|key| key.is_key() && key.is_checked);
    keys.sorted_by_key(|key| !key.is_primary())
        .for_each(|key| written.add_key(Key(positions(table, key))));
    written
}

/// A column that was added after the rule was read gets a `_`.
fn laid_out(rule: &Rule<Subject>, layouts: &Layouts) -> Rule {
    let mut written = rule.with_relations(std::iter::empty());
    for Atom { relation, terms } in &rule.body {
        let (relation, columns) = match relation {
            Subject::Filter(symbol) => (symbol.clone(), None),
            Subject::Relation(id) => (layouts[id].symbol.clone(), layouts[id].columns.as_ref()),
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
