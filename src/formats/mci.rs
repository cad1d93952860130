//! A prefix in the binary `.mci` layout that Ecofolder's tools read: little-endian 32-bit
//! integers, with ids counted from 1 and lists ended by 0.

use crate::net::Net;
use crate::unfold::{EventId, Prefix};

pub fn write(net: &Net, prefix: &Prefix) -> Vec<u8> {
    let id = |e: Option<EventId>| e.map_or(0, |e| e.0 + 1);
    // The counts, then an empty list of queried markings.
    let mut words = vec![prefix.condition_count() as u32, prefix.event_count() as u32, 0];
    // Each event: its transition, and that it is not queried.
    words.extend(prefix.events().flat_map(|e| [prefix.transition(e).0 + 1, 0]));
    // Each condition: its place, that it holds a token and is not queried, its producer and its
    // consumers.
    for (c, consumers) in prefix.conditions().zip(prefix.consumers()) {
        words.extend([prefix.place(c).0 + 1, 1, 0, id(prefix.producer(c))]);
        words.extend(consumers.into_iter().map(|e| id(Some(e))).chain([0]));
    }
    // No harmful events; the cut-offs with their companions; an empty reserved list.
    words.push(0);
    let cutoffs = prefix.events().filter(|&e| prefix.is_cutoff(e));
    words.extend(cutoffs.flat_map(|e| [id(Some(e)), id(prefix.companion(e))]).chain([0, 0]));

    let places: Vec<_> = net.places.iter().map(|place| place.name.clone()).collect();
    let names = [places, net.distinct_names()];
    let longest = names.iter().flatten().map(String::len).max().unwrap_or(0);
    words.extend([names[0].len(), names[1].len(), longest].map(|n| n as u32));
    let mut bytes: Vec<u8> = words.into_iter().flat_map(u32::to_le_bytes).collect();
    for list in names {
        for (number, name) in (1u32..).zip(list) {
            bytes.extend(number.to_le_bytes().into_iter().chain(name.bytes()).chain([0]));
        }
        bytes.push(0);
    }
    bytes
}
