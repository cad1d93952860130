//! Place replication: every reader of a place gets a copy of its own.
//!
//! A transition that changes the place changes every copy, so the marking graph is the same,
//! but two readers no longer compete for a token.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Dynamics, Marking, Model, Net, Place, PlaceId, Role, Transition};
use crate::error::Result;
use crate::limits::Budget;

impl Model {
    /// `net` must have every transition of the model that can fire.
    pub(crate) fn replicate_reads(&self, net: &Net, budget: &Budget) -> Result<Model> {
        let mut places = self.places.to_vec();
        let mut copies = vec![Vec::new(); places.len()];
        let mut own = Vec::new();
        // The variants of one transition are one reader.
        let mut copy_for = FxHashMap::default();
        for transition in net.transitions() {
            let reads = transition.pre.iter().filter(|&&p| transition.produces(p));
            let copy = |&p: &PlaceId| {
                *copy_for.entry((&transition.name, p)).or_insert_with(|| {
                    copies[p.index()].push(PlaceId::new(places.len()));
                    let name = format!("{}_{}", self.name(p), copies[p.index()].len());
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
        let places: Arc<[Place]> = places.into();
        Ok(Model {
            start: Marking::new(places.len(), self.start.places().flat_map(with_copies)),
            dynamics: Dynamics::Net(Arc::new(Net::new(places.clone(), transitions))),
            places,
            trimmed: Arc::default(),
            ..self.clone()
        })
    }
}
