//! Which columns hold the same kind of value, and whether views respect that.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::union;
use crate::support::{connected, id};
use crate::syntax::{Constant, Rule, Symbol, Term, TypeFamily};
use crate::synthesis::{Group, MappingId};

id! {
    /// A set of columns that the mappings, pins and foreign keys of a group link.
    Domain
}

/// A column of a relation, by its position.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ColumnId {
    pub relation: Symbol,
    pub position: usize,
}

/// What makes views mistyped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Mislink {
    /// They link these target columns, which are in different domains.
    Domains(ColumnId, ColumnId),
    /// They link these columns, whose declared types cannot be compared.
    Types([(ColumnId, TypeFamily); 2]),
    /// They compare the column with a constant that its domain lacks.
    Constant(ColumnId, Constant),
}

#[derive(Debug)]
pub(crate) struct Domains<'a> {
    group: &'a Group,
    of: FxHashMap<Node, Domain>,
    columns: Vec<Vec<ColumnId>>,
    /// For each domain, its first target column.
    targets: Vec<Option<ColumnId>>,
    constants: BTreeSet<(Domain, Constant)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Node {
    Column(ColumnId),
    /// A place in the heads of a mapping.
    Answer(MappingId, usize),
}

/// Each node with the links that it has. A link is a number.
#[derive(Default)]
struct Links {
    nodes: IndexMap<Node, Vec<usize>, FxBuildHasher>,
    constants: Vec<(Node, Constant)>,
    count: usize,
}

impl ColumnId {
    pub(crate) fn new(relation: &Symbol, position: usize) -> Self {
        Self { relation: relation.clone(), position }
    }
}

impl Links {
    fn add_rule(&mut self, rule: &Rule, head: impl Fn(usize) -> Node) {
        let head = rule.head.iter().enumerate().map(|(at, term)| (head(at), term));
        for (node, term) in head.chain(cells(rule).map(|(own, term)| (Node::Column(own), term))) {
            self.constants.extend(term.constant().map(|own| (node.clone(), own.clone())));
            let link = term.variable().map(|own| self.count + own.index());
            self.nodes.entry(node).or_default().extend(link);
        }
        self.count += rule.names.len();
    }

    fn join(&mut self, columns: impl IntoIterator<Item = ColumnId>) {
        for column in columns {
            self.nodes.entry(Node::Column(column)).or_default().push(self.count);
        }
        self.count += 1;
    }
}

impl<'a> Domains<'a> {
    pub(crate) fn of(group: &'a Group) -> Self {
        let mut links = Links::default();
        for (id, mapping) in group.mapping_ids().zip(&group.mappings) {
            for rule in
                [&mapping.target, &mapping.source].iter().flat_map(|own| union(own).written_rules())
            {
                links.add_rule(rule, |at| Node::Answer(id, at));
            }
        }
        for (symbol, view) in &group.pins {
            for rule in union(view).written_rules() {
                links.add_rule(rule, |at| Node::Column(ColumnId::new(symbol, at)));
            }
        }
        for table in group.tables.all() {
            (0..table.columns.len()).for_each(|at| links.join([ColumnId::new(&table.name, at)]));
            for key in &table.foreign_keys {
                for (&from, &to) in key.columns.iter().zip(&key.parent_columns) {
                    links.join([ColumnId::new(&table.name, from), ColumnId::new(&key.parent, to)]);
                }
            }
        }

        let (mut of, mut columns) = (FxHashMap::default(), Vec::<Vec<_>>::new());
        for members in connected(links.nodes.values()) {
            let nodes = members.iter().filter_map(|&own| Some(links.nodes.get_index(own)?.0));
            of.extend(nodes.clone().map(|node| (node.clone(), Domain::new(columns.len()))));
            let column =
                |node: &Node| if let Node::Column(own) = node { Some(own.clone()) } else { None };
            columns.push(nodes.filter_map(column).collect());
        }
        let target =
            |all: &Vec<ColumnId>| all.iter().find(|own| !group.is_source(&own.relation)).cloned();
        let targets = columns.iter().map(target).collect();
        let constants = links.constants.into_iter().map(|(node, own)| (of[&node], own)).collect();
        Self { group, of, columns, targets, constants }
    }

