//! A model that is read once, for many calls.

use std::path::PathBuf;

use clap::ValueEnum;

use crate::report::words;
use crate::{Error, Format, Model, Result};

/// A model with the name that arguments, messages and JSON call it by.
pub struct NamedModel {
    /// Its path as the user gave it, or a word for where it came from.
    pub name: PathBuf,
    /// Its path from the root, which still holds after the working directory has changed.
    pub file: Option<PathBuf>,
    pub(super) model: Model,
}

fn format_named(name: &str) -> Result<Format> {
    Format::from_str(name, true).map_err(|_| {
        let known: Vec<_> = Format::value_variants().iter().copied().map(words::name).collect();
        Error::unknown("format", name, known.iter().map(String::as_str))
    })
}

impl NamedModel {
    /// As [`Model::load`].
    pub fn load(path: PathBuf, format: Option<&str>) -> Result<Self> {
        let model = Model::load(&path, format.map(format_named).transpose()?)?;
        Ok(NamedModel { file: std::path::absolute(&path).ok(), name: path, model })
    }

    /// As [`Model::parse`].
    pub fn parse(bytes: &[u8], format: Option<&str>, name: PathBuf) -> Result<Self> {
        let model = Model::parse(bytes, format.map(format_named).transpose()?);
        let model = model.map_err(|error| error.in_file(name.display()))?;
        Ok(NamedModel { name, file: None, model })
    }

    /// The bytes and the format from which [`NamedModel::parse`] makes it again.
    pub fn source(&self) -> (&[u8], &str) {
        (&self.model.file.source.bytes, &self.model.file.source.format)
    }

    /// The user's places, if it is a plain net.
    pub fn plain_places(&self) -> Vec<String> {
        let places = self.model.system.user_places().filter(|_| !self.model.system.is_logical());
        self.model.system.place_names(places)
    }
}
