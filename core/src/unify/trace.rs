//! The derivation that the solver really made. It is recorded only when someone asks: the machines
//! are generic over [`Trace`], and with `()` every call to it compiles to nothing.

use super::closure::print_closure;
use super::equivariant::Search;
use super::failure::{Failure, FailureKind, Unsolved};
use super::problem::{Problem, Question, solve};
use super::renaming::{Renaming, Standing};
use super::state::{Equation, State, Value};
use crate::term::{Cell, Name, Notation, Printer, Term, Terms};
use crate::{Budget, Exhausted};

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
enum Subject {
    Equation(Equation),
    Freshness(Name, Term),
    Term(Term),
}

#[derive(Clone, Copy)]
pub(crate) struct Step {
    pub phase: Phase,
    pub rule: Rule,
    /// How many of the ρ-machine's steps led to this one.
    pub depth: u32,
    subject: Subject,
}

impl Step {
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
struct Recorder {
    steps: Vec<Step>,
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
        self.steps.push(Step {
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

pub(crate) struct Derivation<'a> {
    state: State<'a>,
    pub steps: Vec<Step>,
    /// If there is one, the last step failed.
    pub failure: Option<Failure>,
}

/// How much of each term and scope a step shows.
const SHOWN_BYTES: usize = 60;

const SHOWN_VALUES: usize = 1000;

impl<'a> Derivation<'a> {
    pub fn of(
        problem: &Problem,
        question: Question,
        terms: &'a Terms,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        Self::record(terms, budget, |state, recorder| {
            problem.load(state, Renaming::EMPTY);
            solve(state, question, recorder).map(drop)
        })
    }

