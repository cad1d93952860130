//! The local configurations of a small prefix as bit sets, which tell quickly whether two events
//! are concurrent. The tables are quadratic in the prefix.

use fixedbitset::FixedBitSet;

use super::{Configuration, EventId, Prefix};

pub struct Cones {
    past: Vec<FixedBitSet>,
    /// For each event, those outside its past that take a condition that its past takes.
    rivals: Vec<FixedBitSet>,
}

impl Cones {
    /// For `events`, which must be in order and hold their own causes.
    pub fn new(prefix: &Prefix, events: &[EventId]) -> Self {
        let (count, consumers) = (prefix.event_count(), prefix.consumers());
        let mut cones = Cones {
            past: vec![FixedBitSet::new(); count],
            rivals: vec![FixedBitSet::new(); count],
        };
        for &e in events {
            let (mut past, mut rivals) =
                (FixedBitSet::with_capacity(count), FixedBitSet::with_capacity(count));
            past.insert(e.index());
            let takers = prefix.pre(e).iter().flat_map(|c| &consumers[c.index()]);
            rivals.extend(takers.filter(|&&other| other != e).map(|other| other.index()));
            for cause in prefix.causes(e) {
                past.union_with(&cones.past[cause.index()]);
                rivals.union_with(&cones.rivals[cause.index()]);
            }
            (cones.past[e.index()], cones.rivals[e.index()]) = (past, rivals);
        }
        cones
    }

    /// The configuration with this crest, if the two events are concurrent.
    pub fn join(&self, earlier: EventId, later: EventId) -> Option<Configuration> {
        let (first, second) = (&self.past[earlier.index()], &self.past[later.index()]);
        let is_cause = second.contains(earlier.index());
        let are_concurrent = !is_cause && second.is_disjoint(&self.rivals[earlier.index()]);
        are_concurrent.then(|| Configuration::new(first.union(second).map(EventId::new).collect()))
    }
}
