//! FreeCheck outward from the marking asked about, without the reachable set or a prefix.
//!
//! Each [`Route`] looks for a proof of one kind, and finding none proves nothing. They take turns,
//! which grow round by round, until one has a proof. The last of them is the diagram of the whole
//! model, so given time the engine always answers.

mod bad_bounds;
mod badness;
mod bounded;
mod context;
mod counterexamples;
mod cubes;
mod exhaust;
mod feedback;
mod local;
mod overflows;
mod problems;
mod refuges;
mod routes;
mod walks;

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashSet;

pub use routes::Routes;

use super::{Certificate, Counterexamples, Fairness, Fate, Proof, Route, Status};
use crate::error::{Error, Result};
use crate::explicit::walk::Loop;
use crate::net::bad::{Listed, Remarks};
use crate::net::{Cube, Marking, Net, PlaceId};
use crate::solve::{MarkingSet, Solvers};
use crate::structure::invariants::Invariants;
use crate::system::System;
use bad_bounds::BadBounds;
use context::{Context, Finding};
use local::LocalDiagrams;

/// Each marking is tested against this many of the latest diagrams.
const MOST_REMEMBERED: usize = 8;

pub struct SearchEngine {
    context: Context,
    routes: Routes,
    /// In the order of their turns.
    order: Vec<Route>,
    solvers: Solvers,
    free: FxHashSet<Marking>,
    /// Every reachable marking in these is free.
    cubes: Vec<Cube>,
    doomed: FxHashSet<Marking>,
    local: Vec<LocalDiagrams>,
    /// The diagrams from the start, which are exact.
    whole: Option<LocalDiagrams>,
    loops: Vec<Loop>,
    /// How the latest verdict was proved, and its marking and witness if it was free.
    proof: Option<Proof>,
    certificate: Option<(Marking, Certificate)>,
    /// How many runs into a bad marking have been sought.
    attempts: usize,
}

impl SearchEngine {
    /// `listed` has no attractors. Fails if it comes upon a marking that is not safe.
    pub fn new(
        system: &System,
        net: Arc<Net>,
        listed: &Listed,
        fairness: Fairness,
        routes: Routes,
        solvers: &Solvers,
    ) -> Result<Self> {
        let invariants = Invariants::new(
            &net,
            system.start(),
            system.variables(),
            system.is_logical(),
            &solvers.budget,
        )?;
        let mut bad = BadBounds::new(&net, listed, &invariants, &solvers.budget)?;
        bad.remarks.start_is_bad = bad.surely_has(system.start());
        let context = Context {
            system: system.clone(),
            listed: listed.clone(),
            net,
            fairness,
            invariants,
            bad,
            budget: solvers.budget.clone(),
        };
        let (free, cubes, doomed, local, whole, loops, proof, certificate, attempts) =
            Default::default();
        let solvers = solvers.clone();
        let mut engine = SearchEngine {
            context,
            order: routes.at_first(),
            routes,
            solvers,
            free,
            cubes,
            doomed,
            local,
            whole,
            loops,
            proof,
            certificate,
            attempts,
        };
        engine.seek_overflows()?;
        Ok(engine)
    }

    /// Whether the marking is free, if that follows from what is known.
    fn recall(&self, marking: &Marking) -> Option<bool> {
        if let Some(whole) = &self.whole {
            return Some(!whole.dooms(marking));
        }
        if self.free.contains(marking) || self.is_in_a_cube(marking) {
            return Some(true);
        }
        let is_doomed = self.doomed.contains(marking)
            || self.local.iter().any(|diagrams| diagrams.dooms(marking));
        is_doomed.then_some(false)
    }

    fn is_in_a_cube(&self, marking: &Marking) -> bool {
        self.cubes.iter().rev().any(|cube| cube.contains(marking))
    }

