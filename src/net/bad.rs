//! The listed markings: what the user calls bad, in terms of places.

use super::{Decisions, PlaceId};
use crate::error::Position;

/// A line of places, and where the user wrote it.
#[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
pub(crate) struct Line {
    pub places: Vec<PlaceId>,
    #[serde(skip)]
    pub position: Position,
}

/// [`Bad`](crate::Bad) with its names resolved.
#[derive(Debug, Clone, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Listed {
    pub lines: Vec<Line>,
    pub phenotypes: Vec<Line>,
    pub attractor_numbers: Vec<usize>,
    /// The markings of those attractors.
    pub attractors: Option<Decisions>,
    pub deadlocks: bool,
}

impl Listed {
    pub fn is_empty(&self) -> bool {
        self.lines.is_empty() && self.has_only_lines()
    }

    pub fn has_only_lines(&self) -> bool {
        self.phenotypes.is_empty() && self.attractors.is_none() && !self.deadlocks
    }

    pub fn line_places(&self) -> Vec<Vec<PlaceId>> {
        self.lines.iter().map(|line| line.places.clone()).collect()
    }
}

/// What the user should hear about the bad set, since it suggests the wrong question.
#[derive(Debug, Clone, Default)]
pub(crate) struct Remarks {
    /// The lines and phenotypes that match no reachable marking.
    pub unmatched: Vec<Line>,
    /// Deadlocks are bad, but there is none.
    pub lacks_deadlock: bool,
    pub closure_adds: bool,
    pub start_is_bad: bool,
}
