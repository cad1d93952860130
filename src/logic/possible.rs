//! A cheap bound from above on the levels that a logical model can reach. Each variable is followed
//! alone, as if the others took their possible levels in any combination.

use std::collections::BTreeSet;

use super::Logic;
use crate::net::{Marking, PlaceId};

/// A superset of the places that are ever marked, from the states that have only these `levels`.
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
