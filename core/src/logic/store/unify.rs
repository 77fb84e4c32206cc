//! Nominal unification by destructive binding, and the occurs check.

use super::{
    CONSTRAINED, Cell, Header, NAME, NAMELESS, Perm, Revisits, STRUCTURE, SUSPENSION, Store,
    UNSTAMPED, VARIABLE,
};

/// What stopped the latest unification that failed.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Clash {
    None,
    Different(Cell, Cell),
    Occurs { variable: Cell, term: Cell },
    NotFresh { name: Cell, term: Cell },
}

/// A structure whose fields `scan` is part way through.
#[derive(Clone, Copy)]
pub(super) struct Visit {
    address: usize,
    next: usize,
    end: usize,
    /// The highest stamp among the fields so far; `OPEN` if one has a variable.
    stamp: u32,
}

const OPEN: u32 = u32::MAX;

impl Store<'_> {
    /// On failure, some bindings may have been made: the caller backtracks.
    #[inline]
    pub fn unify(&mut self, left: Cell, right: Cell) -> bool {
        let (left, right) = (self.expose(left), self.expose(right));
        if left == right {
            true
        } else if left.tag() == STRUCTURE && right.tag() == STRUCTURE {
            self.unify_structures(left, right)
        } else {
            self.unify_leaf(left, right)
        }
    }

    fn unify_structures(&mut self, left: Cell, right: Cell) -> bool {
        let mut revisits = Revisits::new(&self.heap);
        self.scratch.equations.clear();
        let mut next = Some((left, right));
        while let Some((left, right)) = next {
            let (left, right) = (self.expose(left), self.expose(right));
            let agrees = if left == right {
                true
            } else if left.tag() == STRUCTURE && right.tag() == STRUCTURE {
                revisits.is_repeat((left, right)) || self.decompose(left, right) && self.tick()
            } else {
                self.unify_leaf(left, right)
            };
            if !agrees {
                return false;
            }
            next = self.scratch.equations.pop();
        }
        true
    }

    #[inline(always)]
    fn decompose(&mut self, left: Cell, right: Cell) -> bool {
        let header = self.header(left);
        if header != self.header(right) {
            self.clash = Clash::Different(left, right);
            return false;
        }
        let (l, r) = (left.address(), right.address());
        if header == Header::ABS {
            let Some(body) = self.concretion(right, self.heap[l + 1]) else {
                return false;
            };
            self.scratch.equations.push((self.heap[l + 2], body));
        } else {
            for field in (1..=header.arity()).rev() {
                let equation = (self.heap[l + field], self.heap[r + field]);
                self.scratch.equations.push(equation);
            }
        }
        true
    }

    /// The `t` for which `abstraction` is `name\t`, if there is one.
    pub fn concretion(&mut self, abstraction: Cell, name: Cell) -> Option<Cell> {
        let at = abstraction.address();
        let (binder, body) = (self.heap[at + 1], self.heap[at + 2]);
        if binder == name {
            return Some(body);
        }
        self.name_fresh(name, body)
            .then(|| self.swapped(name, binder, body))
    }

    /// Unifies exposed terms that differ and are not both structures.
    #[inline]
    fn unify_leaf(&mut self, left: Cell, right: Cell) -> bool {
        match (left.is_open(), right.is_open()) {
            (true, true) => self.unify_open(left, right),
            (true, false) => self.bind_checked(left, right),
            (false, true) => self.bind_checked(right, left),
            (false, false) => {
                self.clash = Clash::Different(left, right);
                false
            }
        }
    }

    fn unify_open(&mut self, left: Cell, right: Cell) -> bool {
        let ((p, x), (q, y)) = (self.open_parts(left), self.open_parts(right));
        if x == y {
            let back = self.inverse(q);
            let difference = self.compose(back, p);
            let moved = self.moves(difference);
            return moved.iter().all(|&(name, _)| self.name_fresh(name, x));
        }
        // Binding the plainer or the younger variable wakes and trails the least.
        let cost = |v: Cell| (self.hole(v).is_some(), v.tag(), !v.address());
        if cost(x) < cost(y) {
            self.bind(left, right)
        } else {
            self.bind(right, left)
        }
    }

    #[inline(always)]
    fn bind_checked(&mut self, open: Cell, term: Cell) -> bool {
        let (_, variable) = self.open_parts(open);
        if term.tag() == STRUCTURE && self.occurs(variable, term) {
            self.clash = Clash::Occurs { variable, term };
            return false;
        }
        self.bind(open, term)
    }

    /// Makes an exposed, open term equal to `term`, in which its variable does not occur.
    #[inline(always)]
    pub fn bind(&mut self, open: Cell, term: Cell) -> bool {
        if open.tag() == VARIABLE {
            self.set(open.address(), term);
            return true;
        }
        self.bind_with_care(open, term)
    }

    fn bind_with_care(&mut self, open: Cell, term: Cell) -> bool {
        let (perm, variable) = self.open_parts(open);
        if let Some(hole) = self.hole(variable) {
            self.blocked.get_or_insert(hole);
            return false;
        }
        let back = self.inverse(perm);
        let value = self.suspend(back, term);
        self.set(variable.address(), value);
        variable.tag() != CONSTRAINED || self.wake(variable, value)
    }

    /// Makes an unbound variable a numbered *hole*: a stand-in for any term, which nothing may bind.
    pub fn freeze(&mut self, variable: Cell, hole: usize) {
        let variable = self.constrained(self.resolve(variable));
        self.set(variable.address() + 2, Cell::pack(hole as u32 + 1, 0));
    }

    #[inline(always)]
    pub fn hole(&self, variable: Cell) -> Option<usize> {
        if variable.tag() != CONSTRAINED {
            return None;
        }
        (self.heap[variable.address() + 2].low() as usize).checked_sub(1)
    }

    #[inline(always)]
    pub fn occurs(&mut self, variable: Cell, term: Cell) -> bool {
        let term = self.skeleton(term);
        if term.tag() == STRUCTURE {
            self.heap[term.address()].high() == UNSTAMPED && self.scan(variable, term)
        } else {
            term == variable
        }
    }

    /// Looks for `sought` in an unstamped structure, and stamps the parts that have no variables.
    /// A search that has to stop is made to fail here.
    pub(super) fn scan(&mut self, sought: Cell, structure: Cell) -> bool {
        let begin = |store: &Self, structure: Cell| Visit {
            address: structure.address(),
            next: structure.address() + 1,
            end: structure.address() + 1 + store.header(structure).arity(),
            stamp: NAMELESS,
        };
        let mut revisits = Revisits::new(&self.heap);
        let mut visit = begin(self, structure);
        let mut steps = 0;
        self.scratch.scan.clear();
        loop {
            if visit.next == visit.end {
                if visit.stamp != OPEN {
                    let header = self.heap[visit.address].low();
                    self.set(visit.address, Cell::pack(header, visit.stamp));
                }
                let Some(parent) = self.scratch.scan.pop() else {
                    self.charge(steps);
                    return !self.tick();
                };
                let stamp = parent.stamp.max(visit.stamp);
                visit = Visit { stamp, ..parent };
                continue;
            }
            let mut field = self.resolve(self.heap[visit.next]);
            visit.next += 1;
            while field.tag() == SUSPENSION {
                let perm: Perm;
                (perm, field) = self.suspended(field);
                visit.stamp = visit.stamp.max(self.perm_stamp(perm));
            }
            let stamp = match field.tag() {
                STRUCTURE => match self.heap[field.address()].high() {
                    UNSTAMPED if revisits.is_repeat((field, field)) => OPEN,
                    UNSTAMPED => {
                        steps += 1;
                        self.scratch.scan.push(visit);
                        visit = begin(self, field);
                        continue;
                    }
                    stamp => stamp,
                },
                NAME => field.name_stamp(),
                _ if field == sought => {
                    self.charge(steps);
                    return true;
                }
                VARIABLE | CONSTRAINED => OPEN,
                _ => NAMELESS,
            };
            visit.stamp = visit.stamp.max(stamp);
        }
    }
}
