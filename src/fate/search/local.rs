//! Verdicts by diagrams of only what a marking can reach, or of only the parts that matter.
//!
//! Those diagrams see the listed markings that lie ahead, and so may miss bad markings that follow
//! a line elsewhere. Doom is doom all the same. Freedom needs the lines to spare the refuge too,
//! unless the marking is the start.

use std::rc::Rc;

use super::ground::{Finding, Ground};
use crate::diagram::Bdd;
use crate::error::{Error, Result};
use crate::fate::Escape;
use crate::fate::bdd::{Landscape, listed_markings};
use crate::limits::Budget;
use crate::net::bad::Listed;
use crate::net::{Lasso, Marking, TransitionId};
use crate::structure::parts::Part;
use crate::system::System;

/// The fates of all that one marking reaches.
pub struct View {
    pub landscape: Rc<Landscape>,
    doomed: Bdd,
}

impl View {
    pub fn dooms(&self, marking: &Marking) -> bool {
        self.landscape.space.contains_foreign(&self.doomed, marking)
    }

    pub fn calls_bad(&self, marking: &Marking) -> bool {
        self.landscape.space.contains_foreign(&self.landscape.bad, marking)
    }

    pub fn reaches(&self, marking: &Marking) -> bool {
        self.landscape.space.contains_foreign(&self.landscape.space.reachable, marking)
    }

    /// From where it looks to a listed marking. There must be one.
    pub fn run_into_harm(&self, listed: &Listed, budget: &Budget) -> Result<Vec<TransitionId>> {
        let space = &self.landscape.space;
        space.diagrams.set_budget(budget.clone());
        space.run_to(space.system.start(), &listed_markings(space, listed)?.0, &space.reachable)
    }

    /// From a marking that it reaches and does not doom.
    pub fn lasso(&self, marking: &Marking, budget: &Budget) -> Result<Lasso> {
        let space = &self.landscape.space;
        space.diagrams.set_budget(budget.clone());
        space.lasso(marking, &space.reachable.minus(&self.doomed)?)
    }
}

impl Ground {
    pub fn view_from(&self, marking: &Marking, budget: &Budget) -> Result<View> {
        let system = self.system.continuing_from(marking.clone());
        let landscape = Rc::new(Landscape::new(&system, &self.listed, usize::MAX, budget)?);
        Ok(View { doomed: landscape.doomed(self.fairness)?, landscape })
    }

    /// A witness for a marking that the view reaches and does not doom.
    fn by_view(&self, view: &View, marking: &Marking, budget: &Budget) -> Result<Option<Escape>> {
        let lasso = view.lasso(marking, budget)?;
        let is_exact = marking == self.system.start();
        let home = self.home_of(marking, &lasso)?;
        Ok(home.is_some_and(|home| is_exact || self.harm.lines_spare(&home)).then(|| lasso.into()))
    }

    /// Looks from the end of a walk, whose future is likely to be one attractor.
    pub fn by_diagrams_ahead(
        &self,
        start: &Marking,
        round: usize,
        budget: &Budget,
    ) -> Result<Finding> {
        let walk = self.drift(start, round, round, budget)?;
        if self.harm.surely_has(&walk.marking) {
            return Ok(Finding::Nothing);
        }
        let view = self.view_from(&walk.marking, budget)?;
        if view.dooms(&walk.marking) {
            return Ok(Finding::Nothing);
        }
        let rest = self.by_view(&view, &walk.marking, budget)?;
        Ok(rest.map(|rest| Escape { stem: [&walk.run[..], &rest.stem].concat(), ..rest }).into())
    }

    /// Adds the view to `views`, for the markings beyond this one.
    pub fn by_diagrams(
        &self,
        start: &Marking,
        views: &mut Vec<View>,
        budget: &Budget,
    ) -> Result<Finding> {
        let view = self.view_from(start, budget)?;
        let finding = match view.dooms(start) {
            true => Finding::Doomed,
            false => self
                .by_view(&view, start, budget)?
                .map_or(Finding::Hopeless, |escape| Some(escape).into()),
        };
        views.push(view);
        Ok(finding)
    }

    /// The parts of what is live from a marking that decide its fate, if they are less than all.
    fn deciding_parts(&self, marking: &Marking) -> Vec<Part> {
        let future = self.future_of(marking);
        let parts = self.fairness.deciding_parts(&self.net, &future.is_live, &self.listed);
        let is_less = |parts: &Vec<Part>| !matches!(&parts[..], [only] if only.transitions().len() == future.live().count());
        parts.filter(is_less).unwrap_or_default()
    }

    pub fn by_parts(&self, start: &Marking, budget: &Budget) -> Result<Finding> {
        let mut parts = self.deciding_parts(start);
        let is_exact =
            !parts.is_empty() && (self.listed.lines.is_empty() || start == self.system.start());
        // A part that has moved since the start is the likeliest to be doomed.
        let has_moved = |part: &Part| {
            part.places().iter().any(|&p| start.contains(p) != self.system.start().contains(p))
        };
        parts.sort_by_cached_key(|part| (!has_moved(part), part.places().len()));
        for part in parts {
            let system = System::of_part(&part, &self.net, start);
            let landscape =
                match Landscape::new(&system, &part.listed(&self.listed), usize::MAX, budget) {
                    // Another route says so in the terms of the whole net.
                    Err(Error::Unsafe { .. }) => return Ok(Finding::Hopeless),
                    other => other?,
                };
            if landscape.space.contains(&landscape.doomed(self.fairness)?, system.start()) {
                return Ok(Finding::Doomed);
            }
        }
        Ok(if is_exact { Finding::Free(None) } else { Finding::Hopeless })
    }
}
