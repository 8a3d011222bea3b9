use std::borrow::Borrow;
use std::hash::Hash;

use rustc_hash::FxHashMap;

/// A cache that keeps all that the current revision uses, and a bounded amount of what it doesn't.
#[derive(Debug)]
pub(crate) struct Memo<K, V> {
    entries: FxHashMap<K, Entry<V>>,
    revision: u64,
    bytes: usize,
    bytes_in_use: usize,
}

#[derive(Debug)]
struct Entry<V> {
    value: V,
    bytes: usize,
    last_used: u64,
}

impl<K: Eq + Hash, V: Clone> Memo<K, V> {
    /// Room for results that are not in use: enough that undo finds them.
    const SPARE_BYTES: usize = 4 << 20;
    /// What an entry is taken to cost beyond its tables.
    const ENTRY_BYTES: usize = 1024;

    pub(crate) fn get<Q>(&mut self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
        Q: Eq + Hash + ?Sized,
    {
        let entry = self.entries.get_mut(key)?;
        if entry.last_used != self.revision {
            entry.last_used = self.revision;
            self.bytes_in_use += entry.bytes;
        }
        Some(entry.value.clone())
    }

    /// Stores a value that [`Self::get`] has just missed. `table_bytes` may be rough.
    pub(crate) fn insert(&mut self, key: K, value: V, table_bytes: usize) -> V {
        let bytes = Self::ENTRY_BYTES + table_bytes;
        self.bytes += bytes;
        self.bytes_in_use += bytes;
        let entry = Entry { value: value.clone(), bytes, last_used: self.revision };
        self.entries.insert(key, entry);
        value
    }

    /// Takes over what another cache holds and this one lacks, as in use.
    pub(crate) fn absorb(&mut self, other: Self) {
        for (key, entry) in other.entries {
            if self.get(&key).is_none() {
                self.insert(key, entry.value, entry.bytes - Self::ENTRY_BYTES);
            }
        }
    }

    /// Ends a revision. When too much lies unused, the oldest of it goes.
    pub(crate) fn next_revision(&mut self) {
        if self.bytes.saturating_sub(self.bytes_in_use) > Self::SPARE_BYTES {
            self.drop_oldest();
        }
        self.revision += 1;
        self.bytes_in_use = 0;
    }

    fn drop_oldest(&mut self) {
        let unused = self.entries.values().filter(|entry| entry.last_used < self.revision);
        let mut ages: Vec<_> = unused.map(|entry| (entry.last_used, entry.bytes)).collect();
        ages.sort_unstable();
        let mut kept = 0;
        let first_to_go = ages.iter().rev().find(|(_, bytes)| {
            kept += bytes;
            kept > Self::SPARE_BYTES / 2
        });
        if let Some(&(revision, _)) = first_to_go {
            self.entries.retain(|_, entry| entry.last_used > revision);
        }
        self.bytes = self.entries.values().map(|entry| entry.bytes).sum();
    }
}

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self { entries: FxHashMap::default(), revision: 0, bytes: 0, bytes_in_use: 0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_what_is_used_or_recent_and_levels_off() {
        let mut memo = Memo::default();
        memo.insert(0, "always used", 100 << 20);
        for edit in 1..1000 {
            assert_eq!(memo.get(&0), Some("always used"));
            memo.insert(edit, "used once", 1 << 18);
            memo.next_revision();
            assert!(memo.entries.len() < 20);
        }
        assert_eq!(memo.get(&997), Some("used once"));
        assert_eq!(memo.get(&1), None);
    }
}
