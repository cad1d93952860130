//! Bounds from verdicts on single markings, where the diagrams cannot be had. A doomed marking has
//! protectedness 0, and any run into doom bounds that of a free one from above.

use super::{Bounds, Protectedness};
use crate::analysis::check::locate;
use crate::analysis::{At, Engines};
use crate::error::{Result, until_limit};
use crate::fate::listed::ListedBounds;
use crate::fate::{Fate, Status};
use crate::net::Marking;
use crate::portfolio::timing;
use crate::question::Question;
use crate::solve::ShortRuns;

/// How often the engine and a solver are asked for a run that may give a lower witness.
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
        if marking == *question.system().start() && status == Status::Free {
            bounds.share(&engines.leads);
        }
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
    let (system, budget) = (question.system(), engines.budget());
    let goals = ListedBounds::new(&net, question.listed()).goals(system, budget)?;
    let mut short_runs = ShortRuns::new(net.clone(), start, goals, &engines.solvers.pinned());
    let mut runs = if start == system.start() { engines.leads.first_runs() } else { Vec::new() };
    let mut offered = 0;
    for round in 0.. {
        for run in runs.drain(..) {
            let is_doomed = &mut |marking: &Marking| fate.is_free(marking).map(|is_free| !is_free);
            bounds.offer(&net, start, &run, is_doomed, counting, budget)?;
        }
        let Some(own) = fate.counterexamples().filter(|_| !bounds.is_tight() && offered < RUNS)
        else {
            break;
        };
        match budget.attempt(timing::closing_in(round), || own.next_from(start))? {
            Some(Some(found)) => runs.push(found.run),
            Some(None) => return Ok(false),
            None => {}
        }
        budget.attempt(timing::closing_in(round), || {
            short_runs.shorter(budget).map(|run| runs.extend(run))
        })?;
        offered += usize::from(!runs.is_empty());
    }
    Ok(true)
}
