//! A program, compiled.

use super::compile::Compiler;
use super::index::Index;
use crate::logic::program::{Aim, Con, Goal, Origin, Pred, Program, TypeId};
use crate::logic::store::{Cell, Header};

/// A place in a frame. The first `FRAME_HEADER` hold the way back; the arguments follow.
pub(super) type Slot = u32;
pub(super) const FRAME_HEADER: u32 = 2;

/// A field of a structure or an argument of a call.
#[derive(Clone, Copy, Debug)]
pub(super) enum Arg {
    /// A variable's first occurrence: nothing can be bound to it yet, so it needs no occurs check.
    First(Slot),
    Value(Slot),
    Constant(Cell),
}

/// What taking a choice's other branch assumes about the branch before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Assumes {
    Nothing,
    /// That it did not reach a cut or pass a condition.
    NoCommitment,
    /// That it has no proof.
    NoProof,
}

/// `args` is an index into `Code::args`, and `frame` the size of the running clause's frame.
#[derive(Clone, Copy, Debug)]
#[rustfmt::skip]
pub(super) enum Op {
    Match { source: Slot, header: Header, args: u32 },
    MatchConstant { source: Slot, value: Cell },
    MatchAbs { source: Slot, name: Slot, body: Slot },
    Unify { left: Slot, right: Slot },
    /// Binds a variable that nothing else has seen.
    Export { variable: Slot, source: Slot },
    Fresh { name: Slot, term: Slot, sort: TypeId },
    Build { target: Slot, header: Header, args: u32 },
    Copy { target: Slot, source: Slot },
    Constant { target: Slot, value: Cell },
    NewVariable { target: Slot },
    NewName { target: Slot, spelling: u32, sort: TypeId },
    Swap { target: Slot, a: Slot, b: Slot, source: Slot },
    Evaluate { target: Slot, source: Slot },
    Arithmetic { target: Slot, operation: Con, left: Slot, right: Slot },
    /// `prepaid`: the clause's cost already covers the least that this call can cost.
    Call { pred: Pred, args: u32, frame: u32, prepaid: bool, is_last: bool },
    Return,
    Succeed,
    Fail,
    Try { otherwise: u32, frame: u32, assumes: Assumes },
    Jump { to: u32 },
    /// Notes the number of choices in `target`, as a call does in the frame's header.
    Mark { target: Slot },
    /// Drops the choices made since `mark`, but for the first `kept`.
    Cut { mark: Slot, kept: u32 },
    /// Begins a hypothesis, which has the whole bound to itself.
    Refuel,
    /// Between hypotheses, lets `Counting::Ahead` drop a case that is already too large.
    Pause,
    Trace(Trace),
}

/// Only code compiled for explanations has these, so they cost a plain search nothing.
#[derive(Clone, Copy, Debug)]
pub(super) enum Trace {
    Enter { site: u32, args: u32 },
    Chose { clause: u32 },
    Exit,
}

/// A goal that explanations can show.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    pub kind: SiteKind,
    /// For a `not` of a single goal: that goal, whose arguments are then the site's.
    pub negated: Option<SiteKind>,
    pub arity: usize,
    pub origin: Origin,
    /// Whether it is under `not` or in a condition, where failing is no fault.
    pub is_test: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum SiteKind {
    Call(Pred),
    Unify,
    Is,
    Fresh,
    Not,
    Fail,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct ClauseCode {
    pub start: u32,
    /// In `Program::clauses`.
    pub id: u32,
    /// The fewest clause uses that a proof beginning with this clause can take.
    pub cost: i32,
}

#[derive(Debug)]
pub(super) struct PredCode {
    pub arity: usize,
    /// The largest frame of its clauses.
    pub frame: usize,
    pub clauses: Vec<ClauseCode>,
    pub index: Index,
    /// One more than the id of its last clause.
    pub end: u32,
    /// The fewest clause uses that a proof of it can take.
    pub cost: i32,
    pub cuts: bool,
}

/// A goal that can be run on its own. Its arguments are all the locals of its body.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub(super) start: u32,
    pub(super) frame: u32,
}

