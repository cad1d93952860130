//! The minimal *trap spaces*: sets of levels, at least one of each variable, that no move leaves.
//! They are disjoint, and each holds an attractor.

use rustc_hash::FxHashSet;

use super::walk::Walker;
use crate::error::Result;
use crate::logic::network::{ALWAYS, Guard, Network};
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

/// The least trap space around the end of a walk in this one. It is mostly minimal, where a solver
/// would take a call for each level that it drops.
fn narrowed(walker: &mut Walker, space: &Subspace) -> Subspace {
    let network = walker.network;
    let first_level = |v| network.literals(v).find(|&level| space.contains(network.number(level)));
    let state = (0..network.variables.len()).filter_map(first_level).map(|(_, level)| level);
    walker.place(state.collect());
    walker.walk(walker.long_walk(), |_| true);

    let levels = walker.state.iter().copied().enumerate().map(|level| network.number(level));
    let mut least = Subspace::new(network.level_count(), levels);
    let mut pending = Vec::from_iter(0..network.moves.len());
    while let Some(step) = pending.pop().map(|m| &network.moves[m]) {
        let adds_a_level = step.assigns.iter().any(|&level| !least.contains(network.number(level)));
        if adds_a_level && may_hold(network, step.guard, &least) {
            let added = step.assigns.iter().filter(|&&level| least.insert(network.number(level)));
            pending.extend(added.flat_map(|&(v, _)| &walker.readers[v]));
        }
    }
    least
}

/// Whether a guard holds in some state of a subspace.
fn may_hold(network: &Network, guard: Guard, space: &Subspace) -> bool {
    let (mut pending, mut seen) = (vec![guard], FxHashSet::default());
    while let Some(guard) = pending.pop() {
        if guard == ALWAYS {
            return true;
        }
        if let Some(test) = network.test(guard).filter(|_| seen.insert(guard)) {
            let branches = network.literals(test.variable).zip(&test.branches);
            let open = branches.filter(|&(level, _)| space.contains(network.number(level)));
            pending.extend(open.map(|(_, branch)| branch));
        }
    }
    false
}

impl Spaces {
    pub fn new(network: &Network, solvers: &Solvers) -> Result<Self> {
        let solver = solvers.ground(&Problem::Subspaces(&Subspaces { network, still: None }))?;
        Ok(Spaces { solver, found: Vec::new() })
    }

    /// Finds more, until there are `most`. Returns whether those are known to be all.
    pub fn extend(&mut self, network: &Network, most: usize, solvers: &Solvers) -> Result<bool> {
        let mut walker = Walker::at(network, vec![0; network.variables.len()]);
        while self.found.len() < most {
            solvers.budget.report("minimal trap spaces", self.found.len());
            let (mut next, mut least) = (self.solve(network, &[])?, None);
            while let Some(space) = next {
                let space = narrowed(&mut walker, &space);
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
