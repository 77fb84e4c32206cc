//! The part of an unknown permutation that has been decided so far.

use rustc_hash::FxHashMap;

use super::scope::Side;
use crate::term::Name;

/// "Where does this name go?" from the left, or "where does it come from?" from the right.
pub(super) type Gap = (Side, Name);

#[derive(Default)]
pub(super) struct Guess {
    answers: FxHashMap<Gap, Name>,
    /// The pairs `(name, image)`, in the order they were decided.
    decided: Vec<(Name, Name)>,
    /// What the latest lookup could not go on without.
    stuck: Option<Gap>,
    /// The first question that has held up a check since this was last cleared.
    pub open: Option<Gap>,
}

impl Guess {
    pub fn image(&mut self, side: Side, name: Name) -> Option<Name> {
        let image = self.answer((side, name));
        if image.is_none() {
            self.stuck = Some((side, name));
        }
        image
    }

    pub fn answer(&self, question: Gap) -> Option<Name> {
        self.answers.get(&question).copied()
    }

    pub fn is_stuck(&self) -> bool {
        self.stuck.is_some()
    }

    /// Called when a lookup gave nothing: the reason, if it is only that too little is decided.
    pub fn take_stuck(&mut self) -> Option<Gap> {
        self.stuck.take()
    }

    /// Like `take_stuck`, and notes the question as one the search must answer.
    pub fn postpone(&mut self) -> bool {
        let stuck = self.take_stuck();
        self.open = self.open.or(stuck);
        stuck.is_some()
    }

    pub fn decide(&mut self, (side, name): Gap, answer: Name) {
        self.answers.insert((side, name), answer);
        self.answers.insert((side.other(), answer), name);
        self.decided.push(match side {
            Side::Left => (name, answer),
            Side::Right => (answer, name),
        });
    }

    pub fn decided(&self) -> &[(Name, Name)] {
        &self.decided
    }

    /// Keeps only the first `count` decisions.
    pub fn undo(&mut self, count: usize) {
        for (name, image) in self.decided.drain(count..) {
            self.answers.remove(&(Side::Left, name));
            self.answers.remove(&(Side::Right, image));
        }
    }
}
