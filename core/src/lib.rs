//! Nominal unification.

// Scaffolding while the first users of these modules are written.
#![allow(dead_code)]

mod budget;
mod logic;
mod syntax;
mod term;
mod unify;

/// The analysis behind the `nomlens` binary. It is not part of the library's stable interface.
#[doc(hidden)]
pub mod ide;

pub use budget::{Budget, Exhausted};
pub use term::{Name, Node, Term, Terms, Variable};
pub use unify::{
    ClassicalView, Closure, ClosureView, Failure, FailureKind, Problem, Unifier, Unsolved,
};
