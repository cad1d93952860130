//! Bounds on the bad markings, from both sides, without the reachable ones.
//!
//! From below: a reachable marking is bad if it is listed. From above: all that follows a line lies
//! in any closed set around the line's markings, and keeps a token on any trap that the line marks.
//! A diagram closes the gap for a line in a small independent part, and narrows it for a line that
//! is a single marking.

use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;

use crate::diagram::Bdd;
use crate::error::{Error, Result};
use crate::fate::bdd::FateSets;
use crate::fate::listed::ListedBounds;
use crate::net::bad::{Listed, Remarks};
use crate::net::{Cube, Marking, Net, PlaceId, TransitionId};
use crate::portfolio::Budget;
use crate::solve::MarkingSet;
use crate::structure::closed::Closed;
use crate::structure::invariants::Invariants;
use crate::structure::parts::{Part, Split};
use crate::symbolic::Space;
use crate::system::System;

/// Bounds on what follows a line that some reachable marking may have.
pub struct LineBounds {
    places: Vec<PlaceId>,
    /// Holds all that follows the line.
    region: Closed,
    /// The one reachable marking that can have the line.
    pub only: Option<Marking>,
    closure: Option<Rc<Closure>>,
}

/// A diagram of at least all that follows a line.
struct Closure {
    space: Rc<Space>,
    markings: Bdd,
    /// The part of the net that the diagram is about, if not the whole.
    part: Option<Part>,
    /// Whether every reachable marking in it is bad.
    is_exact: bool,
}

impl Closure {
    fn contains(&self, marking: &Marking) -> bool {
        let share = self.part.as_ref().map(|part| part.marking(marking));
        self.space.contains_foreign(&self.markings, share.as_ref().unwrap_or(marking))
    }
}

impl LineBounds {
    fn is_closed(&self) -> bool {
        self.region.kept.covers(&self.places)
    }

    fn is_loose(&self) -> bool {
        self.closure.is_none() && !self.is_closed()
    }

    fn surely_has(&self, marking: &Marking) -> bool {
        let closure = self.closure.as_ref().filter(|_| self.region.contains(marking));
        marking.covers(&self.places)
            || closure.is_some_and(|closure| closure.is_exact && closure.contains(marking))
    }

    /// Whether nothing that follows the line lies within these places.
    fn always_marks_outside(&self, net: &Net, places: &Marking) -> bool {
        let trap = self.region.trap_outside(net, places);
        self.places.iter().any(|&p| trap.contains(p))
    }

    fn spares(&self, net: &Net, marking: &Marking) -> bool {
        match &self.closure {
            _ if !self.region.contains(marking) => true,
            Some(closure) => !closure.contains(marking),
            None => self.always_marks_outside(net, marking),
        }
    }
}

pub struct BadBounds {
    /// Without what matches no reachable marking.
    pub listed: ListedBounds,
    /// One for each of its lines.
    pub lines: Vec<LineBounds>,
    pub remarks: Remarks,
}

