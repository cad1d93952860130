//! Why a solver was stopped.
//!
//! A search that is stopped can look as if it had no model, which would be a proof. So the callback
//! that stops it records the reason, and that record alone says how the search ended. It lasts, as
//! neither solver can go on afterwards.

use std::cell::Cell;
use std::rc::Rc;

use crate::limits::{Budget, Limit};

/// A callback comes about every microsecond, and a poll costs a twentieth of that.
const CALLBACKS_PER_POLL: usize = 16;

pub struct Stop {
    budget: Budget,
    reason: Cell<Option<Limit>>,
    callbacks: Cell<usize>,
}

impl Stop {
    pub fn new(budget: &Budget) -> Rc<Self> {
        Rc::new(Stop { budget: budget.clone(), reason: Cell::new(None), callbacks: Cell::new(0) })
    }

    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    /// Fails if the solver must stop.
    pub fn poll(&self) -> Result<(), Limit> {
        self.outcome()?;
        self.budget.check().inspect_err(|&limit| self.reason.set(Some(limit)))
    }

    pub fn poll_now_and_then(&self) -> Result<(), Limit> {
        self.callbacks.update(|count| count + 1);
        if self.callbacks.get().is_multiple_of(CALLBACKS_PER_POLL) {
            self.poll()
        } else {
            self.outcome()
        }
    }

    /// Fails if a poll has stopped the solver.
    pub fn outcome(&self) -> Result<(), Limit> {
        self.reason.get().map_or(Ok(()), Err)
    }
}
