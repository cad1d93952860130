//! The last steps into doom (paper, "Cliff-Edges and Ridges").

mod edge;
mod exact;

use serde::Serialize;

pub use edge::Edge;

use super::{Analysis, Count};
use crate::error::{Result, until_limit};
use crate::fate::Status;
use crate::limits::Limit;

/// The answer of [`Analysis::ridges`].
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Ridges {
    /// The fate of the start. Unless it is free, the only ridge is the empty one.
    pub initial: Status,
    /// The ridges, sorted by size and then by name.
    pub ridges: Vec<Ridge>,
    /// The limit that left ridges, contexts or runs out.
    #[serde(skip)]
    pub limit: Option<Limit>,
}

/// The transitions on the crest of a minimal doomed configuration.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Ridge {
    /// Sorted. Several are concurrent, and fatal only together.
    pub transitions: Vec<String>,
    /// How many doomed markings it tips into.
    pub cliffs: Count,
    /// Firing it at a free marking is fatal if that meets one of these alternatives, each a list
    /// of places, with `!p` for an empty one. An empty alternative always holds.
    pub context: Option<Vec<Vec<String>>>,
    /// Whether the alternatives cover all its cliffs.
    pub context_covers_all: bool,
    /// A shortest run whose configuration is minimal doomed with this crest, which comes last.
    pub run: Option<Vec<String>>,
}

impl Analysis {
    /// The ridges of the whole unfolding, or the first `most` that are found. Needs no prefix.
    pub fn ridges(&mut self, most: Option<usize>) -> Result<Ridges> {
        let (landscape, doomed) = self.doomed_markings(self.options.fairness)?;
        let initial = super::basin::status(&landscape, &doomed, &self.model.start);
        let mut answer = Ridges { initial, ridges: Vec::new(), limit: None };
        if initial != Status::Free {
            let (context, run) = (Some(vec![Vec::new()]), Some(Vec::new()));
            answer.ridges.push(Ridge {
                transitions: Vec::new(),
                cliffs: Count(1u8.into()),
                context,
                context_covers_all: true,
                run,
            });
        } else if !doomed.is_empty() {
            let outcome = exact::map_edge(
                &landscape.space,
                &doomed,
                most.unwrap_or(usize::MAX),
                &mut answer.ridges,
            );
            answer.limit = until_limit(outcome)?.err();
        }
        Ok(answer)
    }
}
