//! MinDoo (paper, Algorithm 1): all minimal doomed configurations of a prefix.
//!
//! The paper descends from the bad configurations only, and so misses the doomed ones whose way
//! to a bad marking lies past a cut-off. Here, when the worklist runs dry, the solver is asked
//! for a doomed configuration that contains none of those found, until there is none. That
//! makes the list complete, so the worklist may follow a single way down from each seed.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::candidates::Candidates;
use crate::error::Result;
use crate::fate::{Fairness, Fate};
use crate::net::{Decisions, Marking, Net, groups};
use crate::solve::{Atom, Configurations, MarkingSet, Solvers};
use crate::unfold::{Configuration, EventId, Prefix};

/// Bad configurations can be astronomically many, and the answer does not depend on them. Each
/// costs time in proportion to the prefix, so their number times its events is bounded.
const SEEDS_TIMES_EVENTS: usize = 10_000_000;
const MOST_SEEDS: usize = 10_000;

/// The numbers of the solver's sets of markings.
const BAD: usize = 0;
const DOOMED: usize = 1;

/// The minimal doomed configurations so far.
#[derive(Default)]
pub struct Found {
    pub all: Vec<Configuration>,
    by_last_event: FxHashMap<Option<EventId>, Vec<usize>>,
}

impl Found {
    fn add(&mut self, minimal: Configuration) {
        self.by_last_event
            .entry(minimal.events().last().copied())
            .or_default()
            .push(self.all.len());
        self.all.push(minimal);
    }

    pub fn has_one_inside(&self, configuration: &Configuration) -> bool {
        let ends = configuration.events().iter().copied().map(Some).chain([None]);
        let suspects = ends.filter_map(|end| self.by_last_event.get(&end)).flatten();
        suspects.into_iter().any(|&i| configuration.includes(&self.all[i]))
    }
}

pub struct MinDoo<'a> {
    pub net: &'a Net,
    pub prefix: Rc<Prefix>,
    fate: &'a mut dyn Fate,
    /// Shaving is unsound without progress, where an unchallenged event need not occur.
    pub may_shave: bool,
    solvers: &'a Solvers,
    pub found: Found,
    pub seeds: usize,
    /// Whether the seeds are all the minimal bad configurations.
    pub has_all_seeds: bool,
    pub free_checks: usize,
}

impl<'a> MinDoo<'a> {
    pub fn new(
        net: &'a Net,
        prefix: Rc<Prefix>,
        fate: &'a mut dyn Fate,
        fairness: Fairness,
        solvers: &'a Solvers,
    ) -> Self {
        let may_shave = fairness != Fairness::None;
        let (found, seeds, has_all_seeds, free_checks) = Default::default();
        MinDoo { net, prefix, fate, may_shave, solvers, found, seeds, has_all_seeds, free_checks }
    }

    /// At a limit, what has been found is still true.
    pub fn run(&mut self) -> Result<()> {
        let is_start_free = self.is_free(&Configuration::default())?;
        if !is_start_free {
            self.found.add(Configuration::default());
        }
        let (bad, doomed) = (self.fate.bad_set()?, self.fate.doomed_set()?);
        if bad.is_plainly_empty() {
            self.has_all_seeds = true;
            return Ok(());
        }
        let free_primes = if is_start_free { self.descend_from_primes()? } else { Vec::new() };
        // Without the doomed set, the solver at least skips the markings known to be free.
        let is_exact = doomed.is_some();
        let suspects = is_start_free.then(|| doomed.unwrap_or_else(|| self.all_but(&free_primes)));
        let sets: Vec<_> = [&*bad].into_iter().chain(&suspects).collect();
        let mut solver = Configurations::new(self.prefix.clone(), &sets, self.solvers)?;

        let most_seeds = (SEEDS_TIMES_EVENTS / (self.prefix.event_count() + 1)).min(MOST_SEEDS);
        let mut worklist = Vec::new();
        let outcome = solver.each_minimal(
            BAD,
            |marking| self.fate.is_bad(marking),
            |seed| {
                worklist.push(seed);
                self.solvers.budget.report("minimal bad configurations", worklist.len());
                worklist.len() <= most_seeds
            },
        );
        self.seeds = worklist.len();
        outcome?;
        self.has_all_seeds = self.seeds <= most_seeds;
        if !is_start_free {
            return Ok(());
        }
        self.descend(worklist)?;

        for minimal in &self.found.all {
            solver.instance.add_clause(&solver.no_superset(minimal))?;
        }
        if is_exact {
            let is_doomed = |marking: &Marking| self.fate.is_free(marking).map(|is_free| !is_free);
            solver.each_minimal(DOOMED, is_doomed, |minimal| {
                self.found.add(minimal);
                self.solvers.budget.report("minimal doomed configurations", self.found.all.len());
                true
            })?;
        } else {
            solver.instance.add_clause(&[(Atom::Inside(DOOMED), true)])?;
            let mut candidates = Candidates::new(solver, self)?;
            while let Some(doomed) = candidates.next_doomed(self)? {
                self.descend(vec![doomed])?;
                candidates.exclude(self.found.all.last().expect("a descent ends in a new one"))?;
            }
        }
        Ok(())
    }

