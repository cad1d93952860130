//! The paper's FreeCheck and shaving, on the configurations of one prefix.

use crate::error::Result;
use crate::fate::{Fairness, Fate, Region};
use crate::net::{Marking, Net, TransitionId};
use crate::solve::{Instance, Solvers, outside};
use crate::unfold::{Configuration, Prefix};

/// Asking whether a transition enters a region takes a pass over a diagram, which pays only if
/// it may spare the solver several events.
const EVENTS_WORTH_A_QUESTION: usize = 3;

pub struct Checker<'a> {
    pub net: &'a Net,
    pub fate: &'a mut dyn Fate,
    pub solvers: &'a Solvers,
    pub fairness: Fairness,
}

impl<'a> Checker<'a> {
    pub fn new(
        net: &'a Net,
        fate: &'a mut dyn Fate,
        fairness: Fairness,
        solvers: &'a Solvers,
    ) -> Self {
        Checker { net, fate, solvers, fairness }
    }

    /// The same checker, with other `solvers`.
    pub fn with<'b>(&'b mut self, solvers: &'b Solvers) -> Checker<'b> {
        Checker::new(self.net, self.fate, self.fairness, solvers)
    }

    pub fn is_free(&mut self, marking: &Marking) -> Result<bool> {
        self.solvers.budget.check()?;
        self.solvers.tally.free_checks.update(|checks| checks + 1);
        self.fate.is_free(marking)
    }

    pub fn is_doomed(&mut self, marking: &Marking) -> Result<bool> {
        Ok(!self.is_free(marking)?)
    }

    /// Keeps a solver's marking out of the engine's free cubes. It has been `told` of the first so many.
    pub fn tell_free_cubes(&self, instance: &mut Instance, told: &mut usize) -> Result<()> {
        for cube in &self.fate.free_cubes()[*told..] {
            instance.add_clause(&outside(cube))?;
            *told += 1;
        }
        Ok(())
    }

    /// Shaving is unsound without progress, where an unchallenged event need not occur.
    fn is_inevitable(&self, t: TransitionId) -> bool {
        self.fairness != Fairness::None && self.net.is_unchallenged(t)
    }

    pub fn shave(&self, prefix: &Prefix, configuration: &Configuration) -> Configuration {
        configuration.shave(prefix, |e| self.is_inevitable(prefix.transition(e)))
    }

    /// For each event, false if it is on the crest of no minimal configuration of the region.
    pub fn may_crest(&mut self, prefix: &Prefix, region: Region) -> Result<Vec<bool>> {
        let mut events_of = vec![0; self.net.transitions().len()];
        prefix.events().for_each(|e| events_of[prefix.transition(e).index()] += 1);
        let mut may_enter = Vec::new();
        for (t, events) in self.net.transition_ids().zip(events_of) {
            let is_shaved = region == Region::Doomed && self.is_inevitable(t);
            let is_worth_asking = events >= EVENTS_WORTH_A_QUESTION;
            may_enter.push(
                !is_shaved && (!is_worth_asking || self.fate.may_enter(self.net, t, region)?),
            );
        }
        Ok(prefix.events().map(|e| may_enter[prefix.transition(e).index()]).collect())
    }
}