#[derive(Debug)]
pub(crate) struct Code {
    pub(super) ops: Vec<Op>,
    pub(super) args: Vec<Arg>,
    pub(super) preds: Vec<PredCode>,
    pub(crate) sites: Vec<Site>,
    /// For each task, one for each of `Task::goals`.
    entries: Vec<Vec<Entry>>,
}

/// Where an entry returns to.
pub(super) const SUCCEED: u32 = 0;

impl Code {
    /// With `traced`, the code keeps the log that explanations are made from.
    pub fn new(program: &Program, traced: bool) -> Self {
        let mut code = Self {
            ops: vec![Op::Succeed],
            args: Vec::new(),
            preds: Vec::new(),
            sites: Vec::new(),
            entries: Vec::new(),
        };
        let (pred_costs, clause_costs) = least_costs(program);
        let mut compiler = Compiler::new(program, &mut code, traced);
        let mut preds = Vec::new();
        for (pred, cost) in program.predicates.iter().zip(pred_costs) {
            let mut frame = FRAME_HEADER as usize + pred.arity();
            let (mut clauses, mut cuts) = (Vec::new(), false);
            for &id in &pred.clauses {
                let clause = &program.clauses[id as usize];
                let entry = compiler.clause(id, clause);
                frame = frame.max(entry.frame as usize);
                cuts |= (clause.body.subgoals(clause.goal)).any(|goal| matches!(goal, Goal::Cut));
                clauses.push(ClauseCode {
                    start: entry.start,
                    id,
                    cost: clause_costs[id as usize],
                });
            }
            preds.push(PredCode {
                arity: pred.arity(),
                index: Index::new(program, pred.arity(), &clauses),
                end: pred.clauses.last().map_or(0, |last| last + 1),
                frame,
                clauses,
                cost,
                cuts,
            });
        }
        let entries = program.tasks.iter().map(|task| {
            let entries = task.goals().into_iter().map(|goal| match &task.aim {
                Aim::Prove { goal: query, .. } if goal == *query && !traced => {
                    compiler.query(&task.body, goal)
                }
                Aim::Refute(property) if goal != property.conclusion => {
                    compiler.hypotheses(&task.body, goal)
                }
                _ => compiler.goal(&task.body, goal),
            });
            entries.collect()
        });
        code.entries = entries.collect();
        code.preds = preds;
        code
    }

    pub(crate) fn entries(&self, task: usize) -> &[Entry] {
        &self.entries[task]
    }
}

/// Lower bounds on the size of a proof, for each predicate and each clause. Every round's result
/// is a valid bound, so a few rounds do.
fn least_costs(program: &Program) -> (Vec<i32>, Vec<i32>) {
    const ROUNDS: usize = 6;
    const CEILING: i32 = 1 << 10;
    let of_clauses = |of_preds: &[i32]| -> Vec<i32> {
        let clauses = program.clauses.iter();
        clauses
            .map(|clause| {
                let goals = clause.body.conjuncts(clause.goal).into_iter();
                goals.fold(1_i32, |sum, goal| match clause.body.goal(goal) {
                    Goal::Call(pred, _) => sum.saturating_add(of_preds[pred.0 as usize]),
                    _ => sum,
                })
            })
            .collect()
    };
    let mut of_preds = vec![1; program.predicates.len()];
    for _ in 0..ROUNDS {
        let costs = of_clauses(&of_preds);
        for (cost, pred) in of_preds.iter_mut().zip(&program.predicates) {
            *cost = (pred.clauses.iter()).fold(CEILING, |least, &c| least.min(costs[c as usize]));
        }
    }
    let costs = of_clauses(&of_preds);
    (of_preds, costs)
}
