//! From clauses to instructions.

use rustc_hash::FxHashMap;

use super::code::{Arg, Assumes, Code, Entry, FRAME_HEADER, Op, Site, SiteKind, Slot, Trace};
use crate::logic::deeper;
use crate::logic::program::{
    Body, Clause, Goal, GoalId, LocalId, Pred, Program, Term, TermId, TypeId,
};
use crate::logic::store::{Cell, Header};

/// The slot of a frame's header that holds the number of choices when it was called.
const CALL_MARK: Slot = 1;

pub(super) struct Compiler<'a> {
    program: &'a Program,
    code: &'a mut Code,
    traced: bool,
    may_contain: FxHashMap<(TypeId, TypeId), bool>,
}

/// Where a goal stands within its clause.
#[derive(Clone, Copy)]
struct Place {
    /// Nothing follows it, so its code must return.
    is_last: bool,
    /// It is one of the clause's own conjuncts, and so counted in the clause's cost.
    is_prepaid: bool,
    is_in_branch: bool,
    is_test: bool,
    cut: (Slot, u32),
}

struct Frame<'c, 'a> {
    compiler: &'c mut Compiler<'a>,
    body: &'c Body,
    /// For each local, once it has a value.
    slots: Vec<Option<Slot>>,

    size: u32,
    start: usize,
}

impl<'a> Compiler<'a> {
    pub fn new(program: &'a Program, code: &'a mut Code, traced: bool) -> Self {
        Self {
            program,
            code,
            traced,
            may_contain: FxHashMap::default(),
        }
    }

    pub fn clause(&mut self, id: u32, clause: &Clause) -> Entry {
        let mut frame = Frame::new(self, &clause.body, clause.head.len());
        // Plain variables first: they cost nothing, and spare the patterns a first occurrence.
        let (plain, patterns): (Vec<_>, Vec<_>) = (clause.head.iter().zip(FRAME_HEADER..))
            .partition(|&(&term, _)| frame.is_unseen_variable(term));
        let mut repeated = Vec::new();
        for (&term, slot) in plain {
            if frame.is_unseen_variable(term) {
                frame.pattern(term, slot);
            } else {
                repeated.push((term, slot));
            }
        }
        for (term, slot) in patterns.into_iter().map(|(&t, s)| (t, s)).chain(repeated) {
            frame.pattern(term, slot);
        }
        if frame.compiler.traced {
            frame.emit(Op::Trace(Trace::Chose { clause: id }));
        }
        frame.goal(clause.goal, Place::whole(true));
        frame.finish()
    }

    pub fn goal(&mut self, body: &Body, goal: GoalId) -> Entry {
        let mut frame = Frame::of_entry(self, body);
        frame.goal(goal, Place::whole(false));
        frame.finish()
    }

    /// Its variables must be new. They get their values only at the end, so that a first
    /// occurrence needs no occurs check, as in a clause.
    pub fn query(&mut self, body: &Body, goal: GoalId) -> Entry {
        let mut frame = Frame::of_entry(self, body);
        let variables = || (0..body.locals.len()).filter(|&i| !body.locals[i].is_name());
        variables().for_each(|index| frame.slots[index] = None);
        frame.goal(goal, Place::whole(false).followed());
        for index in variables() {
            if let Some(source) = frame.slots[index] {
                let variable = FRAME_HEADER + index as u32;
                frame.emit(Op::Export { variable, source });
            }
        }
        frame.emit(Op::Return);
        frame.finish()
    }

    pub fn hypotheses(&mut self, body: &Body, goal: GoalId) -> Entry {
        let mut frame = Frame::of_entry(self, body);
        for (index, hypothesis) in body.conjuncts(goal).into_iter().enumerate() {
            if index > 0 && matches!(body.goal(hypothesis), Goal::Call(..)) {
                frame.emit(Op::Pause);
            }
            frame.emit(Op::Refuel);
            frame.goal(hypothesis, Place::whole(false).followed());
        }
        frame.emit(Op::Return);
        frame.finish()
    }
}

impl Place {
    fn whole(is_prepaid: bool) -> Self {
        Self {
            is_last: true,
            is_prepaid,
            is_in_branch: false,
            is_test: false,
            cut: (CALL_MARK, 0),
        }
    }

    fn followed(self) -> Self {
        Self {
            is_last: false,
            ..self
        }
    }

    fn branch(self) -> Self {
        Self {
            is_prepaid: false,
            is_in_branch: true,
            ..self
        }
    }

    /// A cut inside a test keeps the choice that leads on when the test fails.
    fn test(self, mark: Slot) -> Self {
        Self {
            is_test: true,
            cut: (mark, 1),
            ..self.branch().followed()
        }
    }
}

