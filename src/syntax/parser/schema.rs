//! The text of `table`, `key` and `foreign` lines, and of column names wherever they stand.

use itertools::Itertools;

use super::cursor::Cursor;
use super::rules::MOST_COLUMNS;
use crate::support::{list, thousands};
use crate::syntax::TokenKind::{CloseParen, Comma, Label, Name, OpenParen, Question, Quoted};
use crate::syntax::lexer::unquote;
use crate::syntax::{
    Column, ColumnName, DataType, Diagnostic, Span, Symbol, Table, Token, closest,
};

type Parsed<T> = Result<T, Diagnostic>;

/// `name(column, …)`, with the name still as a token: prefixes must be known before it is read.
#[derive(Clone, Debug)]
pub(crate) struct ColumnList {
    pub table: Token,
    pub columns: Vec<(Column, Span)>,
    pub span: Span,
}

/// Reads what follows the keyword of a line that declares part of a schema.
pub(in crate::syntax) struct SchemaParser<'a> {
    text: &'a str,
    cursor: Cursor,
    /// An example of such a line.
    usage: String,
}

impl<'a> SchemaParser<'a> {
    pub(in crate::syntax) fn new(text: &'a str, arguments: &[Token], usage: String) -> Self {
        Self { text, cursor: Cursor::new(arguments.to_vec()), usage }
    }

    pub(in crate::syntax) fn table(mut self) -> Parsed<ColumnList> {
        let table = self.column_list()?;
        self.end().map(|()| table)
    }

    pub(in crate::syntax) fn key(mut self) -> Parsed<ColumnList> {
        let key = self.names()?;
        self.end().map(|()| key)
    }

    /// The columns that refer, and those that they refer to.
    pub(in crate::syntax) fn foreign_key(mut self) -> Parsed<[ColumnList; 2]> {
        let child = self.names()?;
        let rest = self.cursor.peek().map_or("", |next| &self.text[next.span.start..]);
        let arrow = ["->", "→"].into_iter().find(|arrow| rest.starts_with(arrow));
        self.cursor.position += arrow.ok_or_else(|| self.expected("`->`"))?.chars().count();
        let parent = self.names()?;
        self.end().map(|()| [child, parent])
    }

    fn names(&mut self) -> Parsed<ColumnList> {
        let names = self.column_list()?;
        let mut columns = names.columns.iter();
        match columns.find(|(own, _)| own.data_type.is_some() || own.is_nullable) {
            Some(&(_, span)) => Err(self.error(span, "a type belongs in the `table` line")),
            None => Ok(names),
        }
    }

    fn column_list(&mut self) -> Parsed<ColumnList> {
        let table = self.cursor.eat(Name).or_else(|| self.cursor.eat(Quoted));
        let table = table.ok_or_else(|| self.expected("a table's name"))?;
        self.cursor.eat(OpenParen).ok_or_else(|| self.expected("`(` and its columns"))?;
        let mut columns: Vec<(Column, Span)> = Vec::new();
        loop {
            let (column, span) = self.column()?;
            if let Some(&(_, first)) = columns.iter().find(|(own, _)| own.name == column.name) {
                let message = format!("`{}` stands twice", column.name);
                let error = Diagnostic::error(span, message, "rename or remove one of the two");
                return Err(error.beside(first, "the other is here"));
            }
            if columns.len() == MOST_COLUMNS {
                let message = format!("a table may have {} columns", thousands(MOST_COLUMNS));
                return Err(Diagnostic::error(
                    span,
                    message,
                    "leave out those that no mapping uses",
                ));
            }
            columns.push((column, span));
            if let Some(close) = self.cursor.eat(CloseParen) {
                return Ok(ColumnList { table, columns, span: table.span.to(close.span) });
            }
            self.cursor.eat(Comma).ok_or_else(|| self.expected("`,` or `)`"))?;
        }
    }

