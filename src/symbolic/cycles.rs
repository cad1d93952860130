//! The markings that are free only thanks to a cycle outside every attractor.
//!
//! The textbook fixed point peels off one layer of markings at a time, and those layers have
//! huge diagrams. We go variable by variable instead. The markings that can change `x` for ever
//! are a greatest fixed point of saturations, which converges in as many rounds as `x` can flip.
//! Once those are set aside no remaining refuge changes `x`, so `x` is frozen; and so is every
//! variable that could only cycle while a frozen one did. Only a feedback vertex set is searched.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::slots::Effect;
use super::{Space, Step};
use crate::diagram::{Bdd, Rule, Saturation};
use crate::error::{Result, until_limit};
use crate::net::TransitionId;

impl Space {
    /// The markings of `region` that can reach a cycle inside it; if `with_progress`, one that
    /// starves nothing. No path may leave the region and come back.
    pub fn reaching_cycles(&self, region: &Bdd, with_progress: bool) -> Result<Bdd> {
        let mut search = Search {
            space: self,
            steps: self.steps.clone(),
            frozen: BTreeSet::new(),
            with_progress,
        };
        let mut rest = region.clone();
        let mut possible = region.clone();
        // A model with too many transitions to list needs none of them unless it has a cycle here.
        if with_progress && !region.is_empty() && until_limit(self.net())?.is_ok() {
            possible = search.without_starving(region, &mut search.backward())?;
        }
        while !possible.is_empty() {
            self.budget().report("variables searched for cycles", search.frozen.len());
            let slot = search.next_slot(&possible)?;
            let cycling = search.cycling(slot, &possible)?;
            let escaping = self.backward(&cycling, &rest)?;
            (rest, possible) = (rest.minus(&escaping)?, possible.minus(&escaping)?);
            match slot {
                Some(slot) => search.freeze(slot)?,
                None => break,
            }
        }
        region.minus(&rest)
    }
}

struct Search<'a> {
    space: &'a Space,
    /// The steps, restricted so that they leave the frozen slots as they are.
    steps: Vec<Step>,
    frozen: BTreeSet<usize>,
    with_progress: bool,
}

