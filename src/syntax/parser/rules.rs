//! Rule queries: `q(x) :- r(x, y), s(y, "k") ; q(x) :- t(x)`.

use indexmap::IndexSet;
use itertools::Itertools;
use smol_str::{SmolStr, format_smolstr};

use super::schema::{column_name, no_table, position};
use super::{Arity, Mention, Parsed, Parser, Usage};
use crate::support::{counted, thousands};
use crate::syntax::TokenKind::*;
use crate::syntax::lexer::unquote;
use crate::syntax::typography::{plain, plain_name};
use crate::syntax::{
    Atom, BLANK, Constant, Diagnostic, Path, Query, Rule, Span, Symbol, Term, Token, Union,
    Variable,
};

/// More than a table of most databases can have.
pub(super) const MOST_COLUMNS: usize = 2000;

/// The variables of the rule that is being read.
type Variables = IndexSet<Written>;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Written {
    Named(SmolStr),
    /// A `_`, told from the others by how many variables come before it.
    Fresh(usize),
}

impl Parser<'_> {
    pub(super) fn rules(&mut self) -> Parsed<Query> {
        let union = self.path_rules()?;
        if self.cursor.tokens.iter().any(|token| token.kind == OpenBracket) {
            return Ok(union.into());
        }
        let relation = |path: &Path| path.symbols().pop_first().expect("a relation has a name");
        Ok(union.mapped(|rule| rule.map_relations(relation)).into())
    }

    fn path_rules(&mut self) -> Parsed<Union<Path>> {
        let (mut union, first) = (Union::of(0, []), self.cursor.peek());
        loop {
            let name = self.name("a rule, such as `q(x) :- r(x, y)`")?;
            self.check_view_name(name, first.unwrap_or(name))?;
            self.add_rule(name, &mut union)?;
            self.cursor.eat(Dot);
            match self.cursor.eat(Semicolon) {
                Some(_) => {}
                None if self.cursor.peek().is_none() => return Ok(union),
                None => return Err(self.expected("`,` and an atom, or `;` and a rule")),
            }
        }
    }

    fn check_view_name(&self, name: Token, first: Token) -> Parsed<()> {
        let symbol = |token| self.vocabulary.symbol(token, self.text);
        if self.usage != Usage::View || symbol(name)? == symbol(first)? {
            return Ok(());
        }
        let message = format!("this line pins `{}`, not `{}`", symbol(first)?, symbol(name)?);
        Err(Diagnostic::error(name.span, message, "give each symbol a `view` line of its own"))
    }

    fn add_rule(&mut self, name: Token, union: &mut Union<Path>) -> Parsed<()> {
        let mut variables = Variables::new();
        let head = match self.usage {
            Usage::View => self.row(name, &mut variables)?,
            Usage::Side(_) => self.terms(&mut variables)?,
        };
        let (head, spans): (Vec<_>, Vec<_>) = head.into_iter().unzip();
        let arity = self.arity_since(name, head.len());
        arity.agree(*self.found.arity.get_or_insert(arity), "this head", "before")?;
        union.arity = head.len();
        let arrow = self.cursor.eat(If).ok_or_else(|| self.expected("`:-` and a body"))?;

        let (mut body, mut is_false) = (Vec::new(), false);
        loop {
            let is_truth = |token: &Token| matches!(token.span.of(self.text), "true" | "false");
            match self.cursor.peek().filter(is_truth) {
                Some(truth) => {
                    is_false |= truth.span.of(self.text) == "false";
                    self.cursor.position += 1;
                }
                None => body.push(self.atom(&mut variables)?),
            }
            if self.cursor.eat(Comma).or_else(|| self.cursor.eat(And)).is_none() {
                break;
            }
        }
        let name = |written| if let Written::Named(name) = written { name } else { BLANK };
        let rule = Rule { head, body, names: variables.into_iter().map(name).collect() };
        if is_false {
            union.void.extend((!rule.body.is_empty()).then_some(rule));
        } else {
            self.check_head(&rule, &spans, arrow.span.to(self.cursor.previous().span))?;
            union.rules.push(rule);
        }
        Ok(())
    }

    /// A view may leave a column to `_`, or only equate it with another.
    fn check_head(&self, rule: &Rule<Path>, spans: &[Span], body: Span) -> Parsed<()> {
        let (in_body, counts): (IndexSet<_>, _) =
            (rule.body.iter().flat_map(|atom| &atom.terms).collect(), rule.head.iter().counts());
        let is_view = self.usage == Usage::View;
        let is_fine = |term: &Term| {
            term.constant().is_some()
                || in_body.contains(term)
                || (is_view && (rule.spell(term) == BLANK || counts[term] > 1))
        };
        let Some((_, &span)) = rule.head.iter().zip(spans).find(|(term, _)| !is_fine(term)) else {
            return Ok(());
        };
        let message = format!("`{}` is in the head, but not in the body", span.of(self.text));
        let help = if is_view {
            "use it in an atom, or write `_` for a column that takes any value"
        } else {
            "use it in an atom, or take it out of the head"
        };
        Err(Diagnostic::error(span, message, help).beside(body, "the body is here"))
    }

    fn atom(&mut self, variables: &mut Variables) -> Parsed<Atom<Path>> {
        if let Some(bracket) = self.cursor.eat(OpenBracket) {
            let (relation, terms) = (self.atom_path(bracket)?, self.terms(variables)?);
            if terms.len() != 2 {
                let span = self.arity_since(bracket, terms.len()).span;
                return Err(Diagnostic::error(
                    span,
                    "a path has two ends",
                    "give it two terms, as in `[a+](x, y)`",
                ));
            }
            return Ok(Atom { relation, terms: terms.into_iter().map(|(term, _)| term).collect() });
        }
        let name = self.name("an atom, such as `r(x, y)`, or `true`")?;
        let relation = self.vocabulary.symbol(name, self.text)?;
        if self.cursor.peek().is_none_or(|next| next.kind != OpenParen)
            && let Some(truth) = ["true", "false"]
                .into_iter()
                .find(|own| own.eq_ignore_ascii_case(name.span.of(self.text)))
        {
            let message = format!("`{relation}` is read as a relation");
            return Err(Diagnostic::error(
                name.span,
                message,
                format!("write `{truth}` in small letters"),
            ));
        }
        self.found.diagnostics.extend(self.vocabulary.undeclared(
            &relation,
            name,
            self.side(),
            &[],
        ));
        self.found.mentions.push(Mention { symbol: relation.clone(), span: name.span });
        if self.cursor.peek().is_some_and(|next| next.kind != OpenParen) {
            let help = "an atom is written `r(x, y)`; rules have no comparisons and no negation, \
                        so repeat a variable for `=`, and name any other test as a relation";
            return Err(Diagnostic { help: help.to_owned(), ..self.expected("`(`") });
        }
        let terms = self.row(name, variables)?;
        self.note_relation(&relation, self.arity_since(name, terms.len()))?;
        Ok(Atom {
            relation: Path::Symbol(relation),
            terms: terms.into_iter().map(|(term, _)| term).collect(),
        })
    }

    fn note_relation(&mut self, relation: &Symbol, arity: Arity) -> Parsed<()> {
        if arity.columns == 0 {
            let message = "a relation has at least one column";
            return Err(Diagnostic::error(arity.span, message, "give it one, such as `_`"));
        }
        let first = *self.found.relations.entry(relation.clone()).or_insert(arity);
        arity.agree(first, &format!("`{relation}`"), "before")
    }

    fn arity_since(&self, name: Token, columns: usize) -> Arity {
        Arity { columns, span: name.span.to(self.cursor.previous().span) }
    }

    /// The terms of the relation `name`, by position or by column name.
    fn row(&mut self, name: Token, variables: &mut Variables) -> Parsed<Vec<(Term, Span)>> {
        let (relation, tables) =
            (self.vocabulary.symbol(name, self.text)?, &self.vocabulary.tables);
        let table = tables.table(&relation);
        if !self.names_a_column(1) {
            let terms = self.terms(variables)?;
            let Some(table) = table.filter(|table| table.columns.len() != terms.len()) else {
                return Ok(terms);
            };
            let (declared, first) = (table.columns.len(), &table.columns[0].name);
            return Err(Diagnostic::error(
                self.arity_since(name, terms.len()).span,
                format!("`{relation}` has {}, not {}", counted(declared, "column"), terms.len()),
                format!(
                    "give a term for each, or name those that you need: `{relation}({first} = x)`"
                ),
            ));
        }
        let table = table.ok_or_else(|| no_table(&relation, name.span, tables.tables()))?;
        self.cursor.eat(OpenParen).ok_or_else(|| self.expected("`(`"))?;
        let mut row = vec![None; table.columns.len()];
        loop {
            if !self.names_a_column(0) {
                return Err(self.expected("a column's name, `=` and a term"));
            }
            let token = self.name("a column's name")?;
            let column = column_name(token, self.text)?;
            self.cursor.eat(Equals);
            let term = self.placed_term(variables)?;
            if let Some((_, first)) = row[position(table, &column, token.span)?].replace(term) {
                let help = "give it one term, and repeat a variable to equate columns";
                let error = Diagnostic::error(token.span, format!("`{column}` stands twice"), help);
                return Err(error.beside(first, "its other term is here"));
            }
            if self.cursor.eat(CloseParen).is_some() {
                break;
            }
            self.cursor.eat(Comma).ok_or_else(|| self.expected("`,` or `)`"))?;
        }
        let mut left_out = || {
            let (fresh, _) = variables.insert_full(Written::Fresh(variables.len()));
            (Term::Variable(Variable::new(fresh)), name.span)
        };
        Ok(row.into_iter().map(|term| term.unwrap_or_else(&mut left_out)).collect())
    }

    /// Whether `name =` comes after so many more tokens.
    fn names_a_column(&self, ahead: usize) -> bool {
        let rest = self.cursor.tokens.get(self.cursor.position + ahead..);
        matches!(rest, Some([name, Token { kind: Equals, .. }, ..]) if name.is_name())
    }

    fn placed_term(&mut self, variables: &mut Variables) -> Parsed<(Term, Span)> {
        let first = self.cursor.position;
        let term = self.term(variables)?;
        Ok((term, self.cursor.tokens[first].span.to(self.cursor.previous().span)))
    }

    fn terms(&mut self, variables: &mut Variables) -> Parsed<Vec<(Term, Span)>> {
        self.cursor.eat(OpenParen).ok_or_else(|| self.expected("`(`"))?;
        let mut terms = Vec::new();
        while self.cursor.eat(CloseParen).is_none() {
            if !terms.is_empty() {
                self.cursor.eat(Comma).ok_or_else(|| self.expected("`,` or `)`"))?;
            }
            if terms.len() == MOST_COLUMNS {
                let message =
                    format!("a head or an atom may have {} columns", thousands(MOST_COLUMNS));
                return Err(Diagnostic::error(
                    self.cursor.previous().span,
                    message,
                    "leave out those that no mapping uses",
                ));
            }
            if !terms.is_empty() && self.names_a_column(0) {
                let help = "name every column that you give, or none";
                return Err(Diagnostic { help: help.to_owned(), ..self.expected("a term") });
            }
            terms.push(self.placed_term(variables)?);
        }
        Ok(terms)
    }

    fn term(&mut self, variables: &mut Variables) -> Parsed<Term> {
        if let Some(number) = self.number() {
            return Ok(Term::Constant(Constant(number.of(self.text).into())));
        }
        if let Some(string) = self.cursor.eat(String) {
            let error = || {
                Diagnostic::error(
                    string.span,
                    "a string cannot hold a control character",
                    "remove it",
                )
            };
            return Constant::string(&unquote(string.span.of(self.text)))
                .map(Term::Constant)
                .ok_or_else(error);
        }
        if let Some(quote) = self
            .cursor
            .peek()
            .filter(|next| next.span.of(self.text).starts_with(|own| plain(own) == '\''))
        {
            return Err(Diagnostic::error(
                quote.span,
                "a string has double quotes",
                "write it as `\"text\"`",
            ));
        }
        let is_marked = self.cursor.eat(Question).is_some();
        let name = self.name("a variable or a constant")?;
        let written = match (name.kind, &*plain_name(name.span.of(self.text))) {
            (Name, "_") if !is_marked => Written::Fresh(variables.len()),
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
                return Ok(Term::Constant(Constant::named(
                    &self.vocabulary.symbol(name, self.text)?,
                )));
            }
        };
        Ok(Term::Variable(Variable::new(variables.insert_full(written).0)))
    }

    /// `7`, `-7` or `2.5`, of which the lexer makes several tokens.
    fn number(&mut self) -> Option<Span> {
        let start = self.cursor.peek()?.span.start;
        let rest = &self.text[start..];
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
                self.misread(token).unwrap_or_else(|| {
                    Diagnostic::error(token.span, message, format!("write {wanted}"))
                })
            }
            None => Diagnostic::error(
                Span::at(self.text.len()),
                "the query ends too early",
                format!("go on with {wanted}"),
            ),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::{Role, Vocabulary, parse_query};

    fn read(text: &str) -> Parsed<Query> {
        let (usage, text) = text
            .strip_prefix("view ")
            .map_or((Usage::Side(Role::Source), text), |body| (Usage::View, body));
        let mut parsed = parse_query(text, &Vocabulary::default(), usage);
        parsed.query.ok_or_else(|| parsed.diagnostics.remove(0))
    }

    #[test]
    fn rules_read_back_from_their_canonical_text() {
        for (text, expected) in [
            ("p(?x, x) <- r(x, _) ∧ s(_, _1) & true.", "q(x, x) :- r(x, _), s(_, _1)"),
            (
                r#"q(7) ← r(-2.5, "a\"\b", <k>, <x:y>, x:y, ?7)"#,
                r#"q(7) :- r(-2.5, "a\"b", <k>, x:y, x:y, ?7)"#,
            ),
            ("q() :- false, r(x) ; q() :- <a b>(x)", "q() :- <a b>(x) ; q() :- r(x), false"),
            (
                "q(x) :- [^(a b)+](x, y), [a](y, 1), [c^-](y, y)",
                "q(x) :- [(^b ^a)+](x, y), a(y, 1), [^c](y, y)",
            ),
            ("q(x, y) :- false", "q(_, _) :- false"),
        ] {
            let rules = read(text).unwrap();
            assert_eq!(rules.to_string(), expected);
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
            ("q(x, y)", "", None),
            ("q(x) :- r(x, 'k')", "'", None),
            ("q(x) :- [a+](x)", "[a+](x)", None),
            ("view a(x, y) :- r(x)", "y", Some(":- r(x)")),
            ("view a(x, x, _) :- true ; b(x) :- r(x)", "b", None),
        ] {
            let (error, text) = (read(text).unwrap_err(), text.trim_start_matches("view "));
            assert_eq!(
                (error.span.of(text), error.other.map(|(span, _)| span.of(text))),
                (place, other)
            );
        }
    }
}
