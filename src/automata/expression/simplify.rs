//! Constructors that keep the language and shorten the path: `b b*` is `b+`, `eps | b` is `b?`.

use indexmap::IndexMap;

use crate::syntax::{Bounds, Path};

pub(crate) fn sequence(parts: impl IntoIterator<Item = Path>) -> Path {
    let mut merged = Vec::new();
    for path in parts {
        for part in path.parts() {
            match part {
                Path::Empty => return Path::Empty,
                Path::Eps => {}
                _ => push(&mut merged, part.clone()),
            }
        }
    }
    Path::sequence(merged)
}

/// Appends `part`, counting it in with the parts before it where it repeats them.
fn push(parts: &mut Vec<Path>, part: Path) {
    let (base, bounds) = as_repeat(&part);
    if let Some((last_base, last_bounds)) = parts.last().map(as_repeat)
        && last_base == base
    {
        let joined = repeat(base.clone(), sum(last_bounds, bounds));
        parts.pop();
        return push(parts, joined);
    }
    // `a b (a b)*`
    if base != &part && parts.ends_with(base.parts()) {
        parts.truncate(parts.len() - base.parts().len());
        return push(parts, repeat(base.clone(), sum(bounds, Bounds::ONCE)));
    }
    parts.push(part);
    // `(a b)* a b`
    let last_repeat =
        parts[..parts.len() - 1].iter().rev().take(32).enumerate().find_map(|(gap, earlier)| {
            let (base, bounds) = as_repeat(earlier);
            let is_repeated = base != earlier && base.parts() == &parts[parts.len() - 1 - gap..];
            is_repeated.then(|| (gap, repeat(base.clone(), sum(bounds, Bounds::ONCE))))
        });
    if let Some((gap, joined)) = last_repeat {
        parts.truncate(parts.len() - 2 - gap);
        push(parts, joined);
    }
}

pub(crate) fn union(alternatives: impl IntoIterator<Item = Path>) -> Path {
    let mut is_optional = false;
    let mut counts = IndexMap::<Path, Vec<Bounds>>::new();
    let mut pending: Vec<Path> = alternatives.into_iter().collect();
    while let Some(path) = pending.pop() {
        match path {
            Path::Empty => {}
            Path::Eps => is_optional = true,
            Path::Union(inner) => pending.extend(inner.iter().cloned()),
            Path::Repeat(inner, Bounds::OPTIONAL) => {
                pending.extend([Path::Eps, Path::clone(&inner)])
            }
            _ => {
                let (base, bounds) = as_repeat(&path);
                counts.entry(base.clone()).or_default().push(bounds);
            }
        }
    }
    let counted = counts.into_iter().flat_map(|(base, ranges)| {
        joined_ranges(ranges).into_iter().map(move |bounds| repeat(base.clone(), bounds))
    });
    let mut alternatives: Vec<_> = counted.collect();
    alternatives.sort_by_cached_key(|path| (path.occurrences(), path.clone()));
    let whole = match factored(&alternatives) {
        Some(fewer) => union(fewer),
        None => Path::union(alternatives),
    };
    if is_optional { repeat(whole, Bounds::OPTIONAL) } else { whole }
}

fn joined_ranges(mut ranges: Vec<Bounds>) -> Vec<Bounds> {
    ranges.sort();
    ranges.dedup_by(|next, kept| {
        let touches = kept.max.is_none_or(|max| next.min <= max + 1);
        if touches {
            kept.max = kept.max.zip(next.max).map(|(a, b)| a.max(b));
        }
        touches
    });
    ranges
}

#[derive(Clone, Copy)]
enum End {
    First,
    Last,
}

impl End {
    /// The part at this end, and the rest.
    fn split(self, path: &Path) -> (&Path, &[Path]) {
        let parts = path.parts();
        match self {
            Self::First => (&parts[0], &parts[1..]),
            Self::Last => (&parts[parts.len() - 1], &parts[..parts.len() - 1]),
        }
    }
}

/// The alternatives with those that share an end made one, where that saves the most symbols.
fn factored(alternatives: &[Path]) -> Option<Vec<Path>> {
    let candidates = [End::Last, End::First].into_iter().flat_map(|end| {
        let mut sharing = IndexMap::<&Path, usize>::new();
        alternatives.iter().for_each(|path| *sharing.entry(end.split(path).0).or_default() += 1);
        sharing
            .into_iter()
            .filter(|(_, count)| *count > 1)
            .map(move |(part, count)| (end, part, count))
    });
    let (end, shared, _) =
        candidates.max_by_key(|(_, part, count)| (count - 1) * part.occurrences())?;
    let (sharers, others): (Vec<_>, Vec<_>) =
        alternatives.iter().partition(|path| end.split(path).0 == shared);
    let mut rests: Vec<&[Path]> = sharers.iter().map(|path| path.parts()).collect();
    // Take all that they share at once, or the recursion would be as deep as the words are long.
    let length = (0..).take_while(|&offset| {
        let at = |parts: &'_ [Path]| match end {
            End::First => parts.get(offset).cloned(),
            End::Last => parts.iter().rev().nth(offset).cloned(),
        };
        at(rests[0]).is_some() && rests.iter().all(|parts| at(parts) == at(rests[0]))
    });
    let length = length.count();
    let mut common: &[Path] = &[];
    for parts in &mut rests {
        (common, *parts) = match end {
            End::First => parts.split_at(length),
            End::Last => (&parts[parts.len() - length..], &parts[..parts.len() - length]),
        };
    }
    let common = Path::sequence(common.iter().cloned());
    let rest = union(rests.into_iter().map(|parts| Path::sequence(parts.iter().cloned())));
    let joined = sequence(match end {
        End::First => [common, rest],
        End::Last => [rest, common],
    });
    Some(others.into_iter().cloned().chain([joined]).collect())
}

