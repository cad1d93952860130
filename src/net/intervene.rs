//! Mutants: the model with variables locked and transitions blocked. Only this file and
//! `reactions.rs`, for ecosystems, apply either. Places and rules keep their numbers, so whatever was resolved against the
//! unchanged model holds for every mutant.

use std::sync::{Arc, OnceLock};

use super::perturbation::Perturbation;
use super::reactions::Ecosystem;
use super::{Dynamics, Meaning, Model, Net, PlaceId, RuleId, Transition, Variable};
use crate::error::Result;
use crate::limits::Budget;

/// A variable that starts at one level and stays there.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Lock {
    pub variable: Variable,
    pub level: PlaceId,
}

/// A rule of the user's model that never fires, or not as one transition.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Block {
    pub name: String,
    pub rule: RuleId,
    pub scope: Scope,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Scope {
    Rule,
    /// The transition of the unchanged model with these pre-places.
    Transition(Vec<PlaceId>),
    /// The states with these places, for a transition that only a mutant of an ecosystem has.
    States(Vec<PlaceId>),
}

impl Block {
    pub fn stops(&self, transition: &Transition) -> bool {
        self.rule == transition.rule
            && match &self.scope {
                Scope::Rule => true,
                Scope::Transition(cube) | Scope::States(cube) => *cube == transition.pre,
            }
    }
}

#[derive(Debug, Clone, Default)]
pub struct Interventions {
    /// No two are on one variable.
    pub locks: Vec<Lock>,
    pub blocks: Vec<Block>,
    /// The file's stored perturbations, but for their locks. A lock overrides them.
    pub stored: Vec<Perturbation>,
}

impl Net {
    fn without(&self, is_dropped: impl Fn(&Transition) -> bool) -> Arc<Net> {
        let kept = self.transitions().iter().filter(|transition| !is_dropped(transition));
        Arc::new(Net::new(self.places.clone(), kept.cloned().collect()))
    }
}

impl Model {
    /// This must be the unchanged model.
    pub(crate) fn with_interventions(&self, all: &Interventions, budget: &Budget) -> Result<Model> {
        let Interventions { locks, blocks, stored } = all;
        let mut mutant = self.clone();
        if locks.is_empty() && blocks.is_empty() && stored.is_empty() {
            return Ok(mutant);
        }
        mutant.trimmed = Arc::default();
        stored.iter().for_each(|perturbation| mutant.start_within(perturbation));
        mutant.start_locked(locks);
        match &self.dynamics {
            Dynamics::Logic(logic, _) if logic.is_ecosystem() => {
                let ecosystem = Ecosystem { model: self, logic, frozen: self.frozen(locks) };
                ecosystem.change(&mut mutant, all, budget)?;
                return Ok(mutant);
            }
            Dynamics::Logic(logic, built) => {
                let inherited =
                    built.get().filter(|_| logic.is_asynchronous() && stored.is_empty());
                let mut changed = logic.changed(&self.frozen(locks), &[]);
                stored.iter().for_each(|perturbation| changed.perturb(perturbation));
                let inherited = inherited.map(|net| held_still(net, locks));
                mutant.dynamics = Dynamics::Logic(
                    Arc::new(changed),
                    inherited.map(OnceLock::from).unwrap_or_default(),
                );
            }
            Dynamics::Net(net) => mutant.dynamics = Dynamics::Net(held_still(net, locks)),
            Dynamics::Resets(folded, _) => {
                mutant.dynamics = Dynamics::Resets(held_still(folded, locks), OnceLock::new())
            }
        }
        mutant.drop_transitions(blocks, budget)?;
        Ok(mutant)
    }

    fn start_locked(&mut self, locks: &[Lock]) {
        if locks.is_empty() {
            return;
        }
        // A file's own replicas follow the place that they replicate.
        let (originals, mut start) = (self.originals(), self.start.clone());
        locks.iter().for_each(|lock| lock.variable.assign(&mut start, lock.level));
        for (p, &original) in originals.iter().enumerate() {
            start.set(PlaceId::new(p), start.contains(original));
        }
        self.complete(&mut start);
        let frozen = self.frozen(locks);
        self.open.retain(|open| !frozen.contains(&open.variable));
        self.free.retain(|v| !frozen.contains(v));
        self.start = start;
    }

    fn start_within(&mut self, perturbation: &Perturbation) {
        for (v, range) in &perturbation.ranges {
            let variable = &self.declared[*v];
            let level = variable.places.iter().position(|&p| self.start.contains(p)).unwrap_or(0);
            variable.assign(
                &mut self.start,
                variable.places[level.clamp(*range.start(), *range.end())],
            );
            for open in self.open.iter_mut().filter(|open| open.variable == *v) {
                open.levels = variable.places[range.clone()].to_vec();
            }
        }
    }

    /// The declared variables that are locked.
    fn frozen(&self, locks: &[Lock]) -> Vec<usize> {
        locks.iter().filter_map(|lock| Some(self.level_of(lock.level)?.0)).collect()
    }

    pub(super) fn drop_transitions(&mut self, blocks: &[Block], budget: &Budget) -> Result<()> {
        let is_blocked = |t: &Transition| blocks.iter().any(|block| block.stops(t));
        match &self.dynamics {
            _ if blocks.is_empty() => {}
            Dynamics::Resets(folded, _) => {
                self.dynamics = Dynamics::Resets(folded.without(is_blocked), OnceLock::new())
            }
            _ => self.dynamics = Dynamics::Net(self.net_from_start(budget)?.without(is_blocked)),
        }
        self.trimmed = Arc::default();
        Ok(())
    }
}

/// The net without the transitions that would change a locked variable.
fn held_still(net: &Arc<Net>, locks: &[Lock]) -> Arc<Net> {
    if locks.is_empty() {
        return net.clone();
    }
    let is_level = |p: PlaceId| locks.iter().any(|lock| lock.level == p);
    let is_frozen = |p: PlaceId| locks.iter().any(|lock| lock.variable.places.contains(&p));
    let overflows_a_level = |p| matches!(net.meaning(p), Meaning::Overflows(of) if is_level(of));
    // All the variants of such a transition go, even one that only detects an overflow.
    let moves_a_token = |t: &&Transition| {
        t.removed().any(is_frozen)
            || t.added().any(overflows_a_level)
            || t.sets.iter().any(|&p| is_frozen(p) && !is_level(p))
    };
    let moving = net.transitions().iter().filter(moves_a_token).map(Transition::identity);
    let moving: rustc_hash::FxHashSet<_> = moving.collect();
    net.without(|t| moving.contains(&t.identity()))
}
