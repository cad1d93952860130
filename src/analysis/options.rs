//! How a model is to be analysed.

use std::path::PathBuf;

use super::Counting;
use crate::fate::{Engine, Fairness};
use crate::limits::Limits;
use crate::solve::{Conflicts, Minimal, Solver};

/// What a transition does with a place that it only reads.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Reads {
    /// Consume the token and put it back, as in the paper's models
    #[default]
    #[value(alias = "loops")]
    Loop,
    /// Use a copy of the place of its own, so that readers do not disturb each other
    Replicate,
}

/// The settings of an [`Analysis`](super::Analysis). Start from `Options::default()`.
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
    /// When to stop.
    pub limits: Limits,
}
