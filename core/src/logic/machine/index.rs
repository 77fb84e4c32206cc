//! Clause selection on every argument at once: sets of clauses are bits, and intersect.

use rustc_hash::FxHashMap;

use super::code::ClauseCode;
use crate::logic::program::{Con, Program, Term};
use crate::logic::store::{CONSTANT, Cell, NAME, STRUCTURE, Store};

/// Clauses are taken this many at a time.
pub(super) const BLOCK: usize = u64::BITS as usize;
/// With more fuel than this, clauses are not filtered by cost before they are tried.
const COST_LEVELS: usize = 16;

#[derive(Debug)]
pub(super) struct Index {
    pub blocks: Vec<Block>,
}

#[derive(Debug)]
pub(super) struct Block {
    pub all: u64,
    /// The clauses that cost at most so much.
    pub affordable: [u64; COST_LEVELS],
    /// The most selective first.
    columns: Vec<Column>,
}

/// What the clauses' heads have in one argument.
#[derive(Debug)]
struct Column {
    argument: usize,
    /// The clauses that accept any constructor or literal.
    open: u64,
    first_con: u32,
    /// By constructor, counted from `first_con`; these and `literals` include `open`.
    by_con: Vec<u64>,
    literals: FxHashMap<Cell, u64>,
}

impl Index {
    pub fn new(program: &Program, arity: usize, clauses: &[ClauseCode]) -> Self {
        let blocks = clauses.chunks(BLOCK).map(|clauses| {
            let mut columns: Vec<_> = (0..arity)
                .map(|argument| Column::new(program, argument, clauses))
                .filter(|column| (column.open.count_ones() as usize) < clauses.len())
                .collect();
            columns.sort_by_key(|column| column.open.count_ones());
            let within = |fuel: usize| {
                let clauses = clauses.iter().enumerate();
                let cheap = clauses.filter(|(_, clause)| clause.cost as usize <= fuel);
                cheap.fold(0, |set, (bit, _)| set | 1 << bit)
            };
            Block {
                all: within(usize::MAX),
                affordable: std::array::from_fn(within),
                columns,
            }
        });
        Self {
            blocks: blocks.collect(),
        }
    }
}

impl Block {
    /// Those of `candidates` whose heads may match `args`.
    #[inline(always)]
    pub fn select(&self, mut candidates: u64, args: &[Cell], store: &Store) -> u64 {
        for column in &self.columns {
            if candidates & candidates.wrapping_sub(1) == 0 {
                break;
            }
            candidates &= column.accepting(store.skeleton(args[column.argument]), store);
        }
        candidates
    }
}

impl Column {
    fn new(program: &Program, argument: usize, clauses: &[ClauseCode]) -> Self {
        let (mut open, mut cons) = (0, Vec::new());
        let mut literals = FxHashMap::<Cell, u64>::default();
        for (bit, clause) in clauses.iter().enumerate() {
            let clause = &program.clauses[clause.id as usize];
            let bit = 1_u64 << bit;
            match *clause.body.term(clause.head[argument]) {
                Term::App(con, _) if con != Con::PAIR => cons.push((con.0, bit)),
                Term::Int(value) => *literals.entry(Cell::int(value)).or_default() |= bit,
                Term::Char(value) => *literals.entry(Cell::character(value)).or_default() |= bit,
                _ => open |= bit,
            }
        }
        let first_con = cons.iter().map(|&(con, _)| con).min().unwrap_or(0);
        let mut by_con = Vec::new();
        for (con, bit) in cons {
            let offset = (con - first_con) as usize;
            by_con.resize(by_con.len().max(offset + 1), open);
            by_con[offset] |= bit;
        }
        literals.values_mut().for_each(|set| *set |= open);
        Self {
            argument,
            open,
            first_con,
            by_con,
            literals,
        }
    }

    #[inline(always)]
    fn accepting(&self, term: Cell, store: &Store) -> u64 {
        let con = match term.tag() {
            STRUCTURE => store.header(term).con().0,
            CONSTANT => term.address() as u32,
            NAME => return self.open,
            _ if term.is_variable() => return u64::MAX,
            _ => return *self.literals.get(&term).unwrap_or(&self.open),
        };
        let offset = con.wrapping_sub(self.first_con) as usize;
        *self.by_con.get(offset).unwrap_or(&self.open)
    }
}
