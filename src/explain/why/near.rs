//! Views that nearly work, the rows on which they go wrong, and the keys that would forbid those.

use itertools::Itertools;

use super::Sentence;
use crate::explain::Names;
use crate::explain::notes::mislink;
use crate::explain::rows::{tables, with_numbered_values};
use crate::relational::{choices, needed_rows, unfold};
use crate::support::{Budget, Stopped, list, try_all};
use crate::syntax::{Atom, BLANK, Column, ColumnName, Key, Query, Rule, Schema, Symbol, Table};
use crate::synthesis::rules::{ColumnId, Mislink, Missing, overreach, union};
use crate::synthesis::{
    Breach, Check, Example, Fit, Goal, Group, Mapping, MappingId, Mistyping, Outcome, Solvers,
    Views,
};

/// Each costs a solve.
const MOST_TRIED: usize = 24;
const MOST_REMEDIES: usize = 4;

#[derive(Clone, Debug)]
pub(crate) struct NearMiss {
    views: Views,
    mapping: MappingId,
    /// A legal database, and the answer that only one side has on it.
    database: Rule,
    /// Whether that side is the source.
    is_unsound: bool,
    /// The same without the rows that only foreign keys ask for.
    shown: Rule,
    schema: Schema,
    /// The first is the one that `views` work with.
    pub remedies: Vec<Remedy>,
}

/// A key or a foreign key with which the conflict has plain views.
#[derive(Clone, Debug)]
pub(crate) struct Remedy {
    pub missing: Missing,
    /// The tables that it changes or declares, as they then are.
    pub tables: Vec<Table>,
    /// What is declared, as it stands in a sentence.
    pub declaration: String,
}

impl NearMiss {
    /// `part` must have no views. `ids` are its mappings in the whole group.
    pub(super) fn of(
        part: &Group,
        ids: &[MappingId],
        solvers: &mut Solvers,
        budget: &Budget,
    ) -> Result<Option<Self>, Stopped> {
        let typed = part.with_mistyping(Mistyping::Forbidden);
        let found = overreach(&typed, &mut solvers.rules, budget)?;
        let (mut remedies, mut views) = (Vec::<Remedy>::new(), None);
        for missing in found.missing.into_iter().take(MOST_TRIED) {
            let is_weaker = |known: &Remedy| match (&known.missing, &missing) {
                (Missing::Key(one, key), Missing::Key(other, wider)) => {
                    one == other && key.is_within(&wider.0)
                }
                _ => false,
            };
            if remedies.len() == MOST_REMEDIES || remedies.iter().any(is_weaker) {
                continue;
            }
            let remedy = Remedy::of(missing, part);
            let repaired =
                remedy.tables.iter().fold(typed.clone(), |group, own| group.with_table(own));
            if let Some(own) = natural_views(&repaired, solvers, budget)? {
                views.get_or_insert(own);
                remedies.push(remedy);
            }
        }
        if views.is_none() && typed.sound() != typed {
            views = natural_views(&typed.sound(), solvers, budget)?;
        }
        let Some(views) = views.or(found.views) else { return Ok(None) };

        let with_pins = views.clone().into_iter().chain(part.pins.clone()).collect();
        let mut faults = Vec::new();
        for (mapping, &id) in part.mappings.iter().zip(ids) {
            faults.extend(match solvers.check(mapping, &with_pins, part, budget)? {
                Check::Unsound(Breach::Database(rule)) => Some((
                    true,
                    id,
                    needed_rows(&rule, &unfolded(mapping, &with_pins), budget),
                    rule,
                )),
                Check::Sound(Fit::Misses(Example::Database(rule))) => Some((
                    false,
                    id,
                    needed_rows(&rule, &union(&mapping.target).rules, budget),
                    rule,
                )),
                _ => None,
            });
        }
        let worst = faults
            .into_iter()
            .min_by_key(|(is_unsound, _, needed, _)| (!is_unsound, needed.body.len()));
        let schema: Schema = part.tables.all().cloned().collect();
        Ok(worst.map(|(is_unsound, mapping, needed, database)| {
            let shown = with_numbered_values(&database, &schema).with_body(needed.body);
            let database = Rule { names: shown.names.clone(), ..database }.frozen();
            Self { views, mapping, database, is_unsound, shown, schema, remedies }
        }))
    }

