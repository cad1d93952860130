//! From sets back to runs.
//!
//! A path is read off a growing chain of sets around its target. Breadth-first layers give a
//! shortest one, and are tried first. Where they are many but narrow, they are listed marking by
//! marking. Where they grow too large, the much smaller chain that adds one rule's predecessors at
//! a time gives some path.

use std::ops::ControlFlow;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;

use super::{Space, Step};
use crate::diagram::{Bdd, Saturation};
use crate::error::{Result, until_limit};
use crate::net::{Marking, Transition, TransitionId};
use crate::unfold::{Cutoffs, Flow, Unfolder};

/// The steps of the operators that breadth-first layers may take. On a long diagram, even one layer
/// takes some for each place.
const BREADTH_FIRST_EFFORT: u64 = 100_000;
const EFFORT_PER_PLACE: u64 = 100;
/// With more steps than this, searches on single markings come before those on diagrams.
const FEW_STEPS: usize = 60;
/// How far the greedy search looks ahead.
const GREEDY_EVENTS: usize = 50_000;
/// A breadth-first search on single markings gives up when more than this many are waiting.
const NARROW: usize = 64;
/// About a second of walking on a net of a thousand transitions.
const WALK_STEPS: usize = 100_000;
/// A walk of more rounds makes too long a witness.
const WITNESS_ROUNDS: usize = 3;

