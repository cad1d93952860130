//! Bounds from verdicts on single markings, where the diagrams cannot be had. A doomed marking has
//! protectedness 0, and any run into doom bounds that of a free one from above.

use super::{Bounds, Protectedness};
use crate::analysis::check::locate;
use crate::analysis::{At, Engines};
use crate::error::{Result, until_limit};
use crate::fate::{Fate, Status};
use crate::net::Marking;
use crate::question::Question;

/// How many runs into bad markings are tried for a lower witness.
const RUNS: usize = 8;

/// The engine must find counterexamples.
pub fn bounds(question: &Question, engines: &mut Engines, at: At) -> Result<Protectedness> {
    let marking = locate(question, engines, at)?;
    engines.with_fate(|engines, fate| {
        let status = fate.status(&marking)?;
        let mut bounds = Bounds::of(status);
        let outcome = match status {
            Status::Free => until_limit(descend(question, engines, fate, &marking, &mut bounds))?,
            _ => Ok(true),
        };
        Ok(bounds.answer(status, outcome, &*engines.net()?))
    })
}

/// Returns whether doom can be reached at all.
fn descend(
    question: &Question,
    engines: &Engines,
    fate: &mut dyn Fate,
    start: &Marking,
    bounds: &mut Bounds,
) -> Result<bool> {
    let (net, counting) = (engines.net()?, question.options().counting);
    for _ in 0..RUNS {
        let Some(runs) = fate.counterexamples() else { break };
        let Some(found) = runs.next_from(start)? else { return Ok(false) };
        let is_doomed = &mut |marking: &Marking| fate.is_free(marking).map(|is_free| !is_free);
        bounds.offer(&net, start, &found.run, is_doomed, counting, engines.budget())?;
        if bounds.is_tight() {
            break;
        }
    }
    Ok(true)
}
