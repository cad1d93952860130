//! Which route has its turn when.

use super::context::{Context, Finding};
use super::{MOST_REMEMBERED, SearchEngine};
use crate::error::Result;
use crate::fate::{Proof, Route};
use crate::limits::Limit;
use crate::net::Marking;
use crate::portfolio::timing::{self, Slice};

/// The cheapest first. The others run only when asked for by name, since no question of the
/// benchmarks is lost without them.
const ROUTES: [Route; 6] =
    [Route::Walk, Route::Exhaustion, Route::Parts, Route::Refuges, Route::Local, Route::Whole];

/// A route that is tried alone has all the time, and gives up after this many rounds.
const ROUNDS_ALONE: usize = 2;

/// What the engine may use.
#[derive(Clone, Copy)]
pub struct Routes {
    /// To test or compare one route.
    pub only: Option<Route>,
    /// Whether another thread is building the diagram of the whole model.
    pub is_beside_diagrams: bool,
}

impl Routes {
    pub(super) fn allows(&self, route: Route) -> bool {
        let is_taken = route == Route::Whole && self.is_beside_diagrams;
        !is_taken && self.only.is_none_or(|only| only == route)
    }

    pub(super) fn at_first(&self) -> Vec<Route> {
        let routes = self.only.as_ref().map_or(&ROUTES[..], std::slice::from_ref);
        routes.iter().copied().filter(|&route| self.allows(route)).collect()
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
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        let is_alone = self.routes.only.is_some();
        let slice = if is_alone { Slice::UNBOUNDED } else { timing::route_turn(round) };
        self.context.budget.clone().attempt(slice, || work(self))
    }

    pub(super) fn tighten_bounds(&mut self) -> Result<()> {
        let Context { system, listed, invariants, bad, budget, .. } = &mut self.context;
        bad.tighten(system, listed, &invariants.closed.is_live, budget)
    }

    /// Finds the marking free or doomed.
    pub(super) fn prove(&mut self, marking: &Marking, needs_witness: bool) -> Result<Finding> {
        let is_useful = |&route: &Route| match route {
            Route::Parts => !needs_witness,
            // The diagram of what the start reaches is the route `Whole`.
            Route::Local => marking != self.context.system.start() || self.routes.only.is_some(),
            _ => true,
        };
        let mut open: Vec<_> = self.order.iter().copied().filter(is_useful).collect();
        for round in self.routes.rounds() {
            self.solvers.budget.report("rounds of the search", round);
            if round > 0 {
                self.turn(round, Self::tighten_bounds)?;
            }
            if self.context.bad.surely_has(marking) {
                self.proof = Some(Proof { route: Route::Listed, solver: None });
                return Ok(Finding::Doomed);
            }
            for route in open.clone() {
                match self
                    .turn(round, |engine| engine.follow(route, marking, round, needs_witness))?
                {
                    None | Some(Finding::Nothing) => {}
                    Some(Finding::Hopeless) => open.retain(|&other| other != route),
                    Some(verdict) => {
                        let has_solver =
                            matches!(route, Route::Refuges | Route::Lasso | Route::Trap);
                        self.proof = Some(Proof {
                            route,
                            solver: has_solver.then_some(self.solvers.solver),
                        });
                        self.promote(route);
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

    /// The markings asked about are mostly neighbours, so a route that has won goes first. Only the
    /// walks stay ahead, where nothing else finds freedom as quickly.
    fn promote(&mut self, winner: Route) {
        let is_ahead = |route| route == Route::Walk && !self.context.is_endless_free();
        self.order.sort_by_key(|&route| (!is_ahead(route), route != winner));
    }

    fn follow(
        &mut self,
        route: Route,
        marking: &Marking,
        round: usize,
        needs_witness: bool,
    ) -> Result<Finding> {
        let (context, solvers) = (&self.context, &self.solvers);
        match route {
            Route::Listed => Ok(Finding::Hopeless),
            Route::Walk => context.by_walks(marking, round, &mut self.loops),
            Route::Exhaustion => {
                let cubes = (!needs_witness).then_some(&mut self.cubes);
                context.by_exhaustion(marking, round, &mut self.doomed, cubes)
            }
            Route::Parts => context.by_parts(marking),
            Route::Refuges => context.by_refuges(marking, round, solvers),
            Route::Lasso => context.by_solved_lasso(marking, round, solvers),
            Route::Trap => context.by_solved_trap(marking, round, solvers),
            Route::Ahead => context.by_diagrams_ahead(marking, round),
            Route::Local => {
                self.local.drain(..self.local.len().saturating_sub(MOST_REMEMBERED));
                context.by_diagrams(marking, &mut self.local)
            }
            Route::Whole => {
                let whole = self.whole_diagrams()?;
                if whole.dooms(marking) {
                    return Ok(Finding::Doomed);
                }
                Ok(Finding::Free(Some(whole.lasso(marking)?.into())))
            }
        }
    }

    pub(super) fn whole_diagrams(&mut self) -> Result<&super::LocalDiagrams> {
        if self.whole.is_none() {
            self.whole = Some(self.context.diagrams_from(self.context.system.start())?);
        }
        Ok(self.whole.as_ref().expect("it has just been built"))
    }
}
