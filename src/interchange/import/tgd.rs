//! ChaseBench's text: `s(?a, ?b) -> t(?a, ?C) .` is a mapping, and `q(?a) <- t(?a, ?b) .` a query.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Found, Read, refusal};
use crate::support::counted;
use crate::syntax::typography::plain;
use crate::syntax::{
    Atom, Constant, Diagnostic, Query, Rule, Span, Symbol, Term, Union, Variable, Vocabulary,
    variable_name,
};

type Arities = FxHashMap<Symbol, usize>;

/// A schema is a list of `name { column : TYPE, ... }`.
pub(super) fn arities(schema: &str) -> Read<Arities> {
    let (mut reader, mut arities) = (Reader::new(schema, Arities::default()), Arities::default());
    while !reader.is_done() {
        let relation = reader.relation()?;
        reader.expect("{")?;
        let (columns, _) =
            reader.rest().split_once('}').ok_or_else(|| reader.expected("columns and a `}`"))?;
        reader.position += columns.len() + 1;
        arities.insert(relation, columns.split(',').count());
    }
    Ok(arities)
}

pub(super) fn read(text: &str, arities: Arities) -> Read<Found> {
    let (mut reader, mut found) = (Reader::new(text, arities), Found::default());
    while !reader.is_done() {
        let start = reader.position;
        reader.variables.clear();
        // The head of a query is no relation, so its columns are not counted.
        let first = reader.atom()?;
        if reader.eat("<-") {
            let body = reader.atoms(None)?;
            let (rule, span) =
                (reader.rule(first.0.terms, body), Span::new(start, reader.position));
            if !rule.is_safe() {
                return Err(Diagnostic::error(
                    first.1,
                    "this head has a variable that is not in the body",
                    "use it in an atom",
                ));
            }
            found.queries.push((query(&rule), span));
        } else {
            let source = reader.atoms(Some(first))?;
            reader.expect("->")?;
            let target = reader.atoms(None)?;
            let is_shared =
                |own: &Variable| target.iter().any(|atom| atom.variables().contains(own));
            let head = source
                .iter()
                .flat_map(Atom::variables)
                .unique()
                .filter(is_shared)
                .map(Term::Variable)
                .collect_vec();
            found.mappings.push((
                query(&reader.rule(head.clone(), source)),
                query(&reader.rule(head, target)),
            ));
        }
        if !reader.is_done() {
            reader.expect(".")?;
        }
    }
    Ok(found)
}

fn query(rule: &Rule) -> Query {
    Union::of(rule.head.len(), [rule.with_blanks()]).into()
}

struct Reader<'a> {
    text: &'a str,
    position: usize,
    arities: Arities,
    variables: IndexSet<&'a str>,
}

impl<'a> Reader<'a> {
    fn new(text: &'a str, arities: Arities) -> Self {
        Self { text, position: 0, arities, variables: IndexSet::new() }
    }

    /// After any space and comments.
    fn rest(&mut self) -> &'a str {
        let mut rest = self.text[self.position..].trim_start();
        while rest.starts_with(['#', '%']) {
            rest = rest.trim_start_matches(|own| own != '\n').trim_start();
        }
        self.position = self.text.len() - rest.len();
        rest
    }

    fn is_done(&mut self) -> bool {
        self.rest().is_empty()
    }

    fn eat(&mut self, mark: &str) -> bool {
        let is_there = self.rest().starts_with(mark);
        self.position += if is_there { mark.len() } else { 0 };
        is_there
    }

    fn expect(&mut self, mark: &str) -> Read<()> {
        if self.eat(mark) { Ok(()) } else { Err(self.expected(&format!("`{mark}`"))) }
    }

    fn expected(&mut self, wanted: &str) -> Diagnostic {
        let next = self.rest().chars().next();
        let message = next.map_or("the text ends too early".to_owned(), |own| {
            format!("`{}` cannot stand here", own.escape_debug())
        });
        Diagnostic::error(
            Span::new(0, next.map_or(0, char::len_utf8)).shifted(self.position),
            message,
            format!("write {wanted}"),
        )
    }

    fn word(&mut self, wanted: &str) -> Read<&'a str> {
        let rest = self.rest();
        let length = rest
            .find(|own: char| {
                own.is_whitespace() || own.is_control() || "(),{}\" ?=".contains(plain(own))
            })
            .unwrap_or(rest.len());
        self.position += length;
        if length == 0 { Err(self.expected(wanted)) } else { Ok(&rest[..length]) }
    }

    fn relation(&mut self) -> Read<Symbol> {
        Ok(Vocabulary::default().spell(self.word("the name of a relation")?))
    }

    fn atoms(&mut self, first: Option<(Atom, Span)>) -> Read<Vec<Atom>> {
        let mut atoms = vec![first.map_or_else(|| self.atom(), Ok)?];
        while self.eat(",") {
            atoms.push(self.atom()?);
        }
        let checked = |(atom, span): (Atom, Span)| match *self
            .arities
            .entry(atom.relation.clone())
            .or_insert(atom.terms.len())
        {
            0 => Err(Diagnostic::error(span, "a relation has at least one column", "give it one")),
            arity if arity == atom.terms.len() => Ok(atom),
            arity => Err(Diagnostic::error(
                span,
                format!("`{}` has {} elsewhere", atom.relation, counted(arity, "column")),
                "give it as many here",
            )),
        };
        atoms.into_iter().map(checked).collect()
    }

    fn atom(&mut self) -> Read<(Atom, Span)> {
        if self.rest().starts_with('?') {
            return Err(refusal(
                Span::new(self.position, self.position + 1),
                "an equality (an egd)",
            ));
        }
        let (start, relation, mut terms) = (self.position, self.relation()?, Vec::new());
        self.expect("(")?;
        while !self.eat(")") {
            if !terms.is_empty() {
                self.expect(",")?;
            }
            terms.push(self.term()?);
        }
        Ok((Atom { relation, terms }, Span::new(start, self.position)))
    }

    fn term(&mut self) -> Read<Term> {
        if self.eat("?") {
            let name = self.word("the name of a variable")?;
            return Ok(Term::Variable(Variable::new(self.variables.insert_full(name).0)));
        }
        let constant = if self.eat("\"") {
            let value = self.text[self.position..].split_once('"').map(|(value, _)| value);
            let constant = value.and_then(Constant::string);
            self.position +=
                value.filter(|_| constant.is_some()).map_or(0, |value| value.len() + 1);
            constant
        } else {
            let word = self.word("a variable or a constant")?;
            Constant::number(word).or_else(|| Constant::string(word))
        };
        constant.map(Term::Constant).ok_or_else(|| self.expected("a string that ends on this line"))
    }

    fn rule(&self, head: Vec<Term>, body: Vec<Atom>) -> Rule {
        Rule { head, body, names: self.variables.iter().map(|name| variable_name(name)).collect() }
    }
}
