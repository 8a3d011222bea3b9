//! A path as joins, unions and recursive queries.
//!
//! The query follows the expression, so that it compares only columns that the path itself puts
//! next to each other: in `knows+ price`, a person never shares a column with a price. A part that
//! is too large for that is run as an automaton, whose edges do share their two columns.

use std::rc::Rc;

use itertools::Itertools;

use super::relation::{Definition, Field, Join, Relation, Shape, join, variable};
use super::scope::Scope;
use crate::automata::{Nfa, express_at_length};
use crate::interchange::Dialect;
use crate::support::{Budget, Stopped, deeper};
use crate::syntax::{Atom, Bounds, Constant, Path, Symbol, Term, TypeFamily};

/// The most tables that one part of a path may read before it is run as an automaton.
const MOST_WEIGHT: usize = 100;
/// A join has a row for each walk, so a longer one is cut where repeated pairs can be dropped.
const LONGEST_CHAIN: usize = 4;
/// An automaton with more states is not tried as an expression, which may be exponentially long.
const MOST_STATES: usize = 10;

/// A relation of two columns, crossed in one direction.
#[derive(Clone)]
struct Link {
    relation: Rc<Relation>,
    is_inverse: bool,
}

/// Links that are joined end to end. Without any, it is the empty word.
#[derive(Clone, Default)]
struct Chain(Vec<Link>);

/// Rules for the pairs of the path. The empty word is a rule without atoms.
pub(super) fn joins(path: &Path, scope: &mut Scope, budget: &Budget) -> Result<Vec<Join>, Stopped> {
    let chains = Translator { scope, budget }.alone(path)?;
    Ok(chains.iter().map(Chain::pairs).collect())
}

impl Link {
    fn atom(&self, from: usize, to: usize) -> Atom<Rc<Relation>> {
        self.relation.atom(if self.is_inverse { [to, from] } else { [from, to] })
    }
}

impl Chain {
    fn of(relation: Rc<Relation>) -> Self {
        Self(vec![Link { relation, is_inverse: false }])
    }

    fn is_empty_word(&self) -> bool {
        self.0.is_empty()
    }

    fn then(&self, next: &Self) -> Self {
        Self(self.0.iter().chain(&next.0).cloned().collect())
    }

    fn pairs(&self) -> Join {
        let atoms = self.0.iter().enumerate().map(|(node, link)| link.atom(node, node + 1));
        join([0, self.0.len()].map(variable), atoms)
    }
}

fn is_light(chains: &[Chain]) -> bool {
    let links = chains.iter().flat_map(|chain| &chain.0);
    links.map(|link| link.relation.weight()).sum::<usize>() <= MOST_WEIGHT
}

fn without_repeats(chains: impl IntoIterator<Item = Chain>) -> Vec<Chain> {
    let identity = |chain: &Chain| {
        chain.0.iter().map(|link| (Rc::as_ptr(&link.relation), link.is_inverse)).collect_vec()
    };
    chains.into_iter().unique_by(identity).collect()
}

fn number(value: usize) -> Term {
    Term::Constant(Constant(value.to_string().into()))
}

/// A set of walks is a list of chains, which stands for their union.
struct Translator<'a, 'b> {
    scope: &'a mut Scope<'b>,
    budget: &'a Budget,
}

impl Translator<'_, '_> {
    fn alone(&mut self, path: &Path) -> Result<Vec<Chain>, Stopped> {
        self.extended(&[Chain::default()], path)
    }

    /// The walks of `before`, each followed by one of `path`.
    fn extended(&mut self, before: &[Chain], path: &Path) -> Result<Vec<Chain>, Stopped> {
        self.budget.check()?;
        if before.is_empty() {
            return Ok(Vec::new());
        }
        match deeper(|| self.by_expression(before, path))? {
            Some(chains) if is_light(&chains) => Ok(chains),
            _ => {
                let run = self.by_automaton(&Nfa::compile(path, self.budget)?);
                Ok(self.joined(before, &run))
            }
        }
    }

    /// `None` once it is seen to be too large.
    fn by_expression(
        &mut self,
        before: &[Chain],
        path: &Path,
    ) -> Result<Option<Vec<Chain>>, Stopped> {
        Ok(match path {
            Path::Empty => Some(Vec::new()),
            Path::Eps => Some(before.to_vec()),
            Path::Symbol(symbol) => {
                let link = self.link(symbol);
                Some(self.joined(before, &[Chain(vec![link])]))
            }
            Path::Sequence(parts) => {
                let mut chains = before.to_vec();
                for part in parts.iter() {
                    chains = self.extended(&chains, part)?;
                    if !is_light(&chains) {
                        return Ok(None);
                    }
                }
                Some(chains)
            }
            Path::Union(alternatives) => {
                let all = alternatives.iter().map(|alternative| self.alone(alternative));
                let all: Vec<_> = all.flatten_ok().try_collect()?;
                is_light(&all).then(|| self.joined(before, &without_repeats(all)))
            }
            Path::Repeat(body, bounds) => {
                let body = self.alone(body)?;
                self.repeated(before, body, *bounds)
            }
            Path::Automaton(listing) if listing.names.len() <= MOST_STATES => {
                let expression = express_at_length(path, MOST_WEIGHT, self.budget)?;
                expression.map(|expression| self.extended(before, &expression)).transpose()?
            }
            Path::Automaton(_) => None,
        })
    }

