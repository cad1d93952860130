//! A run to a marking with given places, by greedy best-first search.
//!
//! The guide is a *relaxed plan*: transitions that would mark those places if no token were ever
//! taken away (Hoffmann and Nebel 2001). Where there is none, the places are out of reach. Firing
//! as much of the plan as is really possible leaps ahead (Vidal 2004), so concurrent steps are not
//! searched one by one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use crate::error::Result;
use crate::net::{Marking, Net, PlaceId, TransitionId};
use crate::portfolio::Budget;

/// Among steps that look equally good, the cost of a transition varies at random up to this.
const COSTS: std::ops::Range<u32> = 8..12;
/// Every so often the search tries a step that the plan does not suggest.
const PLANNED_PER_OTHER: usize = 3;

/// How a search ended.
pub enum Sought {
    Run(Vec<TransitionId>),
    Unreachable,
    GaveUp,
}

/// A marking that has been looked at, and the steps to it from an earlier one.
struct Node {
    marking: Marking,
    parent: usize,
    steps: Vec<TransitionId>,
}

/// A step from a node that is still to be tried: the shortest plan first, then by lot.
type Pending = (Reverse<usize>, u32, usize, TransitionId);

pub struct DirectedSearch<'a> {
    net: &'a Net,
    goal: &'a [PlaceId],
    budget: &'a Budget,
    cost: Vec<u32>,
    random: Rng,
    nodes: Vec<Node>,
    seen: FxHashSet<Marking>,
    /// The steps of plans, and all the others.
    pending: [BinaryHeap<Pending>; 2],
}

impl<'a> DirectedSearch<'a> {
    pub fn new(net: &'a Net, goal: &'a [PlaceId], seed: u64, budget: &'a Budget) -> Self {
        let mut random = Rng::with_seed(seed);
        let cost = net.transition_ids().map(|_| random.u32(COSTS)).collect();
        let (nodes, seen, pending) = Default::default();
        DirectedSearch { net, goal, budget, cost, random, nodes, seen, pending }
    }

    /// Looks at no more than `most` markings. A step that would double a token is never taken.
    pub fn search(mut self, start: &Marking, most: usize) -> Result<Sought> {
        let mut next = Node { marking: start.clone(), parent: 0, steps: Vec::new() };
        for turn in 0.. {
            self.budget.check()?;
            if next.marking.covers(self.goal) {
                return Ok(Sought::Run(self.run_to(next)));
            }
            if self.seen.len() >= most {
                break;
            }
            let leap = self.seen.insert(next.marking.clone()).then(|| self.expand(next)).flatten();
            match leap.or_else(|| self.next_pending(turn)) {
                Some(node) => next = node,
                None => return Ok(Sought::Unreachable),
            }
        }
        Ok(Sought::GaveUp)
    }

    fn run_to(&self, last: Node) -> Vec<TransitionId> {
        let (mut stretches, mut at) = (vec![&last.steps[..]], last.parent);
        while at != 0 {
            stretches.push(&self.nodes[at].steps);
            at = self.nodes[at].parent;
        }
        stretches.reverse();
        stretches.concat()
    }

    fn next_pending(&mut self, turn: usize) -> Option<Node> {
        let queue = usize::from(turn.is_multiple_of(PLANNED_PER_OTHER + 1));
        let (_, _, parent, t) =
            self.pending[queue].pop().or_else(|| self.pending[1 - queue].pop())?;
        let marking = self.net.after(&self.nodes[parent].marking, &[t]);
        Some(Node { marking, parent, steps: vec![t] })
    }

    /// Queues the steps from a marking, and returns the leap from it if that leads somewhere new.
    fn expand(&mut self, node: Node) -> Option<Node> {
        let plan = self.relaxed_plan(&node.marking)?;
        let (parent, planned) = (self.nodes.len(), FxHashSet::from_iter(plan.iter().copied()));
        for t in self.net.transition_ids() {
            if self.net.can_fire_safely(&node.marking, t) {
                let entry = (Reverse(plan.len()), self.random.u32(..), parent, t);
                self.pending[usize::from(!planned.contains(&t))].push(entry);
            }
        }
        // A leap that came no nearer is not followed by another at once.
        let best = self.pending[0].peek().map_or(usize::MAX, |(Reverse(length), ..)| *length);
        let leap = (plan.len() <= best).then(|| self.leap(&node.marking, plan, parent));
        self.nodes.push(node);
        leap.filter(|leap| !self.seen.contains(&leap.marking))
    }

    fn leap(&self, from: &Marking, mut plan: Vec<TransitionId>, parent: usize) -> Node {
        let (mut marking, mut steps) = (from.clone(), Vec::new());
        loop {
            let fired = steps.len();
            plan.retain(|&t| {
                let fires = self.net.can_fire_safely(&marking, t);
                if fires {
                    self.net.fire(&mut marking, t);
                    steps.push(t);
                }
                !fires
            });
            if steps.len() == fired {
                return Node { marking, parent, steps };
            }
        }
    }

    /// The cheapest ways to each place of the goal, causes first. A transition costs its own price
    /// and those of its tokens.
    fn relaxed_plan(&self, marking: &Marking) -> Option<Vec<TransitionId>> {
        let net = self.net;
        let mut missing: Vec<_> = net.transitions().iter().map(|t| t.pre.len()).collect();
        let mut price = self.cost.clone();
        let mut cheapest = vec![(u32::MAX, None); net.places.len()];
        marking.places().for_each(|p| cheapest[p.index()] = (0, None));
        let (mut at_hand, mut queue) = (marking.places(), BinaryHeap::new());
        let mut next = |queue: &mut BinaryHeap<_>| {
            at_hand.next().map(|p| (Reverse(0), p)).or_else(|| queue.pop())
        };
        while let Some((Reverse(cost), place)) = next(&mut queue) {
            if cost > cheapest[place.index()].0 {
                continue;
            }
            for &t in net.consumers(place) {
                missing[t.index()] -= 1;
                price[t.index()] = price[t.index()].saturating_add(cost).min(u32::MAX - 1);
                for &p in net[t].post.iter().filter(|_| missing[t.index()] == 0) {
                    if price[t.index()] < cheapest[p.index()].0 {
                        cheapest[p.index()] = (price[t.index()], Some(t));
                        queue.push((Reverse(price[t.index()]), p));
                    }
                }
            }
        }

        let (mut plan, mut needed) = (Vec::new(), self.goal.to_vec());
        let mut is_planned = vec![false; net.transitions().len()];
        while let Some(place) = needed.pop() {
            match cheapest[place.index()] {
                (u32::MAX, _) => return None,
                (_, Some(t)) if !std::mem::replace(&mut is_planned[t.index()], true) => {
                    plan.push(t);
                    needed.extend(&net[t].pre);
                }
                _ => {}
            }
        }
        plan.sort_by_key(|t| price[t.index()]);
        Some(plan)
    }
}
