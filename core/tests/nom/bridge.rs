//! Between the textbook solver's trees and the library's arenas.

use nomlens_core::{
    ClassicalView, Closure, ClosureView, Name, Node, Problem, Term, Terms, Variable,
};

use crate::textbook::{self, Constraint};

pub fn name(terms: &mut Terms, name: textbook::Name) -> Name {
    terms.name(&format!("a{name}"))
}

pub fn variable(terms: &mut Terms, variable: textbook::Variable) -> Variable {
    terms.variable(&format!("X{variable}"))
}

pub fn problem(constraints: &[Constraint]) -> (Terms, Problem) {
    let (mut terms, mut problem) = (Terms::new(), Problem::new());
    for constraint in constraints {
        match constraint {
            Constraint::Equal(left, right) => {
                problem.equate(build(&mut terms, left), build(&mut terms, right))
            }
            Constraint::Fresh(a, term) => {
                problem.fresh(name(&mut terms, *a), build(&mut terms, term))
            }
        };
    }
    (terms, problem)
}

fn build(terms: &mut Terms, term: &textbook::Term) -> Term {
    let swap = |terms: &mut Terms, a, b, body| {
        let (a, b) = (name(terms, a), name(terms, b));
        terms.swapping(a, b, body)
    };
    match term {
        textbook::Term::Name(a) => {
            let a = name(terms, *a);
            terms.atom(a)
        }
        textbook::Term::Suspension(swappings, x) => {
            let x = variable(terms, *x);
            let body = terms.unknown(x);
            swappings
                .iter()
                .rfold(body, |body, &(a, b)| swap(terms, a, b, body))
        }
        textbook::Term::Swapping(a, b, body) => {
            let body = build(terms, body);
            swap(terms, *a, *b, body)
        }
        textbook::Term::Abstraction(a, body) => {
            let (a, body) = (name(terms, *a), build(terms, body));
            terms.abstraction(a, body)
        }
        textbook::Term::Function(symbol, parts) => {
            let parts: Vec<Term> = parts.iter().map(|part| build(terms, part)).collect();
            match symbol.as_str() {
                "@" => terms.application(parts[0], parts[1]),
                "" => terms.tuple(&parts),
                _ => terms.function(symbol, &parts),
            }
        }
    }
}

/// Names that the solver invents get numbers of their own.
pub fn read_name(terms: &Terms, name: Name) -> textbook::Name {
    let spelling = terms.name_spelling(name);
    spelling[1..]
        .parse()
        .unwrap_or_else(|_| 1000 + u32::from(spelling.as_bytes()[0]))
}

pub fn read_variable(terms: &Terms, variable: Variable) -> textbook::Variable {
    let spelling = terms.variable_spelling(variable);
    spelling[1..].parse::<u32>().unwrap() + if spelling.starts_with('_') { 1000 } else { 0 }
}

pub fn read(terms: &Terms, term: Term) -> textbook::Term {
    let function = |symbol: &str, parts: &[Term]| {
        textbook::Term::Function(
            symbol.into(),
            parts.iter().map(|&part| read(terms, part)).collect(),
        )
    };
    match terms.node(term) {
        Node::Name(a) => textbook::Term::Name(read_name(terms, a)),
        Node::Variable(x) => textbook::Term::variable(read_variable(terms, x)),
        Node::Abstraction(a, body) => {
            textbook::Term::Abstraction(read_name(terms, a), Box::new(read(terms, body)))
        }
        Node::Swapping(a, b, body) => {
            read(terms, body).permute(&[(read_name(terms, a), read_name(terms, b))])
        }
        Node::Application(left, right) => function("@", &[left, right]),
        Node::Tuple(items) => function("", items),
        Node::Function(symbol, arguments) => function(symbol, arguments),
        other => panic!("unknown node {other:?}"),
    }
}

fn read_freshness(terms: &Terms, fresh: &[(Name, Variable)]) -> Vec<Constraint> {
    let constraint = |&(a, x)| {
        Constraint::Fresh(
            read_name(terms, a),
            textbook::Term::variable(read_variable(terms, x)),
        )
    };
    fresh.iter().map(constraint).collect()
}

pub fn read_classical(view: &ClassicalView) -> Vec<Constraint> {
    let terms = view.terms();
    let binding = |&(x, value)| {
        Constraint::Equal(
            textbook::Term::variable(read_variable(terms, x)),
            read(terms, value),
        )
    };
    view.bindings()
        .iter()
        .map(binding)
        .chain(read_freshness(terms, view.fresh()))
        .collect()
}

/// `⟨t; b a⟩` is `λa.λb.t`.
pub fn read_closures(view: &ClosureView) -> Vec<Constraint> {
    let terms = view.terms();
    let close = |closure: &Closure| {
        let bind = |body, &a| textbook::Term::Abstraction(read_name(terms, a), Box::new(body));
        closure.scope.iter().fold(read(terms, closure.term), bind)
    };
    let equations = view.substitution().iter().chain(view.equations());
    equations
        .map(|[left, right]| Constraint::Equal(close(left), close(right)))
        .chain(read_freshness(terms, view.fresh()))
        .collect()
}
