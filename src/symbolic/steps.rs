//! A model's transitions or moves as rules on diagrams.

use std::collections::BTreeMap;
use std::rc::Rc;

use itertools::Itertools;

use super::Encoding;
use super::plan::Method;
use super::slots::Effect;
use crate::diagram::{Bdd, Change, Rule};
use crate::error::Result;
use crate::net::{Net, PlaceId};
use crate::system::{Dynamics, System};

/// Transitions or moves with one effect.
#[derive(Clone)]
pub struct Step {
    /// Empty for transitions that change nothing.
    pub effect: Effect,
    pub rule: Rule,
    /// Its transitions, if the plan closes sets on whole variables.
    pub events: Rc<[Vec<Change>]>,
}

pub fn of_system(system: &System, encoding: &Encoding) -> Result<Vec<Step>> {
    let guards = match &system.dynamics {
        Dynamics::Net(net) if encoding.plan.method != Method::Binary => {
            return with_events(net, encoding);
        }
        Dynamics::Net(net) | Dynamics::Resets(net) => {
            let live =
                net.transitions().iter().filter_map(|t| Some((encoding.slots.effect(t)?, t)));
            live.map(|(effect, t)| encoding.guard(t).map(|guard| (effect, guard))).try_collect()?
        }
        Dynamics::Logic(_) => of_moves(system, encoding)?,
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
                let rule = encoding.rule(guard, &effect)?;
                steps.push(Step { rule, effect, events: Rc::default() });
            }
        }
        Ok(steps)
    }
}

/// The transitions of a step differ only in what they read.
fn with_events(net: &Net, encoding: &Encoding) -> Result<Vec<Step>> {
    let mut alike: BTreeMap<_, (Vec<_>, Vec<_>)> = BTreeMap::new();
    for transition in net.transitions() {
        let guard = encoding.guard(transition)?;
        let Some(effect) = encoding.slots.effect(transition).filter(|_| !guard.is_empty()) else {
            continue;
        };
        let event = encoding.event(transition);
        let writes = event.iter().copied().filter(Change::writes).collect_vec();
        let (guards, events) = alike.entry((effect, writes)).or_default();
        guards.push(guard);
        events.push(event);
    }
    let mut steps = Vec::new();
    for ((effect, _), (guards, events)) in alike {
        let rule = encoding.rule(encoding.diagrams.any(guards)?, &effect)?;
        steps.push(Step { effect, rule, events: events.into() });
    }
    Ok(steps)
}

/// The conditions come straight from the rules, without a cover.
fn of_moves(system: &System, encoding: &Encoding) -> Result<Vec<(Effect, Bdd)>> {
    let marked: Vec<_> =
        (0..system.places.len()).map(|p| encoding.covering(&[PlaceId::new(p)])).try_collect()?;
    let mut guards = Vec::new();
    for rule in system.each() {
        if let Some(effect) = rule.fills().map(|place| encoding.slots.entry(place)).collect() {
            let guard = rule.enabling(&encoding.diagrams, |p| Ok(marked[p.index()].clone()))?;
            guards.push((effect, guard));
        }
    }
    Ok(guards)
}
