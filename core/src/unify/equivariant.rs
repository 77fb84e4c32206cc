//! Equivariant unification: the search for one permutation of all left sides.
//!
//! Shapes do not depend on the permutation, so the ρ-machine runs once. The other machines then run
//! in rounds under a partial permutation. A round fails, or decides pairs that are forced, or stops
//! at a question; only then does the search branch, and only on that question.

use rustc_hash::FxHashSet;

use super::delta::Delta;
use super::failure::Unsolved;
use super::guess::Gap;
use super::name_set::NameSets;
use super::problem::{Constraint, Problem, settle_names, settle_shapes};
use super::state::State;
use super::trace::Trace;
use crate::term::{Cell, Name, Permutation, Terms};
use crate::{Budget, Exhausted};

/// Room in the name sets for names that the problem does not mention.
const NEW_NAMES: usize = 1 << 20;

pub(crate) struct Found {
    /// Each as swappings.
    pub permutations: Vec<Vec<(Name, Name)>>,
    /// Why the search stopped before it had as many as were wanted, or all there are.
    pub stopped: Option<Exhausted>,
}

/// The names of `others` are tried as images too, before any new one.
pub(crate) fn search(
    problem: &Problem,
    others: &Problem,
    terms: &mut Terms,
    limit: usize,
    budget: &Budget,
) -> Result<Found, Unsolved> {
    let mut state = State::new(terms, budget);
    let mut permutations = Vec::new();
    let stopped =
        match Search::new(problem, others, &mut state, &mut ())?.run(limit, &mut permutations) {
            Ok(()) => None,
            Err(Unsolved::Exhausted(why)) if !permutations.is_empty() => Some(why),
            Err(unsolved) => return Err(unsolved),
        };
    let highest = permutations
        .iter()
        .flatten()
        .map(|&(a, b)| a.max(b).index() + 1)
        .max();
    while Some(terms.name_count()) < highest {
        terms.new_name();
    }
    Ok(Found {
        permutations,
        stopped,
    })
}

/// A question and the answers not yet tried.
struct Choice {
    question: Gap,
    /// How many pairs were decided before it.
    decided: usize,
    /// The next place in the list of the question's own name, then [`Search::names`], then new ones.
    next: usize,
    /// The lowest name that is neither the problem's nor in an earlier pair.
    unused: Name,
}

pub(super) struct Search<'s, 'a> {
    state: &'s mut State<'a>,
    /// δ as the ρ-machine left it.
    delta: Delta,
    /// The names in the problem.
    names: Vec<Name>,
    /// Questions that once had no answer left. They are asked first.
    urgent: Vec<Gap>,
    anchor: Option<Constraint>,
}

impl<'s, 'a> Search<'s, 'a> {
    pub fn new(
        problem: &Problem,
        others: &Problem,
        state: &'s mut State<'a>,
        trace: &mut impl Trace,
    ) -> Result<Self, Unsolved> {
        let terms = state.terms;
        state.sets = NameSets::new(terms.name_count() + NEW_NAMES);
        let guessed = state.renamings.guessed();
        problem.load(state, guessed);
        settle_shapes(state, trace)?;

        let mut names: Vec<Name> = state.freshness.iter().map(|&(name, _)| name).collect();
        names.extend(problem.swappings.iter().flat_map(|&(a, b)| [a, b]));
        for term in terms.subterms(problem.sides().chain(others.sides())) {
            match terms.cell(term) {
                Cell::Name(name) | Cell::Abstraction(name, _) => names.push(name),
                Cell::Swapping(a, b, _) => names.extend([a, b]),
                _ => {}
            }
        }
        names.sort_unstable();
        names.dedup();
        let anchor = problem.constraints.first().copied();
        Ok(Self {
            delta: state.delta.clone(),
            state,
            names,
            urgent: Vec::new(),
            anchor,
        })
    }

