//! The facts of the problems on a net.

use crate::error::Result;
use crate::logic::network::NEVER;
use crate::net::{Net, PlaceId, TransitionId};
use crate::solve::{Counts, Ending, Goal, Refuges, Runs, Subspaces};

/// Takes one fact, as its predicate and its arguments.
pub type Emit<'a> = &'a mut dyn FnMut(&'static str, &[usize]) -> Result<()>;

/// A fact for each place, after the `leading` arguments.
fn places(
    emit: Emit,
    name: &'static str,
    leading: &[usize],
    places: impl IntoIterator<Item = PlaceId>,
) -> Result<()> {
    places.into_iter().try_for_each(|p| emit(name, &[leading, &[p.index() + 1]].concat()))
}

fn net_facts(net: &Net, live: &[TransitionId], emit: Emit) -> Result<()> {
    places(emit, "place", &[], net.place_ids())?;
    for (number, &t) in (1..).zip(live) {
        emit("transition", &[number])?;
        places(emit, "takes", &[number], net[t].pre.iter().copied())?;
        places(emit, "removes", &[number], net[t].removed())?;
        places(emit, "adds", &[number], net[t].added())?;
    }
    Ok(())
}

pub fn runs(runs: &Runs, emit: Emit) -> Result<()> {
    net_facts(runs.net, runs.live, emit)?;
    places(emit, "start", &[], runs.start.places())?;
    emit("steps", &[runs.steps])?;
    for (number, region) in (1..).zip(runs.regions) {
        emit("region", &[number])?;
        places(emit, "kept", &[number], region.marked.iter().copied())?;
        places(emit, "never", &[number], region.empty.iter().copied())?;
    }
    if let Ending::Goals(goals) = runs.ending {
        sweep_facts(runs, emit)?;
        goal_facts(goals, emit)?;
    }
    let Ending::Loop { may_rest, may_move, may_starve } = runs.ending else { return Ok(()) };
    let flags = [("may_rest", may_rest), ("may_move", may_move), ("may_starve", may_starve)];
    flags.into_iter().filter(|&(_, holds)| holds).try_for_each(|(name, _)| emit(name, &[]))
}

fn sweep_facts(Runs { net, live, units, .. }: &Runs, emit: Emit) -> Result<()> {
    for (number, unit) in (1..).zip(*units) {
        places(emit, "unit", &[number], unit.iter().copied())?;
    }
    let mut changed_by = vec![0; net.places.len()];
    for (number, &t) in (1..).zip(*live) {
        for p in &net[t].pre {
            emit("latest", &[p.index() + 1, changed_by[p.index()], number])?;
        }
        for p in net[t].removed().chain(net[t].added()) {
            let before = std::mem::replace(&mut changed_by[p.index()], number);
            emit("after", &[p.index() + 1, before, number])?;
        }
    }
    (1..).zip(changed_by).try_for_each(|(p, last)| emit("final", &[p, last]))
}

fn goal_facts(goals: &[Goal], emit: Emit) -> Result<()> {
    for (number, goal) in (1..).zip(goals) {
        emit("goal", &[number])?;
        match goal {
            Goal::In(cube) => {
                places(emit, "wants", &[number], cube.marked.iter().copied())?;
                places(emit, "lacks", &[number], cube.empty.iter().copied())?;
            }
            Goal::Keeping(kept) => places(emit, "keeps", &[number], kept.iter().copied())?,
            Goal::Deadlock => emit("deadlock", &[number])?,
        }
    }
    Ok(())
}

pub fn counts(counts: &Counts, emit: Emit) -> Result<()> {
    net_facts(counts.net, counts.live, emit)?;
    places(emit, "start", &[], counts.start.places())?;
    emit("cap", &[counts.cap])
}

pub fn refuges(refuges: &Refuges, emit: Emit) -> Result<()> {
    let Refuges { net, live, within, .. } = refuges;
    net_facts(net, live, emit)?;
    places(emit, "always", &[], within.kept.places())?;
    places(emit, "lost", &[], net.place_ids().filter(|&p| !within.possible.contains(p)))?;
    for (number, variable) in (1..).zip(refuges.variables) {
        places(emit, "level", &[number], variable.places.iter().copied())?;
    }
    for (number, line) in (1..).zip(refuges.lines) {
        emit("line", &[number])?;
        places(emit, "needs", &[number], line.iter().copied())?;
    }
    for position in refuges.still.iter().filter_map(|t| live.binary_search(t).ok()) {
        emit("still", &[position + 1])?;
    }
    if refuges.may_rest {
        emit("may_rest", &[])?;
    }
    emit("fairness", &[refuges.staying as usize])
}

pub fn subspaces(Subspaces { network, still }: &Subspaces, emit: Emit) -> Result<()> {
    let number = |literal| network.number(literal);
    for variable in 0..network.variables.len() {
        places(emit, "level", &[variable + 1], network.literals(variable).map(number))?;
    }
    for (node, test) in (2..).zip(&network.tests) {
        let branches = network.literals(test.variable).zip(&test.branches);
        for (literal, &branch) in branches.filter(|(_, branch)| **branch != NEVER) {
            places(emit, "branch", &[node, branch], [number(literal)])?;
        }
    }
    for (m, step) in network.moves.iter().enumerate() {
        match still {
            None => places(emit, "sets", &[step.guard], step.assigns.iter().copied().map(number))?,
            Some(still) if still[m] => emit("still", &[step.guard])?,
            Some(_) => {}
        }
    }
    if still.is_some() { emit("single", &[]) } else { Ok(()) }
}
