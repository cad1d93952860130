//! A proof that every state of a network can reach one of some trap spaces, or one of a few
//! *anchors*. Then each attractor outside those spaces holds an anchor.
//!
//! Let the variables that break all negative cycles move one way only. With these *draining* moves
//! every state can reach one that enables none of them (Trinh and Hiraishi 2020), so only such
//! states need a proof. A solver proposes one, and a walk leads it to a goal. The cube that the walk
//! stands for becomes a goal itself, and is ruled out. A walk that meets no goal ends at an anchor.

use itertools::Itertools;

use super::retrace::Retracer;
use super::spaces::{Subspace, outside};
use super::walk::{Trail, Walker};
use crate::error::Result;
use crate::logic::network::{Literal, Network, State};
use crate::solve::{Atom, Problem, Solvers, Subspaces};
use crate::structure::influences::without_negative_cycles;

/// The walks that vote on which way the one-way variables move.
const VOTES: usize = 32;
/// The tries that a state gets before it makes the first anchor, and for each further anchor. An
/// anchor costs little if it is needless, but many of them slow every walk down.
const FIRST_TRIES: usize = 8;
const TRIES_PER_ANCHOR: usize = 32;
/// Draining mostly ends within a step or two for each variable.
const LONG_WALKS_TO_DRAIN: usize = 2;

/// The number of an anchor, or `None` for the trap spaces.
type Destination = Option<usize>;

struct Anchor {
    state: State,
    /// Itself, until it is seen to reach another.
    destination: Destination,
}

pub struct Drain<'a> {
    network: &'a Network,
    spaces: &'a [Subspace],
    solvers: &'a Solvers,
    walker: Walker<'a>,
    retracer: Retracer<'a>,
    /// By move.
    is_draining: Vec<bool>,
    anchors: Vec<Anchor>,
    /// Cubes, each with where all its states can go.
    goals: Vec<(Vec<Literal>, Destination)>,
}

/// For each variable, a level at which walks often end.
fn usual_levels(walker: &mut Walker) -> State {
    let mut votes =
        walker.network.variables.iter().map(|levels| vec![0; levels.len()]).collect_vec();
    for _ in 0..VOTES {
        walker.place_anywhere();
        walker.walk(walker.long_walk(), |_| true);
        walker.state.iter().enumerate().for_each(|(v, &level)| votes[v][usize::from(level)] += 1);
    }
    votes.iter().map(|own| own.iter().position_max().unwrap_or(0) as u8).collect()
}

impl<'a> Drain<'a> {
    pub fn new(network: &'a Network, spaces: &'a [Subspace], solvers: &'a Solvers) -> Result<Self> {
        let mut walker = Walker::at(network, vec![0; network.variables.len()]);
        let is_free = without_negative_cycles(&network.is_plain, &network.influences);
        let aim = usual_levels(&mut walker);
        let drains = |&(v, level): &Literal| is_free[v] || aim[v] == level;
        let is_draining =
            network.moves.iter().map(|step| step.assigns.iter().all(drains)).collect();
        let (retracer, anchors, goals) = (Retracer::new(network), Vec::new(), Vec::new());
        let mut drain =
            Drain { network, spaces, solvers, walker, retracer, is_draining, anchors, goals };
        drain.cover()?;
        Ok(drain)
    }

    fn cover(&mut self) -> Result<()> {
        let network = self.network;
        let problem = Subspaces { network, still: Some(&self.is_draining) };
        let mut solver = self.solvers.ground(&Problem::Subspaces(&problem))?;
        self.spaces.iter().try_for_each(|space| solver.add_clause(&outside(space)))?;
        while let Some(levels) = solver.solve(&[])? {
            self.solvers.budget.report("states led to an attractor", self.goals.len());
            let first = |v: usize| network.number((v, 0)).index();
            let state = levels.iter().enumerate().map(|(v, level)| (level - first(v)) as u8);
            self.walker.place(state.collect());
            let tries = FIRST_TRIES + TRIES_PER_ANCHOR * self.anchors().count();
            let (variables, destination) = match self.lead(tries, None)? {
                Some(reached) => reached,
                None => self.drop_anchor(),
            };
            let cube = self.retracer.cube(&self.walker, variables.into_iter());
            let clause = cube.iter().map(|&level| (Atom::Marked(network.number(level)), false));
            solver.add_clause(&clause.collect_vec())?;
            self.goals.push((cube, destination));
        }
        Ok(())
    }

