//! The tables and views that a script has declared, and how a name finds one.

use std::collections::BTreeSet;
use std::ops::{Index, IndexMut};
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use sqlparser::ast;

use super::name::{Case, Name, suggestion};
use super::table::{Column, Constraint, ConstraintKind, Reference, Table};
use crate::interchange::import::Read;
use crate::support::id;
use crate::syntax::{self, Diagnostic, Schema, Span, Symbol, Union};

/// Where a table is that was declared without a schema.
const DEFAULT_SCHEMAS: [&str; 3] = ["public", "main", "dbo"];

id! {
    /// A table or a view. It keeps its id when it is renamed or dropped.
    RelationId
}

/// What an atom is about, until the end of the script has settled every name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Subject {
    Relation(RelationId),
    Filter(Symbol),
}

#[derive(Default)]
pub(super) struct Catalogue {
    relations: Vec<Relation>,
    /// Those that are not dropped, by their last name in lower case.
    by_name: FxHashMap<String, Vec<RelationId>>,
    /// So many of the first relations are a mapping file's.
    given: usize,
    pub case: Case,
    pub home: Home,
    /// It grows whenever a relation is added or changed.
    pub revision: usize,
}

/// Where a name without a qualifier belongs, by `USE` or `SET search_path`.
#[derive(Clone, Default)]
pub(super) struct Home {
    pub database: Option<String>,
    /// MySQL's databases count as schemas, since it has only one level.
    pub schema: Option<String>,
}

pub(super) struct Relation {
    pub name: Name,
    /// Its database and schema, written or not, less the default ones.
    pub namespace: Vec<String>,
    pub body: Body,
    pub is_dropped: bool,
}

pub(super) enum Body {
    Table(Table),
    View(View),
    /// Its columns are not known, for this reason. `noun` says what it is.
    Unreadable {
        noun: &'static str,
        reason: Diagnostic,
    },
}

pub(super) struct View {
    pub written: Rc<WrittenView>,
    /// A view that fails may be said later, once its tables are declared.
    pub meaning: Read<Meaning>,
    /// The catalogue's revision when it was last translated.
    pub tried: Option<usize>,
}

pub(super) struct WrittenView {
    /// Empty if the query names them.
    pub columns: Vec<String>,
    pub query: Box<ast::Query>,
    pub span: Span,
    pub home: Home,
}

pub(super) struct Meaning {
    pub columns: Vec<String>,
    pub rules: Union<Subject>,
    /// The tables and views that it reads, through other views too.
    pub reads: BTreeSet<RelationId>,
}

impl syntax::Relation for Subject {
    fn spelling(&self) -> String {
        format!("{self:?}")
    }
}

impl Subject {
    pub(super) fn filter(&self) -> Option<&Symbol> {
        if let Self::Filter(symbol) = self { Some(symbol) } else { None }
    }

    pub(super) fn relation(&self) -> Option<RelationId> {
        if let Self::Relation(id) = self { Some(*id) } else { None }
    }
}

impl Relation {
    pub(super) fn table(&self) -> Option<&Table> {
        if let Body::Table(table) = &self.body { Some(table) } else { None }
    }

    pub(super) fn table_mut(&mut self) -> Option<&mut Table> {
        if let Body::Table(table) = &mut self.body { Some(table) } else { None }
    }

    pub(super) fn meaning(&self) -> Option<&Meaning> {
        if let Body::View(view) = &self.body { view.meaning.as_ref().ok() } else { None }
    }

    /// What it is, and why no query can use it.
    pub(super) fn fault(&self) -> Option<(&'static str, &Diagnostic)> {
        match &self.body {
            Body::Table(_) => None,
            Body::View(view) => view.meaning.as_ref().err().map(|reason| ("view", reason)),
            Body::Unreadable { noun, reason } => Some((noun, reason)),
        }
    }
}

impl Home {
    fn namespace(&self, name: &Name) -> Vec<String> {
        let database = self.database.iter().filter(|_| name.qualifier.len() < 2);
        let schema = self.schema.iter().filter(|_| name.qualifier.is_empty());
        database
            .chain(schema)
            .chain(&name.qualifier)
            .filter(|part| !is_default(part))
            .cloned()
            .collect()
    }
}

