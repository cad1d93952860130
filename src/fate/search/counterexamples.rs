//! Runs into bad markings. They seed MinDoo, bound protectedness, and refute interventions.

use super::SearchEngine;
use super::context::Context;
use crate::error::Result;
use crate::explicit::trail::Trail;
use crate::fate::listed::ListedBounds;
use crate::fate::{Counterexample, Counterexamples, Fate, Route};
use crate::limits::Limit;
use crate::net::{Marking, TransitionId};

/// How many runs are sought in each round.
const ATTEMPTS_PER_ROUND: usize = 8;

impl Counterexamples for SearchEngine {
    fn next_from(&mut self, marking: &Marking) -> Result<Option<Counterexample>> {
        let outcome = self.seek_bad(marking);
        let Some(run) = self.told_from_the_start(marking, outcome)? else { return Ok(None) };
        let Context { net, listed, .. } = &self.context;
        let mut trail = Trail::new(net, marking);
        run.into_iter().for_each(|t| trail.fire(t));
        Ok(Some(ListedBounds::new(net, listed).counterexample(marking, trail.run)))
    }
}

impl SearchEngine {
    /// `None` if there surely is no such run.
    fn seek_bad(&mut self, start: &Marking) -> Result<Option<Vec<TransitionId>>> {
        let mut misses_the_lines = None;
        loop {
            let (round, number) =
                (self.attempts / ATTEMPTS_PER_ROUND, self.attempts % ATTEMPTS_PER_ROUND);
            if !self.routes.rounds().contains(&round) {
                return Err(Limit::Effort.into());
            }
            if number == ATTEMPTS_PER_ROUND - 1 {
                self.turn(round, Self::rule_out_bad)?;
            }
            let context = &self.context;
            if let Some(whole) = &self.whole {
                return whole.run_into_bad(start, &context.listed);
            }
            let misses = || context.bad.misses(&context.future_of(start));
            if !context.bad.listed.deadlocks && *misses_the_lines.get_or_insert_with(misses) {
                return Ok(None);
            }
            // The first attempt is a directed one, whose run is short.
            let attempt =
                |engine: &mut Self| engine.context.run_into_bad(start, round, engine.attempts + 1);
            let found = self.turn(round, attempt)?;
            self.attempts += 1;
            if let Some(run) = found.flatten() {
                return self.context.net.replay(start, &run).map(|_| Some(run));
            }
        }
    }

    fn rule_out_bad(&mut self) -> Result<()> {
        let context = &mut self.context;
        if context.bad.listed.deadlocks
            && context.has_no_deadlock(&context.invariants.closed, &self.solvers)?
        {
            (context.bad.listed.deadlocks, context.bad.remarks.lacks_deadlock) = (false, true);
        }
        if self.routes.allows(Route::Whole) && !self.is_nothing_bad() {
            self.whole_diagrams()?;
        }
        Ok(())
    }
}
