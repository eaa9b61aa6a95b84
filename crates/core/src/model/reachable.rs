//! A breadth-first walk, for any kind of thing that leads to others of its kind.

use std::hash::Hash;

use indexmap::IndexSet;

/// `starts` and all that they lead to by way of `onward`, each once and nearest first.
pub fn reachable<T: Copy + Eq + Hash, Onward: IntoIterator<Item = T>>(
    starts: impl IntoIterator<Item = T>,
    onward: impl Fn(T) -> Onward,
) -> IndexSet<T> {
    let mut found = IndexSet::from_iter(starts);
    let mut next = 0;
    while let Some(item) = found.get_index(next).copied() {
        found.extend(onward(item));
        next += 1;
    }
    found
}
