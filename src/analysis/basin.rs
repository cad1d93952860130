//! How many markings are reachable, bad and doomed.

use serde::Serialize;

use super::{Count, Engines};
use crate::diagram::Bdd;
use crate::error::{Result, until_limit};
use crate::fate::bdd::Landscape;
use crate::fate::{Fairness, Status};
use crate::limits::Limit;
use crate::net::Marking;
use crate::question::Question;

/// The answer of [`Analysis::basin`](crate::Analysis::basin).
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
    #[serde(flatten, serialize_with = "Limit::completeness")]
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

/// Counts the reachable, the bad and the doomed markings.
pub fn basin(question: &Question, engines: &mut Engines, fairness: Fairness) -> Result<Basin> {
    let landscape = engines.landscape()?;
    let count = |set: &Bdd| Count(landscape.space.count(set));
    let (doomed, initial, limit) = match until_limit(engines.doomed_markings(fairness))? {
        Ok((_, doomed)) => {
            (Some(count(&doomed)), Some(status(&landscape, &doomed, &question.model().start)), None)
        }
        // The notions agree on what is bad, and on what is free under `situation`.
        Err(limit) => {
            let strictest = status(
                &landscape,
                &landscape.doomed(Fairness::Situation)?,
                &question.model().start,
            );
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
