//! The problem under σ, as a graph: its topological order, and with it the occurs check.

use super::failure::Unsolved;
use super::renaming::Renaming;
use super::state::{State, Value};
use super::trace::{Phase, Rule, Trace};
use crate::Exhausted;
use crate::term::{Cell, Name, Term, Variable};

/// A node, or a variable (all its occurrences at once). Variables are numbered after the nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Vertex(u32);

impl Vertex {
    pub fn of_node(node: Term) -> Vertex {
        Vertex(node.0)
    }

    /// For a vertex that is not a variable.
    pub fn node(self) -> Term {
        Term(self.0)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// How a vertex gets its value from others.
pub(super) enum Shape<'a> {
    Name(Name),
    Unbound,
    Abstraction(Name, Term),
    Compound(&'a [Term]),
    /// A bound variable or a swapping: another term, and the renaming that leads to it.
    Renamed(Term, Renaming),
}

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    New,
    Open,
    Done,
}

enum Stop {
    Cycle(Vec<Vertex>),
    Exhausted(Exhausted),
}

impl<'a> State<'a> {
    pub fn vertex_count(&self) -> usize {
        self.terms.len() + self.terms.variable_count()
    }

    #[inline]
    pub fn vertex(&self, term: Term) -> Vertex {
        self.terms
            .as_variable(term)
            .map_or(Vertex(term.0), |variable| self.variable_vertex(variable))
    }

    pub fn variable_vertex(&self, variable: Variable) -> Vertex {
        Vertex(self.terms.len() as u32 + variable.0)
    }

    pub fn vertex_variable(&self, vertex: Vertex) -> Option<Variable> {
        vertex.0.checked_sub(self.terms.len() as u32).map(Variable)
    }

    #[inline]
    pub fn shape(&mut self, vertex: Vertex) -> Shape<'a> {
        let terms = self.terms;
        let variable = match self.vertex_variable(vertex) {
            Some(variable) => variable,
            None => match terms.cell(Term(vertex.0)) {
                Cell::Variable(variable) => variable,
                Cell::Name(name) => return Shape::Name(name),
                Cell::Abstraction(binder, body) => return Shape::Abstraction(binder, body),
                Cell::Compound(_, arguments) => return Shape::Compound(terms.arguments(arguments)),
                Cell::Swapping(..) => {
                    let (body, renaming) = self.under_swappings(Term(vertex.0));
                    return Shape::Renamed(body, renaming);
                }
            },
        };
        match self.binding(variable) {
            None => Shape::Unbound,
            Some(binding) => match binding.value {
                Value::Name(name) => Shape::Name(name),
                _ => Shape::Renamed(binding.equation.right, binding.equation.renaming),
            },
        }
    }

    /// The term that `vertex` takes its `place`th part from.
    #[inline]
    pub fn part(&mut self, vertex: Vertex, place: usize) -> Option<Term> {
        match self.shape(vertex) {
            Shape::Name(_) | Shape::Unbound => None,
            Shape::Abstraction(_, part) | Shape::Renamed(part, _) => (place == 0).then_some(part),
            Shape::Compound(parts) => parts.get(place).copied(),
        }
    }

    /// Everything that `roots` depend on, parts before wholes. The occurs check must have passed.
    pub fn postorder(&mut self, roots: Vec<Vertex>) -> Result<Vec<Vertex>, Exhausted> {
        let mut order = Vec::new();
        match self.search(roots, |vertex| order.push(vertex)) {
            Ok(()) => Ok(order),
            Err(Stop::Exhausted(why)) => Err(why),
            Err(Stop::Cycle(_)) => unreachable!("the occurs check has passed"),
        }
    }

    /// One search for cycles, after the ρ-machine has finished, stands for every occurs check.
    pub fn occurs_check(&mut self, trace: &mut impl Trace) -> Result<(), Unsolved> {
        let bound = self
            .terms
            .all_variables()
            .filter(|&variable| self.binding(variable).is_some());
        let roots = bound
            .map(|variable| self.variable_vertex(variable))
            .collect();
        match self.search(roots, |_| {}) {
            Ok(()) => Ok(()),
            Err(Stop::Exhausted(why)) => Err(why.into()),
            Err(Stop::Cycle(cycle)) => {
                let (equation, failure) = self.cycle(&cycle);
                trace.next_equation(usize::MAX);
                trace.record(Phase::Rho, Rule::Occurs, equation);
                Err(failure)
            }
        }
    }

    fn search(&mut self, roots: Vec<Vertex>, mut finish: impl FnMut(Vertex)) -> Result<(), Stop> {
        if roots.is_empty() {
            return Ok(());
        }
        let mut marks = vec![Mark::New; self.vertex_count()];
        let mut path: Vec<(Vertex, u32)> = Vec::new();
        for root in roots {
            if marks[root.index()] != Mark::New {
                continue;
            }
            marks[root.index()] = Mark::Open;
            path.push((root, 0));
            while let Some((vertex, place)) = path.last_mut() {
                let Some(part) = self.part(*vertex, *place as usize) else {
                    self.tick().map_err(Stop::Exhausted)?;
                    marks[vertex.index()] = Mark::Done;
                    finish(*vertex);
                    path.pop();
                    continue;
                };
                *place += 1;
                let next = self.vertex(part);
                match marks[next.index()] {
                    Mark::Done => {}
                    Mark::New => {
                        marks[next.index()] = Mark::Open;
                        path.push((next, 0));
                    }
                    Mark::Open => {
                        let vertices = path.iter().map(|&(vertex, _)| vertex);
                        return Err(Stop::Cycle(
                            vertices.skip_while(|&vertex| vertex != next).collect(),
                        ));
                    }
                }
            }
        }
        Ok(())
    }
}
