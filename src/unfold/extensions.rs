//! Possible extensions: the new events that consume something a given event produced.
//!
//! Each extension is found once, from its newest cause. [`Concurrency`] supplies the conditions
//! that can hold with that cause. Whether they can hold with each other is decided by adding
//! their histories one by one and backtracking at the first condition consumed twice. The
//! events so added also give the size and the marking of the new local configuration.

use std::collections::BTreeMap;
use std::ops::Range;

use super::concurrency::{Concurrency, Mask};
use super::markings::Markings;
use super::{ConditionId, Configuration, EventFilter, EventId, Prefix};
use crate::error::{Error, Result};
use crate::net::{Marking, Net, PlaceId, TransitionId};
use crate::portfolio::Budget;

/// Extensions waiting for their slice, by size. Each is its transition, the number of its
/// marking, and its pre-conditions.
#[derive(Default)]
pub struct Pending {
    pub by_size: BTreeMap<u32, Vec<u32>>,
    /// All extensions found so far, which is the least size of the finished prefix.
    pub total: usize,
}

/// The event being extended.
#[derive(Clone, Copy)]
pub struct Cause {
    pub event: EventId,
    pub bit: Mask,
    pub size: u32,
    pub marking: u32,
}

pub struct Extender<'a> {
    net: &'a Net,
    budget: &'a Budget,
    allowed: Option<&'a [bool]>,
    filter: Option<&'a EventFilter<'a>>,
    pub concurrency: Concurrency,
    pub markings: Markings,
    pub pending: Pending,
    /// The last cause for which a transition was tried, or a place's candidates were listed.
    tried_for: Vec<Option<EventId>>,
    listed_for: Vec<(Option<EventId>, Range<usize>)>,
    candidates: Vec<ConditionId>,
    /// The candidates for each pre-place of the current transition.
    slots: Vec<Range<usize>>,
    chosen: Vec<ConditionId>,
    /// The events added beyond the cause's past, and the conditions consumed beyond it.
    added: Vec<EventId>,
    is_added: Vec<bool>,
    taken: Vec<ConditionId>,
    is_taken: Vec<bool>,
    marking: Marking,
    steps: u32,
}

impl<'a> Extender<'a> {
    /// An extender that knows the extensions of the empty prefix.
    pub fn new(
        net: &'a Net,
        prefix: &Prefix,
        allowed: Option<&'a [bool]>,
        filter: Option<&'a EventFilter<'a>>,
        budget: &'a Budget,
    ) -> Result<Self> {
        let start = prefix.start();
        let mut extender = Extender {
            net,
            budget,
            allowed,
            filter,
            concurrency: Concurrency::new(net.places.len()),
            markings: Markings::new(start),
            pending: Pending::default(),
            tried_for: vec![None; net.transitions().len()],
            listed_for: vec![(None, 0..0); net.places.len()],
            candidates: Vec::new(),
            slots: Vec::new(),
            chosen: Vec::new(),
            added: Vec::new(),
            is_added: Vec::new(),
            taken: Vec::new(),
            is_taken: Vec::new(),
            marking: start.clone(),
            steps: 0,
        };
        let marked = &prefix.place;
        for t in net.enabled(start).filter(|t| allowed.is_none_or(|allowed| allowed[t.index()])) {
            let conditions = net[t].pre.iter().map(|p| marked.partition_point(|q| q < p));
            extender.chosen = conditions.map(ConditionId::new).collect();
            extender.emit(prefix, t, 0, 0)?;
        }
        extender.chosen.clear();
        Ok(extender)
    }

    /// Finds the extensions whose newest cause is this event of the current batch.
    pub fn extend(&mut self, prefix: &Prefix, cause: Cause) -> Result<()> {
        let net = self.net;
        self.is_added.resize(prefix.event_count(), false);
        self.is_taken.resize(prefix.condition_count(), false);
        self.candidates.clear();
        for c in prefix.post(cause.event) {
            let on_place = self.list(prefix, cause, prefix.place(c));
            if let Some(&twin) = self.candidates[on_place].iter().find(|&&d| d != c) {
                let events = prefix.producer(twin).into_iter().chain([cause.event]);
                return Err(self.overflow(prefix, events, None));
            }
        }
        for &place in &net[prefix.transition(cause.event)].post {
            for &t in net.consumers(place) {
                if self.tried_for[t.index()].replace(cause.event) == Some(cause.event)
                    || !net[t].pre.iter().all(|&p| self.concurrency.has_candidate(p, cause.bit))
                    || self.allowed.is_some_and(|allowed| !allowed[t.index()])
                {
                    continue;
                }
                self.slots.clear();
                for &p in &net[t].pre {
                    let slot = self.list(prefix, cause, p);
                    self.slots.push(slot);
                }
                self.slots.sort_by_key(Range::len);
                crate::diagram::with_stack(self.slots.len(), || self.choose(prefix, cause, t))?;
            }
        }
        Ok(())
    }

