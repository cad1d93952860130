//! *Candidate states*: a few states that meet every attractor outside some trap spaces.
//!
//! After the [feedback-set reduction](Network::distances), only the states that enable no retained
//! move need to be looked at. A solver proposes one, and walks try to take it to a *target*: a trap
//! space, a candidate, or a cube known to reach either. If they fail, their last state becomes a
//! candidate. In both cases the run gives a [cube](super::preimage) around the proposal, which
//! becomes a target and is not proposed again. Once nothing is proposed, every state can reach a
//! trap space or a candidate.

use itertools::Itertools;

use super::preimage::Preimage;
use super::simulation::{History, Simulation};
use super::spaces::{Subspace, outside};
use crate::error::Result;
use crate::logic::network::{Literal, Network, State};
use crate::portfolio::Budget;
use crate::solve::{Atom, Problem, Solvers, Subspaces};

/// How many walks are sampled to choose the levels that the feedback set moves towards.
const SAMPLES: usize = 32;
/// The walks that a proposal gets before it yields a candidate, and how many more for each candidate
/// that exists. One needless candidate costs little, but many of them slow every walk down.
const FIRST_TRIES: usize = 8;
const TRIES_PER_CANDIDATE: usize = 32;
/// The length of a walk by retained moves. Most end within a step or two for each variable.
const LONG_WALKS_TO_REST: usize = 2;

/// The number of a candidate, or `None` for the trap spaces.
type Destination = Option<usize>;

struct Candidate {
    state: State,
    /// The candidate itself, until a walk takes it to another candidate or to a trap space.
    destination: Destination,
}

pub struct Candidates<'a> {
    network: &'a Network,
    spaces: &'a [Subspace],
    solvers: &'a Solvers,
    simulation: Simulation<'a>,
    preimage: Preimage<'a>,
    /// For each move, whether the feedback-set reduction retains it.
    is_retained: Vec<bool>,
    candidates: Vec<Candidate>,
    /// Cubes, each with where all its states can go.
    targets: Vec<(Vec<Literal>, Destination)>,
}

/// For each variable, a level at which walks often end.
fn usual_levels(simulation: &mut Simulation, budget: &Budget) -> Result<State> {
    let mut counts =
        simulation.network.variables.iter().map(|levels| vec![0; levels.len()]).collect_vec();
    for _ in 0..SAMPLES {
        budget.check()?;
        simulation.restart_anywhere();
        simulation.walk(simulation.long_walk(), |_| true);
        for (v, &level) in simulation.state.iter().enumerate() {
            counts[v][usize::from(level)] += 1;
        }
    }
    Ok(counts.iter().map(|own| own.iter().position_max().unwrap_or(0) as u8).collect())
}

impl<'a> Candidates<'a> {
    pub fn new(network: &'a Network, spaces: &'a [Subspace], solvers: &'a Solvers) -> Result<Self> {
        let mut simulation = Simulation::at(network, vec![0; network.variables.len()]);
        let aim = network.marking(&usual_levels(&mut simulation, &solvers.budget)?);
        let distances = network.distances(&aim, &solvers.budget)?;
        let is_at_zero = |&level: &Literal| distances[network.place(level).index()] == 0;
        let is_retained = network.moves.iter().map(|step| step.assigns.iter().all(is_at_zero));
        let mut all = Candidates {
            network,
            spaces,
            solvers,
            simulation,
            preimage: Preimage::new(network, &solvers.budget),
            is_retained: is_retained.collect(),
            candidates: Vec::new(),
            targets: Vec::new(),
        };
        all.cover()?;
        Ok(all)
    }

    /// Adds targets and candidates until the solver has no state left to propose.
    fn cover(&mut self) -> Result<()> {
        let network = self.network;
        let problem = Subspaces { network, still: Some(&self.is_retained) };
        let mut solver = self.solvers.ground(&Problem::Subspaces(&problem))?;
        self.spaces.iter().try_for_each(|space| solver.add_clause(&outside(space)))?;
        while let Some(levels) = solver.solve(&[])? {
            self.solvers.budget.report("states led to an attractor", self.targets.len());
            let first = |v: usize| network.number((v, 0)).index();
            let state = levels.iter().enumerate().map(|(v, level)| (level - first(v)) as u8);
            self.simulation.restart(state.collect());
            let tries = FIRST_TRIES + TRIES_PER_CANDIDATE * self.remaining().count();
            let (variables, destination) = match self.walk_to_target(tries, None)? {
                Some(reached) => reached,
                None => self.add_candidate()?,
            };
            let cube = self.preimage.cube(&self.simulation, variables.into_iter())?;
            let clause = cube.iter().map(|&level| (Atom::Marked(network.number(level)), false));
            solver.add_clause(&clause.collect_vec())?;
            self.targets.push((cube, destination));
        }
        Ok(())
    }

