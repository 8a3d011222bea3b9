//! Rule queries: `q(x) :- r(x, y), s(y, "k") ; q(x) :- t(x)`.

use indexmap::{IndexMap, IndexSet};
use smol_str::{SmolStr, format_smolstr};

use super::{Cursor, Parsed};
use crate::support::counted;
use crate::syntax::TokenKind::*;
use crate::syntax::lexer::unquote;
use crate::syntax::{
    Atom, Constant, Diagnostic, Rule, Span, Symbol, Term, Token, Variable, Vocabulary, tokens,
};

/// How many columns something has, and where it was first seen to.
#[derive(Clone, Copy, Debug)]
struct Arity {
    columns: usize,
    span: Span,
}

/// The arities that queries which are read together must agree on.
#[derive(Debug, Default)]
pub(crate) struct Signature {
    head: Option<Arity>,
    relations: IndexMap<Symbol, Arity>,
}

pub(crate) fn is_rule_query(text: &str) -> bool {
    tokens(text).any(|token| token.kind == If)
}

/// The rules at `span` of `text`, less those whose body is `false`.
pub(crate) fn parse_rules(
    text: &str,
    span: Span,
    vocabulary: &Vocabulary,
    signature: &mut Signature,
) -> Parsed<Vec<Rule>> {
    let tokens = tokens(span.of(text)).filter(|token| !token.is_layout());
    let tokens =
        tokens.map(|token| Token { span: token.span.shifted(span.start), ..token }).collect();
    let mut parser = Parser {
        text,
        end: span.end,
        cursor: Cursor::new(tokens),
        vocabulary,
        signature,
        variables: IndexSet::new(),
    };
    let mut rules = Vec::new();
    loop {
        rules.extend(parser.rule()?);
        parser.cursor.eat(Dot);
        match parser.cursor.eat(Semicolon) {
            Some(_) => {}
            None if parser.cursor.peek().is_none() => return Ok(rules),
            None => return Err(parser.expected("`,` and an atom, or `;` and a rule")),
        }
    }
}

/// A variable of the rule that is being read.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Written {
    Named(SmolStr),
    /// A `_`, told from the others by its place.
    Fresh(usize),
}

struct Parser<'a> {
    text: &'a str,
    end: usize,
    cursor: Cursor,
    vocabulary: &'a Vocabulary,
    signature: &'a mut Signature,
    variables: IndexSet<Written>,
}

