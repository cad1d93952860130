//! The work that is under way, which must end before the interpreter exits. The process then runs
//! clingo's destructors, and Python unwinds each daemon thread that asks for its lock, which
//! crashes if that thread is in this module.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::{self, ThreadId};
use std::time::Duration;

use cliffedge::guest::Desk;
use pyo3::PyResult;
use pyo3::exceptions::PySystemExit;

/// As long as the command line waits for a step that polls no limit.
const GRACE: Duration = Duration::from_secs(3);

/// The process of each job, which after a fork may be another, and the means to cancel it.
type Jobs = Vec<(u32, Arc<AtomicBool>)>;

static JOBS: Mutex<Jobs> = Mutex::new(Vec::new());
static JOB_ENDED: Condvar = Condvar::new();
/// The thread that has begun to end the interpreter.
static EXITING: OnceLock<ThreadId> = OnceLock::new();

fn jobs() -> MutexGuard<'static, Jobs> {
    JOBS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A job, or a caller that waits for one, for as long as this lives.
pub struct Running(Arc<AtomicBool>);

impl Running {
    pub fn new(cancel: Arc<AtomicBool>) -> Self {
        jobs().push((std::process::id(), cancel.clone()));
        Running(cancel)
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        jobs().retain(|(_, cancel)| !Arc::ptr_eq(cancel, &self.0));
        JOB_ENDED.notify_all();
    }
}

/// Frees a desk's work, unless the process is about to end anyway.
pub fn discard(desk: Desk) {
    if desk.is_empty() {
        return;
    }
    let _running = Running::new(Arc::default());
    if EXITING.get().is_some() { std::mem::forget(desk) } else { drop(desk) }
}

/// Ends a daemon thread in silence, once the interpreter is exiting.
pub fn check_exit() -> PyResult<()> {
    match EXITING.get() {
        Some(&exiting) if exiting != thread::current().id() => Err(PySystemExit::new_err(())),
        _ => Ok(()),
    }
}

/// Cancels every job, and waits for them to end.
pub fn settle() {
    EXITING.get_or_init(|| thread::current().id());
    let mut jobs = jobs();
    jobs.retain(|&(process, _)| process == std::process::id());
    jobs.iter().for_each(|(_, cancel)| cancel.store(true, SeqCst));
    let _ = JOB_ENDED.wait_timeout_while(jobs, GRACE, |jobs| !jobs.is_empty());
}
