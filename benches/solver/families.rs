//! The scaling problems, as the textbook solver's trees.

use crate::textbook::{Constraint, Term};

pub struct Family {
    pub name: &'static str,
    pub problem: fn(u32) -> Vec<Constraint>,
    pub is_solvable: bool,
    pub sizes: &'static [u32],
    /// The size at which the solvers that use swapping lists take about a second.
    pub peer_size: Option<u32>,
}

const LARGE: &[u32] = &[100, 1000, 10_000, 100_000];

const fn family(
    name: &'static str,
    problem: fn(u32) -> Vec<Constraint>,
    peer_size: Option<u32>,
) -> Family {
    Family {
        name,
        problem,
        is_solvable: true,
        sizes: LARGE,
        peer_size,
    }
}

pub const NOMINAL: [Family; 11] = [
    family("deep", deep, Some(400)),
    family("permuted", permuted, Some(2000)),
    family("aliased", aliased, Some(400)),
    family("chain", chain, Some(2000)),
    family("shared", shared, Some(20)),
    family("shared_binders", shared_binders, Some(20)),
    family("swappings", swappings, None),
    family("freshness", freshness, None),
    family("scopes", scopes, None),
    Family {
        is_solvable: false,
        ..family("late_failure", late_failure, None)
    },
    Family {
        sizes: &[100, 1000, 2000, 4000],
        ..family("rotation", rotation, None)
    },
];

pub const FIRST_ORDER: [Family; 4] = [
    family("ground", ground, None),
    family("leaves", leaves, None),
    family("subterms", subterms, None),
    // SWI-Prolog checks each binding on its own, which is quadratic here.
    Family {
        sizes: &[100, 1000, 4000],
        ..family("shared", shared, None)
    },
];

fn f(parts: impl Into<Vec<Term>>) -> Term {
    Term::Function("f".into(), parts.into())
}

fn constant() -> Term {
    Term::Function("c".into(), Vec::new())
}

fn bind(name: u32, body: Term) -> Term {
    Term::Abstraction(name, Box::new(body))
}

/// Balanced, so that only the binders nest deeply.
fn tree(leaves: std::ops::Range<u32>, leaf: &impl Fn(u32) -> Term) -> Term {
    let middle = leaves.start.midpoint(leaves.end);
    match leaves.len() {
        1 => leaf(leaves.start),
        _ => f([
            tree(leaves.start..middle, leaf),
            tree(middle..leaves.end, leaf),
        ]),
    }
}

fn under(binders: impl DoubleEndedIterator<Item = u32>, body: Term) -> Term {
    binders.rfold(body, |body, name| bind(name, body))
}

/// n nested binders; each variable is the name at one de Bruijn index.
fn deep(n: u32) -> Vec<Constraint> {
    vec![Constraint::Equal(
        under(0..n, tree(0..n, &Term::Name)),
        under(n..2 * n, tree(0..n, &Term::variable)),
    )]
}

/// The same n binders in opposite orders.
fn permuted(n: u32) -> Vec<Constraint> {
    vec![Constraint::Equal(
        under(0..n, tree(0..n, &Term::Name)),
        under((0..n).rev(), tree(0..n, &Term::variable)),
    )]
}

/// n variable pairs under n binders: n closure equations, but n² freshness constraints.
fn aliased(n: u32) -> Vec<Constraint> {
    let [left, right] = [0..n, n..2 * n].map(|own| under(own.clone(), tree(own, &Term::variable)));
    vec![Constraint::Equal(left, right)]
}

/// One name passed along n closure equations, renamed at each.
fn chain(n: u32) -> Vec<Constraint> {
    let links = (0..n).map(|i| {
        Constraint::Equal(
            bind(i, Term::variable(i)),
            bind(i + 1, Term::variable(i + 1)),
        )
    });
    links
        .chain([Constraint::Equal(Term::variable(0), Term::Name(0))])
        .collect()
}

/// Two towers of n definitions, whose trees have 2ⁿ nodes.
fn towers(n: u32, level: impl Fn(u32, Term) -> Term) -> Vec<Constraint> {
    let rows = (0..2 * n)
        .map(|i| Constraint::Equal(Term::variable(i + 2), level(i % 2, Term::variable(i))));
    rows.chain([Constraint::Equal(
        Term::variable(2 * n),
        Term::variable(2 * n + 1),
    )])
    .collect()
}

fn shared(n: u32) -> Vec<Constraint> {
    towers(n, |_, below| f([below.clone(), below]))
}

/// The same, with binders that disagree at every level.
fn shared_binders(n: u32) -> Vec<Constraint> {
    towers(n, |tower, below| {
        f([bind(tower, below.clone()), bind(1 - tower, below)])
    })
}

/// A chain of n swappings on a term with n names.
fn swappings(n: u32) -> Vec<Constraint> {
    let swapped = (0..n).rfold(tree(0..n, &Term::Name), |body, i| {
        Term::Swapping(i, i + 1, Box::new(body))
    });
    vec![Constraint::Equal(swapped, tree(0..n, &Term::variable))]
}

/// n freshness constraints on a shared term that has n free names and 2ⁿ nodes.
fn freshness(n: u32) -> Vec<Constraint> {
    let level = |i| {
        f([
            bind(i, Term::variable(i)),
            f([Term::variable(i), Term::Name(i + 1)]),
        ])
    };
    let rows = (0..n).map(|i| Constraint::Equal(Term::variable(i + 1), level(i)));
    rows.chain((n + 1..=2 * n).map(|name| Constraint::Fresh(name, Term::variable(n))))
        .collect()
}

/// One variable under n different scopes, against a compound term in each.
fn scopes(n: u32) -> Vec<Constraint> {
    let comb = |first: u32, tooth: Term| {
        (first..first + n).rfold(constant(), |rest, name| {
            bind(name, f([tooth.clone(), rest]))
        })
    };
    vec![Constraint::Equal(
        comb(0, Term::variable(0)),
        comb(n, f([Term::Name(n), constant()])),
    )]
}

/// A chain that fails only at its far end.
fn late_failure(n: u32) -> Vec<Constraint> {
    [
        chain(n),
        vec![Constraint::Equal(Term::variable(n), Term::Name(0))],
    ]
    .concat()
}

/// The worst case: a term with n/2 free names goes n times through a rotation of n binders, and is
/// then taken apart. Every step moves every name.
fn rotation(n: u32) -> Vec<Constraint> {
    let rotated = (1..n).chain([0]);
    vec![
        Constraint::Equal(
            under(0..n, tree(0..n, &Term::variable)),
            under(rotated, tree(1..n + 1, &Term::variable)),
        ),
        Constraint::Equal(Term::variable(0), tree(0..n / 2, &Term::Name)),
        Constraint::Equal(
            Term::variable(n),
            tree(n + 1..n + 1 + n / 2, &Term::variable),
        ),
    ]
}

/// Two equal trees with no variable.
fn ground(n: u32) -> Vec<Constraint> {
    vec![Constraint::Equal(
        tree(0..n, &Term::Name),
        tree(0..n, &Term::Name),
    )]
}

/// n variables, each bound to a name.
fn leaves(n: u32) -> Vec<Constraint> {
    vec![Constraint::Equal(
        tree(0..n, &Term::variable),
        tree(0..n, &Term::Name),
    )]
}

/// n variables, each bound to a term that holds another variable.
fn subterms(n: u32) -> Vec<Constraint> {
    vec![Constraint::Equal(
        tree(0..n, &Term::variable),
        tree(0..n, &|i| f([Term::variable(n + i), Term::Name(i)])),
    )]
}
