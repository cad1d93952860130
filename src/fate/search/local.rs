//! Verdicts by diagrams of only what a marking can reach, or of only the parts that matter.
//!
//! Those diagrams see the listed markings that lie ahead, and so may miss bad markings that follow
//! a line elsewhere. Doom is doom all the same. Freedom needs the lines to spare the refuge too,
//! unless the marking is the start.

use std::rc::Rc;

use super::context::{Context, Finding};
use crate::diagram::Bdd;
use crate::error::Result;
use crate::fate::Certificate;
use crate::fate::bdd::{FateSets, listed_markings};
use crate::net::bad::Listed;
use crate::net::{Lasso, Marking, TransitionId};
use crate::structure::parts::Part;

/// The fates of all that one marking reaches.
pub struct LocalDiagrams {
    pub sets: Rc<FateSets>,
    doomed: Bdd,
}

impl LocalDiagrams {
    pub fn dooms(&self, marking: &Marking) -> bool {
        self.sets.space.contains_foreign(&self.doomed, marking)
    }

    pub fn calls_bad(&self, marking: &Marking) -> bool {
        self.sets.space.contains_foreign(&self.sets.bad, marking)
    }

    pub fn reaches(&self, marking: &Marking) -> bool {
        self.sets.space.contains_foreign(&self.sets.space.reachable, marking)
    }

    /// A run from a marking that it reaches to a bad one, if there is any. It ends at a listed
    /// marking if it can.
    pub fn run_into_bad(
        &self,
        from: &Marking,
        listed: &Listed,
    ) -> Result<Option<Vec<TransitionId>>> {
        let FateSets { space, bad, .. } = &*self.sets;
        for target in [&listed_markings(space, listed)?.0, bad] {
            let exposed = space.backward(target, &space.reachable)?;
            if space.contains(&exposed, from) {
                return space.run_to(from, target, &exposed).map(Some);
            }
        }
        Ok(None)
    }

    /// From a marking that it reaches and does not doom.
    pub fn lasso(&self, marking: &Marking) -> Result<Lasso> {
        let space = &self.sets.space;
        space.lasso(marking, &space.reachable.minus(&self.doomed)?)
    }
}

impl Context {
    pub fn diagrams_from(&self, marking: &Marking) -> Result<LocalDiagrams> {
        let system = self.system.continuing_from(marking.clone());
        let sets = Rc::new(FateSets::new(&system, &self.listed, usize::MAX, &self.budget)?);
        Ok(LocalDiagrams { doomed: sets.doomed(self.fairness)?, sets })
    }

    /// A witness for a marking that the diagrams reach and do not doom.
    fn certificate_in(
        &self,
        diagrams: &LocalDiagrams,
        marking: &Marking,
    ) -> Result<Option<Certificate>> {
        let lasso = diagrams.lasso(marking)?;
        let is_exact = marking == self.system.start();
        let home = self.home_of(marking, &lasso)?;
        Ok(home.is_some_and(|home| is_exact || self.bad.lines_spare(&home)).then(|| lasso.into()))
    }

    /// Looks from the end of a walk, whose future is likely to be one attractor.
    pub fn by_diagrams_ahead(&self, start: &Marking, round: usize) -> Result<Finding> {
        let walk = self.long_walk(start, round, round)?;
        if self.bad.surely_has(&walk.marking) {
            return Ok(Finding::Nothing);
        }
        let diagrams = self.beyond(&walk.run, self.diagrams_from(&walk.marking))?;
        if diagrams.dooms(&walk.marking) {
            return Ok(Finding::Nothing);
        }
        let rest = self.certificate_in(&diagrams, &walk.marking)?;
        Ok(rest
            .map(|rest| Certificate { stem: [&walk.run[..], &rest.stem].concat(), ..rest })
            .into())
    }

    /// Adds the diagrams to `local`, for the markings beyond this one.
    pub fn by_diagrams(&self, start: &Marking, local: &mut Vec<LocalDiagrams>) -> Result<Finding> {
        let diagrams = self.diagrams_from(start)?;
        let finding = match diagrams.dooms(start) {
            true => Finding::Doomed,
            false => self
                .certificate_in(&diagrams, start)?
                .map_or(Finding::Hopeless, |certificate| Some(certificate).into()),
        };
        local.push(diagrams);
        Ok(finding)
    }

    pub fn by_parts(&self, start: &Marking) -> Result<Finding> {
        let is_live = self.future_of(start).is_live;
        let Some(mut parts) = self.fairness.deciding_parts(&self.net, &is_live, &self.listed)
        else {
            return Ok(Finding::Hopeless);
        };
        let is_exact = self.listed.lines.is_empty() || start == self.system.start();
        // A part that has moved since the start is the likeliest to be doomed.
        let has_moved = |part: &Part| {
            part.places().iter().any(|&p| start.contains(p) != self.system.start().contains(p))
        };
        parts.sort_by_cached_key(|part| (!has_moved(part), part.places().len()));
        for part in parts {
            let sets = FateSets::of_part(&part, &self.net, start, &self.listed, &self.budget)?;
            if sets.space.starts.meets(&sets.doomed(self.fairness)?)? {
                return Ok(Finding::Doomed);
            }
        }
        Ok(if is_exact { Finding::Free(None) } else { Finding::Hopeless })
    }
}
