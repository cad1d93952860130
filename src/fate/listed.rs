//! What one marking shows by itself of being listed as bad. Every engine that tests markings one by
//! one starts from these bounds, and adds its own for what merely follows a line.

use std::sync::Arc;

use itertools::Itertools;

use crate::error::Result;
use crate::net::bad::{Line, Listed};
use crate::net::{Cube, Marking, Net, PlaceId, TransitionId};
use crate::portfolio::Budget;
use crate::solve::{Goal, MarkingSet};
use crate::structure::closed::Closed;
use crate::structure::invariants::Invariants;
use crate::system::System;

pub struct ListedBounds {
    pub net: Arc<Net>,
    pub lines: Vec<Vec<PlaceId>>,
    pub phenotypes: Vec<Vec<PlaceId>>,
    pub deadlocks: bool,
}

/// The tokens, and the empty places, for which a marking is bad.
pub struct Cause {
    pub marked: Vec<PlaceId>,
    pub empty: Vec<PlaceId>,
    /// A line is bad whatever can happen next.
    pub is_a_line: bool,
}

/// A run into a bad marking.
pub struct Counterexample {
    pub run: Vec<TransitionId>,
    pub cause: Cause,
}

impl ListedBounds {
    /// Attractors are left out.
    pub fn new(net: &Arc<Net>, listed: &Listed) -> Self {
        let places = |lines: &[Line]| lines.iter().map(|line| line.places.clone()).collect();
        let (lines, phenotypes) = (places(&listed.lines), places(&listed.phenotypes));
        ListedBounds { net: net.clone(), lines, phenotypes, deadlocks: listed.deadlocks }
    }

    pub fn is_empty(&self) -> bool {
        self.lines.is_empty() && self.phenotypes.is_empty() && !self.deadlocks
    }

    pub fn lines_and_phenotypes(&self) -> impl Iterator<Item = &Vec<PlaceId>> + Clone {
        self.lines.iter().chain(&self.phenotypes)
    }

    /// A set with the deadlocks added, if those are bad.
    pub fn with_deadlocks(&self, set: MarkingSet) -> MarkingSet {
        if self.deadlocks { set.or_deadlocks(&self.net) } else { set }
    }

    /// The markings that [`ListedBounds::surely_has`], for a solver. Knowing the places that are never
    /// marked beside a line spares that much of its search.
    pub fn goals(&self, system: &System, budget: &Budget) -> Result<Vec<Goal>> {
        let mut goals = self.phenotypes.iter().cloned().map(Goal::Keeping).collect_vec();
        goals.extend(self.deadlocks.then_some(Goal::Deadlock));
        if !self.lines.is_empty() {
            let (net, start) = (&self.net, system.start());
            let invariants =
                Invariants::new(net, start, system.variables(), system.is_logical(), budget)?;
            goals.extend(self.lines.iter().filter_map(|line| {
                let beside = invariants.beside(line)?;
                let empty = net.place_ids().filter(|&p| !beside.contains(p)).collect();
                Some(Goal::In(Cube { marked: line.clone(), empty }))
            }));
        }
        Ok(goals)
    }

    pub fn is_bad_deadlock(&self, marking: &Marking) -> bool {
        self.deadlocks && self.net.is_deadlock(marking)
    }

    pub fn shown_phenotypes(&self, marking: &Marking) -> impl Iterator<Item = &Vec<PlaceId>> {
        self.phenotypes.iter().filter(|places| marking.covers(places))
    }

    /// A phenotype that an empty siphon lets the marking keep, and the closed set that shows it.
    fn lasting_phenotype(&self, marking: &Marking) -> Option<(&[PlaceId], Closed)> {
        let shown = self.shown_phenotypes(marking).collect_vec();
        let closed = (!shown.is_empty()).then(|| Closed::of(&self.net, marking))?;
        let places = shown.into_iter().find(|places| closed.kept.covers(places))?;
        Some((places, closed))
    }

    /// The bound from below: if this holds of a reachable marking, that is bad.
    pub fn surely_has(&self, marking: &Marking) -> bool {
        self.lines.iter().any(|line| marking.covers(line))
            || self.is_bad_deadlock(marking)
            || self.has_a_lasting_phenotype(marking)
    }

    pub fn has_a_lasting_phenotype(&self, marking: &Marking) -> bool {
        self.lasting_phenotype(marking).is_some()
    }

    /// The bound from above: whether a marking, given a `run` from it, is surely neither a bad
    /// deadlock nor one with a phenotype.
    pub fn spares(&self, marking: &Marking, run: &[TransitionId]) -> bool {
        let mut steady = marking.clone();
        run.iter().flat_map(|&t| self.net[t].removed()).for_each(|p| steady.set(p, false));
        let is_stuck = run.is_empty() && self.is_bad_deadlock(marking);
        !is_stuck && self.shown_phenotypes(&steady).next().is_none()
    }

    /// Why a bad marking is so. Where no line or siphon tells, the cause is the whole marking.
    pub fn cause(&self, marking: &Marking) -> Cause {
        if let Some(line) = self.lines.iter().find(|line| marking.covers(line)) {
            return Cause { marked: line.clone(), empty: Vec::new(), is_a_line: true };
        }
        self.phenotype_cause(marking).unwrap_or_else(|| Cause {
            marked: marking.places().collect(),
            empty: Vec::new(),
            is_a_line: false,
        })
    }

    pub fn phenotype_cause(&self, marking: &Marking) -> Option<Cause> {
        let (places, closed) = self.lasting_phenotype(marking)?;
        let empty = closed.siphon_behind(&self.net, places);
        Some(Cause { marked: places.to_vec(), empty, is_a_line: false })
    }

    /// A run that ends in a bad marking, less the steps that have no part in that.
    pub fn counterexample(&self, start: &Marking, run: Vec<TransitionId>) -> Counterexample {
        let end = self.net.after(start, &run);
        let cause = self.cause(&end);
        let is_whole_marking = !cause.is_a_line && end.places().eq(cause.marked.iter().copied());
        let run = match is_whole_marking {
            true => run,
            false => self.net.steps_behind(&run, [&cause.marked[..], &cause.empty].concat()),
        };
        Counterexample { run, cause }
    }
}
