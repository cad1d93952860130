//! Exclusive use of clingo's tables of symbols.
//!
//! All controls share those tables, and clingo 5.6 reads an entry after it has released its own
//! lock. If another thread adds a symbol just then, the table moves and the process crashes. So one
//! thread at a time parses, grounds and prepares. Searching adds no symbol, and needs no turn.
//!
//! On a large program those steps take seconds without a callback by which to stop them. They then
//! run on a thread of their own, which the caller can leave behind to end at its next callback.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::{Once, mpsc};

use super::Control;
use crate::error::{Error, Result};
use crate::limits::Limit;
use crate::portfolio::Budget;
use crate::solve::stop::Stop;

/// With fewer facts or rules, clingo is never without a callback for over a tenth of a second.
const LARGE_PROGRAM: usize = 20_000;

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

    /// Does a step on a program of this `size`, and then releases the tables.
    pub fn run<T: 'static>(
        self,
        stop: &Stop,
        size: usize,
        control: Control,
        step: impl FnOnce(Control) -> T + Send + 'static,
    ) -> Result<T> {
        if size < LARGE_PROGRAM {
            return Ok(step(control));
        }
        delay_the_exit();
        let (control, (sender, receiver)) = (Handover(control), mpsc::channel());
        let work = move || {
            // If nobody waits any more, this frees the control.
            let _ = sender.send(Handover(step(control.take())));
            drop(self);
        };
        let thread = std::thread::Builder::new().spawn(work);
        thread.map_err(|_| Limit::Memory(stop.budget().memory()))?;
        loop {
            match receiver.try_recv() {
                Ok(done) => return Ok(done.take()),
                Err(mpsc::TryRecvError::Empty) => stop.budget().wait().or_else(|_| stop.poll())?,
                Err(_) => return Err(Error::Solver("clingo's thread ended".into())),
            }
        }
    }
}

/// A control, or what a step has made of it, on its way to another thread.
struct Handover<T>(T);

// SAFETY: clingo lets any thread use a control, one at a time. The control owns every clone of its
// context's `Rc`, and what its hooks share with others is `Sync`.
unsafe impl<T> Send for Handover<T> {}

impl<T> Handover<T> {
    fn take(self) -> T {
        self.0
    }
}

/// Whether a thread of this process is using the tables, perhaps one that was left behind.
pub fn is_busy() -> bool {
    HOLDER.load(Acquire) == std::process::id()
}

/// An exit destroys the tables, and so must wait for a thread that was left behind.
fn delay_the_exit() {
    extern "C" fn wait() {
        while is_busy() {
            std::thread::yield_now();
        }
    }
    static ONCE: Once = Once::new();
    // SAFETY: the handler only reads an atomic.
    ONCE.call_once(|| _ = unsafe { libc::atexit(wait) });
}

impl Drop for Symbols {
    fn drop(&mut self) {
        HOLDER.store(0, Release);
    }
}
