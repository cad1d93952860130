//! Whether a marking is bad, and whether it is reachable: by the bounds on harm, then by runs that
//! prove it, and last by diagrams.

use itertools::Itertools;

use super::SearchEngine;
use super::steer::Steered;
use crate::error::Result;
use crate::fate::Route;
use crate::limits::Limit;
use crate::net::{Marking, PlaceId};

impl SearchEngine {
    fn known_badness(&self, marking: &Marking) -> Option<bool> {
        let bad = &self.context.bad;
        if let Some(whole) = &self.whole {
            return Some(whole.calls_bad(marking));
        }
        if self.free.contains(marking) {
            return Some(false);
        }
        if bad.surely_has(marking) || self.views.iter().any(|view| view.calls_bad(marking)) {
            return Some(true);
        }
        // A view is exact on phenotypes and deadlocks.
        let is_in_view = self.views.iter().any(|view| view.reaches(marking));
        (bad.spares(marking, &[]) || (is_in_view && bad.lines_spare(marking))).then_some(false)
    }

    pub(super) fn decide_badness(&mut self, marking: &Marking) -> Result<bool> {
        if let Some(known) = self.known_badness(marking) {
            return Ok(known);
        }
        for round in self.routes.rounds() {
            self.turn(round, Self::tighten_bounds)?;
            if let Some(known) = self.known_badness(marking) {
                return Ok(known);
            }
            let by_runs = |engine: &mut Self| engine.badness_by_runs(marking, round);
            if let Some(is_bad) = self.turn(round, by_runs)?.flatten() {
                return Ok(is_bad);
            }
            self.turn(round, |engine| engine.look_at(marking))?;
            if let Some(known) = self.known_badness(marking) {
                return Ok(known);
            }
        }
        Err(Limit::Effort.into())
    }

    /// Builds the diagrams that can settle whether the marking is bad.
    fn look_at(&mut self, marking: &Marking) -> Result<()> {
        if self.context.bad.lines_spare(marking) {
            self.views.push(self.context.view_from(marking)?);
        } else if self.routes.allows(Route::Whole) {
            self.whole_view()?;
        }
        Ok(())
    }

    /// A run that ends a phenotype can clear the marking. One through a line to it condemns it.
    fn badness_by_runs(&self, marking: &Marking, round: usize) -> Result<Option<bool>> {
        let (context, net) = (&self.context, &self.context.net);
        if context.bad.spares(marking, &context.drift(marking, round, round)?.run) {
            return Ok(Some(false));
        }
        let own = marking.places().collect_vec();
        for line in context.bad.suspected_lines(marking) {
            let Steered::Run(there) = context.steer(context.system.start(), line, round, 0)? else {
                continue;
            };
            let listed = net.after(context.system.start(), &there);
            if let Steered::Run(back) = context.steer(&listed, &own, round, 0)?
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
        if self.context.invariants.beside(places).is_none() {
            return Ok(false);
        }
        for round in self.routes.rounds() {
            let steered = self.turn(round, |engine| {
                engine.context.steer(engine.context.system.start(), places, round, 0)
            })?;
            let end = |run: &[_]| self.context.net.after(self.context.system.start(), run);
            match steered {
                Some(Steered::Run(run)) if exactly.is_none_or(|marking| *marking == end(&run)) => {
                    return Ok(true);
                }
                Some(Steered::Unreachable) => return Ok(false),
                _ if !self.routes.allows(Route::Whole) => continue,
                _ => {}
            }
            let by_diagrams = self.turn(round, |engine| {
                let space = &engine.whole_view()?.landscape.space;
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
