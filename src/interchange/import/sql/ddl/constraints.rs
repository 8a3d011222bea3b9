//! Keys, references and `NOT NULL`, among whatever else is said of a column or a table.

use crate::interchange::import::Read;
use crate::interchange::import::sql::cursor::Cursor;
use crate::interchange::import::sql::script::TokenKind;
use crate::interchange::import::sql::table::{Constraint, ConstraintKind, Reference};
use crate::syntax::Span;

const COMMON_TYPES: &str = "int integer smallint bigint tinyint numeric decimal number real float \
    double text varchar varchar2 nvarchar char date datetime timestamp boolean bool blob uuid";

/// The word after one of these is its operand, and no keyword.
const TAKE_AN_OPERAND: &str =
    "DEFAULT COLLATE COMMENT CHARSET SET AS FOR TABLESPACE USING ON CURRENT CHANGE SUB_TYPE";

#[derive(Default)]
pub(super) struct Clauses {
    pub constraints: Vec<Constraint>,
    /// `None` if nothing is said.
    pub is_nullable: Option<bool>,
    pub position: Option<Position>,
    /// The index that a key takes its columns from.
    pub index: Option<String>,
    /// A name and a type among the clauses, as if a comma were missing.
    pub lost_column: Option<Span>,
}

/// Where MySQL puts a column.
pub(super) enum Position {
    First,
    After(String),
}

struct ClauseReader<'a> {
    cursor: Cursor<'a>,
    column: Option<&'a str>,
    found: Clauses,
    /// From a `CONSTRAINT` whose kind is still to come.
    name: Option<String>,
    /// From a `FOREIGN KEY` whose `REFERENCES` is still to come.
    children: Option<(Vec<String>, Span)>,
}

pub(super) fn is_common_type(cursor: Cursor<'_>) -> bool {
    cursor.is(COMMON_TYPES)
}

/// Reads what follows the type of the `column`; or without one, a table's constraints.
pub(super) fn clauses<'a>(cursor: Cursor<'a>, column: Option<&'a str>) -> Read<Clauses> {
    let mut reader =
        ClauseReader { cursor, column, found: Clauses::default(), name: None, children: None };
    while !reader.cursor.is_done() {
        reader.clause()?;
    }
    if reader.children.is_some() {
        return Err(reader.cursor.expected("REFERENCES and a table"));
    }
    if reader.name.is_some() {
        reader.add(ConstraintKind::Other, Vec::new(), cursor.span());
    }
    Ok(reader.found)
}

/// The columns of a key or an index, or `None` if it has an expression.
///
/// Rows that differ in a prefix or under a collation differ, so `name(10)` counts as `name`.
pub(super) fn key_columns(cursor: &mut Cursor<'_>) -> Read<Option<Vec<String>>> {
    let brackets = cursor.brackets()?;
    let column = |mut item: Cursor<'_>| {
        let name = item.word().ok()?;
        if item.is_mark(b'(') {
            item.brackets()
                .ok()
                .filter(|size| size.kind() == Some(TokenKind::Number) && size.after().is_done())?;
        }
        let is_option = |rest: Cursor<'_>| {
            (rest.is_mark(b'.')
                || matches!(rest.kind(), Some(TokenKind::Word | TokenKind::QuotedName)))
                && !rest.is("WITHOUT IS AND OR WHEN")
        };
        item.places().all(is_option).then_some(name)
    };
    if brackets.items().is_empty() {
        return Err(brackets.expected("a column"));
    }
    Ok(brackets.items().into_iter().map(column).collect())
}