    /// Makes the current state a candidate, and returns it as a target that is met.
    fn add_candidate(&mut self) -> Result<(Vec<usize>, Destination)> {
        let (state, destination) = (self.simulation.state.clone(), Some(self.candidates.len()));
        let here = Simulation::at(self.network, state.clone());
        self.targets.push((self.preimage.cube(&here, 0..state.len())?, destination));
        self.candidates.push(Candidate { state, destination });
        Ok(((0..self.network.variables.len()).collect(), destination))
    }

    /// The candidates that are not known to reach another target, with their numbers.
    pub fn remaining(&self) -> impl Iterator<Item = (usize, &State)> {
        let all = self.candidates.iter().enumerate();
        all.filter(|(n, candidate)| candidate.destination == Some(*n))
            .map(|(n, candidate)| (n, &candidate.state))
    }

    /// Tries to take a candidate to another target. Returns true if that made it needless.
    pub fn eliminate(&mut self, candidate: usize, tries: usize) -> Result<bool> {
        self.simulation.restart(self.candidates[candidate].state.clone());
        let reached = self.walk_to_target(tries, Some(candidate))?;
        if let Some((_, destination)) = reached {
            self.candidates[candidate].destination = destination;
        }
        Ok(reached.is_some())
    }

    /// Follows eliminated candidates to the one that remains, or to the trap spaces.
    fn resolve(&self, mut destination: Destination) -> Destination {
        while let Some(next) = destination.map(|n| self.candidates[n].destination)
            && next != destination
        {
            destination = next;
        }
        destination
    }

    /// Walks on until a target is met that does not end at the `excluded` candidate. Returns the
    /// variables that the target fixes, and its destination.
    fn walk_to_target(
        &mut self,
        tries: usize,
        excluded: Option<usize>,
    ) -> Result<Option<(Vec<usize>, Destination)>> {
        for _ in 0..tries {
            self.solvers.budget.check()?;
            // Only a proposal's run yields a cube, and a candidate's history could grow very long.
            if excluded.is_some() {
                self.simulation.history = History::default();
            }
            self.simulation.wander();
            if self.simulation.random.bool()
                && let Some(target) = self.random_target(excluded)
            {
                self.simulation.pursue(&target);
                if let Some(reached) = self.target_met(excluded) {
                    return Ok(Some(reached));
                }
            }
            self.simulation
                .walk(LONG_WALKS_TO_REST * self.simulation.long_walk(), |m| self.is_retained[m]);
            if let Some(reached) = self.target_met(excluded) {
                return Ok(Some(reached));
            }
        }
        Ok(None)
    }

    /// The levels of a random trap space or candidate.
    fn random_target(&mut self, excluded: Option<usize>) -> Option<Vec<Literal>> {
        let candidates =
            self.remaining().map(|(n, _)| n).filter(|&n| Some(n) != excluded).collect_vec();
        let choice = self.simulation.random.choice(0..candidates.len() + self.spaces.len())?;
        let Some(space) = choice.checked_sub(candidates.len()).map(|n| &self.spaces[n]) else {
            return Some(
                self.candidates[candidates[choice]].state.iter().copied().enumerate().collect(),
            );
        };
        let only_level = |v| {
            let inside = |&level: &Literal| space.contains(self.network.number(level));
            self.network.literals(v).filter(inside).exactly_one().ok()
        };
        Some((0..self.network.variables.len()).filter_map(only_level).collect())
    }

    fn target_met(&self, excluded: Option<usize>) -> Option<(Vec<usize>, Destination)> {
        let (network, state) = (self.network, &self.simulation.state);
        let has = |space: &Subspace, level: Literal| space.contains(network.number(level));
        let is_around =
            |space: &&Subspace| state.iter().enumerate().all(|(v, &k)| has(space, (v, k)));
        if let Some(space) = self.spaces.iter().find(is_around) {
            let is_narrowed = |&v: &usize| !network.literals(v).all(|level| has(space, level));
            return Some(((0..state.len()).filter(is_narrowed).collect(), None));
        }
        let met = self.targets.iter().filter(|(cube, _)| cube.iter().all(|&(v, k)| state[v] == k));
        let mut met = met.map(|(cube, destination)| (cube, self.resolve(*destination)));
        let (cube, destination) = met.find(|&(_, end)| end.is_none() || end != excluded)?;
        Some((cube.iter().map(|&(v, _)| v).collect(), destination))
    }
}
