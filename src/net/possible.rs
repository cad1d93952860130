//! A cheap bound from above on what can happen from the start: each place is followed alone, as if
//! all that may ever hold did so at once.

use std::collections::BTreeSet;

use super::closed::Closed;
use super::formula::{Formula, Truth};
use super::logic::Logic;
use super::{Marking, Model, Net, PlaceId};

/// For each place, whether it may ever be marked, and whether it may ever be empty.
pub fn in_net(model: &Model, net: &Net) -> (Vec<bool>, Vec<bool>) {
    let (kept, possible) = model.start_bounds();
    let Closed { kept, possible, .. } = Closed::around(net, kept, possible, |_| true);
    net.place_ids().map(|p| (possible.contains(p), !kept.contains(p))).unzip()
}

/// For each place of a logical model, whether it may ever be marked.
pub fn in_logic(model: &Model, logic: &Logic) -> Vec<bool> {
    from_levels(model, logic, &model.start_levels())
}

/// The same, from every state whose levels are among these.
pub fn from_levels(model: &Model, logic: &Logic, levels: &Marking) -> Vec<bool> {
    let mut may_mark: Vec<_> =
        (0..model.places.len()).map(|p| levels.contains(PlaceId::new(p))).collect();
    let has_several = |own: &[PlaceId]| own.iter().filter(|&&p| levels.contains(p)).count() > 1;
    let mut varies: Vec<_> = model.declared.iter().map(|one| has_several(&one.places)).collect();
    let mut readers = vec![Vec::new(); model.declared.len()];
    for (m, step) in logic.moves.iter().enumerate() {
        logic.formulas.variables(step.condition).into_iter().for_each(|v| readers[v].push(m));
    }
    let mut can_fire = vec![false; logic.moves.len()];
    let mut agenda: BTreeSet<_> = (0..logic.moves.len()).collect();
    while let Some(m) = agenda.pop_first() {
        let place = |v: usize, level: usize| model.declared[v].places[level].index();
        let known = |v, level| match may_mark[place(v, level)] {
            true => (!varies[v]).then_some(true),
            false => Some(false),
        };
        if can_fire[m] || !logic.formulas.may_hold(logic.moves[m].condition, known) {
            continue;
        }
        can_fire[m] = true;
        for &(v, level) in &logic.moves[m].assigns {
            if !std::mem::replace(&mut may_mark[place(v, level)], true) {
                varies[v] = true;
                agenda.extend(&readers[v]);
            }
        }
    }
    may_mark
}

/// The part of a region, given by its places, that holds all its attractors. A level is in none if
/// some move leaves it whatever else happens, and no move returns to it.
pub fn lasting(model: &Model, logic: &Logic, mut region: Marking) -> Marking {
    let mut own = vec![Vec::new(); model.declared.len()];
    let mut affected = vec![Vec::new(); model.declared.len()];
    for step in &logic.moves {
        let read = logic.formulas.variables(step.condition);
        for &(v, level) in &step.assigns {
            own[v].push((step.condition, level));
            read.iter().for_each(|&other| affected[other].push(v));
        }
    }
    let mut agenda: BTreeSet<_> = (0..model.declared.len()).collect();
    while let Some(v) = agenda.pop_first() {
        for (level, &place) in model.declared[v].places.iter().enumerate() {
            let known = |w: usize, k: usize| {
                let places = &model.declared[w].places;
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
