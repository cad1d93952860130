//! Finds a doomed configuration that contains none of the known minimal ones, when doom can only
//! be tested one marking at a time.
//!
//! The solver proposes, and each wrong proposal becomes clauses that every minimal doomed
//! configuration satisfies: its marking lies in no cube of free ones, and it lies inside no free
//! configuration.

use rustc_hash::FxHashSet;

use super::checker::Checker;
use super::found::Found;
use crate::error::Result;
use crate::net::Marking;
use crate::solve::{Atom, Configurations, Literal, exactly, not_all};
use crate::unfold::{Configuration, EventId, Prefix};

/// How many proposals one call to the solver may make.
const BATCH: usize = 32;

pub struct Candidates {
    proposals: Vec<Configuration>,
    consumers: Vec<Vec<EventId>>,
    random: fastrand::Rng,
    /// How many of the engine's free cubes the solver has been told of.
    told: usize,
}

impl Candidates {
    pub fn new(prefix: &Prefix) -> Self {
        let random = fastrand::Rng::with_seed(0);
        Candidates { proposals: Vec::new(), consumers: prefix.consumers(), random, told: 0 }
    }

    /// `None` if every minimal doomed configuration within the `bound` is `found`. The answer
    /// may exceed the bound.
    pub fn next_doomed(
        &mut self,
        solver: &mut Configurations,
        checker: &mut Checker,
        found: &Found,
        bound: Option<Literal>,
    ) -> Result<Option<Configuration>> {
        let prefix = &solver.prefix.clone();
        let exclude = |solver: &mut Configurations, checker: &mut Checker, free: &Marking| {
            if checker.fate.generalise(free)? {
                return Ok(());
            }
            solver.instance.add_clause(&not_all(exactly(free, Atom::Marked)))
        };
        loop {
            checker.tell_free_cubes(&mut solver.instance, &mut self.told)?;
            if self.proposals.is_empty() {
                self.proposals = solver.find_some(bound.as_slice(), BATCH)?;
            }
            let Some(proposal) = self.proposals.pop() else { return Ok(None) };
            if found.has_one_inside(&proposal) {
                continue;
            }
            let marking = proposal.marking(prefix);
            if !checker.is_free(&marking)? {
                return Ok(Some(proposal));
            }
            exclude(solver, checker, &marking)?;

            let largest = self.grow(prefix, found, proposal);
            let marking = largest.marking(prefix);
            if !checker.is_free(&marking)? {
                return Ok(Some(largest));
            }
            exclude(solver, checker, &marking)?;
            solver.instance.add_clause(&solver.no_subset(&largest))?;
        }
    }

    /// Extends a configuration at random for as long as it contains no known doom.
    fn grow(
        &mut self,
        prefix: &Prefix,
        found: &Found,
        mut configuration: Configuration,
    ) -> Configuration {
        let mut cut: FxHashSet<_> = configuration.cut(prefix).into_iter().collect();
        let is_enabled =
            |cut: &FxHashSet<_>, e: EventId| prefix.pre(e).iter().all(|c| cut.contains(c));
        let mut open: Vec<_> = prefix.events().filter(|&e| is_enabled(&cut, e)).collect();
        while !open.is_empty() {
            let e = open.swap_remove(self.random.usize(..open.len()));
            let larger = Configuration::new([configuration.events(), &[e]].concat());
            if is_enabled(&cut, e) && !found.has_one_inside(&larger) {
                configuration = larger;
                cut.retain(|c| !prefix.pre(e).contains(c));
                cut.extend(prefix.post(e));
                open.extend(
                    prefix
                        .post(e)
                        .flat_map(|c| &self.consumers[c.index()])
                        .filter(|&&next| is_enabled(&cut, next)),
                );
            }
        }
        configuration
    }
}
