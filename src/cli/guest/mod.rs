//! The commands inside another program, for the Python binding of this same release. None of this
//! is part of the library's interface.
//!
//! A call takes the command line's arguments and gives its JSON, so the two cannot differ. But it
//! prints nothing, handles no signal, never ends the process, and counts against its memory limit
//! only what it adds to the process.

mod model;
mod options;
mod returned;

use std::cell::RefCell;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub use model::NamedModel;
pub use options::{Arity, options};
pub use returned::Returned;

use super::arguments::{LimitOptions, OutputOptions};
use super::host::{Context, Host};
use super::kept::Kept;
use super::process::Process;
use super::reply::Reply;
use super::{Exit, output};
use crate::memory::{self, Room};
use crate::{Error, Format, Limits, Model, Progress, Result};

/// An interpreter, and the arguments with which it runs the command line.
pub type Launcher = (PathBuf, Vec<OsString>);

/// Runs the command line as if it were this process, and returns its exit status. The process
/// must end after that.
pub fn run_command_line(arguments: Vec<OsString>, launcher: Launcher) -> u8 {
    let words = [OsString::from("cliffedge")].into_iter().chain(arguments);
    super::run_in(&Process { launcher: Some(launcher) }, words) as u8
}

/// One command.
pub struct Call {
    /// Such as `doom`.
    pub command: String,
    /// What follows that on the command line.
    pub arguments: Vec<OsString>,
    /// The models that the arguments name.
    pub models: Vec<Arc<NamedModel>>,
    /// What gives a row of a table its process.
    pub launcher: Launcher,
}

/// The means to stop some work and to follow it.
pub struct Reins {
    /// As in [`Limits::cancel`].
    pub cancel: Arc<AtomicBool>,
    /// As in [`Limits::progress`].
    pub progress: Progress,
}

impl Reins {
    fn on(&self, limits: Limits, room: Room) -> Limits {
        let (cancel, progress) = (self.cancel.clone(), Some(self.progress.clone()));
        Limits { cancel, progress, room: Some(room), ..limits }
    }
}

/// Where calls about one model are answered. It keeps their work for later calls with the same
/// question, and stays on its thread.
#[derive(Default)]
pub struct Desk {
    kept: Kept,
    /// Whether some call has left the process notably larger.
    has_grown: bool,
}

impl Desk {
    /// Whether it keeps no work.
    pub fn is_empty(&self) -> bool {
        self.kept.latest_question().is_none()
    }

    /// Runs a command. A limit that leaves no answer is no error.
    pub fn run(&mut self, call: Call, reins: &Reins) -> Result<Returned> {
        let command = options::parse(&call.command, &call.arguments)?;
        let room = Room::beside_the_process();
        let guest = Guest { call, reins, room, messages: RefCell::default(), reply: None.into() };
        let outcome = command.run(Context { host: &guest, kept: &mut self.kept });
        self.has_grown |= memory::resident() > room.foreign + memory::NOTABLE_BYTES;

        let reply = match outcome {
            Ok(_) => Ok(guest.reply.into_inner().expect("a command that ends well has replied")),
            Err(Error::Limit(limit)) => Err(limit),
            Err(error) => return Err(error),
        };
        Ok(Returned::new(reply, guest.messages.into_inner(), self.kept.latest_question()))
    }
}

impl Drop for Desk {
    /// The program around us goes on, and may need the memory.
    fn drop(&mut self) {
        self.kept = Kept::default();
        if self.has_grown {
            memory::release();
        }
    }
}

struct Guest<'a> {
    call: Call,
    reins: &'a Reins,
    room: Room,
    messages: RefCell<Vec<(&'static str, String)>>,
    reply: RefCell<Option<Reply>>,
}

impl Guest<'_> {
    fn named(&self, name: &Path) -> Option<&NamedModel> {
        self.call.models.iter().map(Arc::as_ref).find(|model| model.name == name)
    }
}

impl Host for Guest<'_> {
    fn limits(&self, options: &LimitOptions) -> Limits {
        self.reins.on(options.bare(), self.room)
    }

    fn model(&self, name: &Path, format: Option<Format>) -> Result<Model> {
        self.named(name).map_or_else(|| Model::load(name, format), |named| Ok(named.model.clone()))
    }

    fn file_of(&self, name: &Path) -> PathBuf {
        self.named(name).and_then(|model| model.file.clone()).unwrap_or_else(|| name.into())
    }

    fn worker(&self) -> Result<Launcher> {
        Ok(self.call.launcher.clone())
    }

    fn tell(&self, kind: &'static str, message: String) {
        self.messages.borrow_mut().push((kind, message));
    }

    fn prints(&self) -> bool {
        false
    }

    fn deliver(&self, reply: Reply, output: &OutputOptions) -> Result<Exit> {
        if let Some(path) = output.file() {
            output::write_file(path, output.render(&reply).as_bytes())?;
        }
        let exit = Exit::after(reply.limit);
        self.reply.replace(Some(reply));
        Ok(exit)
    }
}
