//! A lower bound on the size of doom, from the state equation (operator counting: Pommerening, Röger,
//! Helmert and Bonet 2014).
//!
//! The solver seeks the fewest firings that solve the equation with a marking that is not known to be
//! free. Each wrong solution becomes clauses that every doomed configuration satisfies, so the least
//! number of firings is a bound at all times. A solution that is a run into doom attains it. Since the
//! equation has no order of events, choices that do not interact add up without being combined.

mod cuts;
mod ordering;

use itertools::Itertools;

use super::listing::Run;
use crate::analysis::mindoo::Checker;
use crate::error::Result;
use crate::explicit::directed::Sought;
use crate::net::{Marking, Net, TransitionId};
use crate::solve::{
    Atom, Counts, Fewest, Literal, MarkingSet, Outcome, Problem, Solvers, exactly, not_all,
};
use crate::structure::closed::Closed;
use cuts::Cut;

/// In a smallest configuration most transitions fire once, which this cap tells from more.
const FIRST_CAP: usize = 2;
/// The clauses grow with the transitions times the square of the cap. These take a few seconds to read.
const LARGEST_CAP: usize = 128;
const MOST_CLAUSES: usize = 8_000_000;
/// A core seldom needs more than a few firings beyond its first. This many times the cap are counted.
const COUNTED_PER_CAP: usize = 4;
/// Solutions past this many times the least are left to the other ways, which are quicker there.
const FURTHEST_MULTIPLE: usize = 2;
/// After so many conflicts, the caller looks at the clock.
const CONFLICTS: usize = 1_000;

pub struct LowerBound {
    start: Marking,
    live: Vec<TransitionId>,
    solvers: Solvers,
    cap: usize,
    /// With how many of the engine's free cubes it has been told of.
    solver: Option<(Fewest, usize)>,
    cuts: Vec<Cut>,
    /// No doomed configuration has fewer events.
    pub bound: usize,
    /// Whether a run has attained the bound. From then on, the solver seeks the next shortest.
    is_attained: bool,
    pub has_ended: bool,
}

impl LowerBound {
    /// The solvers must be [pinned](Solvers::pinned), if this is to outlast a time slice.
    pub fn new(net: &Net, start: &Marking, solvers: &Solvers) -> Self {
        LowerBound {
            start: start.clone(),
            live: Closed::of(net, start).live().collect(),
            solvers: solvers.clone(),
            cap: FIRST_CAP,
            solver: None,
            cuts: Vec::new(),
            bound: 0,
            is_attained: false,
            has_ended: false,
        }
    }

    /// No run that it has yet to find is shorter.
    pub fn next_size(&self) -> usize {
        self.solver.as_ref().map_or(0, |(fewest, _)| fewest.bound).max(self.bound)
    }

    fn problem<'a>(&'a self, net: &'a Net) -> Counts<'a> {
        Counts { net, live: &self.live, start: &self.start, cap: self.cap, within: None }
    }

    fn ground(&self, checker: &mut Checker) -> Result<Fewest> {
        let doomed = checker.fate.doomed_set()?;
        let mut counts = self.problem(checker.net);
        if let Some(MarkingSet::Decisions(diagram)) = doomed.as_deref() {
            counts.within = Some(diagram);
        }
        let mut instance = self.solvers.ground(&Problem::Counts(&counts))?;
        self.cuts.iter().try_for_each(|cut| cut.tell(&counts, &mut instance))?;
        let firings = (0..counts.firings()).map(Atom::Pick);
        Ok(Fewest::new(instance, firings, COUNTED_PER_CAP * self.cap))
    }

