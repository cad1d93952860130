//! Place replication: every reader of a place gets a copy of its own.
//!
//! A transition that changes the place changes every copy, so the marking graph is the same,
//! but two readers no longer compete for a token.

use rustc_hash::FxHashMap;

use super::{Net, Place, PlaceId, Role, Transition};
use crate::error::Result;
use crate::portfolio::Budget;

/// The net with a copy of each place for each transition that only reads it.
pub fn reads(net: &Net, budget: &Budget) -> Result<Net> {
    let mut places = net.places.to_vec();
    let mut copies = vec![Vec::new(); places.len()];
    let mut own = Vec::new();
    // The variants of one transition are one reader.
    let mut copy_for = FxHashMap::default();
    for transition in net.transitions() {
        let reads = transition.pre.iter().filter(|&&p| transition.produces(p));
        let copy = |&p: &PlaceId| {
            *copy_for.entry((&transition.name, p)).or_insert_with(|| {
                copies[p.index()].push(PlaceId::new(places.len()));
                let name = format!("{}_{}", net.places[p.index()].name, copies[p.index()].len());
                places.push(Place { name, role: Role::Copy(p) });
                PlaceId::new(places.len() - 1)
            })
        };
        own.push(reads.map(copy).collect::<Vec<_>>());
    }
    let with_copies = |p: PlaceId| copies[p.index()].iter().copied().chain([p]);
    let mut transitions = Vec::new();
    for (transition, mine) in net.transitions().iter().zip(&own) {
        budget.check()?;
        let pre = transition.removed().flat_map(with_copies).chain(mine.clone()).collect();
        let post = transition.added().flat_map(with_copies).chain(mine.clone()).collect();
        transitions.push(Transition::new(transition.rule, &transition.name, pre, post));
    }
    Ok(Net::new(places.into(), transitions))
}
