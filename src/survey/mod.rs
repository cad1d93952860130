//! The attractors of a logical model, without its reachable markings.
//!
//! Every minimal trap space holds an attractor, and mostly just one, but others may lie outside them
//! all. So a solver and random walks find [candidate states](candidates) that meet every attractor:
//! in each space, and outside them. A space with one candidate has one attractor. Only where more
//! are left do diagrams of what they reach tell the attractors apart, because the diagram of a large
//! attractor, or of all that leads to one, is often too costly.

mod candidates;
mod narrow;
mod preimage;
mod simulation;
mod size;
mod spaces;
#[cfg(test)]
mod tests;

use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;

use crate::error::Result;
use crate::logic::Logic;
use crate::logic::network::{Network, State};
use crate::logic::possible;
use crate::net::{Cube, Marking};
use crate::solve::Solvers;
use crate::symbolic::Space;
use crate::symbolic::attractors::Found;
use crate::system::System;
use candidates::Candidates;
use narrow::NarrowWay;
use simulation::Simulation;
use spaces::{Spaces, Subspace};

/// The walks that first try to eliminate a candidate state. They double with each round of diagrams.
const FIRST_TRIES: usize = 64;
/// The walks that try to reach an attractor from a start. If all fail, the diagrams must decide.
const TRIES_FROM_A_START: usize = 2_000;
/// A walk that has gone on for so many tries may be trapped elsewhere, and starts anew.
const TRIES_OF_ONE_WALK: usize = 10;

pub struct Survey<'a> {
    /// The model as logical rules, without helper places.
    system: System,
    logic: Arc<Logic>,
    solvers: &'a Solvers,
    /// The places that may ever be marked.
    region: Marking,
    /// The model within the part of `region` that holds the attractors.
    network: Network,
    spaces: Spaces,
}

/// Whether no step leaves the starts, so that they are the reachable markings.
pub fn has_closed_starts(system: &System) -> bool {
    let is_closed = |(system, _): (System, _)| system.may_mark() == system.start_levels();
    system.has_several_starts() && system.as_logic().is_some_and(is_closed)
}

impl<'a> Survey<'a> {
    /// The model must be a logical one.
    pub fn new(system: &System, solvers: &'a Solvers) -> Result<Self> {
        let (system, logic) = system.as_logic().expect("the model is logical");
        let region = system.may_mark();
        let mut network = Network::new(&logic, &region, &solvers.budget)?;
        let percolated = network.percolated(&solvers.budget)?;
        if percolated != region {
            network = Network::new(&logic, &percolated, &solvers.budget)?;
        }
        let spaces = Spaces::new(&network, solvers)?;
        Ok(Survey { system, logic, solvers, region, network, spaces })
    }

    /// Finds minimal trap spaces until there are `most`. Returns whether those are all.
    pub fn find_spaces(&mut self, most: usize) -> Result<bool> {
        self.spaces.extend(&self.network, most, self.solvers)
    }

    /// Those of the spaces found that are fixed points, and starts themselves.
    pub fn fixed_starts(&self) -> impl Iterator<Item = Found> {
        let starts = self.system.start_levels();
        let points = self.spaces.found.iter().filter(|space| self.is_one_state(space));
        let points = points.map(|space| self.places(space));
        points.filter(move |point| point.is_subset(&starts)).map(Found::fixed_point)
    }

    /// Adds the reachable attractors, those of several markings still to be measured. Returns
    /// false if some attractor may be reachable or not. All the spaces must be found.
    pub fn add_attractors(&self, found: &mut Vec<Found>) -> Result<bool> {
        let (starts, budget) = (self.system.start_levels(), &self.solvers.budget);
        let around =
            (self.region != starts).then(|| Network::new(&self.logic, &self.region, budget));
        let around = around.transpose()?;
        let mut is_decided = true;
        let mut add = |attractors: Vec<Found>, space: Option<&Marking>| -> Result<()> {
            let space = space.filter(|_| attractors.len() == 1);
            for one in attractors {
                budget.check()?;
                let is_reached = match &around {
                    Some(around) => self.reaches(around, &one, space)?,
                    None => Some(true),
                };
                match is_reached {
                    Some(true) => found.push(one),
                    Some(false) => {}
                    None => is_decided = false,
                }
                budget.report("attractors", found.len());
            }
            Ok(())
        };
        let (points, wider): (Vec<_>, Vec<_>) =
            self.spaces.found.iter().partition(|space| self.is_one_state(space));
        let points = points.into_iter().map(|space| Found::fixed_point(self.places(space)));
        add(points.collect(), None)?;
        for space in wider {
            let inside = Network::new(&self.logic, &self.places(space), budget)?;
            add(self.attractors_outside(&inside, &[])?, Some(&inside.region))?;
        }
        add(self.attractors_outside(&self.network, &self.spaces.found)?, None)?;
        Ok(is_decided)
    }

    fn is_one_state(&self, space: &Subspace) -> bool {
        space.tokens() == self.network.variables.len()
    }

    fn places(&self, space: &Subspace) -> Marking {
        self.network.places(|level| space.contains(self.network.number(level)))
    }

