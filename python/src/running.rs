//! The work that is under way. A process that exits runs clingo's destructors, so no thread may be
//! in clingo by then.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use cliffedge::guest::Desk;

/// As long as the command line waits for a step that polls no limit.
const GRACE: Duration = Duration::from_secs(3);

/// The process of each job, which after a fork may be another, and the means to cancel it.
type Jobs = Vec<(u32, Arc<AtomicBool>)>;

static JOBS: Mutex<Jobs> = Mutex::new(Vec::new());
static JOB_ENDED: Condvar = Condvar::new();
static IS_EXITING: AtomicBool = AtomicBool::new(false);

fn jobs() -> MutexGuard<'static, Jobs> {
    JOBS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A job, for as long as this lives.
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
    if IS_EXITING.load(SeqCst) { std::mem::forget(desk) } else { drop(desk) }
}

/// Cancels every job, and waits for them to end.
pub fn settle() {
    IS_EXITING.store(true, SeqCst);
    let mut jobs = jobs();
    jobs.retain(|&(process, _)| process == std::process::id());
    jobs.iter().for_each(|(_, cancel)| cancel.store(true, SeqCst));
    let _ = JOB_ENDED.wait_timeout_while(jobs, GRACE, |jobs| !jobs.is_empty());
}
