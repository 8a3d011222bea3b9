//! Which columns the mappings use, and which of them hold the same kind of value.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::support::{connected, deeper};
use crate::syntax::{Atom, Bounds, Constant, Path, Query, Symbol, Term, Union};
use crate::synthesis::{Mapping, Views};

/// A column of a source or target symbol.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Place {
    pub symbol: Symbol,
    pub column: usize,
}

/// Columns that the mappings and views compare with one another, and with these constants.
#[derive(Default)]
pub(super) struct Domain {
    pub places: Vec<Place>,
    pub constants: Vec<Constant>,
}

pub(super) struct Domains {
    domains: Vec<Domain>,
    indices: FxHashMap<Place, usize>,
    /// Those of the mappings.
    sources: Vec<Query>,
    mapped: FxHashSet<Symbol>,
}

impl Place {
    pub(super) fn new(symbol: &Symbol, column: usize) -> Self {
        Self { symbol: symbol.clone(), column }
    }
}

impl Domains {
    pub(super) fn of(mappings: &[Mapping], views: &Views) -> Self {
        let mut graph = Graph::default();
        for Mapping { source, target } in mappings {
            let head = Node::Head(graph.fresh());
            [source, target].into_iter().for_each(|side| graph.add(side, &head));
        }
        for (symbol, view) in views {
            graph.add(view, &Node::Symbol(symbol.clone()));
        }
        let domains = graph.domains();
        let places = domains.iter().enumerate().flat_map(|(index, domain)| {
            domain.places.iter().map(move |place| (place.clone(), index))
        });
        let sources = mappings.iter().map(|mapping| &mapping.source);
        Self {
            indices: places.collect(),
            domains,
            sources: sources.clone().cloned().collect(),
            mapped: sources.flat_map(Query::symbols).collect(),
        }
    }

    /// `None` for a column that is compared with nothing.
    pub(super) fn around(&self, place: &Place) -> Option<&Domain> {
        self.indices.get(place).map(|&index| &self.domains[index])
    }

    /// Whether some mapping's source returns, joins or fixes the column, in rows of this case.
    pub(super) fn is_used(&self, place: &Place, head: &[Term]) -> bool {
        self.sources
            .iter()
            .filter_map(Query::rules)
            .any(|own| own.uses(&place.symbol, head, place.column))
    }

    pub(super) fn is_mapped(&self, symbol: &Symbol) -> bool {
        self.mapped.contains(symbol)
    }
}

/// Something with numbered spots, each of which holds a value.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Node {
    /// Its spots are its columns.
    Symbol(Symbol),
    /// The answers of a mapping.
    Head(usize),
    /// The variables of a rule, or the nodes that a path passes.
    Inner(usize),
    /// One occurrence of a constant.
    Constant(Constant, usize),
}

type Spot = (Node, usize);

/// Its edges join the spots that hold one value.
#[derive(Default)]
struct Graph {
    edges: Vec<[Spot; 2]>,
    count: usize,
}

impl Graph {
    fn fresh(&mut self) -> usize {
        self.count += 1;
        self.count
    }

    fn add(&mut self, query: &Query, head: &Node) {
        if let Query::Rules(union) = query {
            self.add_rules(union, head, |graph, symbol, spots| {
                let columns = (0..).map(|column| (Node::Symbol(symbol.clone()), column));
                graph.edges.extend(columns.zip(spots).map(<[Spot; 2]>::from));
            });
        } else {
            self.add_rules(&query.path_rules(), head, |graph, path, spots| {
                graph.add_path(path, &spots[0], &spots[1]);
            });
        }
    }

    fn add_rules<R>(
        &mut self,
        union: &Union<R>,
        head: &Node,
        mut add_atom: impl FnMut(&mut Self, &R, Vec<Spot>),
    ) {
        for rule in &union.rules {
            let variables = Node::Inner(self.fresh());
            let spots = |graph: &mut Self, terms: &[Term]| {
                let spot = |term: &Term| match term {
                    Term::Variable(variable) => (variables.clone(), variable.index()),
                    Term::Constant(constant) => {
                        (Node::Constant(constant.clone(), graph.fresh()), 0)
                    }
                };
                terms.iter().map(spot).collect_vec()
            };
            let answers = (0..).map(|column| (head.clone(), column)).zip(spots(self, &rule.head));
            self.edges.extend(answers.map(<[Spot; 2]>::from));
            for Atom { relation, terms } in &rule.body {
                let spots = spots(self, terms);
                add_atom(self, relation, spots);
            }
        }
    }

    fn link(&mut self, one: &Spot, other: &Spot) {
        self.edges.push([one.clone(), other.clone()]);
    }

    fn add_edge(&mut self, symbol: &Symbol, from: &Spot, to: &Spot) {
        let ends = if symbol.is_inverse() { [to, from] } else { [from, to] };
        for (column, end) in ends.into_iter().enumerate() {
            self.link(&(Node::Symbol(symbol.base()), column), end);
        }
    }

    fn add_path(&mut self, path: &Path, from: &Spot, to: &Spot) {
        let inner = Node::Inner(self.fresh());
        let stop = |number| (inner.clone(), number);
        deeper(|| match path {
            Path::Empty => {}
            Path::Eps => self.link(from, to),
            Path::Symbol(symbol) => self.add_edge(symbol, from, to),
            Path::Union(parts) => parts.iter().for_each(|part| self.add_path(part, from, to)),
            Path::Sequence(parts) => {
                self.link(from, &stop(0));
                self.link(to, &stop(parts.len()));
                for (index, part) in parts.iter().enumerate() {
                    self.add_path(part, &stop(index), &stop(index + 1));
                }
            }
            Path::Repeat(body, bounds) => {
                if *bounds != Bounds::ONCE {
                    self.link(from, to);
                }
                self.add_path(body, from, to);
            }
            Path::Automaton(listing) => {
                listing.start.iter().for_each(|&state| self.link(from, &stop(state)));
                listing.accept.iter().for_each(|&state| self.link(to, &stop(state)));
                for step in &listing.moves {
                    match &step.symbol {
                        Some(symbol) => self.add_edge(symbol, &stop(step.from), &stop(step.to)),
                        None => self.link(&stop(step.from), &stop(step.to)),
                    }
                }
            }
        });
    }

    fn domains(&self) -> Vec<Domain> {
        let domain = |edges: Vec<usize>| {
            let mut domain = Domain::default();
            for (node, column) in edges.into_iter().flat_map(|edge| &self.edges[edge]).unique() {
                match node {
                    Node::Symbol(symbol) => domain.places.push(Place::new(symbol, *column)),
                    Node::Constant(constant, _) => domain.constants.push(constant.clone()),
                    Node::Head(_) | Node::Inner(_) => {}
                }
            }
            domain
        };
        connected(&self.edges).into_iter().map(domain).collect()
    }
}
