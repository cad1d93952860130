//! Why a solver was stopped.
//!
//! A search that is stopped can look as if it had no model, which would be a proof. So the callback
//! that stops it records the reason, and that record alone says how the search ended. It lasts, as
//! neither solver can go on afterwards.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use crate::limits::Limit;
use crate::portfolio::Budget;

/// A callback comes about every microsecond, and a poll costs a twentieth of that.
const CALLBACKS_PER_POLL: usize = 16;

pub struct Stop {
    budget: Budget,
    reason: OnceLock<Limit>,
    callbacks: AtomicUsize,
}

impl Stop {
    pub fn new(budget: &Budget) -> Arc<Self> {
        Arc::new(Stop { budget: budget.clone(), reason: OnceLock::new(), callbacks: 0.into() })
    }

    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    /// Fails if the solver must stop.
    pub fn poll(&self) -> Result<(), Limit> {
        self.outcome()?;
        self.budget.check().map_err(|limit| *self.reason.get_or_init(|| limit))
    }

    pub fn poll_now_and_then(&self) -> Result<(), Limit> {
        if self.callbacks.fetch_add(1, Relaxed).is_multiple_of(CALLBACKS_PER_POLL) {
            self.poll()
        } else {
            self.outcome()
        }
    }

    /// Fails if a poll has stopped the solver.
    pub fn outcome(&self) -> Result<(), Limit> {
        self.reason.get().copied().map_or(Ok(()), Err)
    }
}