pub(crate) fn repeat(path: Path, bounds: Bounds) -> Path {
    match &path {
        _ if bounds == Bounds::ONCE => path,
        _ if bounds.max == Some(0) => Path::Eps,
        Path::Empty if bounds.min > 0 => Path::Empty,
        Path::Empty | Path::Eps => Path::Eps,
        _ if bounds == Bounds::OPTIONAL && is_nullable(&path) => path,
        Path::Repeat(base, inner) if let Some(bounds) = product(*inner, bounds) => {
            repeat(Path::clone(base), bounds)
        }
        // `(a+ | b)*` and `(a* b?)*` are `(a | b)*`.
        Path::Union(parts) | Path::Sequence(parts)
            if bounds == Bounds::STAR && (matches!(path, Path::Union(_)) || is_nullable(&path)) =>
        {
            let bare = parts.iter().map(|part| match as_repeat(part) {
                (base, Bounds { min: 0 | 1, max }) if max != Some(0) => base.clone(),
                _ => part.clone(),
            });
            let bare = union(bare);
            if bare.occurrences() <= path.occurrences() { bare } else { path }.repeat(bounds)
        }
        _ => path.repeat(bounds),
    }
}

/// The path built again by these constructors, with its unions left in their order.
pub(super) fn tidied(path: &Path) -> Path {
    let children = path.children().iter().map(tidied);
    match path {
        Path::Repeat(_, bounds) => repeat(Path::sequence(children), *bounds),
        Path::Sequence(_) => Path::sequence(children.filter(|child| *child != Path::Eps)),
        _ => path.with_children(children),
    }
}

/// Last touches, which would hide chances to simplify if they came earlier.
pub(super) fn polish(path: &Path) -> Path {
    match path {
        Path::Repeat(base, bounds)
            if *bounds == Bounds::exactly(2) && matches!(**base, Path::Symbol(_)) =>
        {
            Path::sequence([Path::clone(base), Path::clone(base)])
        }
        Path::Sequence(parts) => {
            let repeats = |period: &usize| {
                parts.len() % period == 0 && parts[*period..] == parts[..parts.len() - period]
            };
            match (2..=parts.len() / 3).find(repeats) {
                Some(period) => {
                    let count = Bounds::exactly((parts.len() / period) as u32);
                    Path::sequence(parts[..period].iter().map(polish)).repeat(count)
                }
                None => Path::sequence(with_remainders_first(parts).iter().map(polish)),
            }
        }
        _ => path.with_children(path.children().iter().map(polish)),
    }
}

/// `b (b b)*` rather than `(b b)* b`.
fn with_remainders_first(parts: &[Path]) -> Vec<Path> {
    let mut parts = parts.to_vec();
    for index in 1..parts.len() {
        if as_repeat(as_repeat(&parts[index - 1]).0).0 == as_repeat(&parts[index]).0 {
            parts.swap(index - 1, index);
        }
    }
    parts
}

fn as_repeat(path: &Path) -> (&Path, Bounds) {
    match path {
        Path::Repeat(base, bounds) => (base, *bounds),
        _ => (path, Bounds::ONCE),
    }
}

fn sum(a: Bounds, b: Bounds) -> Bounds {
    Bounds { min: a.min + b.min, max: a.max.zip(b.max).map(|(a, b)| a + b) }
}

/// The bounds of `(p{inner}){outer}` as one repeat of `p`, if the counts leave no gap.
fn product(inner: Bounds, outer: Bounds) -> Option<Bounds> {
    let min = inner.min.checked_mul(outer.min)?;
    let first_run_end =
        if outer.min == 0 { Some(0) } else { inner.max.map(|max| max.saturating_mul(outer.min)) };
    let has_gap = outer.max != Some(outer.min)
        && first_run_end.is_some_and(|end| min + inner.min > end.saturating_add(1));
    let max = match (inner.max, outer.max) {
        (Some(0), _) | (_, Some(0)) => Some(0),
        (Some(a), Some(b)) => Some(a.checked_mul(b)?),
        _ => None,
    };
    (!has_gap).then_some(Bounds { min, max })
}

/// Whether the path plainly holds the empty word.
fn is_nullable(path: &Path) -> bool {
    match path {
        Path::Eps => true,
        Path::Sequence(parts) => parts.iter().all(is_nullable),
        Path::Union(alternatives) => alternatives.iter().any(is_nullable),
        Path::Repeat(base, bounds) => bounds.min == 0 || is_nullable(base),
        Path::Empty | Path::Symbol(_) | Path::Automaton(_) => false,
    }
}