    /// The candidates on a place that are no newer than the cause's own conditions.
    fn list(&mut self, prefix: &Prefix, cause: Cause, place: PlaceId) -> Range<usize> {
        let listed = &mut self.listed_for[place.index()];
        if listed.0 != Some(cause.event) {
            let (first, end) = (self.candidates.len(), prefix.post_range(cause.event).end);
            self.candidates
                .extend(self.concurrency.candidates(place, cause.bit).filter(|c| c.0 < end));
            *listed = (Some(cause.event), first..self.candidates.len());
        }
        listed.1.clone()
    }

    fn choose(&mut self, prefix: &Prefix, cause: Cause, t: TransitionId) -> Result<()> {
        let Some(slot) = self.slots.get(self.chosen.len()).cloned() else {
            return self.emit(prefix, t, cause.size, cause.marking);
        };
        self.steps = self.steps.wrapping_add(1);
        if self.steps.is_multiple_of(1024) {
            self.budget.check()?;
        }
        let (added, taken) = (self.added.len(), self.taken.len());
        for i in slot {
            let c = self.candidates[i];
            if self.take_with_history(prefix, c, cause.bit) && self.has_room_after(cause) {
                self.chosen.push(c);
                self.choose(prefix, cause, t)?;
                self.chosen.pop();
            }
            self.added.drain(added..).for_each(|e| self.is_added[e.index()] = false);
            self.taken.drain(taken..).for_each(|c| self.is_taken[c.index()] = false);
        }
        Ok(())
    }

    /// Whether the histories added so far leave room for one more event.
    fn has_room_after(&self, cause: Cause) -> bool {
        let size = cause.size as usize + self.added.len() + 1;
        self.filter.is_none_or(|filter| filter.has_room_for(size))
    }

    /// Consumes `c` after all its history. Fails if that consumes some condition twice.
    fn take_with_history(&mut self, prefix: &Prefix, c: ConditionId, bit: Mask) -> bool {
        let mut next = self.added.len();
        if !self.take(prefix, c, bit) {
            return false;
        }
        while let Some(&e) = self.added.get(next) {
            next += 1;
            if !prefix.pre(e).iter().all(|&d| self.take(prefix, d, bit)) {
                return false;
            }
        }
        true
    }

    #[inline]
    fn take(&mut self, prefix: &Prefix, c: ConditionId, bit: Mask) -> bool {
        if std::mem::replace(&mut self.is_taken[c.index()], true) {
            return false;
        }
        self.taken.push(c);
        if let Some(e) = prefix.producer(c)
            && !self.concurrency.is_in_past(e, bit)
            && !std::mem::replace(&mut self.is_added[e.index()], true)
        {
            self.added.push(e);
        }
        true
    }

    /// Queues `t` on the chosen conditions, after a cause of the given size and marking.
    fn emit(&mut self, prefix: &Prefix, t: TransitionId, size: u32, marking: u32) -> Result<()> {
        self.marking.copy_from_blocks(self.markings.get(marking));
        let mut tokens = self.marking.tokens();
        for t in self.added.iter().map(|&e| prefix.transition(e)).chain([t]) {
            let transition = &self.net[t];
            transition.pre.iter().chain(&transition.post).for_each(|&p| self.marking.toggle(p));
            tokens = tokens.wrapping_add(transition.post.len()).wrapping_sub(transition.pre.len());
        }
        // Toggling counts modulo two, so a doubled token shows as two missing.
        if tokens != self.marking.tokens() {
            let causes = self.chosen.iter().filter_map(|&c| prefix.producer(c));
            return Err(self.overflow(prefix, causes, Some(t)));
        }
        let size = size + self.added.len() as u32 + 1;
        if self.filter.is_some_and(|filter| !filter.admits(size as usize, &self.marking)) {
            return Ok(());
        }
        let slice = self.pending.by_size.entry(size).or_default();
        slice.extend([t.0, self.markings.number(&self.marking)]);
        slice.extend(self.chosen.iter().map(|c| c.0));
        self.pending.total += 1;
        Ok(self.budget.check_events(self.pending.total)?)
    }

    /// The error for events whose histories, followed by `last`, double a token.
    fn overflow(
        &self,
        prefix: &Prefix,
        events: impl Iterator<Item = EventId>,
        last: Option<TransitionId>,
    ) -> Error {
        let mut run = Configuration::closure(prefix, events).run(prefix);
        run.extend(last);
        self.net.after_safely(prefix.start(), &run).expect_err("the run doubles a token")
    }
}