impl<'c, 'a> Frame<'c, 'a> {
    fn new(compiler: &'c mut Compiler<'a>, body: &'c Body, arity: usize) -> Self {
        Self {
            start: compiler.code.ops.len(),
            compiler,
            body,
            slots: vec![None; body.locals.len()],

            size: FRAME_HEADER + arity as u32,
        }
    }

    fn of_entry(compiler: &'c mut Compiler<'a>, body: &'c Body) -> Self {
        let mut frame = Self::new(compiler, body, body.locals.len());
        frame.slots = (FRAME_HEADER..frame.size).map(Some).collect();
        frame
    }

    fn finish(self) -> Entry {
        for op in &mut self.compiler.code.ops[self.start..] {
            if let Op::Call { frame, .. } | Op::Try { frame, .. } = op {
                *frame = self.size;
            }
        }
        Entry {
            start: self.start as u32,
            frame: self.size,
        }
    }

    fn emit(&mut self, op: Op) -> usize {
        self.compiler.code.ops.push(op);
        self.compiler.code.ops.len() - 1
    }

    fn emit_into(&mut self, op: impl FnOnce(Slot) -> Op) -> Slot {
        let target = self.new_slot();
        self.emit(op(target));
        target
    }

    /// Makes the `Try` or `Jump` at `from` lead to the next instruction.
    fn land(&mut self, from: usize) {
        let ops = &mut self.compiler.code.ops;
        let here = ops.len() as u32;
        if let Op::Try { otherwise: to, .. } | Op::Jump { to } = &mut ops[from] {
            *to = here;
        }
    }

    fn new_slot(&mut self) -> Slot {
        self.size += 1;
        self.size - 1
    }

    fn store_args(&mut self, args: Vec<Arg>) -> u32 {
        let start = self.compiler.code.args.len() as u32;
        self.compiler.code.args.extend(args);
        start
    }

    fn is_unseen_variable(&self, term: TermId) -> bool {
        matches!(*self.body.term(term), Term::Local(local)
            if self.slots[local.0 as usize].is_none() && !self.body.local(local).is_name())
    }

    fn local(&mut self, id: LocalId) -> Slot {
        if let Some(slot) = self.slots[id.0 as usize] {
            return slot;
        }
        let local = self.body.local(id);
        let (spelling, sort) = (local.spelling, local.ty);
        let slot = self.emit_into(|target| match local.is_name() {
            true => Op::NewName {
                target,
                spelling,
                sort,
            },
            false => Op::NewVariable { target },
        });
        self.slots[id.0 as usize] = Some(slot);
        slot
    }

    fn constant(&self, term: TermId) -> Option<Cell> {
        match self.body.term(term) {
            Term::Int(value) => Some(Cell::int(*value)),
            Term::Char(value) => Some(Cell::character(*value)),
            Term::App(con, args) if args.is_empty() => Some(Cell::constant(*con)),
            _ => None,
        }
    }

    /// A variable, name or constant as an argument.
    fn leaf(&mut self, term: TermId) -> Option<Arg> {
        let Term::Local(local) = *self.body.term(term) else {
            return self.constant(term).map(Arg::Constant);
        };
        Some(if !self.is_unseen_variable(term) {
            Arg::Value(self.local(local))
        } else {
            let slot = self.new_slot();
            self.slots[local.0 as usize] = Some(slot);
            Arg::First(slot)
        })
    }

    fn is_leaf(&self, term: TermId) -> bool {
        matches!(self.body.term(term), Term::Local(_)) || self.constant(term).is_some()
    }

    /// Builds the compound ones now, so that the leaves are met in the order in which they run.
    fn arguments(&mut self, terms: &[TermId]) -> Vec<Arg> {
        let built: Vec<_> = (terms.iter())
            .map(|&term| (!self.is_leaf(term)).then(|| Arg::Value(self.value(term))))
            .collect();
        (built.into_iter().zip(terms))
            .filter_map(|(built, &term)| built.or_else(|| self.leaf(term)))
            .collect()
    }

    fn value(&mut self, term: TermId) -> Slot {
        if let Some(value) = self.constant(term) {
            return self.emit_into(|target| Op::Constant { target, value });
        }
        let (header, args) = match *self.body.term(term) {
            Term::Local(local) => return self.local(local),
            Term::Swap(a, b, inner) => {
                let (a, b, source) = (self.local(a), self.local(b), deeper(|| self.value(inner)));
                return self.emit_into(|target| Op::Swap {
                    target,
                    a,
                    b,
                    source,
                });
            }
            Term::Abs(name, body) => {
                let mut args = deeper(|| self.arguments(&[body]));
                args.insert(0, Arg::Value(self.local(name)));
                (Header::ABS, args)
            }
            Term::App(con, ref fields) => (
                Header::new(con, fields.len()),
                deeper(|| self.arguments(fields)),
            ),
            Term::Int(_) | Term::Char(_) => unreachable!("literals are constants"),
        };
        let args = self.store_args(args);
        self.emit_into(|target| Op::Build {
            target,
            header,
            args,
        })
    }

