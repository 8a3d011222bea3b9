//! What `viewsmith explain` adds to `solve`: for each failing group, its conflict, reasons and
//! repairs.

use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use super::json;
use crate::engine::{Counterexample, Diagnosis, Engine, GroupReport, Trouble};
use crate::explain::repair::{Kind, Repair};
use crate::explain::steps::Table;
use crate::explain::why::Sentence;
use crate::support::{Budget, Stopped, list};
use crate::synthesis::Example;

pub(super) struct Explanation {
    diagnosis: Diagnosis,
    repairs: Vec<Repair>,
}

pub(super) fn explain(
    group: &GroupReport,
    trouble: Trouble,
    engine: &mut Engine,
    budget: &Budget,
) -> Result<Explanation, Stopped> {
    let diagnosis = engine.solver().diagnose(&group.problem, &group.plan, trouble, budget)?;
    Ok(Explanation { repairs: engine.solver().repairs(&diagnosis, budget), diagnosis })
}

impl Explanation {
    /// With `is_full`, folded detail is printed too.
    pub(super) fn describe(&self, is_full: bool) -> String {
        let (diagnosis, problem) = (&self.diagnosis, &self.diagnosis.problem);
        let entries = diagnosis.conflict().into_iter().map(|id| problem.entry(id));
        let sides = entries.zip(diagnosis.lines()).filter_map(|(entry, line)| {
            let (source, target) = entry.queries()?;
            let [source, target] = [source, target].map(|own| problem.schema.spell_query(own));
            Some((format!("{}: {source}", entry.name), target, line))
        });
        let sides = sides.collect_vec();
        let width = sides
            .iter()
            .map(|(left, ..)| left.width())
            .filter(|width| *width <= 40)
            .max()
            .unwrap_or(0);
        let mut lines = vec![diagnosis.headline()];
        lines.extend(sides.iter().map(|(left, target, line)| {
            let place = if sides.len() < problem.entries.len() {
                format!("    # line {line}")
            } else {
                String::new()
            };
            format!("  {left}{} ~> {target}{place}", " ".repeat(width.saturating_sub(left.width())))
        }));
        lines.push(String::new());
        diagnosis.sentences().iter().for_each(|sentence| write(sentence, 0, is_full, &mut lines));
        lines.extend(
            [
                "",
                if self.repairs.is_empty() {
                    "No repair was found in time."
                } else {
                    "Repairs, smallest first:"
                },
            ]
            .map(str::to_owned),
        );
        for (number, repair) in (1..).zip(&self.repairs) {
            let caution = if repair.mends_group == Some(false) {
                " Other mappings then still clash."
            } else {
                ""
            };
            lines.push(format!("{number:>2}. {}.{caution}", repair.text));
            let [removed, added] = diagnosis.diff(repair);
            lines.extend(
                removed
                    .iter()
                    .map(|line| format!("      - {line}"))
                    .chain(added.iter().map(|line| format!("      + {line}"))),
            );
            let views = list(
                repair
                    .views
                    .iter()
                    .map(|(symbol, view)| format!("`{}`", problem.schema.spell_pin(symbol, view))),
                "and",
            );
            lines.extend((!views.is_empty()).then(|| format!("      gives {views}")));
        }
        lines.join("\n")
    }

    pub(super) fn json(&self) -> json::Explanation {
        let diagnosis = &self.diagnosis;
        let repair = |repair: &Repair| json::Repair {
            text: repair.text.clone(),
            kind: kind(repair.kind),
            problem: diagnosis.repaired_file(repair),
            views: repair
                .views
                .iter()
                .map(|(symbol, view)| (symbol.to_string(), view.as_view(symbol).into()))
                .collect(),
            mends_group: repair.mends_group,
        };
        json::Explanation {
            conflict: diagnosis
                .conflict()
                .into_iter()
                .map(|id| diagnosis.problem.entry(id).name.clone())
                .collect(),
            conflict_lines: diagnosis.lines(),
            other_conflicts: diagnosis
                .other_conflicts()
                .into_iter()
                .map(|names| names.into_iter().map(str::to_owned).collect())
                .collect(),
            reasons: diagnosis.sentences().iter().map(|sentence| self.reason(sentence)).collect(),
            repairs: self.repairs.iter().map(repair).collect(),
        }
    }

    fn reason(&self, Sentence { text, witness, detail, .. }: &Sentence) -> json::Reason {
        json::Reason {
            text: text.clone(),
            kind: witness.kind,
            mapping: witness.mapping.map(|mapping| self.diagnosis.names.of(mapping).to_owned()),
            symbol: witness.symbol.as_ref().map(ToString::to_string),
            source_word: witness.source_word.as_ref().map(ToString::to_string),
            target_word: witness.example.as_ref().and_then(Example::word).map(ToString::to_string),
            database: witness
                .example
                .as_ref()
                .filter(|own| own.word().is_none())
                .map(|own| Counterexample::of(own).into()),
            words: witness.words.as_ref().map(ToString::to_string),
            detail: detail.iter().map(|sentence| self.reason(sentence)).collect(),
        }
    }
}

fn write(sentence: &Sentence, depth: usize, is_full: bool, lines: &mut Vec<String>) {
    let is_shown = sentence.is_open || is_full;
    let hint = if sentence.hides_cases() && !is_shown { " (--full shows how.)" } else { "" };
    lines.push(format!("{}{}{hint}", "  ".repeat(depth), sentence.text));
    sentence.tables.iter().for_each(|table| draw(table, depth + 1, lines));
    sentence
        .detail
        .iter()
        .filter(|_| is_shown)
        .for_each(|sentence| write(sentence, depth + 1, is_full, lines));
}

fn draw(table: &Table, depth: usize, lines: &mut Vec<String>) {
    let rows = [&table.header].into_iter().chain(&table.rows);
    let rows =
        rows.map(|row| row.iter().map(|cell| cell.trim_matches('`')).collect_vec()).collect_vec();
    let width = |at: usize| {
        rows.iter().filter_map(|row| row.get(at)).map(|cell| cell.width()).max().unwrap_or(0)
    };
    for row in &rows {
        let cells = row
            .iter()
            .enumerate()
            .map(|(at, cell)| format!("{cell}{}", " ".repeat(width(at) - cell.width())));
        lines.push(format!("{}{}", "  ".repeat(depth), cells.format(" | ")).trim_end().to_owned());
    }
}

fn kind(kind: Kind) -> &'static str {
    match kind {
        Kind::Typo => "typo",
        Kind::AllowUnions => "allow-unions",
        Kind::AllowCases => "allow-cases",
        Kind::AllowMistyped => "allow-mistyped",
        Kind::DeclareKey => "declare-key",
        Kind::DeclareForeignKey => "declare-foreign-key",
        Kind::Expose => "expose",
        Kind::DropAtom => "drop-atom",
        Kind::Widen => "widen",
        Kind::Trim => "trim",
        Kind::Split => "split",
        Kind::Unpin => "unpin",
        Kind::AllowDegenerate => "allow-degenerate",
        Kind::SettleForSound => "settle-for-sound",
        Kind::Retarget => "retarget",
        Kind::Drop => "drop",
    }
}
