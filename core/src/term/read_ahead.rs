//! Children come before their parents, so a walk from the top hops about in a way that the processor
//! cannot foresee, and on a large problem it waits for memory half the time.

use super::{Term, Terms};

const BLOCK_NODES: usize = 512;

/// Fetches the arena a block at a time, as a walk first comes to each.
pub(crate) struct ReadAhead {
    /// For each whole block, whether it is still to be fetched.
    is_cold: Vec<bool>,
}

impl ReadAhead {
    pub fn new(terms: &Terms) -> Self {
        Self {
            is_cold: vec![true; terms.len() / BLOCK_NODES],
        }
    }

    #[inline]
    pub fn near(&mut self, term: Term, terms: &Terms) {
        let block = term.index() / BLOCK_NODES;
        if let Some(is_cold @ true) = self.is_cold.get_mut(block) {
            *is_cold = false;
            terms.fetch(block * BLOCK_NODES, BLOCK_NODES);
        }
    }
}