    fn link(&mut self, symbol: &Symbol) -> Link {
        Link { relation: self.scope.table(&symbol.base(), 2), is_inverse: symbol.is_inverse() }
    }

    fn joined(&mut self, before: &[Chain], after: &[Chain]) -> Vec<Chain> {
        if before.len() == 1 && before[0].is_empty_word() {
            return after.to_vec();
        }
        let (before, after) = (self.gathered(before), self.gathered(after));
        without_repeats(before.iter().cartesian_product(&after).map(|(one, next)| one.then(next)))
    }

    /// The same walks as one short chain, and the empty word if they hold it.
    fn gathered(&mut self, chains: &[Chain]) -> Vec<Chain> {
        let (empty, mut others): (Vec<_>, Vec<_>) =
            chains.iter().cloned().partition(Chain::is_empty_word);
        if others.len() > 1 || others.iter().any(|chain| chain.0.len() >= LONGEST_CHAIN) {
            let joins = others.iter().map(Chain::pairs).collect_vec();
            others = vec![Chain::of(self.scope.union("steps", &joins, 2))];
        }
        [others, empty].concat()
    }

    fn repeated(
        &mut self,
        before: &[Chain],
        mut body: Vec<Chain>,
        bounds: Bounds,
    ) -> Option<Vec<Chain>> {
        let least = if body.iter().any(Chain::is_empty_word) { 0 } else { bounds.min };
        body.retain(|chain| !chain.is_empty_word());
        let mut all = if least == 0 { before.to_vec() } else { Vec::new() };
        let Some(step) = self.gathered(&body).pop() else { return Some(all) };
        let mut longest = before.to_vec();
        for count in 1..=bounds.max.unwrap_or(least.max(1)) {
            longest = self.joined(&longest, std::slice::from_ref(&step));
            if count >= least && bounds.max.is_some() {
                all.extend(longest.iter().cloned());
            }
            if !is_light(&longest) || !is_light(&all) {
                return None;
            }
        }
        if bounds.max.is_none() {
            // Each start ends in the step, so the recursion keeps the type of its second column.
            let starts = longest.iter().map(Chain::pairs).collect_vec();
            let further = |walks: &Rc<Relation>| Chain::of(Rc::clone(walks)).then(&step).pairs();
            all.push(Chain::of(self.scope.recursion(&starts, 2, further)));
        }
        Some(without_repeats(all))
    }

    /// The automaton's moves are a table, and a recursive query runs it from every node.
    fn by_automaton(&mut self, nfa: &Nfa) -> Vec<Chain> {
        let mut chains = Vec::from_iter(nfa.holds_empty_word().then(Chain::default));
        if nfa.transitions().next().is_none() {
            return chains;
        }
        let [start, here, next, old, letter, new, accepts, accepted] = [0, 1, 2, 3, 4, 5, 6, 7];
        let edges = nfa.symbols().iter().enumerate().map(|(letter, symbol)| {
            join([number(letter), variable(0), variable(1)], [self.link(symbol).atom(0, 1)])
        });
        let edges = edges.collect_vec();
        let (edges, moves) = (self.scope.union("edges", &edges, 3), self.moves(nfa));
        let step = || [moves.atom([old, letter, new, accepts]), edges.atom([letter, here, next])];
        let mut first = join([here, next, new, accepts].map(variable), step());
        first.body[0].terms[0] = number(0);
        let walks = self.scope.recursion(&[first], 4, |walks| {
            let atoms = [walks.atom([start, here, old, accepted])].into_iter().chain(step());
            join([start, next, new, accepts].map(variable), atoms)
        });
        let mut ends = join([start, here].map(variable), [walks.atom([start, here, old])]);
        ends.body[0].terms.push(number(1));
        chains.push(Chain::of(self.scope.union("accepted", &[ends], 2)));
        chains
    }

    /// A row for each move: its state, its letter, its new state, and whether that accepts.
    fn moves(&mut self, nfa: &Nfa) -> Rc<Relation> {
        let rows = nfa.states().flat_map(|from| {
            nfa.moves(from).iter().map(move |(letter, to)| {
                [from.index(), letter.index(), to.index(), usize::from(nfa.is_accepting(*to))]
            })
        });
        // MySQL and MariaDB do not agree on how a list of rows is written.
        if self.scope.spelling.0 == Some(Dialect::Mysql) {
            let joins = rows.map(|row| join(row.map(number), [])).collect_vec();
            return self.scope.union("moves", &joins, 4);
        }
        let fields = ["old_state", "letter", "new_state", "accepts"].map(|name| Field {
            name: name.to_owned(),
            family: Some(TypeFamily::Number),
            is_nullable: false,
        });
        let query = format!(
            "VALUES {}",
            rows.map(|row| format!("({})", row.iter().format(", "))).format(", ")
        );
        let definition = Definition { query, shape: Shape::Single, sources: Vec::new() };
        Relation::named(self.scope.fresh_name("moves"), fields.into(), definition)
    }
}
