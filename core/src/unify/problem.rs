//! Problems, and the questions that can be asked of them.

use super::derivation::Derivation;
use super::equation::Equation;
use super::failure::Unsolved;
use super::renaming::Renaming;
use super::residue::Spelling;
use super::state::State;
use super::trace::Trace;
use super::unifier::{Solved, Unifier};
use super::{delta, entailment, equivariant, freshness, nu, rho};
use crate::term::{Name, Permutation, Term, Terms, Variable};
use crate::{Budget, Exhausted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Constraint {
    Equal(Term, Term),
    Fresh(Name, Term),
}

impl Constraint {
    /// A freshness constraint has one term, which is given twice.
    pub fn sides(&self) -> [Term; 2] {
        match *self {
            Constraint::Equal(left, right) => [left, right],
            Constraint::Fresh(_, term) => [term, term],
        }
    }
}

/// What is asked of a problem.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Question<'a> {
    /// As [`Problem::unify`] does.
    Unify,
    /// As [`Problem::matching`] does.
    Match,
    /// As [`Problem::valid`] does, with these assumptions.
    Valid(&'a [(Name, Variable)]),
}

/// A question, with its rigid variables settled.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Mode<'a> {
    Unify,
    /// A unifier that binds none of these variables.
    Match(&'a [Variable]),
    Valid(&'a [(Name, Variable)]),
}

/// Equations and freshness constraints, to be solved together.
///
/// ```
/// use nomlens_core::{Budget, FailureKind, Problem, Terms, Unsolved};
///
/// // λa.X = λb.a has no solution: X would have to be a free `a`, under a binder for `a`.
/// let mut terms = Terms::new();
/// let (a, b, x) = (terms.name("a"), terms.name("b"), terms.variable("X"));
/// let (unknown, free_a) = (terms.unknown(x), terms.atom(a));
/// let mut problem = Problem::new();
/// problem.equate(terms.abstraction(a, unknown), terms.abstraction(b, free_a));
///
/// let Err(Unsolved::Failure(failure)) = problem.unify(&terms, &Budget::default()) else {
///     panic!("expected a failure");
/// };
/// assert_eq!(failure.kind(), FailureKind::Capture);
/// assert_eq!(failure.at(), free_a);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Problem {
    pub(crate) constraints: Vec<Constraint>,
    /// Applied to every left side; the last acts first.
    pub(crate) swappings: Vec<(Name, Name)>,
}

impl Problem {
    /// A problem with no constraints.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks that two terms be equal up to the renaming of bound names.
    pub fn equate(&mut self, left: Term, right: Term) -> &mut Self {
        self.constraints.push(Constraint::Equal(left, right));
        self
    }

    /// Asks that `name` not occur free in `term`.
    pub fn fresh(&mut self, name: Name, term: Term) -> &mut Self {
        self.constraints.push(Constraint::Fresh(name, term));
        self
    }

    /// The same problem with a chain of swappings on the left side of every equation, outside any
    /// that it already has. As in `(a b)(c d)·t`, the last acts first.
    #[must_use]
    pub fn permuted(&self, swappings: &[(Name, Name)]) -> Problem {
        Problem {
            constraints: self.constraints.clone(),
            swappings: [swappings, &self.swappings].concat(),
        }
    }

    /// Finds the most general unifier.
    pub fn unify<'a>(&self, terms: &'a Terms, budget: &Budget) -> Result<Unifier<'a>, Unsolved> {
        self.ask(Mode::Unify, terms, budget)
    }

    /// Finds the most general unifier that binds no variable of a right-hand side. It may still ask
    /// that names be fresh for those variables.
    ///
    /// ```
    /// # use nomlens_core::{Budget, Problem, Terms};
    /// let mut terms = Terms::new();
    /// let (a, x) = (terms.name("a"), terms.variable("X"));
    /// let (a, x) = (terms.atom(a), terms.unknown(x));
    /// assert!(Problem::new().equate(x, a).matching(&terms, &Budget::default()).is_ok());
    /// assert!(Problem::new().equate(a, x).matching(&terms, &Budget::default()).is_err());
    /// ```
    pub fn matching<'a>(&self, terms: &'a Terms, budget: &Budget) -> Result<Unifier<'a>, Unsolved> {
        self.ask(Mode::Match(&self.right_variables(terms)), terms, budget)
    }

    /// Decides whether the constraints hold, with nothing bound, given that each assumption's name
    /// is fresh for its variable.
    ///
    /// ```
    /// # use nomlens_core::{Budget, Problem, Terms, Unsolved};
    /// // a # X ⊢ λa.X = λb.X needs b # X as well.
    /// let mut terms = Terms::new();
    /// let (a, b, x) = (terms.name("a"), terms.name("b"), terms.variable("X"));
    /// let body = terms.unknown(x);
    /// let mut problem = Problem::new();
    /// problem.equate(terms.abstraction(a, body), terms.abstraction(b, body));
    ///
    /// let Err(Unsolved::Failure(failure)) = problem.valid(&terms, &[(a, x)], &Budget::default()) else {
    ///     panic!("expected a failure");
    /// };
    /// assert_eq!(failure.missing_assumptions(), [(b, x)]);
    /// assert!(problem.valid(&terms, &[(a, x), (b, x)], &Budget::default()).is_ok());
    /// ```
    pub fn valid(
        &self,
        terms: &Terms,
        assumptions: &[(Name, Variable)],
        budget: &Budget,
    ) -> Result<(), Unsolved> {
        self.ask(Mode::Valid(assumptions), terms, budget).map(drop)
    }

    /// Equivariant unification: finds up to `limit` permutations, at least one, each of which makes
    /// the problem solvable when it is applied to every left side. Each comes as swappings for
    /// [`Problem::permuted`]. A permutation may need names that are new, which are added to `terms`.
    ///
    /// If the budget runs out after the first, those found so far are returned.
    ///
    /// ```
    /// # use nomlens_core::{Budget, Problem, Terms};
    /// let mut terms = Terms::new();
    /// let (a, b) = (terms.name("a"), terms.name("b"));
    /// let mut problem = Problem::new();
    /// problem.equate(terms.atom(a), terms.atom(b));
    ///
    /// let budget = Budget::default();
    /// let found = problem.equivariant(&mut terms, 1, &budget)?;
    /// assert_eq!(found, [[(a, b)]]);
    /// assert!(problem.permuted(&found[0]).unify(&terms, &budget).is_ok());
    /// # Ok::<(), nomlens_core::Unsolved>(())
    /// ```
    pub fn equivariant(
        &self,
        terms: &mut Terms,
        limit: usize,
        budget: &Budget,
    ) -> Result<Vec<Vec<(Name, Name)>>, Unsolved> {
        equivariant::search(self, &Problem::new(), terms, limit.max(1), budget)
            .map(|found| found.permutations)
    }

    /// Solves the problem again, and records each step.
    ///
    /// ```
    /// # use nomlens_core::{Budget, Problem, Question, Terms};
    /// let mut terms = Terms::new();
    /// let (a, b, x) = (terms.name("a"), terms.name("b"), terms.variable("X"));
    /// let (unknown, body) = (terms.unknown(x), terms.atom(b));
    /// let mut problem = Problem::new();
    /// problem.equate(terms.abstraction(a, unknown), terms.abstraction(b, body));
    ///
    /// let mut derivation = problem.explain(Question::Unify, &terms, &Budget::default())?;
    /// let last = derivation.step(derivation.step_count() - 1)?;
    /// assert_eq!((last.phase, last.rule), ("ν", "NAME-META"));
    /// assert_eq!(last.judgement, "⟨X; a⟩ ≈ ⟨b; b⟩");
    /// assert_eq!(last.result, "`X` is `a`");
    /// # Ok::<(), nomlens_core::Exhausted>(())
    /// ```
    pub fn explain<'a>(
        &self,
        question: Question,
        terms: &'a Terms,
        budget: &Budget,
    ) -> Result<Derivation<'a>, Exhausted> {
        self.in_mode(question, terms, |mode| {
            Derivation::of(self, mode, terms, budget)
        })
    }

    /// The places, counted in the order they were added, of constraints that fail together, though
    /// they do not without any one of them. `None` if the problem does not fail.
    ///
    /// ```
    /// # use nomlens_core::{Budget, Problem, Question, Terms};
    /// let mut terms = Terms::new();
    /// let (a, x, y) = (terms.name("a"), terms.variable("X"), terms.variable("Y"));
    /// let (atom, x, y) = (terms.atom(a), terms.unknown(x), terms.unknown(y));
    /// let mut problem = Problem::new();
    /// problem.fresh(a, x).equate(y, atom).equate(x, atom);
    /// let places = problem.minimal_failing(Question::Unify, &terms, &Budget::default())?;
    /// assert_eq!(places, Some(vec![0, 2]));
    /// # Ok::<(), nomlens_core::Exhausted>(())
    /// ```
    pub fn minimal_failing(
        &self,
        question: Question,
        terms: &Terms,
        budget: &Budget,
    ) -> Result<Option<Vec<usize>>, Exhausted> {
        let found = self.in_mode(question, terms, |mode| {
            self.narrow(usize::MAX, |part| part.ask(mode, terms, budget).map(drop))
        })?;
        Ok(found.map(|(places, _)| places))
    }

    fn in_mode<T>(&self, question: Question, terms: &Terms, work: impl FnOnce(Mode) -> T) -> T {
        match question {
            Question::Unify => work(Mode::Unify),
            Question::Match => work(Mode::Match(&self.right_variables(terms))),
            Question::Valid(assumptions) => work(Mode::Valid(assumptions)),
        }
    }

    pub(crate) fn ask<'a>(
        &self,
        mode: Mode,
        terms: &'a Terms,
        budget: &Budget,
    ) -> Result<Unifier<'a>, Unsolved> {
        let mut state = State::new(terms, budget);
        self.load(&mut state, Renaming::EMPTY);
        let loops = solve(&mut state, mode, &mut ())?;
        Ok(Unifier::new(Solved::new(state, loops)))
    }

    /// The variables that occur in a right-hand side.
    pub(crate) fn right_variables(&self, terms: &Terms) -> Vec<Variable> {
        let rights = self
            .constraints
            .iter()
            .filter_map(|constraint| match constraint {
                Constraint::Equal(_, right) => Some(*right),
                Constraint::Fresh(..) => None,
            });
        terms
            .subterms(rights)
            .filter_map(|term| terms.as_variable(term))
            .collect()
    }

    pub(crate) fn sides(&self) -> impl Iterator<Item = Term> + '_ {
        self.constraints.iter().flat_map(Constraint::sides)
    }

    /// Puts the constraints on the agenda, with `outermost` applied to the left sides.
    pub(super) fn load(&self, state: &mut State, outermost: Renaming) {
        let mut permutation = Permutation::default();
        self.swappings
            .iter()
            .for_each(|&(a, b)| permutation.swap_first(a, b));
        let own = state.renamings.permutation(&permutation);
        let renaming = state.renamings.compose(own, outermost);
        let is_literal = own == Renaming::EMPTY;
        let start = state.agenda.len();
        state.agenda.reserve(self.constraints.len());
        for &constraint in &self.constraints {
            match constraint {
                Constraint::Equal(left, right) => state
                    .agenda
                    .push(Equation::new(left, right, renaming, is_literal)),
                Constraint::Fresh(name, term) => state.freshness.push((name, term)),
            }
        }
        state.agenda[start..].reverse();
    }
}

