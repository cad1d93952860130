//! Exclusive use of clingo's tables of symbols.
//!
//! All controls share those tables, and clingo 5.6 reads an entry after it has released its own
//! lock. If another thread adds a symbol just then, the table moves and the process crashes. So one
//! thread at a time parses, grounds and prepares. Searching adds no symbol, and needs no turn.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::{Acquire, Release};

use crate::limits::{Budget, Limit};

/// The process in which a thread holds the tables, or 0. A forked child finds its parent's number
/// here, and so knows that the holder is gone.
static HOLDER: AtomicU32 = AtomicU32::new(0);

pub struct Symbols(());

impl Symbols {
    /// Polls the budget while it waits, which in a race gives the holder a core.
    pub fn lock(budget: &Budget) -> Result<Self, Limit> {
        let process = std::process::id();
        while HOLDER.swap(process, Acquire) == process {
            budget.wait()?;
        }
        Ok(Symbols(()))
    }
}

impl Drop for Symbols {
    fn drop(&mut self) {
        HOLDER.store(0, Release);
    }
}
