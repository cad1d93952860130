//! The adequate total order of Esparza, Römer and Vogler, as Mole has it: by size, then by the
//! sorted word of transitions, then by Foata levels.
//!
//! The unfolder handles size by working in slices. The rest matters only between two events of
//! one size that reach one marking, so it is computed on demand and never stored.

use std::cmp::Ordering;

use super::{EventId, Prefix};
use crate::net::TransitionId;

#[derive(Default)]
pub struct Order {
    /// The Foata level of each event.
    level: Vec<u32>,
    visited: Vec<u32>,
    stamp: u32,
    cones: [Vec<EventId>; 2],
    /// For each transition, its count in one cone less its count in the other. Zero between calls.
    balance: Vec<i32>,
}

impl Order {
    pub fn new(transitions: usize) -> Self {
        Order { balance: vec![0; transitions], ..Order::default() }
    }

    /// Takes note of the newest event.
    pub fn push(&mut self, prefix: &Prefix, e: EventId) {
        self.level.push(prefix.causes(e).map(|f| self.level[f.index()] + 1).max().unwrap_or(0));
        self.visited.push(0);
    }

    fn collect(&mut self, prefix: &Prefix, e: EventId, side: usize) {
        self.stamp += 1;
        let cone = &mut self.cones[side];
        cone.clear();
        cone.push(e);
        let mut next = 0;
        while let Some(&f) = cone.get(next) {
            next += 1;
            for cause in prefix.causes(f) {
                if std::mem::replace(&mut self.visited[cause.index()], self.stamp) != self.stamp {
                    cone.push(cause);
                }
            }
        }
    }

    /// The local configuration of `e`, with `e` first.
    pub fn cone(&mut self, prefix: &Prefix, e: EventId) -> &[EventId] {
        self.collect(prefix, e, 0);
        &self.cones[0]
    }

    /// The least of some events whose local configurations have one size.
    pub fn least(
        &mut self,
        prefix: &Prefix,
        events: impl IntoIterator<Item = EventId>,
    ) -> Option<EventId> {
        let mut events = events.into_iter().peekable();
        let first = events.next()?;
        if events.peek().is_none() {
            return Some(first);
        }
        self.collect(prefix, first, 0);
        for e in events {
            self.collect(prefix, e, 1);
            if self.by_word(prefix).then_with(|| self.by_levels(prefix)).is_gt() {
                self.cones.swap(0, 1);
            }
        }
        Some(self.cones[0][0])
    }

    /// Of two sorted words of one length, the lesser has more of the first letter in whose
    /// count they differ.
    fn by_word(&mut self, prefix: &Prefix) -> Ordering {
        for (cone, sign) in self.cones.iter().zip([-1, 1]) {
            cone.iter().for_each(|&e| self.balance[prefix.transition(e).index()] += sign);
        }
        let mut first = (TransitionId(u32::MAX), 0);
        for &e in self.cones.iter().flatten() {
            let t = prefix.transition(e);
            let balance = std::mem::take(&mut self.balance[t.index()]);
            if balance != 0 && t < first.0 {
                first = (t, balance);
            }
        }
        first.1.cmp(&0)
    }

    fn by_levels(&self, prefix: &Prefix) -> Ordering {
        let [left, right] = self.cones.each_ref().map(|cone| {
            let mut form: Vec<_> =
                cone.iter().map(|&e| (self.level[e.index()], prefix.transition(e))).collect();
            form.sort_unstable();
            form
        });
        let same_level = |a: &(u32, TransitionId), b: &(u32, TransitionId)| a.0 == b.0;
        let left = left.chunk_by(same_level).map(|level| (level.len(), level));
        left.cmp(right.chunk_by(same_level).map(|level| (level.len(), level)))
    }
}
