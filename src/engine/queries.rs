//! Questions about queries on their own, outside any mapping file.

use std::fmt;

use itertools::Itertools;

use super::{Engine, Options};
use crate::automata::{Dfa, Nfa, word_outside};
use crate::congruence::MovesTable;
use crate::conjunctive::{Pattern, expansion_outside, lay_out};
use crate::relational::{Comparison, Constraints, Cover, compare};
use crate::support::{Budget, Shared, Stopped};
use crate::syntax::{
    Diagnostic, Diagnostics, ParsedQuery, Path, Query, Role, Rule, Span, Union, Usage, Vocabulary,
    parse_query,
};
use crate::synthesis::Example;

/// Whether one query is contained in another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Containment {
    /// On every database, each answer of the first is an answer of the second.
    #[non_exhaustive]
    Contained {
        /// Between rule queries, one for each rule of the first. Where paths occur there are none.
        mappings: Vec<ContainmentMapping>,
    },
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
    /// The rule of the first query, with what keys and foreign keys make of it.
    pub into: String,
    /// Each variable of `from`, and the term of `into` that it goes to.
    pub images: Vec<(String, String)>,
}

/// Where only one of two queries has an answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Counterexample {
    /// For paths: a shortest word that only it holds.
    Word(String),
    /// For rules: a small database or graph, whose values are named after that query's terms.
    #[non_exhaustive]
    Database {
        /// Such as `r(x, "k")`.
        facts: Vec<String>,
        /// The row that only that query gives.
        answer: Vec<String>,
    },
}

/// Decides whether the query `left` is contained in the query `right`.
///
/// ```
/// use viewsmith::{Budget, Containment, Counterexample, contains};
///
/// let answer = contains("a b?", "a b", &Budget::default())?;
/// assert_eq!(answer, Containment::NotContained(Counterexample::Word("a".to_owned())));
///
/// let answer = contains("q(x) :- r(x, x)", "q(x) :- r(x, y), r(y, x)", &Budget::default())?;
/// assert!(matches!(answer, Containment::Contained { .. }));
/// # Ok::<(), viewsmith::Diagnostics>(())
/// ```
///
/// # Errors
///
/// Returns what is wrong with the queries, placed in a text that has one below the other.
pub fn contains(left: &str, right: &str, budget: &Budget) -> Result<Containment, Diagnostics> {
    contains_under("", left, right, budget)
}

/// Decides containment on the databases that obey the keys and foreign keys of the mapping file
/// `schema`. The queries may name the columns of its tables.
///
/// ```
/// use viewsmith::{Budget, Containment, contains_under};
///
/// let schema = "table t(id, a, b) \n key t(id)";
/// let (split, whole) = ("q(a, b) :- t(i, a, _), t(i, _, b)", "q(a, b) :- t(a = a, b = b)");
/// let answer = contains_under(schema, split, whole, &Budget::default())?;
/// assert!(matches!(answer, Containment::Contained { .. }));
/// # Ok::<(), viewsmith::Diagnostics>(())
/// ```
///
/// # Errors
///
/// Returns what is wrong with the schema, or else with the queries.
pub fn contains_under(
    schema: &str,
    left: &str,
    right: &str,
    budget: &Budget,
) -> Result<Containment, Diagnostics> {
    let problem = Engine::new().read(schema, &Options::default())?;
    let vocabulary =
        Vocabulary { sources: None, targets: None, ..Vocabulary::clone(&problem.vocabulary) };
    let text = format!("{left}\n{right}");
    let spans = [Span::new(0, left.len()), Span::new(left.len() + 1, text.len())];
    let [left, right] =
        [parse(&text, spans[0], &vocabulary)?, parse(&text, spans[1], &vocabulary)?];
    let names = left.mentions.iter().chain(&right.mentions).map(|mention| &mention.symbol);
    let constraints = Constraints::of(problem.schema.with_ancestors(names));
    let refusal = |error| Diagnostics::new(&text, vec![error]);
    let heads = left
        .head()
        .zip(right.head())
        .map(|(first, second)| ("this head".to_owned(), first, second));
    let shared = left.relations.iter().filter_map(|(symbol, first)| {
        Some((format!("`{symbol}`"), *first, *right.relations.get(symbol)?))
    });
    for (what, first, second) in heads.into_iter().chain(shared) {
        second
            .agree(first, &what, "before")
            .map_err(|error| refusal(error.shifted_apart(spans[1].start, 0)))?;
    }
    let answer = match (&left.query, &right.query) {
        (Some(Query::Path(left)), Some(Query::Path(right))) => compare_paths(left, right, budget),
        (Some(Query::Rules(left)), Some(Query::Rules(right))) => {
            let answer = compare_rules(left, right, &constraints, budget);
            return Ok(answer.unwrap_or_else(Containment::Unknown));
        }
        (one, other) => {
            left.has_only_edges().map_err(refusal)?;
            right.has_only_edges().map_err(|error| refusal(error.shifted(spans[1].start)))?;
            compare_patterns(
                [one, other]
                    .map(|query| query.as_ref().map_or(Union::of(2, []), Query::path_rules)),
                budget,
            )
        }
    };
    Ok(match answer {
        Ok(Containment::NotContained(_)) if !constraints.is_idle() => {
            Containment::Unknown(Stopped::KeysOnPaths)
        }
        answer => answer.unwrap_or_else(Containment::Unknown),
    })
}