    /// What equivariant unification derives before it has to search.
    pub fn before_search(
        problem: &Problem,
        terms: &'a Terms,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        Self::record(terms, budget, |state, recorder| {
            Search::new(problem, state, recorder)?
                .propagate(recorder)
                .map(drop)
        })
    }

    fn record(
        terms: &'a Terms,
        budget: &Budget,
        run: impl FnOnce(&mut State<'a>, &mut Recorder) -> Result<(), Unsolved>,
    ) -> Result<Self, Exhausted> {
        let (mut state, mut recorder) = (State::new(terms, budget), Recorder::default());
        let failure = match run(&mut state, &mut recorder) {
            Ok(()) => None,
            Err(Unsolved::Failure(failure)) => Some(failure),
            Err(Unsolved::Exhausted(why)) => return Err(why),
        };
        Ok(Self {
            state,
            steps: recorder.steps,
            failure,
        })
    }

    /// The closures or the constraint that a step is about.
    pub fn judgement(&mut self, step: Step) -> Result<String, Exhausted> {
        let terms = self.state.terms;
        let print = |term| {
            Printer {
                terms,
                notation: Notation::Unicode,
            }
            .print(term, SHOWN_BYTES)
        };
        let equation = match step.subject {
            Subject::Equation(equation) => equation,
            Subject::Freshness(name, term) => {
                return Ok(format!("{} # {}", terms.name_spelling(name), print(term)));
            }
            Subject::Term(term) => return Ok(print(term)),
        };
        let is_guessed = self.state.renamings.guesses(equation.renaming) > 0;
        if is_guessed && !equation.literal {
            return Ok(format!(
                "{} ≈ {}, renamed through π",
                print(equation.left),
                print(equation.right)
            ));
        }
        let (scopes, depth, hidden) = if equation.literal {
            let scope = |side| {
                self.state
                    .renamings
                    .left_scope(side)
                    .take(SHOWN_BYTES)
                    .collect()
            };
            let scopes = [equation.renaming, equation.renaming.inverse()].map(scope);
            (
                scopes,
                self.state.renamings.depth(equation.renaming),
                Vec::new(),
            )
        } else {
            let shown = self.state.show_scopes(equation.renaming, false)?;
            let depth = shown.scopes[0].len();
            (shown.scopes, depth, self.state.sets.first(shown.hidden, 9))
        };
        let [left, right] = [(equation.left, &scopes[0]), (equation.right, &scopes[1])].map(
            |(term, scope): (_, &Vec<_>)| {
                print_closure(
                    &print(term),
                    scope.iter().map(|&name| terms.name_spelling(name)),
                    depth,
                    SHOWN_BYTES,
                )
            },
        );
        let mut judgement = format!("{}{left} ≈ {right}", if is_guessed { "π·" } else { "" });
        for (place, &name) in hidden.iter().enumerate() {
            judgement.push_str(if place == 0 { ", without " } else { " " });
            judgement.push_str(if place < 8 {
                terms.name_spelling(name)
            } else {
                "…"
            });
        }
        Ok(judgement)
    }

    /// What a step that succeeded came to.
    pub fn result(&mut self, step: Step) -> String {
        let Subject::Equation(equation) = step.subject else {
            return if step.rule == Rule::Fresh {
                "no free occurrence so far"
            } else {
                ""
            }
            .to_owned();
        };
        let terms = self.state.terms;
        // The side whose variable this very equation bound.
        let bound = [equation, equation.flipped()]
            .into_iter()
            .find_map(|oriented| {
                let binding = self.state.binding(terms.as_variable(oriented.left)?)?;
                let is_own = (binding.equation.left, binding.equation.right)
                    == (oriented.left, oriented.right);
                is_own.then(|| (terms.quote(oriented.left), binding.value))
            });
        match (step.phase, step.rule, bound) {
            (Phase::Rho, Rule::NameName | Rule::NameMeta, _) => "left for ν".to_owned(),
            (_, Rule::MetaMeta, _) => "waits in δ".to_owned(),
            (_, Rule::Swap, _) => "the swappings become binders".to_owned(),
            (_, Rule::Value, _) => "continue with the value".to_owned(),
            (Phase::Rho, Rule::Shared, _) => {
                "compared before, so only the renamings must agree".to_owned()
            }
            (_, Rule::Shared, _) => "the renamings agree on its free names".to_owned(),
            (_, Rule::Escape, _) => "each free name has a counterpart".to_owned(),
            (_, Rule::MetaApp | Rule::MetaAbs, Some((variable, Value::Node(node)))) => {
                let renamed = if self.state.renamings.is_identity(equation.renaming) {
                    ""
                } else {
                    ", seen through these scopes"
                };
                format!("{variable} is {}{renamed}", terms.quote(node))
            }
            (_, Rule::NameMeta | Rule::Name, Some((variable, Value::Name(name)))) => {
                format!("{variable} is {}", terms.quote_name(name))
            }
            (_, Rule::NameName, _) => self.why_names_agree(equation),
            _ => String::new(),
        }
    }

    /// The spellings and values of the first variables that had one when the derivation ended.
    pub fn values_so_far(&mut self) -> Vec<(String, String)> {
        let terms = self.state.terms;
        let value = |variable| {
            let value = match self.state.value(variable)? {
                Value::Name(name) if name.index() < terms.name_count() => {
                    terms.name_spelling(name).to_owned()
                }
                Value::Node(node) => {
                    let view = self.state.view(variable);
                    let renamed = if self.state.renamings.is_identity(view) {
                        ""
                    } else {
                        "renamed "
                    };
                    format!("{renamed}{:.SHOWN_BYTES$}", terms.display(node))
                }
                _ => return None,
            };
            Some((terms.variable_spelling(variable).into_owned(), value))
        };
        terms
            .all_variables()
            .take(SHOWN_VALUES)
            .filter_map(value)
            .collect()
    }

    fn why_names_agree(&mut self, equation: Equation) -> String {
        let name = match self.state.terms.cell(equation.left) {
            Cell::Name(name) => name,
            Cell::Variable(variable) => match self.state.value(variable) {
                Some(Value::Name(name)) => name,
                _ => return String::new(),
            },
            _ => return String::new(),
        };
        match self.state.renamings.standing(equation.renaming, name) {
            Standing::Bound { index, .. } if equation.literal => {
                format!("SAME-BOUND, at index {index}")
            }
            Standing::Free if self.state.renamings.guesses(equation.renaming) > 0 => {
                "π must take one to the other".to_owned()
            }
            Standing::Free if equation.literal => "SAME-FREE".to_owned(),
            _ => "the names correspond".to_owned(),
        }
    }
}