    pub(super) fn has_tables(&self) -> bool {
        !self.schema.is_empty()
    }

    pub(super) fn sentences(&self, names: &Names) -> Vec<Sentence> {
        let view = |(symbol, view)| {
            let mut sentence =
                Sentence::plain("view", format!("`{}`", self.schema.spell_view(symbol, view)));
            sentence.witness.symbol = Some(Symbol::clone(symbol));
            sentence
        };
        let opening = if self.views.len() == 1 {
            "This view nearly works:"
        } else {
            "These views nearly work:"
        };
        let opening =
            Sentence::plain("near-miss", opening).over(self.views.iter().map(view).collect());

        let (name, answer) = (names.of(self.mapping), self.shown.spell_row(&self.shown.head));
        let [has, lacks] =
            if self.is_unsound { ["source", "target"] } else { ["target", "source"] };
        let on = if self.views.is_empty() { "On" } else { "But on" };
        let rows = match (self.shown.body.len(), self.shown.body.len() < self.database.body.len()) {
            (0, _) => "a database without rows",
            (1, false) => "this row",
            (1, true) => "this row, with those that it refers to,",
            (_, false) => "these rows",
            (_, true) => "these rows, with those that they refer to,",
        };
        let text = format!(
            "{on} {rows} the {has} of {name} answers `{answer}`, and its {lacks} does not."
        );
        let kind = if self.is_unsound { "wrong-answer" } else { "missed-answer" };
        let mut fault = Sentence::plain(kind, text).about(self.mapping, None);
        fault.witness.example = Some(Example::Database(self.database.clone()));
        fault.tables = tables(&self.shown, &self.schema);

        let remedy = self.remedies.first().map(|own| {
            let text = format!(
                "{} With {} that cannot be, and the views are right.",
                own.what_is_wrong(),
                own.declaration
            );
            Sentence::plain("missing-key", text)
        });
        (!self.views.is_empty())
            .then_some(opening)
            .into_iter()
            .chain([fault])
            .chain(remedy)
            .collect()
    }
}

/// Why not even wrong views give the answers of the targets.
pub(super) fn no_alignment(group: &Group) -> String {
    let families = |query: &Query, place: usize| {
        let cells = union(query).rules.iter().flat_map(|rule| {
            rule.body.iter().flat_map(move |atom| {
                let columns = atom.terms.iter().positions(move |own| *own == rule.head[place]);
                columns.map(|at| ColumnId::new(&atom.relation, at))
            })
        });
        cells
            .filter_map(|own| {
                Some((
                    own.clone(),
                    group.tables.get(&own.relation)?.columns[own.position].family()?,
                ))
            })
            .collect_vec()
    };
    let places = group
        .mappings
        .iter()
        .flat_map(|own| (0..union(&own.source).arity).map(move |place| (own, place)));
    let mut pairs = places.flat_map(|(own, place)| {
        families(&own.source, place).into_iter().cartesian_product(families(&own.target, place))
    });
    match pairs.find(|(one, other)| one.1 != other.1) {
        Some(pair) => {
            let link = mislink(&Mislink::Types(pair.into()), &group.tables.all().cloned().collect());
            format!("The two sides return their columns in an order that makes any views {link}.")
        }
        None => "No views let the source return the rows of its target: the heads, the constants or the keys rule that out.".to_owned(),
    }
}

/// The first rules of the unfolded source.
fn unfolded(mapping: &Mapping, views: &Views) -> Vec<Rule> {
    const MOST: usize = 256;
    let view = |atom: &Atom| views.get(&atom.relation).map(|view| &union(view).rules[..]);
    let rules = union(&mapping.source)
        .rules
        .iter()
        .flat_map(|rule| choices(rule, view).map(move |choice| (rule, choice)));
    rules.take(MOST).filter_map(|(rule, choice)| Some(unfold(rule, &choice)?.rule)).collect()
}

