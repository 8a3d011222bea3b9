//! Views as `SELECT` queries, one after another. A relation of two columns is a property, and one
//! of one a class.

use itertools::Itertools;
use spargebra::term::{Literal, NamedNode};

use super::Refusal;
use crate::automata::express_at_length;
use crate::support::Budget;
use crate::syntax::{Bounds, Constant, Path, Query, Rule, Symbol, Term, Union, Vocabulary};
use crate::synthesis::Views;

/// Where a name that is no IRI lives.
const NAMESPACE: &str = "urn:viewsmith:";
/// SPARQL has no word for the empty path, so a property that no data has stands in. No name is
/// empty.
const NO_EDGE: &str = "<urn:viewsmith:>";
const MOST_SYMBOLS: usize = 100_000;

pub(crate) fn write(
    views: &Views,
    vocabulary: &Vocabulary,
    budget: &Budget,
) -> Result<String, Refusal> {
    let writer = Writer { vocabulary, budget };
    let query = |(symbol, view): (&Symbol, &Query)| {
        let (arity, pattern) = match view.rules() {
            Some(union) => (union.arity, writer.rules(union)?),
            None => (
                2,
                format!("?c1 {} ?c2", writer.path(view.path().ok_or(Refusal::NoViews)?, symbol)?),
            ),
        };
        let columns = (1..=arity).map(|column| format!("?c{column}")).join(" ");
        Ok(format!("# {}\nSELECT DISTINCT {columns} WHERE {{\n  {pattern}\n}}", writer.iri(symbol)))
    };
    views.iter().map(query).process_results(|mut queries| queries.join("\n\n"))
}

struct Writer<'a> {
    vocabulary: &'a Vocabulary,
    budget: &'a Budget,
}

impl Writer<'_> {
    fn iri(&self, symbol: &Symbol) -> String {
        let name = self.vocabulary.full_name(symbol);
        let encoded = |byte: u8| {
            if byte.is_ascii_alphanumeric() || b"-._".contains(&byte) {
                char::from(byte).to_string()
            } else {
                format!("%{byte:02X}")
            }
        };
        NamedNode::new(&name).map_or_else(
            |_| format!("<{NAMESPACE}{}>", name.bytes().map(encoded).join("")),
            |iri| iri.to_string(),
        )
    }

    /// `owner` is the symbol whose view it is part of.
    fn path(&self, path: &Path, owner: &Symbol) -> Result<String, Refusal> {
        let too_long = || Refusal::LongPath(owner.clone());
        let all = |parts: &[Path], mark| {
            parts
                .iter()
                .map(|part| self.path(part, owner))
                .process_results(|mut parts| format!("({})", parts.join(mark)))
        };
        if path.expanded_size() > MOST_SYMBOLS as u64 {
            return Err(too_long());
        }
        Ok(match path {
            Path::Empty => NO_EDGE.to_owned(),
            Path::Eps => format!("({NO_EDGE}?)"),
            Path::Symbol(symbol) if symbol.is_inverse() => {
                format!("(^{})", self.iri(&symbol.base()))
            }
            Path::Symbol(symbol) => self.iri(symbol),
            Path::Sequence(parts) => all(parts, "/")?,
            Path::Union(alternatives) => all(alternatives, "|")?,
            Path::Repeat(base, bounds @ (Bounds::STAR | Bounds::PLUS | Bounds::OPTIONAL)) => {
                format!("({}{bounds})", self.path(base, owner)?)
            }
            Path::Repeat(base, Bounds { min, max }) => {
                let (more, count) =
                    max.map_or((Bounds::STAR, 1), |max| (Bounds::OPTIONAL, max - min));
                let parts = (0..*min)
                    .map(|_| Path::clone(base))
                    .chain((0..count).map(|_| Path::clone(base).repeat(more)));
                self.path(&Path::sequence(parts), owner)?
            }
            Path::Automaton(_) => self.path(
                &express_at_length(path, MOST_SYMBOLS, self.budget)?.ok_or_else(too_long)?,
                owner,
            )?,
        })
    }

    fn rules(&self, union: &Union) -> Result<String, Refusal> {
        let patterns: Vec<_> = union.rules.iter().map(|rule| self.rule(rule)).try_collect()?;
        Ok(match &patterns[..] {
            [] => "FILTER(false)".to_owned(),
            [only] => only.clone(),
            _ => patterns.iter().map(|pattern| format!("{{ {pattern} }}")).join("\n  UNION "),
        })
    }

    fn rule(&self, rule: &Rule) -> Result<String, Refusal> {
        let column_of = |term: &Term| rule.head.iter().position(|own| own == term);
        let spell = |term: &Term| match (term, column_of(term)) {
            (Term::Constant(constant), _) => self.constant(constant),
            (_, Some(column)) => format!("?c{}", column + 1),
            (Term::Variable(variable), None) => format!("?v{}", variable.index()),
        };
        let mut parts = Vec::new();
        for atom in &rule.body {
            parts.push(match &atom.terms[..] {
                [member] => format!("{} a {} .", spell(member), self.iri(&atom.relation)),
                [from, to] => {
                    format!("{} {} {} .", spell(from), self.iri(&atom.relation), spell(to))
                }
                _ => return Err(Refusal::WideRelation(atom.relation.clone())),
            });
        }
        let free = rule.head.iter().unique().filter(|term| {
            term.variable().is_some() && rule.body.iter().all(|atom| !atom.terms.contains(term))
        });
        // A class is a relation here, and no value.
        parts.extend(free.map(spell).map(|own| {
            format!("{{ SELECT DISTINCT {own} WHERE {{ {{ {own} ?p ?o }} UNION {{ ?s ?p {own} FILTER(?p != <http://www.w3.org/1999/02/22-rdf-syntax-ns#type>) }} }} }}")
        }));
        let repeated =
            rule.head.iter().enumerate().filter(|(column, term)| {
                term.constant().is_some() || column_of(term) != Some(*column)
            });
        parts.extend(
            repeated.map(|(column, term)| format!("BIND({} AS ?c{})", spell(term), column + 1)),
        );
        Ok(parts.join("\n  "))
    }

    fn constant(&self, constant: &Constant) -> String {
        match constant.symbol() {
            Some(name) => name
                .name()
                .parse()
                .ok()
                .filter(|_| name.name().starts_with('"'))
                .map_or_else(|| self.iri(&name), |literal: Literal| literal.to_string()),
            None if constant.is_number() => constant.0.to_string(),
            None => Literal::new_simple_literal(constant.value()).to_string(),
        }
    }
}
