//! From SPARQL's algebra to rules over paths.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use spargebra::algebra::{GraphPattern, PropertyPathExpression};
use spargebra::term::{Literal, NamedNodePattern, TermPattern};

use super::Written;
use crate::interchange::import::formula::{Formula, Variables};
use crate::interchange::import::{Read, refusal};
use crate::syntax::{
    Atom, Bounds, Constant, Diagnostic, Path, Query, Rule, Term, Union, Vocabulary,
};

const INTEGER: &str = "http://www.w3.org/2001/XMLSchema#integer";

/// A query whose head has its variables in the order of its `SELECT`.
pub(super) struct Selection {
    pub variables: Vec<spargebra::term::Variable>,
    pub rules: Union<Path>,
}

impl Selection {
    /// With its head sorted by variable name, which is how SPARQL matches answers.
    pub(super) fn sorted(self) -> Query {
        let order =
            (0..self.variables.len()).sorted_by_key(|index| &self.variables[*index]).collect_vec();
        let sorted = |rule: &Rule<Path>| Rule {
            head: order.iter().map(|index| rule.head[*index].clone()).collect(),
            ..rule.clone()
        };
        self.rules.mapped(sorted).into()
    }

    /// Columns are paired by name if both sides select the same variables, and else in order.
    pub(super) fn paired(self, target: Self) -> (Query, Query) {
        if self.variables.iter().sorted().eq(target.variables.iter().sorted()) {
            (self.sorted(), target.sorted())
        } else {
            (self.rules.into(), target.rules.into())
        }
    }
}

pub(super) fn translate(
    query: &spargebra::Query,
    written: &Written<'_>,
    vocabulary: &Vocabulary,
    warnings: &mut Vec<Diagnostic>,
) -> Read<Selection> {
    let (pattern, is_ask) = match query {
        spargebra::Query::Select { dataset: None, pattern, .. } => (pattern, false),
        spargebra::Query::Ask { dataset: None, pattern, .. } => (pattern, true),
        spargebra::Query::Construct { .. } => {
            return Err(written.refusal("CONSTRUCT", &["construct"]));
        }
        spargebra::Query::Describe { .. } => return Err(written.refusal("DESCRIBE", &["describe"])),
        _ => return Err(written.refusal("FROM", &["from"])),
    };
    let mut translator = Translator {
        written,
        vocabulary,
        variables: Variables::default(),
        scope: FxHashMap::default(),
    };
    let mut selected = Vec::new();
    pattern.on_in_scope_variable(|variable| selected.extend((!is_ask).then(|| variable.clone())));
    let selected = selected.into_iter().unique().collect_vec();
    let head = selected
        .iter()
        .map(|variable| translator.term(&variable.clone().into()))
        .collect::<Read<Vec<_>>>()?;
    let mut union =
        translator.pattern(pattern)?.union(&head, &translator.variables, written.place(&[]))?;
    if !head.is_empty() && !union.rules.iter().map(|rule| rule.body.is_empty()).all_equal() {
        union.rules.retain(|rule| !rule.body.is_empty());
        let help = "its one answer binds nothing, and so is no row";
        warnings.push(Diagnostic::warning(
            written.place(&["union"]),
            "an empty branch of a UNION is left out",
            help,
        ));
    }
    let is_unbound = |(_, term): &(_, &Term)| {
        union.rules.iter().any(|rule| rule.body.iter().all(|atom| !atom.terms.contains(term)))
    };
    if let Some((variable, _)) = selected.iter().zip(&head).find(is_unbound) {
        let message = format!("`{variable}` is selected, and some answers leave it unbound");
        return Err(Diagnostic::error(
            written.variable(variable.as_str()),
            message,
            "bind it in every branch of each UNION, or do not select it",
        ));
    }
    Ok(Selection { variables: selected, rules: union.mapped(Rule::with_blanks) })
}

struct Translator<'a> {
    written: &'a Written<'a>,
    vocabulary: &'a Vocabulary,
    variables: Variables,
    /// The variables and blank nodes so far.
    scope: FxHashMap<TermPattern, Term>,
}

