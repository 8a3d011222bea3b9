//! Questions about queries on their own, outside any mapping file.

use crate::automata::{Nfa, word_outside};
use crate::relational::{Comparison, Cover, compare};
use crate::support::{Budget, Shared, Stopped};
use crate::syntax::{
    Diagnostic, Diagnostics, Path, Role, Rule, Signature, Span, Vocabulary, is_rule_query,
    parse_query, parse_rules,
};

/// Whether one query is contained in another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Containment {
    /// On every database, each answer of the first is an answer of the second. For rule queries
    /// there is a containment mapping for each rule of the first; for paths there are none.
    Contained(Vec<ContainmentMapping>),
    /// The first has an answer that the second lacks.
    NotContained(Counterexample),
    /// The budget ended first.
    Unknown(Stopped),
}

/// How a rule of the second query maps into a rule of the first, head to head and atom to atom.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ContainmentMapping {
    /// The rule of the second query.
    pub from: String,
    /// The rule of the first query.
    pub into: String,
    /// Each variable of `from`, and the term of `into` that it goes to.
    pub images: Vec<(String, String)>,
}

/// Where only the first query has an answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Counterexample {
    /// For paths: a shortest word that only the first holds.
    Word(String),
    /// For rules: a small database, whose values are named after the first query's terms.
    Database {
        /// Such as `r(x, "k")`.
        facts: Vec<String>,
        /// The row that only the first query gives.
        answer: Vec<String>,
    },
}

/// Decides whether the query `left` is contained in the query `right`. Both are paths, or both rules.
///
/// ```
/// use viewsmith::{Budget, Containment, Counterexample, contains};
///
/// let answer = contains("a b?", "a b", &Budget::default())?;
/// assert_eq!(answer, Containment::NotContained(Counterexample::Word("a".to_owned())));
///
/// let answer = contains("q(x) :- r(x, x)", "q(x) :- r(x, y), r(y, x)", &Budget::default())?;
/// assert!(matches!(answer, Containment::Contained(_)));
/// # Ok::<(), viewsmith::Diagnostics>(())
/// ```
///
/// # Errors
///
/// Returns what is wrong with the queries, placed in a text that has one below the other.
pub fn contains(left: &str, right: &str, budget: &Budget) -> Result<Containment, Diagnostics> {
    let text = format!("{left}\n{right}");
    let spans = [Span::new(0, left.len()), Span::new(left.len() + 1, text.len())];
    let answer = match [left, right].map(is_rule_query) {
        [false, false] => {
            let [left, right] = [read_path(&text, spans[0])?, read_path(&text, spans[1])?];
            compare_paths(&left, &right, budget)
        }
        [true, true] => {
            let mut signature = Signature::default();
            let mut read = |span| {
                parse_rules(&text, span, &Vocabulary::default(), &mut signature)
                    .map_err(|error| Diagnostics::new(&text, vec![error]))
            };
            compare_rules(&read(spans[0])?, &read(spans[1])?, budget)
        }
        [_, is_right_a_rule] => {
            let path = spans[usize::from(!is_right_a_rule)];
            let error = Diagnostic::error(
                path,
                "comparing a path with a rule is not supported yet",
                "write both as rules, or both as paths",
            );
            return Err(Diagnostics::new(&text, vec![error]));
        }
    };
    Ok(answer.unwrap_or_else(Containment::Unknown))
}

fn compare_paths(left: &Path, right: &Path, budget: &Budget) -> Result<Containment, Stopped> {
    let word = word_outside(&Nfa::compile(left, budget)?, &Nfa::compile(right, budget)?, budget)?;
    Ok(word.map_or(Containment::Contained(Vec::new()), |word| {
        Containment::NotContained(Counterexample::Word(word.to_string()))
    }))
}

fn compare_rules(left: &[Rule], right: &[Rule], budget: &Budget) -> Result<Containment, Stopped> {
    let mapping = |(into, cover): (&Rule, Cover)| {
        let from = &right[cover.rule];
        let images = from.names.iter().zip(&cover.images).filter_map(|(name, image)| {
            Some((name.to_string(), into.spell(image.as_ref()?).to_owned()))
        });
        ContainmentMapping {
            from: from.to_string(),
            into: into.to_string(),
            images: images.collect(),
        }
    };
    Ok(match compare(left, right, budget)? {
        Comparison::Contained(covers) => {
            Containment::Contained(left.iter().zip(covers).map(mapping).collect())
        }
        Comparison::Uncovered(core) => Containment::NotContained(Counterexample::Database {
            facts: core.body.iter().map(|atom| core.spell_atom(atom)).collect(),
            answer: core.head.iter().map(|term| core.spell(term).to_owned()).collect(),
        }),
    })
}

/// The path at `span` of `text`.
pub(crate) fn read_path(text: &str, span: Span) -> Result<Shared<Path>, Diagnostics> {
    let query = parse_query(span.of(text), &Vocabulary::default(), Role::Target);
    let placed = query.diagnostics.into_iter().map(|diagnostic| diagnostic.shifted(span.start));
    query.path.ok_or_else(|| Diagnostics::new(text, placed.collect()))
}
