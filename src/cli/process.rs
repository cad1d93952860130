//! The command line's own process, as the host of a command.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::arguments::{LimitOptions, OutputOptions};
use super::host::{Clock, Host};
use super::reply::Reply;
use super::{Exit, guard, output, terminal};
use crate::formats::text;
use crate::{Error, Format, Limits, Model, Result};

pub struct Process {
    /// The interpreter and the script that run the command line, unless it is a binary.
    pub launcher: Option<(PathBuf, Vec<OsString>)>,
}

impl Process {
    pub fn watched(limits: Limits, wants_json: bool) -> Clock {
        output::expect_json(wants_json);
        let clock = Clock::start(limits);
        guard::start_watching(clock.budget.clone());
        clock
    }
}

impl Host for Process {
    fn limits(&self, options: &LimitOptions) -> Limits {
        Limits { cancel: guard::cancel(), progress: terminal::progress(), ..options.bare() }
    }

    fn start(&self, options: &LimitOptions, wants_json: bool) -> Clock {
        Process::watched(self.limits(options), wants_json)
    }

    fn model(&self, name: &Path, format: Option<Format>) -> Result<Model> {
        if name != Path::new("-") {
            return Model::load(name, format);
        }
        let bytes = text::read_bounded(std::io::stdin().lock());
        let model = bytes.and_then(|bytes| Model::parse(bytes, format));
        model.map_err(|error| error.in_file("standard input"))
    }

    fn file_of(&self, name: &Path) -> PathBuf {
        name.into()
    }

    fn worker(&self) -> Result<(PathBuf, Vec<OsString>)> {
        if let Some(launcher) = &self.launcher {
            return Ok(launcher.clone());
        }
        let program = std::env::current_exe()
            .map_err(|error| Error::Solver(format!("cannot run a worker process: {error}")))?;
        Ok((program, Vec::new()))
    }

    fn tell(&self, kind: &'static str, message: String) {
        terminal::tell(kind, message);
    }

    fn prints(&self) -> bool {
        true
    }

    fn finish(&self) {
        terminal::finish();
    }

    fn deliver(&self, reply: Reply, output: &OutputOptions) -> Result<Exit> {
        self.finish();
        if output.form() == output::Form::Csv {
            reply.footer.start.iter().for_each(|line| terminal::tell("note", line));
        }
        let rendered = output.render(&reply);
        match output.file() {
            Some(path) => output::write_file(path, rendered.as_bytes())?,
            None => output::print(rendered.as_bytes())?,
        }
        let exit = output::conclude(reply.limit);
        // The process is about to end, and a long list takes a while to free.
        std::mem::forget(reply);
        Ok(exit)
    }
}
