//! The file that an answer is written to, and its form. A file appears whole or not at all.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::shared::OutputOptions;
use super::values;
use crate::choice::Choice;
use crate::error::{Error, Result};
use crate::message::{Opt, message};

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

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Form {
    #[default]
    Text,
    Json,
    Csv,
}

impl OutputOptions {
    /// The file to write, unless that is standard output.
    pub fn file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|&path| path != Path::new("-"))
    }

    /// Fails early unless the file, if there is one, can be written and is none of the `inputs`.
    pub fn require_writable(&self, inputs: &[&PathBuf]) -> Result<()> {
        self.file().map_or(Ok(()), |path| require_writable(path, inputs))
    }

    /// The format that the user `chose`, or else the one that the file's extension names.
    pub fn format<T: Choice>(&self, chose: Option<T>) -> Result<Option<T>> {
        let (None, Some(path)) = (&chose, self.file()) else { return Ok(chose) };
        T::named(&extension(path)).map(Some).ok_or_else(|| {
            let cause = "the extension names no format; choose with ";
            Error::input(message![cause, Opt::To, ": ", values::names::<T>()])
                .in_file(path.display())
        })
    }

    /// The form that an option asks for, or else the one that the file's extension names.
    pub fn form(&self) -> Form {
        match (self.json, self.csv, self.file().map(extension).as_deref()) {
            (true, ..) | (_, false, Some("json")) => Form::Json,
            (_, true, _) | (.., Some("csv")) => Form::Csv,
            _ => Form::Text,
        }
    }
}
