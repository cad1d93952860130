//! Where answers and messages go. A closed pipe is no error, and a file appears whole or not at
//! all.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::Exit;
use super::arguments::OutputOptions;
use super::reply::{self, Reply};
use super::terminal::{self, tell};
use crate::error::{Error, Result};
use crate::limits::Limit;
use crate::report::text::Screen;
use crate::report::words;

static WANTS_JSON: AtomicBool = AtomicBool::new(false);

pub fn print(bytes: &[u8]) -> Result<()> {
    terminal::finish();
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::input(format!("cannot write the answer: {error}")))
        }
        _ => Ok(()),
    }
}

/// Says whether even a limit that leaves no answer is to be told in JSON.
pub fn expect_json(wants_json: bool) {
    WANTS_JSON.store(wants_json, Relaxed);
}

/// Says that a limit came before any answer.
pub fn give_up(limit: Limit) {
    if WANTS_JSON.load(Relaxed) {
        let _ = io::stdout().write_all(reply::unanswered(limit).as_bytes());
    }
    tell("incomplete", limit);
}

/// The exit status of an answer, after a word on the limit that left it incomplete.
pub fn conclude(limit: Option<Limit>) -> Exit {
    limit.iter().for_each(|limit| tell("incomplete", limit));
    Exit::after(limit)
}

/// Reports an error that left no answer.
pub fn fail(error: &Error) -> Exit {
    terminal::finish();
    if let &Error::Limit(limit) = error {
        give_up(limit);
        return Exit::Incomplete;
    }
    tell("error", error);
    if matches!(error, Error::Solver(_)) { Exit::Failed } else { Exit::BadInput }
}

pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Fails early if `path` is an input or cannot be written, so that no long run is wasted.
pub fn require_writable(path: &Path, inputs: &[&PathBuf]) -> Result<()> {
    let target = path.canonicalize().ok();
    if target.is_some() && inputs.iter().any(|input| input.canonicalize().ok() == target) {
        return Err(Error::io(path, "this is an input, and inputs are never overwritten"));
    }
    if path.is_dir() {
        return Err(Error::io(path, "this is a folder"));
    }
    if is_device(path) { Ok(()) } else { draft(path).map(|_| ()) }
}

pub fn is_device(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| !metadata.is_file())
}

fn draft(path: &Path) -> Result<tempfile::NamedTempFile> {
    let folder =
        path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut builder = tempfile::Builder::new();
    // As for any new file, the umask decides.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    builder
        .tempfile_in(folder)
        .map_err(|error| Error::io(path, format!("cannot write here: {}", error.kind())))
}

pub fn write_file(path: &Path, bytes: &[u8]) -> Result<()> {
    if is_device(path) {
        return std::fs::write(path, bytes).map_err(|error| Error::io(path, error));
    }
    let target = path.canonicalize().unwrap_or_else(|_| path.into());
    let mut file = draft(&target)?;
    file.write_all(bytes)
        .and_then(|()| file.as_file().sync_all())
        .map_err(|error| Error::io(path, error))?;
    file.persist(target).map(|_| ()).map_err(|error| Error::io(path, error.error))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Text,
    Json,
    Csv,
}

impl OutputOptions {
    /// The terminal that the answer goes to, if it goes to one.
    fn screen(&self) -> Option<Screen> {
        let is_terminal = self.file().is_none() && io::stdout().is_terminal();
        // A terminal that does not tell its size is taken to be the classic one.
        let size = terminal_size::terminal_size_of(io::stdout());
        let (columns, rows) = size.map_or((80, 24), |(width, height)| (width.0, height.0));
        is_terminal.then(|| Screen::new(columns.into(), rows.into()))
    }

    /// The file to write, unless that is standard output.
    pub fn file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|&path| path != Path::new("-"))
    }

    /// Fails early unless the file, if there is one, can be written and is none of the `inputs`.
    pub fn require_writable(&self, inputs: &[&PathBuf]) -> Result<()> {
        self.file().map_or(Ok(()), |path| require_writable(path, inputs))
    }

    /// The format that the user `chose`, or else the one that the file's extension names.
    pub fn format<T: clap::ValueEnum + crate::choice::Choice>(
        &self,
        chose: Option<T>,
    ) -> Result<Option<T>> {
        let (None, Some(path)) = (&chose, self.file()) else { return Ok(chose) };
        T::from_str(&extension(path), true).map(Some).map_err(|_| {
            let known: Vec<_> = T::value_variants().iter().cloned().map(words::name).collect();
            Error::io(
                path,
                format!("the extension names no format; choose with --to: {}", known.join(", ")),
            )
        })
    }

    /// As the flags say, or else the file's extension.
    pub fn form(&self) -> Form {
        match (self.json, self.csv, self.file().map(extension).as_deref()) {
            (true, ..) | (_, false, Some("json")) => Form::Json,
            (_, true, _) | (.., Some("csv")) => Form::Csv,
            _ => Form::Text,
        }
    }

    pub fn render(&self, reply: &Reply) -> String {
        match self.form() {
            Form::Text => reply.text(self.screen()),
            Form::Json => reply.json(),
            Form::Csv => reply.answer.table().to_csv(),
        }
    }
}
