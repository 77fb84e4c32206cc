//! The record of a derivation. It is kept only when someone asks: the machines are generic over
//! [`Trace`], and with `()` every call to it compiles to nothing.

use super::equation::Equation;
use super::failure::{FailureKind, Unsolved};
use crate::term::{Name, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    Rho,
    Nu,
    Delta,
    Freshness,
}

impl Phase {
    pub fn symbol(self) -> &'static str {
        match self {
            Phase::Rho => "ρ",
            Phase::Nu => "ν",
            Phase::Delta => "δ",
            Phase::Freshness => "#",
        }
    }
}

/// The paper's rules, and after them ours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    AppApp,
    AbsAbs,
    SameFree,
    NameName,
    NameMeta,
    MetaMeta,
    MetaApp,
    MetaAbs,
    Name,
    Swap,
    Value,
    Shared,
    Clash,
    Occurs,
    Escape,
    Fresh,
    Rigid,
    Assume,
}

impl Rule {
    pub fn name(self) -> &'static str {
        match self {
            Rule::AppApp => "APP-APP",
            Rule::AbsAbs => "ABS-ABS",
            Rule::SameFree => "SAME-FREE",
            Rule::NameName => "NAME-NAME",
            Rule::NameMeta => "NAME-META",
            Rule::MetaMeta => "META-META",
            Rule::MetaApp => "META-APP",
            Rule::MetaAbs => "META-ABS",
            Rule::Name => "NAME",
            Rule::Swap => "SWAP",
            Rule::Value => "VALUE",
            Rule::Shared => "SHARED",
            Rule::Clash => "CLASH",
            Rule::Occurs => "OCCURS",
            Rule::Escape => "ESCAPE",
            Rule::Fresh => "FRESH",
            Rule::Rigid => "RIGID",
            Rule::Assume => "ASSUME",
        }
    }
}

pub(super) trait Trace {
    /// The ρ-machine has taken an equation, and `waiting` others are on its agenda.
    fn next_equation(&mut self, _waiting: usize) {}
    fn record(&mut self, _phase: Phase, _rule: Rule, _equation: Equation) {}
    fn record_freshness(&mut self, _name: Name, _term: Term) {}
    /// `match?` or `valid?` has failed after the machines succeeded.
    fn record_verdict(&mut self, _failure: &Unsolved) {}
}

impl Trace for () {}

#[derive(Clone, Copy)]
pub(super) enum Subject {
    Equation(Equation),
    Freshness(Name, Term),
    Term(Term),
}

#[derive(Clone, Copy)]
pub(crate) struct Event {
    pub phase: Phase,
    pub rule: Rule,
    /// How many of the ρ-machine's steps led to this one.
    pub depth: u32,
    pub(super) subject: Subject,
}

impl Event {
    /// The two sides, if the step is about an equation.
    pub fn sides(&self) -> Option<[Term; 2]> {
        match self.subject {
            Subject::Equation(equation) => Some([equation.left, equation.right]),
            _ => None,
        }
    }

    pub fn terms(&self) -> Vec<Term> {
        match self.subject {
            Subject::Equation(equation) => vec![equation.left, equation.right],
            Subject::Freshness(_, term) | Subject::Term(term) => vec![term],
        }
    }
}

#[derive(Default)]
pub(super) struct Recorder {
    pub events: Vec<Event>,
    /// For each ancestor of the current equation, and itself, the length of the agenda below it.
    ancestors: Vec<usize>,
}

impl Recorder {
    fn push(&mut self, phase: Phase, rule: Rule, subject: Subject) {
        let depth = if phase == Phase::Rho {
            self.ancestors.len().saturating_sub(1)
        } else {
            0
        };
        self.events.push(Event {
            phase,
            rule,
            depth: depth as u32,
            subject,
        });
    }
}

impl Trace for Recorder {
    fn next_equation(&mut self, waiting: usize) {
        // The parts of an equation take its place on the agenda, so a shorter agenda has left it.
        while self
            .ancestors
            .last()
            .is_some_and(|&below| below > waiting || waiting == usize::MAX)
        {
            self.ancestors.pop();
        }
        self.ancestors.push(waiting);
    }

    fn record(&mut self, phase: Phase, rule: Rule, equation: Equation) {
        self.push(phase, rule, Subject::Equation(equation));
    }

    fn record_freshness(&mut self, name: Name, term: Term) {
        self.push(
            Phase::Freshness,
            Rule::Fresh,
            Subject::Freshness(name, term),
        );
    }

    fn record_verdict(&mut self, unsolved: &Unsolved) {
        if let Unsolved::Failure(failure) = unsolved {
            let (phase, rule) = match failure.kind() {
                FailureKind::MissingAssumptions => (Phase::Freshness, Rule::Assume),
                _ => (Phase::Delta, Rule::Rigid),
            };
            self.push(phase, rule, Subject::Term(failure.at()));
        }
    }
}
