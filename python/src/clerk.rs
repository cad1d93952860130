//! The threads that do the work, while the caller waits without the interpreter's lock.
//!
//! Only the caller's thread touches Python. Between two waits it runs the signal handlers and
//! shows progress, so an interrupt reaches it even in a step that polls no limit.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use cliffedge::Progress;
use cliffedge::guest::{Desk, Reins};
use pyo3::prelude::*;

use crate::errors;
use crate::running::{self, Running};

/// How often a caller looks for signals and shows progress.
const TICK: Duration = Duration::from_millis(25);
/// How long an interrupted caller waits for the work to stop. After that, it stops unwatched.
const WIND_DOWN: Duration = Duration::from_millis(400);
/// As much as the main thread of the command line has.
const STACK: usize = 8 << 20;
/// How long a thread waits for the next call of a loop. A new thread would often start on another
/// core, with cold caches. One that stayed for good would make Python warn at every fork.
const LINGER: Duration = Duration::from_millis(20);

/// The clerk of the latest single job. Nobody waits for this lock, since in a forked process its
/// holder may be gone.
static SPARE: Mutex<Option<Clerk>> = Mutex::new(None);

type Job = Box<dyn FnOnce(&mut Desk) + Send>;
/// What is being counted, how many are done, and of how many.
type Stage = (String, usize, Option<usize>);

/// A thread with a desk. It ends when the last clone of this is dropped.
#[derive(Clone)]
pub struct Clerk {
    jobs: Sender<Job>,
    process: u32,
}

/// Does one job on a thread that has no other, and keeps nothing.
pub fn once<T: Send + 'static>(
    py: Python<'_>,
    progress: Option<&Bound<'_, PyAny>>,
    work: impl FnOnce(&mut Desk, &Reins) -> cliffedge::Result<T> + Send + 'static,
) -> PyResult<T> {
    let clerk = take_spare().map_or_else(|| Clerk::spawn(LINGER), Ok)?;
    // The desk is cleared before the caller goes on, so that it has its memory back.
    let answer = clerk.perform(py, progress, |_, reins| work(&mut Desk::default(), reins))?;
    // Only after an answer is the clerk sure to be idle.
    if let Ok(mut spare) = SPARE.try_lock() {
        *spare = Some(clerk);
    }
    Ok(answer)
}

fn take_spare() -> Option<Clerk> {
    SPARE.try_lock().ok()?.take().filter(Clerk::is_present)
}

impl Drop for Clerk {
    /// Closing the channel takes a lock, which the parent's thread may have held at a fork. So in a
    /// forked process the channel stays open.
    fn drop(&mut self) {
        if !self.is_present() {
            std::mem::forget(self.jobs.clone());
        }
    }
}

impl Clerk {
    pub fn start() -> PyResult<Clerk> {
        Clerk::spawn(Duration::MAX)
    }

    /// After each `linger` without a job, the thread dismisses the spare clerk.
    fn spawn(linger: Duration) -> PyResult<Clerk> {
        let (jobs, inbox) = mpsc::channel::<Job>();
        let serve = move || {
            let mut desk = Desk::default();
            loop {
                match inbox.recv_timeout(linger) {
                    Ok(job) => job(&mut desk),
                    // If this clerk is the spare, that disconnects it. Else a caller holds it.
                    Err(RecvTimeoutError::Timeout) => drop(take_spare()),
                    Err(RecvTimeoutError::Disconnected) => return running::discard(desk),
                }
            }
        };
        std::thread::Builder::new().name("cliffedge".into()).stack_size(STACK).spawn(serve)?;
        Ok(Clerk { jobs, process: std::process::id() })
    }

    /// A forked process has none of its parent's threads.
    pub fn is_present(&self) -> bool {
        self.process == std::process::id()
    }

    pub fn perform<T: Send + 'static>(
        &self,
        py: Python<'_>,
        progress: Option<&Bound<'_, PyAny>>,
        work: impl FnOnce(&mut Desk, &Reins) -> cliffedge::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let _waiting = Running::new(Arc::default());
        running::check_exit()?;
        let stage = Arc::new(Mutex::new(Stage::default()));
        let reins = Reins { cancel: Arc::default(), progress: recorded_in(stage.clone()) };
        let (cancel, running) = (reins.cancel.clone(), Running::new(reins.cancel.clone()));
        let (sender, mut outcomes) = mpsc::channel();
        let job = move |desk: &mut Desk| {
            let outcome = catch_unwind(AssertUnwindSafe(|| work(desk, &reins)));
            if outcome.is_err() {
                *desk = Desk::default();
            }
            drop(running);
            // A caller that was interrupted may be gone.
            let _ = sender.send(outcome);
        };
        // If the thread is gone, so is the sender, and the wait below says so.
        let _ = self.jobs.send(Box::new(job));

        loop {
            let waited = wait(py, &mut outcomes, TICK);
            running::check_exit()?;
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
