//! The minimal *trap spaces*: sets of levels, at least one of each variable, that no move leaves.
//! They are disjoint, and each holds an attractor.

use super::simulation::Simulation;
use crate::error::Result;
use crate::logic::network::{ALWAYS, Network};
use crate::net::{Marking, PlaceId};
use crate::solve::{Atom, Instance, Literal, Problem, Solvers, Subspaces};

/// A set of levels, by [`Network::number`].
pub type Subspace = Marking;

pub struct Spaces {
    solver: Instance,
    pub found: Vec<Subspace>,
}

fn lacks(levels: impl Iterator<Item = PlaceId>) -> Vec<Literal> {
    levels.map(|level| (Atom::Marked(level), false)).collect()
}

fn others(space: &Subspace) -> impl Iterator<Item = PlaceId> {
    (0..space.width()).map(PlaceId::new).filter(|&level| !space.contains(level))
}

/// The clause that says that a state lies outside the subspace.
pub fn outside(space: &Subspace) -> Vec<Literal> {
    others(space).map(|level| (Atom::Marked(level), true)).collect()
}

/// The least trap space around the end of a walk in this one. It is mostly minimal already, whereas
/// the solver would need a call for each level that it drops.
fn narrowed(simulation: &mut Simulation, space: &Subspace) -> Subspace {
    let network = simulation.network;
    let first_level = |v| network.literals(v).find(|&level| space.contains(network.number(level)));
    let state = (0..network.variables.len()).filter_map(first_level).map(|(_, level)| level);
    simulation.restart(state.collect());
    simulation.walk(simulation.long_walk(), |_| true);

    let levels = simulation.state.iter().copied().enumerate().map(|level| network.number(level));
    let mut least = Subspace::new(network.level_count(), levels);
    let mut pending = Vec::from_iter(0..network.moves.len());
    while let Some(step) = pending.pop().map(|m| &network.moves[m]) {
        let has = |level| least.contains(network.number(level));
        if !step.assigns.iter().copied().all(has) && network.may_yield(step.guard, ALWAYS, has) {
            let added = step.assigns.iter().filter(|&&level| least.insert(network.number(level)));
            pending.extend(added.flat_map(|&(v, _)| &simulation.readers[v]));
        }
    }
    least
}

impl Spaces {
    pub fn new(network: &Network, solvers: &Solvers) -> Result<Self> {
        let solver = solvers.ground(&Problem::Subspaces(&Subspaces { network, still: None }))?;
        Ok(Spaces { solver, found: Vec::new() })
    }

    /// Finds more minimal trap spaces, until there are `most`. Returns whether those are known to be all.
    pub fn extend(&mut self, network: &Network, most: usize, solvers: &Solvers) -> Result<bool> {
        let mut simulation = Simulation::at(network, vec![0; network.variables.len()]);
        while self.found.len() < most {
            solvers.budget.report("minimal trap spaces", self.found.len());
            let (mut next, mut least) = (self.solve(network, &[])?, None);
            while let Some(space) = next {
                solvers.budget.check()?;
                let space = narrowed(&mut simulation, &space);
                // This also holds of the spaces to come, as a minimal one contains no other.
                self.solver.add_clause(&lacks(space.places()))?;
                let is_one_state = space.tokens() == network.variables.len();
                let inside = lacks(others(&space));
                next = if is_one_state { None } else { self.solve(network, &inside)? };
                least = Some(space);
            }
            let Some(least) = least else { return Ok(true) };
            self.found.push(least);
        }
        Ok(false)
    }

    fn solve(&mut self, network: &Network, assumptions: &[Literal]) -> Result<Option<Subspace>> {
        let levels = |choice: Vec<usize>| choice.into_iter().map(PlaceId::new);
        let choice = self.solver.solve(assumptions)?;
        Ok(choice.map(|choice| Subspace::new(network.level_count(), levels(choice))))
    }
}
