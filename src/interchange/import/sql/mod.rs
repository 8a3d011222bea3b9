//! SQL statements. A name without quotes is read in lower case, and one in quotes as it stands.

mod condition;
mod from;
mod query;
mod scope;

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use sqlparser::ast::{
    self, CreateTable, CreateView, Insert, ObjectName, SetExpr, Spanned, Statement, TableObject,
};
use sqlparser::dialect::GenericDialect;
use sqlparser::keywords::Keyword;
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::{self, Token, TokenWithSpan, Tokenizer};

use self::query::{Translator, Usage};
use self::scope::{folded, qualified};
use super::{Found, Read, offset, refusal};
use crate::support::counted;
use crate::syntax::{
    Atom, Diagnostic, Rule, Span, Symbol, Union, Vocabulary, closest, variable_name,
};

/// A chain of `AND`s is as deep as it is long, and whatever walks it recurses.
const MOST_TOKENS: usize = 50_000;
/// Where a table is that was declared without a schema.
const DEFAULT_SCHEMAS: [&str; 3] = ["public.", "main.", "dbo."];
const PARSER_STACK: usize = 256 << 20;

/// The tables and views so far.
#[derive(Default)]
pub(super) struct Catalogue(BTreeMap<String, Relation>);

struct Relation {
    symbol: Symbol,
    columns: Vec<String>,
    /// A view's rules, over tables only.
    definition: Option<Union>,
}

struct Reader<'a> {
    text: &'a str,
    catalogue: Catalogue,
    found: Found,
    /// The relations that stand for filters.
    filters: BTreeSet<Symbol>,
}

/// A statement, and the `~>` after it if there is one.
type Piece = (Statement, Option<Span>);

impl Catalogue {
    pub(super) fn of(schema: &str) -> Read<Self> {
        Reader::through(schema, Self::default()).map(|reader| reader.catalogue)
    }
}

pub(super) fn read(text: &str, catalogue: Catalogue) -> Read<Found> {
    let Reader { mut found, filters, .. } = Reader::through(text, catalogue)?;
    found
        .directives
        .extend((!filters.is_empty()).then(|| format!("target {}", filters.iter().format(" "))));
    Ok(found)
}

impl<'a> Reader<'a> {
    fn through(text: &'a str, catalogue: Catalogue) -> Read<Self> {
        stacker::grow(PARSER_STACK, || {
            let mut reader =
                Self { text, catalogue, found: Found::default(), filters: BTreeSet::new() };
            let mut pieces = reader.pieces()?.into_iter();
            while let Some(piece) = pieces.next() {
                match (piece, pieces.as_slice().first()) {
                    ((statement, None), _) => reader.statement(&statement)?,
                    (
                        (Statement::Query(source), Some(arrow)),
                        Some((Statement::Query(target), None)),
                    ) => {
                        let sides = (
                            reader.union(&source, Usage::Source)?.1,
                            reader.union(target, Usage::Target)?.1,
                        );
                        reader.found.add_mapping(sides.0.into(), sides.1.into(), arrow)?;
                        pieces.next();
                    }
                    ((_, Some(arrow)), _) => {
                        return Err(Diagnostic::error(
                            arrow,
                            "`~>` needs a query on each side",
                            "write one",
                        ));
                    }
                }
            }
            Ok(reader)
        })
    }

    fn span(&self, span: tokenizer::Span) -> Span {
        let [start, end] = [span.start, span.end]
            .map(|at| offset(self.text, at.line as usize, at.column as usize));
        Span::new(start, end.max(start))
    }

    fn place(&self, node: &impl Spanned) -> Span {
        self.span(node.span())
    }

    fn refusal(&self, node: &impl Spanned, construct: &str) -> Diagnostic {
        refusal(self.place(node), construct)
    }

    fn pieces(&self) -> Read<Vec<Piece>> {
        let tokens = Tokenizer::new(&GenericDialect, self.text).tokenize_with_location().map_err(
            |error| {
                Diagnostic::error(
                    self.span(error.location.span_to(error.location)),
                    format!("this is not valid SQL: {}", error.message),
                    "correct it",
                )
            },
        )?;
        let mut tokens =
            tokens.into_iter().filter(|own| !matches!(own.token, Token::Whitespace(_))).peekable();
        let (mut pieces, mut current) = (Vec::new(), Vec::new());
        while let Some(token) = tokens.next() {
            let arrow =
                tokens.next_if(|next| (&token.token, &next.token) == (&Token::Tilde, &Token::Gt));
            let arrow = arrow.map(|end| self.span(token.span.union(&end.span)));
            if arrow.is_none() && token.token != Token::SemiColon {
                current.push(token);
            } else if let Some(arrow) = arrow.filter(|_| current.is_empty()) {
                return Err(Diagnostic::error(
                    arrow,
                    "`~>` needs a query on each side",
                    "write one, with no `;` before the `~>`",
                ));
            } else {
                pieces.extend(
                    self.parse(std::mem::take(&mut current))?.map(|statement| (statement, arrow)),
                );
            }
        }
        pieces.extend(self.parse(current)?.map(|statement| (statement, None)));
        Ok(pieces)
    }

