//! Matching, validity and equivariance, held to the textbook solver and to brute force.

use std::collections::{BTreeMap, BTreeSet};

use nomlens_core::{Budget, FailureKind, Unsolved};

use crate::bridge;
use crate::generate::{Generator, for_each_seed, text, variables};
use crate::judged::assert_equivalent;
use crate::textbook::{Constraint, Name, Swappings, Term, Variable, solve, unify};

fn right_variables(problem: &[Constraint]) -> BTreeSet<Variable> {
    let rights = problem.iter().filter_map(|constraint| match constraint {
        Constraint::Equal(_, right) => Some(right),
        Constraint::Fresh(..) => None,
    });
    rights.flat_map(Term::variables).collect()
}

/// Few enough names and variables to try everything.
fn small_problem(generator: &mut Generator) -> Vec<Constraint> {
    (generator.names, generator.variables) =
        (generator.random.u32(2..4), generator.random.u32(1..4));
    let mut problem: Vec<_> = (0..generator.random.u8(1..3))
        .map(|_| generator.similar_sides(2))
        .collect();
    if generator.random.u8(..3) == 0 {
        problem.push(Constraint::Fresh(generator.name(), generator.term(1)));
    }
    problem
}

#[test]
fn matching_agrees_with_the_textbook() {
    let budget = Budget::default();
    let mut matched = 0;
    for_each_seed(2000, |generator| {
        // Half the time the two sides get different variables, as patterns and subjects usually have.
        let shift = 50 * generator.random.u32(..2);
        let apart: BTreeMap<_, _> = (0..50).map(|x| (x, Term::variable(x + shift))).collect();
        let mut constraints = if generator.random.bool() {
            generator.problem()
        } else {
            small_problem(generator)
        };
        for constraint in &mut constraints {
            if let Constraint::Equal(_, right) = constraint {
                *right = right.substitute(&apart);
            }
        }
        let rigid = right_variables(&constraints);
        let (terms, problem) = bridge::problem(&constraints);
        match (
            problem.matching(&terms, &budget),
            solve(&constraints, |x| !rigid.contains(&x)),
        ) {
            (Err(Unsolved::Failure(_)), None) => {}
            (Ok(matcher), Some(expected)) => {
                matched += 1;
                let view = matcher.classical(&budget).unwrap();
                assert!(
                    view.bindings()
                        .iter()
                        .all(|&(x, _)| !rigid.contains(&bridge::read_variable(&terms, x)))
                );
                assert_equivalent(&bridge::read_classical(&view), &expected, &constraints);
                assert_equivalent(
                    &bridge::read_closures(&matcher.closures(&budget).unwrap()),
                    &expected,
                    &constraints,
                );
            }
            (found, _) => panic!("match? {}\ngives {found:?}", text(&constraints)),
        }
    });
    assert!(matched > 200);
}

/// A ground term that is unlike any other variable's, with exactly these names free.
fn witness(variable: Variable, names: impl Iterator<Item = Name>) -> Term {
    Term::Function(format!("w{variable}"), names.map(Term::Name).collect())
}

fn subterms(term: &Term) -> Vec<Term> {
    let parts = match term {
        Term::Abstraction(_, body) => subterms(body),
        Term::Function(_, parts) => parts.iter().flat_map(subterms).collect(),
        _ => Vec::new(),
    };
    [vec![term.clone()], parts].concat()
}

/// With the subject's variables made constants, each pattern variable is a permuted subterm of it.
#[test]
fn matching_agrees_with_brute_force() {
    let mut verdicts = BTreeSet::new();
    for_each_seed(300, |generator| {
        (generator.names, generator.variables) = (3, 2);
        let Constraint::Equal(pattern, subject) = generator.similar_sides(2) else {
            unreachable!()
        };
        let constraints = [Constraint::Equal(
            pattern.clone(),
            subject.substitute(&[(1, Term::variable(2))].into()),
        )];
        let frozen: BTreeMap<_, _> = right_variables(&constraints)
            .into_iter()
            .map(|x| (x, witness(x, 0..0)))
            .collect();
        let Constraint::Equal(pattern, subject) =
            constraints[0].map(|term| term.substitute(&frozen))
        else {
            unreachable!()
        };
        let parts = subterms(&subject);
        let values: Vec<Term> = permutations(3)
            .iter()
            .flat_map(|swappings| parts.iter().map(|part| part.permute(swappings)))
            .collect();
        let exists = values.iter().any(|first| {
            values.iter().any(|second| {
                let instance =
                    pattern.substitute(&[(0, first.clone()), (1, second.clone())].into());
                unify(&[Constraint::Equal(instance, subject.clone())]).is_some()
            })
        });
        let (terms, problem) = bridge::problem(&constraints);
        assert_eq!(
            problem.matching(&terms, &Budget::default()).is_ok(),
            exists,
            "match? {}",
            text(&constraints)
        );
        verdicts.insert(exists);
    });
    assert_eq!(verdicts.len(), 2);
}