impl Translator<'_> {
    fn pattern(&mut self, pattern: &GraphPattern) -> Read<Formula<Path>> {
        let (construct, words): (_, &[_]) = match pattern {
            GraphPattern::Bgp { patterns } => {
                let atoms = patterns.iter().map(|triple| match &triple.predicate {
                    NamedNodePattern::NamedNode(iri) => self.atom(
                        &triple.subject,
                        Path::Symbol(self.vocabulary.spell(iri.as_str())),
                        &triple.object,
                    ),
                    NamedNodePattern::Variable(own) => {
                        Err(refusal(self.written.variable(own.as_str()), "a variable predicate"))
                    }
                });
                return atoms.collect::<Read<_>>().map(Formula::And);
            }
            GraphPattern::Path { subject, path, object } => {
                return self.atom(subject, self.path(path)?, object);
            }
            GraphPattern::Join { left, right } => {
                return Ok(Formula::And(vec![self.pattern(left)?, self.pattern(right)?]));
            }
            GraphPattern::Union { left, right } => {
                return Ok(Formula::Or(vec![self.pattern(left)?, self.pattern(right)?]));
            }
            GraphPattern::Distinct { inner }
            | GraphPattern::Reduced { inner }
            | GraphPattern::OrderBy { inner, .. } => return self.pattern(inner),
            GraphPattern::Project { inner, variables } => {
                let shared = variables.iter().map(|own| TermPattern::from(own.clone()));
                let shared =
                    shared.map(|own| Ok((own.clone(), self.term(&own)?))).collect::<Read<_>>()?;
                let outer = std::mem::replace(&mut self.scope, shared);
                let formula = self.pattern(inner);
                self.scope = outer;
                return formula;
            }
            // What is refused further in may be what these are there for.
            GraphPattern::Extend { inner, .. } => {
                self.pattern(inner).map(|_| ("a computed variable", &["bind", "as"][..]))?
            }
            GraphPattern::Filter { inner, .. } => {
                self.pattern(inner).map(|_| ("FILTER", &["filter"][..]))?
            }
            GraphPattern::Group { .. } => (
                "an aggregate",
                &["count", "sum", "min", "max", "avg", "sample", "group_concat", "group"],
            ),
            GraphPattern::LeftJoin { .. } => ("OPTIONAL", &["optional"]),
            GraphPattern::Minus { .. } => ("MINUS", &["minus"]),
            GraphPattern::Graph { .. } => ("GRAPH", &["graph"]),
            GraphPattern::Values { .. } => ("VALUES", &["values"]),
            GraphPattern::Slice { .. } => ("LIMIT or OFFSET", &["limit", "offset"]),
            _ => ("SERVICE or LATERAL", &["service", "lateral"]),
        };
        Err(self.written.refusal(construct, words))
    }

    fn atom(
        &mut self,
        subject: &TermPattern,
        relation: Path,
        object: &TermPattern,
    ) -> Read<Formula<Path>> {
        Ok(Formula::Atom(Atom { relation, terms: vec![self.term(subject)?, self.term(object)?] }))
    }

    fn path(&self, path: &PropertyPathExpression) -> Read<Path> {
        use PropertyPathExpression::*;
        Ok(match path {
            NamedNode(iri) => Path::Symbol(self.vocabulary.spell(iri.as_str())),
            Reverse(inner) => self.path(inner)?.inverse(),
            Sequence(first, second) => Path::sequence([self.path(first)?, self.path(second)?]),
            Alternative(one, other) => Path::union([self.path(one)?, self.path(other)?]),
            ZeroOrMore(inner) => self.path(inner)?.repeat(Bounds::STAR),
            OneOrMore(inner) => self.path(inner)?.repeat(Bounds::PLUS),
            ZeroOrOne(inner) => self.path(inner)?.repeat(Bounds::OPTIONAL),
            NegatedPropertySet(_) => {
                return Err(self.written.refusal("a negated property set", &["!"]));
            }
        })
    }

    fn term(&mut self, term: &TermPattern) -> Read<Term> {
        // The parser names blank nodes at random, so their names are not used.
        let name = match term {
            TermPattern::NamedNode(iri) => {
                return Ok(Term::Constant(Constant::named(&self.vocabulary.spell(iri.as_str()))));
            }
            TermPattern::Literal(literal) => {
                let refusal = || {
                    self.written
                        .refusal("a literal with a control character", &[&literal.to_string()])
                };
                return constant(literal).map(Term::Constant).ok_or_else(refusal);
            }
            TermPattern::Variable(variable) => variable.as_str(),
            _ => "_",
        };
        Ok(self.scope.entry(term.clone()).or_insert_with(|| self.variables.add(name)).clone())
    }
}

/// A literal with a language or another type is named by its whole spelling.
fn constant(literal: &Literal) -> Option<Constant> {
    let (value, spelling) = (literal.value(), literal.to_string());
    let integer = Constant::number(value).filter(|number| {
        number.0 == value && !value.contains('.') && literal.datatype().as_str() == INTEGER
    });
    let named = || {
        (!spelling.contains(char::is_control))
            .then(|| Constant::named(&Vocabulary::default().spell(&spelling)))
    };
    if spelling.ends_with('"') { Constant::string(value) } else { integer.or_else(named) }
}