    /// Unifies `term` with what `source` holds, building only what is not there already.
    fn pattern(&mut self, term: TermId, source: Slot) {
        let mut pending = std::collections::VecDeque::from([(term, source)]);
        while let Some((term, source)) = pending.pop_front() {
            if let Some(value) = self.constant(term) {
                self.emit(Op::MatchConstant { source, value });
                continue;
            }
            match *self.body.term(term) {
                Term::Local(local) if self.is_unseen_variable(term) => {
                    self.slots[local.0 as usize] = Some(source);
                }
                Term::Local(local) => {
                    let left = self.local(local);
                    self.emit(Op::Unify {
                        left,
                        right: source,
                    });
                }
                Term::Swap(a, b, inner) => {
                    let (a, b) = (self.local(a), self.local(b));
                    let swapped = self.emit_into(|target| Op::Swap {
                        target,
                        a,
                        b,
                        source,
                    });
                    pending.push_back((inner, swapped));
                }
                Term::Abs(name, inner) => {
                    let name = self.local(name);
                    let body = self.emit_into(|body| Op::MatchAbs { source, name, body });
                    pending.push_back((inner, body));
                }
                Term::App(con, ref fields) => {
                    let args = fields.iter().map(|&field| {
                        self.leaf(field).unwrap_or_else(|| {
                            let slot = self.new_slot();
                            pending.push_back((field, slot));
                            Arg::First(slot)
                        })
                    });
                    let args = args.collect();
                    let (header, args) = (Header::new(con, fields.len()), self.store_args(args));
                    self.emit(Op::Match {
                        source,
                        header,
                        args,
                    });
                }
                Term::Int(_) | Term::Char(_) => unreachable!("literals are constants"),
            }
        }
    }

    /// Arithmetic that is written out is computed without being built.
    fn evaluated(&mut self, term: TermId) -> Slot {
        match *self.body.term(term) {
            Term::Int(_) => self.value(term),
            Term::App(operation, ref operands) if operation.is_arithmetic() => {
                let [left, right] = [0, 1].map(|i| deeper(|| self.evaluated(operands[i])));
                self.emit_into(|target| Op::Arithmetic {
                    target,
                    operation,
                    left,
                    right,
                })
            }
            _ => {
                let source = self.value(term);
                self.emit_into(|target| Op::Evaluate { target, source })
            }
        }
    }

    fn goal(&mut self, id: GoalId, place: Place) {
        let goal = self.body.goal(id);
        if matches!(goal, Goal::Or(..) | Goal::If(..) | Goal::Not(_)) && !place.is_in_branch {
            // A slot must hold the same variable whichever branch is taken.
            for local in self.body.locals_in_goal(id) {
                self.local(local);
            }
        }
        let is_traced = self.compiler.traced && self.enter_traced(id, place);
        let inner = if is_traced { place.followed() } else { place };
        let has_returned = deeper(|| self.untraced(goal, inner));
        if is_traced {
            self.emit(Op::Trace(Trace::Exit));
        }
        if place.is_last && !has_returned {
            self.emit(Op::Return);
        }
    }

    fn enter_traced(&mut self, id: GoalId, place: Place) -> bool {
        let (kind, slots): (_, Vec<_>) = match *self.body.goal(id) {
            Goal::Call(pred, ref args) => {
                let slots = args.iter().map(|&arg| self.value(arg));
                (SiteKind::Call(pred), slots.collect())
            }
            Goal::Unify(l, r) => (SiteKind::Unify, vec![self.value(l), self.value(r)]),
            Goal::Is(l, r) => (SiteKind::Is, vec![self.value(l), self.value(r)]),
            Goal::Fresh { implied: true, .. } => return false,
            Goal::Fresh { name, term, .. } => {
                (SiteKind::Fresh, vec![self.local(name), self.value(term)])
            }
            Goal::Not(_) => (SiteKind::Not, Vec::new()),
            Goal::Fail => (SiteKind::Fail, Vec::new()),
            Goal::Cut | Goal::And(_) | Goal::Or(..) | Goal::If(..) => return false,
        };
        let site = self.compiler.code.sites.len() as u32;
        self.compiler.code.sites.push(Site {
            kind,
            arity: slots.len(),
            origin: self.body.origins[id.0 as usize],
            is_test: place.is_test,
        });
        let args = self.store_args(slots.into_iter().map(Arg::Value).collect());
        self.emit(Op::Trace(Trace::Enter { site, args }));
        true
    }

