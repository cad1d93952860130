//! From sets back to runs.
//!
//! A path is read off a growing chain of sets around its target. Breadth-first layers give a
//! shortest one, and are tried first; where they grow too large, the much smaller chain that adds
//! one rule's predecessors at a time gives some path.

use itertools::Itertools;

use super::{Space, Step};
use crate::diagram::{Bdd, Saturation};
use crate::error::{Result, until_limit};
use crate::explicit::trail::Trail;
use crate::net::{Marking, Transition, TransitionId};
use crate::unfold::{Cutoffs, Flow, Unfolder};

const BREADTH_FIRST_EFFORT: u64 = 100_000;
/// With more steps than this, a greedy search comes first, and looks this many events ahead.
const FEW_STEPS: usize = 60;
const GREEDY_EVENTS: usize = 50_000;
/// About a second of walking on a net of a thousand transitions.
const WALK_STEPS: usize = 100_000;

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
        self.encoding.slots.effect(transition)?;
        if !marking.covers(&transition.post) || transition.removed().any(|p| marking.contains(p)) {
            return None;
        }
        let mut before = marking.clone();
        transition.added().for_each(|p| before.set(p, false));
        transition.removed().for_each(|p| before.set(p, true));
        self.encoding.can_hold(&before).then_some(before)
    }

    /// A run from `start` into `target` that stays `within`. There must be one.
    pub fn run_to(&self, start: &Marking, target: &Bdd, within: &Bdd) -> Result<Vec<TransitionId>> {
        let path = match self.shortest_path(start, target, within)? {
            Some(path) => path,
            None => self.some_path(&self.steps, start, target, within)?,
        };
        self.run_along(&path)
    }

    /// A run from `start` into `target`, if a random walk that stays `within` soon comes upon it.
    /// This builds no diagram, so it costs the same however hard they are.
    pub fn stumble_into(
        &self,
        start: &Marking,
        target: &Bdd,
        within: &Bdd,
    ) -> Result<Option<Vec<TransitionId>>> {
        let (net, budget, mut random) = (self.net()?, self.budget(), fastrand::Rng::with_seed(0));
        let mut trail = Trail::new(&net, start);
        for _ in 0..WALK_STEPS {
            budget.check()?;
            let mut enabled = net.enabled(&trail.end).collect_vec();
            random.shuffle(&mut enabled);
            let stays_within =
                |&t: &TransitionId| self.contains(within, &net.after(&trail.end, &[t]));
            let Some(t) = enabled.into_iter().find(stays_within) else { break };
            trail.fire(t);
            if self.contains(target, &trail.end) {
                return Ok(Some(trail.run));
            }
        }
        Ok(None)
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
        Ok([run, self.run_to(&here, target, within)?].concat())
    }

    fn shortest_path(
        &self,
        start: &Marking,
        target: &Bdd,
        within: &Bdd,
    ) -> Result<Option<Vec<Marking>>> {
        self.diagrams.attempt(BREADTH_FIRST_EFFORT, || {
            let mut chain = vec![target.clone()];
            while let Some(last) = chain.last().filter(|last| !self.contains(last, start)) {
                chain.push(self.predecessors(last)?.and(within)?.or(last)?);
            }
            Ok(self.descend(&self.steps, start, &chain))
        })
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
        Ok(self.descend(steps, start, &chain))
    }

    /// Follows a chain of growing sets, in which each new marking has a step into an earlier set.
    fn descend(&self, steps: &[Step], start: &Marking, chain: &[Bdd]) -> Vec<Marking> {
        let rank = |marking: &Marking| chain.partition_point(|set| !self.contains(set, marking));
        let mut path = vec![start.clone()];
        while let Some(last) = path.last().filter(|last| rank(last) > 0) {
            let next = self.successors(steps, last).min_by_key(rank);
            path.push(next.expect("the chain was built from these steps"));
        }
        path
    }

    /// A transition for each step of a path.
    pub fn run_along(&self, path: &[Marking]) -> Result<Vec<TransitionId>> {
        let net = self.net()?;
        let between = |(from, to): (&Marking, &Marking)| {
            net.enabled(from)
                .find(|&t| net.after(from, &[t]) == *to)
                .expect("a step is made of transitions")
        };
        Ok(path.iter().tuple_windows().map(between).collect())
    }
}
