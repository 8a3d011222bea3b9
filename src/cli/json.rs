//! The JSON that scripts depend on. It has types of its own, so that refactoring cannot change it.

use serde::Serialize;
use serde_json::{Map, Value};

use crate::engine::{self, Containment, GroupReport, Report, Verdict};

#[derive(Serialize)]
pub(super) struct Solve {
    verdict: &'static str,
    mode: String,
    views: String,
    pub groups: Vec<Group>,
    work: Work,
}

#[derive(Serialize)]
pub(super) struct Group {
    mappings: Vec<String>,
    verdict: &'static str,
    complete: bool,
    degenerate_only: bool,
    mistyped_only: Option<bool>,
    solutions: Vec<Solution>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stopped: Option<String>,
    /// Why the verdict is `none`.
    #[serde(flatten)]
    pub explanation: Option<Explanation>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub why_degenerate: Option<Explanation>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub why_mistyped: Option<Explanation>,
}

#[derive(Serialize)]
pub(super) struct Explanation {
    pub conflict: Vec<String>,
    pub conflict_lines: Vec<usize>,
    pub other_conflicts: Vec<Vec<String>>,
    pub reasons: Vec<Reason>,
    pub repairs: Vec<Repair>,
}

#[derive(Serialize)]
pub(super) struct Reason {
    pub text: String,
    pub kind: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mapping: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub symbol: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source_word: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub target_word: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub words: Option<String>,
    #[serde(flatten)]
    pub database: Option<Example>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub detail: Vec<Reason>,
}

#[derive(Serialize)]
pub(super) struct Repair {
    pub text: String,
    pub kind: &'static str,
    pub problem: String,
    pub views: Map<String, Value>,
    pub mends_group: Option<bool>,
}

#[derive(Serialize)]
struct Solution {
    views: Map<String, Value>,
    maximal: Option<bool>,
    exact: Option<bool>,
    degenerate: bool,
    typed: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    notes: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    misses: Option<Miss>,
}

#[derive(Serialize)]
struct Miss {
    mapping: String,
    #[serde(flatten)]
    example: Example,
}

/// The fields of an answer that only one query has.
#[derive(Serialize)]
#[serde(untagged)]
pub(super) enum Example {
    Word { word: String },
    Database { database: Vec<String>, answer: Vec<String> },
}

impl From<engine::Counterexample> for Example {
    fn from(counterexample: engine::Counterexample) -> Self {
        match counterexample {
            engine::Counterexample::Word(word) => Self::Word { word },
            engine::Counterexample::Database { facts, answer } => {
                Self::Database { database: facts, answer }
            }
        }
    }
}

#[derive(Serialize)]
struct Work {
    mappings_compiled: usize,
    groups_solved: usize,
    micros: u128,
}

#[derive(Serialize)]
pub(super) struct Contains {
    pub contained: Option<bool>,
    counterexample: Option<Counterexample>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    containment_mappings: Vec<ContainmentMapping>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Counterexample {
    Word(String),
    Database(Example),
}

#[derive(Serialize)]
struct ContainmentMapping {
    from: String,
    into: String,
    images: Map<String, Value>,
}

#[derive(Serialize)]
pub(super) struct Classes {
    pub count: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub classes: Option<Vec<Class>>,
}

#[derive(Serialize)]
pub(super) struct Class {
    pub word: String,
    pub accepted: bool,
    /// The state that it leads to from each state.
    pub moves: Vec<usize>,
}

#[derive(Serialize)]
pub(super) struct Check {
    pub captures: Option<bool>,
    pub maximal: Option<bool>,
    pub exact: Option<bool>,
    pub feedback: Vec<Feedback>,
}

#[derive(Default, Serialize)]
pub(super) struct Feedback {
    pub text: String,
    pub kind: &'static str,
    /// Why a larger view is no advice.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub flaw: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mapping: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub symbol: Option<String>,
    #[serde(flatten)]
    pub example: Option<Example>,
}

fn verdict(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Exists => "exists",
        Verdict::None => "none",
        Verdict::Unknown => "unknown",
    }
}

impl From<&Report> for Solve {
    fn from(report: &Report) -> Self {
        let engine::Work { mappings_compiled, groups_solved, time } = report.work();
        Self {
            verdict: verdict(report.verdict()),
            mode: report.mode().to_string(),
            views: report.view_language().to_string(),
            groups: report.groups().iter().map(Group::from).collect(),
            work: Work { mappings_compiled, groups_solved, micros: time.as_micros() },
        }
    }
}

impl From<Containment> for Contains {
    fn from(answer: Containment) -> Self {
        let mapping = |mapping: engine::ContainmentMapping| ContainmentMapping {
            from: mapping.from,
            into: mapping.into,
            images: mapping
                .images
                .into_iter()
                .map(|(variable, term)| (variable, term.into()))
                .collect(),
        };
        let unknown =
            Self { contained: None, counterexample: None, containment_mappings: Vec::new() };
        match answer {
            Containment::Contained { mappings } => Self {
                contained: Some(true),
                containment_mappings: mappings.into_iter().map(mapping).collect(),
                ..unknown
            },
            Containment::NotContained(counterexample) => {
                let counterexample = match counterexample {
                    engine::Counterexample::Word(word) => Counterexample::Word(word),
                    database => Counterexample::Database(database.into()),
                };
                Self { contained: Some(false), counterexample: Some(counterexample), ..unknown }
            }
            Containment::Unknown(_) => unknown,
        }
    }
}

impl From<&GroupReport> for Group {
    fn from(group: &GroupReport) -> Self {
        let solution = |solution: engine::Solution| Solution {
            views: solution.views.into_iter().map(|(symbol, view)| (symbol, view.into())).collect(),
            maximal: solution.is_maximal,
            exact: solution.is_exact,
            degenerate: solution.is_degenerate,
            typed: solution.is_typed,
            notes: solution.notes,
            misses: solution
                .misses
                .map(|missed| Miss { mapping: missed.mapping, example: missed.example.into() }),
        };
        Self {
            mappings: group.mappings().into_iter().map(str::to_owned).collect(),
            verdict: verdict(group.verdict()),
            complete: group.is_complete(),
            degenerate_only: group.is_degenerate_only(),
            mistyped_only: group.is_mistyped_only(),
            solutions: group.solutions().into_iter().map(solution).collect(),
            stopped: group.stopped().map(|stopped| stopped.to_string()),
            explanation: None,
            why_degenerate: None,
            why_mistyped: None,
        }
    }
}

#[derive(Default, Serialize)]
pub(super) struct Rewrite {
    rewriting: Option<String>,
    exact: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    misses: Option<Example>,
}

impl From<Option<engine::Rewriting>> for Rewrite {
    fn from(found: Option<engine::Rewriting>) -> Self {
        found.map_or_else(Self::default, |found| Self {
            rewriting: Some(found.query),
            exact: found.is_exact,
            misses: found.misses.map(Into::into),
        })
    }
}
