//! Freedom by a run of bounded length that the solver finds: into a fair loop or a deadlock that
//! is not bad, or into an empty siphon that keeps the bad markings out. One step may fire many transitions.

use itertools::Itertools;

use super::context::{Context, Finding};
use crate::error::Result;
use crate::fate::{Certificate, Fairness};
use crate::net::{Cube, Lasso, Marking, TransitionId};
use crate::solve::{Ending, Problem, Runs, Solvers};
use crate::structure::closed::Closed;

/// The steps allowed in the first round. Each later one has twice as many.
const FIRST_STEPS: usize = 6;

/// The runs from a marking, as the solver is asked for them.
pub struct Bounded<'a> {
    context: &'a Context,
    start: &'a Marking,
    live: Vec<TransitionId>,
    regions: Vec<Cube>,
}

impl<'a> Bounded<'a> {
    pub fn new(context: &'a Context, start: &'a Marking) -> Self {
        let live = context.future_of(start).live().collect();
        Bounded { context, start, live, regions: context.bad.regions() }
    }

    /// The ending that is a witness without a trap.
    pub fn lasso(&self) -> Ending<'static> {
        let may_rest = !self.context.bad.listed.deadlocks;
        match self.context.fairness {
            Fairness::None => Ending::Loop { may_rest, may_move: true, may_starve: true },
            Fairness::Progress => Ending::Loop { may_rest, may_move: true, may_starve: false },
            Fairness::Situation => Ending::Loop { may_rest, may_move: false, may_starve: false },
        }
    }

    pub fn problem<'b>(&'b self, ending: Ending<'b>, steps: usize) -> Runs<'b> {
        let Bounded { context, start, live, regions } = self;
        Runs { net: &context.net, live, start, steps, ending, regions, units: &[] }
    }

    /// `believe` gets the run that the solver finds, if there is one.
    fn solve(
        &self,
        ending: Ending,
        round: usize,
        solvers: &Solvers,
        believe: impl FnOnce(Vec<Vec<TransitionId>>) -> Result<Option<Certificate>>,
    ) -> Result<Finding> {
        let steps = FIRST_STEPS << round.min(20);
        if steps * self.live.len().max(1) > Runs::MOST_FIRINGS {
            return Ok(Finding::Hopeless);
        }
        let runs = self.problem(ending, steps);
        let found = solvers.ground(&Problem::Runs(&runs))?.solve(&[])?;
        Ok(found.map(|choice| believe(runs.steps_of(&choice))).transpose()?.flatten().into())
    }
}

impl Context {
    pub fn by_solved_lasso(
        &self,
        start: &Marking,
        round: usize,
        solvers: &Solvers,
    ) -> Result<Finding> {
        if self.fairness == Fairness::Situation && self.bad.listed.deadlocks {
            return Ok(Finding::Hopeless);
        }
        let bounded = Bounded::new(self, start);
        bounded.solve(bounded.lasso(), round, solvers, |steps| {
            // The earliest return makes the longest loop, which starves the least.
            let end = self.net.replay(start, &steps.concat())?;
            let (mut marking, mut before) = (start.clone(), 0);
            while marking != end {
                marking = self.net.after(&marking, &steps[before]);
                before += 1;
            }
            let [stem, cycle] = [&steps[..before], &steps[before..]]
                .map(|part| part.iter().flatten().copied().collect_vec());
            self.by_lasso(start, Lasso { stem, cycle })
        })
    }

    pub fn by_solved_trap(
        &self,
        start: &Marking,
        round: usize,
        solvers: &Solvers,
    ) -> Result<Finding> {
        if !self.bad.listed.deadlocks {
            let believe = |steps: Vec<Vec<_>>| self.by_end(start, steps.concat());
            return Bounded::new(self, start).solve(Ending::Trap, round, solvers, believe);
        }
        // That a set has no deadlock is a solver's question too, so here a walk finds the set.
        let walk = self.long_walk(start, round, round)?;
        let trap = Closed::of(&self.net, &self.net.replay(start, &walk.run)?);
        let is_never_bad = self.bad.misses(&trap) && self.has_no_deadlock(&trap, solvers)?;
        Ok(is_never_bad
            .then_some(Certificate { stem: walk.run, cycle: None, trap: Some(trap) })
            .into())
    }
}
