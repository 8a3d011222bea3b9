//! Seeded random problems, and a matcher for their queries that knows nothing of automata.

use std::collections::BTreeSet;
use std::fmt;

use fastrand::Rng;

/// A query whose symbols are single letters, so that a word is a string.
#[derive(Clone, Debug)]
pub enum Query {
    Symbol(char),
    Sequence(Box<[Query; 2]>),
    Union(Box<[Query; 2]>),
    Star(Box<Query>),
    Optional(Box<Query>),
}

impl Query {
    pub fn random(rng: &mut Rng, symbols: &str, size: usize) -> Self {
        if size <= 1 {
            return Self::Symbol(rng.choice(symbols.chars().collect::<Vec<_>>()).unwrap());
        }
        let left = rng.usize(1..size);
        let halves = |rng: &mut Rng| {
            Box::new([left, size - left].map(|size| Self::random(rng, symbols, size)))
        };
        match rng.usize(..10) {
            0..5 => Self::Sequence(halves(rng)),
            5..8 => Self::Union(halves(rng)),
            8 => Self::Star(Box::new(Self::random(rng, symbols, size - 1))),
            _ => Self::Optional(Box::new(Self::random(rng, symbols, size - 1))),
        }
    }

    /// The query with each symbol replaced by what `view` gives for it.
    pub fn unfolded(&self, view: &impl Fn(char) -> Self) -> Self {
        let both = |pair: &[Self; 2]| Box::new([pair[0].unfolded(view), pair[1].unfolded(view)]);
        match self {
            Self::Symbol(symbol) => view(*symbol),
            Self::Sequence(pair) => Self::Sequence(both(pair)),
            Self::Union(pair) => Self::Union(both(pair)),
            Self::Star(inner) => Self::Star(Box::new(inner.unfolded(view))),
            Self::Optional(inner) => Self::Optional(Box::new(inner.unfolded(view))),
        }
    }

    /// Its words of at most `longest` letters, when each symbol stands for the words of `view`.
    pub fn words(
        &self,
        view: &impl Fn(char) -> BTreeSet<String>,
        longest: usize,
    ) -> BTreeSet<String> {
        let joined = |left: &BTreeSet<String>, right: &BTreeSet<String>| -> BTreeSet<String> {
            let pairs =
                left.iter().flat_map(|first| right.iter().map(move |second| (first, second)));
            pairs
                .filter(|(first, second)| first.len() + second.len() <= longest)
                .map(|(first, second)| format!("{first}{second}"))
                .collect()
        };
        match self {
            Self::Symbol(symbol) => view(*symbol),
            Self::Sequence(pair) => {
                joined(&pair[0].words(view, longest), &pair[1].words(view, longest))
            }
            Self::Union(pair) => &pair[0].words(view, longest) | &pair[1].words(view, longest),
            Self::Optional(inner) => &inner.words(view, longest) | &[String::new()].into(),
            Self::Star(inner) => {
                let once = &inner.words(view, longest) | &[String::new()].into();
                (0..longest).fold([String::new()].into(), |words, _| joined(&words, &once))
            }
        }
    }

    pub fn holds(&self, word: &str) -> bool {
        self.ends(word.as_bytes(), [0].into()).contains(&word.len())
    }

    fn ends(&self, word: &[u8], starts: BTreeSet<usize>) -> BTreeSet<usize> {
        match self {
            Self::Symbol(symbol) => starts
                .into_iter()
                .filter(|at| word.get(*at) == Some(&(*symbol as u8)))
                .map(|at| at + 1)
                .collect(),
            Self::Sequence(pair) => pair[1].ends(word, pair[0].ends(word, starts)),
            Self::Union(pair) => &pair[0].ends(word, starts.clone()) | &pair[1].ends(word, starts),
            Self::Optional(inner) => &inner.ends(word, starts.clone()) | &starts,
            Self::Star(inner) => {
                let more = &inner.ends(word, starts.clone()) | &starts;
                if more == starts { starts } else { self.ends(word, more) }
            }
        }
    }
}

impl fmt::Display for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Symbol(symbol) => write!(f, "{symbol}"),
            Self::Sequence(pair) => write!(f, "({} {})", pair[0], pair[1]),
            Self::Union(pair) => write!(f, "({} | {})", pair[0], pair[1]),
            Self::Star(inner) => write!(f, "{inner}*"),
            Self::Optional(inner) => write!(f, "{inner}?"),
        }
    }
}

/// Mappings from `sources` to the target symbols `r` and `s`. Most targets hold the unfolding of
/// planted views, since two unrelated queries seldom have any.
pub fn mappings(rng: &mut Rng, sources: &str, count: usize) -> Vec<(Query, Query)> {
    let sized = |rng: &mut Rng, symbols: &str, most: usize| {
        let size = rng.usize(1..=most);
        Query::random(rng, symbols, size)
    };
    let planted: Vec<_> = sources.chars().map(|_| sized(rng, "rs", 3)).collect();
    let mapping = |_| {
        let source = sized(rng, &format!("{sources}{sources}{sources}r"), 4);
        let unfolded = source.unfolded(&|symbol| {
            sources.find(symbol).map_or(Query::Symbol(symbol), |index| planted[index].clone())
        });
        let target = match rng.usize(..2 + count) {
            0 => sized(rng, "rs", 6),
            1 | 2 => Query::Union(Box::new([unfolded, sized(rng, "rs", 4)])),
            _ => unfolded,
        };
        (source, target)
    };
    (0..count).map(mapping).collect()
}

pub fn file(directives: &str, mappings: &[(Query, Query)]) -> String {
    let lines = mappings.iter().map(|(source, target)| format!("{source} ~> {target}\n"));
    format!("target r s\n{directives}\n{}", lines.collect::<String>())
}
