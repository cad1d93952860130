//! One row of a screen or a comparison, computed on this thread or in a process of its own. In a
//! process, the row's time, memory or crash is its own.
//!
//! A worker process is `PROGRAM worker`. It reads a line of JSON and then the model's file, and
//! prints one JSON document. It stops early when its standard input is closed.

use std::ffi::OsString;
use std::io::{self, BufRead, Read, Seek, Write};
use std::num::NonZeroUsize;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use wait4::Wait4;

use super::screen_row::ScreenRow;
use crate::analysis::{Engines, Extent, check, doom};
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::memory;
use crate::portfolio::Budget;
use crate::portfolio::timing::{CANCEL_POLL, ROW};
use crate::question::{Mutant, Portable, Question};
use crate::solve::Tally;

/// The key that a worker adds to its document.
const PEAK_MEMORY: &str = "peak_memory";
/// Both ends must number places alike, which only the same release does for sure.
const RELEASE: &str = env!("CARGO_PKG_VERSION");

#[derive(Serialize, Deserialize)]
pub enum Task {
    Screen(Mutant),
    Doom,
    /// The fate of the start, under the keys that `Doom` has for it.
    Verdict,
}

/// The limits of each row. A journal keeps them, and tries a row that hit one again when they
/// change.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct RowLimits {
    pub seconds: f64,
    pub memory: Option<u64>,
    pub events: Option<usize>,
}

impl RowLimits {
    pub fn of(limits: &Limits) -> Self {
        let seconds = limits.timeout.unwrap_or(ROW).as_secs_f64();
        RowLimits { seconds, memory: limits.max_memory, events: limits.max_events }
    }

    /// Only the means to cancel and the room are taken from `outer`. A row has one core.
    pub fn within(&self, outer: &Limits) -> Limits {
        Limits {
            timeout: Duration::try_from_secs_f64(self.seconds).ok(),
            max_memory: self.memory,
            max_events: self.events,
            jobs: Some(NonZeroUsize::MIN),
            cancel: outer.cancel.clone(),
            progress: None,
            room: outer.room,
        }
    }
}

/// What is run as `PROGRAM`: a file, with the arguments that come before `worker`.
pub type Program<'a> = (&'a Path, &'a [OsString]);

pub struct Finished {
    /// The answer, or why there is none.
    pub document: Result<Value, String>,
    pub seconds: f64,
    /// Known only of a process.
    pub peak_memory: Option<u64>,
}

impl Task {
    /// A limit that leaves nothing to say is an answer too.
    fn perform(&self, question: Result<Question>, budget: Budget) -> Result<Value> {
        let answer = question.and_then(|question| match self {
            Task::Screen(mutant) => Ok(json!(ScreenRow::compute(&question, mutant, budget)?)),
            Task::Verdict => {
                let mut engines = Engines::new(&question, question.solvers(budget));
                let initial = check::initial(&question, &mut engines)?;
                let Tally { size, calls, .. } = &*engines.solvers.tally;
                let stats = json!({ "ground_size": size.get(), "solver_calls": calls.get() });
                Ok(json!({ "complete": true, "initial": initial, "stats": stats }))
            }
            Task::Doom => {
                let mut engines = Engines::new(&question, question.solvers(budget));
                question.model().require_one_start("`compare`")?;
                Ok(json!(doom::exact(&question, &mut engines, Extent::default())?))
            }
        });
        match answer {
            Err(Error::Limit(limit)) => Ok(json!({ "complete": false, "limit": limit })),
            other => other,
        }
    }

