//! A cheap bound from above on what can happen from the start: each place is followed alone, as if
//! all that may ever hold did so at once.

use std::collections::BTreeSet;

use super::Logic;
use super::formula::{Formula, Truth};
use crate::net::{Marking, PlaceId};

/// At least the places that are ever marked, from the states whose levels are among these.
pub fn from_levels(logic: &Logic, levels: &Marking) -> Marking {
    let mut may_mark = levels.clone();
    let has_several = |own: &[PlaceId]| own.iter().filter(|&&p| levels.contains(p)).count() > 1;
    let mut varies: Vec<_> = logic.declared.iter().map(|one| has_several(&one.places)).collect();
    let mut readers = vec![Vec::new(); logic.declared.len()];
    for (m, step) in logic.moves.iter().enumerate() {
        logic.formulas.variables(step.condition).into_iter().for_each(|v| readers[v].push(m));
    }
    let mut can_fire = vec![false; logic.moves.len()];
    let mut agenda: BTreeSet<_> = (0..logic.moves.len()).collect();
    while let Some(m) = agenda.pop_first() {
        let known = |v, level| match may_mark.contains(logic.declared.place((v, level))) {
            true => (!varies[v]).then_some(true),
            false => Some(false),
        };
        if can_fire[m] || !logic.formulas.may_hold(logic.moves[m].condition, known) {
            continue;
        }
        can_fire[m] = true;
        for &(v, level) in &logic.moves[m].assigns {
            if may_mark.insert(logic.declared.place((v, level))) {
                varies[v] = true;
                agenda.extend(&readers[v]);
            }
        }
    }
    may_mark
}

/// The part of a region, given by its places, that holds all its attractors. A level is in none if
/// some move leaves it whatever else happens, and no move returns to it.
pub fn lasting(logic: &Logic, mut region: Marking) -> Marking {
    let mut own = vec![Vec::new(); logic.declared.len()];
    let mut affected = vec![Vec::new(); logic.declared.len()];
    for step in &logic.moves {
        let read = logic.formulas.variables(step.condition);
        for &(v, level) in &step.assigns {
            own[v].push((step.condition, level));
            read.iter().for_each(|&other| affected[other].push(v));
        }
    }
    let mut agenda: BTreeSet<_> = (0..logic.declared.len()).collect();
    while let Some(v) = agenda.pop_first() {
        for (level, &place) in logic.declared[v].places.iter().enumerate() {
            let known = |w: usize, k: usize| {
                let places = &logic.declared[w].places;
                let is_alone = || places.iter().filter(|&&p| region.contains(p)).count() == 1;
                if region.contains(places[k]) { is_alone().then_some(true) } else { Some(false) }
            };
            if known(v, level).is_some() {
                continue;
            }
            let here = |w, k| if w == v { Some(k == level) } else { known(w, k) };
            let elsewhere = |w, k| if (w, k) == (v, level) { Some(false) } else { known(w, k) };
            let leaves = |&(condition, to): &(Formula, usize)| {
                to != level && logic.formulas.truth(condition, here) == Truth::Is(true)
            };
            let returns = |&(condition, to): &(Formula, usize)| {
                to == level && logic.formulas.may_hold(condition, elsewhere)
            };
            if own[v].iter().any(leaves) && !own[v].iter().any(returns) {
                region.set(place, false);
                agenda.extend(affected[v].iter().chain([&v]));
            }
        }
    }
    region
}
