//! The engines of one lane of a race, and what the caller keeps of a lane that has won.

use std::rc::Rc;
use std::time::Instant;

use super::Engines;
use crate::fate::{Engine, Proof};
use crate::lanes::Lane;
use crate::limits::Budget;
use crate::solve::Tally;
use crate::unfold::Prefix;

/// On a model with at most this many places, starting threads would be a good part of the work.
const PLACES_WITHOUT_A_RACE: usize = 32;

/// What can leave the thread of some engines.
pub struct Legacy {
    prefix: Option<Prefix>,
    tally: Tally,
    used: Option<Engine>,
    proof: Option<Proof>,
    is_safety_proved: bool,
    warnings: Vec<String>,
}

impl Engines {
    pub fn is_racing(&self) -> bool {
        self.lane.is_some()
    }

    pub fn has_diagrams_of_doom(&self) -> bool {
        let fairness = self.question.options().fairness;
        self.landscape.as_ref().is_some_and(|landscape| landscape.knows_doomed(fairness))
    }

    /// Whether the model is too large to take the diagrams for granted.
    pub fn is_large(&self) -> bool {
        match self.question.options().auto_attempts {
            Some(attempts) => attempts > 0,
            None => self.question.system().places.len() > PLACES_WITHOUT_A_RACE,
        }
    }

    pub fn is_worth_a_race(&self) -> bool {
        let is_open = self.engine == Engine::Auto && self.question.listed().attractors.is_none();
        is_open && self.is_large() && !self.has_diagrams_of_doom()
    }

    pub fn enter(&mut self, engine: Engine, lane: &Lane, budget: Budget) {
        (self.engine, self.lane) = (engine, Some(lane.clone()));
        self.set_budget(budget);
    }

    pub fn leave(&mut self, budget: Budget) {
        (self.engine, self.lane) = (self.question.options().engine, None);
        self.set_budget(budget);
    }

    /// Stops the other lanes, if there are any.
    pub fn dismiss_rivals(&self) {
        self.lane.iter().for_each(|lane| lane.stop_the_others(Instant::now()));
    }

    pub fn into_legacy(self) -> Legacy {
        let Engines { prefix, fate, solvers, used, proof, is_safety_proved, warnings, .. } = self;
        drop(fate);
        let (prefix, tally) = (prefix.map(Rc::unwrap_or_clone), Tally::clone(&solvers.tally));
        Legacy { prefix, tally, used, proof, is_safety_proved, warnings }
    }

    pub fn inherit(&mut self, legacy: Legacy) {
        self.prefix = self.prefix.take().or(legacy.prefix.map(Rc::new));
        self.solvers.tally.add(&legacy.tally);
        (self.used, self.proof) = (legacy.used, legacy.proof);
        if self.landscape.is_none() {
            (self.is_safety_proved, self.warnings) = (legacy.is_safety_proved, legacy.warnings);
        }
    }
}
