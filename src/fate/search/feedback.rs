//! [Percolation](Network::percolated) and the [feedback-set reduction](Network::distances) of a
//! logical model, in terms of its net.
//!
//! Both only narrow the search for attractors, so leaving them out is sound. They are left out for
//! a plain net, which has no variables, and at a limit, which the solver call that follows reports.

use itertools::Itertools;

use crate::logic::network::Network;
use crate::net::{Marking, Net, PlaceId, TransitionId};
use crate::portfolio::Budget;
use crate::structure::closed::Closed;
use crate::system::System;

/// The part of a closed set that holds all its reachable attractors.
pub fn percolated(system: &System, net: &Net, mut closed: Closed, budget: &Budget) -> Closed {
    let percolate = |logic| Network::new(logic, &closed.possible, budget)?.percolated(budget);
    let Some(Ok(region)) = system.logic().as_deref().map(percolate) else { return closed };
    for place in net.place_ids().filter(|&p| !region.contains(system.original(p))) {
        closed.possible.set(place, false);
        net.consumers(place).iter().for_each(|t| closed.is_live[t.index()] = false);
    }
    for variable in system.declared.iter() {
        if let Ok(&only) = variable.places.iter().filter(|&&p| region.contains(p)).exactly_one() {
            closed.kept.set(only, true);
        }
    }
    closed
}

/// Transitions of which every reachable attractor in `closed` has a marking that enables none. The
/// variables of the feedback set move towards their levels in `aim`.
pub fn retained(
    system: &System,
    net: &Net,
    closed: &Closed,
    aim: &Marking,
    budget: &Budget,
) -> Vec<TransitionId> {
    let reduce = |logic| Network::new(logic, &closed.possible, budget)?.distances(aim, budget);
    let Some(Ok(distances)) = system.logic().as_deref().map(reduce) else { return Vec::new() };
    let distance = |p: PlaceId| distances[p.index()];
    let is_retained = |&t: &TransitionId| {
        let after: usize = net[t].added().map(distance).sum();
        net[t].added().any(|p| system.is_user(p))
            && (after == 0 || after < net[t].removed().map(distance).sum())
    };
    closed.live().filter(is_retained).collect()
}
