//! The threads that do the work, while the caller waits without the interpreter's lock.
//!
//! Only the caller's thread touches Python. Between two waits it runs the signal handlers and
//! shows progress, so an interrupt reaches it even in a step that polls no limit.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use cliffedge::api::AnalysisCache;
use cliffedge::api::timing::{LINGER, SIGNAL_POLL, WIND_DOWN};
use cliffedge::{Limits, Progress};
use pyo3::prelude::*;

use crate::errors;
use crate::shutdown::{self, Busy};

/// As much stack as the main thread of the command line has.
const STACK: usize = 8 << 20;

/// The idle worker of the latest [`once`]. Nobody waits for this lock, since in a forked process
/// its holder may be gone.
static SPARE: Mutex<Option<Worker>> = Mutex::new(None);

type Job = Box<dyn FnOnce(&mut AnalysisCache) + Send>;
/// What is being counted, how many are done, and of how many.
type Stage = (String, usize, Option<usize>);

/// A thread that owns a cache of analyses. It ends when the last clone of this is dropped.
#[derive(Clone)]
pub struct Worker {
    jobs: Sender<Job>,
    process: u32,
}

/// Does one job on a thread that has no other, and keeps none of its analyses.
pub fn once<T: Send + 'static>(
    py: Python<'_>,
    progress: Option<&Bound<'_, PyAny>>,
    work: impl FnOnce(&mut AnalysisCache, &Limits) -> cliffedge::Result<T> + Send + 'static,
) -> PyResult<T> {
    let worker = take_spare().map_or_else(|| Worker::spawn(LINGER), Ok)?;
    // The cache is dropped within the job, so that the memory is free when the caller goes on.
    let uncached = |_: &mut _, limits: &_| work(&mut AnalysisCache::default(), limits);
    let answer = worker.perform(py, progress, uncached)?;
    // After an error the worker may still be busy with a cancelled job, so it is not reused.
    if let Ok(mut spare) = SPARE.try_lock() {
        *spare = Some(worker);
    }
    Ok(answer)
}

fn take_spare() -> Option<Worker> {
    SPARE.try_lock().ok()?.take().filter(Worker::is_in_this_process)
}

impl Drop for Worker {
    /// Closing the channel takes a lock, which the parent's thread may have held at a fork. So in a
    /// forked process the channel stays open.
    fn drop(&mut self) {
        if !self.is_in_this_process() {
            std::mem::forget(self.jobs.clone());
        }
    }
}

impl Worker {
    pub fn start() -> PyResult<Worker> {
        Worker::spawn(Duration::MAX)
    }

    /// After each `linger` without a job, the thread drops the spare worker.
    fn spawn(linger: Duration) -> PyResult<Worker> {
        let (jobs, inbox) = mpsc::channel::<Job>();
        let serve = move || {
            let mut cache = AnalysisCache::default();
            loop {
                match inbox.recv_timeout(linger) {
                    Ok(job) => job(&mut cache),
                    // If this worker is the spare, dropping that disconnects the channel.
                    Err(RecvTimeoutError::Timeout) => drop(take_spare()),
                    Err(RecvTimeoutError::Disconnected) => return shutdown::discard(cache),
                }
            }
        };
        std::thread::Builder::new().name("cliffedge".into()).stack_size(STACK).spawn(serve)?;
        Ok(Worker { jobs, process: std::process::id() })
    }

    /// False in a forked process, which has none of its parent's threads.
    pub fn is_in_this_process(&self) -> bool {
        self.process == std::process::id()
    }

    /// Runs `work` on the worker's thread, and waits for it. Its limits have only a cancellation
    /// handle and a listener for progress.
    pub fn perform<T: Send + 'static>(
        &self,
        py: Python<'_>,
        progress: Option<&Bound<'_, PyAny>>,
        work: impl FnOnce(&mut AnalysisCache, &Limits) -> cliffedge::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let _caller = Busy::new();
        shutdown::check_exit()?;
        let stage = Arc::new(Mutex::new(Stage::default()));
        let mut limits = Limits::default();
        limits.progress = Some(recorded_in(stage.clone()));
        let (cancel, busy) = (limits.cancel.clone(), Busy::new());
        shutdown::cancel_at_exit(py, &cancel);
        let (sender, mut outcomes) = mpsc::channel();
        let job = move |cache: &mut AnalysisCache| {
            let outcome = catch_unwind(AssertUnwindSafe(|| work(cache, &limits)));
            // A panic may have left an analysis inconsistent.
            if outcome.is_err() {
                *cache = AnalysisCache::default();
            }
            drop(busy);
            // A caller that was interrupted may be gone.
            let _ = sender.send(outcome);
        };
        // If the thread is gone, the job is dropped with its sender, and the wait below says so.
        let _ = self.jobs.send(Box::new(job));

        loop {
            let waited = wait(py, &mut outcomes, SIGNAL_POLL);
            shutdown::check_exit()?;
            match waited {
                Ok(Ok(outcome)) => return outcome.map_err(|error| errors::of(py, error)),
                Ok(Err(panic)) => return Err(errors::of_panic(py, Some(&*panic))),
                Err(RecvTimeoutError::Disconnected) => return Err(errors::of_panic(py, None)),
                Err(RecvTimeoutError::Timeout) => {}
            }
            if let Err(interrupt) = py.check_signals().and_then(|()| show(progress, &stage)) {
                cancel.store(true, Relaxed);
                let _ = wait(py, &mut outcomes, WIND_DOWN);
                return Err(interrupt);
            }
        }
    }
}

fn wait<T: Send>(
    py: Python<'_>,
    outcomes: &mut Receiver<T>,
    time: Duration,
) -> Result<T, RecvTimeoutError> {
    py.detach(move || outcomes.recv_timeout(time))
}

fn recorded_in(latest: Arc<Mutex<Stage>>) -> Progress {
    Progress::new(move |phase, done, total| {
        *latest.lock().unwrap_or_else(PoisonError::into_inner) = (phase.into(), done, total);
    })
}

fn show(progress: Option<&Bound<'_, PyAny>>, stage: &Mutex<Stage>) -> PyResult<()> {
    let stage = stage.lock().unwrap_or_else(PoisonError::into_inner).clone();
    progress.map_or(Ok(()), |listener| listener.call1(stage).map(drop))
}
