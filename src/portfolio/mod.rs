//! Who works for how long: the [`Budget`] that every long loop polls, time slices, and the race.
//!
//! This module alone knows the clock. An algorithm polls its budget and passes on the reason when
//! it must stop. A policy runs algorithms in the named slices of [`timing`], or in a [`race`].

mod budget;
mod cores;
pub mod race;
pub mod timing;

pub(crate) use budget::Budget;
