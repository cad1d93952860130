//! Whether a marking is bad, and whether it is reachable: by the bounds on harm, then by runs that
//! prove it, and last by diagrams.

use itertools::Itertools;

use super::SearchEngine;
use super::steer::Steered;
use crate::error::Result;
use crate::fate::Route;
use crate::limits::{Budget, Limit};
use crate::net::{Marking, PlaceId};
use crate::solve::Solvers;

impl SearchEngine {
    fn known_badness(&self, marking: &Marking) -> Option<bool> {
        let harm = &self.ground.harm;
        if let Some(whole) = &self.whole {
            return Some(whole.calls_bad(marking));
        }
        if self.free.contains(marking) {
            return Some(false);
        }
        if harm.surely_has(marking) || self.views.iter().any(|view| view.calls_bad(marking)) {
            return Some(true);
        }
        // A view is exact on phenotypes and deadlocks.
        let is_in_view = self.views.iter().any(|view| view.reaches(marking));
        (harm.spares(marking, &[]) || (is_in_view && harm.lines_spare(marking))).then_some(false)
    }

    pub(super) fn decide_badness(&mut self, marking: &Marking) -> Result<bool> {
        if let Some(known) = self.known_badness(marking) {
            return Ok(known);
        }
        for round in self.routes.rounds() {
            self.study_harm(round)?;
            let by_runs = |engine: &mut Self, solvers: &Solvers| {
                engine.badness_by_runs(marking, round, &solvers.budget)
            };
            if let Some(is_bad) = self.turn(round, by_runs)?.flatten() {
                return Ok(is_bad);
            }
            self.turn(round, |engine, solvers| engine.look_at(marking, solvers))?;
            if let Some(known) = self.known_badness(marking) {
                return Ok(known);
            }
        }
        Err(Limit::Effort.into())
    }

    /// Builds the diagrams that can settle whether the marking is bad.
    fn look_at(&mut self, marking: &Marking, solvers: &Solvers) -> Result<()> {
        if self.ground.harm.lines_spare(marking) {
            self.views.push(self.ground.view_from(marking, &solvers.budget)?);
        } else if self.routes.allows(Route::Whole) {
            self.whole_view(solvers)?;
        }
        Ok(())
    }

    /// A run that ends a phenotype can clear the marking. One through a line to it condemns it.
    fn badness_by_runs(
        &self,
        marking: &Marking,
        round: usize,
        budget: &Budget,
    ) -> Result<Option<bool>> {
        let (ground, net) = (&self.ground, &self.ground.net);
        if ground.harm.spares(marking, &ground.drift(marking, round, round, budget)?.run) {
            return Ok(Some(false));
        }
        let own = marking.places().collect_vec();
        for hazard in ground.harm.hazards.iter().filter(|hazard| !hazard.spares(net, marking)) {
            let Steered::Run(there) =
                ground.steer(ground.system.start(), &hazard.places, round, 0, budget)?
            else {
                continue;
            };
            let listed = net.after(ground.system.start(), &there);
            if let Steered::Run(back) = ground.steer(&listed, &own, round, 0, budget)?
                && net.after(&listed, &back) == *marking
            {
                return Ok(Some(true));
            }
        }
        Ok(None)
    }

    /// Whether a reachable marking has these places, or if given, is `exactly` that one.
    pub(super) fn reaches(
        &mut self,
        places: &[PlaceId],
        exactly: Option<&Marking>,
    ) -> Result<bool> {
        if self.ground.invariants.beside(places).is_none() {
            return Ok(false);
        }
        for round in self.routes.rounds() {
            let steered = self.turn(round, |engine, solvers| {
                engine.ground.steer(engine.ground.system.start(), places, round, 0, &solvers.budget)
            })?;
            let end = |run: &[_]| self.ground.net.after(self.ground.system.start(), run);
            match steered {
                Some(Steered::Run(run)) if exactly.is_none_or(|marking| *marking == end(&run)) => {
                    return Ok(true);
                }
                Some(Steered::Unreachable) => return Ok(false),
                _ if !self.routes.allows(Route::Whole) => continue,
                _ => {}
            }
            let by_diagrams = self.turn(round, |engine, solvers| {
                let space = &engine.whole_view(solvers)?.landscape.space;
                space.diagrams.set_budget(solvers.budget.clone());
                let wanted = exactly.map_or_else(
                    || space.encoding.covering(places),
                    |marking| space.encoding.singleton(marking),
                );
                space.reachable.meets(&wanted?)
            })?;
            if let Some(is_reachable) = by_diagrams {
                return Ok(is_reachable);
            }
        }
        Err(Limit::Effort.into())
    }
}
