//! Which route has its turn when.

use std::time::Duration;

use super::ground::Finding;
use super::{MOST_REMEMBERED, SearchEngine};
use crate::error::{Error, Result};
use crate::fate::{Proof, Route};
use crate::limits::Limit;
use crate::net::Marking;
use crate::solve::{Solver, Solvers};

/// The cheapest first.
const ROUTES: [Route; 9] = [
    Route::Walk,
    Route::Exhaustion,
    Route::Parts,
    Route::Refuges,
    Route::Local,
    Route::Ahead,
    Route::Lasso,
    Route::Trap,
    Route::Whole,
];

/// A turn of the first round. Most routes begin anew in each, so turns must grow fast.
const FIRST_TURN: Duration = Duration::from_millis(20);
const GROWTH: u32 = 3;
/// A route that is tried alone has all the time, and gives up after this many rounds.
const ROUNDS_ALONE: usize = 2;

/// What the engine may use.
#[derive(Clone, Copy)]
pub struct Routes {
    /// To test or compare one route.
    pub only: Option<Route>,
    /// Whether another thread is building the diagram of the whole model.
    pub is_beside_diagrams: bool,
    /// Whether the user has left the choice of a solver open. Then the two take turns.
    pub has_both_solvers: bool,
}

impl Routes {
    pub(super) fn allows(&self, route: Route) -> bool {
        let is_taken = route == Route::Whole && self.is_beside_diagrams;
        !is_taken && self.only.is_none_or(|only| only == route)
    }

    pub(super) fn rounds(&self) -> std::ops::Range<usize> {
        0..if self.only.is_some() { ROUNDS_ALONE } else { usize::MAX }
    }
}

impl SearchEngine {
    /// Gives `work` its turn of a round, and returns `None` if that was too short.
    pub(super) fn turn<T>(
        &mut self,
        round: usize,
        work: impl FnOnce(&mut Self, &Solvers) -> Result<T>,
    ) -> Result<Option<T>> {
        let time = FIRST_TURN.saturating_mul(GROWTH.saturating_pow(round as u32));
        let solvers =
            self.solvers.within(if self.routes.only.is_some() { Duration::MAX } else { time });
        match work(self, &solvers) {
            Err(Error::Limit(Limit::Time)) => Ok(self.solvers.budget.check().map(|()| None)?),
            other => other.map(Some),
        }
    }

    /// Sharpens the bounds on the bad markings, as far as a turn allows.
    pub(super) fn study_harm(&mut self, round: usize) -> Result<()> {
        let explore = |engine: &mut Self, solvers: &Solvers| {
            engine.ground.harm.explore_futures(&engine.ground.system, &solvers.budget)
        };
        self.turn(round, explore).map(drop)
    }

    /// Finds the marking free or doomed.
    pub(super) fn prove(&mut self, marking: &Marking, needs_witness: bool) -> Result<Finding> {
        if self.ground.harm.surely_has(marking) {
            self.proof = Some(Proof { route: Route::Listed, solver: None });
            return Ok(Finding::Doomed);
        }
        let is_useful = |&route: &Route| match route {
            Route::Parts => !needs_witness,
            // From the start, that is the whole.
            Route::Local => marking != self.ground.system.start() || self.routes.only.is_some(),
            _ => true,
        };
        let mut open: Vec<_> = ROUTES
            .into_iter()
            .filter(|&route| self.routes.allows(route))
            .filter(is_useful)
            .collect();
        for round in self.routes.rounds() {
            self.solvers.budget.report("rounds of the search", round);
            if round > 0 {
                self.study_harm(round)?;
            }
            for route in open.clone() {
                let solver = self.solver_for(route, round);
                let attempt = |engine: &mut Self, solvers: &Solvers| {
                    let solvers =
                        Solvers { solver: solver.unwrap_or(solvers.solver), ..solvers.clone() };
                    engine.follow(route, marking, round, &solvers)
                };
                match self.turn(round, attempt)? {
                    None | Some(Finding::Nothing) => {}
                    Some(Finding::Hopeless) => open.retain(|&other| other != route),
                    Some(verdict) => {
                        self.proof = Some(Proof { route, solver });
                        return Ok(verdict);
                    }
                }
            }
            if open.is_empty() {
                break;
            }
        }
        Err(Limit::Effort.into())
    }

    fn solver_for(&self, route: Route, round: usize) -> Option<Solver> {
        let is_clingos_turn = self.routes.has_both_solvers && round % 2 == 1;
        let solver = if is_clingos_turn { Solver::Asp } else { self.solvers.solver };
        matches!(route, Route::Refuges | Route::Lasso | Route::Trap).then_some(solver)
    }

    fn follow(
        &mut self,
        route: Route,
        marking: &Marking,
        round: usize,
        solvers: &Solvers,
    ) -> Result<Finding> {
        let (ground, budget) = (&self.ground, &solvers.budget);
        match route {
            Route::Listed => Ok(Finding::Hopeless),
            Route::Walk => ground.by_walks(marking, round, &mut self.loops, budget),
            Route::Exhaustion => ground.by_exhaustion(marking, &mut self.doomed, budget),
            Route::Parts => ground.by_parts(marking, budget),
            Route::Refuges => ground.by_refuges(marking, round, solvers),
            Route::Lasso => ground.by_solved_lasso(marking, round, solvers),
            Route::Trap => ground.by_solved_trap(marking, round, solvers),
            Route::Ahead => ground.by_diagrams_ahead(marking, round, budget),
            Route::Local => {
                self.views.drain(..self.views.len().saturating_sub(MOST_REMEMBERED));
                ground.by_diagrams(marking, &mut self.views, budget)
            }
            Route::Whole => {
                let whole = self.whole_view(solvers)?;
                if whole.dooms(marking) {
                    return Ok(Finding::Doomed);
                }
                Ok(Finding::Free(Some(whole.lasso(marking, budget)?.into())))
            }
        }
    }

    pub(super) fn whole_view(&mut self, solvers: &Solvers) -> Result<&super::View> {
        if self.whole.is_none() {
            self.whole = Some(self.ground.view_from(self.ground.system.start(), &solvers.budget)?);
        }
        Ok(self.whole.as_ref().expect("it has just been built"))
    }
}