fn compare_paths(left: &Path, right: &Path, budget: &Budget) -> Result<Containment, Stopped> {
    let word = word_outside(&Nfa::compile(left, budget)?, &Nfa::compile(right, budget)?, budget)?;
    Ok(word.map_or(Containment::Contained { mappings: Vec::new() }, |word| {
        Containment::NotContained(Counterexample::Word(word.to_string()))
    }))
}

fn compare_patterns(
    [left, right]: [Union<Path>; 2],
    budget: &Budget,
) -> Result<Containment, Stopped> {
    let outside = expansion_outside(
        &Pattern::compile(&left, budget)?,
        &Pattern::compile(&right, budget)?,
        budget,
    )?;
    Ok(outside
        .as_ref()
        .and_then(lay_out)
        .map_or(Containment::Contained { mappings: Vec::new() }, |graph| {
            Containment::NotContained(Counterexample::of(&Example::Database(graph)))
        }))
}

fn compare_rules(
    left: &Union,
    right: &Union,
    constraints: &Constraints,
    budget: &Budget,
) -> Result<Containment, Stopped> {
    let [left, right] =
        [left, right].map(|union| union.rules.iter().map(Rule::frozen).collect_vec());
    let mapping = |(into, cover): (Rule, Cover)| {
        let from = &right[cover.rule];
        let variables = from.terms().filter(|term| term.variable().is_some()).unique();
        let images = variables
            .map(|own| (from.spell(own).to_owned(), into.spell(&cover.image(own)).to_owned()));
        ContainmentMapping {
            from: from.to_string(),
            into: into.to_string(),
            images: images.collect(),
        }
    };
    Ok(match compare(&left, &right, constraints, budget)? {
        Comparison::Contained(covers) => {
            Containment::Contained { mappings: covers.into_iter().map(mapping).collect() }
        }
        Comparison::Uncovered(core) => {
            Containment::NotContained(Counterexample::of(&Example::Database(core)))
        }
    })
}

impl Counterexample {
    pub(crate) fn of(example: &Example) -> Self {
        match example {
            Example::Word(word) => Self::Word(word.to_string()),
            Example::Database(rule) => Self::Database {
                facts: rule.body.iter().map(|atom| rule.spell_atom(atom)).collect(),
                answer: rule.head.iter().map(|term| rule.spell(term).to_owned()).collect(),
            },
        }
    }
}

/// `a b`, or `(x, y) on r(x, z), s(z, y)`.
impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Word(word) => f.write_str(word),
            Self::Database { facts, answer } if facts.is_empty() => {
                write!(f, "({}) on a database without facts", answer.join(", "))
            }
            Self::Database { facts, answer } => {
                write!(f, "({}) on {}", answer.join(", "), facts.join(", "))
            }
        }
    }
}

/// The query at `span` of `text`, if it has no errors.
fn parse(text: &str, span: Span, vocabulary: &Vocabulary) -> Result<ParsedQuery, Diagnostics> {
    let parsed = parse_query(span.of(text), vocabulary, Usage::Side(Role::Target));
    if parsed.query.is_some() {
        return Ok(parsed);
    }
    let placed = parsed.diagnostics.into_iter().map(|diagnostic| diagnostic.shifted(span.start));
    Err(Diagnostics::new(text, placed.collect()))
}

pub(crate) fn read_path(text: &str) -> Result<Shared<Path>, Diagnostics> {
    let parsed = parse(text, Span::new(0, text.len()), &Vocabulary::default())?;
    parsed.query.as_ref().and_then(Query::path).cloned().ok_or_else(|| {
        let error = Diagnostic::error(
            parsed.span,
            "only a path has classes",
            "write one, such as `a (b | c)*`",
        );
        Diagnostics::new(text, vec![error])
    })
}

/// The classes of the path's minimal DFA, over its own symbols.
pub(crate) fn transition_monoid(path: &Path, budget: &Budget) -> Result<MovesTable, Stopped> {
    let symbols: Vec<_> = path.symbols().into_iter().collect();
    let table =
        MovesTable::of_dfa(&Dfa::of_query(&Nfa::compile(path, budget)?, &symbols, budget)?, budget);
    table.classes.stopped().map_or(Ok(table), Err)
}
