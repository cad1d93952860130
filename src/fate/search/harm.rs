//! Bounds on the bad markings, from both sides, without the reachable ones.
//!
//! From below: a reachable marking is bad if it is listed. From above: all that follows a line lies
//! in any closed set around the line's markings, and keeps a token on any trap that the line marks.
//! Where a line is a single marking, a diagram of its future can close the gap.

use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;

use crate::error::{Error, Result};
use crate::limits::Budget;
use crate::net::bad::{Listed, Remarks};
use crate::net::{Marking, Net, PlaceId, TransitionId};
use crate::solve::{MarkingSet, Region};
use crate::structure::closed::Closed;
use crate::structure::invariants::Invariants;
use crate::symbolic::Space;
use crate::system::System;

/// A line that some reachable marking may have.
pub struct Hazard {
    pub places: Vec<PlaceId>,
    /// Holds all that follows the line.
    region: Closed,
    /// The one reachable marking that can have it.
    pub only: Option<Marking>,
    future: Option<Future>,
}

/// All that a marking reaches.
struct Future {
    space: Rc<Space>,
    /// Then whatever reaches any of it reaches all of it.
    is_attractor: bool,
}

impl Future {
    fn contains(&self, marking: &Marking) -> bool {
        self.space.contains_foreign(&self.space.reachable, marking)
    }
}

impl Hazard {
    fn is_closed(&self) -> bool {
        self.region.kept.covers(&self.places)
    }

    fn surely_has(&self, marking: &Marking) -> bool {
        let future = self.future.as_ref().filter(|_| self.region.contains(marking));
        marking.covers(&self.places)
            || future.is_some_and(|all| all.is_attractor && all.contains(marking))
    }

    /// Whether nothing that follows the line lies within these places.
    fn outgrows(&self, net: &Net, places: &Marking) -> bool {
        let trap = self.region.trap_outside(net, places);
        self.places.iter().any(|&p| trap.contains(p))
    }

    pub fn spares(&self, net: &Net, marking: &Marking) -> bool {
        match &self.future {
            _ if !self.region.contains(marking) => true,
            Some(future) => !future.contains(marking),
            None => self.outgrows(net, marking),
        }
    }
}

pub struct Harm {
    net: Arc<Net>,
    pub hazards: Vec<Hazard>,
    pub phenotypes: Vec<Vec<PlaceId>>,
    pub deadlocks: bool,
    pub remarks: Remarks,
}

impl Harm {
    /// `listed` has no attractors.
    pub fn new(
        net: &Arc<Net>,
        listed: &Listed,
        invariants: &Invariants,
        budget: &Budget,
    ) -> Result<Self> {
        let (mut hazards, mut phenotypes, mut remarks) =
            (Vec::new(), Vec::new(), Remarks::default());
        let each = listed.lines.iter().map(|line| (line, false));
        for (line, is_phenotype) in each.chain(listed.phenotypes.iter().map(|line| (line, true))) {
            budget.check()?;
            let Some(beside) = invariants.beside(&line.places) else {
                remarks.unmatched.push(line.clone());
                continue;
            };
            let places = line.places.clone();
            let kept = places.iter().copied().chain(invariants.closed.kept.places());
            let kept = Marking::new(net.places.len(), kept);
            let only = (beside == kept).then(|| kept.clone());
            let region =
                Closed::around(net, kept, beside, |t| invariants.closed.is_live[t.index()]);
            let hazard = Hazard { places, region, only, future: None };
            // A phenotype that nothing can end is just a line.
            if is_phenotype && !hazard.is_closed() {
                phenotypes.push(hazard.places);
            } else {
                hazards.push(hazard);
            }
        }
        Ok(Harm { net: net.clone(), hazards, phenotypes, deadlocks: listed.deadlocks, remarks })
    }

    pub fn is_nothing(&self) -> bool {
        self.hazards.is_empty() && self.phenotypes.is_empty() && !self.deadlocks
    }

    /// The bad markings, if they are just the listed ones.
    pub fn as_set(&self) -> Option<MarkingSet> {
        let is_plain = self.phenotypes.is_empty() && self.hazards.iter().all(Hazard::is_closed);
        let lines = is_plain.then(|| MarkingSet::Lines(self.lines()))?;
        Some(if self.deadlocks { lines.or_deadlocks(&self.net) } else { lines })
    }

