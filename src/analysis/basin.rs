//! How many markings are reachable, bad and doomed.

use serde::Serialize;

use super::{Count, Engines, Starts, starts};
use crate::diagram::Bdd;
use crate::error::{Result, until_limit};
use crate::fate::{Fairness, Status};
use crate::limits::Limit;
use crate::portfolio::timing::WRAP_UP;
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
    /// The fates of a set of starts.
    #[serde(flatten)]
    pub starts: Option<Starts>,
    /// The limit that left something out.
    #[serde(flatten, serialize_with = "Limit::completeness")]
    pub limit: Option<Limit>,
}

/// Counts the reachable, the bad and the doomed markings.
pub fn basin(question: &Question, engines: &mut Engines, fairness: Fairness) -> Result<Basin> {
    let landscape = engines.landscape()?;
    let count = |set: &Bdd| Count(landscape.space.count(set));
    // The sets are there, so what is left to do is not given up for a limit.
    let budget = engines.budget().clone();
    let status = |doomed: &Bdd| budget.in_overtime(WRAP_UP, || starts::status(&landscape, doomed));
    let (doomed, initial, (starts, limit)) = match until_limit(engines.doomed_markings(fairness))? {
        Ok((_, doomed)) => {
            let starts = starts::describe(question, &landscape, &doomed)?;
            (Some(count(&doomed)), Some(status(&doomed)?), starts)
        }
        // The notions agree on what is bad, and on what is free under `situation`.
        Err(limit) => {
            let strictest = status(&landscape.doomed(Fairness::Situation)?)?;
            let initial = matches!(strictest, Status::Free | Status::Bad).then_some(strictest);
            let starts = initial.and_then(|status| Starts::all(question, status));
            (None, initial, (starts.or_else(|| Starts::counted(question)), Some(limit)))
        }
    };
    let (markings, bad) = (count(&landscape.space.reachable), count(&landscape.bad));
    Ok(Basin { markings, bad, doomed, initial, starts, limit })
}
