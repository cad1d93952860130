//! Configurations: causally closed, conflict-free sets of events (paper, section 2).

use std::collections::BinaryHeap;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::{ConditionId, EventId, Prefix};
use crate::error::Result;
use crate::net::{Marking, TransitionId};

/// The events in increasing order, which is an order in which they can fire.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Configuration(Vec<EventId>);

impl Configuration {
    pub fn new(mut events: Vec<EventId>) -> Self {
        events.sort_unstable();
        Configuration(events)
    }

    /// The smallest configuration that holds these compatible events.
    pub fn closure(prefix: &Prefix, events: impl IntoIterator<Item = EventId>) -> Self {
        // Causes have lower numbers, so the events come up in order, and repeats together.
        let (mut pending, mut found) = (BinaryHeap::from_iter(events), Vec::new());
        while let Some(e) = pending.pop() {
            if found.last() != Some(&e) {
                found.push(e);
                prefix.causes(e).dedup().for_each(|cause| pending.push(cause));
            }
        }
        found.reverse();
        Configuration(found)
    }

    pub fn events(&self) -> &[EventId] {
        &self.0
    }

    pub fn size(&self) -> usize {
        self.0.len()
    }

    pub fn contains(&self, e: EventId) -> bool {
        self.0.binary_search(&e).is_ok()
    }

    pub fn includes(&self, other: &Configuration) -> bool {
        other.0.len() <= self.0.len() && other.0.iter().rev().all(|&e| self.contains(e))
    }

    /// The maximal events.
    pub fn crest(&self, prefix: &Prefix) -> Vec<EventId> {
        let causes: FxHashSet<_> = self.0.iter().flat_map(|&e| prefix.causes(e)).collect();
        self.0.iter().copied().filter(|e| !causes.contains(e)).collect()
    }

    /// The configuration without some events, none of which causes one that stays.
    pub fn without(&self, events: &[EventId]) -> Self {
        Configuration(self.0.iter().copied().filter(|e| !events.contains(e)).collect())
    }

    /// Removes unchallenged events from the crest until it has none (paper, "Shaving").
    pub fn shave(&self, prefix: &Prefix, is_unchallenged: impl Fn(EventId) -> bool) -> Self {
        let mut needed = FxHashSet::default();
        let mut kept = Vec::new();
        for &e in self.0.iter().rev() {
            if needed.contains(&e) || !is_unchallenged(e) {
                needed.extend(prefix.causes(e));
                kept.push(e);
            }
        }
        Configuration::new(kept)
    }

    /// A minimal configuration inside this one whose marking is in a set closed under firing.
    /// This one's marking must be in it.
    pub fn shrink(
        &self,
        prefix: &Prefix,
        contains: &mut impl FnMut(&Marking) -> Result<bool>,
    ) -> Result<Self> {
        // One pass is enough: an event that cannot go now cannot go from a subset either.
        let mut marking = self.marking(prefix);
        let mut needed = FxHashSet::default();
        let mut kept = Vec::new();
        for &e in self.0.iter().rev() {
            if !needed.contains(&e) {
                let mut before = marking.clone();
                prefix.post(e).for_each(|c| before.set(prefix.place(c), false));
                prefix.pre(e).iter().for_each(|&c| before.set(prefix.place(c), true));
                if contains(&before)? {
                    marking = before;
                    continue;
                }
            }
            needed.extend(prefix.causes(e));
            kept.push(e);
        }
        Ok(Configuration::new(kept))
    }

    pub fn marking(&self, prefix: &Prefix) -> Marking {
        let mut marking = prefix.start().clone();
        for &e in &self.0 {
            prefix.pre(e).iter().for_each(|&c| marking.set(prefix.place(c), false));
            prefix.post(e).for_each(|c| marking.set(prefix.place(c), true));
        }
        marking
    }

    /// The conditions that hold after the configuration.
    pub fn cut(&self, prefix: &Prefix) -> Vec<ConditionId> {
        let consumed: FxHashSet<_> = self.0.iter().flat_map(|&e| prefix.pre(e)).collect();
        let produced = prefix.initial().chain(self.0.iter().flat_map(|&e| prefix.post(e)));
        produced.filter(|c| !consumed.contains(c)).collect()
    }

    /// The events outside whose causes are all inside. Every configuration that is not a subset
    /// of this one holds one of them.
    pub fn frontier(&self, prefix: &Prefix) -> Vec<EventId> {
        let mut inside = vec![false; prefix.event_count()];
        self.0.iter().for_each(|e| inside[e.index()] = true);
        let outside = prefix.events().filter(|e| !inside[e.index()]);
        outside.filter(|&e| prefix.causes(e).all(|cause| inside[cause.index()])).collect()
    }

    pub fn run(&self, prefix: &Prefix) -> Vec<TransitionId> {
        self.0.iter().map(|&e| prefix.transition(e)).collect()
    }
}
