//! Which conditions are concurrent with an event, for 64 events at a time.
//!
//! The concurrency relation is quadratic, and storing it would be most of an unfolder's time and
//! memory. So it is computed anew for each batch. A condition can hold together with the outcome
//! of `e` exactly if it is in the cut of `[e]`, or is produced by an event all of whose
//! pre-conditions can. One backward sweep finds the cuts and one forward sweep the rest. Each table
//! entry has one bit per event of the batch, and a sweep visits only the nodes where some bit is
//! set. Along a sequence of single events, the tables are only updated.

use itertools::Itertools;

use super::{ConditionId, EventId, NO_EVENT, Prefix, event};
use crate::net::PlaceId;

/// One bit for each event of a batch.
pub type Mask = u64;
pub const BATCH: usize = Mask::BITS as usize;

#[derive(Default)]
pub struct Concurrency {
    /// The batch events whose local configuration holds this event.
    past: Vec<Mask>,
    /// During the backward sweep, the batch events whose past consumes this condition; then
    /// those with which it can hold.
    mask: Vec<Mask>,
    /// Each extensible event is listed under its newest pre-condition, the rarest to hold.
    first_watcher: Vec<u32>,
    next_watcher: Vec<u32>,
    /// Whether an extensible event consumes this condition.
    is_consumed: Vec<bool>,
    /// The last batch, if it was one event.
    single: Option<EventId>,
    /// The events that a sweep has yet to visit.
    agenda: Vec<u64>,
    past_events: Vec<EventId>,
    by_place: Vec<Vec<(ConditionId, Mask)>>,
    any_on_place: Vec<Mask>,
    places: Vec<PlaceId>,
}

impl Concurrency {
    pub fn new(places: usize) -> Self {
        let (by_place, any_on_place) = (vec![Vec::new(); places], vec![0; places]);
        Concurrency { by_place, any_on_place, ..Concurrency::default() }
    }

    pub fn is_in_past(&self, e: EventId, bit: Mask) -> bool {
        self.past[e.index()] & bit != 0
    }

    pub fn has_candidate(&self, place: PlaceId, bit: Mask) -> bool {
        self.any_on_place[place.index()] & bit != 0
    }

    /// The conditions on `place` that can hold with the outcome of the batch event `bit`.
    pub fn candidates(&self, place: PlaceId, bit: Mask) -> impl Iterator<Item = ConditionId> {
        let listed = self.by_place[place.index()].iter();
        listed.filter(move |(_, mask)| mask & bit != 0).map(|&(c, _)| c)
    }

    /// Answers for a new batch of increasing events, none of them a cut-off.
    pub fn compute(&mut self, prefix: &Prefix, batch: &[EventId]) {
        self.is_consumed.resize(prefix.condition_count(), false);
        self.past.resize(prefix.event_count(), 0);
        self.next_watcher.resize(prefix.event_count(), NO_EVENT);
        self.agenda.resize(prefix.event_count().div_ceil(64), 0);
        self.mask.resize(prefix.condition_count(), 0);
        self.first_watcher.resize(prefix.condition_count(), NO_EVENT);
        let single = batch.iter().copied().exactly_one().ok();
        let sequel = single.filter(|&e| self.only_adds_to_the_last(prefix, e));
        self.single = single;
        if sequel.is_none() {
            self.clear();
        }
        for (i, &e) in batch.iter().enumerate() {
            prefix.pre(e).iter().for_each(|c| self.is_consumed[c.index()] = true);
            let newest = prefix.pre(e).iter().max().expect("presets are not empty").index();
            self.next_watcher[e.index()] = std::mem::replace(&mut self.first_watcher[newest], e.0);
            self.past[e.index()] = 1 << i;
        }
        if let Some(e) = sequel {
            self.past_events.push(e);
            for &c in prefix.pre(e) {
                let place = prefix.place(c).index();
                self.by_place[place].retain(|&(other, _)| other != c);
                self.any_on_place[place] = Mask::from(!self.by_place[place].is_empty());
                self.mask[c.index()] = 0;
            }
            return prefix.post(e).for_each(|c| self.holds(prefix, c, 1));
        }
        batch.iter().for_each(|&e| self.schedule(e));
        let words = batch.last().map_or(0, |e| e.index() / 64 + 1);
        self.sweep_backward(prefix, words);

        let everyone = Mask::MAX >> (BATCH - batch.len());
        for c in prefix.initial() {
            let consumed = std::mem::take(&mut self.mask[c.index()]);
            self.holds(prefix, c, everyone & !consumed);
        }
        for i in 0..self.past_events.len() {
            let e = self.past_events[i];
            for c in prefix.post(e) {
                let consumed = std::mem::take(&mut self.mask[c.index()]);
                self.holds(prefix, c, self.past[e.index()] & !consumed);
            }
        }
        self.sweep_forward(prefix, words);
    }

