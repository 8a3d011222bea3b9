//! A small database, drawn as tables with the names of their columns.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use smol_str::format_smolstr;

use super::steps::Table;
use crate::syntax::{Atom, BLANK, Rule, Schema, Term, variable_name};

/// In a wider table, only the columns that matter are drawn.
const MOST_COLUMNS: usize = 6;
const NULL: &str = "NULL";

/// The database with each value named after its column, such as `city1`; or after its table, for a
/// column called `id`.
pub(super) fn with_numbered_values(database: &Rule, schema: &Schema) -> Rule {
    let mut stems = FxHashMap::default();
    for atom in &database.body {
        let Some(table) = schema.table(&atom.relation) else { return database.frozen() };
        for (at, term) in atom.terms.iter().enumerate() {
            let reference = table.foreign_keys.iter().find(|own| own.columns == [at]);
            let parent =
                reference.and_then(|own| Some((schema.table(&own.parent)?, own.parent_columns[0])));
            let (table, at) = parent.unwrap_or((table, at));
            let (column, whole) = (table.columns[at].name.as_str(), table.name.name());
            let table = whole.rsplit('.').next().unwrap_or(&whole);
            let is_id = column.eq_ignore_ascii_case("id");
            let stem = variable_name(if is_id {
                table.strip_suffix('s').unwrap_or(table)
            } else {
                column
            });
            // The row that a value identifies names it best.
            let rank = (stem == BLANK, !is_id);
            let best = stems.entry(term).or_insert((rank, stem.clone()));
            *best = if rank < best.0 { (rank, stem) } else { best.clone() };
        }
    }
    let nulls = database.body.iter().flat_map(|atom| {
        let table = schema.table(&atom.relation);
        let columns = table.into_iter().flat_map(|own| {
            own.foreign_keys
                .iter()
                .flat_map(|key| &key.columns)
                .filter(|at| own.columns[**at].is_nullable)
        });
        columns.map(|&at| &atom.terms[at])
    });
    // A reference that nothing joins has no parent row, which only a NULL is allowed.
    let nulls = nulls.filter(|term| database.terms().filter(|own| own == term).count() == 1);
    let nulls = nulls.filter_map(Term::variable).collect_vec();
    let (mut named, mut counts) = (database.clone(), FxHashMap::default());
    for term in database.body.iter().flat_map(|atom| &atom.terms).unique() {
        if let Some((variable, (_, stem))) =
            term.variable().zip(stems.get(term)).filter(|(_, own)| own.1 != BLANK)
        {
            let count = counts.entry(stem).or_insert(0);
            *count += 1;
            named.names[variable.index()] = format_smolstr!("{stem}{count}");
        }
    }
    let mut named = named.frozen();
    nulls.into_iter().for_each(|own| named.names[own.index()] = NULL.into());
    named
}

/// One table for each relation. Its first column has only the relation's name, as a header.
pub(super) fn tables(database: &Rule, schema: &Schema) -> Vec<Table> {
    let counts = database.terms().counts();
    let table = |rows: Vec<&Atom>| {
        let (relation, width) = (&rows[0].relation, rows[0].terms.len());
        let declared = schema.table(relation);
        let matters = |term: &Term| {
            term.constant().is_some() || counts[term] > 1 || database.spell(term) == NULL
        };
        let is_key = |at: usize| {
            declared.and_then(|own| own.keys.first()).is_some_and(|key| key.0.contains(&at))
        };
        let is_shown = |&at: &usize| {
            width <= MOST_COLUMNS || is_key(at) || rows.iter().any(|row| matters(&row.terms[at]))
        };
        let columns = (0..width).filter(is_shown).collect_vec();
        let name = |&at: &usize| {
            declared.map_or_else(
                || (at + 1).to_string(),
                |own| own.columns[at].name.as_str().to_owned(),
            )
        };
        let more = (columns.len() < width).then(|| "…".to_owned());
        let cells = |row: &&Atom| {
            let values = columns.iter().map(|&at| format!("`{}`", database.spell(&row.terms[at])));
            [String::new()].into_iter().chain(values).chain(more.clone()).collect()
        };
        let header = [format!("`{relation}`")]
            .into_iter()
            .chain(columns.iter().map(name))
            .chain(more.clone());
        Table { header: header.collect(), rows: rows.iter().map(cells).collect(), change: None }
    };
    let relations = database.body.iter().map(|atom| &atom.relation).unique();
    relations
        .map(|own| table(database.body.iter().filter(|atom| atom.relation == *own).collect()))
        .collect()
}