    fn parse(&self, tokens: Vec<TokenWithSpan>) -> Read<Option<Statement>> {
        let Some(last) = tokens.last().map(|token| token.span) else { return Ok(None) };
        if tokens.len() > MOST_TOKENS {
            let message = format!("a statement may have {MOST_TOKENS} words and marks");
            return Err(Diagnostic::error(
                self.span(tokens[MOST_TOKENS].span),
                message,
                "make it smaller",
            ));
        }
        let mut parser =
            Parser::new(&GenericDialect).with_tokens_with_locations(without_inner_order(tokens));
        let parsed = parser
            .parse_statement()
            .and_then(|statement| parser.expect_token(&Token::EOF).map(|_| statement));
        parsed.map(Some).map_err(|error| {
            let (ParserError::ParserError(message) | ParserError::TokenizerError(message)) = &error
            else {
                return Diagnostic::error(
                    self.span(last),
                    "this statement is nested too deeply",
                    "make it flatter",
                );
            };
            let (message, place) = message.rsplit_once(" at Line: ").unwrap_or((message, ""));
            let place =
                place.split(", Column: ").filter_map(|number| number.parse().ok()).collect_tuple();
            let span = place.map_or_else(
                || self.span(last),
                |(line, column)| Span::at(offset(self.text, line, column)),
            );
            Diagnostic::error(
                span,
                "this is not valid SQL",
                message.replace("EOF", "the end of the statement"),
            )
        })
    }

    fn statement(&mut self, statement: &Statement) -> Read<()> {
        match statement {
            Statement::CreateTable(CreateTable {
                name,
                columns,
                query: None,
                inherits: None,
                like: None,
                ..
            }) if !columns.is_empty()
                && !columns.iter().any(|own| own.name.to_string().eq_ignore_ascii_case("like")) =>
            {
                self.define(name, columns.iter().map(|column| folded(&column.name)).collect(), None)
                    .map(drop)
            }
            Statement::CreateTable(table) => {
                Err(self.refusal(&table.name, "a table that takes its columns from elsewhere"))
            }
            Statement::CreateView(view) => self.view(view),
            Statement::Insert(insert) => self.insert(insert),
            Statement::Query(query) => {
                let query = (self.union(query, Usage::Target)?.1.into(), self.place(&**query));
                self.found.queries.push(query);
                Ok(())
            }
            other => {
                let words = other.to_string().split_whitespace().take(2).join(" ");
                let help = "only tables, views, queries and INSERT ... SELECT are read";
                self.found.warnings.push(Diagnostic::warning(
                    self.place(other),
                    format!("`{words} …` is passed over"),
                    help,
                ));
                Ok(())
            }
        }
    }

    /// The query's column names and rules.
    fn union(&mut self, query: &ast::Query, usage: Usage) -> Read<(Vec<String>, Union)> {
        let span = self.place(query);
        Translator::new(self, usage).union(query, span)
    }

    fn symbol(&self, name: &str, place: &impl Spanned) -> Read<Symbol> {
        let is_name = !name.is_empty() && !name.contains(char::is_control);
        is_name
            .then(|| Vocabulary::default().spell(name))
            .ok_or_else(|| self.refusal(place, "an empty name, or a control character,"))
    }

    fn define(
        &mut self,
        name: &ObjectName,
        columns: Vec<String>,
        definition: Option<Union>,
    ) -> Read<Symbol> {
        let symbol = self.symbol(&qualified(name), name)?;
        match self
            .catalogue
            .0
            .insert(qualified(name), Relation { symbol: symbol.clone(), columns, definition })
        {
            Some(_) => Err(Diagnostic::error(
                self.place(name),
                format!("`{name}` is declared twice"),
                "keep one of the two",
            )),
            None => Ok(symbol),
        }
    }