impl BadBounds {
    /// `listed` has no attractors.
    pub fn new(
        net: &Arc<Net>,
        listed: &Listed,
        invariants: &Invariants,
        budget: &Budget,
    ) -> Result<Self> {
        let (mut lines, mut phenotypes, mut remarks) = (Vec::new(), Vec::new(), Remarks::default());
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
            let line = LineBounds { places, region, only, closure: None };
            // A phenotype that nothing can end is just a line.
            if is_phenotype && !line.is_closed() {
                phenotypes.push(line.places);
            } else {
                lines.push(line);
            }
        }
        let places = lines.iter().map(|line| line.places.clone()).collect();
        let listed = ListedBounds { lines: places, phenotypes, ..ListedBounds::new(net, listed) };
        Ok(BadBounds { listed, lines, remarks })
    }

    /// The bad markings, if they are just the listed ones.
    pub fn as_set(&self) -> Option<MarkingSet> {
        let is_plain =
            self.listed.phenotypes.is_empty() && self.lines.iter().all(LineBounds::is_closed);
        is_plain.then(|| self.listed.with_deadlocks(MarkingSet::Lines(self.listed.lines.clone())))
    }

    /// Whether every bad marking is a deadlock.
    pub fn are_deadlocks(&self) -> bool {
        let is_dead = |line: &LineBounds| line.region.live().next().is_none();
        self.listed.phenotypes.is_empty() && self.lines.iter().all(is_dead)
    }

    /// Sets of markings that together hold every bad one, deadlocks aside.
    pub fn regions(&self) -> Vec<Cube> {
        let of_line = |LineBounds { region, .. }: &LineBounds| Cube {
            marked: region.kept.places().collect(),
            empty: self.listed.net.place_ids().filter(|&p| !region.possible.contains(p)).collect(),
        };
        let of_phenotype = |places: &Vec<_>| Cube::covering(places.clone());
        self.lines
            .iter()
            .map(of_line)
            .chain(self.listed.phenotypes.iter().map(of_phenotype))
            .collect()
    }

    /// Builds the diagrams that tighten the bounds, the smallest first. After a limit, a further
    /// call goes on with the rest.
    pub fn tighten(
        &mut self,
        system: &System,
        listed: &Listed,
        is_live: &[bool],
        budget: &Budget,
    ) -> Result<()> {
        if !self.lines.iter().any(LineBounds::is_loose) {
            return Ok(());
        }
        let net = self.listed.net.clone();
        let parts =
            Split::new(&net, is_live, listed).into_iter().flat_map(|split| split.with_lines);
        for part in parts.sorted_by_key(|part| part.places().len()) {
            let is_inside =
                |line: &&mut LineBounds| line.is_loose() && part.has_places(&line.places);
            let inside = self.lines.iter_mut().filter(is_inside).collect_vec();
            if inside.is_empty() {
                continue;
            }
            let FateSets { space, bad, .. } =
                FateSets::of_part(&part, &net, system.start(), listed, budget)?;
            let closure =
                Rc::new(Closure { space, markings: bad, part: Some(part), is_exact: true });
            inside.into_iter().for_each(|line| line.closure = Some(closure.clone()));
        }
        for line in self.lines.iter_mut().filter(|line| line.is_loose()) {
            let Some(start) = line.only.clone() else { continue };
            match closure_of(&system.starting_at(start), budget) {
                // The line need not be reachable, so this says nothing of the net.
                Err(Error::Unsafe { .. }) => line.only = None,
                other => line.closure = Some(Rc::new(other?)),
            }
        }
        Ok(())
    }

    /// Whether the marking is bad by a line, if it is reachable.
    pub fn surely_follows_a_line(&self, marking: &Marking) -> bool {
        self.lines.iter().any(|line| line.surely_has(marking))
    }

    /// Whether the marking is bad, if it is reachable.
    pub fn surely_has(&self, marking: &Marking) -> bool {
        self.surely_follows_a_line(marking) || self.listed.surely_has(marking)
    }

    /// The lines that the marking may follow.
    pub fn suspected_lines(&self, marking: &Marking) -> impl Iterator<Item = &[PlaceId]> {
        let suspected = self.lines.iter().filter(|line| !line.spares(&self.listed.net, marking));
        suspected.map(|line| &line.places[..])
    }

    pub fn lines_spare(&self, marking: &Marking) -> bool {
        self.suspected_lines(marking).next().is_none()
    }

    /// Whether a marking is surely not bad, given a `run` from it.
    pub fn spares(&self, marking: &Marking, run: &[TransitionId]) -> bool {
        self.listed.spares(marking, run) && self.lines_spare(marking)
    }

    /// Whether no marking of the set is bad, unless as a deadlock.
    pub fn misses(&self, closed: &Closed) -> bool {
        let misses = |line: &LineBounds| {
            line.region.is_disjoint(closed)
                || line.always_marks_outside(&self.listed.net, &closed.possible)
        };
        self.listed.shown_phenotypes(&closed.possible).next().is_none()
            && self.lines.iter().all(misses)
    }
}

/// All that the start reaches. If that is an attractor, whatever reaches any of it reaches the start.
fn closure_of(system: &System, budget: &Budget) -> Result<Closure> {
    let is_attractor = |space: &Rc<Space>| {
        Ok(([], space.backward(&space.starts, &space.reachable)? == space.reachable))
    };
    let (space, ([], is_exact)) = Space::explore(system, usize::MAX, budget, is_attractor)?;
    Ok(Closure { markings: space.reachable.clone(), space, part: None, is_exact })
}
