//! Running a `#check` one bound at a time, so that many can share the processor.

use std::time::{Duration, Instant};

use super::{Outcome, QueryRef, Request, Status};
use crate::Budget;

impl QueryRef<'_> {
    pub fn fingerprint(self) -> Option<u64> {
        self.part.analysis.fingerprint(self.index)
    }

    /// A check's full bound.
    pub fn bound(self) -> u32 {
        self.query().check.as_ref().map_or(0, |(_, bound)| *bound)
    }

    /// The outcome at the largest bound completed so far.
    pub fn deepest_known(self, request: &Request) -> Option<Outcome> {
        if let Some(outcome) = self.solved(request) {
            return Some(outcome);
        }
        let (mut known, mut unknown, mut deepest) = (0, self.bound(), None);
        while unknown - known > 1 {
            let middle = known + (unknown - known) / 2;
            match self.solved(&up_to(request, middle)) {
                Some(outcome) => (known, deepest) = (middle, Some(outcome)),
                None => unknown = middle,
            }
        }
        deepest
    }

    /// Tries the next bounds for at most `slice`, telling `completed` of each. Returns the final
    /// outcome, if it gets there.
    pub fn deepen(
        self,
        request: &Request,
        budget: &Budget,
        slice: Duration,
        mut completed: impl FnMut(u32),
    ) -> Option<Outcome> {
        let started = Instant::now();
        let mut depth = self
            .deepest_known(request)
            .and_then(|o| o.depth)
            .unwrap_or(0);
        loop {
            if let Some(outcome) = self.solved(request) {
                return Some(outcome);
            }
            depth += 1;
            let left = slice.checked_sub(started.elapsed())?;
            let outcome = self.try_solve(&up_to(request, depth), budget, left)?;
            if outcome.status != Status::Holds || depth >= self.bound() {
                return Some(outcome);
            }
            completed(depth);
        }
    }
}

fn up_to(request: &Request, bound: u32) -> Request {
    Request {
        bound: Some(bound),
        ..*request
    }
}
