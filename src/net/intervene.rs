//! Mutants: the model with variables locked and transitions blocked. This is the one place that
//! applies either. Places and rules keep their numbers, so whatever was resolved against the
//! unchanged model holds for every mutant.

use std::sync::{Arc, OnceLock};

use itertools::Itertools;

use super::logic::{Logic, Switch};
use super::perturbation::Perturbation;
use super::{Dynamics, Meaning, Model, Net, PlaceId, RuleId, Transition, Variable};
use crate::error::Result;
use crate::limits::Budget;

/// A variable that starts at one level and stays there.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Lock {
    pub variable: Variable,
    pub level: PlaceId,
}

/// A transition that never fires, or a whole rule.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Block {
    pub name: String,
    pub rule: RuleId,
    /// Of a logical model's rule, only the transition with these pre-places.
    pub cube: Option<Vec<PlaceId>>,
    /// The pre-places of all the transitions of an ecosystem rule, where this one was named. Locks
    /// and blocked constraints change them.
    pub cover: Arc<[Vec<PlaceId>]>,
}

impl Block {
    pub fn stops(&self, transition: &Transition) -> bool {
        self.rule == transition.rule
            && self.cube.as_ref().is_none_or(|cube| *cube == transition.pre)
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
    pub fn cover_of(&self, rule: RuleId) -> Vec<Vec<PlaceId>> {
        let own = self.transitions().iter().filter(|transition| transition.rule == rule);
        own.map(|transition| transition.pre.clone()).collect()
    }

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
                mutant.change_reactions(logic, all, budget)?;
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
        self.open.retain(|v| !frozen.contains(v));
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
        }
    }

    /// The declared variables that are locked.
    fn frozen(&self, locks: &[Lock]) -> Vec<usize> {
        locks.iter().filter_map(|lock| Some(self.level_of(lock.level)?.0)).collect()
    }

    fn drop_transitions(&mut self, blocks: &[Block], budget: &Budget) -> Result<()> {
        if !blocks.is_empty() {
            let is_blocked = |t: &Transition| blocks.iter().any(|block| block.stops(t));
            self.dynamics = Dynamics::Net(self.net(budget)?.without(is_blocked));
        }
        Ok(())
    }

    /// A lock changes what an ecosystem's rules do, and a blocked constraint holds none of them up,
    /// so its transitions are derived anew. A blocked one is then simply dropped if its rule has
    /// come out as before, which keeps the names of the others.
    fn change_reactions(
        &mut self,
        logic: &Logic,
        all: &Interventions,
        budget: &Budget,
    ) -> Result<()> {
        let frozen = self.frozen(&all.locks);
        let is_droppable = |block: &Block| block.cube.is_some() && !logic.is_constraint(block.rule);
        let (droppable, others): (Vec<_>, Vec<_>) =
            all.blocks.iter().cloned().partition(is_droppable);
        let derived = |model: &Model, blocks: &[Block]| {
            let changed = logic.changed(&frozen, &model.switches(blocks));
            Dynamics::Logic(Arc::new(changed), OnceLock::new())
        };
        self.dynamics = derived(self, &others);
        if droppable.is_empty() {
            return Ok(());
        }
        let net = self.net(budget)?;
        if droppable.iter().all(|block| net.cover_of(block.rule) == *block.cover) {
            return self.drop_transitions(&droppable, budget);
        }
        self.dynamics = derived(self, &all.blocks);
        Ok(())
    }

    /// What the blocks mean for the rules, apart from any cover.
    fn switches(&self, blocks: &[Block]) -> Vec<Switch> {
        let levels = |cube: &[PlaceId]| cube.iter().filter_map(|&p| self.level_of(p)).collect();
        let switch = |block: &Block| {
            let is_sibling = |other: &&Block| other.rule == block.rule;
            let is_blocked = |cube: &Vec<PlaceId>| {
                blocks.iter().filter(is_sibling).any(|other| other.cube.as_ref() == Some(cube))
            };
            let spared = block.cover.iter().filter(|cube| !is_blocked(cube));
            Switch {
                rule: block.rule,
                blocked: levels(block.cube.as_deref().unwrap_or_default()),
                spared: spared.map(|cube| levels(cube)).collect_vec(),
            }
        };
        blocks.iter().map(switch).collect()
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
    let moves_a_token =
        |t: &&Transition| t.removed().any(is_level) || t.added().any(overflows_a_level);
    let moving = net.transitions().iter().filter(moves_a_token).map(Transition::identity);
    let moving: rustc_hash::FxHashSet<_> = moving.collect();
    net.without(|t| moving.contains(&t.identity()) || t.removed().any(is_frozen))
}