    fn remember(&mut self, marking: &Marking, finding: Finding) -> bool {
        let Finding::Free(certificate) = finding else {
            self.doomed.insert(marking.clone());
            return false;
        };
        self.free.insert(marking.clone());
        self.certificate = certificate.map(|certificate| (marking.clone(), certificate));
        true
    }

    /// The outcome of work from `marking`. A run into an overflow is told from the start.
    fn told_from_the_start<T>(&mut self, marking: &Marking, outcome: Result<T>) -> Result<T> {
        let Err(Error::Unsafe { run, .. }) = &outcome else { return outcome };
        Err(self.overflow_from_the_start(marking, run))
    }
}

impl Fate for SearchEngine {
    fn remarks(&self) -> &Remarks {
        self.whole.as_ref().map_or(&self.context.bad.remarks, |whole| &whole.sets.remarks)
    }

    fn proof(&self) -> Option<Proof> {
        self.proof
    }

    fn is_safety_proved(&self) -> bool {
        self.context.invariants.overflows.is_empty() || self.whole.is_some()
    }

    fn is_reachable(&mut self, marking: &Marking) -> Result<bool> {
        self.reaches(&marking.places().collect::<Vec<_>>(), Some(marking))
    }

    fn can_cover(&mut self, places: &[PlaceId]) -> Result<bool> {
        self.reaches(places, None)
    }

    fn is_bad(&mut self, marking: &Marking) -> Result<bool> {
        let outcome = self.decide_badness(marking);
        self.told_from_the_start(marking, outcome)
    }

    fn is_free(&mut self, marking: &Marking) -> Result<bool> {
        if let Some(known) = self.recall(marking) {
            self.proof = self.whole.as_ref().map(|_| Proof { route: Route::Whole, solver: None });
            return Ok(known);
        }
        let outcome = self.prove(marking, false);
        let finding = self.told_from_the_start(marking, outcome)?;
        Ok(self.remember(marking, finding))
    }

    /// Freedom first, since it is often easier to show than that a marking is not bad.
    fn status(&mut self, marking: &Marking) -> Result<Status> {
        Ok(match self.is_free(marking)? {
            true => Status::Free,
            false if self.is_bad(marking)? => Status::Bad,
            false => Status::Doomed,
        })
    }

    fn witness(&mut self, marking: &Marking) -> Result<Certificate> {
        let outcome = match self.certificate.take().filter(|(from, _)| from == marking) {
            Some((_, certificate)) => Ok(certificate),
            None => self.prove(marking, true).map(|finding| match finding {
                Finding::Free(Some(certificate)) => certificate,
                _ => unreachable!("the marking is free, and a witness was asked for"),
            }),
        };
        let outcome =
            outcome.and_then(|certificate| self.context.with_a_loop(marking, certificate));
        self.told_from_the_start(marking, outcome)
    }

    fn is_nothing_bad(&self) -> bool {
        self.context.bad.listed.is_empty()
            || self.whole.as_ref().is_some_and(|whole| whole.sets.bad.is_empty())
    }

    fn bad_set(&self) -> Result<Option<Rc<MarkingSet>>> {
        Ok(self.context.bad.as_set().map(Rc::new))
    }

    fn doomed_set(&mut self) -> Result<Option<Rc<MarkingSet>>> {
        Ok(None)
    }

    fn free_cubes(&self) -> &[Cube] {
        &self.cubes
    }

    fn generalise(&mut self, marking: &Marking) -> Result<bool> {
        if self.is_in_a_cube(marking) {
            return Ok(true);
        }
        let found = match &self.certificate {
            Some((from, witness)) if from == marking => {
                Vec::from_iter(self.context.cube_of(marking, witness)?)
            }
            _ => self.context.free_cubes(marking)?,
        };
        self.cubes.extend_from_slice(&found);
        Ok(!found.is_empty())
    }

    fn counterexamples(&mut self) -> Option<&mut dyn Counterexamples> {
        Some(self)
    }
}
