//! Tiers: a way to count the events of a configuration with far fewer counters than events.
//!
//! Each transition is charged to one of its pre-places. In a safe net the events of a
//! configuration that consume from one place are causally ordered, so each has another number of
//! such events in its past. An event's *tier* is its place and that number. A configuration has at
//! most one event of each tier, and so its size is the number of tiers that it uses.

use rustc_hash::FxHashMap;

use crate::net::PlaceId;
use crate::unfold::{EventId, Prefix};

/// A place that the event empties, if there is one: far fewer events do that than read it.
fn charged_place(prefix: &Prefix, e: EventId) -> PlaceId {
    let is_read = |p: PlaceId| prefix.post(e).any(|c| prefix.place(c) == p);
    let places = prefix.pre(e).iter().map(|&c| prefix.place(c));
    places.min_by_key(|&p| (is_read(p), p)).expect("presets are not empty")
}

/// The events of each tier.
pub fn tiers(prefix: &Prefix) -> Vec<Vec<EventId>> {
    let charged: Vec<_> = prefix.events().map(|e| charged_place(prefix, e)).collect();
    let mut numbers = FxHashMap::default();
    let mut tiers = Vec::new();
    let (mut visited_for, mut stack) = (vec![None; prefix.event_count()], Vec::new());
    for e in prefix.events() {
        let mut count = 0;
        stack.push(e);
        while let Some(f) = stack.pop() {
            count += usize::from(charged[f.index()] == charged[e.index()]);
            let is_new = |cause: &EventId| visited_for[cause.index()].replace(e) != Some(e);
            stack.extend(prefix.causes(f).filter(is_new));
        }
        let number = *numbers.entry((charged[e.index()], count)).or_insert_with(|| {
            tiers.push(Vec::new());
            tiers.len() - 1
        });
        tiers[number].push(e);
    }
    tiers
}
