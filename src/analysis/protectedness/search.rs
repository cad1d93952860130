//! A* over the configurations of the unfolding.
//!
//! Height only grows with the configuration, and the distance counts decisions still to come,
//! so their sum never overestimates. The least sum among the open configurations is therefore a
//! lower bound at all times, and the first doomed one to come up is a lowest.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Bounds, Context};
use crate::analysis::height::Height;
use crate::error::Result;
use crate::net::{Marking, TransitionId};
use crate::portfolio::Budget;
use crate::question::Counting;
use crate::unfold::Prefix;

/// The queue and the tests on a marking cost about as much as this many events of a run.
const EVENTS_OF_OVERHEAD: usize = 8;
/// Height compares pairs of events, and this many pairs cost about as much as one event.
const PAIRS_PER_EVENT: usize = 16;

/// About what one configuration of this size costs the search, in events.
fn work_of(events: usize) -> usize {
    EVENTS_OF_OVERHEAD + events + events * events / PAIRS_PER_EVENT
}

/// An open configuration. The greatest comes up first: lowest estimate, then nearest to doom.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Open {
    estimate: Reverse<usize>,
    distance: Reverse<usize>,
    node: Reverse<usize>,
    /// Until it is measured, the estimate counts only the rivals enabled at the last step.
    is_measured: bool,
}

pub struct AStar<'a, 'g> {
    context: &'a Context<'g>,
    start: &'a Marking,
    /// Each configuration but the empty one, as an earlier one and a further step.
    nodes: Vec<Option<(usize, TransitionId)>>,
    open: BinaryHeap<Open>,
    /// Numbers for the events of the unfolding, by transition and causes.
    events: FxHashMap<(TransitionId, Vec<usize>), usize>,
    seen: FxHashSet<Vec<usize>>,
    /// About the time taken, in events measured.
    work: usize,
}

impl<'a, 'g> AStar<'a, 'g> {
    pub fn new(context: &'a Context<'g>, start: &'a Marking) -> Self {
        let root = Open {
            estimate: Reverse(0),
            distance: Reverse(0),
            node: Reverse(0),
            is_measured: true,
        };
        let (events, seen) = Default::default();
        AStar {
            context,
            start,
            nodes: vec![None],
            open: BinaryHeap::from([root]),
            events,
            seen,
            work: 0,
        }
    }

    /// Goes on until the bounds meet, or `most` work has been done in all.
    pub fn advance(&mut self, most: usize, bounds: &mut Bounds) -> Result<()> {
        let Context { sets, net, doomed, counting, .. } = *self.context;
        let budget = sets.space.budget();
        while !bounds.is_tight() && self.work < most {
            budget.check()?;
            let Some(top) = self.open.pop() else {
                bounds.lower = bounds.upper();
                break;
            };
            let (Reverse(estimate), Reverse(distance), Reverse(node)) =
                (top.estimate, top.distance, top.node);
            bounds.lower = bounds.lower.max(estimate);
            let run = self.run(node);
            self.work += work_of(run.len());
            if !top.is_measured {
                if self.is_new(&run) {
                    let estimate =
                        Height::new(net, self.start, &run, &budget)?.count(counting)? + distance;
                    self.open.extend((estimate < bounds.upper()).then_some(Open {
                        estimate: Reverse(estimate),
                        is_measured: true,
                        ..top
                    }));
                }
                continue;
            }
            let marking = net.after(self.start, &run);
            if sets.space.contains(doomed, &marking) {
                self.context.offer(self.start, &run, bounds)?;
            } else {
                self.expand(node, &marking, estimate - distance, bounds.upper(), &budget)?;
            }
        }
        Ok(())
    }

    fn expand(
        &mut self,
        node: usize,
        marking: &Marking,
        height: usize,
        upper: usize,
        budget: &Budget,
    ) -> Result<()> {
        let net = self.context.net;
        let enabled = net.enabled(marking).collect_vec();
        for (i, &t) in enabled.iter().enumerate() {
            if i % 64 == 63 {
                budget.check()?;
            }
            let rivals = enabled.iter().filter(|&&u| u != t && net[u].disturbs(&net[t]));
            let cost = rivals
                .take(if self.context.counting == Counting::Rivals { usize::MAX } else { 1 })
                .count();
            if let Some(distance) = self
                .context
                .distance_at_least(&net.after(marking, &[t]))
                .filter(|distance| height + cost + distance < upper)
            {
                let (estimate, node_number) =
                    (Reverse(height + cost + distance), Reverse(self.nodes.len()));
                self.open.push(Open {
                    estimate,
                    distance: Reverse(distance),
                    node: node_number,
                    is_measured: false,
                });
                self.nodes.push(Some((node, t)));
            }
        }
        Ok(())
    }

    fn run(&self, node: usize) -> Vec<TransitionId> {
        let steps = std::iter::successors(self.nodes[node], |&(parent, _)| self.nodes[parent]);
        let mut run = steps.map(|(_, t)| t).collect_vec();
        run.reverse();
        run
    }

    /// Whether no other order of the same events has come up.
    fn is_new(&mut self, run: &[TransitionId]) -> bool {
        let process = Prefix::of_run(self.context.net, self.start, run);
        let mut numbers: Vec<usize> = Vec::new();
        for e in process.events() {
            let causes = process.causes(e).map(|cause| numbers[cause.index()]).collect();
            let next = self.events.len();
            numbers.push(*self.events.entry((process.transition(e), causes)).or_insert(next));
        }
        numbers.sort_unstable();
        self.seen.insert(numbers)
    }
}