impl Space {
    /// The markings after each of `steps` that can fire.
    pub fn successors<'a>(
        &'a self,
        steps: &'a [Step],
        marking: &'a Marking,
    ) -> impl Iterator<Item = Marking> {
        let enabled = steps.iter().filter(|step| self.contains(&step.rule.before, marking));
        enabled.map(|step| self.after(step, marking))
    }

    pub(super) fn after(&self, step: &Step, marking: &Marking) -> Marking {
        let mut next = marking.clone();
        self.encoding.apply(&step.effect, &mut next);
        next
    }

    /// The marking from which a transition leads to `marking`, if the diagrams can hold one.
    pub(super) fn before(&self, transition: &Transition, marking: &Marking) -> Option<Marking> {
        if !marking.covers(&transition.post) || transition.removed().any(|p| marking.contains(p)) {
            return None;
        }
        self.encoding.slots.effect(transition)?;
        let mut before = marking.clone();
        transition.added().for_each(|p| before.set(p, false));
        transition.removed().for_each(|p| before.set(p, true));
        self.encoding.can_hold(&before).then_some(before)
    }

    /// A run from `start` into `target` that stays `within`. There must be one.
    pub fn run_to(&self, start: &Marking, target: &Bdd, within: &Bdd) -> Result<Vec<TransitionId>> {
        match self.shortest_run(start, target, within)? {
            Some(run) => Ok(run),
            None => self.run_along(&self.some_path(&self.steps, start, target, within)?),
        }
    }

    /// A shortest run from `start` into `target` that stays `within`, if few markings lie at each
    /// distance. A long run then costs no diagram for each of its steps.
    pub(super) fn narrow_run(
        &self,
        start: &Marking,
        target: &Bdd,
        within: &Bdd,
    ) -> Result<Option<Vec<TransitionId>>> {
        let (net, budget) = (self.net()?, self.budget());
        // Each marking with the position of the one before it, and the step between them.
        let mut seen = IndexMap::from([(start.clone(), None)]);
        let mut next = 0;
        while let Some((marking, _)) = seen.get_index(next).filter(|_| seen.len() - next <= NARROW)
        {
            budget.check()?;
            if self.contains(target, marking) {
                let steps = std::iter::successors(seen[next], |&(before, _)| seen[before]);
                return Ok(Some(steps.map(|(_, t)| t).collect_vec().into_iter().rev().collect()));
            }
            let marking = marking.clone();
            let is_safe = |&t: &TransitionId| !net[t].added().any(|p| marking.contains(p));
            for t in net.enabled(&marking).filter(is_safe) {
                let after = net.after(&marking, &[t]);
                if seen.len() - next > NARROW + 1 {
                    return Ok(None);
                } else if !seen.contains_key(&after) && self.contains(within, &after) {
                    seen.insert(after, Some((next, t)));
                }
            }
            next += 1;
        }
        Ok(None)
    }

    /// A random walk from `marking` that stays `within`, in some `rounds` that each try every step
    /// once. It shows each marking to `visit`, and breaks off if that does, or if no step is left.
    /// It needs no net, of which the rules may have too many transitions.
    pub(super) fn walk(
        &self,
        marking: &mut Marking,
        within: &Bdd,
        rounds: usize,
        random: &mut fastrand::Rng,
        mut visit: impl FnMut(&Marking) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>> {
        let mut order = self.steps.iter().filter(|step| !step.effect.is_empty()).collect_vec();
        let budget = self.budget();
        for _ in 0..rounds {
            random.shuffle(&mut order);
            let mut has_moved = false;
            for (i, step) in order.iter().enumerate() {
                if i.is_multiple_of(256) {
                    budget.check()?;
                }
                if !self.contains(&step.rule.before, marking) {
                    continue;
                }
                let next = self.after(step, marking);
                if self.contains(within, &next) {
                    (*marking, has_moved) = (next, true);
                    if visit(marking).is_break() {
                        return Ok(ControlFlow::Break(()));
                    }
                }
            }
            if !has_moved {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// A run from `start` into `target`, if a random walk that stays `within` soon comes upon it.
    /// This builds no diagram, so it costs the same however hard they are.
    pub fn random_run_into(
        &self,
        start: &Marking,
        target: &Bdd,
        within: &Bdd,
    ) -> Result<Option<Vec<TransitionId>>> {
        self.walk_into(start, target, within, WALK_STEPS)
    }

    fn walk_into(
        &self,
        start: &Marking,
        target: &Bdd,
        within: &Bdd,
        rounds: usize,
    ) -> Result<Option<Vec<TransitionId>>> {
        let (mut end, mut path, mut steps) = (start.clone(), IndexSet::from([start.clone()]), 0);
        let random = &mut fastrand::Rng::with_seed(0);
        let _ = self.walk(&mut end, within, rounds, random, |marking| {
            // A marking that comes up again closes a loop, which is cut out.
            let (position, _) = path.insert_full(marking.clone());
            path.truncate(position + 1);
            steps += 1;
            let is_over = steps == WALK_STEPS || self.contains(target, marking);
            if is_over { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        self.contains(target, &end).then(|| self.run_along(&Vec::from_iter(path))).transpose()
    }

    /// Like [`Space::run_to`], where all of `within` can reach all of `target`, and no path leaves
    /// `within` and comes back. Then it is safe to head greedily for one marking.
    pub fn run_to_any(
        &self,
        start: &Marking,
        target: &Bdd,
        within: &Bdd,
    ) -> Result<Vec<TransitionId>> {
        let (net, budget) = (self.net()?, self.budget());
        let goal = self.encoding.pick(target, start).expect("the target is not empty");
        let (mut here, mut run) = (start.clone(), Vec::new());
        while self.steps.len() > FEW_STEPS && !self.contains(target, &here) {
            budget.check()?;
            // Single steps that come nearer need no unfolding, and only their end needs a test.
            let (mut end, mut steps) = (here.clone(), Vec::new());
            for t in net.transition_ids() {
                let gain = |p, marks| if goal.contains(p) == marks { 1 } else { -1 };
                let gains = net[t].removed().map(|p| gain(p, false));
                let gains = gains.chain(net[t].added().map(|p| gain(p, true)));
                if net.is_enabled(&end, t) && gains.sum::<isize>() > 0 {
                    net.fire(&mut end, t);
                    steps.push(t);
                }
            }
            if !steps.is_empty() && self.contains(within, &end) {
                run.extend(steps);
                here = end;
                continue;
            }
            let (distance, mut nearer) = (here.distance(&goal), None);
            let unfolded = Unfolder::new(&net, Cutoffs::Erv, &budget.at_most_events(GREEDY_EVENTS))
                .explore(&here, |seen| {
                    nearer = (seen.marking.distance(&goal) < distance
                        && self.contains(within, seen.marking))
                    .then(|| seen.run());
                    Ok(if nearer.is_some() { Flow::Stop } else { Flow::Continue })
                });
            budget.check()?;
            let Some(nearer) = until_limit(unfolded)?.ok().and(nearer) else { break };
            here = net.after(&here, &nearer);
            run.extend(nearer);
        }
        let rest = match self.shortest_run(&here, target, within)? {
            Some(rest) => rest,
            None => match self.walk_into(&here, target, within, WITNESS_ROUNDS)? {
                Some(rest) => rest,
                None => self.run_along(&self.some_path(&self.steps, &here, target, within)?)?,
            },
        };
        Ok([run, rest].concat())
    }

    /// A shortest run from `start` into `target` that stays `within`, if one is quickly found.
    fn shortest_run(
        &self,
        start: &Marking,
        target: &Bdd,
        within: &Bdd,
    ) -> Result<Option<Vec<TransitionId>>> {
        if self.steps.len() > FEW_STEPS
            && let Some(run) = self.narrow_run(start, target, within)?
        {
            return Ok(Some(run));
        }
        let effort = BREADTH_FIRST_EFFORT + EFFORT_PER_PLACE * self.system.places.len() as u64;
        let path = self.diagrams.attempt(effort, || {
            let mut chain = vec![target.clone()];
            while let Some(last) = chain.last().filter(|last| !self.contains(last, start)) {
                chain.push(self.predecessors(last)?.and(within)?.or(last)?);
            }
            self.descend(&self.steps, start, &chain)
        })?;
        path.map(|path| self.run_along(&path)).transpose()
    }

    /// A path by `steps` alone.
    pub fn some_path(
        &self,
        steps: &[Step],
        start: &Marking,
        target: &Bdd,
        within: &Bdd,
    ) -> Result<Vec<Marking>> {
        let rules = steps.iter().map(|step| step.rule.clone());
        let within = Saturation::new(&self.diagrams, rules)
            .close(&self.encoding.singleton(start)?, within)?;
        let mut chain = vec![target.and(&within)?];
        assert!(!chain[0].is_empty(), "the target can be reached");
        for step in steps.iter().chain(steps.iter().rev()).cycle() {
            self.budget().check()?;
            let Some(last) = chain.last().filter(|last| !self.contains(last, start)) else { break };
            let grown = step.rule.reversed().apply(last)?.and(&within)?.or(last)?;
            chain.extend((grown != *last).then_some(grown));
        }
        self.descend(steps, start, &chain)
    }

    /// Follows a chain of growing sets, in which each new marking has a step into an earlier set.
    fn descend(&self, steps: &[Step], start: &Marking, chain: &[Bdd]) -> Result<Vec<Marking>> {
        let rank = |marking: &Marking| chain.partition_point(|set| !self.contains(set, marking));
        let (mut path, mut least, budget) = (vec![start.clone()], rank(start), self.budget());
        while least > 0 {
            let mut best = None;
            for next in self.successors(steps, &path[path.len() - 1]) {
                budget.check()?;
                if self.contains(&chain[least - 1], &next) {
                    (least, best) = (rank(&next), Some(next));
                }
                if least == 0 {
                    break;
                }
            }
            path.push(best.expect("the chain was built from these steps"));
        }
        Ok(path)
    }

    /// A transition for each step of a path.
    pub fn run_along(&self, path: &[Marking]) -> Result<Vec<TransitionId>> {
        let (net, budget) = (self.net()?, self.budget());
        let between = |(from, to): (&Marking, &Marking)| {
            budget.check()?;
            // The step fills a place, or else empties one.
            let filled = to.places_outside(from).next().map(|p| net.producers(p));
            let candidates =
                filled.or_else(|| Some(net.consumers(from.places_outside(to).next()?)));
            let leads_there =
                |&t: &TransitionId| net.is_enabled(from, t) && net.after(from, &[t]) == *to;
            let step = candidates.into_iter().flatten().copied().find(leads_there);
            Ok(step.expect("each step of a path is a transition that changes something"))
        };
        path.iter().tuple_windows().map(between).collect()
    }
}
