//! What stands between the commas of a `CREATE TABLE`, or after an `ADD`.

use super::constraints::{Clauses, clauses};
use crate::interchange::import::Read;
use crate::interchange::import::sql::cursor::Cursor;
use crate::interchange::import::sql::name::Name;
use crate::interchange::import::sql::script::TokenKind;
use crate::interchange::import::sql::table::Constraint;
use crate::syntax::Span;

pub(super) enum Element {
    Column(ColumnDefinition),
    Constraints(Vec<Constraint>),
    /// The columns of another table.
    Like {
        table: Name,
        has_keys: bool,
    },
}

pub(super) struct ColumnDefinition {
    pub name: String,
    pub span: Span,
    pub data_type: Option<String>,
    pub clauses: Clauses,
}

/// What may follow the name of a column that has no type.
const CLAUSES: &str = "NOT NULL DEFAULT PRIMARY UNIQUE REFERENCES CHECK CONSTRAINT COLLATE \
    GENERATED AS WITH FIRST AFTER ENABLE DISABLE";

/// Types of several words, longest first, and what each is written as.
const LONG_TYPES: [(&str, &str); 12] = [
    ("national character varying", "nvarchar"),
    ("national character", "nchar"),
    ("character varying", "varchar"),
    ("char varying", "varchar"),
    ("varying character", "varchar"),
    ("character large object", "clob"),
    ("binary large object", "blob"),
    ("bit varying", "varbit"),
    ("double precision", "double precision"),
    ("unsigned big int", "bigint"),
    ("unsigned integer", "integer"),
    ("unsigned int", "int"),
];

pub(super) fn element(mut cursor: Cursor<'_>) -> Read<Element> {
    if cursor.is("LIKE") && !is_column_named_like(cursor.after()) {
        cursor.skip();
        let has_keys = (cursor.contains("INCLUDING ALL") || cursor.contains("INCLUDING INDEXES"))
            && !cursor.contains("EXCLUDING INDEXES");
        Ok(Element::Like { table: cursor.name()?, has_keys })
    } else if is_constraint(cursor) {
        Ok(Element::Constraints(clauses(cursor, None)?.constraints))
    } else {
        column(cursor).map(Element::Column)
    }
}

/// SQLite lets a column be called `like`.
fn is_column_named_like(after: Cursor<'_>) -> bool {
    after.is_done() || super::constraints::is_common_type(after)
}

pub(super) fn column(mut cursor: Cursor<'_>) -> Read<ColumnDefinition> {
    let (span, name) = (cursor.place(), cursor.word()?);
    let data_type = (!cursor.is_done() && !cursor.is(CLAUSES)).then(|| data_type(&mut cursor));
    let data_type = data_type.transpose()?;
    let mut clauses = clauses(cursor, Some(&name))?;
    if matches!(data_type.as_deref(), Some("serial" | "smallserial" | "bigserial")) {
        clauses.is_nullable = Some(false);
    }
    Ok(ColumnDefinition { name, span, data_type, clauses })
}

/// In lower case, and without its schema, its sizes and its members, which no answer depends on.
pub(super) fn data_type(cursor: &mut Cursor<'_>) -> Read<String> {
    let long = LONG_TYPES.iter().find(|(words, _)| cursor.eat(words));
    let mut name = match long {
        Some((_, short)) => (*short).to_owned(),
        None => {
            let (start, name) = (*cursor, cursor.name().ok().filter(|name| !name.last.is_empty()));
            name.ok_or_else(|| start.expected("a type"))?.last.to_lowercase()
        }
    };
    if cursor.is_mark(b'(') {
        cursor.skip();
    }
    if cursor.eat("WITH TIME ZONE") || cursor.eat("WITH LOCAL TIME ZONE") {
        name.push_str("tz");
    }
    if cursor.is_mark(b'[') || cursor.is("ARRAY") {
        name.push_str("[]");
    }
    Ok(name)
}

/// Only `CONSTRAINT` and a few others are reserved everywhere: `key varchar(20)` is a column, and
/// `KEY by_name (name)` an index.
pub(super) fn is_constraint(cursor: Cursor<'_>) -> bool {
    let next = cursor.after();
    let phrases = ["PRIMARY KEY", "FOREIGN KEY", "PERIOD FOR", "SUPPLEMENTAL LOG", "EXCLUDE USING"];
    cursor.is("CONSTRAINT UNIQUE DEFAULT")
        || phrases.iter().any(|phrase| cursor.starts_with(phrase))
        || (cursor.is("CHECK EXCLUDE KEY INDEX FULLTEXT SPATIAL") && next.is_mark(b'('))
        || cursor.starts_with("CHECK NOT FOR")
        || (cursor.is("FULLTEXT SPATIAL INVERTED VECTOR") && next.is("KEY INDEX"))
        || (cursor.is("KEY INDEX FULLTEXT SPATIAL FAMILY") && names_an_index(next))
}

fn names_an_index(name: Cursor<'_>) -> bool {
    let mut rest = name.after();
    if name.is("USING")
        || name.starts_with("IF NOT EXISTS")
        || rest.is("USING CLUSTERED NONCLUSTERED")
    {
        return true;
    }
    if name.is("geometry geography struct map row array tuple nullable CHECK DEFAULT AS") {
        return false;
    }
    rest.eat("UNIQUE");
    rest.eat_any("CLUSTERED NONCLUSTERED");
    // A type's brackets hold sizes or strings, and an index's hold columns.
    rest.brackets().is_ok_and(|inner| {
        !inner.is("max")
            && !inner.is_mark(b'*')
            && !matches!(inner.kind(), Some(TokenKind::Number | TokenKind::String))
    })
}
