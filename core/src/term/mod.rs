//! Nominal terms: arenas, interned words, permutations and printing.

mod interner;

pub(crate) use interner::Interner;
