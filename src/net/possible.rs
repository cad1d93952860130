//! A cheap bound from above on what can happen from the start: each place is followed alone, as if
//! all that may ever hold did so at once.

use std::collections::BTreeSet;

use super::closed::Closed;
use super::logic::Logic;
use super::{Marking, Model, Net, PlaceId};

/// For each place, whether it may ever be marked, and whether it may ever be empty.
pub fn in_net(net: &Net, start: &Marking) -> (Vec<bool>, Vec<bool>) {
    let Closed { kept, possible, .. } = Closed::of(net, start);
    net.place_ids().map(|p| (possible.contains(p), !kept.contains(p))).unzip()
}

/// For each place of a logical model, whether it may ever be marked.
pub fn in_logic(model: &Model, logic: &Logic) -> Vec<bool> {
    let mut may_mark: Vec<_> =
        (0..model.places.len()).map(|p| model.start.contains(PlaceId::new(p))).collect();
    let mut varies = vec![false; model.declared.len()];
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
