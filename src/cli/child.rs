//! Runs this program again as a child, so that one row's time, memory or crash is its own.

use std::ffi::OsString;
use std::io::{Read, Write};
use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::Value;
use wait4::Wait4;

use crate::error::{Error, Result};

pub struct Finished {
    /// What it printed, if that is JSON.
    pub document: Option<Value>,
    /// Its last message, or how it ended.
    pub complaint: String,
    pub seconds: f64,
    pub peak_memory: u64,
}

/// The child keeps its own limits, so this needs no clock of its own.
pub fn run(arguments: &[OsString], input: &[u8]) -> Result<Finished> {
    let failed =
        |error: std::io::Error| Error::Solver(format!("cannot run a worker process: {error}"));
    let mut messages = tempfile::tempfile().map_err(failed)?;
    let started = Instant::now();
    let mut child = Command::new(std::env::current_exe().map_err(failed)?)
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(messages.try_clone().map_err(failed)?)
        .spawn()
        .map_err(failed)?;
    // A child that stops reading has failed, and says why.
    let _ = child.stdin.take().map(|mut stdin| stdin.write_all(input));
    let mut printed = Vec::new();
    child
        .stdout
        .take()
        .map(|mut stdout| stdout.read_to_end(&mut printed))
        .transpose()
        .map_err(failed)?;
    let used = child.wait4().map_err(failed)?;
    let seconds = started.elapsed().as_secs_f64();

    let mut text = String::new();
    let _ = std::io::Seek::rewind(&mut messages).and_then(|()| messages.read_to_string(&mut text));
    let error = text.split_once("error: ").map(|(_, cause)| cause.trim().replace('\n', " "));
    let complaint = error.unwrap_or_else(|| format!("the worker ended with {}", used.status));
    Ok(Finished {
        document: serde_json::from_slice(&printed).ok(),
        complaint,
        seconds,
        peak_memory: used.rusage.maxrss,
    })
}