/// The group's plain views, unless one is empty or equates columns, if only by way of a key.
fn natural_views(
    group: &Group,
    solvers: &mut Solvers,
    budget: &Budget,
) -> Result<Option<Views>, Stopped> {
    let Ok(Outcome::Exists(solutions)) =
        solvers.solve(group, Goal::PLAIN, &budget.at_most(budget.time_left() / 4))
    else {
        return budget.check().map(|()| None);
    };
    let views = &solutions.list[0].views;
    let is_proper = |rule: &Rule| {
        let merged = group.constraints().merged(rule.clone(), budget)?;
        Ok(merged.is_some_and(|own| own.head == rule.head && !own.is_degenerate()))
    };
    let is_natural = try_all(views.values(), |view| {
        Ok(!view.is_empty() && try_all(&union(view).rules, is_proper)?)
    })?;
    Ok(is_natural.then(|| views.clone()))
}

impl Remedy {
    fn of(missing: Missing, group: &Group) -> Self {
        let table = |name: &Symbol| {
            group.tables.get(name).cloned().unwrap_or_else(|| as_written(name, group))
        };
        let (tables, declaration) = match &missing {
            Missing::Key(name, key) => {
                let mut table = table(name);
                table.add_key(key.clone());
                let declaration = format!("`{}`", table.key_line(key));
                (vec![table], declaration)
            }
            Missing::NotNull(name, columns) => {
                let mut table = table(name);
                columns.iter().for_each(|&at| table.columns[at].is_nullable = false);
                let declaration = format!("`{}` never NULL", table.spell(columns));
                (vec![table], declaration)
            }
            Missing::ForeignKey(name, foreign_key) => {
                let mut parent = table(&foreign_key.parent);
                if !parent.is_unique(&foreign_key.parent_columns) {
                    parent.add_key(Key(foreign_key.parent_columns.clone()));
                }
                let mut child = if *name == parent.name { parent.clone() } else { table(name) };
                child.add_foreign_key(foreign_key.clone());
                let both: Schema = [parent, child.clone()].into_iter().collect();
                (
                    both.tables().cloned().collect(),
                    format!("`{}`", both.foreign_line(&child, foreign_key)),
                )
            }
        };
        Self { missing, tables, declaration }
    }

    fn what_is_wrong(&self) -> String {
        let columns = |name: &Symbol, columns: &[usize]| {
            let table = self.tables.iter().filter(|own| own.name == *name);
            list(
                table.flat_map(|own| {
                    columns.iter().map(|&at| format!("`{}`", own.columns[at].name))
                }),
                "and",
            )
        };
        match &self.missing {
            Missing::Key(name, key) => {
                format!("Two rows of `{name}` have the same {}.", columns(name, &key.0))
            }
            Missing::NotNull(name, own) => format!(
                "A row of `{name}` may have NULL for its {}, and then refers to nothing.",
                columns(name, own)
            ),
            Missing::ForeignKey(name, key) => {
                format!(
                    "A row of `{name}` has no row of `{}` for its {}.",
                    key.parent,
                    columns(name, &key.columns)
                )
            }
        }
    }
}

/// A table for a relation that has none, with columns named after the variables that stand in them.
fn as_written(name: &Symbol, group: &Group) -> Table {
    let sides =
        group.mappings.iter().flat_map(|own| [&own.target, &own.source]).chain(group.pins.values());
    let rules = sides.flat_map(|query| union(query).written_rules());
    let atoms = rules.flat_map(|rule| {
        rule.body.iter().filter(|own| own.relation == *name).map(move |own| (rule, own))
    });
    let atoms = atoms.collect_vec();
    let mut columns = Vec::<Column>::new();
    for at in 0..atoms.first().map_or(0, |own| own.1.terms.len()) {
        let written = atoms.iter().filter_map(|(rule, atom)| {
            Some(rule.names[atom.terms[at].variable()?.index()].to_string())
        });
        let names = written
            .filter(|own| *own != BLANK)
            .chain((at + 1..).map(|number| format!("c{number}")));
        let name = names
            .map(|own| ColumnName::new(&own))
            .find(|own| columns.iter().all(|other| other.name != *own));
        columns.extend(name.map(|name| Column { name, data_type: None, is_nullable: false }));
    }
    Table::new(name.clone(), columns)
}
