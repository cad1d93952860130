//! What a command needs from the program that runs it. That is the command line's own process, or
//! another program in which cliffedge is a guest.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::Exit;
use super::arguments::{LimitOptions, OutputOptions};
use super::kept::Kept;
use super::reply::Reply;
use crate::limits::{Budget, Limits};
use crate::{Format, Model, Result};

pub trait Host {
    /// The user's limits, with the means to cancel and to show progress.
    fn limits(&self, options: &LimitOptions) -> Limits;

    /// Starts the clock of a command.
    fn start(&self, options: &LimitOptions, _wants_json: bool) -> Clock {
        Clock::start(self.limits(options))
    }

    /// The model that the arguments call `name`.
    fn model(&self, name: &Path, format: Option<Format>) -> Result<Model>;

    /// Its file, which must not be overwritten.
    fn file_of(&self, name: &Path) -> PathBuf;

    /// The program that acts as `cliffedge` for the rows of a table, and its first arguments.
    fn worker(&self) -> Result<(PathBuf, Vec<OsString>)>;

    /// Passes on a note, a warning or an error.
    fn tell(&self, kind: &'static str, message: String);

    /// Whether a document that is not written to a file is printed. If not, it is in the reply.
    fn prints(&self) -> bool;

    /// Says that the work is done, and that no limit may cut short what follows.
    fn finish(&self) {}

    fn deliver(&self, reply: Reply, output: &OutputOptions) -> Result<Exit>;
}

/// What each command is run with.
pub struct Context<'a> {
    pub host: &'a dyn Host,
    pub kept: &'a mut Kept,
}

/// The limits of a whole command, which may make several calls to the library.
pub struct Clock {
    limits: Limits,
    pub budget: Budget,
}

impl Clock {
    pub fn start(limits: Limits) -> Self {
        Clock { budget: Budget::start(&limits), limits }
    }

    /// What is left for the next call.
    pub fn left(&self) -> Limits {
        Limits { timeout: self.budget.time_left(), ..self.limits.clone() }
    }
}
