//! The markings that are free only thanks to a cycle outside every attractor.
//!
//! The textbook fixed point peels off one layer of markings at a time, and those layers have
//! huge diagrams. We go variable by variable instead. The markings that can change `x` for ever
//! are a greatest fixed point of saturations, which converges in as many rounds as `x` can flip.
//! Once those are set aside no remaining refuge changes `x`, so `x` is frozen; and so is every
//! variable that could only cycle while a frozen one did. Only a feedback vertex set is searched.
//!
//! Under `progress`, a network's cycles are first sampled one component at a time. Few transitions
//! starve there, and guarding against each in turn makes huge diagrams, whereas one fair component
//! frees most of its region.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::{Dfs, Walker};
use rustc_hash::{FxHashMap, FxHashSet};

use super::plan::Method;
use super::starving::Starving;
use super::{Closure, Direction, Space, Step};
use crate::diagram::{Bdd, Change, Rule, Saturation};
use crate::error::{Result, until_limit};

/// In a net, a first pass over the transitions that starve mostly leaves nothing. In a network few
/// do, and the sets on the way are large, so the pass gets only so many steps.
const EFFORT_OF_A_FIRST_PASS: u64 = 500_000;
/// A variable's cycles are sampled this often before the fixed point takes over.
const MOST_SAMPLES: usize = 400;

impl Space {
    /// The markings of `region` that can reach a cycle inside it; if `with_progress`, one that
    /// starves nothing. No path may leave the region and come back.
    pub fn reaching_cycles(&self, region: &Bdd, with_progress: bool) -> Result<Bdd> {
        if region.is_empty() {
            return Ok(region.clone());
        }
        let mut search = CycleSearch {
            space: self,
            steps: self.steps.clone(),
            frozen: BTreeSet::new(),
            one_way: FxHashSet::default(),
            starving: None,
        };
        let mut left = Remaining { rest: region.clone(), possible: region.clone() };
        let is_network = self.encoding.plan.method == Method::Binary;
        search.prune(region)?;
        // A model with too many transitions to list needs none of them unless it has a cycle here.
        if with_progress && !search.steps.is_empty() && until_limit(self.net())?.is_ok() {
            let effort = if is_network { EFFORT_OF_A_FIRST_PASS } else { u64::MAX };
            let pass = || search.without_starving(region, &mut search.backward());
            left.possible = self.diagrams.attempt(effort, pass)?.unwrap_or(left.possible);
        }
        while !left.possible.is_empty() {
            self.budget().report("variables searched for cycles", search.frozen.len());
            let slot = best_slot(&search.prune(&left.possible)?);
            let candidates = match slot {
                Some(slot) if with_progress && is_network => search.sample(slot, &mut left)?,
                _ => left.possible.clone(),
            };
            left.free(self, &search.cycling(slot, &candidates, with_progress)?)?;
            match slot {
                Some(slot) => search.freeze(&[slot])?,
                None => break,
            }
        }
        region.minus(&left.rest)
    }
}

/// The markings that are not known to reach a cycle.
struct Remaining {
    rest: Bdd,
    /// Those of them that may lie on one.
    possible: Bdd,
}

impl Remaining {
    /// Takes out what reaches these markings.
    fn free(&mut self, space: &Space, cycling: &Bdd) -> Result<()> {
        let escaping = space.backward(cycling, &self.rest)?;
        (self.rest, self.possible) = (self.rest.minus(&escaping)?, self.possible.minus(&escaping)?);
        Ok(())
    }
}

struct CycleSearch<'a> {
    space: &'a Space,
    /// The steps that may lie on a cycle, restricted so that they leave the frozen slots as they are.
    steps: Vec<Step>,
    frozen: BTreeSet<usize>,
    /// The changes of a value that no steps undo.
    one_way: FxHashSet<Change>,
    starving: Option<Starving<'a>>,
}

impl<'a> CycleSearch<'a> {
    fn backward(&self) -> Closure {
        Closure::new(&self.space.encoding, &self.steps, Direction::Backward)
    }

    /// Where `step` leaves `slot` as it is.
    fn keeps(&self, step: &Step, slot: usize) -> Result<Bdd> {
        self.space
            .encoding
            .valued(step.effect.iter().copied().filter(|&(written, _)| written == slot))
    }

    /// Restricts the steps so that they leave these slots, which must be sorted, as they are.
    fn freeze(&mut self, slots: &[usize]) -> Result<()> {
        self.frozen.extend(slots);
        for i in 0..self.steps.len() {
            let step = &self.steps[i];
            let held =
                step.effect.iter().copied().filter(|(slot, _)| slots.binary_search(slot).is_ok());
            let held = self.space.encoding.valued(held)?;
            self.steps[i].rule.before = step.rule.before.and(&held)?;
        }
        self.steps.retain(|step| !step.rule.before.is_empty());
        Ok(())
    }

