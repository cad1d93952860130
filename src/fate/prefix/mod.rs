//! FreeCheck on prefixes and the solver, exact for all three notions of fairness.
//!
//! A check begins with the `tableau`, which finds a loop outside the bad markings if there is
//! one. Without a loop the notions agree, and the marking is free exactly if the solver finds a
//! good deadlock. With one, `none` is settled; `progress` goes on to the `game`, and `situation`
//! to the `attractors`. Every search stops at markings whose verdict is known.

mod attractors;
mod bad_set;
pub mod badness;
mod game;
mod tableau;
mod verdicts;

use std::rc::Rc;
use std::sync::Arc;

use super::{Certificate, Fairness, Fate};
use crate::error::Result;
use crate::net::bad::{Listed, Remarks};
use crate::net::{Marking, Net, PlaceId};
use crate::solve::{Configurations, MarkingSet, Solvers};
use crate::unfold::Prefix;
use bad_set::BadSet;
use tableau::Finding;
use verdicts::Verdicts;

pub struct PrefixEngine {
    net: Arc<Net>,
    fairness: Fairness,
    solvers: Solvers,
    /// The configurations of the complete prefix from the initial marking, without cut-offs.
    whole: Configurations,
    bad: BadSet,
    /// For each transition, whether it can be among the causes of a listed marking.
    matters: Vec<bool>,
    remarks: Remarks,
    verdicts: Verdicts,
    has_good_deadlock: Option<bool>,
    /// One marking of each attractor that is not bad.
    good_attractors: Option<Vec<Marking>>,
}

/// Where the engine gets its bad markings.
pub enum BadSource<'a> {
    /// Without attractors.
    Listed(&'a Listed),
    /// A set that is closed under firing, with what was noticed in closing it.
    Closed(Rc<MarkingSet>, Remarks),
}

impl PrefixEngine {
    pub fn new(
        net: Arc<Net>,
        prefix: &Prefix,
        bad: BadSource,
        fairness: Fairness,
        solvers: &Solvers,
    ) -> Result<Self> {
        // Its solvers last from one verdict to the next, so no slice of the caller's may stop them.
        let solvers = &solvers.pinned();
        let mut whole = Configurations::of_markings(&net, prefix, &[], solvers)?;
        let (bad, remarks) = BadSet::new(&net, bad, &mut whole, solvers)?;
        let matters = game::causes_of(&net, bad.places());
        let (verdicts, has_good_deadlock, good_attractors) = Default::default();
        let solvers = solvers.clone();
        Ok(PrefixEngine {
            net,
            fairness,
            solvers,
            whole,
            bad,
            matters,
            remarks,
            verdicts,
            has_good_deadlock,
            good_attractors,
        })
    }

    /// Whether the marking is free, if that is known or it is bad.
    fn verdict(&mut self, marking: &Marking) -> Result<Option<bool>> {
        match self.verdicts.get(marking) {
            None => Ok(self.bad.contains(marking)?.then_some(false)),
            known => Ok(known),
        }
    }

    /// Like [`PrefixEngine::verdict`], without a call to the solver.
    fn is_known_doomed(&self, marking: &Marking) -> bool {
        self.verdicts.get(marking) == Some(false) || self.bad.known(marking) == Some(true)
    }

    fn decide(&mut self, marking: &Marking) -> Result<bool> {
        if let Some(known) = self.verdict(marking)? {
            return Ok(known);
        }
        let is_free = match (self.tableau(marking)?, self.fairness) {
            (Finding::Free, _) => true,
            (Finding::NoLoop(tableau), _) => self.reaches_good_deadlock(&tableau)?,
            (Finding::Loop(lasso), Fairness::None) => {
                self.verdicts.refuge(&self.net, marking, &lasso);
                true
            }
            (Finding::Loop(_), Fairness::Progress) => self.play(marking)?,
            (Finding::Loop(_), Fairness::Situation) => self.reaches_good_attractor(marking)?,
        };
        if !is_free {
            self.verdicts.doom(marking);
        }
        Ok(is_free)
    }
}

impl Fate for PrefixEngine {
    fn remarks(&self) -> &Remarks {
        &self.remarks
    }

    fn is_reachable(&mut self, marking: &Marking) -> Result<bool> {
        Ok(self.whole.reaching(marking)?.is_some())
    }

    fn can_cover(&mut self, places: &[PlaceId]) -> Result<bool> {
        Ok(self.whole.find(&badness::marked(places))?.is_some())
    }

    fn is_bad(&mut self, marking: &Marking) -> Result<bool> {
        self.bad.contains(marking)
    }

    fn is_free(&mut self, marking: &Marking) -> Result<bool> {
        // Every marking reaches an attractor, which is a refuge unless it is bad.
        Ok(self.is_nothing_bad() || self.decide(marking)?)
    }

    fn witness(&mut self, marking: &Marking) -> Result<Certificate> {
        self.decide(marking)?;
        Ok(self.verdicts.witness(&self.net, marking).into())
    }

    fn is_nothing_bad(&self) -> bool {
        self.bad.whole_set().is_some_and(|set| set.is_plainly_empty())
    }

    fn bad_set(&self) -> Result<Option<Rc<MarkingSet>>> {
        Ok(self.bad.whole_set())
    }

    fn doomed_set(&mut self) -> Result<Option<Rc<MarkingSet>>> {
        Ok(None)
    }
}
