//! Runs of a plain net, followed marking by marking.

pub mod directed;
pub mod exhaust;
pub mod overflows;
pub mod shorten;
pub mod trail;
pub mod walk;
