//! Units: sets of places of which at most one is marked, such as the states of one process.
//!
//! A file may declare them, and others follow from which places can be marked together. Either kind
//! is only a claim here. Whoever uses a unit checks it on the reachable markings.

use itertools::Itertools;

use super::invariants;
use crate::error::Result;
use crate::net::{Marking, Net, PlaceId};
use crate::portfolio::Budget;

pub type Unit = Vec<PlaceId>;

/// Pairing more places than this takes longer than the diagrams are given at first.
const MOST_PLACES_TO_GROUP: usize = 6_000;

/// Those units of two places or more, of the places that are `wanted`, which the start and each
/// transition alone do not refute. They are disjoint.
pub fn plausible(
    net: &Net,
    start: &Marking,
    claimed: &[Unit],
    wanted: impl Fn(PlaceId) -> bool,
) -> Vec<Unit> {
    let mut unit_of = vec![None; net.places.len()];
    let mut units = Vec::new();
    for (number, unit) in claimed.iter().enumerate() {
        let is_new = |&p: &PlaceId| {
            wanted(p)
                && unit_of[p.index()].is_none()
                && unit_of[p.index()].replace(number).is_none()
        };
        units.push(unit.iter().copied().filter(is_new).sorted_unstable().collect_vec());
    }
    let start = start.places().collect_vec();
    // Each refuted unit lets more transitions fire, which may refute others.
    loop {
        let doubled = |places: &[PlaceId]| {
            let own = places.iter().filter_map(|p| unit_of[p.index()]);
            own.filter(|&unit| !units[unit].is_empty()).duplicates().collect_vec()
        };
        // A transition that needs two tokens of a unit never fires.
        let may_fire = net.transitions().iter().filter(|t| doubled(&t.pre).is_empty());
        let by_a_step = may_fire.flat_map(|transition| doubled(&transition.post));
        let refuted = by_a_step.chain(doubled(&start)).collect_vec();
        if refuted.is_empty() {
            break;
        }
        refuted.into_iter().for_each(|unit| units[unit].clear());
    }
    units.retain(|unit| unit.len() > 1);
    units
}

/// The `known` units, and further ones that follow the flow of tokens among the other places.
pub fn inferred(net: &Net, start: &Marking, known: &[Unit], budget: &Budget) -> Result<Vec<Unit>> {
    let mut units = known.to_vec();
    let mut is_taken = Marking::new(net.places.len(), known.iter().flatten().copied());
    if net.places.len() > MOST_PLACES_TO_GROUP || is_taken.tokens() == net.places.len() {
        return Ok(units);
    }
    let concurrent = invariants::concurrency_relation(net, start, budget)?;
    for first in start.places().chain(net.place_ids()) {
        budget.check()?;
        let (mut unit, mut pending) = (Unit::new(), std::collections::VecDeque::from([first]));
        while let Some(place) = pending.pop_front() {
            let is_apart = |other: &PlaceId| !concurrent[other.index()].contains(place);
            let can_be_marked = concurrent[place.index()].contains(place);
            if is_taken.contains(place) || !can_be_marked || !unit.iter().all(is_apart) {
                continue;
            }
            is_taken.insert(place);
            unit.push(place);
            pending.extend(net.removers(place).flat_map(|t| net[t].added()));
            pending.extend(net.adders(place).flat_map(|t| net[t].removed()));
        }
        units.extend((unit.len() > 1).then_some(unit));
    }
    Ok(units)
}
