//! Steps for a group under keys, `typed` or `views cases`.
//!
//! The search for such views tells no events. The steps show what it rests on and what it found,
//! and then the proof that the views capture, which is the chase of each unfolded source.

use itertools::Itertools;

use super::log::{Kind, Log};
use super::{Phase, Picture, Step, Table, cells, table_of_mappings};
use crate::explain::{Names, notes, sheets};
use crate::support::{Budget, Stopped, counted, list};
use crate::syntax::{Schema, ViewLanguage};
use crate::synthesis::rules::{self, Cache};
use crate::synthesis::{Fit, Goal, Group, Mistyping, Outcome, Solution, Style};

/// Nobody reads more proofs than this.
const MOST_CHECKED: usize = 40;

pub(super) fn record(
    group: &Group,
    names: &Names,
    style: Style,
    budget: &Budget,
) -> Result<Vec<Step>, Stopped> {
    let mut log = Log::default();
    log.milestone(Phase::Queries, introduction(group), vec![table_of_mappings(group, names)]);
    if !group.constraints().is_empty() {
        let text = "Only databases that obey these count. So a source lies within its target just \
                    when the target maps into its chase: the unfolded source, with the rows merged \
                    that share a key, and the rows added that foreign keys imply.";
        let table = table_of_constraints(group.constraints().schema());
        log.milestone(Phase::Constraints, text.to_owned(), vec![table]);
    }
    let outcome =
        rules::solve(group, Goal { style, ..Goal::ONE }, &mut Cache::default(), &mut (), budget);
    let Ok(Outcome::Exists(solutions)) = &outcome else {
        return Ok(log.conclude(outcome, group.symbols.is_empty()));
    };
    let solution = &solutions.list[0];
    let schema: Schema = group.tables.all().cloned().collect();
    let mut views = group.pins.clone();
    views.extend(solution.views.clone());
    let lines = views
        .iter()
        .map(|(symbol, view)| format!("`{}`", schema.spell_pin(symbol, view)))
        .collect_vec();
    let picture = Picture::Table(Table::around(None, lines.len(), Vec::new(), |row| {
        vec![lines[row].clone()]
    }));
    log.milestone(Phase::Views, finding(group, style).to_owned(), vec![picture.clone()]);
    for id in names.in_order().take(MOST_CHECKED) {
        for sheet in sheets::covers(group.mapping(id), &views, &group.tables, budget)? {
            let text = format!("Check {}. {}", names.of(id), sheet.text.replace('\n', " "));
            let pictures = sheet.tables.into_iter().map(Picture::Table).collect();
            log.add(Phase::Check, Kind::Other, || (text, pictures));
        }
    }
    log.milestone(Phase::Result, result(solution, names, &schema), vec![picture]);
    Ok(log.steps)
}

fn introduction(group: &Group) -> String {
    let reasons = [
        (!group.constraints().is_empty()).then_some("keys"),
        (group.setting.mistyping == Mistyping::Forbidden).then_some("`typed`"),
        (group.setting.language == ViewLanguage::Cases).then_some("`views cases`"),
    ];
    format!(
        "The group has {} and {} to find. Under {} the search is not shown move by move: these \
         steps give its result, and check it.",
        counted(group.mappings.len(), "mapping"),
        counted(group.symbols.len(), "view"),
        list(reasons.into_iter().flatten(), "and")
    )
}

fn table_of_constraints(schema: &Schema) -> Picture {
    let of_table = |table: &crate::syntax::Table| {
        let keys = table.keys.iter().map(|key| (table.key_line(key), "merges rows"));
        let references =
            table.foreign_keys.iter().map(|own| (schema.foreign_line(table, own), "adds a row"));
        keys.chain(references)
            .map(|(line, effect)| vec![format!("`{line}`"), effect.to_owned()])
            .collect_vec()
    };
    let rows = schema.tables().flat_map(of_table).collect_vec();
    Picture::Table(Table::around(None, rows.len(), cells(["constraint", "in the chase"]), |row| {
        rows[row].clone()
    }))
}

fn finding(group: &Group, style: Style) -> &'static str {
    match style {
        _ if group.symbols.is_empty() => "Every view is pinned, so there is none to find.",
        Style::Plain => {
            "The search matches each source's variables with terms of its target, as far as it can, \
             and then drops the atoms that the views can do without. It finds these."
        }
        Style::Maximal => {
            "The search matches each source's variables with terms of its target, as far as it can, \
             and then grows the views while they stay sound. It finds these."
        }
    }
}

fn result(solution: &Solution, names: &Names, schema: &Schema) -> String {
    let fit = match solution.misses().next() {
        Some((mapping, missed)) => {
            format!("The views are sound, and {} misses {}.", names.of(mapping), missed.quoted())
        }
        None if solution.fits.contains(&Fit::Undecided) => "The views are sound.".to_owned(),
        None => "The views are sound, and each target's rows all come back, so they are exact."
            .to_owned(),
    };
    let caution =
        notes(&solution.notes, schema).into_iter().take(usize::from(!solution.is_typed()));
    [fit].into_iter().chain(caution).join(" ")
}
