//! How a model is to be analysed.

use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use strum::{EnumMessage, VariantArray};

use crate::error::{Error, Result};
use crate::fate::{Engine, Fairness, Route};
use crate::limits::Limits;
use crate::solve::asp::program::user_files;
use crate::solve::{Conflicts, Minimal, Solver};

/// What a transition does with a place that it only reads.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, VariantArray, EnumMessage,
)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Reads {
    /// Consume the token and put it back, as in the paper's models
    #[default]
    #[strum(serialize = "loop", serialize = "loops")]
    Loop,
    /// Use a copy of the place of its own, so that readers do not disturb each other
    Replicate,
}

/// What decisional height counts.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, VariantArray, EnumMessage,
)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Counting {
    /// The events that were decisions, as in the paper's formula
    #[default]
    #[strum(serialize = "decisions", serialize = "events")]
    Decisions,
    /// The rival events decided against, as in the paper's worked example
    Rivals,
}

/// The settings of an [`Analysis`](crate::Analysis). Start from `Options::default()`.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// Which runs count.
    pub fairness: Fairness,
    /// What decides doom.
    pub engine: Engine,
    /// The solver; by default the one that measures faster, or clingo with an `encoding_dir`.
    pub solver: Option<Solver>,
    /// The encoding of conflicts.
    pub conflicts: Conflicts,
    /// The encoding of minimality, for clingo.
    pub minimal: Minimal,
    /// A folder of `.lp` files that replace or extend the built-in ones.
    pub encoding_dir: Option<PathBuf>,
    /// How reads are expanded.
    pub reads: Reads,
    /// What decisional height counts.
    pub counting: Counting,
    /// Transitions that never fire.
    pub block: Vec<String>,
    /// Places such as `x=1`: the variable starts at that level and stays.
    pub lock: Vec<String>,
    /// The names of perturbations that the model's file stores, to apply.
    pub mutant: Vec<String>,
    /// Lines of read-out variables, by whose levels the attractors are grouped into phenotypes.
    pub by: Vec<String>,
    /// When to stop.
    pub limits: Limits,
    /// Makes `auto` treat the model as large, and race without a head start for the diagrams; with
    /// 0, their rivals get it. Tests set this, since a model small enough for an oracle never needs
    /// another engine.
    #[doc(hidden)]
    pub auto_attempts: Option<usize>,
    /// The one route that the `search` engine may take. Comparisons and tests set this.
    #[doc(hidden)]
    pub only_route: Option<Route>,
}

/// The path and the content of each of the user's own `.lp` files.
pub(super) type Encodings = Arc<[(PathBuf, Vec<u8>)]>;

impl Options {
    pub(super) fn read_encodings(&self) -> Result<Option<Encodings>> {
        let Some(directory) = &self.encoding_dir else { return Ok(None) };
        let mut encodings = Vec::new();
        for file in user_files(directory)? {
            let text = std::fs::read(&file).map_err(|error| Error::io(&file, error))?;
            encodings.push((file, text));
        }
        Ok(Some(encodings.into()))
    }

    /// These options without the names, which a question holds resolved, and without the limits,
    /// which belong to each call.
    pub(super) fn settings(&self) -> Options {
        Options {
            by: Vec::new(),
            block: Vec::new(),
            mutant: Vec::new(),
            lock: Vec::new(),
            limits: Limits::default(),
            ..self.clone()
        }
    }
}