    /// Runs in a process of `program`, or without one on this thread.
    pub fn run(
        self,
        question: &Question,
        program: Option<Program>,
        limits: &RowLimits,
        outer: &Limits,
    ) -> Result<Finished> {
        let started = Instant::now();
        let (document, peak_memory) = match program {
            None => {
                let answer =
                    self.perform(Ok(question.clone()), Budget::start(&limits.within(outer)));
                (answer.map_err(|error| error.to_string()), None)
            }
            Some(program) => {
                let (question, model) = question.to_portable();
                let (release, limits, model_bytes) = (RELEASE.into(), limits.clone(), model.len());
                let job = json!(Job { release, task: self, question, limits, model_bytes });
                let input = [format!("{job}\n").as_bytes(), model].concat();
                in_a_process(program, &input, outer).map_err(|error| {
                    Error::Solver(format!(
                        "cannot run `{}` as a worker: {error}",
                        program.0.display()
                    ))
                })?
            }
        };
        Ok(Finished { document, seconds: started.elapsed().as_secs_f64(), peak_memory })
    }
}

/// The worker keeps its own limits, so this needs no clock.
fn in_a_process(
    (program, arguments): Program,
    input: &[u8],
    outer: &Limits,
) -> io::Result<(Result<Value, String>, Option<u64>)> {
    let mut messages = tempfile::tempfile()?;
    let mut command = Command::new(program);
    // Ctrl-C must reach only the parent. A worker that is still starting would die of it, and its
    // row would be taken for one that failed.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    command
        .args(arguments)
        .arg("worker")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(messages.try_clone()?);
    let mut child = command.spawn()?;
    let printed = converse(&mut child, input, outer)?;
    let used = child.wait4()?;

    let mut text = String::new();
    let _ = messages.rewind().and_then(|()| messages.read_to_string(&mut text));
    let complaint = match text.split_once("error: ") {
        Some((_, cause)) => cause.trim().replace('\n', " "),
        None => format!("the worker ended with {}", used.status),
    };
    let document: Result<Value, _> = serde_json::from_slice(&printed).map_err(|_| complaint);
    let own_figure = document.as_ref().ok().and_then(|document| document[PEAK_MEMORY].as_u64());
    Ok((document, own_figure.or(Some(used.rusage.maxrss))))
}

/// Returns all that the child prints. Its input stays open until then, or until the user cancels.
fn converse(child: &mut Child, input: &[u8], outer: &Limits) -> io::Result<Vec<u8>> {
    let (mut stdin, mut stdout) =
        child.stdin.take().zip(child.stdout.take()).expect("both are piped");
    let (is_reading, has_read) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            // A child that stops reading has failed, and says why.
            let _ = stdin.write_all(input);
            while !outer.cancel.load(Relaxed)
                && has_read.recv_timeout(CANCEL_POLL) == Err(RecvTimeoutError::Timeout)
            {
            }
        });
        let mut printed = Vec::new();
        let outcome = stdout.read_to_end(&mut printed);
        drop(is_reading);
        outcome.map(|_| printed)
    })
}

/// What a worker process is told.
#[derive(Serialize, Deserialize)]
pub struct Job {
    release: String,
    task: Task,
    question: Portable,
    pub limits: RowLimits,
    model_bytes: usize,
}

impl Job {
    /// The job, and the model's file.
    pub fn read(input: &mut impl BufRead) -> Result<(Job, Vec<u8>)> {
        let mut line = String::new();
        let job =
            input.read_line(&mut line).ok().and_then(|_| serde_json::from_str::<Job>(&line).ok());
        let job = job.filter(|job| job.release == RELEASE).ok_or_else(|| {
            Error::input(format!(
                "a worker takes its job from a screen or comparison of cliffedge {RELEASE}"
            ))
        })?;
        let mut model = Vec::new();
        let read = input.take(job.model_bytes as u64).read_to_end(&mut model);
        match read.is_ok_and(|bytes| bytes == job.model_bytes) {
            true => Ok((job, model)),
            false => Err(Error::input("the worker's input ends early")),
        }
    }

    pub fn perform(self, model: &[u8], limits: &Limits) -> Result<Value> {
        let budget = Budget::start(limits);
        let mut document = self.task.perform(self.question.resolve(model, &budget), budget)?;
        document[PEAK_MEMORY] = json!(memory::peak());
        Ok(document)
    }
}
