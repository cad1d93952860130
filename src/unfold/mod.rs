//! Finite prefixes of the unfolding (paper, section 2; Esparza, Römer and Vogler 2002).
//!
//! Events are numbered by the size of their local configurations, so the numbering extends
//! causality. The post-conditions of an event are consecutive.

mod concurrency;
mod cones;
mod configuration;
mod extensions;
mod filter;
mod markings;
mod order;
mod runs;
mod unfolder;

use std::ops::Range;

pub use cones::Cones;
pub use configuration::Configuration;
pub use filter::{EventFilter, Refusal};
pub use unfolder::{Cutoffs, Flow, Unfolder};

use crate::net::{Marking, Net, Place, PlaceId, RuleId, Transition, TransitionId, dense_id};

dense_id!(
    /// An occurrence of a transition.
    EventId
);
dense_id!(
    /// An occurrence of a token.
    ConditionId
);

/// Stands for "no event" in dense tables.
const NO_EVENT: u32 = u32::MAX;

/// An occurrence net with its labels.
#[derive(Debug, Clone)]
pub struct Prefix {
    start: Marking,
    transition: Vec<TransitionId>,
    /// Event `e` consumes `pre[pre_start[e]..pre_start[e + 1]]`.
    pre: Vec<ConditionId>,
    pre_start: Vec<u32>,
    /// Event `e` produces the conditions `post_start[e]..post_start[e + 1]`.
    post_start: Vec<u32>,
    is_cutoff: Vec<bool>,
    /// The earlier event with the marking of a cut-off; none for the initial marking.
    companion: Vec<u32>,
    place: Vec<PlaceId>,
    producer: Vec<u32>,
}

impl Prefix {
    /// The prefix without events.
    pub fn new(start: &Marking) -> Self {
        let place: Vec<_> = start.places().collect();
        Prefix {
            start: start.clone(),
            transition: Vec::new(),
            pre: Vec::new(),
            pre_start: vec![0],
            post_start: vec![place.len() as u32],
            is_cutoff: Vec::new(),
            companion: Vec::new(),
            producer: vec![NO_EVENT; place.len()],
            place,
        }
    }

    fn push(
        &mut self,
        net: &Net,
        t: TransitionId,
        pre: impl Iterator<Item = ConditionId>,
    ) -> EventId {
        let e = EventId::new(self.transition.len());
        self.transition.push(t);
        self.pre.extend(pre);
        self.pre_start.push(self.pre.len() as u32);
        self.place.extend(&net[t].post);
        self.producer.resize(self.place.len(), e.0);
        self.post_start.push(self.place.len() as u32);
        self.is_cutoff.push(false);
        self.companion.push(NO_EVENT);
        e
    }

    pub fn start(&self) -> &Marking {
        &self.start
    }

    pub fn event_count(&self) -> usize {
        self.transition.len()
    }

    pub fn condition_count(&self) -> usize {
        self.place.len()
    }

    pub fn cutoff_count(&self) -> usize {
        self.is_cutoff.iter().filter(|&&cutoff| cutoff).count()
    }

    pub fn events(&self) -> impl DoubleEndedIterator<Item = EventId> + use<> {
        (0..self.event_count()).map(EventId::new)
    }

    pub fn conditions(&self) -> impl Iterator<Item = ConditionId> + use<> {
        (0..self.condition_count()).map(ConditionId::new)
    }

    pub fn initial(&self) -> impl Iterator<Item = ConditionId> + use<> {
        (0..self.post_start[0]).map(ConditionId)
    }

    pub fn transition(&self, e: EventId) -> TransitionId {
        self.transition[e.index()]
    }

    pub fn pre(&self, e: EventId) -> &[ConditionId] {
        &self.pre[self.pre_start[e.index()] as usize..self.pre_start[e.index() + 1] as usize]
    }

    fn post_range(&self, e: EventId) -> Range<u32> {
        self.post_start[e.index()]..self.post_start[e.index() + 1]
    }

    pub fn post(&self, e: EventId) -> impl Iterator<Item = ConditionId> + use<> {
        self.post_range(e).map(ConditionId)
    }

    pub fn is_cutoff(&self, e: EventId) -> bool {
        self.is_cutoff[e.index()]
    }

    pub fn companion(&self, e: EventId) -> Option<EventId> {
        event(self.companion[e.index()])
    }

    pub fn place(&self, c: ConditionId) -> PlaceId {
        self.place[c.index()]
    }

    pub fn producer(&self, c: ConditionId) -> Option<EventId> {
        event(self.producer[c.index()])
    }

    /// The immediate causes of `e`, possibly repeated.
    pub fn causes(&self, e: EventId) -> impl Iterator<Item = EventId> {
        self.pre(e).iter().filter_map(|&c| self.producer(c))
    }

    /// The prefix without its cut-offs, which reaches the same markings and is often a third
    /// of the size.
    pub fn without_cutoffs(&self, net: &Net) -> Prefix {
        self.restricted(net, &self.past_of(|e| !self.is_cutoff(e)))
    }

    /// The events that are `wanted`, and their causes, in order.
    pub fn past_of(&self, wanted: impl Fn(EventId) -> bool) -> Vec<EventId> {
        let mut is_kept = vec![false; self.event_count()];
        for e in self.events().rev() {
            is_kept[e.index()] |= wanted(e);
            if is_kept[e.index()] {
                self.causes(e).for_each(|cause| is_kept[cause.index()] = true);
            }
        }
        self.events().filter(|e| is_kept[e.index()]).collect()
    }

    /// The prefix of some events, given in order and with their causes. None is marked as a
    /// cut-off.
    pub fn restricted(&self, net: &Net, events: &[EventId]) -> Prefix {
        let mut core = Prefix::new(&self.start);
        let mut renumbered: Vec<_> = self.conditions().collect();
        for &e in events {
            let kept = core.push(
                net,
                self.transition(e),
                self.pre(e).iter().map(|c| renumbered[c.index()]),
            );
            self.post(e).zip(core.post(kept)).for_each(|(old, new)| renumbered[old.index()] = new);
        }
        core
    }

    /// The prefix as a net of its own, whose nodes are named like `c3:p` and `e7:t`.
    pub fn to_net(&self, net: &Net) -> (Net, Marking) {
        let as_place = |c: ConditionId| PlaceId(c.0);
        let places = self.conditions().map(|c| {
            Place::user(format!("c{}:{}", c.0 + 1, net.places[self.place(c).index()].name))
        });
        let transitions = self.events().map(|e| {
            let name = format!("e{}:{}", e.0 + 1, net[self.transition(e)].name);
            Transition::new(
                RuleId(e.0),
                name,
                self.pre(e).iter().copied().map(as_place).collect(),
                self.post(e).map(as_place).collect(),
            )
        });
        (
            Net::new(places.collect(), transitions.collect()),
            Marking::new(self.condition_count(), self.initial().map(as_place)),
        )
    }

    /// For each condition, the events that consume it.
    pub fn consumers(&self) -> Vec<Vec<EventId>> {
        let mut consumers = vec![Vec::new(); self.condition_count()];
        for e in self.events() {
            self.pre(e).iter().for_each(|c| consumers[c.index()].push(e));
        }
        consumers
    }
}

fn event(raw: u32) -> Option<EventId> {
    (raw != NO_EVENT).then_some(EventId(raw))
}
