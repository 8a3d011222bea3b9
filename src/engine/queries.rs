//! Questions about queries on their own, outside any mapping file.

use crate::automata::{Nfa, word_outside};
use crate::support::{Budget, Shared, Stopped};
use crate::syntax::{Diagnostics, Path, Role, Vocabulary, parse_query};

/// Whether one query is contained in another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Containment {
    /// On every database, each answer of the first is an answer of the second.
    Contained,
    /// A counterexample, as text: for paths, a shortest word that only the first holds.
    NotContained(String),
    /// The budget ended first.
    Unknown(Stopped),
}

/// Decides whether the query `left` is contained in the query `right`.
///
/// ```
/// use viewsmith::{Budget, Containment, contains};
///
/// let answer = contains("a b?", "a b", &Budget::default())?;
/// assert_eq!(answer, Containment::NotContained("a".to_owned()));
/// # Ok::<(), viewsmith::Diagnostics>(())
/// ```
///
/// # Errors
///
/// Returns what is wrong with the first query that cannot be read.
pub fn contains(left: &str, right: &str, budget: &Budget) -> Result<Containment, Diagnostics> {
    let (left, right) = (read_query(left)?, read_query(right)?);
    let search =
        || word_outside(&Nfa::compile(&left, budget)?, &Nfa::compile(&right, budget)?, budget);
    Ok(match search() {
        Ok(None) => Containment::Contained,
        Ok(Some(word)) => Containment::NotContained(word.to_string()),
        Err(stopped) => Containment::Unknown(stopped),
    })
}

pub(crate) fn read_query(text: &str) -> Result<Shared<Path>, Diagnostics> {
    let query = parse_query(text, &Vocabulary::default(), Role::Target);
    query.path.ok_or_else(|| Diagnostics::new(text, query.diagnostics))
}
