//! The judge: nominal unification by the rewriting rules of Urban, Pitts and Gabbay, as section 2 of
//! Calvès and Fernández gives them. It uses trees and swapping lists, and shares nothing with the
//! product.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

pub type Name = u32;
pub type Variable = u32;
/// The last swapping acts first.
pub type Swappings = Vec<(Name, Name)>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Term {
    Name(Name),
    Suspension(Swappings, Variable),
    Abstraction(Name, Box<Term>),
    /// `"@"` is application and `""` a tuple.
    Function(String, Vec<Term>),
    /// Only in problems; the rules push it down to the variables.
    Swapping(Name, Name, Box<Term>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Constraint {
    Equal(Term, Term),
    Fresh(Name, Term),
}

#[derive(Clone, Debug, Default)]
pub struct Solution {
    /// Idempotent.
    pub substitution: BTreeMap<Variable, Term>,
    pub fresh: BTreeSet<(Name, Variable)>,
}

pub fn permute_name(swappings: &[(Name, Name)], name: Name) -> Name {
    let swap = |name, &(a, b): &(Name, Name)| match name {
        _ if name == a => b,
        _ if name == b => a,
        _ => name,
    };
    swappings.iter().rev().fold(name, swap)
}

fn inverse(swappings: &[(Name, Name)]) -> Swappings {
    swappings.iter().rev().copied().collect()
}

impl Term {
    pub fn variable(variable: Variable) -> Term {
        Term::Suspension(Vec::new(), variable)
    }

    pub fn permute(&self, outer: &[(Name, Name)]) -> Term {
        match self {
            Term::Name(name) => Term::Name(permute_name(outer, *name)),
            Term::Suspension(inner, variable) => {
                Term::Suspension([outer, inner].concat(), *variable)
            }
            Term::Abstraction(name, body) => {
                Term::Abstraction(permute_name(outer, *name), Box::new(body.permute(outer)))
            }
            Term::Function(symbol, parts) => Term::Function(
                symbol.clone(),
                parts.iter().map(|part| part.permute(outer)).collect(),
            ),
            Term::Swapping(a, b, body) => body.permute(&[outer, &[(*a, *b)]].concat()),
        }
    }

    pub fn substitute(&self, substitution: &BTreeMap<Variable, Term>) -> Term {
        match self {
            Term::Name(_) => self.clone(),
            Term::Suspension(swappings, variable) => substitution
                .get(variable)
                .map_or_else(|| self.clone(), |value| value.permute(swappings)),
            Term::Abstraction(name, body) => {
                Term::Abstraction(*name, Box::new(body.substitute(substitution)))
            }
            Term::Function(symbol, parts) => Term::Function(
                symbol.clone(),
                parts
                    .iter()
                    .map(|part| part.substitute(substitution))
                    .collect(),
            ),
            Term::Swapping(a, b, body) => body.substitute(substitution).permute(&[(*a, *b)]),
        }
    }

    pub fn variables(&self) -> BTreeSet<Variable> {
        match self {
            Term::Name(_) => BTreeSet::new(),
            Term::Suspension(_, variable) => BTreeSet::from([*variable]),
            Term::Abstraction(_, body) | Term::Swapping(_, _, body) => body.variables(),
            Term::Function(_, parts) => parts.iter().flat_map(Term::variables).collect(),
        }
    }
}

impl Constraint {
    pub fn map(&self, change: impl Fn(&Term) -> Term) -> Constraint {
        match self {
            Constraint::Equal(left, right) => Constraint::Equal(change(left), change(right)),
            Constraint::Fresh(name, term) => Constraint::Fresh(*name, change(term)),
        }
    }

    pub fn variables(&self) -> BTreeSet<Variable> {
        match self {
            Constraint::Equal(left, right) => &left.variables() | &right.variables(),
            Constraint::Fresh(_, term) => term.variables(),
        }
    }
}

pub fn unify(problem: &[Constraint]) -> Option<Solution> {
    solve(problem, |_| true)
}

/// Binds only the variables that `may_bind` allows.
pub fn solve(problem: &[Constraint], may_bind: impl Fn(Variable) -> bool) -> Option<Solution> {
    let (mut equations, mut freshness) = (Vec::new(), Vec::new());
    for constraint in problem.iter().rev() {
        match constraint.map(|term| term.permute(&[])) {
            Constraint::Equal(left, right) => equations.push((left, right)),
            Constraint::Fresh(name, term) => freshness.push((name, term)),
        }
    }

    let mut solution = Solution::default();
    while let Some(equation) = equations.pop() {
        let (swappings, variable, value) = match equation {
            (Term::Name(a), Term::Name(b)) if a == b => continue,
            (Term::Function(f, lefts), Term::Function(g, rights))
                if f == g && lefts.len() == rights.len() =>
            {
                equations.extend(lefts.into_iter().zip(rights));
                continue;
            }
            (Term::Abstraction(a, left), Term::Abstraction(b, right)) if a == b => {
                equations.push((*left, *right));
                continue;
            }
            (Term::Abstraction(b, left), Term::Abstraction(a, right)) => {
                equations.push((left.permute(&[(a, b)]), *right));
                freshness.push((a, *left));
                continue;
            }
            (Term::Suspension(one, x), Term::Suspension(other, y)) if x == y => {
                let mentioned: BTreeSet<Name> = one
                    .iter()
                    .chain(&other)
                    .flat_map(|&(a, b)| [a, b])
                    .collect();
                let disagreement = mentioned
                    .into_iter()
                    .filter(|&a| permute_name(&one, a) != permute_name(&other, a));
                freshness.extend(disagreement.map(|name| (name, Term::variable(x))));
                continue;
            }
            (Term::Suspension(swappings, x), value) if may_bind(x) => (swappings, x, value),
            (value, Term::Suspension(swappings, x)) if may_bind(x) => (swappings, x, value),
            _ => return None,
        };
        if value.variables().contains(&variable) {
            return None;
        }
        let step = BTreeMap::from([(variable, value.permute(&inverse(&swappings)))]);
        let pending = equations.iter_mut().flat_map(|(left, right)| [left, right]);
        for term in pending.chain(solution.substitution.values_mut()) {
            *term = term.substitute(&step);
        }
        solution.substitution.extend(step);
    }

    for (_, term) in &mut freshness {
        *term = term.substitute(&solution.substitution);
    }
    while let Some((name, term)) = freshness.pop() {
        match term {
            Term::Name(other) if other == name => return None,
            Term::Name(_) => {}
            Term::Abstraction(binder, _) if binder == name => {}
            Term::Abstraction(_, body) => freshness.push((name, *body)),
            Term::Function(_, parts) => {
                freshness.extend(parts.into_iter().map(|part| (name, part)))
            }
            Term::Suspension(swappings, variable) => {
                solution
                    .fresh
                    .insert((permute_name(&inverse(&swappings), name), variable));
            }
            Term::Swapping(..) => unreachable!("swappings were pushed down"),
        }
    }
    Some(solution)
}

/// Variables from here on stand for the general solution's while it is matched against another.
const APART: Variable = 1 << 30;

impl Solution {
    pub fn value(&self, variable: Variable) -> Term {
        Term::variable(variable).substitute(&self.substitution)
    }

    /// Whether some substitution turns `general` into this, on `variables`.
    pub fn is_instance_of(&self, general: &Solution, variables: &BTreeSet<Variable>) -> bool {
        let apart = |term: Term| {
            let renaming = term
                .variables()
                .into_iter()
                .map(|x| (x, Term::variable(x + APART)));
            term.substitute(&renaming.collect())
        };
        let equations = variables
            .iter()
            .map(|&x| Constraint::Equal(apart(general.value(x)), self.value(x)));
        let freshness = general
            .fresh
            .iter()
            .map(|&(name, x)| Constraint::Fresh(name, Term::variable(x + APART)));
        solve(&equations.chain(freshness).collect::<Vec<_>>(), |x| {
            x >= APART
        })
        .is_some_and(|needed| {
            needed
                .fresh
                .iter()
                .all(|pair| pair.1 >= APART || self.fresh.contains(pair))
        })
    }

    pub fn is_equivalent_to(&self, other: &Solution, variables: &BTreeSet<Variable>) -> bool {
        self.is_instance_of(other, variables) && other.is_instance_of(self, variables)
    }
}

/// `.nom` text, with names `a0`, `a1`, … and variables `X0`, `X1`, ….
impl fmt::Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Term::Name(name) => write!(out, "a{name}"),
            Term::Suspension(swappings, variable) => {
                swappings
                    .iter()
                    .try_for_each(|(a, b)| write!(out, "(a{a}~a{b})"))?;
                write!(out, "X{variable}")
            }
            Term::Abstraction(name, body) => write!(out, "[a{name}]{body}"),
            Term::Swapping(a, b, body) => write!(out, "(a{a}~a{b}){body}"),
            Term::Function(symbol, parts) => match (symbol.as_str(), parts.as_slice()) {
                ("@", [left, right]) => write!(out, "({left} {right})"),
                ("->" | "::" | "+" | "*", [left, right]) => {
                    write!(out, "({left} {symbol} {right})")
                }
                _ => write!(
                    out,
                    "{symbol}({})",
                    parts
                        .iter()
                        .map(Term::to_string)
                        .collect::<Vec<_>>()
                        .join(", ")
                ),
            },
        }
    }
}

impl fmt::Display for Constraint {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Constraint::Equal(left, right) => write!(out, "{left} = {right}"),
            Constraint::Fresh(name, term) => write!(out, "a{name} # {term}"),
        }
    }
}
