//! Finite permutations of names.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Name;

#[derive(Clone, Debug, Default)]
pub(crate) struct Permutation {
    images: FxHashMap<Name, Name>,
}

impl Permutation {
    /// The permutation that agrees with a one-to-one map and moves no other names than it must:
    /// each chain `a ↦ b ↦ c` is closed by `c ↦ a`.
    pub fn completing(pairs: impl IntoIterator<Item = (Name, Name)>) -> Self {
        let mut images: FxHashMap<Name, Name> = pairs.into_iter().collect();
        let reached: FxHashSet<Name> = images.values().copied().collect();
        let starts: Vec<Name> = images
            .keys()
            .copied()
            .filter(|name| !reached.contains(name))
            .collect();
        for start in starts {
            let mut end = start;
            while let Some(&next) = images.get(&end) {
                end = next;
            }
            images.insert(end, start);
        }
        Self { images }
    }

    pub fn apply(&self, name: Name) -> Name {
        self.images.get(&name).copied().unwrap_or(name)
    }

    /// Turns `π` into `π ∘ (a b)`.
    pub fn swap_first(&mut self, a: Name, b: Name) {
        let (from_a, from_b) = (self.apply(a), self.apply(b));
        self.images.insert(a, from_b);
        self.images.insert(b, from_a);
    }

    /// The names that move, in order, with their images.
    pub fn moves(&self) -> Vec<(Name, Name)> {
        let pairs = self.images.iter().map(|(&from, &to)| (from, to));
        let mut moves: Vec<_> = pairs.filter(|(from, to)| from != to).collect();
        moves.sort_unstable();
        moves
    }

    /// The fewest swappings that make it up, as they are written: the last acts first.
    pub fn swappings(&self) -> Vec<(Name, Name)> {
        let mut written = FxHashSet::default();
        let mut swappings = Vec::new();
        for (first, _) in self.moves() {
            let mut name = first;
            while written.insert(name) && self.apply(name) != first {
                let next = self.apply(name);
                swappings.push((name.min(next), name.max(next)));
                name = next;
            }
        }
        swappings
    }
}
