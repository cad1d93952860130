//! `cliffedge worker`, which `screen` and `compare` start for each row.

use std::io;
use std::sync::atomic::Ordering::Relaxed;

use super::arguments::LimitOptions;
use super::guard::Clock;
use super::{Exit, output};
use crate::error::{Error, Result};
use crate::tasks::worker::Job;

/// This program, to be run as a worker.
pub fn program() -> Result<std::path::PathBuf> {
    std::env::current_exe()
        .map_err(|error| Error::Solver(format!("cannot run a worker process: {error}")))
}

pub fn run() -> Result<Exit> {
    let outer = LimitOptions::default().limits();
    let (job, model) = Job::read(&mut io::stdin().lock())?;
    let clock = Clock::start(job.limits.within(&outer), true);
    std::thread::spawn(move || {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        outer.cancel.store(true, Relaxed);
    });
    let document = job.perform(&model, &clock.left())?;
    output::print(document.to_string().as_bytes()).map(|()| Exit::Answered)
}
