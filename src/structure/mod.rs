//! What follows from a net's structure and its start, without following any run.

pub mod chains;
pub mod closed;
pub mod groups;
pub mod influences;
pub mod invariants;
pub mod parts;
pub mod units;