    fn column(&mut self) -> Parsed<(Column, Span)> {
        let first = self.cursor.peek().filter(|own| own.is_name() || own.kind == Label);
        let first = first.ok_or_else(|| self.expected("a column's name"))?;
        self.cursor.position += 1;
        // The lexer leaves the colon in whichever word it touches.
        let inner_colon = first.span.of(self.text).find(':').filter(|_| first.kind != Quoted);
        let name_end = inner_colon.map_or(first.span.end, |at| first.span.start + at);
        let name = Token { span: Span::new(first.span.start, name_end), ..first };
        let name = column_name(name, self.text)?;
        let rest = self.text[name_end..].trim_start();
        let data_type = match rest.strip_prefix(':') {
            Some(rest) => Some(self.data_type(self.text.len() - rest.len())?),
            None => None,
        };
        let is_nullable = self.cursor.eat(Question).is_some();
        Ok((Column { name, data_type, is_nullable }, first.span.to(self.cursor.previous().span)))
    }

    /// Words and what they have in brackets, such as `numeric(10, 2)`, from the offset `start` on.
    fn data_type(&mut self, start: usize) -> Parsed<DataType> {
        let mut is_inside = false;
        while let Some(next) = self.cursor.peek() {
            match next.kind {
                Name | Quoted => {}
                _ if next.span.end == start => {}
                OpenParen if !is_inside => is_inside = true,
                CloseParen if is_inside => is_inside = false,
                Comma if is_inside => {}
                _ => break,
            }
            self.cursor.position += 1;
        }
        let last = self.cursor.previous();
        let written = self.text.get(start..last.span.end).unwrap_or("").trim();
        let is_quoted = last.kind == Quoted && written == last.span.of(self.text);
        let name = if is_quoted { unquote(written) } else { written.split_whitespace().join(" ") };
        if name.is_empty() || name.contains(char::is_control) {
            return Err(self.expected("a type, such as `int` or `text`"));
        }
        Ok(DataType::new(&name))
    }

    fn end(&self) -> Parsed<()> {
        self.cursor.peek().map_or(Ok(()), |_| Err(self.expected("the end of the line")))
    }

    fn expected(&self, wanted: &str) -> Diagnostic {
        match self.cursor.peek() {
            Some(token) => token.unclosed().unwrap_or_else(|| {
                let found = token.span.of(self.text).escape_debug();
                self.error(token.span, &format!("`{found}` stands where {wanted} should"))
            }),
            None => {
                self.error(Span::at(self.text.len()), &format!("the line ends before {wanted}"))
            }
        }
    }

    fn error(&self, span: Span, message: &str) -> Diagnostic {
        Diagnostic::error(span, message, &self.usage)
    }
}

impl ColumnList {
    /// Where the table has these columns.
    pub(crate) fn positions(&self, table: &Table) -> Parsed<Vec<usize>> {
        self.columns.iter().map(|(column, span)| position(table, &column.name, *span)).collect()
    }
}

pub(super) fn column_name(token: Token, text: &str) -> Parsed<ColumnName> {
    let spelling = token.span.of(text);
    let name = if token.kind == Quoted { unquote(spelling) } else { spelling.to_owned() };
    if name.is_empty() || name.contains(char::is_control) {
        let help = "write a name, with no tabs or control characters";
        return Err(Diagnostic::error(token.span, "this is not a column's name", help));
    }
    Ok(ColumnName::new(&name))
}

pub(super) fn position(table: &Table, name: &ColumnName, span: Span) -> Parsed<usize> {
    table.position(name).ok_or_else(|| {
        let names = table.columns.iter().map(|column| &column.name);
        let help = match closest(name.as_str(), names.clone().map(ColumnName::as_str)) {
            Some(near) => format!("did you mean `{}`?", ColumnName::new(near)),
            None => format!("it has {}", list(names.map(|own| format!("`{own}`")), "and")),
        };
        Diagnostic::error(span, format!("`{}` has no column `{name}`", table.name), help)
    })
}

/// The error for naming columns of something that is none of these `tables`.
pub(crate) fn no_table<'a>(
    name: &Symbol,
    span: Span,
    tables: impl IntoIterator<Item = &'a Table>,
) -> Diagnostic {
    let help = match closest(name.as_str(), tables.into_iter().map(|own| own.name.as_str())) {
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("name its columns first, as in `table {name}(id, name)`"),
    };
    Diagnostic::error(span, format!("`{name}` has no `table` line"), help)
}
