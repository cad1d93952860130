//! A model's transitions or moves as rules on diagrams, one for each effect.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::Encoding;
use super::slots::Effect;
use crate::diagram::{Bdd, Rule};
use crate::error::Result;
use crate::net::logic::Logic;
use crate::net::{Dynamics, Model, PlaceId, cover};

/// All the transitions or moves with one effect.
#[derive(Clone)]
pub struct Step {
    /// Empty for transitions that change nothing.
    pub effect: Effect,
    pub rule: Rule,
}

pub fn of_model(model: &Model, encoding: &Encoding) -> Result<Vec<Step>> {
    let guards = match &model.dynamics {
        Dynamics::Net(net) | Dynamics::Resets(net, _) => {
            let live =
                net.transitions().iter().filter_map(|t| Some((encoding.slots.effect(t)?, t)));
            live.map(|(effect, t)| encoding.guard(t).map(|guard| (effect, guard))).try_collect()?
        }
        Dynamics::Logic(logic, _) => of_logic(model, logic, encoding)?,
    };
    Step::merge(encoding, guards)
}

impl Step {
    /// Joins the guards of each effect.
    pub fn merge(encoding: &Encoding, guards: Vec<(Effect, Bdd)>) -> Result<Vec<Step>> {
        let mut by_effect: BTreeMap<Effect, Vec<Bdd>> = BTreeMap::new();
        guards
            .into_iter()
            .for_each(|(effect, guard)| by_effect.entry(effect).or_default().push(guard));
        let mut steps = Vec::new();
        for (effect, parts) in by_effect {
            let guard = encoding.diagrams.any(parts)?;
            if !guard.is_empty() {
                steps.push(Step { rule: encoding.rule(guard, &effect)?, effect });
            }
        }
        Ok(steps)
    }
}

/// The conditions come straight from the rules, without a cover.
fn of_logic(model: &Model, logic: &Logic, encoding: &Encoding) -> Result<Vec<(Effect, Bdd)>> {
    let place = |v: usize, level: usize| model.declared[v].places[level].index();
    let marked: Vec<_> =
        (0..model.places.len()).map(|p| encoding.covering(&[PlaceId::new(p)])).try_collect()?;
    let mut guards = Vec::new();
    for step in &logic.moves {
        let effect = step
            .assigns
            .iter()
            .map(|&(v, level)| encoding.slots.entry(model.declared[v].places[level]));
        if let Some(effect) = effect.collect() {
            let level_is = |v, level| Ok(marked[place(v, level)].clone());
            guards.push((
                effect,
                cover::compile(&logic.formulas, step.condition, &encoding.diagrams, level_is)?,
            ));
        }
    }
    Ok(guards)
}
