//! `cliffedge worker`, which `screen` and `compare` start for each row.

use std::io;
use std::sync::atomic::Ordering::Relaxed;

use super::arguments::LimitOptions;
use super::host::Host;
use super::process::Process;
use super::{Exit, output};
use crate::error::Result;
use crate::tasks::worker::Job;

pub fn run(host: &dyn Host) -> Result<Exit> {
    let outer = host.limits(&LimitOptions::default());
    let (job, model) = Job::read(&mut io::stdin().lock())?;
    let clock = Process::watched(job.limits.within(&outer), true);
    std::thread::spawn(move || {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        outer.cancel.store(true, Relaxed);
    });
    let document = job.perform(&model, &clock.left())?;
    output::print(document.to_string().as_bytes()).map(|()| Exit::Answered)
}
