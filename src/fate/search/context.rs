//! What every route of the search knows, and the one place where a witness is believed.

use std::sync::Arc;

use super::bad_bounds::BadBounds;
use crate::error::{Error, Result};
use crate::fate::{Certificate, Fairness};
use crate::net::bad::Listed;
use crate::net::{Lasso, Marking, Net, TransitionId};
use crate::portfolio::Budget;
use crate::structure::closed::Closed;
use crate::structure::invariants::Invariants;
use crate::system::System;

/// A walk goes on for this many steps for each place, in the first round.
const STEPS_PER_PLACE: usize = 10;
/// Beyond this, the run itself takes too much memory.
const LONGEST_WALK: usize = 1 << 22;

pub struct Context {
    pub system: System,
    pub listed: Listed,
    pub net: Arc<Net>,
    pub fairness: Fairness,
    pub invariants: Invariants,
    pub bad: BadBounds,
    pub budget: Budget,
}

/// What a route makes of a marking.
pub enum Finding {
    /// With a witness, unless only a slice of the net was looked at.
    Free(Option<Certificate>),
    Doomed,
    /// Nothing yet; a longer turn may find more.
    Nothing,
    /// Nothing, however long it has.
    Hopeless,
}

impl From<Option<Certificate>> for Finding {
    fn from(certificate: Option<Certificate>) -> Self {
        certificate.map_or(Finding::Nothing, |certificate| Finding::Free(Some(certificate)))
    }
}

impl Context {
    /// Whether any endless run shows a marking to be free. It does if only deadlocks are bad, since
    /// what it starves can fire beside it.
    pub fn is_endless_free(&self) -> bool {
        self.fairness != Fairness::Situation && self.bad.are_deadlocks()
    }

    pub fn walk_length(&self, round: usize) -> usize {
        (STEPS_PER_PLACE * self.net.places.len())
            .saturating_mul(1 << round.min(20))
            .min(LONGEST_WALK)
    }

    /// The outcome of work that began where `run` ends. A run into an overflow is told from where
    /// `run` begins.
    pub fn beyond<T>(&self, run: &[TransitionId], outcome: Result<T>) -> Result<T> {
        outcome.map_err(|mut error| {
            if let Error::Unsafe { run: rest, .. } = &mut error {
                rest.splice(..0, self.net.names(run));
            }
            error
        })
    }

    /// The end of the stem, if the loop returns to it and starves nothing that it must not.
    pub fn home_of(
        &self,
        start: &Marking,
        Lasso { stem, cycle }: &Lasso,
    ) -> Result<Option<Marking>> {
        let home = self.net.replay(start, stem)?;
        // From the start again, so that an overflow comes with its whole run.
        let closes = self.net.replay(start, &[&stem[..], cycle].concat())? == home;
        let may_starve = self.fairness == Fairness::None && !cycle.is_empty();
        let is_fair = may_starve || self.net.starved(&home, cycle).next().is_none();
        Ok((closes && is_fair).then_some(home))
    }

    /// The lasso as a witness, if it is one. Under `situation` a fair loop proves nothing.
    pub fn by_lasso(&self, start: &Marking, lasso: Lasso) -> Result<Option<Certificate>> {
        let may_stay = self.fairness != Fairness::Situation || lasso.cycle.is_empty();
        let home = self.home_of(start, &lasso)?.filter(|_| may_stay);
        Ok(home.is_some_and(|home| self.bad.spares(&home, &lasso.cycle)).then(|| lasso.into()))
    }

    /// The run as a witness, if it ends in a good deadlock or a closed set with nothing bad.
    pub fn by_end(&self, start: &Marking, stem: Vec<TransitionId>) -> Result<Option<Certificate>> {
        let end = self.net.replay(start, &stem)?;
        if self.net.is_deadlock(&end) {
            return self.by_lasso(start, Lasso { stem, cycle: Vec::new() });
        }
        let trap = (!self.bad.listed.deadlocks).then(|| Closed::of(&self.net, &end));
        let trap = trap.filter(|trap| self.bad.misses(trap));
        Ok(trap.map(|trap| Certificate { stem, cycle: None, trap: Some(trap) }))
    }
}