    /// Runs rounds until nothing more is forced. Returns a question that is still open.
    pub fn propagate(&mut self, trace: &mut impl Trace) -> Result<Option<Gap>, Unsolved> {
        let state = &mut *self.state;
        loop {
            state.sigma.forget_names();
            state.delta.clone_from(&self.delta);
            state.sets.clear();
            state.renamed.clear();
            state.renamings.forget();
            state.renamings.guess.open = None;
            state.renamings.work += state.terms.variable_count() as u64;

            let decided = state.renamings.guess.decided().len();
            settle_names(state, trace)?;
            let guess = &state.renamings.guess;
            if guess.open.is_none() || guess.decided().len() == decided {
                return Ok(guess.open);
            }
        }
    }

    fn run(mut self, limit: usize, found: &mut Vec<Vec<(Name, Name)>>) -> Result<(), Unsolved> {
        let mut seen = FxHashSet::default();
        let mut choices: Vec<Choice> = Vec::new();
        // A failure before any choice is the reason that there is no answer.
        let mut round = Ok(self.propagate(&mut ())?);
        let forced = self.state.renamings.guess.decided().len();
        loop {
            match round {
                Err(Unsolved::Exhausted(why)) => return Err(why.into()),
                Err(Unsolved::Failure(_)) => {}
                Ok(Some(question)) => choices.push(self.choice(question)),
                Ok(None) => {
                    let decided = self.state.renamings.guess.decided();
                    let swappings = Permutation::completing(decided.iter().copied()).swappings();
                    if seen.insert(swappings.clone()) {
                        found.push(swappings);
                    }
                    if found.len() == limit {
                        return Ok(());
                    }
                }
            }
            loop {
                let Some(choice) = choices.last_mut() else {
                    return match self.anchor.filter(|_| found.is_empty()) {
                        Some(constraint) => Err(self.state.no_permutation(constraint)),
                        None => Ok(()),
                    };
                };
                if self.answer(choice) {
                    break;
                }
                // Start again with this question first, rather than rediscover its failure under
                // every combination of unrelated answers. Each question can do that only once.
                let question = choice.question;
                choices.pop();
                let is_own = question.1.index() < self.state.terms.name_count();
                if is_own
                    && found.is_empty()
                    && !choices.is_empty()
                    && !self.urgent.contains(&question)
                {
                    self.urgent.push(question);
                    self.state.renamings.guess.undo(forced);
                    choices = vec![self.choice(question)];
                }
            }
            round = self.propagate(&mut ());
        }
    }

    fn choice(&self, question: Gap) -> Choice {
        let guess = &self.state.renamings.guess;
        let mut urgent = self.urgent.iter().rev().copied();
        let question = urgent
            .find(|&urgent| guess.answer(urgent).is_none())
            .unwrap_or(question);
        let used = guess
            .decided()
            .iter()
            .map(|&(name, image)| name.max(image))
            .chain([question.1]);
        let unused = used
            .map(|name| name.0 + 1)
            .fold(self.state.terms.name_count() as u32, u32::max);
        Choice {
            question,
            decided: guess.decided().len(),
            next: 0,
            unused: Name(unused),
        }
    }

    /// Decides the next answer to a choice, if it has one. Unused names are all alike, so one is tried.
    fn answer(&mut self, choice: &mut Choice) -> bool {
        let first_new = self.state.terms.name_count();
        let guess = &mut self.state.renamings.guess;
        guess.undo(choice.decided);
        let (side, own) = choice.question;
        loop {
            let place = choice.next;
            choice.next += 1;
            let candidate = match place.checked_sub(1) {
                None => own,
                Some(place) if place < self.names.len() => self.names[place],
                Some(place) => Name((first_new + place - self.names.len()) as u32),
            };
            if candidate > choice.unused {
                return false;
            }
            if (place == 0 || candidate != own) && guess.answer((side.other(), candidate)).is_none()
            {
                guess.decide(choice.question, candidate);
                return true;
            }
        }
    }
}
