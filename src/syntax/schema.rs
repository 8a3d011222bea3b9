//! What `table`, `key` and `foreign` lines declare.

use std::collections::BTreeSet;
use std::fmt::{self, Display};
use std::hash::{Hash, Hasher};

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use smol_str::SmolStr;

use super::lexer::is_bare_name;
use super::typography::plain_name;
use super::{Atom, BLANK, Constant, Query, Rule, Symbol, Term};

/// Tables, in the order of their declaration. Displaying it gives the lines that declare it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Schema {
    tables: IndexMap<Symbol, Table, FxBuildHasher>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Table {
    pub name: Symbol,
    pub columns: Vec<Column>,
    pub keys: Vec<Key>,
    pub foreign_keys: Vec<ForeignKey>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Column {
    pub name: ColumnName,
    pub data_type: Option<DataType>,
    pub is_nullable: bool,
}

/// A column's name as a database has it. Displaying it adds brackets where a file needs them.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ColumnName(SmolStr);

/// A column's type as it was declared, such as `int` or `varchar(20)`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct DataType(SmolStr);

/// Values can be compared only within one family of types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum TypeFamily {
    Number,
    Text,
    Time,
    Truth,
}

/// The positions of columns on which no two rows agree.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Key(pub Vec<usize>);

/// Each row's values at `columns` stand in a row of `parent`, at `parent_columns`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ForeignKey {
    pub columns: Vec<usize>,
    pub parent: Symbol,
    pub parent_columns: Vec<usize>,
}

impl ColumnName {
    pub(crate) fn new(name: &str) -> Self {
        Self(plain_name(name).into())
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }
}

impl DataType {
    pub(crate) fn new(name: &str) -> Self {
        Self(name.into())
    }

    /// `None` for a type that is in none of the families, which is then comparable with any.
    pub(crate) fn family(&self) -> Option<TypeFamily> {
        let name = self.0.to_ascii_lowercase();
        let mut words = name.split(|own: char| !own.is_ascii_alphabetic());
        let word = words.find(|word| !matches!(*word, "" | "unsigned" | "signed" | "national"))?;
        match word {
            _ if name.contains('[') => None,
            "int" | "integer" | "tinyint" | "smallint" | "mediumint" | "bigint" | "hugeint"
            | "big" | "serial" | "smallserial" | "bigserial" | "number" | "numeric" | "decimal"
            | "dec" | "decfloat" | "real" | "float" | "double" | "money" | "smallmoney"
            | "year" => Some(TypeFamily::Number),
            "text" | "tinytext" | "mediumtext" | "longtext" | "ntext" | "citext" | "string"
            | "char" | "character" | "nchar" | "bpchar" | "varchar" | "nvarchar" | "clob"
            | "nclob" | "enum" => Some(TypeFamily::Text),
            "time" | "timetz" | "date" | "datetime" | "smalldatetime" | "datetimeoffset"
            | "timestamp" | "timestamptz" => Some(TypeFamily::Time),
            "bool" | "boolean" | "truth" => Some(TypeFamily::Truth),
            _ => None,
        }
    }
}

impl Column {
    pub(crate) fn family(&self) -> Option<TypeFamily> {
        self.data_type.as_ref()?.family()
    }
}

impl Key {
    pub(crate) fn is_within(&self, columns: &[usize]) -> bool {
        self.0.iter().all(|own| columns.contains(own))
    }
}

impl Table {
    pub(crate) fn new(name: Symbol, columns: Vec<Column>) -> Self {
        Self { name, columns, keys: Vec::new(), foreign_keys: Vec::new() }
    }

    pub(crate) fn position(&self, name: &ColumnName) -> Option<usize> {
        self.columns.iter().position(|column| column.name == *name)
    }

    /// Whether no two rows agree on these columns, by a declared key.
    pub(crate) fn is_unique(&self, columns: &[usize]) -> bool {
        self.keys.iter().any(|key| key.is_within(columns))
    }

    pub(crate) fn overlaps_a_key(&self, foreign_key: &ForeignKey) -> bool {
        self.keys.iter().flat_map(|key| &key.0).any(|own| foreign_key.columns.contains(own))
    }

    /// Adds the key, unless the table has it in some order of columns.
    pub(crate) fn add_key(&mut self, key: Key) {
        if !self.keys.iter().any(|own| own.0.iter().sorted().eq(key.0.iter().sorted())) {
            self.keys.push(key);
        }
    }

    pub(crate) fn add_foreign_key(&mut self, foreign_key: ForeignKey) {
        if !self.foreign_keys.contains(&foreign_key) {
            self.foreign_keys.push(foreign_key);
        }
    }

    /// `orders(id, customer)`.
    pub(crate) fn spell(&self, columns: &[usize]) -> String {
        let names = columns.iter().map(|&own| &self.columns[own].name);
        format!("{}({})", self.name, names.format(", "))
    }

    /// `key orders(id)`.
    pub(crate) fn key_line(&self, key: &Key) -> String {
        format!("key {}", self.spell(&key.0))
    }
}

impl Schema {
    pub(crate) fn is_empty(&self) -> bool {
        self.tables.is_empty()
    }

    pub(crate) fn tables(&self) -> impl Iterator<Item = &Table> + Clone {
        self.tables.values()
    }

    pub(crate) fn table(&self, name: &Symbol) -> Option<&Table> {
        self.tables.get(name)
    }

    /// Its place among [`Self::tables`].
    pub(crate) fn position(&self, name: &Symbol) -> Option<usize> {
        self.tables.get_index_of(name)
    }

    pub(crate) fn at(&self, position: usize) -> &Table {
        &self.tables[position]
    }