fn is_default(schema: &str) -> bool {
    DEFAULT_SCHEMAS.iter().any(|default| default.eq_ignore_ascii_case(schema))
}

impl Catalogue {
    /// Declares the tables of a mapping file.
    pub(super) fn add_schema(&mut self, schema: &Schema) {
        let name = |symbol: &Symbol| Name::new(&symbol.name(), Span::default());
        let names = |table: &syntax::Table, positions: &[usize]| {
            positions.iter().map(|at| table.columns[*at].name.as_str().to_owned()).collect_vec()
        };
        for declared in schema.tables() {
            let mut table = Table::default();
            for column in &declared.columns {
                table.add_column(Column {
                    name: column.name.as_str().to_owned(),
                    data_type: column
                        .data_type
                        .as_ref()
                        .map(|written| Symbol::new(&written.to_string()).name()),
                    is_nullable: column.is_nullable,
                });
            }
            let keys = declared.keys.iter().map(|key| (ConstraintKind::Unique, &key.0));
            let foreign_keys = declared.foreign_keys.iter().filter_map(|foreign| {
                let columns = names(schema.table(&foreign.parent)?, &foreign.parent_columns);
                let reference = Reference { name: name(&foreign.parent), parent: None, columns };
                Some((ConstraintKind::Foreign(reference), &foreign.columns))
            });
            table.constraints.extend(keys.chain(foreign_keys).map(|(kind, columns)| {
                Constraint::new(kind, names(declared, columns), Span::default())
            }));
            self.add(name(&declared.name), Body::Table(table));
        }
        self.given = self.relations.len();
    }

    /// A script may declare such a table again.
    pub(super) fn is_from_mapping_file(&self, id: RelationId) -> bool {
        id.index() < self.given
    }

    /// Dropped ones too, in the order of their declaration.
    pub(super) fn ids(&self) -> impl Iterator<Item = RelationId> + use<> {
        (0..self.relations.len()).map(RelationId::new)
    }

    pub(super) fn present(&self) -> impl Iterator<Item = (RelationId, &Relation)> {
        self.ids().zip(&self.relations).filter(|(_, relation)| !relation.is_dropped)
    }

    pub(super) fn constraints_mut(&mut self) -> impl Iterator<Item = &mut Vec<Constraint>> {
        let tables = self.relations.iter_mut().filter_map(Relation::table_mut);
        tables.map(|table| &mut table.constraints)
    }

    pub(super) fn add(&mut self, name: Name, body: Body) -> RelationId {
        let namespace = self.home.namespace(&name);
        self.add_relation(Relation { name, namespace, body, is_dropped: false })
    }

    pub(super) fn add_relation(&mut self, relation: Relation) -> RelationId {
        let id = RelationId::new(self.relations.len());
        self.by_name.entry(relation.name.last.to_lowercase()).or_default().push(id);
        self.relations.push(relation);
        self.revision += 1;
        id
    }

    pub(super) fn remove(&mut self, id: RelationId) {
        self[id].is_dropped = true;
        self.unlist(id);
    }

    fn unlist(&mut self, id: RelationId) {
        let key = self[id].name.last.to_lowercase();
        self.by_name.entry(key).or_default().retain(|other| *other != id);
    }

    /// A new name without a qualifier leaves it in its schema.
    pub(super) fn rename(&mut self, id: RelationId, mut name: Name) -> Read<()> {
        let mut namespace = self.home.namespace(&name);
        if name.qualifier.is_empty() {
            name.qualifier.clone_from(&self[id].name.qualifier);
            namespace.clone_from(&self[id].namespace);
        }
        if self.find_in(&namespace, &name.last).is_some_and(|other| other != id) {
            return Err(declared_twice(&name));
        }
        self.bind_references();
        self.unlist(id);
        self.by_name.entry(name.last.to_lowercase()).or_default().push(id);
        (self[id].name, self[id].namespace) = (name, namespace);
        self.revision += 1;
        Ok(())
    }

    fn named(&self, last: &str) -> Vec<RelationId> {
        let candidates = self.by_name.get(&last.to_lowercase()).into_iter().flatten();
        let candidates = candidates.map(|id| (*id, &self[*id].name.last));
        let is_named = |(_, name): &(RelationId, &String)| self.case.is_same(name, last);
        // One that is spelled exactly so comes first.
        let found = candidates.filter(is_named).sorted_by_key(|(_, name)| *name != last);
        found.map(|(id, _)| id).collect()
    }

