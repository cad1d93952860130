//! The size of a configuration, counted in groups of events that exclude each other. A counter over
//! all events would be larger than the rest of the problem.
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

/// Each event with its tier, numbered from 0 as they occur. An item costs a search of the event's
/// past, so the caller should poll its budget between them.
pub fn tiers(prefix: &Prefix) -> impl Iterator<Item = (EventId, usize)> {
    let charged: Vec<_> = prefix.events().map(|e| charged_place(prefix, e)).collect();
    let mut numbers = FxHashMap::default();
    let (mut visited_for, mut stack) = (vec![None; prefix.event_count()], Vec::new());
    prefix.events().map(move |e| {
        let mut count = 0;
        stack.push(e);
        while let Some(f) = stack.pop() {
            count += usize::from(charged[f.index()] == charged[e.index()]);
            let is_new = |cause: &EventId| visited_for[cause.index()].replace(e) != Some(e);
            stack.extend(prefix.causes(f).filter(is_new));
        }
        let next = numbers.len();
        (e, *numbers.entry((charged[e.index()], count)).or_insert(next))
    })
}