    /// Its schema's name may be left out, if that leaves only one.
    fn relation(&self, name: &ObjectName) -> Read<&Relation> {
        let (all, wanted) = (&self.catalogue.0, qualified(name));
        let plain = DEFAULT_SCHEMAS.iter().find_map(|schema| wanted.strip_prefix(schema));
        let is_alike =
            |(own, _): &(&String, _)| own.ends_with(&format!(".{wanted}")) || plain == Some(own);
        all.get(&wanted)
            .or_else(|| Some(all.iter().filter(is_alike).exactly_one().ok()?.1))
            .ok_or_else(|| {
                let help = closest(&wanted, all.keys().map(String::as_str))
                    .map(|near| format!("did you mean `{near}`?"));
                let help = help
                    .unwrap_or("put its CREATE TABLE first, or in the file of --schema".to_owned());
                Diagnostic::error(
                    self.place(name),
                    format!("the table `{wanted}` is not declared"),
                    help,
                )
            })
    }

    fn agree(&self, place: &impl Spanned, wanted: usize, given: usize) -> Read<()> {
        let error = || {
            Diagnostic::error(
                self.place(place),
                format!("this has {}, and needs {wanted}", counted(given, "column")),
                "make the two agree",
            )
        };
        (wanted == given).then_some(()).ok_or_else(error)
    }

    fn view(&mut self, view: &CreateView) -> Read<()> {
        let (mut columns, union) = self.union(&view.query, Usage::Target)?;
        if !view.columns.is_empty() {
            self.agree(&*view.query, view.columns.len(), columns.len())?;
            columns = view.columns.iter().map(|column| folded(&column.name)).collect();
        }
        let symbol = self.define(&view.name, columns, Some(union.clone()))?;
        self.found.views.push((symbol, union));
        Ok(())
    }

    /// The rows that are selected must be among the table's.
    fn insert(&mut self, insert: &Insert) -> Read<()> {
        let query =
            insert.source.as_ref().filter(|query| !matches!(*query.body, SetExpr::Values(_)));
        let (TableObject::TableName(name), Some(query), None, false) =
            (&insert.table, query, &insert.on, insert.by_name)
        else {
            return Err(self.refusal(
                &insert.insert_token.0,
                "an INSERT other than a plain INSERT ... SELECT",
            ));
        };
        let (source, table) = (self.union(query, Usage::Source)?.1, self.relation(name)?);
        if table.definition.is_some() {
            return Err(self.refusal(name, "an INSERT into a view"));
        }
        let mut target = Rule { head: Vec::new(), body: Vec::new(), names: Vec::new() };
        let terms = table
            .columns
            .iter()
            .map(|column| target.add_variable(variable_name(column)))
            .collect_vec();
        let term = |column: &ObjectName| {
            let index = table.columns.iter().position(|own| *own == qualified(column));
            let error = || {
                Diagnostic::error(
                    self.place(column),
                    format!("`{name}` has no column `{column}`"),
                    "name one of its columns",
                )
            };
            index.map(|index| terms[index].clone()).ok_or_else(error)
        };
        target.head = if insert.columns.is_empty() {
            terms.clone()
        } else {
            insert.columns.iter().map(term).collect::<Read<_>>()?
        };
        target.body.push(Atom { relation: table.symbol.clone(), terms });
        let (target, span) =
            (Union::of(target.head.len(), [target.with_blanks()]), self.place(name));
        self.found.add_mapping(source.into(), target.into(), span)
    }
}

/// Some programs write a plain `ORDER BY` before a `UNION`. The parser refuses that, and it changes
/// no set.
fn without_inner_order(tokens: Vec<TokenWithSpan>) -> Vec<TokenWithSpan> {
    let is_order = |own: &TokenWithSpan| matches!(&own.token, Token::Word(word) if word.keyword == Keyword::ORDER);
    let (mut kept, mut order) = (Vec::new(), None);
    for token in tokens {
        match &token.token {
            Token::Word(word)
                if word.keyword == Keyword::BY && kept.last().is_some_and(is_order) =>
            {
                order = Some(kept.len() - 1)
            }
            Token::Word(word) if matches!(word.keyword, Keyword::UNION | Keyword::INTERSECT) => {
                kept.truncate(order.take().unwrap_or(usize::MAX))
            }
            Token::Word(word)
                if !matches!(
                    word.keyword,
                    Keyword::LIMIT | Keyword::OFFSET | Keyword::FETCH | Keyword::SELECT
                ) => {}
            Token::Period | Token::Comma | Token::Number(..) => {}
            _ => order = None,
        }
        kept.push(token);
    }
    kept
}