    fn ends_with(&self, whole: &[String], end: &[String]) -> bool {
        let mut pairs = whole.iter().rev().zip(end.iter().rev());
        end.len() <= whole.len() && pairs.all(|(one, other)| self.case.is_same(one, other))
    }

    fn find_in(&self, namespace: &[String], last: &str) -> Option<RelationId> {
        self.named(last).into_iter().find(|id| {
            self[*id].namespace.len() == namespace.len()
                && self.ends_with(&self[*id].namespace, namespace)
        })
    }

    /// The relation that a `CREATE` of this name would clash with.
    pub(super) fn find_exactly(&self, name: &Name) -> Option<RelationId> {
        self.find_in(&self.home.namespace(name), &name.last)
    }

    /// Its schema's name may be left out, if that leaves only one.
    pub(super) fn find(&self, name: &Name) -> Option<RelationId> {
        let written = Home::default().namespace(name);
        let is_alike = |id: &RelationId| {
            let Relation { name: declared, namespace, .. } = &self[*id];
            match (name.qualifier.is_empty(), written.is_empty()) {
                (true, _) => true,
                (false, true) => declared.qualifier.iter().all(|part| is_default(part)),
                (false, false) => {
                    self.ends_with(namespace, &written)
                        || (!declared.qualifier.is_empty()
                            && self.ends_with(&name.qualifier, &declared.qualifier))
                }
            }
        };
        self.find_exactly(name)
            .or_else(|| self.named(&name.last).into_iter().filter(is_alike).exactly_one().ok())
    }

    pub(super) fn require(&self, name: &Name) -> Read<RelationId> {
        self.find(name).ok_or_else(|| {
            let namesakes = self.named(&name.last).into_iter().map(|id| {
                format!("`{}`", self[id].namespace.iter().chain([&self[id].name.last]).format("."))
            });
            let namesakes = crate::support::list(namesakes, "or");
            let declared = self.present().map(|(_, relation)| &relation.name.last[..]);
            let help = (!namesakes.is_empty())
                .then(|| format!("did you mean {namesakes}?"))
                .or_else(|| suggestion(&name.last, declared))
                .unwrap_or("put its CREATE TABLE first, or in the schema".to_owned());
            Diagnostic::error(name.span, format!("the table `{name}` is not declared"), help)
        })
    }

    /// The table that a foreign key of `child` refers to. If that was dropped, another of its name
    /// takes its place, which is how SQLite alters a table.
    pub(super) fn parent(&self, child: RelationId, reference: &Reference) -> Option<RelationId> {
        match reference.parent.map(|id| (id, &self[id])) {
            Some((id, parent)) if !parent.is_dropped => Some(id),
            Some((_, dropped)) => self.find_in(&dropped.namespace, &dropped.name.last),
            None => self
                .find_in(&self[child].namespace, &reference.name.last)
                .filter(|_| reference.name.qualifier.is_empty())
                .or_else(|| self.find(&reference.name)),
        }
    }

    /// Ties each foreign key to its table, so that it follows when that is renamed.
    pub(super) fn bind_references(&mut self) {
        for child in self.ids() {
            let count = self[child].table().map_or(0, |table| table.constraints.len());
            for index in 0..count {
                let reference =
                    self[child].table().and_then(|table| table.constraints[index].reference());
                let parent = reference.and_then(|reference| self.parent(child, reference));
                let table = self[child].table_mut();
                if let Some(reference) =
                    table.and_then(|table| table.constraints[index].reference_mut())
                {
                    reference.parent = parent.or(reference.parent);
                }
            }
        }
    }
}

pub(super) fn declared_twice(name: &Name) -> Diagnostic {
    Diagnostic::error(name.span, format!("`{name}` is declared twice"), "keep one of the two")
}

impl Index<RelationId> for Catalogue {
    type Output = Relation;

    fn index(&self, id: RelationId) -> &Relation {
        &self.relations[id.index()]
    }
}

impl IndexMut<RelationId> for Catalogue {
    fn index_mut(&mut self, id: RelationId) -> &mut Relation {
        &mut self.relations[id.index()]
    }
}
