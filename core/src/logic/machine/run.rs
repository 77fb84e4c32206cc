//! The instruction loop.

use super::code::{Arg, Assumes, FRAME_HEADER, Op, PredCode};
use super::index::BLOCK;
use super::{Counting, Machine, Rest, Verdict};
use crate::logic::program::Con;
use crate::logic::store::{Cell, Header, STRUCTURE, UNSTAMPED};

impl Machine<'_> {
    /// Runs from `(instruction, frame)`, or else from the newest choice, to the next verdict.
    pub(super) fn execute(&mut self, mut start: Option<(usize, usize)>) -> Verdict {
        let starved = self.starved;
        loop {
            if let Some((next, frame)) = start
                && self.advance(next, frame)
            {
                return Verdict::Proved;
            }
            if self.counting == Counting::Outright && self.starved != starved {
                return Verdict::Starved;
            }
            start = self.backtrack();
            if start.is_none() {
                return Verdict::Failed;
            }
        }
    }

    /// Runs forward until the goal is proved or something fails.
    #[inline(always)]
    fn advance(&mut self, mut next: usize, mut frame: usize) -> bool {
        let code = self.code;
        loop {
            // The commonest instructions are told by plain tests, which are predicted far better
            // than a jump through a table.
            let mut op = &code.ops[next];
            while let Op::Match {
                source,
                header,
                args,
            } = *op
            {
                let args = &code.args[args as usize..][..header.arity()];
                if !self.match_structure(self.stack[frame + source as usize], header, args, frame) {
                    return false;
                }
                next += 1;
                op = &code.ops[next];
            }
            next += 1;
            if let Op::Call {
                pred: id,
                args,
                frame: size,
                prepaid,
                is_last,
            } = *op
            {
                let pred = &code.preds[id.0 as usize];
                let (callee, way_back) = match is_last {
                    true => (self.top().max(frame), self.stack[frame]),
                    false => (
                        self.top().max(frame + size as usize),
                        Cell::pack(frame as u32, next as u32),
                    ),
                };
                self.reserve(callee + pred.frame);
                self.pass(&code.args[args as usize..][..pred.arity], frame, callee);
                let mark = Cell::pack(self.choices.len() as u32, self.starved);
                self.stack[callee..][..2].copy_from_slice(&[way_back, mark]);
                frame = callee;
                match self.call(id.0, pred, frame, prepaid) {
                    Some(start) => next = start,
                    None => return false,
                }
                continue;
            }
            let op = std::hint::black_box(op);
            match *op {
                Op::Return => {
                    let way_back = self.stack[frame];
                    (frame, next) = (way_back.low() as usize, way_back.high() as usize);
                }
                Op::Jump { to } => next = to as usize,
                Op::Succeed => return self.store.is_satisfiable(),
                Op::Pause if self.counting == Counting::Ahead => {
                    self.paused = Some((next, frame));
                    return true;
                }
                _ if self.perform(op, frame).is_none() => return false,
                _ => {}
            }
        }
    }

    #[inline(always)]
    fn pass(&mut self, args: &[Arg], caller: usize, callee: usize) {
        let stack = &mut self.stack[..];
        for (arg, place) in args.iter().zip(callee + FRAME_HEADER as usize..) {
            stack[place] = match *arg {
                Arg::Value(source) => stack[caller + source as usize],
                Arg::Constant(value) => value,
                Arg::First(target) => {
                    stack[caller + target as usize] = self.store.new_variable();
                    stack[caller + target as usize]
                }
            };
        }
    }

    /// An instruction that goes on to the next, unless it fails.
    #[inline(always)]
    fn perform(&mut self, op: &Op, frame: usize) -> Option<()> {
        macro_rules! slot {
            ($slot:expr) => {
                self.stack[frame + $slot as usize]
            };
        }
        let require = |holds: bool| holds.then_some(());
        match *op {
            Op::MatchConstant { source, value } => {
                let term = self.store.expose(slot!(source));
                require(term == value || term.is_open() && self.store.bind(term, value))?;
            }
            Op::MatchAbs { source, name, body } => {
                slot!(body) = self.match_abstraction(slot!(source), slot!(name))?
            }
            Op::Unify { left, right } => require(self.store.unify(slot!(left), slot!(right)))?,
            Op::Export { variable, source } => {
                self.store.set(slot!(variable).address(), slot!(source))
            }
            Op::Fresh { name, term, sort } => {
                require(self.store.fresh(slot!(name), slot!(term), sort))?
            }
            Op::Build {
                target,
                header,
                args,
            } => {
                let args = &self.code.args[args as usize..][..header.arity()];
                slot!(target) = self.build(header, args, frame);
            }
            Op::Copy { target, source } => slot!(target) = slot!(source),
            Op::Constant { target, value } => slot!(target) = value,
            Op::NewVariable { target } => slot!(target) = self.store.new_variable(),
            Op::NewName {
                target,
                spelling,
                sort,
            } => slot!(target) = self.store.new_name(spelling, sort),
            Op::Swap {
                target,
                a,
                b,
                source,
            } => slot!(target) = self.store.swapped(slot!(a), slot!(b), slot!(source)),
            Op::Evaluate { target, source } => {
                slot!(target) = self.store.evaluate(slot!(source))?
            }
            Op::Arithmetic {
                target,
                operation,
                left,
                right,
            } => {
                slot!(target) = self
                    .store
                    .arithmetic(operation, slot!(left), slot!(right))?;
            }
            Op::Fail => return None,
            Op::Try {
                otherwise: start,
                frame: size,
                assumes,
            } => {
                self.push_choice(
                    frame,
                    frame + size as usize,
                    Rest::Branch { start, assumes },
                );
            }
            Op::Mark { target } => {
                slot!(target) = Cell::pack(self.choices.len() as u32, self.starved)
            }
            Op::Cut { mark, kept } => {
                require(self.store.is_satisfiable())?;
                let mark = slot!(mark);
                self.drop_choices((mark.low() + kept) as usize);
                // With more fuel, an earlier branch might have got here first.
                require(self.counting != Counting::Sound || mark.high() == self.starved)?;
            }
            Op::Refuel => self.fuel = self.bound,
            Op::Pause => {}
            Op::Trace(trace) => require(self.trace(trace, frame))?,
            Op::Match { .. } | Op::Call { .. } | Op::Return | Op::Jump { .. } | Op::Succeed => {
                unreachable!("`advance` runs these")
            }
        }
        Some(())
    }

    /// Picks the first clause that may match the arguments in `frame`, and notes the others.
    #[inline(always)]
    fn call(&mut self, id: u32, pred: &PredCode, frame: usize, prepaid: bool) -> Option<usize> {
        self.store.tick().then_some(())?;
        if self.counting == Counting::Off
            && pred.end <= self.horizon
            && let args = &self.stack[frame + FRAME_HEADER as usize..]
            && let Some(start) = pred.index.direct.start(args, &self.store)
        {
            return Some(start);
        }
        match self.counting {
            Counting::Off => {}
            Counting::Ahead => self.fuel += if prepaid { pred.cost } else { 0 },
            _ if self.fuel <= 0 => {
                self.starved = self.starved.wrapping_add(1);
                return None;
            }
            _ => {}
        }
        let (block, set) = self.candidates(pred, frame, 0)?;
        let clause = block * BLOCK + set.trailing_zeros() as usize;
        if let Some(rest) = self.rest(id, pred, frame, block, set) {
            self.push_choice(frame, frame + pred.frame, rest);
        }
        self.pay(pred, clause)
    }

    #[inline(always)]
    fn pay(&mut self, pred: &PredCode, clause: usize) -> Option<usize> {
        let clause = &pred.clauses[clause];
        match self.counting {
            Counting::Off => return Some(clause.start as usize),
            Counting::Ahead => self.fuel -= clause.cost,
            _ => self.fuel -= 1,
        }
        (self.fuel >= 0).then_some(clause.start as usize)
    }

    /// The first block from `first` on with clauses that may match, and those clauses.
    #[inline(always)]
    fn candidates(&self, pred: &PredCode, frame: usize, first: usize) -> Option<(usize, u64)> {
        let args = &self.stack[frame + FRAME_HEADER as usize..];
        for number in first..pred.index.blocks.len() {
            let block = &pred.index.blocks[number];
            let mut set = block.all;
            if self.counting == Counting::Ahead {
                set = *block.affordable.get(self.fuel as usize).unwrap_or(&set);
            }
            if pred.end > self.horizon {
                set &= self.visible(pred, number);
            }
            set = block.select(set, args, &self.store);
            if set != 0 {
                return Some((number, set));
            }
        }
        None
    }

    #[cold]
    fn visible(&self, pred: &PredCode, block: usize) -> u64 {
        let count = pred.clauses.partition_point(|c| c.id < self.horizon);
        let here = count.saturating_sub(block * BLOCK) as u32;
        1_u64.checked_shl(here).map_or(u64::MAX, |bit| bit - 1)
    }

    /// What is left once the first clause of `set` is taken.
    #[inline(always)]
    fn rest(&self, id: u32, pred: &PredCode, frame: usize, block: usize, set: u64) -> Option<Rest> {
        let (block, set) = match set & (set - 1) {
            0 if block + 1 == pred.index.blocks.len() => return None,
            0 => self.later_candidates(pred, frame, block + 1)?,
            others => (block, others),
        };
        Some(Rest::Clauses {
            pred: id,
            block: block as u32,
            set,
        })
    }

    #[cold]
    fn later_candidates(
        &self,
        pred: &PredCode,
        frame: usize,
        first: usize,
    ) -> Option<(usize, u64)> {
        self.candidates(pred, frame, first)
    }

    /// Takes the newest choice. `None` at the bottom of the run, or once the search is stopped.
    #[inline(always)]
    fn backtrack(&mut self) -> Option<(usize, usize)> {
        loop {
            self.store.tick().then_some(())?;
            let newest = self.choices.len() - 1;
            let choice = self.choices[newest];
            self.store.undo(choice.mark);
            self.fuel = choice.fuel;
            let frame = choice.frame as usize;
            let is_doubtful = choice.starved != self.starved;
            let start = match choice.rest {
                Rest::Nothing => return None,
                Rest::Branch { start, assumes } => {
                    self.drop_choices(newest);
                    match (assumes, self.counting) {
                        _ if !is_doubtful => Some(start as usize),
                        (Assumes::NoProof | Assumes::NoCommitment, Counting::Sound) => None,
                        (Assumes::NoProof, _) => {
                            self.starved = choice.starved;
                            None
                        }
                        _ => Some(start as usize),
                    }
                }
                Rest::Clauses {
                    pred: id,
                    block,
                    set,
                } => {
                    let (pred, block) = (&self.code.preds[id as usize], block as usize);
                    match self.rest(id, pred, frame, block, set) {
                        Some(rest) => self.choices[newest].rest = rest,
                        None => self.drop_choices(newest),
                    }
                    if is_doubtful && pred.cuts && self.counting == Counting::Sound {
                        continue;
                    }
                    self.pay(pred, block * BLOCK + set.trailing_zeros() as usize)
                }
            };
            if let Some(start) = start {
                return Some((start, frame));
            }
        }
    }

    #[inline(always)]
    fn match_structure(&mut self, term: Cell, header: Header, args: &[Arg], frame: usize) -> bool {
        let term = self.store.expose(term);
        if term.tag() == STRUCTURE {
            if self.store.header(term) != header {
                return false;
            }
            for (arg, field) in args.iter().zip(term.address() + 1..) {
                let field = self.store.heap[field];
                let known = match *arg {
                    Arg::First(slot) => {
                        self.stack[frame + slot as usize] = field;
                        continue;
                    }
                    Arg::Value(slot) => self.stack[frame + slot as usize],
                    Arg::Constant(value) => value,
                };
                if known != field && !self.store.unify(known, field) {
                    return false;
                }
            }
            return true;
        }
        if !term.is_open() {
            return false;
        }
        let (_, variable) = self.store.open_parts(term);
        let built = Cell::new(STRUCTURE, self.store.heap.len());
        self.store.heap.push(Cell::pack(header.0, UNSTAMPED));
        for arg in args {
            let field = self.push_field(arg, frame);
            let may_hold_it = matches!(arg, Arg::Value(_)) && field.as_int().is_none();
            if may_hold_it && self.store.occurs(variable, field) {
                return false;
            }
        }
        self.store.bind(term, built)
    }

    /// The body that `term` has as an abstraction of `name`.
    fn match_abstraction(&mut self, term: Cell, name: Cell) -> Option<Cell> {
        let term = self.store.expose(term);
        if term.is_open() {
            let body = self.store.new_variable();
            let built = self.store.structure(Con::ABS, &[name, body]);
            self.store.bind(term, built).then_some(body)
        } else if term.tag() == STRUCTURE && self.store.header(term) == Header::ABS {
            self.store.concretion(term, name)
        } else {
            None
        }
    }

    #[inline(always)]
    fn build(&mut self, header: Header, args: &[Arg], frame: usize) -> Cell {
        let built = Cell::new(STRUCTURE, self.store.heap.len());
        self.store.heap.push(Cell::pack(header.0, UNSTAMPED));
        for arg in args {
            self.push_field(arg, frame);
        }
        built
    }

    #[inline(always)]
    pub(super) fn push_field(&mut self, arg: &Arg, frame: usize) -> Cell {
        let field = match *arg {
            Arg::Value(slot) => self.stack[frame + slot as usize],
            Arg::Constant(value) => value,
            Arg::First(slot) => {
                let variable = self.store.new_variable();
                self.stack[frame + slot as usize] = variable;
                return variable;
            }
        };
        self.store.heap.push(field);
        field
    }
}
