//! What follows from what: assumptions for `valid?`, and whether two problems have the same solutions.

use super::failure::Unsolved;
use super::name_set::NameSet;
use super::problem::{Mode, Problem, solve};
use super::renaming::Renaming;
use super::residue::{Avoided, Spelling};
use super::state::State;
use super::unifier::Solved;
use crate::term::{Name, Terms, Variable};
use crate::{Budget, Exhausted};

/// How many missing assumptions a failure lists.
const LISTED_ASSUMPTIONS: usize = 1000;

/// Succeeds if the assumptions grant every freshness constraint that is needed.
pub(super) fn assume(
    state: &mut State,
    needed: &Avoided,
    assumptions: &[(Name, Variable)],
) -> Result<(), Unsolved> {
    let mut granted = vec![NameSet::EMPTY; state.terms.variable_count()];
    for &(name, variable) in assumptions {
        granted[variable.index()] = state.sets.with(granted[variable.index()], name);
    }
    let (mut missing, mut total) = (Vec::new(), 0_usize);
    for variable in state.terms.all_variables() {
        state.tick()?;
        let names = state
            .sets
            .difference(needed.by(variable), granted[variable.index()]);
        total = total.saturating_add(state.sets.len(names));
        let listed = state.sets.first(names, LISTED_ASSUMPTIONS - missing.len());
        missing.extend(listed.into_iter().map(|name| (name, variable)));
    }
    if missing.is_empty() {
        Ok(())
    } else {
        Err(state.missing_assumptions(missing, total))
    }
}

/// How the solutions of one problem stand to those of another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Comparison {
    Same,
    More,
    Fewer,
    Other,
}

/// Compares the solutions of `problem` with those of `reference`, on the values of `variables`.
/// The two must share no other variable.
pub(crate) fn compare_solutions(
    terms: &Terms,
    problem: &Problem,
    reference: &Problem,
    variables: &[Variable],
    budget: &Budget,
) -> Result<Comparison, Exhausted> {
    let within = entails(terms, problem, reference, variables, budget)?;
    let covers = entails(terms, reference, problem, variables, budget)?;
    Ok(match (within, covers) {
        (true, true) => Comparison::Same,
        (true, false) => Comparison::Fewer,
        (false, true) => Comparison::More,
        (false, false) => Comparison::Other,
    })
}

/// `premise` entails `conclusion` when adding the conclusion binds none of the variables that the
/// premise leaves open, and asks no new freshness of them.
fn entails(
    terms: &Terms,
    premise: &Problem,
    conclusion: &Problem,
    variables: &[Variable],
    budget: &Budget,
) -> Result<bool, Exhausted> {
    let Some(mut alone) = attempt(terms, &[premise], Mode::Unify, budget)? else {
        return Ok(true);
    };
    let (state, loops) = alone.aliased()?;
    let before = state.avoided(Spelling::Classical { loops })?;
    let reached = state.postorder(
        variables
            .iter()
            .map(|&variable| state.variable_vertex(variable))
            .collect(),
    )?;
    let mut open: Vec<Variable> = reached
        .into_iter()
        .filter_map(|vertex| state.vertex_variable(vertex))
        .collect();
    open.retain(|&variable| state.binding(variable).is_none());
    let counts: Vec<usize> = open
        .iter()
        .map(|&variable| state.sets.len(before.by(variable)))
        .collect();
    drop(alone);

    let Some(mut both) = attempt(terms, &[premise, conclusion], Mode::Match(&open), budget)? else {
        return Ok(false);
    };
    let (state, loops) = both.aliased()?;
    let after = state.avoided(Spelling::Classical { loops })?;
    Ok(open
        .iter()
        .map(|&variable| state.sets.len(after.by(variable)))
        .eq(counts))
}

fn attempt<'a>(
    terms: &'a Terms,
    problems: &[&Problem],
    mode: Mode,
    budget: &Budget,
) -> Result<Option<Solved<'a>>, Exhausted> {
    let mut state = State::new(terms, budget);
    problems
        .iter()
        .for_each(|problem| problem.load(&mut state, Renaming::EMPTY));
    match solve(&mut state, mode, &mut ()) {
        Ok(loops) => Ok(Some(Solved::new(state, loops))),
        Err(Unsolved::Failure(_)) => Ok(None),
        Err(Unsolved::Exhausted(why)) => Err(why),
    }
}
