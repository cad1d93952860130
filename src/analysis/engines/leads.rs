//! What any runner or analysis has found out about the ways from the start into doom, for the others
//! to begin with.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::net::TransitionId;

/// Trying a run takes many verdicts, so another analysis gets only a few.
const FIRST_RUNS: usize = 10;

#[derive(Default)]
pub struct Leads {
    /// Runs of minimal doomed configurations of the unfolding, mostly the shortest first.
    pub runs: Vec<Vec<TransitionId>>,
    /// No configuration of up to this many events is doomed.
    pub none_up_to: usize,
}

#[derive(Clone, Default)]
pub struct SharedLeads(Arc<Mutex<Leads>>);

impl SharedLeads {
    pub fn first_runs(&self) -> Vec<Vec<TransitionId>> {
        self.lock().runs.iter().take(FIRST_RUNS).cloned().collect()
    }

    /// Each field is true by itself, so a panic elsewhere does no harm.
    pub fn lock(&self) -> MutexGuard<'_, Leads> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
