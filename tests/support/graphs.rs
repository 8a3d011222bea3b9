//! Evaluates the text of a path, or of rules over paths, on a graph. It knows nothing of automata.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use itertools::Itertools;

use super::random::Query;

use super::rules::Row;

pub type Pairs = BTreeSet<(usize, usize)>;

#[derive(Clone, Debug, Default)]
pub struct Graph {
    /// A constant is the node with its name, quotes and all.
    pub nodes: Vec<String>,
    pub edges: BTreeMap<String, Pairs>,
}

/// The head's terms, and each atom's path and terms.
type Rule = (Vec<String>, Vec<(String, [String; 2])>);

impl Graph {
    pub fn random(rng: &mut Rng) -> Self {
        let count = rng.usize(2..=4);
        let mut edges =
            || (0..rng.usize(1..=5)).map(|_| (rng.usize(..count), rng.usize(..count))).collect();
        let edges = [("r".to_owned(), edges()), ("s".to_owned(), edges())].into();
        Self {
            nodes: ["\"j\"", "\"k\"", "n2", "n3"][..count]
                .iter()
                .map(ToString::to_string)
                .collect(),
            edges,
        }
    }

    /// A rule's body or a word as a graph, with its answer.
    pub fn of_counterexample(text: &str) -> (Self, Vec<usize>) {
        let mut graph = Self::default();
        let (head, atoms) = if text.contains(":-") { rules(text).remove(0) } else { line(text) };
        for (symbol, ends) in atoms {
            let [from, to] = ends.map(|end| graph.node(&end));
            graph.edges.entry(symbol).or_default().insert((from, to));
        }
        let answer = head.iter().map(|term| graph.node(term)).collect();
        ["\"j\"", "\"k\""].into_iter().for_each(|constant| _ = graph.node(constant));
        (graph, answer)
    }

    pub fn node(&mut self, name: &str) -> usize {
        self.nodes.iter().position(|own| own == name).unwrap_or_else(|| {
            self.nodes.push(name.to_owned());
            self.nodes.len() - 1
        })
    }

    /// With the answers of each view as the edges of its symbol.
    pub fn with_views(&self, views: &[(String, String)]) -> Self {
        let mut graph = self.clone();
        graph.edges.extend(views.iter().map(|(symbol, view)| (symbol.clone(), self.pairs(view))));
        graph
    }

    /// The answers, with each node as its number.
    pub fn rows(&self, query: &str) -> BTreeSet<Row> {
        self.answers(query).iter().map(|row| row.iter().map(usize::to_string).collect()).collect()
    }

    pub fn answers(&self, query: &str) -> BTreeSet<Vec<usize>> {
        let mut answers = BTreeSet::new();
        for (head, atoms) in rules(query) {
            let constants = self
                .nodes
                .iter()
                .cloned()
                .zip(0..)
                .filter(|(name, _)| name.starts_with(['"', '<']));
            let mut bindings: Vec<BTreeMap<String, usize>> = vec![constants.collect()];
            for (path, [from, to]) in atoms {
                let extended = bindings
                    .into_iter()
                    .cartesian_product(self.pairs(&path).into_iter().collect_vec());
                let fitting = extended.filter_map(|(mut binding, pair)| {
                    let mut binds =
                        |term: &String, node| *binding.entry(term.clone()).or_insert(node) == node;
                    (binds(&from, pair.0) && binds(&to, pair.1)).then_some(binding)
                });
                bindings = fitting.collect();
            }
            answers.extend(
                bindings.iter().map(|binding| head.iter().map(|term| binding[term]).collect()),
            );
        }
        answers
    }

    fn pairs(&self, path: &str) -> Pairs {
        let spaced = "()|*+?^{}"
            .chars()
            .fold(path.to_owned(), |text, mark| text.replace(mark, &format!(" {mark} ")));
        let mut tokens = spaced.split_whitespace().rev().collect();
        let pairs = self.union(&mut tokens);
        assert!(tokens.is_empty(), "{path}");
        pairs
    }

    fn identity(&self) -> Pairs {
        (0..self.nodes.len()).map(|node| (node, node)).collect()
    }

    fn union(&self, tokens: &mut Vec<&str>) -> Pairs {
        let mut pairs = self.identity();
        while tokens.last().is_some_and(|token| !"|)".contains(token)) {
            pairs = composed(&pairs, &self.factor(tokens));
        }
        if tokens.pop_if(|token| *token == "|").is_some() {
            &pairs | &self.union(tokens)
        } else {
            pairs
        }
    }

    fn factor(&self, tokens: &mut Vec<&str>) -> Pairs {
        let mut pairs = match tokens.pop().unwrap() {
            "^" => return self.factor(tokens).into_iter().map(|(from, to)| (to, from)).collect(),
            "(" => (self.union(tokens), tokens.pop()).0,
            "eps" => self.identity(),
            symbol => self.edges.get(symbol).cloned().unwrap_or_default(),
        };
        while let Some(mark) = tokens.pop_if(|token| "*+?{".contains(*token)) {
            let bounds = match mark {
                "{" => (tokens.pop().unwrap(), tokens.pop()).0,
                "*" => "0,",
                "+" => "1,",
                _ => "0,1",
            };
            let (least, most) = bounds.split_once(',').unwrap_or((bounds, bounds));
            let least: usize = least.parse().unwrap();
            let powers =
                std::iter::successors(Some(self.identity()), |power| Some(composed(power, &pairs)));
            pairs = powers
                .take(1 + most.parse().unwrap_or(least + self.nodes.len()))
                .skip(least)
                .flatten()
                .collect();
        }
        pairs
    }
}

