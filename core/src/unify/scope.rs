//! Persistent scopes.
//!
//! The two scopes of a closure equation `⟨s; Φ⟩ ≈ ⟨t; Ψ⟩` always grow together, so they are kept as
//! one chain of binder pairs. As in the paper, a scope is a counter and two persistent maps. Here
//! the maps are built on demand and only every so often along the chain, because most scopes are
//! tiny and are searched faster than they could be indexed.

use im::OrdMap;
use rustc_hash::FxHashMap;

use crate::term::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Side {
    Left,
    Right,
}

impl Side {
    pub fn other(self) -> Side {
        match self {
            Side::Left => Side::Right,
            Side::Right => Side::Left,
        }
    }
}

/// A binder with no name, which binds nothing. Its partner has no counterpart.
pub(super) const NAMELESS: Name = Name(u32::MAX);

/// A pair of scopes of equal length, identified by its innermost binders.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct ScopePair(u32);

impl ScopePair {
    pub const EMPTY: ScopePair = ScopePair(0);
}

#[derive(Clone, Copy)]
struct Frame {
    outer: ScopePair,
    binders: [Name; 2],
    depth: u32,
}

/// For each side, the innermost binder of every name.
type Index = [OrdMap<Name, ScopePair>; 2];

/// Only depths that are a multiple of this are indexed.
const STRIDE: u32 = 32;

/// A rough price of the map nodes that one index does not share with the one before.
const INDEX_BYTES: usize = 16 << 10;

#[derive(Default)]
pub(super) struct Scopes {
    /// Pair `n` is at `n - 1`.
    frames: Vec<Frame>,
    indexes: FxHashMap<ScopePair, Index>,
}

impl Scopes {
    pub fn bytes(&self) -> usize {
        size_of_val(self.frames.as_slice()) + self.indexes.len() * INDEX_BYTES
    }

    /// The paper's `ext-scope`, on both sides.
    pub fn extend(&mut self, outer: ScopePair, binders: [Name; 2]) -> ScopePair {
        let depth = self.depth(outer) + 1;
        self.frames.push(Frame {
            outer,
            binders,
            depth,
        });
        ScopePair(self.frames.len() as u32)
    }

    pub fn depth(&self, pair: ScopePair) -> u32 {
        self.frame(pair).map_or(0, |frame| frame.depth)
    }

    /// The innermost binder on one side: with `find`, the paper's `idx→atom`.
    pub fn binder(&self, pair: ScopePair, side: Side) -> Name {
        self.frame(pair)
            .map_or(NAMELESS, |frame| frame.binders[side as usize])
    }

    /// The binder pairs, innermost first.
    pub fn binders(&self, pair: ScopePair) -> impl Iterator<Item = [Name; 2]> + '_ {
        std::iter::successors(self.frame(pair), |frame| self.frame(frame.outer))
            .map(|frame| frame.binders)
    }

    /// The paper's `atom→idx`: the part of `pair` that ends with the binder of `name`.
    pub fn find(&mut self, mut pair: ScopePair, side: Side, name: Name) -> Option<ScopePair> {
        // Going half a stride first spares an index for each of many short branches.
        let indexed_below = self.depth(pair).saturating_sub(STRIDE / 2);
        loop {
            let frame = self.frame(pair)?;
            if frame.binders[side as usize] == name {
                return Some(pair);
            }
            if frame.depth % STRIDE == 0 && frame.depth <= indexed_below {
                return self.index(pair)[side as usize].get(&name).copied();
            }
            pair = frame.outer;
        }
    }

    fn frame(&self, pair: ScopePair) -> Option<Frame> {
        self.frames.get((pair.0 as usize).wrapping_sub(1)).copied()
    }

    fn index(&mut self, pair: ScopePair) -> &Index {
        if !self.indexes.contains_key(&pair) {
            self.build_index(pair);
        }
        &self.indexes[&pair]
    }

    /// Extends the nearest index. The versions on the way are kept at doubling distances from
    /// `pair`: few enough to be small, and enough that no order of lookups is quadratic.
    fn build_index(&mut self, pair: ScopePair) {
        let mut missing = Vec::new();
        let mut index = Index::default();
        let mut next = pair;
        while let Some(frame) = self.frame(next) {
            if let Some(known) = self.indexes.get(&next) {
                index = known.clone();
                break;
            }
            missing.push((next, frame.binders));
            next = frame.outer;
        }
        for (distance, &(pair, binders)) in missing.iter().enumerate().rev() {
            for (map, binder) in index.iter_mut().zip(binders) {
                map.insert(binder, pair);
            }
            if distance == 0 || (distance >= STRIDE as usize && distance.is_power_of_two()) {
                self.indexes.insert(pair, index.clone());
            }
        }
    }
}
