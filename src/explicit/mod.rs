//! Runs of a plain net, followed marking by marking.

pub mod trail;
pub mod walk;
