//! Instructions for goals: calls, choices and constraints.

use super::{Frame, Place};
use crate::logic::deeper;
use crate::logic::machine::code::{Arg, Assumes, FRAME_HEADER, Op, Site, SiteKind, Slot, Trace};
use crate::logic::program::{Goal, GoalId, LocalId, Pred, Term, TermId, TypeId};

impl Frame<'_, '_> {
    pub(super) fn goal(&mut self, id: GoalId, place: Place) {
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

    /// How an explanation shows a goal, and where its arguments are.
    fn site(&mut self, id: GoalId) -> Option<(SiteKind, Vec<Slot>)> {
        Some(match *self.body.goal(id) {
            Goal::Call(pred, ref args) => {
                let slots = args.iter().map(|&arg| self.value(arg));
                (SiteKind::Call(pred), slots.collect())
            }
            Goal::Unify(l, r) => (SiteKind::Unify, vec![self.value(l), self.value(r)]),
            Goal::Is(l, r) => (SiteKind::Is, vec![self.value(l), self.value(r)]),
            Goal::Fresh { implied: true, .. } => return None,
            Goal::Fresh { name, term, .. } => {
                (SiteKind::Fresh, vec![self.local(name), self.value(term)])
            }
            Goal::Not(_) => (SiteKind::Not, Vec::new()),
            Goal::Fail => (SiteKind::Fail, Vec::new()),
            Goal::Cut | Goal::And(_) | Goal::Or(..) | Goal::If(..) => return None,
        })
    }

    fn enter_traced(&mut self, id: GoalId, place: Place) -> bool {
        let Some((kind, slots)) = self.site(id) else {
            return false;
        };
        let (negated, inner_slots) = match *self.body.goal(id) {
            Goal::Not(inner) => self.site(inner).unzip(),
            _ => (None, None),
        };
        let slots = inner_slots.unwrap_or(slots);
        let site = self.compiler.code.sites.len() as u32;
        self.compiler.code.sites.push(Site {
            kind,
            negated,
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
