//! One plan's turn at the reachable markings, and at some work on them.

use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use num_bigint::BigUint;

use super::plan::{Plan, Planner};
use super::{Encoding, Space};
use crate::diagram::{Bdd, Listing, StepLimit, largest_cube};
use crate::error::{Error, Result};
use crate::limits::Limit;
use crate::portfolio::Budget;

/// A turn that has found every marking may go on with the work on them, up to this many times its
/// steps in all.
const OVERTIME: u64 = 3;

/// What some work leaves: sets of markings, and anything else.
pub type Output<T, const N: usize> = ([Bdd; N], T);

/// A plan, and the markings that it has found.
pub struct Checkpoint {
    pub plan: Plan,
    pub found: Listing,
    pub markings: BigUint,
    pub has_all: bool,
}

#[derive(Clone, Copy)]
pub enum Strategy<'a> {
    /// The plan with this number, which may begin with a part of what another has found.
    Fresh(usize, Option<&'a Checkpoint>),
    /// Goes on from what it has found.
    Leader(&'a Checkpoint),
}

pub enum Outcome<Done> {
    Done(Done),
    Paused(Checkpoint),
    /// It ran out of steps, with nothing to show.
    Lost,
    FalseUnits,
}

pub struct Turn<'a> {
    strategy: Strategy<'a>,
    effort: u64,
    /// The steps that come before it in its line.
    pub delay: u64,
    step_limit: StepLimit,
}

impl<'a> Turn<'a> {
    pub fn new(strategy: Strategy<'a>, effort: u64, delay: u64) -> Self {
        let step_limit = StepLimit::new(AtomicU64::new(effort.saturating_mul(OVERTIME)));
        Turn { strategy, effort, delay, step_limit }
    }

    /// Stops the turn, from any thread, where it would pass this step of its line.
    pub fn end_by(&self, step: u64) {
        self.step_limit.fetch_min(step.saturating_sub(self.delay), Relaxed);
    }

    pub fn take<T, const N: usize>(
        &self,
        planner: &Planner,
        budget: &Budget,
        work: impl Fn(&Rc<Space>) -> Result<Output<T, N>>,
    ) -> Result<Outcome<(Rc<Space>, Output<T, N>)>> {
        if self.step_limit.load(Relaxed) == 0 {
            return Ok(Outcome::Lost);
        }
        let plan = match self.strategy {
            Strategy::Fresh(number, _) => planner.plan(number, budget)?,
            Strategy::Leader(leader) => leader.plan.clone(),
        };
        let space = Space::at_start(planner.system, &plan, budget)?;
        space.diagrams.set_step_limit(Some(self.step_limit.clone()));
        let Some((reachable, has_all)) = unless_spent(self.search(&space))? else {
            return Ok(Outcome::Lost);
        };
        let space = Rc::new(Space { reachable, ..space });
        let finish = || match space.has_room_for_every_token()? {
            true => work(&space).map(|done| Outcome::Done((space.clone(), done))),
            false => Ok(Outcome::FalseUnits),
        };
        let finished = if has_all { unless_spent(finish())? } else { None };
        space.diagrams.set_step_limit(None);
        Ok(finished.unwrap_or_else(|| {
            let (found, markings) = (space.reachable.nodes(), space.count(&space.reachable));
            Outcome::Paused(Checkpoint { plan, found, markings, has_all })
        }))
    }

    /// Some reachable markings, and whether they are all.
    fn search(&self, space: &Space) -> Result<(Bdd, bool)> {
        let Space { diagrams, encoding, reachable: start, .. } = space;
        let known = match self.strategy {
            Strategy::Leader(leader) if leader.has_all => {
                return Ok((diagrams.listed(&leader.found)?, true));
            }
            Strategy::Leader(leader) => diagrams.listed(&leader.found)?,
            Strategy::Fresh(_, Some(other)) if Arc::ptr_eq(&other.plan.slots, &encoding.slots) => {
                start.or(&inherited(other, space)?)?
            }
            Strategy::Fresh(..) => start.clone(),
        };
        diagrams.advance(self.effort, || space.forward(&known))
    }
}

/// A part of what `other` has found. The whole may be huge in another order, but a cube never is.
fn inherited(other: &Checkpoint, space: &Space) -> Result<Bdd> {
    let levels = Encoding::new(&other.plan, &space.budget()).levels_in(&space.encoding);
    let literals = largest_cube(&other.found).into_iter();
    space.diagrams.cube(literals.map(|(level, bit)| (levels[level as usize], bit)))
}

fn unless_spent<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(Error::Limit(Limit::Steps)) => Ok(None),
        other => other.map(Some),
    }
}
