//! Iterative deepening backwards from a pair `(M, L)` for a short run whose crest lies under `L`.
//!
//! A step can be undone if it produced a token in `L`, and then all that it touched joins `L`.
//! More tags and more steps never hurt, so a failure also rules out the same marking with fewer
//! of either. Failures say nothing of where the search began, so all searches share them.
//!
//! The caller deepens the search step by step, and in between tightens the bounds on length of
//! [`Layers`]. Exact bounds are large, and loose ones make the search thrash.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Space;
use super::layers::Layers;
use super::pairs::Pairs;
use crate::diagram::Level;
use crate::error::Result;
use crate::net::{Marking, Net, PlaceId, TransitionId};

/// What earlier searches have learnt.
#[derive(Default)]
pub struct TranspositionTable {
    numbers: FxHashMap<Marking, usize>,
    visits: Vec<Visit>,
    /// The tags that a transition produces on, and those that it touches.
    tags: FxHashMap<TransitionId, [FixedBitSet; 2]>,
}

struct Visit {
    marking: Marking,
    /// No run to it is shorter.
    distance: usize,
    is_distance_exact: bool,
    /// The transitions that can lead here, and the marking before each once that was needed.
    arrivals: Option<Vec<(TransitionId, Option<usize>)>>,
    /// Tags, and a number of steps that is too few for them.
    failures: Vec<(FixedBitSet, usize)>,
}

/// One depth-first search.
pub struct BackwardSearch<'a> {
    pub space: &'a Space,
    pub net: &'a Net,
    pub memory: &'a mut TranspositionTable,
    /// The pairs that some run reaches.
    pub relation: &'a Pairs,
    pub layers: &'a Layers,
    /// How many more failures it may record. At zero, finding no run proves nothing.
    pub failures_left: &'a mut usize,
}

impl BackwardSearch<'_> {
    /// A run of at most `steps` to `end`, with its crest under `tags`.
    pub fn run_to(
        &mut self,
        end: Marking,
        tags: &[Level],
        steps: usize,
    ) -> Result<Option<Vec<TransitionId>>> {
        let end = self.number(end, 0);
        self.search(end, &tags.iter().map(|&tag| tag as usize).collect(), steps)
    }

    fn search(
        &mut self,
        at: usize,
        tags: &FixedBitSet,
        steps: usize,
    ) -> Result<Option<Vec<TransitionId>>> {
        if !self.is_within(at, steps) || self.is_hopeless(at, tags, steps) {
            return Ok(None);
        }
        if self.memory.visits[at].distance == 0 {
            return Ok(Some(Vec::new()));
        }
        for i in 0..self.arrivals(at).len() {
            let t = self.arrivals(at)[i].0;
            if self.tags_of(t)[0].is_disjoint(tags) {
                continue;
            }
            let before = self.before(at, i);
            if !self.is_within(before, steps - 1) {
                continue;
            }
            let mut wider = tags.clone();
            wider.union_with(&self.tags_of(t)[1]);
            if let Some(mut run) = self.search(before, &wider, steps - 1)? {
                run.push(t);
                return Ok(Some(run));
            }
            if *self.failures_left == 0 {
                return Ok(None);
            }
        }
        self.space.budget().check()?;
        let failures = &mut self.memory.visits[at].failures;
        failures.retain(|(fewer, most)| !(*most <= steps && fewer.is_subset(tags)));
        failures.push((tags.clone(), steps));
        *self.failures_left = self.failures_left.saturating_sub(1);
        Ok(None)
    }

    /// Whether any run of at most `steps` reaches the marking.
    fn is_within(&mut self, at: usize, steps: usize) -> bool {
        let visit = &mut self.memory.visits[at];
        while !visit.is_distance_exact && visit.distance <= steps {
            if self.space.contains(self.layers.sphere(visit.distance), &visit.marking) {
                visit.is_distance_exact = true;
            } else {
                visit.distance += 1;
            }
        }
        visit.distance <= steps
    }

    fn is_hopeless(&self, at: usize, tags: &FixedBitSet, steps: usize) -> bool {
        let Visit { marking, failures, .. } = &self.memory.visits[at];
        let bit = |level| tags.contains(level as usize) || self.space.encoding.bit(marking, level);
        if failures.iter().any(|(more, most)| steps <= *most && tags.is_subset(more)) {
            return true;
        }
        let is_too_far = self.layers.tightest(steps).is_some_and(|layer| !layer.contains(bit));
        is_too_far || !self.relation.contains(bit)
    }

    /// The number of a marking that is known to lie at least `distance` steps from the start.
    fn number(&mut self, marking: Marking, distance: usize) -> usize {
        let TranspositionTable { numbers, visits, .. } = self.memory;
        *numbers.entry(marking).or_insert_with_key(|marking| {
            visits.push(Visit {
                marking: marking.clone(),
                distance,
                is_distance_exact: false,
                arrivals: None,
                failures: Vec::new(),
            });
            visits.len() - 1
        })
    }

    fn arrivals(&mut self, at: usize) -> &mut [(TransitionId, Option<usize>)] {
        let (net, slots) = (self.net, &self.space.encoding.slots);
        let Visit { marking, arrivals, .. } = &mut self.memory.visits[at];
        let is_constant = |p| slots.entry(p).is_some_and(|(slot, _)| !slots.varies(slot));
        let can_arrive = |t: &TransitionId| {
            marking.covers(&net[*t].post)
                && net[*t].removed().all(|p| !marking.contains(p) && slots.entry(p).is_some())
                && !net[*t].added().any(is_constant)
                && slots.has_room_to_undo(&net[*t], marking)
        };
        arrivals.get_or_insert_with(|| {
            // Each transition is met once, at the first place that it produces on.
            let producers = marking.places().flat_map(|p| {
                net.producers(p).iter().copied().filter(move |&t| net[t].post[0] == p)
            });
            producers.filter(can_arrive).sorted_unstable().map(|t| (t, None)).collect()
        })
    }

    /// The marking before one of the arrivals.
    fn before(&mut self, at: usize, arrival: usize) -> usize {
        let (t, known) = self.arrivals(at)[arrival];
        known.unwrap_or_else(|| {
            let after = &self.memory.visits[at];
            let mut marking = after.marking.clone();
            self.net.unfire(&mut marking, t);
            let before = self.number(marking, after.distance - 1);
            self.arrivals(at)[arrival].1 = Some(before);
            before
        })
    }

    fn tags_of(&mut self, t: TransitionId) -> &[FixedBitSet; 2] {
        let tag = |&p: &PlaceId| self.space.encoding.tag(p) as usize;
        let (pre, post) = (&self.net[t].pre, &self.net[t].post);
        self.memory.tags.entry(t).or_insert_with(|| {
            [post.iter().map(tag).collect(), pre.iter().chain(post).map(tag).collect()]
        })
    }
}
