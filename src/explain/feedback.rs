//! What to tell someone whose views were graded.

use super::Names;
use super::notes::broken_key;
use super::phrases::{origins, quoted};
use crate::syntax::ViewLanguage;
use crate::synthesis::{Breach, Example, Finding, Flaw, Grade, Unfolding};

/// The grade in a few words.
pub(crate) fn headline(grade: &Grade) -> &'static str {
    let can_grow = grade.findings.iter().any(|finding| matches!(finding, Finding::CanGrow(..)));
    match (grade.findings.first(), grade.captures, grade.is_exact) {
        (Some(Finding::Unsound(..)), ..) => "unsound",
        (Some(Finding::Empty(..)), ..) => "empty",
        (_, None, _) => "unknown",
        (_, Some(false), _) => "sound, but not exact",
        (_, _, Some(true)) if can_grow => "exact, and able to grow",
        (_, _, Some(true)) if grade.is_maximal == Some(true) => "exact and maximal",
        (_, _, Some(true)) => "exact",
        _ if can_grow => "sound, but able to grow",
        _ if grade.is_maximal == Some(true) => "sound and maximal",
        _ => "sound",
    }
}

/// One finding as a sentence or two.
pub(crate) fn feedback(finding: &Finding, names: &Names, language: ViewLanguage) -> String {
    let name = |mapping| names.of(mapping);
    match finding {
        Finding::Unsound(mapping, Breach::Database(rule)) => {
            let answer = Example::Database(rule.clone()).quoted();
            format!(
                "In {}, the unfolded source has the answer {answer}, and the target does not.",
                name(*mapping)
            )
        }
        Finding::Empty(mapping, symbols) if language.is_relational() => {
            let cause = if symbols.is_empty() {
                "is `false`".to_owned()
            } else {
                format!("needs the empty view of {}", quoted(symbols, "or"))
            };
            format!(
                "The source of {} has no answers: each of its rules {cause}, or makes two \
                 constants equal.",
                name(*mapping)
            )
        }
        Finding::CanGrow(symbol, Example::Database(rule)) => {
            format!(
                "The view of `{symbol}` could also hold the rows of `{}`, and stay sound.",
                rule.named(symbol)
            )
        }
        Finding::GrowsOnlyBadly(symbol, rule, flaw) => {
            let flaw = match flaw {
                Flaw::Mistyped => "is mistyped",
                Flaw::Unsafe => "leaves a used column open",
                Flaw::CrossProduct => "is a cross product",
                Flaw::SplitRow => "mixes the columns of different rows",
            };
            format!(
                "The view of `{symbol}` is plain, though not maximal: `{}` is sound too, but {flaw}.",
                rule.named(symbol)
            )
        }
        Finding::BreaksKey(symbol, line) => broken_key(symbol, line),
        Finding::Misses(mapping, missed @ Example::Database(_)) => {
            format!(
                "In {}, the target has the answer {}, and the unfolded source does not.",
                name(*mapping),
                missed.quoted()
            )
        }
        Finding::Unsound(mapping, Breach::Unfolding(unfolding)) => {
            format!("In {}, {}.", name(*mapping), rejection(unfolding))
        }
        Finding::Empty(mapping, symbols) if symbols.is_empty() => {
            format!(
                "The source of {} has no answer on any graph, though none of its views is empty.",
                name(*mapping)
            )
        }
        Finding::Empty(mapping, symbols) => format!(
            "The source of {} unfolds to no word: each of its words needs the empty view of {}.",
            name(*mapping),
            quoted(symbols, "or"),
        ),
        Finding::CanGrow(symbol, word) => {
            format!("The view of `{symbol}` could also hold `{word}`, and stay sound.")
        }
        Finding::Misses(mapping, word) => {
            format!("In {}, no source word unfolds to the target word `{word}`.", name(*mapping))
        }
    }
}

/// `the source word … unfolds to … (a = …, b = …), which the target rejects`.
fn rejection(unfolding: &Unfolding) -> String {
    let (source, target) = (unfolding.named(), unfolding.target_text());
    if unfolding.source_text() == target {
        return format!("the {source} has only target symbols, and the target rejects it");
    }
    let parts = origins(unfolding, None);
    let origin = if unfolding.parts.len() > 1 { format!(" (with {parts})") } else { String::new() };
    format!("the {source} unfolds to `{target}`{origin}, which the target rejects")
}