/// A judgement is valid when it holds for every choice of the names that are free in each variable.
#[test]
fn validity_agrees_with_brute_force() {
    let mut verdicts = BTreeSet::new();
    for_each_seed(800, |generator| {
        let constraints = small_problem(generator);
        let (names, unknowns) = (generator.names, Vec::from_iter(variables(&constraints)));
        let pairs: Vec<(Name, Variable)> = unknowns
            .iter()
            .flat_map(|&x| (0..names).map(move |a| (a, x)))
            .collect();
        let (assumed, open): (Vec<_>, Vec<_>) =
            pairs.into_iter().partition(|_| generator.random.bool());
        let holds = (0..1_u32 << open.len()).all(|chosen| {
            let free_in = |x| {
                open.iter()
                    .enumerate()
                    .filter(move |(bit, pair)| pair.1 == x && chosen >> bit & 1 == 1)
                    .map(|(_, pair)| pair.0)
            };
            let ground: BTreeMap<_, _> = unknowns
                .iter()
                .map(|&x| (x, witness(x, free_in(x))))
                .collect();
            unify(
                &constraints
                    .iter()
                    .map(|constraint| constraint.map(|term| term.substitute(&ground)))
                    .collect::<Vec<_>>(),
            )
            .is_some()
        });

        let (mut terms, problem) = bridge::problem(&constraints);
        let assumptions: Vec<_> = assumed
            .iter()
            .map(|&(a, x)| (bridge::name(&mut terms, a), bridge::variable(&mut terms, x)))
            .collect();
        let verdict = problem.valid(&terms, &assumptions, &Budget::default());
        assert_eq!(
            verdict.is_ok(),
            holds,
            "{assumed:?} ⊢ {}",
            text(&constraints)
        );

        let needed = solve(&constraints, |_| false)
            .map(|solution| &solution.fresh - &assumed.into_iter().collect());
        let named = match verdict {
            Err(Unsolved::Failure(failure))
                if failure.kind() == FailureKind::MissingAssumptions =>
            {
                let read = |&(a, x)| {
                    (
                        bridge::read_name(&terms, a),
                        bridge::read_variable(&terms, x),
                    )
                };
                Some(failure.missing_assumptions().iter().map(read).collect())
            }
            verdict => verdict.ok().map(|()| BTreeSet::new()),
        };
        assert_eq!(named, needed, "valid? {}", text(&constraints));
        verdicts.insert(named.map(|missing| missing.is_empty()));
    });
    assert_eq!(verdicts.len(), 3);
}

fn permutations(names: u32) -> Vec<Swappings> {
    (1..names).fold(vec![Vec::new()], |smaller, last| {
        let extend = |swappings: Swappings| {
            (0..=last).map(move |other| [&[(last, other)], &swappings[..]].concat())
        };
        smaller.into_iter().flat_map(extend).collect()
    })
}

fn permute_left(problem: &[Constraint], swappings: &Swappings) -> Vec<Constraint> {
    let permute = |constraint: &Constraint| match constraint {
        Constraint::Equal(left, right) => Constraint::Equal(left.permute(swappings), right.clone()),
        fresh => fresh.clone(),
    };
    problem.iter().map(permute).collect()
}

#[test]
fn equivariance_agrees_with_brute_force() {
    let budget = Budget::default();
    let everything = permutations(5);
    let mut verdicts = BTreeSet::new();
    for_each_seed(700, |generator| {
        let problem = small_problem(generator);
        let constraints = permute_left(&problem, &generator.swappings(2));
        let (mut terms, problem) = bridge::problem(&constraints);
        let exists = everything
            .iter()
            .any(|swappings| unify(&permute_left(&constraints, swappings)).is_some());
        match problem.equivariant(&mut terms, 4, &budget) {
            Err(Unsolved::Failure(_)) => assert!(!exists, "equiv? {}", text(&constraints)),
            Err(exhausted) => panic!("{exhausted}"),
            // Every answer is checked, so one that needs more names than brute force tried is fine.
            Ok(found) => {
                assert_eq!(found.iter().collect::<BTreeSet<_>>().len(), found.len());
                for swappings in &found {
                    let read = swappings.iter().map(|&(a, b)| {
                        (bridge::read_name(&terms, a), bridge::read_name(&terms, b))
                    });
                    let permuted = permute_left(&constraints, &read.collect());
                    let expected =
                        unify(&permuted).unwrap_or_else(|| panic!("equiv? {}", text(&constraints)));
                    let view = problem
                        .permuted(swappings)
                        .unify(&terms, &budget)
                        .unwrap()
                        .classical(&budget)
                        .unwrap();
                    assert_equivalent(&bridge::read_classical(&view), &expected, &permuted);
                }
            }
        }
        verdicts.insert((exists, unify(&constraints).is_some()));
    });
    assert_eq!(verdicts.len(), 3);
}
