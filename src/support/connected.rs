use std::hash::Hash;

use rustc_hash::FxHashMap;

/// The indices of the items, in sets that shared links connect, in the order of their first items.
pub(crate) fn connected<Link: Eq + Hash>(
    items: impl IntoIterator<Item = impl IntoIterator<Item = Link>>,
) -> Vec<Vec<usize>> {
    // Union-find, in which the earliest item of a set is its root.
    let (mut parents, mut first_uses) = (Vec::new(), FxHashMap::default());
    for (item, links) in items.into_iter().enumerate() {
        parents.push(item);
        for link in links {
            let earlier = *first_uses.entry(link).or_insert(item);
            let (one, other) = (root(item, &mut parents), root(earlier, &mut parents));
            parents[one.max(other)] = one.min(other);
        }
    }
    let mut sets = vec![Vec::new(); parents.len()];
    (0..parents.len()).for_each(|item| sets[root(item, &mut parents)].push(item));
    sets.retain(|set| !set.is_empty());
    sets
}

fn root(mut item: usize, parents: &mut [usize]) -> usize {
    while parents[item] != item {
        parents[item] = parents[parents[item]];
        item = parents[item];
    }
    item
}
