//! A solved problem, from which answers are read.

use std::cell::{RefCell, RefMut};
use std::fmt;

use super::classical::{self, ClassicalView};
use super::closure::{self, ClosureView};
use super::equation::Equation;
use super::residue::Spelling;
use super::state::State;
use crate::term::{Name, Terms, Variable};
use crate::{Budget, Exhausted};

pub(super) struct Solved<'a> {
    pub state: State<'a>,
    /// `None` until aliases have been chosen.
    loops: Option<Vec<Equation>>,
}

impl<'a> Solved<'a> {
    pub fn new(state: State<'a>, loops: Option<Vec<Equation>>) -> Self {
        Self { state, loops }
    }

    /// The state with its aliases chosen, and the loops of δ.
    pub fn aliased(&mut self) -> Result<(&mut State<'a>, &[Equation]), Exhausted> {
        if self.loops.is_none() {
            // With nothing rigid and no deadline this cannot stop half way, and it is linear.
            let budget = std::mem::replace(
                &mut self.state.budget,
                Budget::default().with_memory(usize::MAX),
            );
            self.loops = self.state.choose_aliases().ok();
            self.state.budget = budget;
            self.state.tick()?;
        }
        Ok((&mut self.state, self.loops.as_deref().unwrap_or_default()))
    }
}

/// A most general unifier. Its two views are built when they are asked for, because they can be
/// much larger than the problem.
pub struct Unifier<'a> {
    solved: RefCell<Solved<'a>>,
}

impl<'a> Unifier<'a> {
    pub(super) fn new(solved: Solved<'a>) -> Self {
        Self {
            solved: RefCell::new(solved),
        }
    }

    /// A substitution with suspended swappings, and freshness constraints.
    pub fn classical(&self, budget: &Budget) -> Result<ClassicalView, Exhausted> {
        self.classical_within(usize::MAX, None, budget)
    }

    /// The substitution σ and the closure equations δ left between variables.
    pub fn closures(&self, budget: &Budget) -> Result<ClosureView, Exhausted> {
        self.closures_within(usize::MAX, budget)
    }

    /// Leaves out what would go beyond about `room` nodes, and all but the value of `only` if that is given.
    pub(crate) fn classical_within(
        &self,
        room: usize,
        only: Option<Variable>,
        budget: &Budget,
    ) -> Result<ClassicalView, Exhausted> {
        classical::build(&mut self.solved(budget), room, only)
    }

    pub(crate) fn closures_within(
        &self,
        room: usize,
        budget: &Budget,
    ) -> Result<ClosureView, Exhausted> {
        closure::build(&mut self.solved(budget).state, room, None)
    }

    pub(crate) fn closures_on(
        &self,
        variable: Variable,
        room: usize,
        budget: &Budget,
    ) -> Result<ClosureView, Exhausted> {
        closure::build(&mut self.solved(budget).state, room, Some(variable))
    }

    pub(crate) fn terms(&self) -> &'a Terms {
        self.solved.borrow().state.terms
    }

    /// The names that a variable with no value must avoid.
    pub(crate) fn avoided_by(
        &self,
        variable: Variable,
        budget: &Budget,
    ) -> Result<Vec<Name>, Exhausted> {
        let mut solved = self.solved(budget);
        let (state, loops) = solved.aliased()?;
        let avoided = state.avoided(Spelling::Classical { loops })?;
        let names = state.avoided_by(variable, &avoided)?;
        Ok(state.sets.members(names))
    }

    fn solved(&self, budget: &Budget) -> RefMut<'_, Solved<'a>> {
        let mut solved = self.solved.borrow_mut();
        solved.state.budget = budget.clone();
        solved
    }
}

impl fmt::Debug for Unifier<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Unifier").finish_non_exhaustive()
    }
}
