//! Follows every run of a net to its end, depth first.
//!
//! With progress, not every step needs following. Take an enabled transition, the rivals of each
//! enabled one taken, and for each disabled one taken, all that can supply one token it lacks. A
//! fair run fires some member of this *stubborn set* (Valmari 1991), and the first can be moved to
//! the front. So following the enabled members keeps every deadlock, and keeps some endless run if
//! there is one.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::Result;
use crate::net::{Lasso, Marking, Net, PlaceId, TransitionId};
use crate::portfolio::Budget;

/// How many enabled transitions are tried as the seed of a small stubborn set.
const SEEDS: usize = 8;

/// How the search ended.
pub enum End {
    /// Every run leads to a settled marking.
    Settled,
    /// In a loop, or in a deadlock that is not settled.
    Lasso(Lasso),
    /// The last step of this run doubles a token.
    Overflow(Vec<TransitionId>),
    GaveUp,
}

pub struct Exhaustion<'a> {
    net: &'a Net,
    is_live: &'a [bool],
    budget: &'a Budget,
    /// Whether to follow only stubborn sets.
    pub reduces: bool,
    /// How many markings one search may visit.
    pub most: usize,
    pub random: fastrand::Rng,
    /// For each transition, the number of the last stubborn set that took it.
    taken_in: Vec<usize>,
    sets: usize,
}

impl<'a> Exhaustion<'a> {
    pub fn new(net: &'a Net, is_live: &'a [bool], budget: &'a Budget) -> Self {
        let (random, taken_in) = (fastrand::Rng::with_seed(0), vec![0; is_live.len()]);
        Exhaustion {
            net,
            is_live,
            budget,
            reduces: true,
            most: usize::MAX,
            random,
            taken_in,
            sets: 0,
        }
    }

    /// A marking is settled if it is among the `settled`, if `is_settled` says so given the steps
    /// that it enables, or if all those lead to settled markings. Adds the ones that it comes upon.
    pub fn follow(
        &mut self,
        start: &Marking,
        settled: &mut FxHashSet<Marking>,
        is_settled: impl Fn(&Marking, &[TransitionId]) -> bool,
    ) -> Result<End> {
        let (net, mut marking, mut run) = (self.net, start.clone(), Vec::new());
        // The markings of the run with their positions, and from each the steps still to be followed.
        let mut on_the_way = FxHashMap::default();
        let mut untried: Vec<Vec<TransitionId>> = Vec::new();
        let mut enabled = net.enabled(start).filter(|t| self.is_live[t.index()]).collect_vec();
        self.random.shuffle(&mut enabled);
        for _ in 0..self.most {
            self.budget.check()?;
            if settled.contains(&marking) || is_settled(&marking, &enabled) {
                untried.push(Vec::new());
            } else if let Some(earlier) = on_the_way.insert(marking.clone(), run.len()) {
                return Ok(End::Lasso(Lasso { cycle: run.split_off(earlier), stem: run }));
            } else if enabled.is_empty() {
                return Ok(End::Lasso(Lasso { stem: run, cycle: Vec::new() }));
            } else {
                let mut steps = self.steps_to_follow(&mut marking, &enabled, settled);
                self.random.shuffle(&mut steps);
                untried.push(steps);
            }

            let next = loop {
                if let Some(t) = untried.last_mut().and_then(Vec::pop) {
                    break t;
                }
                untried.pop();
                on_the_way.remove(&marking);
                settled.insert(marking.clone());
                let Some(last) = run.pop() else { return Ok(End::Settled) };
                net.unfire(&mut marking, last);
                self.update(&mut enabled, &marking, last);
            };
            run.push(next);
            if net[next].added().any(|p| marking.contains(p)) {
                return Ok(End::Overflow(run));
            }
            net.fire(&mut marking, next);
            self.update(&mut enabled, &marking, next);
        }
        Ok(End::GaveUp)
    }

    /// After `t` was fired or undone. What is newly enabled comes last.
    fn update(&self, enabled: &mut Vec<TransitionId>, marking: &Marking, t: TransitionId) {
        let net = self.net;
        enabled.retain(|&u| net.is_enabled(marking, u));
        let changed = net[t].removed().chain(net[t].added());
        let filled = changed.filter(|&p| marking.contains(p)).collect_vec();
        for &place in &filled {
            let is_first =
                |u: TransitionId| filled.iter().find(|&&p| net[u].consumes(p)) == Some(&place);
            let may_fire = |u: TransitionId| self.is_live[u.index()] && net.is_enabled(marking, u);
            enabled.extend(net.consumers(place).iter().filter(|&&u| may_fire(u) && is_first(u)));
        }
    }

    /// Seeds a stubborn set with the steps that are known to end well, and then with the newest,
    /// which follow one process round its loop.
    fn steps_to_follow(
        &mut self,
        marking: &mut Marking,
        enabled: &[TransitionId],
        settled: &FxHashSet<Marking>,
    ) -> Vec<TransitionId> {
        let net = self.net;
        let is_open = |&t: &TransitionId| {
            if settled.is_empty() || net[t].added().any(|p| marking.contains(p)) {
                return true;
            }
            net.fire(marking, t);
            let is_open = !settled.contains(marking);
            net.unfire(marking, t);
            is_open
        };
        let (open, closed): (Vec<_>, Vec<_>) = enabled.iter().copied().partition(is_open);
        let mut best = open.clone();
        for &seed in closed.iter().chain(open.iter().rev()).take(SEEDS) {
            if !self.reduces || best.len() <= usize::from(closed.is_empty()) {
                break;
            }
            best = self.stubborn_steps(marking, seed, &closed, best.len()).unwrap_or(best);
        }
        best
    }

    /// The enabled members of a stubborn set around `seed` that are not `closed`, if there are
    /// fewer than `too_many`.
    fn stubborn_steps(
        &mut self,
        marking: &Marking,
        seed: TransitionId,
        closed: &[TransitionId],
        too_many: usize,
    ) -> Option<Vec<TransitionId>> {
        self.sets += 1;
        let Exhaustion { net, is_live, taken_in, sets, .. } = self;
        let (mut pending, mut steps) = (vec![seed], Vec::new());
        while let Some(t) = pending.pop() {
            if !is_live[t.index()] || std::mem::replace(&mut taken_in[t.index()], *sets) == *sets {
                continue;
            }
            let is_new = |u: &&TransitionId| is_live[u.index()] && taken_in[u.index()] != *sets;
            let suppliers = |&p: &PlaceId| net.producers(p).iter().filter(is_new);
            let lacking = net[t].pre.iter().filter(|&&p| !marking.contains(p));
            match lacking.reduce(|p, q| std::cmp::min_by_key(p, q, |p| suppliers(p).count())) {
                Some(place) => pending.extend(suppliers(place)),
                None => {
                    steps.extend((!closed.contains(&t)).then_some(t));
                    if steps.len() >= too_many {
                        return None;
                    }
                    pending.extend(net[t].pre.iter().flat_map(|&p| net.consumers(p)));
                }
            }
        }
        Some(steps)
    }
}
