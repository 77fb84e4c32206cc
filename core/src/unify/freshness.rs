//! The checks on names inside shared terms, which the machines pass over.
//!
//! An unbound variable can always be a closed term, so the problem is solvable exactly when the
//! names that are already there behave. Their sets are computed once per vertex, from the leaves up.

use super::failure::Unsolved;
use super::graph::{Shape, Vertex};
use super::name_set::NameSet;
use super::renaming::Renaming;
use super::sigma::Value;
use super::state::State;
use super::trace::{Phase, Rule, Trace};
use crate::Exhausted;
use crate::term::{Name, Variable};

/// The image of a set of names.
pub(super) struct Image {
    pub names: NameSet,
    /// A name that has no counterpart, if there is one.
    pub lost: Option<Name>,
}

pub(super) fn run(state: &mut State, trace: &mut impl Trace) -> Result<(), Unsolved> {
    let mut roots = Vec::new();
    if !state.renamings.is_empty() {
        let variables = state.terms.all_variables();
        let renamed = variables.filter(|&variable| is_renamed_node(state, variable));
        roots.extend(renamed.map(|variable| state.variable_vertex(variable)));
    }
    roots.extend(
        state
            .meetings
            .iter()
            .map(|meeting| state.vertex(meeting.equation.left)),
    );
    roots.extend(state.freshness.iter().map(|&(_, term)| state.vertex(term)));
    if roots.is_empty() {
        return Ok(());
    }

    let order = state.postorder(roots)?;
    state.free = vec![NameSet::EMPTY; state.vertex_count()];
    for vertex in order {
        let lost = state.find_free_names(vertex)?;
        let variable = state
            .vertex_variable(vertex)
            .filter(|&variable| is_renamed_node(state, variable));
        if let Some(&binding) = variable.and_then(|variable| state.binding(variable)) {
            trace.record(Phase::Freshness, Rule::Escape, binding.equation);
            if let Some(name) = lost {
                return Err(state.capture(binding.equation, name));
            }
        }
    }

    for place in 0..state.meetings.len() {
        let meeting = state.meetings[place];
        trace.record(Phase::Freshness, Rule::Shared, meeting.equation);
        let free = state.free[state.vertex(meeting.equation.left).index()];
        for name in state.affected(free, meeting.round_trip) {
            state.tick()?;
            match state.renamings.apply(meeting.round_trip, name) {
                Some(image) if image == name => {}
                None if state.renamings.guess.postpone() => {}
                _ => return Err(state.moved_name(meeting, name)),
            }
        }
    }

    for place in 0..state.freshness.len() {
        let (name, term) = state.freshness[place];
        trace.record_freshness(name, term);
        if state
            .sets
            .contains(state.free[state.vertex(term).index()], name)
        {
            return Err(state.not_fresh(name, term));
        }
    }
    Ok(())
}

fn is_renamed_node(state: &State, variable: Variable) -> bool {
    state.binding(variable).is_some_and(|binding| {
        matches!(binding.value, Value::Node(_))
            && !state.renamings.is_identity(binding.equation.renaming)
    })
}

impl State<'_> {
    /// Fills in `free[vertex]` from its parts. Returns a free name of a part that cannot be seen
    /// through the renaming to it, if there is one.
    pub fn find_free_names(&mut self, vertex: Vertex) -> Result<Option<Name>, Exhausted> {
        self.tick()?;
        let mut lost = None;
        self.free[vertex.index()] = match self.shape(vertex) {
            Shape::Unbound => NameSet::EMPTY,
            Shape::Name(name) => self.sets.with(NameSet::EMPTY, name),
            Shape::Abstraction(binder, body) => self
                .sets
                .without(self.free[self.vertex(body).index()], binder),
            Shape::Compound(parts) => parts.iter().fold(NameSet::EMPTY, |names, &part| {
                self.sets.union(names, self.free[self.vertex(part).index()])
            }),
            Shape::Renamed(part, renaming) => {
                let image = self.image(self.free[self.vertex(part).index()], renaming.inverse())?;
                lost = image.lost;
                image.names
            }
        };
        Ok(lost)
    }

    /// The members of `names` that `renaming` may move or forbid.
    pub fn affected(&mut self, names: NameSet, renaming: Renaming) -> Vec<Name> {
        let affected = self.affected_set(names, renaming);
        self.sets.members(affected)
    }

    fn affected_set(&mut self, names: NameSet, renaming: Renaming) -> NameSet {
        if names.is_empty() || self.renamings.guesses(renaming) > 0 {
            return names;
        }
        let touched = self.renamings.touched(renaming, &mut self.sets);
        self.sets.intersection(names, touched)
    }

    /// Costs in proportion to the names that are both in the set and touched by the renaming.
    pub fn image(&mut self, names: NameSet, renaming: Renaming) -> Result<Image, Exhausted> {
        if names.is_empty() || self.renamings.is_identity(renaming) {
            return Ok(Image { names, lost: None });
        }
        if let Some(&names) = self.renamed.get(&(names, renaming)) {
            return Ok(Image { names, lost: None });
        }
        let affected = self.affected_set(names, renaming);
        let (mut images, mut lost) = (Vec::new(), None);
        for name in self.sets.members(affected) {
            self.tick()?;
            match self.renamings.apply(renaming, name) {
                Some(image) => images.push(image),
                None if self.renamings.guess.postpone() => {}
                None => lost = lost.or(Some(name)),
            }
        }
        let (unaffected, images) = (
            self.sets.difference(names, affected),
            self.sets.collect(images),
        );
        let image = self.sets.union(unaffected, images);
        if lost.is_none() {
            self.renamed.insert((names, renaming), image);
        }
        Ok(Image { names: image, lost })
    }
}
