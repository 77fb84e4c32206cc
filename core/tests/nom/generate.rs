//! Random problems that are rich in shadowing, repeated variables and swappings.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::textbook::{Constraint, Name, Swappings, Term, Variable};

/// Runs `check` on seeded generators: `quick` of them, or as many as `NOMLENS_CASES` says.
pub fn for_each_seed(quick: u64, mut check: impl FnMut(&mut Generator)) {
    let count = std::env::var("NOMLENS_CASES").map_or(quick, |count| count.parse().unwrap());
    (0..count).for_each(|seed| check(&mut Generator::new(seed)));
}

pub fn text(problem: &[Constraint]) -> String {
    problem
        .iter()
        .map(Constraint::to_string)
        .collect::<Vec<_>>()
        .join(", ")
}

pub fn variables(problem: &[Constraint]) -> BTreeSet<Variable> {
    problem.iter().flat_map(Constraint::variables).collect()
}

pub struct Generator {
    pub random: Rng,
    pub names: u32,
    pub variables: u32,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        Self {
            names: random.u32(2..7),
            variables: random.u32(2..9),
            random,
        }
    }

    pub fn problem(&mut self) -> Vec<Constraint> {
        let mut problem = match self.random.u8(..20) {
            0..2 => (0..self.random.u8(1..3))
                .map(|_| Constraint::Equal(self.term(2), self.term(2)))
                .collect(),
            2..9 => (0..self.random.u8(1..4))
                .map(|_| self.similar_sides(3))
                .collect(),
            9..14 => self.linked_variables(),
            14..19 => self.shared_terms(),
            _ => self.deep_scopes(),
        };
        for _ in 0..self.random.u8(..6).saturating_sub(3) {
            problem.push(Constraint::Fresh(self.name(), self.term(1)));
        }
        self.random.shuffle(&mut problem);
        problem
    }

    pub fn name(&mut self) -> Name {
        self.random.u32(..self.names)
    }

    pub fn swappings(&mut self, most: u8) -> Swappings {
        (0..self.random.u8(..=most))
            .map(|_| (self.name(), self.name()))
            .collect()
    }

    fn suspension(&mut self) -> Term {
        let swappings = if self.random.u8(..3) == 0 {
            self.swappings(2)
        } else {
            Vec::new()
        };
        Term::Suspension(swappings, self.random.u32(..self.variables))
    }

    pub fn term(&mut self, depth: u8) -> Term {
        let function = |this: &mut Self, symbol: &str, arity| {
            Term::Function(
                symbol.into(),
                (0..arity).map(|_| this.term(depth - 1)).collect(),
            )
        };
        match self.random.u8(..if depth == 0 { 6 } else { 20 }) {
            0..3 => self.suspension(),
            3..5 => Term::Name(self.name()),
            5 => Term::Function("c".into(), Vec::new()),
            6..12 => Term::Abstraction(self.name(), Box::new(self.term(depth - 1))),
            12..14 => function(self, "@", 2),
            14..16 => function(self, "f", 2),
            16 => function(self, "f", 1),
            17 => {
                let symbol = ["", "->", "::", "+", "*"][self.random.usize(..5)];
                function(self, symbol, 2)
            }
            _ => Term::Swapping(self.name(), self.name(), Box::new(self.term(depth - 1))),
        }
    }

    pub fn similar_sides(&mut self, depth: u8) -> Constraint {
        let term = self.term(depth);
        Constraint::Equal(self.disguise(&term), self.disguise(&term))
    }

    /// Renames binders, not always correctly, and hides some subterms behind variables.
    fn disguise(&mut self, term: &Term) -> Term {
        match (term, self.random.u8(..12)) {
            (_, 0..2) => self.suspension(),
            (_, 2) => {
                let (a, b) = (self.name(), self.name());
                Term::Swapping(a, b, Box::new(self.disguise(&term.permute(&[(a, b)]))))
            }
            (Term::Abstraction(old, body), _) => {
                let new = self.name();
                Term::Abstraction(new, Box::new(self.disguise(&body.permute(&[(*old, new)]))))
            }
            (Term::Function(symbol, parts), _) => Term::Function(
                symbol.clone(),
                parts.iter().map(|part| self.disguise(part)).collect(),
            ),
            _ => term.clone(),
        }
    }

    fn under_binders(&mut self, count: u8, body: Term) -> Term {
        (0..count).fold(body, |body, _| {
            Term::Abstraction(self.name(), Box::new(body))
        })
    }

    fn renamed_pair(&mut self, most_binders: u8, left: Term, right: Term) -> Constraint {
        let count = self.random.u8(..=most_binders);
        Constraint::Equal(
            self.under_binders(count, left),
            self.under_binders(count, right),
        )
    }

    /// Chains and loops of closure equations, some of whose variables then get values.
    fn linked_variables(&mut self) -> Vec<Constraint> {
        let mut problem = Vec::new();
        for _ in 0..self.random.u8(1..7) {
            let (left, right) = (self.suspension(), self.suspension());
            problem.push(self.renamed_pair(2, left, right));
        }
        for _ in 0..self.random.u8(..3) {
            let variable = self.suspension();
            self.variables += 2;
            problem.push(Constraint::Equal(variable, self.term(2)));
        }
        problem
    }

    /// Two towers of definitions with one shape, whose tops are equated more than once.
    fn shared_terms(&mut self) -> Vec<Constraint> {
        let height = self.random.u32(1..4);
        let mut problem = Vec::new();
        for level in 0..height {
            let binders = [self.random.u8(..3), self.random.u8(..2)];
            for tower in 0..2 {
                let parts = binders.map(|count| {
                    let below = Term::Suspension(self.swappings(1), 2 * level + tower);
                    self.under_binders(count, below)
                });
                problem.push(Constraint::Equal(
                    Term::variable(2 * level + 2 + tower),
                    Term::Function("f".into(), parts.into()),
                ));
            }
        }
        for _ in 0..self.random.u8(1..3) {
            let [left, right] = [(); 2]
                .map(|()| Term::Suspension(self.swappings(1), 2 * height + self.random.u32(..2)));
            problem.push(self.renamed_pair(1, left, right));
        }
        if self.random.u8(..4) > 0 {
            let parts = vec![Term::Name(self.name()), Term::variable(20)];
            problem.push(Constraint::Equal(
                Term::variable(0),
                Term::Function("@".into(), parts),
            ));
        }
        self.variables = 2 * height + 2;
        problem
    }

    /// Scopes deep enough to be indexed, and too large to be pushed onto one another.
    fn deep_scopes(&mut self) -> Vec<Constraint> {
        self.names = self.random.u32(20..200);
        let mut problem = Vec::new();
        for _ in 0..self.random.u8(1..5) {
            let Constraint::Equal(left, right) = self.similar_sides(1) else {
                unreachable!()
            };
            let right = if self.random.bool() {
                self.suspension()
            } else {
                right
            };
            let most = [20, 70][self.random.usize(..2)];
            problem.push(self.renamed_pair(most, left, right));
        }
        problem
    }
}
