//! A model's state variables as the diagrams see them, without what is constant from the start.
//!
//! A slot is a variable of the model, a unit of a plain net, or one place that belongs to neither.
//! It keeps only the values that a cheap over-approximation of reachability allows, so an input,
//! and all that the inputs decide, costs no diagram level. With units, declared or inferred, a
//! process is one variable, and its places need no relation to tie them together.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::diagram::Code;
use crate::net::{Marking, Net, PlaceId, Transition};
use crate::structure::units::{self, Unit};
use crate::system::{Dynamics, System};

/// `(slot, new value)` pairs, sorted.
pub type Effect = Vec<(usize, usize)>;

pub struct Slot {
    /// The place marked at each value. Only the first can be `None`, at which all are empty.
    pub values: Vec<Option<PlaceId>>,
}

impl Slot {
    pub fn places(&self) -> impl Iterator<Item = PlaceId> {
        self.values.iter().flatten().copied()
    }

    pub fn can_be_empty(&self) -> bool {
        self.values.first() == Some(&None)
    }

    pub fn value(&self, marking: &Marking) -> usize {
        let marked =
            self.values.iter().position(|value| value.is_some_and(|p| marking.contains(p)));
        marked.unwrap_or(0)
    }
}

pub struct Slots {
    pub slots: Vec<Slot>,
    /// The slot of each place, and its value there if the place can be marked at all. A replica
    /// shares the entry of its original.
    pub of_place: Vec<(usize, Option<usize>)>,
    /// For each slot, the replicas of its places.
    pub replicas: Vec<Vec<PlaceId>>,
}

impl Slots {
    /// Whoever passes `claimed` units must check that they hold.
    pub fn new(system: &System, claimed: &[Unit]) -> Self {
        let (kept, possible) = system.marking_bounds();
        let may_mark = |p: PlaceId| possible.contains(p);
        let may_empty = |p: PlaceId| !kept.contains(p);
        let mut slots = Vec::new();
        let mut of_place = vec![None; system.places.len()];
        let mut add = |places: &[PlaceId], can_be_empty: bool, of_place: &mut [Option<_>]| {
            let mut values = Vec::from_iter(can_be_empty.then_some(None));
            for p in in_order_of_flow(system, places) {
                of_place[p.index()] = Some((slots.len(), may_mark(p).then_some(values.len())));
                values.extend(may_mark(p).then_some(Some(p)));
            }
            slots.push(Slot { values });
        };
        let originals = system.originals();
        if let Dynamics::Net(net) = &system.dynamics {
            let is_wanted = |p: PlaceId| originals[p.index()] == p && may_empty(p);
            for unit in units::plausible(net, system.start(), claimed, is_wanted) {
                add(&unit, can_be_empty(net, system.start(), &unit), &mut of_place);
            }
        }
        for variable in system.variables() {
            if variable.places.iter().all(|p| of_place[p.index()].is_none()) {
                add(&variable.places, false, &mut of_place);
            }
        }
        for (p, original) in originals.iter().enumerate() {
            if original.index() != p {
                of_place[p] = of_place[original.index()];
            } else if of_place[p].is_none() {
                add(&[*original], may_empty(PlaceId::new(p)), &mut of_place);
            }
        }
        let mut replicas = vec![Vec::new(); slots.len()];
        let of_place: Vec<_> = of_place.into_iter().flatten().collect();
        for p in originals
            .iter()
            .enumerate()
            .filter(|(p, original)| original.index() != *p)
            .map(|(p, _)| p)
        {
            replicas[of_place[p].0].push(PlaceId::new(p));
        }
        Slots { slots, of_place, replicas }
    }

    pub fn varies(&self, slot: usize) -> bool {
        self.slots[slot].values.len() > 1
    }

    /// The slot and value of a place that can be marked.
    pub fn entry(&self, place: PlaceId) -> Option<(usize, usize)> {
        let (slot, value) = self.of_place[place.index()];
        Some((slot, value?))
    }

    /// What a transition does, or `None` if the start rules it out.
    pub fn effect(&self, transition: &Transition) -> Option<Effect> {
        transition.pre.iter().try_for_each(|&p| self.entry(p).map(|_| ()))?;
        let emptied = transition.removed().map(|p| self.entry(p).map(|(slot, _)| (slot, 0)));
        let filled = transition.added().chain(transition.sets.iter().copied());
        let effect: BTreeMap<_, _> =
            emptied.chain(filled.map(|p| self.entry(p))).collect::<Option<_>>()?;
        Some(effect.into_iter().collect())
    }

    /// The slots of several places.
    pub fn groups(&self) -> Vec<Unit> {
        let all = self.slots.iter().map(|slot| slot.places().collect_vec());
        all.filter(|places| places.len() > 1).collect()
    }

    fn slot_of(&self, place: PlaceId) -> usize {
        self.of_place[place.index()].0
    }

    /// One place of each slot that a transition fills without taking a token from it.
    pub fn newcomers(&self, transition: &Transition) -> Vec<PlaceId> {
        self.apart(transition.added(), transition.removed())
    }

    /// Whether the slots that a transition leaves without a token have none in `marking`.
    pub fn has_room_to_undo(&self, transition: &Transition, marking: &Marking) -> bool {
        let is_vacant =
            |p: PlaceId| !self.slots[self.slot_of(p)].places().any(|other| marking.contains(other));
        self.apart(transition.removed(), transition.added()).into_iter().all(is_vacant)
    }

    /// One of `places` for each slot that has none of the `others`.
    fn apart(
        &self,
        places: impl Iterator<Item = PlaceId>,
        others: impl Iterator<Item = PlaceId>,
    ) -> Vec<PlaceId> {
        let taken = others.map(|p| self.slot_of(p)).sorted_unstable().collect_vec();
        let apart = places.filter(|&p| taken.binary_search(&self.slot_of(p)).is_err());
        apart.unique_by(|&p| self.slot_of(p)).collect()
    }
}

/// The places of a slot. Where they are many, in the order in which its token can visit them: a
/// step then mostly goes to the next value, which a long [`Code`] favours.
fn in_order_of_flow(system: &System, places: &[PlaceId]) -> Vec<PlaceId> {
    let net = match &system.dynamics {
        Dynamics::Net(net) if places.len() > Code::LONGEST_SHORT && !system.is_logical() => net,
        _ => return places.to_vec(),
    };
    let mut is_left = Marking::new(net.places.len(), places.iter().copied());
    let pending = places.iter().rev().copied().sorted_by_key(|&p| system.start().contains(p));
    let (mut pending, mut order) = (pending.collect_vec(), Vec::new());
    while let Some(place) = pending.pop() {
        if is_left.contains(place) {
            is_left.set(place, false);
            order.push(place);
            pending.extend(net.removers(place).flat_map(|t| net[t].added()));
        }
    }
    order
}

/// Whether a unit starts without a token, or some transition takes its token and gives none back.
fn can_be_empty(net: &Net, start: &Marking, unit: &[PlaceId]) -> bool {
    let refills = |t| net[t].post.iter().any(|p| unit.binary_search(p).is_ok());
    !unit.iter().any(|&p| start.contains(p)) || !unit.iter().all(|&p| net.removers(p).all(refills))
}
