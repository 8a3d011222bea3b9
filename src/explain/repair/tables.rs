//! Repairs that change the schema: a key, a foreign key, or one more column to join on.

use itertools::Itertools;

use super::{Edit, Idea, Kind, Mender};
use crate::explain::phrases::quoted;
use crate::explain::repair::rules::with_column;
use crate::syntax::{BLANK, Column, ColumnName, Term};
use crate::synthesis::Group;
use crate::synthesis::rules::{Missing, union};

impl Mender<'_> {
    pub(super) fn declarations(&self) -> Vec<Idea> {
        let remedies = self.conflict.near_miss.iter().flat_map(|own| &own.remedies);
        remedies
            .map(|remedy| Idea {
                kind: match remedy.missing {
                    Missing::Key(..) => Kind::DeclareKey,
                    Missing::ForeignKey(..) | Missing::NotNull(..) => Kind::DeclareForeignKey,
                },
                text: format!("Declare {}, if the data obeys it", remedy.declaration),
                edits: remedy.tables.iter().cloned().map(Edit::Table).collect(),
            })
            .collect()
    }

    /// Where a source joins on something that does not tell rows apart, a further column can.
    pub(super) fn further_joins(&self) -> Vec<Idea> {
        let mut ideas = Vec::new();
        for &id in self.conflict.mappings.iter().filter(|_| self.conflict.near_miss.is_some()) {
            let [rule] = &union(&self.group.mapping(id).source).rules[..] else { continue };
            let is_open = |at: &usize| self.group.symbol_id(&rule.body[*at].relation).is_some();
            let holders = |term: &Term| {
                rule.body
                    .iter()
                    .positions(|own| own.terms.contains(term))
                    .filter(is_open)
                    .collect_vec()
            };
            let joins = rule.terms().filter(|own| own.variable().is_some()).map(holders);
            for atoms in joins.filter(|own| own.len() > 1).unique() {
                let symbols =
                    atoms.iter().map(|&at| &rule.body[at].relation).unique().collect_vec();
                let mut group = self.group.clone();
                for (symbol, other) in
                    symbols.iter().cartesian_product(group.mapping_ids().collect_vec())
                {
                    let source = &mut group.mappings[other.index()].source;
                    *source = with_column(union(source), symbol).into();
                }
                let mut source = union(&group.mapping(id).source).clone();
                let variable = source.rules[0].add_variable("id".into());
                for &at in &atoms {
                    let terms = &mut source.rules[0].body[at].terms;
                    terms.splice(terms.len() - 1.., [variable.clone()]);
                }
                source.rules[0] = source.rules[0].with_distinct_names();
                group.mappings[id.index()].source = source.into();
                let text = format!("Join {} on a new column too", quoted(&symbols, "and"));
                ideas.extend(self.idea(Kind::Expose, text, &group));
            }
        }
        ideas
    }

    /// The declared source tables whose atoms have more columns in `changed`, with those columns.
    pub(super) fn widened_tables(&self, changed: &Group) -> Vec<Edit> {
        let rules = changed.mappings.iter().flat_map(|own| &union(&own.source).rules);
        let atoms =
            rules.flat_map(|rule| rule.body.iter().map(move |atom| (rule, atom))).collect_vec();
        let mut edits = Vec::new();
        for declared in self.group.tables.source.tables() {
            let (mut table, atoms) =
                (declared.clone(), atoms.iter().filter(|own| own.1.relation == declared.name));
            while let at = table.columns.len()
                && atoms.clone().any(|own| own.1.terms.len() > at)
            {
                let written = atoms
                    .clone()
                    .map(|(rule, atom)| rule.spell(&atom.terms[at]))
                    .find(|own| *own != BLANK);
                let stem = written.unwrap_or("c");
                let names = [stem.to_owned()]
                    .into_iter()
                    .chain((2..).map(|number| format!("{stem}{number}")));
                let name = names
                    .map(|own| ColumnName::new(&own))
                    .find(|own| table.position(own).is_none());
                table.columns.extend(name.map(|name| Column {
                    name,
                    data_type: None,
                    is_nullable: false,
                }));
            }
            edits.extend((table != *declared).then_some(Edit::Table(table)));
        }
        edits
    }
}