    /// Whether `[e]` is the local configuration of the last batch and `e`, and nothing else has been
    /// built on what `e` consumes. Then only its own conditions cease or begin to hold.
    fn only_adds_to_the_last(&self, prefix: &Prefix, e: EventId) -> bool {
        self.single.is_some_and(|last| prefix.causes(e).contains(&last))
            && prefix.causes(e).all(|cause| self.is_in_past(cause, 1))
            && !prefix.pre(e).iter().any(|c| self.is_consumed[c.index()])
    }

    fn clear(&mut self) {
        self.past_events.drain(..).for_each(|e| self.past[e.index()] = 0);
        for place in self.places.drain(..) {
            self.any_on_place[place.index()] = 0;
            self.by_place[place.index()].drain(..).for_each(|(c, _)| self.mask[c.index()] = 0);
        }
    }

    fn schedule(&mut self, e: EventId) {
        self.agenda[e.index() / 64] |= 1 << (e.index() % 64);
    }

    fn sweep_backward(&mut self, prefix: &Prefix, words: usize) {
        for word in (0..words).rev() {
            while let Some(bit) = self.agenda[word].checked_ilog2() {
                self.agenda[word] ^= 1 << bit;
                let e = EventId::new(word * 64 + bit as usize);
                self.past_events.push(e);
                let mask = self.past[e.index()];
                for &c in prefix.pre(e) {
                    self.mask[c.index()] |= mask;
                    if let Some(cause) = prefix.producer(c) {
                        self.past[cause.index()] |= mask;
                        self.schedule(cause);
                    }
                }
            }
        }
    }

    fn sweep_forward(&mut self, prefix: &Prefix, words: usize) {
        for word in 0..words {
            while self.agenda[word] != 0 {
                let bit = self.agenda[word].trailing_zeros();
                self.agenda[word] ^= 1 << bit;
                let e = EventId::new(word * 64 + bit as usize);
                let mask =
                    prefix.pre(e).iter().fold(Mask::MAX, |all, c| all & self.mask[c.index()]);
                if mask != 0 {
                    prefix.post(e).for_each(|c| self.holds(prefix, c, mask));
                }
            }
        }
    }

    /// Records that `c` can hold with the batch events in `mask`.
    #[inline]
    fn holds(&mut self, prefix: &Prefix, c: ConditionId, mask: Mask) {
        if mask == 0 {
            return;
        }
        if self.mask[c.index()] == 0 {
            let mut watcher = self.first_watcher[c.index()];
            while let Some(e) = event(watcher) {
                self.schedule(e);
                watcher = self.next_watcher[e.index()];
            }
        }
        self.mask[c.index()] |= mask;
        let place = prefix.place(c);
        if self.any_on_place[place.index()] == 0 {
            self.places.push(place);
        }
        self.any_on_place[place.index()] |= mask;
        self.by_place[place.index()].push((c, mask));
    }
}
