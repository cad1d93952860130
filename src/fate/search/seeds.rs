//! Runs that go wrong: into harm, which seeds MinDoo and refutes an intervention, or
//! into a second token.

use super::SearchEngine;
use super::ground::Ground;
use super::steer::Steered;
use crate::error::Result;
use crate::explicit::trail::Trail;
use crate::fate::{Downfall, Route};
use crate::limits::{Budget, Limit};
use crate::net::{Marking, TransitionId};
use crate::solve::Solvers;

/// How many runs into harm are sought in each round.
const ATTEMPTS_PER_ROUND: usize = 8;
/// The hunt for a second token gets a turn of this round, a fifth of a second.
const HUNTING_ROUND: usize = 2;

impl SearchEngine {
    /// Where the invariants leave safety open, heads for the markings that would break it.
    pub(super) fn hunt_for_overflows(&mut self) -> Result<()> {
        if self.ground.invariants.overflows.is_empty() {
            return Ok(());
        }
        self.turn(HUNTING_ROUND, |engine, solvers| engine.hunt(&solvers.budget))?;
        if !self.ground.invariants.overflows.is_empty() && self.routes.allows(Route::Whole) {
            self.turn(HUNTING_ROUND, |engine, solvers| engine.whole_view(solvers).map(drop))?;
        }
        Ok(())
    }

    fn hunt(&mut self, budget: &Budget) -> Result<()> {
        let ground = &mut self.ground;
        for number in 0..ATTEMPTS_PER_ROUND {
            ground.drift(ground.system.start(), 0, number, budget)?;
        }
        for (t, place) in ground.invariants.overflows.clone() {
            let goal = [&ground.net[t].pre[..], &[place]].concat();
            match ground.steer(ground.system.start(), &goal, 1, 0, budget)? {
                Steered::Run(run) => {
                    drop(ground.replay(ground.system.start(), &[run, vec![t]].concat())?)
                }
                // No safe run leads there, so this is not the first overflow.
                Steered::Unreachable => {
                    ground.invariants.overflows.retain(|&other| other != (t, place))
                }
                Steered::GaveUp => {}
            }
        }
        Ok(())
    }

    /// Another run into a bad marking; `None` if there is surely none.
    pub(super) fn seek_harm(&mut self, start: &Marking) -> Result<Option<Downfall>> {
        loop {
            let (round, number) =
                (self.attempts / ATTEMPTS_PER_ROUND, self.attempts % ATTEMPTS_PER_ROUND);
            if !self.routes.rounds().contains(&round) {
                return Err(Limit::Effort.into());
            }
            if number == ATTEMPTS_PER_ROUND - 1 {
                self.turn(round, Self::rule_out_harm)?;
            }
            if self.is_harmless() {
                return Ok(None);
            }
            let found =
                self.turn(round, |engine, solvers| engine.attempt(start, round, &solvers.budget))?;
            self.attempts += 1;
            if let Some(run) = found.flatten() {
                let Ground { net, listed, .. } = &self.ground;
                self.ground.replay(start, &run)?;
                let mut trail = Trail::new(net, start);
                run.into_iter().for_each(|t| trail.fire(t));
                return Ok(Some(Downfall::of(net, listed, start, trail.run)));
            }
        }
    }

    fn attempt(
        &self,
        start: &Marking,
        round: usize,
        budget: &Budget,
    ) -> Result<Option<Vec<TransitionId>>> {
        match self.whole.as_ref().filter(|_| start == self.ground.system.start()) {
            Some(whole) => whole.run_into_harm(&self.ground.listed, budget).map(Some),
            // The first attempt is a steered one, whose run is short.
            None => self.ground.run_into_harm(start, round, self.attempts + 1, budget),
        }
    }

    pub(super) fn is_harmless(&self) -> bool {
        self.ground.harm.is_nothing()
            || self.whole.as_ref().is_some_and(|whole| whole.landscape.bad.is_empty())
    }

    fn rule_out_harm(&mut self, solvers: &Solvers) -> Result<()> {
        let ground = &mut self.ground;
        if ground.harm.deadlocks && ground.has_no_deadlock(&ground.invariants.closed, solvers)? {
            (ground.harm.deadlocks, ground.harm.remarks.lacks_deadlock) = (false, true);
        }
        if self.routes.allows(Route::Whole) && !self.is_harmless() {
            self.whole_view(solvers)?;
        }
        Ok(())
    }
}
