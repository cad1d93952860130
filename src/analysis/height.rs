//! Decisional height (paper, "Measuring the Distance from Doom").
//!
//! An event of `C` is a decision if another event of the unfolding shares a pre-condition with
//! it and has its stump in `C`. Such a rival is a transition together with pairwise concurrent
//! conditions of `C`, a *co-set*, so the configuration alone says which there are.
//!
//! In a safe net the conditions on one place follow each other. So the co-sets on some places
//! form a lattice, and the earliest one after a part of `C` is a least fixed point (as in Garg and
//! Waldecker's detection of conjunctive predicates). No choice of conditions is tried and undone.

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use crate::error::Result;
use crate::memory::NOTABLE_BYTES;
use crate::net::{Marking, Net, PlaceId, TransitionId};
use crate::portfolio::Budget;
use crate::question::Counting;
use crate::unfold::{ConditionId, EventId, Prefix};

/// The work for one event takes about as long as a poll.
const EVENTS_PER_POLL: usize = 64;

/// The configuration of one run.
pub struct Height<'a> {
    net: &'a Net,
    budget: &'a Budget,
    process: Prefix,
    /// Each event's local configuration.
    past: Vec<FixedBitSet>,
    consumer: Vec<Option<EventId>>,
    /// The conditions, sorted by place.
    by_place: Vec<ConditionId>,
}

impl<'a> Height<'a> {
    pub fn new(
        net: &'a Net,
        start: &Marking,
        run: &[TransitionId],
        budget: &'a Budget,
    ) -> Result<Self> {
        // The table of causes is a triangle of bits.
        let bytes = run.len().saturating_pow(2) / 16;
        if bytes as u64 > NOTABLE_BYTES {
            budget.reserve(bytes)?;
        }
        let process = Prefix::of_run(net, start, run);
        let mut past: Vec<FixedBitSet> = Vec::new();
        let mut consumer = vec![None; process.condition_count()];
        for e in process.events() {
            if e.index().is_multiple_of(EVENTS_PER_POLL) {
                budget.check()?;
            }
            let mut own = FixedBitSet::with_capacity(e.index() + 1);
            own.insert(e.index());
            process.causes(e).for_each(|cause| own.union_with(&past[cause.index()]));
            past.push(own);
            process.pre(e).iter().for_each(|c| consumer[c.index()] = Some(e));
        }
        let by_place = process.conditions().sorted_by_key(|&c| process.place(c)).collect();
        Ok(Height { net, budget, process, past, consumer, by_place })
    }

    fn on_place(&self, place: PlaceId) -> &[ConditionId] {
        let rest =
            &self.by_place[self.by_place.partition_point(|&c| self.process.place(c) < place)..];
        &rest[..rest.partition_point(|&c| self.process.place(c) == place)]
    }

    pub fn count(&self, counting: Counting) -> Result<usize> {
        match counting {
            Counting::Decisions => Ok(self.decisions()?.len()),
            Counting::Rivals => self.rivals(),
        }
    }

    /// The steps of the run that were decisions.
    pub fn decisions(&self) -> Result<Vec<usize>> {
        let (mut marking, mut decisions) = (self.process.start().clone(), Vec::new());
        for e in self.process.events() {
            if e.index().is_multiple_of(EVENTS_PER_POLL) {
                self.budget.check()?;
            }
            let t = self.process.transition(e);
            // Most decisions are plain to see: a rival is enabled when the step is taken.
            let mut takers = self.net[t].pre.iter().flat_map(|&p| self.net.consumers(p));
            let is_contested = takers.any(|&u| u != t && self.net.is_enabled(&marking, u));
            if is_contested || self.has_rival(e)? {
                decisions.push(e.index());
            }
            self.net.fire(&mut marking, t);
        }
        Ok(decisions)
    }

    fn has_rival(&self, e: EventId) -> Result<bool> {
        let (t, pre) = (self.process.transition(e), self.process.pre(e));
        let is_shared = |c: &ConditionId| self.consumer[c.index()] == Some(e);
        for u in self.net.rivals(t) {
            // A later co-set that shares a condition with `e` would come after `e`, so none does.
            let leaves_none = |found: &CoSet| {
                found.past.contains(e.index()) || (u == t && found.conditions == pre)
            };
            let Some(first) = self.first_preset(u)?.filter(|first| !leaves_none(first)) else {
                continue;
            };
            let wanted = pre.iter().filter(|&&c| self.net[u].consumes(self.process.place(c)));
            for producer in wanted.map(|&c| self.process.producer(c)).unique() {
                let found = self.earliest_preset(u, first.past.clone(), producer)?;
                if found
                    .is_some_and(|one| !leaves_none(&one) && one.conditions.iter().any(is_shared))
                {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn rivals(&self) -> Result<usize> {
        let fired = self.process.events().map(|e| self.process.transition(e));
        let mut events = 0;
        for u in fired.unique().flat_map(|t| self.net.rivals(t)).unique() {
            // Each co-set stands for the later ones that keep its first few conditions. Those are
            // told apart by the first condition that they give up, so each comes up once.
            let mut pending = Vec::from_iter(self.first_preset(u)?.map(|first| (first, 0)));
            while let Some((CoSet { conditions, past }, kept)) = pending.pop() {
                let consumers = conditions.iter().enumerate();
                let consumers = consumers.filter_map(|(i, c)| Some((i, self.consumer[c.index()]?)));
                events += usize::from(consumers.clone().next().is_some());
                for (i, e) in consumers.unique_by(|&(_, e)| e).filter(|&(i, _)| i >= kept) {
                    let later = self.earliest_preset(u, past.clone(), Some(e))?;
                    let later = later.filter(|later| later.conditions[..i] == conditions[..i]);
                    pending.extend(later.map(|later| (later, i)));
                }
            }
        }
        // The run's own events were counted along with their rivals.
        Ok(events - self.process.event_count())
    }

    fn first_preset(&self, u: TransitionId) -> Result<Option<CoSet>> {
        if self.net[u].pre.iter().any(|&p| self.on_place(p).is_empty()) {
            return Ok(None);
        }
        self.earliest_preset(u, FixedBitSet::with_capacity(self.past.len()), None)
    }

    /// The earliest co-set on which `u` can fire once the configuration `past` has happened, and
    /// the event `also` with its causes.
    fn earliest_preset(
        &self,
        u: TransitionId,
        mut past: FixedBitSet,
        also: Option<EventId>,
    ) -> Result<Option<CoSet>> {
        also.iter().for_each(|e| past.union_with(&self.past[e.index()]));
        loop {
            self.budget.check()?;
            let (mut conditions, mut has_grown) = (Vec::new(), false);
            for &place in &self.net[u].pre {
                let is_consumed = |c: &ConditionId| {
                    self.consumer[c.index()].is_some_and(|e| past.contains(e.index()))
                };
                let own = self.on_place(place);
                let Some(&c) = own.get(own.partition_point(is_consumed)) else { return Ok(None) };
                if let Some(e) = self.process.producer(c).filter(|e| !past.contains(e.index())) {
                    past.union_with(&self.past[e.index()]);
                    has_grown = true;
                }
                conditions.push(c);
            }
            if !has_grown {
                return Ok(Some(CoSet { conditions, past }));
            }
        }
    }
}

/// Concurrent conditions in order of place, and a configuration after which they all hold.
struct CoSet {
    conditions: Vec<ConditionId>,
    past: FixedBitSet,
}
