//! A bound on the events that the unfolder builds.
//!
//! An event that the filter refuses is never added, so it causes nothing and cuts nothing off. The
//! result is part of the complete prefix, with the same cut-offs, provided that the filter admits
//! the causes of each event that it admits, and every event with its marking that is no larger.

use std::cell::Cell;

use crate::net::Marking;

/// Why an event is not wanted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Refusal {
    /// A larger bound might admit it.
    TooLarge,
    /// No bound would.
    Useless,
}

/// Judges an event by the size and the marking of its local configuration.
type Judge<'a> = &'a dyn Fn(usize, &Marking) -> Option<Refusal>;

pub struct EventFilter<'a> {
    largest: usize,
    judge: Judge<'a>,
    has_held_back: Cell<bool>,
}

impl<'a> EventFilter<'a> {
    /// Admits the local configurations of at most `largest` events that `judge` does not refuse.
    pub fn new(largest: usize, judge: Judge<'a>) -> Self {
        EventFilter { largest, judge, has_held_back: Cell::new(false) }
    }

    /// Whether a larger bound might have given a larger prefix.
    pub fn has_held_back(&self) -> bool {
        self.has_held_back.get()
    }

    pub(super) fn has_room_for(&self, size: usize) -> bool {
        self.has_held_back.update(|before| before || size > self.largest);
        size <= self.largest
    }

    pub(super) fn admits(&self, size: usize, marking: &Marking) -> bool {
        if !self.has_room_for(size) {
            return false;
        }
        let refusal = (self.judge)(size, marking);
        self.has_held_back.update(|before| before || refusal == Some(Refusal::TooLarge));
        refusal.is_none()
    }
}