    /// The attractors of a network that lie in none of these trap spaces.
    fn attractors_outside(&self, network: &Network, spaces: &[Subspace]) -> Result<Vec<Found>> {
        if matches!(spaces, [only] if only.tokens() == network.level_count()) {
            return Ok(Vec::new());
        }
        let budget = &self.solvers.budget;
        let is_in_a_space =
            |member: &Marking| spaces.iter().any(|space| member.is_subset(&self.places(space)));
        let mut candidates = Candidates::new(network, spaces, self.solvers)?;
        let mut open = candidates
            .remaining()
            .map(|(n, state)| (n, network.marking(state), None))
            .collect_vec();
        let mut known: Vec<(Rc<Space>, Found)> = Vec::new();
        for round in 0.. {
            let mut left = Vec::new();
            while let Some((number, candidate, mut way)) = open.pop() {
                budget.check()?;
                let is_known = |marking: &Marking| {
                    known.iter().any(|(space, one)| one.contains(space, marking))
                };
                // The network has an attractor, so the only candidate lies in its only one.
                if spaces.is_empty() && known.is_empty() && open.is_empty() && left.is_empty() {
                    return Ok(vec![Found::unmeasured(candidate, network.places(|_| false))]);
                }
                if is_known(&candidate)
                    || candidates.eliminate(number, FIRST_TRIES << round.min(20))?
                    || (round > 0 && self.is_led_into(spaces, &candidate, &mut way)?)
                {
                    continue;
                }
                match size::reachable_attractor(&self.system, &candidate, 1 + round, budget)? {
                    Some((_, one)) if is_known(&one.member) || is_in_a_space(&one.member) => {}
                    Some(new) => known.push(new),
                    None => left.push((number, candidate, way)),
                }
            }
            open = left;
            if open.is_empty() {
                break;
            }
        }
        Ok(known.into_iter().map(|(_, one)| Found { cyclic: None, ..one }).collect())
    }

    /// Whether a solver soon finds a run from a state into one of the trap spaces. A later call goes on
    /// with the same `way`.
    fn is_led_into(
        &self,
        spaces: &[Subspace],
        state: &Marking,
        way: &mut Option<NarrowWay>,
    ) -> Result<bool> {
        if let Some(way) = way {
            return way.is_found();
        }
        let possible = possible::from_levels(&self.logic, state);
        let may_be_entered = |space: &Marking| {
            let is_possible = |&level: &_| space.contains(level) && possible.contains(level);
            self.network.variables.iter().all(|levels| levels.iter().any(is_possible))
        };
        let cube = |space: Marking| Cube {
            marked: Vec::new(),
            empty: possible.places_outside(&space).collect(),
        };
        let targets =
            spaces.iter().map(|space| self.places(space)).filter(may_be_entered).map(cube);
        way.insert(NarrowWay::new(&self.system, state, targets.collect(), self.solvers)?).is_found()
    }

    /// Whether a start can reach an attractor, if a walk or a trap space shows it. `around` is the
    /// network of all that may be reachable, and `space` a trap space with no other attractor.
    fn reaches(
        &self,
        around: &Network,
        attractor: &Found,
        space: Option<&Marking>,
    ) -> Result<Option<bool>> {
        // An input keeps its level, so only the starts that share the attractor's count.
        let mut starts = self.system.start_levels();
        for &level in around.inputs().flatten() {
            starts.set(level, starts.contains(level) && attractor.member.contains(level));
        }
        let has_its_inputs =
            around.inputs().all(|levels| levels.iter().any(|&level| starts.contains(level)));
        if !has_its_inputs
            || !attractor.member.is_subset(&possible::from_levels(&self.logic, &starts))
        {
            return Ok(Some(false));
        }
        let member = around.state(&attractor.member);
        let is_constant = |&level: &_| attractor.constant.contains(around.place(level));
        let whole = member.iter().copied().enumerate().collect_vec();
        let constant = whole.iter().copied().filter(is_constant).collect_vec();
        let mut simulation = Simulation::at(around, member.clone());
        for attempt in 0..TRIES_FROM_A_START {
            self.solvers.budget.check()?;
            if attempt % TRIES_OF_ONE_WALK == 0 {
                let start = some_start(&mut simulation, &starts, &member);
                simulation.restart(start);
            } else {
                simulation.wander();
            }
            simulation.pursue(&constant);
            simulation.pursue(&whole);
            if simulation.state == member
                || space.is_some_and(|space| around.marking(&simulation.state).is_subset(space))
            {
                return Ok(Some(true));
            }
        }
        Ok(None)
    }

    /// Finds the constant places of each attractor that is not measured yet, and its size if that
    /// comes cheaply.
    pub fn measure(&self, found: &mut [Found]) -> Result<()> {
        size::measure(&self.system, &self.logic, found, self.solvers)
    }

    /// The diagram of an attractor whose size is known.
    pub fn diagram(&self, attractor: &Found) -> Result<Rc<Space>> {
        Space::of(&self.system.starting_at(attractor.member.clone()), &self.solvers.budget)
    }
}

/// A state with levels among `starts`, which agrees with `aim` more often than by chance.
fn some_start(simulation: &mut Simulation, starts: &Marking, aim: &State) -> State {
    let mut start = Vec::new();
    for (levels, &wanted) in simulation.network.variables.iter().zip(aim) {
        let allowed = levels.iter().positions(|&level| starts.contains(level)).collect_vec();
        let any = simulation.random.choice(&allowed).copied().expect("each variable has a start");
        let keeps = allowed.contains(&usize::from(wanted)) && simulation.random.bool();
        start.push(if keeps { wanted } else { any as u8 });
    }
    start
}
