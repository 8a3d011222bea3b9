//! The sessions of `sample-sessions/`, built into the program.

use super::Session;

pub(crate) struct Sample {
    pub file_name: &'static str,
    text: &'static str,
}

macro_rules! samples {
    ($($name:literal),* $(,)?) => {
        &[$(Sample { file_name: $name, text: include_str!(concat!("../../sample-sessions/", $name)) }),*]
    };
}

/// In the order of the course.
pub(crate) const SAMPLES: &[Sample] = samples![
    "01-travel.ron",
    "02-empty-views.ron",
    "03-two-solutions.ron",
    "04-classes.ron",
    "05-no-views.ron",
    "06-tree-method.ron",
    "07-exercise-maximal.ron",
    "08-exercise-exact.ron",
    "09-wikidata.ron",
    "10-debugging.ron",
    "11-warehouse.ron",
    "12-unions.ron",
    "13-inverses.ron",
    "14-graph-patterns.ron",
    "15-rewriting.ron",
    "16-shop.ron",
    "17-keys.ron",
];

impl Sample {
    pub(crate) fn session(&self) -> Session {
        Session::from_ron(self.text).expect("a test opens each sample")
    }
}
