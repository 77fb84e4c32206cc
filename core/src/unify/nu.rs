//! The ν-machine: settles the equations that have a name on one side.

use super::equation::Equation;
use super::failure::Unsolved;
use super::sigma::Value;
use super::state::State;
use super::trace::{Phase, Rule, Trace};
use crate::term::{Cell, Name, Term, Variable};

/// Returns the variables that it gave names to and that δ waits on, for the δ-machine.
pub(super) fn run(state: &mut State, trace: &mut impl Trace) -> Result<Vec<Variable>, Unsolved> {
    let mut named = Vec::new();
    for place in 0..state.name_equations.len() {
        let variable = settle(state, state.name_equations[place], Phase::Nu, trace)?;
        named.extend(variable.filter(|&variable| state.delta.waits_on(variable)));
    }
    Ok(named)
}

enum Side {
    Name(Name),
    Unknown(Variable),
    Node,
}

#[inline(always)]
fn side(state: &State, term: Term) -> Side {
    match state.terms.cell(term) {
        Cell::Name(name) => Side::Name(name),
        Cell::Variable(variable) => match state.value(variable) {
            None => Side::Unknown(variable),
            Some(Value::Name(name)) => Side::Name(name),
            Some(_) => Side::Node,
        },
        _ => Side::Node,
    }
}

/// Settles an equation of which one side is, or has become, a name. Unlike the paper's NAME-META,
/// it first asks whether the variable has a value. Returns the variable if it gets one now.
#[inline(always)]
pub(super) fn settle(
    state: &mut State,
    equation: Equation,
    phase: Phase,
    trace: &mut impl Trace,
) -> Result<Option<Variable>, Unsolved> {
    state.tick()?;
    let (variable, name, oriented) = match (side(state, equation.left), side(state, equation.right))
    {
        (Side::Name(left), Side::Name(right)) => {
            trace.record(phase, Rule::NameName, equation);
            return compare(state, equation, left, right).map(|()| None);
        }
        (Side::Unknown(variable), Side::Name(name)) => (variable, name, equation),
        (Side::Name(name), Side::Unknown(variable)) => (variable, name, equation.flipped()),
        _ => {
            trace.record(phase, Rule::Clash, equation);
            return Err(state.symbol_clash(equation));
        }
    };
    trace.record(
        phase,
        if phase == Phase::Nu {
            Rule::NameMeta
        } else {
            Rule::Name
        },
        equation,
    );
    match state.renamings.apply(oriented.renaming.inverse(), name) {
        Some(value) => state
            .bind(variable, oriented, Value::Name(value))
            .map(|()| Some(variable)),
        None if state.renamings.guess.postpone() => Ok(None),
        None => Err(state.capture(oriented, name)),
    }
}

/// NAME-NAME
fn compare(state: &mut State, equation: Equation, left: Name, right: Name) -> Result<(), Unsolved> {
    let renamings = &mut state.renamings;
    if renamings.apply(equation.renaming, left) == Some(right) {
        return Ok(());
    }
    // Under `equiv?`, lookups from both ends may stop at the permutation, which then must join them.
    if let Some(question) = renamings.guess.take_stuck() {
        renamings.apply(equation.renaming.inverse(), right);
        if let Some((_, answer)) = renamings.guess.take_stuck() {
            if renamings.guesses(equation.renaming) == 1 {
                renamings.guess.decide(question, answer);
            } else {
                renamings.guess.open.get_or_insert(question);
            }
            return Ok(());
        }
    }
    Err(state.name_clash(equation, left, right))
}