/// Runs every machine. Returns the loops of δ if the question needed aliases to be chosen.
pub(super) fn solve(
    state: &mut State,
    mode: Mode,
    trace: &mut impl Trace,
) -> Result<Option<Vec<Equation>>, Unsolved> {
    match mode {
        Mode::Unify => {}
        Mode::Valid(_) => state.rigid = vec![true; state.terms.variable_count()],
        Mode::Match(rigid) => {
            state.rigid = vec![false; state.terms.variable_count()];
            rigid
                .iter()
                .for_each(|variable| state.rigid[variable.index()] = true);
        }
    }
    settle_shapes(state, trace)?;
    settle_names(state, trace)?;
    if let Mode::Unify = mode {
        return Ok(None);
    }
    let loops = state
        .choose_aliases()
        .inspect_err(|failure| trace.record_verdict(failure))?;
    if let Mode::Valid(assumptions) = mode {
        let avoided = state.avoided(Spelling::Classical { loops: &loops })?;
        entailment::assume(state, &avoided, assumptions)
            .inspect_err(|failure| trace.record_verdict(failure))?;
    }
    Ok(Some(loops))
}

pub(super) fn settle_shapes(state: &mut State, trace: &mut impl Trace) -> Result<(), Unsolved> {
    rho::run(state, trace)?;
    state.occurs_check(trace)
}

pub(super) fn settle_names(state: &mut State, trace: &mut impl Trace) -> Result<(), Unsolved> {
    let named = nu::run(state, trace)?;
    delta::run(state, named, trace)?;
    freshness::run(state, trace)
}