    /// The tables of these names, and all that their foreign keys lead to.
    pub(crate) fn with_ancestors<'a>(
        &'a self,
        names: impl IntoIterator<Item = &'a Symbol>,
    ) -> impl Iterator<Item = &'a Table> + Clone {
        let (mut found, mut pending) = (BTreeSet::new(), names.into_iter().collect_vec());
        while let Some(name) = pending.pop() {
            if let Some(own) = self.position(name).filter(|own| found.insert(*own)) {
                pending.extend(self.at(own).foreign_keys.iter().map(|own| &own.parent));
            }
        }
        found.into_iter().map(|own| self.at(own)).collect_vec().into_iter()
    }

    pub(crate) fn table_mut(&mut self, name: &Symbol) -> Option<&mut Table> {
        self.tables.get_mut(name)
    }

    /// Adds the table, or replaces the one of its name. The parents of its foreign keys must be in
    /// the schema by the time that it is used.
    pub(crate) fn insert(&mut self, table: Table) {
        self.tables.insert(table.name.clone(), table);
    }

    /// `foreign orders(customer) -> customers(id)`.
    pub(crate) fn foreign_line(&self, table: &Table, foreign_key: &ForeignKey) -> String {
        let parent = self.tables[&foreign_key.parent].spell(&foreign_key.parent_columns);
        format!("foreign {} -> {parent}", table.spell(&foreign_key.columns))
    }

    /// Like [`Query::as_view`], with the atoms of wide tables by column name.
    pub(crate) fn spell_view(&self, symbol: &Symbol, view: &Query) -> String {
        let head = |rule: &Rule| {
            self.spell_atom(rule, &Atom { relation: symbol.clone(), terms: rule.head.clone() })
        };
        self.spell_rules(view, head).unwrap_or_else(|| view.as_view(symbol))
    }

    /// The same for a query.
    pub(crate) fn spell_query(&self, query: &Query) -> String {
        let head = |rule: &Rule| format!("q{}", rule.spell_row(&rule.head));
        self.spell_rules(query, head).unwrap_or_else(|| query.to_string())
    }

    /// `None` unless it is rules that all have atoms.
    fn spell_rules(&self, query: &Query, head: impl Fn(&Rule) -> String) -> Option<String> {
        let union = query.rules().filter(|own| own.void.is_empty() && !own.rules.is_empty())?;
        let spell = |rule: &Rule| {
            let atoms = rule.body.iter().map(|atom| self.spell_atom(rule, atom));
            (!rule.body.is_empty()).then(|| format!("{} :- {}", head(rule), atoms.format(", ")))
        };
        Some(union.rules.iter().map(spell).collect::<Option<Vec<_>>>()?.join(" ; "))
    }

    /// Like [`Query::as_pin`], with the atoms of wide tables by column name.
    pub(crate) fn spell_pin(&self, symbol: &Symbol, view: &Query) -> String {
        if view.path().is_some() { view.as_pin(symbol) } else { self.spell_view(symbol, view) }
    }

    /// An atom of the rule, by column name if that spares the reader counting many `_`.
    pub(crate) fn spell_atom(&self, rule: &Rule, atom: &Atom) -> String {
        const MOST_BY_POSITION: usize = 5;
        let is_blank = |term: &Term| term.constant().is_none() && rule.spell(term) == BLANK;
        let blanks = atom.terms.iter().filter(|term| is_blank(term)).count();
        let is_wide =
            atom.terms.len() > MOST_BY_POSITION && (3..atom.terms.len()).contains(&blanks);
        let Some(table) = self.table(&atom.relation).filter(|_| is_wide) else {
            return rule.spell_atom(atom);
        };
        let named = table.columns.iter().zip(&atom.terms).filter(|(_, term)| !is_blank(term));
        let named = named.map(|(column, term)| format!("{} = {}", column.name, rule.spell(term)));
        format!("{}({})", atom.relation, named.format(", "))
    }
}

impl FromIterator<Table> for Schema {
    fn from_iter<I: IntoIterator<Item = Table>>(tables: I) -> Self {
        Self { tables: tables.into_iter().map(|table| (table.name.clone(), table)).collect() }
    }
}

/// Like equality, it ignores the order of the tables.
impl Hash for Schema {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.tables().sorted_by_key(|table| &table.name).for_each(|table| table.hash(state));
    }
}

/// Bare if it reads back as one word without a colon, and otherwise in brackets.
fn write_word(word: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    if is_bare_name(word) && !word.contains(':') && Constant::number(word).is_none() {
        f.write_str(word)
    } else {
        write!(f, "<{}>", word.replace('\\', "\\\\").replace('>', "\\>"))
    }
}

impl Display for ColumnName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_word(&self.0, f)
    }
}

impl Display for DataType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_word(&self.0, f)
    }
}

impl Display for TypeFamily {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Number => "a number",
            Self::Text => "text",
            Self::Time => "a time",
            Self::Truth => "a truth value",
        })
    }
}

/// `city: text?`.
impl Display for Column {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name.fmt(f)?;
        self.data_type.iter().try_for_each(|data_type| write!(f, ": {data_type}"))?;
        f.write_str(if self.is_nullable { "?" } else { "" })
    }
}

/// Its `table` line.
impl Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "table {}({})", self.name, self.columns.iter().format(", "))
    }
}

impl Display for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for table in self.tables() {
            writeln!(f, "{table}")?;
            table.keys.iter().try_for_each(|key| writeln!(f, "{}", table.key_line(key)))?;
            let mut foreign_keys = table.foreign_keys.iter();
            foreign_keys.try_for_each(|own| writeln!(f, "{}", self.foreign_line(table, own)))?;
        }
        Ok(())
    }
}
