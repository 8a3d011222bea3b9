//! Names, values and types, as one database or another spells them.

use itertools::Itertools;

use super::keywords::{is_reserved, is_reserved_in_oracle};
use crate::interchange::Dialect;
use crate::syntax::{Constant, DataType, Schema, Symbol, TypeFamily};

/// Without a dialect, it is the SQL that SQLite, DuckDB and PostgreSQL all run.
#[derive(Clone, Copy, Default)]
pub(super) struct Spelling(pub Option<Dialect>);

impl Spelling {
    /// One name, in quotes unless the database reads it rightly without them.
    pub(super) fn name(self, name: &str) -> String {
        let is_plain = name.starts_with(|first: char| first.is_ascii_lowercase())
            && name.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_'));
        match self.0 {
            // These two reserve hundreds of words, and their quotes never change what a name means.
            Some(Dialect::Mysql) => format!("`{}`", name.replace('`', "``")),
            Some(Dialect::Mssql) => format!("[{}]", name.replace(']', "]]")),
            Some(Dialect::Oracle) if is_plain && !is_reserved_in_oracle(name) => name.to_owned(),
            _ if is_plain && self.0 != Some(Dialect::Oracle) && !is_reserved(name) => {
                name.to_owned()
            }
            _ => format!("\"{}\"", name.replace('"', "\"\"")),
        }
    }

    /// A table's or view's name, after those of its database and schema. Only a declared table has
    /// those, and in SQLite none has.
    pub(super) fn parts(self, symbol: &Symbol, schema: &Schema) -> Vec<String> {
        let name = symbol.name();
        let parts = schema.table(symbol).and_then(|_| dotted_parts(&name));
        let mut parts = parts.unwrap_or_else(|| vec![name]);
        if self.0 == Some(Dialect::Sqlite) {
            parts.drain(..parts.len() - 1);
        }
        parts
    }

    pub(super) fn table(self, symbol: &Symbol, schema: &Schema) -> String {
        self.parts(symbol, schema).iter().map(|part| self.name(part)).join(".")
    }

    pub(super) fn string(self, text: &str) -> String {
        let text = text.replace('\'', "''");
        match self.0 {
            Some(Dialect::Mysql) => format!("'{}'", text.replace('\\', "\\\\")),
            Some(Dialect::Mssql) => format!("N'{text}'"),
            _ => format!("'{text}'"),
        }
    }

    pub(super) fn literal(self, constant: &Constant) -> String {
        if constant.is_number() { constant.value() } else { self.string(&constant.value()) }
    }

    pub(super) fn as_text(self, value: &str) -> String {
        let text = match self.0 {
            Some(Dialect::Mysql) => "CHAR",
            Some(Dialect::Mssql) => "NVARCHAR(MAX)",
            Some(Dialect::Oracle) => "VARCHAR2(4000)",
            _ => "TEXT",
        };
        format!("CAST({value} AS {text})")
    }

    /// A NULL that can be compared with values of this type. The declared type is not copied, since
    /// it may be one that only its own database knows.
    pub(super) fn null(self, data_type: &DataType) -> Option<String> {
        let declared = data_type.to_string().to_lowercase();
        let has = |word| declared.contains(word);
        let name = match (data_type.family()?, self.0) {
            (_, Some(Dialect::Mysql)) => return Some("NULL".to_owned()),
            (TypeFamily::Text, _) => return Some(self.as_text("NULL")),
            (TypeFamily::Number, _) if has("int") || has("serial") => "INTEGER",
            (TypeFamily::Number, _) | (TypeFamily::Truth, Some(Dialect::Oracle)) => "NUMERIC",
            (TypeFamily::Truth, Some(Dialect::Mssql)) => "BIT",
            (TypeFamily::Truth, _) => "BOOLEAN",
            (TypeFamily::Time, _) if !has("time") => "DATE",
            (TypeFamily::Time, Some(Dialect::Oracle)) => "TIMESTAMP",
            (TypeFamily::Time, _) if !has("date") && !has("stamp") => "TIME",
            (TypeFamily::Time, Some(Dialect::Mssql)) => "DATETIME2",
            (TypeFamily::Time, _) => "TIMESTAMP",
        };
        Some(format!("CAST(NULL AS {name})"))
    }

    /// The `FROM` clause of a query that reads no table.
    pub(super) fn no_table(self) -> Option<&'static str> {
        matches!(self.0, Some(Dialect::Mysql | Dialect::Oracle)).then_some("FROM DUAL")
    }
}

/// `sales.orders` has two parts. A part in quotes keeps its dots, as in `sales."v1.2"`. `None` for
/// what is no qualified name, such as an IRI.
fn dotted_parts(name: &str) -> Option<Vec<String>> {
    const MOST_PARTS: usize = 4;
    let mut is_quoted = false;
    let pieces = name.split(|character| {
        is_quoted ^= character == '"';
        character == '.' && !is_quoted
    });
    let part = |piece: &str| match piece.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(inner) if inner.contains('.') => Some(inner.replace("\"\"", "\"")),
        _ => (!piece.is_empty() && !piece.contains("://")).then(|| piece.to_owned()),
    };
    pieces.map(part).collect::<Option<Vec<_>>>().filter(|parts| parts.len() <= MOST_PARTS)
}
