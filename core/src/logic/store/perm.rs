//! Permutations, applied lazily: one level of a term at a time, and only once.

use rustc_hash::FxHashMap;

use super::{Cell, NAME, NAMELESS, STRUCTURE, SUSPENSION, Store, UNSTAMPED};

/// A list of swappings on the heap, the one applied last first. A node is two names, then the
/// next node packed with the stamp of the youngest name from here on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Perm(u32);

impl Perm {
    pub const IDENTITY: Self = Self(0);
}

/// Composing copies the outer swappings. Past this many, the result is shortened instead, so that
/// no permutation grows exponentially.
const COPIED_SWAPS: usize = 8;

#[inline(always)]
fn swap(name: Cell, (a, b): (Cell, Cell)) -> Cell {
    if name == a {
        b
    } else if name == b {
        a
    } else {
        name
    }
}

impl Store<'_> {
    pub fn swaps(&self, mut perm: Perm) -> impl Iterator<Item = (Cell, Cell)> + use<'_> {
        let heap = &self.heap[..];
        std::iter::from_fn(move || {
            let node = (perm != Perm::IDENTITY).then(|| &heap[perm.0 as usize..][..3])?;
            perm = Perm(node[2].low());
            Some((node[0], node[1]))
        })
    }

    #[inline(always)]
    pub(super) fn perm_stamp(&self, perm: Perm) -> u32 {
        match perm {
            Perm::IDENTITY => NAMELESS,
            Perm(node) => self.heap[node as usize + 2].high(),
        }
    }

    /// `rest`, and then the swapping of `a` and `b`.
    pub fn then_swap(&mut self, rest: Perm, a: Cell, b: Cell) -> Perm {
        if a == b {
            return rest;
        }
        if self
            .swaps(rest)
            .next()
            .is_some_and(|s| s == (a, b) || s == (b, a))
        {
            return Perm(self.heap[rest.0 as usize + 2].low());
        }
        let stamp = self
            .perm_stamp(rest)
            .max(a.name_stamp())
            .max(b.name_stamp());
        let node = Perm(self.heap.len() as u32);
        self.heap.extend([a, b, Cell::pack(rest.0, stamp)]);
        node
    }

    pub fn apply(&mut self, perm: Perm, name: Cell) -> Cell {
        if name.name_stamp() > self.perm_stamp(perm) {
            return name;
        }
        let mut swaps = std::mem::take(&mut self.scratch.swaps);
        swaps.extend(self.swaps(perm));
        self.charge(swaps.len());
        let image = swaps.drain(..).rev().fold(name, swap);
        self.scratch.swaps = swaps;
        image
    }

    #[inline]
    pub fn apply_inverse(&self, perm: Perm, name: Cell) -> Cell {
        if name.name_stamp() > self.perm_stamp(perm) {
            return name;
        }
        self.swaps(perm).fold(name, swap)
    }

    pub fn inverse(&mut self, perm: Perm) -> Perm {
        if self.swaps(perm).nth(1).is_none() {
            return perm;
        }
        let (mut inverse, mut rest) = (Perm::IDENTITY, perm);
        while rest != Perm::IDENTITY {
            let node = rest.0 as usize;
            inverse = self.then_swap(inverse, self.heap[node], self.heap[node + 1]);
            rest = Perm(self.heap[node + 2].low());
            self.charge(1);
        }
        inverse
    }

    /// `inner`, and then `outer`.
    pub fn compose(&mut self, outer: Perm, inner: Perm) -> Perm {
        if outer == Perm::IDENTITY || inner == Perm::IDENTITY {
            return Perm(outer.0 | inner.0);
        }
        let copied: smallvec::SmallVec<[_; COPIED_SWAPS]> = self.swaps(outer).collect();
        if copied.len() <= COPIED_SWAPS {
            return (copied.iter().rev()).fold(inner, |rest, &(a, b)| self.then_swap(rest, a, b));
        }
        let moves = moves(copied.into_iter().chain(self.swaps(inner)));
        self.charge(moves.len());
        self.perm_of(&moves)
    }

    /// Each name that `perm` moves, with its image, in order of age.
    pub fn moves(&self, perm: Perm) -> Vec<(Cell, Cell)> {
        moves(self.swaps(perm))
    }

    /// A permutation that makes these moves, in the fewest swappings. A chain of moves that does
    /// not return to its start is closed.
    pub fn perm_of(&mut self, moves: &[(Cell, Cell)]) -> Perm {
        let mut images: FxHashMap<_, _> = moves.iter().copied().collect();
        let targets: rustc_hash::FxHashSet<_> = images.values().copied().collect();
        let chain_starts = moves.iter().filter(|(from, _)| !targets.contains(from));
        let mut perm = Perm::IDENTITY;
        for &(start, _) in chain_starts.chain(moves) {
            let mut at = start;
            while let Some(next) = images.remove(&at) {
                perm = self.then_swap(perm, start, next);
                at = next;
            }
        }
        perm
    }

    #[inline(always)]
    pub(super) fn suspended(&self, suspension: Cell) -> (Perm, Cell) {
        let pair = &self.heap[suspension.address()..][..2];
        (Perm(pair[0].low()), self.resolve(pair[1]))
    }

    /// `perm` applied to `term`, without looking inside it.
    #[inline]
    pub fn suspend(&mut self, perm: Perm, term: Cell) -> Cell {
        if perm == Perm::IDENTITY {
            return term;
        }
        let term = self.resolve(term);
        match term.tag() {
            NAME => return self.apply(perm, term),
            STRUCTURE if self.heap[term.address()].high() != NAMELESS => {}
            _ if term.is_open() => {}
            _ => return term,
        }
        let suspension = Cell::new(SUSPENSION, self.heap.len());
        self.heap.extend([Cell::pack(perm.0, 0), term]);
        suspension
    }

    pub fn swapped(&mut self, a: Cell, b: Cell, term: Cell) -> Cell {
        let perm = self.then_swap(Perm::IDENTITY, a, b);
        self.suspend(perm, term)
    }

    /// Pushes a suspension's permutation below the outermost constructor, and keeps the result.
    pub(super) fn force(&mut self, suspension: Cell) -> Cell {
        let (mut perm, mut term) = self.suspended(suspension);
        let is_nested = term.tag() == SUSPENSION;
        if is_nested {
            // From the inside out, so that the innermost list is shared rather than copied.
            let mut layers = smallvec::SmallVec::<[Perm; 8]>::new();
            while term.tag() == SUSPENSION {
                layers.push(perm);
                (perm, term) = self.suspended(term);
            }
            self.charge(layers.len());
            perm = (layers.iter().rev()).fold(perm, |inner, &outer| self.compose(outer, inner));
        } else if perm == Perm::IDENTITY {
            return term;
        }
        let stays = term.is_variable() && perm != Perm::IDENTITY;
        if !stays {
            term = self.push_down(perm, term);
            perm = Perm::IDENTITY;
        }
        if is_nested || !stays {
            self.set(suspension.address(), Cell::pack(perm.0, 0));
            self.set(suspension.address() + 1, term);
        }
        if stays { suspension } else { term }
    }

    fn push_down(&mut self, perm: Perm, term: Cell) -> Cell {
        if term.tag() != STRUCTURE || perm == Perm::IDENTITY {
            return self.suspend(perm, term);
        }
        let (from, to) = (term.address(), self.heap.len());
        let header = self.header(term);
        let stamp = match self.heap[from].high() {
            NAMELESS => return term,
            UNSTAMPED => UNSTAMPED,
            stamp => stamp.max(self.perm_stamp(perm)),
        };
        self.heap.extend_from_within(from..=from + header.arity());
        self.heap[to] = Cell::pack(header.0, stamp);
        for field in to + 1..=to + header.arity() {
            self.heap[field] = self.suspend(perm, self.heap[field]);
        }
        Cell::new(STRUCTURE, to)
    }
}

fn moves(outermost_first: impl Iterator<Item = (Cell, Cell)>) -> Vec<(Cell, Cell)> {
    let mut images = FxHashMap::default();
    for (a, b) in outermost_first {
        let [of_a, of_b] = [a, b].map(|name| *images.get(&name).unwrap_or(&name));
        images.extend([(a, of_b), (b, of_a)]);
    }
    let mut moves: Vec<_> = images.into_iter().filter(|(from, to)| from != to).collect();
    moves.sort_unstable();
    moves
}