    /// Makes the walker's state an anchor.
    fn drop_anchor(&mut self) -> (Vec<usize>, Destination) {
        let (state, destination) = (self.walker.state.clone(), Some(self.anchors.len()));
        let here = Walker::at(self.network, state.clone());
        self.goals.push((self.retracer.cube(&here, 0..state.len()), destination));
        self.anchors.push(Anchor { state, destination });
        ((0..self.network.variables.len()).collect(), destination)
    }

    /// The anchors that are not known to reach another goal, with their numbers.
    pub fn anchors(&self) -> impl Iterator<Item = (usize, &State)> {
        let all = self.anchors.iter().enumerate();
        all.filter(|(n, anchor)| anchor.destination == Some(*n))
            .map(|(n, anchor)| (n, &anchor.state))
    }

    /// Tries to lead an anchor to another goal, and returns whether it is needless.
    pub fn weigh(&mut self, anchor: usize, tries: usize) -> Result<bool> {
        self.walker.place(self.anchors[anchor].state.clone());
        let reached = self.lead(tries, Some(anchor))?;
        reached.iter().for_each(|&(_, destination)| self.anchors[anchor].destination = destination);
        Ok(reached.is_some())
    }

    fn last_stop(&self, mut destination: Destination) -> Destination {
        while let Some(next) = destination.map(|n| self.anchors[n].destination)
            && next != destination
        {
            destination = next;
        }
        destination
    }

    /// Walks on until a goal is met that does not end at the `shunned` anchor. Returns the
    /// variables that the goal fixes, and its destination.
    fn lead(
        &mut self,
        tries: usize,
        shunned: Option<usize>,
    ) -> Result<Option<(Vec<usize>, Destination)>> {
        for _ in 0..tries {
            self.solvers.budget.check()?;
            // Only the solver's states are retraced, and an anchor's trail could grow very long.
            if shunned.is_some() {
                self.walker.trail = Trail::default();
            }
            self.walker.wander();
            if self.walker.random.bool()
                && let Some(goal) = self.some_goal(shunned)
            {
                self.walker.pursue(&goal);
                if let Some(reached) = self.goal_met(shunned) {
                    return Ok(Some(reached));
                }
            }
            self.walker
                .walk(LONG_WALKS_TO_DRAIN * self.walker.long_walk(), |m| self.is_draining[m]);
            if let Some(reached) = self.goal_met(shunned) {
                return Ok(Some(reached));
            }
        }
        Ok(None)
    }

    /// The levels of a random trap space or anchor.
    fn some_goal(&mut self, shunned: Option<usize>) -> Option<Vec<Literal>> {
        let anchors = self.anchors().map(|(n, _)| n).filter(|&n| Some(n) != shunned).collect_vec();
        let choice = self.walker.random.choice(0..anchors.len() + self.spaces.len())?;
        let Some(space) = choice.checked_sub(anchors.len()).map(|n| &self.spaces[n]) else {
            return Some(self.anchors[anchors[choice]].state.iter().copied().enumerate().collect());
        };
        let only_level = |v| {
            let inside = |&level: &Literal| space.contains(self.network.number(level));
            self.network.literals(v).filter(inside).exactly_one().ok()
        };
        Some((0..self.network.variables.len()).filter_map(only_level).collect())
    }

    fn goal_met(&self, shunned: Option<usize>) -> Option<(Vec<usize>, Destination)> {
        let (network, state) = (self.network, &self.walker.state);
        let has = |space: &Subspace, level: Literal| space.contains(network.number(level));
        let is_around =
            |space: &&Subspace| state.iter().enumerate().all(|(v, &k)| has(space, (v, k)));
        if let Some(space) = self.spaces.iter().find(is_around) {
            let is_narrowed = |&v: &usize| !network.literals(v).all(|level| has(space, level));
            return Some(((0..state.len()).filter(is_narrowed).collect(), None));
        }
        let met = self.goals.iter().filter(|(cube, _)| cube.iter().all(|&(v, k)| state[v] == k));
        let mut met = met.map(|(cube, destination)| (cube, self.last_stop(*destination)));
        let (cube, destination) = met.find(|&(_, end)| end.is_none() || end != shunned)?;
        Some((cube.iter().map(|&(v, _)| v).collect(), destination))
    }
}