    pub(super) fn all(&self) -> impl Iterator<Item = Domain> + use<> {
        (0..self.targets.len()).map(Domain::new)
    }

    /// The relation must be one of the group's.
    pub(super) fn of_column(&self, relation: &Symbol, position: usize) -> Domain {
        self.of[&Node::Column(ColumnId::new(relation, position))]
    }

    pub(super) fn of_answer(&self, mapping: MappingId, position: usize) -> Domain {
        self.of[&Node::Answer(mapping, position)]
    }

    pub(super) fn columns(&self, domain: Domain) -> impl Iterator<Item = &ColumnId> {
        self.columns[domain.index()].iter()
    }

    pub(super) fn holds_target(&self, domain: Domain) -> bool {
        self.targets[domain.index()].is_some()
    }

    pub(super) fn constants(&self) -> impl Iterator<Item = &(Domain, Constant)> {
        self.constants.iter()
    }

    pub(super) fn family(&self, relation: &Symbol, position: usize) -> Option<TypeFamily> {
        self.group.tables.get(relation)?.columns[position].family()
    }

    /// `None` if the views are typed.
    pub(crate) fn mislink<'v>(
        &self,
        views: impl IntoIterator<Item = (&'v Symbol, &'v Rule)>,
    ) -> Option<Mislink> {
        // For each domain, the one that it has been merged into; and a target column of each.
        let (mut merged, mut targets) = (self.all().collect_vec(), self.targets.clone());
        for (symbol, rule) in views {
            let head =
                rule.head.iter().enumerate().map(|(at, term)| (ColumnId::new(symbol, at), term));
            let mut holders = IndexMap::<_, Vec<_>>::new();
            for (column, term) in cells(rule).chain(head) {
                // A table that the group does not name has only columns of domains of their own.
                let domain = self.of.get(&Node::Column(column.clone())).copied();
                match (term, domain) {
                    (Term::Variable(own), _) => {
                        holders.entry(own).or_default().push((column, domain))
                    }
                    (Term::Constant(own), Some(domain))
                        if self.constants.contains(&(domain, own.clone())) => {}
                    (Term::Constant(own), _) => {
                        return Some(Mislink::Constant(column, own.clone()));
                    }
                }
            }
            for columns in holders.values() {
                let found = self
                    .clash_of_types(columns)
                    .or_else(|| merge(columns, &mut merged, &mut targets));
                if found.is_some() {
                    return found;
                }
            }
        }
        None
    }

    fn clash_of_types(&self, columns: &[(ColumnId, Option<Domain>)]) -> Option<Mislink> {
        let family =
            |own: &ColumnId| Some((own.clone(), self.family(&own.relation, own.position)?));
        let mut typed = columns.iter().filter_map(|(own, _)| family(own));
        let first = typed.next()?;
        typed.find(|own| own.1 != first.1).map(|other| Mislink::Types([first, other]))
    }
}

/// Merges the domains of columns that hold one variable, unless two of them hold target columns.
fn merge(
    columns: &[(ColumnId, Option<Domain>)],
    merged: &mut [Domain],
    targets: &mut [Option<ColumnId>],
) -> Option<Mislink> {
    for ((one, first), (other, second)) in columns.iter().tuple_windows() {
        let Some((first, second)) = first.zip(*second) else {
            if one == other {
                continue;
            }
            return Some(Mislink::Domains(one.clone(), other.clone()));
        };
        let (first, second) = (merged[first.index()], merged[second.index()]);
        if first == second {
            continue;
        }
        match (&targets[first.index()], &targets[second.index()]) {
            (Some(one), Some(other)) => return Some(Mislink::Domains(one.clone(), other.clone())),
            (None, other) => targets[first.index()] = other.clone(),
            (Some(_), None) => {}
        }
        merged.iter_mut().filter(|own| **own == second).for_each(|own| *own = first);
    }
    None
}

/// Each term of the body, with its column.
fn cells(rule: &Rule) -> impl Iterator<Item = (ColumnId, &Term)> {
    rule.body.iter().flat_map(|atom| {
        atom.terms.iter().enumerate().map(|(at, term)| (ColumnId::new(&atom.relation, at), term))
    })
}
