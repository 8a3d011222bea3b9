//! ChaseBench's text: `s(?a, ?b) -> t(?a, ?C) .` is a mapping, and `q(?a) <- t(?a, ?b) .` a query.
//! `t { a : INTEGER, b : STRING }` declares a table, and egds declare its keys.

mod egd;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use self::egd::{Egd, add_keys};
use super::{Found, Part, Read, Reading, refusal};
use crate::support::counted;
use crate::syntax::typography::plain;
use crate::syntax::{
    Atom, Column, ColumnName, Constant, DataType, Diagnostic, Query, Rule, Span, Symbol, Table,
    Term, Union, Variable, Vocabulary, variable_name,
};

type Arities = FxHashMap<Symbol, usize>;

pub(super) fn read(reading: &Reading<'_>) -> Read<Found> {
    let mut found = Found { schema: reading.tables.clone(), ..Found::default() };
    let arities = found.schema.tables().map(|table| (table.name.clone(), table.columns.len()));
    let mut reader =
        Reader { text: "", position: 0, arities: arities.collect(), variables: IndexSet::new() };
    let mut egds = Vec::new();
    for part in [Part::Schema, Part::Text] {
        let span = reading.span(part);
        (reader.text, reader.position) = (&reading.text[..span.end], span.start);
        while !reader.is_done() {
            if reader.is_at_declaration() {
                found.schema.insert(reader.declaration()?);
                continue;
            }
            let start = reader.position;
            let statement = reader.statement()?;
            let span = Span::new(start, reader.position);
            match statement {
                Statement::Query(query) => found.queries.push((query, span)),
                Statement::Tgd(source, target) => found.mappings.push((source, target)),
                Statement::Egd(rule, equalities) => egds.push(Egd { rule, equalities, span }),
            }
            if !reader.is_done() {
                reader.expect(".")?;
            }
        }
    }
    found.warnings = add_keys(&egds, &mut found.schema);
    Ok(found)
}

enum Statement {
    Query(Query),
    Tgd(Query, Query),
    Egd(Rule, Vec<[Term; 2]>),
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
    fn is_at_declaration(&mut self) -> bool {
        let start = self.position;
        let is_declaration = self.relation().is_ok() && self.eat("{");
        self.position = start;
        is_declaration
    }

    /// `name { column : TYPE, ... }`.
    fn declaration(&mut self) -> Read<Table> {
        let (start, name) = (self.position, self.relation()?);
        self.expect("{")?;
        let (written, _) =
            self.rest().split_once('}').ok_or_else(|| self.expected("columns and a `}`"))?;
        self.position += written.len() + 1;
        let span = Span::new(start, self.position);
        let columns = written.split(',').map(|column| {
            let (name, data_type) = column.split_once(':').unwrap_or((column, ""));
            let [name, data_type] = [name, data_type].map(|part| part.split_whitespace().join(" "));
            let data_type =
                (!data_type.is_empty()).then(|| DataType::new(&data_type.to_lowercase()));
            Column { name: ColumnName::new(&name), data_type, is_nullable: false }
        });
        let table = Table::new(name, columns.collect());
        let mut names = table.columns.iter().map(|column| column.name.as_str());
        if names.clone().any(str::is_empty)
            || !names.all_unique()
            || written.contains(|letter: char| letter.is_control() && !letter.is_whitespace())
        {
            let help = "write each as `name : TYPE`, with commas between";
            return Err(Diagnostic::error(span, "not every column has a name of its own", help));
        }
        self.check_arity(&table.name, table.columns.len(), span)?;
        Ok(table)
    }

    fn statement(&mut self) -> Read<Statement> {
        self.variables.clear();
        // The head of a query is no relation, so its columns are not counted.
        let first = self.atom()?;
        if self.eat("<-") {
            let body = self.atoms(None)?;
            let rule = self.rule(first.0.terms, body);
            let message = "this head has a variable that is not in the body";
            return match rule.is_safe() {
                true => Ok(Statement::Query(query(&rule))),
                false => Err(Diagnostic::error(first.1, message, "use it in an atom")),
            };
        }
        let source = self.atoms(Some(first))?;
        self.expect("->")?;
        if self.rest().starts_with('?') {
            let mut equalities = Vec::new();
            while equalities.is_empty() || self.eat(",") {
                let left = self.term()?;
                self.expect("=")?;
                equalities.push([left, self.term()?]);
            }
            return Ok(Statement::Egd(self.rule(Vec::new(), source), equalities));
        }
        let target = self.atoms(None)?;
        let is_shared =
            |variable: &Variable| target.iter().any(|atom| atom.variables().contains(variable));
        let shared = source.iter().flat_map(Atom::variables).unique().filter(is_shared);
        let head = shared.map(Term::Variable).collect_vec();
        Ok(Statement::Tgd(query(&self.rule(head.clone(), source)), query(&self.rule(head, target))))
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
        let checked = |(atom, span): (Atom, Span)| {
            self.check_arity(&atom.relation, atom.terms.len(), span).map(|()| atom)
        };
        atoms.into_iter().map(checked).collect()
    }

    fn check_arity(&mut self, relation: &Symbol, given: usize, span: Span) -> Read<()> {
        match *self.arities.entry(relation.clone()).or_insert(given) {
            0 => Err(Diagnostic::error(span, "a relation has at least one column", "give it one")),
            arity if arity == given => Ok(()),
            arity => Err(Diagnostic::error(
                span,
                format!("`{relation}` has {} elsewhere", counted(arity, "column")),
                "give it as many here",
            )),
        }
    }

    fn atom(&mut self) -> Read<(Atom, Span)> {
        if self.rest().starts_with('?') {
            return Err(refusal(
                Span::new(self.position, self.position + 1),
                "an equality among atoms",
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
