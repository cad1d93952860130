//! Doom by following every run to its end, where all runs end.
//!
//! With progress, not every step needs following. Take an enabled transition, the rivals of each
//! enabled one taken, and for each disabled one taken, all that can supply one token it lacks. A
//! fair run fires some member of this *stubborn set* (Valmari 1991), and the first can be moved to
//! the front. So a marking is doomed if each enabled member leads to a doomed one.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::context::{Context, Finding};
use crate::error::Result;
use crate::fate::Fairness;
use crate::net::{Marking, Net, TransitionId};

/// How many enabled transitions are tried as the seed of a small stubborn set.
const SEEDS: usize = 8;

impl Context {
    /// Adds all that it finds doomed on the way to `doomed`.
    pub fn by_exhaustion(
        &self,
        start: &Marking,
        doomed: &mut FxHashSet<Marking>,
    ) -> Result<Finding> {
        let (mut marking, mut run) = (start.clone(), Vec::new());
        let mut on_the_way = FxHashSet::default();
        // For each marking of the run, the steps from it that are still to be followed.
        let mut untried: Vec<Vec<TransitionId>> = Vec::new();
        loop {
            self.budget.check()?;
            if doomed.contains(&marking) || self.bad.surely_has(&marking) {
                untried.push(Vec::new());
            } else if !on_the_way.insert(marking.clone()) || self.net.is_deadlock(&marking) {
                let certificate = self.after(start, &run)?;
                return Ok(if certificate.is_some() {
                    certificate.into()
                } else {
                    Finding::Hopeless
                });
            } else {
                untried.push(self.steps_to_follow(&marking, doomed));
            }

            let next = loop {
                if let Some(t) = untried.last_mut().and_then(Vec::pop) {
                    break t;
                }
                untried.pop();
                on_the_way.remove(&marking);
                doomed.insert(marking.clone());
                let Some(last) = run.pop() else { return Ok(Finding::Doomed) };
                self.net.unfire(&mut marking, last);
            };
            run.push(next);
            if self.net[next].added().any(|p| marking.contains(p)) {
                self.net.after_safely(start, &run)?;
            }
            self.net.fire(&mut marking, next);
        }
    }

    fn steps_to_follow(&self, marking: &Marking, doomed: &FxHashSet<Marking>) -> Vec<TransitionId> {
        let enabled = self.net.enabled(marking).collect_vec();
        if self.fairness == Fairness::None {
            return enabled;
        }
        let is_open = |&t: &TransitionId| !doomed.contains(&self.net.after(marking, &[t]));
        let (open, settled): (Vec<_>, Vec<_>) = enabled.into_iter().partition(is_open);
        let mut best = open.clone();
        for &seed in settled.iter().chain(&open).take(SEEDS) {
            if best.len() <= usize::from(settled.is_empty()) {
                break;
            }
            let mut steps =
                stubborn_steps(&self.net, &self.invariants.closed.is_live, marking, seed);
            steps.retain(|t| settled.binary_search(t).is_err());
            best = std::cmp::min_by_key(best, steps, Vec::len);
        }
        best
    }
}

/// The enabled members of a stubborn set around `seed`.
fn stubborn_steps(
    net: &Net,
    is_live: &[bool],
    marking: &Marking,
    seed: TransitionId,
) -> Vec<TransitionId> {
    let mut is_settled = is_live.iter().map(|is_live| !is_live).collect_vec();
    let (mut pending, mut steps) = (vec![seed], Vec::new());
    while let Some(t) = pending.pop() {
        if std::mem::replace(&mut is_settled[t.index()], true) {
            continue;
        }
        let lacking = net[t].pre.iter().filter(|&&p| !marking.contains(p));
        let suppliers =
            |&&p: &&_| net.producers(p).iter().filter(|u| !is_settled[u.index()]).count();
        match lacking.min_by_key(suppliers) {
            Some(&place) => pending.extend(net.adders(place)),
            None => {
                steps.push(t);
                pending.extend(net[t].pre.iter().flat_map(|&p| net.consumers(p)));
            }
        }
    }
    steps
}
