//! `auto`: the engines race at one task, with the diagrams as the favourite.
//!
//! Diagrams and solvers cannot change threads, so each runner has [`Engines`] of its own and does
//! the whole task. Every engine is exact, so verdicts, counts and lists do not depend on which wins.

use std::rc::Rc;

use itertools::Itertools;

use super::{Engines, Provenance};
use crate::error::{Error, Result};
use crate::fate::{Engine, Status};
use crate::limits::Limit;
use crate::portfolio::Budget;
use crate::portfolio::race::{self, Entry, HeadStart, Rival, Standing};
use crate::solve::{MarkingSet, Tally};
use crate::unfold::Prefix;

/// On a model with at most this many places, starting threads would be a good part of the work.
const PLACES_WITHOUT_A_RACE: usize = 32;
/// The prefix engine races only if its prefix has at most this many events.
const EVENTS_OF_A_RIVAL_PREFIX: usize = 100_000;

/// The engines that run beside the diagrams.
#[derive(Clone, Copy)]
pub enum Rivals {
    Both,
    Search,
    Prefix,
}

impl Rivals {
    fn engines(self) -> &'static [Engine] {
        match self {
            Rivals::Both => &[Engine::Search, Engine::Prefix],
            Rivals::Search => &[Engine::Search],
            Rivals::Prefix => &[Engine::Prefix],
        }
    }
}

/// An answer, with what the caller keeps of the rival that gave it, if one did.
struct Entered<T> {
    answer: T,
    rival: Option<(Provenance, Option<Prefix>, Tally)>,
}

impl<T: Entry> Entry for Entered<T> {
    fn standing(&self) -> Standing {
        match (self.answer.standing(), &self.rival) {
            (Standing::Final, Some((provenance, ..))) if !provenance.is_safety_proved => {
                Standing::IfSafe
            }
            (standing, _) => standing,
        }
    }

    fn limit(&mut self) -> Option<&mut Limit> {
        self.answer.limit()
    }
}

impl Entry for bool {}
impl Entry for Status {}
impl Entry for Vec<Status> {}
impl Entry for MarkingSet {}

impl Engines {
    /// Whether the model is too large to take the diagrams for granted.
    pub fn is_large(&self) -> bool {
        self.question.options().auto_attempts.is_some()
            || self.question.system().places.len() > PLACES_WITHOUT_A_RACE
    }

    fn has_diagrams_of_doom(&self) -> bool {
        let fairness = self.question.options().fairness;
        self.sets.as_ref().is_some_and(|sets| sets.knows_doomed(fairness))
    }

    fn is_worth_a_race(&self) -> bool {
        let question = &self.question;
        let needs_diagrams =
            question.listed().needs_diagrams() || question.system().has_several_starts();
        let is_open = question.options().engine == Engine::Auto && self.racing_as.is_none();
        is_open && self.is_large() && !needs_diagrams && !self.has_diagrams_of_doom()
    }

    /// Ends the race if this runner has the doomed set, with which it cannot be beaten.
    pub fn claim_the_race(&self) {
        if self.may_build_diagrams() && self.has_diagrams_of_doom() {
            self.budget().dismiss_rivals();
        }
    }

    /// The complete prefix. A rival declines one that is large.
    pub(super) fn prefix_for_verdicts(&mut self) -> Result<Rc<Prefix>> {
        if self.racing_as != Some(Engine::Prefix) {
            return self.prefix();
        }
        match self.prefix_within(&self.budget().or_max_events(EVENTS_OF_A_RIVAL_PREFIX)) {
            Err(Error::Limit(Limit::Events(_))) => Err(Limit::Declined.into()),
            other => other,
        }
    }

    /// Runs `task` with the diagrams and with the `rivals`, if the user has left that open.
    pub fn race<T: Entry>(
        &mut self,
        rivals: Rivals,
        task: impl Fn(&mut Engines) -> Result<T> + Sync,
    ) -> Result<T> {
        if !self.is_worth_a_race() {
            return task(self);
        }
        let (question, budget, task) = (&self.question.clone(), self.budget().clone(), &task);
        let leads = &self.leads.clone();
        let rival = |&engine: &Engine| {
            move |budget: Budget| {
                let mut engines = Engines::new(question, question.solvers(budget));
                (engines.racing_as, engines.leads) = (Some(engine), leads.clone());
                let answer = task(&mut engines)?;
                engines.fate = None;
                let (prefix, tally) =
                    (engines.prefix.map(Rc::unwrap_or_clone), Tally::clone(&engines.solvers.tally));
                Ok(Entered { answer, rival: Some((engines.provenance, prefix, tally)) })
            }
        };
        let rivals = rivals.engines().iter().map(rival).collect_vec();
        let rivals = rivals.iter().map(|rival| rival as Rival<_>).collect_vec();
        let mut has_panicked = true;
        let favourite = || {
            self.racing_as = Some(Engine::Bdd);
            let answer = task(self);
            has_panicked = false;
            self.claim_the_race();
            Ok(Entered { answer: answer?, rival: None })
        };
        let head_start = match question.options().auto_attempts {
            None => HeadStart::Favourite,
            Some(0) => HeadStart::Rivals,
            Some(_) => HeadStart::Nobody,
        };
        let entered = race::race(&budget, head_start, favourite, &rivals);
        self.racing_as = None;
        self.sets.take_if(|_| has_panicked);
        let Entered { answer, rival } = entered?;
        if let Some((provenance, prefix, tally)) = rival {
            self.prefix = self.prefix.take().or(prefix.map(Rc::new));
            self.solvers.tally.add(&tally);
            let Provenance { engine, proof, .. } = provenance;
            self.provenance = match self.are_remarks_settled {
                true => Provenance { engine, proof, ..self.provenance.clone() },
                false => provenance,
            };
        }
        Ok(answer)
    }
}