    pub fn lines_and_phenotypes(&self) -> impl Iterator<Item = &Vec<PlaceId>> + Clone {
        self.hazards.iter().map(|hazard| &hazard.places).chain(&self.phenotypes)
    }

    pub fn lines(&self) -> Vec<Vec<PlaceId>> {
        self.hazards.iter().map(|hazard| hazard.places.clone()).collect()
    }

    /// Sets of markings that together hold every bad one, deadlocks aside.
    pub fn regions(&self) -> Vec<Region> {
        let of_hazard = |Hazard { region, .. }: &Hazard| Region {
            kept: region.kept.places().collect(),
            never: self.net.place_ids().filter(|&p| !region.possible.contains(p)).collect(),
        };
        let of_phenotype = |places: &Vec<_>| Region { kept: places.clone(), never: Vec::new() };
        self.hazards.iter().map(of_hazard).chain(self.phenotypes.iter().map(of_phenotype)).collect()
    }

    /// Explores the future of each line that is a single marking, and can go on from there.
    pub fn explore_futures(&mut self, system: &System, budget: &Budget) -> Result<()> {
        for hazard in self.hazards.iter_mut().filter(|one| one.future.is_none() && !one.is_closed())
        {
            let Some(start) = hazard.only.clone() else { continue };
            let from_there = system.starting_at(start);
            let is_attractor = |space: &Rc<Space>| {
                let home = space.encoding.singleton(from_there.start())?;
                Ok(([], space.backward(&home, &space.reachable)? == space.reachable))
            };
            match Space::explore(&from_there, usize::MAX, budget, is_attractor) {
                Ok((space, ([], is_attractor))) => {
                    hazard.future = Some(Future { space, is_attractor })
                }
                // The line need not be reachable, so this says nothing of the net.
                Err(Error::Unsafe { .. }) => hazard.only = None,
                Err(other) => return Err(other),
            }
        }
        Ok(())
    }

    /// Whether the marking is bad by a line, if it is reachable.
    pub fn surely_follows_a_line(&self, marking: &Marking) -> bool {
        self.hazards.iter().any(|hazard| hazard.surely_has(marking))
    }

    /// A phenotype that the marking is sure to keep, and the closed set that shows it.
    pub fn lasting_phenotype(&self, marking: &Marking) -> Option<(&[PlaceId], Closed)> {
        let shown = self.phenotypes.iter().filter(|places| marking.covers(places)).collect_vec();
        let closed = (!shown.is_empty()).then(|| Closed::of(&self.net, marking))?;
        let places = shown.into_iter().find(|places| closed.kept.covers(places))?;
        Some((places, closed))
    }

    /// Whether the marking is bad, if it is reachable.
    pub fn surely_has(&self, marking: &Marking) -> bool {
        self.surely_follows_a_line(marking)
            || (self.deadlocks && self.net.is_deadlock(marking))
            || self.lasting_phenotype(marking).is_some()
    }

    pub fn lines_spare(&self, marking: &Marking) -> bool {
        self.hazards.iter().all(|hazard| hazard.spares(&self.net, marking))
    }

    /// Whether a marking is surely not bad, given a `run` from it.
    pub fn spares(&self, marking: &Marking, run: &[TransitionId]) -> bool {
        let mut steady = marking.clone();
        run.iter().flat_map(|&t| self.net[t].removed()).for_each(|p| steady.set(p, false));
        let is_stuck = run.is_empty() && self.deadlocks && self.net.is_deadlock(marking);
        !is_stuck
            && !self.phenotypes.iter().any(|places| steady.covers(places))
            && self.lines_spare(marking)
    }

    /// Whether no marking of the set is bad, unless as a deadlock.
    pub fn misses(&self, closed: &Closed) -> bool {
        let misses = |hazard: &Hazard| {
            hazard.region.is_disjoint(closed) || hazard.outgrows(&self.net, &closed.possible)
        };
        !self.phenotypes.iter().any(|places| closed.possible.covers(places))
            && self.hazards.iter().all(misses)
    }
}
