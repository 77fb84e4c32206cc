//! A minimal set of constraints that cannot hold together.

use super::failure::{Failure, Unsolved};
use super::problem::Problem;
use crate::Exhausted;
use crate::term::Terms;

/// The search gives up after solving this many nodes in all, so that a large query's failure is
/// never held up by its explanation. A count, unlike a clock, gives the same result every run.
const NODES_TO_SPEND: usize = 4_000_000;

impl Problem {
    /// For a problem that fails under `solve`: the places of constraints that still fail, though
    /// they do not without any one of them, and how they fail. It takes `k log n` attempts for `k`
    /// of `n` constraints.
    pub(crate) fn minimal_failure(
        &self,
        terms: &Terms,
        mut solve: impl FnMut(&Problem) -> Result<(), Unsolved>,
    ) -> Result<Option<(Vec<usize>, Failure)>, Exhausted> {
        let mut attempts_left = NODES_TO_SPEND / terms.len().max(1);
        if attempts_left < 2 * self.constraints.len().max(1).ilog2() as usize {
            return Ok(None);
        }
        // The constraints known to be needed, last first. They fail with the first `candidates`.
        let mut needed: Vec<usize> = Vec::new();
        let mut candidates = self.constraints.len();
        let mut failure_with = |prefix: usize, needed: &[usize]| {
            let places = (0..prefix).chain(needed.iter().rev().copied());
            let constraints = places.map(|place| self.constraints[place]).collect();
            match solve(&Problem {
                constraints,
                swappings: self.swappings.clone(),
            }) {
                Ok(()) => Ok(None),
                Err(Unsolved::Failure(failure)) => Ok(Some(failure)),
                Err(Unsolved::Exhausted(why)) => Err(why),
            }
        };
        while candidates > 0 || !needed.is_empty() {
            if let Some(failure) = failure_with(0, &needed)? {
                needed.reverse();
                return Ok(Some((needed, failure)));
            }
            // The shortest prefix that fails ends with a constraint that is needed.
            let (mut passes, mut fails) = (0, candidates);
            while fails - passes > 1 {
                let middle = passes.midpoint(fails);
                match failure_with(middle, &needed)? {
                    Some(_) => fails = middle,
                    None => passes = middle,
                }
                attempts_left = attempts_left.saturating_sub(1);
            }
            if attempts_left == 0 || candidates == 0 {
                break;
            }
            attempts_left -= 1;
            needed.push(passes);
            candidates = passes;
        }
        Ok(None)
    }
}