    /// The markings other than these; or all, if saying which would take more than the prefix does.
    fn all_but(&self, markings: &[Marking]) -> MarkingSet {
        let others = Decisions::all_but(markings, &groups::one_hot(self.net, self.prefix.start()));
        let is_compact = others.nodes.len() <= self.prefix.condition_count();
        MarkingSet::Decisions(if is_compact { others } else { Decisions::all_but(&[], &[]) })
    }

    /// The loop of Algorithm 1, on a worklist of doomed configurations.
    fn descend(&mut self, mut worklist: Vec<Configuration>) -> Result<()> {
        while let Some(doomed) = worklist.pop() {
            if self.found.has_one_inside(&doomed) {
                continue;
            }
            let doomed = self.shave(&doomed);
            match self.rub(&doomed)? {
                Some(smaller) => worklist.push(smaller),
                None => self.found.add(doomed),
            }
            self.solvers.budget.report("minimal doomed configurations", self.found.all.len());
        }
        Ok(())
    }

    fn shave(&self, configuration: &Configuration) -> Configuration {
        configuration.shave(&self.prefix, |e| {
            self.may_shave && self.net.is_unchallenged(self.prefix.transition(e))
        })
    }

    /// A doomed configuration left by rubbing away the whole crest, or else one of its events.
    fn rub(&mut self, doomed: &Configuration) -> Result<Option<Configuration>> {
        let crest = doomed.crest(&self.prefix);
        let whole = (crest.len() > 1).then_some(&crest[..]);
        for events in whole.into_iter().chain(crest.chunks(1)) {
            let smaller = doomed.without(events);
            if !self.is_free(&smaller)? {
                return Ok(Some(smaller));
            }
        }
        Ok(None)
    }

    /// Seeds the worklist with the doomed local configurations too, which needs no solver, and
    /// returns the markings of the free ones.
    fn descend_from_primes(&mut self) -> Result<Vec<Marking>> {
        let prefix = self.prefix.clone();
        let mut is_doomed = vec![false; prefix.event_count()];
        let mut free = vec![prefix.start().clone()];
        for e in prefix.events() {
            is_doomed[e.index()] = prefix.causes(e).any(|cause| is_doomed[cause.index()]);
            if !is_doomed[e.index()] {
                let prime = Configuration::closure(&prefix, [e]);
                is_doomed[e.index()] =
                    self.found.has_one_inside(&prime) || !self.is_free(&prime)?;
                match is_doomed[e.index()] {
                    true => self.descend(vec![prime])?,
                    false => free.extend((!prefix.is_cutoff(e)).then(|| prime.marking(&prefix))),
                }
            }
        }
        Ok(free)
    }

    pub fn is_free(&mut self, configuration: &Configuration) -> Result<bool> {
        self.solvers.budget.check()?;
        self.free_checks += 1;
        self.fate.is_free(&configuration.marking(&self.prefix))
    }

    pub fn solvers(&self) -> &'a Solvers {
        self.solvers
    }
}