    /// Whether the code returns by itself.
    fn untraced(&mut self, goal: &Goal, place: Place) -> bool {
        match *goal {
            Goal::Call(pred, ref args) => {
                self.call(pred, args, place);
                return place.is_last;
            }
            Goal::And(ref parts) => {
                for (i, &part) in parts.iter().enumerate() {
                    let is_last = place.is_last && i + 1 == parts.len();
                    self.goal(part, Place { is_last, ..place });
                }
                return place.is_last && !parts.is_empty();
            }
            Goal::Or(left, right) => {
                let cuts = self
                    .body
                    .subgoals(left)
                    .any(|goal| matches!(goal, Goal::Cut));
                let choice = self.try_branch(if cuts {
                    Assumes::NoCommitment
                } else {
                    Assumes::Nothing
                });
                self.branches(choice, left, right, place);
                return place.is_last;
            }
            Goal::If(test, then, otherwise) => {
                let choice = self.test(test, Assumes::NoCommitment, place);
                self.branches(choice, then, otherwise, place);
                return place.is_last;
            }
            Goal::Not(inner) => {
                let choice = self.test(inner, Assumes::NoProof, place);
                self.emit(Op::Fail);
                self.land(choice);
            }
            Goal::Fail => _ = self.emit(Op::Fail),
            Goal::Cut => {
                let (mark, kept) = place.cut;
                self.emit(Op::Cut { mark, kept });
            }
            Goal::Unify(left, right) => {
                let is_known = self.is_leaf(left) && !self.is_unseen_variable(left);
                let (built, matched) = match is_known || self.is_unseen_variable(right) {
                    true => (left, right),
                    false => (right, left),
                };
                let source = self.value(built);
                self.pattern(matched, source);
            }
            Goal::Is(result, expression) => {
                let source = self.evaluated(expression);
                self.pattern(result, source);
            }
            Goal::Fresh {
                name,
                term,
                term_type,
                ..
            } => {
                let (program, sort) = (self.compiler.program, self.body.local(name).ty);
                let known = self.compiler.may_contain.entry((term_type, sort));
                if *known.or_insert_with(|| program.may_contain(term_type, sort)) {
                    self.fresh(name, term, sort);
                }
            }
        }
        false
    }

    /// `a # (s, t)` is checked part by part, without building the tuple.
    fn fresh(&mut self, name: LocalId, term: TermId, sort: TypeId) {
        let mut pending = vec![term];
        while let Some(term) = pending.pop() {
            if let Term::App(_, fields) = self.body.term(term) {
                pending.extend(fields.iter().rev());
            } else {
                let (name, term) = (self.local(name), self.value(term));
                self.emit(Op::Fresh { name, term, sort });
            }
        }
    }

    fn try_branch(&mut self, assumes: Assumes) -> usize {
        self.emit(Op::Try {
            otherwise: 0,
            frame: 0,
            assumes,
        })
    }

    /// Commits to the first proof of `goal`. The returned choice is taken if there is none.
    fn test(&mut self, goal: GoalId, assumes: Assumes, place: Place) -> usize {
        let mark = self.emit_into(|target| Op::Mark { target });
        let choice = self.try_branch(assumes);
        self.goal(goal, place.test(mark));
        self.emit(Op::Cut { mark, kept: 0 });
        choice
    }

    fn branches(&mut self, choice: usize, first: GoalId, second: GoalId, place: Place) {
        self.goal(first, place.branch());
        let skip = self.emit(Op::Jump { to: 0 });
        self.land(choice);
        self.goal(second, place.branch());
        self.land(skip);
    }

    fn call(&mut self, pred: Pred, terms: &[TermId], place: Place) {
        let args = match place.is_last {
            true => self.last_arguments(terms),
            false => self.arguments(terms),
        };
        let args = self.store_args(args);
        self.emit(Op::Call {
            pred,
            args,
            frame: 0,
            prepaid: place.is_prepaid,
            is_last: place.is_last,
        });
    }

    /// The callee may take over this frame, so no argument may read a slot that an earlier one
    /// overwrites, and none may write to a slot of its own.
    fn last_arguments(&mut self, terms: &[TermId]) -> Vec<Arg> {
        let mut sources = Vec::new();
        for &term in terms {
            let constant = self.constant(term).map(Arg::Constant);
            sources.push(constant.unwrap_or_else(|| Arg::Value(self.value(term))));
        }
        self.size = self.size.max(FRAME_HEADER + terms.len() as u32);
        let mut args = sources.clone();
        for (arg, position) in args.iter_mut().zip(FRAME_HEADER..) {
            if let Arg::Value(source) = *arg
                && source < position
                && !matches!(sources[(source - FRAME_HEADER) as usize], Arg::Value(s) if s == source)
            {
                *arg = Arg::Value(self.emit_into(|target| Op::Copy { target, source }));
            }
        }
        args
    }
}
