//! The size of an attractor and its constant places, from one of its markings.
//!
//! The diagram of all that the marking reaches gives both. Where that is too costly, walks and a solver
//! can still show that each variable changes which the trap space around the attractor leaves open.

use std::rc::Rc;

use itertools::Itertools;

use super::narrow::NarrowWay;
use super::simulation::Simulation;
use crate::error::{Error, Result};
use crate::limits::Limit;
use crate::logic::Logic;
use crate::logic::network::Network;
use crate::net::{Cube, Marking, PlaceId};
use crate::portfolio::Budget;
use crate::solve::Solvers;
use crate::symbolic::Space;
use crate::symbolic::attractors::Found;
use crate::system::System;

/// The rounds of [`Space::explore`] that are spent on an attractor's size: 0.1 to 0.2 s. Once they
/// have failed for one attractor, the others of its model get only the first round.
const ROUNDS_FOR_A_SIZE: usize = 3;
/// After so many failures on attractors with no more open variables, one gets no round at first.
const MOST_FAILURES: usize = 4;
/// The walks that are first spent on variables that have not been seen to change.
const FIRST_TRIES: usize = 400;
/// So many walks in a row pursue one variable, each from where the last got stuck.
const TRIES_PER_VARIABLE: usize = 6;

fn unless_too_costly<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(Error::Limit(Limit::Steps)) => Ok(None),
        other => other.map(Some),
    }
}

/// An attractor that a marking reaches, unless that takes more than some rounds of exploration.
pub fn reachable_attractor(
    system: &System,
    marking: &Marking,
    rounds: usize,
    budget: &Budget,
) -> Result<Option<(Rc<Space>, Found)>> {
    let work = |space: &Rc<Space>| Ok(([space.terminal_component(marking, &space.reachable)?], ()));
    let explored = Space::explore(&system.starting_at(marking.clone()), rounds, budget, work);
    let Some((space, ([set], ()))) = unless_too_costly(explored)? else { return Ok(None) };
    Ok(Some((space.clone(), Found::of(&space, set)?)))
}

pub fn measure(
    system: &System,
    logic: &Logic,
    found: &mut [Found],
    solvers: &Solvers,
) -> Result<()> {
    // How many variables were known to be constant, in each attractor that was too costly.
    let mut failures = Vec::new();
    for (done, one) in found.iter_mut().enumerate().filter(|(_, one)| one.size.is_none()) {
        solvers.budget.report("attractors measured", done);
        let constants = one.constant.tokens();
        let rounds = match failures.iter().filter(|&&theirs| theirs >= constants).count() {
            _ if failures.is_empty() => ROUNDS_FOR_A_SIZE,
            ..MOST_FAILURES => 1,
            _ => 0,
        };
        measure_one(system, logic, one, rounds, solvers)?;
        failures.extend((rounds > 0 && one.size.is_none()).then_some(constants));
    }
    Ok(())
}

pub fn measure_one(
    system: &System,
    logic: &Logic,
    one: &mut Found,
    mut rounds: usize,
    solvers: &Solvers,
) -> Result<()> {
    let (inside, budget) = (system.starting_at(one.member.clone()), &solvers.budget);
    let by_diagrams = |rounds: usize| -> Result<Option<Found>> {
        let explored =
            (rounds > 0).then(|| Space::explore(&inside, rounds, budget, |_| Ok(([], ()))));
        let Some((space, _)) = unless_too_costly(explored.transpose())?.flatten() else {
            return Ok(None);
        };
        Ok(Some(Found { cyclic: None, ..Found::of(&space, space.reachable.clone())? }))
    };
    if let Some(measured) = by_diagrams(rounds)? {
        *one = measured;
        return Ok(());
    }
    let mut region = inside.may_mark();
    for level in one.constant.places() {
        let (v, _) = system.declared.level_of(level).expect("it is a level");
        system.declared[v].places.iter().for_each(|&p: &PlaceId| region.set(p, p == level));
    }
    let network = Network::new(logic, &region, budget)?;
    let (mut simulation, mut tries) =
        (Simulation::at(&network, network.state(&one.member)), FIRST_TRIES);
    while !(all_change(&mut simulation, tries, budget)?
        || solver_changes_the_rest(system, &mut simulation, solvers)?)
    {
        (rounds, tries) = (rounds + 1, tries.saturating_mul(2));
        if let Some(measured) = by_diagrams(rounds)? {
            *one = measured;
            return Ok(());
        }
    }
    one.constant = network.places(|_| false);
    Ok(())
}

/// Whether so many walks change every variable.
fn all_change(simulation: &mut Simulation, tries: usize, budget: &Budget) -> Result<bool> {
    for _ in 0..tries / TRIES_PER_VARIABLE {
        budget.check()?;
        simulation.restart(simulation.state.clone());
        simulation.wander();
        let unchanged = simulation.has_changed.iter().positions(|&has| !has).collect_vec();
        let Some(v) = simulation.random.choice(unchanged) else { return Ok(true) };
        let others =
            simulation.network.literals(v).filter(|&(_, level)| level != simulation.state[v]);
        let goal =
            simulation.random.choice(others.collect_vec()).expect("a variable has two levels");
        for _ in 0..TRIES_PER_VARIABLE {
            if !simulation.has_changed[v] {
                simulation.pursue(&[goal]);
            }
        }
    }
    Ok(simulation.has_changed.iter().all(|&has| has))
}

/// Whether a solver finds a run that changes each variable which the walks have not.
fn solver_changes_the_rest(
    system: &System,
    simulation: &mut Simulation,
    solvers: &Solvers,
) -> Result<bool> {
    let state = simulation.network.marking(&simulation.state);
    for v in simulation.has_changed.iter().positions(|&has| !has).collect_vec() {
        let empty = vec![simulation.network.place((v, simulation.state[v]))];
        let changed = Cube { marked: Vec::new(), empty };
        if !NarrowWay::new(system, &state, vec![changed], solvers)?.is_found()? {
            return Ok(false);
        }
        simulation.has_changed[v] = true;
    }
    Ok(true)
}