    /// Drops the steps that take a variable to a value from which no steps lead back.
    fn drop_one_way_steps(&mut self) {
        // All events of a step write the same.
        let writes = |step: &Step| {
            step.events.iter().take(1).flatten().copied().filter(Change::writes).collect_vec()
        };
        loop {
            let changes = self.steps.iter().flat_map(writes).collect_vec();
            let ends =
                |change: &Change| ((change.variable, change.from), (change.variable, change.to));
            let values: DiGraphMap<_, ()> = changes.iter().map(ends).collect();
            let components = kosaraju_scc(&values).into_iter().enumerate();
            let component: FxHashMap<_, _> = components
                .flat_map(|(n, values)| values.into_iter().map(move |v| (v, n)))
                .collect();
            let is_one_way =
                |change: &Change| component[&ends(change).0] != component[&ends(change).1];
            self.one_way.extend(changes.into_iter().filter(is_one_way));
            let before = self.steps.len();
            self.steps.retain(|step| !writes(step).iter().any(|one| self.one_way.contains(one)));
            if self.steps.len() == before {
                return;
            }
        }
    }

    /// Freezes the slots that cannot cycle in `region`. Returns the others, each with those of them
    /// that it reads.
    fn prune(&mut self, region: &Bdd) -> Result<BTreeMap<usize, BTreeSet<usize>>> {
        self.drop_one_way_steps();
        let mut is_live =
            region.meets_each(self.steps.iter().map(|step| &step.rule.before))?.into_iter();
        self.steps.retain(|_| is_live.next() == Some(true));
        loop {
            self.drop_one_way_steps();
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
                return Ok(regulators);
            }
            self.freeze(&still)?;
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
    fn cycling(&mut self, slot: Option<usize>, region: &Bdd, with_progress: bool) -> Result<Bdd> {
        let mut backward = self.backward();
        let mut changing = Vec::new();
        for (step, slot) in self.steps.iter().cartesian_product(slot) {
            let before = step.rule.before.minus(&self.keeps(step, slot)?)?;
            changing.push(Rule { before, ..step.rule.clone() }.reversed());
        }
        let mut changing = Saturation::new(&self.space.diagrams, changing);
        let mut set = region.clone();
        let mut is_fair = !with_progress;
        while !set.is_empty() {
            let sources = match slot {
                Some(_) => changing.image(&set)?,
                // All slots are frozen, so even a reset is left only where it changes nothing.
                None => {
                    set.minus(&set.without_any(self.steps.iter().map(|step| &step.rule.before))?)?
                }
            };
            let next = backward.close(&sources, &set)?;
            if next != set {
                (set, is_fair) = (next, !with_progress);
            } else if is_fair {
                break;
            } else {
                set = self.without_starving(&next, &mut backward)?;
                is_fair = set == next;
            }
        }
        Ok(set)
    }

    /// Looks at components that change `slot`, one by one. A fair one frees all that reaches it,
    /// and an unfair one names the transition to guard against. Both are far cheaper than guarding
    /// against all. Returns the markings that may still lie on such a cycle.
    fn sample(&mut self, slot: usize, left: &mut Remaining) -> Result<Bdd> {
        let (space, mut random) = (self.space, fastrand::Rng::with_seed(0));
        let mut set = left.possible.clone();
        for _ in 0..MOST_SAMPLES {
            set = self.cycling(Some(slot), &set, false)?;
            let like = space.encoding.random_marking(&mut random);
            let Some(pivot) = space.encoding.pick(&set, &like) else { break };
            let component = space.terminal_component(&pivot, &set)?;
            let mut backward = self.backward();
            let starving = self.starving()?;
            if let Some(starved) = starving.starved_in(&component)? {
                set = starving.without_one(starved, &set, &mut backward)?;
            } else {
                left.free(space, &component)?;
                set = set.and(&left.possible)?;
            }
        }
        Ok(set)
    }

    fn without_starving(&mut self, set: &Bdd, backward: &mut Closure) -> Result<Bdd> {
        self.starving()?.without(set, backward)
    }

    fn starving(&mut self) -> Result<&Starving<'a>> {
        let starving = match &mut self.starving {
            Some(starving) => starving,
            none => none.insert(Starving::new(self.space)?),
        };
        starving.keep_active(|transition, effect| {
            let is_one_way = || {
                let changes = self.space.encoding.event(transition);
                changes.iter().any(|change| self.one_way.contains(change))
            };
            effect.iter().all(|(slot, _)| !self.frozen.contains(slot))
                && (self.one_way.is_empty() || !is_one_way())
        });
        Ok(starving)
    }
}

/// The slot that most others depend on, directly or not, and among those the busiest. Freezing
/// upstream first lets what is downstream freeze for free.
fn best_slot(regulators: &BTreeMap<usize, BTreeSet<usize>>) -> Option<usize> {
    let mut graph = DiGraphMap::<usize, ()>::new();
    for (&slot, sources) in regulators {
        graph.add_node(slot);
        graph.extend(sources.iter().map(|&source| (source, slot)));
    }
    let (mut is_downstream, mut ranked) = (FxHashSet::default(), Vec::new());
    // Upstream components come last.
    for component in kosaraju_scc(&graph).into_iter().rev() {
        if is_downstream.contains(&component[0]) {
            continue;
        }
        let influenced = Dfs::new(&graph, component[0]).iter(&graph).collect_vec();
        let business = |slot: usize| regulators[&slot].len() * graph.neighbors(slot).count();
        ranked.extend(component.iter().map(|&slot| (influenced.len(), business(slot), slot)));
        is_downstream.extend(influenced);
    }
    ranked.into_iter().max().map(|(_, _, slot)| slot)
}
