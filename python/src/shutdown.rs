//! The work that is under way must end before the interpreter exits. The process then runs clingo's
//! destructors, and Python unwinds each daemon thread that asks for its lock, which crashes if that
//! thread is in this module.
//!
//! A process can fork while a worker thread is in here, so workers touch only atomics.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, OnceLock, Weak};
use std::thread::{self, ThreadId};
use std::time::Instant;

use cliffedge::api::AnalysisCache;
use cliffedge::api::timing::{EXIT_GRACE, EXIT_POLL};
use pyo3::exceptions::PySystemExit;
use pyo3::prelude::*;

use crate::fork_safe::ForkSafe;

/// A process id in the upper half, and that process's number of [`Busy`] values in the lower half.
/// A forked process finds its parent's id here, and so counts from zero.
static BUSY: AtomicU64 = AtomicU64::new(0);
/// The cancellation handles of the jobs.
static HANDLES: ForkSafe<Vec<Weak<AtomicBool>>> = ForkSafe::new(Vec::new());
/// The thread that has begun to end the interpreter.
static EXITING: OnceLock<ThreadId> = OnceLock::new();

/// The value of [`BUSY`] when nothing is busy in this process.
fn idle() -> u64 {
    u64::from(std::process::id()) << 32
}

fn is_of_process(busy: u64, idle: u64) -> bool {
    busy >> 32 == idle >> 32
}

/// Delays the exit for as long as it lives. Each job holds one, and so does its caller.
pub struct Busy {
    idle: u64,
}

impl Busy {
    pub fn new() -> Self {
        let idle = idle();
        let more = |busy| Some(if is_of_process(busy, idle) { busy } else { idle } + 1);
        let _ = BUSY.fetch_update(SeqCst, SeqCst, more);
        Busy { idle }
    }
}

impl Drop for Busy {
    fn drop(&mut self) {
        let fewer = |busy| is_of_process(busy, self.idle).then(|| busy - 1);
        let _ = BUSY.fetch_update(SeqCst, SeqCst, fewer);
    }
}

pub fn cancel_at_exit(py: Python<'_>, handle: &Arc<AtomicBool>) {
    HANDLES.with(py, |handles| {
        handles.retain(|handle| handle.strong_count() > 0);
        handles.push(Arc::downgrade(handle));
    });
}

/// Frees the analyses of a cache, unless the process is about to end anyway.
pub fn discard(cache: AnalysisCache) {
    if cache.is_empty() {
        return;
    }
    let _busy = Busy::new();
    if EXITING.get().is_some() { std::mem::forget(cache) } else { drop(cache) }
}

/// Ends a daemon thread in silence, once the interpreter is exiting.
pub fn check_exit() -> PyResult<()> {
    match EXITING.get() {
        Some(&exiting) if exiting != thread::current().id() => Err(PySystemExit::new_err(())),
        _ => Ok(()),
    }
}

/// Cancels every job, and waits for them to end. The package calls this before the interpreter exits.
#[pyfunction]
pub fn shut_down(py: Python<'_>) {
    EXITING.get_or_init(|| thread::current().id());
    let handles = HANDLES.with(py, std::mem::take);
    handles.iter().filter_map(Weak::upgrade).for_each(|cancel| cancel.store(true, SeqCst));
    let (began, idle) = (Instant::now(), idle());
    let is_busy = |busy| is_of_process(busy, idle) && busy > idle;
    py.detach(|| {
        while is_busy(BUSY.load(SeqCst)) && began.elapsed() < EXIT_GRACE {
            thread::sleep(EXIT_POLL);
        }
    });
}
