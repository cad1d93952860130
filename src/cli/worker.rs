//! `cliffedge worker`, which `screen` and `compare` start for each row.

use std::io;
use std::sync::atomic::Ordering::Relaxed;

use super::{Exit, output, watchdog};
use crate::error::Result;
use crate::limits::Limits;
use crate::tasks::worker::Job;

pub fn run() -> Result<Exit> {
    let outer = Limits { cancel: watchdog::cancel(), ..Limits::default() };
    let (job, model) = Job::read(&mut io::stdin().lock())?;
    let limits = job.limits.within(&outer);
    // The parent reads only `complete` and `limit` from a row that has no answer.
    watchdog::start(&limits, Some(String::new()));
    // The parent cancels a row by closing its standard input.
    std::thread::spawn(move || {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        outer.cancel.store(true, Relaxed);
    });
    let document = job.perform(&model, &limits)?;
    output::print(document.to_string().as_bytes()).map(|()| Exit::Answered)
}