impl Parser<'_> {
    fn rule(&mut self) -> Parsed<Option<Rule>> {
        self.variables.clear();
        let name = self.name("a rule, such as `q(x) :- r(x, y)`")?;
        let head = self.terms()?;
        let arity = Arity { columns: head.len(), span: name.span.to(self.cursor.previous().span) };
        agree(arity, *self.signature.head.get_or_insert(arity), "this head")?;
        let arrow = self.cursor.eat(If).ok_or_else(|| self.expected("`:-`"))?;

        let (mut body, mut is_false) = (Vec::new(), false);
        loop {
            let is_truth = |token: &Token| matches!(token.span.of(self.text), "true" | "false");
            match self.cursor.peek().filter(is_truth) {
                Some(truth) => {
                    is_false |= truth.span.of(self.text) == "false";
                    self.cursor.position += 1;
                }
                None => body.push(self.atom()?),
            }
            if self.cursor.eat(Comma).or_else(|| self.cursor.eat(And)).is_none() {
                break;
            }
        }
        if is_false {
            return Ok(None);
        }
        let in_body: IndexSet<_> = body.iter().flat_map(|atom| &atom.terms).collect();
        if let Some((_, span)) = head
            .iter()
            .find(|(term, _)| matches!(term, Term::Variable(_)) && !in_body.contains(term))
        {
            let message = format!("`{}` is in the head, but not in the body", span.of(self.text));
            let error =
                Diagnostic::error(*span, message, "use it in an atom, or take it out of the head");
            return Err(
                error.beside(arrow.span.to(self.cursor.previous().span), "the body is here")
            );
        }
        Ok(Some(Rule {
            head: head.into_iter().map(|(term, _)| term).collect(),
            body,
            names: self.names(),
        }))
    }

    /// Each `_` gets a name that the rule does not use.
    fn names(&self) -> Vec<SmolStr> {
        let mut fresh = (1..)
            .map(|number| format_smolstr!("_{number}"))
            .filter(|name| !self.variables.contains(&Written::Named(name.clone())));
        let name = |written: &Written| match written {
            Written::Named(name) => name.clone(),
            Written::Fresh(_) => fresh.next().unwrap_or_default(),
        };
        self.variables.iter().map(name).collect()
    }

    fn atom(&mut self) -> Parsed<Atom> {
        if let Some(bracket) = self.cursor.eat(OpenBracket) {
            return Err(Diagnostic::error(
                bracket.span,
                "paths in rules are not supported yet",
                "write one atom for each edge",
            ));
        }
        let name = self.name("an atom, such as `r(x, y)`, or `true`")?;
        let (relation, terms) = (self.vocabulary.symbol(name, self.text)?, self.terms()?);
        let arity = Arity { columns: terms.len(), span: name.span.to(self.cursor.previous().span) };
        if terms.is_empty() {
            return Err(Diagnostic::error(
                arity.span,
                "a relation has at least one column",
                "give it one, such as `_`",
            ));
        }
        agree(
            arity,
            *self.signature.relations.entry(relation.clone()).or_insert(arity),
            &format!("`{relation}`"),
        )?;
        Ok(Atom { relation, terms: terms.into_iter().map(|(term, _)| term).collect() })
    }

    fn terms(&mut self) -> Parsed<Vec<(Term, Span)>> {
        self.cursor.eat(OpenParen).ok_or_else(|| self.expected("`(`"))?;
        let mut terms = Vec::new();
        while self.cursor.eat(CloseParen).is_none() {
            if !terms.is_empty() {
                self.cursor.eat(Comma).ok_or_else(|| self.expected("`,` or `)`"))?;
            }
            let first = self.cursor.position;
            terms.push((
                self.term()?,
                self.cursor.tokens[first].span.to(self.cursor.previous().span),
            ));
        }
        Ok(terms)
    }

    fn term(&mut self) -> Parsed<Term> {
        let constant = |spelling: &str| Ok(Term::Constant(Constant(spelling.into())));
        if let Some(number) = self.number() {
            return constant(number.of(self.text));
        }
        if let Some(string) = self.cursor.eat(String) {
            let value = unquote(string.span.of(self.text));
            if value.contains(char::is_control) {
                return Err(Diagnostic::error(
                    string.span,
                    "a string cannot hold a control character",
                    "remove it",
                ));
            }
            return constant(&format!("\"{}\"", value.replace('\\', "\\\\").replace('"', "\\\"")));
        }
        let is_marked = self.cursor.eat(Question).is_some();
        let name = self.name("a variable or a constant")?;
        let written = match (name.kind, name.span.of(self.text)) {
            (Name, "_") if !is_marked => Written::Fresh(self.cursor.position),
            (Name, spelling) if is_marked || !spelling.contains(':') => {
                // The mark stays where the name alone would read as something else.
                let is_plain = spelling != "_"
                    && !spelling.contains(':')
                    && !spelling.bytes().all(|byte| byte.is_ascii_digit());
                Written::Named(if is_plain {
                    spelling.into()
                } else {
                    format_smolstr!("?{spelling}")
                })
            }
            _ => {
                let iri = self.vocabulary.symbol(name, self.text)?.to_string();
                return constant(&if iri.contains([':', '<']) { iri } else { format!("<{iri}>") });
            }
        };
        Ok(Term::Variable(Variable::new(self.variables.insert_full(written).0)))
    }

    /// `7`, `-7` or `2.5`, of which the lexer makes several tokens.
    fn number(&mut self) -> Option<Span> {
        let start = self.cursor.peek()?.span.start;
        let rest = &self.text[start..self.end];
        let length = rest
            .find(|next: char| matches!(next, ',' | ')' | '#') || next.is_whitespace())
            .unwrap_or(rest.len());
        let digits = rest[..length].strip_prefix('-').unwrap_or(&rest[..length]);
        digits
            .splitn(2, '.')
            .all(|part| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit()))
            .then_some(())?;
        self.cursor.position += self.cursor.tokens[self.cursor.position..]
            .iter()
            .take_while(|token| token.span.start < start + length)
            .count();
        Some(Span::new(start, start + length))
    }

    fn name(&mut self, wanted: &str) -> Parsed<Token> {
        self.cursor
            .eat(Name)
            .or_else(|| self.cursor.eat(Quoted))
            .ok_or_else(|| self.expected(wanted))
    }

    fn expected(&self, wanted: &str) -> Diagnostic {
        match self.cursor.peek() {
            Some(token) => {
                let message =
                    format!("`{}` cannot stand here", token.span.of(self.text).escape_debug());
                Diagnostic::error(token.span, message, format!("write {wanted}"))
            }
            None => Diagnostic::error(
                Span::at(self.end),
                "the query ends too early",
                format!("go on with {wanted}"),
            ),
        }
    }
}

fn agree(this: Arity, first: Arity, what: &str) -> Parsed<()> {
    if this.columns == first.columns {
        return Ok(());
    }
    let message = format!(
        "{what} has {} here, and {} before",
        counted(this.columns, "column"),
        first.columns
    );
    Err(Diagnostic::error(this.span, message, "give both the same number")
        .beside(first.span, "the first is here"))
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;

    fn read(text: &str) -> Parsed<Vec<Rule>> {
        parse_rules(
            text,
            Span::new(0, text.len()),
            &Vocabulary::default(),
            &mut Signature::default(),
        )
    }

    #[test]
    fn rules_read_back_from_their_canonical_text() {
        for (text, expected) in [
            ("p(?x, x) <- r(x, _) ∧ s(_, _1) & true.", "q(x, x) :- r(x, _2), s(_3, _1)"),
            (
                r#"q(7) ← r(-2.5, "a\"\b", <k>, <x:y>, x:y, ?7)"#,
                r#"q(7) :- r(-2.5, "a\"b", <k>, x:y, x:y, ?7)"#,
            ),
            ("q() :- true ; q() :- r(x), false ; q() :- <a b>(x)", "q() :- true ; q() :- <a b>(x)"),
        ] {
            let rules = read(text).unwrap();
            assert_eq!(rules.iter().join(" ; "), expected);
            assert_eq!(read(expected).unwrap(), rules);
        }
    }

    #[test]
    fn errors_point_at_both_places() {
        for (text, place, other) in [
            ("q(x) :- r(x), r(x, y)", "r(x, y)", Some("r(x)")),
            ("q(x) :- r(x) ; p() :- r(x)", "p()", Some("q(x)")),
            ("q(x, y) :- r(x)", "y", Some(":- r(x)")),
            ("q(_) :- r(_)", "_", Some(":- r(_)")),
            ("q() :- r()", "r()", None),
            ("q(x) :- r(x) s(x)", "s", None),
            ("q(x) :- r(x,", "", None),
        ] {
            let error = read(text).unwrap_err();
            assert_eq!(
                (error.span.of(text), error.other.map(|(span, _)| span.of(text))),
                (place, other)
            );
        }
    }
}