impl Search<'_> {
    fn backward(&self) -> Saturation {
        Saturation::new(&self.space.diagrams, self.steps.iter().map(|step| step.rule.reversed()))
    }

    /// Where `step` leaves `slot` as it is.
    fn keeps(&self, step: &Step, slot: usize) -> Result<Bdd> {
        self.space
            .encoding
            .valued(step.effect.iter().copied().filter(|&(written, _)| written == slot))
    }

    fn freeze(&mut self, slot: usize) -> Result<()> {
        self.frozen.insert(slot);
        for i in 0..self.steps.len() {
            if self.steps[i].effect.iter().any(|&(written, _)| written == slot) {
                self.steps[i].rule.before =
                    self.steps[i].rule.before.and(&self.keeps(&self.steps[i], slot)?)?;
            }
        }
        self.steps.retain(|step| !step.rule.before.is_empty());
        Ok(())
    }

    /// Freezes the slots that cannot cycle, and picks a well-connected one among the others.
    fn next_slot(&mut self, region: &Bdd) -> Result<Option<usize>> {
        let steps = std::mem::take(&mut self.steps).into_iter();
        self.steps = steps
            .filter_map(|step| {
                region.meets(&step.rule.before).map(|live| live.then_some(step)).transpose()
            })
            .try_collect()?;
        loop {
            let mut writers: BTreeMap<usize, Vec<&Step>> = BTreeMap::new();
            for step in &self.steps {
                let written = step.effect.iter().filter(|(slot, _)| !self.frozen.contains(slot));
                written.for_each(|&(slot, _)| writers.entry(slot).or_default().push(step));
            }
            let mut regulators = BTreeMap::new();
            let mut still = Vec::new();
            for (&slot, steps) in &writers {
                let read =
                    steps.iter().flat_map(|step| self.space.encoding.slots_of(&step.rule.before));
                let moving: BTreeSet<_> =
                    read.filter(|other| *other != slot && writers.contains_key(other)).collect();
                let values = steps
                    .iter()
                    .flat_map(|step| &step.effect)
                    .filter(|(written, _)| *written == slot);
                if values.clone().all_equal()
                    || (moving.is_empty() && !self.turns_back(slot, steps)?)
                {
                    still.push(slot);
                }
                regulators.insert(slot, moving);
            }
            if still.is_empty() {
                return Ok(best_slot(&regulators));
            }
            still.into_iter().try_for_each(|slot| self.freeze(slot))?;
        }
    }

    /// Whether two steps may send `slot` to different values with all else unchanged.
    fn turns_back(&self, slot: usize, steps: &[&Step]) -> Result<bool> {
        let own = self.space.encoding.valued([(slot, 0)])?;
        for [a, b] in steps.iter().array_combinations() {
            if a.rule.before.exists(&own)?.meets(&b.rule.before.exists(&own)?)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The markings of `region` with a fair run inside it that changes `slot` for ever, or
    /// without a slot, that changes nothing.
    fn cycling(&self, slot: Option<usize>, region: &Bdd) -> Result<Bdd> {
        let diagrams = &self.space.diagrams;
        let mut backward = self.backward();
        let mut wanted = Vec::new();
        for step in &self.steps {
            match slot {
                Some(slot) if step.effect.iter().any(|&(written, _)| written == slot) => {
                    let before = step.rule.before.minus(&self.keeps(step, slot)?)?;
                    wanted.push(Rule { before, ..step.rule.clone() }.reversed());
                }
                // All slots are frozen, so even a reset is left only where it changes nothing.
                None => wanted.push(step.rule.reversed()),
                Some(_) => {}
            }
        }
        let mut set = region.clone();
        let mut is_fair = !self.with_progress;
        while !set.is_empty() {
            let sources: Vec<_> = wanted.iter().map(|rule| rule.apply(&set)).try_collect()?;
            let next = backward.close(&diagrams.any(sources)?, &set)?;
            if next != set {
                (set, is_fair) = (next, !self.with_progress);
            } else if is_fair {
                break;
            } else {
                set = self.without_starving(&next, &mut backward)?;
                is_fair = set == next;
            }
        }
        Ok(set)
    }

    /// Drops the markings from which some transition stays enabled and undisturbed inside `set`.
    fn without_starving(&self, set: &Bdd, backward: &mut Saturation) -> Result<Bdd> {
        let (net, encoding) = (self.space.net()?, &self.space.encoding);
        let effects = net
            .transitions()
            .iter()
            .map(|transition| encoding.slots.effect(transition))
            .collect_vec();
        let is_active = |u: &TransitionId| {
            effects[u.index()]
                .as_ref()
                .is_some_and(|effect| effect.iter().all(|(slot, _)| !self.frozen.contains(slot)))
        };
        // For each effect, the markings that it would take into the set.
        let mut lands: FxHashMap<&Effect, Bdd> = FxHashMap::default();
        let mut fair = set.clone();
        for t in net.transition_ids() {
            let Some(own) = encoding.rule_of(&net[t])? else { continue };
            // A step that may fire starves only where firing it would leave the set.
            let may_starve =
                if is_active(&t) { own.can_leave(set)? } else { fair.meets(&own.before)? };
            if !may_starve {
                continue;
            }
            let enabled = encoding.covering(&net[t].pre)?;
            let mut stuck = fair.and(&enabled)?;
            let others = net.rivals(t).into_iter().filter(|&u| u != t);
            for u in [t].into_iter().chain(others).filter(is_active) {
                if stuck.is_empty() {
                    break;
                }
                let (effect, guard) = (
                    effects[u.index()].as_ref().expect("it is active"),
                    encoding.covering(&net[u].pre)?,
                );
                if guard.meets(&enabled)? && stuck.meets(&guard)? {
                    if !lands.contains_key(effect) {
                        lands.insert(effect, set.given(&encoding.valued(effect.iter().copied())?)?);
                    }
                    stuck = stuck.minus(&stuck.and(&guard)?.and(&lands[effect])?)?;
                }
            }
            if !stuck.is_empty() {
                fair = backward.close(&fair.minus(&stuck)?, &fair)?;
            }
        }
        Ok(fair)
    }
}

/// The slot that most others depend on, directly or not, and among those the busiest. Freezing
/// upstream first lets what is downstream freeze for free.
fn best_slot(regulators: &BTreeMap<usize, BTreeSet<usize>>) -> Option<usize> {
    let targets = regulators
        .iter()
        .flat_map(|(&slot, sources)| sources.iter().map(move |&source| (source, slot)))
        .into_group_map();
    let targets_of = |slot: usize| targets.get(&slot).map_or(&[][..], Vec::as_slice);
    let influence = |slot: usize| {
        let (mut seen, mut stack) = (BTreeSet::from([slot]), vec![slot]);
        while let Some(next) = stack.pop() {
            stack.extend(targets_of(next).iter().filter(|&&target| seen.insert(target)));
        }
        seen.len()
    };
    regulators
        .iter()
        .max_by_key(|&(&slot, sources)| (influence(slot), sources.len() * targets_of(slot).len()))
        .map(|(&slot, _)| slot)
}