impl ClauseReader<'_> {
    fn clause(&mut self) -> Read<()> {
        let (start, cursor) = (self.cursor, &mut self.cursor);
        if cursor.eat("CONSTRAINT") {
            cursor.eat("IF NOT EXISTS");
            let is_named = !cursor.is("PRIMARY UNIQUE FOREIGN CHECK");
            self.name = is_named.then(|| cursor.name()).transpose()?.map(|name| name.last);
        } else if cursor.eat("PRIMARY KEY") || (self.column.is_some() && cursor.eat("KEY")) {
            self.key(ConstraintKind::Primary, start)?;
        } else if cursor.eat("UNIQUE") {
            cursor.eat_any("KEY INDEX");
            self.key(ConstraintKind::Unique, start)?;
        } else if cursor.eat("FOREIGN KEY") {
            self.skip_to_columns();
            if self.cursor.is_mark(b'(') {
                self.children = Some((self.cursor.words_in_brackets()?, start.place()));
            }
        } else if cursor.eat("REFERENCES") {
            self.reference(start)?;
        } else if cursor.eat("NOT NULL") {
            self.found.is_nullable = Some(cursor.is("DISABLE") || cursor.contains("NOVALIDATE"));
            self.add(ConstraintKind::Other, Vec::new(), start.place());
        } else if cursor.eat("NULL") {
            self.found.is_nullable = Some(true);
        } else if cursor.eat("IDENTITY") || cursor.eat("AS IDENTITY") {
            self.found.is_nullable = Some(false);
        } else if cursor.eat("CHECK") {
            self.add(ConstraintKind::Other, Vec::new(), start.place());
        } else if cursor.eat("NOT VALID")
            || cursor.eat("NOT ENFORCED")
            || cursor.eat_any("DISABLE NOVALIDATE")
        {
            self.found.constraints.last_mut().into_iter().for_each(|last| last.is_checked = false);
        } else if self.column.is_none() && cursor.eat_any("KEY INDEX") {
            // SQL Server says `UNIQUE` after the name.
            self.name = cursor.word().ok().or(self.name.take());
        } else if self.column.is_some() && cursor.eat("FIRST") {
            self.found.position = Some(Position::First);
        } else if self.column.is_some() && cursor.eat("AFTER") {
            self.found.position = Some(Position::After(cursor.word()?));
        } else {
            self.skip_clause()?;
        }
        Ok(())
    }

    fn skip_clause(&mut self) -> Read<()> {
        let cursor = &mut self.cursor;
        if cursor.eat_mark(b':') {
            // A cast in a default, whose type may have several words.
            while cursor.eat_mark(b':') {}
            super::elements::data_type(cursor)?;
        } else if cursor.starts_with("DEFAULT AS") || cursor.starts_with("DEFAULT ON") {
            cursor.skip();
        } else if cursor.eat_any(TAKE_AN_OPERAND) {
            // `ON DELETE SET NULL` says nothing of the column either.
            if !cursor.is("NOT PRIMARY UNIQUE REFERENCES CONSTRAINT") {
                cursor.skip();
            }
        } else if self.column.is_some()
            && is_common_type(cursor.after())
            && cursor.clone().word().is_ok()
        {
            self.found.lost_column = Some(cursor.place());
            cursor.skip();
        } else {
            cursor.skip();
        }
        Ok(())
    }

    /// Steps over `CLUSTERED`, `USING BTREE` and their like, and takes MySQL's name of an index.
    fn skip_to_columns(&mut self) {
        let cursor = &mut self.cursor;
        loop {
            if cursor.is("USING") && !cursor.after().is("INDEX") {
                *cursor = cursor.after().after();
            } else if !(cursor.eat_any("CLUSTERED NONCLUSTERED")
                || ["NULLS NOT DISTINCT", "NULLS DISTINCT", "IF NOT EXISTS"]
                    .iter()
                    .any(|phrase| cursor.eat(phrase)))
            {
                match self.column.is_none() && !cursor.is("USING") && !cursor.is_mark(b'(') {
                    true if let Ok(name) = cursor.word() => _ = self.name.get_or_insert(name),
                    _ => return,
                }
            }
        }
    }

    fn key(&mut self, kind: ConstraintKind, start: Cursor<'_>) -> Read<()> {
        self.skip_to_columns();
        let columns = match self.column {
            _ if self.cursor.is_mark(b'(') => key_columns(&mut self.cursor)?,
            Some(column) => Some(vec![column.to_owned()]),
            None if self.cursor.eat("USING INDEX") => {
                self.found.index = Some(self.cursor.name()?.last);
                Some(Vec::new())
            }
            None => return Err(self.cursor.expected("the columns of the key, in brackets,")),
        };
        let span = start.until(self.cursor).span();
        match columns.filter(|_| !self.cursor.contains("WHERE")) {
            Some(columns) => self.add(kind, columns, span),
            None => self.add(ConstraintKind::Other, Vec::new(), span),
        }
        Ok(())
    }

    fn reference(&mut self, start: Cursor<'_>) -> Read<()> {
        let own_column = self.column.map(|column| (vec![column.to_owned()], start.place()));
        let children = self.children.take().or(own_column);
        let (children, first) =
            children.ok_or_else(|| start.expected("FOREIGN KEY and its columns"))?;
        let name = self.cursor.name()?;
        let columns = self.cursor.is_mark(b'(').then(|| self.cursor.words_in_brackets());
        let reference =
            Reference { name, parent: None, columns: columns.transpose()?.unwrap_or_default() };
        let span = first.to(start.until(self.cursor).span());
        self.add(ConstraintKind::Foreign(reference), children, span);
        Ok(())
    }

    fn add(&mut self, kind: ConstraintKind, columns: Vec<String>, span: Span) {
        let constraint = Constraint::new(kind, columns, span);
        self.found.constraints.push(Constraint { name: self.name.take(), ..constraint });
    }
}
