//! The closure solver. docs/algorithm.md says how it works and where it departs from the paper.
//!
//! Solving runs [`rho`] (shapes), [`graph`]'s occurs check, [`nu`] (names), [`delta`] (names carried
//! between variables) and [`freshness`], in that order, over one [`state::State`].

mod blame;
mod classical;
mod closure;
mod delta;
mod derivation;
mod entailment;
mod equation;
mod equivariant;
mod failure;
mod freshness;
mod graph;
mod guess;
mod minimal;
mod name_set;
mod nu;
mod problem;
mod renaming;
mod residue;
mod rho;
mod scope;
mod sigma;
mod state;
mod trace;
mod unifier;

pub use classical::ClassicalView;
pub(crate) use closure::print_closure;
pub use closure::{Closure, ClosureView};
pub use derivation::{Derivation, Step};
pub(crate) use entailment::{Comparison, compare_solutions};
pub(crate) use equivariant::search as search_permutations;
pub use failure::{Failure, FailureKind, Unsolved};
pub(crate) use problem::{Constraint, Mode};
pub use problem::{Problem, Question};
pub(crate) use trace::{Phase, Rule};
pub use unifier::Unifier;