    /// One call to the solver, and a run into doom if that gives one. After the end of a time slice it
    /// can go on.
    pub fn advance(&mut self, checker: &mut Checker) -> Result<Option<Run>> {
        let (fewest, told) = match self.solver {
            Some(ref mut solver) => solver,
            None => self.solver.insert((self.ground(checker)?, 0)),
        };
        checker.tell_free_cubes(&mut fewest.instance, told)?;
        let (outcome, least) = (fewest.advance(CONFLICTS)?, fewest.bound);
        if self.is_attained {
            self.has_ended |= least > FURTHEST_MULTIPLE * self.bound;
        } else {
            self.bound = self.bound.max(least);
            checker.solvers.budget.report("no doom up to size", self.bound.saturating_sub(1));
        }
        match outcome {
            Outcome::Model(choice) => {
                let (counts, marking) = self.problem(checker.net).read(&choice);
                return self.judge(checker, &counts, &marking, least);
            }
            Outcome::Core(_) => self.has_ended = true,
            Outcome::Unknown => {}
        }
        Ok(None)
    }

    /// Rules a solution out, or finds that it is a run into doom. It should have the `least` firings.
    fn judge(
        &mut self,
        checker: &mut Checker,
        counts: &[usize],
        marking: &Marking,
        least: usize,
    ) -> Result<Option<Run>> {
        let net = checker.net;
        let cuts = cuts::broken(net, &self.start, counts, marking);
        let is_cut = !cuts.is_empty();
        let (mut fewest, told) = self.solver.take().expect("it has a model");
        cuts.iter().try_for_each(|cut| cut.tell(&self.problem(net), &mut fewest.instance))?;
        self.solver = Some((fewest, told));
        self.cuts.extend(cuts);
        if is_cut || checker.fate.generalise(marking)? {
            return Ok(None);
        }
        let is_exact = solves_the_equation(net, &self.start, counts, marking);
        if !is_exact || counts.iter().sum::<usize>() > least {
            self.raise_the_cap();
            return Ok(None);
        }
        match ordering::run_of(net, &self.start, counts, &checker.solvers.budget)? {
            Sought::Run(_) if checker.is_free(marking)? => {
                self.forbid(&not_all(exactly(marking, Atom::Marked)))?
            }
            Sought::Run(run) => {
                self.is_attained = true;
                self.forbid(&not_all(self.at_least(net, counts)))?;
                return Ok(Some(run));
            }
            // Those counts stand for higher ones too.
            Sought::Unreachable if counts.contains(&self.cap) => self.raise_the_cap(),
            Sought::Unreachable => {
                let problem = self.problem(net);
                let more =
                    self.live.iter().filter_map(|&t| problem.fires(t, counts[t.index()] + 1));
                let exact =
                    self.at_least(net, counts).into_iter().chain(more.map(|atom| (atom, false)));
                self.forbid(&not_all(exact))?
            }
            Sought::GaveUp => self.has_ended = true,
        }
        Ok(None)
    }

    fn at_least(&self, net: &Net, counts: &[usize]) -> Vec<Literal> {
        let (problem, fired) =
            (self.problem(net), self.live.iter().filter(|t| counts[t.index()] > 0));
        fired.filter_map(|&t| Some((problem.fires(t, counts[t.index()])?, true))).collect_vec()
    }

    fn forbid(&mut self, clause: &[Literal]) -> Result<()> {
        self.solver.as_mut().expect("it has a model").0.instance.add_clause(clause)
    }

    /// The solver begins again, with the cuts and cubes that are known.
    fn raise_the_cap(&mut self) {
        (self.cap, self.solver) = (2 * self.cap, None);
        let is_too_large =
            self.cap > LARGEST_CAP || self.live.len() * self.cap.pow(2) > MOST_CLAUSES;
        self.has_ended |= self.is_attained || is_too_large;
    }
}

fn solves_the_equation(net: &Net, start: &Marking, counts: &[usize], end: &Marking) -> bool {
    let total = |steps: &[TransitionId]| steps.iter().map(|t| counts[t.index()]).sum::<usize>();
    net.place_ids().all(|p| {
        usize::from(start.contains(p)) + total(net.producers(p))
            == usize::from(end.contains(p)) + total(net.consumers(p))
    })
}
