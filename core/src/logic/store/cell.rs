//! One word of the heap.

use crate::logic::program::Con;

/// An integer if its lowest bit is set; otherwise a four-bit tag below a payload.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Cell(pub u64);

/// Points at one cell, which points back at itself while the variable is unbound.
pub(crate) const VARIABLE: u64 = 0;
/// Points at such a cell followed by its constraints and its hole number.
pub(crate) const CONSTRAINED: u64 = 8;
/// Points at a `Header` followed by the fields.
pub(crate) const STRUCTURE: u64 = 2;
/// Points at a permutation and the term that it has not been applied to yet.
pub(crate) const SUSPENSION: u64 = 10;
pub(crate) const CONSTANT: u64 = 4;
pub(crate) const CHARACTER: u64 = 12;
/// Holds a spelling and a serial number: the height of the heap when the name was made, or zero
/// for the names that a query mentions.
pub(crate) const NAME: u64 = 6;

impl Cell {
    #[inline(always)]
    pub const fn new(tag: u64, payload: usize) -> Self {
        Self((payload as u64) << 4 | tag)
    }

    #[inline(always)]
    pub const fn int(value: i64) -> Self {
        Self((value << 1 | 1) as u64)
    }

    pub const fn constant(con: Con) -> Self {
        Self::new(CONSTANT, con.0 as usize)
    }

    pub const fn character(value: char) -> Self {
        Self::new(CHARACTER, value as usize)
    }

    pub const fn name(spelling: u32, serial: u32) -> Self {
        Self((serial as u64) << 32 | (spelling as u64) << 4 | NAME)
    }

    /// Two numbers in a cell that is never read as a term.
    #[inline(always)]
    pub const fn pack(low: u32, high: u32) -> Self {
        Self((high as u64) << 32 | low as u64)
    }

    #[inline(always)]
    pub const fn low(self) -> u32 {
        self.0 as u32
    }

    #[inline(always)]
    pub const fn high(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline(always)]
    pub const fn tag(self) -> u64 {
        self.0 & 15
    }

    #[inline(always)]
    pub const fn address(self) -> usize {
        (self.0 >> 4) as usize
    }

    #[inline(always)]
    pub const fn is_variable(self) -> bool {
        self.0 & 7 == 0
    }

    /// After `Store::expose`, whether this is an unbound variable, perhaps under a permutation.
    #[inline(always)]
    pub const fn is_open(self) -> bool {
        self.is_variable() || self.tag() == SUSPENSION
    }

    #[inline(always)]
    pub const fn as_int(self) -> Option<i64> {
        if self.0 & 1 == 1 {
            Some(self.0 as i64 >> 1)
        } else {
            None
        }
    }

    pub fn as_char(self) -> Option<char> {
        char::from_u32(self.address() as u32).filter(|_| self.tag() == CHARACTER)
    }

    pub const fn spelling(self) -> u32 {
        self.low() >> 4
    }

    pub const fn serial(self) -> u32 {
        self.high()
    }

    /// The stamp of a term whose youngest name is this one.
    #[inline(always)]
    pub const fn name_stamp(self) -> u32 {
        self.serial() + NAMELESS + 1
    }
}

/// A constructor and its number of fields: the low half of a structure's first cell.
///
/// The high half is its *stamp*: `UNSTAMPED` until a walk finds it to be free of variables, then
/// the stamp of its youngest name. Occurs checks skip stamped terms, and so do freshness checks
/// for younger names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Header(pub u32);

pub(crate) const UNSTAMPED: u32 = 0;
pub(crate) const NAMELESS: u32 = 1;

impl Header {
    pub const ABS: Self = Self::new(Con::ABS, 2);

    pub const fn new(con: Con, arity: usize) -> Self {
        Self((arity as u32) << 20 | con.0)
    }

    #[inline(always)]
    pub const fn con(self) -> Con {
        Con(self.0 & 0xF_FFFF)
    }

    #[inline(always)]
    pub const fn arity(self) -> usize {
        (self.0 >> 20) as usize
    }
}
