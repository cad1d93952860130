//! How many markings are reachable, bad and doomed.

use serde::Serialize;

use super::{Analysis, Count};
use crate::diagram::Bdd;
use crate::error::{Result, until_limit};
use crate::fate::bdd::Landscape;
use crate::fate::{Fairness, Status};
use crate::limits::Limit;
use crate::net::Marking;

/// The answer of [`Analysis::basin`].
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Basin {
    /// The reachable markings.
    pub markings: Count,
    /// The bad ones.
    pub bad: Count,
    /// The doomed ones, which include the bad; unless a limit came first.
    pub doomed: Option<Count>,
    /// The fate of the start, unless a limit came first.
    pub initial: Option<Status>,
    /// The limit that left something out.
    #[serde(skip)]
    pub limit: Option<Limit>,
}

pub fn status(landscape: &Landscape, doomed: &Bdd, marking: &Marking) -> Status {
    match (
        landscape.space.contains(&landscape.bad, marking),
        landscape.space.contains(doomed, marking),
    ) {
        (true, _) => Status::Bad,
        (_, true) => Status::Doomed,
        _ => Status::Free,
    }
}

impl Analysis {
    /// Counts the reachable, the bad and the doomed markings.
    pub fn basin(&mut self) -> Result<Basin> {
        self.basin_under(self.options.fairness)
    }

    pub(crate) fn basin_under(&mut self, fairness: Fairness) -> Result<Basin> {
        let landscape = self.landscape()?;
        let count = |set: &Bdd| Count(landscape.space.count(set));
        let (doomed, initial, limit) = match until_limit(self.doomed_markings(fairness))? {
            Ok((_, doomed)) => {
                (Some(count(&doomed)), Some(status(&landscape, &doomed, &self.model.start)), None)
            }
            // The notions agree on what is bad, and on what is free under `situation`.
            Err(limit) => {
                let strictest =
                    status(&landscape, &landscape.doomed(Fairness::Situation)?, &self.model.start);
                (None, Some(strictest).filter(|&status| status != Status::Doomed), Some(limit))
            }
        };
        Ok(Basin {
            markings: count(&landscape.space.reachable),
            bad: count(&landscape.bad),
            doomed,
            initial,
            limit,
        })
    }
}