fn composed(first: &Pairs, second: &Pairs) -> Pairs {
    first
        .iter()
        .flat_map(|&(from, via)| {
            second.range((via, 0)..(via + 1, 0)).map(move |pair| (from, pair.1))
        })
        .collect()
}

fn line(word: &str) -> Rule {
    let letters = word.split(' ').filter(|letter| *letter != "eps").collect_vec();
    let edge = |(index, letter): (usize, &&str)| {
        let [from, to] = [index, index + 1].map(|node| node.to_string());
        letter.strip_prefix('^').map_or((letter.to_string(), [from.clone(), to.clone()]), |base| {
            (base.to_owned(), [to, from])
        })
    };
    (
        vec!["0".to_owned(), letters.len().to_string()],
        letters.iter().enumerate().map(edge).collect(),
    )
}

fn rules(query: &str) -> Vec<Rule> {
    let terms = |text: &str| {
        text.split(',')
            .map(|term| term.trim().to_owned())
            .filter(|term| !term.is_empty())
            .collect_vec()
    };
    let rule = |text: &str| {
        let Some((head, mut body)) = text.split_once(":-") else {
            let ends = ["x", "y"].map(str::to_owned);
            return (ends.to_vec(), vec![(text.to_owned(), ends)]);
        };
        let mut atoms = Vec::new();
        while body.contains('(') {
            body = body.trim_start_matches([' ', ',']);
            let open = if body.starts_with('[') {
                body.find(']').unwrap() + 1
            } else {
                body.find('(').unwrap()
            };
            let (ends, rest) = body[open + 1..].split_once(')').unwrap();
            atoms.push((body[..open].replace(['[', ']'], ""), terms(ends).try_into().unwrap()));
            body = rest;
        }
        (terms(head.split(['(', ')']).nth(1).unwrap()), atoms)
    };
    query.split(';').map(rule).collect()
}

/// Capitals among the symbols are inverses.
pub fn random_path(rng: &mut Rng, symbols: &str, most: usize) -> String {
    let size = rng.usize(1..=most);
    let spell = |own: char| {
        if own.is_uppercase() { format!("(^{})", own.to_lowercase()) } else { own.to_string() }
    };
    Query::random(rng, symbols, size).to_string().chars().map(spell).collect()
}

/// One or two rules, whose head is `arity` of `x` and `y`.
pub fn random_rules(rng: &mut Rng, symbols: &str, arity: usize) -> String {
    let count = 1 + usize::from(rng.usize(..4) == 0);
    let rule = |_| {
        let ends = |rng: &mut Rng| {
            rng.choice(["x", "x", "y", "y", "z", "z", "w", "w", "\"j\"", "\"k\""]).unwrap()
        };
        let first = if rng.bool() { vec![["x", "y"]] } else { vec![["x", "z"], ["z", "y"]] };
        let atoms = first
            .into_iter()
            .chain((0..rng.usize(..2)).map(|_| [ends(rng), ends(rng)]))
            .collect_vec();
        let body = atoms
            .into_iter()
            .map(|[from, to]| format!("[{}]({from}, {to})", random_path(rng, symbols, 3)))
            .join(", ");
        format!("q({}) :- {body}", ["x", "y"][..arity].join(", "))
    };
    (0..count).map(rule).join(" ; ")
}

/// Every value is on an edge, so all evaluators agree on what the nodes are.
pub fn random_graph(rng: &mut Rng) -> (Graph, Vec<(String, Row)>) {
    let mut graph = Graph::random(rng);
    graph.edges.get_mut("s").unwrap().extend((1..graph.nodes.len()).map(|node| (node - 1, node)));
    let edges = graph.edges.iter().flat_map(|(name, pairs)| {
        pairs.iter().map(|(from, to)| (name.clone(), vec![from.to_string(), to.to_string()]))
    });
    let facts = edges.collect();
    (graph, facts)
}

/// Lines that pin `v0`, `v1` and so on, and a path with the words of each.
pub fn path_views(rng: &mut Rng) -> (String, Vec<String>) {
    let fixed = ["eps", "empty", "r{2,3} s{2,}", "(r | ^s){0}", "r*"];
    let random = (0..40).map(|_| random_path(rng, "rsRS", 6));
    let mut paths = fixed.map(str::to_owned).into_iter().chain(random).collect_vec();
    let listed = "automaton { start p; accept q; p r q; q ^s p }".to_owned();
    let problem = pinned_paths(paths.iter().chain([&listed]));
    paths.push("r (^s r)*".to_owned());
    (problem, paths)
}

pub fn pinned_paths<'a>(paths: impl Iterator<Item = &'a String>) -> String {
    paths.enumerate().map(|(index, path)| format!("view v{index} = {path}\n")).collect()
}
